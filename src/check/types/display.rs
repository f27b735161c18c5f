//! Types in messages.

use super::inner_types;
use crate::check::Checker;
use crate::ir::{Program, Type};
use crate::syntax::ast;

/// Prints types.
#[derive(Clone, Copy)]
pub struct TypePrinter<'c> {
    program: &'c Program,
    /// The type parameters in scope, for their names.
    generics: &'c [ast::TypeParam],
}

impl<'c> TypePrinter<'c> {
    pub fn new(program: &'c Program, generics: &'c [ast::TypeParam]) -> Self {
        Self { program, generics }
    }

    /// `ty` as a user would write it.
    pub fn show(&self, ty: &Type) -> String {
        let applied = |name: &str| {
            let arguments: Vec<_> = inner_types(ty).map(|inner| self.show(inner)).collect();
            if arguments.is_empty() {
                name.to_owned()
            } else {
                format!("{name}<{}>", arguments.join(", "))
            }
        };
        match ty {
            Type::Unit => "signal".to_owned(),
            Type::Bool => applied("bool"),
            Type::Int => applied("int"),
            Type::Real => applied("real"),
            Type::Text => applied("text"),
            Type::Dist => applied("dist"),
            Type::Task => applied("task"),
            Type::List(_) => applied("list"),
            Type::Map(..) => applied("map"),
            Type::Option(_) => applied("option"),
            Type::Enum(id) => applied(&self.program[*id].header.name),
            Type::Record(id, _) => applied(&self.program[*id].header.name),
            Type::Part(None) => applied("handle"),
            Type::Part(Some(model)) => {
                format!("handle<{}>", applied(&self.program[model.id].header.name))
            }
            Type::Saved(model) => {
                format!("model<{}>", applied(&self.program[model.id].header.name))
            }
            Type::Function(parameters, result) => {
                let parameters: Vec<_> = parameters.iter().map(|ty| self.show(ty)).collect();
                let arrow = if **result == Type::Unit {
                    String::new()
                } else {
                    format!(" -> {}", self.show(result))
                };
                format!("fn({}){arrow}", parameters.join(", "))
            }
            Type::Parameter(position) => applied(
                self.generics.get(*position as usize).map_or("T", |generic| &generic.name.text),
            ),
            Type::Never | Type::Unknown => applied("_"),
        }
    }

    /// `ty` within a sentence.
    pub fn describe(&self, ty: &Type) -> String {
        match ty {
            Type::Unit => "no value".to_owned(),
            _ => format!("`{}`", self.show(ty)),
        }
    }
}

impl Checker<'_> {
    /// [`TypePrinter::show`], in the current context.
    pub fn show(&self, ty: &Type) -> String {
        TypePrinter::new(&self.program, self.cx.generics).show(ty)
    }

    /// [`TypePrinter::describe`], in the current context.
    pub fn describe(&self, ty: &Type) -> String {
        TypePrinter::new(&self.program, self.cx.generics).describe(ty)
    }
}
