//! What runs replications, and the interface that all of them share.

mod backend;
pub mod built_in;
mod chunks;
mod cluster;
mod outside;
mod subprocess;
mod threads;

pub use backend::Backend;
pub use cluster::{Cluster, serve};
pub use outside::OutsideCommand;
pub use threads::{Replication, ReplicationError, Replicator, STACK_BYTES, Threads, all_cores};

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::experiment::Monitor;
use crate::experiment::results::findings::Findings;
use crate::source::Sources;
use crate::space::Design;

/// Gives the raw measures of designs: on threads, through an outside simulator or on a cluster.
pub trait Evaluator {
    /// Runs the given replications of each design, and calls `finished` with a design's position
    /// as soon as it is done. An error from `finished` stops the work.
    fn evaluate(
        &mut self,
        designs: &[&Design],
        replications: Range<u64>,
        monitor: &Monitor,
        finished: Finished,
    ) -> Result<(), Stop>;
}

pub type Finished<'a> = &'a mut dyn FnMut(usize, Observed) -> Result<(), Stop>;

/// All the replications of a design, or the first of them that failed.
pub type Observed = Result<Samples, Failure>;

/// The measures of one or more replications.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Samples {
    /// The row of measures of the first replication, then that of the second, and so on.
    #[serde(with = "any_reals")]
    pub values: Vec<f64>,
    pub transitions: u64,
    /// `None` unless the built-in simulator ran them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub findings: Option<Findings>,
}

impl Samples {
    pub fn append(&mut self, mut later: Samples) {
        self.values.append(&mut later.values);
        self.transitions += later.transitions;
        if let Some(later) = later.findings {
            self.findings.get_or_insert_default().append(later);
        }
    }
}

/// JSON has no NaN and no infinity, so those are written as texts.
mod any_reals {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Real {
        Finite(f64),
        Other(String),
    }

    pub fn serialize<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
        let real =
            |&x: &f64| if x.is_finite() { Real::Finite(x) } else { Real::Other(x.to_string()) };
        serializer.collect_seq(values.iter().map(real))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
        let value = |real| match real {
            Real::Finite(value) => Ok(value),
            Real::Other(text) => text.parse().map_err(D::Error::custom),
        };
        Vec::deserialize(deserializer)?.into_iter().map(value).collect()
    }
}

/// Why a design has no result. A search goes on after it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    /// The cause and its place, as text that stands on its own.
    pub reason: String,
    #[serde(rename = "blame")]
    pub kind: FailureKind,
    /// The same with its span; lost in a study and on the way from a cluster.
    #[serde(skip)]
    diagnostic: Option<Box<Diagnostic>>,
}

/// The cause of a failure. Studies store these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FailureKind {
    /// A fault in the model.
    #[serde(rename = "model")]
    Model,
    /// An outside simulator answered with an error.
    #[serde(rename = "refusal")]
    Reported,
    /// An outside simulator died or broke the protocol.
    #[serde(rename = "breakdown")]
    Crash,
    /// An outside simulator did not answer in time.
    #[serde(rename = "silence")]
    Timeout,
}

impl Failure {
    pub fn in_model(diagnostic: Diagnostic, sources: &Sources) -> Self {
        let reason = match diagnostic.span {
            Some(span) => format!("{}: {}", sources.locate(span), diagnostic.message),
            None => diagnostic.message.clone(),
        };
        Self { reason, kind: FailureKind::Model, diagnostic: Some(Box::new(diagnostic)) }
    }

    pub fn new(kind: FailureKind, reason: String) -> Self {
        Self { reason, kind, diagnostic: None }
    }

    pub fn to_diagnostic(&self) -> Diagnostic {
        let code = if self.kind == FailureKind::Model { "E0801" } else { "E0820" };
        let plain = || Diagnostic::error(code, None, &self.reason);
        self.diagnostic.as_deref().cloned().unwrap_or_else(plain)
    }
}

/// Why work ended before it was done.
#[derive(Clone, Debug)]
pub enum Stop {
    /// It was cancelled.
    Interrupted,
    /// Going on is pointless or impossible.
    Error(Box<Diagnostic>),
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Error(Box::new(diagnostic))
    }
}
