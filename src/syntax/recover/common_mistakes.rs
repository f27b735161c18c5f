//! Repairs for common mistakes: notations from other languages, and misspelt keywords.

use std::ops::Range;

use super::edit::{Edit, Reason};
use super::position::{ListKind, ListPosition};
use super::search::Trial;
use super::{Lexeme, PLACEHOLDER, Recovery};
use crate::diagnostic::{Diagnostic, nearest};
use crate::syntax::unit::Unit;
use crate::syntax::{RESERVED, TokenKind, keywords};

/// What people write, as tokens with spaces between them, and what they may mean by it.
#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    ("=", "=="), ("== =", "=="), ("!= =", "!="), ("< >", "!="), ("~=", "!="), ("= <", "<="),
    ("=>", ">="), ("=>", "->"), ("->", "=>"), ("- >", "->"), ("- ->", "->"), (": =", "="), ("==", "="),
    (":", "="), ("=", ":"), (",", ";"), (";", ","), (":", ";"), (":", "::"), (".", "::"), (".. .", "..="),
    ("and", "&&"), ("or", "||"), ("not", "!"), ("&", "&&"), ("|", "||"), ("~", "!"),
    ("+ +", "+= 1"), ("- -", "-= 1"), ("elif", "else if"), ("elseif", "else if"),
    ("let mut", "var"), ("let", "const"), ("var", "const"), ("const", "let"),
    ("def", "fn"), ("function", "fn"), ("import", "use"), ("coupled", "entity"),
    ("input", "in"), ("output", "out"), ("parameter", "param"), ("loop", "while true"),
    ("≤", "<="), ("≥", ">="), ("≠", "!="), ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"),
    ("÷", "/"), ("→", "->"), ("∞", "inf"), ("；", ";"), ("，", ","), ("：", ":"), ("\u{37E}", ";"),
];

/// Notations that no replacement repairs: what is written, what parses in its place, and why.
#[rustfmt::skip]
const NOTATIONS: &[(&str, &str, &str, &str)] = &[
    ("^", "*", "there is no operator for powers", "write `pow(base, exponent)`"),
    ("* *", "*", "there is no operator for powers", "write `pow(base, exponent)`"),
    ("yield timeout", "wait", "a process waits without `yield`", "write `wait 5min;`"),
    ("yield env . timeout", "wait", "a process waits without `yield`", "write `wait 5min;`"),
    ("< -", "->", "a coupling points from the sender to the receiver", "write `sender.output -> receiver.input;`"),
];

