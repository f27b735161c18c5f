//! Shifted, scaled and truncated distributions. However many of these steps are taken, the result
//! has one normal form, so a draw takes no longer for them.

use rand::RngExt;
use rand_distr::Open01;

use super::curve::Curve;
use super::{sample_standard, support};
use crate::interpret::decimal::{add, divide, multiply, subtract};
use crate::interpret::{Stream, faults};
use crate::ir::{Arithmetic, DerivedDist, Dist, DistKind, Fault, Outcome};

const NO_LIMITS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// With less probability within the limits, inverting the distribution function is faster than
/// drawing again.
const LEAST_FOR_REJECTION: f64 = 0.02;

/// Rejection gives way to inversion after this many draws, which chance alone does not bring about.
const MOST_REJECTED: u32 = 4_000;

/// Smaller probabilities have too few digits left.
const LEAST_MASS: f64 = 1e-290;

fn plain(kind: DistKind, parameters: [f64; 3]) -> DerivedDist {
    DerivedDist { kind, parameters, limits: NO_LIMITS, mass: 1.0, scale: 1.0, shift: 0.0 }
}

/// A scaled exponential stays an exponential, which nets and their bounds know to have no memory.
fn simplified(mut dist: DerivedDist) -> Dist {
    let scaled = multiply(dist.scale, dist.parameters[0]);
    if (dist.kind, dist.limits) == (DistKind::Exponential, NO_LIMITS)
        && dist.scale > 0.0
        && scaled.is_finite()
    {
        (dist.parameters[0], dist.scale) = (scaled, 1.0);
    }
    match dist {
        _ if dist.scale == 0.0 => Dist::Constant(dist.shift),
        _ if dist == plain(dist.kind, dist.parameters) => {
            Dist::Standard(dist.kind, dist.parameters)
        }
        _ => Dist::Derived(Box::new(dist)),
    }
}

/// What a value of the underlying distribution becomes.
#[inline]
fn placed(dist: &DerivedDist, x: f64) -> f64 {
    let scaled = if dist.scale == 1.0 { x } else { multiply(dist.scale, x) };
    if dist.shift == 0.0 { scaled } else { add(dist.shift, scaled) }
}

/// The ends of the underlying distribution within its limits.
fn window(dist: &DerivedDist) -> [f64; 2] {
    let [least, most] = support(dist.kind, dist.parameters);
    [dist.limits[0].max(least), dist.limits[1].min(most)]
}

/// The least and the greatest value.
pub(super) fn range(dist: &DerivedDist) -> [f64; 2] {
    let [a, b] = window(dist).map(|end| placed(dist, end));
    [a.min(b), a.max(b)]
}

pub(super) fn sample(dist: &DerivedDist, stream: &mut Stream) -> f64 {
    let [min, max] = dist.limits;
    for _ in 0..if dist.mass < LEAST_FOR_REJECTION { 0 } else { MOST_REJECTED } {
        let drawn = sample_standard(dist.kind, dist.parameters, stream);
        if (min..=max).contains(&drawn) {
            return placed(dist, drawn);
        }
    }
    placed(
        dist,
        Curve::of(dist.kind, dist.parameters).quantile(window(dist), stream.sample(Open01)),
    )
}

pub(super) fn mean(dist: &DerivedDist) -> f64 {
    placed(
        dist,
        if dist.limits == NO_LIMITS {
            super::mean(&Dist::Standard(dist.kind, dist.parameters))
        } else {
            Curve::of(dist.kind, dist.parameters).mean(window(dist))
        },
    )
}

/// `dist + number` and the like, or with `number_first`, `number + dist`.
pub fn transform(
    dist: &Dist,
    operator: Arithmetic,
    number: f64,
    number_first: bool,
) -> Outcome<Dist> {
    if operator == Arithmetic::Divide && number == 0.0 {
        return Err(faults::division_by_zero());
    }
    let refuse = || {
        Fault::new(format!(
            "shifting or scaling this distribution by {number} gives no finite values"
        ))
    };
    if !number.is_finite() {
        return Err(refuse());
    }
    let turns = operator == Arithmetic::Subtract && number_first;
    let apply = |x: f64| match operator {
        Arithmetic::Add => add(x, number),
        Arithmetic::Subtract if turns => subtract(number, x),
        Arithmetic::Subtract => subtract(x, number),
        Arithmetic::Divide => divide(x, number),
        _ if number == 0.0 => 0.0,
        _ => multiply(x, number),
    };
    let mut derived = match dist {
        Dist::Constant(value) => return Ok(Dist::Constant(apply(*value))),
        Dist::Table { values, weights } => {
            return Ok(Dist::Table {
                values: values.iter().copied().map(apply).collect(),
                weights: weights.clone(),
            });
        }
        Dist::Histogram { edges, weights } => {
            let (mut edges, mut weights): (Vec<_>, _) =
                (edges.iter().copied().map(apply).collect(), weights.clone());
            if edges.first() > edges.last() {
                edges.reverse();
                weights.reverse();
            }
            return match edges[edges.len() - 1] - edges[0] {
                0.0 => Ok(Dist::Constant(edges[0])),
                width if width.is_finite() => Ok(Dist::Histogram { edges, weights }),
                _ => Err(refuse()),
            };
        }
        Dist::Standard(kind, parameters) => plain(*kind, *parameters),
        Dist::Derived(derived) => (**derived).clone(),
    };
    derived.shift = apply(derived.shift) + 0.0;
    derived.scale = match operator {
        Arithmetic::Multiply | Arithmetic::Divide => apply(derived.scale),
        _ if turns => -derived.scale,
        _ => derived.scale,
    };
    if derived.shift.is_finite() && derived.scale.is_finite() {
        Ok(simplified(derived))
    } else {
        Err(refuse())
    }
}

