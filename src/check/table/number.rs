//! Numbers in cells, with a decimal point or a decimal comma and with or without grouped digits.
//!
//! `1.234` and `1,234` can each be read in two ways. The other numbers in the column decide, then
//! those in the rest of the table; where nothing does, the cell is refused.

use super::Column;
use super::layout::Layout;
use crate::ir::Type;

#[derive(Clone, Copy, PartialEq)]
pub enum Number {
    Whole(i64),
    Fraction(f64),
}

impl Number {
    pub fn real(self) -> f64 {
        match self {
            Number::Whole(value) => value as f64,
            Number::Fraction(value) => value,
        }
    }
}

/// Which decimal marks some numbers are known to use.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    fn of(text: &str) -> Self {
        let (point, comma) = (parse(text, '.').is_some(), parse(text, ',').is_some());
        Self { point: point && !comma, comma: comma && !point }
    }

    fn and(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma }
    }

    fn or(self, fallback: Self) -> Self {
        if self == Self::default() { fallback } else { self }
    }
}

pub(super) fn settle_marks(columns: &mut [Column], layout: &Layout) {
    let mut table = Marks::default();
    for column in
        columns.iter_mut().filter(|column| matches!(column.ty, Type::Int | Type::Real | Type::Dist))
    {
        let cells = layout.rows.iter().filter_map(|row| row.cells.get(column.position?));
        column.marks = cells.fold(Marks::default(), |marks, cell| marks.and(Marks::of(&cell.text)));
        table = table.and(column.marks);
    }
    for column in columns {
        // Whoever writes decimal commas separates with semicolons, so elsewhere a point is a point.
        let has_commas = layout
            .rows
            .iter()
            .filter_map(|row| row.cells.get(column.position?))
            .any(|cell| cell.text.contains(','));
        let usual = Marks { point: layout.separator != b';' && !has_commas, comma: false };
        column.marks = column.marks.or(table).or(usual);
    }
}

/// The number in `text`, if it is one; a message and a help if it could be two.
pub fn read(text: &str, marks: Marks) -> Result<Option<Number>, (String, String)> {
    match (parse(text, '.'), parse(text, ',')) {
        (Some(a), Some(b)) if a != b && marks.point == marks.comma => {
            let (small, large) =
                (a.real().abs().min(b.real().abs()), a.real().abs().max(b.real().abs()));
            let message = format!(
                "`{text}` may mean {small} or {large}, and the other numbers do not tell which"
            );
            let mark = if text.contains(',') { "," } else { "." };
            let padded = format!("{text}0");
            Err((
                message,
                format!(
                    "write `{}` without the `{mark}`, or `{padded}` with a fourth decimal",
                    text.replace(mark, "")
                ),
            ))
        }
        (Some(_), Some(number)) if marks.comma => Ok(Some(number)),
        (point, comma) => Ok(point.or(comma)),
    }
}

/// `text` as a number whose decimal mark is `mark`.
fn parse(text: &str, mark: char) -> Option<Number> {
    let (sign, rest) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    if rest.eq_ignore_ascii_case("inf") {
        return format!("{sign}inf").parse().ok().map(Number::Fraction);
    }
    let (mantissa, exponent) = rest
        .split_once(['e', 'E'])
        .map_or((rest, None), |(mantissa, exponent)| (mantissa, Some(exponent)));
    let (whole, decimals) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let digits = ungrouped(whole, mark, exponent.is_none())?;
    if !decimals.bytes().all(|byte| byte.is_ascii_digit())
        || digits.is_empty() && decimals.is_empty()
    {
        return None;
    }
    if exponent.is_none()
        && decimals.bytes().all(|byte| byte == b'0')
        && let Ok(value) = format!("{sign}0{digits}").parse()
    {
        return Some(Number::Whole(value));
    }
    let exponent: i32 = exponent.map_or(Ok(0), str::parse).ok()?;
    let value: f64 = format!("{sign}0{digits}.{decimals}0e{exponent}").parse().ok()?;
    // Beyond 10^15, a spreadsheet's `1.23E+17` has lost digits of the whole number.
    let is_whole = value.fract() == 0.0 && value.abs() < 1e15;
    value.is_finite().then_some(if is_whole {
        Number::Whole(value as i64)
    } else {
        Number::Fraction(value)
    })
}

/// The digits of `whole`, which may stand in groups of three.
fn ungrouped(whole: &str, mark: char, may_group: bool) -> Option<String> {
    let is_gap = |c: char| {
        c != mark
            && matches!(
                c,
                '.' | ',' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '\u{2019}' | '_'
            )
    };
    let groups: Vec<_> = whole.split(is_gap).collect();
    let (first, rest) = groups.split_first()?;
    let is_regular = may_group
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.iter().all(|group| group.len() == 3);
    let digits = groups.concat();
    ((rest.is_empty() || is_regular) && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then_some(digits)
}
