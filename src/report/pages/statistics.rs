//! The statistics of a run's parts, as rows and charts.

use indexmap::IndexMap;
use minijinja::{Value, context};

use super::{Clock, markup};
use crate::experiment::Interval;
use crate::ir::{Name, Reading, StatKind};
use crate::report::chart::{Axis, Chart, Mark, extent, round_step};
use crate::report::number::{brief, estimate};
use crate::report::svg::at;
use crate::sim::{Distribution, Series, StatReport};

const CHART_HEIGHT: f64 = 130.0;

/// The most points of a level's course; more would only be noise at this size.
const MOST_POINTS: usize = 100;
const MOST_BINS: f64 = 30.0;

/// One statistic in all the replications that have it.
pub struct Pooled<'a> {
    pub first: &'a StatReport,
    all: Vec<&'a StatReport>,
}

/// By the paths of their parts.
pub fn pool<'a>(replications: &[&'a [StatReport]]) -> IndexMap<&'a str, Vec<Pooled<'a>>> {
    let mut statistics = IndexMap::<(&str, Name), Pooled>::new();
    for first in replications.iter().copied().flatten() {
        statistics
            .entry((&first.path, first.name))
            .or_insert(Pooled { first, all: Vec::new() })
            .all
            .push(first);
    }
    let mut parts = IndexMap::<_, Vec<_>>::new();
    statistics
        .into_iter()
        .for_each(|((path, _), pooled)| parts.entry(path).or_default().push(pooled));
    parts
}

impl Pooled<'_> {
    fn interval(&self, reading: Reading) -> Interval {
        Interval::of(self.all.iter().map(|one| one.reading(reading)))
    }

    pub fn mean(&self, reading: Reading) -> f64 {
        self.interval(reading).mean
    }

    pub fn row(&self, clock: &Clock) -> Value {
        let of = |reading| brief(self.mean(reading));
        let values = |reading| self.all.iter().map(move |one| one.reading(reading));
        let (least, most) = (extent(values(Reading::Min)).0, extent(values(Reading::Max)).1);
        let range = match least == most {
            true => format!("always {}", brief(least)),
            false => format!("from {} to {}", brief(least), brief(most)),
        };
        let (kind, main, detail) = match self.first.kind {
            StatKind::Counter => {
                let unit = if clock.has_units { clock.unit } else { "time unit" };
                (
                    "count",
                    Reading::Count,
                    format!("{} per {unit}", brief(self.mean(Reading::Rate) * clock.seconds)),
                )
            }
            StatKind::Level if self.first.utilized_resource().is_some() => {
                ("share of the capacity", Reading::Mean, String::new())
            }
            StatKind::Level => ("mean over time", Reading::Mean, range),
            StatKind::Tally if self.mean(Reading::Count) == 0.0 => {
                ("mean", Reading::Mean, "no values".to_owned())
            }
            StatKind::Tally => (
                "mean",
                Reading::Mean,
                format!(
                    "{range}; standard deviation {}; {} values",
                    of(Reading::Sd),
                    of(Reading::Count)
                ),
            ),
        };
        let value = estimate(&self.interval(main));
        context! { name => self.first.name.as_str(), kind, value, detail }
    }

    /// `None` where the first replication shows nothing that the row does not say.
    pub fn chart(&self, clock: &Clock, warmup: f64, end_time: f64) -> Option<Value> {
        let first = self.first;
        let chart = match first.kind {
            StatKind::Level => course(first, first.series.as_ref()?, clock, [warmup, end_time])?,
            StatKind::Tally => histogram(first.name, first.distribution.as_ref()?)?,
            StatKind::Counter => return None,
        };
        Some(markup(chart.html(CHART_HEIGHT)))
    }
}

fn course(
    level: &StatReport,
    series: &Series,
    clock: &Clock,
    [warmup, end_time]: [f64; 2],
) -> Option<Chart> {
    let (least, most) = extent(series.values.iter().copied());
    if most - least < 1e-12 || end_time <= 0.0 {
        return None;
    }
    let joined = series.values.len().div_ceil(MOST_POINTS);
    let (width, end) = (series.interval * joined as f64 / clock.seconds, end_time / clock.seconds);
    let point = |(step, values): (usize, &[f64])| {
        at(((step as f64 + 0.5) * width).min(end), values.iter().sum::<f64>() / values.len() as f64)
    };
    let points: Vec<_> = series.values.chunks(joined).enumerate().map(point).collect();
    let (start, mean) = ((warmup / clock.seconds).min(end), level.reading(Reading::Mean));
    let y = Axis::from_zero(
        format!("{}, averaged over {}", level.name, clock.words(width * clock.seconds)),
        points.iter().map(|point| point.y),
    );
    let mut marks = vec![
        ("trace thin", "", Mark::Line(points)),
        ("mean", "mean", Mark::Line(vec![at(start, mean), at(end, mean)])),
    ];
    if start > 0.0 {
        marks.insert(0, ("band", "warm-up", Mark::Bars(vec![(0.0, start, f64::INFINITY)])));
    }
    Some(Chart {
        x: Axis::between(format!("simulated time ({})", clock.unit), 0.0, end, 0.0),
        y,
        marks,
    })
}

fn histogram(name: Name, distribution: &Distribution) -> Option<Chart> {
    let values: Vec<_> =
        distribution.values.iter().filter(|(value, _)| value.is_finite()).collect();
    let (low, high) = extent(values.iter().map(|(value, _)| *value));
    if high - low <= 1e-9 * high.abs() || !(high - low).is_finite() {
        return None;
    }
    let is_whole = values.iter().all(|(value, _)| value.fract() == 0.0);
    let width = round_step((high - low) / MOST_BINS).max(f64::from(u8::from(is_whole)));
    // A whole number stands under the middle of its bar.
    let start = (low / width).floor() * width - if is_whole && width == 1.0 { 0.5 } else { 0.0 };
    let bin = |value: f64| ((value - start) / width) as usize;
    let mut shares = vec![0.0; bin(high) + 1];
    let total: u64 = values.iter().map(|(_, count)| count).sum();
    values
        .iter()
        .for_each(|(value, count)| shares[bin(*value)] += 100.0 * *count as f64 / total as f64);
    let edge = |bin: f64| start + bin * width;
    let bars = (0..)
        .zip(&shares)
        .map(|(bin, share)| (edge(f64::from(bin) + 0.06), edge(f64::from(bin) + 0.94), *share))
        .collect();
    let marks = [0.5, 0.95].iter().filter_map(|wanted| {
        let (_, value) = distribution.quantiles.iter().find(|(share, _)| share == wanted)?;
        Some(format!("{:.0}% are at most {}", wanted * 100.0, brief(*value)))
    });
    let title = std::iter::once(format!("{name} (as recorded)"))
        .chain(marks)
        .collect::<Vec<_>>()
        .join("; ");
    Some(Chart {
        x: Axis::between(title, start, edge(shares.len() as f64), f64::from(u8::from(is_whole))),
        y: Axis::from_zero(format!("{name}: share of the values (%)"), shares.iter().copied()),
        marks: vec![("bars", "", Mark::Bars(bars))],
    })
}
