//! The statistics of a finished run.

use crate::ir::{Name, Reading, StatKind};

/// Ends the name of a resource's utilization, which is reported as a level with only a mean.
pub(super) const UTILIZATION: &str = ".utilization";

#[derive(Clone, Debug, PartialEq)]
pub struct StatReport {
    /// The part's path; empty for the root.
    pub path: String,
    pub name: Name,
    pub kind: StatKind,
    /// Every reading of its kind but quantiles; NaN where there is no value.
    pub readings: Vec<(Reading, f64)>,
    /// Only for a run that keeps time series, and for its first statistics where there are
    /// thousands.
    pub series: Option<Series>,
    /// Only for a tally that kept its distribution and has values.
    pub distribution: Option<Distribution>,
}

/// A statistic over equal intervals from time 0, the warm-up included.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub interval: f64,
    /// A level's mean, a counter's rate, or the mean of a tally's new values (NaN for none).
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    /// Pairs of a probability and its quantile: 0.5, 0.9, 0.95 and 0.99.
    pub quantiles: Vec<(f64, f64)>,
    /// Ascending values with how often each came. In a long run, values within 0.8% of each other
    /// stand as their mean.
    pub values: Vec<(f64, u64)>,
}

impl StatReport {
    /// The resource whose utilization this is.
    pub fn utilized_resource(&self) -> Option<&str> {
        self.name.strip_suffix(UTILIZATION)
    }

    /// NaN where this kind of statistic has no such reading.
    pub fn reading(&self, wanted: Reading) -> f64 {
        self.readings.iter().find(|(reading, _)| *reading == wanted).map_or(f64::NAN, |pair| pair.1)
    }
}
