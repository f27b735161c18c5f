//! The Petri nets of other tools. Each reader builds a [`net::Net`], which [`source`] writes.

mod formula;
mod greatspn;
mod net;
mod pnml;
mod source;
mod timenet;

pub use greatspn::{LAYOUT as GREATSPN_LAYOUT, read as read_greatspn};
pub use pnml::{LAYOUT as PNML_LAYOUT, read as read_pnml, write_pnml};
pub use timenet::{LAYOUT as TIMENET_LAYOUT, read as read_timenet};

use crate::diagnostic::Diagnostic;
use crate::source::Span;

fn malformed(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0970", span, message)
}

fn unsupported(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error("E0971", span, format!("a place/transition net has no {what}"))
        .help("in your editor, unfold or export the net as a place/transition net")
}

fn coloured(span: Span, sign: &str) -> Diagnostic {
    let message = format!("this is a coloured net, since it has {sign}");
    Diagnostic::error("E0971", span, message).help(
        "a place/transition net has no coloured tokens; in your editor, unfold the net or export it as one",
    )
}

/// Something about the timing of a transition that is read, but not with its whole meaning.
fn doubtful_timing(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning("W0973", span, message)
}
