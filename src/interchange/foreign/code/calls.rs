//! The built-in functions of Python and MATLAB that have a counterpart here.

use super::typed::Precedence;
use super::{Operator, Reason, Term, Translator, Typed, ValueType};
use crate::interchange::foreign::tree::Dialect::{Matlab, Python};

impl Translator<'_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Term]) -> Result<Typed, Reason> {
        match (name, arguments, self.dialect) {
            (_, [index], Matlab) if self.known.contains_key(name) => {
                self.index(&Term::Name(name.to_owned()), index)
            }
            ("ismember", [a, b], Matlab) => self.binary(Operator::In, a, b),
            ("strcmp" | "isequal" | "eq", [a, b], Matlab) => {
                self.binary(Operator::Compare("=="), a, b)
            }
            ("and", [a, b], Matlab) => self.binary(Operator::And, a, b),
            ("or", [a, b], Matlab) => self.binary(Operator::Or, a, b),
            ("xor", [a, b], Matlab) => self.condition(a)?.compare("!=", self.condition(b)?),
            ("not", [a], Matlab) => Ok(self.condition(a)?.negated()),
            ("pow", [a, b], Python) | ("power" | "pow", [a, b], Matlab) => {
                self.binary(Operator::Power, a, b)
            }
            ("mod", [a, b], Matlab) => self.binary(Operator::Arithmetic("%"), a, b),
            ("len", [list], Python) | ("numel" | "length", [list], Matlab) => self.length(list),
            ("isempty", [list], Matlab) => {
                self.length(list)?.compare("==", Typed::atom("0", ValueType::Int))
            }
            (".count", [list, item], Python) => {
                let (each, clauses) = self.each(list, Ok)?;
                let matches = each.compare("==", self.term(item)?)?;
                Ok(Typed::atom(format!("count({} {clauses})", matches.text), ValueType::Int))
            }
            ("all" | "any", [list], _) => {
                let (item, clauses) = self.each(list, Typed::into_condition)?;
                Ok(match item.as_truth() {
                    Some(true) if name == "all" => item,
                    _ => Typed::atom(format!("{name}({} {clauses})", item.text), ValueType::Bool),
                })
            }
            ("sum" | "min" | "max", [list], _) => {
                let (item, clauses) = self.each(list, Typed::into_number)?;
                Ok(Typed::atom(format!("{name}({} {clauses})", item.text), item.sort))
            }
            ("min" | "max", [first, rest @ ..], _) => {
                rest.iter().try_fold(self.number(first)?, |a, b| {
                    let b = self.number(b)?;
                    Ok(Typed::atom(
                        format!("{name}({}, {})", a.text, b.text),
                        a.sort.join(&b.sort)?,
                    ))
                })
            }
            ("abs", [value], _)
            | ("int" | "float", [value], Python)
            | ("floor" | "ceil" | "round" | "fix" | "sqrt" | "exp" | "log", [value], Matlab) => {
                Ok(of_number(name, self.number(value)?))
            }
            _ => {
                Err(format!("it calls `{}`, and no function is run", name.trim_start_matches('.')))
            }
        }
    }

    fn length(&mut self, list: &Term) -> Result<Typed, Reason> {
        let list = self.term(list)?;
        if self.dialect == Matlab && matches!(list.sort.item()?, ValueType::List(_)) {
            return Err("it measures a matrix".to_owned());
        }
        list.sort.item()?;
        Ok(Typed::atom(format!("{}.len()", list.within(Precedence::Atom)), ValueType::Int))
    }
}

fn of_number(function: &str, value: Typed) -> Typed {
    let (text, operand) = (&value.text, value.within(Precedence::Sum));
    match function {
        "float" => value,
        "abs" => Typed::atom(format!("abs({text})"), value.sort),
        "log" => Typed::atom(format!("ln({text})"), ValueType::Real),
        "sqrt" | "exp" => Typed::atom(format!("{function}({text})"), ValueType::Real),
        _ if value.sort == ValueType::Int => value,
        "int" | "fix" => Typed::atom(
            format!("(if {operand} < 0 {{ ceil({text}) }} else {{ floor({text}) }})"),
            ValueType::Int,
        ),
        _ => Typed::atom(format!("{function}({text})"), ValueType::Int),
    }
}
