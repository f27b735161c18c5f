//! Finds the comments of a program, and what each stands next to.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Comment, is_code, is_doc, items};
use crate::ir::print::outline::Outline;
use crate::ir::print::{ItemId, render};
use crate::ir::{Origin, Program};
use crate::source::{FileId, Sources};
use crate::syntax::{Token, TokenKind, tokens};

/// How much of a long line is stored, in tokens.
const MAX_ANCHOR: usize = 40;

/// The comments that `outline` lacks: those of `root`, and of the items copied in from other files.
pub fn gather(
    program: &Program,
    sources: &Sources,
    root: FileId,
    outline: &Outline,
) -> Vec<Comment> {
    let declared = ItemId::all(program).map(|item| item.declared(program));
    let used = declared.filter(|(_, origin)| matches!(origin, Origin::File(_)));
    let used: BTreeSet<_> = used.map(|(header, _)| header.span.file).collect();
    let files = std::iter::once(root).chain(used);
    let mut files = files
        .filter(|file| ["//", "/*"].iter().any(|it| sources.text(*file).contains(it)))
        .peekable();
    if files.peek().is_none() {
        return Vec::new();
    }
    let printed = render(outline).text;
    let mut gatherer = Gatherer {
        unclaimed: items(&printed).into_iter().filter_map(|(name, _)| name).collect(),
        docs: FxHashMap::default(),
        comments: Vec::new(),
    };
    for doc in tokens(&printed).filter(is_doc) {
        *gatherer.docs.entry(doc_text(&doc)).or_default() += 1;
    }
    files.for_each(|file| gatherer.file(sources.text(file), file == root));
    gatherer.comments
}

fn doc_text<'t>(doc: &Token<'t>) -> &'t str {
    doc.text["///".len()..].trim()
}

struct Gatherer<'t> {
    /// The names of the printed items that no item of a file has been matched with.
    unclaimed: FxHashSet<String>,
    /// The `///` lines that are printed. Any other documents nothing, and is a comment like the rest.
    docs: FxHashMap<&'t str, usize>,
    comments: Vec<Comment>,
}

/// The code on one line of an item.
struct Line {
    range: Range<usize>,
    anchor: String,
    skip: Option<usize>,
}

impl<'t> Gatherer<'t> {
    fn file(&mut self, text: &'t str, is_root: bool) {
        let all: Vec<_> = tokens(text).collect();
        let (mut rest, mut waiting, mut last) = (&all[..], Vec::new(), None);
        let mut is_at_top = is_root;
        for (name, range) in items(text) {
            let mut length = rest.partition_point(|token| token.start < range.end);
            let is_beside = |token: &Token| {
                token.kind == TokenKind::Comment && !text[range.end..token.start].contains('\n')
            };
            length += rest[length..].iter().take_while(|token| is_beside(token)).count();
            let own;
            (own, rest) = rest.split_at(length);
            let mut comments = self.item(text, own);
            let Some(item) = name.and_then(|name| self.claim(name)) else {
                // A `use` or an alias is not printed as it was, so its comments go to the next item.
                let plain =
                    comments.into_iter().map(|it| Comment { text: it.text, ..Comment::default() });
                let list = if is_at_top { &mut self.comments } else { &mut waiting };
                list.extend(plain.filter(|_| is_root));
                continue;
            };
            if std::mem::take(&mut is_at_top) {
                let leading = comments.iter().take_while(|it| {
                    it.above.is_none() && it.beside.is_none() && it.below.is_none()
                });
                let heading = leading.enumerate().filter(|(_, it)| it.text.ends_with('\n')).last();
                let heading = heading.map_or(0, |(position, _)| position + 1);
                self.comments.extend(comments.drain(..heading));
            }
            let with_item = |comment| Comment { item: Some(item.clone()), ..comment };
            self.comments.extend(waiting.drain(..).chain(comments).map(with_item));
            last = Some(item);
        }
        // These stand below the last item, whatever its last line is.
        waiting.extend(self.item(text, rest));
        let below = last.as_ref().map(|_| String::new());
        let at_end = |comment| Comment { item: last.clone(), below: below.clone(), ..comment };
        self.comments.extend(waiting.into_iter().filter(|_| is_root).map(at_end));
    }

