//! What `calamine` does not tell of an OpenDocument sheet.
//!
//! It also spells out repeated rows and cells at once, so their number is checked here first.

use std::io::{BufReader, Read};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;

use super::sheet::{MAX_CELLS, too_large};
use super::workbook::{Cause, damaged};
use crate::source::MAX_FILE_BYTES;

/// Cells are named by their row and column, from 0.
#[derive(Default)]
pub struct Survey {
    pub percentages: FxHashSet<(u32, u32)>,
    pub unsaved_formulas: Vec<(u32, u32)>,
    pub merged: Vec<Dimensions>,
}

#[derive(Default)]
struct Surveyor {
    sheets: Vec<Survey>,
    row: u32,
    column: u32,
    row_repeats: u32,
    /// How often the open cell is there.
    copies: usize,
    /// The columns that hold something in this sheet, and the cells of its rows so far.
    width: usize,
    area: usize,
    /// In the sheets before it.
    earlier_cells: usize,
    text_bytes: usize,
}

/// A survey of each sheet in `content.xml`.
pub fn survey(content: impl Read) -> Result<Vec<Survey>, Cause> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut surveyor, mut buffer) = (Surveyor::default(), Vec::new());
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => surveyor.open(&element)?,
            Event::Text(text) => surveyor.count_text(text.len())?,
            Event::Eof => return Ok(surveyor.sheets),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

fn count(element: &BytesStart, name: &str) -> u32 {
    let large = |text: String| text.parse::<u64>().ok().map(|it| it.min(u32::MAX.into()) as u32);
    attribute(element, name).and_then(large).unwrap_or(1)
}

impl Surveyor {
    fn open(&mut self, element: &BytesStart) -> Result<(), Cause> {
        match element.name().as_ref() {
            "table:table" => {
                self.sheets.push(Survey::default());
                self.earlier_cells += std::mem::take(&mut self.area);
                (self.row, self.row_repeats, self.width) = (0, 0, 0);
            }
            "table:table-row" => {
                self.row = self.row.saturating_add(self.row_repeats);
                (self.column, self.row_repeats) = (0, count(element, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" => self.cell(element)?,
            "text:s" => self.count_text(count(element, "text:c") as usize)?,
            _ => {}
        }
        Ok(())
    }

    fn cell(&mut self, element: &BytesStart) -> Result<(), Cause> {
        let start = self.column;
        self.column = start.saturating_add(count(element, "table:number-columns-repeated"));
        let (rows, columns) =
            (self.row..self.row.saturating_add(self.row_repeats), start..self.column);
        let attributes = element.attributes_raw();
        let has_value = attributes.contains("office:");
        let has_formula = attributes.contains("table:formula");
        self.copies = 1;
        if !has_value && !has_formula {
            return Ok(());
        }
        self.width = self.width.max(columns.end as usize);
        self.area = self.width.saturating_mul(rows.end as usize);
        if self.area.saturating_add(self.earlier_cells) > MAX_CELLS {
            return Err(too_large());
        }
        self.copies = rows.len() * columns.len();
        if self.copies > 1 {
            self.count_text(attributes.len())?;
        }
        let Some(sheet) = self.sheets.last_mut() else { return Ok(()) };
        let cells = rows.flat_map(|row| columns.clone().map(move |column| (row, column)));
        if !has_value {
            sheet.unsaved_formulas.extend(cells);
        } else if attribute(element, "office:value-type").is_some_and(|it| it == "percentage") {
            sheet.percentages.extend(cells);
        }
        if let below @ 1.. = count(element, "table:number-rows-spanned").saturating_sub(1) {
            sheet
                .merged
                .push(Dimensions::new((self.row, start), (self.row.saturating_add(below), start)));
        }
        Ok(())
    }

    fn count_text(&mut self, bytes: usize) -> Result<(), Cause> {
        self.text_bytes = self.text_bytes.saturating_add(bytes.saturating_mul(self.copies));
        if self.text_bytes > MAX_FILE_BYTES { Err(too_large()) } else { Ok(()) }
    }
}
