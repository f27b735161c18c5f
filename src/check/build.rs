//! Shorthands for making IR.

use std::sync::Arc;

use crate::ir::{Action, Builtin, Expr, ExprKind, Header, Name, Query, Type, Value};
use crate::source::Span;
use crate::syntax::ast;

pub fn typed(kind: ExprKind, ty: Type, span: Span) -> Expr {
    Expr { kind, ty, span }
}

/// The placeholder for something whose mistake has been reported.
pub fn broken(span: Span) -> Expr {
    literal(Value::Unit, Type::Unknown, span)
}

pub fn literal(value: Value, ty: Type, span: Span) -> Expr {
    typed(ExprKind::Literal(value), ty, span)
}

pub fn unit(span: Span) -> Expr {
    literal(Value::Unit, Type::Unit, span)
}

pub fn builtin(builtin: Builtin, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    typed(ExprKind::Builtin(builtin, operands), ty, span)
}

pub fn query(query: Query, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    typed(ExprKind::Query(query, operands), ty, span)
}

pub fn action(action: Action, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    typed(ExprKind::Action(Box::new(action), operands), ty, span)
}

pub fn list_of(item: Type) -> Type {
    Type::List(Arc::new(item))
}

pub fn option_of(inner: Type) -> Type {
    Type::Option(Arc::new(inner))
}

pub fn header(name: ast::Name, doc: &ast::Doc) -> Header {
    Header { name: name.text, doc: doc.as_deref().map(Box::from), span: name.span }
}

pub fn reason(claim: &ast::Claim) -> Option<Name> {
    claim.reason.as_ref().map(|reason| Name::from(&reason.text))
}

/// "`a`, `b` and `c`", cut short if there are many.
pub fn listed<S: std::fmt::Display>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 8;
    let mut names = names.into_iter();
    let mut quoted: Vec<_> = names.by_ref().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if let more @ 1.. = names.count() {
        quoted.push(format!("{more} more"));
    }
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}

/// "no arguments", "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
