//! Warnings about results that may mislead.

use super::{Evaluation, Plan, Recorded};
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprKind, Name, Query, Reading};
use crate::sim;

/// `recorded` holds the watched replications of the design, if there are any.
pub fn doubts(plan: &Plan, evaluation: &Evaluation, recorded: Vec<Recorded>) -> Vec<Diagnostic> {
    let replications = plan.settings.replications;
    let partial =
        plan.measures.iter().zip(&evaluation.measures).filter(|(_, m)| m.n < replications);
    let partial = partial.map(|(measure, interval)| {
        let (name, missing) = (measure.header.name, replications - interval.n);
        let message = match interval.n {
            0 => format!("the measure `{name}` has no value"),
            _ => format!("the mean of `{name}` leaves out {missing} of {replications} replications, in which it has no value"),
        };
        Diagnostic::warning("W0802", measure.header.span, message)
            .help("a tally that recorded nothing has no mean; the run may be too short")
    });
    partial.chain(short_warmup(plan, recorded)).collect()
}

/// Whether the results are read as those of a long run: it is cut off at some time or has a
/// warm-up, and averages are taken. A batch of work that runs to its end has no steady state.
pub fn seeks_steady_state(plan: &Plan) -> bool {
    (plan.settings.until.is_some() || plan.settings.warmup > 0.0)
        && (plan.measures.is_empty() || !averaged(plan).is_empty())
}

/// The names of the statistics whose averages the measures read.
fn averaged(plan: &Plan) -> Vec<Name> {
    let mut names = Vec::new();
    for value in plan.measures.iter().filter_map(|measure| measure.value.as_ref()) {
        value.any(&mut |expr| {
            use Reading::{Mean, Quantile, Sd};
            if let ExprKind::Query(Query::Stat(name, Mean | Quantile | Sd), _) = expr.kind {
                names.push(name);
            }
            false
        });
    }
    names
}

fn short_warmup(plan: &Plan, recorded: Vec<Recorded>) -> Option<Diagnostic> {
    let warmup = plan.settings.warmup;
    let ran_out =
        warmup == 0.0 && recorded.iter().any(|run| Some(run.end_time) != plan.settings.until);
    if ran_out || !seeks_steady_state(plan) {
        return None;
    }
    let names = averaged(plan);
    let matters = |stat: &sim::StatReport| plan.measures.is_empty() || names.contains(&stat.name);
    let watched =
        recorded.into_iter().map(|run| run.statistics.into_iter().filter(matters).collect());
    let advice = sim::suggested_warmup(&watched.collect::<Vec<_>>(), warmup)?;
    let dot = if advice.path.is_empty() { "" } else { "." };
    let suggested = round_up(advice.warmup);
    let message = format!(
        "the warm-up of {warmup} looks too short: `{}{dot}{}` has not settled before about time {suggested}",
        advice.path, advice.name
    );
    let written = plan.experiment.as_ref().and_then(|experiment| experiment.warmup.as_ref());
    let span = written.filter(|_| plan.overrides.warmup.is_none()).map(|expr| expr.span);
    Some(Diagnostic::warning("W0801", span, message).help(format!(
        "MSER-5 suggests `--warmup {suggested}`; this does not apply if the start is part of what you study"
    )))
}

/// To two significant digits.
fn round_up(time: f64) -> f64 {
    let unit = libm::exp10(libm::log10(time).floor() - 1.0);
    format!("{:.1e}", (time / unit).ceil() * unit).parse().unwrap_or(time)
}
