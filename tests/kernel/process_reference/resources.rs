//! Who holds and who waits, in plain lists that are searched every time.

use std::collections::BTreeSet;

use super::program::{END, RESOURCES};

/// Units of one resource, wanted or held. Those of a joint request share `age` and `priority`.
#[derive(Clone)]
pub struct Share {
    pub task: usize,
    pub age: usize,
    pub priority: i64,
    pub resource: usize,
    pub units: i64,
    pub preempt: bool,
}

pub struct Request {
    pub task: usize,
    pub age: usize,
    pub priority: i64,
    pub shares: Vec<Share>,
    /// The arm that waits for it, and since when. None if its units were taken away.
    pub arm: Option<(usize, i64)>,
}

impl Request {
    fn wish(&self) -> BTreeSet<(usize, i64, bool)> {
        self.shares.iter().map(|it| (it.resource, it.units, it.preempt)).collect()
    }
}

#[derive(Default)]
pub struct Resources {
    pub capacity: [i64; RESOURCES],
    /// In the order of granting.
    held: Vec<Share>,
    queue: Vec<Request>,
    areas: [[i64; 3]; RESOURCES],
    pub waits: [Vec<i64>; RESOURCES],
}

impl Resources {
    pub fn used(&self, resource: usize) -> i64 {
        self.held.iter().filter(|it| it.resource == resource).map(|it| it.units).sum()
    }

    pub fn length(&self, resource: usize) -> i64 {
        self.queue.iter().flat_map(|it| &it.shares).filter(|it| it.resource == resource).count()
            as i64
    }

    fn free(&self, resource: usize) -> i64 {
        self.capacity[resource] - self.used(resource)
    }

    pub fn is_suspended(&self, task: usize) -> bool {
        self.queue.iter().any(|it| it.task == task && it.arm.is_none())
    }

    pub fn request(&mut self, request: Request) {
        self.queue.push(request);
    }

    /// Drops the requests of a task's arms.
    pub fn withdraw(&mut self, task: usize) {
        self.queue.retain(|it| it.task != task || it.arm.is_none());
    }

    /// Gives back up to `units` of the shares that fit, held or taken away, the youngest first.
    /// Tells how many it did not find.
    pub fn release(&mut self, mut units: i64, fits: impl Fn(&Share) -> bool) -> i64 {
        let taken = self.queue.iter_mut().filter(|it| it.arm.is_none());
        let shares = self.held.iter_mut().chain(taken.flat_map(|it| &mut it.shares));
        let mut shares: Vec<_> = shares.filter(|share| fits(share)).collect();
        shares.sort_by_key(|share| share.age);
        for share in shares.into_iter().rev() {
            let part = units.min(share.units);
            share.units -= part;
            units -= part;
        }
        self.held.retain(|share| share.units > 0);
        self.queue.retain(|it| it.arm.is_some() || it.shares[0].units > 0);
        units
    }

    fn finds_enough(&self, request: &Request) -> bool {
        request.shares.iter().all(|wanted| {
            let takeable = self.held.iter().filter(|it| yields(it, wanted));
            self.free(wanted.resource) + takeable.map(|it| it.units).sum::<i64>() >= wanted.units
        })
    }

    /// The requests of a task's arms before `arm`.
    fn before(&self, task: usize, arm: usize) -> impl Iterator<Item = &Request> {
        let own = self.queue.iter().filter(move |it| it.task == task);
        own.filter(move |it| it.arm.is_some_and(|(other, _)| other < arm))
    }

    pub fn has_chance_before(&self, task: usize, arm: usize) -> bool {
        self.before(task, arm).any(|request| self.finds_enough(request))
    }

    /// The better requests of other tasks.
    fn ahead_of(&self, request: &Request) -> impl Iterator<Item = &Request> {
        let rivals = self.queue.iter().filter(|it| it.task != request.task);
        rivals.filter(|it| (it.priority, it.age) < (request.priority, request.age))
    }

    /// What those want of a resource.
    fn wanted_ahead(&self, request: &Request, resource: usize) -> impl Iterator<Item = i64> {
        let shares = self.ahead_of(request).flat_map(|it| &it.shares);
        shares.filter(move |it| it.resource == resource).map(|it| it.units)
    }

    fn can_meet(&self, request: &Request) -> bool {
        let is_held_back = |share: &Share| {
            self.wanted_ahead(request, share.resource).any(|it| it > self.free(share.resource))
        };
        self.finds_enough(request)
            && !request.shares.iter().any(is_held_back)
            && !self.ahead_of(request).any(|it| it.wish() == request.wish())
    }

    /// Whether it can be met at no cost to any better request.
    fn can_go_early(&self, request: &Request) -> bool {
        let leaves_enough = |share: &Share| {
            let wanted: i64 = self.wanted_ahead(request, share.resource).sum();
            wanted == 0 || wanted + share.units <= self.free(share.resource)
        };
        self.finds_enough(request) && request.shares.iter().all(leaves_enough)
    }

    /// Takes the worst share that fits from its holder, and of equals the one granted last.
    fn evict(&mut self, fits: impl Fn(&Share) -> bool) {
        let fitting = (0..self.held.len()).filter(|&at| fits(&self.held[at]));
        let share = self.held.remove(fitting.max_by_key(|&at| self.held[at].priority).unwrap());
        let Share { task, age, priority, .. } = share;
        self.queue.push(Request { task, age, priority, shares: vec![share], arm: None });
    }

    pub fn take_surplus(&mut self, resource: usize) {
        while self.free(resource) < 0 {
            self.evict(|it| it.resource == resource);
        }
    }

    /// Grants the best request that can be met, or an earlier arm of its race.
    pub fn grant(&mut self, now: i64) -> Option<Request> {
        self.queue.sort_by_key(|it| (it.priority, it.age));
        let best = self.queue.iter().find(|it| self.can_meet(it))?;
        let earlier = self.before(best.task, best.arm.map_or(0, |(arm, _)| arm));
        let first = earlier.filter(|it| self.can_go_early(it)).min_by_key(|it| it.age);
        let at = self.queue.iter().position(|it| std::ptr::eq(it, first.unwrap_or(best)))?;
        let request = self.queue.remove(at);
        for share in &request.shares {
            while self.free(share.resource) < share.units {
                self.evict(|it| yields(it, share));
            }
            self.held.push(share.clone());
            self.waits[share.resource].extend(request.arm.map(|(_, since)| now - since));
        }
        Some(request)
    }

    /// Lets one unit of time pass.
    pub fn tick(&mut self) {
        for resource in 0..RESOURCES {
            let levels = [self.used(resource), self.length(resource), self.capacity[resource]];
            for (area, level) in self.areas[resource].iter_mut().zip(levels) {
                *area += level;
            }
        }
    }

    /// In the order of `STATISTICS`, resource by resource.
    pub fn statistics(&self) -> Vec<f64> {
        let of = |(areas, waits): (&[i64; 3], &Vec<i64>)| {
            let [used, length, capacity] = areas.map(|area| area as f64 / END as f64);
            [used, length, capacity, waits.len() as f64, waits.iter().sum::<i64>() as f64]
        };
        self.areas.iter().zip(&self.waits).flat_map(of).collect()
    }
}

fn yields(held: &Share, wanted: &Share) -> bool {
    wanted.preempt
        && held.resource == wanted.resource
        && held.task != wanted.task
        && held.priority > wanted.priority
}