/// The conditional distribution, given a value from `min` to `max`.
pub fn truncate(dist: &Dist, min: f64, max: f64) -> Outcome<Dist> {
    if min.is_nan() || max.is_nan() || min > max {
        return Err(Fault::new(format!(
            "`truncate` needs min <= max, but was given min = {min}, max = {max}"
        )));
    }
    let within = |x: &f64| (min..=max).contains(x);
    let kept = match dist {
        Dist::Constant(value) => within(value).then(|| dist.clone()),
        Dist::Table { values, weights: None } => {
            let values: Vec<_> = values.iter().copied().filter(within).collect();
            (!values.is_empty()).then_some(Dist::Table { values, weights: None })
        }
        Dist::Table { values, weights: Some(weights) } => {
            let kept = values.iter().zip(weights).filter(|(x, weight)| within(x) && **weight > 0.0);
            let (values, weights): (Vec<f64>, Vec<f64>) = kept.unzip();
            (!values.is_empty()).then_some(Dist::Table { values, weights: Some(weights) })
        }
        Dist::Histogram { edges, weights } => clipped(edges, weights, min, max),
        Dist::Standard(kind, parameters) => limited(plain(*kind, *parameters), min, max)?,
        Dist::Derived(derived) => limited((**derived).clone(), min, max)?,
    };
    kept.ok_or_else(|| {
let place = match (min.is_finite(), max.is_finite()) {
(true, false) => format!("from {min} on"),
(false, true) => format!("up to {max}"),
_ => format!("from {min} to {max}"),
};
Fault::new(format!("`truncate` leaves nothing: this distribution has no probability {place}, or too little to work with"))
.help("check the limits and their units; times are in seconds")
})
}

fn clipped(edges: &[f64], weights: &[f64], min: f64, max: f64) -> Option<Dist> {
    let (mut kept_edges, mut kept) = (vec![edges[0].max(min)], Vec::new());
    for (bin, weight) in edges.windows(2).zip(weights) {
        let (from, to) = (bin[0].max(min), bin[1].min(max));
        if from < to {
            kept_edges.push(to);
            kept.push(multiply(*weight, divide(subtract(to, from), subtract(bin[1], bin[0]))));
        }
    }
    kept.iter()
        .any(|weight| *weight > 0.0)
        .then_some(Dist::Histogram { edges: kept_edges, weights: kept })
}

/// `None` if no probability is left.
fn limited(mut dist: DerivedDist, min: f64, max: f64) -> Outcome<Option<Dist>> {
    let (before, [least, most]) = (window(&dist), range(&dist));
    if least >= min && most <= max {
        return Ok(Some(simplified(dist)));
    }
    let ends = if dist.scale > 0.0 { [min, max] } else { [max, min] };
    let (from, to) =
        (origin(&dist, ends[0], 1.0).max(before[0]), origin(&dist, ends[1], -1.0).min(before[1]));
    if from > to || from == f64::INFINITY || to == f64::NEG_INFINITY || before[0] == before[1] {
        return Ok(None);
    }
    if dist.kind == DistKind::UniformInt || dist.kind == DistKind::Uniform && from < to {
        dist.parameters = [from, to, 0.0];
        return Ok(Some(simplified(dist)));
    }
    let curve = Curve::of(dist.kind, dist.parameters);
    if !curve.is_tractable() {
        let fault = Fault::new(format!(
            "the parameters of this `{}` are too extreme for `truncate`",
            dist.kind.signature().0
        ));
        return Err(fault
            .help("with a shape, a mean or an n over ten million, use a `normal` in its place"));
    }
    dist.mass = curve.mass([from, to]);
    let whole = support(dist.kind, dist.parameters);
    dist.limits = [
        if from > whole[0] { from } else { NO_LIMITS[0] },
        if to < whole[1] { to } else { NO_LIMITS[1] },
    ];
    Ok((dist.mass >= LEAST_MASS).then(|| simplified(dist)))
}

/// The outermost underlying value that is not placed beyond `limit`. The others lie above it if
/// `inwards` is 1, and below if it is -1.
fn origin(dist: &DerivedDist, limit: f64, inwards: f64) -> f64 {
    use DistKind::{Bernoulli, Binomial, Geometric, Poisson, UniformInt};
    let mut x = divide(subtract(limit, dist.shift), dist.scale);
    let is_beyond = |x: f64| (placed(dist, x) - limit) * dist.scale.signum() * inwards < 0.0;
    if matches!(dist.kind, Bernoulli | Binomial | Geometric | Poisson | UniformInt) {
        let nearest = libm::round(x) + 0.0;
        return if is_beyond(nearest) { nearest + inwards } else { nearest };
    }
    // Rounding may have left it just outside.
    let mut step = (x.next_up() - x) * inwards;
    while x.is_finite() && is_beyond(x) {
        (x, step) = (x + step, 2.0 * step);
    }
    x
}
