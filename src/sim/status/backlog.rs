//! Whether a queue grows without end.
//!
//! At a load of exactly 1, the worst that is not overload, a queue's length is a reflected Brownian
//! motion. Its growth over a run, in standard deviations of that motion, is then distributed like
//! the size of a standard normal variable. Under overload this score rises with the root of the
//! run's length, and under any stable load it falls. The test compares the replications' mean score
//! with what a load of 1 would give.

use super::inspector::Inspector;
use crate::ir::Reading;
use crate::sim::model::{ModelSummary, PartId, PartTree};
use crate::sim::stats::{Collector, Readings, Sampler};

const INTERVALS: usize = 64;
const MOST_QUEUES: usize = 10_000;

/// Less growth than this many items is no backlog, however steady.
const LEAST_GROWTH: f64 = 5.0;
/// So that a few replications cannot outweigh the others.
const HIGHEST_SCORE: f64 = 4.0;

/// Whether the scores of a queue, added up over so many replications, show overload.
pub fn is_backlog(score: f64, replications: u64) -> bool {
    // The mean of a half-normal variable, and 2.4 of its standard deviations.
    let (mean, margin, replications) = (0.8, 1.45, replications as f64);
    score / replications > mean + margin / replications.sqrt()
}

/// Samples the queues that are there at the start.
pub fn sample_queues(
    parts: &PartTree,
    summaries: &[ModelSummary],
    until: Option<f64>,
) -> Option<Sampler> {
    if summaries.iter().all(|model| model.queues.is_empty()) {
        return None;
    }
    let queues = parts.instances().flat_map(|instance| {
        summaries[instance.layout().model.id.0 as usize]
            .queues
            .iter()
            .flat_map(move |level| instance.stat_elements(*level))
            .map(move |(element, level)| (PartId::of(instance), element, level.get()))
    });
    // A model that stops itself may never come near `until`, and a run with neither empties.
    let stops = summaries.iter().any(|model| model.stops);
    (stops || until.is_some())
        .then(|| Sampler::new(parts, queues.take(MOST_QUEUES), INTERVALS, until.filter(|_| !stops)))
        .filter(|sampler| !sampler.is_empty())
}

impl Inspector<'_> {
    /// The queues with a score above 0: their names, scores and present lengths.
    pub(super) fn growing_queues(
        &self,
        collector: &Collector,
        readings: &Readings,
    ) -> Vec<(String, f64, f64)> {
        let Some(sampler) = collector.queues() else { return Vec::new() };
        let statuses = self.statuses.0.iter();
        let queues = statuses.flat_map(|status| status.queues.iter().map(|it| (status.part, *it)));
        let growing = queues.filter_map(|(part, level)| {
            let score = score(&sampler.series(self.parts.handle(part), level)?.values)?;
            let length = readings.reading(part, level, Reading::Last, None).ok()?.as_real()?;
            let (path, name) = (self.parts.shown_path(part), self.parts.stat_label(part, level));
            Some((format!("{path}.{name}"), score, length))
        });
        growing.collect()
    }
}

/// `lengths` are a queue's means over equal intervals. `None` unless it grew all through the run:
/// a rush that passes, or a queue that empties every day, has no score.
fn score(lengths: &[f64]) -> Option<f64> {
    if lengths.len() < INTERVALS / 2 {
        return None;
    }
    let (first, last) = (lengths[0], lengths[lengths.len() - 1]);
    let (growth, later) = (last - first, &lengths[lengths.len() / 2..]);
    let (low, high) = later.iter().fold((last, last), |(low, high), x| (x.min(low), x.max(high)));
    let has_grown = growth >= LEAST_GROWTH.max(0.2 * last)
        && low - first >= 0.1 * growth
        && last - later[0] >= 0.1 * growth
        && high - last <= 0.5 * growth;
    // Means over intervals change with two thirds of the variance of the motion itself.
    let brownian = t_of_changes(lengths) / 1.5_f64.sqrt();
    // A daily pattern passes for noise there, but evens out over eighths of the run.
    let eighths = lengths.rchunks_exact(lengths.len() / 8).rev();
    let eighths: Vec<_> = eighths.map(|it| it.iter().sum::<f64>() / it.len() as f64).collect();
    let steady = if t_of_changes(&eighths) > 6.0 { HIGHEST_SCORE } else { 0.0 };
    has_grown.then(|| brownian.max(steady).min(HIGHEST_SCORE))
}

/// The mean change from one value to the next, in its standard errors.
fn t_of_changes(values: &[f64]) -> f64 {
    let changes = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let count = (values.len() - 1) as f64;
    let mean = changes().sum::<f64>() / count;
    let squares: f64 = changes().map(|change| (change - mean) * (change - mean)).sum();
    mean / (squares / (count - 1.0) / count).sqrt()
}
