//! Calls of the user's functions, record literals, and models with their arguments.

use crate::check::Checker;
use crate::check::build::{broken, typed};
use crate::check::hints::suggest::NameKind;
use crate::check::resolve::declarations::{DeclId, DeclKind, Namespace};
use crate::check::resolve::items::{Item, ItemEntry, wrong_kind};
use crate::check::types::arguments::{GivenArgument, Signature, Substitution, given};
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Callee, Expr, ExprKind, FunctionId, MethodId, ModelId, ModelType, ModelUse, REST, Type,
};
use crate::source::Span;
use crate::syntax::ast;

fn ordered(mut values: Vec<(usize, Expr)>) -> Vec<Expr> {
    values.sort_by_key(|(position, _)| *position);
    values.into_iter().map(|(_, value)| value).collect()
}

impl Checker<'_> {
    /// `name(args)`. A value that is no function does not hide a function of that name, so a model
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
        let item = self.items.peek(name).map(|entry| entry.item);
        let value_type = match (
            self.cx.locals.get(name.text),
            own.map(|decl| (decl, self.decls[decl].kind)),
            item,
        ) {
            (Some(variable), ..) => Some(variable.ty.clone()),
            (_, Some((_, DeclKind::Method(..))), _) => None,
            (_, Some((decl, _)), _) => Some(self.decl_type(decl)),
            (.., Some(Item::Const(id))) => Some(self.const_type(id)),
            _ => None,
        };
        if !matches!(value_type, Some(Type::Function(..))) {
            let is_method =
                own.is_some_and(|decl| matches!(self.decls[decl].kind, DeclKind::Method(..)));
            let called = match item {
                _ if is_method && !self.cx.stage.is_experiment() => {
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
            self.check_and_discard(
                values.filter(|value| !matches!(value.kind, ast::ExprKind::Name(_))),
            );
            let misplaced = self.misplaced_word(name);
            return misplaced.unwrap_or_else(|| self.unknown_name(name, NameKind::Function));
        };
        let error = wrong_kind(name, entry, "a function");
        match entry.item {
            Item::Broken => broken(name.span),
            Item::Record(_) => self.sink.fail(
                error.help(format!("a record is written `{} {{ field: value }}`", name.text)),
            ),
            _ => self.sink.fail(error),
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
                self.sink.report(if is_indexed {
                    error.help("an index stands in square brackets")
                } else {
                    error
                });
            }
            self.check_and_discard(args.iter().map(|arg| &arg.value));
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
        let substitution = Substitution::new(signature.type_parameters.len());
        let applied =
            self.apply(&signature, &given(args), substitution, hint.map(|hint| (&result, hint)));
        let types = applied.type_arguments.clone();
        let arguments =
            ordered(self.fill_in_defaults(applied, |program| &program[id].parameters, span));
        typed(
            ExprKind::Call(Callee::Function(id, (*types).into()), arguments),
            result.substitute(&types),
            span,
        )
    }

    fn call_method(&mut self, name: ast::Name, args: &[ast::Arg], span: Span) -> Expr {
        let Some((decl, id)) = self.own_method(name) else { return broken(span) };
        if self.is_process(decl) {
            self.require_caller_is_process(name, span);
        } else if self.cx.in_place.is_some_and(|function| function.is_kept) {
            self.sink.report(super::closures::calls_method(name));
        } else {
            if self.cx.in_place.is_some() && !self.sink.is_muted() {
                self.effects.key_calls.push((id, name));
            }
            self.effects.note_call(id, self.cx.stage, name, &mut self.sink);
        }
        let model = self.decls[decl].site.model;
        let arguments = self.method_arguments(model, id, name, args, span);
        let result = self.program[model][id].function.result.clone();
        typed(ExprKind::Call(Callee::Method(id), arguments), result, span)
    }

    /// The `fn` or `process` of this model that `name` stands for.
    pub fn own_method(&mut self, name: ast::Name) -> Option<(DeclId, MethodId)> {
        let found = self.find(&self.cx.this_part(name.span)?, name, Namespace::Members)?;
        let decl = self.sole_declaration(name, &found)?;
        if let DeclKind::Method(id, _) = self.decls[decl].kind { Some((decl, id)) } else { None }
    }

    pub fn method_arguments(
        &mut self,
        model: ModelId,
        id: MethodId,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Vec<Expr> {
        let function = &self.program[model][id].function;
        let signature = Signature::new(name, function.header.span, &[], &function.parameters);
        let applied = self.apply(&signature, &given(args), Substitution::new(0), None);
        ordered(self.fill_in_defaults(
            applied,
            |program| &program[model][id].function.parameters,
            span,
        ))
    }

    pub fn record(
        &mut self,
        name: ast::Name,
        fields: &[(ast::Name, ast::Expr)],
        rest: Option<&ast::Expr>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let found = match self.item(name) {
            Some(ItemEntry { item: Item::Record(id), .. }) => Ok((id, [].into())),
            Some(ItemEntry { item: Item::Broken, .. }) => Err(broken(span)),
            Some(entry) => match self.aliased(name, entry) {
                Type::Record(id, arguments) => Ok((id, arguments)),
                Type::Unknown => Err(broken(span)),
                _ => Err(self.sink.fail(wrong_kind(name, entry, "a record"))),
            },
            None => Err(self.unknown_name(name, NameKind::Type)),
        };
        let Ok((id, mut known)) = found else {
            self.check_and_discard(fields.iter().map(|(_, value)| value).chain(rest));
            return broken(span);
        };
        let rest = rest.map(|source| {
            let value = self.expr(source, hint.filter(|hint| **hint != Type::Unit));
            match &value.ty {
                Type::Record(other, arguments) if *other == id && known.is_empty() => {
                    known = arguments.clone()
                }
                _ if known.len() < self.program[id].type_parameters.len() => {
                    if !is_unknown(&value.ty) {
                        let message = format!(
                            "expected a `{}` after `..`, found {}",
                            name.text,
                            self.describe(&value.ty)
                        );
                        self.sink.report(Diagnostic::error("E0301", value.span, message));
                    }
                    known = vec![Type::Unknown; self.program[id].type_parameters.len()].into();
                    return broken(value.span);
                }
                _ => {}
            }
            self.coerce(value, &Type::Record(id, known.clone()), Some(name.span))
        });
        let record = &self.program[id];
        let count = record.type_parameters.len();
        let mut signature = Signature {
            noun: "field",
            ..Signature::new(name, record.header.span, &record.type_parameters, &record.fields)
        };
        signature.slots.iter_mut().for_each(|slot| slot.optional |= rest.is_some());
        let pattern = Type::Record(id, (0..count as u32).map(Type::Parameter).collect());
        let hint = hint.filter(|hint| matches!(hint, Type::Record(other, _) if *other == id));
        let args: Vec<_> =
            fields.iter().map(|(name, value)| GivenArgument { name: Some(*name), value }).collect();
        let applied = self.apply(
            &signature,
            &args,
            Substitution::starting_with(&known, count),
            hint.map(|hint| (&pattern, hint)),
        );
        let ty = Type::Record(id, applied.type_arguments.clone());
        let values = if rest.is_some() {
            applied.values
        } else {
            self.fill_in_defaults(applied, |program| &program[id].fields, span)
        };
        let values = values.into_iter().map(|(position, value)| (position as u32, value));
        typed(ExprKind::Record(values.chain(rest.map(|rest| (REST, rest))).collect()), ty, span)
    }

    /// `Server<Order>(service = 2.0)`.
    pub fn model_use(&mut self, source: &ast::ModelRef) -> Option<ModelUse> {
        self.model_use_with(source, false)
    }

    /// With `open`, arguments may be left out even if they have no default.
    pub fn model_use_with(&mut self, source: &ast::ModelRef, open: bool) -> Option<ModelUse> {
        let written: Vec<_> = source.type_args.iter().map(|ty| self.ty(ty)).collect();
        let Some(id) = self.model_named(source.name) else {
            self.check_and_discard(source.args.iter().map(|arg| &arg.value));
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
        let errors = self.sink.error_count();
        let applied = self.apply(
            &signature,
            &given(args),
            Substitution::starting_with(types, model.type_parameters.len()),
            None,
        );
        let model = ModelType { id, type_arguments: applied.type_arguments.clone() };
        let arguments = applied.by_position(signature.slots.len());
        let omitted = signature.slots.iter().zip(&arguments).filter(|(_, given)| given.is_none());
        for (slot, _) in omitted {
            if self.sink.error_count() == errors {
                self.require_fitting_default(&model, name, slot);
            }
        }
        ModelUse { model, arguments, span: name.span }
    }
}
