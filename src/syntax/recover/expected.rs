//! What the grammar expected, in the user's words.

use super::position::ListKind;
use super::{Lexeme, ParseFailure, Recovery};
use crate::diagnostic::Diagnostic;
use crate::syntax::TokenKind;
use crate::syntax::tree::Rule;

/// The longest token that a message quotes.
const MAX_QUOTED: usize = 40;

impl Recovery<'_> {
    pub(super) fn unexpected(&self, failure: &ParseFailure) -> Diagnostic {
        let (span, found) = (self.span_at(failure.at), describe(self.lexemes.get(failure.at)));
        let message = match self.expectation(failure) {
            Some(expected) => format!("expected {expected}, found {found}"),
            None => format!("unexpected {found}"),
        };
        let help = self.hint(failure).map(str::to_owned);
        Diagnostic { help, ..Diagnostic::error("E0101", span, message) }
    }

    /// The error for a line that stops short before the lexeme at `at`.
    pub(super) fn unfinished(&self, at: usize, failure: &ParseFailure) -> Diagnostic {
        let last = describe(self.lexemes.get(at.wrapping_sub(1)));
        let message = match self.expectation(failure).filter(|_| at == failure.at) {
            Some(expected) => format!("expected {expected} after {last}"),
            None => format!("something is missing after {last}"),
        };
        Diagnostic::error("E0101", self.span_before(at), message)
    }

    fn expectation(&self, failure: &ParseFailure) -> Option<String> {
        // A member's word could also be the name of a child, but that is seldom what was meant.
        let follows_word =
            ListKind::Members.words().contains(&self.text(failure.at.wrapping_sub(1)));
        if follows_word && failure.expected.contains(&Rule::ARROW) {
            let of_child = [Rule::COLON, Rule::DOT, Rule::ARROW];
            return list(
                &failure
                    .expected
                    .iter()
                    .copied()
                    .filter(|rule| !of_child.contains(rule))
                    .collect::<Vec<_>>(),
            );
        }
        list(&failure.expected)
    }

    fn hint(&self, failure: &ParseFailure) -> Option<&'static str> {
        let expects = |rule| failure.expected.contains(&rule);
        Some(match (self.text(failure.at.wrapping_sub(1)), self.text(failure.at)) {
            ("[", "*") => {
                "`[*]` is for couplings; in a value write, for example, `sum(w.busy for w in worker)`"
            }
            (_, "%") | ("%", _) => {
                "`%` gives a remainder; write a share as a plain number, such as `0.5`"
            }
            ("for", "(") => "write `for i in 0..n { .. }` or `for x in list { .. }`",
            (_, ",") if self.text(failure.at.wrapping_sub(2)) == "{" => {
                "a list stands in square brackets: `[1, 2]`"
            }
            (_, ",") if expects(Rule::PLUS) => "places are joined with `+`",
            (",", _) if failure.expected == [Rule::RBRACE] => "`..record` comes after the fields",
            (_, "to") => "a range is written `1..=8`",
            (_, ";") if self.text(failure.at.wrapping_sub(2)) == "use" => {
                "say what to take from the file: `use parts::Oven;` or `use parts::*;`"
            }
            (_, "struct" | "record" | "class") if expects(Rule::item) => {
                "a record is declared as `type Job = { id: int };`"
            }
            _ if expects(Rule::arcs) => "a side with no places is written `none`",
            _ if failure.expected == [Rule::COLON] => "give its type, as in `count: int`",
            (_, "?") => "write `if condition { a } else { b }`",
            (_, "->") if expects(Rule::COMMA) => {
                "a coupling has one `->`; write a chain as several couplings"
            }
            _ if expects(Rule::EQUALS) && self.text(failure.at.wrapping_sub(2)) == "resource" => {
                "give its capacity, as in `resource nurse = 2;`"
            }
            (_, ";") if expects(Rule::EQUALS) => {
                "it needs a value to start with, as in `var count: int = 0;`"
            }
            _ if expects(Rule::AFTER) => "a transition fires `immediate` or `after` a delay",
            _ if expects(Rule::item) => {
                "a file holds `entity`, `atomic`, `net`, `extern`, `experiment`, `test`, `fn`, `const`, `type`, `enum`, `data` and `use`"
            }
            _ if expects(Rule::setting) => {
                "such as `until`, `replications`, `set`, `measure` or `minimize`; in a test, `at` or `expect`"
            }
            _ => return None,
        })
    }
}

