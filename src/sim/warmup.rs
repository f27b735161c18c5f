//! Whether a warm-up looks too short, by the MSER-5 rule (White, Cobb and Spratt, 2000).

use super::{Series, StatReport};
use crate::ir::{Name, StatKind};

const BATCH: usize = 5;
/// With fewer batches the rule is mostly noise.
const FEWEST_BATCHES: usize = 20;
/// The rule cuts something from almost any series. A warning also needs the start to lie this
/// many standard errors from the rest...
const STANDARD_ERRORS: f64 = 5.0;
/// ...and to move the mean by this share.
const BIAS: f64 = 0.01;

/// The statistic that settles last, and when.
#[derive(Clone, Debug, PartialEq)]
pub struct WarmupAdvice {
    pub path: String,
    pub name: Name,
    pub warmup: f64,
}

/// Looks at the levels and tallies of watched replications of one design, averaged over them.
pub fn suggested_warmup(replications: &[Vec<StatReport>], warmup: f64) -> Option<WarmupAdvice> {
    let first = replications.first()?.iter().enumerate();
    let advice =
        first.filter(|(_, stat)| stat.kind != StatKind::Counter).filter_map(|(at, stat)| {
            let interval = stat.series.as_ref()?.interval;
            let alike: Vec<&Series> = (replications.iter().filter_map(|stats| stats.get(at)))
                .filter(|other| other.path == stat.path && other.name == stat.name)
                .filter_map(|other| {
                    other.series.as_ref().filter(|series| series.interval == interval)
                })
                .collect();
            let settled = settling_time(&batches(&alike, warmup))?;
            Some(WarmupAdvice { path: stat.path.clone(), name: stat.name, warmup: settled })
        });
    advice.max_by(|a, b| a.warmup.total_cmp(&b.warmup))
}

/// The start and the mean of each batch after the warm-up that has values.
fn batches(all: &[&Series], warmup: f64) -> Vec<(f64, f64)> {
    let interval = all[0].interval;
    let length = all.iter().map(|series| series.values.len()).min().unwrap_or(0);
    let starts =
        ((warmup / interval).ceil() as usize..length.saturating_sub(BATCH - 1)).step_by(BATCH);
    let batch = |start: usize| {
        let values = all.iter().flat_map(|series| &series.values[start..start + BATCH]);
        let known: Vec<f64> = values.copied().filter(|value| value.is_finite()).collect();
        (!known.is_empty()).then(|| (start as f64 * interval, mean(&known)))
    };
    starts.filter_map(batch).collect()
}

fn settling_time(batches: &[(f64, f64)]) -> Option<f64> {
    if batches.len() < FEWEST_BATCHES {
        return None;
    }
    let values: Vec<f64> = batches.iter().map(|batch| batch.1).collect();
    let error = |cut: usize| variance(&values[cut..]) / (values.len() - cut) as f64;
    let cut = (0..=values.len() / 2).min_by(|a, b| error(*a).total_cmp(&error(*b)))?;
    let (start, rest) = values.split_at(cut);
    if start.is_empty() {
        return None;
    }
    let spread = (variance(rest) * (1.0 / start.len() as f64 + 1.0 / rest.len() as f64)).sqrt();
    let stands_out = (mean(start) - mean(rest)).abs() > STANDARD_ERRORS * spread;
    let matters = (mean(&values) - mean(rest)).abs() > BIAS * mean(rest).abs();
    (stands_out && matters).then_some(batches[cut].0)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre) * (value - centre)).sum::<f64>()
        / values.len() as f64
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::interpret::Stream;

    fn noisy(seed: u64, trend: impl Fn(f64) -> f64) -> Vec<Vec<StatReport>> {
        let mut stream = Stream::seed_from_u64(seed);
        let values = (0..500).map(|at| trend(f64::from(at)) + stream.random::<f64>()).collect();
        vec![vec![StatReport {
            path: "queue".into(),
            name: "length".into(),
            kind: StatKind::Level,
            readings: Vec::new(),
            series: Some(Series { interval: 1.0, values }),
            distribution: None,
        }]]
    }

    #[test]
    fn finds_the_end_of_a_ramp() {
        let stats = noisy(1, |time| time.min(100.0) / 10.0);
        let advice = suggested_warmup(&stats, 0.0).unwrap();
        assert!((90.0..=130.0).contains(&advice.warmup), "{advice:?}");
        assert_eq!(suggested_warmup(&stats, 120.0), None);
    }

    #[test]
    fn is_quiet_about_steady_noise() {
        assert!((0..50).all(|seed| suggested_warmup(&noisy(seed, |_| 1.0), 0.0).is_none()));
    }
}
