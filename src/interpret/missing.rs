//! Missing values in measures, objectives and conditions on results.
//!
//! A `real` without a value is NaN. In an evaluation that tracks missing values, that NaN also
//! stands for a missing value of any other type, so that a comparison with it is neither true nor
//! false. `&&`, `||`, `any` and `all` follow Kleene's three-valued logic.

use super::apply;
use super::machine::{Abrupt, Flow, Machine};
use crate::ir::{Builtin, Comparison, Expr, ExprKind, Value, with_stack};

pub(super) const MISSING: Value = Value::Real(f64::NAN);

#[inline]
pub fn is_missing(value: &Value) -> bool {
    matches!(value, Value::Real(number) if number.is_nan())
}

fn has_missing_part(value: &Value) -> bool {
    let mut found = false;
    Value::walk([value], |part| found |= is_missing(part));
    found
}

/// The result of an expression that needed a missing value. If it might have assigned or jumped,
/// what follows it is in doubt too, up to the end of the function.
#[cold]
pub(super) fn abandon(expr: &Expr) -> Flow {
    use ExprKind::{Assign, Break, Continue, Mutate, Return};
    let mut has_effect = |inner: &Expr| {
        matches!(inner.kind, Assign { .. } | Mutate { .. } | Break | Continue | Return(_))
    };
    if expr.any(&mut has_effect) { Err(Abrupt::Missing) } else { Ok(MISSING) }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn is_tracked_missing(&self, value: &Value) -> bool {
        self.tracks_missing && is_missing(value)
    }

    /// Evaluates an operand that the expression around it cannot do without.
    #[inline]
    pub(super) fn needed(&mut self, operand: &Expr) -> Flow {
        let value = self.eval(operand)?;
        if self.is_tracked_missing(&value) { Err(Abrupt::Missing) } else { Ok(value) }
    }

    /// `a || b` if `decisive` is true, and otherwise `a && b`.
    pub(super) fn connective(&mut self, decisive: bool, a: &Expr, b: &Expr) -> Flow {
        let first = self.eval(a)?;
        if !self.is_tracked_missing(&first) {
            return if first.as_bool() == Some(decisive) { Ok(first) } else { self.eval(b) };
        }
        // `a` may be there to keep `b` from a fault or an effect.
        abandon(b)?;
        match self.eval(b) {
            Ok(Value::Bool(second)) if second == decisive => Ok(Value::Bool(decisive)),
            _ => Ok(MISSING),
        }
    }

    /// A builtin in an evaluation that tracks missing values. None of those can draw.
    pub(super) fn builtin_or_missing(&mut self, builtin: Builtin, operands: &[Expr]) -> Flow {
        use Comparison::{Equal, NotEqual};
        let values = self.operands(operands)?;
        let needed = match (builtin, operands) {
            // `x == x` is how a program asks whether `x` has a value.
            (Builtin::Compare(Equal | NotEqual), [a, b]) if is_same(a, b) => &[],
            (Builtin::Some | Builtin::Closure(_), _) => &[],
            (Builtin::UnwrapOr, _) => &values[..1],
            _ => &values[..],
        };
        if needed.iter().any(is_missing) {
            return Ok(MISSING);
        }
        if matches!(builtin, Builtin::Discrete | Builtin::Empirical | Builtin::Histogram)
            && values.iter().any(has_missing_part)
        {
            return Ok(MISSING);
        }
        if let [a, b] = &values[..] {
            self.count_comparison(builtin, a, b);
        }
        let result = apply(builtin, &values)?;
        let is_in_doubt = match (builtin, needed) {
            (Builtin::Compare(_), _) => needed.iter().any(has_missing_part),
            (Builtin::IndexOf, [Value::List(items), sought]) => {
                has_missing_part(sought)
                    || items.iter().take_while(|item| *item != sought).any(has_missing_part)
            }
            (Builtin::In, _) if result == Value::Bool(true) => false,
            (Builtin::In, [key, Value::Map(_)]) | (Builtin::Get, [_, key]) => has_missing_part(key),
            (Builtin::In, _) => needed.iter().any(has_missing_part),
            _ => false,
        };
        if is_in_doubt { Ok(MISSING) } else { self.made(result) }
    }
}

/// Whether two expressions are written alike, as far as they only read something.
fn is_same(a: &Expr, b: &Expr) -> bool {
    use ExprKind as K;
    let all =
        |a: &[Expr], b: &[Expr]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b));
    with_stack(|| match &a.kind {
        K::Literal(a) => matches!(&b.kind, K::Literal(b) if a == b),
        K::Const(a) => matches!(&b.kind, K::Const(b) if a == b),
        K::Local(a) => matches!(&b.kind, K::Local(b) if a == b),
        K::Argument(a) => matches!(&b.kind, K::Argument(b) if a == b),
        K::Widen(a) => matches!(&b.kind, K::Widen(b) if is_same(a, b)),
        K::Field(a, at) => matches!(&b.kind, K::Field(b, other) if at == other && is_same(a, b)),
        K::Index(a, key) => {
            matches!(&b.kind, K::Index(b, other) if is_same(a, b) && is_same(key, other))
        }
        K::Query(query, a) => matches!(&b.kind, K::Query(other, b) if query == other && all(a, b)),
        K::Builtin(builtin, a) => {
            matches!(&b.kind, K::Builtin(other, b) if builtin == other && all(a, b))
        }
        K::Var(_)
        | K::Record(_)
        | K::List(_)
        | K::Map(_)
        | K::And(..)
        | K::Or(..)
        | K::Action(..)
        | K::Call(..)
        | K::Block(_)
        | K::Let { .. }
        | K::Assign { .. }
        | K::Mutate { .. }
        | K::If { .. }
        | K::Match(..)
        | K::While { .. }
        | K::For { .. }
        | K::Comprehension { .. }
        | K::Break
        | K::Continue
        | K::Return(_)
        | K::Assert { .. } => false,
    })
}
