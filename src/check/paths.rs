//! Paths: names with dots and indices, which lead through parts to values.

use super::Checker;
use super::build::{broken, builtin, list_of, query, typed};
use super::effects::Effect;
use super::index::built_in_symbols;
use super::members::{DeclId, DeclKind, Decls};
use super::parts::{Found, Part, Shape, Table, handle_type};
use super::ports::PortRef;
use super::statistics::Statistic;
use super::types::is_unknown;
use super::work::NAMES_PER_STEP;
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Expr, ExprKind, Query, Type};
use crate::source::Span;
use crate::syntax::ast;

/// What a path leads to.
pub enum Meaning {
    Value(Expr),
    Part(Part),
    Group(Group),
    Statistic(Statistic),
    Port(PortRef),
    /// The choice among a part's aspects.
    Aspect(Part),
}

/// A multi-aspect or a dynamic list.
pub struct Group {
    pub owner: Part,
    pub name: ast::Name,
    pub found: Vec<Found>,
    pub shape: Shape,
    pub is_dynamic: bool,
}

impl Meaning {
    pub fn broken(span: Span) -> Self {
        Meaning::Value(broken(span))
    }

    /// What a local that is bound to this knows about the part.
    pub fn shape(&self) -> Option<Shape> {
        match self {
            Meaning::Part(part) => Some(part.shape.clone()),
            _ => None,
        }
    }
}

