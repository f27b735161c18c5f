//! Deadlock and starvation: which work can never go on, and why. The cause is a cycle of waits, a
//! loan that is lost, or a supply that has run out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::PartStatus;
use super::dependencies::Dependencies;
use super::inspector::Inspector;
use super::wait_graph::Reduction;
use crate::diagnostic::grouped;
use crate::ir::{Direction, Type};
use crate::sim::model::PartId;
use crate::space::End;

/// The most places that one message names.
const PLACES: usize = 4;

#[derive(Default)]
pub struct Standstill {
    /// Parts or processes, in words.
    pub cycle: Option<Vec<String>>,
    /// The work that is stuck for another reason, in words.
    pub unfinished: Option<String>,
}

/// Units that a part waits to get back, and that no work holds.
struct Leak {
    lender: PartId,
    lent: i64,
    request: usize,
    /// Whether there is a way back for them, which they have missed.
    has_way_back: bool,
}

impl Inspector<'_> {
    pub fn standstill(&self) -> Standstill {
        let (of_parts, statuses) = (self.standstill_of_parts(), || self.statuses.0.iter());
        let circle = statuses().map(|status| &status.circle).find(|circle| !circle.is_empty());
        let starved = statuses().filter_map(|status| status.starved.as_deref()).take(PLACES);
        let starved = starved.collect::<Vec<_>>().join("; ");
        let unfinished = match of_parts.unfinished {
            other if starved.is_empty() => other,
            Some(other) => Some(format!("{other}; {starved}")),
            None => Some(format!("a request can never be met: {starved}")),
        };
        Standstill { cycle: circle.cloned().or(of_parts.cycle), unfinished }
    }

    fn standstill_of_parts(&self) -> Standstill {
        let statuses = &self.statuses.0;
        let is_at_risk = |status: &PartStatus| {
            let next = || self.parts.instance(status.part).map(|instance| instance.next.get());
            status.waits.iter().any(|wait| wait.lent.is_some())
                || status.work > 0 && (!status.waits.is_empty() || next() == Some(f64::INFINITY))
        };
        if !statuses.iter().any(is_at_risk) {
            return Standstill::default();
        }
        let model = Dependencies::new(self);
        let found = model.graph.reduce(|_| false);
        let is_over = self.next_event == f64::INFINITY && !self.is_stopped;
        let progress = |at: usize| model.progress[at].0;
        let mut stuck: Vec<_> = (0..statuses.len())
            .filter(|&at| statuses[at].work > 0 && (is_over || !found.is_live(progress(at))))
            .collect();
        let mut leaks = model.leaks(&found, &stuck.iter().map(|&at| statuses[at].part).collect());
        leaks.retain(|leak| leak.has_way_back || !stuck.is_empty());
        if stuck.is_empty() && leaks.is_empty() {
            return Standstill::default();
        }

        // What would be stuck even if no supply had run out and no loan were lost is in a deadlock.
        let lost: FxHashSet<_> = leaks.iter().map(|leak| leak.request).collect();
        let supplied = model.graph.reduce(|request| {
            model.graph.alternatives(request).is_empty()
                || model.supplies.contains(&request)
                || lost.contains(&request)
        });
        let waiting = stuck.iter().filter(|&&at| !statuses[at].waits.is_empty());
        let waiting: Vec<_> = waiting.map(|&at| progress(at)).collect();
        let cycle = model.graph.cycle(&supplied, &waiting).map(|nodes| {
            let mut parts: Vec<_> = nodes.iter().map(|node| model.owners[*node]).collect();
            parts.dedup();
            parts.truncate(
                parts.len() - usize::from(parts.len() > 1 && parts.first() == parts.last()),
            );
            parts.into_iter().map(|part| format!("`{}`", self.parts.shown_path(part))).collect()
        });
        stuck.retain(|&at| cycle.is_none() || supplied.is_live(progress(at)));
        let unfinished = (!stuck.is_empty() || !leaks.is_empty())
            .then(|| model.describe(&found, is_over, stuck, &leaks));
        Standstill { cycle, unfinished }
    }
}

