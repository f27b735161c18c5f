//! Excel and OpenDocument workbooks, through `calamine`.

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{
    Data, Dimensions, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions,
    Xlsb, Xlsx,
};
use zip::ZipArchive;

use super::duration::DAY;
use super::layout::CellKind;
use super::opendocument::{self, Survey};
use super::sheet::{Grid, MAX_CELLS};
use crate::source::MAX_FILE_BYTES;

/// The most that the files in a workbook may unpack to.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

const ZIP: &[u8] = b"PK\x03\x04";

/// The container of `.xls`, and of any workbook that has a password.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// A spreadsheet counts days. So few of them are a length of time, not a date in 1900.
const MAX_DAYS_OF_DURATION: f64 = 366.0;

/// The day after the last one that a spreadsheet can show.
const END_OF_CALENDAR: f64 = 2_958_466.0;

/// What continues "cannot read FILE: ".
pub type Cause = String;

type Bytes<'b> = Cursor<&'b [u8]>;

pub struct Workbook<'b> {
    sheets: Sheets<Bytes<'b>>,
    /// For OpenDocument, one for each sheet.
    surveys: Vec<Survey>,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub fn damaged(error: impl std::fmt::Display) -> Cause {
    format!("the workbook is damaged or has a password ({error})")
}

/// The readers of the binary formats index by numbers from the file.
fn guarded<T>(read: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its records do not fit")))
}

impl<'b> Workbook<'b> {
    pub fn open(bytes: &'b [u8]) -> Result<Self, Cause> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(format!("it is larger than the limit of {} MB", MAX_FILE_BYTES >> 20));
        }
        guarded(|| {
            let (input, mut surveys) = (Cursor::new(bytes), Vec::new());
            if bytes.starts_with(COMPOUND_FILE) {
                let mut options = XlsOptions::default();
                options.max_cells = MAX_CELLS;
                let sheets = Sheets::Xls(Xls::new_with_options(input, options).map_err(damaged)?);
                return Ok(Self { sheets, surveys });
            }
            let mut archive = ZipArchive::new(input.clone()).map_err(damaged)?;
            check_unpacked_size(&mut archive)?;
            let sheets = if archive.index_for_name("content.xml").is_some() {
                surveys = opendocument::survey(archive.by_name("content.xml").map_err(damaged)?)?;
                Sheets::Ods(Ods::new(input).map_err(damaged)?)
            } else if archive.index_for_name("xl/workbook.bin").is_some() {
                Sheets::Xlsb(Xlsb::new(input).map_err(damaged)?)
            } else {
                let other = |error| {
                    format!("it is no Excel or OpenDocument workbook, or is damaged ({error})")
                };
                Sheets::Xlsx(Xlsx::new(input).map_err(other)?)
            };
            Ok(Self { sheets, surveys })
        })
    }

    /// The name of each sheet of cells, and whether it is shown.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets =
            self.sheets.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub fn read(&mut self, name: &str) -> Result<Grid, Cause> {
        guarded(|| {
            let mut grid = Grid::default();
            let merged = match &mut self.sheets {
                Sheets::Xlsx(book) => read_xlsx(book, name, &mut grid)?,
                Sheets::Xlsb(book) => {
                    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                    while let Some(cell) = cells.next_cell().map_err(damaged)? {
                        let value = cell.get_value().clone().into();
                        put(&mut grid, cell.get_position(), &value, CellKind::NumberOrPercentage)?;
                    }
                    drop(cells);
                    book.merge_cells_by_sheet_name(name).map_err(damaged)?
                }
                Sheets::Xls(book) => {
                    let range = book.worksheet_range(name).map_err(damaged)?;
                    put_all(&mut grid, &range, |_| CellKind::NumberOrPercentage)?;
                    book.merge_cells_by_sheet_name(name).map_err(damaged)?
                }
                Sheets::Ods(book) => {
                    let position = book.sheet_names().iter().position(|it| it == name);
                    let survey = position.and_then(|it| self.surveys.get(it));
                    let survey = survey.ok_or_else(|| damaged("a sheet lies inside another"))?;
                    let range = book.worksheet_range(name).map_err(damaged)?;
                    put_all(&mut grid, &range, |at| match survey.percentages.contains(&at) {
                        true => CellKind::Percentage,
                        false => CellKind::Number,
                    })?;
                    for &at in &survey.unsaved_formulas {
                        grid.put(at, "=", CellKind::Formula)?;
                    }
                    survey.merged.clone()
                }
            };
            merged.iter().try_for_each(|area| grid.fill_down(area.start, area.end.0))?;
            Ok(grid)
        })
    }
}

