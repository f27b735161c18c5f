//! The regularised incomplete gamma and beta functions. Each gives both tails, the smaller of them
//! without cancellation. They use `libm`, so every platform has the same bits.

use libm::{exp, lgamma, log, log1p};

/// The probabilities up to a value and above it.
pub type Tails = [f64; 2];

/// Above this shape the logarithms leave fewer than seven digits.
pub const LARGEST_SHAPE: f64 = 1e7;

/// Enough for [`LARGEST_SHAPE`]: the terms needed grow with its root.
const MOST_TERMS: u32 = 100_000;

pub fn gamma(shape: f64, x: f64) -> Tails {
    if x <= 0.0 {
        return [0.0, 1.0];
    }
    if x == f64::INFINITY {
        return [1.0, 0.0];
    }
    let factor = exp(shape * log(x) - x - lgamma(shape));
    if x < shape + 1.0 {
        let (mut term, mut sum) = (1.0 / shape, 1.0 / shape);
        for n in 1..MOST_TERMS {
            term *= x / (shape + f64::from(n));
            sum += term;
            if term < sum * f64::EPSILON {
                break;
            }
        }
        let lower = (factor * sum).min(1.0);
        return [lower, 1.0 - lower];
    }
    let upper = factor
        / continued_fraction(x + 1.0 - shape, |n| (n * (shape - n), x + 1.0 - shape + 2.0 * n));
    [1.0 - upper, upper]
}

pub fn beta(a: f64, b: f64, x: f64) -> Tails {
    if x <= 0.0 {
        return [0.0, 1.0];
    }
    if x >= 1.0 {
        return [1.0, 0.0];
    }
    let factor = exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x));
    let tail = |a: f64, b: f64, x: f64| {
        let term = |n: f64| {
            let m = libm::floor(n / 2.0);
            let above = if n == 2.0 * m { m * (b - m) } else { -(a + m) * (a + b + m) };
            (above * x / ((a + n - 1.0) * (a + n)), 1.0)
        };
        (factor / (a * continued_fraction(1.0, term))).min(1.0)
    };
    if x < (a + 1.0) / (a + b + 2.0) {
        let lower = tail(a, b, x);
        [lower, 1.0 - lower]
    } else {
        let upper = tail(b, a, 1.0 - x);
        [1.0 - upper, upper]
    }
}

/// `first + a1 / (b1 + a2 / (b2 + ...))` by Lentz's method, where `term(n)` gives `(an, bn)`.
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x.abs() < 1e-300 { 1e-300 } else { x };
    let (mut value, mut c, mut d) = (nonzero(first), nonzero(first), 0.0);
    for n in 1..MOST_TERMS {
        let (a, b) = term(f64::from(n));
        (c, d) = (nonzero(b + a / c), 1.0 / nonzero(b + a * d));
        value *= c * d;
        if (c * d - 1.0).abs() <= 2.0 * f64::EPSILON || value.is_nan() {
            break;
        }
    }
    value
}
