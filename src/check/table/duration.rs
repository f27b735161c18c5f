//! Lengths of time in cells: `0:45`, `00:45:00`, `1.5 h`, `1h 30min`, `PT45M`.

use super::cells::Refusal;
use super::columns::Column;
use super::number::{self, DecimalMarks, rounded};

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3_600.0;
pub const DAY: f64 = 86_400.0;

/// In English and in German. A lone `m` is missing, since it may be a metre.
const UNITS: [(f64, &[&str]); 6] = [
    (0.001, &["ms", "msec", "millisecond", "milliseconds", "millisekunden"]),
    (1.0, &["s", "sec", "secs", "second", "seconds", "sek", "sekunde", "sekunden"]),
    (MINUTE, &["min", "mins", "minute", "minutes", "minuten"]),
    (HOUR, &["h", "hr", "hrs", "hour", "hours", "std", "stunde", "stunden"]),
    (DAY, &["d", "day", "days", "tag", "tage", "tagen"]),
    (7.0 * DAY, &["wk", "wks", "week", "weeks", "woche", "wochen"]),
];

/// The seconds in a unit of time.
pub fn seconds_in(unit: &str) -> Option<f64> {
    let unit = unit.trim_end_matches('.');
    let is_it = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(unit));
    UNITS.iter().find(|(_, names)| is_it(names)).map(|(seconds, _)| *seconds)
}

/// The number of `1,5 h`, which shows the decimal mark like any other.
pub fn without_unit(text: &str) -> &str {
    let unit = text.find(char::is_alphabetic).filter(|at| seconds_in(&text[*at..]).is_some());
    unit.map_or(text, |at| text[..at].trim_end())
}

/// The seconds in `text`, which is in small letters, if it is a length of time.
pub(super) fn read(text: &str, column: &Column) -> Result<Option<f64>, Refusal> {
    let (sign, rest) = text.strip_prefix(['-', '\u{2212}']).map_or((1.0, text), |it| (-1.0, it));
    let seconds = match (rest.strip_prefix('p'), rest.contains(':')) {
        (Some(designators), _) => iso(designators),
        (None, true) => with_clock(rest, column)?,
        (None, false) => sum_of_parts(rest, column.marks)?,
    };
    Ok(seconds.filter(|it| it.is_finite()).map(|seconds| rounded(sign * seconds)))
}

/// `1:30`, with any days before it as Python writes them: `2 days, 1:30:00`.
fn with_clock(text: &str, column: &Column) -> Result<Option<f64>, Refusal> {
    let text = text.strip_suffix('h').unwrap_or(text).trim_end();
    let (days, clock) = text.rsplit_once(' ').unwrap_or(("", text));
    let days = match days.trim_end_matches(',') {
        "" => Some(0.0),
        days => sum_of_parts(days, column.marks)?,
    };
    let unit = column.heading_unit.as_deref().unwrap_or_default();
    let counts_minutes = ["mm:ss", "m:ss", "min:s", "min:sec", "min:sek"].contains(&unit);
    let seconds = match clock.split(':').collect::<Vec<_>>()[..] {
        [minutes, seconds] if counts_minutes => clock_seconds("0", minutes, seconds),
        [hours, minutes] if minutes.len() == 2 && minutes < "60" => {
            let seconds = clock_seconds(hours, minutes, "00");
            if seconds.is_some() && column.heading_seconds.is_some_and(|unit| unit < HOUR) {
                let message =
                    format!("under `{unit}`, `{clock}` may start with hours or with minutes");
                let help = "head the column with `(h:mm)` or `(mm:ss)`, or write a number";
                return Err((message, help.to_owned()));
            }
            seconds
        }
        [hours, minutes, seconds] if minutes.len() == 2 && minutes < "60" => {
            clock_seconds(hours, minutes, seconds)
        }
        _ => None,
    };
    Ok(days.zip(seconds).map(|(days, seconds)| days + seconds))
}

fn clock_seconds(hours: &str, minutes: &str, seconds: &str) -> Option<f64> {
    let whole = seconds.split(['.', ',']).next()?;
    let is_whole = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_regular = is_whole(hours) && is_whole(minutes) && whole.len() == 2 && whole < "60";
    let sum = decimal(hours)? * HOUR + decimal(minutes)? * MINUTE + decimal(seconds)?;
    is_regular.then_some(sum)
}

/// A number without a sign or groups, and with either decimal mark.
fn decimal(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    text.replace(',', ".").parse().ok().filter(|_| is_plain)
}

/// Numbers, each with a smaller unit than the one before it.
fn sum_of_parts(text: &str, marks: DecimalMarks) -> Result<Option<f64>, Refusal> {
    let (mut rest, mut parts) = (text, Vec::new());
    while let Some(start) = rest.find(char::is_alphabetic) {
        let length = rest[start..].find(|c: char| !c.is_alphabetic());
        let end = length.map_or(rest.len(), |length| start + length);
        parts.push((rest[..start].trim(), &rest[start..end]));
        rest = rest[end..].trim_start_matches(['.', ',', ' ']);
    }
    let (mut sum, mut previous) = (0.0, f64::INFINITY);
    for &(amount, unit) in &parts {
        let unit = if unit == "m" && parts.len() > 1 { Some(MINUTE) } else { seconds_in(unit) };
        let Some(unit) = unit.filter(|unit| *unit < previous) else { return Ok(None) };
        let amount = number::unambiguous(amount, marks)?.map(number::Number::real);
        let Some(amount) = amount.filter(|amount| *amount >= 0.0) else { return Ok(None) };
        (sum, previous) = (sum + amount * unit, unit);
    }
    Ok((rest.is_empty() && !parts.is_empty()).then_some(sum))
}

/// What follows the `P` of ISO 8601. Months and years have no fixed length.
fn iso(designators: &str) -> Option<f64> {
    let (date, time) = designators.split_once('t').unwrap_or((designators, ""));
    let date_units: &[_] = &[('w', 7.0 * DAY), ('d', DAY)];
    let mut sum = None;
    for (mut rest, units) in [(date, date_units), (time, &[('h', HOUR), ('m', MINUTE), ('s', 1.0)])]
    {
        for &(letter, seconds) in units {
            if let Some((amount, after)) = rest.split_once(letter) {
                (sum, rest) = (Some(sum.unwrap_or(0.0) + decimal(amount)? * seconds), after);
            }
        }
        if !rest.is_empty() {
            return None;
        }
    }
    sum
}
