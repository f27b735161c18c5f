//! The texts that a program was made from, and where their lines start.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use codespan_reporting::files as codespan;

use super::lines::{Lines, Width};
use super::origins::Origins;
use super::{FileId, Span};

/// Every text that a program was made from.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    path: PathBuf,
    text: Arc<String>,
    /// Found on demand: a file without mistakes never needs them.
    lines: OnceLock<Lines>,
    /// Empty unless the text is generated.
    origins: Origins,
}

/// A place as people name it. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub path: &'a Path,
    pub line: usize,
    pub column: usize,
}

impl std::fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.path.display(), self.line, self.column)
    }
}

impl Sources {
    pub fn add(&mut self, path: PathBuf, text: String) -> FileId {
        self.add_derived(path, text, Vec::new())
    }

    /// Adds source that was generated from files added earlier. `origins` says, in any order,
    /// which span each range of `text` came from; diagnostics are shown there.
    pub fn add_derived(
        &mut self,
        path: PathBuf,
        text: String,
        origins: Vec<(Range<u32>, Span)>,
    ) -> FileId {
        let (text, origins) = (Arc::new(text), Origins::new(origins));
        self.files.push(Source { path, text, lines: OnceLock::new(), origins });
        FileId(self.files.len() as u32 - 1)
    }

    /// The files, in the order in which they were added.
    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.source(file).path
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.source(file).text
    }

    /// [`Self::text`], for a reader that adds other files while it works.
    pub fn shared_text(&self, file: FileId) -> Arc<String> {
        self.source(file).text.clone()
    }

    /// The text under `span`.
    pub fn slice(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    /// Where the user wrote what `span` covers: for generated text, the origin of the innermost
    /// range around its start, or else of the nearest range.
    pub fn origin(&self, span: Span) -> Span {
        match self.source(span.file).origins.of(span) {
            Some(origin) if origin.file < span.file => self.origin(origin),
            _ => span,
        }
    }

    /// The file, line and column at which the [origin](Self::origin) of `span` starts.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let span = self.origin(span);
        let line = self.line_index(span.file, span.start as usize);
        let column = self.indent(span.file, span.start as usize).characters;
        Location { path: self.path(span.file), line: line + 1, column: column + 1 }
    }

    /// The line that holds the byte at `offset`, counting from 0.
    pub fn line_index(&self, file: FileId, offset: usize) -> usize {
        self.lines(file).index(offset)
    }

    /// The bytes of a line, with its line break; empty past the last line.
    pub fn line_range(&self, file: FileId, line: usize) -> Range<usize> {
        self.lines(file).range(line)
    }

    /// The width of what stands before the byte at `offset` on its line.
    pub fn indent(&self, file: FileId, offset: usize) -> Width {
        self.lines(file).indent(self.text(file), offset)
    }

    fn lines(&self, file: FileId) -> &Lines {
        let source = self.source(file);
        source.lines.get_or_init(|| Lines::of(&source.text))
    }

    fn source(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }
}

impl<'a> codespan::Files<'a> for Sources {
    type FileId = FileId;
    type Name = std::path::Display<'a>;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<Self::Name, codespan::Error> {
        Ok(self.path(file).display())
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, codespan::Error> {
        Ok(self.text(file))
    }

    fn line_index(&'a self, file: FileId, offset: usize) -> Result<usize, codespan::Error> {
        Ok(self.line_index(file, offset))
    }

    fn column_number(
        &'a self,
        file: FileId,
        _line: usize,
        offset: usize,
    ) -> Result<usize, codespan::Error> {
        Ok(self.indent(file, offset).characters + 1)
    }

    fn line_range(&'a self, file: FileId, line: usize) -> Result<Range<usize>, codespan::Error> {
        Ok(self.line_range(file, line))
    }
}
