//! One simulation step of Parallel DEVS (Chow and Zeigler, 1994):
//!
//! 1. The clock moves to the earliest event. The models that are scheduled then, the imminent
//!    ones, run `output`, in depth-first order so that messages are in the order of their senders.
//! 2. Each message is delivered along its route.
//! 3. Each model that is imminent or has messages makes one transition, children before entities.
//! 4. A change of structure invalidates the routes that it affects, until their next use.
//!
//! When no step is left at an instant, [`Kernel::continue_instant`] gives the turn to a part with a
//! grant, a timeout or a `settle`, which makes it imminent.
//!
//! Two short cuts change no result. An atomic whose `internal` comes first, whether or not it gets
//! messages, runs it in one call with `output`; so does a lone imminent atomic, since nothing can
//! send to it. And a single message to a single receiver needs no sorting out.

use std::cmp::Reverse;

use super::Kernel;
use super::select::apply_select;
use crate::diagnostic::grouped;
use crate::ir::{Fault, Outcome, RootMessage};
use crate::runtime::{Activity, Confluence, InstanceRef, Message, Phase};
use crate::sim::TraceKind;
use crate::sim::model::{PartId, ROOT};

impl Kernel {
    /// Makes steps until [`super::progress::Progress`] says to return.
    pub(super) fn advance(&mut self) -> Outcome<()> {
        while self.progress.may_step() {
            let sole = if let Some(due) = self.schedule.any_due() {
                self.count_instant_step(due)?;
                self.schedule.take_sole_due()
            } else if self.processes.are_waiting() && self.continue_instant()? {
                continue;
            } else {
                // The instant is over.
                let time = self.schedule.earliest();
                if time >= self.progress.horizon() {
                    break;
                }
                self.begin_instant(time);
                self.schedule.sole_earliest()
            };
            match sole {
                Some(instance) if !instance.class().is_entity => self.step_alone(instance)?,
                Some(entity) => {
                    self.active.push(entity);
                    self.step_together()?;
                }
                None => self.step_now()?,
            }
        }
        Ok(())
    }

    /// One step at `time`, with messages from outside and without the short cuts that a trace would
    /// miss.
    pub(super) fn single_step(&mut self, time: f64, inputs: &[&RootMessage]) -> Outcome<()> {
        match self.schedule.any_due() {
            Some(due) => self.count_instant_step(due)?,
            None => self.begin_instant(time),
        }
        self.trace.begin_step(self.context.now);
        for input in inputs {
            self.send_inward(
                self.parts.end(ROOT, input.port, input.index.into())?,
                &input.message,
            )?;
        }
        self.step_now()
    }

    #[inline]
    fn begin_instant(&mut self, time: f64) {
        self.context.now = time;
        self.progress.begin_instant();
    }

    #[inline]
    fn count_instant_step(&mut self, one_of_them: InstanceRef) -> Outcome<()> {
        if self.progress.count_instant_step() > self.context.limits.instant_steps {
            return Err(self.time_stands_still(one_of_them, self.context.limits.instant_steps));
        }
        Ok(())
    }

    pub(super) fn check_livelock(&mut self) -> Outcome<()> {
        let steps = self.progress.livelock(self.context.now, self.context.limits.instant_steps);
        match self.schedule.any_due().zip(steps) {
            Some((due, steps)) => Err(self.time_stands_still(due, steps)),
            None => Ok(()),
        }
    }

    #[cold]
    fn time_stands_still(&mut self, one_of_them: InstanceRef, steps: u64) -> Box<Fault> {
        let fault = Fault::new(format!("time has not passed for {} simulation steps", grouped(steps)))
            .help("look for a `hold 0` that repeats for ever, or raise the limit with --max-instant-steps");
        self.blame_model(PartId::of(one_of_them), fault)
    }

    /// A step with one imminent atomic.
    #[inline]
    fn step_alone(&mut self, instance: InstanceRef) -> Outcome<()> {
        self.call_act(instance, Phase::Both)?;
        self.progress.count_transition();
        self.schedule.update(instance, self.context.now);
        let Some(sent) = self.context.outbox.first() else { return Ok(()) };
        let direct = sent.route.direct().filter(|_| self.context.outbox.after(sent).is_none());
        let Some((receiver, selector, index)) = direct else {
            return self.deliver_and_transition();
        };
        let message = [Message { payload: sent.payload, selector, index, copy: 0 }];
        let scheduled = receiver.next.get();
        self.call_receive(receiver.class().entries.external, receiver, &message)?;
        self.progress.count_transition();
        if receiver.next.get() != scheduled {
            self.schedule.update(receiver, self.context.now);
        }
        self.context.discard_messages();
        Ok(())
    }

