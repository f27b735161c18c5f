//! Reports: single HTML files that need no network.

mod effects;
mod history;
mod plots;
mod run;
mod statistics;
mod study;

use minijinja::{Environment, Value, context};

pub use plots::Plot;
pub use run::Run;
pub use study::Study;

use super::Subject;
use super::number::{NO_VALUE, brief, rounded};
use super::svg::{Picture, STYLE};
use crate::experiment::{Evaluation, Figure, Goal, Interval, Plan, Warning};
use crate::ir::{ExprKind, Name, Query};
use crate::space::{Choice, Design};

const TEMPLATES: [(&str, &str); 3] = [
    ("page.html", include_str!("../assets/page.html")),
    ("study.html", include_str!("../assets/study.html")),
    ("run.html", include_str!("../assets/run.html")),
];

/// The most decisions that a page lists for one design.
const MOST_DECISIONS: usize = 400;

fn render(template: &str, plan: &Plan, provenance: [&str; 2], body: Value) -> String {
    let root = &plan.program[plan.space.root().id].header;
    let experiment = plan.experiment.as_ref().map(|experiment| &experiment.header);
    let docs = [experiment.and_then(|header| header.doc.as_deref()), root.doc.as_deref()];
    let clock = Clock::new(plan, 0.0);
    let page = context! {
        style => markup(format!("{STYLE}{}", include_str!("../assets/page.css"))),
        root => root.name.as_str(),
        experiment => experiment.map(|header| header.name.as_str()),
        docs => docs.into_iter().flatten().map(str::to_owned).collect::<Vec<_>>(),
        command => provenance[0],
        version => provenance[1],
        seed => plan.settings.seed,
        simulated => plan.needs_run(),
        replications => plan.settings.replications,
        until => plan.settings.until.map(|until| clock.words(until)),
        warmup => (plan.settings.warmup > 0.0).then(|| clock.words(plan.settings.warmup)),
        ..body
    };
    let mut environment = Environment::new();
    let added = TEMPLATES.iter().try_for_each(|(name, text)| environment.add_template(name, text));
    let rendered = added.and_then(|()| environment.get_template(template)?.render(page));
    rendered.expect("the templates are part of the program, and its tests render them")
}

/// Markup that holds no unescaped text of the user's.
fn markup(text: String) -> Value {
    Value::from_safe_string(text)
}

fn subject(plan: &Plan) -> Subject<'_> {
    Subject { program: &plan.program, sources: &plan.sources }
}

/// A picture may shrink a little to fit the page; beyond that it scrolls.
fn figure(picture: &Picture) -> Value {
    context! { svg => markup(picture.inline()), least_width => (picture.width() * 0.72) as u64 }
}

fn decisions(design: &Design) -> Value {
    let row = |(name, choice): (Name, Choice)| {
        context! { name => name.as_str(), value => choice.to_string() }
    };
    let rows: Vec<_> = design.iter().take(MOST_DECISIONS).map(row).collect();
    context! { more => design.len() - rows.len(), rows }
}

fn result(name: &str, doc: Option<&str>, interval: &Interval) -> Value {
    let (mean, half) = rounded(interval);
    let end = |mean| rounded(&Interval { mean, ..*interval }).0;
    let range = interval
        .ci95
        .filter(|_| !half.is_empty())
        .map(|[low, high]| format!("{} to {}", end(low), end(high)));
    context! { name, doc, mean, half, range, exact => interval.mean.to_string() }
}

fn measures(plan: &Plan, evaluation: &Evaluation) -> Vec<Value> {
    let row = |(figure, interval): &(Figure, _)| {
        result(&figure.name, figure.measure.header.doc.as_deref(), interval)
    };
    plan.figures(&evaluation.measures).iter().map(row).collect()
}

fn warnings(evaluation: &Evaluation) -> Vec<Value> {
    let row = |it: &Warning| {
        context! { kind => it.kind.to_string(), message => it.message(), remedy => it.remedy() }
    };
    evaluation.warnings.iter().map(row).collect()
}

/// The name of an axis; the documentation of a measure is where its unit is written.
fn goal_title(plan: &Plan, goal: &Goal) -> String {
    let better = if goal.maximize { "higher" } else { "lower" };
    let doc = if let ExprKind::Query(Query::Measure(position), _) = goal.value.kind {
        plan.measures[position as usize].header.doc.as_deref()
    } else {
        None
    };
    match doc.and_then(|doc| doc.lines().next()) {
        Some(doc) => {
            format!("{}: {} ({better} is better)", goal.text, doc.trim().trim_end_matches('.'))
        }
        None => format!("{} ({better} is better)", goal.text),
    }
}

/// The unit in which a page shows simulated time.
struct Clock {
    /// Whether the model writes times with units, and so counts in seconds.
    has_units: bool,
    seconds: f64,
    unit: &'static str,
}

impl Clock {
    fn new(plan: &Plan, longest: f64) -> Self {
        let times = plan.experiment.iter().flat_map(|one| [&one.until, &one.warmup]).flatten();
        let has_unit = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_digit()) && text.ends_with(['s', 'n', 'h', 'd'])
        };
        let has_units = times.into_iter().any(|time| has_unit(plan.sources.slice(time.span)));
        Self { has_units, seconds: 1.0, unit: "" }.fitted(longest)
    }

    fn fitted(&self, time: f64) -> Self {
        let units =
            [(86_400.0, 10.0, "d"), (3600.0, 2.0, "h"), (60.0, 3.0, "min"), (1.0, 0.0, "s")];
        let found =
            units.into_iter().find(|(seconds, least, _)| self.has_units && time >= seconds * least);
        let (seconds, _, unit) = found.unwrap_or((1.0, 0.0, "time units"));
        Self { has_units: self.has_units, seconds, unit }
    }

    fn words(&self, time: f64) -> String {
        let Self { seconds, unit, .. } = self.fitted(time);
        if time.is_finite() { format!("{} {unit}", brief(time / seconds)) } else { NO_VALUE.into() }
    }
}
