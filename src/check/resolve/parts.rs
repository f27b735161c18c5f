//! Member look-up in parts whose model is not yet decided.
//!
//! A path may lead to different models in different designs. A member can be used only if every
//! design that the surrounding conditions allow has it.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::declarations::{DeclId, DeclKind, Decls, MemberSite, Namespace};
use crate::check::Checker;
use crate::check::budget::NAMES_PER_STEP;
use crate::check::hints::missing_member::{Absence, MissingMember};
use crate::check::hints::suggest::note_near_declarations;
use crate::check::types::narrowing::OWN_ASPECT;
use crate::diagnostic::Diagnostic;
use crate::ir::{AspectId, Expr, ExprKind, ModelId, ModelType, Name, Query, Type};
use crate::source::Span;
use crate::syntax::ast;

/// A declaration, in a model with these type arguments.
#[derive(Clone)]
pub struct MemberRef {
    pub decl: DeclId,
    pub owner: ModelType,
}

/// One thing that a part may turn out to be.
#[derive(Clone)]
pub struct Possibility {
    /// `None` for the alternative `none`.
    pub model: Option<ModelType>,
    /// The child or alternative that declares the part.
    pub holder: Option<MemberRef>,
}

/// All that a part may turn out to be: a union type, which narrowing makes smaller.
pub type Possibilities = Rc<[Possibility]>;

/// A path that leads to one part.
#[derive(Clone)]
pub struct PartRef {
    pub expr: Expr,
    pub possibilities: Possibilities,
    /// How conditions spell it; `None` if they can say nothing about it.
    pub spelling: Option<String>,
    /// Its declarations, if it is a `spec`.
    pub specs: Decls,
}

impl PartRef {
    pub fn new(expr: Expr, possibilities: Possibilities, spelling: Option<String>) -> Self {
        Self { expr, possibilities, spelling, specs: Decls::new() }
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
        self.possibilities.iter().filter_map(|possibility| possibility.model.as_ref())
    }
}

pub fn is_this(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Query(Query::This, _))
}

/// The type of a handle that may be any of these.
pub fn handle_type(possibilities: &[Possibility]) -> Type {
    let first = possibilities.first().and_then(|first| first.model.clone());
    Type::Part(
        first.filter(|first| possibilities.iter().all(|each| each.model.as_ref() == Some(first))),
    )
}

