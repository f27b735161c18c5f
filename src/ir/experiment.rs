//! Experiments and tests.

use super::{Condition, Expr, Header, ModelUse, Name, Type, Value, WarningKind};
use crate::source::Span;

/// An experiment. Its settings are constant expressions: times are `real`s, the others `int`s.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub header: Header,
    /// An argument with no default may be left out here, for `--set` to give.
    pub root: ModelUse,
    pub until: Option<Expr>,
    pub warmup: Option<Expr>,
    pub replications: Option<Expr>,
    pub seed: Option<Expr>,
    pub budget: Option<Expr>,
    pub pins: Vec<Setting>,
    /// The design that a search starts from.
    pub start: Vec<Setting>,
    /// In the order of declaration; none depends on itself.
    pub measures: Vec<Measure>,
    /// Objectives and conditions read the measures' means and the design, never a run.
    pub objectives: Vec<Objective>,
    pub conditions: Vec<Condition>,
    /// A `real` that reads the design and the bounds of its nets.
    pub estimate: Option<Expr>,
    pub search: Option<SearchChoice>,
    /// The kinds of warning that are meant.
    pub allowed: Vec<WarningKind>,
}

/// `name = value`, for a decision (by a tail of its full name, without back-quotes), an argument of
/// the root, or a setting of the search.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: String,
    pub value: SettingValue,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SettingValue {
    /// A bare word that is no constant: an alternative, a variant or an operator of the search.
    Word(Name),
    Constant(Expr),
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub header: Header,
    /// An `int`, `real` or `bool`, or a list of one; `None` where an outside simulator supplies it.
    pub value: Option<Expr>,
    /// Whether it reads a run, directly or through another measure.
    pub needs_run: bool,
}

impl Measure {
    pub fn is_list(&self) -> bool {
        self.value.as_ref().is_some_and(|value| matches!(value.ty, Type::List(_)))
    }
}

/// Where the items of a list lie in a row of measures; `None` if the list has no value.
///
/// A row starts with a number for each measure. That of a list is the column further on where its
/// length stands, followed by its items.
pub fn item_columns(row: &[f64], measure: usize) -> Option<std::ops::Range<usize>> {
    let number = |column: usize| row.get(column).filter(|it| **it >= 0.0).map(|it| *it as usize);
    let column = number(measure)?;
    let length = number(column)?;
    (length < row.len() - column).then(|| column + 1..column + 1 + length)
}

/// The answer to [`super::Query::MeasureItems`].
pub fn measure_items(row: &[f64], measure: u32) -> Value {
    let list = |columns: std::ops::Range<usize>| {
        Value::list(row[columns].iter().copied().map(Value::Real))
    };
    item_columns(row, measure as usize).map_or(Value::Real(f64::NAN), list)
}

#[derive(Clone, Debug)]
pub struct Objective {
    pub maximize: bool,
    /// A `real`.
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct SearchChoice {
    pub method: Header,
    pub settings: Vec<Setting>,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub header: Header,
    pub root: ModelUse,
    pub until: Option<Expr>,
    pub seed: Option<Expr>,
    pub pins: Vec<Setting>,
    pub sends: Vec<TimedMessage>,
    pub expected: Vec<TimedMessage>,
    /// `expect condition;`, read like a measure at the end of the run.
    pub conditions: Vec<Condition>,
}

/// `at time send port[index](message);` and its `expect` twin, from constant expressions.
#[derive(Clone, Debug)]
pub struct TimedMessage {
    pub time: Expr,
    pub port: Name,
    pub index: Option<Expr>,
    /// `None` for a signal, or where any message will do.
    pub message: Option<Expr>,
    pub span: Span,
}

/// A message on a port of the root, with its expressions evaluated.
#[derive(Clone, Debug, PartialEq)]
pub struct RootMessage {
    pub time: f64,
    pub port: Name,
    /// 0 where the port is no array.
    pub index: u32,
    pub message: Value,
}
