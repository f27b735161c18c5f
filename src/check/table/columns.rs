//! The fields of the rows, and where a table has them.

use super::date::OrderEvidence;
use super::duration::seconds_in;
use super::headings::{self, Fit, loose};
use super::layout::{Cell, Row};
use super::number::DecimalMarks;
use crate::check::build::listed;
use crate::check::sink::DiagnosticSink;
use crate::diagnostic::{Diagnostic, nearest};
use crate::ir::{Expr, Field, Type};
use crate::source::FileId;
use crate::syntax::ast;

/// Units of time that have no fixed length.
const UNEVEN_UNITS: [&str; 14] = [
    "month",
    "months",
    "monate",
    "year",
    "years",
    "jahre",
    "shift",
    "shifts",
    "schichten",
    "working days",
    "work days",
    "workdays",
    "business days",
    "arbeitstage",
];

/// A field with one of these in its name holds a time, so its `m` is no metre.
const TIME_WORDS: [&str; 5] = ["duration", "time", "delay", "dauer", "zeit"];

pub(super) struct Column {
    pub field: Field,
    /// Without the option around it.
    pub ty: Type,
    /// For a missing column or an empty cell.
    pub fallback: Option<Expr>,
    pub position: Option<usize>,
    /// What its heading has after the name.
    pub heading_unit: Option<String>,
    /// The seconds in the unit of its heading, and in the one that the name of its field ends in.
    pub heading_seconds: Option<f64>,
    pub field_seconds: Option<f64>,
    pub marks: DecimalMarks,
    pub day_order: OrderEvidence,
}

impl Column {
    pub fn new(field: Field, ty: Type, fallback: Option<Expr>) -> Self {
        let field_seconds = field.header.name.rsplit_once('_').and_then(|it| seconds_in(it.1));
        let (position, heading_unit, heading_seconds, marks, day_order) = Default::default();
        Self {
            field,
            ty,
            fallback,
            position,
            heading_unit,
            heading_seconds,
            field_seconds,
            marks,
            day_order,
        }
    }

    pub fn name(&self) -> &str {
        self.field.header.name.as_str()
    }

    pub fn is_needed(&self) -> bool {
        self.field.default.is_none()
    }

    pub fn holds_numbers(&self) -> bool {
        matches!(self.ty, Type::Int | Type::Real | Type::Dist)
    }

    /// The last word of the name of its field, and the unit of its heading.
    pub fn units(&self) -> impl Iterator<Item = &str> {
        let last_word = self.name().rsplit_once('_').map(|(_, word)| word);
        let last_word = last_word.filter(|word| word.starts_with(char::is_alphabetic));
        // Under a heading in hours, `5 min` in `setup_min` is no number of hours.
        let last_word = last_word.filter(|_| self.heading_seconds.is_none());
        last_word.into_iter().chain(self.heading_unit.as_deref())
    }

    pub fn cell<'r>(&self, row: &'r Row) -> Option<&'r Cell> {
        row.cells.get(self.position?)
    }

    /// The text of its cell in `row`; empty if there is none.
    pub fn text<'r>(&self, row: &'r Row) -> &'r str {
        self.cell(row).map_or("", |cell| &cell.text)
    }
}

/// The header of a table, as `path` names it.
pub(super) struct Header<'h> {
    pub row: &'h Row,
    pub file: FileId,
    pub path: &'h ast::Text,
}

