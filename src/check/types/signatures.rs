//! The passes over items: their signatures, their defaults, and their bodies.

use super::coerce::fits;
use crate::check::Checker;
use crate::check::build::{broken, header};
use crate::check::context::{Binder, Context, Stage};
use crate::check::resolve::declarations::{DeclKind, UNKNOWN_MODEL};
use crate::check::resolve::items::{Item, generics_of};
use crate::diagnostic::Diagnostic;
use crate::ir::{ConstId, Expr, Field, Function, ModelId, Type, TypeParameter};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind};

impl<'a> Checker<'a> {
    /// Runs `check` on each item, in a context that knows its type parameters.
    fn each_item(&mut self, mut check: impl FnMut(&mut Self, Item, &'a ast::Item)) {
        for position in 0..self.items.all().len() {
            if self.budget.is_exhausted() {
                break;
            }
            let (item, source) = self.items.all()[position];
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
        self.sink.require_distinct(generics.iter().map(|generic| generic.name));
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
        self.sink.require_distinct(fields.iter().map(|field| field.name));
        for field in fields {
            if let Some(value) = &field.default {
                self.defaults.declare(field.name.span, value, self.cx.generics);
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
            self.decls.scope(model).source.params.iter().map(|field| self.field(field)).collect();
        self.model_mut(model).arguments = arguments;
        let mut uses = Vec::new();
        for decl in self.decls.of_model(model) {
            match self.decls[decl].kind {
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
                    kind.model_ref()
                        .map(|source| self.items.model_of(source).unwrap_or(UNKNOWN_MODEL)),
                ),
            }
        }
        uses.sort();
        uses.dedup();
        self.decls.set_uses(model, uses);
    }

    fn method_signature(&mut self, source: &'a ast::Function) -> (Vec<Field>, Type) {
        let Some(generic) = source.type_params.first() else { return self.signature(source) };
        let message = "a `fn` or a `process` inside a model cannot have type parameters of its own";
        let error = Diagnostic::error("E0304", generic.name.span, message);
        self.sink
            .report(error.help("use those of the model, or move the function to the top level"));
        self.silently(Context::default(), |this| this.signature(source))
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

    pub fn check_bodies(&mut self) {
        let mut tables = Vec::new();
        self.each_item(|this, item, source| {
            this.cx.dependent = source.name().map(|name| name.span);
            match (item, &source.kind) {
                (Item::Const(id), ItemKind::Const(binding)) => this.constant(id, binding),
                (Item::Const(id), ItemKind::Data { ty, path, settings, .. }) => {
                    tables.extend(this.table(id, ty.span, path, settings));
                }
                (Item::Function(id), ItemKind::Fn(source)) => {
                    this.cx.stage = Stage::Function;
                    let body = this.function_body(&this.program[id].clone(), source);
                    this.program.functions[id.0 as usize].body = body;
                }
                (Item::Model(id), _) => this.check_model(id),
                _ => {}
            }
        });
        self.finish_tables(tables);
    }

    fn constant(&mut self, id: ConstId, binding: &ast::Binding) {
        let told = self.const_type(id);
        let value = self.bound_value(binding);
        self.inferences.confirm(binding.name, &told, &value.ty);
        let constant = &mut self.program.consts[id.0 as usize];
        (constant.ty, constant.value) = (told, value);
    }

    pub fn function_body(&mut self, signature: &Function, source: &ast::Function) -> Expr {
        for (parameter, field) in source.params.iter().zip(&signature.parameters) {
            self.bind(parameter.name, field.ty.clone(), Binder::Parameter, None);
        }
        source.params.iter().for_each(|parameter| self.watch(parameter.name, "argument"));
        let (result, stated) = (&signature.result, source.result.as_ref().map(|ty| ty.span));
        self.cx.result = Some((result.clone(), stated));
        let body = self.block(&source.body, Some(result));
        if body.ty == Type::Unit && !fits(&Type::Unit, result) {
            return self.sink.fail(self.missing_result(source, result));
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
