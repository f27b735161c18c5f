//! The collection of statistics over one run: their reset after the warm-up, and their time series.

use super::readings::{Readings, all_statistics};
use super::report::StatReport;
use super::sampler::Sampler;
use super::warmup::{BATCHES, BatchMeans};
use crate::ir::{StatElement, StatKind};
use crate::runtime::{Context, InstanceRef, Level, Sketches, Statistic, Tally};
use crate::sim::RunSettings;
use crate::sim::model::{PartId, PartTree};

/// The intervals of a series that the caller has asked for.
const INTERVALS: usize = 500;
/// The most statistics that are sampled for the caller, and for judging the warm-up.
const MOST_SAMPLED: usize = 1000;
/// The most statistics that measures read by which the warm-up is judged.
const MOST_JUDGED: usize = 32;

#[derive(Default)]
pub struct Collector {
    warmup: f64,
    /// Statistics count from this time.
    counted_from: f64,
    all_distributions: bool,
    /// The series that the caller has asked for, those of the queues, and those of the averages.
    requested: Option<Sampler>,
    queues: Option<Sampler>,
    averages: Option<Sampler>,
    /// The statistics whose averages the measures have read, by their parts' handles.
    averages_read: Vec<(u64, StatElement)>,
}

impl Collector {
    pub fn new(settings: &RunSettings) -> Self {
        Self {
            warmup: settings.warmup,
            all_distributions: settings.distributions,
            ..Self::default()
        }
    }

    pub fn counted_from(&self) -> f64 {
        self.counted_from
    }

    /// Whether every tally keeps its distribution.
    pub fn keeps_all_distributions(&self) -> bool {
        self.all_distributions
    }

    pub fn readings<'a>(&self, parts: &'a PartTree, context: &'a Context) -> Readings<'a> {
        Readings::new(parts, context, self.counted_from)
    }

    pub fn reports(&self, parts: &PartTree, context: &Context) -> Vec<StatReport> {
        self.readings(parts, context).reports(self.requested.as_ref())
    }

    pub fn queues(&self) -> Option<&Sampler> {
        self.queues.as_ref()
    }

    /// Starts the series of the statistics that are there at the start.
    pub fn begin_sampling(
        &mut self,
        parts: &PartTree,
        settings: &RunSettings,
        queues: Option<Sampler>,
    ) {
        self.requested = settings.watch.then(|| {
            Sampler::new(parts, all_statistics(parts).take(MOST_SAMPLED), INTERVALS, settings.until)
        });
        self.queues = queues;
        self.averages = settings.averages.as_deref().map(|names| {
            let wanted = all_statistics(parts).filter(|(part, id, _)| {
                let stat = &parts.model(*part)[id.stat];
                stat.kind != StatKind::Counter
                    && (names.is_empty() || names.contains(&stat.header.name))
            });
            Sampler::new(parts, wanted.take(MOST_SAMPLED), BATCHES, settings.until)
        });
    }

    fn samplers(&mut self) -> impl Iterator<Item = &mut Sampler> {
        self.requested.iter_mut().chain(&mut self.queues).chain(&mut self.averages)
    }

    /// The earlier of `before` and the next time at which [`Self::pass_time`] has something to do.
    pub fn next_stop(&mut self, before: f64) -> f64 {
        let warmup = Some(self.warmup).filter(|warmup| self.counted_from < *warmup);
        self.samplers().map(|sampler| sampler.next_sample()).chain(warmup).fold(before, f64::min)
    }

    /// Does what is due before the events at `time`.
    pub fn pass_time(&mut self, parts: &PartTree, sketches: &mut Sketches, time: f64) {
        if self.warmup <= time {
            self.end_warmup(parts, sketches, self.warmup);
        }
        self.samplers().for_each(|sampler| sampler.sample_until(parts, time));
    }

    /// Resets all statistics at `time`, unless the warm-up is over already.
    pub fn end_warmup(&mut self, parts: &PartTree, sketches: &mut Sketches, time: f64) {
        if self.counted_from < self.warmup {
            for sampler in self.samplers() {
                sampler.sample_until(parts, time);
                sampler.allow_for_restart(parts, time);
            }
            parts.instances().for_each(|instance| restart_statistics(instance, sketches, time));
            self.counted_from = self.warmup;
        }
    }

    /// Notes that a measure has read an average of this statistic.
    pub fn note_average(&mut self, parts: &PartTree, part: PartId, stat: StatElement) {
        let (key, read) = ((parts.handle(part), stat), &mut self.averages_read);
        if read.len() < MOST_JUDGED && !read.contains(&key) {
            read.push(key);
        }
    }

    /// Of the sampled statistics whose averages the measures have read, or of `all` of them.
    pub fn batch_means(&self, parts: &PartTree, all: bool) -> Vec<BatchMeans> {
        let Some(sampler) = &self.averages else { return Vec::new() };
        let wanted = if all { sampler.statistics().collect() } else { self.averages_read.clone() };
        let means = wanted.into_iter().filter_map(|(handle, stat)| {
            let (part, series) = (parts.find(handle)?, sampler.series(handle, stat)?);
            let (path, name) = (parts.path(part), parts.stat_label(part, stat));
            let statistic =
                if path.is_empty() { name.to_string() } else { format!("{path}.{name}") };
            Some(BatchMeans::new(statistic, &series))
        });
        means.collect()
    }
}

/// Makes the statistics of an instance count from `time`.
pub fn restart_statistics(instance: InstanceRef, sketches: &mut Sketches, time: f64) {
    for (_, statistic) in instance.statistics() {
        let fresh = match statistic.get() {
            Statistic::Tally(Tally { sketch, .. }) => {
                sketch.into_iter().for_each(|id| sketches.clear(id));
                Statistic::Tally(Tally::new(sketch))
            }
            Statistic::Level(level) => Statistic::Level(Level::new(level.last, time)),
            Statistic::Counter(_) => Statistic::Counter(0),
        };
        statistic.set(fresh);
    }
}
