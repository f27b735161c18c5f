//! Pieces of our source that know their type and where they need parentheses.

use super::Reason;

#[derive(Clone, Debug, PartialEq)]
pub enum ValueType {
    Bool,
    Int,
    Real,
    Text,
    List(Box<ValueType>),
}

impl ValueType {
    /// The type that holds the values of both.
    pub fn join(&self, other: &ValueType) -> Result<ValueType, Reason> {
        match (self, other) {
            _ if self == other => Ok(self.clone()),
            (ValueType::Int, ValueType::Real) | (ValueType::Real, ValueType::Int) => {
                Ok(ValueType::Real)
            }
            (ValueType::List(a), ValueType::List(b)) => Ok(ValueType::List(Box::new(a.join(b)?))),
            _ => Err(format!("it mixes `{self}` and `{other}`")),
        }
    }

    pub fn item(&self) -> Result<&ValueType, Reason> {
        match self {
            ValueType::List(item) => Ok(item),
            _ => Err(format!("it uses `{self}` as a list")),
        }
    }
}

impl std::fmt::Display for ValueType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            ValueType::Bool => f.write_str("bool"),
            ValueType::Int => f.write_str("int"),
            ValueType::Real => f.write_str("real"),
            ValueType::Text => f.write_str("text"),
            ValueType::List(item) => write!(f, "list<{item}>"),
        }
    }
}

/// How tightly the outermost operator binds.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Typed {
    pub text: String,
    pub sort: ValueType,
    pub binding: Precedence,
}

impl Typed {
    pub fn atom(text: impl Into<String>, sort: ValueType) -> Self {
        Self { text: text.into(), sort, binding: Precedence::Atom }
    }

    pub fn truth(value: bool) -> Self {
        Self::atom(value.to_string(), ValueType::Bool)
    }

    /// A condition whose outermost operator is a comparison, `in` or `is`.
    pub fn comparison(text: String) -> Self {
        Self { text, sort: ValueType::Bool, binding: Precedence::Comparison }
    }

    pub fn as_truth(&self) -> Option<bool> {
        self.text.parse().ok()
    }

    pub fn as_int(&self) -> Option<i64> {
        self.text.parse().ok()
    }

    /// The text as an operand of something that binds like `outer`.
    pub fn within(&self, outer: Precedence) -> String {
        if self.binding < outer { format!("({})", self.text) } else { self.text.clone() }
    }

    pub fn negated(self) -> Self {
        if let Some(value) = self.as_truth() {
            return Self::truth(!value);
        }
        Self {
            text: format!("!{}", self.within(Precedence::Atom)),
            binding: Precedence::Prefix,
            ..self
        }
    }

    pub fn and(self, other: Self) -> Self {
        self.logical("&&", Precedence::And, true, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.logical("||", Precedence::Or, false, other)
    }

    fn logical(self, sign: &str, binding: Precedence, neutral: bool, other: Self) -> Self {
        match (self.as_truth(), other.as_truth()) {
            (Some(value), _) if value == neutral => other,
            (_, Some(value)) if value == neutral => self,
            (None, None) => {
                let text = format!("{} {sign} {}", self.within(binding), other.within(binding));
                Self { text, sort: ValueType::Bool, binding }
            }
            _ => Self::truth(!neutral),
        }
    }

    /// Both dialects take a number as a condition.
    pub fn into_condition(self) -> Result<Self, Reason> {
        match self.sort {
            ValueType::Bool => Ok(self),
            ValueType::Int | ValueType::Real => self.compare("!=", Self::atom("0", ValueType::Int)),
            _ => Err(format!("it uses `{}` as a condition", self.sort)),
        }
    }

    /// Both dialects take a condition as a number.
    pub fn into_number(self) -> Result<Self, Reason> {
        match (&self.sort, self.as_truth()) {
            (ValueType::Int | ValueType::Real, _) => Ok(self),
            (ValueType::Bool, Some(value)) => {
                Ok(Self::atom(u8::from(value).to_string(), ValueType::Int))
            }
            (ValueType::Bool, None) => {
                Ok(Self::atom(format!("(if {} {{ 1 }} else {{ 0 }})", self.text), ValueType::Int))
            }
            _ => Err(format!("it uses `{}` as a number", self.sort)),
        }
    }

    /// MATLAB has no other numbers than reals, and counts and indexes with them.
    pub fn into_whole(self) -> Result<Self, Reason> {
        let number = self.into_number()?;
        Ok(match number.sort {
            ValueType::Real => Self::atom(format!("round({})", number.text), ValueType::Int),
            _ => number,
        })
    }

    pub fn compare(self, sign: &str, other: Self) -> Result<Self, Reason> {
        let equality = matches!(sign, "==" | "!=");
        let comparable = match self.sort.join(&other.sort) {
            Ok(ValueType::Text) => true,
            Ok(ValueType::Bool | ValueType::List(_)) => equality,
            _ => false,
        };
        let (a, b) =
            if comparable { (self, other) } else { (self.into_number()?, other.into_number()?) };
        let order = match (a.as_int(), b.as_int()) {
            (Some(a), Some(b)) => Some(a.cmp(&b)),
            _ => (a == b).then_some(std::cmp::Ordering::Equal),
        };
        Ok(match order {
            Some(order) => Self::truth(satisfies(order, sign)),
            None => Self::comparison(format!(
                "{} {sign} {}",
                a.within(Precedence::Sum),
                b.within(Precedence::Sum)
            )),
        })
    }

    pub fn arithmetic(self, sign: &str, other: Self) -> Result<Self, Reason> {
        let (a, b) = (self.into_number()?, other.into_number()?);
        let (binding, right) = match sign {
            "+" | "-" => (Precedence::Sum, Precedence::Product),
            _ => (Precedence::Product, Precedence::Prefix),
        };
        let sort = if sign == "/" { ValueType::Real } else { a.sort.join(&b.sort)? };
        Ok(Self {
            text: format!("{} {sign} {}", a.within(binding), b.within(right)),
            sort,
            binding,
        })
    }
}

/// Whether two values in this order pass the comparison `sign`.
pub fn satisfies(order: std::cmp::Ordering, sign: &str) -> bool {
    match sign {
        "==" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        _ => order.is_ge(),
    }
}
