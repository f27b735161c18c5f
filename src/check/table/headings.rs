//! Which cell of a header names which field, and the unit that it gives: `Duration (min)`.

use super::columns::Column;
use super::duration::seconds_in;
use super::layout::{Row, is_padding, narrow};

/// The units that may follow a name without brackets. `Delivery day` is no number of days.
const BARE_UNITS: [&str; 15] = [
    "ms", "s", "sec", "secs", "seconds", "sekunden", "min", "mins", "minutes", "minuten", "h",
    "hrs", "hours", "stunden", "days",
];

/// How closely a heading has to fit, from the first try to the last.
#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    Exact,
    Plain,
    WithoutPunctuation,
    WithoutUnit,
}

/// The cells that fit a field equally well.
pub struct Found {
    pub positions: Vec<usize>,
    pub fit: Fit,
    /// What follows the name in the first of them, in small letters.
    pub unit: Option<String>,
}

/// `name` without what people vary: case, the width of letters, brackets, and spaces, hyphens or
/// underscores between words.
pub fn plain(name: &str) -> String {
    name.chars()
        .map(narrow)
        .filter(|c| !is_padding(*c) && !"_-()[]".contains(*c))
        .flat_map(char::to_lowercase)
        .collect()
}

/// [`plain`] without punctuation, and with German letters spelt out.
pub fn loose(name: &str) -> String {
    let mut loose = String::new();
    for c in plain(name).chars() {
        match c {
            'ä' => loose.push_str("ae"),
            'ö' => loose.push_str("oe"),
            'ü' => loose.push_str("ue"),
            'ß' => loose.push_str("ss"),
            _ if ".,:;/#*?!'’\"–".contains(c) => {}
            _ => loose.push(c),
        }
    }
    loose
}

/// The spellings of a heading, or of the name of a field.
struct Spellings<'t> {
    exact: &'t str,
    plain: String,
    loose: String,
    /// The loose name before a unit, and that unit.
    split: Option<(String, String)>,
}

impl<'t> Spellings<'t> {
    fn of(exact: &'t str) -> Self {
        Self { exact, plain: plain(exact), loose: loose(exact), split: split_unit(exact) }
    }

    fn fits(&self, field: &Self, fit: Fit) -> bool {
        match (fit, &self.split, &field.split) {
            (Fit::Exact, ..) => self.exact == field.exact,
            (Fit::Plain, ..) => self.plain == field.plain,
            (Fit::WithoutPunctuation, ..) => !self.loose.is_empty() && self.loose == field.loose,
            (Fit::WithoutUnit, None, _) => false,
            (Fit::WithoutUnit, Some((stem, _)), _) if *stem == field.loose => true,
            (Fit::WithoutUnit, Some((stem, unit)), wanted) => {
                seconds_in(unit).is_some() && wanted.as_ref().is_some_and(|it| it.0 == *stem)
            }
        }
    }
}

fn split_unit(heading: &str) -> Option<(String, String)> {
    let heading: String = heading.chars().map(narrow).flat_map(char::to_lowercase).collect();
    let heading = heading.trim_end_matches([':', '*', '.', ' ']);
    let (stem, unit) = match heading.strip_suffix([')', ']']) {
        Some(open) => open.rsplit_once(['(', '['])?,
        None => {
            let is_gap = |c: char| c.is_whitespace() || c == '_';
            let (stem, unit) = heading.rsplit_once(is_gap)?;
            match stem.rsplit_once(is_gap) {
                Some((stem, "in")) if seconds_in(unit).is_some() => (stem, unit),
                // `Cost / h` is a rate.
                _ if BARE_UNITS.contains(&unit) && !stem.ends_with('/') => (stem, unit),
                _ => return None,
            }
        }
    };
    let unit = unit.trim();
    Some((loose(stem), unit.strip_prefix("in ").unwrap_or(unit).to_owned()))
}

/// For each column, the cells of `header` that name it. A cell that fits one field closely is not
/// offered to another that it fits loosely.
pub(super) fn find(header: &Row, columns: &[Column]) -> Vec<Found> {
    let mut headings: Vec<_> = header.cells.iter().map(|cell| Spellings::of(&cell.text)).collect();
    // Beside `Stock (max)`, `Stock (min)` is no number of minutes.
    let stems = |end: &str| -> Vec<_> {
        headings.iter().filter_map(|it| Some(it.loose.strip_suffix(end)?.to_owned())).collect()
    };
    let (minima, maxima) = (stems("min"), stems("max"));
    for heading in &mut headings {
        heading.split.take_if(|(stem, _)| minima.contains(stem) && maxima.contains(stem));
    }
    let fields: Vec<_> = columns.iter().map(|it| Spellings::of(it.name())).collect();
    let nothing = |_| Found { positions: Vec::new(), fit: Fit::Exact, unit: None };
    let mut all: Vec<_> = columns.iter().map(nothing).collect();
    let mut is_taken = vec![false; headings.len()];
    for fit in [Fit::Exact, Fit::Plain, Fit::WithoutPunctuation, Fit::WithoutUnit] {
        for (found, field) in all.iter_mut().zip(&fields).filter(|it| it.0.positions.is_empty()) {
            let fits =
                |&at: &usize| (fit == Fit::Plain || !is_taken[at]) && headings[at].fits(field, fit);
            let positions: Vec<_> = (0..headings.len()).filter(fits).collect();
            let first = positions.first().filter(|_| fit == Fit::WithoutUnit);
            let unit = first.and_then(|&at| Some(headings[at].split.clone()?.1));
            *found = Found { positions, fit, unit };
        }
        all.iter().flat_map(|found| &found.positions).for_each(|&at| is_taken[at] = true);
    }
    all
}