    /// The name under which an item is printed: its own, or with a number if that was taken.
    fn claim(&mut self, name: String) -> Option<String> {
        let numbered = (2..10).map(|number| format!("{name}_{number}"));
        std::iter::once(name.clone()).chain(numbered).find_map(|name| self.unclaimed.take(&name))
    }

    /// The comments among the tokens of an item. Those on lines that follow each other are one.
    fn item(&mut self, text: &'t str, tokens: &[Token<'t>]) -> Vec<Comment> {
        let mut is_lost = |token: &&Token<'t>| match self
            .docs
            .get_mut(token.text.get(3..).unwrap_or_default().trim())
        {
            Some(left @ 1..) if is_doc(token) => {
                *left -= 1;
                false
            }
            _ => true,
        };
        let lost: Vec<_> =
            tokens.iter().filter(|it| it.kind == TokenKind::Comment).filter(&mut is_lost).collect();
        let lines = if lost.is_empty() { Vec::new() } else { lines(text, tokens) };
        let mut comments: Vec<Comment> = Vec::new();
        let mut previous = None;
        for token in lost {
            let next = lines.partition_point(|line| line.range.start < token.start);
            let (before, after) = (next.checked_sub(1).map(|at| &lines[at]), lines.get(next));
            let is_beside = |line: &&Line| {
                text.get(line.range.end..token.start).is_none_or(|gap| !gap.contains('\n'))
            };
            let beside = before.filter(is_beside);
            let mut written: String = token.text.trim_end().chars().map(storable).collect();
            let gap = text[token.range().end..].chars().take_while(|c| c.is_whitespace());
            if beside.is_none() && gap.filter(|c| *c == '\n').count() > 1 {
                written.push('\n');
            }
            if let Some(last) =
                comments.last_mut().filter(|_| beside.is_none() && previous == Some(next))
            {
                last.text.text += &format!("\n{written}");
                continue;
            }
            previous = beside.is_none().then_some(next);
            let mut comment = Comment { text: written.into(), ..Comment::default() };
            let (side, line) = match (beside, before, after) {
                (Some(line), ..) => (&mut comment.beside, Some(line)),
                (_, Some(_), Some(line)) if !line.anchor.starts_with(['}', ')', ']']) => {
                    (&mut comment.above, Some(line))
                }
                (_, before, _) => (&mut comment.below, before),
            };
            (*side, comment.skip) =
                (line.map(|line| line.anchor.clone()), line.and_then(|line| line.skip));
            comments.push(comment);
        }
        comments
    }
}

/// XML cannot hold most control characters, and in a comment they mean nothing.
fn storable(c: char) -> char {
    if c.is_control() && !matches!(c, '\n' | '\t') || matches!(c, '\u{FFFE}' | '\u{FFFF}') {
        ' '
    } else {
        c
    }
}

fn lines(text: &str, tokens: &[Token]) -> Vec<Line> {
    let code: Vec<_> = tokens.iter().filter(|token| is_code(token)).collect();
    let mut seen = FxHashMap::<String, usize>::default();
    let line = |line: &[&Token]| {
        let (first, shown) = (line[0].start, line[line.len().min(MAX_ANCHOR) - 1].range().end);
        let anchor: String = text[first..shown].chars().map(storable).collect();
        let count = seen.entry(anchor.clone()).or_default();
        *count += 1;
        let skip = Some(*count - 1).filter(|skip| *skip > 0);
        Line { range: first..line[line.len() - 1].range().end, anchor, skip }
    };
    code.chunk_by(|a, b| !text[a.range().end..b.start].contains('\n')).map(line).collect()
}
