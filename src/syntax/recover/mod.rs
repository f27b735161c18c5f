//! Error recovery: reports the syntax errors in a text, and repairs them.
//!
//! At each mismatch, small edits of the tokens around it are tried against the grammar, and the one
//! that lets the parse go furthest names the error. This follows Burke and Fisher, "A practical
//! method for LR and LL syntactic error diagnosis and recovery", ACM TOPLAS 9(2), 1987. Braces are
//! judged by indentation first. If several edits do equally well the statement is marked as
//! doubtful, and if none helps it is left out; either way the tree gets a broken element, which
//! the checker skips.

mod braces;
mod common_mistakes;
mod edit;
mod expected;
mod lexical;
mod misplaced;
mod position;
mod repaired;
mod search;

pub use edit::missing;
pub use repaired::Repaired;

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use self::position::ListPosition;
use self::repaired::SpacedText;
use super::ast::Name;
use super::lower::lower;
use super::tree::{Rule, for_each_item};
use super::{MAX_ERRORS, Parsed, TokenKind, tokens, too_deep, too_many_errors};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Stands in repaired text for a name, a value or a type that is missing. No file holds a NUL.
pub const PLACEHOLDER: &str = "`\0`";

/// A text with more tokens gets only its first error: repairing it would take too long.
const MAX_LEXEMES: usize = 1_000_000;

/// The tokens that may be parsed in trying edits. Only very long statements use them up, and from
/// then on a statement with a mistake is simply left out.
const MAX_EFFORT: usize = 2_000_000;

/// A token with its place in the layout, written by the user or by an edit.
#[derive(Clone, Debug)]
struct Lexeme<'a> {
    kind: TokenKind,
    text: Cow<'a, str>,
    span: Span,
    line: u32,
    /// The width of the space at the start of its line.
    indent: u32,
    starts_line: bool,
    doubtful: bool,
}

impl Lexeme<'_> {
    fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Quoted)
    }

    fn is_capitalised(&self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }
}

/// The first lexeme that the grammar does not accept, or the number of lexemes if more are needed.
struct ParseFailure {
    at: usize,
    expected: Vec<Rule>,
    too_deep: bool,
}

#[derive(Default)]
struct Recovery<'a> {
    source: &'a str,
    file: FileId,
    lexemes: Vec<Lexeme<'a>>,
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
    if tokens(source).nth(MAX_LEXEMES).is_some() {
        return Parsed::refused(unrepaired(Span::new(file, mismatch..mismatch)));
    }
    let mut recovery = Recovery::new(source, file);
    if let Err(refusal) = recovery.repair_all() {
        return Parsed::refused(refusal);
    }
    let repaired = Repaired::new(&recovery.lexemes, &mut recovery.gaps);
    match lower(source, 0, file, comments, Some(&repaired)) {
        Ok(mut parsed) => {
            parsed.diagnostics.truncate(MAX_ERRORS + 1);
            // What is wrong with a guess is not the user's mistake.
            parsed
                .diagnostics
                .retain(|found| found.span.is_none_or(|span| !recovery.is_reported(span, true)));
            parsed.diagnostics.append(&mut recovery.diagnostics);
            parsed
        }
        Err(mismatch) => {
            let span = Span::new(file, repaired.original(mismatch.offset..mismatch.offset));
            let mut parsed = Parsed::refused(unrepaired(span));
            parsed.diagnostics.append(&mut recovery.diagnostics);
            parsed
        }
    }
}

fn unrepaired(span: Span) -> Diagnostic {
    Diagnostic::error("E0101", span, "this cannot stand here, or something is missing before it")
}

/// The words of the language that can start a declaration or a statement at the end of `text`;
/// none if one has already begun there.
pub fn starting_words(text: &str) -> &'static [&'static str] {
    let lexemes = Recovery::new(text, FileId::default()).lexemes;
    let position = ListPosition::at(&lexemes, lexemes.len());
    if position.start == lexemes.len() { position.list.words() } else { &[] }
}

