//! From the raw measures of a design to its objectives and conditions.

use serde::Serialize;

use super::{Failure, Interval, Plan, Samples};
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Comparison, Expr, ExprKind, Outcome, Value};
use crate::space::{Design, Pruned};

/// How the evaluation of a design ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It has a value for each objective, and meets the experiment's conditions.
    Ok,
    /// It breaks a condition on the results.
    Infeasible,
    /// A run failed, or an objective has no value.
    Failed,
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

/// What is known of a design after some replications.
#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    pub design: Design,
    pub status: Status,
    /// In the plan's order; empty if a run failed.
    pub measures: Vec<Interval>,
    /// From the measures' means, each with its own sign. Finite, or empty if the design failed.
    pub objectives: Vec<f64>,
    /// The objectives of each replication alone, NaN where it has none.
    pub by_replication: Vec<Vec<f64>>,
    /// For each condition on the results, how far it is from being broken: negative exactly when
    /// it is. Finite, or empty if the design failed.
    pub slack: Vec<f64>,
    pub failure: Option<Failure>,
    pub transitions: u64,
}

impl Evaluation {
    fn blank(design: &Design) -> Self {
        Self {
            design: design.clone(),
            status: Status::Ok,
            measures: Vec::new(),
            objectives: Vec::new(),
            by_replication: Vec::new(),
            slack: Vec::new(),
            failure: None,
            transitions: 0,
        }
    }

    /// Fails only if the design cannot be pruned.
    pub(super) fn new(plan: &Plan, design: &Design, samples: &Samples) -> Result<Self, Diagnostic> {
        let rows = samples.values.chunks_exact(plan.measures.len().max(1));
        let column = |measure| Interval::of(rows.clone().map(|row| row[measure]));
        let measured = Self {
            measures: (0..plan.measures.len()).map(column).collect(),
            transitions: samples.transitions,
            ..Self::blank(design)
        };
        if plan.objectives.is_empty() && plan.conditions.is_empty() {
            return Ok(measured);
        }
        let pruned = &plan.space.prune(design)?;
        let means: Vec<_> = measured.measures.iter().map(|measure| measure.mean).collect();
        let alone = |measures| Judge { plan, pruned, measures }.lenient();
        Ok(match plan.judge(pruned, &means) {
            Ok(Verdict { objectives, slack }) => Self {
                status: if slack.iter().any(|s| *s < 0.0) {
                    Status::Infeasible
                } else {
                    Status::Ok
                },
                objectives,
                by_replication: rows.map(alone).collect(),
                slack,
                ..measured
            },
            Err(diagnostic) => measured.with_failure(Failure::in_model(diagnostic, &plan.sources)),
        })
    }

    /// Each objective, with an interval as wide as its values in single replications give.
    pub fn objective_intervals(&self) -> Vec<Interval> {
        let interval = |(position, &mean): (usize, &f64)| {
            let alone = Interval::of(self.by_replication.iter().map(|row| row[position]));
            Interval {
                mean,
                ci95: alone.half_width().map(|half| [mean - half, mean + half]),
                ..alone
            }
        };
        self.objectives.iter().enumerate().map(interval).collect()
    }

    pub(super) fn failed(design: &Design, failure: Failure) -> Self {
        Self::blank(design).with_failure(failure)
    }

    fn with_failure(self, failure: Failure) -> Self {
        Self { status: Status::Failed, failure: Some(failure), ..self }
    }
}

/// The objectives and the slack of the conditions, as in an [`Evaluation`].
#[derive(Clone, Debug)]
pub struct Verdict {
    pub objectives: Vec<f64>,
    pub slack: Vec<f64>,
}

impl Plan {
    /// What the experiment makes of a design whose measures have these means.
    pub fn judge(&self, pruned: &Pruned, means: &[f64]) -> Result<Verdict, Diagnostic> {
        let judge = Judge { plan: self, pruned, measures: means };
        Ok(Verdict { objectives: judge.objectives()?, slack: judge.slacks()? })
    }
}

/// Evaluates the experiment's expressions for one design and one value of each measure.
struct Judge<'a> {
    plan: &'a Plan,
    pruned: &'a Pruned,
    measures: &'a [f64],
}

impl Judge<'_> {
    fn value(&self, expr: &Expr) -> Outcome<Value> {
        self.plan.evaluate(self.pruned, self.measures, expr)
    }

    /// NaN where there is no number.
    fn number(&self, expr: &Expr) -> f64 {
        self.value(expr).ok().and_then(|value| value.as_real()).unwrap_or(f64::NAN)
    }

    fn checked(&self, expr: &Expr) -> Result<Value, Diagnostic> {
        self.value(expr).map_err(|fault| super::fault_diagnostic(*fault, ""))
    }

    fn objectives(&self) -> Result<Vec<f64>, Diagnostic> {
        let finite = |expr| match self.checked(expr)?.as_real().unwrap_or(f64::NAN) {
            value if value.is_finite() => Ok(value),
            value => Err(self.without_value(expr, value)),
        };
        self.plan.objectives.iter().map(|goal| finite(&goal.value)).collect()
    }

    fn lenient(&self) -> Vec<f64> {
        self.plan.objectives.iter().map(|goal| self.number(&goal.value)).collect()
    }

    fn without_value(&self, objective: &Expr, value: f64) -> Diagnostic {
        let mut read = super::measures::read_by(objective).into_iter();
        let error = |message| Diagnostic::error("E0802", objective.span, message);
        match read.find(|&measure| self.measures[measure].is_nan()) {
            Some(measure) => error(format!(
                "the objective has no value, because the measure `{}` has none",
                self.plan.measures[measure].header.name
            ))
            .help("a tally that recorded nothing has no mean; the run may be too short"),
            None if value.is_nan() => error("the objective has no value".into()),
            None => error("the objective is infinite".into()),
        }
    }

    fn slacks(&self) -> Result<Vec<f64>, Diagnostic> {
        let slack = |condition| {
            let holds = self.checked(condition)? == Value::Bool(true);
            // The margin only says how far; whether the condition holds is the language's to say.
            let size = Some(self.margin(condition).abs()).filter(|size| size.is_finite());
            let size = size.unwrap_or(1.0);
            Ok(if holds { size } else { -size.max(f64::MIN_POSITIVE) })
        };
        self.plan.conditions.iter().map(|condition| slack(&condition.holds)).collect()
    }

    /// The distance of a comparison from its threshold, positive on the side where it holds.
    fn margin(&self, condition: &Expr) -> f64 {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let above = |a, b| self.number(a) - self.number(b);
        match &condition.kind {
            ExprKind::And(a, b) => self.margin(a).min(self.margin(b)),
            ExprKind::Or(a, b) => self.margin(a).max(self.margin(b)),
            ExprKind::Builtin(Builtin::Not, x) => -self.margin(&x[0]),
            ExprKind::Builtin(Builtin::Compare(Less | LessOrEqual), x) => above(&x[1], &x[0]),
            ExprKind::Builtin(Builtin::Compare(Greater | GreaterOrEqual), x) => above(&x[0], &x[1]),
            ExprKind::Builtin(Builtin::InRange { .. }, x) => {
                above(&x[0], &x[1]).min(above(&x[2], &x[0]))
            }
            _ if self.value(condition) == Ok(Value::Bool(true)) => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        }
    }
}
