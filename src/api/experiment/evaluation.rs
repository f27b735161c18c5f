//! The results of one design.

use crate::api::{Design, Error, Interval, Status, WarningKind};
use crate::experiment::{self, Plan};

/// A reason why the results of a design may mislead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// Its kind, which `allow` can name.
    pub kind: WarningKind,
    /// What happened, and where.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

/// The results of one design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The design.
    pub design: Design,
    /// Whether it is feasible.
    pub status: Status,
    /// Each measure with its name, in the experiment's order; empty if a run failed. A list has an
    /// entry for each item: `by_hour[0]` and so on.
    pub measures: Vec<(String, Interval)>,
    /// Each objective with its own sign; empty if the design failed.
    pub objectives: Vec<Interval>,
    /// Why the design failed.
    pub failure: Option<String>,
    /// Why the results may mislead, the gravest first.
    pub warnings: Vec<Warning>,
    /// The state transitions of all its replications.
    pub transitions: u64,
}

impl Evaluation {
    pub(super) fn new(plan: &Plan, evaluation: &experiment::Evaluation) -> Self {
        let figures = plan.figures(&evaluation.measures).into_iter();
        let warning = |it: &experiment::Warning| Warning {
            kind: it.kind,
            message: it.message().into(),
            remedy: it.remedy().into(),
        };
        Self {
            warnings: evaluation.warnings.iter().map(warning).collect(),
            design: Design(evaluation.design.clone()),
            status: evaluation.status,
            measures: figures.map(|(figure, mean)| (figure.name, mean)).collect(),
            objectives: evaluation.objective_intervals(),
            failure: evaluation.failure.as_ref().map(|failure| failure.reason.clone()),
            transitions: evaluation.transitions,
        }
    }

    /// The measure with this name.
    pub fn measure(&self, name: &str) -> Option<Interval> {
        self.measures.iter().find(|(known, _)| known == name).map(|(_, interval)| *interval)
    }
}

/// The warnings of a result as messages, each with its remedy as the help.
pub(super) fn warnings(plan: &Plan, evaluation: &experiment::Evaluation) -> Vec<Error> {
    Error::each(evaluation.warnings.iter().map(|it| it.diagnostic.clone()), &plan.sources)
}
