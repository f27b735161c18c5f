//! Dates and times in cells, in ISO, German, British and American spelling.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{Offset, TimeZone};

use super::cells::Refusal;
use super::columns::Column;
use super::layout::TableLayout;

/// English and German. Three letters or more of a name stand for it.
const MONTHS: [&[&str]; 12] = [
    &["january", "januar", "jänner"],
    &["february", "februar"],
    &["march", "märz", "maerz", "mrz"],
    &["april"],
    &["may", "mai"],
    &["june", "juni"],
    &["july", "juli"],
    &["august"],
    &["september"],
    &["october", "oktober"],
    &["november"],
    &["december", "dezember"],
];

const WEEKDAYS: [&str; 14] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
    "montag",
    "dienstag",
    "mittwoch",
    "donnerstag",
    "freitag",
    "samstag",
    "sonntag",
];

/// The abbreviations of Central Europe, Britain and the United States, by their hours from UTC.
const ZONES: [(i8, &[&str]); 8] = [
    (0, &["z", "utc", "gmt", "wet"]),
    (1, &["cet", "mez", "bst", "west"]),
    (2, &["cest", "mesz", "eet"]),
    (-4, &["edt"]),
    (-5, &["est", "cdt"]),
    (-6, &["cst", "mdt"]),
    (-7, &["mst", "pdt"]),
    (-8, &["pst"]),
];

/// A year of two digits from this one on is in the 20th century, as POSIX has it.
const FIRST_SHORT_YEAR: i16 = 69;

#[derive(Clone, Copy, PartialEq)]
pub enum DayOrder {
    DayFirst,
    MonthFirst,
}

/// What is known of the order of day and month in a column.
#[derive(Clone, Copy, Default)]
pub struct OrderEvidence {
    pub stated: Option<DayOrder>,
    /// From the dates with slashes or hyphens, which say nothing of those with dots.
    pub inferred: Option<DayOrder>,
}

/// A time on a clock, and that clock's zone if it is known.
#[derive(Clone)]
pub struct Moment {
    pub local: DateTime,
    pub zone: Option<TimeZone>,
}

struct WrittenDate {
    year: i16,
    /// In the order in which they are written.
    numbers: [i8; 2],
    order: Option<DayOrder>,
    /// Germans write dots, and put the day first.
    is_dotted: bool,
}

/// The moment in `text`, which is in small letters, if it is written like one.
pub fn read(text: &str, order: OrderEvidence) -> Result<Option<Moment>, Refusal> {
    let mut cursor = Cursor(text);
    let Some(written) = cursor.date() else { return Ok(None) };
    cursor.skip_any(&[",", "t", "at ", "um ", "- "]);
    let time = cursor.attempt(Cursor::time);
    let rest = cursor.0.trim();
    let zone = if rest.is_empty() { None } else { Some(zone(rest)) };
    let zone = match (zone, time) {
        (Some(None), None) => return Ok(None),
        (Some(None), Some(_)) => {
            let help = "write an offset such as `+01:00`, or a name such as `Europe/Berlin`";
            return Err((
                format!("`{}` is not a known time zone", rest.to_uppercase()),
                help.into(),
            ));
        }
        (zone, _) => zone.flatten(),
    };
    let midnight = written.in_calendar(text, order)?.to_datetime(Time::midnight());
    Ok(midnight.checked_add(time.unwrap_or_default()).ok().map(|local| Moment { local, zone }))
}

/// The time since midnight in `8:15 pm` or `8.15 uhr`.
pub fn time_of_day(text: &str) -> Option<f64> {
    let mut cursor = Cursor(text);
    let time = cursor.time().filter(|_| text.contains(char::is_alphabetic));
    time.filter(|_| cursor.0.is_empty()).map(|time| time.as_secs_f64())
}

/// The zone of an abbreviation, an offset, or a name in the IANA database.
pub fn zone(text: &str) -> Option<TimeZone> {
    let text = text.trim_matches(['(', ')', '[', ']']).to_lowercase();
    if let Some((hours, _)) = ZONES.iter().find(|(_, names)| names.contains(&&*text)) {
        return Some(TimeZone::fixed(Offset::constant(*hours)));
    }
    let mut cursor = Cursor(&text);
    cursor.skip_any(&["utc", "gmt"]);
    let sign = match cursor.skip_any(&["+", "-", "\u{2212}"]) {
        Some("+") => 1,
        Some(_) => -1,
        None => return text.contains('/').then(|| TimeZone::get(&text).ok()).flatten(),
    };
    let (hours, minutes) = match cursor.digits(1..=4)? {
        (number, 3 | 4) => (number / 100, number % 100),
        (hours, _) if cursor.take(":") => (hours, cursor.digits(2..=2)?.0),
        (hours, _) => (hours, 0),
    };
    // A name may follow, and the offset settles the time without it.
    let rest = cursor.0.trim_start();
    let is_regular =
        hours <= 14 && minutes < 60 && (rest.is_empty() || rest.starts_with(['[', '(']));
    let offset = Offset::from_seconds(sign * (hours * 3600 + minutes * 60)).ok();
    offset.filter(|_| is_regular).map(TimeZone::fixed)
}

