//! What a run is given, and what it gives back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::ir::{Fault, Name, RootMessage};

/// What carries out the behaviour of models. Both give the same results, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Machine code; on a processor that the compiler does not know, the interpreter.
    #[default]
    Native,
    /// The reference for the native engine.
    Interpreter,
}

#[derive(Clone, Debug, Default)]
pub struct RunSettings {
    /// Events at exactly this time do not run. Without it, the run ends when nothing is scheduled.
    pub until: Option<f64>,
    pub warmup: f64,
    pub seed: u64,
    pub replication: u64,
    /// Messages for the root's inputs. Those of one time arrive together, in this order.
    pub inputs: Vec<RootMessage>,
    /// Whether to keep what leaves the root's outputs.
    pub keep_outputs: bool,
    /// Whether to keep a time series of each statistic.
    pub watch: bool,
    /// The names of the statistics by which the warm-up will be judged; none stands for all.
    pub averages: Option<Arc<[Name]>>,
    /// Whether every tally keeps its distribution, not only those whose quantiles the program reads.
    pub distributions: bool,
    /// Ends the run, as `stop` would, soon after this many transitions.
    pub max_transitions: Option<u64>,
    pub control: Option<Arc<Control>>,
}

/// Lets another thread follow runs and stop them.
#[derive(Debug, Default)]
pub struct Control {
    interrupted: AtomicBool,
    time: AtomicU64,
    transitions: AtomicU64,
}

impl Control {
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// The clock of the run that reported last, and the transitions that it had made.
    pub fn progress(&self) -> (f64, u64) {
        (
            f64::from_bits(self.time.load(Ordering::Relaxed)),
            self.transitions.load(Ordering::Relaxed),
        )
    }

    pub(super) fn report(&self, time: f64, transitions: u64) {
        self.time.store(time.to_bits(), Ordering::Relaxed);
        self.transitions.store(transitions, Ordering::Relaxed);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct RunSummary {
    /// `until` if the run was cut there, else the time of the last event.
    pub end_time: f64,
    /// The end of the time that statistics cover: `until`, unless the model has called `stop`.
    pub measured_until: f64,
    pub transitions: u64,
    /// Whether `max_transitions` ended the run.
    pub exhausted: bool,
    pub outputs: Vec<RootMessage>,
}

/// A run that could not go on.
#[derive(Clone, Debug, PartialEq)]
pub struct RunFailure {
    pub fault: Fault,
    /// The part at fault; for the root, the name of its model.
    pub path: String,
    pub time: f64,
    /// Whether it was stopped through its [`Control`], by no fault of the model.
    pub interrupted: bool,
}

/// Receives everything that happens in a run, in order.
pub trait Tracer {
    fn event(&mut self, event: TraceEvent);
}

#[derive(Clone, Debug, PartialEq)]
pub struct TraceEvent {
    pub time: f64,
    /// Counts steps from 1; what happens in `init` belongs to step 0.
    pub step: u64,
    pub kind: TraceKind,
    /// The part that acts, receives, or is added, removed or replaced.
    pub path: String,
    /// The port of a message, the start of a coupling, the array that is resized, or a process.
    pub port: Option<String>,
    /// A message; the time of the next event after a transition; the end of a coupling; a new
    /// child's model; an array's new length; a process's arguments, line or resource.
    pub value: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum TraceKind {
    Init,
    Send,
    Receive,
    Internal,
    External,
    Confluent,
    Add,
    Remove,
    Replace,
    Connect,
    Disconnect,
    Resize,
    #[serde(untagged)]
    Process(crate::runtime::process::EventKind),
}
