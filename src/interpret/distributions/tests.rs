use rand::SeedableRng;

use super::*;
use crate::ir::Arithmetic;
use DistKind as D;

fn assert_moments(dist: Dist, expected_mean: f64, variance: f64) {
    const DRAWS: usize = 40_000;
    let mut stream = Stream::seed_from_u64(1);
    let errors: Vec<_> = (0..DRAWS).map(|_| sample(&dist, &mut stream) - expected_mean).collect();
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
        (D::Beta, [2.0, 6.0, 0.0], 0.25, 1.0 / 48.0),
        (D::Beta, [0.001, 0.003, 0.0], 0.25, 0.1875 / 1.004),
        (D::Pert, [1.0, 2.0, 9.0], 3.0, 12.0 / 7.0),
        (D::Binomial, [10.0, 0.3, 0.0], 3.0, 2.1),
        (D::Binomial, [1000.0, 0.002, 0.0], 2.0, 1.996),
        (D::Binomial, [1e12, 0.5, 0.0], 5e11, 2.5e11),
        (D::Binomial, [100.0, 1.0, 0.0], 100.0, 0.0),
        (D::Geometric, [0.2, 0.0, 0.0], 4.0, 20.0),
        (D::Geometric, [1.0, 0.0, 0.0], 0.0, 0.0),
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

const INF: f64 = f64::INFINITY;

fn of(kind: DistKind, given: &[f64]) -> Dist {
    standard(kind, std::array::from_fn(|at| given.get(at).copied().unwrap_or(0.0))).unwrap()
}

fn list(values: &[f64]) -> VecDeque<Value> {
    values.iter().copied().map(Value::Real).collect()
}

/// Compares with weighted points, which need not add up to 1: the mean, and draws by Kolmogorov
/// and Smirnov's distance.
fn assert_like(dist: &Dist, points: &[(f64, f64)]) {
    const DRAWS: usize = 3_000;
    let total: f64 = points.iter().map(|point| point.1).sum();
    let expected = points.iter().map(|(x, weight)| x * weight).sum::<f64>() / total;
    assert!((mean(dist) / expected - 1.0).abs() < 1e-6, "{dist:?}: {} for {expected}", mean(dist));
    let mut stream = Stream::seed_from_u64(2);
    let mut draws: Vec<_> = (0..DRAWS).map(|_| sample(dist, &mut stream)).collect();
    draws.sort_by(f64::total_cmp);
    assert!(draws[0] >= lowest(dist), "{dist:?}");
    let mut below = 0.0;
    for (x, weight) in points {
        below += weight / total;
        let drawn = draws.partition_point(|draw| draw <= x) as f64 / DRAWS as f64;
        assert!((drawn - below).abs() < 0.04, "{dist:?} at {x}: {drawn} for {below}");
    }
}

/// The midpoint rule.
fn grid([from, to]: [f64; 2], density: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let points = (0..40_000).map(|at| from + (to - from) * (f64::from(at) + 0.5) / 40_000.0);
    points.map(|x| (x, density(x))).collect()
}

#[test]
fn truncation_agrees_with_numerical_integration() {
    use libm::{exp, log, pow};
    type Case<'a> = (Dist, fn(f64) -> f64, &'a [[f64; 2]]);
    let bins = histogram(&list(&[0.0, 1.0, 3.0, 4.0]), &list(&[1.0, 6.0, 2.0])).unwrap();
    let cases: [Case; 12] = [
        (
            of(D::Normal, &[10.0, 2.0]),
            |x| exp(-(x - 10.0) * (x - 10.0) / 8.0),
            &[[9.0, 30.0], [50.0, 53.0], [-32.0, -30.0], [11.0, 11.001], [11.0, 11.000_000_001]],
        ),
        (of(D::Exponential, &[2.0]), |x| exp(-x / 2.0), &[[1.0, 5.0], [200.0, 260.0], [0.0, 1e-9]]),
        (of(D::Erlang, &[3.0, 6.0]), |x| x * x * exp(-x / 2.0), &[[2.0, 7.0], [0.0, 0.01]]),
        (of(D::Gamma, &[0.5, 2.0]), |x| exp(-x / 2.0) / libm::sqrt(x), &[[0.1, 7.0], [40.0, 90.0]]),
        (
            of(D::Gamma, &[1e4, 1.0]),
            |x| exp(9999.0 * log(x / 1e4) - (x - 1e4)),
            &[[9950.0, 10_300.0], [9000.0, 9500.0]],
        ),
        (
            of(D::Weibull, &[1.5, 3.0]),
            |x| libm::sqrt(x) * exp(-pow(x / 3.0, 1.5)),
            &[[1.0, 4.0], [30.0, 40.0]],
        ),
        (
            of(D::Lognormal, &[2.0, 2.0]),
            |x| exp(-pow(log(x) - log(2.0) / 2.0, 2.0) / log(4.0)) / x,
            &[[1.0, 4.0], [100.0, 400.0]],
        ),
        (of(D::Beta, &[2.0, 3.5]), |x| x * pow(1.0 - x, 2.5), &[[0.2, 0.7], [0.99, 1.0]]),
        (
            of(D::Pert, &[1.0, 2.0, 9.0]),
            |x| libm::sqrt(x - 1.0) * pow(9.0 - x, 3.5),
            &[[2.0, 5.0], [8.0, 9.0]],
        ),
        (
            of(D::Triangular, &[1.0, 2.0, 6.0]),
            |x| (x - 1.0).min((6.0 - x) / 4.0),
            &[[1.5, 4.0], [5.9, 6.0], [1.0, 1.1]],
        ),
        (of(D::Uniform, &[1.0, 6.0]), |_| 1.0, &[[2.0, 3.0]]),
        (
            bins,
            |x| match x {
                ..1.0 => 1.0,
                1.0..3.0 => 3.0,
                _ => 2.0,
            },
            &[[0.0, 4.0], [0.5, 2.5]],
        ),
    ];
    for (whole, density, windows) in cases {
        for &[min, max] in windows {
            let (dist, points) = (truncate(&whole, min, max).unwrap(), grid([min, max], density));
            assert_like(&dist, &points);
            // The same by way of `7 - 2 * whole`.
            let turned = transform(&whole, Arithmetic::Multiply, 2.0, true).unwrap();
            let turned = transform(&turned, Arithmetic::Subtract, 7.0, true).unwrap();
            let turned = truncate(&turned, 7.0 - 2.0 * max, 7.0 - 2.0 * min).unwrap();
            let points: Vec<_> =
                points.iter().rev().map(|(x, weight)| (7.0 - 2.0 * x, *weight)).collect();
            assert_like(&turned, &points);
        }
    }
}

