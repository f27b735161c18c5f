//! What the sentences of a `.dnl` file say: a finite state machine with a time in each state.

use indexmap::{IndexMap, IndexSet};

use super::range::{literal, type_for};
use super::sentences::{Sentence, Token, TokenKind, Words};
use super::wiring::{Ports, port};
use super::{Note, family, mistake};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::Dialect;
use crate::interchange::foreign::code::{Reason, Translator, Typed, ValueType, VariableTable};
use crate::source::{FileId, Span};
use crate::syntax::quote_name;

/// How the sentences start that only an atomic model has.
pub const STARTS: [&str; 12] = [
    "to start",
    "accepts input",
    "generates output",
    "passivate in",
    "hold in",
    "when in",
    "add library",
    "add additional code",
    "initialize variables",
    "internal event",
    "external event",
    "output event",
];

/// A position in [`Machine::states`].
pub type StateId = usize;

#[derive(Default)]
pub struct Machine {
    pub span: Span,
    pub ports: Ports,
    pub variables: Vec<Variable>,
    pub states: IndexMap<String, State>,
    pub first: Option<StateId>,
    /// In the order of the file, which is that of their priority.
    pub reactions: Vec<Reaction>,
    pub notes: Vec<Note>,
}

pub struct Variable {
    pub name: String,
    pub ty: &'static str,
    pub value: String,
    pub span: Span,
}

#[derive(Default)]
pub struct State {
    pub span: Span,
    /// As source; `inf` for a passive state.
    pub time: Option<(String, Span)>,
    pub outputs: IndexSet<String>,
    pub next: Option<StateId>,
}

pub struct Reaction {
    pub state: StateId,
    pub port: String,
    pub next: StateId,
    /// `eventually` lets the time that is left run on.
    pub keeps_time: bool,
    pub span: Span,
}

impl Machine {
    pub fn of(sentences: &[Sentence], file: FileId) -> Result<Self, Diagnostic> {
        let span = sentences.first().map_or(Span::new(file, 0..0), |first| first.span);
        let mut machine = Self { span, ..Self::default() };
        // A time may read a variable that is declared further down.
        let rest: Vec<_> =
            sentences.iter().filter(|it| it.has_java() || machine.variable(it).is_none()).collect();
        machine.notes.extend(sentences.iter().flat_map(Note::comments_of));
        let known = machine.numbers();
        for sentence in rest {
            if sentence.has_java() {
                machine.notes.push(java(
                    sentence,
                    &format!("the Java of `{}`", sentence.brief()),
                    "no Java is run",
                ));
            } else if family::is_about_variables(sentence) {
                let what = format!("`{}`", sentence.brief());
                machine.notes.push(Note::left_out(
                    sentence,
                    &what,
                    "only Java can fill in such a record",
                ));
            } else if machine
                .port(sentence)
                .or_else(|| machine.time(sentence, &known))
                .or_else(|| machine.transition(sentence))
                .is_none()
            {
                machine.notes.push(Note::unknown(sentence));
            }
        }
        if machine.first.is_none() && !machine.states.is_empty() {
            let error = mistake(span, "this model does not say in which state it starts");
            return Err(error.help("add a sentence like `to start passivate in waiting!`"));
        }
        for (name, state) in machine.states.iter().filter(|(_, state)| state.time.is_none()) {
            let message = format!("no sentence says how long `{name}` lasts, so it is passive");
            let warning = Diagnostic::warning("W0957", state.span, &message).help(format!(
                "check its spelling, or add `passivate in {name}!` or `hold in {name} for time 1!`"
            ));
            machine.notes.push(Note { span: state.span, text: message, warning: Some(warning) });
        }
        Ok(machine)
    }

    fn state(&mut self, name: &Token) -> StateId {
        let entry = self.states.entry(name.text.clone());
        let id = entry.index();
        entry.or_insert_with(|| State { span: name.span, ..State::default() });
        id
    }

    fn declare(&mut self, is_input: bool, message: &Token) -> String {
        let name = port(is_input, &message.text);
        self.ports.entry((is_input, name.clone())).or_insert(message.span);
        name
    }

    /// `use count with type int and default "0"`.
    fn variable(&mut self, sentence: &Sentence) -> Option<()> {
        let mut words = sentence.words();
        let ((), name, ()) =
            (words.expect(&["use"])?, words.word()?, words.expect(&["with type"])?);
        let ty = words
            .word()
            .or_else(|| words.next_of(TokenKind::Quoted))
            .and_then(|it| type_for(&it.text));
        let default = words
            .take("and default")
            .then(|| words.next_of(TokenKind::Quoted).or_else(|| words.word()));
        let value = match (ty, default.flatten().map(|it| it.text.replace("\\\"", "\""))) {
            (Some("text"), Some(text)) if !text.starts_with('"') || text.contains('+') => None,
            (Some("real"), Some(text)) if is_infinite(&text) => Some("inf".to_owned()),
            (Some(ty), Some(text)) => literal(&text, ty),
            (Some("bool"), None) => Some("false".to_owned()),
            (Some("text"), None) => literal("", "text"),
            (ty, _) => literal("0", ty.unwrap_or("bool")),
        };
        match ty.zip(value).and_then(|found| words.end(found)) {
            Some((ty, value)) => self.variables.push(Variable {
                name: name.text.clone(),
                ty,
                value,
                span: sentence.span,
            }),
            None => self.notes.push(java(
                sentence,
                &format!("the variable `{}`", name.text),
                "its type or its default is Java",
            )),
        }
        Some(())
    }