/// Gives each column its order of day and month: the one that is `chosen`, that of its heading,
/// that of its own dates, or that of the dates in the rest of the table.
pub(super) fn settle_order(columns: &mut [Column], layout: &TableLayout, chosen: Option<DayOrder>) {
    let shown = |column: &Column| {
        let texts = layout.rows.iter().map(|row| column.text(row));
        let candidates = texts.filter(|text| column.holds_numbers() && text.contains(['/', '-']));
        let mut seen: [bool; 2] = [false; 2];
        for text in candidates.filter(|text| !text.bytes().take(4).all(|it| it.is_ascii_digit())) {
            if let Some(date) =
                Cursor(&text.to_lowercase()).date().filter(|it| it.order.is_none() && !it.is_dotted)
            {
                seen = [0, 1].map(|at| seen[at] || date.numbers[at] > 12);
            }
        }
        seen
    };
    let order = |seen: [bool; 2]| match seen {
        [true, false] => Some(DayOrder::DayFirst),
        [false, true] => Some(DayOrder::MonthFirst),
        _ => None,
    };
    let seen: Vec<[bool; 2]> = columns.iter().map(shown).collect();
    let in_table = [0, 1].map(|at| seen.iter().any(|column| column[at]));
    for (column, own) in columns.iter_mut().zip(seen) {
        let pattern = column.heading_unit.as_deref().unwrap_or_default();
        let headed = match pattern.replace(['.', '-'], "/") {
            pattern if pattern.starts_with("dd/m") || pattern.starts_with("tt/m") => {
                Some(DayOrder::DayFirst)
            }
            pattern if pattern.starts_with("mm/d") => Some(DayOrder::MonthFirst),
            _ => None,
        };
        column.day_order =
            OrderEvidence { stated: chosen.or(headed), inferred: order(own).or(order(in_table)) };
    }
}

impl WrittenDate {
    fn in_calendar(&self, text: &str, usual: OrderEvidence) -> Result<Date, Refusal> {
        let [first, second] = self.numbers;
        let order = match self.order.or(usual.stated).or(usual.inferred.filter(|_| !self.is_dotted))
        {
            Some(order) => order,
            None if first == second || first > 12 || self.is_dotted => DayOrder::DayFirst,
            None if second > 12 => DayOrder::MonthFirst,
            None => {
                let message = format!("in `{text}`, day and month cannot be told apart");
                let help = "add `with dates = \"day first\"` or `with dates = \"month first\"` after the path of the table";
                return Err((message, help.to_owned()));
            }
        };
        let (day, month) =
            if order == DayOrder::DayFirst { (first, second) } else { (second, first) };
        Date::new(self.year, month, day).map_err(|_| {
            let message = format!("`{text}` is not in the calendar: {} has no day {day} in month {month}", self.year);
            let help = "correct it; `with dates = \"day first\"` or `\"month first\"` after the path of the table chooses the order";
            (message, help.to_owned())
        })
    }
}

/// What is left of a text.
#[derive(Clone, Copy)]
struct Cursor<'t>(&'t str);

