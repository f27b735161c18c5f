//! Constants that are given on the command line.

use super::Checker;
use super::build::{listed, literal};
use super::load::Loaded;
use super::resolve::items::{FileScope, Item, ItemEntry, Provenance};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    ConstId, EnumId, Expr, FunctionId, Header, Origin, Program, RecordId, Type, Value,
};
use crate::source::{Memory, Sources, Span};
use crate::syntax::{self, ast};

/// The constant of type `ty` that `text`, the value of a flag, stands for. A variant needs no
/// enum before it, and a text no quotes. The spans in the result point into `text`, which is in no
/// file, and an error has none.
pub fn constant(program: &Program, text: &str, ty: &Type) -> Result<Expr, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add("flag".into(), text.to_owned());
    let span = Span::new(file, 0..text.len());
    let parsed = syntax::parse_expr(text, file);
    if *ty == Type::Text && !matches!(parsed, Ok(ast::Expr { kind: ast::ExprKind::Text(_), .. })) {
        return Ok(literal(Value::Text(text.into()), Type::Text, span));
    }
    let (files, loaded) = (Memory::default(), Loaded::default());
    let mut checker = Checker::new(&mut sources, &files, &loaded);
    checker.program = program.clone();
    checker.items.set_scope(file, scope_of(program));
    if let Some(variant) = checker.bare_variant(ast::Name { text: text.trim().into(), span }, ty) {
        return Ok(literal(Value::Enum(variant), ty.clone(), span));
    }
    let placeless =
        |error| Diagnostic { span: None, labels: Box::default(), fixes: Box::default(), ..error };
    let source = parsed.map_err(placeless)?;
    let value = checker.expect(&source, ty);
    if checker.program.closures.len() > program.closures.len() {
        let error =
            Diagnostic::error("E0403", None, "a function cannot be written in place in a flag");
        return Err(error.help("declare it as a `fn` or a `const` in the file, and give its name"));
    }

    match (checker.sink.first_error().cloned(), ty) {
        (None, _) => Ok(value),
        (Some(error), Type::Enum(id)) => {
            let variants = listed(program[*id].variants.iter().map(|variant| variant.name));
            Err(placeless(error.help(format!("`{}` has {variants}", program[*id].header.name))))
        }
        (Some(error), _) => Err(placeless(error)),
    }
}

/// Every item of `program` that a constant can mention; those of the root file come first.
fn scope_of(program: &Program) -> FileScope {
    let mut scope = FileScope::default();
    let mut enter = |header: &Header, origin: Origin, item: Item| {
        if origin == Origin::Root || !scope.names.contains_key(&header.name) {
            scope.names.insert(
                header.name,
                ItemEntry { item, span: header.span, via: Provenance::Declaration },
            );
        }
    };
    (0..)
        .zip(&program.records)
        .for_each(|(id, it)| enter(&it.header, it.origin, Item::Record(RecordId(id))));
    (0..)
        .zip(&program.enums)
        .for_each(|(id, it)| enter(&it.header, it.origin, Item::Enum(EnumId(id))));
    (0..)
        .zip(&program.consts)
        .for_each(|(id, it)| enter(&it.header, it.origin, Item::Const(ConstId(id))));
    (0..)
        .zip(&program.functions)
        .for_each(|(id, it)| enter(&it.header, it.origin, Item::Function(FunctionId(id))));
    scope
}
