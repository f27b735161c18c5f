//! Coercion: which types fit which, and the implicit conversions between them.

use std::fmt::Display;
use std::sync::Arc;

use super::{is_number, is_open, is_unknown};
use crate::check::Checker;
use crate::check::build::{broken, list_of, option_of, typed};
use crate::diagnostic::Diagnostic;
use crate::ir::{Arm, Builtin, Expr, ExprKind, Type, Value};
use crate::source::Span;
use crate::syntax::ast;

/// The least upper bound: the narrowest type that holds the values of both.
pub fn join(a: &Type, b: &Type) -> Option<Type> {
    Some(match (a, b) {
        _ if a == b => a.clone(),
        (Type::Never, other) | (other, Type::Never) => other.clone(),
        (Type::Int, Type::Real) | (Type::Real, Type::Int) => Type::Real,
        (Type::Dist, Type::Int | Type::Real) | (Type::Int | Type::Real, Type::Dist) => Type::Dist,
        (Type::Part(_), Type::Part(_)) => Type::Part(None),
        (Type::List(a), Type::List(b)) => list_of(join(a, b)?),
        (Type::Option(a), Type::Option(b)) => option_of(join(a, b)?),
        (Type::Map(a, x), Type::Map(b, y)) => {
            Type::Map(Arc::new(join(a, b)?), Arc::new(join(x, y)?))
        }
        _ if is_unknown(a) || is_unknown(b) => Type::Unknown,
        _ => return None,
    })
}

/// Whether a `from` coerces to a `to`.
pub fn fits(from: &Type, to: &Type) -> bool {
    from == to || is_unknown(from) || is_unknown(to) || join(from, to).as_ref() == Some(to)
}

