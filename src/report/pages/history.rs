//! The table of all designs, as data for the page's script.
//!
//! It goes column by column. One with few different values lists them once and has one letter for
//! each design, which keeps a page of tens of thousands of designs small.

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use crate::experiment::{Evaluation, Interval, Plan, Status};
use crate::search::Optimization;
use crate::space::Choice;

/// The script has the same.
const LETTERS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// Why a design does not count.
pub fn reason(plan: &Plan, evaluation: &Evaluation) -> Option<String> {
    if let Some(failure) = &evaluation.failure {
        return Some(failure.reason.clone());
    }
    let broken = plan.conditions.iter().zip(&evaluation.slack).filter(|(_, slack)| **slack < 0.0);
    let texts: Vec<_> = broken
        .map(|(one, _)| one.message.map_or(one.text.clone(), |why| why.to_string()))
        .collect();
    (!texts.is_empty()).then(|| format!("does not meet: {}", texts.join("; ")))
}

/// Safe inside a `script` element.
pub fn json(plan: &Plan, found: &Optimization) -> String {
    let history = &found.history;
    let each = |value: &dyn Fn(&Evaluation) -> Option<Value>| {
        history.iter().map(|one| value(one).unwrap_or_default()).collect()
    };
    let mut columns = Vec::new();
    for (at, goal) in plan.objectives.iter().enumerate() {
        let mut column =
            column(&goal.text, "objective", each(&|one| figure(*one.objectives.get(at)?, 6)));
        column["maximize"] = goal.maximize.into();
        columns.push(column);
    }
    columns.push(column("status", "status", statuses(found)));
    let mut decisions: IndexMap<_, Vec<Value>> =
        plan.space.decisions().iter().map(|one| (one.name, Vec::new())).collect();
    for (row, evaluation) in history.iter().enumerate() {
        for (name, choice) in evaluation.design.iter() {
            let values = decisions.entry(name).or_default();
            values.resize(history.len(), Value::Null);
            values[row] = match choice {
                Choice::Real(value) => figure(value, 6).unwrap_or_default(),
                // A script would round it.
                Choice::Int(value) if value.unsigned_abs() >= 1 << 53 => value.to_string().into(),
                other => json!(other),
            };
        }
    }
    let present = decisions.into_iter().filter(|(_, values)| !values.is_empty());
    columns.extend(present.map(|(name, values)| column(&name, "decision", values)));
    let designs: Vec<_> = history.iter().map(|one| &one.measures[..]).collect();
    for (name, intervals) in plan.figures_by_design(&designs) {
        let cells = |cell: fn(Interval) -> Option<Value>| {
            intervals.iter().map(|it| it.and_then(cell).unwrap_or_default()).collect()
        };
        let mut means = column(&name, "measure", cells(|it| figure(it.mean, 6)));
        means["half"] = column("", "", cells(|it| figure(it.half_width()?, 2)));
        columns.push(means);
    }
    let reasons: Vec<_> = each(&|one| reason(plan, one).map(Value::from));
    if reasons.iter().any(|reason| !reason.is_null()) {
        columns.push(column("reason", "reason", reasons));
    }
    if history.iter().any(|one| !one.warnings.is_empty()) {
        let kinds =
            |one: &Evaluation| (!one.warnings.is_empty()).then(|| one.warning_kinds().into());
        columns.push(column("warnings", "reason", each(&kinds)));
    }
    let table = json!({ "rows": history.len(), "columns": columns });
    table.to_string().replace('<', r"\u003c").replace('>', r"\u003e").replace('&', r"\u0026")
}

fn statuses(found: &Optimization) -> Vec<Value> {
    let status = |one: &Evaluation| match one.status {
        Status::Ok if one.deadlocks() => Value::from("deadlocked"),
        status => status.to_string().into(),
    };
    let mut all: Vec<_> = found.history.iter().map(status).collect();
    found.front.iter().for_each(|&row| all[row] = "front".into());
    found.disqualified.iter().for_each(|&row| all[row] = "dropped".into());
    let best =
        found.best().filter(|best| found.front.is_empty() && best.evaluation.status == Status::Ok);
    if let Some(best) = best {
        all[best.position] = "best".into();
    }
    all
}

/// To so many significant digits, but a large number to the unit.
fn figure(value: f64, digits: usize) -> Option<Value> {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().ok()?;
    match rounded.abs() {
        1e5..1e15 => Some((value.round() as i64).into()),
        f64::INFINITY => Some(value.to_string().into()),
        ..1e5 if rounded.fract() == 0.0 => Some((rounded as i64).into()),
        _ => Some(rounded.into()),
    }
}

fn column(name: &str, kind: &str, values: Vec<Value>) -> Value {
    let mut levels = IndexSet::new();
    let positions: Vec<_> = values.iter().map(|value| levels.insert_full(value).0).collect();
    let levels: Vec<_> = levels.into_iter().collect();
    if levels.len() <= LETTERS.len() {
        let letters: String =
            positions.into_iter().map(|position| char::from(LETTERS[position])).collect();
        json!({ "name": name, "kind": kind, "levels": levels, "letters": letters })
    } else if values.iter().any(Value::is_string) {
        json!({ "name": name, "kind": kind, "levels": levels, "positions": positions })
    } else {
        json!({ "name": name, "kind": kind, "values": values })
    }
}
