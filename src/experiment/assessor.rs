//! Evaluations as a search asks for them.

use std::ops::Range;

use super::{Evaluation, Evaluator, Monitor, Observed, Plan, Stop};
use crate::space::Design;

/// Turns designs into evaluations.
pub struct Assessor<'a> {
    plan: &'a Plan,
    evaluator: Box<dyn Evaluator + 'a>,
    monitor: &'a Monitor,
}

/// A call of [`Assessor::assess`] that ended early.
#[derive(Debug)]
pub struct Stopped {
    /// The designs that were done by then, in the order in which they were asked for.
    pub finished: Vec<Evaluation>,
    pub reason: Stop,
}

impl<'a> Assessor<'a> {
    pub fn new(plan: &'a Plan, evaluator: Box<dyn Evaluator + 'a>, monitor: &'a Monitor) -> Self {
        Self { plan, evaluator, monitor }
    }

    /// Tells people how many designs the search means to evaluate.
    pub fn expect(&self, designs: u64) {
        self.monitor.progress().budget = Some(designs);
    }

    /// For work between two calls of `assess` that may take long.
    pub fn is_interrupted(&self) -> bool {
        self.monitor.is_interrupted()
    }

    /// Evaluates valid designs in parallel. Replications that start at 0 make the history of a
    /// search; later ones are fresh runs of its leaders.
    pub fn assess(
        &mut self,
        designs: &[Design],
        replications: Range<u64>,
    ) -> Result<Vec<Evaluation>, Stopped> {
        let mut evaluations = vec![None; designs.len()];
        let plan = self.plan;
        let mut finished = |position: usize, observed: Observed| {
            let design = &designs[position];
            evaluations[position] = Some(match observed {
                Ok(samples) => Evaluation::new(plan, design, &plan.space.prune(design)?, &samples),
                Err(failure) => Evaluation::failed(design, failure),
            });
            Ok(())
        };
        let wanted: Vec<_> = designs.iter().collect();
        let outcome = self.evaluator.evaluate(&wanted, replications, self.monitor, &mut finished);
        let finished = evaluations.into_iter().flatten().collect();
        match outcome {
            Ok(()) => Ok(finished),
            Err(reason) => Err(Stopped { finished, reason }),
        }
    }
}