impl Trial<'_> {
    pub(super) fn foreign_notations(&self) -> impl Iterator<Item = Edit> {
        let start = self.position.start;
        let positions = self.positions(2).chain((start + 2 < self.failed).then_some(start));
        let numbers = self.positions(2).filter_map(|at| self.number(at));
        numbers.chain(positions.filter(|&at| at < self.recovery.lexemes.len()).flat_map(
            move |at| {
                let spellings = SPELLINGS.iter().filter_map(move |(written, meant)| {
                    let range =
                        self.written(at, written).filter(|_| self.is_likely(at, written, meant))?;
                    Some(self.replacement(range, meant))
                });
                let notations =
                    NOTATIONS.iter().filter_map(move |&(written, parses, message, help)| {
                        let range = self.written(at, written)?;
                        let error =
                            Diagnostic::error("E0108", self.recovery.span_over(&range), message)
                                .help(help);
                        Some(
                            Edit::new(range, parses, Reason::Diagnosed(Box::new(error))).doubtful(),
                        )
                    });
                let others = [
                    self.reserved_word(at),
                    self.percent_comment(at),
                    self.assigned_setting(at),
                    self.bare_process(at),
                    self.nameless(at),
                ];
                others.into_iter().flatten().chain(notations).chain(spellings)
            },
        ))
    }

    /// Rules out replacements that parse only by chance: `var n: int;` and `in {1, 2}`.
    fn is_likely(&self, at: usize, written: &str, meant: &str) -> bool {
        let recovery = self.recovery;
        match (written, meant) {
            (":", "=") => {
                at == self.failed || !recovery.lexemes.get(at + 1).is_some_and(Lexeme::is_name)
            }
            (",", ";") => recovery.follows_break(at + 1) || recovery.text(at + 1) == "}",
            _ => true,
        }
    }

    /// `seed = 1;`
    fn assigned_setting(&self, at: usize) -> Option<Edit> {
        let (word, sign) = (self.recovery.text(self.position.start), self.recovery.text(at));
        let follows_word = self.position.list == ListKind::Settings
            && at == self.position.start + 1
            && ListKind::Settings.words().contains(&word);
        (follows_word && matches!(sign, "=" | ":")).then(|| {
            let span = self.recovery.span_before(at).to(self.recovery.span_at(at + 1).before());
            let error = Diagnostic::error(
                "E0108",
                self.recovery.span_at(at),
                format!("`{word}` takes its value without `{sign}`"),
            );
            Edit::new(
                at..at + 1,
                "",
                Reason::Diagnosed(Box::new(error.fix(format!("Remove `{sign}`"), span, " "))),
            )
        })
    }

    /// `var: int = 0;` and `resource = 2;`
    fn nameless(&self, at: usize) -> Option<Edit> {
        let (recovery, start) = (self.recovery, self.position.start);
        let lacks_name = at == start
            && self.position.list == ListKind::Members
            && matches!(
                (recovery.text(at), recovery.text(at + 1)),
                ("var", ":") | ("resource", "=")
            );
        lacks_name.then(|| {
            let message = format!("a name is missing after `{}`", recovery.text(at));
            let error = Diagnostic::error("E0102", recovery.span_before(at + 1), message);
            Edit::new(at + 1..at + 1, PLACEHOLDER, Reason::Diagnosed(Box::new(error)))
        })
    }

    /// `process door { }` and `spawn door;`
    fn bare_process(&self, at: usize) -> Option<Edit> {
        let recovery = self.recovery;
        let around = (recovery.text(at.wrapping_sub(1)), recovery.text(at + 1));
        let is_bare = matches!(around, ("process", "{") | ("spawn", ";" | "}"));
        (is_bare && recovery.lexemes[at].is_name()).then(|| {
            let message = "a process has parentheses, also if it takes nothing".to_owned();
            recovery.rewrite(at..at + 1, "E0102", message, format!("{}()", recovery.text(at)))
        })
    }

    /// The lexemes from `at` on, if they are the tokens of `written`.
    fn written(&self, at: usize, written: &str) -> Option<Range<usize>> {
        let matches =
            written.split(' ').zip(at..).all(|(token, at)| self.recovery.text(at) == token);
        matches.then(|| at..at + written.split(' ').count())
    }

    pub(super) fn replacement(&self, range: Range<usize>, meant: &'static str) -> Edit {
        let span = self.recovery.span_over(&range);
        let written = &self.recovery.source[span.range()];
        let mut error =
            Diagnostic::error("E0108", span, format!("`{written}` should be `{meant}` here"));
        if (written, meant) == ("=", "==") {
            error = error.help("`==` compares two values; `=` gives a name a value");
        }
        let (before, after) = (range.start.wrapping_sub(1), range.end);
        if (written, meant) == ("=>", ">=")
            && self.recovery.text(before) == self.recovery.text(after)
        {
            error = error.help("a function is written in place with bars: `|job| job.due`");
        }
        Edit::new(
            range,
            meant,
            Reason::Diagnosed(Box::new(error.fix(format!("Write `{meant}`"), span, meant))),
        )
    }

    /// `1,5`, `.5`, `5.` and `5 minutes`.
    fn number(&self, at: usize) -> Option<Edit> {
        let recovery = self.recovery;
        let lexeme = |offset: usize| recovery.lexemes.get(at + offset);
        let is_number =
            |offset| lexeme(offset).is_some_and(|lexeme| lexeme.kind == TokenKind::Number);
        let touches =
            |offset| recovery.span_at(at + offset).start == recovery.span_before(at + offset).end;
        let (first, second) = (recovery.text(at), recovery.text(at + 1));
        let is_whole = is_number(0) && first.chars().all(|c| c.is_ascii_digit() || c == '_');
        let (code, message, meant) = match second {
            "," if is_whole && is_number(2) && touches(1) && touches(2) => {
                return Some(self.decimal_comma(at));
            }
            _ if first == "." && is_number(1) && touches(1) => {
                ("E0110", "a number needs a digit before its point", format!("0.{second}"))
            }
            "." if is_whole && touches(1) => {
                ("E0110", "a number needs a digit after its point", format!("{first}.0"))
            }
            _ if is_number(0) && !lexeme(1)?.starts_line => {
                let unit = Unit::meant_by(second)?.symbol;
                ("E0104", "a unit follows its number without a space", format!("{first}{unit}"))
            }
            _ => return None,
        };
        Some(recovery.rewrite(at..at + 2, code, message.to_owned(), meant))
    }

    fn decimal_comma(&self, at: usize) -> Edit {
        let recovery = self.recovery;
        let is_group =
            |comma: usize| recovery.text(comma) == "," && recovery.text(comma + 1).len() == 3;
        let groups = (at + 1..).step_by(2).take_while(|&comma| is_group(comma)).count();
        let (whole, decimals) = (recovery.text(at), recovery.text(at + 2));
        if groups == 0 || whole == "0" {
            let message = "decimals follow a point, not a comma".to_owned();
            return recovery.rewrite(at..at + 3, "E0110", message, format!("{whole}.{decimals}"));
        }
        let range = at..at + 1 + 2 * groups;
        let grouped =
            range.clone().map(|at| recovery.text(at)).collect::<String>().replace(',', "_");
        let span = recovery.span_over(&range);
        let error = Diagnostic::error("E0110", span, "a number cannot hold a comma")
            .help(format!("write `{grouped}` for thousands, or `{whole}.{decimals}` for decimals"))
            .fix(format!("Write `{grouped}`"), span, &grouped)
            .fix(format!("Write `{whole}.{decimals}`"), span, format!("{whole}.{decimals}"));
        Edit::new(range, grouped, Reason::Diagnosed(Box::new(error))).doubtful()
    }

    fn reserved_word(&self, at: usize) -> Option<Edit> {
        let word = self.recovery.text(at);
        let message = || format!("`{word}` is a reserved word, and needs back-quotes to be a name");
        RESERVED
            .contains(&word)
            .then(|| self.recovery.rewrite(at..at + 1, "E0111", message(), format!("`{word}`")))
    }

    /// MATLAB's comments.
    fn percent_comment(&self, at: usize) -> Option<Edit> {
        let recovery = self.recovery;
        (at == self.position.start && recovery.text(at) == "%").then(|| {
            let end = (at + 1..).find(|&next| recovery.follows_break(next)).unwrap_or(at + 1);
            let span = recovery.span_at(at);
            let error = Diagnostic::error("E0108", span, "a comment starts with `//`, not `%`");
            Edit::new(at..end, "", Reason::Diagnosed(Box::new(error.fix("Write `//`", span, "//"))))
        })
    }

    pub(super) fn misspellings(&self) -> impl Iterator<Item = Edit> {
        let (recovery, start) = (self.recovery, self.position.start);
        // In `cut Cutter;` the colon is missing; `cut` is not a misspelt `out`.
        let is_child = self.position.list == ListKind::Members
            && recovery.lexemes.get(start + 1).is_some_and(|next| next.is_capitalised());
        let first = (!is_child).then_some(start);
        let positions = first.into_iter().chain(self.positions(3).filter(move |&at| at > start));
        let words = positions.filter(|&at| {
            recovery.lexemes.get(at).is_some_and(|lexeme| lexeme.kind == TokenKind::Word)
        });
        words.flat_map(move |at| {
            let written = recovery.text(at);
            let mut keywords = keywords::ALL.to_vec();
            std::iter::from_fn(move || {
                let meant = *nearest(written, &keywords)?;
                keywords.retain(|word| *word != meant);
                let message = format!("`{written}` is not a keyword here");
                Some(recovery.rewrite(at..at + 1, "E0107", message, meant.to_owned()))
            })
        })
    }
}

