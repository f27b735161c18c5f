//! Probability distributions: their parameters, means and draws.

mod curve;
mod derived;
mod special;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, Open01, Poisson, StandardNormal, Triangular};

pub(super) use derived::{transform, truncate};

use super::decimal::{add, divide, multiply, subtract};
use super::{Stream, faults};
use crate::ir::{Builtin, Dist, DistKind, Fault, Outcome, Value};

/// Up to here a `real` holds every whole number.
const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;

/// A distribution with these parameters, if they make sense.
#[inline]
pub fn standard(kind: DistKind, parameters: [f64; 3]) -> Outcome<Dist> {
    match unmet_need(kind, parameters) {
        None => Ok(Dist::Standard(kind, parameters)),
        Some(need) => Err(bad_parameters(kind, parameters, need)),
    }
}

#[inline]
fn unmet_need(kind: DistKind, [a, b, c]: [f64; 3]) -> Option<&'static str> {
    use DistKind as D;
    let (met, need) = match kind {
        _ if !(a.is_finite() && b.is_finite() && c.is_finite()) => (false, "finite numbers"),
        D::Exponential => (a >= 0.0, "a mean of 0 or more"),
        D::UniformInt if a.abs().max(b.abs()) > LARGEST_WHOLE => (false, "ends within 9e15 of 0"),
        D::Uniform | D::UniformInt => (a <= b, "min <= max"),
        D::Normal => (b >= 0.0, "an sd of 0 or more"),
        D::Lognormal => (a > 0.0 && b >= 0.0, "a mean above 0 and an sd of 0 or more"),
        D::Triangular | D::Pert => (a <= b && b <= c, "min <= mode <= max"),
        D::Erlang => (a >= 1.0 && b >= 0.0, "a k of 1 or more and a mean of 0 or more"),
        D::Gamma | D::Weibull => (a > 0.0 && b > 0.0, "a shape and a scale above 0"),
        D::Poisson => ((0.0..=LARGEST_WHOLE).contains(&a), "a mean from 0 to 9e15"),
        D::Bernoulli => ((0.0..=1.0).contains(&a), "a p from 0 to 1"),
        D::Beta => (a > 0.0 && b > 0.0, "an a and a b above 0"),
        D::Binomial => (
            (0.0..=LARGEST_WHOLE).contains(&a) && (0.0..=1.0).contains(&b),
            "an n from 0 to 9e15 and a p from 0 to 1",
        ),
        D::Geometric => (a > 0.0 && a <= 1.0, "a p above 0 and up to 1"),
    };
    (!met).then_some(need)
}

#[cold]
fn bad_parameters(kind: DistKind, parameters: [f64; 3], need: &str) -> Box<Fault> {
    let (name, names) = kind.signature();
    let given: Vec<_> = names.iter().zip(parameters).map(|(n, v)| format!("{n} = {v}")).collect();
    Fault::new(format!("`{name}` needs {need}, but was given {}", given.join(", ")))
}

/// `discrete(values, weights)`, or without weights `empirical(values)`.
pub(super) fn table(values: &VecDeque<Value>, weights: Option<&VecDeque<Value>>) -> Outcome<Dist> {
    if let Some(weights) = weights {
        check_weights("discrete", values.len(), weights)?;
    } else if values.is_empty() {
        return Err(Fault::new("`empirical` needs at least one value"));
    }
    if reals(values).any(f64::is_nan) {
        return Err(Fault::new("one of this distribution's values is not a number"));
    }
    let weights = weights.map(|weights| reals(weights).collect());
    Ok(Dist::Table { values: reals(values).collect(), weights })
}

pub(super) fn histogram(edges: &VecDeque<Value>, weights: &VecDeque<Value>) -> Outcome<Dist> {
    let edges: Vec<_> = reals(edges).collect();
    if edges.len() != weights.len() + 1 {
        let message = format!(
            "`histogram` needs one more edge than weights, but was given {} and {}",
            edges.len(),
            weights.len()
        );
        return Err(Fault::new(message).help("each weight belongs to the bin between two edges"));
    }
    check_weights("histogram", weights.len(), weights)?;
    if let Some(bad) =
        edges.windows(2).find(|bin| !(bin[0] < bin[1] && (bin[1] - bin[0]).is_finite()))
    {
        return Err(Fault::new(format!(
            "`histogram` needs finite edges that rise, but {} is followed by {}",
            bad[0], bad[1]
        )));
    }
    Ok(Dist::Histogram { edges, weights: reals(weights).collect() })
}

fn reals(list: &VecDeque<Value>) -> impl Iterator<Item = f64> + Clone {
    list.iter().filter_map(Value::as_real)
}

