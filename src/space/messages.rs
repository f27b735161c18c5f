//! The wording that the diagnostics of counting, pruning and lints share.

use std::fmt::Display;

use super::design::Design;
use crate::diagnostic::Diagnostic;
use crate::ir::{Fault, Name};
use crate::source::Span;

/// The most decisions that a message lists for one design.
pub(super) const MOST_SHOWN: usize = 16;

/// The length in bytes at which a list in a message stops.
const LONGEST_LIST: usize = 400;

/// `items` with `separator` between them; of many, only the first.
pub(super) fn abridged(
    items: impl IntoIterator<Item: Display, IntoIter: ExactSizeIterator>,
    separator: &str,
) -> String {
    let (mut items, mut shown, mut length) = (items.into_iter(), Vec::new(), 0);
    while shown.len() < MOST_SHOWN
        && length < LONGEST_LIST
        && let Some(item) = items.next().map(|item| item.to_string())
    {
        length += item.len();
        shown.push(item);
    }
    if items.len() > 0 {
        shown.push(format!("and {} more", items.len()));
    }
    shown.join(separator)
}

/// Names the design that shows a mistake, unless there is only one.
pub fn in_design(mut diagnostic: Diagnostic, design: &Design) -> Diagnostic {
    if !design.is_empty() {
        diagnostic.message += &format!(", in the design {}", described(design));
    }
    diagnostic
}

pub(super) fn described(design: &Design) -> String {
    abridged(design.iter().map(|(name, choice)| format!("{name} = {choice}")), ", ")
}

/// The fault of an index outside the `len` copies or ports called `name`.
pub(super) fn bad_index(name: Name, index: i64, len: u64, what: &str) -> Box<Fault> {
    let message =
        format!("index {index} is out of range: the number of {what} of `{name}` is {len}");
    Fault::new(message).help("indices count from 0")
}

/// The fault of reading something that the design does not have.
pub(super) fn lacking(name: Name) -> Box<Fault> {
    Fault::new(format!("there is no `{name}` here"))
        .help("use it only under the `if` or in the alternative that declares it")
}

/// A fault of evaluation as an error, at `span` unless it has a place of its own.
pub(super) fn diagnostic(fault: Fault, span: impl Into<Option<Span>>) -> Diagnostic {
    let diagnostic = Diagnostic::error("E0701", fault.span.or(span.into()), fault.message);
    Diagnostic { help: fault.help, ..diagnostic }
}
