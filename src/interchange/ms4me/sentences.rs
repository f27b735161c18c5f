//! Splits a file into sentences, and reads the words of one.

use super::mistake;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// The most words and signs in a file.
const MAX_TOKENS: usize = 8_000_000;

/// How much of a sentence a message repeats, in characters.
const BRIEF: usize = 60;

/// After `a`, `an` or `the`, one of these shows that it was a name and no article.
const AFTER_NAME: &str =
    "is are can has have sends send and or in to as for under perspective from";

#[derive(Clone, Copy, PartialEq)]
pub enum TokenKind {
    Word,
    Sign,
    Quoted,
    Java,
}

#[derive(Clone)]
pub struct Token {
    pub kind: TokenKind,
    /// Without its quotes.
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Default)]
pub struct Sentence {
    tokens: Vec<Token>,
    pub text: String,
    pub span: Span,
    /// Those before it and in it; for the last one, also those after it.
    pub comments: Vec<String>,
    /// Whether it ends in `!`.
    pub is_complete: bool,
}

struct Scanner<'t> {
    text: &'t str,
    file: FileId,
    at: usize,
    tokens: usize,
}

/// The first sentence, up to any sign that only our own source has.
pub fn first(text: &str) -> Option<Sentence> {
    let mut scanner = Scanner { text, file: FileId::default(), at: 0, tokens: 0 };
    scanner.sentence(&["{", ";", "=", ":", "`"]).ok()
}

pub fn all(text: &str, file: FileId) -> Result<Vec<Sentence>, Diagnostic> {
    let mut scanner = Scanner { text, file, at: 0, tokens: 0 };
    let (mut sentences, mut comments) = (Vec::<Sentence>::new(), Vec::new());
    while scanner.at < text.len() {
        let mut sentence = scanner.sentence(&[])?;
        comments.append(&mut sentence.comments);
        if sentence.tokens.is_empty() {
            continue;
        } else if !sentence.is_complete {
            let error = mistake(sentence.span, "this sentence has no `!` at its end");
            return Err(error.help("the file may have been cut off"));
        }
        sentences.push(Sentence { comments: std::mem::take(&mut comments), ..sentence });
    }
    if let Some(last) = sentences.last_mut() {
        last.comments.append(&mut comments);
    }
    Ok(sentences)
}

impl<'t> Scanner<'t> {
    fn sentence(&mut self, stops: &[&str]) -> Result<Sentence, Diagnostic> {
        let mut sentence = Sentence::default();
        while let Some(token) = self.token(&mut sentence.comments)? {
            sentence.is_complete = token.is("!");
            if sentence.is_complete || stops.iter().any(|stop| token.is(stop)) {
                break;
            }
            sentence.tokens.push(token);
        }
        if let (Some(first), Some(last)) = (sentence.tokens.first(), sentence.tokens.last()) {
            sentence.span = first.span.to(last.span);
            sentence.text = format!("{}!", &self.text[sentence.span.range()]);
        }
        Ok(sentence)
    }

    fn token(&mut self, comments: &mut Vec<String>) -> Result<Option<Token>, Diagnostic> {
        loop {
            let rest = self.text[self.at..].trim_start();
            let start = self.text.len() - rest.len();
            self.at = start;
            let Some(first) = rest.chars().next() else { return Ok(None) };
            let is_in_word = |c: char| c.is_alphanumeric() || "_.-".contains(c);
            let (kind, text) = if rest.starts_with("//") {
                comments.push(self.take(rest.find('\n').unwrap_or(rest.len()))[2..].to_owned());
                continue;
            } else if rest.starts_with("/*") {
                comments.push(self.enclosed("/*", "*/")?.to_owned());
                continue;
            } else if rest.starts_with("<%") {
                (TokenKind::Java, self.enclosed("<%", "%>")?)
            } else if first == '"' {
                (TokenKind::Quoted, self.enclosed("\"", "\"")?)
            } else if is_in_word(first) {
                (TokenKind::Word, self.take(rest.find(|c| !is_in_word(c)).unwrap_or(rest.len())))
            } else {
                (TokenKind::Sign, self.take(first.len_utf8()))
            };
            let span = Span::new(self.file, start..self.at);
            self.tokens += 1;
            if self.tokens > MAX_TOKENS {
                let message = format!("the file has more than {MAX_TOKENS} words");
                return Err(Diagnostic::error("E0902", span, message));
            }
            return Ok(Some(Token { kind, text: text.replace('’', "'"), span }));
        }
    }

