//! Terms to our source. Whatever is translated passes the checker, because the types are
//! worked out here first.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::typed::Precedence;
use super::{Operator, Reason, Term, Typed, ValueType, parse};
use crate::interchange::foreign::tree::{Dialect, Number};
use crate::syntax::{quote_name, quote_text};

/// The variables that code may read, by their names in the file.
pub type VariableTable = IndexMap<String, Typed>;

pub struct Translator<'a> {
    pub(super) dialect: Dialect,
    pub(super) known: &'a VariableTable,
    locals: Vec<(String, ValueType)>,
    /// The positions in `known` of the variables that have been read.
    pub used: BTreeSet<usize>,
}

impl<'a> Translator<'a> {
    pub fn new(dialect: Dialect, known: &'a VariableTable) -> Self {
        Self { dialect, known, locals: Vec::new(), used: BTreeSet::new() }
    }

    /// Makes the variable of a loop known.
    pub fn bind(&mut self, name: &str, sort: ValueType) {
        if !self.locals.iter().any(|(local, _)| local == name) {
            self.locals.push((name.to_owned(), sort));
        }
    }

    pub fn text(&mut self, text: &str) -> Result<Typed, Reason> {
        self.term(&parse(text, self.dialect)?)
    }

    pub fn term(&mut self, term: &Term) -> Result<Typed, Reason> {
        if let Some(items) = term.as_items().filter(|_| term.as_range().is_none()) {
            return self.list(term, &items);
        }
        if term.as_range().is_some() {
            let (range, sort) = self.sequence(term)?;
            let name = self.unused_name();
            return Ok(list_of(format!("[{name} for {name} in {range}]"), sort));
        }
        match term {
            Term::Number(number) => Ok(number_literal(*number)),
            Term::Text(text) => Ok(Typed::atom(quote_text(text), ValueType::Text)),
            Term::Bool(value) => Ok(Typed::truth(*value)),
            Term::Name(name) => self.name(name),
            Term::List(_) | Term::Row(_) => Err(uneven_range()),
            Term::Not(inner) => Ok(self.condition(inner)?.negated()),
            Term::Negate(inner) => {
                let inner = self.number(inner)?;
                let text = format!("-{}", inner.within(Precedence::Atom));
                Ok(Typed { text, binding: Precedence::Prefix, ..inner })
            }
            Term::Binary(operator, left, right) => self.binary(*operator, left, right),
            Term::Call(name, arguments) => self.call(name, arguments),
            Term::Index(list, index) => self.index(list, index),
            Term::Choice(parts) => {
                let condition = self.condition(&parts[0])?.text;
                let (a, b) = (self.term(&parts[1])?, self.term(&parts[2])?);
                let text = format!("(if {condition} {{ {} }} else {{ {} }})", a.text, b.text);
                Ok(Typed::atom(text, a.sort.join(&b.sort)?))
            }
            Term::Each { .. } => {
                let (item, clauses) = self.each(term, Ok)?;
                Ok(list_of(format!("[{} {clauses}]", item.text), item.sort))
            }
        }
    }

    pub fn condition(&mut self, term: &Term) -> Result<Typed, Reason> {
        self.term(term)?.into_condition()
    }

    pub(super) fn number(&mut self, term: &Term) -> Result<Typed, Reason> {
        self.term(term)?.into_number()
    }

    fn name(&mut self, name: &str) -> Result<Typed, Reason> {
        if let Some((_, sort)) = self.locals.iter().rfind(|(local, _)| local == name) {
            return Ok(Typed::atom(quote_name(name), sort.clone()));
        }
        if let Some((position, _, variable)) = self.known.get_full(name) {
            self.used.insert(position);
            return Ok(variable.clone());
        }
        match (name, self.dialect) {
            ("pi", Dialect::Matlab) => Ok(number_literal(Number::Real(std::f64::consts::PI))),
            ("inf" | "Inf", Dialect::Matlab) => Ok(Typed::atom("inf", ValueType::Real)),
            _ => Err(format!("`{name}` is not an SES variable with a known value")),
        }
    }

    /// A name for a local that hides nothing.
    pub(super) fn unused_name(&self) -> String {
        let mut name = "each".to_owned();
        while self.known.contains_key(&name) || self.locals.iter().any(|(local, _)| *local == name)
        {
            name.push('_');
        }
        name
    }

    fn list(&mut self, term: &Term, items: &[Term]) -> Result<Typed, Reason> {
        let mut values = items.iter().map(|item| self.term(item)).collect::<Result<Vec<_>, _>>()?;
        let first = values.first().map_or(ValueType::Int, |value| value.sort.clone());
        let sort = values.iter().try_fold(first, |sort, value| sort.join(&value.sort))?;
        if matches!(term, Term::Row(_)) && matches!(sort, ValueType::Text | ValueType::List(_)) {
            let is_matrix = items.iter().all(|item| matches!(item, Term::List(_)));
            match values.len() {
                1 => return Ok(values.remove(0)),
                _ if !is_matrix => return Err("it joins texts or lists".to_owned()),
                _ => {}
            }
        }
        let texts: Vec<_> = values.into_iter().map(|value| value.text).collect();
        Ok(list_of(format!("[{}]", texts.join(", ")), sort))
    }

