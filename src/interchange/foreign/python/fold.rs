//! Works out as much of a term as does not depend on an SES variable.

use crate::interchange::foreign::code::{Operator, Term, satisfies};
use crate::interchange::foreign::tree::Number;

pub fn int(value: i64) -> Term {
    Term::Number(Number::Int(value))
}

pub fn as_int(term: &Term) -> Option<i64> {
    if let Term::Number(Number::Int(value)) = term { Some(*value) } else { None }
}

pub fn binary(operator: Operator, left: Term, right: Term) -> Term {
    folded(Term::Binary(operator, Box::new(left), Box::new(right)))
}

pub fn plus(term: Term, amount: i64) -> Term {
    binary(Operator::Arithmetic("+"), term, int(amount))
}

pub fn not(term: Term) -> Term {
    folded(Term::Not(Box::new(term)))
}

pub fn choice(condition: Term, then: Term, otherwise: Term) -> Term {
    folded(Term::Choice(Box::new([condition, then, otherwise])))
}

/// `term` with `value` in place of the variable `name`.
pub fn substituted(term: &Term, name: &str, value: &Term) -> Term {
    match term {
        Term::Name(own) if own == name => value.clone(),
        _ => {
            let Ok(term) = term.map(&mut |inner| {
                Ok::<_, std::convert::Infallible>(substituted(inner, name, value))
            });
            folded(term)
        }
    }
}

pub fn length(list: &Term) -> Term {
    match list {
        Term::List(items) => int(items.len() as i64),
        _ if let Some((_, _, count)) = counted(list) => count,
        _ => Term::Call("len".to_owned(), vec![list.clone()]),
    }
}

/// The item, the variable and the count of `[item for variable in range(count)]`.
fn counted(list: &Term) -> Option<(&Term, &str, Term)> {
    let Term::Each { item, name, over, filter: None } = list else { return None };
    let (_, last) = over.as_range().filter(|(first, _)| as_int(first) == Some(0))?;
    Some((item, name, plus(last, 1)))
}

pub fn index(list: Term, position: Term) -> Term {
    folded(Term::Index(Box::new(list), Box::new(position)))
}

/// `term`, whose operands are folded already.
pub fn folded(term: Term) -> Term {
    let result = match &term {
        Term::Not(inner) => match &**inner {
            Term::Bool(value) => Some(Term::Bool(!value)),
            Term::Binary(Operator::Compare(sign @ ("==" | "!=")), a, b) => {
                let opposite = Operator::Compare(if *sign == "==" { "!=" } else { "==" });
                Some(Term::Binary(opposite, a.clone(), b.clone()))
            }
            _ => None,
        },
        Term::Negate(inner) => as_int(inner).and_then(i64::checked_neg).map(int),
        Term::Choice(parts) => match &**parts {
            [Term::Bool(holds), then, otherwise] => {
                Some(if *holds { then } else { otherwise }.clone())
            }
            [_, then, otherwise] => (then == otherwise).then(|| then.clone()),
        },
        Term::Binary(operator, left, right) => operation(*operator, left, right),
        Term::Index(list, position) => item(list, position),
        Term::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
            ("len", [list]) => Some(length(list)),
            ("str", [Term::Number(Number::Int(value))]) => Some(Term::Text(value.to_string())),
            ("str", [same @ Term::Text(_)]) | ("int", [same @ Term::Number(Number::Int(_))]) => {
                Some(same.clone())
            }
            ("int", [Term::Text(digits)]) => digits.parse().ok().map(int),
            // Python takes the text of a number here only if that number is whole.
            ("int", [text]) => spelt(text).cloned(),
            _ => None,
        },
        _ => None,
    };
    result.unwrap_or(term)
}

/// The `x` of `str(x)`.
pub fn spelt(term: &Term) -> Option<&Term> {
    match term {
        Term::Call(name, arguments) if name == "str" && arguments.len() == 1 => arguments.first(),
        _ => None,
    }
}

fn item(list: &Term, position: &Term) -> Option<Term> {
    let position = match as_int(position) {
        Some(from_end @ ..0) => plus(length(list), from_end),
        _ => position.clone(),
    };
    match list {
        Term::List(items) => items.get(usize::try_from(as_int(&position)?).ok()?).cloned(),
        _ => counted(list).map(|(item, name, _)| substituted(item, name, &position)),
    }
}

fn operation(operator: Operator, left: &Term, right: &Term) -> Option<Term> {
    use Operator::{And, Arithmetic, Compare, FloorDivide, In, Or};
    Some(match (operator, left, right) {
        (And | Or, Term::Bool(value), other) | (And | Or, other, Term::Bool(value)) => {
            if *value == (operator == And) { other.clone() } else { Term::Bool(*value) }
        }
        (_, Term::Number(Number::Int(a)), Term::Number(Number::Int(b))) => match operator {
            Arithmetic("+") => int(a.checked_add(*b)?),
            Arithmetic("-") => int(a.checked_sub(*b)?),
            Arithmetic("*") => int(a.checked_mul(*b)?),
            Arithmetic("%") if *b > 0 => int(a.rem_euclid(*b)),
            FloorDivide if *b > 0 => int(a.div_euclid(*b)),
            Compare(sign) => compared(sign, a.cmp(b)),
            _ => return None,
        },
        (Compare(sign), Term::Text(a), Term::Text(b)) => compared(sign, a.cmp(b)),
        (Compare("==" | "!="), text, Term::Text(digits)) => {
            binary(operator, spelt(text)?.clone(), int(digits.parse().ok()?))
        }
        (In, Term::Text(_), Term::List(items))
            if items.iter().all(|it| matches!(it, Term::Text(_))) =>
        {
            Term::Bool(items.contains(left))
        }
        (Arithmetic("+"), Term::Text(a), Term::Text(b)) => Term::Text(a.clone() + b),
        (Arithmetic("+"), Term::List(a), Term::List(b)) => Term::List([&a[..], b].concat()),
        (Arithmetic("+" | "-"), _, Term::Number(Number::Int(_))) => {
            let (base, amount) =
                offset(&Term::Binary(operator, Box::new(left.clone()), Box::new(right.clone())))?;
            let (base, amount) = offset(&base)
                .and_then(|(inner, more)| Some((inner, more.checked_add(amount)?)))
                .unwrap_or((base, amount));
            match amount {
                0 => base,
                _ => Term::Binary(
                    Arithmetic(if amount < 0 { "-" } else { "+" }),
                    Box::new(base),
                    Box::new(int(amount.checked_abs()?)),
                ),
            }
        }
        _ => return None,
    })
}

/// `x + 3` and `x - 3` as `x` and an amount.
fn offset(term: &Term) -> Option<(Term, i64)> {
    match term {
        Term::Binary(Operator::Arithmetic("+"), base, amount) => {
            Some(((**base).clone(), as_int(amount)?))
        }
        Term::Binary(Operator::Arithmetic("-"), base, amount) => {
            Some(((**base).clone(), as_int(amount)?.checked_neg()?))
        }
        _ => None,
    }
}

fn compared(sign: &str, order: std::cmp::Ordering) -> Term {
    Term::Bool(satisfies(order, sign))
}
