//! What is known about a part before pruning, and the search for its members.
//!
//! A path may lead to different models in different designs. A member can be used only if every
//! design that the surrounding conditions allow has it.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::Checker;
use super::build::query;
use super::facts::OWN_ASPECT;
use super::lacks::{Gap, Lack};
use super::members::{DeclId, DeclKind, Decls, Site};
use super::work::NAMES_PER_STEP;
use crate::diagnostic::Diagnostic;
use crate::ir::{AspectId, Expr, ExprKind, ModelId, ModelType, Name, Query, Type};
use crate::source::Span;
use crate::syntax::ast;

/// A declaration, in a model with these type arguments.
#[derive(Clone)]
pub struct Found {
    pub decl: DeclId,
    pub owner: ModelType,
}

/// One thing that a part may turn out to be.
#[derive(Clone)]
pub struct Possibility {
    /// `None` for the alternative `none`.
    pub model: Option<ModelType>,
    /// The child or alternative that declares the part.
    pub holder: Option<Found>,
}

pub type Shape = Rc<[Possibility]>;

#[derive(Clone)]
pub struct Part {
    pub expr: Expr,
    pub shape: Shape,
    /// How conditions spell it; `None` if they can say nothing about it.
    pub spelling: Option<String>,
    /// Its declarations, if it is a `spec`.
    pub specs: Decls,
}

/// Which names of a model are searched.
#[derive(Clone, Copy, PartialEq)]
pub enum Table {
    Members,
    Ports,
    /// The ports of the part, if it is there at all.
    CoupledPorts,
}

impl Part {
    pub fn new(expr: Expr, shape: Shape, spelling: Option<String>) -> Self {
        Self { expr, shape, spelling, specs: Decls::new() }
    }

    pub fn of_model(expr: Expr, model: ModelType, spelling: Option<String>) -> Self {
        Self::new(expr, Rc::new([Possibility { model: Some(model), holder: None }]), spelling)
    }

    pub fn is_this(&self) -> bool {
        is_this(&self.expr)
    }

    /// Whether it is a single child, or a `spec`, of the model whose code this is.
    pub fn is_own_child(&self) -> bool {
        matches!(&self.expr.kind, ExprKind::Query(Query::Child(_), base) if is_this(&base[0]))
    }

    pub fn spelling_of(&self, member: &str) -> Option<String> {
        self.spelling
            .as_ref()
            .map(|own| if own.is_empty() { member.to_owned() } else { format!("{own}.{member}") })
    }

    pub fn models(&self) -> impl Iterator<Item = &ModelType> {
        self.shape.iter().filter_map(|possibility| possibility.model.as_ref())
    }
}

pub fn is_this(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Query(Query::This, _))
}

/// The type of a handle of this shape.
pub fn handle_type(shape: &[Possibility]) -> Type {
    let first = shape.first().and_then(|first| first.model.clone());
    Type::Part(first.filter(|first| shape.iter().all(|each| each.model.as_ref() == Some(first))))
}