pub(super) fn describe(lexeme: Option<&Lexeme>) -> String {
    let Some(lexeme) = lexeme else { return "the end of the file".to_owned() };
    let first = lexeme.text.chars().next().unwrap_or_default();
    match lexeme.kind {
        TokenKind::Text => "a text".to_owned(),
        TokenKind::Foreign if !first.is_ascii_graphic() => {
            let shown =
                if first.escape_debug().len() == 1 { format!("`{first}` ") } else { String::new() };
            format!("character {shown}(U+{:04X})", u32::from(first))
        }
        _ if lexeme.text.len() > MAX_QUOTED => "a long word".to_owned(),
        TokenKind::Quoted => lexeme.text.to_string(),
        _ => format!("`{}`", lexeme.text),
    }
}

fn list(expected: &[Rule]) -> Option<String> {
    // Listing all that could continue a value would bury the one thing that is likely missing.
    let follows_value = expected.contains(&Rule::INFIX);
    let continues_value = |rule: &Rule| {
        use Rule::*;
        matches!(rule, INFIX | IS | DOT | PATH | LPAREN | LBRACKET | ASSIGN | FOR)
            || *rule == LBRACE
                && expected.iter().any(|other| matches!(other, SEMI | COMMA | RPAREN | RBRACKET))
    };
    let wants_value = expected.contains(&Rule::PREFIX);
    let mut phrases: Vec<String> = Vec::new();
    for rule in expected.iter().filter(|rule| !(follows_value && continues_value(rule))) {
        let is_value = matches!(
            rule,
            Rule::NAME
                | Rule::NUMERAL
                | Rule::TEXT
                | Rule::LPAREN
                | Rule::LBRACKET
                | Rule::LBRACE
                | Rule::BAR
        ) || rule.is_keyword();
        if let Some(phrase) =
            phrase(*rule).filter(|phrase| !(wants_value && is_value || phrases.contains(phrase)))
        {
            phrases.push(phrase);
        }
    }
    phrases.extend(follows_value.then(|| "an operator".to_owned()));
    let last = phrases.pop()?;
    Some(if phrases.is_empty() { last } else { format!("{} or {last}", phrases.join(", ")) })
}

fn phrase(rule: Rule) -> Option<String> {
    use Rule::*;
    let phrase = match rule {
        item => "a declaration",
        member => "a member of the model",
        statement => "a statement",
        setting => "a setting",
        alternative => "an alternative",
        expr | head | arg | closure | PREFIX => "a value",
        ty => "a type",
        pattern | case | arm => "a pattern",
        arcs | arc | inhibitor => "a place",
        NAME | WORD | path | model_ref | import | initialiser | parameter | field | type_param
        | closure_param => "a name",
        NUMERAL => "a number",
        TEXT => "text in double quotes",
        SEMI => "`;`",
        COMMA => "`,`",
        COLON => "`:`",
        EQUALS => "`=`",
        DOT => "`.`",
        PATH => "`::`",
        ARROW => "`->`",
        FAT_ARROW => "`=>`",
        AT_LEAST => "`>=`",
        PLUS => "`+`",
        STAR => "`*`",
        BAR => "`|`",
        LPAREN => "`(`",
        RPAREN => "`)`",
        RBRACKET => "`]`",
        LBRACE => "`{`",
        RBRACE => "`}`",
        RANGLE => "`>`",
        _ => return rule.is_keyword().then(|| format!("`{}`", rule.word())),
    };
    Some(phrase.to_owned())
}
