//! The experiment's cheap approximation of its first objective.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::history::{Score, Trial};
use crate::diagnostic::Diagnostic;
use crate::experiment::{Plan, Verdict};
use crate::space::Design;

/// Estimates that are kept; past this many they are forgotten, and worked out again if needed.
const MOST_KEPT: usize = 200_000;

pub struct Estimator<'a> {
    plan: &'a Plan,
    known: RefCell<FxHashMap<Design, Option<f64>>>,
    calls: Cell<u64>,
}

impl<'a> Estimator<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, known: RefCell::default(), calls: Cell::new(0) }
    }

    /// How many estimates were worked out.
    pub fn calls(&self) -> u64 {
        self.calls.get()
    }

    /// The estimate as a cost; `None` where it has no finite value.
    pub fn cost(&self, design: &Design) -> Option<f64> {
        let mut known = self.known.borrow_mut();
        if known.len() >= MOST_KEPT {
            known.clear();
        }
        *known.entry(design.clone()).or_insert_with(|| {
            self.calls.set(self.calls.get() + 1);
            let estimate = self.plan.estimate(design).ok().filter(|value| value.is_finite())?;
            let verdict = Verdict { objectives: vec![estimate], slack: Vec::new() };
            Score::new(self.plan, verdict, Vec::new()).costs.pop()
        })
    }

    pub fn trial(&self, design: &Design) -> Trial {
        let score = self.cost(design).map(|cost| Score { costs: vec![cost], ..Score::default() });
        Trial { design: design.clone(), score }
    }

    /// The error for an estimate that has no value in any design, of which this is one.
    pub fn useless(&self, design: &Design) -> Diagnostic {
        self.plan.estimate(design).err().unwrap_or_else(|| {
            let estimate = self.plan.experiment.as_ref().and_then(|e| e.estimate.as_ref());
            let message = "the estimate has no finite value for any design that was tried";
            Diagnostic::error("E0856", estimate.map(|estimate| estimate.span), message)
                .help("mend it, or search without it: `search auto(estimates = 0);`")
        })
    }
}
