//! The statistics of a design's parts, over the replications of a run.

use indexmap::IndexMap;

use crate::experiment::{Interval, Recorded};
use crate::ir::{Reading, StatKind};

/// Each statistic by its full name, with the mean of each of its readings.
pub struct Statistics(pub IndexMap<String, (StatKind, IndexMap<&'static str, Interval>)>);

impl Statistics {
    pub fn new(replications: &[Recorded]) -> Self {
        let mut all = IndexMap::<_, (_, IndexMap<_, Vec<f64>>)>::new();
        for stat in replications.iter().flat_map(|replication| &replication.statistics) {
            let dot = if stat.path.is_empty() { "" } else { "." };
            let name = format!("{}{dot}{}", stat.path, stat.name);
            let (_, readings) = all.entry(name).or_insert_with(|| (stat.kind, IndexMap::new()));
            for &(reading, value) in &stat.readings {
                readings.entry(key(reading)).or_default().push(value);
            }
        }
        let mean = |(name, values): (_, Vec<f64>)| (name, Interval::of(values.into_iter()));
        let means = |(name, (kind, readings)): (_, (_, IndexMap<_, _>))| {
            (name, (kind, readings.into_iter().map(mean).collect()))
        };
        Self(all.into_iter().map(means).collect())
    }
}

/// The name of a reading in JSON and in the Rust API.
fn key(reading: Reading) -> &'static str {
    match reading {
        Reading::Count => "count",
        Reading::Sum => "sum",
        Reading::Mean => "mean",
        Reading::Min => "min",
        Reading::Max => "max",
        Reading::Sd => "sd",
        Reading::Quantile => "quantile",
        Reading::ShareBelow => "share_below",
        Reading::Last => "last",
        Reading::Rate => "rate",
    }
}
