//! The processes whose requests can never be met, by graph reduction (Holt, 1972).
//!
//! A process that can go on is taken to give back all that it holds, which may let others go on.
//! What is never reached that way is stuck. In doubt a process is taken to go on, which may hide a
//! standstill but does not invent one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::resources::Claim;
use super::slab::{Id, NIL, chain};
use super::waits::ArmKind;
use super::{Scheduler, State};

#[derive(Default)]
pub struct Standstill {
    /// Each waits for the next, and the last for the first.
    pub circle: Vec<Blockage>,
    /// The oldest of those that are stuck for another reason, and their number.
    pub starved: Option<(Blockage, usize)>,
}

/// A process, and why it does not get a resource.
#[derive(Clone, Copy)]
pub struct Blockage {
    pub process: Id,
    pub resource: Id,
    pub obstacle: Obstacle,
}

#[derive(Clone, Copy)]
pub enum Obstacle {
    /// It asks for more units than there are.
    Capacity {
        units: u32,
        capacity: i64,
    },
    Holder(Id),
    /// An earlier request holds it back.
    Ahead(Id),
}

#[derive(Clone, Copy, PartialEq)]
enum Hope {
    /// Nothing more happens in the run.
    None,
    /// Conditions may change, and so may capacities that are ever set.
    Reasonable,
    /// All that does not wait for another process will come. What is stuck even so is a deadlock.
    Boundless,
}

/// The requests for one resource in their order, and how far they have been passed.
struct Line {
    available: i64,
    requests: Vec<(Id, Claim)>,
    passed: usize,
}

struct Reduction<'a> {
    scheduler: &'a Scheduler,
    hope: Hope,
    lines: Vec<Line>,
    /// For each process that is not known to go on: whether its own wait is open, and how many of
    /// its holdings it lacks.
    blocked: FxHashMap<Id, (bool, u32)>,
    /// For each request, the claims that have not been passed.
    lacking: FxHashMap<Id, usize>,
    pending: Vec<Id>,
}

impl Scheduler {
    /// The processes that hold a resource or wait for one, but for those that rest or give.
    pub fn busy_processes(&self) -> usize {
        let is_busy = |id: &Id| {
            let kinds = || self.arms_of(*id).map(|arm| self.arms[arm].kind);
            let holds = self.holdings_of(*id).any(|holding| self.holdings[holding].units > 0);
            kinds().any(|kind| matches!(kind, ArmKind::Request { .. }))
                || holds && !kinds().any(|kind| matches!(kind, ArmKind::Condition { .. }))
        };
        self.living().filter(is_busy).count()
    }

    fn living(&self) -> impl Iterator<Item = Id> {
        (0..self.processes.all().len() as Id).filter(|id| self.processes[*id].state != State::Ended)
    }

    /// `is_over` says that nothing more happens in the run.
    pub fn standstill(&self, is_over: bool) -> Standstill {
        let hope = if is_over { Hope::None } else { Hope::Reasonable };
        let deadlocked = Reduction::of(self, Hope::Boundless, is_over);
        let circle = deadlocked.circle();
        let stuck = Reduction::of(self, hope, is_over);
        let starved = stuck.blocked.keys().copied();
        let starved =
            starved.filter(|id| circle.is_empty() || !deadlocked.blocked.contains_key(id));
        let starved: Vec<_> = starved.filter_map(|id| Some((stuck.unmet(id)?, id))).collect();
        let oldest = starved.iter().min_by_key(|(arm, _)| self.arms[*arm].age);
        let starved = oldest.and_then(|(_, id)| Some((stuck.blockage(*id)?, starved.len())));
        Standstill { circle, starved }
    }

    /// Whether its own wait needs a grant to end.
    fn needs_grant(&self, id: Id, hope: Hope) -> bool {
        let process = &self.processes[id];
        let may_end = |arm: Id| match self.arms[arm].kind {
            ArmKind::Request { .. } | ArmKind::Reclaim => false,
            ArmKind::Condition { .. } => hope != Hope::None,
            ArmKind::Until => self.arms[arm].time < f64::INFINITY,
            ArmKind::Else => true,
        };
        let requests = |arm: Id| matches!(self.arms[arm].kind, ArmKind::Request { .. });
        matches!(process.state, State::Waiting | State::Racing)
            && process.ends == f64::INFINITY
            && !self.arms_of(id).any(may_end)
            && (hope != Hope::Boundless || self.arms_of(id).any(requests))
    }
}

