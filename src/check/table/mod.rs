//! `data` tables: CSV files and workbooks as people keep them.

mod cells;
mod columns;
mod date;
mod delimited;
mod duration;
mod headings;
mod layout;
mod number;
mod opendocument;
mod quantity;
mod settings;
mod sheet;
mod summary_rows;
mod timeline;
mod workbook;

use std::sync::Arc;

use super::Checker;
use super::build::{broken, literal, typed};
use super::load::{beside, read_bytes};
use super::types::{inner_types, is_unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::{ConstId, Expr, ExprKind, Field, Type, Value};
use crate::source::{FileId, Span, decode};
use crate::syntax::ast;
use cells::{CellReader, Dated};
use columns::{Column, Header};
use layout::TableLayout;
use settings::Settings;
use sheet::Sheet;
use workbook::{Workbook, is_workbook};

/// A table that has been read, but for its dates: their origin depends on all tables.
pub struct Table {
    id: ConstId,
    span: Span,
    source: TableSource,
    settings: Settings,
    columns: Vec<Column>,
    /// `None` stands for the column's fallback, or for one of the `dates`.
    rows: Vec<Vec<Option<Value>>>,
    dates: Vec<Dated>,
}

/// The text that messages about a table point into.
struct TableSource {
    file: FileId,
    sheet: Option<String>,
}

fn without_option(ty: &Type) -> &Type {
    if let Type::Option(inner) = ty { inner } else { ty }
}

impl Checker<'_> {
    /// Reads a table, for [`Self::finish_tables`] to give its constant a value.
    pub fn table(
        &mut self,
        id: ConstId,
        type_span: Span,
        path: &ast::Text,
        settings: &[ast::Arg],
    ) -> Option<Table> {
        let constant = &mut self.program.consts[id.0 as usize];
        (constant.table, constant.value) = (Some(path.text.clone()), broken(path.span));
        let ty = constant.ty.clone();
        let mut columns = self.columns(&ty, type_span)?;
        let opened = Settings::of(settings)
            .and_then(|settings| Ok((self.open_table(path, &settings, &columns)?, settings)));
        let ((source, mut layout), settings) = match opened {
            Ok(opened) => opened,
            Err(error) => return self.sink.refuse(error),
        };
        let file = source.file;
        let mut said =
            Header { row: &layout.header, file, path }.place(&mut columns, &mut self.sink);
        let mut read = None;
        if !said.iter().any(Diagnostic::is_error) {
            number::settle_marks(&mut columns, &layout);
            date::settle_order(&mut columns, &layout, settings.day_order);
            said.extend(summary_rows::take(&mut layout, &columns, file));
            let reader = CellReader { program: &self.program, file };
            read = reader.rows(&columns, layout, &mut self.sink, &mut said);
        }
        said.into_iter().for_each(|it| self.report_in_table(it, &source));
        let (rows, dates) = read?;
        Some(Table { id, span: path.span, source, settings, columns, rows, dates })
    }

    pub fn finish_tables(&mut self, mut tables: Vec<Table>) {
        if let Err(error) = timeline::place_dates(&mut tables) {
            let file = error.span.map(|span| span.file);
            return match tables.iter().find(|table| Some(table.source.file) == file) {
                Some(table) => self.report_in_table(error, &table.source),
                None => self.sink.report(error),
            };
        }
        for Table { id, span, columns, rows, .. } in tables {
            let constant = &mut self.program.consts[id.0 as usize];
            constant.value = assemble(rows, &columns, &constant.ty, span);
        }
    }

    /// A workbook has no lines to look at, so the message names the sheet and the cell.
    fn report_in_table(&mut self, mut diagnostic: Diagnostic, source: &TableSource) {
        if let Some(sheet) = &source.sheet {
            let place = match diagnostic.span.filter(|span| span.file == source.file) {
                Some(span) => sheet::address(sheet, span, self.sources),
                None => format!("sheet `{sheet}`"),
            };
            diagnostic.message = format!("{place}: {}", diagnostic.message);
        }
        self.sink.report(diagnostic);
    }

    fn columns(&mut self, ty: &Type, at: Span) -> Option<Vec<Column>> {
        let (record, arguments) = match ty {
            _ if is_unknown(ty) => return None,
            Type::List(row) if let Type::Record(id, arguments) = &**row => {
                (self.program[*id].clone(), arguments)
            }
            _ => {
                let error = Diagnostic::error(
                    "E0603",
                    at,
                    format!("a table is a list of records, not {}", self.describe(ty)),
                );
                return self.sink.refuse(
                    error.help("declare `type Row = { column: real };`, and write `list<Row>`"),
                );
            }
        };
        record.fields.into_iter().map(|field| self.column(field, arguments, at)).collect()
    }

    fn column(&mut self, field: Field, arguments: &[Type], at: Span) -> Option<Column> {
        let full = field.ty.substitute(arguments);
        let ty = without_option(&full).clone();
        let default = field.default.is_some().then(|| self.default_value(&field, arguments, at));
        let none =
            matches!(full, Type::Option(_)).then(|| literal(Value::Option(None), full.clone(), at));
        let fits_a_cell = matches!(
            ty,
            Type::Int | Type::Real | Type::Bool | Type::Text | Type::Enum(_) | Type::Dist
        );
        if !fits_a_cell && default.is_none() {
            let (shown, name) = (self.show(&full), field.header.name);
            let message = format!("a cell cannot hold the `{shown}` that `{name}` needs");
            let error =
                Diagnostic::error("E0603", at, message).label(field.header.span, "this field");
            let help = "a cell holds an `int`, a `real`, a `bool`, a `text` or a variant; give other \
                        fields a default";
            return if is_unknown(&ty) { None } else { self.sink.refuse(error.help(help)) };
        }
        Some(Column::new(Field { ty: full, ..field }, ty, default.or(none)))
    }

    fn open_table(
        &mut self,
        path: &ast::Text,
        settings: &Settings,
        columns: &[Column],
    ) -> Result<(TableSource, TableLayout), Diagnostic> {
        let location = beside(self.sources, path.span.file, &path.text);
        let unreadable = |cause: String| {
            let message = format!("cannot read `{}`: {cause}", location.display());
            Diagnostic::error("E0603", path.span, message).help(
                "a table is a CSV file or a workbook, and its path starts from the folder of this file",
            )
        };
        let bytes = read_bytes(self.files, &location).map_err(unreadable)?;
        let (sheet, text, layout) = if is_workbook(&bytes) {
            let mut book = Workbook::open(&bytes).map_err(unreadable)?;
            let Sheet { name, text, layout } =
                Sheet::choose(&mut book, settings.sheet.as_ref(), columns, path)?;
            (Some(name), text, layout)
        } else if let Some(sheet) = &settings.sheet {
            let message = format!("`{}` is no workbook, so it has no sheets", path.text);
            return Err(Diagnostic::error("E0606", sheet.span, message));
        } else {
            let text = decode(&bytes).map_err(|error| unreadable(error.to_string()))?;
            if ["<?xml", "<html", "<!DOCTYPE"]
                .iter()
                .any(|start| text.trim_start().starts_with(start))
            {
                return Err(unreadable(
                    "it is XML or HTML; save it as .xlsx, .ods or CSV".to_owned(),
                ));
            }
            let layout = TableLayout::of_text(&text, columns);
            (None, text, layout)
        };
        let layout = layout.ok_or_else(|| {
            let part =
                sheet.as_ref().map(|name| format!("the sheet `{name}` of ")).unwrap_or_default();
            Diagnostic::error("E0604", path.span, format!("{part}`{}` is empty", path.text))
                .help("its first row must name the columns")
        })?;
        Ok((TableSource { file: self.sources.add(location, text), sheet }, layout))
    }
}

