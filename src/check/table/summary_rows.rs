//! Rows below the header that hold no data: the units of the columns, and their totals.

use super::cells::means_nothing;
use super::columns::Column;
use super::headings::plain;
use super::layout::{Row, TableLayout};
use super::quantity::{self, Quantity};
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

const TOTALS: [&str; 8] =
    ["total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme", "gesamtergebnis"];

const MAX_UNIT_LENGTH: usize = 16;

/// A spreadsheet adds up before it rounds.
const TOLERANCE: f64 = 0.01;

/// Removes those rows, with a warning for each.
pub(super) fn take(layout: &mut TableLayout, columns: &[Column], file: FileId) -> Vec<Diagnostic> {
    let warning = |row: Row, what: &str, help: &str| {
        let message = format!("this row is taken for {what}, and is not read");
        Diagnostic::warning("W0605", row.span(file), message).help(help)
    };
    let mut warnings = Vec::new();
    if matches!(&layout.rows[..], [first, _, ..] if holds_units(first, columns)) {
        let help = "numbers are read as they stand; remove the row, and give units of time in the header, as in `Duration (min)`";
        warnings.push(warning(layout.rows.remove(0), "the units of the columns", help));
    }
    if matches!(&layout.rows[..], [above @ .., last] if holds_totals(last, above, columns)) {
        let help = "remove the row, or give it another name if it is data";
        warnings
            .extend(layout.rows.pop().map(|row| warning(row, "the totals of those above", help)));
    }
    warnings
}

/// Whether `row` could not be data, has a unit or a dash for each number, and has nothing else.
fn holds_units(row: &Row, columns: &[Column]) -> bool {
    let is_blank = |text: &str| text.is_empty() || text == "-";
    let is_unit = |text: &str| {
        let is_value = text.trim_end_matches(['2', '3']).contains(char::is_numeric)
            || !text.contains(|c: char| !c.is_numeric());
        !is_value && !means_nothing(text) && text.chars().count() <= MAX_UNIT_LENGTH
    };
    let fits = |column: &Column| match column.text(row) {
        text if is_blank(text) => true,
        text => column.holds_numbers() && is_unit(text) && number_in(row, column).is_none(),
    };
    let is_no_data = |column: &Column| match column.text(row) {
        "" => false,
        "-" => column.holds_numbers() && column.fallback.is_none(),
        _ => true,
    };
    columns.iter().all(fits) && columns.iter().any(is_no_data)
}

/// Whether `row` calls itself a total, and has the sum of some column.
fn holds_totals(row: &Row, above: &[Row], columns: &[Column]) -> bool {
    let label = row.cells.iter().find(|cell| !cell.text.is_empty());
    let is_sum = |column: &Column| {
        let sum: f64 = above.iter().filter_map(|row| number_in(row, column)).sum();
        number_in(row, column).is_some_and(|stated| (stated - sum).abs() <= TOLERANCE * sum.abs())
    };
    label.is_some_and(|label| TOTALS.contains(&&*plain(label.text.trim_end_matches(':'))))
        && !above.is_empty()
        && columns.iter().filter(|column| column.holds_numbers()).any(is_sum)
}

fn number_in(row: &Row, column: &Column) -> Option<f64> {
    match quantity::read(column.cell(row)?, column).ok()?? {
        Quantity::Number(number) | Quantity::Duration(number) => Some(number.real()),
        Quantity::Date(_) => None,
    }
}
