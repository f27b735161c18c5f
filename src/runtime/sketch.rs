//! A quantile sketch: the distribution of a tally, in bounded memory. It keeps the first values
//! exactly, and then a histogram with log-linear buckets.

use std::num::NonZeroUsize;
use std::ops::Index;

use rustc_hash::FxHashMap;

/// Up to this many values are kept as they are, and their quantiles are exact.
const EXACT_VALUES: usize = 4096;
/// Later values share a bucket if they agree in sign, exponent and this many leading bits. A value
/// is then off by less than 2^-7 = 0.8%, and each factor of two takes at most 128 buckets.
const KEPT_BITS: u32 = 7;

#[derive(Clone, Debug, Default)]
pub struct Sketch {
    exact: Vec<f64>,
    buckets: FxHashMap<u32, Bucket>,
    /// Limits that are known beforehand, each with the number of values below it.
    below: Vec<(f64, u64)>,
}

/// It stands for its mean, so that a value that recurs comes back unchanged.
#[derive(Clone, Copy, Debug)]
struct Bucket {
    first: f64,
    excess: f64,
    count: u64,
    /// Its least and its greatest value, each with how often it came.
    low: (f64, u64),
    high: (f64, u64),
}

impl Bucket {
    fn new(first: f64) -> Self {
        Self { first, excess: 0.0, count: 0, low: (first, 0), high: (first, 0) }
    }

    fn add(&mut self, value: f64) {
        self.count += 1;
        if value != self.first {
            self.excess += value - self.first;
        }
        if value <= self.low.0 {
            self.low = (value, if value < self.low.0 { 1 } else { self.low.1 + 1 });
        }
        if value >= self.high.0 {
            self.high = (value, if value > self.high.0 { 1 } else { self.high.1 + 1 });
        }
    }

    /// Takes the values between its ends as evenly spread.
    fn count_below(&self, limit: f64) -> u64 {
        let ((low, at_low), (high, at_high)) = (self.low, self.high);
        match () {
            () if limit <= low => 0,
            () if limit > high => self.count,
            () => {
                let between = (self.count - at_low - at_high) as f64;
                at_low + (between * ((limit - low) / (high - low))).round() as u64
            }
        }
    }
}

impl Sketch {
    /// An empty one that counts the values below each of `limits` exactly.
    pub fn counting_below(limits: &[f64]) -> Self {
        Self { below: limits.iter().map(|limit| (*limit, 0)).collect(), ..Self::default() }
    }

    pub fn add(&mut self, value: f64) {
        self.below.iter_mut().for_each(|(limit, count)| *count += u64::from(value < *limit));
        if self.buckets.is_empty() && self.exact.len() < EXACT_VALUES {
            return self.exact.push(value);
        }
        for value in std::mem::take(&mut self.exact).into_iter().chain([value]) {
            let key = (value.to_bits() >> (f64::MANTISSA_DIGITS - 1 - KEPT_BITS)) as u32;
            self.buckets.entry(key).or_insert(Bucket::new(value)).add(value);
        }
    }

    pub fn bytes(&self) -> u64 {
        let values = self.exact.capacity() * size_of::<f64>();
        (values + self.buckets.capacity() * size_of::<(u32, Bucket)>()) as u64
    }

    /// Ascending values with how often each came.
    pub fn values(&self) -> Vec<(f64, u64)> {
        let buckets = self.buckets.values();
        let means = buckets
            .map(|bucket| (bucket.first + bucket.excess / bucket.count as f64, bucket.count));
        let mut values: Vec<_> = self.exact.iter().map(|value| (*value, 1)).chain(means).collect();
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        values
    }

    /// The share of the values that are less than `limit`. NaN without values, or if one is NaN.
    pub fn share_below(&self, limit: f64) -> f64 {
        let (exact, buckets) = (|| self.exact.iter(), || self.buckets.values());
        if limit.is_nan() || exact().chain(buckets().map(|it| &it.first)).any(|it| it.is_nan()) {
            return f64::NAN;
        }
        let below = match self.below.iter().find(|(known, _)| *known == limit) {
            Some((_, count)) => *count,
            None => {
                exact().filter(|value| **value < limit).count() as u64
                    + buckets().map(|bucket| bucket.count_below(limit)).sum::<u64>()
            }
        };
        below as f64 / (self.exact.len() as u64 + buckets().map(|it| it.count).sum::<u64>()) as f64
    }

