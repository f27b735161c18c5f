//! The annotations of places, transitions and arcs, as the standard and the editors write them.

use crate::diagnostic::Diagnostic;
use crate::interchange::nets::{coloured, malformed};
use crate::interchange::xml::Element;
use crate::source::Span;

/// A label's text and where it stands.
pub struct Label {
    pub name: &'static str,
    pub text: String,
    pub span: Span,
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
    pub fn count(&self) -> Result<i64, Diagnostic> {
        self.whole(&self.text)
    }

    fn whole(&self, text: &str) -> Result<i64, Diagnostic> {
        text.parse().ok().filter(|count| *count >= 0).ok_or_else(|| self.not("a whole number"))
    }

    /// PIPE writes a count for each class of token: `Default,3,Red,0`. A net may use only one,
    /// which `class` keeps.
    pub fn tokens(&self, class: &mut Option<String>) -> Result<i64, Diagnostic> {
        let cells: Vec<_> = self.text.split(',').map(str::trim).collect();
        if cells.len() % 2 != 0 || cells[0].parse::<f64>().is_ok() {
            return self.count();
        }
        let mut tokens = 0_i64;
        for pair in cells.chunks(2) {
            let (name, count @ 1..) = (pair[0], self.whole(pair[1])?) else { continue };
            let first = class.get_or_insert_with(|| name.to_owned());
            if first != name {
                return Err(coloured(
                    self.span,
                    &format!("the classes of tokens `{first}` and `{name}`"),
                ));
            }
            tokens = tokens.saturating_add(count);
        }
        Ok(tokens)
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
