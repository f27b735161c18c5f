//! Warnings about results that may mislead, each with its remedy.

use super::findings::{Findings, Incident};
use crate::diagnostic::{Diagnostic, grouped, number};
use crate::experiment::{Figure, Interval, Plan};
use crate::ir::WarningKind;
use crate::sim::{self, WarmupAdvice};
use crate::source::Span;

/// A source is held up too much if this share of its demand never comes.
const MISSED_SHARE: f64 = 0.1;
/// The most queues or sources that one message names.
const NAMED: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    pub kind: WarningKind,
    /// Its help is the remedy.
    pub diagnostic: Diagnostic,
}

impl Warning {
    pub fn new(kind: WarningKind, span: impl Into<Option<Span>>, message: String) -> Self {
        let (code, remedy) = match kind {
            WarningKind::Deadlock => (
                "W0804",
                "have everyone claim what they share at once or in the same order; \
                 in a circle of full parts, let fewer items in or put in a `Queue` with room for all",
            ),
            WarningKind::Unfinished => (
                "W0805",
                "look for something that is never released, a batch that never fills or a repair that never ends; \
                 `allow unfinished;` in the experiment says that this is meant",
            ),
            WarningKind::Backlog => (
                "W0806",
                "the figures depend on the length of the run, and leave out those who still wait; \
                 add capacity, or say that this is meant with `allow backlog;` in the experiment",
            ),
            WarningKind::BlockedSource => (
                "W0807",
                "the figures leave that demand out; put a `Queue` after the source, \
                 or say that this is meant with `allow blocked_source;` in the experiment",
            ),
            WarningKind::MissingValues => {
                ("W0802", "a tally that recorded nothing has no mean; the run may be too short")
            }
            WarningKind::NearLimit => (
                "W0808",
                "the design may not be feasible; more replications narrow the interval \
                 (`--replications`, or `confirm` in a search)",
            ),
            WarningKind::Warmup => ("W0803", "its statistics are empty; shorten the warm-up"),
            WarningKind::Wiring => {
                ("W0809", "`allow wiring;` in the experiment says that this is meant")
            }
        };
        Self { kind, diagnostic: Diagnostic::warning(code, span, message).help(remedy) }
    }

    /// A rule of wiring that the part at `path` breaks. Its `reason` may end with a remedy.
    pub fn of_trap(path: &str, reason: &str, span: Option<Span>) -> Self {
        let (trap, remedy) = reason.split_once(": ").unwrap_or((reason, ""));
        let mut warning = Self::new(WarningKind::Wiring, span, format!("`{path}`: {trap}"));
        if !remedy.is_empty() {
            warning.diagnostic.help = Some(remedy.to_owned());
        }
        warning
    }

    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    pub fn remedy(&self) -> &str {
        self.diagnostic.help.as_deref().unwrap_or_default()
    }
}

/// What so many replications of a design have shown, the gravest first.
pub fn of_runs(plan: &Plan, findings: &Findings, replications: u64) -> Vec<Warning> {
    let incident = |kind, incident: &Option<Incident>| {
        let Incident { count, replication, account } = incident.as_ref()?;
        let which = match (replications, count) {
            (1, _) => String::new(),
            (all, 1) => format!(" (in replication {replication}, one of {})", grouped(all)),
            (all, more) => format!(
                " (in replication {replication}; {} of {} are affected)",
                grouped(more),
                grouped(all)
            ),
        };
        Some(Warning::new(kind, None, format!("{account}{which}")))
    };
    let unsettled = [
        incident(WarningKind::Deadlock, &findings.deadlock),
        incident(WarningKind::Unfinished, &findings.unfinished),
        backlog(findings, replications),
    ];
    // No warm-up is long enough for a plant that locks up or overflows.
    let advice = findings.warmup.as_ref().filter(|_| unsettled.iter().all(Option::is_none));
    let warmup = (findings.early_end.map(|end| long_warmup(plan, end)))
        .or_else(|| advice.map(|advice| short_warmup(plan, advice)));
    unsettled
        .into_iter()
        .chain([blocked_source(findings, replications), warmup])
        .flatten()
        .chain(findings.traps.iter().map(|(path, reason)| Warning::of_trap(path, reason, None)))
        .collect()
}

