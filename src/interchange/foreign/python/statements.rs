//! The statements of a Python function, of the kinds that are translated.

use crate::interchange::foreign::code::{Operator, Reason, Term, parse};
use crate::interchange::foreign::tree::Dialect;

/// The most blocks inside each other, each `elif` being one.
const MAX_DEPTH: usize = 50;

pub struct Definition {
    /// Each with its default.
    pub parameters: Vec<(String, Option<Term>)>,
    pub body: Vec<Statement>,
}

pub enum Statement {
    Assign(String, Term),
    /// `append`, `extend` and `+=`.
    Add(String, Term),
    If(Term, Vec<Statement>, Vec<Statement>),
    For(Vec<String>, Term, Vec<Statement>),
    Try(Vec<Statement>, Vec<Statement>),
    Return(Term),
}

/// Without comments, and joined with the lines that its brackets reach into.
struct Line {
    indent: usize,
    text: String,
}

pub fn definition(name: &str, code: &str) -> Result<Definition, Reason> {
    let lines = lines(code);
    let is_it = |line: &Line| {
        after("def", &line.text).and_then(|it| it.split('(').next()).map(str::trim) == Some(name)
    };
    let start = lines.iter().position(is_it).ok_or_else(|| format!("it has no `def {name}`"))?;
    let mut parser = Parser { lines: &lines[start + 1..], depth: 0 };
    let (head, rest) = split(&lines[start].text, ':').ok_or_else(|| unknown(&lines[start].text))?;
    let list = head.split_once('(').and_then(|(_, list)| list.trim_end().strip_suffix(')'));
    let (mut list, mut parameters) = (list.ok_or_else(|| unknown(head))?, Vec::new());
    while !list.trim().is_empty() {
        let parameter;
        (parameter, list) = split(list, ',').unwrap_or((list, ""));
        let (name, default) =
            parameter.split_once('=').map_or((parameter, None), |it| (it.0, Some(it.1)));
        parameters
            .push((variable(name).ok_or_else(|| unknown(head))?, default.map(term).transpose()?));
    }
    Ok(Definition { parameters, body: parser.suite(rest, lines[start].indent)? })
}

fn unknown(text: &str) -> Reason {
    format!("sesc does not translate `{}`", text.trim())
}

fn term(text: &str) -> Result<Term, Reason> {
    parse(text, Dialect::Python).map_err(|_| unknown(text))
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn variable(text: &str) -> Option<String> {
    Some(text.trim().to_owned()).filter(|name| !name.is_empty() && name.chars().all(is_in_word))
}

/// What follows `keyword` at the start of `text`.
fn after<'t>(keyword: &str, text: &'t str) -> Option<&'t str> {
    text.strip_prefix(keyword).filter(|rest| !rest.starts_with(is_in_word)).map(str::trim)
}

