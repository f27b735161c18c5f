//! Paths: names with dots and indices, which lead through parts to values.

use super::declarations::{DeclId, DeclKind, Decls, Namespace};
use super::parts::{MemberRef, PartRef, Possibilities, handle_type};
use super::ports::PortRef;
use crate::check::Checker;
use crate::check::behaviour::effects::Effect;
use crate::check::behaviour::statistics::StatRef;
use crate::check::budget::NAMES_PER_STEP;
use crate::check::build::{broken, builtin, list_of, query, typed};
use crate::check::editor::index::built_in_symbols;
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Expr, ExprKind, Query, Type};
use crate::source::Span;
use crate::syntax::ast;

/// What a path leads to.
pub enum Resolved {
    Value(Expr),
    Part(PartRef),
    Group(GroupRef),
    Statistic(StatRef),
    Port(PortRef),
    /// The choice among a part's aspects.
    Aspect(PartRef),
}

/// A multi-aspect or a dynamic list.
pub struct GroupRef {
    pub owner: PartRef,
    pub name: ast::Name,
    pub found: Vec<MemberRef>,
    pub possibilities: Possibilities,
    pub is_dynamic: bool,
}

impl Resolved {
    pub fn broken(span: Span) -> Self {
        Resolved::Value(broken(span))
    }

    /// What a local that is bound to this knows about the part.
    pub fn possibilities(&self) -> Option<Possibilities> {
        match self {
            Resolved::Part(part) => Some(part.possibilities.clone()),
            _ => None,
        }
    }
}

