//! Distributions as source text.

use crate::ir::{DerivedDist, Dist, DistKind};

/// Is told of each built-in name that the text uses.
type Word<'a> = &'a mut dyn FnMut(&'static str) -> String;

impl Dist {
    /// Text that reads back as the same distribution, and whether it has an operator at the top.
    pub fn written(&self, word: Word) -> (String, bool) {
        let text = match self {
            Dist::Constant(value) => real(*value, word),
            Dist::Standard(kind, parameters) => standard(*kind, *parameters, word),
            Dist::Table { values, weights: None } => of_lists("empirical", &[values], word),
            Dist::Table { values, weights: Some(weights) } => {
                of_lists("discrete", &[values, weights], word)
            }
            Dist::Histogram { edges, weights } => of_lists("histogram", &[edges, weights], word),
            Dist::Derived(dist) => {
                return (derived(dist, word), (dist.shift, dist.scale) != (0.0, 1.0));
            }
        };
        (text, false)
    }
}

/// The shortest decimal that reads back as the same bits.
pub(super) fn real(value: f64, word: Word) -> String {
    if value.is_finite() {
        return format!("{value:?}");
    }
    let inf = word("inf");
    match value {
        f64::INFINITY => inf,
        f64::NEG_INFINITY => format!("-{inf}"),
        _ => format!("({inf} - {inf})"),
    }
}

fn standard(kind: DistKind, parameters: [f64; 3], word: Word) -> String {
    let (name, names) = kind.signature();
    let parameter = |(position, value): (usize, &f64)| {
        if kind.takes_int(position) { (*value as i64).to_string() } else { format!("{value:?}") }
    };
    let parameters: Vec<_> = parameters[..names.len()].iter().enumerate().map(parameter).collect();
    format!("{}({})", word(name), parameters.join(", "))
}

fn of_lists(name: &'static str, lists: &[&Vec<f64>], word: Word) -> String {
    let list = |values: &&Vec<f64>| {
        format!("[{}]", values.iter().map(|it| real(*it, word)).collect::<Vec<_>>().join(", "))
    };
    let lists = lists.iter().map(list).collect::<Vec<_>>().join(", ");
    format!("{}({lists})", word(name))
}

fn derived(dist: &DerivedDist, word: Word) -> String {
    let mut text = standard(dist.kind, dist.parameters, word);
    let limits = ["min", "max"].into_iter().zip(dist.limits).filter(|(_, at)| at.is_finite());
    let limits: Vec<_> = limits.map(|(name, at)| format!("{name} = {at:?}")).collect();
    if !limits.is_empty() {
        text += &format!(".truncate({})", limits.join(", "));
    }
    if dist.scale != 1.0 {
        text = format!("{:?} * {text}", dist.scale);
    }
    if dist.shift != 0.0 {
        text = format!("{:?} + {text}", dist.shift);
    }
    text
}