impl Recovery<'_> {
    fn rewrite(
        &self,
        range: Range<usize>,
        code: &'static str,
        message: String,
        meant: String,
    ) -> Edit {
        let span = self.span_over(&range);
        let (help, title) = match meant.starts_with('`') {
            true => {
                ("choose another name, or put a ` on each side".into(), format!("Write {meant}"))
            }
            false => (format!("did you mean `{meant}`?"), format!("Write `{meant}`")),
        };
        let error = Diagnostic::error(code, span, message).help(help).fix(title, span, &meant);
        Edit::new(range, meant, Reason::Diagnosed(Box::new(error)))
    }

    /// `if job == Job { id: 1 } { .. }`, where the record's brace is taken for the block's.
    pub(super) fn record_in_condition(
        &self,
        position: &ListPosition,
        failed: usize,
    ) -> Option<Edit> {
        let opener = position.opener.filter(|&opener| opener >= 2 && failed <= opener + 3)?;
        let name = opener - 1;
        let has_field =
            matches!(self.text(opener + 2), ":" | ",") && !self.follows_break(opener + 1);
        let is_operand = matches!(self.text(name - 1), "==" | "!=" | "=" | "match" | "if");
        if !(has_field && is_operand && self.lexemes[name].is_capitalised()) {
            return None;
        }
        let mut depth = 0;
        let closer = (opener..self.lexemes.len()).find(|&at| {
            depth += self.surplus(at..at + 1, "{", "}");
            depth == 0
        })?;
        let span = self.span_over(&(name..closer + 1));
        let error = Diagnostic::error("E0102", span, "a record in a condition needs parentheses")
            .help("without them, its `{` is taken for the start of the block")
            .fix("Add parentheses", span, format!("({})", &self.source[span.range()]));
        Some(Edit::new(name..closer + 1, PLACEHOLDER, Reason::Diagnosed(Box::new(error))))
    }
}
