//! Values and conditions in the thesis's notation, where a name means the total of that variable.

use crate::source::FileId;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::syntax::{parse_expr, quote_text};

pub const COMPARISONS: [(&str, &str); 6] =
    [("lt", "<"), ("lteq", "<="), ("gt", ">"), ("gteq", ">="), ("eq", "=="), ("neq", "!=")];

/// A number or a truth value as source; `None` for any other text.
pub fn scalar(value: &str) -> Option<String> {
    let value = value.trim();
    match (value.parse::<i64>(), value.parse::<f64>()) {
        (Ok(int), _) => Some(int.to_string()),
        (_, Ok(real)) if real.is_finite() => Some(format!("{real:?}")),
        _ => ["true", "false", "inf", "-inf"].contains(&value).then(|| value.to_owned()),
    }
}

/// The source for the `value` of a `<var>`.
pub fn value_as_source(value: &str) -> String {
    scalar(value).unwrap_or_else(|| quote_text(value))
}

/// The `value` that stands for `source`, if that is a plain number, truth value or text.
pub fn source_as_value(source: &str) -> Option<String> {
    if !source.starts_with('"') {
        return scalar(source);
    }
    match parse_expr(source, FileId::default()).ok()?.kind {
        ExprKind::Text(text) => scalar(&text).is_none().then_some(text),
        _ => None,
    }
}

/// The attributes of a `<constraint>`.
pub struct Comparison {
    pub left: String,
    pub condition: &'static str,
    pub right: String,
    /// Whether the two sides are source text, and not in the thesis's notation.
    pub is_source: bool,
}

impl Comparison {
    /// Any other condition is compared with `true`. Names that are no plain words can be read
    /// back only from a file without the extension, so they need `any_name`.
    pub fn of(condition: &str, any_name: bool) -> Self {
        let whole = || Self {
            left: condition.into(),
            condition: "eq",
            right: "true".into(),
            is_source: true,
        };
        let Ok(Expr { kind: ExprKind::Binary { op, op_span, left, right }, .. }) =
            parse_expr(condition, FileId::default())
        else {
            return whole();
        };
        let Some(&(word, _)) = COMPARISONS.iter().find(|(_, symbol)| *symbol == op.symbol()) else {
            return whole();
        };
        let (left, right, is_source) = match [&left, &right].map(|side| formula(side, any_name)) {
            [Some(left), Some(right)] => (left, right, false),
            _ => {
                let (left, right) =
                    (&condition[..op_span.range().start], &condition[op_span.range().end..]);
                (left.trim().into(), right.trim().into(), true)
            }
        };
        Self { left, condition: word, right, is_source }
    }
}

fn formula(expr: &Expr, any_name: bool) -> Option<String> {
    use BinaryOp::{Add, Div, Mul, Sub};
    let operand = |inner: &Expr| {
        let text = formula(inner, any_name)?;
        let is_bracketed = |left: &Expr| left.span.start > inner.span.start;
        Some(match &inner.kind {
            ExprKind::Binary { left, .. } if is_bracketed(left) => format!("({text})"),
            _ => text,
        })
    };
    match &expr.kind {
        ExprKind::Int(value) => Some(value.to_string()),
        ExprKind::Real(value) => Some(format!("{value:?}")),
        ExprKind::Unary { op: UnaryOp::Neg, operand: inner } => {
            Some(format!("-{}", operand(inner)?))
        }
        ExprKind::Binary { op: op @ (Add | Sub | Mul | Div), left, right, .. } => {
            Some(format!("{}{}{}", operand(left)?, op.symbol(), operand(right)?))
        }
        ExprKind::Call { name, args } if name.text == "total" => match &args.first()?.value.kind {
            ExprKind::Name(name) if any_name || word_length(&name.text) == name.text.len() => {
                Some(name.text.to_string())
                    .filter(|name| word_length(name) > 0 && scalar(name).is_none())
            }
            _ => None,
        },
        _ => None,
    }
}

fn word_length(text: &str) -> usize {
    let end = text.find(|c: char| !unicode_ident::is_xid_continue(c)).unwrap_or(text.len());
    if text.starts_with(|c: char| c.is_ascii_digit()) { 0 } else { end }
}

fn number_length(text: &str) -> usize {
    let mut previous = ' ';
    let ends = |c: char| {
        let is_sign = matches!((previous, c), ('e' | 'E', '+' | '-'));
        previous = c;
        !(c.is_ascii_digit() || matches!(c, '.' | 'e' | 'E') || is_sign)
    };
    text.find(ends).unwrap_or(text.len())
}

/// One side of a `<constraint>` as source, or else the part of it that cannot be read. A name is a
/// word or the first of `odd_names` that fits, and `name` gives the source for it.
pub fn side_as_source<'t>(
    side: &'t str,
    odd_names: &[&str],
    name: &mut dyn FnMut(&str) -> Option<String>,
) -> Result<String, &'t str> {
    let (mut source, mut rest) = (String::new(), side.trim());
    while let Some(first) = rest.chars().next() {
        let odd = odd_names.iter().find(|odd| rest.starts_with(**odd)).map_or(0, |odd| odd.len());
        let length =
            [odd.max(word_length(rest)), number_length(rest)].into_iter().find(|it| *it > 0);
        let (token, after) = rest.split_at(length.unwrap_or(first.len_utf8()));
        let follows_operand = !source.is_empty() && !source.ends_with([' ', '(', '-']);
        match token {
            "+" | "-" | "*" | "/" | "%" if follows_operand => source.extend([" ", token, " "]),
            ")" if follows_operand => source.push(')'),
            _ if follows_operand => return Err(rest),
            "(" | "-" => source.push_str(token),
            _ => source += &scalar(token).or_else(|| name(token)).ok_or(token)?,
        }
        rest = after.trim_start();
    }
    Ok(source)
}

pub fn is_word(name: &str) -> bool {
    word_length(name) == name.len()
}

/// The items of a list such as `[2, 4, 8]`.
pub fn whole_numbers(list: &str) -> Option<Vec<i64>> {
    let items = list.trim().strip_prefix('[')?.strip_suffix(']')?.split(',');
    items.map(|item| item.trim().parse().ok()).collect()
}