impl<'t> Cursor<'t> {
    /// Stays where it is unless `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn take(&mut self, start: &str) -> bool {
        self.0.strip_prefix(start).map(|rest| self.0 = rest).is_some()
    }

    /// Passes spaces, and one of `options` with the spaces after it.
    fn skip_any<'o>(&mut self, options: &[&'o str]) -> Option<&'o str> {
        self.0 = self.0.trim_start();
        let found = options.iter().copied().find(|option| self.take(option));
        self.0 = self.0.trim_start();
        found
    }

    /// A number and how many digits it has.
    fn digits(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Option<(i32, usize)> {
        let length = self.0.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.0.split_at(length);
        let number = lengths.contains(&length).then(|| digits.parse().ok())??;
        self.0 = rest;
        Some((number, length))
    }

    fn small(&mut self) -> Option<i8> {
        self.digits(1..=2).map(|(number, _)| number as i8)
    }

    fn word(&mut self) -> &'t str {
        let length = self.0.find(|c: char| !c.is_alphabetic()).unwrap_or(self.0.len());
        let word;
        (word, self.0) = self.0.split_at(length);
        word
    }

    fn month(&mut self) -> Option<i8> {
        let word = Some(self.word()).filter(|word| word.chars().count() >= 3)?;
        let position =
            MONTHS.iter().position(|names| names.iter().any(|it| it.starts_with(word)))?;
        self.take(".");
        Some(position as i8 + 1)
    }

    fn year(&mut self) -> Option<i16> {
        // In `2 March 08:15` there is no year.
        match self.digits(2..=4).filter(|_| !self.0.starts_with(':'))? {
            (year, 4) => Some(year as i16),
            (year, 2) if year as i16 >= FIRST_SHORT_YEAR => Some(1900 + year as i16),
            (year, 2) => Some(2000 + year as i16),
            _ => None,
        }
    }

    fn date(&mut self) -> Option<WrittenDate> {
        self.attempt(|ahead| {
            let word = Some(ahead.word()).filter(|word| word.len() >= 2)?;
            ahead.take(".");
            ahead.skip_any(&[","]);
            WEEKDAYS.iter().find(|day| day.starts_with(word))
        });
        let (year, month, day) =
            match self.attempt(Self::year_first).or_else(|| self.attempt(Self::worded)) {
                Some(date) => date,
                None => return self.numeric(),
            };
        Some(WrittenDate {
            year,
            numbers: [month, day],
            order: Some(DayOrder::MonthFirst),
            is_dotted: false,
        })
    }

    /// `2026-03-02`, or the start of `20260302T0815`.
    fn year_first(&mut self) -> Option<(i16, i8, i8)> {
        match self.digits(4..=8)? {
            (all, 8) if self.0.starts_with('t') => {
                Some(((all / 10_000) as i16, (all / 100 % 100) as i8, (all % 100) as i8))
            }
            (year, 4) => {
                let separator = self.skip_any(&["-", "/", "."])?;
                let month = self.small().or_else(|| self.month())?;
                self.skip_any(&[separator])?;
                Some((year as i16, month, self.small()?))
            }
            _ => None,
        }
    }

    /// `2. März 2026`, `2nd of March 2026`, `02-Mar-26` or `March 2, 2026`.
    fn worded(&mut self) -> Option<(i16, i8, i8)> {
        const ORDINALS: [&str; 4] = ["st", "nd", "rd", "th"];
        let (month, day) = match self.small() {
            Some(day) => {
                self.skip_any(&ORDINALS);
                self.skip_any(&[".", "-", "/", "of "]);
                (self.month()?, day)
            }
            None => {
                let month = self.month()?;
                self.skip_any(&["-", "/"]);
                let day = self.small()?;
                self.skip_any(&ORDINALS);
                (month, day)
            }
        };
        self.skip_any(&[",", "-", "/"]);
        Some((self.year()?, month, day))
    }

    /// `02.03.2026`, `2/3/26` or `02-03-2026`.
    fn numeric(&mut self) -> Option<WrittenDate> {
        let first = self.small()?;
        let separator = self.skip_any(&[".", "/", "-"])?;
        let numbers = [first, self.small()?];
        self.skip_any(&[separator])?;
        Some(WrittenDate { year: self.year()?, numbers, order: None, is_dotted: separator == "." })
    }

    /// The time since midnight, on a clock of 12 or of 24 hours.
    fn time(&mut self) -> Option<SignedDuration> {
        let (hour, minute, second) = match self.digits(1..=6)? {
            (all, 6) => (all / 10_000, Some(all / 100 % 100), all % 100),
            (all, 4) => (all / 100, Some(all % 100), 0),
            (hour, 1 | 2) => {
                let mut next = || {
                    self.attempt(|it| (it.take(":") || it.take(".")).then(|| it.digits(2..=2))?)
                };
                (hour, next().map(|it| it.0), next().map_or(0, |it| it.0))
            }
            _ => return None,
        };
        let fraction =
            self.attempt(|it| (it.take(".") || it.take(",")).then(|| it.digits(1..=9))?);
        let nanoseconds =
            fraction.map_or(0, |(digits, length)| digits * 10_i32.pow(9 - length as u32));
        let hour = match self.skip_any(&["am", "a.m.", "pm", "p.m.", "uhr"]) {
            None => minute.map(|_| hour)?,
            Some("uhr") => hour,
            Some(_) if !(1..=12).contains(&hour) => return None,
            Some(half) => hour % 12 + if half.starts_with('p') { 12 } else { 0 },
        };
        let minute = minute.unwrap_or(0);
        let seconds = hour * 3600 + minute * 60 + second;
        let is_regular = minute < 60 && second < 60 && seconds <= 24 * 3600;
        is_regular.then(|| SignedDuration::new(seconds.into(), nanoseconds))
    }
}