/// The sizes that an archive states may be false, so it is unpacked once to count.
fn check_unpacked_size(archive: &mut ZipArchive<Bytes>) -> Result<(), Cause> {
    let mut room = MAX_UNPACKED_BYTES;
    for position in 0..archive.len() {
        let file = archive.by_index(position).map_err(damaged)?;
        let size = match file.size() {
            stated if stated > room => stated,
            _ => io::copy(&mut file.take(room + 1), &mut io::sink()).map_err(damaged)?,
        };
        room = room.checked_sub(size).ok_or_else(|| {
            format!("it unpacks to more than the limit of {} MB", MAX_UNPACKED_BYTES >> 20)
        })?;
    }
    Ok(())
}

/// Gives the areas that are merged.
fn read_xlsx(
    book: &mut Xlsx<Bytes>,
    name: &str,
    grid: &mut Grid,
) -> Result<Vec<Dimensions>, Cause> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let in_hundredths: Vec<_> =
        formats.map(|it| it.is_some_and(|it| scales_by_100(&it.format_code))).collect();
    let mut has_valueless = false;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let value = cell.get_value().clone().into();
        let is_percentage = in_hundredths.get(style) == Some(&true);
        let kind = if is_percentage { CellKind::Percentage } else { CellKind::Number };
        has_valueless |= value == Data::Empty;
        put(grid, cell.get_position(), &value, kind)?;
    }
    drop(cells);
    // Each of the following costs another pass over the sheet.
    if has_valueless {
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            if let (Some(formula), calamine::DataRef::Empty) = (cell.formula, cell.value) {
                grid.put(cell.pos, &format!("={formula}"), CellKind::Formula)?;
            }
        }
    }
    if grid.has_gaps() {
        book.merge_cells_by_sheet_name(name).map_err(damaged)
    } else {
        Ok(Vec::new())
    }
}

/// Whether a number format has a `%` that is neither quoted nor escaped.
fn scales_by_100(format: &str) -> bool {
    format.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'))
}

fn put_all(
    grid: &mut Grid,
    range: &calamine::Range<Data>,
    kind_of_number: impl Fn((u32, u32)) -> CellKind,
) -> Result<(), Cause> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().try_for_each(|(row, column, value)| {
        let at = (top + row as u32, left + column as u32);
        put(grid, at, value, kind_of_number(at))
    })
}

fn put(grid: &mut Grid, at: (u32, u32), value: &Data, number: CellKind) -> Result<(), Cause> {
    match value {
        Data::Empty => Ok(()),
        Data::Int(value) => grid.put(at, &value.to_string(), number),
        Data::Float(value) => grid.put(at, &value.to_string(), number),
        Data::Bool(value) => grid.put(at, &value.to_string(), CellKind::Text),
        Data::Error(error) => grid.put(at, &error.to_string(), CellKind::Error),
        Data::DateTime(time) if time.as_f64() >= END_OF_CALENDAR => {
            grid.put(at, "#####", CellKind::Error)
        }
        Data::DateTime(time) => grid.put(at, &time_text(time), CellKind::Text),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            grid.put(at, text, CellKind::Text)
        }
    }
}

/// As ISO 8601 or as `h:mm:ss`, to the millisecond, which is all that a spreadsheet keeps.
fn time_text(time: &ExcelDateTime) -> String {
    let fraction = |milliseconds: u64| match milliseconds {
        0 => String::new(),
        _ => format!(".{milliseconds:03}"),
    };
    let days = time.as_f64();
    if time.is_duration() || days <= MAX_DAYS_OF_DURATION {
        let milliseconds = (days.abs() * DAY * 1000.0).round() as u64;
        let (sign, seconds) = (if days < 0.0 { "-" } else { "" }, milliseconds / 1000);
        let (hours, minutes, fraction) =
            (seconds / 3600, seconds / 60 % 60, fraction(milliseconds % 1000));
        return format!("{sign}{hours}:{minutes:02}:{:02}{fraction}", seconds % 60);
    }
    match time.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, milliseconds) => {
            let fraction = fraction(milliseconds.into());
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{fraction}")
        }
    }
}
