//! The documents that the client has open, and their addresses.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::{Location, TextDocumentContentChangeEvent, Uri};
use tempfile::TempDir;

use super::{convert, uris};
use crate::api::editor::{Analysis, Span, normalise};
use crate::api::write_file;

pub struct Document {
    /// As the client spells it.
    pub uri: Uri,
    pub version: i32,
    /// With `\n` at the end of each line, which leaves every position as it is.
    pub text: String,
    pub has_crlf: bool,
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: String) -> Self {
        let mut document = Self { uri, version, text: String::new(), has_crlf: false };
        document.change(TextDocumentContentChangeEvent { range: None, range_length: None, text });
        document
    }

    pub fn change(&mut self, change: TextDocumentContentChangeEvent) {
        let text = change.text.replace("\r\n", "\n").replace('\r', "\n");
        match change.range {
            Some(range) => {
                let start = convert::offset(&self.text, range.start);
                let end = convert::offset(&self.text, range.end).max(start);
                self.text.replace_range(start..end, &text);
            }
            None => (self.text, self.has_crlf) = (text, change.text.contains("\r\n")),
        }
        if self.text.starts_with('\u{FEFF}') {
            self.text = self.text.replacen('\u{FEFF}', " ", 1);
        }
    }
}

#[derive(Default)]
pub struct Documents {
    pub open: BTreeMap<PathBuf, Document>,
    /// Copies of the built-in library, for as long as the server runs, so that an editor can show it.
    library: OnceCell<Option<TempDir>>,
}

impl Documents {
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.open
            .get(&normalise(path))
            .map(|document| document.uri.clone())
            .or_else(|| uris::uri(path))
    }

    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let path = analysis.sources.path(span.file);
        let uri = if analysis.is_built_in(span.file) {
            self.uri(&self.library_copy(path, analysis.sources.text(span.file))?)?
        } else {
            self.uri(path)?
        };
        Some(Location::new(uri, convert::range(&analysis.sources, span)))
    }

    fn library_copy(&self, path: &Path, text: &str) -> Option<PathBuf> {
        let folder =
            self.library.get_or_init(|| TempDir::with_prefix("sesc-std-").ok()).as_ref()?;
        let copy = folder.path().join(path.strip_prefix("<std>").ok()?);
        if !copy.exists() {
            std::fs::create_dir_all(copy.parent()?).ok()?;
            write_file(&copy, text.as_bytes()).ok()?;
            let mut permissions = copy.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&copy, permissions).ok()?;
        }
        Some(copy)
    }
}
