//! The three kinds of statistic, as they lie in an instance.

use std::ptr::NonNull;

use super::{Sketches, Word};
use crate::interpret::decimal;
use crate::ir::StatKind;

/// A statistic over observations.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Tally {
    pub count: i64,
    pub sum: f64,
    /// The running mean and sum of squared deviations (Welford, 1962), which lose no digits to a
    /// large mean.
    pub running_mean: f64,
    pub squares: f64,
    pub min: f64,
    pub max: f64,
    /// The id in [`Sketches`] of its distribution, if it keeps one.
    pub sketch: Option<std::num::NonZeroUsize>,
    /// Whether every value so far was a decimal. After one that is not, the sum cannot be exact.
    pub is_decimal: bool,
}

impl Tally {
    pub fn new(sketch: Option<std::num::NonZeroUsize>) -> Self {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            count: 0,
            sum: 0.0,
            running_mean: 0.0,
            squares: 0.0,
            min,
            max,
            sketch,
            is_decimal: true,
        }
    }

    #[inline]
    pub fn record(&mut self, value: f64, sketches: &mut Sketches) {
        self.count += 1;
        if self.is_decimal {
            self.is_decimal = decimal::is_decimal(value);
            self.sum = decimal::add(self.sum, value);
        } else {
            self.sum += value;
        }
        let deviation = value - self.running_mean;
        self.running_mean += deviation / self.count as f64;
        self.squares += deviation * (value - self.running_mean);
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        if let Some(id) = self.sketch {
            sketches.add(id, value);
        }
    }
}

/// A time-weighted statistic. Generated code repeats the arithmetic of [`Level::set`], operation
/// for operation.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Level {
    pub last: f64,
    /// The time up to which `area`, `min` and `max` are complete.
    pub since: f64,
    pub area: f64,
    pub min: f64,
    pub max: f64,
}

impl Level {
    pub fn new(last: f64, now: f64) -> Self {
        Self { last, since: now, area: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY }
    }

    /// This level with its present value held until `now`.
    #[inline]
    pub fn held_until(self, now: f64) -> Self {
        let Self { last, since, area, min, max } = self;
        if now > since {
            let (min, max) =
                (if last < min { last } else { min }, if last > max { last } else { max });
            Self { last, since: now, area: area + last * (now - since), min, max }
        } else {
            self
        }
    }

    #[inline]
    pub fn set(&mut self, value: f64, now: f64) {
        *self = Self { last: value, ..self.held_until(now) };
    }
}

/// A copy of a statistic of any kind.
#[derive(Clone, Copy, Debug)]
pub enum Statistic {
    Tally(Tally),
    Level(Level),
    Counter(i64),
}

impl Statistic {
    /// Whether it has counted a NaN by `now`. Its `min` and `max` pass over those, but its total
    /// does not; only two opposite infinities leave the same trace there.
    pub fn took_missing(self, now: f64) -> bool {
        let (total, min, max) = match self {
            Self::Tally(tally) => (tally.sum, tally.min, tally.max),
            Self::Level(level) => {
                let Level { area, min, max, .. } = level.held_until(now);
                (area, min, max)
            }
            Self::Counter(_) => return false,
        };
        total.is_nan() && (min, max) != (f64::NEG_INFINITY, f64::INFINITY)
    }
}

/// An array of statistics, as it lies in an instance.
#[repr(C)]
pub struct StatArray {
    pub length: Word,
    /// Null while the length is 0.
    pub elements: *mut Word,
}

/// A statistic of a living instance, or one element of an array of them.
#[derive(Clone, Copy)]
pub struct StatisticRef {
    address: NonNull<Word>,
    kind: StatKind,
}

impl StatisticRef {
    /// # Safety
    /// A statistic of this kind lies at `address`.
    #[inline]
    pub(super) unsafe fn new(address: NonNull<Word>, kind: StatKind) -> Self {
        Self { address, kind }
    }

    pub fn kind(self) -> StatKind {
        self.kind
    }

    #[inline]
    pub fn get(self) -> Statistic {
        // SAFETY: a statistic of this kind lies there.
        unsafe {
            match self.kind {
                StatKind::Tally => Statistic::Tally(self.address.cast().read()),
                StatKind::Level => Statistic::Level(self.address.cast().read()),
                StatKind::Counter => Statistic::Counter(self.address.cast().read()),
            }
        }
    }

    /// Does nothing with a statistic of another kind.
    #[inline]
    pub fn set(self, statistic: Statistic) {
        // SAFETY: as in `get`.
        unsafe {
            match (self.kind, statistic) {
                (StatKind::Tally, Statistic::Tally(tally)) => self.address.cast().write(tally),
                (StatKind::Level, Statistic::Level(level)) => self.address.cast().write(level),
                (StatKind::Counter, Statistic::Counter(count)) => self.address.cast().write(count),
                _ => {}
            }
        }
    }

    #[inline]
    pub fn record(self, value: f64, sketches: &mut Sketches) {
        if self.kind == StatKind::Tally {
            // SAFETY: as in `get`.
            unsafe { self.address.cast::<Tally>().as_mut() }.record(value, sketches);
        }
    }

    #[inline]
    pub fn set_level(self, value: f64, now: f64) {
        if self.kind == StatKind::Level {
            // SAFETY: as in `get`.
            unsafe { self.address.cast::<Level>().as_mut() }.set(value, now);
        }
    }

    /// Adds 1 to a counter.
    #[inline]
    pub fn increment(self) {
        if self.kind == StatKind::Counter {
            // SAFETY: as in `get`.
            *unsafe { self.address.cast::<i64>().as_mut() } += 1;
        }
    }
}

/// The bytes of one statistic; a whole number of words.
pub fn bytes_of(kind: StatKind) -> usize {
    match kind {
        StatKind::Tally => size_of::<Tally>(),
        StatKind::Level => size_of::<Level>(),
        StatKind::Counter => size_of::<i64>(),
    }
}
