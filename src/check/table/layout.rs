//! The rows and cells of a table, and which row is its header.

use std::cmp::Reverse;
use std::ops::Range;

use super::columns::Column;
use super::{delimited, headings};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// In order of preference where they fit equally well.
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// How many rows of titles and notes may stand above the header.
const MAX_TITLE_ROWS: usize = 100;

/// What a workbook knows about a cell. In CSV, all is text.
#[derive(Clone, Copy, PartialEq)]
pub enum CellKind {
    Text,
    /// Its text has a decimal point and no groups.
    Number,
    /// A number that is shown in hundredths.
    Percentage,
    /// A number in a format that does not say whether it is shown in hundredths.
    NumberOrPercentage,
    /// Such as `#DIV/0!`.
    Error,
    /// A formula whose result was not saved.
    Formula,
}

#[derive(Clone)]
pub struct Cell {
    /// Without the spaces around it.
    pub text: Box<str>,
    pub kind: CellKind,
    range: Range<u32>,
}

pub struct Row {
    pub cells: Vec<Cell>,
    pub range: Range<usize>,
    /// Whether a quote that is never closed has swallowed the rows after it.
    pub is_unclosed: bool,
}

pub struct TableLayout {
    /// `None` for a sheet of a workbook.
    pub separator: Option<u8>,
    pub header: Row,
    /// Those below the header that hold something.
    pub rows: Vec<Row>,
}

/// East Asian keyboards type a second, wide copy of ASCII.
pub fn narrow(c: char) -> char {
    const WIDE_SPACE: u32 = 0xff00;
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from(b' ' + (u32::from(c) - WIDE_SPACE) as u8),
        _ => c,
    }
}

pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}' | '\u{1a}')
}

impl Cell {
    pub fn new(text: &str, kind: CellKind, range: Range<usize>) -> Self {
        let range = range.start as u32..range.end as u32;
        Self { text: text.trim_matches(is_padding).into(), kind, range }
    }

    pub fn move_to(&mut self, range: Range<usize>) {
        self.range = range.start as u32..range.end as u32;
    }

    pub fn span(&self, file: FileId) -> Span {
        Span { file, start: self.range.start, end: self.range.end }
    }
}

impl Row {
    pub fn span(&self, file: FileId) -> Span {
        Span::new(file, self.range.clone())
    }

    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    /// How well it does as the header: the needed fields that it names, all that it names, and
    /// its width.
    pub(super) fn merit(&self, columns: &[Column]) -> (usize, usize, usize) {
        let found = headings::find(self, columns);
        let named = || columns.iter().zip(&found).filter(|(_, it)| !it.positions.is_empty());
        (named().filter(|(column, _)| column.is_needed()).count(), named().count(), self.width())
    }
}

impl TableLayout {
    /// The reading of `text` whose header names most of the `columns`. `None` if there are no rows.
    pub(super) fn of_text(text: &str, columns: &[Column]) -> Option<Self> {
        let readings = SEPARATORS.into_iter().flat_map(|separator| {
            let top = delimited::rows(text, separator).take(MAX_TITLE_ROWS).enumerate();
            top.map(move |(position, row)| (row.merit(columns), position, separator))
        });
        let ((.., width), position, separator) =
            readings.min_by_key(|&(merit, position, _)| (Reverse(merit), position))?;
        // With one column there is nothing to separate, so a comma belongs to its cell.
        let header = delimited::rows(text, separator).nth(position)?;
        let separator = if width == 1 && header.cells.len() == 1 { b'\t' } else { separator };
        let mut rows =
            delimited::rows(text, separator).skip_while(|row| row.range.start < header.range.start);
        Some(Self { separator: Some(separator), header: rows.next()?, rows: rows.collect() })
    }

    /// The same for the rows of a sheet.
    pub(super) fn of_rows(mut rows: Vec<Row>, columns: &[Column]) -> Option<Self> {
        let top = rows.iter().take(MAX_TITLE_ROWS).enumerate();
        let (position, _) = top.min_by_key(|(_, row)| Reverse(row.merit(columns)))?;
        let header = rows.drain(..=position).next_back()?;
        Some(Self { separator: None, header, rows })
    }

    /// The error for a row whose cells cannot be told to belong to the columns above them.
    pub fn misshapen(&self, row: &Row, file: FileId) -> Option<Diagnostic> {
        let separator = self.separator?;
        if row.is_unclosed {
            let start = row.cells.last()?.range.start;
            let quote = Span { file, start, end: start + 1 };
            return Some(
                Diagnostic::error("E0605", quote, "this quote is never closed")
                    .help("inside a quoted cell, write a quote twice"),
            );
        }
        let (found, expected) = (row.width(), self.header.cells.len());
        (found > expected).then(|| {
            let message = format!("this row has {found} cells, but the header has {expected}");
            let help = match separator {
                b',' => "a cell that holds a comma, such as `1,5`, needs quotes; or save the table with semicolons",
                _ => "a cell that holds the separator needs quotes",
            };
            Diagnostic::error("E0605", row.span(file), message).help(help)
        })
    }
}
