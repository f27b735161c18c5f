//! What follows `with` after the path of a table.

use jiff::tz::TimeZone;

use super::date::{self, DayOrder, Moment, OrderEvidence};
use crate::diagnostic::{Diagnostic, nearest};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};

const NAMES: [&str; 4] = ["sheet", "origin", "zone", "dates"];

#[derive(Default)]
pub struct Settings {
    pub sheet: Option<ast::Text>,
    pub origin: Option<(Moment, Span)>,
    pub zone: Option<TimeZone>,
    pub day_order: Option<DayOrder>,
}

fn wrong(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0606", span, message)
}

impl Settings {
    pub fn of(written: &[ast::Arg]) -> Result<Self, Diagnostic> {
        let [sheet, origin, zone, dates] = texts(written)?;
        let day_order = dates.map(day_order).transpose()?;
        let zone = zone.map(|ast::Text { text, span }| {
            date::zone(text.trim()).ok_or_else(|| {
                wrong(span, format!("`{text}` is not a known time zone")).help(
                    "write a name such as `Europe/Berlin`, `UTC`, or an offset such as `+01:00`",
                )
            })
        });
        let origin = origin.map(|ast::Text { text, span }| {
            let example = "write it like `2026-03-02 06:00`";
            match date::read(
                &text.trim().to_lowercase(),
                OrderEvidence { stated: day_order, inferred: None },
            ) {
                Ok(Some(moment)) => Ok((moment, span)),
                Ok(None) => Err(wrong(span, format!("`{text}` is not a date")).help(example)),
                Err((message, _)) => Err(wrong(span, message).help(example)),
            }
        });
        Ok(Self { sheet, origin: origin.transpose()?, zone: zone.transpose()?, day_order })
    }
}

/// The value of each of [`NAMES`].
fn texts(written: &[ast::Arg]) -> Result<[Option<ast::Text>; 4], Diagnostic> {
    const HELP: &str =
        "the settings are `sheet`, `origin`, `zone` and `dates`, as in `with sheet = \"Orders\"`";
    let mut values: [Option<ast::Text>; 4] = Default::default();
    for ast::Arg { name, value } in written {
        let name = name.ok_or_else(|| wrong(value.span, "this setting has no name").help(HELP))?;
        let Some(position) = NAMES.iter().position(|known| name.text == *known) else {
            let error = wrong(name.span, format!("a table has no setting `{}`", name.text));
            return Err(match nearest(&name.text, NAMES) {
                Some(near) => error.help(format!("did you mean `{near}`?")),
                None => error.help(HELP),
            });
        };
        let ExprKind::Text(text) = &value.kind else {
            return Err(wrong(value.span, format!("`{}` takes a text in quotes", name.text)));
        };
        let text = ast::Text { text: text.clone(), span: value.span };
        if let Some(first) = values[position].replace(text) {
            let error = wrong(name.span, format!("`{}` is set twice", name.text));
            return Err(error.label(first.span, "the first value"));
        }
    }
    Ok(values)
}

fn day_order(ast::Text { text, span }: ast::Text) -> Result<DayOrder, Diagnostic> {
    match text.as_str() {
        "day first" => Ok(DayOrder::DayFirst),
        "month first" => Ok(DayOrder::MonthFirst),
        _ => {
            Err(wrong(span, format!("`dates` is \"day first\" or \"month first\", not \"{text}\"")))
        }
    }
}
