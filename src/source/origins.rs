//! Where each part of a generated text came from.

use std::cmp::Reverse;
use std::ops::Range;

use super::Span;

/// Ranges of the text, which mostly lie inside each other, each with its origin.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// By their starts, the outer before the inner.
    ranges: Vec<(Range<u32>, Span)>,
    /// For each range, the last one before it that ends no earlier.
    outer: Vec<Option<usize>>,
}

impl Origins {
    /// Of equal ranges, the first counts.
    pub fn new(mut ranges: Vec<(Range<u32>, Span)>) -> Self {
        ranges.sort_by_key(|(range, _)| (range.start, Reverse(range.end)));
        ranges.dedup_by(|a, b| a.0 == b.0);
        let mut origins = Self { outer: Vec::with_capacity(ranges.len()), ranges };
        for (position, (range, _)) in origins.ranges.iter().enumerate() {
            let holds_it = |&outer: &usize| origins.ranges[outer].0.end >= range.end;
            let outer = origins.outwards(position.checked_sub(1)).find(holds_it);
            origins.outer.push(outer);
        }
        origins
    }

    fn outwards(&self, first: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(first, |&position| self.outer[position])
    }

    /// The origin of the innermost range around the start of `span`, or else of the nearest range.
    pub fn of(&self, span: Span) -> Option<Span> {
        let closeness = |range: &Range<u32>| {
            let gap = range
                .start
                .saturating_sub(span.start)
                .max((span.start + 1).saturating_sub(range.end));
            (gap, range.end < span.end, range.len())
        };
        let next = self.ranges.partition_point(|(range, _)| range.start <= span.start);
        let earlier = self.outwards(next.checked_sub(1)).map(|position| &self.ranges[position]);
        let nearest =
            earlier.chain(self.ranges.get(next)).min_by_key(|(range, _)| closeness(range));
        nearest.map(|&(_, origin)| origin)
    }
}
