//! Resolves types as they are written.

use std::sync::Arc;

use super::mentions;
use crate::check::Checker;
use crate::check::budget::NAMES_PER_STEP;
use crate::check::build::{counted, list_of, option_of};
use crate::check::hints::suggest::NameKind;
use crate::check::resolve::items::{Item, ItemEntry, wrong_kind};
use crate::diagnostic::Diagnostic;
use crate::ir::{ModelId, ModelType, Type};
use crate::source::Span;
use crate::syntax::ast::{self, TypeKind};

/// The built-in types, each with the number of its type arguments and an example.
pub const BUILT_IN_TYPES: [(&str, usize, &str); 11] = [
    ("int", 0, "int"),
    ("real", 0, "real"),
    ("bool", 0, "bool"),
    ("text", 0, "text"),
    ("dist", 0, "dist"),
    ("task", 0, "task"),
    ("list", 1, "list<int>"),
    ("option", 1, "option<int>"),
    ("map", 2, "map<text, int>"),
    ("handle", 1, "handle<Worker>"),
    ("model", 1, "model<Worker>"),
];

/// The most names in one type. A chain of declarations could otherwise double a type at each link.
const MAX_TYPE_SIZE: usize = 200;

impl<'a> Checker<'a> {
    pub fn ty(&mut self, source: &ast::Type) -> Type {
        let ty = match &source.kind {
            _ if !self.budget.spend(self.cx.generics.len() / NAMES_PER_STEP, source.span) => {
                Type::Unknown
            }
            TypeKind::Error => Type::Unknown,
            TypeKind::Named { name, args } => self.named_type(*name, args, source.span),
            TypeKind::Fn { params, result } => {
                let parameters = params.iter().map(|parameter| self.ty(parameter)).collect();
                Type::Function(
                    parameters,
                    Arc::new(result.as_ref().map_or(Type::Unit, |ty| self.ty(ty))),
                )
            }
        };
        self.bounded(ty, source.span)
    }

    /// Resolves the type of `name`, whose declaration ends with `last`.
    pub fn stated_type(&mut self, name: ast::Name, source: &ast::Type, last: Span) -> Type {
        let ty = self.ty(source);
        if !self.sink.is_muted() {
            self.sink.evidence().add_annotation(name, ty.clone(), source.span, last);
        }
        ty
    }

    /// `ty`, unless it is too large.
    pub fn bounded(&mut self, ty: Type, span: Span) -> Type {
        let mut size = 0;
        let too_large = mentions(&ty, &mut |_| {
            size += 1;
            size > MAX_TYPE_SIZE
        });
        if !too_large {
            return ty;
        }
        let message = format!("this type has more than {MAX_TYPE_SIZE} parts, which is the limit");
        let error = Diagnostic::error("E0307", span, message);
        self.sink.fail(error.help("declare a record for a part of it")).ty
    }

    fn named_type(&mut self, name: ast::Name, args: &[ast::Type], span: Span) -> Type {
        if let Some(position) = self.cx.generics.iter().position(|each| each.name.text == name.text)
        {
            self.refer(name.span, self.cx.generics[position].name.span);
            self.type_argument_count(name, args.len(), 0, span);
            return Type::Parameter(position as u32).substitute(&self.cx.type_arguments);
        }
        let built_in = BUILT_IN_TYPES.iter().find(|(word, ..)| name.text == *word);
        let is_value = |entry: ItemEntry| matches!(entry.item, Item::Const(_) | Item::Function(_));
        if let Some(&(_, count, example)) =
            built_in.filter(|_| self.items.peek(name).is_none_or(is_value))
        {
            if args.len() == count {
                return self.built_in_type(&name.text, args).unwrap_or(Type::Unknown);
            }
            let message = format!("`{}` takes {}", name.text, counted(count, "type argument"));
            let error = Diagnostic::error("E0304", span, message);
            return self.sink.fail(error.help(format!("write it like `{example}`"))).ty;
        }
        match self.item(name) {
            Some(entry) => self.declared_type(name, entry, args, span),
            None => self.unknown_name(name, NameKind::Type).ty,
        }
    }

    fn built_in_type(&mut self, word: &str, args: &[ast::Type]) -> Option<Type> {
        Some(match word {
            "int" => Type::Int,
            "real" => Type::Real,
            "bool" => Type::Bool,
            "text" => Type::Text,
            "dist" => Type::Dist,
            "task" => Type::Task,
            "list" => list_of(self.ty(&args[0])),
            "option" => option_of(self.ty(&args[0])),
            "map" => Type::Map(Arc::new(self.ty(&args[0])), Arc::new(self.ty(&args[1]))),
            "handle" => Type::Part(Some(self.model_type(&args[0])?)),
            _ => Type::Saved(self.model_type(&args[0])?),
        })
    }

