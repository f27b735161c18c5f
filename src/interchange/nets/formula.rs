//! The parameters, formulas and guards of GreatSPN and TimeNET.
//!
//! Their arithmetic is MATLAB's but for its spelling, so that translator does the work.

use rustc_hash::FxHashMap;

use super::malformed;
use super::net::{Count, Net, Parameter, Timing, Transition, UniqueNames};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::Dialect;
use crate::interchange::foreign::code::{
    Precedence, Reason, Term, Translator, Typed, ValueType, VariableTable, parse,
};
use crate::interchange::xml::Element;
use crate::source::Span;

/// A text of the file, and its place.
pub type Written<'a> = (&'a str, Span);

/// The editors leave out an attribute that has its default.
pub fn or_default<'a>(element: Element<'a>, name: &str, default: &'a str) -> Written<'a> {
    let given = element.located(name).filter(|(text, _)| !text.trim().is_empty());
    given.unwrap_or((default, element.span()))
}

/// A parameter as the file defines it.
pub struct Definition<'a> {
    pub name: Written<'a>,
    pub is_whole: bool,
    pub value: Option<Written<'a>>,
    pub values: Option<Values<'a>>,
}

/// The values that an experiment goes through.
pub enum Values<'a> {
    /// With commas between them.
    List(Written<'a>),
    /// The first, the last and the step.
    Range([Written<'a>; 3]),
}

/// What the formulas of one net can name.
#[derive(Default)]
pub struct Scope<'a> {
    pub names: UniqueNames,
    pub places: FxHashMap<&'a str, usize>,
    known: VariableTable,
}

/// `Max[a, b]` as `max(a, b)`.
fn respelt(text: &str) -> String {
    let mut out = String::new();
    for piece in text.trim().trim_end_matches(';').split_inclusive(['[', '(']) {
        let is_name = |c: char| c.is_alphanumeric() || c == '_';
        let head = piece.strip_suffix(['[', '(']).map(|head| head.trim_end_matches(is_name));
        let (before, called) = piece.split_at(head.map_or(piece.len(), str::len));
        out = out + before + &called.to_lowercase();
    }
    out.replace('[', "(").replace(']', ")")
}

fn term(text: &str) -> Result<Term, Reason> {
    if text.contains('#') {
        return Err("it depends on the marking".to_owned());
    }
    parse(&respelt(text), Dialect::Matlab)
}

fn untranslatable((text, span): Written, reason: &str) -> Diagnostic {
    Diagnostic::error("E0977", span, format!("`{text}` cannot be translated: {reason}"))
        .help("a `net` has numbers, parameters and arithmetic here; change it in the editor")
}

impl<'a> Scope<'a> {
    /// Declares the parameters, each after those that it reads.
    pub fn declare(
        &mut self,
        mut pending: Vec<Definition>,
        net: &mut Net,
    ) -> Result<(), Diagnostic> {
        /// Definitions that read later ones take another round each.
        const MAX_ROUNDS: usize = 100;
        for round in 1.. {
            let (before, mut first_error) = (pending.len(), None);
            pending.retain(|definition| match self.parameter(definition) {
                Ok(parameter) => {
                    net.parameters.push(parameter);
                    false
                }
                Err(error) => {
                    first_error.get_or_insert(error);
                    true
                }
            });
            match first_error {
                Some(error) if pending.len() == before || round == MAX_ROUNDS => return Err(error),
                Some(_) => {}
                None => break,
            }
        }
        Ok(())
    }

    fn parameter(&mut self, definition: &Definition) -> Result<Parameter, Diagnostic> {
        let (name, span) = definition.name;
        if self.known.contains_key(name) {
            return Err(malformed(span, format!("two parameters are called `{name}`")));
        }
        let mut is_derived = false;
        let mut translate = |written: Written| {
            let (value, reads_others) = self.translate(written, definition.is_whole)?;
            is_derived |= reads_others;
            Ok::<_, Diagnostic>(value.within(Precedence::Sum))
        };
        let mut value = definition.value.map(&mut translate).transpose()?;
        let mut domain = None;
        match definition.values {
            None => {}
            Some(Values::List((list, span))) => {
                let items = list.split(',').map(|item| translate((item, span)));
                let items = items.collect::<Result<Vec<_>, _>>()?;
                (value, domain) = (items.first().cloned(), Some(format!("[{}]", items.join(", "))));
            }
            Some(Values::Range(range)) => {
                let [first, last, step] = range.map(&mut translate);
                let first = first?;
                domain = Some(format!("{first}..={} step {}", last?, step?));
                value = Some(first);
            }
        }
        if is_derived && domain.is_some() {
            return Err(untranslatable(definition.name, "its values depend on other parameters"));
        }
        let sort = if definition.is_whole { ValueType::Int } else { ValueType::Real };
        let written = self.names.unique(name, "value");
        self.known.insert(name.to_owned(), Typed::atom(&written, sort.clone()));
        Ok(Parameter { name: written, sort, value, domain, is_derived, span })
    }

    /// A number, and whether it reads a parameter.
    fn translate(&self, written: Written, is_whole: bool) -> Result<(Typed, bool), Diagnostic> {
        let mut translator = Translator::new(Dialect::Matlab, &self.known);
        let value = term(written.0).and_then(|term| translator.term(&term)?.into_number());
        let mut value = value.map_err(|reason| {
            untranslatable(written, &reason.replace("an SES variable", "a parameter"))
        })?;
        if is_whole && value.sort != ValueType::Int {
            let whole = value.text.strip_suffix(".0").filter(|it| it.parse::<i64>().is_ok());
            let whole =
                whole.ok_or_else(|| untranslatable(written, "it need not be a whole number"))?;
            value = Typed::atom(whole, ValueType::Int);
        }
        Ok((value, !translator.used.is_empty()))
    }

    pub fn real(&self, written: Written) -> Result<Typed, Diagnostic> {
        Ok(self.translate(written, false)?.0)
    }

    pub fn whole(&self, written: Written) -> Result<Typed, Diagnostic> {
        Ok(self.translate(written, true)?.0)
    }

    pub fn count(&self, written: Written) -> Result<Count, Diagnostic> {
        Ok(count(self.whole(written)?))
    }

    /// The delay of a general transition, which the tools give as a density.
    pub fn distribution(&self, written: Written) -> Result<String, Diagnostic> {
        let mut translator = Translator::new(Dialect::Matlab, &self.known);
        let mut number =
            |term| translator.term(term).and_then(Typed::into_number).map(|it| it.text);
        let density = term(written.0).map_err(|reason| untranslatable(written, &reason))?;
        let delay = match &density {
            Term::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                ("i" | "diracdelta" | "det", [time]) => Some(number(time)),
                ("uniform", [least, most]) => Some(
                    number(least)
                        .and_then(|least| Ok(format!("uniform({least}, {})", number(most)?))),
                ),
                _ => None,
            },
            _ => None,
        };
        let other = || Err("of general delays, only fixed and uniform ones are read".to_owned());
        delay.unwrap_or_else(other).map_err(|reason| untranslatable(written, &reason))
    }

    /// Adds a guard as arcs, if it only bounds the tokens of places. Call it after the other arcs.
    pub fn guard(&self, (text, span): Written, transition: &mut Transition) {
        let joined = text.replace(" AND ", "&&").replace(" and ", "&&");
        let tests = joined.split("&&").map(|test| test.trim().trim_end_matches(';'));
        let tests = tests.filter(|test| !test.is_empty() && !test.eq_ignore_ascii_case("true"));
        let bounds = tests.map(|test| self.bounds(test, span)).collect::<Option<Vec<_>>>();
        // A read arc would limit the servers, and would add to an input of the same place.
        let has_one_server =
            !matches!(&transition.timing, Some(Timing::Timed { servers, .. }) if servers != "1");
        let mut taken: Vec<_> = transition.inputs.iter().map(|(place, _)| *place).collect();
        let mut fits = |(place, least, _): &(usize, Option<Count>, Option<Count>)| {
            let is_free = least.is_none() || has_one_server && !taken.contains(place);
            taken.extend(least.as_ref().map(|_| place));
            is_free
        };
        let Some(bounds) = bounds.filter(|bounds| bounds.iter().all(&mut fits)) else {
            transition.lost_guard = Some((text.to_owned(), span));
            return;
        };
        for (place, least, below) in bounds {
            transition.inputs.extend(least.clone().map(|least| (place, least)));
            transition.outputs.extend(least.map(|least| (place, least)));
            transition.inhibitors.extend(below.map(|below| (place, below)));
        }
    }

    /// For `#place < 3`: the place, the least tokens, and the number that they must stay below.
    fn bounds(&self, test: &str, span: Span) -> Option<(usize, Option<Count>, Option<Count>)> {
        let test = test.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(test);
        let (place, rest) = test.split_at(test.find(['<', '>', '='])?);
        let place = place.trim().strip_prefix('#')?.trim_matches(['(', ')']);
        let limit = rest.trim_start_matches(['<', '>', '=']);
        let is_number = !limit.contains(['<', '>', '=', '|', '&']);
        let at = self.whole((limit, span)).ok().filter(|_| is_number)?;
        let above = match at.as_int() {
            Some(at) => Count::Fixed(at.checked_add(1)?),
            None => Count::Formula(format!("({} + 1)", at.within(Precedence::Sum))),
        };
        let (least, below) = match &rest[..rest.len() - limit.len()] {
            "<" => (None, Some(count(at))),
            "<=" => (None, Some(above)),
            ">" => (Some(above), None),
            ">=" => (Some(count(at)), None),
            "=" | "==" => (Some(count(at)), Some(above)),
            _ => return None,
        };
        Some((*self.places.get(place)?, least.filter(|least| *least != Count::Fixed(0)), below))
    }
}

fn count(value: Typed) -> Count {
    match value.as_int() {
        Some(count @ 0..) => Count::Fixed(count),
        None if value.binding == Precedence::Atom && !value.text.ends_with(')') => {
            Count::Formula(value.text)
        }
        _ => Count::Formula(format!("({})", value.text)),
    }
}
