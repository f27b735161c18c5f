//! Time series of statistics. They are sampled at fixed times, so events pay nothing for them.

use indexmap::IndexMap;

use super::report::Series;
use crate::ir::StatElement;
use crate::runtime::Statistic;
use crate::sim::model::{PartId, PartTree};

pub struct Sampler {
    /// The intervals of a run whose length is known. Otherwise, whenever there are twice this many,
    /// neighbours are merged.
    intervals: usize,
    /// 0 until the first event after time 0 shows the scale of a run without an end.
    interval: f64,
    closed: usize,
    /// By the part's handle and the statistic.
    tracks: IndexMap<(u64, StatElement), Track>,
}

/// An amount, and for a tally the number of values that it is the sum of.
type Totals = [f64; 2];

/// The series of one statistic.
struct Track {
    is_tally: bool,
    /// The totals at the end of the last interval.
    seen: Totals,
    intervals: Vec<Totals>,
}

impl Sampler {
    pub fn new(
        parts: &PartTree,
        statistics: impl Iterator<Item = (PartId, StatElement, Statistic)>,
        intervals: usize,
        until: Option<f64>,
    ) -> Self {
        let track = |(part, stat, statistic)| {
            let is_tally = matches!(statistic, Statistic::Tally(_));
            (
                (parts.handle(part), stat),
                Track { is_tally, seen: [0.0; 2], intervals: Vec::with_capacity(intervals) },
            )
        };
        let interval =
            until.filter(|until| until.is_finite()).map_or(0.0, |until| until / intervals as f64);
        Self { intervals, interval, closed: 0, tracks: statistics.map(track).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.tracks.is_empty()
    }

    pub fn statistics(&self) -> impl Iterator<Item = (u64, StatElement)> {
        self.tracks.keys().copied()
    }

    /// When the present interval ends.
    pub fn next_sample(&self) -> f64 {
        (self.interval * (self.closed + 1) as f64).max(f64::MIN_POSITIVE)
    }

    /// Closes the intervals that end by `time`. No event lies between the last one and `time`.
    pub fn sample_until(&mut self, parts: &PartTree, time: f64) {
        if self.interval == 0.0 && time > 0.0 {
            // A power of two, so that replications are likely to end with the same intervals.
            self.interval = libm::exp2(libm::floor(libm::log2(time))).max(f64::MIN_POSITIVE);
        }
        while self.next_sample() <= time {
            let end = self.next_sample();
            for (key, track) in &mut self.tracks {
                let now = totals(parts, *key, end).unwrap_or(track.seen);
                track.intervals.push([now[0] - track.seen[0], now[1] - track.seen[1]]);
                track.seen = now;
            }
            self.closed += 1;
            if self.closed == 2 * self.intervals {
                self.merge_neighbours();
            }
        }
    }

    fn merge_neighbours(&mut self) {
        (self.interval, self.closed) = (2.0 * self.interval, self.closed / 2);
        for track in self.tracks.values_mut() {
            let pairs = track.intervals.chunks_exact(2);
            track.intervals =
                pairs.map(|pair| [pair[0][0] + pair[1][0], pair[0][1] + pair[1][1]]).collect();
        }
    }

    /// To be called before the statistics restart at `time`, which the series carry on through.
    pub fn allow_for_restart(&mut self, parts: &PartTree, time: f64) {
        for (key, track) in &mut self.tracks {
            let lost = totals(parts, *key, time).unwrap_or_default();
            track.seen = [track.seen[0] - lost[0], track.seen[1] - lost[1]];
        }
    }

    pub fn series(&self, handle: u64, stat: StatElement) -> Option<Series> {
        let track = self.tracks.get(&(handle, stat))?;
        let value =
            |[amount, count]: &Totals| amount / if track.is_tally { *count } else { self.interval };
        Some(Series {
            interval: self.interval,
            values: track.intervals.iter().map(value).collect(),
        })
    }
}

fn totals(parts: &PartTree, (handle, stat): (u64, StatElement), time: f64) -> Option<Totals> {
    let instance = parts.instance(parts.find(handle)?)?;
    Some(match instance.stat_element(stat)?.get() {
        Statistic::Tally(tally) => [tally.sum, tally.count as f64],
        Statistic::Level(level) => [level.held_until(time).area, 0.0],
        Statistic::Counter(count) => [count as f64, 0.0],
    })
}
