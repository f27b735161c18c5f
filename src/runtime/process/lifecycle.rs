//! The start and the end of a process, its task and its random stream.

use rand::SeedableRng;

use super::log::{Detail, EventKind};
use super::slab::{Id, NIL, chain};
use super::{Owner, Process, Scheduler, State};
use crate::interpret::{Stream, mix};
use crate::ir::{Fault, Outcome};

/// A task is the position of its process, its generation, and the tag of its scheduler.
const POSITION_BITS: u32 = 28;
const GENERATION_BITS: u32 = 20;

/// The processes of one kind.
#[derive(Clone)]
pub struct Population {
    name: u64,
    spawned: u32,
    /// Those that were spawned by no process.
    spawned_by_blocks: u64,
    frames: u32,
    free_frames: Vec<u32>,
}

impl Population {
    pub fn new(name: u64) -> Self {
        Self { name, spawned: 0, spawned_by_blocks: 0, frames: 0, free_frames: Vec::new() }
    }
}

/// How many processes of one kind a process has spawned.
#[derive(Clone)]
pub struct SpawnCount {
    kind: u32,
    next: Id,
    count: u64,
}

impl Scheduler {
    #[inline]
    pub(super) fn next_frame(&self, kind: usize) -> u32 {
        let population = &self.populations[kind];
        population.free_frames.last().copied().unwrap_or(population.frames)
    }

    /// The key of the spawner, and how many of this kind it has now spawned.
    #[inline]
    fn count_spawn(&mut self, kind: u32) -> (u64, u64) {
        if self.running == NIL {
            let count = &mut self.populations[kind as usize].spawned_by_blocks;
            *count += 1;
            return (self.key, *count);
        }
        let (spawner, counts) = (&mut self.processes[self.running], &mut self.spawn_counts);
        let known = chain(spawner.spawn_counts, |id| counts[id].next);
        let known = { known }.find(|id| counts[*id].kind == kind);
        let id = known.unwrap_or_else(|| {
            let next = spawner.spawn_counts;
            spawner.spawn_counts = counts.insert(SpawnCount { kind, next, count: 0 });
            spawner.spawn_counts
        });
        counts[id].count += 1;
        (spawner.key, counts[id].count)
    }

    /// Starts a process in [`Self::next_frame`], and gives its task.
    #[inline]
    pub(super) fn spawn(&mut self, owner: &mut Owner, site: u32) -> Outcome<u64> {
        let kind = self.machines.spawn_sites[site as usize].kind;
        let generation = match self.processes.vacancy() {
            Some(id) => self.processes[id].generation + 1,
            None => self.grow(owner).map(|()| 1)?,
        };
        let (spawner, count) = self.count_spawn(kind);
        let population = &mut self.populations[kind as usize];
        let key = mix(spawner ^ population.name, count);
        population.spawned = population.spawned.wrapping_add(1);
        let frame = population.free_frames.pop().unwrap_or_else(|| {
            population.frames += 1;
            population.frames - 1
        });
        let id = self.processes.insert(Process {
            stream: Stream::seed_from_u64(key),
            key,
            age: 0,
            ends: f64::INFINITY,
            number: population.spawned,
            site,
            frame,
            point: self.machines.kinds[kind as usize].start,
            timer_point: 0,
            generation,
            arms: NIL,
            holdings: NIL,
            spawn_counts: NIL,
            evictions: 0,
            state: State::Ready,
            has_timer: false,
        });
        self.live += 1;
        self.enqueue(owner, id);
        self.note(EventKind::Spawn, id, |_| Detail::Frame(frame));
        let upper = u64::from(self.tag) << GENERATION_BITS | u64::from(generation);
        Ok(upper << POSITION_BITS | u64::from(id))
    }

    #[cold]
    fn grow(&mut self, owner: &mut Owner) -> Outcome<()> {
        if self.processes.all().len() >> POSITION_BITS != 0 {
            return Err(Fault::new("one part has more processes than can be numbered"));
        }
        self.charge(owner.context)
    }

    /// The process of a task, unless it has ended.
    pub(super) fn find(&self, task: u64) -> Outcome<Option<Id>> {
        if task >> (POSITION_BITS + GENERATION_BITS) != u64::from(self.tag) {
            return Err(Fault::new("this task belongs to another part")
                .help("only the part that spawned a process can ask about it or cancel it"));
        }
        let id = (task & ((1 << POSITION_BITS) - 1)) as Id;
        let generation = (task >> POSITION_BITS & ((1 << GENERATION_BITS) - 1)) as u32;
        let is_it = |it: &Process| it.generation == generation && it.state != State::Ended;
        Ok(self.processes.all().get(id as usize).is_some_and(is_it).then_some(id))
    }

    /// Tells whether the task is the running process, which then has to end by itself.
    pub(super) fn cancel(
        &mut self,
        owner: &mut Owner,
        task: u64,
        may_be_own: bool,
    ) -> Outcome<bool> {
        let Some(id) = self.find(task)? else { return Ok(false) };
        if id == self.running && !may_be_own {
            return Err(Fault::new("a `fn` cannot cancel the process that has called it")
                .help("write the `cancel` in the process itself, or leave it with `return`"));
        }
        self.note(EventKind::Cancel, id, |_| Detail::None);
        if id != self.running {
            self.drop_arms(owner, id);
            self.retire(owner, id);
        }
        Ok(id == self.running)
    }

    /// Makes a process the running one.
    #[inline]
    pub fn begin_step(&mut self, id: Id) {
        (self.running, self.processes[id].age) = (id, 0);
        self.note(EventKind::Resume, id, |this| Detail::Point(this.processes[id].point));
    }

    #[inline(always)]
    pub fn end_step(&mut self, owner: &mut Owner, has_ended: bool) {
        let id = std::mem::replace(&mut self.running, NIL);
        if has_ended {
            self.retire(owner, id);
            self.note(EventKind::End, id, |_| Detail::None);
        } else {
            self.note(EventKind::Wait, id, |this| Detail::Point(this.processes[id].point));
        }
    }

    /// Gives back all that a process without arms has.
    fn retire(&mut self, owner: &mut Owner, id: Id) {
        self.processes[id].state = State::Ended;
        self.live -= 1;
        while self.processes[id].holdings != NIL {
            self.discard_holding(owner, self.processes[id].holdings);
        }
        let Process { site, frame, generation, mut spawn_counts, .. } = self.processes[id];
        while spawn_counts != NIL {
            self.spawn_counts.remove(spawn_counts);
            spawn_counts = self.spawn_counts[spawn_counts].next;
        }
        let kind = self.machines.spawn_sites[site as usize].kind;
        self.populations[kind as usize].free_frames.push(frame);
        // A place whose generations are used up is left empty, so no task ever comes alive again.
        if (generation + 1) >> GENERATION_BITS == 0 {
            self.processes.remove(id);
        }
    }

    /// Makes a copy that was saved fit for a part with this key. `later` moves each time.
    pub fn adopt(
        &mut self,
        owner: &mut Owner,
        key: u64,
        later: impl Fn(f64) -> f64,
    ) -> Outcome<()> {
        (self.key, self.charged) = (key, 0);
        for process in self.processes.all_mut() {
            process.key = mix(key, process.key);
            process.stream = Stream::seed_from_u64(process.key);
        }
        self.postpone(later);
        self.charge(owner.context)
    }
}
