//! The values in the cells.

use std::sync::Arc;

use super::columns::Column;
use super::date::Moment;
use super::headings::plain;
use super::layout::{Cell, CellKind, Row, TableLayout, narrow};
use super::number::{Number, is_in_percent};
use super::quantity::{self, Quantity};
use crate::check::build::listed;
use crate::check::sink::DiagnosticSink;
use crate::check::types::display::TypePrinter;
use crate::diagnostic::Diagnostic;
use crate::ir::{Dist, EnumId, Program, Type, Value};
use crate::source::{FileId, Span};

/// Reading stops after this many mistakes in one table.
const MAX_ERRORS: usize = 5;

/// A message and a help.
pub type Refusal = (String, String);

/// The values in each row, in which `None` stands for a column's fallback or a date, and the dates.
type Rows = (Vec<Vec<Option<Value>>>, Vec<Dated>);

/// A cell that holds a date.
pub struct Dated {
    pub row: usize,
    pub column: usize,
    pub moment: Moment,
    pub span: Span,
}

enum Content {
    Fallback,
    Value(Value),
    Date(Moment),
}

/// The days from 1900 to the years 2010 to 2040, which is how a spreadsheet saves a date that has lost
/// its format; and what the name of such a column may hold.
const DAY_COUNTS: std::ops::Range<f64> = 40_179.0..51_502.0;
const DATE_WORDS: [&str; 8] =
    ["date", "datum", "due", "release", "termin", "arriv", "start", "deadline"];

/// The first cell of each sort in a column. Some sorts do not go together.
#[derive(Clone, Default)]
struct Seen {
    number: Option<Span>,
    /// A number that is neither 0 nor infinite, and so needs a unit.
    amount: Option<Span>,
    duration: Option<Span>,
    date: Option<Span>,
    /// A number below 1 that may be shown as a percentage.
    share: Option<Span>,
    /// A number that cannot be a spreadsheet's count of days to a date of our time.
    no_day_count: Option<Span>,
    has_failed: bool,
}

/// Reads cells as values of the types that `program` declares.
pub(super) struct CellReader<'c> {
    pub program: &'c Program,
    pub file: FileId,
}

impl CellReader<'_> {
    fn show(&self, ty: &Type) -> String {
        TypePrinter::new(self.program, &[]).show(ty)
    }

    /// `None` after an error, which goes to `said` as the warnings do.
    pub(super) fn rows(
        &self,
        columns: &[Column],
        mut layout: TableLayout,
        sink: &mut DiagnosticSink,
        said: &mut Vec<Diagnostic>,
    ) -> Option<Rows> {
        let (mut rows, mut dates, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        let mut seen = vec![Seen::default(); columns.len()];
        for row in std::mem::take(&mut layout.rows) {
            if let Some(error) = layout.misshapen(&row, self.file) {
                errors.push((error, &Type::Never));
                break;
            }
            let mut values = vec![None; columns.len()];
            for (position, (column, seen)) in columns.iter().zip(&mut seen).enumerate() {
                let cell = column.cell(&row);
                let span = cell.map_or(row.span(self.file).after(), |cell| cell.span(self.file));
                match self.cell(column, &row, seen) {
                    Ok(Content::Fallback) => {}
                    Ok(Content::Value(value)) => values[position] = Some(value),
                    Ok(Content::Date(moment)) => {
                        dates.push(Dated { row: rows.len(), column: position, moment, span });
                    }
                    // A column of the wrong type is one mistake, however long it is.
                    Err(_) if std::mem::replace(&mut seen.has_failed, true) => {}
                    Err((message, help)) => {
                        let (name, ty) = (column.name(), &column.field.ty);
                        let label = format!("`{name}` is declared as `{}`", self.show(ty));
                        let error = Diagnostic::error("E0605", span, message);
                        errors.push((error.label(column.field.header.span, label).help(help), ty));
                    }
                }
            }
            rows.push(values);
        }
        for (error, ty) in errors.into_iter().take(MAX_ERRORS) {
            said.push(error);
            sink.note_conflict(ty, &Type::Never);
        }
        said.extend(columns.iter().zip(seen).filter_map(|(column, seen)| seen.doubt(column)));
        (!said.iter().any(Diagnostic::is_error)).then_some((rows, dates))
    }

    fn cell(&self, column: &Column, row: &Row, seen: &mut Seen) -> Result<Content, Refusal> {
        let cell = column.cell(row);
        let is_optional = matches!(column.field.ty, Type::Option(_));
        let is_blank = |cell: &&Cell| {
            cell.text.is_empty()
                || is_optional
                    && (column.ty != Type::Text || cell.kind == CellKind::Error)
                    && means_nothing(&cell.text)
                    && self.content(column, cell, &mut Seen::default()).is_err()
        };
        match cell.filter(|cell| !is_blank(cell)) {
            None if column.fallback.is_some() => Ok(Content::Fallback),
            None if column.ty == Type::Text && cell.is_some() => {
                Ok(Content::Value(Value::Text("".into())))
            }
            None => Err((
                format!("this row has no value for `{}`", column.name()),
                "fill it in, or give the field a default or an `option` type".to_owned(),
            )),
            Some(cell) => self.content(column, cell, seen),
        }
    }

    fn content(&self, column: &Column, cell: &Cell, seen: &mut Seen) -> Result<Content, Refusal> {
        let text = &*cell.text;
        let refusal = |what: &str, help: &str| {
            (format!("`{text}` in the column `{}` is not {what}", column.name()), help.to_owned())
        };
        let value = match (&column.ty, cell.kind) {
            (_, CellKind::Error) => return Err(refusal("a value", "correct its formula")),
            (_, CellKind::Formula) => {
                let help = "open the workbook in a spreadsheet program, and save it again";
                return Err(refusal("saved with its result", help));
            }
            (Type::Text, _) => Value::Text(text.into()),
            (Type::Bool, _) => match word(text).as_str() {
                "true" | "yes" | "1" | "wahr" | "ja" | "y" => Value::Bool(true),
                "false" | "no" | "0" | "falsch" | "nein" | "n" => Value::Bool(false),
                _ => return Err(refusal("a `bool`", "write `true` or `false`")),
            },
            (Type::Enum(id), _) => {
                Value::Enum(self.variant_in_cell(*id, text).ok_or_else(|| {
                    let variants = listed(self.program[*id].variants.iter().map(|it| it.name));
                    let what = format!("a `{}`", self.show(&column.ty));
                    refusal(&what, &format!("the variants are {variants}"))
                })?)
            }
            (Type::Int | Type::Real | Type::Dist, _) => {
                let quantity = quantity::read(cell, column)?.ok_or_else(|| {
                    let help = "write a number such as `1234.5`, a duration such as `1:30` or \
                                `90 min`, or a date such as `2026-03-02 08:15`";
                    refusal("a number", help)
                })?;
                seen.note(&quantity, cell.kind, cell.span(self.file));
                return match quantity {
                    Quantity::Date(moment) => Ok(Content::Date(moment)),
                    Quantity::Number(number) | Quantity::Duration(number) => {
                        number_value(number, column).map(Content::Value).ok_or_else(|| {
                            let what = "a whole number that fits an `int`";
                            refusal(what, "declare the field as `real`")
                        })
                    }
                };
            }
            _ => {
                let what = format!("a `{}`", self.show(&column.ty));
                return Err(refusal(&what, "a cell cannot hold that; remove the column"));
            }
        };
        Ok(Content::Value(as_field(value, column)))
    }

    /// The variant that `text` says: exactly if any does, and otherwise the only one that is near.
    fn variant_in_cell(&self, id: EnumId, text: &str) -> Option<u32> {
        let declared = &self.program[id];
        let bare = text.strip_prefix(&format!("{}::", declared.header.name)).unwrap_or(text);
        let variants = || (0..).zip(&declared.variants);
        if let Some((exact, _)) = variants().find(|(_, variant)| variant.name == bare) {
            return Some(exact);
        }
        let wanted = plain(&word(bare));
        let mut near = variants().filter(|(_, variant)| plain(&variant.name) == wanted);
        near.next().filter(|_| near.next().is_none()).map(|(position, _)| position)
    }
}