fn backlog(findings: &Findings, replications: u64) -> Option<Warning> {
    let growing =
        findings.growth.iter().filter(|(_, it)| sim::is_backlog(it.score.value(), replications));
    let lengths = growing.map(|(queue, it)| (queue, it.length.value() / it.count as f64));
    let named = largest(lengths, |queue, length| {
        format!("`{queue}` is about {} when the run ends", grouped(length.round()))
    })?;
    Some(Warning::new(WarningKind::Backlog, None, format!("a backlog grows without end: {named}")))
}

fn blocked_source(findings: &Findings, replications: u64) -> Option<Warning> {
    let shares =
        findings.missed.iter().map(|(source, sum)| (source, sum.value() / replications as f64));
    let named = largest(shares.filter(|(_, share)| *share >= MISSED_SHARE), |source, share| {
        format!(
            "`{source}` was blocked so long that {:.0}% of its demand never came",
            100.0 * share
        )
    })?;
    Some(Warning::new(WarningKind::BlockedSource, None, named))
}

/// Words for the parts with the largest figures, and the number of the others.
fn largest<'a>(
    figures: impl Iterator<Item = (&'a String, f64)>,
    words: impl Fn(&str, f64) -> String,
) -> Option<String> {
    let mut figures: Vec<_> = figures.collect();
    figures.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut named: Vec<_> = figures.iter().take(NAMED).map(|it| words(it.0, it.1)).collect();
    if let Some(more @ 1..) = figures.len().checked_sub(NAMED) {
        named.push(format!("and {} more", grouped(more)));
    }
    (!named.is_empty()).then(|| named.join("; "))
}

/// One warning for each measure; that of a list names the first item that lacks values.
pub fn missing_values(figures: &[(Figure, Interval)], replications: u64) -> Vec<Warning> {
    let warning = |items: &[(Figure, Interval)]| {
        let mut lacking = items.iter().filter(|(_, interval)| interval.n < replications);
        let (Figure { measure, name, .. }, interval) = lacking.next()?;
        let mut message = match replications - interval.n {
            _ if interval.n == 0 => format!("the measure `{name}` has no value"),
            missing => format!(
                "the mean of `{name}` leaves out {missing} of {replications} replications, \
             in which it has no value"
            ),
        };
        match lacking.count() {
            0 => {}
            1 => message += "; 1 more item lacks values",
            more => message += &format!("; {} more items lack values", grouped(more)),
        }
        Some(Warning::new(WarningKind::MissingValues, measure.header.span, message))
    };
    figures.chunk_by(|a, b| std::ptr::eq(a.0.measure, b.0.measure)).filter_map(warning).collect()
}

fn long_warmup(plan: &Plan, end: f64) -> Warning {
    let message = format!("a run ended at time {}, before the warm-up was over", number(end));
    Warning::new(WarningKind::Warmup, written_warmup(plan), message)
}

fn short_warmup(plan: &Plan, advice: &WarmupAdvice) -> Warning {
    let suggested = round_up(advice.warmup);
    let message = format!(
        "the warm-up of {} looks too short: `{}` has not settled before about time {suggested}",
        plan.settings.warmup, advice.statistic
    );
    let diagnostic = Diagnostic::warning("W0801", written_warmup(plan), message).help(format!(
        "MSER-5 suggests `--warmup {suggested}`; \
         this does not apply if the start is part of what you study"
    ));
    Warning { kind: WarningKind::Warmup, diagnostic }
}

fn written_warmup(plan: &Plan) -> Option<Span> {
    let written = plan.experiment.as_ref()?.warmup.as_ref()?;
    plan.overrides.warmup.is_none().then_some(written.span)
}

/// To two significant digits.
fn round_up(time: f64) -> f64 {
    let unit = libm::exp10(libm::log10(time).floor() - 1.0);
    format!("{:.1e}", (time / unit).ceil() * unit).parse().unwrap_or(time)
}