impl Header<'_> {
    /// Gives each column its position and its unit. After an error, some have none.
    pub fn place(&self, columns: &mut [Column], sink: &mut DiagnosticSink) -> Vec<Diagnostic> {
        let mut said = Vec::new();
        let all = headings::find(self.row, columns);
        for (column, found) in columns.iter_mut().zip(all) {
            let is_close = matches!(found.fit, Fit::Exact | Fit::Plain);
            match found.positions[..] {
                [position] => {
                    column.position = Some(position);
                    column.heading_seconds = found.unit.as_deref().and_then(seconds_in);
                    column.heading_unit = found.unit;
                    said.extend(self.unconverted(column));
                }
                [first, second, ..] if is_close || column.is_needed() => {
                    let [first, second] =
                        [first, second].map(|at| self.row.cells[at].span(self.file));
                    let message = format!("the table has two columns `{}`", column.name());
                    let error = Diagnostic::error("E0604", second, message);
                    return vec![
                        error
                            .label(first, "the first is here")
                            .help("rename or remove one of them"),
                    ];
                }
                _ => {}
            }
        }
        match self.missing(columns, sink) {
            Some(error) => said.push(error),
            None => said.extend(columns.iter().filter_map(|it| self.passed_over(it, columns))),
        }
        said
    }

    /// The cells that name no field.
    fn spare<'c>(&'c self, columns: &'c [Column]) -> impl Iterator<Item = &'c Cell> {
        let is_spare = |(at, cell): &(usize, &Cell)| {
            !cell.text.is_empty() && columns.iter().all(|column| column.position != Some(*at))
        };
        self.row.cells.iter().enumerate().filter(is_spare).map(|(_, cell)| cell)
    }

    fn nearest<'c>(&'c self, column: &Column, columns: &'c [Column]) -> Option<&'c Cell> {
        let near = nearest(column.name(), self.spare(columns).map(|cell| &*cell.text))?;
        self.spare(columns).find(|cell| *cell.text == *near)
    }

    fn missing(&self, columns: &[Column], sink: &mut DiagnosticSink) -> Option<Diagnostic> {
        let has_none = columns.iter().all(|column| column.position.is_none());
        let is_missing = |it: &&Column| it.position.is_none() && (it.is_needed() || has_none);
        let first = columns.iter().find(is_missing)?;
        let names = listed(columns.iter().filter(is_missing).map(Column::name));
        let message = format!("`{}` has no column for {names}", self.path.text);
        let field = &first.field.header;
        let help = match self.nearest(first, columns) {
            Some(near) => {
                let used = ast::Name { text: (&*near.text).into(), span: near.span(self.file) };
                sink.note_miss(used, ast::Name { text: field.name, span: field.span });
                format!(
                    "it has a column `{}`; give the field and the column the same name",
                    near.text
                )
            }
            None => format!(
                "its columns are {}; a field with a default needs none",
                listed(self.row.cells.iter().map(|cell| &cell.text).filter(|it| !it.is_empty()))
            ),
        };
        let error = Diagnostic::error("E0604", self.path.span, message)
            .label(field.span, "this field needs a column");
        Some(error.label(self.row.span(self.file), "the header").help(help))
    }

    /// The warning for a field that takes its default beside a column that seems meant for it.
    fn passed_over(&self, column: &Column, columns: &[Column]) -> Option<Diagnostic> {
        if column.position.is_some() {
            return None;
        }
        let first_word =
            |text: &str| loose(text.split(['_', ' ', '(', '[']).next().unwrap_or(text));
        let name = loose(column.name());
        let is_alike = |cell: &&Cell| {
            first_word(&cell.text) == name
                || loose(&cell.text) == first_word(column.name())
                || cell.text.split_once(['(', '[']).is_some_and(|(stem, _)| {
                    [name.as_str(), &first_word(column.name())].contains(&&*loose(stem))
                })
        };
        let cell = self.spare(columns).find(is_alike).or_else(|| self.nearest(column, columns))?;
        let message = format!(
            "the column `{}` is not read, and `{}` has its default in every row",
            cell.text,
            column.name()
        );
        let warning = Diagnostic::warning("W0606", cell.span(self.file), message);
        Some(
            warning
                .label(column.field.header.span, "this field has no column")
                .help("if they belong together, give them the same name"),
        )
    }

    /// The warning for a unit of time that has no number of seconds.
    fn unconverted(&self, column: &Column) -> Option<Diagnostic> {
        let unit = column.heading_unit.as_deref().filter(|_| column.holds_numbers())?;
        let name = column.name().to_lowercase();
        let is_time = column.heading_seconds.is_none()
            && unit.chars().all(char::is_alphabetic)
            && TIME_WORDS.iter().any(|word| name.contains(word))
            && super::date::zone(unit).is_none();
        let span = column.cell(self.row)?.span(self.file);
        (is_time || UNEVEN_UNITS.contains(&unit)).then(|| {
            let message = format!("`{unit}` is not converted, so `{name}` has the numbers as they stand");
            Diagnostic::warning("W0606", span, message).help(format!(
                "`ms`, `s`, `min`, `h`, `d` and `weeks` become seconds; to keep the numbers, call the field `{name}_{}`",
                unit.replace(' ', "_")
            ))
        })
    }
}