fn check_weights(name: &str, values: usize, weights: &VecDeque<Value>) -> Outcome<()> {
    let total: f64 = reals(weights).sum();
    let need = if values != weights.len() {
        format!("one weight for each value, but was given {} for {values}", weights.len())
    } else if let Some(bad) = reals(weights).find(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        format!("finite weights of 0 or more, but one is {bad}")
    } else if total == 0.0 {
        "at least one weight above 0".to_owned()
    } else if total.is_infinite() {
        "weights whose sum is finite".to_owned()
    } else {
        return Ok(());
    };
    Err(Fault::new(format!("`{name}` needs {need}")))
}

/// Applies a builtin that draws: `sample`, `pick` or `chance`.
pub fn draw(builtin: Builtin, operands: &[Value], stream: &mut Stream) -> Outcome<Value> {
    match (builtin, operands) {
        (Builtin::Sample, [Value::Dist(dist)]) => Ok(Value::Real(sample(dist, stream))),
        (Builtin::Pick, [Value::List(values), Value::List(weights)]) => {
            check_weights("pick", values.len(), weights)?;
            Ok(values[weighted_position(reals(weights), stream)].clone())
        }
        (Builtin::Chance, [Value::Real(p)]) if (0.0..=1.0).contains(p) => {
            Ok(Value::Bool(stream.random::<f64>() < *p))
        }
        (Builtin::Chance, [Value::Real(p)]) => {
            Err(Fault::new(format!("`chance` needs a probability from 0 to 1, but was given {p}")))
        }
        _ => Err(faults::ill_typed()),
    }
}

/// One draw. A constant takes nothing from the stream.
#[inline]
pub fn sample(dist: &Dist, stream: &mut Stream) -> f64 {
    match dist {
        Dist::Constant(value) => *value,
        Dist::Standard(DistKind::Exponential, [mean, ..]) => mean * stream.sample::<f64, _>(Exp1),
        Dist::Standard(kind, parameters) => sample_standard(*kind, *parameters, stream),
        Dist::Table { values, weights: None } => {
            values[stream.random_range(0..values.len() as u64) as usize]
        }
        Dist::Table { values, weights: Some(weights) } => {
            values[weighted_position(weights.iter().copied(), stream)]
        }
        Dist::Histogram { edges, weights } => {
            let bin = weighted_position(weights.iter().copied(), stream);
            edges[bin] + (edges[bin + 1] - edges[bin]) * stream.random::<f64>()
        }
        Dist::Derived(dist) => derived::sample(dist, stream),
    }
}

/// Where a draw is a plain transform of another, it is done here with `libm`, because `rand_distr`
/// would use the platform's functions.
fn sample_standard(kind: DistKind, [a, b, c]: [f64; 3], stream: &mut Stream) -> f64 {
    match kind {
        DistKind::Exponential => a * stream.sample::<f64, _>(Exp1),
        DistKind::Uniform => a + (b - a) * stream.random::<f64>(),
        DistKind::UniformInt => stream.random_range(a as i64..=b as i64) as f64,
        DistKind::Normal => a + b * stream.sample::<f64, _>(StandardNormal),
        DistKind::Lognormal => {
            let variance = libm::log1p((b / a) * (b / a));
            let z: f64 = stream.sample(StandardNormal);
            a * libm::exp(libm::sqrt(variance) * z - variance / 2.0)
        }
        DistKind::Triangular => Triangular::new(a, c, b).map_or(b, |dist| dist.sample(stream)),
        DistKind::Erlang => b / a * unit_gamma(a, stream),
        DistKind::Gamma => b * unit_gamma(a, stream),
        DistKind::Weibull => b * libm::pow(stream.sample(Exp1), 1.0 / a),
        // `Poisson` refuses a mean of 0.
        DistKind::Poisson => Poisson::new(a).map_or(0.0, |dist| dist.sample(stream)),
        DistKind::Bernoulli => f64::from(stream.random::<f64>() < a),
        DistKind::Beta => beta(a, b, stream),
        DistKind::Pert if a == c => a,
        DistKind::Pert => {
            let (left, right) = pert_shapes([a, b, c]);
            (a + (c - a) * beta(left, right, stream)).min(c)
        }
        DistKind::Binomial => binomial(a, b, stream),
        DistKind::Geometric => libm::floor(stream.sample::<f64, _>(Exp1) / -libm::log1p(-a)),
    }
}

/// The shapes of the beta distribution that `pert` stretches from `min` to `max`.
fn pert_shapes([min, mode, max]: [f64; 3]) -> (f64, f64) {
    let left = 4.0 * ((mode - min) / (max - min));
    (1.0 + left, 5.0 - left)
}

fn beta(a: f64, b: f64, stream: &mut Stream) -> f64 {
    if a.min(b) >= 1.0 {
        let (x, y) = (unit_gamma(a, stream), unit_gamma(b, stream));
        return 1.0 / (1.0 + y / x);
    }
    // Gamma draws of a small shape underflow, but their logarithms do not.
    let [x, y] = [a, b].map(|shape| {
        libm::log(unit_gamma(shape + 1.0, stream)) + libm::log(stream.sample(Open01)) / shape
    });
    match y - x {
        odds if odds.is_nan() => f64::from(stream.random::<f64>() < a / (a + b)),
        odds => 1.0 / (1.0 + libm::exp(odds)),
    }
}

