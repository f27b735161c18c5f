//! What is known about a part before pruning, and the search for its members.
//!
//! A path may lead to different models in different designs. A member can be used only if every
//! design that the surrounding conditions allow has it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Checker;
use super::build::{listed, query};
use super::facts::OWN_ASPECT;
use super::members::{DeclId, DeclKind, Decls};
use crate::diagnostic::Diagnostic;
use crate::ir::{Aspect, Expr, ExprKind, ModelType, Name, Query, Type};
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

/// A design in which the member is missing.
struct Gap {
    owner: String,
    declared: Span,
    /// The test that rules such a design out.
    test: Option<String>,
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
    pub fn shape_of(&mut self, found: &[Found], spelling: Option<&str>) -> Option<Shape> {
        let mut shape = Vec::new();
        for Found { decl, owner } in found {
            let holders = match self[*decl].kind {
                DeclKind::Spec(alternatives) => {
                    let names = alternatives.iter().map(|alternative| alternative.name);
                    let possible = names.filter(|name| self.cx.facts.allow(spelling, &name.text));
                    possible.map(|name| self.decl_at[&name.span]).collect()
                }
                _ => vec![*decl],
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
            match self.search(part, possibility, name.text, table, &mut found) {
                None => complete.extend(possibility.holder.as_ref().map(|holder| holder.decl)),
                missing => gap = gap.or(missing),
            }
        }
        for each in &found {
            self.refer(name.span, self[each.decl].name.span);
        }
        if found.iter().any(|each| matches!(self[each.decl].kind, DeclKind::Broken)) {
            return None;
        }
        let Some(mut gap) = gap else { return Some(found) };
        if let ([only], false) = (&complete[..], part.specs.is_empty()) {
            gap.test = Some(format!(
                "{} is {}",
                self.sources.slice(part.expr.span),
                self[*only].name.text
            ));
        }
        if part.models().any(|model| self.scope(model.id).incomplete) {
            self.unknown_in_silence(name, |this| this.member_symbols(part, table));
        } else if self.may_have(part, name.text, table) {
            self.report_gap(name, &gap, found.first(), table);
            let others = self.candidates(name, |this| this.member_symbols(part, table));
            self.note_near_declarations(name, &others);
        } else {
            self.report_missing(part, name, table);
        }
        None
    }

    fn search(
        &self,
        part: &Part,
        possibility: &Possibility,
        name: Name,
        table: Table,
        found: &mut Vec<Found>,
    ) -> Option<Gap> {
        if let Some(attached) = self.attached(possibility, name).filter(|_| table == Table::Members)
        {
            found.push(attached);
            return None;
        }
        let Some(model) = &possibility.model else {
            return (table != Table::CoupledPorts).then(|| self.whole_gap(part, possibility));
        };
        let mut decls = Decls::from_slice(self.declared(model, name, table));
        // An `attr` may publish an argument under the same name.
        let is_argument = |decl: DeclId| matches!(self[decl].kind, DeclKind::Argument(_));
        if decls.len() > 1 && is_argument(decls[0]) {
            decls.retain(|decl| is_argument(*decl) == self.is_inside(part));
        }
        if decls.is_empty() {
            return Some(self.whole_gap(part, possibility));
        }
        let subject = part.spelling_of(OWN_ASPECT);
        let aspects = &self.program[model.id].aspects;
        let settled = subject.as_deref().and_then(|subject| self.cx.facts.value_of(subject));
        let is_possible = |aspect: Name| {
            settled.map_or_else(
                || self.cx.facts.allow(subject.as_deref(), &aspect),
                |settled| aspect == settled,
            )
        };
        let first = decls[0];
        decls.retain(|decl| {
            let site = &self[*decl].site;
            site.aspect.is_none_or(|aspect| is_possible(aspects[aspect.0 as usize].header.name))
                && (!part.is_this() || !site.in_if || site.facts.agree_with(&self.cx.facts))
        });
        found.extend(decls.iter().map(|&decl| Found { decl, owner: model.clone() }));
        let homes: Option<FxHashSet<_>> =
            decls.iter().map(|&decl| Some(self[decl].site.aspect?.0)).collect();
        let homes = homes?;
        if settled.is_some() && !homes.is_empty() {
            return None;
        }
        let lacks = |(position, aspect): &(u32, &Aspect)| {
            !homes.contains(position) && is_possible(aspect.header.name)
        };
        let Some((_, lacking)) =
            (0..).zip(aspects).find(lacks).filter(|_| self[first].site.aspect.is_some())
        else {
            let gap = || Gap {
                owner: "in this case, the entity".to_owned(),
                declared: self[first].name.span,
                test: None,
            };
            return decls.is_empty().then(gap);
        };
        let home = self[*decls.first().unwrap_or(&first)]
            .site
            .aspect
            .map(|home| aspects[home.0 as usize].header.name);
        let decision = if part.is_this() {
            String::new()
        } else {
            format!("{}.", self.sources.slice(part.expr.span))
        };
        Some(Gap {
            owner: format!(
                "the aspect `{}` of `{}`",
                lacking.header.name, self.program[model.id].header.name
            ),
            declared: lacking.header.span,
            test: home.map(|home| format!("{decision}aspect is {home}")),
        })
    }

    fn whole_gap(&self, part: &Part, possibility: &Possibility) -> Gap {
        let model = possibility.model.as_ref().map(|model| &self.program[model.id].header);
        let kind = model.map_or("none", |model| &model.name);
        let path = self.sources.slice(part.expr.span);
        match possibility.holder.as_ref().map(|holder| &self[holder.decl]) {
            Some(holder) if matches!(holder.kind, DeclKind::Alternative(_)) => Gap {
                owner: format!("the alternative `{}` of `{path}`", holder.name.text),
                declared: holder.name.span,
                test: Some(format!("!({path} is {})", holder.name.text)),
            },
            holder => Gap {
                owner: format!("`{path}` may be a `{kind}`, which"),
                declared: holder.map_or(part.expr.span, |holder| holder.name.span),
                test: None,
            },
        }
    }

    fn report_gap(&mut self, name: ast::Name, gap: &Gap, present: Option<&Found>, table: Table) {
        let what = if table == Table::Members { "" } else { "port " };
        let message = format!("{} has no {what}`{}`", gap.owner, name.text);
        let mut error =
            Diagnostic::error("E0505", name.span, message).label(name.span, "used here");
        error = match present {
            Some(present) => error
                .label(gap.declared, "this lacks it")
                .label(self[present.decl].name.span, "declared here"),
            None => error.label(gap.declared, "declared here"),
        };
        self.report(match &gap.test {
            Some(test) => {
                error.help(format!("use it under `if {test}`, or declare it for every alternative"))
            }
            None => error.help("use it only where it is certain to exist"),
        });
    }

    fn report_missing(&mut self, part: &Part, name: ast::Name, table: Table) {
        let mut models: Vec<_> =
            part.models().map(|model| self.program[model.id].header.name).collect();
        models.dedup();
        let owner = match models[..] {
            [model] => model.as_str(),
            _ => self.sources.slice(part.expr.span),
        };
        let what = if table == Table::Members { "member" } else { "port" };
        let mut error = Diagnostic::error(
            "E0204",
            name.span,
            format!("`{owner}` has no {what} `{}`", name.text),
        );
        if table != Table::Members && self.may_have(part, name.text, Table::Members) {
            error = error.help(format!(
                "`{}` is another kind of member; a port is declared with `in` or `out`",
                name.text
            ));
        } else if models.len() > 1 {
            error = error.help(format!("it is one of {}", listed(models)));
        }
        self.unknown_member(error, name, |this| this.member_symbols(part, table));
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
