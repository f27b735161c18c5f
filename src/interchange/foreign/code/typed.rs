//! Pieces of our source that know their type and where they need parentheses.

use super::Reason;

#[derive(Clone, Debug, PartialEq)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Text,
    List(Box<Sort>),
}

impl Sort {
    /// The type that holds the values of both.
    pub fn join(&self, other: &Sort) -> Result<Sort, Reason> {
        match (self, other) {
            _ if self == other => Ok(self.clone()),
            (Sort::Int, Sort::Real) | (Sort::Real, Sort::Int) => Ok(Sort::Real),
            (Sort::List(a), Sort::List(b)) => Ok(Sort::List(Box::new(a.join(b)?))),
            _ => Err(format!("it mixes `{self}` and `{other}`")),
        }
    }

    pub fn item(&self) -> Result<&Sort, Reason> {
        match self {
            Sort::List(item) => Ok(item),
            _ => Err(format!("it uses `{self}` as a list")),
        }
    }
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Sort::Bool => f.write_str("bool"),
            Sort::Int => f.write_str("int"),
            Sort::Real => f.write_str("real"),
            Sort::Text => f.write_str("text"),
            Sort::List(item) => write!(f, "list<{item}>"),
        }
    }
}

/// How tightly the outermost operator binds.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Binding {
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
    pub sort: Sort,
    pub binding: Binding,
}

impl Typed {
    pub fn atom(text: impl Into<String>, sort: Sort) -> Self {
        Self { text: text.into(), sort, binding: Binding::Atom }
    }

    pub fn truth(value: bool) -> Self {
        Self::atom(value.to_string(), Sort::Bool)
    }

    /// A condition whose outermost operator is a comparison, `in` or `is`.
    pub fn comparison(text: String) -> Self {
        Self { text, sort: Sort::Bool, binding: Binding::Comparison }
    }

    pub fn as_truth(&self) -> Option<bool> {
        self.text.parse().ok()
    }

    pub fn as_int(&self) -> Option<i64> {
        self.text.parse().ok()
    }

    /// The text as an operand of something that binds like `outer`.
    pub fn within(&self, outer: Binding) -> String {
        if self.binding < outer { format!("({})", self.text) } else { self.text.clone() }
    }

    pub fn negated(self) -> Self {
        if let Some(value) = self.as_truth() {
            return Self::truth(!value);
        }
        Self { text: format!("!{}", self.within(Binding::Atom)), binding: Binding::Prefix, ..self }
    }

    pub fn and(self, other: Self) -> Self {
        self.logical("&&", Binding::And, true, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.logical("||", Binding::Or, false, other)
    }

    fn logical(self, sign: &str, binding: Binding, neutral: bool, other: Self) -> Self {
        match (self.as_truth(), other.as_truth()) {
            (Some(value), _) if value == neutral => other,
            (_, Some(value)) if value == neutral => self,
            (None, None) => {
                let text = format!("{} {sign} {}", self.within(binding), other.within(binding));
                Self { text, sort: Sort::Bool, binding }
            }
            _ => Self::truth(!neutral),
        }
    }

    /// Both dialects take a number as a condition.
    pub fn into_condition(self) -> Result<Self, Reason> {
        match self.sort {
            Sort::Bool => Ok(self),
            Sort::Int | Sort::Real => self.compare("!=", Self::atom("0", Sort::Int)),
            _ => Err(format!("it uses `{}` as a condition", self.sort)),
        }
    }

    /// Both dialects take a condition as a number.
    pub fn into_number(self) -> Result<Self, Reason> {
        match (&self.sort, self.as_truth()) {
            (Sort::Int | Sort::Real, _) => Ok(self),
            (Sort::Bool, Some(value)) => Ok(Self::atom(u8::from(value).to_string(), Sort::Int)),
            (Sort::Bool, None) => {
                Ok(Self::atom(format!("(if {} {{ 1 }} else {{ 0 }})", self.text), Sort::Int))
            }
            _ => Err(format!("it uses `{}` as a number", self.sort)),
        }
    }

    /// MATLAB has no other numbers than reals, and counts and indexes with them.
    pub fn into_whole(self) -> Result<Self, Reason> {
        let number = self.into_number()?;
        Ok(match number.sort {
            Sort::Real => Self::atom(format!("round({})", number.text), Sort::Int),
            _ => number,
        })
    }

    pub fn compare(self, sign: &str, other: Self) -> Result<Self, Reason> {
        let equality = matches!(sign, "==" | "!=");
        let comparable = match self.sort.join(&other.sort) {
            Ok(Sort::Text) => true,
            Ok(Sort::Bool | Sort::List(_)) => equality,
            _ => false,
        };
        let (a, b) =
            if comparable { (self, other) } else { (self.into_number()?, other.into_number()?) };
        let order = match (a.as_int(), b.as_int()) {
            (Some(a), Some(b)) => Some(a.cmp(&b)),
            _ => (a == b).then_some(std::cmp::Ordering::Equal),
        };
        Ok(match order {
            Some(order) => Self::truth(match sign {
                "==" => order.is_eq(),
                "!=" => order.is_ne(),
                "<" => order.is_lt(),
                "<=" => order.is_le(),
                ">" => order.is_gt(),
                _ => order.is_ge(),
            }),
            None => Self::comparison(format!(
                "{} {sign} {}",
                a.within(Binding::Sum),
                b.within(Binding::Sum)
            )),
        })
    }

    pub fn arithmetic(self, sign: &str, other: Self) -> Result<Self, Reason> {
        let (a, b) = (self.into_number()?, other.into_number()?);
        let (binding, right) = match sign {
            "+" | "-" => (Binding::Sum, Binding::Product),
            _ => (Binding::Product, Binding::Prefix),
        };
        let sort = if sign == "/" { Sort::Real } else { a.sort.join(&b.sort)? };
        Ok(Self {
            text: format!("{} {sign} {}", a.within(binding), b.within(right)),
            sort,
            binding,
        })
    }
}
