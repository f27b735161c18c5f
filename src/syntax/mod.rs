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

/// The most words and signs in a file, which bounds the memory: about a million lines.
const MAX_TOKENS: usize = 8_000_000;

/// After this many syntax errors no more are looked for.
const MAX_MISTAKES: usize = 100;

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
        Err(refusal) => return Parsed::refused(refusal),
    };
    let mut parsed = with_stack(|| match lower::lower(text, file, &comments, None) {
        Ok(parsed) => parsed,
        Err(mismatch) if mismatch.too_deep => {
            Parsed::refused(too_deep(Span::new(file, mismatch.offset..mismatch.offset)))
        }
        Err(mismatch) => recover::parse(text, file, &comments, mismatch.offset),
    });
    parsed.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    if let Some(next) = parsed.diagnostics.get(MAX_MISTAKES) {
        let last = too_many_mistakes(next.span);
        parsed.diagnostics.splice(MAX_MISTAKES.., [last]);
    }
    parsed
}

/// Parses a text that is one expression, such as the value of a flag.
pub fn parse_expr(text: &str, file: FileId) -> Result<ast::Expr, Diagnostic> {
    survey(text, file)?;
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

/// Finds the comments, and refuses a text that is too long or too deep to be parsed.
fn survey(text: &str, file: FileId) -> Result<Vec<Span>, Diagnostic> {
    let mut comments = Vec::new();
    let mut depth = 0_usize;
    for (count, token) in tokens(text).enumerate() {
        let span = Span::new(file, token.range());
        match token.text {
            _ if count == MAX_TOKENS => {
                let message = format!(
                    "the file has more than {} million words and signs",
                    MAX_TOKENS / 1_000_000
                );
                return Err(Diagnostic::error("E0116", span, message).help(
                    "read long lists from a `data` table, and write copies as a multi-aspect",
                ));
            }
            "(" | "[" | "{" if depth == MAX_DEPTH => return Err(too_deep(span)),
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ if token.kind == TokenKind::Comment => comments.push(span),
            _ => {}
        }
    }
    Ok(comments)
}

fn too_many_mistakes(span: Option<Span>) -> Diagnostic {
    Diagnostic::error(
        "E0115",
        span,
        format!("only the first {MAX_MISTAKES} syntax errors are shown"),
    )
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("E0113", span, format!("this is nested more than {MAX_DEPTH} levels deep")).help(
        "each bracket, operator and `else if` is a level; name some parts with `let`, or use a list",
    )
}
