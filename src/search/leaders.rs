//! Choosing a winner whose figures can be believed.
//!
//! The best of many noisy means is biased, and so is the best of a few that were run again. So the
//! leaders get two more sets of replications: one to choose among them, and one to report. Within
//! a set all designs share their random numbers.

use std::ops::Range;

use super::history::{History, Trial};
use super::method::Circumstances;
use super::outcome::{Leader, Optimization, Phase, PhaseKind};
use super::settings::Reader;
use crate::experiment::{Assessor, Evaluation, Interval, MAX_REPLICATIONS, Plan, Status, Stop};

/// Groups of leaders that are tried when all before them were disqualified.
const ROUNDS: usize = 4;

/// A runner-up takes the winner's place if it is ahead by this many half-widths of the interval of
/// their difference, which chance all but never brings about.
const DECISIVE: f64 = 2.5;

#[derive(Clone, Copy)]
pub struct Confirmation {
    leaders: usize,
    /// In each of the two sets; 0 for none.
    replications: u64,
}

impl Confirmation {
    pub fn new(reader: &mut Reader, given: Circumstances) -> Self {
        let replications = reader.whole("confirm", 0..=MAX_REPLICATIONS as usize);
        Self {
            leaders: reader.whole("leaders", 1..=1000).unwrap_or(5),
            replications: replications.map_or(given.replications.max(5), |count| count as u64),
        }
    }

    /// Fills in the front and the leaders. They are usable even if it stops early.
    pub fn crown(
        self,
        plan: &Plan,
        assessor: &mut Assessor,
        found: &mut Optimization,
    ) -> Result<(), Stop> {
        let mut ranking = rank(plan, found);
        let count = if plan.objectives.len() > 1 { 1 } else { self.leaders };
        if plan.objectives.len() > 1 {
            found.front = ranking.clone();
        }
        let own_figures = |&position: &usize| (position, found.history[position].clone());
        let entries = ranking.iter().take(count).map(own_figures).collect();
        found.leaders = leaders(plan, entries, 0..plan.settings.replications);
        if found.interrupted || self.replications == 0 || ranking.is_empty() || !plan.needs_run() {
            return Ok(());
        }

        let work =
            Phase { kind: PhaseKind::Confirmation, designs: 0, replications: 0, transitions: 0 };
        let mut contest = Contest {
            plan,
            assessor,
            history: &found.history,
            replications: self.replications,
            margins: vec![0.0; plan.conditions.len()],
            disqualified: Vec::new(),
            work,
        };
        let (outcome, reported) =
            (contest.hold(&mut ranking, count), contest.range(Set::Reporting));
        found.phases.extend(Some(contest.work).filter(|work| work.replications > 0));
        found.disqualified = contest.disqualified;
        found.front.retain(|position| !found.disqualified.contains(position));
        if let Some(entries) = outcome? {
            found.leaders = leaders(plan, entries, reported);
        }
        Ok(())
    }
}

/// A position in the history, and some figures of its design.
type Entry = (usize, Evaluation);

/// The positions of the feasible designs by the first objective; for several, only the front.
fn rank(plan: &Plan, found: &Optimization) -> Vec<usize> {
    let all = &found.history;
    let mut ranking: Vec<_> = (0..all.len()).filter(|&at| all[at].status == Status::Ok).collect();
    if plan.objectives.len() > 1 {
        let mut history = History::default();
        all.iter().for_each(|evaluation| history.push(Trial::new(plan, evaluation)));
        let on_front =
            |&at: &usize| history.front().iter().any(|&m| all[m].objectives == all[at].objectives);
        ranking.retain(on_front);
    }
    ranking.sort_by(|&a, &b| cost(plan, &all[a]).total_cmp(&cost(plan, &all[b])));
    ranking
}

fn sign(plan: &Plan) -> f64 {
    if plan.objectives[0].maximize { -1.0 } else { 1.0 }
}

fn cost(plan: &Plan, evaluation: &Evaluation) -> f64 {
    sign(plan) * evaluation.objectives[0]
}

/// How far `a` is behind `b`, and the half-width of that figure's interval.
fn gap(plan: &Plan, a: &Evaluation, b: &Evaluation) -> (f64, Option<f64>) {
    let differences = a.by_replication.iter().zip(&b.by_replication).map(|(a, b)| a[0] - b[0]);
    (cost(plan, a) - cost(plan, b), Interval::of(differences).half_width())
}

/// The first entry is the winner.
fn leaders(plan: &Plan, entries: Vec<Entry>, replications: Range<u64>) -> Vec<Leader> {
    let leader = |(place, (position, evaluation)): (usize, &Entry)| {
        let (behind, doubt) = gap(plan, evaluation, &entries[0].1);
        Leader {
            position: *position,
            evaluation: evaluation.clone(),
            replications: replications.clone(),
            objectives: evaluation.objective_intervals(),
            tied: place > 0 && behind <= doubt.unwrap_or(0.0),
        }
    };
    entries.iter().enumerate().map(leader).collect()
}

/// The sets of fresh replications, in the order in which they follow those of the search.
#[derive(Clone, Copy)]
enum Set {
    Choosing,
    Reporting,
}

struct Contest<'a, 'plan> {
    plan: &'a Plan,
    assessor: &'a mut Assessor<'plan>,
    history: &'a [Evaluation],
    replications: u64,
    /// For each condition, the most slack that fresh replications took from a design that broke it.
    margins: Vec<f64>,
    disqualified: Vec<usize>,
    work: Phase,
}