    fn numbers(&self) -> VariableTable {
        let number = |it: &Variable| {
            let sort = [("int", ValueType::Int), ("real", ValueType::Real)]
                .into_iter()
                .find(|(ty, _)| *ty == it.ty)?
                .1;
            Some((it.name.clone(), Typed::atom(quote_name(&it.name), sort)))
        };
        self.variables.iter().filter_map(number).collect()
    }

    fn port(&mut self, sentence: &Sentence) -> Option<()> {
        let mut words = sentence.words();
        let is_input = words.take("accepts input on");
        let message = (is_input || words.take("generates output on")).then(|| words.word())??;
        if words.take("with type") {
            let what =
                format!("the type `{}` of the port `{}`", sentence.text_of(words), message.text);
            self.notes.push(Note::left_out(
                sentence,
                &what,
                "without Java, a message is a bare signal",
            ));
        } else {
            words.end(())?;
        }
        self.declare(is_input, message);
        Some(())
    }

    /// `[to start] hold in S for time T` and `[to start] passivate in S`.
    fn time(&mut self, sentence: &Sentence, known: &VariableTable) -> Option<()> {
        let mut words = sentence.words();
        let is_first = words.expect(&["to start ,", "to start"]).is_some();
        let is_passive = words.take("passivate in");
        let name = (is_passive || words.take("hold in")).then(|| words.word())??;
        let time = match is_passive {
            true => words.end("inf".to_owned())?,
            false => {
                words.expect(&["for time"])?;
                let written = words.next_of(TokenKind::Quoted).or_else(|| words.word())?;
                time(&words.end(written)?.text, known).unwrap_or_else(|reason| {
                    let what = format!("the time in `{}`", name.text);
                    self.notes.push(java(
                        sentence,
                        &what,
                        &format!("{reason}, so the state is passive"),
                    ));
                    "inf".to_owned()
                })
            }
        };
        let state = self.state(name);
        let is_contrary = self.states[state].time.get_or_insert((time.clone(), sentence.span)).0
            != time
            || is_first && *self.first.get_or_insert(state) != state;
        if is_contrary {
            self.contradicts(sentence);
        }
        Some(())
    }

    fn transition(&mut self, sentence: &Sentence) -> Option<()> {
        let mut words = sentence.words();
        if words.take("after") {
            let (state, (), messages) =
                (words.word()?, words.expect(&[", output", "output"])?, words.names()?);
            let state = self.state(words.end(state)?);
            for message in messages {
                let port = self.declare(false, message);
                self.states[state].outputs.insert(port);
            }
        } else if words.take("from") {
            let (state, next) = (words.word()?, destination(&mut words)?);
            let (state, next) = (self.state(words.end(state)?), self.state(next));
            if *self.states[state].next.get_or_insert(next) != next {
                self.contradicts(sentence);
            }
        } else {
            let ((), state) = (words.expect(&["when in"])?, words.word()?);
            let ((), message) = (words.expect(&["and receive", "and receives"])?, words.word()?);
            let (next, keeps_time) = (destination(&mut words)?, words.take("eventually"));
            let (state, next) = (self.state(words.end(state)?), self.state(next));
            let port = self.declare(true, message);
            self.reactions.push(Reaction { state, port, next, keeps_time, span: sentence.span });
        }
        Some(())
    }

    fn contradicts(&mut self, sentence: &Sentence) {
        let what = format!("`{}`", sentence.brief());
        self.notes.push(Note::left_out(sentence, &what, "an earlier sentence says otherwise"));
    }
}

fn destination<'s>(words: &mut Words<'s>) -> Option<&'s Token> {
    words.take(",");
    words.expect(&["then go to", "go to"]).and_then(|()| words.word())
}

fn is_infinite(text: &str) -> bool {
    ["infinity", "Double.POSITIVE_INFINITY", "Double.MAX_VALUE"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(text.trim()))
}

/// A number, or Java that adds and multiplies variables, which Python writes the same way.
fn time(text: &str, known: &VariableTable) -> Result<String, Reason> {
    if is_infinite(text) {
        return Ok("inf".to_owned());
    }
    let arithmetic =
        || Translator::new(Dialect::Python, known).text(text).and_then(Typed::into_number).ok();
    // Java divides whole numbers in its own way.
    let time = literal(text, "real")
        .or_else(|| Some(arithmetic().filter(|_| !text.contains(['/', '%']))?.text));
    time.ok_or_else(|| format!("`{text}` is Java"))
}

fn java(sentence: &Sentence, what: &str, reason: &str) -> Note {
    let warning =
        Diagnostic::warning("W0950", sentence.span, format!("{what} is left out: {reason}"))
            .help("it is kept as a comment; convert the file to source, and write it again there");
    Note { warning: Some(warning), ..Note::left_out(sentence, what, reason) }
}
