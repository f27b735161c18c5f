//! What a cell in a column of numbers says: a number, a length of time, or a date.

use super::cells::Refusal;
use super::columns::Column;
use super::date::{self, Moment};
use super::duration;
use super::layout::{Cell, narrow};
use super::number::{self, Number, rounded};

/// Numbers are in the unit of their field, which for a time is seconds unless its name says another.
pub(super) enum Quantity {
    Number(Number),
    Duration(Number),
    Date(Moment),
}

pub(super) fn read(cell: &Cell, column: &Column) -> Result<Option<Quantity>, Refusal> {
    let in_field_unit =
        |seconds: f64| Number::of(rounded(seconds / column.field_seconds.unwrap_or(1.0)));
    if let Some(number) = number::read(cell, column)? {
        return Ok(Some(match column.heading_seconds {
            Some(unit) => Quantity::Duration(in_field_unit(number.real() * unit)),
            None => Quantity::Number(number),
        }));
    }
    let spaced = |c: char| if c.is_whitespace() { ' ' } else { narrow(c) };
    let text = cell.text.chars().map(spaced).collect::<String>().to_lowercase();
    if let Some(mut moment) = date::read(&text, column.day_order)? {
        if column.field_seconds.is_some_and(|unit| unit != 1.0) {
            let message = format!(
                "a date becomes seconds, but the name `{}` says another unit",
                column.name()
            );
            return Err((message, "rename the field and its column".to_owned()));
        }
        moment.zone = moment.zone.or_else(|| date::zone(column.heading_unit.as_deref()?));
        return Ok(Some(Quantity::Date(moment)));
    }
    let seconds = duration::read(&text, column)?.or_else(|| date::time_of_day(&text));
    Ok(seconds.map(|seconds| Quantity::Duration(in_field_unit(seconds))))
}