impl Checker<'_> {
    pub fn meaning(&mut self, source: &ast::Expr, hint: Option<&Type>) -> Meaning {
        match &source.kind {
            _ if self.work.is_spent() => Meaning::broken(source.span),
            ast::ExprKind::Name(name) => self.name(*name, hint),
            ast::ExprKind::Field { base, name } => {
                if let Some(error) = self.dotted_item(base, *name) {
                    return Meaning::Value(self.fail(error));
                }
                let meaning = self.meaning(base, None);
                self.dot(meaning, base.span, *name)
            }
            ast::ExprKind::Index { base, index } => {
                let meaning = self.meaning(base, None);
                self.indexed(meaning, base.span, index, source.span)
            }
            _ => Meaning::Value(self.expr(source, hint)),
        }
    }

    /// `meaning`, written at `span`, where a value is needed.
    pub fn value(&mut self, meaning: Meaning, span: Span) -> Expr {
        match meaning {
            Meaning::Value(expr) | Meaning::Part(Part { expr, .. }) => expr,
            Meaning::Group(group) => {
                let ty = list_of(handle_type(&group.shape));
                self.ask_group(&group, Query::Copies(group.name.text), None, ty, span)
            }
            Meaning::Statistic(statistic) => self.bare_statistic(&statistic, span),
            Meaning::Port(port) => self.inbox(port, span),
            Meaning::Aspect(_) => {
                let help = format!("test it, as in `{} is name`", self.sources.slice(span));
                self.fail(
                    Diagnostic::error("E0205", span, "the choice of an aspect is not a value")
                        .help(help),
                )
            }
        }
    }

    fn ask_group(
        &mut self,
        group: &Group,
        question: Query,
        index: Option<Expr>,
        ty: Type,
        span: Span,
    ) -> Expr {
        if group.is_dynamic {
            self.demand(Effect::ReadsState, span);
        }
        if group.owner.is_this() {
            group.found.iter().for_each(|found| self.depend(self[found.decl].name.span, span));
        }
        query(question, [group.owner.expr.clone()].into_iter().chain(index).collect(), ty, span)
    }

    pub fn group_count(&mut self, group: &Group, span: Span) -> Expr {
        self.ask_group(group, Query::Count(group.name.text), None, Type::Int, span)
    }

    pub fn copy(&mut self, group: &Group, index: &ast::Expr, span: Span) -> Part {
        let spelling = group.owner.spelling_of(&group.name.text).zip(self.spelling(index));
        let position = self.expect(index, &Type::Int);
        let expr = self.ask_group(
            group,
            Query::Copy(group.name.text),
            Some(position),
            handle_type(&group.shape),
            span,
        );
        Part::new(
            expr,
            group.shape.clone(),
            spelling.map(|(list, index)| format!("{list}[{index}]")),
        )
    }

    pub fn indexed(
        &mut self,
        base: Meaning,
        base_span: Span,
        index: &ast::Expr,
        span: Span,
    ) -> Meaning {
        let base = match base {
            Meaning::Group(group) => return Meaning::Part(self.copy(&group, index, span)),
            Meaning::Port(port) => return self.port_element(port, index, span),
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
                return Meaning::Value(self.fail(Diagnostic::error("E0302", base_span, message)));
            }
        };
        let item =
            if item == Type::Never { self.definite(item, base_span, "its items") } else { item };
        let index = self.expect(index, if item == Type::Unknown { &item } else { &key });
        Meaning::Value(typed(ExprKind::Index(Box::new(base), Box::new(index)), item, span))
    }

    /// A handle as a part, as far as its type tells.
    pub fn as_part(&mut self, handle: Expr) -> Option<Part> {
        match handle.ty.clone() {
            Type::Part(Some(model)) => Some(Part::of_model(handle, model, None)),
            Type::Part(None) => self.refuse(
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
                self.refuse(Diagnostic::error("E0301", handle.span, message))
            }
        }
    }

    pub fn dot(&mut self, base: Meaning, base_span: Span, name: ast::Name) -> Meaning {
        let span = base_span.to(name.span);
        match base {
            Meaning::Part(part) => self.part_dot(part, name, span),
            Meaning::Group(group) if name.text == "count" => {
                Meaning::Value(self.group_count(&group, span))
            }
            Meaning::Group(_) => {
                let (path, member) = (self.sources.slice(base_span), name.text);
                let message = format!("`{path}` stands for several parts, so it has no `{member}`");
                let help = format!(
                    "write `{path}.count`, `{path}[0].{member}` or `sum(p.{member} for p in {path})`"
                );
                let error = Diagnostic::error("E0204", name.span, message).help(help);
                self.unknown(error, name, |_| built_in_symbols(&[("count", "int")]));
                Meaning::broken(span)
            }
            Meaning::Statistic(statistic) => Meaning::Value(self.reading(statistic, name, span)),
            Meaning::Port(port) => self.port_dot(port, base_span, name),
            other => match self.value(other, base_span) {
                handle @ Expr { ty: Type::Part(_), .. } => match self.as_part(handle) {
                    Some(part) => self.part_dot(part, name, span),
                    None => Meaning::broken(span),
                },
                value => Meaning::Value(self.field_of(value, name, span)),
            },
        }
    }

    fn part_dot(&mut self, part: Part, name: ast::Name, span: Span) -> Meaning {
        if !self.may_have(&part, name.text, Table::Members) {
            if name.text == "aspect"
                && part.models().any(|model| !self.scope(model.id).aspects.is_empty())
            {
                return Meaning::Aspect(part);
            }
            if self.may_have(&part, name.text, Table::Ports) {
                let Some(found) = self.find(&part, name, Table::Ports) else {
                    return Meaning::broken(span);
                };
                return self.port_meaning(part, name, &found);
            }
        }
        self.member(part, name, span)
    }

    pub fn field_position(&self, ty: &Type, name: ast::Name) -> Option<(u32, Type, Span)> {
        let Type::Record(id, arguments) = ty else { return None };
        self.work.spend(self.program[*id].fields.len() / NAMES_PER_STEP, name.span);
        let mut fields = (0..).zip(&self.program[*id].fields);
        let (position, field) = fields.find(|(_, field)| field.header.name == name.text)?;
        Some((position, field.ty.substitute(arguments), field.header.span))
    }

    pub fn field_of(&mut self, base: Expr, name: ast::Name, span: Span) -> Expr {
        if let Some((position, ty, declared)) = self.field_position(&base.ty, name) {
            self.refer(name.span, declared);
            return typed(ExprKind::Field(Box::new(base), position), ty, span);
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
        let (owner, spec, choices) = match self.meaning(base, None) {
            Meaning::Aspect(part) => {
                let Some(choices) = self.aspects_of(&part, base.span) else { return broken(span) };
                (part.expr, None, choices)
            }
            Meaning::Part(Part {
                expr: Expr { kind: ExprKind::Query(Query::Child(name), mut owner), .. },
                specs,
                ..
            }) if !specs.is_empty() => (owner.remove(0), Some(name), self.alternatives_of(&specs)),
            other => return self.not_a_decision(other, base.span, alternative, span),
        };
        self.work.spend(choices.len(), span);
        let named: Decls = choices
            .iter()
            .copied()
            .filter(|&each| self[each].name.text == alternative.text)
            .collect();
        if named.is_empty() {
            let what = if spec.is_some() { "alternative" } else { "aspect" };
            let subject = self.sources.slice(base.span);
            let message = format!("`{subject}` has no {what} `{}`", alternative.text);
            let error = Diagnostic::error("E0204", alternative.span, message);
            self.unknown_member(error, alternative, |this| {
                choices.iter().map(|&each| this.decl_symbol(each)).collect()
            });
        }
        named.iter().for_each(|&each| self.refer(alternative.span, self[each].name.span));
        query(Query::Is { spec, alternative: alternative.text }, vec![owner], Type::Bool, span)
    }

    fn alternatives_of(&self, specs: &[DeclId]) -> Decls {
        let of_spec = |&spec: &_| match self[spec].kind {
            DeclKind::Spec(alternatives) => alternatives,
            _ => &[],
        };
        specs
            .iter()
            .flat_map(of_spec)
            .map(|alternative| self.decl_at[&alternative.name.span])
            .collect()
    }

    fn aspects_of(&mut self, part: &Part, at: Span) -> Option<Decls> {
        let mut all = Decls::new();
        for possibility in part.shape.iter() {
            let aspects =
                possibility.model.as_ref().map_or(&[][..], |model| &self.program[model.id].aspects);
            if aspects.is_empty() {
                let name = possibility.holder.as_ref().map(|holder| self[holder.decl].name)?;
                let error =
                    Diagnostic::error("E0505", at, format!("`{}` has no aspects", name.text));
                return self.refuse(
                    error
                        .label(name.span, "this lacks them")
                        .help("test the alternative first, with `&&`"),
                );
            }
            all.extend(aspects.iter().map(|aspect| self.decl_at[&aspect.header.span]));
        }
        if part.is_this() {
            self.depend(self[all[0]].name.span, at);
        }
        Some(all)
    }

    fn not_a_decision(
        &mut self,
        meaning: Meaning,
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
        let test = match &meaning {
            Meaning::Value(Expr { ty: Type::Unknown, .. }) => return broken(span),
            Meaning::Value(Expr { ty: Type::Enum(id), .. }) => {
                format!("{subject} == {}::{}", self.program[*id].header.name, alternative.text)
            }
            Meaning::Part(part)
                if part.models().any(|model| !self.scope(model.id).aspects.is_empty()) =>
            {
                format!("{subject}.aspect is {}", alternative.text)
            }
            _ => {
                return self.fail(
                    error.help("`is` tests a `spec` or an aspect; values are compared with `==`"),
                );
            }
        };
        self.fail(error.help(format!("write `{test}`")).fix("Mend the test", span, test))
    }
}
