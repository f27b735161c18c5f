//! One quick pass over the tokens before the grammar runs.

use std::ops::Range;

use super::{MAX_DEPTH, TokenKind, starting_words, tokens, too_deep};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// The most words and signs in a file, which bounds the memory: about a million lines.
const MAX_TOKENS: usize = 8_000_000;

/// Less text than this is not worth a thread.
const MIN_PART_BYTES: usize = 32 << 10;

pub struct Survey {
    pub comments: Vec<Span>,
    /// The text cut between items, into a part for each core if it is long.
    pub parts: Vec<Range<usize>>,
}

/// Refuses a text that is too long or too deep to be parsed.
pub fn survey(text: &str, file: FileId) -> Result<Survey, Diagnostic> {
    let (mut comments, mut parts) = (Vec::new(), Vec::new());
    let (mut depth, mut previous, mut part_start) = (0_usize, "", 0);
    let part_bytes = part_bytes(text.len());
    for (count, token) in tokens(text).enumerate() {
        let span = Span::new(file, token.range());
        match token.text {
            _ if count == MAX_TOKENS => return Err(too_long(span)),
            _ if token.kind == TokenKind::Comment => {
                comments.push(span);
                continue;
            }
            "(" | "[" | "{" if depth == MAX_DEPTH => return Err(too_deep(span)),
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            word if depth == 0
                && token.start - part_start >= part_bytes
                && matches!(previous, ";" | "}")
                && starting_words("").contains(&word) =>
            {
                parts.push(part_start..token.start);
                part_start = token.start;
            }
            _ => {}
        }
        previous = token.text;
    }
    parts.push(part_start..text.len());
    Ok(Survey { comments, parts })
}

fn part_bytes(length: usize) -> usize {
    if length < 2 * MIN_PART_BYTES {
        return length;
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    length.div_ceil(cores).max(MIN_PART_BYTES)
}

fn too_long(span: Span) -> Diagnostic {
    let message =
        format!("the file has more than {} million words and signs", MAX_TOKENS / 1_000_000);
    Diagnostic::error("E0116", span, message)
        .help("read long lists from a `data` table, and write copies as a multi-aspect")
}
