//! Completion. A name that nothing declares is put at the cursor, and the checker says what could
//! have stood there, so completion knows exactly the scopes and types that the checker does.

use std::ops::Range;

use super::{Analysis, Workspace};
use crate::check::{Symbol, SymbolKind};
use crate::source::{FileId, Span};
use crate::syntax::{self, TokenKind, quote_name, tokens};

const UNKNOWN: &str = "name_being_completed";

/// What may be needed after the name for a half-typed line to parse.
#[rustfmt::skip]
const ENDINGS: [&str; 16] = [
    "", ";", " -> a.b;", " {}", ");", ") {}", " = 0;", ",", " => {}", " };", "; }", "); }",
    " immediate;", " -> none immediate;", "();", "(); }",
];

pub struct Completion {
    pub label: String,
    /// What replaces the word at the cursor.
    pub text: String,
    /// `None` for a word of the language.
    pub symbol: Option<Symbol>,
}

impl Workspace {
    /// The word at `offset`, and what could replace it.
    pub fn complete(&self, analysis: &Analysis, offset: usize) -> (Span, Vec<Completion>) {
        let text = analysis.text();
        let Some(word) = word_at(text, offset) else {
            return (Span::new(analysis.root, offset..offset), Vec::new());
        };
        let previous = tokens(&text[..word.start]).last().map_or("", |token| token.text);
        let next = tokens(&text[word.end..]).next().map_or("", |token| token.text);
        let followed_by =
            |rest| self.candidates(analysis, word.clone(), &ending(text, &word, rest));
        let (mut completions, mut names) = (Vec::new(), followed_by(""));
        if matches!(previous, "(" | ",") && next != "=" {
            for argument in
                followed_by(" = 0").into_iter().filter(|it| it.kind == SymbolKind::Argument)
            {
                // It is offered as `name = `, and as a plain name only if there is such a value too.
                if let Some(index) = names.iter().position(|it| it.detail == argument.detail) {
                    names.remove(index);
                }
                completions.push(Completion::new(argument, " = "));
            }
        }

        // In a coupling a name alone is one of the model's own ports; only a dot makes it a child.
        if !matches!(previous, "." | "::" | ":")
            && names.iter().all(|it| it.kind == SymbolKind::Port)
        {
            names.extend(followed_by(".a"));
        }
        names.extend(self.modules(analysis.path(), &text[..word.start]));
        completions.extend(names.into_iter().map(|symbol| Completion::new(symbol, "")));
        let words = syntax::starting_words(&text[..word.start]).iter();
        completions.extend(words.map(|&word| Completion {
            label: word.into(),
            text: word.into(),
            symbol: None,
        }));
        let mut seen = std::collections::HashSet::new();
        completions.retain(|completion| seen.insert(completion.text.clone()));
        (Span::new(analysis.root, word), completions)
    }

    /// The names that could stand in place of `word`, if `ending` followed it.
    pub(super) fn candidates(
        &self,
        analysis: &Analysis,
        word: Range<usize>,
        ending: &str,
    ) -> Vec<Symbol> {
        let text = with_unknown(analysis.text(), &word, ending);
        let probe = Some(word.start..word.start + UNKNOWN.len());
        let mut symbols = Analysis::probing(analysis.path(), text, self, probe).index.candidates;
        symbols.retain(|symbol| symbol.name != UNKNOWN);
        symbols
    }
}

impl Completion {
    fn new(symbol: Symbol, suffix: &str) -> Self {
        let (name, quoted) = (symbol.name.to_string(), quote_name(&symbol.name));
        // Words such as `none` and `add` need back-quotes only in rare places.
        let is_word = tokens(&name)
            .next()
            .is_some_and(|word| word.kind == TokenKind::Word && word.text == name);
        let text =
            if is_word && !syntax::RESERVED.contains(&&*name) { name.clone() } else { quoted };
        Self { label: name, text: text + suffix, symbol: Some(symbol) }
    }
}

/// The name that the cursor touches, which may be empty; `None` in a comment, a text or a number.
fn word_at(text: &str, offset: usize) -> Option<Range<usize>> {
    let touching = tokens(text)
        .take_while(|token| token.start <= offset)
        .filter(|token| offset <= token.range().end);
    for token in touching {
        let is_inside =
            token.start < offset && (offset < token.range().end || token.text.starts_with("//"));
        match token.kind {
            TokenKind::Word | TokenKind::Quoted => return Some(token.range()),
            TokenKind::Unclosed if token.text.starts_with('`') => return Some(token.start..offset),
            TokenKind::Number | TokenKind::Unclosed if token.start < offset => return None,
            _ if is_inside => return None,
            _ => {}
        }
    }
    Some(offset..offset)
}

fn with_unknown(text: &str, word: &Range<usize>, ending: &str) -> String {
    [&text[..word.start], UNKNOWN, ending, &text[word.end..]].concat()
}

/// The ending, starting with `first`, that leaves the fewest syntax errors in the item at `word`.
fn ending(text: &str, word: &Range<usize>, first: &str) -> String {
    let item = item_around(text, word);
    let word = word.start - item.start..word.end - item.start;
    let mut best = (usize::MAX, String::new());
    for ending in ENDINGS.map(|ending| [first, ending].concat()) {
        let edited = with_unknown(&text[item.clone()], &word, &ending);
        let errors = syntax::parse(&edited, FileId::default()).diagnostics.len();
        if errors == 0 {
            return ending;
        }
        if errors < best.0 {
            best = (errors, ending);
        }
    }
    best.1
}

/// From the last word in the first column that can start an item, up to the next.
fn item_around(text: &str, word: &Range<usize>) -> Range<usize> {
    let item_words = syntax::starting_words("");
    let starts =
        tokens(text).filter(|it| item_words.contains(&it.text) && text[..it.start].ends_with('\n'));
    let mut item = 0..text.len();
    for start in starts.map(|token| token.start) {
        if start > word.end {
            item.end = start;
            break;
        }
        item.start = start.min(word.start);
    }
    item
}