/// One literal, unless a default has to be worked out.
fn assemble(rows: Vec<Vec<Option<Value>>>, columns: &[Column], ty: &Type, span: Span) -> Expr {
    let constant = |column: &Column| {
        let ExprKind::Literal(value) = &column.fallback.as_ref()?.kind else { return None };
        Some(value.clone())
    };
    let row_value = |row: &Vec<Option<Value>>| {
        let fields = row
            .iter()
            .zip(columns)
            .map(|(value, column)| value.clone().or_else(|| constant(column)));
        Some(Value::Record(Arc::new(fields.collect::<Option<_>>()?)))
    };
    if let Some(values) = rows.iter().map(row_value).collect::<Option<Vec<_>>>() {
        return literal(Value::list(values), ty.clone(), span);
    }
    let row_type = inner_types(ty).next().unwrap_or(ty);
    let row_expr = |row: Vec<Option<Value>>| {
        let field = |(value, column): (Option<Value>, &Column)| {
            value
                .map(|value| literal(value, column.field.ty.clone(), span))
                .or_else(|| column.fallback.clone())
        };
        typed(
            ExprKind::Record((0..).zip(row.into_iter().zip(columns).filter_map(field)).collect()),
            row_type.clone(),
            span,
        )
    };
    typed(ExprKind::List(rows.into_iter().map(row_expr).collect()), ty.clone(), span)
}
