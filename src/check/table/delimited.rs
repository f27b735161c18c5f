//! Splits CSV text into cells.
//!
//! The `csv` crate gives no places of cells, and takes a quote after `, ` for text.

use std::ops::Range;

use super::layout::{Cell, CellKind, Row, is_padding};

/// The rows of `text` that hold something.
pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut splitter = Splitter { text, separator, at: 0 };
    std::iter::from_fn(move || splitter.row()).filter(|row| row.width() > 0 && !is_fence(row))
}

/// Whether it is the line of back-quotes that Markdown puts round a table.
fn is_fence(row: &Row) -> bool {
    row.width() == 1 && row.cells[0].text.starts_with("```")
}

struct Splitter<'t> {
    text: &'t str,
    separator: u8,
    at: usize,
}

impl Splitter<'_> {
    fn row(&mut self) -> Option<Row> {
        let start = Some(self.at).filter(|at| *at < self.text.len())?;
        let (mut cells, mut is_unclosed) = (Vec::new(), false);
        loop {
            let (text, end) = self.cell().unwrap_or_else(|| {
                is_unclosed = true;
                (self.text[self.at + 1..].to_owned(), self.text.len())
            });
            cells.push(Cell::new(&text, CellKind::Text, self.at..end));
            self.at = end + 1;
            if self.text.as_bytes().get(end) != Some(&self.separator) {
                return Some(Row { cells, range: start..end, is_unclosed });
            }
        }
    }

    /// The text of the next cell, and where it ends. `None` if its quote is never closed.
    fn cell(&self) -> Option<(String, usize)> {
        let end = self.end_from(self.at);
        let plain = &self.text[self.at..end];
        let open = end - plain.trim_start_matches(is_padding).len();
        if !self.text[open..end].starts_with('"') {
            return Some((plain.to_owned(), end));
        }
        let quoted = self.quoted(open).map(|inner| {
            let end = self.end_from(inner.end + 1);
            (self.text[inner.clone()].replace("\"\"", "\""), &self.text[inner.end + 1..end], end)
        });
        match quoted {
            Some((inner, rest, end)) if open == self.at || rest.chars().all(is_padding) => {
                Some((inner + rest, end))
            }
            None if open == self.at => None,
            // After a space, a quote that does not enclose the cell is text: `1, "5" pipe`.
            _ => Some((plain.to_owned(), end)),
        }
    }

    /// What lies between the quote at `open` and the one that closes it.
    fn quoted(&self, open: usize) -> Option<Range<usize>> {
        let mut next = open + 1;
        loop {
            let quote = next + self.text[next..].find('"')?;
            if !self.text[quote + 1..].starts_with('"') {
                return Some(open + 1..quote);
            }
            next = quote + 2;
        }
    }

    fn end_from(&self, start: usize) -> usize {
        let ends = |byte: &u8| *byte == self.separator || *byte == b'\n';
        self.text.as_bytes()[start..].iter().position(ends).map_or(self.text.len(), |n| start + n)
    }
}
