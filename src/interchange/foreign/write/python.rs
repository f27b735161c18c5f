//! Python expressions over the SES variables.

use crate::interpret;
use crate::ir::{Program, Type, Value};

#[derive(Clone, Debug)]
pub struct Python {
    pub text: String,
    /// Whether it needs parentheses as an operand.
    compound: bool,
    /// Its value, where no variable has a say in it.
    pub value: Option<Value>,
}

/// Each beside its opposite.
const COMPARISONS: [&str; 6] = ["==", "!=", "<", ">=", ">", "<="];

const KEYWORDS: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

impl Python {
    pub fn atom(text: String) -> Self {
        Self { text, compound: false, value: None }
    }

    pub fn compound(text: String) -> Self {
        Self { text, compound: true, value: None }
    }

    pub fn known(program: &Program, value: Value, ty: &Type) -> Self {
        Self { value: Some(value.clone()), ..Self::atom(literal(program, &value, ty)) }
    }

    pub fn truth(value: bool) -> Self {
        let text = if value { "True" } else { "False" };
        Self { value: Some(Value::Bool(value)), ..Self::atom(text.to_owned()) }
    }

    pub fn int(value: i64) -> Self {
        Self { value: Some(Value::Int(value)), ..Self::atom(value.to_string()) }
    }

    pub fn word(word: &str) -> Self {
        Self { value: Some(Value::Text(word.into())), ..Self::atom(quoted(word)) }
    }

    pub fn as_truth(&self) -> Option<bool> {
        self.value.as_ref()?.as_bool()
    }

    pub fn as_int(&self) -> Option<i64> {
        self.value.as_ref()?.as_int()
    }

    pub fn operand(&self) -> String {
        if self.compound { format!("({})", self.text) } else { self.text.clone() }
    }

    pub fn infix(&self, sign: &str, other: &Self) -> Self {
        Self::compound(format!("{} {sign} {}", self.operand(), other.operand()))
    }

    pub fn negated(&self) -> Self {
        match self.as_truth() {
            Some(value) => Self::truth(!value),
            None => match self.as_test() {
                Some((variable, sign, literal)) => {
                    let opposite = COMPARISONS
                        .iter()
                        .position(|it| *it == sign)
                        .map_or(sign, |at| COMPARISONS[at ^ 1]);
                    Self::compound(format!("{variable} {opposite} {literal}"))
                }
                None => Self::compound(format!("not {}", self.operand())),
            },
        }
    }

    /// The three parts of a comparison of a variable with a literal.
    pub fn as_test(&self) -> Option<(&str, &'static str, &str)> {
        let (variable, rest) = self.text.split_once(' ')?;
        let (sign, literal) = rest.split_once(' ')?;
        let sign = COMPARISONS.into_iter().find(|known| *known == sign)?;
        let is_literal = serde_json::from_str::<serde_json::Value>(literal).is_ok();
        (is_literal && variable.chars().all(unicode_ident::is_xid_continue))
            .then_some((variable, sign, literal))
    }

    /// Whether SESToPy can evaluate it as a rule. It cuts a rule at each comparison and at each
    /// keyword before a space, even at the end of a name, and fills in only the last piece.
    pub fn is_plain_rule(&self) -> bool {
        let is_word = |text: &str| text.chars().all(unicode_ident::is_xid_continue);
        let is_whole = |name: &str| !name.contains("True") && !name.contains("False");
        match self.as_test() {
            Some((variable, _, literal)) => {
                is_whole(&self.text)
                    && !KEYWORDS.split(' ').any(|word| variable.ends_with(word))
                    && !literal.contains(variable)
                    && !literal.contains([' ', '<', '>', '='])
            }
            None => self.value.is_some() || is_word(&self.text) && is_whole(&self.text),
        }
    }

    pub fn and(self, other: Self) -> Self {
        match (self.as_truth(), other.as_truth()) {
            (Some(true), _) | (_, Some(false)) => other,
            (Some(false), _) | (_, Some(true)) => self,
            _ => self.infix("and", &other),
        }
    }

    pub fn or(self, other: Self) -> Self {
        match (self.as_truth(), other.as_truth()) {
            (Some(false), _) | (_, Some(true)) => other,
            (Some(true), _) | (_, Some(false)) => self,
            _ => self.infix("or", &other),
        }
    }

    /// This where `condition` holds, and `otherwise` elsewhere.
    pub fn only_if(self, condition: &Self, otherwise: Self) -> Self {
        match condition.as_truth() {
            Some(false) => otherwise,
            None if self.text != otherwise.text => {
                let [a, condition, b] = [&self, condition, &otherwise].map(Self::operand);
                Self::compound(format!("{a} if {condition} else {b}"))
            }
            _ => self,
        }
    }
}

/// JSON's way of quoting is Python's too.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// What Python has no literal for is written as the text of its source.
fn literal(program: &Program, value: &Value, ty: &Type) -> String {
    match (value, ty) {
        (Value::Bool(value), _) => Python::truth(*value).text,
        (Value::Int(value), _) => value.to_string(),
        (Value::Real(value), _) if value.is_finite() => format!("{value:?}"),
        (Value::Real(value), _) => format!("float(\"{value}\")"),
        (Value::Text(text), _) => quoted(text),
        (Value::Enum(variant), Type::Enum(id)) => {
            quoted(&program[*id].variants[*variant as usize].name)
        }
        (Value::List(items), Type::List(ty)) => {
            let items: Vec<_> = items.iter().map(|item| literal(program, item, ty)).collect();
            format!("[{}]", items.join(", "))
        }
        _ => quoted(&interpret::show(program, value, ty)),
    }
}

/// `text` with what Python allows in a name.
pub fn identifier(text: &str) -> String {
    const BUILT_IN: &str = "abs float len max min range str CHILDREN NUMREP PARENT PATH";
    let name = text.replace(|c| !unicode_ident::is_xid_continue(c), "_");
    let is_free = !KEYWORDS.split(' ').chain(BUILT_IN.split(' ')).any(|word| word == name);
    if is_free && name.starts_with(unicode_ident::is_xid_start) {
        name
    } else {
        format!("v_{name}")
    }
}
