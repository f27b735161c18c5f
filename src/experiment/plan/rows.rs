//! Rows of measures, in which lists take as many columns as they have items; see [`item_columns`].

use std::ops::Range;

use super::Plan;
use super::measures::number;
use crate::diagnostic::{Diagnostic, grouped};
use crate::experiment::Interval;
use crate::ir::{Fault, Measure, Outcome, Value, item_columns};

/// The most items of one measure, each of which gets an interval and a line of the results.
const MOST_ITEMS: usize = 100_000;

/// The measures of the replications of one design, with each in the same column throughout.
pub struct Rows {
    values: Vec<f64>,
    width: usize,
}

impl Rows {
    pub fn iter(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.values.chunks_exact(self.width.max(1))
    }

    /// The mean of each column. They make a row too.
    pub fn intervals(&self) -> Vec<Interval> {
        (0..self.width).map(|column| Interval::of(self.iter().map(|row| row[column]))).collect()
    }
}

/// One result of a design: a measure, or an item of one.
pub struct Figure<'a> {
    pub measure: &'a Measure,
    /// `wait`, or `by_hour[3]`.
    pub name: String,
    pub column: usize,
}

/// Puts the items of the list at `position` at the end of `row`.
pub fn append_list(row: &mut Vec<f64>, position: usize, items: impl ExactSizeIterator<Item = f64>) {
    row[position] = row.len() as f64;
    row.push(items.len() as f64);
    row.extend(items);
}

impl Plan {
    pub fn has_lists(&self) -> bool {
        self.measures.iter().any(Measure::is_list)
    }

    /// Enters the value of the measure at `position` in `row`.
    pub(super) fn enter(&self, row: &mut Vec<f64>, position: usize, value: &Value) -> Outcome<()> {
        match value {
            Value::List(items) if items.len() > MOST_ITEMS => {
                let (header, most) = (&self.measures[position].header, grouped(MOST_ITEMS));
                let fault =
                    Fault::new(format!("the measure `{}` has more than {most} items", header.name));
                return Err(fault
                    .help("measure a summary of them, or write a trace")
                    .at(header.span));
            }
            Value::List(items) => append_list(row, position, items.iter().map(number)),
            _ => row[position] = number(value),
        }
        Ok(())
    }

    /// The columns that hold the measure at `position` in a row like this one.
    pub fn columns(&self, row: &[f64], position: usize) -> Range<usize> {
        let items =
            self.measures[position].is_list().then(|| item_columns(row, position)).flatten();
        items.unwrap_or(position..position + 1)
    }

    /// The results of the measure at `position`. A list without a value has one, under its own name.
    pub fn figures_of(
        &self,
        row: &[f64],
        position: usize,
    ) -> impl Iterator<Item = Figure<'_>> + use<'_> {
        let measure = &self.measures[position];
        self.columns(row, position).enumerate().map(move |(index, column)| {
            let name = measure.header.name;
            let name =
                if column == position { name.to_string() } else { format!("{name}[{index}]") };
            Figure { measure, name, column }
        })
    }

    /// Each result with its mean, from a row of those; none if a run failed.
    pub fn figures(&self, means: &[Interval]) -> Vec<(Figure<'_>, Interval)> {
        let row: Vec<_> = means.iter().map(|interval| interval.mean).collect();
        let all = (0..self.measures.len()).flat_map(|position| self.figures_of(&row, position));
        all.filter_map(|figure| means.get(figure.column).map(|mean| (figure, *mean))).collect()
    }

    /// The results that any of several designs has, each with its mean in each of them.
    pub fn figures_by_design(
        &self,
        designs: &[&[Interval]],
    ) -> Vec<(String, Vec<Option<Interval>>)> {
        let means = |design: &&[Interval]| design.iter().map(|interval| interval.mean).collect();
        let rows: Vec<Vec<f64>> = designs.iter().map(means).collect();
        let mut all = Vec::new();
        for (position, measure) in self.measures.iter().enumerate() {
            let name = measure.header.name;
            if !measure.is_list() {
                all.push((
                    name.to_string(),
                    designs.iter().map(|it| it.get(position).copied()).collect(),
                ));
                continue;
            }
            let items = |(design, row): (&&'_ [Interval], &Vec<f64>)| {
                design[item_columns(row, position).unwrap_or_default()].to_vec()
            };
            let lists: Vec<_> = designs.iter().zip(&rows).map(items).collect();
            for index in 0..lists.iter().map(Vec::len).max().unwrap_or(0) {
                all.push((
                    format!("{name}[{index}]"),
                    lists.iter().map(|it| it.get(index).copied()).collect(),
                ));
            }
        }
        all
    }

    /// Cuts the measures of several replications into rows. Fails if a list differs in length among
    /// them, since its items may then mean different things.
    pub fn rows(&self, mut values: &[f64]) -> Result<Rows, Diagnostic> {
        let count = self.measures.len();
        let lists: Vec<_> = (0..count).filter(|at| self.measures[*at].is_list()).collect();
        if lists.is_empty() {
            return Ok(Rows { values: values.to_vec(), width: count });
        }
        let (mut rows, mut lengths) = (Vec::new(), vec![None; lists.len()]);
        while !values.is_empty() {
            let mut width = count;
            for (&position, known) in lists.iter().zip(&mut lengths) {
                let Some(items) = item_columns(values, position) else { continue };
                width = width.max(items.end);
                let first = *known.get_or_insert(items.len());
                if first != items.len() {
                    return Err(uneven(&self.measures[position], first, items.len()));
                }
            }
            let damaged = || Diagnostic::error("E0801", None, "the stored measures are damaged");
            rows.push(values.split_off(..width).ok_or_else(damaged)?);
        }
        let mut aligned = Rows { values: Vec::new(), width: count };
        for row in rows {
            let mut new = row[..count].to_vec();
            for (&position, length) in lists.iter().zip(&lengths) {
                let items = item_columns(row, position);
                let item = |at| items.as_ref().map_or(f64::NAN, |items| row[items.start + at]);
                length.inspect(|length| append_list(&mut new, position, (0..*length).map(item)));
            }
            aligned.width = new.len();
            aligned.values.append(&mut new);
        }
        Ok(aligned)
    }
}

fn uneven(measure: &Measure, first: usize, other: usize) -> Diagnostic {
    let message = format!(
        "the measure `{}` has a length of {first} in one replication and {other} in another",
        measure.header.name
    );
    Diagnostic::error("E0801", measure.header.span, message).help("each item is averaged over the replications, so none may be left out; an item may be without a value")
}
