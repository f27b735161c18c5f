//! The three ways to print a diagnostic.

use std::io::{IsTerminal, stderr};

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::term::{Config, DisplayStyle, emit_into_string};
use miette::{GraphicalReportHandler, GraphicalTheme};
use serde_json::json;

use super::{Diagnostic, Report, Severity, one_line};
use crate::source::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The lines of source, with labels and help.
    Human { color: bool },
    /// `file:line:column: error[E0101]: message`
    Short,
    /// One object on one line.
    Json,
}

impl Format {
    /// The human format, in colour if standard error is a terminal and `NO_COLOR` does not forbid it.
    pub fn human() -> Self {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let wants_color = variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
        Self::Human { color: wants_color && stderr().is_terminal() }
    }
}

/// The diagnostic as text that ends in a line break.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, format: Format) -> String {
    match format {
        Format::Human { color } => human(diagnostic, sources, color),
        Format::Short => short(diagnostic, sources),
        Format::Json => json(diagnostic, sources),
    }
}

fn human(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let theme = if color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    // The terminal wraps long lines itself, and a message in one piece can be searched for.
    let handler =
        GraphicalReportHandler::new_themed(theme).with_links(false).with_wrap_lines(false);
    let mut text = format!("{} ", diagnostic.severity.word());
    match handler.render_report(&mut text, &Report::new(diagnostic, sources)) {
        Ok(()) => text.replacen("\n\n", "\n", 1),
        Err(_) => short(diagnostic, sources),
    }
}

fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let severity = match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
    };
    let origin = diagnostic.span.map(|span| sources.origin(span));
    let line = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(&diagnostic.message)
        .with_labels_iter(origin.map(|span| Label::primary(span.file, span.range())));
    let config = Config { display_style: DisplayStyle::Short, ..Config::default() };
    let text = emit_into_string(&config, sources, &line).unwrap_or(line.message);
    one_line(text.trim_end()) + "\n"
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let origin = diagnostic.span.map(|span| sources.origin(span));
    let start = origin.map(|span| sources.locate(span));
    let end = origin.map(|span| sources.locate(span.after()));
    let object = json!({
        "severity": diagnostic.severity.word(),
        "code": diagnostic.code,
        "message": diagnostic.message,
        "file": start.map(|start| start.path.to_string_lossy()),
        "line": start.map(|start| start.line),
        "column": start.map(|start| start.column),
        "help": diagnostic.help,
        "end_line": end.map(|end| end.line),
        "end_column": end.map(|end| end.column),
    });
    format!("{object}\n")
}
