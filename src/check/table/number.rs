//! Numbers in cells, with a decimal point or a decimal comma and with or without grouped digits.
//!
//! `1.234` and `1,234` can each be read in two ways. The other numbers in the column decide, then
//! those in the rest of the table, then the separator and the field's type; where nothing does, the
//! cell is refused.

use super::cells::Refusal;
use super::columns::Column;
use super::duration;
use super::layout::{Cell, CellKind, TableLayout, narrow};
use crate::ir::Type;

/// The signs that stand for a unit, with the word for it in the name of a field.
const SIGNS: [(&str, &str); 6] =
    [("%", "pct"), ("%", "percent"), ("€", "eur"), ("$", "usd"), ("£", "gbp"), ("¥", "jpy")];

#[derive(Clone, Copy, PartialEq)]
pub enum Number {
    Whole(i64),
    Fraction(f64),
}

/// `value` to the 15 digits that survive arithmetic on doubles, so that `1.1 h` is exactly 3960.
pub fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { format!("{value:.14e}").parse().unwrap_or(value) }
}

impl Number {
    pub fn of(value: f64) -> Self {
        // Beyond 10^15, a spreadsheet's `1.23E+17` has lost digits of the whole number.
        let is_whole = value.fract() == 0.0 && value.abs() < 1e15;
        if is_whole { Self::Whole(value as i64) } else { Self::Fraction(value) }
    }

    pub fn real(self) -> f64 {
        match self {
            Number::Whole(value) => value as f64,
            Number::Fraction(value) => value,
        }
    }
}

/// Which decimal marks some numbers are known to use.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DecimalMarks {
    point: bool,
    comma: bool,
}

impl DecimalMarks {
    /// The mark with which alone `text` is a number that `fits`.
    fn of(text: &str, fits: fn(Number) -> bool) -> Self {
        let [point, comma] = ['.', ','].map(|mark| parse(text, mark).is_some_and(fits));
        Self { point: point && !comma, comma: comma && !point }
    }

    fn and(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma }
    }

    fn or(self, fallback: Self) -> Self {
        if self == Self::default() { fallback } else { self }
    }
}

pub(super) fn settle_marks(columns: &mut [Column], layout: &TableLayout) {
    let shown = |column: &Column, fits| {
        let typed = layout.rows.iter().filter_map(|row| column.cell(row));
        let marked = typed
            .filter(|it| it.kind == CellKind::Text && it.text.contains(['.', ',', '．', '，']));
        let marks =
            |cell: &Cell| DecimalMarks::of(duration::without_unit(&bare(&cell.text, column)), fits);
        marked.map(marks).fold(DecimalMarks::default(), DecimalMarks::and)
    };
    let mut table = DecimalMarks::default();
    for column in columns.iter_mut().filter(|column| column.holds_numbers()) {
        column.marks = shown(column, |_| true);
        table = table.and(column.marks);
    }
    for column in columns.iter_mut().filter(|column| column.holds_numbers()) {
        // Whoever writes decimal commas separates with semicolons, so elsewhere a point is a point.
        let has_commas = layout.rows.iter().any(|row| column.text(row).contains(','));
        let point = layout.separator.is_some_and(|it| it != b';') && !has_commas;
        let usual = DecimalMarks { point, comma: false };
        column.marks = column.marks.or(table).or(usual);
        if column.marks == DecimalMarks::default() && column.ty == Type::Int {
            column.marks = shown(column, |number| matches!(number, Number::Whole(_)));
        }
    }
}

/// `text` in narrow characters, with any minus sign in front, and without the unit of its
/// field or heading: in `weight_kg`, `5 kg` is 5.
fn bare(text: &str, column: &Column) -> String {
    let text: String = text.chars().map(narrow).collect();
    let negated = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = negated.or_else(|| text.strip_suffix('-'));
    let number = negated.unwrap_or(&text);
    let number =
        column.units().find_map(|unit| without_unit(number, unit)).unwrap_or(number).trim();
    if negated.is_some() { format!("-{number}") } else { number.to_owned() }
}

fn without_unit<'t>(text: &'t str, unit: &str) -> Option<&'t str> {
    let split = text.len().checked_sub(unit.len()).and_then(|at| text.split_at_checked(at));
    let worded = split.filter(|(_, end)| end.eq_ignore_ascii_case(unit)).map(|(number, _)| number);
    worded.or_else(|| {
        let (sign, _) = SIGNS.iter().find(|it| it.0 == unit || it.1.eq_ignore_ascii_case(unit))?;
        text.strip_suffix(sign).or_else(|| text.strip_prefix(sign))
    })
}

/// Whether `5%` is 5 in this column.
pub(super) fn is_in_percent(column: &Column) -> bool {
    column
        .units()
        .any(|unit| ["%", "pct", "percent"].iter().any(|it| it.eq_ignore_ascii_case(unit)))
}

/// The number in a cell of `column`, if it is one.
pub(super) fn read(cell: &Cell, column: &Column) -> Result<Option<Number>, Refusal> {
    let stored = || cell.text.parse::<f64>().ok().filter(|value| value.is_finite());
    match cell.kind {
        CellKind::Percentage if is_in_percent(column) => {
            Ok(stored().map(|share| Number::of(rounded(100.0 * share))))
        }
        CellKind::Number | CellKind::Percentage | CellKind::NumberOrPercentage => {
            Ok(stored().map(Number::of))
        }
        _ if let Ok(whole) = cell.text.parse() => Ok(Some(Number::Whole(whole))),
        _ if cell.text.contains(':') => Ok(None),
        _ => unambiguous(&bare(&cell.text, column), column.marks),
    }
}

/// The number that `text` is, if any. It is refused if it could be two.
pub fn unambiguous(text: &str, marks: DecimalMarks) -> Result<Option<Number>, Refusal> {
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
    value.is_finite().then(|| Number::of(value))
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
