//! Operators on numbers, and comparisons.

use std::cmp::Ordering;

use super::missing::{MISSING, is_missing};
use super::{decimal, faults};
use crate::ir::{Arithmetic, Comparison, Outcome, Value};

#[inline]
pub(super) fn calculate(operator: Arithmetic, a: &Value, b: &Value) -> Outcome<Value> {
    match (a, b) {
        (&Value::Int(a), &Value::Int(b)) => on_ints(operator, a, b).map(Value::Int),
        (&Value::Real(a), &Value::Real(b)) => Ok(Value::Real(on_reals(operator, a, b))),
        _ if is_missing(a) || is_missing(b) => Ok(MISSING),
        _ => Err(faults::ill_typed()),
    }
}

fn on_ints(operator: Arithmetic, a: i64, b: i64) -> Outcome<i64> {
    match operator {
        Arithmetic::Add => a.checked_add(b).ok_or_else(faults::overflow),
        Arithmetic::Subtract => a.checked_sub(b).ok_or_else(faults::overflow),
        Arithmetic::Multiply => a.checked_mul(b).ok_or_else(faults::overflow),
        Arithmetic::Divide => Err(faults::ill_typed()),
        Arithmetic::Remainder if b == 0 => Err(faults::division_by_zero()),
        Arithmetic::Remainder => {
            let rest = a.wrapping_rem(b);
            Ok(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
        }
    }
}

fn on_reals(operator: Arithmetic, a: f64, b: f64) -> f64 {
    match operator {
        Arithmetic::Add => decimal::add(a, b),
        Arithmetic::Subtract => decimal::subtract(a, b),
        Arithmetic::Multiply => decimal::multiply(a, b),
        Arithmetic::Divide => decimal::divide(a, b),
        Arithmetic::Remainder => decimal::remainder(a, b),
    }
}

pub(super) fn floor_divide(a: i64, b: i64) -> Outcome<i64> {
    if b == 0 {
        return Err(faults::division_by_zero());
    }
    let truncated = a.checked_div(b).ok_or_else(faults::overflow)?;
    Ok(truncated - i64::from(a % b != 0 && (a < 0) != (b < 0)))
}

/// Rounds `value` with `round` and makes an `int` of it.
pub(super) fn to_int(value: f64, round: fn(f64) -> f64) -> Outcome<Value> {
    const LOWEST: f64 = i64::MIN as f64;
    let whole = round(value);
    if (LOWEST..-LOWEST).contains(&whole) {
        Ok(Value::Int(whole as i64))
    } else {
        Err(faults::not_an_int(value))
    }
}

#[inline]
pub(super) fn compare(comparison: Comparison, a: &Value, b: &Value) -> bool {
    match comparison {
        Comparison::Equal => a == b,
        Comparison::NotEqual => a != b,
        Comparison::Less => order(a, b).is_some_and(Ordering::is_lt),
        Comparison::LessOrEqual => order(a, b).is_some_and(Ordering::is_le),
        Comparison::Greater => order(a, b).is_some_and(Ordering::is_gt),
        Comparison::GreaterOrEqual => order(a, b).is_some_and(Ordering::is_ge),
    }
}

pub(super) fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
        (Value::Real(a), Value::Real(b)) => a.partial_cmp(b),
        (Value::Text(a), Value::Text(b)) => Some(a.as_str().cmp(b.as_str())),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_rounds_down_and_agrees_with_the_remainder() {
        for a in -9..=9 {
            for b in (-4..=4).filter(|&b| b != 0) {
                let quotient = floor_divide(a, b).unwrap();
                let rest = on_ints(Arithmetic::Remainder, a, b).unwrap();
                assert_eq!(quotient as f64, libm::floor(a as f64 / b as f64));
                assert_eq!(quotient * b + rest, a);
                assert_eq!(on_reals(Arithmetic::Remainder, a as f64, b as f64), rest as f64);
            }
        }
    }

    #[test]
    fn the_ends_of_the_range_of_ints() {
        assert_eq!(floor_divide(i64::MIN, -1), Err(faults::overflow()));
        assert_eq!(on_ints(Arithmetic::Remainder, i64::MIN, -1), Ok(0));
        assert_eq!(to_int(i64::MIN as f64, libm::floor), Ok(Value::Int(i64::MIN)));
        assert!(to_int(i64::MAX as f64, libm::floor).is_err());
        assert!(to_int(f64::NAN, libm::round).is_err());
    }
}
