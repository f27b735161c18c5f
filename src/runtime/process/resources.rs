//! Resources, and the requests that wait for them.
//!
//! Requests with the same claims form a group with one queue. Only the first of a group can be the
//! best that can be met, so the cost of a grant does not grow with the number who wait.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::grants::Candidate;
use super::log::EventKind;
use super::request_queue::RequestQueue;
use super::slab::{Id, List, NIL, Slab};
use super::waits::ArmKind;
use super::{Owner, Scheduler};
use crate::ir::{Fault, Outcome, ResourceStat, StatElement, StatId};
use crate::runtime::{StatisticRef, faults};

#[derive(Clone)]
pub struct Resource {
    /// Its first statistic.
    pub element: StatElement,
    pub capacity: i64,
    /// The greatest capacity so far.
    pub peak: i64,
    pub used: i64,
    pub length: i64,
    /// In the order of their grants.
    pub holders: List,
    /// The groups that claim it and have requests.
    pub groups: SmallVec<[Id; 2]>,
    /// The group that asks for one unit of it alone.
    plain: Id,
    is_changed: bool,
}

impl Resource {
    /// Negative after a fall in the capacity.
    #[inline]
    pub fn free(&self) -> i64 {
        self.capacity - self.used
    }

    #[inline(always)]
    pub fn statistic(&self, owner: &Owner, which: ResourceStat) -> Option<StatisticRef> {
        owner
            .instance
            .stat_element(StatElement { stat: which.of(self.element.stat), ..self.element })
    }

