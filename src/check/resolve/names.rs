//! What a bare name stands for: a local, a member, a measure, an item or something built in.

use super::declarations::{Decl, DeclKind, Namespace};
use super::items::{Item, ItemEntry, wrong_kind};
use super::parts::PartRef;
use super::paths::Resolved;
use crate::check::Checker;
use crate::check::behaviour::effects::Effect;
use crate::check::behaviour::statistics::StatRef;
use crate::check::build::{broken, literal, option_of, query, typed};
use crate::check::context::{MeasureRef, Stage};
use crate::check::hints::suggest::NameKind;
use crate::check::types::arguments::Substitution;
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, FunctionId, Query, Selector, Type, Value};
use crate::syntax::ast;

/// The built-in names that are values, with their types.
pub const BUILT_IN_VALUES: [(&str, &str); 8] = [
    ("none", "option<T>"),
    ("inf", "real"),
    ("now", "real"),
    ("elapsed", "real"),
    ("remaining", "real"),
    ("end_time", "real"),
    ("unfinished", "int"),
    ("index", "int"),
];

impl Checker<'_> {
    pub fn name(&mut self, name: ast::Name, hint: Option<&Type>) -> Resolved {
        if let Some(local) = self.local(name) {
            return local;
        }
        // A measure comes first in an objective, and the model's names first in a measure.
        if self.cx.stage == Stage::Objective
            && let Some(measure) = self.measure(name)
        {
            return Resolved::Value(measure);
        }
        if let Some(member) = self.own_member(name) {
            return member;
        }
        let value =
            self.measure(name).or_else(|| self.global(name, hint)).or_else(|| self.built_in(name));
        let value = value.or_else(|| self.misplaced_word(name));
        Resolved::Value(value.unwrap_or_else(|| self.unknown_name(name, NameKind::Value(hint))))
    }

    fn local(&mut self, name: ast::Name) -> Option<Resolved> {
        let variable = self.cx.locals.get(name.text)?.clone();
        self.refer(name.span, variable.span);
        if let Some((array, named)) = variable.element_of.as_deref() {
            let index = typed(ExprKind::Local(variable.local), Type::Int, *named);
            return Some(Resolved::Statistic(StatRef {
                index: Selector::At(Box::new(index)),
                ..array.clone()
            }));
        }
        let expr = typed(ExprKind::Local(variable.local), variable.ty, name.span);
        Some(match (variable.possibilities, expr.ty.clone()) {
            (Some(possibilities), _) => Resolved::Part(PartRef::new(
                expr,
                possibilities,
                self.conditions().name_spelling(name),
            )),
            (None, Type::Part(Some(model))) => Resolved::Part(PartRef::of_model(
                expr,
                model,
                self.conditions().name_spelling(name),
            )),
            (None, _) => Resolved::Value(expr),
        })
    }

    /// Whether `name` has a meaning outside the model.
    fn is_global(&self, name: ast::Name) -> bool {
        self.items.peek(name).is_some()
            || self.cx.has_built_in(&name.text)
                && BUILT_IN_VALUES.iter().any(|it| name.text == it.0)
    }

    fn own_member(&mut self, name: ast::Name) -> Option<Resolved> {
        let model = self.cx.this.as_ref()?.id;
        let decls = self.own_decls(name.text);
        let is_visible = |&decl: &_| {
            let decl: &Decl = &self.decls[decl];
            let is_in_reach = match (self.cx.stage, decl.kind) {
                (Stage::Default(current), DeclKind::Argument(position)) => position < current,
                (Stage::Default(_), _) | (_, DeclKind::Method(..)) => false,
                _ => true,
            };
            is_in_reach && decl.site.facts.are_compatible(&self.cx.facts, &self.budget, name.span)
        };
        if !decls.is_empty() && (!self.is_global(name) || decls.iter().any(is_visible)) {
            return Some(self.member(self.cx.this_part(name.span)?, name, name.span));
        }
        let scope = self.decls.scope(model);
        if name.text == "aspect" && !scope.aspects.is_empty() {
            return self.cx.this_part(name.span).map(Resolved::Aspect);
        }
        // Only `external` can read a port, so elsewhere its name is free for other uses.
        let reads_ports =
            matches!(self.cx.stage, Stage::External | Stage::Confluent | Stage::Method(_));
        let is_measure = self.cx.measures.as_ref().is_some_and(|all| all.contains_key(&name.text));
        let is_array = |&port: &_| matches!(self.decls[port].kind, DeclKind::Port(_, port) if port.length.is_some());
        let ports = scope.ports.get(&name.text).filter(|_| !is_measure)?;
        let this = self.cx.this_part(name.span)?;
        (reads_ports || ports.iter().any(is_array) || !self.is_global(name)).then(|| {
            let found = self.find(&this, name, Namespace::Ports);
            found.map_or_else(
                || Resolved::broken(name.span),
                |found| self.resolve_port(this, name, &found),
            )
        })
    }

    fn measure(&mut self, name: ast::Name) -> Option<Expr> {
        let MeasureRef { position, span, ty } = self.cx.measures.as_ref()?.get(&name.text)?.clone();
        if self.cx.dependent == Some(span) && self.is_global(name) {
            return None;
        }
        self.refer(name.span, span);
        self.depend(span, name.span);
        if self.cx.stage == Stage::Estimate {
            let message = format!("an `estimate` cannot read the measure `{}`", name.text);
            let error = Diagnostic::error("E0403", name.span, message);
            return Some(
                self.sink.fail(
                    error.help("it works from the design alone, before any measure is taken"),
                ),
            );
        }
        let read = if ty == Type::Real { Query::Measure } else { Query::MeasureItems };
        Some(query(read(position), Vec::new(), ty, name.span))
    }

    fn global(&mut self, name: ast::Name, hint: Option<&Type>) -> Option<Expr> {
        let entry = self.item(name)?;
        Some(match entry {
            ItemEntry { item: Item::Const(id), span, .. } => {
                self.depend(span, name.span);
                typed(ExprKind::Const(id), self.const_type(id), name.span)
            }
            ItemEntry { item: Item::Function(id), .. } => self.function_value(id, name, hint),
            ItemEntry { item: Item::Broken, .. } => broken(name.span),
            _ => self.sink.fail(wrong_kind(name, entry, "a value")),
        })
    }

    /// A generic function takes its type arguments from the type that is expected of it.
    fn function_value(&mut self, id: FunctionId, name: ast::Name, hint: Option<&Type>) -> Expr {
        let function = &self.program[id];
        let (declared, count) = (function.header.span, function.type_parameters.len());
        let parameters = function.parameters.iter().map(|parameter| parameter.ty.clone());
        let ty = Type::Function(parameters.collect(), function.result.clone().into());
        // Its parameters are dictated by the type that it has to fit.
        function
            .parameters
            .iter()
            .for_each(|parameter| self.usage.mark_used(parameter.header.span));
        self.depend(declared, name.span);
        let mut substitution = Substitution::new(count);
        hint.inspect(|hint| substitution.infer_from(&ty, hint, true));
        let Some(arguments) = substitution.complete() else {
            if hint.is_some_and(is_unknown) {
                return broken(name.span);
            }
            let message = format!("cannot tell the type arguments of `{}` here", name.text);
            let error = Diagnostic::error("E0304", name.span, message);
            return self
                .sink
                .fail(error.help("use it where a function of a stated type is expected"));
        };
        self.instantiate(declared, &arguments, name.span);
        literal(Value::Function(id), ty.substitute(&arguments), name.span)
    }

    fn built_in(&mut self, name: ast::Name) -> Option<Expr> {
        let span = name.span;
        let (question, effect) = match name.text.as_str() {
            "none" => return Some(literal(Value::Option(None), option_of(Type::Never), span)),
            "inf" => return Some(literal(Value::Real(f64::INFINITY), Type::Real, span)),
            "index" if self.cx.in_copy => {
                return Some(query(Query::CopyIndex, Vec::new(), Type::Int, span));
            }
            "unfinished" if self.cx.has_built_in(&name.text) => {
                self.require_effect(Effect::EndTime, span);
                return Some(query(Query::Unfinished, Vec::new(), Type::Int, span));
            }
            "now" if self.cx.in_place.is_some_and(|function| function.is_kept) => {
                return Some(query(Query::Now, Vec::new(), Type::Real, span));
            }
            "now" => (Query::Now, Effect::Clock),
            "remaining" => (Query::Remaining, Effect::Clock),
            "elapsed" => (Query::Elapsed, Effect::Elapsed),
            "end_time" => (Query::EndTime, Effect::EndTime),
            _ => return None,
        };
        self.require_effect(effect, span);
        Some(query(question, Vec::new(), Type::Real, span))
    }
}
