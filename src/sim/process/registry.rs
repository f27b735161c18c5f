//! The parts that have processes, and the order among them at one instant.

use std::collections::BTreeMap;
use std::ptr::NonNull;

use rustc_hash::FxHashMap;

use crate::ir::{Outcome, Value};
use crate::runtime::process::{Owner, Precedence, Scheduler};
use crate::runtime::{Context, InstanceRef};
use crate::sim::kernel::Kernel;
use crate::sim::model::PartId;

/// What a part with processes keeps beside its instance.
#[derive(Clone)]
pub struct ProcessPart {
    pub scheduler: Scheduler,
    /// The time that the model's own `hold` has set.
    pub(super) own_next: f64,
    /// Its key among the deferred parts.
    pub(super) deferred: Option<Precedence>,
    /// Whether the kernel has given it the turn for that.
    pub(super) has_turn: bool,
    /// If it watches its children, the transitions that had been made when it last looked.
    pub(super) looked_at: Option<u64>,
    /// Whether a process has said `stop`, which waits for its messages to leave.
    pub(super) is_stopping: bool,
}

impl ProcessPart {
    pub fn new(scheduler: Scheduler) -> Self {
        let own_next = f64::INFINITY;
        Self {
            scheduler,
            own_next,
            deferred: None,
            has_turn: false,
            looked_at: None,
            is_stopping: false,
        }
    }

    /// # Safety
    /// The instance is alive, and nothing else reaches its processes while the result lives.
    #[inline]
    pub(super) unsafe fn of<'a>(instance: InstanceRef) -> Option<&'a mut Self> {
        // SAFETY: `Processes::insert` has stored the pointer, and keeps what it points to.
        instance.attachment().map(|part| unsafe { part.cast().as_mut() })
    }
}

#[derive(Default)]
pub struct Processes {
    /// Each came from a `Box`. Its instance has the pointer too.
    parts: FxHashMap<PartId, NonNull<ProcessPart>>,
    /// Those that have something to do once no ordinary step is left at this instant.
    deferred: BTreeMap<(Precedence, PartId), InstanceRef>,
    /// Those with a `wait while` that reads their children.
    watchers: BTreeMap<PartId, InstanceRef>,
    /// The entries of both, so that a step tests one number.
    waiting: usize,
    last_tag: u16,
    /// Whether a process has drawn a random number in this run.
    pub any_drawn: bool,
}

impl Drop for Processes {
    fn drop(&mut self) {
        // SAFETY: each came from a `Box`, and no instance is run again before it has a new one.
        self.parts.values().for_each(|part| drop(unsafe { Box::from_raw(part.as_ptr()) }));
    }
}

impl Processes {
    /// Whether an instant may go on after its ordinary steps.
    #[inline]
    pub fn are_waiting(&self) -> bool {
        self.waiting != 0
    }

    pub(super) fn new_tag(&mut self) -> u16 {
        self.last_tag = self.last_tag.wrapping_add(1);
        self.last_tag
    }

    /// Only between the transitions of that part.
    pub fn get(&self, part: PartId) -> Option<&ProcessPart> {
        // SAFETY: it is alive, and changes only in a transition of its part.
        self.parts.get(&part).map(|part| unsafe { part.as_ref() })
    }

    pub(super) fn insert(&mut self, instance: InstanceRef, part: ProcessPart) {
        let part = NonNull::from(Box::leak(Box::new(part)));
        instance.attach(part.cast());
        self.parts.insert(PartId::of(instance), part);
    }

    /// For an instance that is not run again.
    pub fn remove(&mut self, instance: InstanceRef, context: &mut Context) {
        let Some(part) = self.parts.remove(&PartId::of(instance)) else { return };
        // SAFETY: it came from a `Box`, and has just left the map.
        let mut part = unsafe { Box::from_raw(part.as_ptr()) };
        self.file(instance, &mut part, None, None);
        context.process_bytes -= part.scheduler.charged();
    }

    /// Notes what a part has deferred, and whether it watches its children.
    #[inline(always)]
    pub(super) fn file(
        &mut self,
        instance: InstanceRef,
        part: &mut ProcessPart,
        deferred: Option<Precedence>,
        looked_at: Option<u64>,
    ) {
        let is_filed = part.deferred.is_some() || part.looked_at.is_some();
        if is_filed || deferred.is_some() || looked_at.is_some() {
            self.refile(instance, part, deferred, looked_at);
        }
    }

    fn refile(
        &mut self,
        instance: InstanceRef,
        part: &mut ProcessPart,
        deferred: Option<Precedence>,
        looked_at: Option<u64>,
    ) {
        if (part.deferred, part.looked_at) == (deferred, looked_at) {
            return;
        }
        let id = PartId::of(instance);
        if let Some(old) = std::mem::replace(&mut part.deferred, deferred) {
            self.deferred.remove(&(old, id));
        }
        self.deferred.extend(deferred.map(|key| ((key, id), instance)));
        part.looked_at = looked_at;
        match looked_at {
            Some(_) => self.watchers.insert(id, instance),
            None => self.watchers.remove(&id),
        };
        self.waiting = self.deferred.len() + self.watchers.len();
    }
}

impl Kernel {
    /// To be called when no ordinary step is left at this instant. Schedules the parts that go on
    /// then, and tells whether there are any.
    #[cold]
    pub fn continue_instant(&mut self) -> Outcome<bool> {
        let (now, transitions) = (self.context.now, self.transitions());
        let stale = self.processes.watchers.iter().filter(|(id, _)| {
            self.processes.get(**id).is_some_and(|part| part.looked_at != Some(transitions))
        });
        let mut goes_on = false;
        for instance in stale.map(|(_, instance)| *instance).collect::<Vec<_>>() {
            self.call_look(instance, super::entries::look)?;
            if instance.next.get() == now {
                self.schedule.update(instance, now);
                goes_on = true;
            }
        }
        let Some((_, &instance)) = self.processes.deferred.first_key_value().filter(|_| !goes_on)
        else {
            return Ok(goes_on);
        };
        // SAFETY: no part is in a transition.
        if let Some(part) = unsafe { ProcessPart::of(instance) } {
            part.has_turn = true;
            self.processes.file(instance, part, None, part.looked_at);
        }
        instance.next.set(now);
        self.schedule.update(instance, now);
        Ok(true)
    }

    /// Gives a new instance a copy of the processes that were saved. `later` moves each time, and
    /// `renamed` gives a value with the handles of the copies.
    pub fn restore_processes(
        &mut self,
        instance: InstanceRef,
        saved: &ProcessPart,
        later: impl Fn(f64) -> f64,
        renamed: impl Fn(&Value) -> Value,
    ) -> Outcome<()> {
        let mut part = ProcessPart {
            own_next: later(saved.own_next),
            ..ProcessPart::new(saved.scheduler.clone())
        };
        let key = self.streams.key(&self.parts, PartId::of(instance));
        part.scheduler.map_messages(renamed);
        part.scheduler.adopt(&mut Owner { context: &mut self.context, instance }, key, later)?;
        self.processes.insert(instance, part);
        self.with_stack_for_behaviour(|kernel| kernel.call_look(instance, super::entries::look))
    }
}
