//! Where the value of each measure comes from, and in which order they are found.

use crate::ir::{Expr, ExprKind, Measure, Name, Query, Reading, Value};
use crate::space::for_each_expr;

/// The positions of the measures that `expr` reads.
pub fn read_by(expr: &Expr) -> Vec<usize> {
    let mut read = Vec::new();
    for_each_expr(expr, &mut |inner| {
        if let ExprKind::Query(Query::Measure(position) | Query::MeasureItems(position), _) =
            inner.kind
        {
            read.push(position as usize);
        }
    });
    read
}

/// The names of the statistics whose averages the measures read.
pub fn averaged(measures: &[Measure]) -> Vec<Name> {
    let mut names = Vec::new();
    for value in measures.iter().filter_map(|measure| measure.value.as_ref()) {
        for_each_expr(value, &mut |expr| {
            use Reading::{Mean, Quantile, Sd, ShareBelow};
            if let ExprKind::Query(Query::Stat(name, Mean | Quantile | Sd | ShareBelow), _) =
                expr.kind
            {
                names.push(name);
            }
        });
    }
    names
}

/// The positions of the measures, each after those that it reads.
pub fn order(measures: &[Measure]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut seen = vec![false; measures.len()];
    let mut pending: Vec<_> = (0..measures.len()).rev().map(|position| (position, false)).collect();
    while let Some((position, ready)) = pending.pop() {
        if ready {
            order.push(position);
        } else if !std::mem::replace(&mut seen[position], true) {
            pending.push((position, true));
            pending.extend(measures[position].value.iter().flat_map(read_by).map(|m| (m, false)));
        }
    }
    order
}

/// For each measure, whether it reads a run itself, and not just other measures and the design.
pub fn observed(measures: &[Measure]) -> Vec<bool> {
    let reads_run = |expr: &Expr| {
        use Query::{EndTime, Stat, TotalOfVars, Unfinished};
        matches!(expr.kind, ExprKind::Query(EndTime | Unfinished | Stat(..) | TotalOfVars(_), _))
    };
    let derived = |expr: &Expr| {
        read_by(expr).iter().any(|&m| depends_on_run(&measures[m])) && !expr.any(&mut { reads_run })
    };
    measures.iter().map(|m| depends_on_run(m) && !m.value.as_ref().is_some_and(derived)).collect()
}

/// Whether it comes from a simulation, ours or an outside one.
pub fn depends_on_run(measure: &Measure) -> bool {
    measure.needs_run || measure.value.is_none()
}

/// A `bool` counts as 1 or 0, so that its mean is a share.
pub fn number(value: &Value) -> f64 {
    value.as_bool().map(f64::from).or(value.as_real()).unwrap_or(f64::NAN)
}