    fn take(&mut self, length: usize) -> &'t str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Result<&'t str, Diagnostic> {
        let inner = &self.text[self.at + open.len()..];
        let is_escaped = |end: usize| close == "\"" && inner[..end].ends_with('\\');
        let Some((end, _)) = inner.match_indices(close).find(|(end, _)| !is_escaped(*end)) else {
            let span = Span::new(self.file, self.at..self.at + open.len());
            return Err(mistake(span, format!("this `{open}` is never closed by `{close}`")));
        };
        self.at += open.len() + end + close.len();
        Ok(&inner[..end])
    }
}

impl Token {
    /// Keywords come in either case.
    fn is(&self, word: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Sign)
            && self.text.eq_ignore_ascii_case(word)
    }
}

impl Sentence {
    pub fn words(&self) -> Words<'_> {
        Words(&self.tokens)
    }

    /// Whether these keywords stand anywhere in it.
    pub fn has(&self, keywords: &str) -> bool {
        (0..self.tokens.len()).any(|start| Words(&self.tokens[start..]).take(keywords))
    }

    pub fn has_java(&self) -> bool {
        self.tokens.iter().any(|token| token.kind == TokenKind::Java)
    }

    /// One name of a list, to stand for the whole sentence in a note.
    pub fn about(name: &Token) -> Self {
        Self { text: name.text.clone(), span: name.span, ..Self::default() }
    }

    /// Its start on one line, without any Java.
    pub fn brief(&self) -> String {
        let head = self.text.split("<%").next().unwrap_or_default();
        let line = head.split_whitespace().collect::<Vec<_>>().join(" ");
        match line.char_indices().nth(BRIEF) {
            Some((end, _)) => format!("{}...", &line[..end]),
            None => line,
        }
    }

    /// Its text from the first of `rest` on.
    pub fn text_of(&self, rest: Words) -> &str {
        let start = rest.0.first().map_or(self.span.end, |token| token.span.start);
        &self.text[(start - self.span.start) as usize..self.text.len() - 1]
    }
}

/// What is left of a sentence.
#[derive(Clone, Copy)]
pub struct Words<'s>(&'s [Token]);

impl<'s> Words<'s> {
    /// Passes these keywords, which are separated by spaces, if they come next.
    pub fn take(&mut self, keywords: &str) -> bool {
        let mut tokens = self.0.iter();
        let found =
            keywords.split(' ').all(|word| tokens.next().is_some_and(|token| token.is(word)));
        if found {
            self.0 = tokens.as_slice();
        }
        found
    }

    /// Passes the first of these that comes next.
    pub fn expect(&mut self, options: &[&str]) -> Option<()> {
        options.iter().any(|keywords| self.take(keywords)).then_some(())
    }

    pub fn next_of(&mut self, kind: TokenKind) -> Option<&'s Token> {
        let (first, rest) = self.0.split_first().filter(|(first, _)| first.kind == kind)?;
        self.0 = rest;
        Some(first)
    }

    pub fn word(&mut self) -> Option<&'s Token> {
        self.next_of(TokenKind::Word)
    }

    /// A word, after any article.
    pub fn name(&mut self) -> Option<&'s Token> {
        if let [first, second, ..] = self.0
            && ["a", "an", "the"].iter().any(|article| first.is(article))
            && second.kind == TokenKind::Word
            && !AFTER_NAME.split(' ').any(|word| second.is(word))
        {
            self.word();
        }
        self.word()
    }

    /// `A`, `A and B`, `A, B and C`, `A, B, or C`.
    pub fn names(&mut self) -> Option<Vec<&'s Token>> {
        let mut names = vec![self.name()?];
        while self.expect(&[", and", ", or", ",", "and", "or"]).is_some() {
            names.push(self.name()?);
        }
        Some(names)
    }

    /// `value`, if the sentence ends here.
    pub fn end<T>(self, value: T) -> Option<T> {
        self.0.is_empty().then_some(value)
    }
}