impl Seen {
    fn note(&mut self, quantity: &Quantity, kind: CellKind, span: Span) {
        let note_if =
            |first: &mut Option<Span>, holds: bool| *first = first.or(holds.then_some(span));
        match quantity {
            Quantity::Date(_) => note_if(&mut self.date, true),
            Quantity::Duration(_) => note_if(&mut self.duration, true),
            Quantity::Number(number) => {
                let size = number.real().abs();
                note_if(&mut self.number, size.is_finite());
                note_if(&mut self.amount, size.is_normal());
                note_if(&mut self.no_day_count, !DAY_COUNTS.contains(&number.real()));
                let may_be_share = kind == CellKind::NumberOrPercentage && size > 0.0 && size < 1.0;
                note_if(&mut self.share, may_be_share);
            }
        }
    }

    fn doubt(self, column: &Column) -> Option<Diagnostic> {
        let name = column.name();
        if let (Some(date), Some(other)) = (self.date, self.number.or(self.duration)) {
            let message = format!("this is no date, but other cells of `{name}` are");
            let error = Diagnostic::error("E0605", other, message).label(date, "a date");
            return Some(error.help("give each cell its date, with the year"));
        }
        if let (Some(amount), Some(duration), None) =
            (self.amount, self.duration, column.field_seconds)
        {
            let message = format!(
                "this number is read as seconds, since other cells of `{name}` are durations"
            );
            let warning =
                Diagnostic::warning("W0606", amount, message).label(duration, "a duration");
            return Some(
                warning.help(format!("give it a unit, or head the column like `{name} (min)`")),
            );
        }
        let is_dated = DATE_WORDS.iter().any(|word| name.to_lowercase().contains(word));
        if let (Some(days), None, true) = (self.number, self.no_day_count, is_dated) {
            let message =
                format!("`{name}` looks like a spreadsheet's dates, but is read as plain numbers");
            let help =
                "if these are dates, give their cells a date format and save the table again";
            return Some(Diagnostic::warning("W0606", days, message).help(help));
        }
        self.share.filter(|_| is_in_percent(column)).map(|share| {
            let message =
                format!("if this cell is shown as a percentage, `{name}` is 100 times too small");
            Diagnostic::warning("W0606", share, message)
                .help("this format does not tell; save the workbook as .xlsx or .ods")
        })
    }
}

/// `None` for a fraction in an `int`.
pub(super) fn number_value(number: Number, column: &Column) -> Option<Value> {
    let value = match (number, &column.ty) {
        (Number::Whole(value), Type::Int) => Value::Int(value),
        (Number::Fraction(_), Type::Int) => return None,
        (_, Type::Dist) => Value::Dist(Arc::new(Dist::Constant(number.real()))),
        _ => Value::Real(number.real()),
    };
    Some(as_field(value, column))
}

fn as_field(value: Value, column: &Column) -> Value {
    match column.field.ty {
        Type::Option(_) => Value::Option(Some(Arc::new(value))),
        _ => value,
    }
}

/// `text` in small, narrow letters, and without a full stop after it.
fn word(text: &str) -> String {
    text.trim_end_matches('.').chars().map(narrow).flat_map(char::to_lowercase).collect()
}

pub(super) fn means_nothing(text: &str) -> bool {
    ["none", "na", "n/a", "#n/a", "null", "nan", "-"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
}