impl Contest<'_, '_> {
    /// The leaders with fresh figures, the winner first; `None` if the model shows no noise.
    fn hold(&mut self, ranking: &mut Vec<usize>, count: usize) -> Result<Option<Vec<Entry>>, Stop> {
        if !self.is_noisy(&ranking[..count.min(ranking.len())])? {
            return Ok(None);
        }
        for _ in 0..ROUNDS {
            // The luck that carried the last group over a threshold carried its neighbours too.
            ranking.sort_by_key(|&at| {
                self.history[at].slack.iter().zip(&self.margins).any(|(s, m)| s < m)
            });
            let group: Vec<_> = ranking.drain(..count.min(ranking.len())).collect();
            self.work.designs += group.len() as u64;
            let order = self.choose(group)?;
            let mut entries = self.rerun(&order, Set::Reporting)?;
            if entries.is_empty() {
                continue;
            }
            let (_, chosen) = entries[0].clone();
            entries[1..].sort_by(|a, b| cost(self.plan, &a.1).total_cmp(&cost(self.plan, &b.1)));
            if let Some((ahead, Some(doubt))) =
                entries.get(1).map(|e| gap(self.plan, &chosen, &e.1))
                && ahead > DECISIVE * doubt
            {
                entries.sort_by(|a, b| cost(self.plan, &a.1).total_cmp(&cost(self.plan, &b.1)));
            }
            return Ok(Some(entries));
        }
        Ok(Some(Vec::new()))
    }

    /// One replication says nothing about noise, so then the best design gets two more.
    fn is_noisy(&mut self, leaders: &[usize]) -> Result<bool, Stop> {
        let history = self.history;
        let varies = |e: &Evaluation| {
            let alike = |row: &Vec<f64>| *row == e.by_replication[0];
            // The slack of single replications is not kept, so with conditions any measure counts.
            let measure_varies = |m: &Interval| m.half_width().is_some_and(|half| half > 0.0);
            !e.by_replication.iter().all(alike)
                || (!e.slack.is_empty() && e.measures.iter().any(measure_varies))
        };
        if self.plan.settings.replications > 1 {
            return Ok(leaders.iter().any(|&at| varies(&history[at])));
        }
        let first = self.range(Set::Reporting).end;
        let (before, again) = (&history[leaders[0]], self.assess(&leaders[..1], first..first + 2)?);
        let differs =
            |e: &Evaluation| (&e.objectives, &e.slack) != (&before.objectives, &before.slack);
        let noisy = again.iter().any(|again| varies(again) || differs(again));
        self.work.designs += u64::from(!noisy);
        Ok(noisy)
    }

    /// The group with its best first. Those that the search left in doubt are run again for that.
    fn choose(&mut self, mut group: Vec<usize>) -> Result<Vec<usize>, Stop> {
        let (plan, history) = (self.plan, self.history);
        let in_doubt = |&at: &usize| {
            let (behind, doubt) = gap(plan, &history[at], &history[group[0]]);
            doubt.is_none_or(|doubt| behind <= doubt)
        };
        let contenders: Vec<_> = group.iter().copied().filter(in_doubt).collect();
        if contenders.len() < 2 {
            return Ok(group);
        }
        let (old, new) = (plan.settings.replications as f64, self.replications as f64);
        let pooled =
            |(at, fresh): &Entry| old * cost(plan, &history[*at]) + new * cost(plan, fresh);
        let mut entries = self.rerun(&contenders, Set::Choosing)?;
        entries.sort_by(|a, b| pooled(a).total_cmp(&pooled(b)));
        group.retain(|at| !contenders.contains(at));
        Ok(entries.into_iter().map(|(at, _)| at).chain(group).collect())
    }

    fn range(&self, set: Set) -> Range<u64> {
        let first = self.plan.settings.replications + set as u64 * self.replications;
        first..first + self.replications
    }

    /// Runs one of the sets of fresh replications, and keeps the designs that are still feasible.
    fn rerun(&mut self, positions: &[usize], set: Set) -> Result<Vec<Entry>, Stop> {
        let evaluations = self.assess(positions, self.range(set))?;
        let entries = positions.iter().copied().zip(evaluations);
        let (kept, lost): (Vec<_>, Vec<_>) = entries.partition(|(_, e)| e.status == Status::Ok);
        for (position, fresh) in lost {
            let slacks = self.history[position].slack.iter().zip(&fresh.slack);
            for (margin, (before, now)) in self.margins.iter_mut().zip(slacks) {
                *margin = if *now < 0.0 { margin.max(before - now) } else { *margin };
            }
            self.disqualified.push(position);
        }
        Ok(kept)
    }

    fn assess(
        &mut self,
        positions: &[usize],
        replications: Range<u64>,
    ) -> Result<Vec<Evaluation>, Stop> {
        if positions.is_empty() {
            return Ok(Vec::new());
        }
        let designs: Vec<_> = positions.iter().map(|&at| self.history[at].design.clone()).collect();
        let count = replications.end - replications.start;
        let evaluations =
            self.assessor.assess(&designs, replications).map_err(|stopped| stopped.reason)?;
        self.work.replications += count * designs.len() as u64;
        self.work.transitions += evaluations.iter().map(|e| e.transitions).sum::<u64>();
        Ok(evaluations)
    }
}
