//! Numbers as a reader wants them.

use crate::experiment::Interval;

const DIGITS: i32 = 4;

/// The decimals that show `digits` significant digits of `value`.
fn decimals(value: f64, digits: i32) -> usize {
    if value == 0.0 { 0 } else { (digits - 1 - libm::log10(value.abs()).floor() as i32).max(0) as usize }
}

/// Four significant digits, or all those of the whole part.
pub fn number(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "–".into(),
        f64::INFINITY => if value > 0.0 { "∞" } else { "-∞" }.into(),
        size if size != 0.0 && !(1e-4..1e12).contains(&size) => format!("{value:.3e}"),
        _ => trimmed(format!("{:.*}", decimals(value, DIGITS), value + 0.0)),
    }
}

fn trimmed(text: String) -> String {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// The mean and the ends of its interval, with enough decimals to tell the ends apart.
pub fn interval(interval: &Interval) -> (String, Option<[String; 2]>) {
    let Some([low, high]) = interval.ci95.filter(|[low, high]| low < high) else {
        return (number(interval.mean), None);
    };
    let decimals = decimals(interval.mean, DIGITS).min(decimals(high - low, 3)).max(decimals(high - low, 1));
    let show = |value: f64| match decimals {
        ..=8 if value.abs() < 1e12 => format!("{value:.decimals$}"),
        _ => number(value),
    };
    (number(interval.mean), Some([show(low), show(high)]))
}

/// The label of a tick on an axis whose ticks are `step` apart and reach `largest`.
pub fn tick(value: f64, step: f64, largest: f64) -> String {
    let (scale, suffix) = match largest {
        _ if value == 0.0 => return "0".into(),
        1e15.. => return format!("{value:.*e}", decimals(step / largest, 1)),
        1e9.. if step >= 1e7 => (1e9, "G"),
        1e6.. if step >= 1e4 => (1e6, "M"),
        1e4.. if step >= 1e3 => (1e3, "k"),
        ..1e-4 => return format!("{value:.*e}", decimals(step / largest, 1).saturating_sub(1).max(1)),
        _ => (1.0, ""),
    };
    format!("{:.*}{suffix}", decimals(step / scale * 1.001, 1), value / scale)
}

/// `12,345`.
pub fn grouped(count: impl ToString) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    match digits.len() {
        ..=15 => groups.collect::<Vec<_>>().join(","),
        len => format!("about {}.{} × 10^{}", &digits[..1], &digits[1..2], len - 1),
    }
}

/// `1 design`, `2 designs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}
