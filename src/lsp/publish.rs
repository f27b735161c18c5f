//! Keeps the client's list of problems up to date.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use lsp_types::{
    self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams,
};

use super::convert;
use super::server::Server;
use crate::api::editor::{Analysis, Diagnostic, Span, normalise};

/// The problems of each file.
pub type Problems = BTreeMap<PathBuf, Vec<lsp::Diagnostic>>;

impl Server {
    /// The lists that differ from those last sent, and those of the documents that were `edited`.
    pub(super) fn changed_problems(
        &mut self,
        edited: &BTreeSet<PathBuf>,
    ) -> Vec<PublishDiagnosticsParams> {
        let problems = self.problems();
        let old = std::mem::replace(&mut self.published, problems);
        let paths: BTreeSet<&PathBuf> =
            old.keys().chain(self.published.keys()).chain(edited).collect();
        let changed = paths
            .into_iter()
            .filter(|&path| edited.contains(path) || old.get(path) != self.published.get(path));
        let list = |path: &PathBuf| {
            let diagnostics = self.published.get(path).cloned().unwrap_or_default();
            let version = self.documents.open.get(path).map(|document| document.version);
            let version = version.filter(|_| self.client.has("publishDiagnostics/versionSupport"));
            Some(PublishDiagnosticsParams::new(self.documents.uri(path)?, diagnostics, version))
        };
        changed.filter_map(list).collect()
    }

    /// Those of the open files, and of the files that they use.
    fn problems(&mut self) -> Problems {
        let mut problems = Problems::new();
        for path in self.workspace.open_files() {
            let Some(analysis) = self.workspace.analysis(&path) else { continue };
            let mut found = Problems::new();
            for diagnostic in analysis.diagnostics() {
                let file = normalise(analysis.sources.path(shown_at(&analysis, diagnostic).file));
                let problem = self.problem(&analysis, diagnostic);
                if problems.get(&file).is_none_or(|known| !known.contains(&problem)) {
                    found.entry(file).or_default().push(problem);
                }
            }
            found
                .into_iter()
                .for_each(|(file, list)| problems.entry(file).or_default().extend(list));
        }
        problems
    }

    pub(super) fn problem(&self, analysis: &Analysis, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let span = shown_at(analysis, diagnostic);
        let (own, others): (Vec<_>, Vec<_>) =
            diagnostic.labels.iter().partition(|label| label.0 == span);
        let related = others.into_iter().filter_map(|(span, message)| {
            let location = self.documents.location(analysis, *span)?;
            Some(DiagnosticRelatedInformation { location, message: message.clone() })
        });
        let lines = [&diagnostic.message]
            .into_iter()
            .chain(own.iter().map(|label| &label.1))
            .chain(&diagnostic.help);
        lsp::Diagnostic {
            range: convert::range(&analysis.sources, span),
            severity: Some(if diagnostic.is_error() {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            code: Some(NumberOrString::String(diagnostic.code.to_owned())),
            source: Some("sesc".to_owned()),
            message: lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
            related_information: self
                .client
                .has("publishDiagnostics/relatedInformation")
                .then(|| related.collect()),
            ..lsp::Diagnostic::default()
        }
    }
}

/// What has no place in the user's files is shown at the top of the open one.
fn shown_at(analysis: &Analysis, diagnostic: &Diagnostic) -> Span {
    diagnostic
        .span
        .filter(|span| !analysis.is_built_in(span.file))
        .unwrap_or(Span::new(analysis.root, 0..0))
}