    /// What can follow `in`: a range or a list, with the type of its items.
    fn sequence(&mut self, term: &Term) -> Result<(String, ValueType), Reason> {
        let Some((first, last)) = term.as_range() else {
            let list = self.term(term)?;
            return Ok((list.within(Precedence::Sum), list.sort.item()?.clone()));
        };
        let (first, last) = (self.term(&first)?, self.term(&last)?);
        if first.sort != ValueType::Int || last.sort != ValueType::Int {
            return Err(uneven_range());
        }
        Ok((
            format!("{}..={}", first.within(Precedence::Sum), last.within(Precedence::Sum)),
            ValueType::Int,
        ))
    }

    /// The item and the clauses of a comprehension; any other list is gone through as it is.
    pub(super) fn each(
        &mut self,
        term: &Term,
        convert: fn(Typed) -> Result<Typed, Reason>,
    ) -> Result<(Typed, String), Reason> {
        let Term::Each { item, name, over, filter } = term else {
            let ((over, sort), name) = (self.sequence(term)?, self.unused_name());
            return Ok((convert(Typed::atom(&name, sort))?, format!("for {name} in {over}")));
        };
        let (over, sort) = self.sequence(over)?;
        self.locals.push((name.clone(), sort));
        let item = self.term(item).and_then(convert);
        let filter = filter.as_ref().map(|filter| self.condition(filter)).transpose();
        self.locals.pop();
        let filter = filter?.map(|filter| format!(" if {}", filter.text)).unwrap_or_default();
        Ok((item?, format!("for {} in {over}{filter}", quote_name(name))))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &Term,
        right: &Term,
    ) -> Result<Typed, Reason> {
        match operator {
            Operator::Or | Operator::And => {
                let (a, b) = (self.condition(left)?, self.condition(right)?);
                Ok(if operator == Operator::Or { a.or(b) } else { a.and(b) })
            }
            Operator::Compare(sign) => self.term(left)?.compare(sign, self.term(right)?),
            Operator::Arithmetic(sign) => self.term(left)?.arithmetic(sign, self.term(right)?),
            Operator::In => self.membership(left, right),
            Operator::To => Err(uneven_range()),
            Operator::FloorDivide => {
                let (a, b) = (self.number(left)?, self.number(right)?);
                Ok(Typed::atom(format!("div({}, {})", a.text, b.text), a.sort.join(&b.sort)?))
            }
            Operator::Power => {
                let (a, b) = (self.number(left)?, self.number(right)?);
                Ok(Typed::atom(format!("pow({}, {})", a.text, b.text), ValueType::Real))
            }
        }
    }

    fn membership(&mut self, item: &Term, all: &Term) -> Result<Typed, Reason> {
        let mut item = self.term(item)?;
        // A real that lies between the ends of a range need not be one of its numbers.
        let (all, sort) = if item.sort == ValueType::Real {
            let list = self.term(all)?;
            (list.within(Precedence::Sum), list.sort.item()?.clone())
        } else {
            self.sequence(all)?
        };
        if item.sort == ValueType::Bool && sort != ValueType::Bool {
            item = item.into_number()?;
        }
        item.sort.join(&sort)?;
        Ok(Typed::comparison(format!("{} in {all}", item.within(Precedence::Sum))))
    }

    pub(super) fn index(&mut self, list: &Term, index: &Term) -> Result<Typed, Reason> {
        let (list, index) = (self.term(list)?, self.term(index)?.into_whole()?);
        let whole = list.within(Precedence::Atom);
        let position = match (self.dialect, index.as_int()) {
            (Dialect::Python, Some(from_end @ ..0)) => format!("{whole}.len() - {}", -from_end),
            (Dialect::Python, _) => index.text,
            (Dialect::Matlab, Some(number)) => (number - 1).to_string(),
            (Dialect::Matlab, None) => format!("{} - 1", index.within(Precedence::Sum)),
        };
        Ok(Typed::atom(format!("{whole}[{position}]"), list.sort.item()?.clone()))
    }
}

fn uneven_range() -> Reason {
    "it has a range that does not count in whole numbers by a fixed step".to_owned()
}

fn list_of(text: String, item: ValueType) -> Typed {
    Typed::atom(text, ValueType::List(Box::new(item)))
}

fn number_literal(number: Number) -> Typed {
    let text = number.to_string();
    let binding = if text.starts_with('-') { Precedence::Prefix } else { Precedence::Atom };
    let sort = if matches!(number, Number::Int(_)) { ValueType::Int } else { ValueType::Real };
    Typed { text, sort, binding }
}