impl<'a> Reduction<'a> {
    fn of(scheduler: &'a Scheduler, hope: Hope, is_over: bool) -> Self {
        let (blocked, lacking, pending) = Default::default();
        let mut this = Self { scheduler, hope, lines: Vec::new(), blocked, lacking, pending };
        let machines = &scheduler.machines;
        let is_blocked = |id: Id| {
            let process = &scheduler.processes[id];
            let may_be_cancelled =
                !is_over && machines.cancels && machines.spawn_sites[process.site as usize].is_kept;
            !may_be_cancelled && (process.evictions > 0 || scheduler.needs_grant(id, hope))
        };
        for (id, resource) in (0..).zip(&scheduler.resources.all) {
            let holders = chain(resource.holders.first, |id| scheduler.holdings[id].links.next);
            let holders = holders.map(|id| &scheduler.holdings[id]);
            let kept = holders.filter(|it| is_blocked(it.process)).map(|it| i64::from(it.units));
            let available = this.capacity(id) - kept.sum::<i64>();
            this.lines.push(Line { available, requests: Vec::new(), passed: 0 });
        }
        // Mostly every request fits, and those who wait need not be gone through.
        let groups = scheduler.resources.all.iter().flat_map(|resource| &resource.groups);
        let mut claims = groups.flat_map(|group| &scheduler.resources.groups[*group].claims);
        if claims.all(|claim| this.lines[claim.resource as usize].available >= claim.units.into()) {
            return this;
        }
        for id in scheduler.living().filter(|id| is_blocked(*id)) {
            let lacks = (scheduler.needs_grant(id, hope), scheduler.processes[id].evictions);
            this.blocked.insert(id, lacks);
        }
        this.line_up();
        while let Some(resource) = this.pending.pop() {
            this.advance(resource);
        }
        this
    }

    fn capacity(&self, resource: Id) -> i64 {
        let resource = &self.scheduler.resources[resource];
        let is_adjustable = self.scheduler.machines.adjustable.contains(&resource.element.stat);
        match self.hope {
            Hope::Reasonable if is_adjustable => i64::MAX / 2,
            Hope::Boundless => resource.peak,
            _ => resource.capacity,
        }
    }

    fn line_up(&mut self) {
        let scheduler = self.scheduler;
        for (id, resource) in (0..).zip(&scheduler.resources.all) {
            let requests = &mut self.lines[id as usize].requests;
            for group in resource.groups.iter().map(|group| &scheduler.resources.groups[*group]) {
                for claim in group.claims.iter().filter(|claim| claim.resource == id) {
                    for arm in group.queue.iter(&scheduler.arms) {
                        requests.push((arm, *claim));
                        self.lacking.insert(arm, group.claims.len());
                    }
                }
            }
            requests.sort_by_key(|(arm, _)| scheduler.candidate(*arm));
            self.pending.push(id);
        }
    }

    fn fits(&self, arm: Id, claim: Claim) -> bool {
        let (scheduler, units) = (self.scheduler, i64::from(claim.units));
        let takeable = scheduler.preemptible(&scheduler.arms[arm], claim.resource);
        let takeable = takeable.take(if claim.preempts { usize::MAX } else { 0 });
        let kept = takeable.map(|id| &scheduler.holdings[id]);
        let kept = kept.filter(|holding| self.blocked.contains_key(&holding.process));
        let available = self.lines[claim.resource as usize].available;
        units <= available
            || self.hope == Hope::Boundless && units > self.capacity(claim.resource)
            || claim.preempts
                && units <= available + kept.map(|it| i64::from(it.units)).sum::<i64>()
    }

    /// Passes the requests for a resource up to the first that holds the others back.
    fn advance(&mut self, resource: Id) {
        let scheduler = self.scheduler;
        loop {
            let line = &self.lines[resource as usize];
            let Some(&(arm, claim)) = line.requests.get(line.passed) else { return };
            let (process, kind) = (scheduler.arms[arm].process, scheduler.arms[arm].kind);
            let matters =
                self.blocked.get(&process).is_some_and(|it| it.0 || kind == ArmKind::Reclaim);
            if matters && !self.fits(arm, claim) {
                // A process does not hold its own requests back, so another of them may be met.
                let is_here = |other: &Claim| other.resource == resource;
                let claim_of = |other| scheduler.claims_of(other).iter().copied().find(is_here);
                let mut own = self.requests_of(process).filter(|other| {
                    scheduler.candidate(*other) > scheduler.candidate(arm)
                        && claim_of(*other).is_some_and(|claim| self.fits(*other, claim))
                });
                let Some(other) = own.next() else { return };
                self.blocked.insert(process, (false, 0));
                self.meet(other);
                continue;
            }
            self.lines[resource as usize].passed += 1;
            if let Some(lacking) = self.lacking.get_mut(&arm).filter(|_| matters) {
                *lacking -= 1;
                if *lacking == 0 {
                    self.meet(arm);
                }
            }
        }
    }

