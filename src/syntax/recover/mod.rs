//! Reports the mistakes in a text that does not follow the grammar, and mends them.
//!
//! At each mismatch, small edits of the tokens around it are tried against the grammar, and the one
//! that lets the parse go furthest names the mistake (after Burke and Fisher). Braces are judged by
//! indentation first. If several edits do equally well the statement is marked as doubtful, and if
//! none helps it is left out; either way the tree gets a broken element, which the checker skips.

mod braces;
mod edit;
mod expected;
mod guess;
mod habits;
mod lexical;
mod mended;
mod misplaced;
mod place;

pub use edit::missing;
pub use mended::Mended;

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use self::mended::Rendered;
use self::place::Place;
use super::ast::Name;
use super::lower::lower;
use super::tree::{Rule, for_each_item};
use super::{MAX_MISTAKES, Parsed, TokenKind, tokens, too_deep, too_many_mistakes};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Stands in mended text for a name, a value or a type that is missing. No file holds a NUL.
pub const PLACEHOLDER: &str = "`\0`";

/// A text with more tokens gets only its first error: mending it would take too long.
const MAX_PIECES: usize = 1_000_000;

/// The tokens that may be parsed in trying edits. Only very long statements use them up, and from
/// then on a statement with a mistake is simply left out.
const MAX_EFFORT: usize = 2_000_000;

/// A token, written by the user or by an edit.
#[derive(Clone, Debug)]
struct Piece<'a> {
    kind: TokenKind,
    text: Cow<'a, str>,
    span: Span,
    line: u32,
    /// The width of the space at the start of its line.
    indent: u32,
    starts_line: bool,
    doubtful: bool,
}

impl Piece<'_> {
    fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Quoted)
    }

    fn is_capitalised(&self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }
}

/// The first piece that the grammar does not accept, or the number of pieces if more are needed.
struct Failure {
    at: usize,
    expected: Vec<Rule>,
    too_deep: bool,
}

#[derive(Default)]
struct Recovery<'a> {
    source: &'a str,
    file: FileId,
    pieces: Vec<Piece<'a>>,
    /// Where statements were left out, and what they declared.
    gaps: Vec<(Span, Option<Name>)>,
    diagnostics: Vec<Diagnostic>,
    /// The lines that have a diagnostic, and whether its mistake is known for sure.
    reported: Vec<(u32, bool)>,
    /// A comment that never ends has hidden the rest of the file.
    is_cut_short: bool,
    /// The tokens parsed so far in trying edits.
    effort: Cell<usize>,
}

/// Parses a text that stops following the grammar at the offset `mismatch`.
pub fn parse(source: &str, file: FileId, comments: &[Span], mismatch: usize) -> Parsed {
    if tokens(source).nth(MAX_PIECES).is_some() {
        return Parsed::refused(unmended(Span::new(file, mismatch..mismatch)));
    }
    let mut recovery = Recovery::new(source, file);
    if let Err(refusal) = recovery.mend_all() {
        return Parsed::refused(refusal);
    }
    let mended = Mended::new(&recovery.pieces, &mut recovery.gaps);
    match lower(source, 0, file, comments, Some(&mended)) {
        Ok(mut parsed) => {
            parsed.diagnostics.truncate(MAX_MISTAKES + 1);
            // What is wrong with a guess is not the user's mistake.
            parsed
                .diagnostics
                .retain(|found| found.span.is_none_or(|span| !recovery.is_told(span, true)));
            parsed.diagnostics.append(&mut recovery.diagnostics);
            parsed
        }
        Err(mismatch) => {
            let span = Span::new(file, mended.original(mismatch.offset..mismatch.offset));
            let mut parsed = Parsed::refused(unmended(span));
            parsed.diagnostics.append(&mut recovery.diagnostics);
            parsed
        }
    }
}

fn unmended(span: Span) -> Diagnostic {
    Diagnostic::error("E0101", span, "this cannot stand here, or something is missing before it")
}

