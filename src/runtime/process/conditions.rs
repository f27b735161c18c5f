//! `wait while`: gates, at which processes wait for a condition to become false.
//!
//! After each step, the waiters whose conditions are false become ready, the oldest first. Each is
//! tested again when its turn comes. Where all waiters share one condition, they become ready as
//! one crowd and fail as one, so a store with a million customers costs what one with two does.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::handover::{Inlet, Outlet};
use super::slab::{Id, List, NIL};
use super::waits::ArmKind;
use super::{Owner, Scheduler, Turn};
use crate::ir::{Outcome, PortId, StateMachines};

/// Runs the code of conditions.
pub trait Conditions {
    fn owner(&mut self) -> Owner<'_>;

    /// Whether the condition with this number holds for a process.
    fn holds(&mut self, scheduler: &mut Scheduler, condition: u32, process: Id) -> Outcome<bool>;
}

#[derive(Clone)]
pub enum GateKind {
    /// The condition whose number is the gate's.
    Condition {
        is_shared: bool,
    },
    Inlet(Inlet),
    Outlet(Outlet),
}

#[derive(Clone)]
pub struct Gate {
    pub kind: GateKind,
    /// By age.
    waiters: List,
    pub count: usize,
    /// How many of them have a turn of their own, and how many may yield.
    woken: usize,
    yielding: usize,
    /// Those up to this age have their turn as a crowd.
    crowd: u64,
    is_listed: bool,
}

impl Gate {
    pub fn new(kind: GateKind) -> Self {
        let waiters = List::EMPTY;
        Self { kind, waiters, count: 0, woken: 0, yielding: 0, crowd: 0, is_listed: false }
    }
}

#[derive(Clone)]
pub struct Gates {
    pub all: Vec<Gate>,
    /// Those that may have waiters.
    listed: Vec<Id>,
    pub of_ports: FxHashMap<(PortId, u32), Id>,
    /// The inlets whose room may have changed.
    pub changed: Vec<Id>,
}

impl Gates {
    pub fn new(machines: &StateMachines) -> Self {
        let kinds =
            machines.conditions.iter().map(|it| GateKind::Condition { is_shared: it.is_shared });
        let (listed, of_ports, changed) = Default::default();
        Self { all: kinds.map(Gate::new).collect(), listed, of_ports, changed }
    }
}

impl Scheduler {
    /// Adds an arm that waits at `gate`, which `is_open` or not.
    #[inline]
    pub(super) fn wait_at(&mut self, owner: &mut Owner, point: u32, gate: Id, is_open: bool) {
        let is_request = |arm: Id| matches!(self.arms[arm].kind, ArmKind::Request { .. });
        let yields = self.arms_of(self.running).any(is_request);
        let arm = self.add_arm(owner, point, ArmKind::Condition { is_woken: false, yields }, 0.0);
        self.arms[arm].target = gate;
        if is_open {
            self.offer(arm);
        }
    }

    #[inline]
    pub(super) fn join_gate(&mut self, arm: Id) {
        let (id, age) = (self.arms[arm].target, self.arms[arm].age);
        let gate = &mut self.gates.all[id as usize];
        let mut previous = gate.waiters.last;
        while previous != NIL && self.arms[previous].age > age {
            previous = self.arms[previous].links.previous;
        }
        gate.waiters.insert_after(&mut self.arms, previous, arm);
        gate.count += 1;
        gate.yielding +=
            usize::from(matches!(self.arms[arm].kind, ArmKind::Condition { yields: true, .. }));
        if !std::mem::replace(&mut gate.is_listed, true) {
            self.gates.listed.push(id);
        }
        self.gates.note_change(id);
    }

    #[inline]
    pub(super) fn leave_gate(&mut self, arm: Id) {
        self.set_woken(arm, false);
        let id = self.arms[arm].target;
        let gate = &mut self.gates.all[id as usize];
        gate.waiters.remove(&mut self.arms, arm);
        gate.count -= 1;
        gate.yielding -=
            usize::from(matches!(self.arms[arm].kind, ArmKind::Condition { yields: true, .. }));
        self.gates.note_change(id);
    }

    #[inline]
    fn set_woken(&mut self, arm: Id, value: bool) {
        let arm = &mut self.arms[arm];
        if let ArmKind::Condition { is_woken, .. } = &mut arm.kind
            && std::mem::replace(is_woken, value) != value
        {
            let woken = &mut self.gates.all[arm.target as usize].woken;
            *woken = if value { *woken + 1 } else { *woken - 1 };
        }
    }

    fn is_woken(&self, arm: Id) -> bool {
        matches!(self.arms[arm].kind, ArmKind::Condition { is_woken: true, .. })
    }

    /// Lets all conditions of a process be looked at afresh.
    pub(super) fn put_to_sleep(&mut self, process: Id) {
        let arms: SmallVec<[Id; 4]> = self.arms_of(process).collect();
        arms.into_iter().for_each(|arm| self.set_woken(arm, false));
    }

    #[inline]
    fn is_open(&mut self, host: &mut impl Conditions, arm: Id) -> Outcome<bool> {
        let (gate, process) = (self.arms[arm].target, self.arms[arm].process);
        match &self.gates.all[gate as usize].kind {
            GateKind::Condition { .. } => Ok(!host.holds(self, gate, process)?),
            GateKind::Inlet(inlet) => Ok(inlet.is_open()),
            GateKind::Outlet(outlet) => Ok(outlet.is_open()),
        }
    }

