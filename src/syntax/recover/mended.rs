//! Tokens written out as text for the grammar, and the way back to the user's text.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Piece;
use crate::source::Span;
use crate::syntax::ast::Name;

/// Tokens with a space after each.
#[derive(Default)]
pub(super) struct Rendered {
    pub text: String,
    ranges: Vec<Range<usize>>,
}

impl Rendered {
    pub fn new<'t>(texts: impl Iterator<Item = &'t str>) -> Self {
        let mut rendered = Self::default();
        texts.for_each(|text| rendered.push(text));
        rendered
    }

    fn push(&mut self, text: &str) {
        self.ranges.push(self.text.len()..self.text.len() + text.len());
        self.text.extend([text, " "]);
    }

    /// The index of the token at `offset`, or else of the next one.
    pub fn piece_at(&self, offset: usize) -> usize {
        self.ranges.partition_point(|range| range.end <= offset)
    }
}

/// A text that follows the grammar, made from one that does not.
pub struct Mended {
    rendered: Rendered,
    spans: Vec<Span>,
    /// The offsets at which the text is guessed or left out, with the name declared there.
    pub doubts: BTreeMap<usize, Option<Name>>,
}

impl Mended {
    pub(super) fn new(pieces: &[Piece], gaps: &mut [(Span, Option<Name>)]) -> Self {
        gaps.sort_by_key(|&(span, _)| span);
        let mut gaps = gaps.iter().peekable();
        let (mut rendered, mut doubts) = (Rendered::default(), BTreeMap::new());
        for piece in pieces.iter().map(Some).chain([None]) {
            let comes_first = |gap: Span| piece.is_none_or(|piece| gap.start < piece.span.start);
            while let Some(&(_, name)) = gaps.next_if(|&&(gap, _)| comes_first(gap)) {
                doubts.insert(rendered.text.len(), name);
                rendered.text.push(' ');
            }
            let Some(piece) = piece else { break };
            if piece.doubtful {
                doubts.insert(rendered.text.len(), None);
            }
            rendered.push(&piece.text);
        }
        Self { rendered, spans: pieces.iter().map(|piece| piece.span).collect(), doubts }
    }

    pub fn text(&self) -> &str {
        &self.rendered.text
    }

    /// The part of the user's text that `range` of the mended text stands for.
    pub fn original(&self, range: Range<usize>) -> Range<usize> {
        let span = |offset| self.spans.get(self.rendered.piece_at(offset)).or(self.spans.last());
        let start = span(range.start).map_or(0, |first| first.start as usize);
        if range.is_empty() {
            return start..start;
        }
        start..span(range.end - 1).map_or(start, |last| start.max(last.end as usize))
    }
}