/// Halves the trials by drawing the median of their uniform variables, which has a beta distribution.
fn binomial(mut trials: f64, mut p: f64, stream: &mut Stream) -> f64 {
    let mut successes = 0.0;
    while trials > 32.0 && p > 0.0 && p < 1.0 {
        let rank = libm::floor(trials / 2.0) + 1.0;
        let median = beta(rank, trials - rank + 1.0, stream);
        if median < p {
            (successes, trials, p) =
                (successes + rank, trials - rank, (p - median) / (1.0 - median));
        } else {
            (trials, p) = (rank - 1.0, p / median);
        }
    }
    successes
        + match p {
            ..=0.0 => 0.0,
            1.0.. => trials,
            _ => (0..trials as u32).filter(|_| stream.random::<f64>() < p).count() as f64,
        }
}

fn unit_gamma(shape: f64, stream: &mut Stream) -> f64 {
    if shape < 1.0 {
        return unit_gamma(shape + 1.0, stream) * libm::pow(stream.sample(Open01), 1.0 / shape);
    }
    Gamma::new(shape, 1.0).map_or(shape, |dist| dist.sample(stream))
}

/// Never the position of a weight of 0, whatever rounding does.
fn weighted_position(weights: impl Iterator<Item = f64> + Clone, stream: &mut Stream) -> usize {
    let mut rest = stream.random::<f64>() * weights.clone().sum::<f64>();
    let mut chosen = 0;
    for (position, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        chosen = position;
        rest -= weight;
        if rest < 0.0 {
            break;
        }
    }
    chosen
}

#[inline]
pub fn mean(dist: &Dist) -> f64 {
    use DistKind as D;
    match dist {
        Dist::Constant(value) => *value,
        Dist::Standard(kind, [a, b, c]) => match kind {
            D::Exponential | D::Normal | D::Lognormal | D::Poisson | D::Bernoulli => *a,
            D::Uniform | D::UniformInt => divide(add(*a, *b), 2.0),
            D::Triangular => divide(add(add(*a, *b), *c), 3.0),
            D::Erlang => *b,
            D::Gamma => multiply(*a, *b),
            D::Weibull => b * libm::tgamma(1.0 + 1.0 / a),
            D::Beta => divide(*a, add(*a, *b)),
            D::Pert => divide(add(add(*a, multiply(4.0, *b)), *c), 6.0),
            D::Binomial => multiply(*a, *b),
            D::Geometric => divide(subtract(1.0, *a), *a),
        },
        Dist::Histogram { edges, weights } => {
            let bins = edges.windows(2).zip(weights);
            let doubled =
                bins.map(|(bin, weight)| multiply(add(bin[0], bin[1]), *weight)).fold(0.0, add);
            divide(doubled, 2.0 * weights.iter().copied().fold(0.0, add))
        }
        Dist::Derived(dist) => derived::mean(dist),
        Dist::Table { values, weights: None } => {
            divide(values.iter().copied().fold(0.0, add), values.len() as f64)
        }
        Dist::Table { values, weights: Some(weights) } => {
            let possible = values.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
            let weighted = possible.map(|(value, weight)| multiply(*value, *weight)).fold(0.0, add);
            divide(weighted, weights.iter().copied().fold(0.0, add))
        }
    }
}

/// No draw is less than this.
pub fn lowest(dist: &Dist) -> f64 {
    match dist {
        Dist::Constant(value) => *value,
        Dist::Standard(kind, parameters) => support(*kind, *parameters)[0],
        Dist::Table { values, .. } => values.iter().copied().fold(f64::INFINITY, f64::min),
        Dist::Histogram { edges, .. } => edges[0],
        Dist::Derived(dist) => derived::range(dist)[0],
    }
}

/// The least and the greatest value; they are equal if there is only one.
fn support(kind: DistKind, [a, b, c]: [f64; 3]) -> [f64; 2] {
    use DistKind as D;
    match kind {
        D::Normal | D::Lognormal if b == 0.0 => [a, a],
        D::Exponential | D::Poisson if a == 0.0 => [0.0; 2],
        D::Erlang | D::Binomial if b == 0.0 => [0.0; 2],
        D::Geometric if a == 1.0 => [0.0; 2],
        D::Binomial if b == 1.0 => [a, a],
        D::Normal => [f64::NEG_INFINITY, f64::INFINITY],
        D::Uniform | D::UniformInt => [a, b],
        D::Triangular | D::Pert => [a, c],
        D::Bernoulli => [libm::floor(a), libm::ceil(a)],
        D::Beta => [0.0, 1.0],
        D::Binomial => [0.0, a],
        D::Exponential
        | D::Lognormal
        | D::Erlang
        | D::Gamma
        | D::Weibull
        | D::Poisson
        | D::Geometric => [0.0, f64::INFINITY],
    }
}