    /// One step at the present time, with whoever is imminent and whatever is in the outbox.
    #[inline(never)]
    fn step_now(&mut self) -> Outcome<()> {
        self.schedule.take_imminent(self.context.now, &mut self.active);
        self.parts.sort_depth_first(&mut self.active);
        self.step_together()
    }

    /// A step in which those in `active` are imminent.
    #[inline(never)]
    fn step_together(&mut self) -> Outcome<()> {
        if self.parts.has_select() && self.active.len() > 1 {
            apply_select(&self.parts, &self.active);
        }
        // An entity's `output` may read any part, and must find it unchanged.
        let has_entity =
            self.parts.has_acting_entities() && self.active.iter().any(|one| one.class().is_entity);
        let may_run_ahead = !has_entity && !self.trace.is_on();
        for at in 0..self.active.len() {
            let instance = self.active[at];
            let (activity, phase) = match instance.class().entries.confluence {
                _ if instance.activity.get() == Activity::Deferred => continue,
                Confluence::InternalFirst if may_run_ahead => (Activity::RanAhead, Phase::Both),
                _ => (Activity::Imminent, Phase::Output),
            };
            instance.activity.set(activity);
            self.call_act(instance, phase)?;
        }
        self.deliver_and_transition()
    }

    #[inline(never)]
    fn deliver_and_transition(&mut self) -> Outcome<()> {
        self.deliver()?;
        for at in 0..self.active.len() {
            let instance = self.active[at];
            if instance.class().is_entity {
                self.active_entities.push(instance);
            } else {
                self.transition(instance)?;
            }
        }
        self.active.clear();
        if !self.active_entities.is_empty() {
            self.transition_entities()?;
        }
        self.bags.clear();
        self.context.discard_messages();
        Ok(())
    }

    #[inline(never)]
    fn transition_entities(&mut self) -> Outcome<()> {
        self.active_entities.sort_by_key(|entity| Reverse(self.parts.depth(PartId::of(*entity))));
        for at in 0..self.active_entities.len() {
            self.transition(self.active_entities[at])?;
        }
        self.active_entities.clear();
        self.free_removed();
        Ok(())
    }

    #[inline(always)]
    fn transition(&mut self, instance: InstanceRef) -> Outcome<()> {
        let (activity, ticket) = (instance.activity.replace(Activity::None), instance.bag.get());
        let scheduled = instance.next.get();
        if activity == Activity::Imminent {
            instance.next.set(f64::INFINITY);
        }
        let messages = (ticket != 0).then(|| self.bags.collect(ticket));
        match (activity, messages) {
            (Activity::Imminent, Some(messages)) => self.confluent(instance, messages)?,
            (Activity::Imminent, None) => self.call_act(instance, Phase::Internal)?,
            (_, Some(messages)) => {
                self.call_receive(instance.class().entries.external, instance, messages)?;
            }
            (Activity::Deferred, None) => {
                self.schedule.update(instance, self.context.now);
                return Ok(());
            }
            (_, None) => {}
        }
        instance.bag.set(0);
        self.progress.count_transition();
        if activity != Activity::None || instance.next.get() != scheduled {
            self.schedule.update(instance, self.context.now);
        }
        if self.trace.is_on() {
            let kind = match (activity, messages) {
                (Activity::Imminent, Some(_)) => TraceKind::Confluent,
                (Activity::Imminent, None) => TraceKind::Internal,
                _ => TraceKind::External,
            };
            self.trace.transition(&self.parts, kind, instance);
        }
        Ok(())
    }

    #[inline]
    fn confluent(&mut self, instance: InstanceRef, messages: *const [Message]) -> Outcome<()> {
        let entries = &instance.class().entries;
        match entries.confluence {
            Confluence::InternalFirst => {
                self.call_act(instance, Phase::Internal)?;
                self.call_receive(entries.external, instance, messages)
            }
            Confluence::ExternalFirst => {
                self.call_receive(entries.external, instance, messages)?;
                self.call_act(instance, Phase::Internal)
            }
            Confluence::Custom(entry) => self.call_receive(entry, instance, messages),
        }
    }
}