    #[inline(always)]
    pub fn publish(&self, owner: &Owner, which: ResourceStat, value: i64) {
        if let Some(level) = self.statistic(owner, which) {
            level.set_level(value as f64, owner.context.now);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Claim {
    pub resource: Id,
    pub units: u32,
    pub preempts: bool,
}

/// In the order of their resources, each of which they name once.
pub type Claims = SmallVec<[Claim; 2]>;

#[derive(Clone)]
pub struct Group {
    pub claims: Claims,
    pub queue: RequestQueue,
}

#[derive(Clone, Default)]
pub struct Resources {
    pub all: Vec<Resource>,
    /// For each statistic that names a resource, its first element and their number.
    ranges: Vec<(Id, u32)>,
    pub groups: Slab<Group>,
    /// The groups that are not plain. They are dropped when they are empty.
    by_claims: FxHashMap<Claims, Id>,
    /// The resources whose groups have to be looked at again.
    changed: Vec<Id>,
    /// Each request that can be met is in here, or claims a resource that has changed.
    pub candidates: BinaryHeap<Reverse<Candidate>>,
    /// Those of the request being made.
    claims: Claims,
}

impl Index<Id> for Resources {
    type Output = Resource;

    #[inline]
    fn index(&self, id: Id) -> &Resource {
        &self.all[id as usize]
    }
}

impl IndexMut<Id> for Resources {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut Resource {
        &mut self.all[id as usize]
    }
}

impl Resources {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + self.groups.bytes()
    }

    /// Whether some request may be one that can be met.
    #[inline(always)]
    pub fn may_grant(&self) -> bool {
        !self.changed.is_empty() || !self.candidates.is_empty()
    }

    #[inline(always)]
    pub fn note_change(&mut self, id: Id) {
        let resource = &mut self[id];
        // With nothing free and nobody to take it from, no request can be met.
        let is_hopeless = resource.free() <= 0 && resource.groups[..] == [resource.plain];
        if !resource.groups.is_empty()
            && !is_hopeless
            && !std::mem::replace(&mut resource.is_changed, true)
        {
            self.changed.push(id);
        }
    }

    #[inline]
    pub fn next_changed(&mut self) -> Option<Id> {
        let id = self.changed.pop()?;
        self[id].is_changed = false;
        Some(id)
    }

    #[inline]
    pub fn group(&mut self, claims: &[Claim]) -> Id {
        if let [Claim { resource, units: 1, preempts: false }] = *claims {
            return self[resource].plain;
        }
        if let Some(known) = self.by_claims.get(claims) {
            return *known;
        }
        let group =
            self.groups.insert(Group { claims: claims.into(), queue: RequestQueue::default() });
        self.by_claims.insert(claims.into(), group);
        group
    }
}

pub fn checked_capacity(capacity: i64) -> Outcome<i64> {
    if capacity < 0 {
        return Err(Fault::new(format!("a resource cannot have a negative capacity, {capacity}")));
    }
    Ok(capacity)
}

pub fn checked_units(units: i64) -> Outcome<u32> {
    u32::try_from(units)
        .map_err(|_| Fault::new(format!("`units` must be from 0 to 4,294,967,295, but is {units}")))
}

impl Scheduler {
    /// Adds the next element of a resource.
    pub fn add_resource(&mut self, owner: &mut Owner, stat: StatId, capacity: i64) -> Outcome<()> {
        let (capacity, resources) = (checked_capacity(capacity)?, &mut self.resources);
        let id = resources.all.len() as Id;
        resources.ranges.resize(self.machines.stats.len(), (0, 0));
        let range = &mut resources.ranges[stat.0 as usize];
        *range = (id - range.1, range.1 + 1);
        let claims = [Claim { resource: id, units: 1, preempts: false }][..].into();
        let resource = Resource {
            element: StatElement { stat, index: range.1 - 1 },
            capacity,
            peak: capacity,
            used: 0,
            length: 0,
            holders: List::EMPTY,
            groups: SmallVec::new(),
            plain: resources.groups.insert(Group { claims, queue: RequestQueue::default() }),
            is_changed: false,
        };
        resource.publish(owner, ResourceStat::Capacity, capacity);
        resources.all.push(resource);
        self.charge(owner.context)
    }

    #[inline]
    pub(super) fn find_resource(&self, stat: i64, index: i64) -> Outcome<Id> {
        let (first, count) = self.resources.ranges.get(stat as usize).copied().unwrap_or_default();
        if (0..count.into()).contains(&index) {
            return Ok(first + index as Id);
        }
        Err(faults::bad_stat_index(self.machines.stats[stat as usize].0, index, count.into()))
    }

    #[inline]
    pub(super) fn claim(&mut self, resource: Id, units: u32, preempts: bool) -> Outcome<()> {
        let claims = &mut self.resources.claims;
        match claims.binary_search_by_key(&resource, |claim| claim.resource) {
            _ if units == 0 => {}
            Ok(at) => {
                claims[at].units = checked_units(i64::from(claims[at].units) + i64::from(units))?;
                claims[at].preempts |= preempts;
            }
            Err(at) => claims.insert(at, Claim { resource, units, preempts }),
        }
        Ok(())
    }

    /// Adds an arm that asks for all that has been claimed.
    #[inline]
    pub(super) fn request(
        &mut self,
        owner: &mut Owner,
        point: u32,
        is_scoped: bool,
        priority: f64,
    ) {
        let claims = std::mem::take(&mut self.resources.claims);
        if claims.is_empty() {
            // Taken at once, unless an earlier arm has its chance first; then as a time that has come.
            let arm = self.add_arm(owner, point, ArmKind::Until, owner.context.now);
            return self.offer(arm);
        }
        let arm = self.add_arm(owner, point, ArmKind::Request { is_scoped }, owner.context.now);
        // Adding zero makes one priority of 0 and -0.
        (self.arms[arm].target, self.arms[arm].priority) =
            (self.resources.group(&claims), priority + 0.0);
        self.queue(owner, arm);
        for claim in &claims {
            self.note_units(EventKind::Request, self.running, claim.resource, claim.units);
        }
    }

    /// Puts a request in the queue of its group.
    #[inline]
    pub(super) fn queue(&mut self, owner: &mut Owner, arm: Id) {
        let id = self.arms[arm].target;
        let group = &mut self.resources.groups[id];
        let was_empty = group.queue.first() == NIL;
        group.queue.insert(&mut self.arms, arm);
        let is_first = group.queue.first() == arm;
        for at in 0..group.claims.len() {
            let claimed = self.resources.groups[id].claims[at].resource;
            let resource = &mut self.resources[claimed];
            resource.length += 1;
            resource.publish(owner, ResourceStat::Length, resource.length);
            if was_empty {
                resource.groups.push(id);
            }
            if is_first {
                self.resources.note_change(claimed);
            }
        }
    }

    /// Takes a request out of its queue.
    #[inline]
    pub(super) fn withdraw(&mut self, owner: &mut Owner, arm: Id) {
        let id = self.arms[arm].target;
        let group = &mut self.resources.groups[id];
        group.queue.remove(&mut self.arms, arm);
        let (is_empty, mut is_plain) = (group.queue.first() == NIL, false);
        for at in 0..group.claims.len() {
            let claimed = self.resources.groups[id].claims[at].resource;
            let resource = &mut self.resources[claimed];
            resource.length -= 1;
            resource.publish(owner, ResourceStat::Length, resource.length);
            is_plain = resource.plain == id;
            if is_empty && let Some(at) = resource.groups.iter().position(|it| *it == id) {
                resource.groups.swap_remove(at);
            }
            // Even one behind the first may have held back another request of the first's process.
            self.resources.note_change(claimed);
        }
        if is_empty && !is_plain {
            self.resources.by_claims.remove(&self.resources.groups[id].claims);
            self.resources.groups.remove(id);
        }
    }
}
