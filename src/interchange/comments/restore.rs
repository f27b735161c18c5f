//! Puts comments back into source that was printed without them.

use rustc_hash::FxHashMap;

use super::{Comment, is_code, is_doc, items};
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;
use crate::syntax::{Token, TokenKind, tokens};

/// The most places that are compared with one line of code.
const MAX_CANDIDATES: usize = 2_000;

/// The code of one printed item.
struct Item<'t> {
    code: Vec<Token<'t>>,
    /// For each token, where it starts with the `///` lines above it.
    starts: Vec<usize>,
    /// The positions at which each run of one, two and three tokens starts.
    runs: FxHashMap<[&'t str; 3], Vec<usize>>,
}

pub fn restore(comments: &[Comment], source: &mut Imported) {
    if comments.is_empty() {
        return;
    }
    let text = &source.text;
    let all: Vec<_> = tokens(text).collect();
    let mut rest = &all[..];
    let mut by_name = FxHashMap::default();
    for (name, range) in items(text) {
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|token| token.start < range.end));
        by_name.entry(name).or_insert((own, None));
    }
    let mut insertions = Vec::new();
    for comment in comments {
        if tokens(&comment.text).any(|token| token.kind != TokenKind::Comment) {
            let error =
                Diagnostic::error("E0904", comment.text.origin, "this text is not a comment");
            source.diagnostics.push(
                error.help("each of its lines starts with `//`, or lies between `/*` and `*/`"),
            );
            continue;
        }
        let item = by_name
            .get_mut(&comment.item)
            .map(|(own, item)| &*item.get_or_insert_with(|| Item::of(own)));
        insertions.push(match (&comment.item, item) {
            (None, _) => (0, format!("{}\n", comment.text)),
            (_, Some(item)) if !item.code.is_empty() => item.place(comment, text),
            _ => (text.len(), format!("\n{}\n", comment.text)),
        });
    }
    insert(insertions, source);
}

impl<'t> Item<'t> {
    fn of(tokens: &[Token<'t>]) -> Self {
        let (mut code, mut starts, mut doc) = (Vec::new(), Vec::new(), None);
        for token in tokens {
            if is_doc(token) {
                doc = doc.or(Some(token.start));
            } else if is_code(token) {
                code.push(*token);
                starts.push(doc.take().unwrap_or(token.start));
            }
        }
        let mut runs = FxHashMap::<_, Vec<_>>::default();
        for (position, length) in (0..code.len()).flat_map(|it| [(it, 1), (it, 2), (it, 3)]) {
            if let Some(run) = code.get(position..position + length) {
                runs.entry(key(run)).or_default().push(position);
            }
        }
        Self { code, starts, runs }
    }

    /// Where to insert what.
    fn place(&self, comment: &Comment, text: &str) -> (usize, String) {
        let note = &comment.text;
        let line = comment.above.as_ref().or(comment.beside.as_ref()).or(comment.below.as_ref());
        let last = self.code.len() - 1;
        let found = match line {
            Some(line) if line.is_empty() => {
                return (line_end(&self.code[last], text), format!("\n\n{note}"));
            }
            line => line.and_then(|line| self.find(line, comment.skip.unwrap_or(0), text)),
        };
        match found {
            Some((first, last, is_whole)) if comment.above.is_none() => {
                // A line that reads differently now is taken to its end.
                let after = self.code[last].range().end;
                let end = match is_whole {
                    true => after + usize::from(text[after..].starts_with(',')),
                    false => line_end(&self.code[first], text),
                };
                let lead = if comment.beside.is_some() { " " } else { "\n" };
                (
                    end,
                    format!(
                        "{lead}{note}{}",
                        if text[end..].starts_with('\n') { "" } else { "\n" }
                    ),
                )
            }
            _ => {
                let start = self.starts[found.map_or(0, |(first, ..)| first)];
                (start, format!("{}{note}\n", if starts_line(text, start) { "" } else { "\n" }))
            }
        }
    }

    /// The first and the last token of the code that starts most like `line`, and whether it is
    /// the same throughout.
    fn find(&self, line: &str, skip: usize, text: &str) -> Option<(usize, usize, bool)> {
        let wanted: Vec<_> = tokens(line).filter(is_code).collect();
        let candidates =
            (1..=wanted.len().min(3)).rev().find_map(|it| self.runs.get(&key(&wanted[..it])))?;
        let likeness = |&first: &usize| {
            let same = self.code[first..]
                .iter()
                .zip(&wanted)
                .take_while(|(a, b)| a.text == b.text)
                .count();
            let next = self.code.get(first + same).map_or(text.len(), |token| token.start);
            (
                same,
                starts_line(text, self.code[first].start),
                same == wanted.len() && starts_line(text, next),
            )
        };
        let candidates = &candidates[..candidates.len().min(MAX_CANDIDATES)];
        let best = candidates.iter().map(likeness).max()?;
        let first = *candidates
            .iter()
            .filter(|it| likeness(it) == best)
            .take(skip.saturating_add(1))
            .last()?;
        Some((first, first + best.0 - 1, best.0 == wanted.len()))
    }
}

fn key<'t>(run: &[Token<'t>]) -> [&'t str; 3] {
    [0, 1, 2].map(|position| run.get(position).map_or("", |token| token.text))
}

fn starts_line(text: &str, offset: usize) -> bool {
    text[..offset].trim_end_matches(' ').ends_with('\n') || offset == 0
}

/// The end of the line of `token`, or the start of a comment that is on it already.
fn line_end(token: &Token, text: &str) -> usize {
    let line = text[token.start..].split('\n').next().unwrap_or_default();
    let code =
        tokens(line).take_while(|it| !matches!(it.kind, TokenKind::Comment | TokenKind::Unclosed));
    code.last().map_or(token.range().end, |last| token.start + last.range().end)
}

/// Makes the insertions, and moves the map along.
fn insert(mut insertions: Vec<(usize, String)>, source: &mut Imported) {
    insertions.sort_by_key(|(offset, _)| *offset);
    let (mut text, mut done, mut added) = (String::new(), 0, vec![0]);
    for (position, (offset, insertion)) in insertions.iter().enumerate() {
        text += &source.text[done..*offset];
        // A second comment at one place must not become part of the first.
        if position > 0 && done == *offset && !text.ends_with('\n') && !insertion.starts_with('\n')
        {
            text.push('\n');
        }
        text += insertion;
        done = *offset;
        added.push((text.len() - done) as u32);
    }
    source.text = text + &source.text[done..];
    for (range, _) in &mut source.map {
        let before =
            |limit: u32| added[insertions.partition_point(|(offset, _)| (*offset as u32) < limit)];
        let start = range.start + before(range.start + 1);
        *range = start..(range.end + before(range.end)).max(start);
    }
}
