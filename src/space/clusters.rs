//! Sorts waiting tasks into clusters that can be gone through one after another.

use super::diagram::SetId;
use super::pass::Waiting;
use super::stop::AskedId;

pub(super) struct Cluster<'w, 'a> {
    leader: usize,
    /// The decision to try first.
    pub pivot: AskedId,
    /// All but the pivot's own.
    pub tasks: Vec<&'w Waiting<'a>>,
}

/// An open decision, and its place in a union-find forest.
struct Seat {
    asked: AskedId,
    leader: usize,
    /// The tasks that wait for it now.
    readers: u32,
    /// Those that have needed it later on.
    wanted: u32,
    set: Option<SetId>,
}

pub(super) struct Clusters<'w, 'a> {
    waiting: &'w [Waiting<'a>],
    /// Sorted by their decisions.
    seats: Vec<Seat>,
    joins: Vec<(usize, usize)>,
}

impl<'w, 'a> Clusters<'w, 'a> {
    /// Fails with a decision whose own task is not among these.
    pub fn new(waiting: &'w [Waiting<'a>]) -> Result<Self, AskedId> {
        let mut owned: Vec<_> =
            waiting.iter().filter(|task| task.is_owner).map(|task| task.on).collect();
        owned.sort_unstable();
        let seat = |(leader, asked)| Seat { asked, leader, readers: 0, wanted: 0, set: None };
        let seats = owned.into_iter().enumerate().map(seat).collect();
        let mut clusters = Self { waiting, seats, joins: Vec::new() };
        for task in waiting.iter().filter(|task| !task.is_owner) {
            let Some(seat) = clusters.seat(task.on) else {
                task.wants.borrow_mut().push(task.on);
                return Err(task.on);
            };
            clusters.seats[seat].readers += 1;
            for &wanted in task.wants.borrow().iter().filter(|&&wanted| wanted != task.on) {
                clusters.want(seat, wanted);
            }
        }
        Ok(clusters)
    }

    fn seat(&self, asked: AskedId) -> Option<usize> {
        self.seats.binary_search_by_key(&asked, |seat| seat.asked).ok()
    }

    fn want(&mut self, seat: usize, wanted: AskedId) -> bool {
        let Some(other) = self.seat(wanted) else { return false };
        self.seats[other].wanted += 1;
        self.joins.push((seat, other));
        true
    }

    /// Whether `needed` is one of these decisions; the two clusters are then joined next time.
    pub fn join_later(&mut self, cluster: &Cluster, needed: AskedId) -> bool {
        self.want(cluster.leader, needed)
    }

    fn leader(&mut self, mut seat: usize) -> usize {
        while self.seats[seat].leader != seat {
            self.seats[seat].leader = self.seats[self.seats[seat].leader].leader;
            seat = self.seats[seat].leader;
        }
        seat
    }

    /// `None` once every cluster has its set.
    pub fn unsolved(&mut self) -> Option<Vec<Cluster<'w, 'a>>> {
        while let Some((a, b)) = self.joins.pop() {
            let (a, b) = (self.leader(a), self.leader(b));
            self.seats[a.max(b)].leader = a.min(b);
            (self.seats[a].set, self.seats[b].set) = (None, None);
        }
        // What most tasks need is the likeliest to split the cluster once it is settled.
        let merit = |seat: &Seat| (seat.readers + seat.wanted, seat.readers);
        let mut clusters = Vec::new();
        let mut places = vec![None; self.seats.len()];
        let mut pivots: Vec<usize> = Vec::new();
        for seat in 0..self.seats.len() {
            let leader = self.leader(seat);
            if seat == leader && self.seats[seat].set.is_none() {
                places[seat] = Some(clusters.len());
                clusters.push(Cluster { leader, pivot: self.seats[seat].asked, tasks: Vec::new() });
                pivots.push(seat);
            }
            places[seat] = places[leader];
            if let Some(place) = places[seat]
                && merit(&self.seats[seat]) > merit(&self.seats[pivots[place]])
            {
                (pivots[place], clusters[place].pivot) = (seat, self.seats[seat].asked);
            }
        }
        if clusters.is_empty() {
            return None;
        }
        for task in self.waiting {
            if let Some(place) = self.seat(task.on).and_then(|seat| places[seat])
                && !(task.is_owner && task.on == clusters[place].pivot)
            {
                clusters[place].tasks.push(task);
            }
        }
        Some(clusters)
    }

    pub fn solved(&mut self, cluster: &Cluster, set: SetId) {
        self.seats[cluster.leader].set = Some(set);
    }

    pub fn sets(&self) -> impl Iterator<Item = SetId> {
        self.seats.iter().filter_map(|seat| seat.set)
    }
}
