//! The types that items state, their defaults, and the bodies of constants and functions.

use super::Checker;
use super::build::{broken, header};
use super::coerce::fits;
use super::context::{Binder, Context, Stage};
use super::items::{Item, generics_of};
use super::members::DeclKind;
use super::totals::UNKNOWN_MODEL;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    ConstId, Expr, ExprKind, Field, Function, ModelId, ModelType, Type, TypeParameter,
};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind};

/// The default of a record's field or a function's parameter, which each use writes out.
#[derive(Clone, Copy)]
pub struct DefaultValue<'a> {
    pub value: &'a ast::Expr,
    pub generics: &'a [ast::TypeParam],
}

impl<'a> Checker<'a> {
    /// Runs `check` on each item, in a context that knows its type parameters.
    fn each_item(&mut self, mut check: impl FnMut(&mut Self, Item, &'a ast::Item)) {
        for position in 0..self.items.len() {
            if self.work.is_spent() {
                break;
            }
            let (item, source) = self.items[position];
            self.within(Context::generic(generics_of(source)), |this| check(this, item, source));
        }
    }

    pub fn resolve_signatures(&mut self) {
        self.each_item(|this, item, source| {
            let type_parameters = this.type_parameters();
            match (item, &source.kind) {
                (Item::Record(id), ItemKind::Record { fields, .. }) => {
                    let fields = this.fields(fields);
                    let record = &mut this.program.records[id.0 as usize];
                    (record.type_parameters, record.fields) = (type_parameters, fields);
                }
                (Item::Function(id), ItemKind::Fn(source)) => {
                    let signature = this.signature(source);
                    let function = &mut this.program.functions[id.0 as usize];
                    (function.parameters, function.result) = signature;
                    function.type_parameters = type_parameters;
                }
                (Item::Model(id), _) => {
                    this.model_mut(id).type_parameters = type_parameters;
                    this.model_signature(id);
                }
                (Item::Const(id), ItemKind::Data { ty, .. }) => {
                    this.program.consts[id.0 as usize].ty = this.ty(ty);
                }
                (_, ItemKind::Alias { name, type_params, ty }) => {
                    drop(this.resolve_once(ty, type_params, *name))
                }
                _ => {}
            }
        });
    }

    fn type_parameters(&mut self) -> Vec<TypeParameter> {
        let generics = self.cx.generics;
        self.require_distinct(generics.iter().map(|generic| generic.name));
        let resolve = |(position, generic): (usize, &ast::TypeParam)| {
            let default = generic.default.as_ref();
            let default =
                default.map(|ty| self.resolve_once(ty, &generics[..position], generic.name));
            TypeParameter { name: generic.name.text, default }
        };
        generics.iter().enumerate().map(resolve).collect()
    }

    /// A field whose default, if any, is a placeholder.
    fn field(&mut self, source: &ast::Field) -> Field {
        let default = source.default.as_ref().map(|default| broken(default.span));
        Field {
            header: header(source.name, &source.doc),
            ty: self.stated_type(source.name, &source.ty, source.span),
            default,
        }
    }

    fn fields(&mut self, fields: &'a [ast::Field]) -> Vec<Field> {
        self.require_distinct(fields.iter().map(|field| field.name));
        for field in fields {
            if let Some(value) = &field.default {
                self.defaults
                    .insert(field.name.span, DefaultValue { value, generics: self.cx.generics });
            }
        }
        fields.iter().map(|field| self.field(field)).collect()
    }

    fn signature(&mut self, source: &'a ast::Function) -> (Vec<Field>, Type) {
        (self.fields(&source.params), self.stated_or_unit(source.name, source.result.as_ref()))
    }

    fn stated_or_unit(&mut self, name: ast::Name, source: Option<&ast::Type>) -> Type {
        source.map_or(Type::Unit, |source| self.stated_type(name, source, source.span))
    }

    fn model_signature(&mut self, model: ModelId) {
        let arguments =
            self.scope(model).source.params.iter().map(|field| self.field(field)).collect();
        self.model_mut(model).arguments = arguments;
        let mut uses = Vec::new();
        for decl in self.decls_of(model) {
            match self[decl].kind {
                DeclKind::Port(id, source) => {
                    let back = source.back.as_ref().map(|back| &back.ty);
                    for (offset, ty) in [&source.ty].into_iter().chain(back).enumerate() {
                        self.model_mut(model).ports[id.0 as usize + offset].ty =
                            self.stated_or_unit(source.name, ty.as_ref());
                    }
                }
                DeclKind::Method(id, source) => {
                    let signature = self.method_signature(source);
                    let function = &mut self.model_mut(model).methods[id.0 as usize].function;
                    (function.parameters, function.result) = signature;
                }
                kind => uses.extend(
                    kind.model_ref().map(|source| self.model_of(source).unwrap_or(UNKNOWN_MODEL)),
                ),
            }
        }
        uses.sort();
        uses.dedup();
        self.models[model.0 as usize].uses = uses;
    }

    fn method_signature(&mut self, source: &'a ast::Function) -> (Vec<Field>, Type) {
        let Some(generic) = source.type_params.first() else { return self.signature(source) };
        let message = "a `fn` inside a model cannot have type parameters of its own";
        let error = Diagnostic::error("E0304", generic.name.span, message);
        self.report(error.help("use those of the model, or move the function to the top level"));
        self.within(Context { muted: true, ..Context::default() }, |this| this.signature(source))
    }

    pub fn check_defaults(&mut self) {
        self.each_item(|this, item, _| match item {
            Item::Record(id) => {
                let fields = this.with_defaults(this.program[id].fields.clone());
                this.program.records[id.0 as usize].fields = fields;
            }
            Item::Function(id) => {
                let parameters = this.with_defaults(this.program[id].parameters.clone());
                this.program.functions[id.0 as usize].parameters = parameters;
            }
            Item::Model(id) => this.argument_defaults(id),
            _ => {}
        });
    }

    pub fn with_defaults(&mut self, mut fields: Vec<Field>) -> Vec<Field> {
        for field in &mut fields {
            if let Some(&DefaultValue { value, generics }) = self.defaults.get(&field.header.span) {
                let why = Some(field.header.span);
                let check = |this: &mut Self| this.expect_because(value, &field.ty, why);
                field.default = Some(self.within(Context::generic(generics), check));
            }
        }
        fields
    }

    /// A default that does not fit every type argument may still fit the default ones.
    fn argument_defaults(&mut self, id: ModelId) {
        let defaults = self.default_type_arguments(id).into_iter().enumerate();
        let or_opaque = |(position, ty)| {
            if ty == Type::Unknown { Type::Parameter(position as u32) } else { ty }
        };
        let usual = ModelType { id, type_arguments: defaults.map(or_opaque).collect() };
        for (position, source) in self.scope(id).source.params.iter().enumerate() {
            let Some(value) = &source.default else { continue };
            let ty = self.program[id].arguments[position].ty.clone();
            let context = |this: &Self| this.model_context(id, Stage::Default(position as u32));
            let is_narrow = !usual.type_arguments.is_empty()
                && self.within(Context { muted: true, ..context(self) }, |this| {
                    this.expect(value, &ty);
                    this.cx.mistakes > 0
                });
            let mut context = context(self);
            if is_narrow {
                (context.this, context.type_arguments) =
                    (Some(usual.clone()), usual.type_arguments.clone());
            }
            let ty = ty.substitute(&context.type_arguments);
            let default =
                self.within(context, |this| this.expect_because(value, &ty, Some(source.ty.span)));
            if is_narrow && default.ty != Type::Unknown {
                let reads_others =
                    default.any(&mut |expr| matches!(expr.kind, ExprKind::Argument(_)));
                self.narrow_defaults.insert(source.name.span, reads_others);
            }
            self.model_mut(id).arguments[position].default = Some(default);
        }
    }

    pub fn check_bodies(&mut self) {
        self.each_item(|this, item, source| {
            this.cx.dependent = source.name().map(|name| name.span);
            match (item, &source.kind) {
                (Item::Const(id), ItemKind::Const(binding)) => this.constant(id, binding),
                (Item::Const(id), ItemKind::Data { ty, path, .. }) => this.table(id, ty.span, path),
                (Item::Function(id), ItemKind::Fn(source)) => {
                    this.cx.stage = Stage::Function;
                    let body = this.function_body(&this.program[id].clone(), source);
                    this.program.functions[id.0 as usize].body = body;
                }
                (Item::Model(id), _) => this.check_model(id),
                _ => {}
            }
        });
    }

    fn constant(&mut self, id: ConstId, binding: &ast::Binding) {
        let told = self.const_type(id);
        let value = self.bound_value(binding);
        self.confirm(binding.name, &told, &value.ty);
        let constant = &mut self.program.consts[id.0 as usize];
        (constant.ty, constant.value) = (told, value);
    }

    pub fn function_body(&mut self, signature: &Function, source: &ast::Function) -> Expr {
        for (parameter, field) in source.params.iter().zip(&signature.parameters) {
            self.bind(parameter.name, field.ty.clone(), Binder::Parameter, None);
        }
        self.watch_parameters(source);
        let (result, stated) = (&signature.result, source.result.as_ref().map(|ty| ty.span));
        self.cx.result = Some((result.clone(), stated));
        let body = self.block(&source.body, Some(result));
        if body.ty == Type::Unit && !fits(&Type::Unit, result) {
            return self.fail(self.missing_result(source, result));
        }
        self.coerce(body, result, stated)
    }

    fn missing_result(&self, source: &ast::Function, result: &Type) -> Diagnostic {
        let last = source.body.stmts.last();
        let end = Span { start: source.body.span.end.saturating_sub(1), ..source.body.span };
        let message =
            format!("`{}` ends without giving its `{}`", source.name.text, self.show(result));
        let (span, help) = match last {
            Some(last @ ast::Stmt { kind: ast::StmtKind::Expr(_), .. }) => {
                (last.span, "the last expression is the result only if no `;` follows it")
            }
            _ => (end, "end it with the value, or with `return value;`"),
        };
        let stated = source.result.as_ref().map_or(source.name.span, |ty| ty.span);
        Diagnostic::error("E0301", span, message).label(stated, "promised here").help(help)
    }
}
