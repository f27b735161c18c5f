//! From the raw measures of a design to its objectives and conditions.

use serde::Serialize;

use super::objectives::Formulas;
use super::{Interval, Verdict, Warning, warnings};
use crate::diagnostic::Diagnostic;
use crate::experiment::{Failure, Plan, Rows, Samples};
use crate::ir::WarningKind;
use crate::space::Design;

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
    /// A row of means, which [`Plan::figures`] names; empty if a run failed.
    pub measures: Vec<Interval>,
    /// From the measures' means, each with its own sign. Finite, or empty if the design failed.
    pub objectives: Vec<f64>,
    /// The objectives of each replication alone, NaN where it has none.
    pub by_replication: Vec<Vec<f64>>,
    /// For each condition on the results, how far it is from being broken: negative exactly when
    /// it is. Finite, or empty if the design failed.
    pub slack: Vec<f64>,
    pub failure: Option<Failure>,
    /// By kind, without those that the experiment allows.
    pub warnings: Vec<Warning>,
    /// Whether the model drew random numbers; `None` where another simulator ran it.
    pub is_noisy: Option<bool>,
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
            warnings: Vec::new(),
            is_noisy: None,
            transitions: 0,
        }
    }

    /// From so many `replications`. Fails only if the design cannot be pruned.
    pub fn new(
        plan: &Plan,
        design: &Design,
        samples: &Samples,
        replications: u64,
    ) -> Result<Self, Diagnostic> {
        let rows = match plan.rows(&samples.values) {
            Ok(rows) => rows,
            Err(error) => return Ok(Self::failed(design, Failure::in_model(error, &plan.sources))),
        };
        let measures = rows.intervals();
        let of_runs =
            samples.findings.iter().flat_map(|it| warnings::of_runs(plan, it, replications));
        let missing = warnings::missing_values(&plan.figures(&measures), replications);
        let mut evaluation = Self {
            warnings: of_runs.chain(missing).collect(),
            is_noisy: samples.findings.as_ref().map(|findings| findings.is_noisy),
            measures,
            transitions: samples.transitions,
            ..Self::blank(design)
        };
        if !plan.objectives.is_empty() || !plan.conditions.is_empty() {
            evaluation = evaluation.judged(plan, &rows)?;
        }
        evaluation.warnings.retain(|warning| !plan.allows(warning.kind));
        evaluation.warnings.sort_by_key(|warning| warning.kind);
        Ok(evaluation)
    }

    fn judged(mut self, plan: &Plan, rows: &Rows) -> Result<Self, Diagnostic> {
        let pruned = &plan.space.prune(&self.design)?;
        let means: Vec<_> = self.measures.iter().map(|measure| measure.mean).collect();
        let Verdict { objectives, slack } = match plan.judge(pruned, &means) {
            Ok(verdict) => verdict,
            Err(error) => return Ok(self.with_failure(Failure::in_model(error, &plan.sources))),
        };
        let judge = |measures| Formulas { plan, pruned, measures };
        let met = plan.conditions.iter().zip(&slack).filter(|(_, slack)| **slack >= 0.0);
        let is_noisy = self.is_noisy == Some(true);
        self.warnings.extend(
            met.filter_map(|(met, _)| {
                judge(&means).near_limit(met, &self.measures, rows, is_noisy)
            }),
        );

        Ok(Self {
            status: if slack.iter().any(|s| *s < 0.0) { Status::Infeasible } else { Status::Ok },
            objectives,
            by_replication: rows.iter().map(|row| judge(row).objectives_or_nan()).collect(),
            slack,
            ..self
        })
    }

    pub fn warning(&self, kind: WarningKind) -> Option<&Warning> {
        self.warnings.iter().find(|warning| warning.kind == kind)
    }

    pub fn deadlocks(&self) -> bool {
        self.warning(WarningKind::Deadlock).is_some()
    }

    /// Whether it is feasible and does not deadlock, so that it ranks by its objectives alone.
    pub fn competes(&self) -> bool {
        self.status == Status::Ok && !self.deadlocks()
    }

    /// The warnings that are about the design, and not just about the precision of its figures.
    pub fn flaws(&self) -> impl Iterator<Item = &Warning> {
        self.warnings.iter().filter(|warning| warning.kind.is_flaw())
    }

    pub fn is_flawed(&self) -> bool {
        self.flaws().next().is_some()
    }

    /// The kinds of its warnings, such as `backlog, near_limit`.
    pub fn warning_kinds(&self) -> String {
        let mut kinds: Vec<_> = self.warnings.iter().map(|it| it.kind.to_string()).collect();
        kinds.dedup();
        kinds.join(", ")
    }

    /// Adds a warning from other replications of the design, and tells whether its kind was new.
    pub fn add_warning(&mut self, warning: &Warning) -> bool {
        let is_new = self.warning(warning.kind).is_none();
        if is_new {
            self.warnings.push(warning.clone());
            self.warnings.sort_by_key(|warning| warning.kind);
        }
        is_new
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

    pub fn failed(design: &Design, failure: Failure) -> Self {
        Self::blank(design).with_failure(failure)
    }

    fn with_failure(self, failure: Failure) -> Self {
        Self { status: Status::Failed, failure: Some(failure), ..self }
    }
}