/// The length of the quoted text that `text` starts with, or else of its first character.
fn piece_length(text: &str) -> usize {
    let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|it| text.starts_with(it))
    else {
        return text.chars().next().map_or(0, char::len_utf8);
    };
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(quote.len()) {
        if !is_escaped && text[at..].starts_with(quote) {
            return at + quote.len();
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text.len()
}

fn nesting(piece: &str) -> i32 {
    i32::from(matches!(piece, "(" | "[" | "{")) - i32::from(matches!(piece, ")" | "]" | "}"))
}

/// What stands before and after the first `sign` that is in no brackets or quotes.
fn split(text: &str, sign: char) -> Option<(&str, &str)> {
    let (mut at, mut depth) = (0, 0);
    while at < text.len() {
        let piece = &text[at..at + piece_length(&text[at..])];
        if depth == 0 && piece.starts_with(sign) {
            return Some((&text[..at], &text[at + 1..]));
        }
        (at, depth) = (at + piece.len(), depth + nesting(piece));
    }
    None
}

fn lines(code: &str) -> Vec<Line> {
    let (mut rest, mut depth, mut texts) = (code, 0, vec![String::new()]);
    while !rest.is_empty() {
        let length = if rest.starts_with('#') {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            piece_length(rest)
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        depth += nesting(piece);
        match (piece, texts.last_mut()) {
            ("\n", Some(line)) if line.trim_end().ends_with('\\') => {
                line.truncate(line.trim_end().len() - 1)
            }
            ("\n", _) if depth <= 0 => texts.push(String::new()),
            (_, Some(line)) if !piece.starts_with('#') => line.push_str(piece),
            _ => {}
        }
    }
    let line = |text: &String| {
        let margin = text.chars().take_while(|c| c.is_whitespace());
        let indent =
            margin.fold(0, |column, c| if c == '\t' { column / 8 * 8 + 8 } else { column + 1 });
        Line { indent, text: text.trim().to_owned() }
    };
    texts.iter().map(line).filter(|line| !line.text.is_empty()).collect()
}

struct Parser<'l> {
    lines: &'l [Line],
    depth: usize,
}

impl<'l> Parser<'l> {
    /// What follows a colon: the `rest` of its line, or the lines that are indented further.
    fn suite(&mut self, rest: &str, indent: usize) -> Result<Vec<Statement>, Reason> {
        if !rest.trim().is_empty() {
            return Ok(simple(rest.trim())?.into_iter().collect());
        }
        let mut statements = Vec::new();
        while let Some((line, others)) = self.lines.split_first().filter(|it| it.0.indent > indent)
        {
            self.lines = others;
            statements.extend(self.statement(&line.text, line.indent)?);
        }
        Ok(statements)
    }

    /// The next line after `keyword`, if it goes on with the statement at `indent`.
    fn clause(&mut self, keyword: &str, indent: usize) -> Option<&'l str> {
        let (line, others) = self.lines.split_first().filter(|it| it.0.indent == indent)?;
        after(keyword, &line.text).inspect(|_| self.lines = others)
    }

    /// What stands before the colon, and the statements after it.
    fn block<'t>(
        &mut self,
        text: &'t str,
        indent: usize,
    ) -> Result<(&'t str, Vec<Statement>), Reason> {
        let (head, rest) = split(text, ':').ok_or_else(|| unknown(text))?;
        Ok((head, self.suite(rest, indent)?))
    }

    fn statement(&mut self, text: &str, indent: usize) -> Result<Option<Statement>, Reason> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err("it is nested too deeply".to_owned());
        }
        let statement = if let Some(rest) = after("if", text) {
            let (condition, then) = self.block(rest, indent)?;
            let otherwise = match self.clause("elif", indent) {
                Some(rest) => self.statement(&format!("if {rest}"), indent)?.into_iter().collect(),
                None => self
                    .clause("else", indent)
                    .map_or(Ok(Vec::new()), |it| Ok::<_, Reason>(self.block(it, indent)?.1))?,
            };
            Some(Statement::If(term(condition)?, then, otherwise))
        } else if let Some(rest) = after("for", text) {
            let (head, body) = self.block(rest, indent)?;
            let (names, over) = head.split_once(" in ").ok_or_else(|| unknown(text))?;
            let names =
                names.trim_matches(['(', ')']).split(',').map(variable).collect::<Option<_>>();
            Some(Statement::For(names.ok_or_else(|| unknown(text))?, term(over)?, body))
        } else if let Some(rest) = after("try", text) {
            let (_, attempt) = self.block(rest, indent)?;
            let handler = self.clause("except", indent).ok_or_else(|| unknown(text))?;
            Some(Statement::Try(attempt, self.block(handler, indent)?.1))
        } else {
            simple(text)?
        };
        self.depth -= 1;
        Ok(statement)
    }
}

/// `None` for a statement without any effect on the result.
fn simple(text: &str) -> Result<Option<Statement>, Reason> {
    if text == "pass"
        || after("print", text).is_some_and(|it| it.starts_with('('))
        || piece_length(text) == text.len()
    {
        return Ok(None);
    } else if let Some(value) = after("return", text) {
        return Ok(Some(Statement::Return(term(value).map_err(|_| unknown(text))?)));
    }
    let Some((target, value)) = split(text, '=') else {
        return match term(text)? {
            Term::Call(method, operands) => match (method.as_str(), &operands[..]) {
                (".append", [Term::Name(list), item]) => {
                    Ok(Some(Statement::Add(list.clone(), Term::List(vec![item.clone()]))))
                }
                (".extend", [Term::Name(list), items]) => {
                    Ok(Some(Statement::Add(list.clone(), items.clone())))
                }
                _ => Err(unknown(text)),
            },
            _ => Err(unknown(text)),
        };
    };
    let sign = ["+", "-", "*"].into_iter().find(|sign| target.ends_with(sign));
    let name = variable(&target[..target.len() - sign.map_or(0, str::len)])
        .ok_or_else(|| unknown(text))?;
    Ok(Some(match (sign, term(value)?) {
        (None, value) => Statement::Assign(name, value),
        (Some("+"), value) => Statement::Add(name, value),
        (Some(sign), value) => {
            let old = Box::new(Term::Name(name.clone()));
            Statement::Assign(name, Term::Binary(Operator::Arithmetic(sign), old, Box::new(value)))
        }
    }))
}
