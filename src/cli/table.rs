//! Tables and numbers for people to read.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::experiment::Interval;

/// Stands for a figure that has no value.
pub const NO_VALUE: &str = "-";

/// Columns that hold only numbers are aligned to the right, and empty ones are left out.
#[derive(Default)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: cells(header), rows: Vec::new() }
    }

    pub fn row(&mut self, row: impl IntoIterator<Item = impl ToString>) {
        self.rows.push(cells(row));
    }
}

fn cells(row: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    row.into_iter().map(|cell| printable(&cell.to_string())).collect()
}

/// A name must not be able to send commands to a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = || std::iter::once(&self.header).filter(|h| !h.is_empty()).chain(&self.rows);
        let column = |at: usize| {
            let mut filled =
                self.rows.iter().filter_map(|row| row.get(at)).filter(|c| !c.is_empty());
            filled.clone().next()?;
            let width = lines().filter_map(|line| line.get(at)).map(|cell| cell.width()).max()?;
            Some((at, width, filled.all(|cell| is_figure(cell))))
        };
        let columns: Vec<_> =
            (0..lines().map(Vec::len).max().unwrap_or(0)).filter_map(column).collect();
        for line in lines().filter(|_| !columns.is_empty()) {
            let mut text = String::new();
            for &(at, width, right) in &columns {
                let cell = line.get(at).map_or("", String::as_str);
                let padding = " ".repeat(width - cell.width());
                text.extend(if right { ["  ", &padding, cell] } else { ["  ", cell, &padding] });
            }
            writeln!(f, "{}", text.trim_end())?;
        }
        Ok(())
    }
}

fn is_figure(cell: &str) -> bool {
    let first = cell.split(' ').next().unwrap_or_default();
    cell == NO_VALUE || first.replace(',', "").parse::<f64>().is_ok()
}

/// Up to six significant digits, but all those before the point.
pub fn number(value: f64) -> String {
    if value.is_nan() {
        return NO_VALUE.into();
    }
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-5..1e5 => rounded.to_string(),
        1e5..1e15 => format!("{value:.0}"),
        _ => format!("{rounded:e}"),
    }
}

/// The mean and the half-width, to the digit that gives the latter two significant ones.
fn rounded(interval: &Interval) -> (String, String) {
    let noise = interval.half_width().filter(|half| *half > 1e-9 * interval.mean.abs());
    let Some(half) = noise else { return (number(interval.mean), String::new()) };
    let decimals = (1.0 - libm::log10(half).floor()).max(0.0) as usize;
    if decimals > 9 || half >= 1e15 {
        return (number(interval.mean), format!("± {half:.1e}"));
    }
    (format!("{:.decimals$}", interval.mean), format!("± {half:.decimals$}"))
}

/// `133.5 ± 1.2`, or the mean alone where it has no noise.
pub fn estimate(interval: &Interval) -> String {
    let (mean, half) = rounded(interval);
    format!("{mean} {half}").trim_end().into()
}

/// A name, a mean and a half-width as three cells, so that each lines up.
pub fn estimate_row(name: impl ToString, interval: &Interval) -> Vec<String> {
    let (mean, half) = rounded(interval);
    vec![name.to_string(), mean, half]
}

/// `18,144`.
pub fn grouped(count: impl ToString) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 design`, `2 designs`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_sensible_digits() {
        let values = [7.5, 0.1 + 0.2, 1.0 / 3.0, -0.0, 1234567.8, 2.5e-9, 1e300, f64::INFINITY];
        assert_eq!(
            values.map(number),
            ["7.5", "0.3", "0.333333", "0", "1234568", "2.5e-9", "1e300", "inf"]
        );
        let interval =
            |mean: f64, half| Interval { mean, ci95: Some([mean - half, mean + half]), n: 2 };
        assert_eq!(estimate(&interval(133.4567, 1.234)), "133.5 ± 1.2");
        assert_eq!(estimate(&interval(0.507123, 0.00046)), "0.50712 ± 0.00046");
        assert_eq!(estimate(&interval(5.0, 0.0)), "5");
    }

    #[test]
    fn columns_line_up_whatever_the_script() {
        let mut table = Table::new(["name", "unused", "n"]);
        table.row(["größe", "", "1"]);
        table.row(["待ち\x1b", "", "1,000"]);
        assert_eq!(table.to_string(), "  name       n\n  größe      1\n  待ち   1,000\n");
    }
}