    fn meet(&mut self, arm: Id) {
        let scheduler = self.scheduler;
        let process = scheduler.arms[arm].process;
        let Some((waits, evictions)) = self.blocked.get_mut(&process) else { return };
        match scheduler.arms[arm].kind {
            ArmKind::Reclaim => *evictions = evictions.saturating_sub(1),
            _ => *waits = false,
        }
        if (*waits, *evictions) == (false, 0) {
            self.blocked.remove(&process);
            for holding in scheduler.holdings_of(process).map(|id| &scheduler.holdings[id]) {
                if holding.reclaim == NIL {
                    self.lines[holding.resource as usize].available += i64::from(holding.units);
                }
                self.pending.push(holding.resource);
            }
        }
        let claims = self.requests_of(process).flat_map(|arm| scheduler.claims_of(arm));
        self.pending.extend(claims.map(|claim| claim.resource));
    }

    fn requests_of(&self, process: Id) -> impl Iterator<Item = Id> + use<'a> {
        let scheduler = self.scheduler;
        let reclaims = scheduler.holdings_of(process).map(|id| scheduler.holdings[id].reclaim);
        let is_request = |arm: &Id| matches!(scheduler.arms[*arm].kind, ArmKind::Request { .. });
        reclaims.filter(|arm| *arm != NIL).chain(scheduler.arms_of(process).filter(is_request))
    }

    /// A request of a stuck process that is never met.
    fn unmet(&self, process: Id) -> Option<Id> {
        let waits = self.blocked.get(&process)?.0;
        self.requests_of(process).find(|arm| {
            (waits || self.scheduler.arms[*arm].kind == ArmKind::Reclaim)
                && self.lacking.get(arm).is_some_and(|lacking| *lacking > 0)
        })
    }

    fn blockage(&self, process: Id) -> Option<Blockage> {
        let (scheduler, arm) = (self.scheduler, self.unmet(process)?);
        scheduler.claims_of(arm).iter().find_map(|claim| {
            let (resource, line) = (claim.resource, &self.lines[claim.resource as usize]);
            let first = line.requests.get(line.passed)?.0;
            if scheduler.candidate(arm) < scheduler.candidate(first) {
                return None;
            }
            let (units, capacity) = (claim.units, self.capacity(resource));
            let holders = chain(scheduler.resources[resource].holders.first, |id| {
                scheduler.holdings[id].links.next
            });
            let holders = holders.map(|id| scheduler.holdings[id].process);
            // Another process tells more than the one that waits.
            let holder =
                holders.filter(|id| self.blocked.contains_key(id)).min_by_key(|id| *id == process);
            let obstacle = match holder {
                _ if i64::from(units) > capacity => Obstacle::Capacity { units, capacity },
                Some(holder) if !self.fits(arm, *claim) => Obstacle::Holder(holder),
                _ => Obstacle::Ahead(scheduler.arms[first].process),
            };
            Some(Blockage { process, resource, obstacle })
        })
    }

    /// The circle that the oldest stuck request leads to.
    fn circle(&self) -> Vec<Blockage> {
        let age = |id: &Id| self.unmet(*id).map_or(u64::MAX, |arm| self.scheduler.arms[arm].age);
        let mut next = self.blocked.keys().copied().min_by_key(age);
        let (mut path, mut seen) = (Vec::<Blockage>::new(), FxHashSet::default());
        while let Some(process) = next {
            if !seen.insert(process) {
                let start = path.iter().position(|it| it.process == process).unwrap_or(0);
                return path.split_off(start);
            }
            let blockage = self.blockage(process);
            next = blockage.and_then(|it| match it.obstacle {
                Obstacle::Holder(other) | Obstacle::Ahead(other) => Some(other),
                Obstacle::Capacity { .. } => None,
            });
            path.extend(blockage);
        }
        Vec::new()
    }
}
