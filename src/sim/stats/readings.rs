//! The readings of statistics: means, extremes, rates and quantiles.

use super::report::{Distribution, StatReport, UTILIZATION};
use super::sampler::Sampler;
use crate::interpret::{decimal, unavailable};
use crate::ir::{Fault, Name, Outcome, Reading, ResourceStat, StatElement, StatOrigin, Value};
use crate::runtime::{Context, Level, Sketch, Sketches, Statistic, Tally};
use crate::sim::model::{PartId, PartTree, ROOT};

const REPORTED_QUANTILES: [f64; 4] = [0.5, 0.9, 0.95, 0.99];

/// A view of all statistics at the present time.
pub struct Readings<'a> {
    parts: &'a PartTree,
    sketches: &'a Sketches,
    now: f64,
    counted_from: f64,
}

impl<'a> Readings<'a> {
    pub(super) fn new(parts: &'a PartTree, context: &'a Context, counted_from: f64) -> Self {
        Self { parts, sketches: &context.sketches, now: context.now, counted_from }
    }

    pub fn reading(
        &self,
        part: PartId,
        stat: StatElement,
        reading: Reading,
        argument: Option<&Value>,
    ) -> Outcome<Value> {
        let instance = self.parts.instance(part).ok_or_else(unavailable)?;
        let statistic = instance.stat_element(stat).ok_or_else(unavailable)?.get();
        Ok(match (statistic, reading) {
            (Statistic::Tally(Tally { count, .. }) | Statistic::Counter(count), Reading::Count) => {
                Value::Int(count)
            }
            (_, Reading::Quantile) => {
                let probability = argument.and_then(Value::as_real).ok_or_else(unavailable)?;
                if !(0.0..=1.0).contains(&probability) {
                    return Err(Fault::new(format!(
                        "`quantile` needs a probability from 0 to 1, but was given {probability}"
                    )));
                }
                Value::Real(self.sketch(statistic).ok_or_else(unavailable)?.quantile(probability))
            }
            (_, Reading::ShareBelow) => {
                let limit = argument.and_then(Value::as_real).ok_or_else(unavailable)?;
                Value::Real(self.sketch(statistic).ok_or_else(unavailable)?.share_below(limit))
            }
            _ => Value::Real(self.number(statistic, reading)),
        })
    }

    fn sketch(&self, statistic: Statistic) -> Option<&Sketch> {
        let Statistic::Tally(tally) = statistic else { return None };
        Some(&self.sketches[tally.sketch?])
    }

    /// NaN where there is no value.
    fn number(&self, statistic: Statistic, reading: Reading) -> f64 {
        let duration = self.now - self.counted_from;
        let over_time = |total: f64| if duration > 0.0 { total / duration } else { f64::NAN };
        match statistic {
            _ if matches!(reading, Reading::Min | Reading::Max)
                && statistic.took_missing(self.now) =>
            {
                f64::NAN
            }
            Statistic::Tally(tally) => match reading {
                Reading::Count => tally.count as f64,
                Reading::Sum => tally.sum,
                Reading::Mean if tally.count > 0 => decimal::divide(tally.sum, tally.count as f64),
                Reading::Min if tally.count > 0 => tally.min,
                Reading::Max if tally.count > 0 => tally.max,
                Reading::Sd if tally.count > 1 => (tally.squares / (tally.count - 1) as f64).sqrt(),
                _ => f64::NAN,
            },
            Statistic::Level(level) => {
                let Level { last, area, min, max, .. } = level.held_until(self.now);
                match reading {
                    Reading::Mean => over_time(area),
                    // Before any time has passed, the present value is the only one.
                    Reading::Min if min <= max => min,
                    Reading::Max if min <= max => max,
                    _ => last,
                }
            }
            Statistic::Counter(count) if reading == Reading::Rate => over_time(count as f64),
            Statistic::Counter(count) => count as f64,
        }
    }

    /// Reports every statistic, with its series if `sampler` has one.
    pub fn reports(&self, sampler: Option<&Sampler>) -> Vec<StatReport> {
        let report = |(part, id, statistic): (PartId, StatElement, Statistic)| {
            let stat = &self.parts.model(part)[id.stat];
            let readings = stat.kind.readings().iter().filter(|it| !it.needs_distribution());
            let distribution = |sketch: &Sketch| Distribution {
                quantiles: REPORTED_QUANTILES
                    .map(|probability| (probability, sketch.quantile(probability)))
                    .into(),
                values: sketch.values(),
            };
            StatReport {
                path: self.parts.path(part),
                name: stat.label(id.index),
                kind: stat.kind,
                readings: readings
                    .map(|reading| (*reading, self.number(statistic, *reading)))
                    .collect(),
                series: sampler.and_then(|sampler| sampler.series(self.parts.handle(part), id)),
                distribution: self
                    .sketch(statistic)
                    .map(distribution)
                    .filter(|found| !found.values.is_empty()),
            }
        };
        let mut reports = Vec::new();
        for (part, id, statistic) in all_statistics(self.parts) {
            let report = report((part, id, statistic));
            reports.extend(self.utilization(part, id, &report));
            reports.push(report);
        }
        reports
    }

    /// That of a resource, if `used` is the report of its first statistic.
    fn utilization(&self, part: PartId, id: StatElement, used: &StatReport) -> Option<StatReport> {
        let StatOrigin::Resource(_) = self.parts.model(part)[id.stat].origin else { return None };
        let capacity = StatElement { stat: ResourceStat::Capacity.of(id.stat), ..id };
        let capacity = self.parts.instance(part)?.stat_element(capacity)?.get();
        let share = used.reading(Reading::Mean) / self.number(capacity, Reading::Mean);
        Some(StatReport {
            path: used.path.clone(),
            name: Name::from(&format!("{}{UTILIZATION}", used.name.strip_suffix(".used")?)),
            kind: used.kind,
            readings: vec![(Reading::Mean, share)],
            series: None,
            distribution: None,
        })
    }
}

/// Every statistic of every part, depth first.
pub fn all_statistics(parts: &PartTree) -> impl Iterator<Item = (PartId, StatElement, Statistic)> {
    parts.subtree(ROOT).filter_map(|part| parts.instance(part)).flat_map(|instance| {
        instance
            .statistics()
            .map(move |(id, statistic)| (PartId::of(instance), id, statistic.get()))
    })
}
