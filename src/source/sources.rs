//! The texts that a program was made from, and where their lines start.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use codespan_reporting::files::{self as codespan, column_index, line_starts};

use super::{FileId, Span};

/// Every text that a program was made from.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    path: PathBuf,
    text: String,
    /// Found on demand: a file without mistakes never needs them.
    line_starts: OnceLock<Vec<usize>>,
    /// For generated text, what each part was generated from.
    origins: Vec<(Range<u32>, Span)>,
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
        self.files.push(Source { path, text, line_starts: OnceLock::new(), origins });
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

    /// The text under `span`.
    pub fn slice(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    /// Where the user wrote what `span` covers: for generated text, the origin of the innermost
    /// range around its start, or else of the nearest range.
    pub fn origin(&self, span: Span) -> Span {
        let closeness = |range: &Range<u32>| {
            let gap = range
                .start
                .saturating_sub(span.start)
                .max((span.start + 1).saturating_sub(range.end));
            (gap, range.end < span.end, range.len())
        };
        let origins = self.source(span.file).origins.iter();
        match origins.min_by_key(|(range, _)| closeness(range)) {
            Some(&(_, origin)) if origin.file < span.file => self.origin(origin),
            _ => span,
        }
    }

    /// The file, line and column at which the [origin](Self::origin) of `span` starts.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let span = self.origin(span);
        let line = self.line_index(span.file, span.start as usize);
        let range = self.line_range(span.file, line);
        let column = column_index(self.text(span.file), range, span.start as usize);
        Location { path: self.path(span.file), line: line + 1, column: column + 1 }
    }

    /// The line that holds the byte at `offset`, counting from 0.
    pub fn line_index(&self, file: FileId, offset: usize) -> usize {
        self.line_starts(file).partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, with its line break; empty past the last line.
    pub fn line_range(&self, file: FileId, line: usize) -> Range<usize> {
        let starts = self.line_starts(file);
        let start = |line: usize| starts.get(line).copied().unwrap_or(self.text(file).len());
        start(line)..start(line + 1)
    }

    fn line_starts(&self, file: FileId) -> &[usize] {
        let source = self.source(file);
        source.line_starts.get_or_init(|| line_starts(&source.text).collect())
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

    fn line_range(&'a self, file: FileId, line: usize) -> Result<Range<usize>, codespan::Error> {
        Ok(self.line_range(file, line))
    }
}
