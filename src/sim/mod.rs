//! The simulator: Parallel DEVS on a flattened model.
//!
//! | Folder | Its job |
//! |---|---|
//! | [`model`] | The tree of parts, their ports and their instances. |
//! | [`routing`] | Couplings, cached routes and bags. |
//! | [`kernel`] | The event queue, the step and the run. |
//! | [`dynamic`] | Changes of structure during a run. |
//! | [`engine`] | Classes, and the behaviour that is not generated code. |
//! | [`process`] | Processes as state machines, and their transitions. |
//! | [`net`] | The token game of Petri nets. |
//! | [`stats`] | Readings, time series and the warm-up. |
//! | [`status`] | Deadlock, starvation and overload. |

mod dynamic;
mod engine;
mod kernel;
mod model;
pub mod net;
mod process;
mod routing;
mod settings;
mod stats;
mod status;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub use kernel::{Deadlock, Trap};
pub use settings::*;
pub use stats::{BatchMeans, Distribution, Series, StatReport, WarmupAdvice, suggested_warmup};
pub use status::{Inspection, is_backlog};

use crate::ir::{Expr, Limits, Program, Value};
use crate::space::Pruned;
use engine::Classes;
use kernel::Kernel;

/// Runs the designs of one program, on any number of threads. It compiles each model once, when a
/// design first has it.
pub struct Simulator {
    classes: Arc<Classes>,
}

/// One design, ready to be run again and again on one thread.
///
/// A panic in its work, which is a bug in sesc, becomes a failure. The simulation is then poisoned:
/// it gives that failure for all further work, and has nothing to report.
pub struct Simulation {
    kernel: Box<Kernel>,
    poison: Option<Box<RunFailure>>,
}

impl Simulator {
    pub fn new(program: Arc<Program>, engine: Engine, limits: Limits) -> Self {
        Self { classes: Arc::new(Classes::new(program, engine, limits)) }
    }

    pub fn prepare(&self, design: Arc<Pruned>) -> Result<Simulation, Box<RunFailure>> {
        let kernel = Box::new(Kernel::new(Arc::clone(&self.classes), design));
        let mut simulation = Simulation { kernel, poison: None };
        simulation.guarded(|kernel| kernel.build().map_err(|fault| kernel.failure(*fault)))?;
        Ok(simulation)
    }
}

impl Simulation {
    /// One replication, from time 0. Nothing of an earlier one bears on it.
    pub fn run(
        &mut self,
        settings: &RunSettings,
        tracer: Option<&mut dyn Tracer>,
    ) -> Result<RunSummary, Box<RunFailure>> {
        self.guarded(|kernel| kernel.run(settings, tracer))
    }

    /// Evaluates `expr` at the end of the last run; `measures` are the values of those it reads.
    pub fn measure(&mut self, expr: &Expr, measures: &[f64]) -> Result<Value, Box<RunFailure>> {
        self.guarded(|kernel| {
            kernel.measure(expr, measures).map_err(|fault| kernel.failure(*fault))
        })
    }

    /// The rules of wiring that the design breaks. It needs no run.
    pub fn traps(&mut self) -> Vec<Trap> {
        self.guarded(|kernel| Ok(kernel.traps())).unwrap_or_default()
    }

    /// What went wrong in the last run, by the parts' own account.
    pub fn inspect(&self) -> Inspection {
        self.report(Kernel::inspect)
    }

    /// What the warm-up is judged by: the statistics that the measures have averaged, or `all`.
    pub fn batch_means(&self, all: bool) -> Vec<BatchMeans> {
        self.report(|kernel| kernel.collector.batch_means(&kernel.parts, all))
    }

    /// The first deadlock of a run that has one. It is found by running again, so whatever else is
    /// wanted of the last run must be read before.
    pub fn first_deadlock(
        &mut self,
        settings: &RunSettings,
    ) -> Result<Option<Deadlock>, Box<RunFailure>> {
        self.guarded(|kernel| kernel.first_deadlock(settings))
    }

    /// The statistics of every part that is there at the end of the last run, depth first.
    pub fn statistics(&self) -> Vec<StatReport> {
        self.report(|kernel| kernel.collector.reports(&kernel.parts, &kernel.context))
    }

    fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Kernel) -> Result<T, Box<RunFailure>>,
    ) -> Result<T, Box<RunFailure>> {
        if let Some(failure) = &self.poison {
            return Err(failure.clone());
        }
        catch_unwind(AssertUnwindSafe(|| work(&mut self.kernel))).unwrap_or_else(|payload| {
            Err(self.poison.insert(self.kernel.failure_of_panic(&*payload)).clone())
        })
    }

    fn report<T: Default>(&self, read: impl FnOnce(&Kernel) -> T) -> T {
        if self.poison.is_none() { read(&self.kernel) } else { T::default() }
    }
}

#[cfg(test)]
mod tests;
