//! Which request is granted next, and whom it pre-empts.

use std::cmp::Reverse;

use super::request_queue::rank;
use super::resources::Claim;
use super::slab::{Id, NIL, chain};
use super::waits::{Arm, ArmKind};
use super::{Owner, Scheduler};
use crate::ir::{Outcome, ResourceStat};

/// A request that could be met when it was looked at.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    rank: u64,
    age: u64,
    arm: Id,
}

impl Scheduler {
    #[inline]
    pub(super) fn claims_of(&self, arm: Id) -> &[Claim] {
        &self.resources.groups[self.arms[arm].target].claims
    }

    #[inline]
    pub(super) fn candidate(&self, arm: Id) -> Candidate {
        Candidate { rank: rank(self.arms[arm].priority), age: self.arms[arm].age, arm }
    }

    /// The holdings of a resource that `request` may take, in the order of their grants.
    pub(super) fn preemptible(&self, request: &Arm, resource: Id) -> impl Iterator<Item = Id> {
        let all = chain(self.resources[resource].holders.first, |id| self.holdings[id].links.next);
        all.filter(|id| {
            let holding = &self.holdings[*id];
            holding.priority > request.priority && holding.process != request.process
        })
    }

    /// Whether a request finds enough of each resource, free or to be taken from others.
    #[inline]
    pub(super) fn finds_enough(&self, arm: Id) -> bool {
        self.claims_of(arm).iter().all(|claim| {
            let mut lacking = i64::from(claim.units) - self.resources[claim.resource].free();
            lacking <= 0
                || claim.preempts
                    && self.preemptible(&self.arms[arm], claim.resource).any(|holding| {
                        lacking -= i64::from(self.holdings[holding].units);
                        lacking <= 0
                    })
        })
    }

    /// Whether an earlier request keeps this one from a resource of which too little is free for it.
    #[inline]
    fn is_held_back(&self, arm: Id) -> bool {
        let request = &self.arms[arm];
        self.claims_of(arm).iter().any(|claim| {
            let resource = &self.resources[claim.resource];
            resource.groups.iter().filter(|group| **group != request.target).any(|group| {
                let group = &self.resources.groups[*group];
                let is_short = |other: &Claim| {
                    other.resource == claim.resource && i64::from(other.units) > resource.free()
                };
                // The arms of one race do not hold each other back.
                let is_rival = |other: &Id| self.arms[*other].process != request.process;
                group.claims.iter().any(is_short)
                    && (group.queue.iter(&self.arms).find(is_rival))
                        .is_some_and(|other| self.candidate(other) < self.candidate(arm))
            })
        })
    }

    #[inline]
    fn can_be_met(&self, arm: Id) -> bool {
        self.resources.groups[self.arms[arm].target].queue.first() == arm
            && self.finds_enough(arm)
            && !self.is_held_back(arm)
    }

    /// Whether a request can be met before its turn, at no cost to the better ones.
    fn can_go_early(&self, arm: Id) -> bool {
        let leaves_enough = |claim: &Claim| {
            let resource = &self.resources[claim.resource];
            let mut spare = resource.free() - i64::from(claim.units);
            resource.groups.iter().map(|group| &self.resources.groups[*group]).all(|group| {
                let share = group.claims.iter().find(|other| other.resource == claim.resource);
                (group.queue.iter(&self.arms))
                    .take_while(|other| self.candidate(*other) < self.candidate(arm))
                    .filter(|other| self.arms[*other].process != self.arms[arm].process)
                    .all(|_| {
                        spare -= share.map_or(0, |share| i64::from(share.units));
                        spare >= 0
                    })
            })
        };
        self.finds_enough(arm) && self.claims_of(arm).iter().all(leaves_enough)
    }

    /// The arm that wins a race when it is the turn of `best`: the first written that can.
    #[inline]
    fn first_written(&self, best: Id) -> Id {
        let earlier = chain(self.arms[best].sibling, |arm| self.arms[arm].sibling);
        let is_request = |arm: &Id| matches!(self.arms[*arm].kind, ArmKind::Request { .. });
        earlier.filter(is_request).filter(|arm| self.can_go_early(*arm)).last().unwrap_or(best)
    }

    /// The rank and the age of the best request that can be met. It is then the first candidate.
    #[inline]
    pub(super) fn best_request(&mut self) -> Option<(u64, u64)> {
        while let Some(changed) = self.resources.next_changed() {
            for at in 0..self.resources[changed].groups.len() {
                let first = self.resources.groups[self.resources[changed].groups[at]].queue.first();
                if self.finds_enough(first) {
                    let candidate = self.candidate(first);
                    self.resources.candidates.push(Reverse(candidate));
                }
            }
        }
        while let Some(&Reverse(best)) = self.resources.candidates.peek() {
            if self.arms[best.arm].age == best.age && self.can_be_met(best.arm) {
                return Some((best.rank, best.age));
            }
            self.resources.candidates.pop();
        }
        None
    }

    /// Grants what [`Self::best_request`] has just found.
    #[inline]
    pub(super) fn grant_best(&mut self, owner: &mut Owner) -> Outcome<()> {
        let Some(Reverse(Candidate { arm, .. })) = self.resources.candidates.pop() else {
            return Ok(());
        };
        let arm = self.first_written(arm);
        let Arm { process, point, kind, time, .. } = self.arms[arm];
        for at in 0..self.claims_of(arm).len() {
            let claim = self.claims_of(arm)[at];
            while self.resources[claim.resource].free() < claim.units.into()
                && let Some(victim) = self.worst(self.preemptible(&self.arms[arm], claim.resource))
            {
                self.evict(owner, victim);
            }
            if let ArmKind::Request { is_scoped } = kind {
                self.hold(owner, arm, claim, if is_scoped { point } else { NIL })?;
                let waiting =
                    self.resources[claim.resource].statistic(owner, ResourceStat::Waiting);
                let waited = crate::interpret::decimal::subtract(owner.context.now, time);
                waiting.inspect(|tally| tally.record(waited, &mut owner.context.sketches));
            }
        }
        if kind == ArmKind::Reclaim {
            self.restore(owner, point);
        } else {
            self.win(owner, process, point);
            self.enqueue(owner, process);
        }
        Ok(())
    }

    /// The holding with the worst priority, and of equals the one that was granted last.
    pub(super) fn worst(&self, holdings: impl Iterator<Item = Id>) -> Option<Id> {
        holdings.max_by_key(|holding| rank(self.holdings[*holding].priority))
    }
}
