//! Turns the dates of all tables into seconds from one origin.

use jiff::ZonedDateTime;
use jiff::tz::{AmbiguousOffset, TimeZone};

use super::Table;
use super::cells::{Dated, number_value};
use super::date::Moment;
use super::number::{Number, rounded};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

const SET_ZONE: &str =
    "say where the clocks are, as in `with zone = \"Europe/Berlin\"` after the path";

fn unplaced(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0607", span, message)
}

/// Fills in the cells that hold dates.
pub(super) fn place_dates(tables: &mut [Table]) -> Result<(), Diagnostic> {
    // A zone in the origin holds wherever no other is given.
    let usual = tables.iter().find_map(|table| table.settings.origin.as_ref()?.0.zone.clone());
    for table in tables.iter_mut() {
        let zone = table.settings.zone.as_ref().or(usual.as_ref());
        let origin = table.settings.origin.iter_mut().map(|(moment, _)| moment);
        for moment in table.dates.iter_mut().map(|date| &mut date.moment).chain(origin) {
            moment.zone = moment.zone.take().or_else(|| zone.cloned());
        }
    }
    let Some(origin) = origin(tables)? else { return Ok(()) };
    for table in tables {
        for Dated { row, column, moment, span } in std::mem::take(&mut table.dates) {
            let elapsed = instant(&moment, span)?.duration_since(&origin);
            let seconds = match elapsed.subsec_nanos() {
                0 => Number::Whole(elapsed.as_secs()),
                _ => Number::Fraction(rounded(elapsed.as_secs_f64())),
            };
            table.rows[row][column] =
                Some(number_value(seconds, &table.columns[column]).ok_or_else(|| {
                    Diagnostic::error(
                        "E0605",
                        span,
                        "this time is no whole number of seconds from the origin",
                    )
                    .help("declare the field as `real`")
                })?);
        }
    }
    Ok(())
}

/// The origin that is set, or else the midnight before the earliest date.
fn origin(tables: &[Table]) -> Result<Option<ZonedDateTime>, Diagnostic> {
    let dates = || tables.iter().flat_map(|table| &table.dates);
    let zoned = dates().find(|date| date.moment.zone.is_some());
    if let (Some(zoned), Some(local)) = (zoned, dates().find(|date| date.moment.zone.is_none())) {
        let error = unplaced(local.span, "this date has no time zone, but others have");
        return Err(error.label(zoned.span, "this one has").help(SET_ZONE));
    }
    let mut set: Option<(ZonedDateTime, Span)> = None;
    for (moment, span) in tables.iter().filter_map(|table| table.settings.origin.clone()) {
        let zone = moment.zone.or_else(|| {
            zoned?
                .moment
                .zone
                .clone()
                .filter(|zone| dates().all(|date| date.moment.zone.as_ref() == Some(zone)))
        });
        if zone.is_none() && zoned.is_some() {
            return Err(unplaced(span, "the origin has no time zone, and the dates have several")
                .help(SET_ZONE));
        }
        let origin = instant(&Moment { zone, ..moment }, span)?;
        match &set {
            Some((first, at)) if first.timestamp() != origin.timestamp() => {
                let error =
                    unplaced(span, "the tables of a model have one origin, and this is another");
                return Err(error.label(*at, "the first").help("set it for one table only"));
            }
            _ => set = Some((origin, span)),
        }
    }
    if let Some((origin, _)) = set {
        return Ok(Some(origin));
    }
    let mut earliest: Option<ZonedDateTime> = None;
    for date in dates() {
        let instant = instant(&date.moment, date.span)?;
        earliest = earliest.filter(|earliest| *earliest <= instant).or(Some(instant));
    }
    Ok(earliest.map(|earliest| earliest.start_of_day().unwrap_or(earliest)))
}

/// Without a zone, clocks are never put forward or back.
fn instant(Moment { local, zone }: &Moment, span: Span) -> Result<ZonedDateTime, Diagnostic> {
    let reading = zone.as_ref().unwrap_or(&TimeZone::UTC).to_ambiguous_zoned_datetime(*local);
    let (message, help) = match reading.offset() {
        AmbiguousOffset::Unambiguous { .. } => {
            return reading.compatible().map_err(|_| unplaced(span, "this date is too far away"));
        }
        AmbiguousOffset::Gap { .. } => ("the clocks skip this time", "correct it"),
        AmbiguousOffset::Fold { .. } => {
            ("the clocks show this time twice", "write its offset after it, such as `+01:00`")
        }
    };
    Err(unplaced(span, format!("{message}, when they change for the season")).help(help))
}