impl Dependencies<'_> {
    fn leaks(&self, found: &Reduction, stuck: &FxHashSet<PartId>) -> Vec<Leak> {
        let statuses = self.state.statuses.0.iter().zip(&self.progress);
        let waits = statuses.flat_map(|(status, (_, requests))| {
            status.waits.iter().zip(requests).map(|(wait, request)| (status.part, wait, *request))
        });
        let lost = waits.filter_map(|(lender, wait, request)| {
            let lent = wait.lent.filter(|lent| *lent > 0 && !found.is_met(request))?;
            let (stretch, has_way_back) = self.stretch(lender, request);
            stretch.is_disjoint(stuck).then_some(Leak { lender, lent, request, has_way_back })
        });
        lost.collect()
    }

    /// The parts whose work may yet return a lender's units, and whether any part is there for that.
    ///
    /// A part that is granted units through a back port is a borrower. Unless it gives them back
    /// itself, they travel on with its work until that passes a part that does.
    fn stretch(&self, lender: PartId, loan: usize) -> (FxHashSet<PartId>, bool) {
        let state = self.state;
        let returners: FxHashSet<_> =
            self.graph.alternatives(loan).iter().map(|node| self.owners[*node]).collect();
        let returns = |part| state.parts.ancestry(part).any(|above| returners.contains(&above));
        let takers = |part, back: bool| {
            let outputs = move || {
                state
                    .parts
                    .ports_of(part, Direction::Out)
                    .filter(move |at| state.parts.is_back(*at) == back)
            };
            // A bare signal beside an output with values reports on the work, and carries none.
            let is_bare = move |at: &End| state.parts.model(part)[at.port].ty == Type::Unit;
            let all_count = back || outputs().all(|at| is_bare(&at));
            outputs().filter(move |at| all_count || !is_bare(at)).flat_map(|at| state.takers(at))
        };
        let passes_work_on = takers(lender, false).next().is_some();
        let borrowers: FxHashSet<_> = takers(lender, true).filter(|_| !passes_work_on).collect();
        let mut pending: Vec<_> = borrowers.iter().copied().filter(|it| !returns(*it)).collect();
        pending.push(lender);
        let mut feeders = FxHashMap::<PartId, Vec<PartId>>::default();
        while let Some(part) = pending.pop() {
            for next in takers(part, false).filter(|next| *next != lender) {
                let known = feeders.entry(next).or_default();
                known.push(part);
                if known.len() == 1 && (!returns(next) || borrowers.contains(&next)) {
                    pending.push(next);
                }
            }
        }
        // Work that has passed the last part that could return its units has lost them.
        pending.extend(feeders.keys().filter(|part| returns(**part)));
        let has_way_back = pending.iter().any(|part| !borrowers.contains(part));
        let mut stretch = FxHashSet::default();
        while let Some(part) = pending.pop() {
            if let Some(before) = feeders.remove(&part) {
                stretch.insert(part);
                pending.extend(before);
            } else if borrowers.contains(&part) && !self.waits_for(part, lender) {
                // Its work has been granted units, but has not left yet.
                stretch.insert(part);
            }
        }
        (stretch, has_way_back)
    }

    fn waits_for(&self, part: PartId, other: PartId) -> bool {
        let mut statuses = self.state.statuses.0.iter().zip(&self.progress);
        statuses.find(|(status, _)| status.part == part).is_some_and(|(_, (_, requests))| {
            let mut awaited = requests.iter().flat_map(|request| self.graph.alternatives(*request));
            awaited.any(|node| self.owners[*node] == other)
        })
    }

    /// `stuck` holds positions among the statuses.
    fn describe(
        &self,
        found: &Reduction,
        is_over: bool,
        mut stuck: Vec<usize>,
        leaks: &[Leak],
    ) -> String {
        let statuses = &self.state.statuses.0;
        let name = |part| format!("`{}`", self.state.parts.shown_path(part));
        let leak = |leak: &Leak| {
            let units = if leak.lent == 1 { "unit that is" } else { "units that are" };
            format!(
                "{} has lent {} {units} never given back",
                name(leak.lender),
                grouped(leak.lent as u64)
            )
        };
        let place = |&at: &usize| {
            let PartStatus { part, work, waits, .. } = &statuses[at];
            let mut waits = waits.iter().zip(&self.progress[at].1);
            let awaited =
                waits.find(|(_, request)| !found.is_met(**request)).map(|(wait, request)| {
                    let sender =
                        self.graph.alternatives(*request).iter().find(|it| !found.is_live(**it));
                    match (sender, wait.ports.first()) {
                        (Some(sender), _) => {
                            format!(" and waits for {}", name(self.owners[*sender]))
                        }
                        (_, Some(at)) => {
                            format!(
                                " and waits at `{}`",
                                self.state.parts.model(*part)[at.port].header.name
                            )
                        }
                        _ => String::new(),
                    }
                });
            format!(
                "{} holds {}{}",
                name(*part),
                grouped(*work as u64),
                awaited.unwrap_or_default()
            )
        };
        stuck.sort_by_key(|&at| std::cmp::Reverse(statuses[at].work));
        let mut facts: Vec<_> = leaks.iter().take(PLACES).map(leak).collect();
        facts.extend(stuck.iter().take(PLACES).map(place));
        if let Some(rest) = stuck.get(PLACES..).filter(|rest| !rest.is_empty()) {
            let work = rest.iter().map(|&at| statuses[at].work).fold(0, i64::saturating_add);
            facts.push(format!("other parts hold {} more", grouped(work as u64)));
        }
        let what = match is_over && !stuck.is_empty() {
            true => "nothing is left to happen, but work is still inside",
            false => "parts wait for something that cannot come",
        };
        format!("{what}: {}", facts.join("; "))
    }
}
