//! The library's one error type.

use std::fmt::{self, Display};

use miette::{Diagnostic as _, LabeledSpan, Severity, SourceCode};

use crate::diagnostic::{Diagnostic, Report};
use crate::source::Sources;

/// A mistake in a model or in its use, or a warning of one.
///
/// It is a [`miette::Diagnostic`] that carries the lines of source it points at. Where a file has
/// several errors this is the first, and the others are [related](miette::Diagnostic::related).
#[derive(Clone, Debug)]
pub struct Error {
    report: Box<Report>,
    others: Vec<Error>,
}

impl Error {
    pub(super) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self { report: Box::new(Report::new(diagnostic, sources)), others: Vec::new() }
    }

    /// The errors among `diagnostics`, of which there is at least one.
    pub(super) fn of_all(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        let mut errors = diagnostics.iter().filter(|d| d.is_error()).map(|d| Self::new(d, sources));
        let first = errors.next().expect("a step that fails says why");
        Self { others: errors.collect(), ..first }
    }

    /// Whether the model can be used all the same.
    pub fn is_warning(&self) -> bool {
        self.severity() == Some(Severity::Warning)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report.fmt(f)
    }
}

impl std::error::Error for Error {}

impl miette::Diagnostic for Error {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        self.report.code()
    }

    fn severity(&self) -> Option<Severity> {
        self.report.severity()
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.report.help()
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.report.source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.report.labels()
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn miette::Diagnostic> + '_>> {
        Some(Box::new(self.others.iter().map(|other| other as &dyn miette::Diagnostic)))
    }
}
