//! A bound on the work that grows faster than the text.
//!
//! Nearly all checking is linear. The rest multiplies two sizes, such as the alternatives of a
//! `spec` and the uses of it. That work is counted, so that no text can hang an editor or fill the
//! memory.

use std::cell::Cell;

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// A step is about one look-up in a table.
const MAX_STEPS: usize = 50_000_000;

/// The steps that one expression counts as, if the program keeps it.
pub const KEPT: usize = 8;

/// The names that can be compared in the time of one step.
pub const NAMES_PER_STEP: usize = 16;

#[derive(Default)]
pub struct Work {
    steps: Cell<usize>,
    /// Where the steps ran out.
    stopped: Cell<Option<Span>>,
}

impl Work {
    /// Counts `steps` for the text at `at`, and tells whether they may be taken.
    pub fn spend(&self, steps: usize, at: Span) -> bool {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() > MAX_STEPS && !self.is_spent() {
            self.stopped.set(Some(at));
        }
        !self.is_spent()
    }

    /// From then on, everything counts as broken without being looked at.
    pub fn is_spent(&self) -> bool {
        self.stopped.get().is_some()
    }

    pub fn refusal(&self) -> Option<Diagnostic> {
        let at = self.stopped.get()?;
        let error = Diagnostic::error("E0208", at, "this program takes too much work to check");
        Some(error.label(at, "the limit is reached here").help(
            "something very large is used very often; split it up, or name its value once with `const` or `let`",
        ))
    }
}