impl Recovery<'_> {
    fn repair_all(&mut self) -> Result<(), Diagnostic> {
        let mut accepted = 0;
        for _ in 0..MAX_ERRORS {
            let position = ListPosition::at(&self.lexemes, accepted);
            let rest = self.lexemes[position.start..].iter().map(|lexeme| &*lexeme.text);
            let Some(failure) = self.probe(&position, rest) else { return Ok(()) };
            if failure.too_deep {
                return Err(too_deep(self.span_at(failure.at)));
            }
            accepted = self.repair(&failure);
        }
        self.give_up(accepted);
        Ok(())
    }

    /// Reports and repairs one mistake; returns how many lexemes are known to parse.
    fn repair(&mut self, failure: &ParseFailure) -> usize {
        let position = ListPosition::at(&self.lexemes, self.element_of(failure));
        let edit = self
            .brace_by_indentation(&position, failure.at)
            .or_else(|| self.record_in_condition(&position, failure.at))
            .or_else(|| self.best_edit(&position, failure))
            .unwrap_or_else(|| self.leave_out(&position, failure));
        let accepted = edit.range.start.min(position.start);
        self.apply(edit, failure);
        accepted
    }

    /// A lexeme of the element that fails. In `if if a { }`, the `}` ends no element: it lacks a block.
    fn element_of(&self, failure: &ParseFailure) -> usize {
        let expects = |rule| failure.expected.contains(&rule);
        if self.text(failure.at.wrapping_sub(1)) != "}"
            || !expects(Rule::LBRACE)
            || !expects(Rule::INFIX)
        {
            return failure.at;
        }
        let mut depth = 0;
        let is_opener = |&at: &usize| {
            depth += self.surplus(at..at + 1, "{", "}");
            depth == 0
        };
        (0..failure.at).rev().find(is_opener).unwrap_or(failure.at)
    }

    fn give_up(&mut self, accepted: usize) {
        let start = ListPosition::at(&self.lexemes, accepted).item_start;
        self.diagnostics.push(too_many_errors(Some(self.span_at(self.lexemes.len()))));
        self.gaps.push((self.span_at(start), None));
        self.lexemes.truncate(start);
    }

    /// Parses `texts` as if they stood at the start of the statement that `position` is in.
    fn probe<'t>(
        &'t self,
        position: &ListPosition,
        texts: impl Iterator<Item = &'t str>,
    ) -> Option<ParseFailure> {
        let context = position.context.iter().map(|&index| &*self.lexemes[index].text);
        let rendered = SpacedText::new(context.chain(texts));
        let mismatch = for_each_item(&rendered.text, 0, |_| ()).err()?;
        let at = position.start
            + rendered.lexeme_at(mismatch.offset).saturating_sub(position.context.len());
        Some(ParseFailure { at, expected: mismatch.expected, too_deep: mismatch.too_deep })
    }

    /// Records a diagnostic, unless it may be an echo of another on the same line.
    fn report(&mut self, diagnostic: Diagnostic, sure: bool) {
        let span = diagnostic.span.unwrap_or_default();
        if !self.is_reported(span, sure) {
            self.diagnostics.push(diagnostic);
        }
        self.reported.push((self.line_start(span), sure));
    }

    fn is_reported(&self, span: Span, sure: bool) -> bool {
        let line = self.line_start(span);
        self.reported.iter().any(|&(other, other_sure)| other == line && !(sure && other_sure))
    }

    fn line_start(&self, span: Span) -> u32 {
        self.source[..span.start as usize].rfind('\n').map_or(0, |end| end as u32 + 1)
    }

    /// The text of a lexeme; empty past the end.
    fn text(&self, index: usize) -> &str {
        text_of(&self.lexemes, index)
    }

    /// The span of a lexeme; past the end, the place after the last one.
    fn span_at(&self, index: usize) -> Span {
        self.lexemes.get(index).map_or_else(|| self.span_before(index), |lexeme| lexeme.span)
    }

    fn span_over(&self, range: &Range<usize>) -> Span {
        self.span_at(range.start).to(self.span_at(range.end - 1))
    }

    /// The place just after the lexeme that comes before `index`.
    fn span_before(&self, index: usize) -> Span {
        let previous = self.lexemes[..index].last();
        previous.map_or(Span::new(self.file, 0..0), |lexeme| lexeme.span.after())
    }

    /// Whether a line, or the file, ends just before the lexeme.
    fn follows_break(&self, index: usize) -> bool {
        self.lexemes.get(index).is_none_or(|lexeme| lexeme.starts_line)
    }
}

fn text_of<'p>(lexemes: &'p [Lexeme], index: usize) -> &'p str {
    lexemes.get(index).map_or("", |lexeme| &lexeme.text)
}
