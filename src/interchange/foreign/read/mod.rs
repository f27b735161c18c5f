//! One reader for each format, and what the XML ones share.

mod dlr;
mod matlab;
mod ses_builder;
mod sestopy_tree;
mod sestopy_xml;

pub use dlr::{LAYOUT as DLR_LAYOUT, read as dlr};
pub use matlab::{LAYOUT as MATLAB_LAYOUT, read as matlab};
pub use sestopy_tree::read as sestopy_tree;
pub use sestopy_xml::{LAYOUT as SESTOPY_LAYOUT, read as sestopy_xml};

use super::tree::{Code, UnknownElement, Variable, not_a_tree};
use crate::diagnostic::Diagnostic;
use crate::interchange::xml::Element;
use crate::source::Span;

fn damaged(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0940", span, message)
}

/// The one root among `roots`, which come with their places.
fn only_root<T>(mut roots: impl Iterator<Item = (T, Span)>, tree: Span) -> Result<T, Diagnostic> {
    match (roots.next(), roots.next()) {
        (Some((root, _)), None) => Ok(root),
        (Some((_, first)), Some((_, second))) => {
            Err(not_a_tree(second, "the tree has a second root").label(first, "the first root"))
        }
        (None, _) => Err(not_a_tree(tree, "the tree has no root")),
    }
}

/// The value of an attribute that may be left out.
fn optional(element: Element, attribute: &str) -> String {
    element.attribute(attribute).unwrap_or_default().to_owned()
}

fn name(element: Element) -> Result<String, Diagnostic> {
    match element.required("name")? {
        ("", span) => Err(damaged(span, format!("this `<{}>` has an empty name", element.name()))),
        (name, _) => Ok(name.to_owned()),
    }
}

fn code(element: Element, attribute: &str) -> Option<Code> {
    element.located(attribute).and_then(|(text, span)| Code::given(text, span))
}

fn variable(element: Element) -> Result<Variable, Diagnostic> {
    let value =
        code(element, "value").unwrap_or(Code { text: String::new(), span: element.span() });
    Ok(Variable { name: name(element)?, value, comment: optional(element, "comment") })
}

fn unknown(element: Element) -> UnknownElement {
    element.pass_over();
    UnknownElement {
        what: format!("the element `<{}>`", element.name()),
        text: element.node.document().input_text()[element.node.range()].to_owned(),
        span: element.span(),
    }
}

/// The names in a list that is separated by commas.
fn listed(list: &str) -> Vec<String> {
    list.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}
