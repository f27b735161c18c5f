//! The report of one design's run.

use indexmap::IndexMap;
use minijinja::{Value, context};

use super::statistics::{Pooled, pool};
use super::{Clock, decisions, figure, history, measures, render, result, subject, warnings};
use crate::experiment::{Evaluation, Goal, Plan, Recorded};
use crate::ir::{Reading, StatKind};
use crate::report::Block;
use crate::report::number::{grouped, percent};

/// The levels by which a part says how it spends its time.
const STATES: [&str; 4] = ["busy", "blocked", "starved", "down"];

const MOST_SHARES: usize = 60;
const MOST_PARTS: usize = 300;
const MOST_CHARTS: usize = 120;

/// Parts whose loads lie this close together share the place of the bottleneck.
const CLOSE_LOAD: f64 = 0.02;

pub struct Run<'a> {
    pub plan: &'a Plan,
    pub evaluation: &'a Evaluation,
    /// Those whose statistics were kept.
    pub replications: &'a [Recorded],
    pub command: &'a str,
    pub version: &'a str,
}

/// How a part or a resource spends its time, in the order of [`STATES`].
struct Shares {
    name: String,
    shares: [Option<f64>; 4],
}

impl Shares {
    /// The share of time in which it is not waiting for other parts.
    fn load(&self) -> f64 {
        self.shares[0].unwrap_or(0.0) + self.shares[3].unwrap_or(0.0)
    }
}

impl Run<'_> {
    pub fn html(&self) -> String {
        let Self { plan, evaluation, .. } = *self;
        let kept: Vec<_> = self
            .replications
            .iter()
            .map(|one| &one.statistics[..])
            .filter(|all| !all.is_empty())
            .collect();
        let parts = pool(&kept);
        let first = self.replications.first();
        let measured_until = first.map_or(0.0, |first| first.measured_until);
        let clock = Clock::new(plan, measured_until);
        let diagram = plan.space.prune(&evaluation.design).ok().map(|pruned| {
            figure(
                &Block::of_design(subject(plan), &plan.limits, &evaluation.design, &pruned, None)
                    .picture(),
            )
        });
        let objective = |(goal, interval): (&Goal, _)| result(&goal.text, None, &interval);
        let objectives = plan.objectives.iter().zip(evaluation.objective_intervals());
        let body = context! {
            decisions => decisions(&evaluation.design),
            objectives => objectives.map(objective).collect::<Vec<_>>(),
            measures => measures(plan, evaluation),
            reason => history::reason(plan, evaluation),
            warnings => warnings(evaluation),
            end_time => first.map(|first| clock.words(first.end_time)),
            kept => kept.len(),
            shares => self.shares(&parts),
            diagram,
            parts => self.parts(&parts, &clock, measured_until),
            more_parts => parts.len().checked_sub(MOST_PARTS).filter(|more| *more > 0).map(grouped),
        };
        render("run.html", plan, [self.command, self.version], body)
    }

    fn name<'p>(&self, path: &'p str) -> &'p str {
        if path.is_empty() {
            self.plan.program[self.plan.space.root().id].header.name.as_str()
        } else {
            path
        }
    }

    fn shares(&self, parts: &IndexMap<&str, Vec<Pooled>>) -> Option<Value> {
        let share = |statistics: &[Pooled], state: &str| {
            let level = statistics
                .iter()
                .find(|one| one.first.name == state && one.first.kind == StatKind::Level)?;
            let is_share =
                level.mean(Reading::Min) >= 0.0 && level.mean(Reading::Max) <= 1.0 + 1e-9;
            is_share.then(|| level.mean(Reading::Mean))
        };
        let all = parts.iter().flat_map(|(path, statistics)| {
            let shares = STATES.map(|state| share(statistics, state));
            let resources = statistics.iter().filter_map(move |one| {
                let dot = if path.is_empty() { "" } else { "." };
                let name = format!("{path}{dot}{}", one.first.utilized_resource()?);
                // Those who work on after their shift can take it above 1.
                let busy = Some(one.mean(Reading::Mean)).filter(|it| !it.is_nan())?.min(1.0);
                Some(Shares { name, shares: [Some(busy), None, None, None] })
            });
            std::iter::once(Shares { name: self.name(path).to_owned(), shares }).chain(resources)
        });
        let mut all: Vec<_> = all.filter(|part| part.shares[0].is_some()).collect();
        let mut loads: Vec<_> = all.iter().map(Shares::load).collect();
        loads.sort_by(|a, b| b.total_cmp(a));
        let (highest, count) = (*loads.first()?, all.len());
        let is_bottleneck = |part: &Shares| highest > 0.0 && part.load() >= highest - CLOSE_LOAD;
        let necks: Vec<_> =
            all.iter().filter(|part| is_bottleneck(part)).map(|part| part.name.clone()).collect();
        all.retain(|part| loads.get(MOST_SHARES - 1).is_none_or(|least| part.load() >= *least));
        all.truncate(MOST_SHARES);
        let row = |part: &Shares| {
            let piece = |(state, share): (&str, Option<f64>)| {
                let width = share.map(|share| format!("{:.2}", share * 100.0));
                context! { state, text => share.map(percent), width }
            };
            context! {
                name => part.name.as_str(),
                is_bottleneck => is_bottleneck(part) && necks.len() < count.max(2),
                pieces => STATES.into_iter().zip(part.shares).map(piece).collect::<Vec<_>>(),
            }
        };
        Some(context! {
            rows => all.iter().map(row).collect::<Vec<_>>(),
            states => STATES.to_vec(),
            load => percent(highest),
            has_slack => highest < 0.7,
            necks => necks.iter().take(4).cloned().collect::<Vec<_>>(),
            neck_count => necks.len(),
            count,
            more => count - all.len(),
        })
    }

    fn parts(
        &self,
        parts: &IndexMap<&str, Vec<Pooled>>,
        clock: &Clock,
        end_time: f64,
    ) -> Vec<Value> {
        let mut room = MOST_CHARTS;
        let part = |(path, statistics): (&&str, &Vec<Pooled>)| {
            let charts = statistics
                .iter()
                .filter_map(|one| one.chart(clock, self.plan.settings.warmup, end_time));
            let charts: Vec<_> = charts.take(room).collect();
            room -= charts.len();
            let rows: Vec<_> = statistics.iter().map(|one| one.row(clock)).collect();
            context! { name => self.name(path), rows, charts }
        };
        parts.iter().take(MOST_PARTS).map(part).collect()
    }
}
