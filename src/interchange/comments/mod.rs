//! Carries `//` and `/* */` comments through the formats that hold a model as data.
//!
//! The IR has no comments, and source that is printed from it is spelt and ordered in its own way.
//! So each comment is stored with the item that it stands in and the code that it stands next to,
//! and goes back to the code that is most like that. One whose code is gone moves outwards: it may
//! lose its place, but never its text.

mod gather;
mod restore;

use serde::{Deserialize, Serialize};

pub use gather::gather;
pub use restore::restore;

use super::extension;
use super::xml::{Element, Writer};
use crate::diagnostic::Diagnostic;
use crate::ir::print::Text;
use crate::source::FileId;
use crate::syntax::{self, Token, TokenKind, ast};

/// Part of the JSON format, and with the same names of the XML format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comment {
    /// As it stands in source, marks included. A line break at its end is an empty line.
    pub text: Text,
    /// The name of an item, or the title of a test. Without it, the top of the file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// The line of code that it stands above, beside or below. Without any, above the item.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub above: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub beside: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub below: Option<String>,
    /// How many equal lines of the item come before that one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub skip: Option<usize>,
}

/// The items of a text, each with what [`Comment::item`] calls it. A `use` has no name.
fn items(text: &str) -> Vec<(Option<String>, std::ops::Range<usize>)> {
    let name = |item: &ast::Item| match &item.kind {
        ast::ItemKind::Test { title, .. } => Some(format!("test {}", title.text)),
        _ => item.name().map(|name| name.text.to_string()),
    };
    let items = syntax::parse(text, FileId::default()).file.items;
    items.iter().map(|item| (name(item), item.span.range())).collect()
}

/// Whether a token counts when code is compared. Commas come and go with the layout.
fn is_code(token: &Token) -> bool {
    token.kind != TokenKind::Comment && token.text != ","
}

fn is_doc(token: &Token) -> bool {
    token.text.starts_with("///")
}

pub fn write_xml(xml: &mut Writer, comments: &[Comment]) {
    for Comment { text, item, above, beside, below, skip } in comments {
        xml.open("sesc:comment").optional("item", item.as_ref()).optional("above", above.as_ref());
        xml.optional("beside", beside.as_ref()).optional("below", below.as_ref());
        xml.optional("skip", skip.map(|skip| skip.to_string())).text(text).close();
    }
}

pub fn read_xml(root: Element) -> Result<Vec<Comment>, Diagnostic> {
    let comment = |element: Element| {
        let [item, above, beside, below] =
            ["item", "above", "beside", "below"].map(|name| extension::doc(element, name));
        let skip = element.located("skip").map(|(skip, span)| {
            skip.parse().map_err(|_| Diagnostic::error("E0904", span, "`skip` is a whole number"))
        });
        let text = Text::at(element.text(), element.span());
        Ok(Comment { text, item, above, beside, below, skip: skip.transpose()? })
    };
    extension::children(root, "comment").map(comment).collect()
}
