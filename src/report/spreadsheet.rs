//! CSV that is safe to open in a spreadsheet.

use std::io::{self, Write};

use indexmap::IndexSet;

use crate::experiment::{Evaluation, Plan};
use crate::ir::Name;
use crate::space::{Choice, Design};

pub struct Sheet<W: Write>(csv::Writer<W>);

impl<W: Write> Sheet<W> {
    pub fn new(out: W) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    /// Takes cells from [`text`], [`real`] and [`choices`].
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) -> io::Result<()> {
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// An apostrophe goes before whatever a spreadsheet would run as a formula.
pub fn text(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}

/// Empty for no value.
pub fn real(value: f64) -> String {
    match value {
        _ if value.is_nan() => String::new(),
        _ if value.is_infinite() => text(&value.to_string()),
        _ => format!("{value:?}"),
    }
}

/// The cell of a decision that the design does not have is empty.
pub fn choices<'a>(design: &Design, names: impl IntoIterator<Item = &'a Name>) -> Vec<String> {
    let known: rustc_hash::FxHashMap<_, _> = design.iter().collect();
    let cell = |name| match known.get(name) {
        Some(Choice::Word(word)) => text(word),
        Some(Choice::Real(value)) => real(*value),
        Some(other) => other.to_string(),
        None => String::new(),
    };
    names.into_iter().map(cell).collect()
}

/// One row for each evaluated design.
pub fn history(plan: &Plan, history: &[Evaluation]) -> io::Result<Vec<u8>> {
    let listed = plan.space.decisions().iter().map(|decision| decision.name);
    let met = history.iter().flat_map(|evaluation| evaluation.design.iter().map(|(name, _)| name));
    let decisions: IndexSet<Name> = listed.chain(met).collect();
    let suffixes = if plan.settings.replications > 1 { &["", " low", " high"][..] } else { &[""] };
    let mut sheet = Sheet::new(Vec::new());
    let has_warnings = history.iter().any(|evaluation| !evaluation.warnings.is_empty());
    let designs: Vec<_> = history.iter().map(|evaluation| &evaluation.measures[..]).collect();
    let (names, means): (Vec<_>, Vec<_>) = plan.figures_by_design(&designs).into_iter().unzip();
    sheet.row(header(plan, &decisions, &names, suffixes, has_warnings))?;
    for (at, evaluation) in history.iter().enumerate() {
        let mut row = choices(&evaluation.design, &decisions);
        for measure in means.iter().map(|by_design| by_design[at]) {
            let [low, high] = measure.and_then(|m| m.ci95).unwrap_or([f64::NAN; 2]);
            let figures = [measure.map_or(f64::NAN, |m| m.mean), low, high];
            row.extend(figures.into_iter().take(suffixes.len()).map(real));
        }
        let objective = |position| evaluation.objectives.get(position).copied().map(real);
        row.extend((0..plan.objectives.len()).map(objective).map(Option::unwrap_or_default));
        row.push(evaluation.status.to_string());
        row.push(
            evaluation.failure.as_ref().map_or(String::new(), |failure| text(&failure.reason)),
        );
        row.extend(has_warnings.then(|| evaluation.warning_kinds()));
        sheet.row(row)?;
    }
    sheet.finish()
}

/// A decision or a measure whose name is taken, such as one called `status`, gets an underscore.
/// One called `warnings` keeps its name, and the last column gives way.
fn header(
    plan: &Plan,
    decisions: &IndexSet<Name>,
    measures: &[String],
    suffixes: &[&str],
    has_warnings: bool,
) -> Vec<String> {
    let objectives = (1..=plan.objectives.len()).map(|number| match plan.objectives.len() {
        1 => "objective".into(),
        _ => format!("objective {number}"),
    });
    let fixed: Vec<String> = objectives.chain(["status".into(), "failure".into()]).collect();
    let measures =
        measures.iter().flat_map(|name| suffixes.iter().map(move |end| format!("{name}{end}")));
    let mut header = IndexSet::new();
    for mut name in decisions.iter().map(Name::to_string).chain(measures) {
        while fixed.contains(&name) || !header.insert(text(&name)) {
            name.push('_');
        }
    }
    let mut warnings = String::from("warnings");
    while header.contains(&warnings) {
        warnings.push('_');
    }
    header.into_iter().chain(fixed).chain(has_warnings.then_some(warnings)).collect()
}