    fn declared_type(
        &mut self,
        name: ast::Name,
        entry: ItemEntry,
        args: &[ast::Type],
        span: Span,
    ) -> Type {
        match entry.item {
            Item::Enum(id) => {
                self.type_argument_count(name, args.len(), 0, span);
                Type::Enum(id)
            }
            Item::Record(id) => {
                let count = self.program[id].type_parameters.len();
                Type::Record(id, self.type_arguments(name, entry.span, count, args, span))
            }
            Item::Alias => {
                let item = self.items.source_at(entry.span).map(|item| &item.kind);
                let Some(ast::ItemKind::Alias { type_params, ty, .. }) = item else {
                    return Type::Unknown;
                };
                let arguments =
                    self.type_arguments(name, entry.span, type_params.len(), args, span);
                self.resolve_once(ty, type_params, name).substitute(&arguments)
            }
            Item::Broken => Type::Unknown,
            Item::Model(_) => {
                let help =
                    format!("the handle of such a part has the type `handle<{}>`", name.text);
                self.sink.fail(wrong_kind(name, entry, "a type").help(help)).ty
            }
            Item::Const(_) | Item::Function(_) => {
                self.sink.fail(wrong_kind(name, entry, "a type")).ty
            }
        }
    }

    pub fn type_argument_count(&mut self, name: ast::Name, given: usize, most: usize, span: Span) {
        if given > most {
            let takes = counted(most, "type argument");
            let message = format!("`{}` takes {takes}, but has {given}", name.text);
            self.sink.report(Diagnostic::error("E0304", span, message));
        }
    }

    /// The `count` type arguments of the item declared at `item`: those given, then defaults.
    fn type_arguments(
        &mut self,
        name: ast::Name,
        item: Span,
        count: usize,
        given: &[ast::Type],
        span: Span,
    ) -> Arc<[Type]> {
        self.type_argument_count(name, given.len(), count, span);
        let generics = self.items.generics_at(item);
        let mut arguments: Vec<_> = given.iter().take(count).map(|ty| self.ty(ty)).collect();
        for position in arguments.len()..count {
            let default = generics.get(position).and_then(|generic| generic.default.as_ref());
            let Some(default) = default else {
                let message = format!("`{}` needs {}", name.text, counted(count, "type argument"));
                let example = vec!["int"; count].join(", ");
                let help = format!("write it like `{}<{example}>`", name.text);
                self.sink.report(Diagnostic::error("E0304", span, message).help(help));
                arguments.resize(count, Type::Unknown);
                break;
            };
            let ty = self.resolve_once(default, &generics[..position], name);
            arguments.push(ty.substitute(&arguments));
        }
        self.instantiate(item, &arguments, span);
        arguments.into()
    }

    /// Notes which of the enclosing type parameters are passed to the item declared at `item`.
    pub fn instantiate(&mut self, item: Span, arguments: &[Type], at: Span) {
        let steps = (1 + self.cx.generics.len()).saturating_mul(arguments.len());
        if !self.budget.spend(steps, at)
            || self.sink.is_muted()
            || !self.cx.type_arguments.is_empty()
        {
            return;
        }
        for (position, from) in self.cx.generics.iter().enumerate() {
            let parameter = Type::Parameter(position as u32);
            for (to, argument) in self.items.generics_at(item).iter().zip(arguments) {
                if mentions(argument, &mut |ty| *ty == parameter) {
                    let grows = (*argument != parameter).then_some(at);
                    self.dependencies.add_instantiation(from.name.span, to.name.span, grows);
                }
            }
        }
    }

    fn model_type(&mut self, source: &ast::Type) -> Option<ModelType> {
        let TypeKind::Named { name, args } = &source.kind else {
            let error = Diagnostic::error("E0205", source.span, "the name of a model belongs here");
            return if source.kind == TypeKind::Error { None } else { self.sink.refuse(error) };
        };
        self.written_model(*name, args, source.span)
    }

    /// A model whose type arguments are written or take their defaults.
    pub fn written_model(
        &mut self,
        name: ast::Name,
        args: &[ast::Type],
        span: Span,
    ) -> Option<ModelType> {
        let id = self.model_named(name)?;
        let (item, count) = (self.program[id].header.span, self.program[id].type_parameters.len());
        Some(ModelType { id, type_arguments: self.type_arguments(name, item, count, args, span) })
    }

    pub fn model_named(&mut self, name: ast::Name) -> Option<ModelId> {
        match self.item(name) {
            Some(ItemEntry { item: Item::Model(id), .. }) => return Some(id),
            Some(ItemEntry { item: Item::Broken, .. }) => {}
            Some(entry) => {
                let help = "a part is an `atomic`, an `entity`, a `net` or an `extern`; a value is declared with `var`, `let` or `attr`";
                self.sink.report(wrong_kind(name, entry, "a model").help(help));
            }
            None => drop(self.unknown_name(name, NameKind::Model)),
        }
        None
    }
}
