//! The annotations of places, transitions and arcs, as the standard and the editors write them.

use crate::diagnostic::Diagnostic;
use crate::interchange::xml::Element;
use crate::source::Span;

/// A label's text and where it stands.
pub struct Label {
    pub name: &'static str,
    pub text: String,
    pub span: Span,
}

pub fn malformed(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0970", span, message)
}

pub fn unsupported(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error("E0971", span, format!("a place/transition net has no {what}"))
        .help("in your editor, unfold or export the net as a place/transition net")
}

/// The standard has `<name><text>a</text></name>`; editors also write `<value>` for `<text>`,
/// `<name value="a"/>`, `<name>a</name>` and `name="a"`.
pub fn label(element: Element, name: &'static str) -> Option<Label> {
    let (text, span) = match element.child(name) {
        Some(label) => match (label.child("text").or(label.child("value")), label.located("value"))
        {
            (Some(inner), _) => (inner.text(), inner.span()),
            (None, Some((text, span))) => (text.to_owned(), span),
            (None, None) => (label.text(), label.span()),
        },
        None => element.located(name).map(|(text, span)| (text.to_owned(), span))?,
    };
    Some(Label { name, text: text.trim().to_owned(), span }).filter(|label| !label.text.is_empty())
}

impl Label {
    /// PIPE writes a count for each class of token: `Default,3,Red,0`.
    pub fn count(&self) -> Result<i64, Diagnostic> {
        let cells: Vec<_> = self.text.split(',').map(str::trim).collect();
        let is_by_class = cells.len() % 2 == 0 && cells[0].parse::<f64>().is_err();
        let texts = match is_by_class {
            true => cells.into_iter().skip(1).step_by(2).collect(),
            false => vec![self.text.as_str()],
        };
        let count = |text: &str| text.parse().ok().filter(|count| *count >= 0);
        let counts: Vec<i64> = texts
            .into_iter()
            .map(count)
            .collect::<Option<_>>()
            .ok_or_else(|| self.not("a whole number"))?;
        match counts.into_iter().filter(|count| *count > 0).collect::<Vec<_>>()[..] {
            [] => Ok(0),
            [only] => Ok(only),
            _ => Err(unsupported(self.span, "classes of tokens")),
        }
    }

    pub fn number(&self) -> Result<f64, Diagnostic> {
        let number = self.text.parse().ok().filter(|it| (0.0..f64::INFINITY).contains(it));
        number.ok_or_else(|| self.not("a number"))
    }

    pub fn is_true(&self) -> bool {
        self.text.eq_ignore_ascii_case("true")
    }

    fn not(&self, what: &str) -> Diagnostic {
        let Self { name, text, span } = self;
        malformed(*span, format!("`{name}` must be {what}, zero or more, but is `{text}`"))
    }
}
