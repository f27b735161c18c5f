//! The statistics of a design's parts, over the replications of a run.

use std::fmt;

use indexmap::IndexMap;

use super::table::Table;
use crate::experiment::{Interval, Recorded};
use crate::ir::{Reading, StatKind};
use crate::report::number::estimate;

/// Each statistic by its full name, with the mean of each of its readings.
pub struct Statistics(IndexMap<String, (StatKind, IndexMap<String, Interval>)>);

impl Statistics {
    pub fn new(replications: &[Recorded]) -> Self {
        let mut all = IndexMap::<_, (_, IndexMap<_, Vec<f64>>)>::new();
        for stat in replications.iter().flat_map(|replication| &replication.statistics) {
            let dot = if stat.path.is_empty() { "" } else { "." };
            let name = format!("{}{dot}{}", stat.path, stat.name);
            let (_, readings) = all.entry(name).or_insert_with(|| (stat.kind, IndexMap::new()));
            for &(reading, value) in &stat.readings {
                readings.entry(word(reading)).or_default().push(value);
            }
        }
        let mean = |(name, values): (_, Vec<f64>)| (name, Interval::of(values.into_iter()));
        let means = |(name, (kind, readings)): (_, (_, IndexMap<_, _>))| {
            (name, (kind, readings.into_iter().map(mean).collect()))
        };
        Self(all.into_iter().map(means).collect())
    }

    pub fn iter(
        &self,
    ) -> impl Iterator<Item = (&String, impl Iterator<Item = (&String, &Interval)>)> {
        self.0.iter().map(|(name, (_, readings))| (name, readings.iter()))
    }
}

fn word(reading: Reading) -> String {
    format!("{reading:?}").to_lowercase()
}

/// A table for each kind. Only the reading that matters most shows its interval.
impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return writeln!(
                f,
                "Nothing was measured: give a part a `stat`, or an experiment a `measure`."
            );
        }
        let kinds: [(_, &[&str]); 3] = [
            (StatKind::Tally, &["tally", "mean", "sd", "min", "max", "count"]),
            (StatKind::Level, &["level", "mean", "min", "max", "last"]),
            (StatKind::Counter, &["counter", "rate", "count"]),
        ];
        let table = |(kind, header): (StatKind, &[&str])| {
            let mut table = Table::new(header);
            for (name, (_, readings)) in self.0.iter().filter(|(_, (known, _))| *known == kind) {
                let figure = |reading: &&str| match readings.get(*reading) {
                    Some(interval) if *reading == header[1] => estimate(interval),
                    Some(interval) => estimate(&Interval { ci95: None, ..*interval }),
                    None => String::new(),
                };
                table.row(std::iter::once(name.clone()).chain(header[1..].iter().map(figure)));
            }
            table.to_string()
        };
        f.write_str(&super::summary::paragraphs(kinds.map(table)))
    }
}