    /// Whether anyone waits on a condition that reads other parts.
    pub fn watches_children(&self) -> bool {
        self.gates.listed.iter().any(|gate| {
            let condition = self.machines.conditions.get(*gate as usize);
            condition.is_some_and(|it| it.reads_children)
                && self.gates.all[*gate as usize].count > 0
        })
    }

    /// Makes the waiters ready whose conditions are false.
    #[inline(always)]
    pub fn look(&mut self, host: &mut impl Conditions) -> Outcome<()> {
        if self.gates.listed.is_empty() { Ok(()) } else { self.look_at_gates(host) }
    }

    #[inline(never)]
    fn look_at_gates(&mut self, host: &mut impl Conditions) -> Outcome<()> {
        let (mut open, mut woken) = (SmallVec::<[Id; 2]>::new(), Vec::new());
        for at in (0..self.gates.listed.len()).rev() {
            let id = self.gates.listed[at];
            let gate = &mut self.gates.all[id as usize];
            let (mut arm, last) = (gate.waiters.first, gate.waiters.last);
            if gate.count == 0 {
                gate.is_listed = false;
                self.gates.listed.swap_remove(at);
            } else if matches!(gate.kind, GateKind::Condition { is_shared: false }) {
                while arm != NIL {
                    if !self.is_woken(arm) && self.is_open(host, arm)? {
                        woken.push(arm);
                    }
                    arm = self.arms[arm].links.next;
                }
            } else if gate.woken < gate.count
                && gate.crowd < self.arms[last].age
                && self.is_open(host, arm)?
            {
                open.push(id);
            }
        }
        if let ([id], []) = (&open[..], &woken[..])
            && let gate @ Gate { woken: 0, yielding: 0, crowd: 0, .. } =
                &mut self.gates.all[*id as usize]
        {
            gate.crowd = self.arms[gate.waiters.last].age;
            self.ready.push_back(Turn::Crowd { gate: *id });
        } else if !open.is_empty() || !woken.is_empty() {
            self.wake_each(&open, woken);
        }
        Ok(())
    }

    fn wake_each(&mut self, open: &[Id], mut arms: Vec<Id>) {
        for gate in open.iter().map(|id| &self.gates.all[*id as usize]) {
            let all = super::slab::chain(gate.waiters.last, |arm| self.arms[arm].links.previous);
            let outside = all.take_while(|arm| self.arms[*arm].age > gate.crowd);
            arms.extend(outside.filter(|arm| !self.is_woken(*arm)));
        }
        arms.sort_by_key(|arm| self.arms[*arm].age);
        for arm in arms {
            self.set_woken(arm, true);
            self.ready.push_back(Turn::Waiter { arm, age: self.arms[arm].age });
        }
    }

    /// The process of an arm that was woken, if it goes on.
    pub(super) fn turn_of_waiter(
        &mut self,
        host: &mut impl Conditions,
        arm: Id,
        age: u64,
    ) -> Outcome<Option<Id>> {
        if self.arms[arm].age != age || !self.is_woken(arm) {
            return Ok(None);
        }
        let process = self.arms[arm].process;
        self.set_woken(arm, false);
        Ok(self.take_open_arm(host, process, true)?.then_some(process))
    }

    pub(super) fn turn_of_crowd(
        &mut self,
        host: &mut impl Conditions,
        id: Id,
    ) -> Outcome<Option<Id>> {
        let gate = &self.gates.all[id as usize];
        let (arm, crowd) = (gate.waiters.first, gate.crowd);
        if arm == NIL || self.arms[arm].age > crowd || !self.is_open(host, arm)? {
            self.gates.all[id as usize].crowd = 0;
            return Ok(None);
        }
        let (process, next) = (self.arms[arm].process, self.arms[arm].links.next);
        if next != NIL && self.arms[next].age <= crowd {
            self.ready.push_front(Turn::Crowd { gate: id });
        } else {
            self.gates.all[id as usize].crowd = 0;
        }
        if self.arms[arm].sibling == NIL {
            self.win(&mut host.owner(), process, self.arms[arm].point);
            return Ok(Some(process));
        }
        Ok(self.take_open_arm(host, process, false)?.then_some(process))
    }

    /// Ends the wait of a process with its first condition that is false, and tells whether it did.
    pub(super) fn take_open_arm(
        &mut self,
        host: &mut impl Conditions,
        process: Id,
        may_yield: bool,
    ) -> Outcome<bool> {
        let is_condition = |arm: &Id| matches!(self.arms[*arm].kind, ArmKind::Condition { .. });
        let arms: SmallVec<[Id; 4]> = self.arms_of(process).filter(is_condition).collect();
        for arm in arms.into_iter().rev() {
            if !self.is_open(host, arm)? {
                continue;
            }
            if may_yield && self.yields(arm) {
                self.set_woken(arm, true);
                self.time_out(process);
                return Ok(false);
            }
            self.win(&mut host.owner(), process, self.arms[arm].point);
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether a request that is written before this arm finds enough free. The arm then waits
    /// until requests have been granted, since the first written wins.
    pub(super) fn yields(&self, arm: Id) -> bool {
        let earlier = super::slab::chain(self.arms[arm].sibling, |arm| self.arms[arm].sibling);
        { earlier }.any(|arm| {
            matches!(self.arms[arm].kind, ArmKind::Request { .. }) && self.finds_enough(arm)
        })
    }
}
