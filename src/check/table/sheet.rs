//! A sheet of a workbook as a table: which one is meant, and a text for messages to point into.

use super::columns::Column;
use super::layout::{Cell, CellKind, Row, TableLayout};
use super::workbook::{Cause, Workbook};
use crate::check::build::listed;
use crate::diagnostic::Diagnostic;
use crate::source::{MAX_FILE_BYTES, Sources, Span};
use crate::syntax::ast;

/// The most cells of a sheet, with the empty ones before the last of each row.
pub const MAX_CELLS: usize = 20_000_000;

/// Short rows are filled up to this width at most, so that a missing cell has its place.
const MAX_PADDED_WIDTH: usize = 64;

pub fn too_large() -> Cause {
    format!(
        "it has more than the limit of {MAX_CELLS} cells or {} MB of text",
        MAX_FILE_BYTES >> 20
    )
}

/// The cells of a sheet, which may come in any order.
#[derive(Default)]
pub struct Grid {
    rows: Vec<Vec<Cell>>,
    cells: usize,
    bytes: usize,
}

fn empty_cell() -> Cell {
    Cell::new("", CellKind::Text, 0..0)
}

impl Grid {
    pub fn put(
        &mut self,
        (row, column): (u32, u32),
        text: &str,
        kind: CellKind,
    ) -> Result<(), Cause> {
        let (row, column) = (row as usize, column as usize);
        let width = self.rows.get(row).map_or(0, Vec::len);
        self.cells +=
            (row + 1).saturating_sub(self.rows.len() + 1) + (column + 1).saturating_sub(width);
        self.bytes += text.len();
        if self.cells > MAX_CELLS || self.bytes > MAX_FILE_BYTES {
            return Err(too_large());
        }
        self.rows.resize_with(self.rows.len().max(row + 1), Vec::new);
        self.rows[row].resize_with(width.max(column + 1), empty_cell);
        self.rows[row][column] = Cell::new(text, kind, 0..0);
        Ok(())
    }

    /// Whether a cell is empty below one that is not.
    pub fn has_gaps(&self) -> bool {
        self.rows.windows(2).any(|pair| {
            let is_empty_below =
                |column: usize| pair[1].get(column).is_none_or(|it| it.text.is_empty());
            !pair[1].is_empty()
                && pair[0]
                    .iter()
                    .enumerate()
                    .any(|(at, cell)| !cell.text.is_empty() && is_empty_below(at))
        })
    }

    /// A cell that is merged with those below it holds for each of their rows.
    pub fn fill_down(&mut self, (top, column): (u32, u32), bottom: u32) -> Result<(), Cause> {
        let first = self.rows.get(top as usize).and_then(|row| row.get(column as usize)).cloned();
        let Some(Cell { text, kind, .. }) = first else { return Ok(()) };
        for row in top + 1..=bottom.min(self.rows.len() as u32 - 1) {
            // Areas that overlap must not be endless work.
            self.bytes += 1;
            if !self.rows[row as usize].is_empty() {
                self.put((row, column), &text, kind)?;
            } else if self.bytes > MAX_FILE_BYTES {
                return Err(too_large());
            }
        }
        Ok(())
    }

    /// A line for each row with tabs between the cells, and the rows that hold something.
    fn into_rows(self) -> (String, Vec<Row>) {
        let (mut text, mut rows, mut width) = (String::new(), Vec::new(), 0);
        for mut cells in self.rows {
            let start = text.len();
            if cells.iter().any(|cell| !cell.text.is_empty()) {
                width = width.max(cells.len()).min(MAX_PADDED_WIDTH);
                cells.resize_with(cells.len().max(width), empty_cell);
                for cell in &mut cells {
                    let from = text.len();
                    text.extend(cell.text.chars().map(|c| if c.is_control() { ' ' } else { c }));
                    cell.move_to(from..text.len());
                    text.push('\t');
                }
                text.pop();
                rows.push(Row { cells, range: start..text.len(), is_unclosed: false });
            }
            text.push('\n');
        }
        (text, rows)
    }
}

pub(super) struct Sheet {
    pub name: String,
    pub text: String,
    /// `None` if it is empty.
    pub layout: Option<TableLayout>,
}

impl Sheet {
    /// The sheet that is `wanted`, or else the one that is shown and has the columns.
    pub fn choose(
        book: &mut Workbook,
        wanted: Option<&ast::Text>,
        columns: &[Column],
        path: &ast::Text,
    ) -> Result<Self, Diagnostic> {
        let all = book.sheets();
        let mut read = |name: &String| {
            let (text, rows) = book
                .read(name)
                .map_err(|cause| {
                    let message =
                        format!("cannot read the sheet `{name}` of `{}`: {cause}", path.text);
                    Diagnostic::error("E0603", path.span, message)
                })?
                .into_rows();
            Ok(Self { name: name.clone(), text, layout: TableLayout::of_rows(rows, columns) })
        };
        let names = || all.iter().map(|(name, _)| name);
        if let Some(ast::Text { text, span }) = wanted {
            let is_it = |name: &&String| name.trim().to_lowercase() == text.trim().to_lowercase();
            let name = names().find(|name| *name == text).or_else(|| names().find(is_it));
            return read(name.ok_or_else(|| {
                Diagnostic::error("E0606", *span, format!("`{}` has no sheet `{text}`", path.text))
                    .help(format!("its sheets are {}", listed(names())))
            })?);
        }
        let needed = columns.iter().filter(|column| column.is_needed()).count();
        let (mut best, mut fitting) = (None, Vec::new());
        for (name, _) in all.iter().filter(|(_, is_shown)| *is_shown) {
            let sheet = read(name)?;
            let merit = sheet.layout.as_ref().map(|layout| layout.header.merit(columns));
            if merit.is_some_and(|(found, named, _)| found == needed && named > 0) {
                fitting.push(name);
            }
            best = best.filter(|(most, _)| *most >= merit).or(Some((merit, sheet)));
        }
        let message = match (best, &fitting[..]) {
            (Some((_, sheet)), [] | [_]) => return Ok(sheet),
            (None, _) => format!("`{}` shows no sheet of cells", path.text),
            _ => {
                format!("the sheets {} of `{}` all have these columns", listed(&fitting), path.text)
            }
        };
        let example = fitting.first().copied().or(names().next()).map_or("Orders", String::as_str);
        let help = format!("choose one, as in `with sheet = {example:?}` after the path");
        Err(Diagnostic::error("E0606", path.span, message).help(help))
    }
}

/// ``sheet `Orders`, cell C7``, or the row if `span` has more than a cell.
pub fn address(sheet: &str, span: Span, sources: &Sources) -> String {
    let line = sources.line_index(span.file, span.start as usize);
    if sources.slice(span).contains('\t') {
        return format!("sheet `{sheet}`, row {}", line + 1);
    }
    let before = sources.line_range(span.file, line).start..span.start as usize;
    let column = sources.text(span.file)[before].matches('\t').count();
    let places = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
    let letters: Vec<_> = places.map(|column| char::from(b'A' + (column % 26) as u8)).collect();
    format!("sheet `{sheet}`, cell {}{}", String::from_iter(letters.into_iter().rev()), line + 1)
}
