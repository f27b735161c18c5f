//! What is known without a simulation: how objectives and conditions follow from measures.
//!
//! In `minimize 40 * servers + 3 * wait` only `wait` is in doubt. It is much easier to learn on its
//! own than mixed with the cost, and a design that costs more than the best in all can be left out
//! whatever its `wait`.

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::experiment::{Plan, depends_on_run, read_by};
use crate::ir::{Expr, ExprKind, Query};
use crate::search::history::Score;
use crate::space::{Design, Pruned};

/// Each measure needs a model of its own; past this many the objectives are modelled instead.
const MOST_MEASURES: usize = 8;

pub struct Formula<'a> {
    plan: &'a Plan,
    /// The positions of the measures that have to be learnt.
    unknown: Vec<usize>,
    /// Whether other measures are worked out from them first.
    derives: bool,
}

/// All that a formula reads of one design.
pub struct DesignInputs {
    pruned: Pruned,
    measures: Vec<f64>,
}

impl DesignInputs {
    pub fn of(plan: &Plan, design: &Design) -> Result<Self, Diagnostic> {
        let pruned = plan.space.prune(design)?;
        let known = plan.needs_run().then(|| plan.measures_of_design(&pruned).ok()).flatten();
        let mut measures = known.unwrap_or_else(|| vec![f64::NAN; plan.measures.len()]);
        // Measures that nothing depends on are derived along with the rest, and need some number.
        for (value, measure) in measures.iter_mut().zip(&plan.measures) {
            if value.is_nan() && !measure.is_list() {
                *value = 1.0;
            }
        }
        Ok(Self { pruned, measures })
    }

    /// A measure of the memory that it takes.
    pub fn parts(&self) -> usize {
        self.pruned.nodes().len()
    }
}

impl<'a> Formula<'a> {
    /// The formulas that may hold, the one that leaves the least to learn first.
    ///
    /// Where no measure needs a run, the measures stand in for a simulation, and the budget is
    /// there to count them: none is then taken as known.
    pub fn candidates(plan: &'a Plan) -> Vec<Self> {
        let goals = plan.objectives.iter().map(|goal| &goal.value);
        let judged: Vec<_> = goals.chain(plan.conditions.iter().map(|c| &c.holds)).collect();
        let needs_run = |&at: &usize| depends_on_run(&plan.measures[at]);
        let mut direct = read_by_any(&judged);
        direct.retain(|at| needs_run(at) || !plan.needs_run());

        let is_observed = |at: usize| plan.observed().any(|(observed, _)| observed == at);
        let mut sources = direct.clone();
        while plan.needs_run()
            && let Some(derived) = sources.iter().position(|&at| !is_observed(at))
        {
            let definition = Vec::from_iter(&plan.measures[sources.remove(derived)].value);
            sources.extend(read_by_any(&definition).into_iter().filter(needs_run));
            sources.sort_unstable();
            sources.dedup();
        }

        let is_measure = |expr: &&Expr| matches!(expr.kind, ExprKind::Query(Query::Measure(_), _));
        let adds_nothing = judged.iter().all(is_measure);
        let through_derived =
            (sources != direct).then_some(Self { plan, unknown: sources, derives: true });
        let direct = (!adds_nothing).then_some(Self { plan, unknown: direct, derives: false });
        let all = through_derived.into_iter().chain(direct);
        let all = all.filter(|it| !it.unknown.iter().any(|&at| plan.measures[at].is_list()));
        all.filter(|formula| (1..=MOST_MEASURES).contains(&formula.unknown.len())).collect()
    }

    /// The values that have to be learnt.
    pub fn unknowns(&self, score: &Score) -> Vec<f64> {
        self.unknown.iter().map(|&at| score.measures[at]).collect()
    }

    /// The score if they had these values.
    pub fn apply(&self, inputs: &DesignInputs, unknowns: &[f64]) -> Option<Score> {
        let mut measures = inputs.measures.clone();
        self.unknown.iter().zip(unknowns).for_each(|(&at, &value)| measures[at] = value);
        if self.derives {
            self.plan.derive_measures(&inputs.pruned, &mut measures).ok()?;
        }
        let verdict = self.plan.judge(&inputs.pruned, &measures).ok()?;
        Some(Score::new(self.plan, verdict, measures))
    }

    /// Whether the formula gives `score`. It does not where a measure has no value, or where the
    /// mean of a derived measure is not what the means of its sources give.
    pub fn explains(&self, inputs: &DesignInputs, score: &Score) -> bool {
        let close = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-3 * a.abs().max(1e-6))
        };
        let unknowns = self.unknowns(score);
        unknowns.iter().all(|value| value.is_finite())
            && (self.apply(inputs, &unknowns)).is_some_and(|got| {
                close(&score.costs, &got.costs) && close(&score.slack, &got.slack)
            })
    }
}

/// The positions of the measures that some of these expressions read, in rising order.
fn read_by_any(exprs: &[&Expr]) -> Vec<usize> {
    let read: BTreeSet<_> = exprs.iter().copied().flat_map(read_by).collect();
    read.into_iter().collect()
}
