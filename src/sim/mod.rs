//! The simulation kernel.

pub mod net;
mod settings;
mod stat_report;
mod warmup;

use std::sync::Arc;

pub use settings::*;
pub use stat_report::*;
pub use warmup::*;

use crate::ir::{Expr, Fault, Limits, Program, Value};
use crate::space::Pruned;

pub struct Simulator;

pub struct Simulation(std::marker::PhantomData<*mut ()>);

fn failure() -> Box<RunFailure> {
    let fault = *Fault::new("simulation is not supported yet");
    Box::new(RunFailure { fault, path: String::new(), time: 0.0, interrupted: false })
}

impl Simulator {
    pub fn new(_program: Arc<Program>, _engine: Engine, _limits: Limits) -> Self {
        Self
    }

    pub fn prepare(&self, _pruned: Arc<Pruned>) -> Result<Simulation, Box<RunFailure>> {
        Err(failure())
    }
}

impl Simulation {
    pub fn run(
        &mut self,
        _settings: &RunSettings,
        _tracer: Option<&mut dyn Tracer>,
    ) -> Result<RunSummary, Box<RunFailure>> {
        Err(failure())
    }

    pub fn measure(&mut self, _expr: &Expr, _measures: &[f64]) -> Result<Value, Box<RunFailure>> {
        Err(failure())
    }

    pub fn statistics(&self) -> Vec<StatReport> {
        Vec::new()
    }
}
