//! Waits: their arms, their timers, and the order in which they end at one instant.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::conditions::Conditions;
use super::slab::{Id, Linked, Links, NIL, chain};
use super::{Owner, Scheduler, State, Turn};
use crate::interpret::decimal;
use crate::ir::Outcome;

#[derive(Clone, Copy, PartialEq)]
pub enum ArmKind {
    /// A request, with the group of its claims as the target.
    Request {
        is_scoped: bool,
    },
    /// The request for a holding that was taken away, which stands in place of the point.
    Reclaim,
    /// With a gate as the target. It yields if a request is written before it in its race.
    Condition {
        is_woken: bool,
        yields: bool,
    },
    Until,
    Else,
}

/// One of the things that a process waits for. A duration needs none.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Arm {
    /// Its place in a queue of requests or at a gate.
    pub links: Links,
    /// The arm that is written before it.
    pub sibling: Id,
    pub process: Id,
    pub point: u32,
    pub target: Id,
    pub kind: ArmKind,
    /// 0 once it has been dropped.
    pub age: u64,
    pub priority: f64,
    /// When a request was made, or the time of an `until`.
    pub time: f64,
}

impl Linked for Arm {
    fn links(&mut self) -> &mut Links {
        &mut self.links
    }
}

/// Times are not negative, so their bits are ordered as they are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(4))]
struct Timer {
    time: u64,
    age: u64,
    process: Id,
}

#[derive(Clone, Default)]
pub struct Agenda {
    timers: BinaryHeap<Reverse<Timer>>,
    stale_timers: usize,
    /// The ages of the races that may end once no request can be met, with their processes.
    timeouts: BinaryHeap<Reverse<(u64, Id)>>,
    /// By turn, then by age.
    settling: BinaryHeap<Reverse<(Precedence, u64, Id)>>,
    /// The first arm of the wait being made that can be taken without waiting.
    pub immediate: Option<u32>,
    /// Whether an arm of it could, but yields to a request.
    has_yielded: bool,
}

impl Agenda {
    pub fn bytes(&self) -> usize {
        self.timers.len() * size_of::<Timer>()
    }
}

/// The order of what happens once no part has an ordinary step left to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// A `settle` with a negative stage. Parts that tie go in their order, which unlike an age does
    /// not depend on the steps that messages have taken.
    Early {
        stage: i8,
    },
    Grant {
        rank: u64,
        age: u64,
    },
    Late {
        stage: i8,
    },
    Timeout {
        age: u64,
    },
    Settle {
        age: u64,
    },
}

impl Scheduler {
    /// Adds an arm to the running process.
    #[inline]
    pub(super) fn add_arm(
        &mut self,
        owner: &mut Owner,
        point: u32,
        kind: ArmKind,
        time: f64,
    ) -> Id {
        let (process, age) = (self.running, owner.next_age());
        let (links, sibling) = (Links::NONE, self.processes[process].arms);
        let arm =
            Arm { links, sibling, process, point, target: NIL, kind, age, priority: 0.0, time };
        self.processes[process].arms = self.arms.insert(arm);
        self.processes[process].arms
    }

    /// From the last that is written to the first.
    #[inline]
    pub(super) fn arms_of(&self, process: Id) -> impl Iterator<Item = Id> {
        chain(self.processes[process].arms, |arm| self.arms[arm].sibling)
    }

    #[inline]
    pub(super) fn wait_for(&mut self, now: f64, point: u32, duration: f64) {
        let process = &mut self.processes[self.running];
        let ends = if process.evictions == 0 { decimal::add(now, duration) } else { duration };
        if ends < process.ends {
            (process.ends, process.timer_point) = (ends, point);
        }
    }

    /// A plain `wait`.
    #[inline]
    pub(super) fn sleep(&mut self, owner: &mut Owner, point: u32, duration: f64) {
        self.wait_for(owner.context.now, point, duration);
        let process = &mut self.processes[self.running];
        (process.state, process.point) = (State::Waiting, point);
        if process.evictions == 0 {
            process.age = owner.next_age();
            let ends = process.ends;
            self.set_timer(self.running, ends);
        }
    }