impl Checker<'_> {
    pub fn resolve(&mut self, source: &ast::Expr, hint: Option<&Type>) -> Resolved {
        match &source.kind {
            _ if self.budget.is_exhausted() => Resolved::broken(source.span),
            ast::ExprKind::Name(name) => self.name(*name, hint),
            ast::ExprKind::Field { base, name } => {
                if let Some(error) = self.dotted_item(base, *name) {
                    return Resolved::Value(self.sink.fail(error));
                }
                let resolved = self.resolve(base, None);
                self.dot(resolved, base.span, *name)
            }
            ast::ExprKind::Index { base, index } => {
                let resolved = self.resolve(base, None);
                self.indexed(resolved, base.span, index, source.span)
            }
            _ => Resolved::Value(self.expr(source, hint)),
        }
    }

    /// `resolved`, written at `span`, where a value is needed.
    pub fn value(&mut self, resolved: Resolved, span: Span) -> Expr {
        match resolved {
            Resolved::Value(expr) | Resolved::Part(PartRef { expr, .. }) => expr,
            Resolved::Group(group) => {
                let ty = list_of(handle_type(&group.possibilities));
                self.ask_group(&group, Query::Copies(group.name.text), None, ty, span)
            }
            Resolved::Statistic(statistic) => self.bare_statistic(&statistic, span),
            Resolved::Port(port) => self.inbox(port, span),
            Resolved::Aspect(_) => {
                let help = format!("test it, as in `{} is name`", self.sources.slice(span));
                self.sink.fail(
                    Diagnostic::error("E0205", span, "the choice of an aspect is not a value")
                        .help(help),
                )
            }
        }
    }

    fn ask_group(
        &mut self,
        group: &GroupRef,
        question: Query,
        index: Option<Expr>,
        ty: Type,
        span: Span,
    ) -> Expr {
        if group.is_dynamic {
            self.require_effect(Effect::ReadsState, span);
        }
        if group.owner.is_this() {
            group
                .found
                .iter()
                .for_each(|found| self.depend(self.decls[found.decl].name.span, span));
        }
        query(question, [group.owner.expr.clone()].into_iter().chain(index).collect(), ty, span)
    }

    pub fn group_count(&mut self, group: &GroupRef, span: Span) -> Expr {
        self.ask_group(group, Query::Count(group.name.text), None, Type::Int, span)
    }

    pub fn copy(&mut self, group: &GroupRef, index: &ast::Expr, span: Span) -> PartRef {
        let spelling =
            group.owner.spelling_of(&group.name.text).zip(self.conditions().spelling(index));
        let position = self.expect(index, &Type::Int);
        let expr = self.ask_group(
            group,
            Query::Copy(group.name.text),
            Some(position),
            handle_type(&group.possibilities),
            span,
        );
        PartRef::new(
            expr,
            group.possibilities.clone(),
            spelling.map(|(list, index)| format!("{list}[{index}]")),
        )
    }

    pub fn indexed(
        &mut self,
        base: Resolved,
        base_span: Span,
        index: &ast::Expr,
        span: Span,
    ) -> Resolved {
        let base = match base {
            Resolved::Group(group) => return Resolved::Part(self.copy(&group, index, span)),
            Resolved::Statistic(statistic) => return self.stat_element(statistic, index, span),
            Resolved::Port(port) => return self.port_element(port, index, span),
            other => self.value(other, base_span),
        };
        let (key, item) = match &base.ty {
            Type::List(item) => (Type::Int, (**item).clone()),
            Type::Map(key, value) => ((**key).clone(), (**value).clone()),
            Type::Unknown => (Type::Unknown, Type::Unknown),
            other => {
                let message = match other {
                    Type::Part(_) => format!(
                        "`{}` is a single part, so it takes no index",
                        self.sources.slice(base_span)
                    ),
                    _ => format!(
                        "only a list or a map takes an index, but this gives {}",
                        self.describe(other)
                    ),
                };
                return Resolved::Value(
                    self.sink.fail(Diagnostic::error("E0302", base_span, message)),
                );
            }
        };
        let item = if item == Type::Never {
            self.require_definite(item, base_span, "its items")
        } else {
            item
        };
        let index = self.expect(index, if item == Type::Unknown { &item } else { &key });
        Resolved::Value(typed(ExprKind::Index(Box::new(base), Box::new(index)), item, span))
    }

    /// A handle as a part, as far as its type tells.
    pub fn as_part(&mut self, handle: Expr) -> Option<PartRef> {
        match handle.ty.clone() {
            Type::Part(Some(model)) => Some(PartRef::of_model(handle, model, None)),
            Type::Part(None) => self.sink.refuse(
                Diagnostic::error(
                    "E0305",
                    handle.span,
                    "cannot tell which model this handle leads to",
                )
                .help("use the path to the part itself"),
            ),
            Type::Unknown => None,
            other => {
                let message = format!("expected a child, found {}", self.describe(&other));
                self.sink.refuse(Diagnostic::error("E0301", handle.span, message))
            }
        }
    }

    pub fn dot(&mut self, base: Resolved, base_span: Span, name: ast::Name) -> Resolved {
        let span = base_span.to(name.span);
        match base {
            Resolved::Part(part) => self.part_dot(part, name, span),
            Resolved::Group(group) if name.text == "count" => {
                Resolved::Value(self.group_count(&group, span))
            }
            Resolved::Group(_) => {
                let (path, member) = (self.sources.slice(base_span), name.text);
                let message = format!("`{path}` stands for several parts, so it has no `{member}`");
                let help = format!(
                    "write `{path}.count`, `{path}[0].{member}` or `sum(p.{member} for p in {path})`"
                );
                let error = Diagnostic::error("E0204", name.span, message).help(help);
                self.unknown(error, name, |_| built_in_symbols(&[("count", "int")]));
                Resolved::broken(span)
            }
            Resolved::Statistic(resource) if resource.is_resource => {
                self.resource_member(resource, name, span)
            }
            Resolved::Statistic(statistic) => Resolved::Value(self.reading(statistic, name, span)),
            Resolved::Port(port) => self.port_dot(port, base_span, name),
            other => match self.value(other, base_span) {
                handle @ Expr { ty: Type::Part(_), .. } => match self.as_part(handle) {
                    Some(part) => self.part_dot(part, name, span),
                    None => Resolved::broken(span),
                },
                value => Resolved::Value(self.field_of(value, name, span)),
            },
        }
    }

    fn part_dot(&mut self, part: PartRef, name: ast::Name, span: Span) -> Resolved {
        if !self.may_have(&part, name.text, Namespace::Members) {
            if name.text == "aspect"
                && part.models().any(|model| !self.decls.scope(model.id).aspects.is_empty())
            {
                return Resolved::Aspect(part);
            }
            if self.may_have(&part, name.text, Namespace::Ports) {
                let Some(found) = self.find(&part, name, Namespace::Ports) else {
                    return Resolved::broken(span);
                };
                return self.resolve_port(part, name, &found);
            }
        }
        self.member(part, name, span)
    }

    pub fn field_position(&self, ty: &Type, name: ast::Name) -> Option<(u32, Type, Span)> {
        let Type::Record(id, arguments) = ty else { return None };
        self.budget.spend(self.program[*id].fields.len() / NAMES_PER_STEP, name.span);
        let mut fields = (0..).zip(&self.program[*id].fields);
        let (position, field) = fields.find(|(_, field)| field.header.name == name.text)?;
        Some((position, field.ty.substitute(arguments), field.header.span))
    }

    pub fn field_of(&mut self, base: Expr, name: ast::Name, span: Span) -> Expr {
        if let Some((position, ty, declared)) = self.field_position(&base.ty, name) {
            self.refer(name.span, declared);
            return typed(ExprKind::Field(Box::new(base), position), ty, span);
        }
        if base.ty == Type::Task && name.text == "running" {
            return self.task_is_running(base, span);
        }
        if base.ty == Type::Dist && name.text == "mean" {
            return builtin(Builtin::DistMean, vec![base], Type::Real, span);
        }
        if !is_unknown(&base.ty) || matches!(base.ty, Type::Record(..)) {
            self.no_such_member(&base, name, false);
        }
        broken(span)
    }

    pub fn is(&mut self, base: &ast::Expr, alternative: ast::Name, span: Span) -> Expr {
        let (owner, spec, choices) = match self.resolve(base, None) {
            Resolved::Aspect(part) => {
                let Some(choices) = self.aspects_of(&part, base.span) else { return broken(span) };
                (part.expr, None, choices)
            }
            Resolved::Part(PartRef {
                expr: Expr { kind: ExprKind::Query(Query::Child(name), mut owner), .. },
                specs,
                ..
            }) if !specs.is_empty() => (owner.remove(0), Some(name), self.alternatives_of(&specs)),
            other => return self.not_a_decision(other, base.span, alternative, span),
        };
        self.budget.spend(choices.len(), span);
        let named: Decls = choices
            .iter()
            .copied()
            .filter(|&each| self.decls[each].name.text == alternative.text)
            .collect();
        if named.is_empty() {
            let what = if spec.is_some() { "alternative" } else { "aspect" };
            let subject = self.sources.slice(base.span);
            let message = format!("`{subject}` has no {what} `{}`", alternative.text);
            let error = Diagnostic::error("E0204", alternative.span, message);
            self.unknown_member(error, alternative, |symbols| {
                choices.iter().map(|&each| symbols.decl_symbol(each)).collect()
            });
        }
        named.iter().for_each(|&each| self.refer(alternative.span, self.decls[each].name.span));
        query(Query::Is { spec, alternative: alternative.text }, vec![owner], Type::Bool, span)
    }

    fn alternatives_of(&self, specs: &[DeclId]) -> Decls {
        let of_spec = |&spec: &_| match self.decls[spec].kind {
            DeclKind::Spec(alternatives) => alternatives,
            _ => &[],
        };
        specs
            .iter()
            .flat_map(of_spec)
            .map(|alternative| self.decls.at(alternative.name.span))
            .collect()
    }

    fn aspects_of(&mut self, part: &PartRef, at: Span) -> Option<Decls> {
        let mut all = Decls::new();
        for possibility in part.possibilities.iter() {
            let aspects =
                possibility.model.as_ref().map_or(&[][..], |model| &self.program[model.id].aspects);
            if aspects.is_empty() {
                let name =
                    possibility.holder.as_ref().map(|holder| self.decls[holder.decl].name)?;
                let error =
                    Diagnostic::error("E0505", at, format!("`{}` has no aspects", name.text));
                return self.sink.refuse(
                    error
                        .label(name.span, "this lacks them")
                        .help("test the alternative first, with `&&`"),
                );
            }
            all.extend(aspects.iter().map(|aspect| self.decls.at(aspect.header.span)));
        }
        if part.is_this() {
            self.depend(self.decls[all[0]].name.span, at);
        }
        Some(all)
    }

    fn not_a_decision(
        &mut self,
        resolved: Resolved,
        at: Span,
        alternative: ast::Name,
        span: Span,
    ) -> Expr {
        let subject = self.sources.slice(at);
        let error = Diagnostic::error(
            "E0205",
            at,
            format!("`{subject}` is not a `spec`, so `is` cannot test it"),
        );
        let test = match &resolved {
            Resolved::Value(Expr { ty: Type::Unknown, .. }) => return broken(span),
            Resolved::Value(Expr { ty: Type::Enum(id), .. }) => {
                format!("{subject} == {}::{}", self.program[*id].header.name, alternative.text)
            }
            Resolved::Part(part)
                if part.models().any(|model| !self.decls.scope(model.id).aspects.is_empty()) =>
            {
                format!("{subject}.aspect is {}", alternative.text)
            }
            _ => {
                return self.sink.fail(
                    error.help("`is` tests a `spec` or an aspect; values are compared with `==`"),
                );
            }
        };
        self.sink.fail(error.help(format!("write `{test}`")).fix("Mend the test", span, test))
    }
}
