//! Source text that a reader makes of a file, with the way back to that file.

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::ir::print::outline::Outline;
use crate::ir::print::{Rendered, render};
use crate::source::Span;

/// The result of a reader. The text goes through the parser and the checker like any source, so no
/// reader is trusted.
#[derive(Clone, Debug, Default)]
pub struct Imported {
    pub text: String,
    /// Where each range of the text came from. Ranges may nest; the innermost one counts.
    pub map: Vec<(Range<u32>, Span)>,
    /// After an error among these the text is not to be checked.
    pub diagnostics: Vec<Diagnostic>,
}

impl Imported {
    /// The result for a file that cannot be read at all.
    pub fn failed(error: Diagnostic) -> Self {
        Self { diagnostics: vec![error], ..Self::default() }
    }

    pub fn of(outline: &Outline, diagnostics: Vec<Diagnostic>) -> Self {
        let Rendered { text, map, .. } = render(outline);
        Self { text, map, diagnostics }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Appends text that has no origin of its own.
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Appends a line that came from `origin`.
    pub fn line(&mut self, origin: Span, text: &str) {
        self.within(origin, |imported| imported.push(text));
        self.push("\n");
    }

    /// Appends `text` as a comment.
    pub fn comment(&mut self, origin: Span, text: &str) {
        for line in text.trim().lines() {
            let line = line.replace('\t', "    ").replace(char::is_control, " ");
            self.line(origin, format!("// {line}").trim_end());
        }
    }

    /// Records that whatever `write` appends came from `origin`.
    pub fn within<T>(&mut self, origin: Span, write: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.text.len() as u32;
        let result = write(self);
        self.map.push((start..self.text.len() as u32, origin));
        result
    }
}