    pub(super) fn settle(&mut self, owner: &mut Owner, point: u32, stage: Option<i64>) {
        let process = &mut self.processes[self.running];
        let stage = stage.map(|stage| stage.clamp(-100, 100) as i8);
        (process.state, process.point) = (State::Settling(stage), point);
        self.enqueue(owner, self.running);
    }

    /// Notes that an arm of the wait being made could be taken now.
    #[inline]
    pub(super) fn offer(&mut self, arm: Id) {
        if self.agenda.immediate.is_none() && self.processes[self.running].evictions == 0 {
            self.agenda.has_yielded |= self.yields(arm);
            self.agenda.immediate = (!self.agenda.has_yielded).then_some(self.arms[arm].point);
        }
    }

    /// Ends the making of a wait. Gives the point of an arm that is taken at once.
    #[inline]
    pub(super) fn suspend(&mut self, owner: &mut Owner, site: u32, is_race: bool) -> Option<u32> {
        let (id, now) = (self.running, owner.context.now);
        let first = self.processes[id].arms;
        let has_passed = |arm: &Arm| arm.kind == ArmKind::Until && arm.time <= now;
        let passed = (!is_race && first != NIL && has_passed(&self.arms[first]))
            .then(|| self.arms[first].point);
        self.agenda.has_yielded = false;
        if let Some(point) = self.agenda.immediate.take().or(passed) {
            self.drop_arms(owner, id);
            return Some(point);
        }
        let process = &mut self.processes[id];
        (process.state, process.point) =
            (if is_race { State::Racing } else { State::Waiting }, site);
        self.enqueue(owner, id);
        None
    }

    /// Files a process under all that it waits for but resources, unless it is suspended.
    #[inline]
    pub(super) fn enqueue(&mut self, owner: &mut Owner, id: Id) {
        let process = &mut self.processes[id];
        if process.evictions > 0 {
            return;
        }
        let age = owner.next_age();
        process.age = age;
        match process.state {
            State::Ready => self.ready.push_back(Turn::Process { id, age }),
            State::Settling(stage) => {
                let turn = match stage {
                    Some(stage @ ..0) => Precedence::Early { stage },
                    Some(stage) => Precedence::Late { stage },
                    None => Precedence::Settle { age },
                };
                self.agenda.settling.push(Reverse((turn, age, id)));
            }
            State::Waiting | State::Racing => self.enqueue_arms(id, owner.context.now),
            State::Ended => {}
        }
    }

    fn enqueue_arms(&mut self, id: Id, now: f64) {
        let (mut time, mut arm) = (self.processes[id].ends, self.processes[id].arms);
        while arm != NIL {
            match self.arms[arm].kind {
                ArmKind::Until => time = time.min(self.arms[arm].time.max(now)),
                ArmKind::Else => self.time_out(id),
                ArmKind::Condition { .. } => self.join_gate(arm),
                ArmKind::Request { .. } | ArmKind::Reclaim => {}
            }
            arm = self.arms[arm].sibling;
        }
        self.set_timer(id, time);
    }

    /// Undoes [`Self::enqueue`].
    #[inline]
    fn dequeue(&mut self, id: Id) {
        let process = &mut self.processes[id];
        if std::mem::take(&mut process.age) == 0 {
            return;
        }
        let mut arm = process.arms;
        if std::mem::take(&mut process.has_timer) {
            self.forget_timer();
        }
        while arm != NIL {
            if matches!(self.arms[arm].kind, ArmKind::Condition { .. }) {
                self.leave_gate(arm);
            }
            arm = self.arms[arm].sibling;
        }
    }

    /// Suspends a process that has lost a holding.
    pub(super) fn pause(&mut self, now: f64, id: Id) {
        self.dequeue(id);
        let process = &mut self.processes[id];
        process.evictions += 1;
        if process.evictions == 1 && process.ends.is_finite() {
            process.ends = decimal::subtract(process.ends, now).max(0.0);
        }
    }