impl Checker<'_> {
    /// The part whose members are in scope.
    pub fn this(&self, span: Span) -> Option<Part> {
        let model = self.cx.this.clone()?;
        let expr = query(Query::This, Vec::new(), Type::Part(Some(model.clone())), span);
        Some(Part::of_model(expr, model, Some(String::new())))
    }

    /// Whether `part` is seen from inside, by its own code.
    pub fn is_inside(&self, part: &Part) -> bool {
        part.is_this() && !self.cx.stage.is_study()
    }

    /// What the children declared by `found` may be; `None` after a mistake in one of them.
    pub fn shape_of(&mut self, found: &[Found], spelling: Option<&str>, at: Span) -> Option<Shape> {
        let mut shape = Vec::new();
        for Found { decl, owner } in found {
            let holders: Decls = match self[*decl].kind {
                DeclKind::Spec(alternatives) => self.possible(alternatives, spelling, at)?,
                _ => smallvec![*decl],
            };
            for decl in holders {
                let model = match (self[decl].kind.model_ref(), self.decl_type(decl)) {
                    (None, _) => None,
                    (_, Type::Part(Some(model))) => Some(model.substitute(&owner.type_arguments)),
                    _ => return None,
                };
                shape.push(Possibility {
                    model,
                    holder: Some(Found { decl, owner: owner.clone() }),
                });
            }
        }
        Some(shape.into())
    }

    /// The alternatives that the facts leave to the `spec` of this spelling.
    fn possible(
        &self,
        all: &[ast::Alternative],
        spelling: Option<&str>,
        at: Span,
    ) -> Option<Decls> {
        let is_possible = self.choices(spelling, all.len(), at)?;
        let possible = all.iter().filter(|alternative| is_possible(alternative.name.text));
        Some(possible.map(|alternative| self.decl_at[&alternative.name.span]).collect())
    }

    /// Tells which of its `count` values `subject` may have; `None` if that is too much work.
    fn choices(
        &self,
        subject: Option<&str>,
        count: usize,
        at: Span,
    ) -> Option<impl Fn(Name) -> bool> {
        let settled = subject.and_then(|subject| self.cx.facts.value_of(subject));
        let questions = if settled.is_some() { 1 + count / NAMES_PER_STEP } else { count };
        self.spend_asking(questions, at).then_some(move |value: Name| match settled {
            Some(settled) => value == settled,
            None => self.cx.facts.allow(subject, &value),
        })
    }

    fn attached(&self, possibility: &Possibility, name: Name) -> Option<Found> {
        let holder = possibility.holder.as_ref()?;
        let decl = *self.scope(holder.owner.id).attached.get(&name)?.get(&holder.decl)?;
        Some(Found { decl, owner: holder.owner.clone() })
    }

    fn declared(&self, model: &ModelType, name: Name, table: Table) -> &[DeclId] {
        let scope = self.scope(model.id);
        let names = if table == Table::Members { &scope.names } else { &scope.ports };
        names.get(&name).map_or(&[], |decls| decls)
    }

    /// Whether `part` has `name` in some design.
    pub fn may_have(&self, part: &Part, name: Name, table: Table) -> bool {
        part.models().any(|model| !self.declared(model, name, table).is_empty())
            || table == Table::Members
                && part.shape.iter().any(|each| self.attached(each, name).is_some())
    }

    /// The declarations that `name` leads to in `part`; `None` after reporting that some design
    /// has none. Only a coupling to a part that is certainly absent finds nothing without an error.
    pub fn find(&mut self, part: &Part, name: ast::Name, table: Table) -> Option<Vec<Found>> {
        let (mut found, mut gap, mut complete) = (Vec::new(), None, Decls::new());
        for possibility in part.shape.iter() {
            self.work.spend(1, name.span).then_some(())?;
            match self.search(part, possibility, name, table, &mut found) {
                Ok(()) => complete.extend(possibility.holder.as_ref().map(|holder| holder.decl)),
                Err(missing) => gap = gap.or(Some((possibility, missing))),
            }
        }
        for each in &found {
            self.refer(name.span, self[each.decl].name.span);
        }
        if found.iter().any(|each| matches!(self[each.decl].kind, DeclKind::Broken)) {
            return None;
        }
        let Some((lacking, gap)) = gap else { return Some(found) };
        if self.work.is_spent() || part.models().any(|model| self.scope(model.id).incomplete) {
            self.offer(name, |this| this.member_symbols(part, table));
        } else if self.may_have(part, name.text, table) {
            let sole = if let [only] = complete[..] { Some(only) } else { None };
            let lack = Lack { part, possibility: lacking, gap, sole, present: found.first() };
            self.report(self.lack_error(&lack, name, table));
            let others = self.candidates(name, |this| this.member_symbols(part, table));
            self.note_near_declarations(name, &others);
        } else {
            self.report_missing(part, name, table);
        }
        None
    }

    /// Adds the declarations of `name` in one possibility to `found`.
    fn search(
        &self,
        part: &Part,
        possibility: &Possibility,
        name: ast::Name,
        table: Table,
        found: &mut Vec<Found>,
    ) -> Result<(), Gap> {
        if table == Table::Members
            && let Some(attached) = self.attached(possibility, name.text)
        {
            found.push(attached);
            return Ok(());
        }
        let Some(model) = &possibility.model else {
            return if table == Table::CoupledPorts { Ok(()) } else { Err(Gap::Whole) };
        };
        let mut decls = Decls::from_slice(self.declared(model, name.text, table));
        // An `attr` may publish an argument under the same name.
        let is_argument = |decl: DeclId| matches!(self[decl].kind, DeclKind::Argument(_));
        if decls.len() > 1 && is_argument(decls[0]) {
            decls.retain(|decl| is_argument(*decl) == self.is_inside(part));
        }
        let first = *decls.first().ok_or(Gap::Whole)?;
        let verdict = match self[first].site {
            Site { aspect: None, in_if: false, .. } if decls.len() == 1 => Ok(()),
            _ => self.narrow(part, model.id, &mut decls, name.span),
        };
        found.extend(decls.iter().map(|&decl| Found { decl, owner: model.clone() }));
        verdict
    }

    /// Keeps those of `decls` that the facts allow, and looks for a design that has none of them.
    fn narrow(&self, part: &Part, model: ModelId, decls: &mut Decls, at: Span) -> Result<(), Gap> {
        let (first, aspects) = (decls[0], &self.program[model].aspects);
        let subject = part.spelling_of(OWN_ASPECT);
        let questions = aspects.len() + decls.len();
        let is_possible = self.choices(subject.as_deref(), questions, at).ok_or(Gap::Whole)?;
        let is_possible = |aspect: AspectId| is_possible(aspects[aspect.0 as usize].header.name);
        decls.retain(|decl| {
            let site = &self[*decl].site;
            site.aspect.is_none_or(is_possible)
                && (!part.is_this() || !site.in_if || self.agree(&site.facts, &self.cx.facts, at))
        });
        let homes: Option<FxHashSet<_>> =
            decls.iter().map(|&decl| self[decl].site.aspect).collect();
        let Some(homes) = homes else { return Ok(()) };
        let mut others = (0..aspects.len() as u32).map(AspectId).filter(|id| !homes.contains(id));
        let home = self[*decls.first().unwrap_or(&first)].site.aspect;
        match (others.find(|&id| is_possible(id)), self[first].site.aspect.and(home)) {
            (Some(lacking), Some(home)) => Err(Gap::Aspect { model, lacking, home }),
            _ if decls.is_empty() => Err(Gap::Case(first)),
            _ => Ok(()),
        }
    }

    /// Reports that a member is not the same kind of thing in every design.
    pub fn disagreement<T>(
        &mut self,
        name: ast::Name,
        first: (DeclId, &str),
        second: (DeclId, &str),
    ) -> Option<T> {
        let message =
            format!("`{}` is {} in one design and {} in another", name.text, first.1, second.1);
        self.refuse(
            Diagnostic::error("E0506", name.span, message)
                .label(self[first.0].name.span, first.1)
                .label(self[second.0].name.span, second.1)
                .help("make them alike, or use it under an `if` that settles the alternative"),
        )
    }

    /// The one declaration that a block of the model can use directly.
    pub fn sole(&mut self, name: ast::Name, found: &[Found]) -> Option<DeclId> {
        let [_, second, ..] = found else { return found.first().map(|only| only.decl) };
        let message = format!(
            "each aspect has a `{}` of its own, so it is unclear which is meant",
            name.text
        );
        self.refuse(
            Diagnostic::error("E0506", name.span, message)
                .label(self[found[0].decl].name.span, "one is here")
                .label(self[second.decl].name.span, "another is here")
                .help("declare it once, outside the aspects"),
        )
    }
}
