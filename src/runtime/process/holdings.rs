//! What processes hold: giving it back, losing it to pre-emption, and getting it again.

use smallvec::SmallVec;

use super::log::EventKind;
use super::resources::{Claim, checked_capacity};
use super::slab::{Id, Linked, Links, NIL, chain};
use super::waits::{Arm, ArmKind};
use super::{Owner, Scheduler};
use crate::ir::{Fault, Outcome, ResourceStat};

/// The units of one resource that one grant gave.
#[derive(Clone)]
pub struct Holding {
    /// Its place among the resource's holders, unless it has been evicted or has no units left.
    pub links: Links,
    /// The holding that its process got before it.
    pub sibling: Id,
    pub process: Id,
    pub resource: Id,
    pub units: u32,
    /// The point of its `with` block, or [`NIL`]; and the units that the end of that gives back.
    scope: u32,
    owed: u32,
    /// The request with which it queues again after it has been evicted.
    pub reclaim: Id,
    preempts: bool,
    pub priority: f64,
    age: u64,
}

impl Linked for Holding {
    fn links(&mut self) -> &mut Links {
        &mut self.links
    }
}

impl Scheduler {
    /// From the newest to the oldest.
    #[inline]
    pub(super) fn holdings_of(&self, process: Id) -> impl Iterator<Item = Id> {
        chain(self.processes[process].holdings, |id| self.holdings[id].sibling)
    }

    #[inline]
    pub(super) fn hold(
        &mut self,
        owner: &mut Owner,
        arm: Id,
        claim: Claim,
        scope: u32,
    ) -> Outcome<()> {
        if self.holdings.vacancy().is_none() {
            self.charge(owner.context)?;
        }
        let (Arm { process, priority, age, .. }, Claim { resource, units, preempts }) =
            (self.arms[arm], claim);
        let id = self.holdings.insert(Holding {
            links: Links::NONE,
            sibling: self.processes[process].holdings,
            process,
            resource,
            units,
            scope,
            owed: units,
            reclaim: NIL,
            preempts,
            priority,
            age,
        });
        self.processes[process].holdings = id;
        self.occupy(owner, id);
        Ok(())
    }

    #[inline]
    fn occupy(&mut self, owner: &mut Owner, id: Id) {
        let Holding { process, resource, units, .. } = self.holdings[id];
        let holders = &mut self.resources[resource].holders;
        holders.insert_after(&mut self.holdings, holders.last, id);
        self.change_use(owner, resource, units.into());
        self.note_units(EventKind::Grant, process, resource, units);
    }

    #[inline]
    fn change_use(&mut self, owner: &mut Owner, id: Id, change: i64) {
        let resource = &mut self.resources[id];
        resource.used += change;
        resource.publish(owner, ResourceStat::Used, resource.used);
        self.resources.note_change(id);
    }

    /// Takes a holding from its process, which queues for it again with its first age.
    pub(super) fn evict(&mut self, owner: &mut Owner, id: Id) {
        let Holding { process, resource, units, .. } = self.holdings[id];
        self.resources[resource].holders.remove(&mut self.holdings, id);
        self.change_use(owner, resource, -i64::from(units));
        self.note_units(EventKind::Preempt, process, resource, units);
        self.reclaim(owner, id);
        self.pause(owner.context.now, process);
    }

    fn reclaim(&mut self, owner: &mut Owner, id: Id) {
        let Holding { process, resource, units, preempts, priority, age, .. } = self.holdings[id];
        let arm = self.arms.insert(Arm {
            links: Links::NONE,
            sibling: NIL,
            process,
            point: id,
            target: self.resources.group(&[Claim { resource, units, preempts }]),
            kind: ArmKind::Reclaim,
            age,
            priority,
            time: owner.context.now,
        });
        self.holdings[id].reclaim = arm;
        self.queue(owner, arm);
    }

    fn drop_reclaim(&mut self, owner: &mut Owner, id: Id) {
        let arm = std::mem::replace(&mut self.holdings[id].reclaim, NIL);
        self.withdraw(owner, arm);
        self.arms[arm].age = 0;
        self.arms.remove(arm);
    }

    /// Gives an evicted holding its units again.
    pub(super) fn restore(&mut self, owner: &mut Owner, id: Id) {
        self.drop_reclaim(owner, id);
        self.occupy(owner, id);
        self.unpause(owner, self.holdings[id].process);
    }