/// `expr`, whose type [`fits`] `to`, with exactly that type. Literals and branches are converted
/// where they stand, so that `[]` and `none` never have to exist without a type.
pub fn convert(expr: Expr, to: &Type) -> Expr {
    if expr.ty == *to || expr.ty == Type::Never {
        return expr;
    }
    let Expr { kind, ty, span } = expr;
    let all =
        |items: Vec<Expr>, to: &Type| items.into_iter().map(|item| convert(item, to)).collect();
    let boxed = |branch: Box<Expr>| Box::new(convert(*branch, to));
    let kind = match (kind, to) {
        (ExprKind::Literal(Value::Int(value)), Type::Real) => {
            ExprKind::Literal(Value::Real(value as f64))
        }
        (none @ ExprKind::Literal(Value::Option(None)), _) => none,
        (ExprKind::List(items), Type::List(item)) => ExprKind::List(all(items, item)),
        (ExprKind::Builtin(Builtin::Some, inner), Type::Option(to)) => {
            ExprKind::Builtin(Builtin::Some, all(inner, to))
        }
        (ExprKind::Map(entries), Type::Map(key, value)) => {
            let entries = entries.into_iter();
            ExprKind::Map(entries.map(|(k, v)| (convert(k, key), convert(v, value))).collect())
        }
        (ExprKind::Block(mut steps), _) => {
            let last = steps.pop().map(|last| convert(last, to));
            steps.extend(last);
            ExprKind::Block(steps)
        }
        (ExprKind::If { condition, then, otherwise }, _) => {
            ExprKind::If { condition, then: boxed(then), otherwise: otherwise.map(boxed) }
        }
        (ExprKind::Match(subject, arms), _) => {
            let arms = arms.into_iter().map(|arm| Arm { body: convert(arm.body, to), ..arm });
            ExprKind::Match(subject, arms.collect())
        }
        (
            kind @ (ExprKind::Literal(_)
            | ExprKind::Const(_)
            | ExprKind::Local(_)
            | ExprKind::Argument(_)
            | ExprKind::Var(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::Record(_)
            | ExprKind::List(_)
            | ExprKind::Map(_)
            | ExprKind::Widen(_)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::Builtin(..)
            | ExprKind::Query(..)
            | ExprKind::Action(..)
            | ExprKind::Call(..)
            | ExprKind::Let { .. }
            | ExprKind::Assign { .. }
            | ExprKind::Mutate { .. }
            | ExprKind::While { .. }
            | ExprKind::For { .. }
            | ExprKind::Comprehension { .. }
            | ExprKind::Break
            | ExprKind::Continue
            | ExprKind::Return(_)
            | ExprKind::Assert { .. }),
            _,
        ) => ExprKind::Widen(Box::new(typed(kind, ty, span))),
    };
    typed(kind, to.clone(), span)
}

/// The expression that gives `expr` its value: the place to point at.
fn value_span(expr: &Expr) -> Span {
    let ExprKind::Block(steps) = &expr.kind else { return expr.span };
    steps.last().filter(|_| expr.ty != Type::Unit).map_or(expr.span, value_span)
}

impl Checker<'_> {
    /// Checks `source` where a `ty` is needed.
    pub fn expect(&mut self, source: &ast::Expr, ty: &Type) -> Expr {
        self.expect_because(source, ty, None)
    }

    /// [`Self::expect`], with the declaration that asks for `ty`.
    pub fn expect_because(&mut self, source: &ast::Expr, ty: &Type, why: Option<Span>) -> Expr {
        let expr = self.expr(source, Some(ty));
        self.coerce(expr, ty, why)
    }

    pub fn coerce(&mut self, expr: Expr, to: &Type, why: Option<Span>) -> Expr {
        if fits(&expr.ty, to) {
            return convert(expr, to);
        }
        self.report_mismatch(self.mismatch(&expr, to, why), &expr.ty, to)
    }

    pub fn mismatch(&self, expr: &Expr, to: &Type, why: Option<Span>) -> Diagnostic {
        let span = value_span(expr);
        let (wanted, found) = (self.describe(to), self.describe(&expr.ty));
        let mut error =
            Diagnostic::error("E0301", span, format!("expected {wanted}, found {found}"))
                .label(span, format!("this gives {found}"));
        if let Some(why) = why {
            error = error.label(why, format!("{wanted} is asked for here"));
        }
        self.advise(error, span, &expr.ty, to)
    }

    pub fn report_mismatch(&mut self, error: Diagnostic, found: &Type, wanted: &Type) -> Expr {
        let placeholder = self.sink.fail(error);
        self.sink.note_conflict(found, wanted);
        placeholder
    }

    /// Adds the usual way from a `found` at `span` to a `wanted`, if there is one.
    pub fn advise(&self, error: Diagnostic, span: Span, found: &Type, wanted: &Type) -> Diagnostic {
        let text = self.sources.slice(span);
        match (found, wanted) {
            (Type::Real, Type::Int) => error
                .help("`round`, `floor` and `ceil` give an `int`, and `div(a, b)` divides two of them")
                .fix("Round it", span, format!("round({text})")),
            (Type::Dist, Type::Real | Type::Int) => {
            let error = error
                .help("`.sample()` draws a number from a distribution, and `.mean` gives its mean");
            match text.contains(['+', '-', '*', '/']) {
                true => error.fix("Draw from it", span, format!("({text}).sample()")),
                false => error.fix("Draw from it", span.after(), ".sample()"),
            }
        }
            (Type::Option(inner), _) if fits(inner, wanted) && !is_open(inner) => error
                .help("an option may be `none`: use `if let some(x) = ...`, `.unwrap_or(...)` or `.unwrap()`"),
            (_, Type::Option(inner)) if fits(found, inner) => {
                error.help("write `some(...)` around it").fix("Wrap it in `some`", span, format!("some({text})"))
            }
            (Type::List(item), Type::Int | Type::Real) if matches!(**item, Type::Part(_)) => {
                error.help(format!("the number of these parts is `{text}.count`"))
            }
            (_, Type::List(item)) if fits(found, item) => {
                error.help("write `[...]` around it for a list of one").fix("Make it a list", span, format!("[{text}]"))
            }
            (_, Type::Bool) if is_number(found) => error.help("compare it with something, as in `x > 0`"),
            (Type::Function(_, result), _) if fits(result, wanted) => {
                error.help(format!("call the function: `{text}(...)`"))
            }
            (Type::Parameter(_), _) | (_, Type::Parameter(_)) => error.help(
                "a type parameter may stand for any type; take a function as an argument to read or make one",
            ),
            _ => error,
        }
    }

    /// Gives `values`, which are `what`, one type.
    pub fn unify(
        &mut self,
        values: Vec<Expr>,
        hint: Option<&Type>,
        what: &str,
    ) -> (Vec<Expr>, Type) {
        let mut ty = Type::Never;
        let mut witness = Span::default();
        for value in &values {
            match (join(&ty, &value.ty), hint) {
                (Some(joined), _) if joined == ty => {}
                (Some(joined), _) => (ty, witness) = (joined, value_span(value)),
                (None, Some(hint)) => {
                    let values = values.into_iter().map(|value| self.coerce(value, hint, None));
                    return (values.collect(), hint.clone());
                }
                (None, None) => {
                    let (span, first, second) =
                        (value_span(value), self.describe(&ty), self.describe(&value.ty));
                    let message = format!("{what} differ in type: {first} and {second}");
                    self.sink.report(
                        Diagnostic::error("E0301", span, message)
                            .label(witness, format!("this gives {first}"))
                            .label(span, format!("this gives {second}")),
                    );
                    return (
                        values.iter().map(|value| broken(value.span)).collect(),
                        Type::Unknown,
                    );
                }
            }
        }
        (values.into_iter().map(|value| convert(value, &ty)).collect(), ty)
    }

    /// `ty`, unless it is no type that `what` could have.
    pub fn require_definite(&mut self, ty: Type, span: Span, what: impl Display) -> Type {
        if ty == Type::Unit {
            let message = format!("this gives no value, so it cannot be {what}");
            return self.sink.fail(Diagnostic::error("E0305", span, message)).ty;
        }
        if !is_open(&ty) || is_unknown(&ty) {
            return ty;
        }
        let example = self.show(&ty).replace("<_", "<int").replace(" _>", " int>");
        let example = if ty == Type::Never { "list<int>" } else { &example };
        let error = Diagnostic::error("E0305", span, format!("cannot tell the type of {what}"));
        self.sink
            .fail(error.help(format!(
                "write the type after the name that is declared, as in `: {example}`"
            )))
            .ty
    }
}