/// The words of the language that can start a declaration or a statement at the end of `text`;
/// none if one has already begun there.
pub fn starting_words(text: &str) -> &'static [&'static str] {
    let pieces = Recovery::new(text, FileId::default()).pieces;
    let place = Place::at(&pieces, pieces.len());
    if place.start == pieces.len() { place.list.words() } else { &[] }
}

impl Recovery<'_> {
    fn mend_all(&mut self) -> Result<(), Diagnostic> {
        let mut sound = 0;
        for _ in 0..MAX_MISTAKES {
            let place = Place::at(&self.pieces, sound);
            let rest = self.pieces[place.start..].iter().map(|piece| &*piece.text);
            let Some(failure) = self.probe(&place, rest) else { return Ok(()) };
            if failure.too_deep {
                return Err(too_deep(self.span_at(failure.at)));
            }
            sound = self.mend(&failure);
        }
        self.give_up(sound);
        Ok(())
    }

    /// Reports and mends one mistake; returns how many pieces are known to be sound.
    fn mend(&mut self, failure: &Failure) -> usize {
        let place = Place::at(&self.pieces, failure.at);
        let edit = self
            .brace_by_indentation(&place, failure.at)
            .or_else(|| self.record_in_condition(&place, failure.at))
            .or_else(|| self.best_edit(&place, failure))
            .unwrap_or_else(|| self.leave_out(&place, failure));
        let sound = edit.range.start.min(place.start);
        self.apply(edit, failure);
        sound
    }

    fn give_up(&mut self, sound: usize) {
        let start = Place::at(&self.pieces, sound).item_start;
        self.diagnostics.push(too_many_mistakes(Some(self.span_at(self.pieces.len()))));
        self.gaps.push((self.span_at(start), None));
        self.pieces.truncate(start);
    }

    /// Parses `texts` as if they stood at the start of the statement that `place` is in.
    fn probe<'t>(&'t self, place: &Place, texts: impl Iterator<Item = &'t str>) -> Option<Failure> {
        let context = place.context.iter().map(|&index| &*self.pieces[index].text);
        let rendered = Rendered::new(context.chain(texts));
        let mismatch = for_each_item(&rendered.text, 0, |_| ()).err()?;
        let at =
            place.start + rendered.piece_at(mismatch.offset).saturating_sub(place.context.len());
        Some(Failure { at, expected: mismatch.expected, too_deep: mismatch.too_deep })
    }

    /// Records a diagnostic, unless it may be an echo of another on the same line.
    fn report(&mut self, diagnostic: Diagnostic, sure: bool) {
        let span = diagnostic.span.unwrap_or_default();
        if !self.is_told(span, sure) {
            self.diagnostics.push(diagnostic);
        }
        self.reported.push((self.line_start(span), sure));
    }

    fn is_told(&self, span: Span, sure: bool) -> bool {
        let line = self.line_start(span);
        self.reported.iter().any(|&(other, other_sure)| other == line && !(sure && other_sure))
    }

    fn line_start(&self, span: Span) -> u32 {
        self.source[..span.start as usize].rfind('\n').map_or(0, |end| end as u32 + 1)
    }

    /// The text of a piece; empty past the end.
    fn text(&self, index: usize) -> &str {
        text_of(&self.pieces, index)
    }

    /// The span of a piece; past the end, the place after the last one.
    fn span_at(&self, index: usize) -> Span {
        self.pieces.get(index).map_or_else(|| self.span_before(index), |piece| piece.span)
    }

    fn span_over(&self, range: &Range<usize>) -> Span {
        self.span_at(range.start).to(self.span_at(range.end - 1))
    }

    /// The place just after the piece that comes before `index`.
    fn span_before(&self, index: usize) -> Span {
        let previous = self.pieces[..index].last();
        previous.map_or(Span::new(self.file, 0..0), |piece| piece.span.after())
    }

    /// Whether a line, or the file, ends just before the piece.
    fn follows_break(&self, index: usize) -> bool {
        self.pieces.get(index).is_none_or(|piece| piece.starts_line)
    }
}

fn text_of<'p>(pieces: &'p [Piece], index: usize) -> &'p str {
    pieces.get(index).map_or("", |piece| &piece.text)
}
