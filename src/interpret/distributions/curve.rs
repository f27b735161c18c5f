//! Distribution functions, and from them the probability, the mean and the quantiles between two
//! limits.

use std::f64::consts::{PI, SQRT_2};

use libm::{erfc, exp, expm1, floor, log, log1p, pow, sqrt};

use super::pert_shapes;
use super::special::{self, LARGEST_SHAPE, Tails};
use crate::ir::DistKind;

/// Limits that hold less than this share of their tail have an even density between them, as far
/// as differences of the distribution function can tell.
const NARROW: f64 = 1e-6;

/// A distribution of more than one value.
#[derive(Clone, Copy)]
pub enum Curve {
    Normal {
        mean: f64,
        sd: f64,
    },
    /// By the mean and the standard deviation of the logarithm.
    Lognormal {
        mu: f64,
        sigma: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    Beta {
        a: f64,
        b: f64,
        min: f64,
        width: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Poisson {
        mean: f64,
    },
    Binomial {
        n: f64,
        p: f64,
    },
    /// The probability of `k` or more is `exp(-rate * k)`.
    Geometric {
        rate: f64,
    },
}

fn standard_normal(z: f64) -> Tails {
    [erfc(-z / SQRT_2) / 2.0, erfc(z / SQRT_2) / 2.0]
}

fn standard_exponential(x: f64) -> Tails {
    [-expm1(-x.max(0.0)), exp(-x.max(0.0))]
}

fn reversed([lower, upper]: Tails) -> Tails {
    [upper, lower]
}

/// The probability between two values, from the smaller tail.
fn between(from: Tails, to: Tails) -> f64 {
    if to[0] < from[1] { to[0] - from[0] } else { from[1] - to[1] }
}

impl Curve {
    /// A `uniform_int` is truncated by its ends, and needs none.
    pub fn of(kind: DistKind, [a, b, c]: [f64; 3]) -> Self {
        match kind {
            DistKind::Exponential => Self::Weibull { shape: 1.0, scale: a },
            DistKind::Uniform | DistKind::UniformInt => Self::Uniform { min: a, max: b },
            DistKind::Normal => Self::Normal { mean: a, sd: b },
            DistKind::Lognormal => {
                let variance = log1p((b / a) * (b / a));
                Self::Lognormal { mu: log(a) - variance / 2.0, sigma: sqrt(variance) }
            }
            DistKind::Triangular => Self::Triangular { min: a, mode: b, max: c },
            DistKind::Erlang => Self::Gamma { shape: a, scale: b / a },
            DistKind::Gamma => Self::Gamma { shape: a, scale: b },
            DistKind::Weibull => Self::Weibull { shape: a, scale: b },
            DistKind::Poisson => Self::Poisson { mean: a },
            DistKind::Bernoulli => Self::Binomial { n: 1.0, p: a },
            DistKind::Beta => Self::Beta { a, b, min: 0.0, width: 1.0 },
            DistKind::Pert => {
                let (left, right) = pert_shapes([a, b, c]);
                Self::Beta { a: left, b: right, min: a, width: c - a }
            }
            DistKind::Binomial => Self::Binomial { n: a, p: b },
            DistKind::Geometric => Self::Geometric { rate: -log1p(-a) },
        }
    }

    /// Whether its distribution function can be worked out well enough.
    pub fn is_tractable(self) -> bool {
        match self {
            Self::Gamma { shape, .. }
            | Self::Poisson { mean: shape }
            | Self::Binomial { n: shape, .. } => shape <= LARGEST_SHAPE,
            Self::Beta { a, b, .. } => a.max(b) <= LARGEST_SHAPE,
            Self::Weibull { shape, .. } => shape >= 0.01,
            _ => true,
        }
    }

    fn is_discrete(self) -> bool {
        matches!(self, Self::Poisson { .. } | Self::Binomial { .. } | Self::Geometric { .. })
    }

    fn tails(self, x: f64) -> Tails {
        match self {
            Self::Normal { mean, sd } => standard_normal((x - mean) / sd),
            Self::Lognormal { mu, sigma } => standard_normal((log(x.max(0.0)) - mu) / sigma),
            Self::Gamma { shape, scale } => special::gamma(shape, x / scale),
            Self::Weibull { shape, scale } => standard_exponential(pow(x.max(0.0) / scale, shape)),
            Self::Beta { a, b, min, width } => special::beta(a, b, (x - min) / width),
            Self::Triangular { min, .. } | Self::Uniform { min, .. } if x <= min => [0.0, 1.0],
            Self::Triangular { max, .. } | Self::Uniform { max, .. } if x >= max => [1.0, 0.0],
            Self::Uniform { min, max } => [(x - min) / (max - min), (max - x) / (max - min)],
            Self::Triangular { min, mode, max } => {
                let corner = |end: f64| (x - end) / (mode - end) * ((x - end).abs() / (max - min));
                if x <= mode {
                    [corner(min), 1.0 - corner(min)]
                } else {
                    [1.0 - corner(max), corner(max)]
                }
            }
            Self::Poisson { .. } | Self::Binomial { .. } | Self::Geometric { .. } if x < 0.0 => {
                [0.0, 1.0]
            }
            Self::Poisson { mean } if x > 10.0 * mean + 1_000.0 => [1.0, 0.0],
            Self::Poisson { mean } => reversed(special::gamma(floor(x) + 1.0, mean)),
            Self::Binomial { n, .. } if x >= n => [1.0, 0.0],
            Self::Binomial { n, p } => reversed(special::beta(floor(x) + 1.0, n - floor(x), p)),
            Self::Geometric { rate } => standard_exponential(rate * (floor(x) + 1.0)),
        }
    }

    /// The tails just below `min` and at `max`. The limits of a discrete curve are whole.
    fn ends(self, [min, max]: [f64; 2]) -> [Tails; 2] {
        [self.tails(min - f64::from(self.is_discrete())), self.tails(max)]
    }

    fn is_narrow(self, [from, to]: [Tails; 2]) -> bool {
        !self.is_discrete() && between(from, to) < NARROW * to[0].min(from[1])
    }

    pub fn mass(self, limits: [f64; 2]) -> f64 {
        let [from, to] = self.ends(limits);
        between(from, to)
    }

    /// The mean between limits that lie within the support. Most kinds find it from their
    /// size-biased distribution, whose density is theirs times `x / mean`.
    pub fn mean(self, limits @ [min, max]: [f64; 2]) -> f64 {
        let ends = self.ends(limits);
        let mass = between(ends[0], ends[1]);
        let biased = |curve: Self| curve.mass(limits) / mass;
        let one_less = |curve: Self| curve.mass([min - 1.0, max - 1.0]) / mass;
        let mean = match self {
            _ if self.is_narrow(ends) => min.midpoint(max),
            Self::Uniform { .. } => min.midpoint(max),
            Self::Normal { mean, sd } => {
                let [from, to] = limits.map(|x| exp(-pow((x - mean) / sd, 2.0) / 2.0));
                mean + sd * ((from - to) / mass) / sqrt(2.0 * PI)
            }
            Self::Lognormal { mu, sigma } => {
                exp(mu + sigma * sigma / 2.0)
                    * biased(Self::Lognormal { mu: mu + sigma * sigma, sigma })
            }
            Self::Gamma { shape, scale } => {
                shape * scale * biased(Self::Gamma { shape: shape + 1.0, scale })
            }
            Self::Weibull { shape, scale } => {
                let order = 1.0 + 1.0 / shape;
                let [from, to] = limits.map(|x| special::gamma(order, pow(x / scale, shape)));
                scale * libm::tgamma(order) * (between(from, to) / mass)
            }
            Self::Beta { a, b, min, width } => {
                min + width * a / (a + b) * biased(Self::Beta { a: a + 1.0, b, min, width })
            }
            Self::Triangular { min: left, mode, max: right } => {
                // The centroid of the trapezium on one side of the mode, times its probability.
                let side = |near: f64, far: f64, foot: f64| {
                    let share = self.mass([near.min(far), near.max(far)]) / mass;
                    let ratio = (near - foot) / (far - foot);
                    if share > 0.0 {
                        share * (near + (far - near) * (ratio + 2.0) / (3.0 * (ratio + 1.0)))
                    } else {
                        0.0
                    }
                };
                let peak = mode.clamp(min, max);
                side(min, peak, left) + side(max, peak, right)
            }
            Self::Poisson { mean } => mean * one_less(self),
            Self::Binomial { n, p } => n * p * one_less(Self::Binomial { n: n - 1.0, p }),
            Self::Geometric { rate } => {
                let count = max - min + 1.0;
                min + match rate * count {
                    ..1e-4 => (count - 1.0) / 2.0 - (rate * count * count - rate) / 12.0,
                    700.0.. => 1.0 / expm1(rate),
                    whole => 1.0 / expm1(rate) - count / expm1(whole),
                }
            }
        };
        mean.max(min).min(max)
    }

    /// The value below which `share` of the probability between the limits lies.
    pub fn quantile(self, limits @ [min, max]: [f64; 2], share: f64) -> f64 {
        let ends @ [from, to] = self.ends(limits);
        if self.is_narrow(ends) {
            return (min + share * (max - min)).min(max);
        }
        let wanted = share * between(from, to);
        // Bisection over the reals in their order, or over whole numbers, takes at most 64 rounds.
        let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
        let is_counted = self.is_discrete() && max < 1e15;
        let rank = |x: f64| if is_counted { x as i64 } else { flip(x.to_bits() as i64) };
        let value =
            |rank: i64| if is_counted { rank as f64 } else { f64::from_bits(flip(rank) as u64) };
        let (mut low, mut high) = (rank(min.max(f64::MIN)), rank(max.min(f64::MAX)));
        while low < high {
            let middle = (low & high) + ((low ^ high) >> 1);
            if between(from, self.tails(value(middle))) >= wanted {
                high = middle
            } else {
                low = middle + 1
            }
        }
        value(low)
    }
}