    /// Interpolates between the two nearest values, as spreadsheets do. NaN without values, or
    /// if one is NaN.
    pub fn quantile(&self, probability: f64) -> f64 {
        let values = self.values();
        if values.iter().any(|value| value.0.is_nan()) {
            return f64::NAN;
        }
        let ranked = |rank: f64| {
            let mut passed = 0;
            let reaches = |(_, count): &&(f64, u64)| {
                passed += count;
                passed as f64 > rank
            };
            values.iter().find(reaches).map_or(f64::NAN, |found| found.0)
        };
        let rank = probability * (values.iter().map(|value| value.1).sum::<u64>() as f64 - 1.0);
        let (low, high) = (ranked(rank.floor()), ranked(rank.ceil()));
        if low == high { low } else { low + (high - low) * (rank - rank.floor()) }
    }
}

/// The sketches of a run. They lie outside the instances because they own memory.
#[derive(Default)]
pub struct Sketches {
    all: Vec<Sketch>,
    unused: Vec<NonZeroUsize>,
    bytes: u64,
}

impl Sketches {
    pub fn insert(&mut self, sketch: Sketch) -> NonZeroUsize {
        let id = self.unused.pop().unwrap_or_else(|| {
            self.all.push(Sketch::default());
            NonZeroUsize::MIN.saturating_add(self.all.len() - 1)
        });
        self.change(id, |unused| *unused = sketch);
        id
    }

    /// The memory of the values in all of them.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    fn change(&mut self, id: NonZeroUsize, change: impl FnOnce(&mut Sketch)) {
        let sketch = &mut self.all[id.get() - 1];
        self.bytes -= sketch.bytes();
        change(sketch);
        self.bytes += sketch.bytes();
    }

    /// Out of line, so that tallies without a sketch pay nothing for it.
    #[inline(never)]
    pub fn add(&mut self, id: NonZeroUsize, value: f64) {
        self.change(id, |sketch| sketch.add(value));
    }

    pub fn clear(&mut self, id: NonZeroUsize) {
        self.change(id, |sketch| {
            let below = sketch.below.iter().map(|(limit, _)| (*limit, 0)).collect();
            *sketch = Sketch { below, ..Sketch::default() };
        });
    }

    pub fn remove(&mut self, id: NonZeroUsize) {
        self.clear(id);
        self.unused.push(id);
    }
}

impl Index<NonZeroUsize> for Sketches {
    type Output = Sketch;

    fn index(&self, id: NonZeroUsize) -> &Sketch {
        &self.all[id.get() - 1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sketch_of(values: impl IntoIterator<Item = f64>) -> Sketch {
        let mut sketch = Sketch::default();
        values.into_iter().for_each(|value| sketch.add(value));
        sketch
    }

    #[test]
    fn few_values_give_exact_quantiles() {
        let sketch = sketch_of([4.0, 1.0, 3.0, 2.0]);
        assert_eq!([0.0, 0.5, 1.0].map(|p| sketch.quantile(p)), [1.0, 2.5, 4.0]);
        assert!(Sketch::default().quantile(0.5).is_nan());
    }

    #[test]
    fn many_values_stay_within_the_stated_error_in_few_buckets() {
        let sketch = sketch_of((0..=200_000).map(|at| f64::from(at - 50_000)));
        for p in [0.001, 0.1, 0.26, 0.5, 0.9, 0.999] {
            let truth = p * 200_000.0 - 50_000.0;
            assert!((sketch.quantile(p) / truth - 1.0).abs() < 0.008, "{p}");
        }
        assert!(sketch.exact.is_empty() && sketch.buckets.len() < 3000);
    }

    #[test]
    fn a_share_is_exact_at_round_limits_and_close_elsewhere() {
        let values = || (0..100_000).map(|at| f64::from(at % 50_000) / 1000.0).chain([0.0; 20_000]);
        let truth = |limit| values().filter(|value| *value < limit).count() as f64 / 120_000.0;
        let sketch = sketch_of(values());
        for limit in [-1.0, 0.0, 1e-9, 20.0, 49.999, 60.0, f64::INFINITY] {
            assert_eq!(sketch.share_below(limit), truth(limit), "{limit}");
        }
        assert!((sketch.share_below(33.3333) - truth(33.3333)).abs() < 2e-5);
        assert!(Sketch::default().share_below(1.0).is_nan());
    }

    #[test]
    fn a_recurring_value_is_exact() {
        assert_eq!(sketch_of([0.1; 10_000]).quantile(0.3), 0.1);
    }
}
