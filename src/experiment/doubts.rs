//! Warnings about results that may mislead.

use super::{Evaluation, Plan, Recorded};
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprKind, Name, Query, Reading};
use crate::sim;
use crate::source::Span;
use crate::space::for_each_expr;

/// `recorded` holds the watched replications of the design, if there are any.
pub fn doubts(plan: &Plan, evaluation: &Evaluation, recorded: Vec<Recorded>) -> Vec<Diagnostic> {
    let replications = plan.settings.replications;
    let partial =
        plan.measures.iter().zip(&evaluation.measures).filter(|(_, m)| m.n < replications);
    let partial = partial.map(|(measure, interval)| {
        let (name, missing) = (measure.header.name, replications - interval.n);
        let message = match interval.n {
            0 => format!("the measure `{name}` has no value"),
            _ => format!(
                "the mean of `{name}` leaves out {missing} of {replications} replications, \
                 in which it has no value"
            ),
        };
        Diagnostic::warning("W0802", measure.header.span, message)
            .help("a tally that recorded nothing has no mean; the run may be too short")
    });
    let warmup = long_warmup(plan, &recorded).or_else(|| short_warmup(plan, recorded));
    partial.chain(warmup).collect()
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
        for_each_expr(value, &mut |expr| {
            use Reading::{Mean, Quantile, Sd};
            if let ExprKind::Query(Query::Stat(name, Mean | Quantile | Sd), _) = expr.kind {
                names.push(name);
            }
        });
    }
    names
}

fn long_warmup(plan: &Plan, recorded: &[Recorded]) -> Option<Diagnostic> {
    let warmup = plan.settings.warmup;
    let end = recorded.iter().map(|run| run.end_time).find(|end| *end < warmup)?;
    let message = format!("a run ended at time {end}, before the warm-up was over");
    let warning = Diagnostic::warning("W0803", written_warmup(plan), message);
    Some(warning.help("its statistics are empty; shorten the warm-up"))
}

fn written_warmup(plan: &Plan) -> Option<Span> {
    let written = plan.experiment.as_ref()?.warmup.as_ref()?;
    plan.overrides.warmup.is_none().then_some(written.span)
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
        "the warm-up of {warmup} looks too short: \
         `{}{dot}{}` has not settled before about time {suggested}",
        advice.path, advice.name
    );
    Some(Diagnostic::warning("W0801", written_warmup(plan), message).help(format!(
        "MSER-5 suggests `--warmup {suggested}`; \
         this does not apply if the start is part of what you study"
    )))
}

/// To two significant digits.
fn round_up(time: f64) -> f64 {
    let unit = libm::exp10(libm::log10(time).floor() - 1.0);
    format!("{:.1e}", (time / unit).ceil() * unit).parse().unwrap_or(time)
}