impl Checker<'_> {
    /// What the children declared by `found` may be; `None` after a mistake in one of them.
    pub fn possibilities_of(
        &mut self,
        found: &[MemberRef],
        spelling: Option<&str>,
        at: Span,
    ) -> Option<Possibilities> {
        let mut possibilities = Vec::new();
        for MemberRef { decl, owner } in found {
            let holders: Decls = match self.decls[*decl].kind {
                DeclKind::Spec(alternatives) => self.possible(alternatives, spelling, at)?,
                _ => smallvec![*decl],
            };
            for decl in holders {
                let model = match (self.decls[decl].kind.model_ref(), self.decl_type(decl)) {
                    (None, _) => None,
                    (_, Type::Part(Some(model))) => Some(model.substitute(&owner.type_arguments)),
                    _ => return None,
                };
                possibilities.push(Possibility {
                    model,
                    holder: Some(MemberRef { decl, owner: owner.clone() }),
                });
            }
        }
        Some(possibilities.into())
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
        Some(possible.map(|alternative| self.decls.at(alternative.name.span)).collect())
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
        self.spend_on_queries(questions, at).then_some(move |value: Name| match settled {
            Some(settled) => value == settled,
            None => self.cx.facts.allow(subject, &value),
        })
    }

    fn attached(&self, possibility: &Possibility, name: Name) -> Option<MemberRef> {
        let holder = possibility.holder.as_ref()?;
        let decl = *self.decls.scope(holder.owner.id).attached.get(&name)?.get(&holder.decl)?;
        Some(MemberRef { decl, owner: holder.owner.clone() })
    }

    /// Whether `part` has `name` in some design.
    pub fn may_have(&self, part: &PartRef, name: Name, namespace: Namespace) -> bool {
        part.models().any(|model| !self.decls.named(model.id, name, namespace).is_empty())
            || namespace == Namespace::Members
                && part.possibilities.iter().any(|each| self.attached(each, name).is_some())
    }

    /// The declarations that `name` leads to in `part`; `None` after reporting that some design
    /// has none. Only a coupling to a part that is certainly absent finds nothing without an error.
    pub fn find(
        &mut self,
        part: &PartRef,
        name: ast::Name,
        namespace: Namespace,
    ) -> Option<Vec<MemberRef>> {
        let (mut found, mut gap, mut complete) = (Vec::new(), None, Decls::new());
        for possibility in part.possibilities.iter() {
            self.budget.spend(1, name.span).then_some(())?;
            match self.search(part, possibility, name, namespace, &mut found) {
                Ok(()) => complete.extend(possibility.holder.as_ref().map(|holder| holder.decl)),
                Err(missing) => gap = gap.or(Some((possibility, missing))),
            }
        }
        for each in &found {
            self.refer(name.span, self.decls[each.decl].name.span);
        }
        if found.iter().any(|each| matches!(self.decls[each.decl].kind, DeclKind::Broken)) {
            return None;
        }
        let Some((lacking, gap)) = gap else { return Some(found) };
        if self.budget.is_exhausted()
            || part.models().any(|model| self.decls.scope(model.id).incomplete)
        {
            self.offer(name, |symbols| symbols.member_symbols(part, namespace));
        } else if self.may_have(part, name.text, namespace) {
            let sole = if let [only] = complete[..] { Some(only) } else { None };
            let missing =
                MissingMember { part, possibility: lacking, gap, sole, present: found.first() };
            let error = missing.error(name, namespace, self.sources, &self.program, &self.decls);
            self.sink.report(match self.cx.in_place {
Some(function) if function.is_kept => error.help("a function that is written in place copies all that it reads, so test with `is` outside it: `if a is b { |x| ... } else { |x| ... }`"),
_ => error,
});
            let others = self.candidates(name, |symbols| symbols.member_symbols(part, namespace));
            note_near_declarations(&mut self.sink, name, &others);
        } else {
            self.report_missing(part, name, namespace);
        }
        None
    }

    /// Adds the declarations of `name` in one possibility to `found`.
    fn search(
        &self,
        part: &PartRef,
        possibility: &Possibility,
        name: ast::Name,
        namespace: Namespace,
        found: &mut Vec<MemberRef>,
    ) -> Result<(), Absence> {
        if namespace == Namespace::Members
            && let Some(attached) = self.attached(possibility, name.text)
        {
            found.push(attached);
            return Ok(());
        }
        let Some(model) = &possibility.model else {
            return if namespace == Namespace::CoupledPorts { Ok(()) } else { Err(Absence::Whole) };
        };
        let mut decls = Decls::from_slice(self.decls.named(model.id, name.text, namespace));
        // An `attr` may publish an argument under the same name.
        let is_argument = |decl: DeclId| matches!(self.decls[decl].kind, DeclKind::Argument(_));
        if decls.len() > 1 && is_argument(decls[0]) {
            decls.retain(|decl| is_argument(*decl) == self.cx.is_inside(part));
        }
        let first = *decls.first().ok_or(Absence::Whole)?;
        let verdict = match self.decls[first].site {
            MemberSite { aspect: None, in_if: false, .. } if decls.len() == 1 => Ok(()),
            _ => self.narrow(part, model.id, &mut decls, name.span),
        };
        found.extend(decls.iter().map(|&decl| MemberRef { decl, owner: model.clone() }));
        verdict
    }

    /// Keeps those of `decls` that the facts allow, and looks for a design that has none of them.
    fn narrow(
        &self,
        part: &PartRef,
        model: ModelId,
        decls: &mut Decls,
        at: Span,
    ) -> Result<(), Absence> {
        let (first, aspects) = (decls[0], &self.program[model].aspects);
        let subject = part.spelling_of(OWN_ASPECT);
        let questions = aspects.len() + decls.len();
        let is_possible = self.choices(subject.as_deref(), questions, at).ok_or(Absence::Whole)?;
        let is_possible = |aspect: AspectId| is_possible(aspects[aspect.0 as usize].header.name);
        decls.retain(|decl| {
            let site = &self.decls[*decl].site;
            site.aspect.is_none_or(is_possible)
                && (!part.is_this()
                    || !site.in_if
                    || site.facts.are_compatible(&self.cx.facts, &self.budget, at))
        });
        let homes: Option<FxHashSet<_>> =
            decls.iter().map(|&decl| self.decls[decl].site.aspect).collect();
        let Some(homes) = homes else { return Ok(()) };
        let mut others = (0..aspects.len() as u32).map(AspectId).filter(|id| !homes.contains(id));
        let home = self.decls[*decls.first().unwrap_or(&first)].site.aspect;
        match (others.find(|&id| is_possible(id)), self.decls[first].site.aspect.and(home)) {
            (Some(lacking), Some(home)) => Err(Absence::Aspect { model, lacking, home }),
            _ if decls.is_empty() => Err(Absence::Case(first)),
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
        self.sink.refuse(
            Diagnostic::error("E0506", name.span, message)
                .label(self.decls[first.0].name.span, first.1)
                .label(self.decls[second.0].name.span, second.1)
                .help("make them alike, or use it under an `if` that settles the alternative"),
        )
    }

    /// The one declaration that a block of the model can use directly.
    pub fn sole_declaration(&mut self, name: ast::Name, found: &[MemberRef]) -> Option<DeclId> {
        let [_, second, ..] = found else { return found.first().map(|only| only.decl) };
        let message = format!(
            "each aspect has a `{}` of its own, so it is unclear which is meant",
            name.text
        );
        self.sink.refuse(
            Diagnostic::error("E0506", name.span, message)
                .label(self.decls[found[0].decl].name.span, "one is here")
                .label(self.decls[second.decl].name.span, "another is here")
                .help("declare it once, outside the aspects"),
        )
    }
}
