//! Lines and columns of a text, found in a time that does not depend on the length of a line.

use std::ops::Range;

use codespan_reporting::files::line_starts;

/// The bytes between two of the places at which the counts are kept.
const STRIDE: usize = 256;

/// The length of some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Width {
    pub characters: usize,
    /// What editors count.
    pub utf16: usize,
}

impl Width {
    /// Counts each character at its first byte, so `bytes` may be cut anywhere.
    fn and(self, bytes: &[u8]) -> Self {
        let characters = bytes.iter().filter(|byte| !matches!(byte, 0x80..=0xBF)).count();
        let pairs = bytes.iter().filter(|&&byte| byte >= 0xF0).count();
        Self { characters: self.characters + characters, utf16: self.utf16 + characters + pairs }
    }
}

#[derive(Clone, Debug)]
pub struct Lines {
    starts: Vec<usize>,
    /// The width of the text before each multiple of [`STRIDE`].
    widths: Vec<Width>,
    length: usize,
}

impl Lines {
    pub fn of(text: &str) -> Self {
        let mut widths = vec![Width::default()];
        for (position, chunk) in text.as_bytes().chunks(STRIDE).enumerate() {
            widths.push(widths[position].and(chunk));
        }
        Self { starts: line_starts(text).collect(), widths, length: text.len() }
    }

    pub fn index(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    pub fn range(&self, line: usize) -> Range<usize> {
        let start = |line: usize| self.starts.get(line).copied().unwrap_or(self.length);
        start(line)..start(line + 1)
    }

    /// The width of what stands before `offset` on its line of `text`.
    pub fn indent(&self, text: &str, offset: usize) -> Width {
        let before =
            |end: usize| self.widths[end / STRIDE].and(&text.as_bytes()[end - end % STRIDE..end]);
        let offset = offset.min(self.length);
        let (start, end) = (before(self.starts[self.index(offset)]), before(offset));
        Width { characters: end.characters - start.characters, utf16: end.utf16 - start.utf16 }
    }
}