    /// Undoes one [`Self::pause`].
    pub(super) fn unpause(&mut self, owner: &mut Owner, id: Id) {
        let process = &mut self.processes[id];
        process.evictions -= 1;
        if process.evictions == 0 && id != self.running {
            if process.ends.is_finite() {
                process.ends = decimal::add(owner.context.now, process.ends);
            }
            self.enqueue(owner, id);
        }
    }

    #[inline]
    pub(super) fn drop_arms(&mut self, owner: &mut Owner, id: Id) {
        self.dequeue(id);
        self.processes[id].ends = f64::INFINITY;
        let mut arm = std::mem::replace(&mut self.processes[id].arms, NIL);
        while arm != NIL {
            if matches!(self.arms[arm].kind, ArmKind::Request { .. }) {
                self.withdraw(owner, arm);
            }
            self.arms[arm].age = 0;
            self.arms.remove(arm);
            arm = self.arms[arm].sibling;
        }
    }

    /// Ends the wait of a process, which goes on at `point`. It is not put in the ready queue.
    #[inline]
    pub(super) fn win(&mut self, owner: &mut Owner, id: Id, point: u32) {
        self.drop_arms(owner, id);
        let process = &mut self.processes[id];
        (process.state, process.point) = (State::Ready, point);
    }

    #[inline]
    fn set_timer(&mut self, process: Id, time: f64) {
        if time < f64::INFINITY {
            self.processes[process].has_timer = true;
            let age = self.processes[process].age;
            self.agenda.timers.push(Reverse(Timer { time: time.to_bits(), age, process }));
        }
    }

    /// Stale timers are swept out once they are the majority, so that long patience takes no room.
    fn forget_timer(&mut self) {
        let Agenda { timers, stale_timers, .. } = &mut self.agenda;
        *stale_timers += 1;
        if *stale_timers > 32 && 2 * *stale_timers > timers.len() {
            timers.retain(|Reverse(timer)| self.processes[timer.process].age == timer.age);
            *stale_timers = 0;
        }
    }

    #[inline(always)]
    pub(super) fn next_timer(&mut self) -> f64 {
        if self.agenda.stale_timers != 0 {
            return self.next_live_timer();
        }
        self.agenda.timers.peek().map_or(f64::INFINITY, |Reverse(timer)| f64::from_bits(timer.time))
    }

    fn next_live_timer(&mut self) -> f64 {
        while let Some(Reverse(timer)) = self.agenda.timers.peek() {
            if self.agenda.stale_timers == 0 || self.processes[timer.process].age == timer.age {
                return f64::from_bits(timer.time);
            }
            self.agenda.timers.pop();
            self.agenda.stale_timers -= 1;
        }
        f64::INFINITY
    }

    /// Ends the waits whose time has come; a race only becomes able to time out.
    #[inline(always)]
    pub fn wake_timers(&mut self, owner: &mut Owner) {
        while self.next_timer() <= owner.context.now
            && let Some(Reverse(Timer { process: id, age, .. })) = self.agenda.timers.pop()
        {
            let process = &mut self.processes[id];
            process.has_timer = false;
            if process.state == State::Waiting && process.arms == NIL {
                (process.state, process.point) = (State::Ready, process.timer_point);
                process.ends = f64::INFINITY;
                self.ready.push_back(Turn::Process { id, age });
            } else {
                self.wake_arm(owner, id);
            }
        }
    }

    #[inline(never)]
    fn wake_arm(&mut self, owner: &mut Owner, id: Id) {
        if self.processes[id].state == State::Racing {
            return self.time_out(id);
        }
        self.win(owner, id, self.arms[self.processes[id].arms].point);
        self.enqueue(owner, id);
    }

    pub(super) fn time_out(&mut self, id: Id) {
        self.agenda.timeouts.push(Reverse((self.processes[id].age, id)));
    }

