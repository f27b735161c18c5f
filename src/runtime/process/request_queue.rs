//! A queue of requests, by priority and then by age.

use std::collections::BTreeMap;

use super::slab::{Id, List, NIL, Slab, chain};
use super::waits::Arm;

/// A number that is ordered as the priority is.
#[inline]
pub fn rank(priority: f64) -> u64 {
    let bits = priority.to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

/// A list for each priority. Joining and leaving are O(1), or O(log n) in the number of priorities.
#[derive(Clone)]
pub struct RequestQueue {
    /// Those of the best priority, which are kept out of the map since it is mostly the only one.
    best: (u64, List),
    others: BTreeMap<u64, List>,
}

impl Default for RequestQueue {
    fn default() -> Self {
        Self { best: (0, List::EMPTY), others: BTreeMap::new() }
    }
}

impl RequestQueue {
    /// [`NIL`] if it is empty.
    #[inline]
    pub fn first(&self) -> Id {
        self.best.1.first
    }

    pub fn iter(&self, arms: &Slab<Arm>) -> impl Iterator<Item = Id> {
        let lists = std::iter::once(&self.best.1).chain(self.others.values());
        lists.flat_map(|list| chain(list.first, |arm| arms[arm].links.next))
    }

    #[inline]
    pub fn insert(&mut self, arms: &mut Slab<Arm>, arm: Id) {
        let (rank, age) = (rank(arms[arm].priority), arms[arm].age);
        if self.first() == NIL {
            self.best.0 = rank;
        } else if rank < self.best.0 {
            let (rank, list) = std::mem::replace(&mut self.best, (rank, List::EMPTY));
            self.others.insert(rank, list);
        }
        let list = match rank == self.best.0 {
            true => &mut self.best.1,
            false => self.others.entry(rank).or_insert(List::EMPTY),
        };
        let mut previous = list.last;
        // One that queues again after pre-emption is older than nearly all.
        if previous != NIL && arms[previous].age > age {
            let all = chain(list.first, |arm| arms[arm].links.next);
            previous = all.take_while(|other| arms[*other].age < age).last().unwrap_or(NIL);
        }
        list.insert_after(arms, previous, arm);
    }

    #[inline]
    pub fn remove(&mut self, arms: &mut Slab<Arm>, arm: Id) {
        let rank = rank(arms[arm].priority);
        if rank == self.best.0 {
            self.best.1.remove(arms, arm);
            if self.first() == NIL && !self.others.is_empty() {
                self.best = self.others.pop_first().unwrap_or(self.best);
            }
        } else if let Some(list) = self.others.get_mut(&rank) {
            list.remove(arms, arm);
            if list.first == NIL {
                self.others.remove(&rank);
            }
        }
    }
}
