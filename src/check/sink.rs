//! The diagnostics of one check, and the limits on making them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::broken;
use super::hints::root_cause::{Evidence, RootCauses};
use crate::diagnostic::{self, Diagnostic};
use crate::ir::{Expr, Name, Type};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast;

/// The most diagnostics that are shown. More would help nobody, and take long to print.
const MAX_DIAGNOSTICS: usize = 1_000;

/// The most diagnostics that get a suggestion, since each search for one reads every name.
const MAX_SUGGESTIONS: usize = 200;

/// The most names that are read in all those searches.
const MAX_COMPARED: usize = 500_000;

/// What the sink keeps for one piece of code.
#[derive(Default)]
pub struct SinkFrame {
    is_muted: bool,
    errors: usize,
}

/// Collects diagnostics.
#[derive(Default)]
pub struct DiagnosticSink {
    all: Vec<Diagnostic>,
    /// How many at the start of `all` come from loading and parsing.
    syntax_errors: usize,
    frame: SinkFrame,
    evidence: Evidence,
    compared_names: usize,
    /// Names whose missing `use` has been reported.
    missing_imports: FxHashSet<(FileId, Name)>,
}

impl DiagnosticSink {
    pub fn new(syntax_errors: Vec<Diagnostic>) -> Self {
        Self { syntax_errors: syntax_errors.len(), all: syntax_errors, ..Self::default() }
    }

    /// Starts on another piece of code. The result is for [`Self::leave`].
    pub fn enter(&mut self, is_muted: bool) -> SinkFrame {
        std::mem::replace(&mut self.frame, SinkFrame { is_muted, errors: 0 })
    }

    pub fn leave(&mut self, outer: SinkFrame) {
        self.frame = outer;
    }

    /// Whether the current code is checked only to learn its type, or was checked before.
    pub fn is_muted(&self) -> bool {
        self.frame.is_muted
    }

    /// The number of errors in the current code, muted ones included.
    pub fn error_count(&self) -> usize {
        self.frame.errors
    }

    /// Counts an error that follows from another, and so is not shown.
    pub fn count_error(&mut self) {
        self.frame.errors += 1;
    }

    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.all.iter().find(|diagnostic| diagnostic.is_error())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.frame.errors += usize::from(diagnostic.is_error());
        if !self.is_muted() {
            self.all.push(diagnostic);
        }
    }

    /// Adds diagnostics that do not belong to the current code: they are neither muted nor counted.
    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.all.extend(diagnostics);
    }

    /// Reports a mistake, and gives the placeholder for the expression that holds it.
    pub fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.span.unwrap_or_default();
        self.report(diagnostic);
        broken(span)
    }

    /// Reports a mistake, and gives up on what holds it.
    pub fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    pub fn duplicate(&mut self, name: ast::Name, first: Span) {
        let message = format!("`{}` is declared twice", name.text);
        self.report(
            Diagnostic::error("E0202", name.span, message)
                .label(name.span, "declared again here")
                .label(first, "first declared here")
                .help("give one of them another name"),
        );
    }

    /// Reports each name that an earlier one repeats.
    pub fn require_distinct(&mut self, names: impl IntoIterator<Item = ast::Name>) {
        let mut seen = FxHashMap::default();
        for name in names {
            let first = *seen.entry(name.text).or_insert(name.span);
            if first != name.span && name.text != "_" {
                self.duplicate(name, first);
            }
        }
    }

    /// Whether the limits still allow a search for what a name was meant to be.
    pub fn can_suggest(&self) -> bool {
        !self.is_muted() && self.all.len() < MAX_SUGGESTIONS && self.compared_names < MAX_COMPARED
    }

    pub fn count_compared(&mut self, names: usize) {
        self.compared_names += names;
    }

    pub fn note_missing_import(&mut self, name: ast::Name) {
        self.missing_imports.insert((name.span.file, name.text));
    }

    pub fn is_missing_import(&self, name: ast::Name) -> bool {
        self.missing_imports.contains(&(name.span.file, name.text))
    }

    pub fn evidence(&mut self) -> &mut Evidence {
        &mut self.evidence
    }

    fn last_error(&self) -> Option<usize> {
        self.all.len().checked_sub(1).filter(|_| !self.is_muted())
    }

    /// Notes that the error just reported about `used` would go away if `declared` were spelt so.
    pub fn note_miss(&mut self, used: ast::Name, declared: ast::Name) {
        if let Some(error) = self.last_error() {
            self.evidence.add_miss(error, used, declared);
        }
    }

    pub fn has_miss(&self, used: ast::Name) -> bool {
        self.evidence.has_miss(used)
    }

    /// Notes that the error just reported is about these two types; `Never` stands for any other.
    pub fn note_conflict(&mut self, a: &Type, b: &Type) {
        if let Some(error) = self.last_error() {
            self.evidence.add_conflict(error, [a.clone(), b.clone()]);
        }
    }

    /// Replaces the checker's diagnostics with `error`: with code left unchecked, they are guesses.
    pub fn give_up(&mut self, error: Diagnostic) {
        self.all.truncate(self.syntax_errors);
        self.all.push(error);
    }

    /// Replaces errors that have one cause with one error there.
    pub fn merge_by_root_cause(&mut self, causes: &RootCauses) {
        if self.has_errors() {
            let (all, evidence) =
                (std::mem::take(&mut self.all), std::mem::take(&mut self.evidence));
            self.all = causes.merge(all, self.syntax_errors, &evidence);
        }
    }

    /// The diagnostics to show, sorted by place, and whether there was any error.
    pub fn finish(mut self, sources: &Sources) -> (Vec<Diagnostic>, bool) {
        diagnostic::sort(&mut self.all, sources);
        let has_errors = self.has_errors();
        let omitted = self.all.len().saturating_sub(MAX_DIAGNOSTICS);
        self.all.truncate(MAX_DIAGNOSTICS);
        if let Some(last) = self.all.last_mut().filter(|_| omitted > 0) {
            last.message += &format!(" (and {omitted} more after this, which are not shown)");
        }
        (self.all, has_errors)
    }
}
