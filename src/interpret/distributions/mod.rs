//! Probability distributions: their parameters, means and draws.

use std::collections::VecDeque;

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, Open01, Poisson, StandardNormal, Triangular};

use super::decimal::{add, divide, multiply};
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
        D::Triangular => (a <= b && b <= c, "min <= mode <= max"),
        D::Erlang => (a >= 1.0 && b >= 0.0, "a k of 1 or more and a mean of 0 or more"),
        D::Gamma | D::Weibull => (a > 0.0 && b > 0.0, "a shape and a scale above 0"),
        D::Poisson => ((0.0..=LARGEST_WHOLE).contains(&a), "a mean from 0 to 9e15"),
        D::Bernoulli => ((0.0..=1.0).contains(&a), "a p from 0 to 1"),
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
        },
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

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use DistKind as D;

    fn assert_moments(dist: Dist, expected_mean: f64, variance: f64) {
        const DRAWS: usize = 40_000;
        let mut stream = Stream::seed_from_u64(1);
        let errors: Vec<_> =
            (0..DRAWS).map(|_| sample(&dist, &mut stream) - expected_mean).collect();
        let bias = errors.iter().sum::<f64>() / DRAWS as f64;
        let spread = errors.iter().map(|error| error * error).sum::<f64>() / DRAWS as f64;
        assert!((mean(&dist) - expected_mean).abs() < 1e-6, "{dist:?}");
        assert!(bias.abs() <= 4.0 * libm::sqrt(variance / DRAWS as f64), "{dist:?}: {bias}");
        assert!((spread - variance).abs() <= 0.06 * variance, "{dist:?}: {spread}");
    }

    #[test]
    fn draws_have_the_moments_of_theory() {
        for (kind, parameters, mean, variance) in [
            (D::Exponential, [2.0, 0.0, 0.0], 2.0, 4.0),
            (D::Uniform, [1.0, 4.0, 0.0], 2.5, 0.75),
            (D::UniformInt, [1.0, 6.0, 0.0], 3.5, 35.0 / 12.0),
            (D::Normal, [-3.0, 2.0, 0.0], -3.0, 4.0),
            (D::Lognormal, [5.0, 2.0, 0.0], 5.0, 4.0),
            (D::Triangular, [0.0, 1.0, 5.0], 2.0, 21.0 / 18.0),
            (D::Triangular, [2.0, 2.0, 2.0], 2.0, 0.0),
            (D::Erlang, [4.0, 6.0, 0.0], 6.0, 9.0),
            (D::Gamma, [0.5, 2.0, 0.0], 1.0, 2.0),
            (D::Gamma, [3.0, 2.0, 0.0], 6.0, 12.0),
            (D::Weibull, [2.0, 3.0, 0.0], 2.658_680_8, 1.931_417),
            (D::Poisson, [0.0, 0.0, 0.0], 0.0, 0.0),
            (D::Poisson, [3.0, 0.0, 0.0], 3.0, 3.0),
            (D::Poisson, [80.0, 0.0, 0.0], 80.0, 80.0),
            (D::Bernoulli, [0.3, 0.0, 0.0], 0.3, 0.21),
        ] {
            assert_moments(standard(kind, parameters).unwrap(), mean, variance);
        }
        let values = [1.0, 100.0, 5.0].map(Value::Real).into();
        let weights = [3.0, 0.0, 1.0].map(Value::Real).into();
        assert_moments(table(&values, Some(&weights)).unwrap(), 2.0, 3.0);
        assert_moments(table(&weights, None).unwrap(), 4.0 / 3.0, 14.0 / 9.0);
    }

    #[test]
    fn bad_parameters_are_named() {
        let fault = standard(D::Uniform, [3.0, 2.0, 0.0]).unwrap_err();
        assert_eq!(fault.message, "`uniform` needs min <= max, but was given min = 3, max = 2");
        for kind in D::ALL {
            assert!(standard(kind, [f64::NAN, 1.0, 1.0]).is_err());
            assert!(standard(kind, [-1.0, -2.0, -3.0]).is_err());
        }
        let zeros = [Value::Real(0.0)].into();
        assert!(table(&zeros, Some(&zeros)).is_err());
        assert!(table(&zeros, Some(&VecDeque::new())).is_err());
        assert!(table(&VecDeque::new(), None).is_err());
    }
}
