//! A diagnostic that stands alone, as an error value for miette.

use std::fmt::{self, Display};

use miette::{LabeledSpan, SourceCode};

use super::excerpt::Excerpt;
use super::{Diagnostic, Severity, one_line, printable};
use crate::source::{Sources, Span};

/// A [`Diagnostic`] with a copy of the lines that it points at.
#[derive(Clone, Debug)]
pub struct Report {
    severity: Severity,
    code: &'static str,
    message: String,
    help: Option<String>,
    labels: Vec<LabeledSpan>,
    excerpt: Excerpt,
}

impl Report {
    pub fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let mut labels: Vec<(Span, Option<&str>)> = Vec::new();
        labels.extend(diagnostic.span.map(|span| (span, None)));
        for (span, text) in &diagnostic.labels {
            match labels.first_mut() {
                Some((primary, unset @ None)) if primary == span => *unset = Some(text),
                _ => labels.push((*span, Some(text))),
            }
        }
        labels.iter_mut().for_each(|(span, _)| *span = sources.origin(*span));
        let spans: Vec<_> = labels.iter().map(|&(span, _)| span).collect();
        let excerpt = Excerpt::around(&spans, sources);
        let labels = labels.into_iter().enumerate().filter_map(|(index, (span, text))| {
            let (text, place) = (text.map(one_line), excerpt.place(span, sources)?);
            let label = if index == 0 {
                LabeledSpan::new_primary_with_span
            } else {
                LabeledSpan::new_with_span
            };
            Some(label(text, place))
        });
        Self {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: safe_lines(&diagnostic.message),
            help: diagnostic.help.as_deref().map(safe_lines),
            labels: labels.collect(),
            excerpt,
        }
    }
}

fn safe_lines(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { c } else { printable(c) }).collect()
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Report {}

impl miette::Diagnostic for Report {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.code))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.help.as_ref().map(|help| Box::new(help) as Box<dyn Display>)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpt)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}
