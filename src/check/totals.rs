//! `total(name)`: the sum over a part and everything below it.

use rustc_hash::FxHashSet;

use super::Checker;
use super::build::{broken, query};
use super::context::Stage;
use super::effects::Effect;
use super::members::{DeclId, DeclKind};
use super::types::{is_number, is_unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ModelId, Query, Type};
use crate::source::Span;
use crate::syntax::ast;

/// Stands among the models that an entity uses for one whose name is mistaken.
pub const UNKNOWN_MODEL: ModelId = ModelId(u32::MAX);

impl Checker<'_> {
    /// The models that `root` may hold, itself first, and whether a mistake may hide something.
    pub fn family(&self, root: ModelId, at: Span) -> (Vec<ModelId>, bool) {
        let (mut family, mut seen) = (vec![root], FxHashSet::from_iter([root]));
        let (mut next, mut incomplete) = (0, false);
        while let Some(&model) = family.get(next) {
            let scope = self.scope(model);
            incomplete |=
                scope.incomplete || scope.has_broken || scope.uses.contains(&UNKNOWN_MODEL);
            let late = if self.cx.stage.is_study() { &scope.late_uses[..] } else { &[] };
            if !self.work.spend(1 + scope.uses.len() + late.len(), at) {
                return (family, true);
            }
            let below = scope.uses.iter().chain(late);
            family.extend(below.filter(|&&used| used != UNKNOWN_MODEL && seen.insert(used)));
            next += 1;
        }
        (family, incomplete)
    }

    pub fn total(&mut self, callee: ast::Name, args: &[ast::Arg], span: Span) -> Expr {
        let [ast::Arg { name: None, value: ast::Expr { kind: ast::ExprKind::Name(name), .. } }] =
            args
        else {
            let error =
                Diagnostic::error("E0510", span, "`total` takes the name of an attached variable");
            return self
                .fail(error.help("write it like `total(cost)`; `sum` adds up other things"));
        };
        let this = self
            .this(callee.span)
            .filter(|_| !matches!(self.cx.stage, Stage::Default(_) | Stage::Net));
        let (Some(this), Some(root)) = (this, self.cx.this.as_ref().map(|this| this.id)) else {
            let error = Diagnostic::error("E0403", span, "`total` has nothing to add up here");
            return self.fail(
                error.help("it stands in an entity's members, in measures and in objectives"),
            );
        };
        let Some(decls) = self.summands(root, *name) else { return broken(span) };
        let mut ty = Type::Int;
        for &decl in &decls {
            let (declared, own) = (self[decl].name.span, self.decl_type(decl));
            self.refer(name.span, declared);
            if is_unknown(&own) {
                return broken(span);
            } else if !is_number(&own) {
                let message = format!(
                    "`total` adds numbers, but one `{}` is {}",
                    name.text,
                    self.describe(&own)
                );
                self.report(
                    Diagnostic::error("E0510", name.span, message).label(declared, "this one"),
                );
                self.note_conflict(&own, &Type::Int);
                return broken(span);
            } else if own == Type::Real {
                ty = own;
            }
            if self[decl].site.model == root
                && self.agree(&self[decl].site.facts, &self.cx.facts, span)
            {
                self.depend(declared, span);
            }
        }
        if !self.is_var(decls[0]) {
            return query(Query::Total(name.text), vec![this.expr], ty, span);
        }
        self.demand(Effect::ReadsState, span);
        query(Query::TotalOfVars(name.text), vec![this.expr], ty, span)
    }

    fn is_var(&self, decl: DeclId) -> bool {
        matches!(self[decl].kind, DeclKind::Var { .. })
    }

    /// What `total(name)` adds up: attached variables or, in a measure, `var`s.
    fn summands(&mut self, root: ModelId, name: ast::Name) -> Option<Vec<DeclId>> {
        let (family, incomplete) = self.family(root, name.span);
        let mut named = Vec::new();
        for scope in family.iter().map(|&model| self.scope(model)) {
            named.extend(scope.names.get(&name.text).into_iter().flatten());
            named.extend(scope.attached.get(&name.text).into_iter().flat_map(|all| all.values()));
        }
        self.work.spend(2 * named.len(), name.span);
        named.sort_by_key(|decl: &DeclId| decl.0);
        let is_attr = |decl: &DeclId| matches!(self[*decl].kind, DeclKind::Attr(_));
        let attrs: Vec<_> = named.iter().copied().filter(is_attr).collect();
        let vars: Vec<_> = named.iter().copied().filter(|&decl| self.is_var(decl)).collect();
        let sums_vars = matches!(self.cx.stage, Stage::Measure | Stage::Expectation);
        match (attrs.first(), vars.first().filter(|_| sums_vars)) {
            (Some(_), None) => return Some(attrs),
            (None, Some(_)) => return Some(vars),
            (Some(&attr), Some(&var)) => {
                let message = format!(
                    "`{}` names both an `attr` and a `var`, so its total is unclear",
                    name.text
                );
                let error = Diagnostic::error("E0510", name.span, message)
                    .label(self[attr].name.span, "the `attr`");
                return self.refuse(
                    error.label(self[var].name.span, "the `var`").help("rename one of them"),
                );
            }
            (None, None) if incomplete => return None,
            (None, None) => {}
        }
        let what = if sums_vars { "an `attr` or a `var`" } else { "an `attr`" };
        let message = format!(
            "nothing in `{}` has {what} named `{}`",
            self.program[root].header.name, name.text
        );
        let mut error = Diagnostic::error("E0510", name.span, message);
        if let Some(&other) = named.first() {
            error =
                error.label(self[other].name.span, "this has the name, but is not added up here");
        }
        self.unknown(error, name, |this| {
            let all = family.iter().flat_map(|&model| this.decls_of(model));
            let summed = all.filter(|&decl| {
                matches!(this[decl].kind, DeclKind::Attr(_)) || sums_vars && this.is_var(decl)
            });
            summed.map(|decl| this.decl_symbol(decl)).collect()
        });
        None
    }
}
