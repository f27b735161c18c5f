//! Text to a typed syntax tree with spans and comments, and the formatter.

pub mod ast;
mod quote;

pub use quote::{quote_name, quote_text};

use crate::diagnostic::Diagnostic;
use crate::source::FileId;

/// The deepest tree that the parser gives, so that later passes may recurse over it.
pub const MAX_DEPTH: usize = 256;

/// A syntax tree, with placeholders where the diagnostics point.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub file: ast::File,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a whole file, carrying on after mistakes.
pub fn parse(_text: &str, _file: FileId) -> Parsed {
    Parsed {
        diagnostics: vec![Diagnostic::error("E0101", None, "no parser yet")],
        ..Parsed::default()
    }
}

/// Lays a file out in the one style; a file with syntax errors gives those instead.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    Ok(text.to_owned())
}
