//! Replications on the built-in simulator.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::threads::{Replication, ReplicationError, Replicator};
use crate::diagnostic::{Diagnostic, number};
use crate::experiment::monitor::lock;
use crate::experiment::results::findings::{Findings, Growth, Incident, Sum, WARMUP_SAMPLE};
use crate::experiment::{Failure, Plan, Samples, Stop, fault_diagnostic};
use crate::ir::{Fault, Name};
use crate::sim::{
    Control, Deadlock, Engine, RunFailure, RunSettings, RunSummary, Simulation, Simulator,
    StatReport, Tracer,
};
use crate::space::{Design, Pruned};

pub struct Simulated<'a> {
    plan: &'a Plan,
    simulator: Simulator,
    /// The statistics by which the warm-up is judged.
    averages: Option<Arc<[Name]>>,
    recording: Option<&'a Recording<'a>>,
}

/// What is kept of the replications of one design, besides their measures.
#[derive(Clone, Copy, Default)]
pub struct Retention {
    /// The statistics of this many replications.
    pub kept: u64,
    /// Of so many of those, also their course over time.
    pub watched: u64,
    /// Whether watched tallies keep their distributions.
    pub distributions: bool,
}

pub struct Recording<'a> {
    retention: Retention,
    trace: Option<&'a Mutex<dyn Trace + Send + 'a>>,
    replications: Mutex<BTreeMap<u64, Recorded>>,
}

/// One replication.
pub struct Recorded {
    pub end_time: f64,
    /// The end of the time that its statistics cover.
    pub measured_until: f64,
    /// Empty for the first replication if none are retention.
    pub statistics: Vec<StatReport>,
}

impl<'a> Recording<'a> {
    /// A trace sees the replications in order only if they run on one thread.
    pub fn new(retention: Retention, trace: Option<&'a Mutex<dyn Trace + Send + 'a>>) -> Self {
        Self { retention, trace, replications: Mutex::default() }
    }

    /// In order.
    pub fn finish(&self) -> Vec<Recorded> {
        std::mem::take(&mut *lock(&self.replications)).into_values().collect()
    }
}

/// Follows several replications, one after the other.
pub trait Trace: Tracer {
    fn begin(&mut self, replication: u64, control: &Arc<Control>);
}

pub enum Prepared {
    /// No measure needs a run, so these are the measures of every replication.
    Known(Vec<f64>),
    Wired(Box<Wired>),
}

pub struct Wired {
    simulation: Simulation,
    /// Only a design's first deadlock is described, since that takes more runs.
    has_deadlocked: bool,
    traps: Vec<(String, String)>,
}

impl<'a> Simulated<'a> {
    /// With a recording, a design is simulated even if no measure needs it.
    pub fn new(plan: &'a Plan, engine: Engine, recording: Option<&'a Recording<'a>>) -> Self {
        Self {
            plan,
            simulator: Simulator::new(plan.program.clone(), engine, plan.limits),
            averages: plan.long_run_averages(),
            recording,
        }
    }

    fn replication_error(&self, failure: RunFailure, replication: Option<u64>) -> ReplicationError {
        if failure.interrupted {
            return ReplicationError::Stopped(Stop::Interrupted);
        }
        let mut diagnostic = run_diagnostic(failure);
        if let Some(replication) = replication.filter(|_| self.plan.settings.replications > 1) {
            diagnostic.message += &format!(" of replication {replication}");
        }
        Failure::in_model(diagnostic, &self.plan.sources).into()
    }

