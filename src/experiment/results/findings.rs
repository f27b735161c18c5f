//! What the built-in simulator has found wrong with the replications of a design.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::sim::{self, BatchMeans, WarmupAdvice};

/// The warm-up is judged from no more replications than this.
pub const WARMUP_SAMPLE: u64 = 20;

/// Part of the study's format. Those of consecutive replications add up to the same, however the
/// replications were shared among threads.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Findings {
    /// Whether a random number was drawn.
    pub is_noisy: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadlock: Option<Incident>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unfinished: Option<Incident>,
    /// By the queue's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub growth: BTreeMap<String, Growth>,
    /// For each source, the shares of its demand that never came.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub missed: BTreeMap<String, Sum>,
    /// The rules of wiring that are broken: each part's path, and the reason that it gives.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub traps: Vec<(String, String)>,
    /// The end of the first run that was over before its warm-up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub early_end: Option<f64>,
    /// Whether a run ended before `until`.
    pub ran_out: bool,
    /// Of the first replications, until [`Self::judge_warmup`] has replaced them by its advice.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub batch_means: Vec<Vec<BatchMeans>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warmup: Option<WarmupAdvice>,
}

/// Something that happened in one or more replications.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Incident {
    pub count: u64,
    /// The first of them, and what happened there.
    pub replication: u64,
    pub account: String,
}

/// Sums over the replications in which a queue grew.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Growth {
    pub count: u64,
    /// The evidence for [`sim::is_backlog`].
    pub score: Sum,
    /// Its length at the end.
    pub length: Sum,
}

/// A sum in millionths, so that the order of its terms does not matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sum(u64);

impl Sum {
    pub fn of(term: f64) -> Self {
        Self((term * 1e6).round() as u64)
    }

    pub fn value(self) -> f64 {
        self.0 as f64 / 1e6
    }

    fn add(&mut self, other: Self) {
        self.0 = self.0.saturating_add(other.0);
    }
}

impl Findings {
    pub fn append(&mut self, later: Self) {
        self.is_noisy |= later.is_noisy;
        self.ran_out |= later.ran_out;
        if self.traps.is_empty() {
            self.traps = later.traps;
        }
        self.early_end = self.early_end.or(later.early_end);
        for (first, later) in
            [(&mut self.deadlock, later.deadlock), (&mut self.unfinished, later.unfinished)]
        {
            match first {
                Some(first) => first.count += later.map_or(0, |later| later.count),
                None => *first = later,
            }
        }
        for (queue, later) in later.growth {
            let growth = self.growth.entry(queue).or_default();
            growth.count += later.count;
            growth.score.add(later.score);
            growth.length.add(later.length);
        }
        for (source, share) in later.missed {
            self.missed.entry(source).or_default().add(share);
        }
        self.batch_means.extend(later.batch_means);
        self.batch_means.truncate(WARMUP_SAMPLE as usize);
    }

    /// To be called once all replications are in.
    pub fn judge_warmup(&mut self, warmup: f64) {
        let batch_means = std::mem::take(&mut self.batch_means);
        // A batch of work that runs to its end has no steady state.
        if warmup > 0.0 || !self.ran_out {
            self.warmup = sim::suggested_warmup(&batch_means, warmup);
        }
    }
}
