//! The designs of one root.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigUint;
use rand::Rng;

use super::{Choice, Decision, Design, NodeId, Pruned};
use crate::diagnostic::Diagnostic;
use crate::interpret::unavailable;
use crate::ir::{Expr, Limits, ModelType, ModelUse, Name, Outcome, Program, Setting, Value};
use crate::source::Span;

/// A value for a decision or for an argument of the root.
#[derive(Clone, Debug)]
pub struct Pin;

impl Pin {
    /// Reads `NAME=VALUE`.
    pub fn from_flag(_text: &str) -> Result<Pin, Diagnostic> {
        Err(pending())
    }

    pub fn from_setting(_setting: &Setting) -> Pin {
        Pin
    }
}

/// One design, valid or not.
#[derive(Clone, Debug)]
pub struct Point {
    pub design: Design,
    pub valid: bool,
    /// The first reason why it is not valid.
    pub broken: Option<Broken>,
}

/// A condition that a design fails, or a decision that has no value left in it.
#[derive(Clone, Debug)]
pub struct Broken {
    pub span: Span,
    pub message: String,
}

/// `None` is infinite, or out of reach of bounded work.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub structures: Option<BigUint>,
    pub points: Option<BigUint>,
    pub valid: Option<BigUint>,
}

/// Gives a bound on a place or transition of a net: the upper one for `true`.
pub type Bounds<'a> = &'a dyn Fn(NodeId, Name, bool) -> Outcome<f64>;

/// The designs of one root, with some decisions pinned.
pub struct Space {
    program: Arc<Program>,
    limits: Limits,
    root: ModelUse,
}

fn pending() -> Diagnostic {
    Diagnostic::error("E0701", None, "pruning is not available")
}

impl Space {
    /// Later pins win.
    pub fn new(
        program: Arc<Program>,
        limits: Limits,
        root: &ModelUse,
        _pins: &[Pin],
    ) -> Result<Space, Diagnostic> {
        Ok(Space { program, limits, root: root.clone() })
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn root(&self) -> &ModelType {
        &self.root.model
    }

    /// The root's arguments as the experiment and the pins give them; `None` for a default.
    pub fn arguments(&self) -> &[Option<Value>] {
        &[]
    }

    /// Asks for each decision that is present and not pinned, with its domain as the earlier
    /// answers left it, which is never empty. An answer outside it makes the point invalid.
    pub fn walk(&self, _choose: &mut dyn FnMut(&Decision) -> Choice) -> Result<Point, Diagnostic> {
        Err(pending())
    }

    /// All that any design has, in the listed order, each with every value that it can take.
    pub fn decisions(&self) -> &[Decision] {
        &[]
    }

    pub fn counts(&self) -> Counts {
        Counts::default()
    }

    /// The full names and values that further pins stand for, such as those of `start`.
    pub fn resolve(&self, _pins: &[Pin]) -> Result<Vec<(Name, Choice)>, Diagnostic> {
        Err(pending())
    }

    /// Fails where the designs cannot be listed, as with a continuous `param`.
    pub fn for_each_valid(
        &self,
        _visit: &mut dyn FnMut(Design) -> ControlFlow<()>,
    ) -> Result<(), Diagnostic> {
        Err(pending())
    }

    /// The valid designs, unless there are more than `limit` or they cannot be listed.
    pub fn list(&self, _limit: usize) -> Option<Vec<Design>> {
        None
    }

    /// A valid design; each is as likely as the next wherever they can be counted.
    pub fn sample(&self, _rng: &mut (impl Rng + ?Sized)) -> Result<Design, Diagnostic> {
        Err(pending())
    }

    /// The design that the pins and the defaults leave.
    pub fn only_design(&self) -> Result<Design, Diagnostic> {
        Err(pending())
    }

    pub fn prune(&self, _design: &Design) -> Result<Pruned, Diagnostic> {
        Err(pending())
    }
}

/// The one entity of the file that no other uses.
pub fn default_root(_program: &Program) -> Result<ModelUse, Diagnostic> {
    Err(pending())
}

pub fn named_root(_program: &Program, _name: &str) -> Result<ModelUse, Diagnostic> {
    Err(pending())
}

/// Prunes a model without decisions, for `add` and `replace` during a run.
pub fn instantiate(
    _program: &Program,
    _limits: &Limits,
    _model: &ModelType,
    _arguments: Vec<Option<Value>>,
) -> Outcome<Pruned> {
    Err(unavailable())
}

/// The checks over the whole family.
pub fn audit(_program: &Arc<Program>, _limits: Limits) -> Vec<Diagnostic> {
    Vec::new()
}

/// Evaluates an objective, an estimate or a measure that needs no run.
pub fn evaluate_on(
    _program: &Program,
    _limits: &Limits,
    _pruned: &Pruned,
    _measures: &[f64],
    _bound: Option<Bounds>,
    _expr: &Expr,
) -> Outcome<Value> {
    Err(unavailable())
}
