//! Calls of the user's functions, record literals, and models with their arguments.

use super::Checker;
use super::arguments::{Applied, Bindings, Given, Signature, Slot, given};
use super::build::{broken, typed};
use super::context::Context;
use super::items::{Entry, Item};
use super::members::DeclKind;
use super::parts::Table;
use super::signatures::DefaultValue;
use super::suggest::Wanted;
use super::types::{is_unknown, wrong_kind};
use super::work::KEPT;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Callee, Expr, ExprKind, Field, FunctionId, ModelId, ModelType, ModelUse, Program, Type,
};
use crate::source::Span;
use crate::syntax::ast;

/// The most defaults that may need each other in a row.
const MAX_DEFAULT_DEPTH: usize = 16;

fn ordered(mut values: Vec<(usize, Expr)>) -> Vec<Expr> {
    values.sort_by_key(|(position, _)| *position);
    values.into_iter().map(|(_, value)| value).collect()
}

impl Checker<'_> {
    /// A value that is no function does not hide a function of the same name, so that a model
    /// with an argument `max` can still call `max`.
    pub fn call(
        &mut self,
        name: ast::Name,
        args: &[ast::Arg],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let hint = hint.filter(|hint| **hint != Type::Unit);
        let own = self.own_decls(name.text).first().copied();
        let item = self.peek_item(name).map(|entry| entry.item);
        let value_type =
            match (self.cx.locals.get(name.text), own.map(|decl| (decl, self[decl].kind)), item) {
                (Some(variable), ..) => Some(variable.ty.clone()),
                (_, Some((_, DeclKind::Method(..))), _) => None,
                (_, Some((decl, _)), _) => Some(self.decl_type(decl)),
                (.., Some(Item::Const(id))) => Some(self.const_type(id)),
                _ => None,
            };
        if !matches!(value_type, Some(Type::Function(..))) {
            let is_method = own.is_some_and(|decl| matches!(self[decl].kind, DeclKind::Method(..)));
            let called = match item {
                _ if is_method && !self.cx.stage.is_study() => {
                    Some(self.call_method(name, args, span))
                }
                Some(Item::Function(id)) => Some(self.call_function(id, name, args, hint, span)),
                Some(Item::Broken) => None,
                _ => self.call_built_in(name, args, hint, span),
            };
            if let Some(called) = called {
                return called;
            }
        }
        if value_type.is_none() && own.is_none() {
            return self.not_callable(name, args);
        }
        let callee = self.name(name, None);
        let callee = self.value(callee, name.span);
        self.call_value(callee, name, args, span)
    }

    fn not_callable(&mut self, name: ast::Name, args: &[ast::Arg]) -> Expr {
        let Some(entry) = self.item(name) else {
            // A bare name may be meant for `total`, and then is no value.
            let values = args.iter().map(|arg| &arg.value);
            self.skim(values.filter(|value| !matches!(value.kind, ast::ExprKind::Name(_))));
            return self.unknown_name(name, Wanted::Function);
        };
        let error = wrong_kind(name, entry, "a function");
        match entry.item {
            Item::Broken => broken(name.span),
            Item::Record(_) => self.fail(
                error.help(format!("a record is written `{} {{ field: value }}`", name.text)),
            ),
            _ => self.fail(error),
        }
    }

    pub fn call_value(
        &mut self,
        callee: Expr,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        let Type::Function(parameters, result) = callee.ty.clone() else {
            if !is_unknown(&callee.ty) {
                let message =
                    format!("`{}` is {}, not a function", name.text, self.describe(&callee.ty));
                let error = Diagnostic::error("E0205", name.span, message);
                let is_indexed = matches!(callee.ty, Type::List(_) | Type::Map(..));
                self.report(if is_indexed {
                    error.help("an index stands in square brackets")
                } else {
                    error
                });
            }
            self.skim(args.iter().map(|arg| &arg.value));
            return broken(span);
        };
        let names: Vec<_> = (1..=parameters.len()).map(|position| format!("#{position}")).collect();
        let parameters: Vec<_> =
            names.iter().map(String::as_str).zip(parameters.iter().cloned()).collect();
        let arguments = self.fixed_arguments(name, &parameters, args);
        typed(ExprKind::Call(Callee::Value(Box::new(callee)), arguments), (*result).clone(), span)
    }

    fn call_function(
        &mut self,
        id: FunctionId,
        name: ast::Name,
        args: &[ast::Arg],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        self.item(name);
        let function = &self.program[id];
        let (declared, result) = (function.header.span, function.result.clone());
        let signature =
            Signature::new(name, declared, &function.type_parameters, &function.parameters);
        self.depend(declared, name.span);
        let bindings = Bindings::new(signature.type_parameters.len());
        let applied =
            self.apply(&signature, &given(args), bindings, hint.map(|hint| (&result, hint)));
        let types = applied.type_arguments.clone();
        let arguments = ordered(self.completed(applied, |program| &program[id].parameters, span));
        typed(
            ExprKind::Call(Callee::Function(id, (*types).into()), arguments),
            result.substitute(&types),
            span,
        )
    }

    fn call_method(&mut self, name: ast::Name, args: &[ast::Arg], span: Span) -> Expr {
        let found = self.this(name.span).and_then(|this| self.find(&this, name, Table::Members));
        let Some(decl) = found.and_then(|found| self.sole(name, &found)) else {
            return broken(span);
        };
        let DeclKind::Method(id, _) = self[decl].kind else { return broken(span) };
        let model = self[decl].site.model;
        let function = &self.program[model][id].function;
        let result = function.result.clone();
        let signature = Signature::new(name, function.header.span, &[], &function.parameters);
        self.note_call(id, name);
        let applied = self.apply(&signature, &given(args), Bindings::new(0), None);
        let values =
            self.completed(applied, |program| &program[model][id].function.parameters, span);
        typed(ExprKind::Call(Callee::Method(id), ordered(values)), result, span)
    }

    /// The values that are given, and then the defaults of the other `fields`.
    fn completed(
        &mut self,
        applied: Applied,
        fields: impl Fn(&Program) -> &[Field],
        at: Span,
    ) -> Vec<(usize, Expr)> {
        let Applied { type_arguments, mut values } = applied;
        let count = fields(&self.program).len();
        if values.len() == count || self.work.is_spent() {
            return values;
        }
        let mut is_given = vec![false; count];
        values.iter().for_each(|(position, _)| is_given[*position] = true);
        for position in (0..count).filter(|&position| !is_given[position]) {
            let field = fields(&self.program)[position].clone();
            values.push((position, self.default_value(&field, &type_arguments, at)));
        }
        values
    }

    /// A default is checked again at each use, which gives it that use's types and locals.
    pub fn default_value(&mut self, field: &Field, type_arguments: &[Type], at: Span) -> Expr {
        let declared = field.header.span;
        let Some(&DefaultValue { value, generics }) = self.defaults.get(&declared) else {
            // The value of a flag is checked against a finished program, without its source.
            return field.default.clone().unwrap_or_else(|| broken(at));
        };
        if self.expanding.contains(&declared) || self.expanding.len() > MAX_DEFAULT_DEPTH {
            if !std::mem::replace(&mut self.has_endless_default, true) {
                let message = format!(
                    "the default of `{}` needs itself, or too many other defaults",
                    field.header.name
                );
                let help = "give the value explicitly, or put it in a `const`";
                self.diagnostics.push(Diagnostic::error("E0206", declared, message).help(help));
            }
            return broken(at);
        }
        // An expression takes two bytes of source, or more.
        if self.has_endless_default || !self.work.spend(KEPT * value.span.range().len() / 2, at) {
            return broken(at);
        }
        let mut context =
            Context { muted: true, dependent: self.cx.dependent, ..Context::generic(generics) };
        (context.type_arguments, context.locals.next_id) =
            (type_arguments.into(), self.cx.locals.next_id);
        self.expanding.push(declared);
        let ty = field.ty.substitute(type_arguments);

        let (default, next_id) =
            self.within(context, |this| (this.expect(value, &ty), this.cx.locals.next_id));
        self.cx.locals.next_id = next_id;
        self.expanding.pop();
        default
    }

    pub fn record(
        &mut self,
        name: ast::Name,
        fields: &[(ast::Name, ast::Expr)],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let found = match self.item(name) {
            Some(Entry { item: Item::Record(id), .. }) => Ok((id, [].into())),
            Some(Entry { item: Item::Broken, .. }) => Err(broken(span)),
            Some(entry) => match self.aliased(name, entry) {
                Type::Record(id, arguments) => Ok((id, arguments)),
                Type::Unknown => Err(broken(span)),
                _ => Err(self.fail(wrong_kind(name, entry, "a record"))),
            },
            None => Err(self.unknown_name(name, Wanted::Type)),
        };
        let Ok((id, known)) = found else {
            self.skim(fields.iter().map(|(_, value)| value));
            return broken(span);
        };
        let record = &self.program[id];
        let count = record.type_parameters.len();
        let signature = Signature {
            noun: "field",
            ..Signature::new(name, record.header.span, &record.type_parameters, &record.fields)
        };
        let pattern = Type::Record(id, (0..count as u32).map(Type::Parameter).collect());
        let hint = hint.filter(|hint| matches!(hint, Type::Record(other, _) if *other == id));
        let args: Vec<_> =
            fields.iter().map(|(name, value)| Given { name: Some(*name), value }).collect();
        let applied = self.apply(
            &signature,
            &args,
            Bindings::starting_with(&known, count),
            hint.map(|hint| (&pattern, hint)),
        );
        let ty = Type::Record(id, applied.type_arguments.clone());
        let values = self.completed(applied, |program| &program[id].fields, span).into_iter();
        typed(
            ExprKind::Record(values.map(|(position, value)| (position as u32, value)).collect()),
            ty,
            span,
        )
    }

    /// `Server<Order>(service = 2.0)`.
    pub fn model_use(&mut self, source: &ast::ModelRef) -> Option<ModelUse> {
        self.model_use_with(source, false)
    }

    /// With `open`, arguments may be left out even if they have no default.
    pub fn model_use_with(&mut self, source: &ast::ModelRef, open: bool) -> Option<ModelUse> {
        let written: Vec<_> = source.type_args.iter().map(|ty| self.ty(ty)).collect();
        let Some(id) = self.model_named(source.name) else {
            self.skim(source.args.iter().map(|arg| &arg.value));
            return None;
        };
        self.type_argument_count(
            source.name,
            written.len(),
            self.program[id].type_parameters.len(),
            source.span,
        );
        Some(ModelUse {
            span: source.span,
            ..self.apply_model(id, source.name, &written, &source.args, open)
        })
    }

    pub fn apply_model(
        &mut self,
        id: ModelId,
        name: ast::Name,
        types: &[Type],
        args: &[ast::Arg],
        open: bool,
    ) -> ModelUse {
        let model = &self.program[id];
        let mut signature = Signature {
            separate: true,
            ..Signature::new(name, model.header.span, &model.type_parameters, &model.arguments)
        };
        signature.slots.iter_mut().for_each(|slot| slot.optional |= open);
        let mistakes = self.cx.mistakes;
        let applied = self.apply(
            &signature,
            &given(args),
            Bindings::starting_with(types, model.type_parameters.len()),
            None,
        );
        let model = ModelType { id, type_arguments: applied.type_arguments.clone() };
        let arguments = applied.by_position(signature.slots.len());
        let omitted = signature.slots.iter().zip(&arguments).filter(|(_, given)| given.is_none());
        for (slot, _) in omitted {
            if self.cx.mistakes == mistakes {
                self.require_fitting_default(&model, name, slot);
            }
        }
        ModelUse { model, arguments, span: name.span }
    }

    fn require_fitting_default(&mut self, model: &ModelType, name: ast::Name, slot: &Slot) {
        let Some((declared, &needs_all)) =
            slot.span.and_then(|span| Some((span, self.narrow_defaults.get(&span)?)))
        else {
            return;
        };
        let actual = &model.type_arguments;
        let defaults = self.default_type_arguments(model.id).into_iter().zip(actual.iter());
        let usual: Vec<_> = defaults
            .map(|(default, actual)| if is_unknown(&default) { actual.clone() } else { default })
            .collect();
        let (needed, offered) = (slot.ty.substitute(actual), slot.ty.substitute(&usual));
        if actual.iter().any(is_unknown) || needed == offered && (!needs_all || usual == **actual) {
            return;
        }
        let message =
            format!("`{}` needs the argument `{}` for this type of item", name.text, slot.name);
        self.report(
            Diagnostic::error("E0303", name.span, message)
                .label(declared, format!("its default fits only `{}`", self.show(&offered)))
                .help(format!("add `{} = ...`, of the type `{}`", slot.name, self.show(&needed))),
        );
    }
}
