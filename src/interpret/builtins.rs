//! The built-in operations that depend on their operands alone.

use std::sync::Arc;

use super::arithmetic::{calculate, compare, floor_divide, to_int};
use super::{decimal, distributions, faults, is_missing};
use crate::ir::{Builtin, Comparison, Dist, Outcome, Type, Value};

/// Applies any builtin that does not draw.
pub fn apply(builtin: Builtin, operands: &[Value]) -> Outcome<Value> {
    match (builtin, operands) {
        (Builtin::Closure(id), _) => {
            Ok(Value::Closure(id, Arc::new(operands.iter().cloned().collect())))
        }
        (Builtin::Dist(kind), _) => {
            let parameter = |at: usize| operands.get(at).and_then(Value::as_real).unwrap_or(0.0);
            distributions::standard(kind, std::array::from_fn(parameter)).map(dist)
        }
        (Builtin::Truncate, [Value::Dist(whole), Value::Real(min), Value::Real(max)]) => {
            distributions::truncate(whole, *min, *max).map(dist)
        }
        (_, [a]) => unary(builtin, a),
        (_, [a, b]) => binary(builtin, a, b),
        (Builtin::InRange { inclusive }, [x, start, end]) => {
            let below = if inclusive { Comparison::LessOrEqual } else { Comparison::Less };
            Ok(Value::Bool(compare(Comparison::LessOrEqual, start, x) && compare(below, x, end)))
        }
        _ => Err(faults::ill_typed()),
    }
}

fn unary(builtin: Builtin, operand: &Value) -> Outcome<Value> {
    use {Builtin as B, Value as V};
    Ok(match (builtin, operand) {
        (B::Not, V::Bool(a)) => V::Bool(!a),
        (B::Negate, V::Int(a)) => V::Int(a.checked_neg().ok_or_else(faults::overflow)?),
        (B::Negate, V::Real(a)) => V::Real(-a),
        (B::Abs, V::Int(a)) => V::Int(a.checked_abs().ok_or_else(faults::overflow)?),
        (B::Abs, V::Real(a)) => V::Real(a.abs()),
        (B::Floor, V::Real(a)) => to_int(*a, libm::floor)?,
        (B::Ceil, V::Real(a)) => to_int(*a, libm::ceil)?,
        (B::Round, V::Real(a)) => to_int(*a, libm::round)?,
        (B::Sqrt, V::Real(a)) => V::Real(decimal::sqrt(*a)),
        (B::Exp, V::Real(a)) => V::Real(libm::exp(*a)),
        (B::Ln, V::Real(a)) => V::Real(libm::log(*a)),
        (B::Len, V::List(items)) => V::Int(items.len() as i64),
        (B::Len, V::Map(map)) => V::Int(map.len() as i64),
        (B::IsEmpty, V::List(items)) => V::Bool(items.is_empty()),
        (B::IsEmpty, V::Map(map)) => V::Bool(map.is_empty()),
        (B::Keys, V::Map(map)) => V::list(map.keys().cloned()),
        (B::Values, V::Map(map)) => V::list(map.values().cloned()),
        (B::Some, value) => option(Some(value)),
        (B::IsSome, V::Option(inner)) => V::Bool(inner.is_some()),
        (B::IsNone, V::Option(inner)) => V::Bool(inner.is_none()),
        (B::Unwrap, V::Option(inner)) => {
            inner.as_deref().cloned().ok_or_else(faults::unwrapped_none)?
        }
        (B::Empirical, V::List(values)) => dist(distributions::table(values, None)?),
        (B::DistMean, V::Dist(dist)) => V::Real(distributions::mean(dist)),
        _ => return Err(faults::ill_typed()),
    })
}

#[inline]
pub(super) fn binary(builtin: Builtin, a: &Value, b: &Value) -> Outcome<Value> {
    use {Builtin as B, Value as V};
    Ok(match (builtin, a, b) {
        (B::Arithmetic(operator), ..) => calculate(operator, a, b)?,
        (B::Compare(comparison), ..) => V::Bool(compare(comparison, a, b)),
        (B::FloorDivide, V::Int(a), V::Int(b)) => V::Int(floor_divide(*a, *b)?),
        (B::FloorDivide, V::Real(a), V::Real(b)) => V::Real(libm::floor(decimal::divide(*a, *b))),
        (B::Min | B::Max, ..) if is_missing(b) => b.clone(),
        (B::Min, ..) => if compare(Comparison::Less, b, a) { b } else { a }.clone(),
        (B::Max, ..) => if compare(Comparison::Greater, b, a) { b } else { a }.clone(),
        (B::Pow, V::Real(a), V::Real(b)) => V::Real(pow(*a, *b)),
        (B::In, item, V::List(items)) => V::Bool(items.contains(item)),
        (B::In, key, V::Map(map)) => V::Bool(map.contains_key(key)),
        (B::Concat, V::List(a), V::List(b)) => V::list(a.iter().chain(&**b).cloned()),
        (B::IndexOf, V::List(items), item) => {
            option(items.iter().position(|it| it == item).map(|at| V::Int(at as i64)).as_ref())
        }
        (B::Get, V::Map(map), key) => option(map.get(key)),
        (B::UnwrapOr, V::Option(inner), fallback) => inner.as_deref().unwrap_or(fallback).clone(),
        (B::Histogram, V::List(edges), V::List(weights)) => {
            dist(distributions::histogram(edges, weights)?)
        }
        (B::Transform(operator), V::Dist(of), V::Real(by)) => {
            dist(distributions::transform(of, operator, *by, false)?)
        }
        (B::Transform(operator), V::Real(by), V::Dist(of)) => {
            dist(distributions::transform(of, operator, *by, true)?)
        }
        (B::Discrete, V::List(values), V::List(weights)) => {
            dist(distributions::table(values, Some(weights))?)
        }
        _ => return Err(faults::ill_typed()),
    })
}

/// IEEE 754 gives 1 for `pow(NaN, 0)` and `pow(1, NaN)`; here neither has a value.
pub fn pow(base: f64, exponent: f64) -> f64 {
    #[cfg(test)]
    assert!(exponent != -12_345.678, "the exponent by which tests plant a panic");
    if base.is_nan() || exponent.is_nan() { f64::NAN } else { decimal::pow(base, exponent) }
}

fn option(value: Option<&Value>) -> Value {
    Value::Option(value.cloned().map(Arc::new))
}

fn dist(dist: Dist) -> Value {
    Value::Dist(Arc::new(dist))
}

/// Converts `int` to `real` and a number to `dist` where `to` asks for it, inside lists, maps and
/// options too.
pub fn widen(value: Value, to: &Type) -> Value {
    let inner = |value: &Value, to: &Type| widen(value.clone(), to);
    match (&value, to) {
        (Value::Int(number), Type::Real) => Value::Real(*number as f64),
        (Value::Int(number), Type::Dist) => dist(Dist::Constant(*number as f64)),
        (Value::Real(number), Type::Dist) => dist(Dist::Constant(*number)),
        (Value::List(items), Type::List(to)) => Value::list(items.iter().map(|x| inner(x, to))),
        (Value::Map(map), Type::Map(to_key, to_value)) => {
            let entries = map.iter().map(|(k, v)| (inner(k, to_key), inner(v, to_value)));
            super::collections::map_of(entries)
        }
        (Value::Option(Some(some)), Type::Option(to)) => option(Some(&inner(some, to))),
        _ => value,
    }
}