    /// The next process to run, if any is ready.
    #[inline(always)]
    pub fn next_ready(&mut self, host: &mut impl Conditions) -> Outcome<Option<Id>> {
        while let Some(turn) = self.ready.pop_front() {
            let found = match turn {
                Turn::Process { id, age } => (self.processes[id].age == age).then_some(id),
                Turn::Waiter { arm, age } => self.turn_of_waiter(host, arm, age)?,
                Turn::Crowd { gate } => self.turn_of_crowd(host, gate)?,
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// What it would do next if no part had an ordinary step left to make.
    #[inline(always)]
    pub fn deferred(&mut self) -> Option<Precedence> {
        let Agenda { timeouts, settling, .. } = &self.agenda;
        let has_any = self.resources.may_grant() || !timeouts.is_empty() || !settling.is_empty();
        if has_any { self.first_deferred() } else { None }
    }

    #[inline(never)]
    fn first_deferred(&mut self) -> Option<Precedence> {
        let grant = self.best_request().map(|(rank, age)| Precedence::Grant { rank, age });
        let first = grant.or_else(|| self.next_timeout());
        while let Some(&Reverse((turn, age, id))) = self.agenda.settling.peek() {
            if self.processes[id].age == age {
                return Some(first.map_or(turn, |first| first.min(turn)));
            }
            self.agenda.settling.pop();
        }
        first
    }

    #[inline]
    fn next_timeout(&mut self) -> Option<Precedence> {
        while let Some(&Reverse((age, id))) = self.agenda.timeouts.peek() {
            if self.processes[id].age == age {
                return Some(Precedence::Timeout { age });
            }
            self.agenda.timeouts.pop();
        }
        None
    }

    /// Does what [`Self::deferred`] has just given.
    #[inline]
    pub fn carry_out(&mut self, host: &mut impl Conditions, what: Precedence) -> Outcome<()> {
        match what {
            Precedence::Grant { .. } => return self.grant_best(&mut host.owner()),
            Precedence::Timeout { .. } => {
                if let Some(Reverse((_, id))) = self.agenda.timeouts.pop() {
                    self.end_race(host, id)?;
                }
            }
            Precedence::Early { .. } | Precedence::Late { .. } | Precedence::Settle { .. } => {
                if let Some(Reverse((.., id))) = self.agenda.settling.pop() {
                    self.processes[id].state = State::Ready;
                    self.enqueue(&mut host.owner(), id);
                }
            }
        }
        Ok(())
    }

    /// Takes a condition that has yielded in vain, else the first timed arm that is due, else `else`.
    fn end_race(&mut self, host: &mut impl Conditions, id: Id) -> Outcome<()> {
        if self.take_open_arm(host, id, false)? {
            self.enqueue(&mut host.owner(), id);
            return Ok(());
        }
        let (now, process) = (host.owner().context.now, &self.processes[id]);
        let arms = || self.arms_of(id).map(|arm| &self.arms[arm]);
        let passed = arms().filter(|arm| arm.kind == ArmKind::Until && arm.time <= now);
        // Points are numbered in the order in which the arms are written.
        let due =
            passed.map(|arm| arm.point).chain((process.ends <= now).then_some(process.timer_point));
        let otherwise = || arms().find(|arm| arm.kind == ArmKind::Else).map(|arm| arm.point);
        match due.min().or_else(otherwise) {
            Some(point) => {
                self.win(&mut host.owner(), id, point);
                self.enqueue(&mut host.owner(), id);
            }
            None => self.put_to_sleep(id),
        }
        Ok(())
    }

    /// Moves every time that it keeps.
    pub(super) fn postpone(&mut self, later: impl Fn(f64) -> f64) {
        for process in self.processes.all_mut() {
            if process.evictions == 0 && process.ends.is_finite() {
                process.ends = later(process.ends);
            }
        }
        for arm in self.arms.all_mut().iter_mut().filter(|arm| arm.time.is_finite()) {
            arm.time = later(arm.time);
        }
        let timers = std::mem::take(&mut self.agenda.timers).into_iter();
        let moved =
            |timer: Timer| Timer { time: later(f64::from_bits(timer.time)).to_bits(), ..timer };
        self.agenda.timers = timers.map(|Reverse(timer)| Reverse(moved(timer))).collect();
    }
}