#[test]
fn truncation_of_whole_numbers_agrees_with_their_sums() {
    use libm::{exp, lgamma, log};
    type Case<'a> = (Dist, fn(f64) -> f64, &'a [[f64; 2]]);
    let cases: [Case; 6] = [
        (
            of(D::Poisson, &[3.0]),
            |k| exp(k * log(3.0) - lgamma(k + 1.0)),
            &[[1.0, 90.0], [1.5, 4.5], [30.0, 50.0], [2.0, 2.0]],
        ),
        (of(D::Poisson, &[80.0]), |k| exp(k * log(80.0) - lgamma(k + 1.0)), &[[0.0, 20.0]]),
        (
            of(D::Binomial, &[40.0, 0.25]),
            |k| exp(-k * log(3.0) - lgamma(k + 1.0) - lgamma(41.0 - k)),
            &[[8.0, 12.0], [30.0, 40.0], [0.0, 2.0]],
        ),
        (of(D::Geometric, &[0.2]), |k| exp(k * log(0.8)), &[[1.0, 5.0], [100.0, 300.0]]),
        (of(D::Geometric, &[1e-9]), |k| exp(k * -1e-9), &[[3.0, 9.0]]),
        (of(D::UniformInt, &[1.0, 6.0]), |_| 1.0, &[[1.5, 4.0]]),
    ];
    for (whole, weight, windows) in cases {
        for &[min, max] in windows {
            let points = (libm::ceil(min) as i32..=max as i32).map(f64::from);
            let points: Vec<_> = points.map(|k| (k, weight(k))).collect();
            assert_like(&truncate(&whole, min, max).unwrap(), &points);
            let tenths = transform(&whole, Arithmetic::Multiply, 0.1, true).unwrap();
            let points: Vec<_> = points.iter().map(|(k, weight)| (k / 10.0, *weight)).collect();
            assert_like(&truncate(&tenths, min / 10.0, max / 10.0).unwrap(), &points);
        }
    }
}

#[test]
fn open_ends_have_the_closed_forms() {
    let half_normal = truncate(&of(D::Normal, &[0.0, 1.0]), 0.0, INF).unwrap();
    assert!((mean(&half_normal) - libm::sqrt(2.0 / std::f64::consts::PI)).abs() < 1e-14);
    assert!((mean(&truncate(&of(D::Exponential, &[2.0]), 5.0, INF).unwrap()) - 7.0).abs() < 1e-12);
    assert!((mean(&truncate(&of(D::Geometric, &[0.2]), 3.0, INF).unwrap()) - 7.0).abs() < 1e-12);
    assert_eq!(mean(&truncate(&of(D::Bernoulli, &[0.3]), 0.5, INF).unwrap()), 1.0);
}

/// Whatever is not refused is drawn in bounded time and within its limits.
#[test]
fn extreme_limits_and_parameters_are_refused_or_kept() {
    let numbers = [0.0, 1e-300, 0.4, 1.0, 3.0, 1e6, 1e15, 1e300];
    let limits = [-INF, -1e300, 0.0, 1e-300, 0.5, 2.0, 700.0, 1e300, INF];
    let mut stream = Stream::seed_from_u64(3);
    for _ in 0..20_000 {
        let mut any = |from: &[f64]| from[stream.random_range(0..from.len())];
        let (mut given, min, max) = ([0; 3].map(|_| any(&numbers)), any(&limits), any(&limits));
        let kind = D::ALL[stream.random_range(0..D::ALL.len())];
        given[kind.signature().1.len()..].fill(0.0);
        (0..3).filter(|at| kind.takes_int(*at)).for_each(|at| given[at] = libm::floor(given[at]));
        let dist = standard(kind, given).and_then(|whole| truncate(&whole, min, max));
        if let Ok(dist @ Dist::Derived(_)) = dist {
            let (drawn, mean) = (sample(&dist, &mut stream), mean(&dist));
            assert!(
                (min..=max).contains(&drawn) && (min..=max).contains(&mean),
                "{dist:?}: {drawn}, {mean}"
            );
        }
    }
    for (kind, min, max) in
        [(D::Exponential, -2.0, -1.0), (D::Exponential, 1e4, INF), (D::Poisson, 0.2, 0.8)]
    {
        let fault = truncate(&of(kind, &[1.0]), min, max).unwrap_err();
        assert!(fault.message.contains("probability"), "{}", fault.message);
    }
}