    /// Gives back up to `most` units of a holding, and tells how many those were.
    #[inline]
    fn reduce(&mut self, owner: &mut Owner, id: Id, most: u32) -> u32 {
        let Holding { process, resource, units, reclaim, .. } = self.holdings[id];
        let given = units.min(most);
        if given == 0 {
            return 0;
        }
        self.holdings[id].units -= given;
        self.note_units(EventKind::Release, process, resource, given);
        if reclaim != NIL {
            self.drop_reclaim(owner, id);
            if given < units {
                self.reclaim(owner, id)
            } else {
                self.unpause(owner, process)
            }
            return given;
        }
        if given == units {
            self.resources[resource].holders.remove(&mut self.holdings, id);
        }
        self.change_use(owner, resource, -i64::from(given));
        given
    }

    /// Gives back all of a holding, and forgets it.
    #[inline]
    pub(super) fn discard_holding(&mut self, owner: &mut Owner, id: Id) {
        self.reduce(owner, id, u32::MAX);
        let Holding { process, sibling, .. } = self.holdings[id];
        let newer = self.holdings_of(process).take_while(|other| *other != id).last();
        match newer {
            Some(newer) => self.holdings[newer].sibling = sibling,
            None => self.processes[process].holdings = sibling,
        }
        self.holdings.remove(id);
    }

    /// Gives back `units` of a resource, the newest first, down to the holding `end`. Gives what
    /// was not there.
    fn give_back(&mut self, owner: &mut Owner, resource: Id, mut units: u64, end: Id) -> u64 {
        let mut id = self.processes[self.running].holdings;
        while id != end && units > 0 {
            let next = self.holdings[id].sibling;
            if self.holdings[id].resource == resource {
                units -= u64::from(self.reduce(owner, id, units.try_into().unwrap_or(u32::MAX)));
                // That of a `with` block stays until the block ends.
                if self.holdings[id].units == 0 && self.holdings[id].scope == NIL {
                    self.discard_holding(owner, id);
                }
            }
            id = next;
        }
        units
    }

    /// `release`; without `units`, of all that the running process holds.
    pub(super) fn release(
        &mut self,
        owner: &mut Owner,
        resource: Id,
        units: Option<u32>,
    ) -> Outcome<()> {
        let wanted = units.map_or(u64::MAX, u64::from);
        let held = wanted - self.give_back(owner, resource, wanted, NIL);
        if units.map_or(held > 0, |_| held == wanted) {
            return Ok(());
        }
        let name = self.resource_label(resource);
        Err(Fault::new(match units {
            Some(units) if held > 0 => {
                format!("cannot give back {units} units of `{name}`: this process holds {held}")
            }
            _ => format!("cannot give back `{name}`: this process does not hold it"),
        })
        .help("only the process that acquired a unit can release it; for a stock that others fill, use a `var` and `wait while`"))
    }

    /// The end of a `with` block. What was released inside it and acquired again goes back too.
    #[inline]
    pub(super) fn leave(&mut self, owner: &mut Owner, scope: u32) {
        let all = self.holdings_of(self.running);
        let own: SmallVec<[Id; 2]> = all.filter(|id| self.holdings[*id].scope == scope).collect();
        for id in own {
            let Holding { resource, units, owed, .. } = self.holdings[id];
            if units < owed {
                self.give_back(owner, resource, (owed - units).into(), id);
            }
            self.discard_holding(owner, id);
        }
    }

    pub(super) fn set_capacity(
        &mut self,
        owner: &mut Owner,
        id: Id,
        capacity: i64,
        preempts: bool,
    ) -> Outcome<()> {
        let resource = &mut self.resources[id];
        (resource.capacity, resource.peak) =
            (checked_capacity(capacity)?, resource.peak.max(capacity));
        resource.publish(owner, ResourceStat::Capacity, capacity);
        self.resources.note_change(id);
        if preempts && self.resources[id].free() < 0 {
            let all = chain(self.resources[id].holders.first, |id| self.holdings[id].links.next);
            let mut victims: Vec<_> = all.collect();
            victims
                .sort_by(|a, b| self.holdings[*a].priority.total_cmp(&self.holdings[*b].priority));
            while self.resources[id].free() < 0
                && let Some(victim) = victims.pop()
            {
                self.evict(owner, victim);
            }
        }
        Ok(())
    }

    /// `bed` or `machine[2]`.
    pub fn resource_label(&self, id: Id) -> String {
        self.machines.resource_label(self.resources[id].element)
    }
}