    fn simulate(&self, wired: &mut Wired, run: Replication) -> Result<Samples, Box<RunFailure>> {
        let (Replication { replication, ordinal, control }, simulation) =
            (run, &mut wired.simulation);
        let retention = self.recording.map(|recording| recording.retention).unwrap_or_default();
        let settings = RunSettings {
            watch: replication < retention.watched,
            distributions: replication < retention.watched && retention.distributions,
            averages: self.averages.clone().filter(|_| ordinal < WARMUP_SAMPLE),
            control: Some(control.clone()),
            ..self.plan.run_settings(replication)
        };
        let mut trace = self.recording.and_then(|recording| recording.trace).map(lock);
        trace.iter_mut().for_each(|trace| trace.begin(replication, control));
        let RunSummary { end_time, measured_until, transitions, .. } =
            simulation.run(&settings, trace.as_deref_mut().map(|t| t as &mut dyn Tracer))?;
        let mut values = vec![f64::NAN; self.plan.measures.len()];
        let fail = |fault: Box<Fault>| {
            let path = self.plan.program[self.plan.space.root().id].header.name.to_string();
            Box::new(RunFailure { fault: *fault, path, time: measured_until, interrupted: false })
        };
        self.plan.measure(
            &mut values,
            |_| true,
            |expr, known| simulation.measure(expr, known),
            fail,
        )?;
        if let Some(recording) = self.recording.filter(|_| replication < retention.kept.max(1)) {
            let statistics = if retention.kept > 0 { simulation.statistics() } else { Vec::new() };
            let recorded = Recorded { end_time, measured_until, statistics };
            lock(&recording.replications).insert(replication, recorded);
        }
        Ok(Samples { values, transitions, findings: Some(wired.findings(&settings, end_time)?) })
    }
}

impl Wired {
    /// Of the run that has just ended. Nothing more can be read of it afterwards.
    fn findings(&mut self, run: &RunSettings, end_time: f64) -> Result<Findings, Box<RunFailure>> {
        let found = self.simulation.inspect();
        let batch_means = run.averages.iter().map(|it| self.simulation.batch_means(it.is_empty()));
        let batch_means = batch_means.collect();
        let mut circle = None;
        if found.is_deadlocked && !std::mem::replace(&mut self.has_deadlocked, true) {
            circle = self.simulation.first_deadlock(run)?.map(describe);
        }
        let incident = |account| Incident { count: 1, replication: run.replication, account };
        let growth = |(queue, score, length)| {
            (queue, Growth { count: 1, score: Sum::of(score), length: Sum::of(length) })
        };
        Ok(Findings {
            is_noisy: found.is_noisy,
            deadlock: found.is_deadlocked.then(|| incident(circle.unwrap_or_default())),
            unfinished: found.unfinished.map(incident),
            growth: found.growing.into_iter().map(growth).collect(),
            missed: found.missed.into_iter().map(|(name, share)| (name, Sum::of(share))).collect(),
            traps: self.traps.clone(),
            early_end: Some(end_time).filter(|end| *end < run.warmup),
            ran_out: Some(end_time) != run.until,
            batch_means,
            warmup: None,
        })
    }
}

fn describe(Deadlock { circle, closed_at }: Deadlock) -> String {
    /// The most parts of a circle that are named.
    const NAMED: usize = 12;
    let mut names: Vec<_> = circle.iter().take(NAMED).cloned().collect();
    names.extend((circle.len() > NAMED).then(|| format!("{} more", circle.len() - NAMED)));
    let (time, first) = (number(closed_at), names.first().cloned().unwrap_or_default());
    format!(
        "deadlock at time {time}, as each of these waits for the next: {} → {first}",
        names.join(" → ")
    )
}

impl Replicator for Simulated<'_> {
    type Prepared = Prepared;

    fn prepare(&self, _: &Design, pruned: Pruned) -> Result<Prepared, ReplicationError> {
        if !self.plan.needs_run() && self.recording.is_none() {
            let measures = self.plan.measures_of_design(&pruned);
            return measures.map(Prepared::Known).map_err(|fault| self.plan.failure(*fault).into());
        }
        let wired = self.simulator.prepare(Arc::new(pruned));
        wired
            .map(|mut simulation| {
                let traps = simulation.traps().into_iter();
                let traps = traps.map(|trap| (trap.path, trap.reason.to_string())).collect();
                Prepared::Wired(Box::new(Wired { simulation, has_deadlocked: false, traps }))
            })
            .map_err(|failure| self.replication_error(*failure, None))
    }

    fn replicate(
        &self,
        prepared: &mut Prepared,
        run: Replication,
    ) -> Result<Samples, ReplicationError> {
        match prepared {
            Prepared::Known(values) => Ok(Samples { values: values.clone(), ..Samples::default() }),
            Prepared::Wired(wired) => (self.simulate(wired, run))
                .map_err(|failure| self.replication_error(*failure, Some(run.replication))),
        }
    }
}

/// Names the source line, the part and the simulated time.
pub fn run_diagnostic(failure: RunFailure) -> Diagnostic {
    let RunFailure { fault, path, time, .. } = failure;
    fault_diagnostic(fault, &format!(", in `{path}` at time {time}"))
}
