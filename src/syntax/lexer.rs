//! Splits any text into tokens, however broken it is.
//!
//! The grammar reads the text itself. These tokens serve what it cannot do: bounding the nesting
//! beforehand, finding comments, recovering from mistakes, and helping with half-typed files.

use std::ops::Range;

use pest::unicode::{XID_CONTINUE, XID_START};

/// What other languages and word processors put around text.
pub(super) const FOREIGN_QUOTES: [char; 6] = ['\'', '‘', '’', '“', '”', '„'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    /// A name in back-quotes.
    Quoted,
    Number,
    Text,
    Comment,
    Punctuation,
    /// A text, a quoted name or a comment that does not end.
    Unclosed,
    /// Characters that mean nothing in the language.
    Foreign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Quoted)
    }
}

/// The tokens of `text`, comments among them.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        let (kind, length) = scan(rest, rest.chars().next()?);
        let token;
        (token, rest) = rest.split_at(length);
        Some(Token { kind, text: token, start })
    })
}

pub(super) fn starts_word(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphabetic() || c == '_' } else { XID_START(c) }
}

pub(super) fn continues_word(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() || c == '_' } else { XID_CONTINUE(c) }
}

fn scan(rest: &str, first: char) -> (TokenKind, usize) {
    use TokenKind::*;
    match rest.as_bytes() {
        _ if starts_word(first) => (Word, run(rest, continues_word)),
        [b'0'..=b'9', ..] => {
            let digits = number_length(rest);
            (Number, digits + run(&rest[digits..], continues_word))
        }
        [b'"', ..] => quoted(rest, first, Text),
        [b'`', ..] => quoted(rest, first, Quoted),
        [b'/', b'/', ..] => (Comment, line_length(rest)),
        [b'/', b'*', ..] => {
            rest[2..].find("*/").map_or((Unclosed, rest.len()), |n| (Comment, n + 4))
        }
        [b'.', b'.', b'=', ..] => (Punctuation, 3),
        [b'.', b'.', ..]
        | [b':', b':', ..]
        | [b'&', b'&', ..]
        | [b'|', b'|', ..]
        | [b'-' | b'=', b'>', ..]
        | [b'=' | b'!' | b'<' | b'>' | b'+' | b'-' | b'*' | b'/' | b'%', b'=', ..] => {
            (Punctuation, 2)
        }
        _ if ";,:.=()[]{}<>+-*/%!|".contains(first) => (Punctuation, 1),
        [b'#', ..] => (Foreign, line_length(rest)),
        [b'~', b'=', ..] => (Foreign, 2),
        _ => (Foreign, foreign_quotation(rest, first).unwrap_or_else(|| run(rest, |c| c == first))),
    }
}

/// The length of the number that `text` starts with, without its unit.
pub(super) fn number_length(text: &str) -> usize {
    let digits_after = |from: usize, marks: &[&str]| {
        let rest = marks.iter().find_map(|mark| text[from..].strip_prefix(mark));
        let rest = rest.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        rest.map_or(from, |rest| {
            text.len() - rest.len() + run(rest, |c| c.is_ascii_digit() || c == '_')
        })
    };
    let mantissa = digits_after(digits_after(0, &[""]), &["."]);
    digits_after(mantissa, &["e+", "e-", "e", "E+", "E-", "E"])
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn quoted(rest: &str, quote: char, kind: TokenKind) -> (TokenKind, usize) {
    let mut escaped = false;
    for (index, c) in rest.char_indices().skip(1) {
        match c {
            '\n' => return (TokenKind::Unclosed, index),
            _ if c == quote && !escaped => return (kind, index + 1),
            _ => escaped = c == '\\' && !escaped,
        }
    }
    (TokenKind::Unclosed, rest.len())
}

/// Text in single or typographic quotes is one token, so that it is one mistake.
fn foreign_quotation(rest: &str, first: char) -> Option<usize> {
    if !FOREIGN_QUOTES.contains(&first) {
        return None;
    }
    let mut line = rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    line.find(|(_, c)| FOREIGN_QUOTES.contains(c)).map(|(index, c)| index + c.len_utf8())
}
