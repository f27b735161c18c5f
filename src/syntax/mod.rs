//! Text to a typed syntax tree with spans and comments, and the formatter.
//!
//! The grammar in `grammar/ses.pest` is strict. A text that does not follow it goes to `recover`,
//! which reports its mistakes and mends them; the tree is then built from the mended text.

pub mod ast;
mod format;
mod lexer;
mod lower;
mod quote;
mod recover;
#[cfg(test)]
mod tests;
mod tree;
mod unit;

pub use format::format;
pub use lexer::{Token, TokenKind, tokens};
pub use quote::{RESERVED, quote_name, quote_text};
pub use recover::starting_words;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// The deepest tree that the parser gives, so that later passes may recurse over it. Each
/// bracket, each operator of a chain and each `else if` is a level.
pub const MAX_DEPTH: usize = 256;

/// Enough stack for [`MAX_DEPTH`] levels of the grammar, even without optimisation.
const STACK_BYTES: usize = 16 << 20;

/// A syntax tree, with placeholders where the diagnostics point.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub file: ast::File,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a whole file, carrying on after mistakes.
pub fn parse(text: &str, file: FileId) -> Parsed {
    let comments = match survey(text, file) {
        Ok(comments) => comments,
        Err(span) => return Parsed::refused(too_deep(span)),
    };
    let mut parsed = with_stack(|| match lower::lower(text, file, &comments, None) {
        Ok(parsed) => parsed,
        Err(mismatch) if mismatch.too_deep => {
            Parsed::refused(too_deep(Span::new(file, mismatch.offset..mismatch.offset)))
        }
        Err(_) => recover::parse(text, file, &comments),
    });
    parsed.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    parsed
}

/// Parses a text that is one expression, such as the value of a flag.
pub fn parse_expr(text: &str, file: FileId) -> Result<ast::Expr, Diagnostic> {
    survey(text, file).map_err(too_deep)?;
    with_stack(|| lower::lone_expr(text, file))
}

impl Parsed {
    fn refused(diagnostic: Diagnostic) -> Self {
        let span = diagnostic.span.unwrap_or_default();
        let item = ast::Item { doc: None, kind: ast::ItemKind::Broken(None), span };
        let file = ast::File { items: vec![item], comments: Vec::new() };
        Self { file, diagnostics: vec![diagnostic] }
    }
}

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES, STACK_BYTES, work)
}

/// Finds the comments, or else the first bracket that lies too deep to be parsed.
fn survey(text: &str, file: FileId) -> Result<Vec<Span>, Span> {
    let mut comments = Vec::new();
    let mut depth = 0_usize;
    for token in tokens(text) {
        match token.text {
            "(" | "[" | "{" if depth == MAX_DEPTH => return Err(Span::new(file, token.range())),
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ if token.kind == TokenKind::Comment => comments.push(Span::new(file, token.range())),
            _ => {}
        }
    }
    Ok(comments)
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("E0113", span, format!("this is nested more than {MAX_DEPTH} levels deep")).help(
        "each bracket, operator and `else if` is a level; name some parts with `let`, or use a list",
    )
}
