//! The transitions of a part with processes.
//!
//! Its next event is the earliest of its own `hold` and what its processes wait for. While its code
//! runs, the instance shows only the `hold`. An internal transition runs the processes that are
//! ready, and a `send` leaves with the step after it. Grants, timeouts and `settle` wait until the
//! kernel gives the part the turn. A part that is alone at its instant takes that turn itself,
//! which changes no result.

use std::sync::Arc;

use super::describe::Describer;
use super::registry::ProcessPart;
use crate::diagnostic::grouped;
use crate::interpret::{faults::too_much_work, unavailable};
use crate::ir::{Fault, Outcome, PortId, Value};
use crate::runtime::process::{Conditions, Id, Owner, Scheduler};
use crate::runtime::{
    Confluence, Context, EntryStatus, InstanceRef, Message, Phase, ProcessClass, Receive,
};
use crate::sim::engine::interpret_resumable;
use crate::sim::kernel::Kernel;
use crate::sim::model::PartId;

pub struct Driver<'a> {
    pub kernel: &'a mut Kernel,
    pub instance: InstanceRef,
    pub class: &'a ProcessClass,
}

impl Conditions for Driver<'_> {
    #[inline]
    fn owner(&mut self) -> Owner<'_> {
        Owner { context: &mut self.kernel.context, instance: self.instance }
    }

    #[inline]
    fn holds(&mut self, scheduler: &mut Scheduler, condition: u32, process: Id) -> Outcome<bool> {
        let condition = self.class.machines.conditions[condition as usize];
        let frame = scheduler.process(process).frame;
        match self.resume(scheduler, condition.kind as usize, condition.point, frame) {
            Ok(holds) => Ok(holds != 0),
            Err(fault) => Err(self.in_process(scheduler, process, fault)),
        }
    }
}

impl Driver<'_> {
    /// Runs code of the model, which may use the scheduler meanwhile.
    #[inline(always)]
    fn call(
        &mut self,
        scheduler: &mut Scheduler,
        entry: impl FnOnce(*mut Context) -> EntryStatus,
    ) -> Outcome<()> {
        let outer = std::mem::replace(&mut self.kernel.context.scheduler, scheduler);
        let status = entry(std::ptr::from_mut(self.kernel).cast());
        let context = &mut self.kernel.context;
        context.scheduler = outer;
        if status == EntryStatus::Done {
            Ok(())
        } else {
            Err(context.fault.take().unwrap_or_else(unavailable))
        }
    }

    /// Enters the code with this position in [`crate::ir::StateMachines::code`].
    #[inline(always)]
    fn resume(
        &mut self,
        scheduler: &mut Scheduler,
        code: usize,
        point: u32,
        frame: u32,
    ) -> Outcome<i64> {
        let (instance, compiled, mut result) = (self.instance, self.class.compiled.get(code), 0);
        // SAFETY: the code belongs to the instance's class, and the context to its run.
        self.call(scheduler, |context| unsafe {
            match compiled {
                Some(Some(entry)) => {
                    entry(context, instance, point.into(), frame.into(), &mut result)
                }
                _ => interpret_resumable(context, instance, code, [point, frame], &mut result),
            }
        })?;
        Ok(result)
    }

    fn own_act(&mut self, part: &mut ProcessPart, phase: Phase) -> Outcome<()> {
        let (entry, instance) = (self.class.own.act, self.instance);
        // SAFETY: as in `resume`.
        self.call(&mut part.scheduler, |context| unsafe { entry(context, instance, phase) })
    }

    fn own_receive(
        &mut self,
        part: &mut ProcessPart,
        entry: Receive,
        messages: *const [Message],
    ) -> Outcome<()> {
        self.take_handovers(&mut part.scheduler, messages)?;
        let instance = self.instance;
        // SAFETY: as in `resume`; these are the messages of this transition.
        self.call(&mut part.scheduler, |context| unsafe {
            entry(context, instance, messages.cast(), messages.len())
        })
    }

    pub fn start(&mut self, part: &mut ProcessPart) -> Outcome<()> {
        let (instance, machines) = (self.instance, &self.class.machines);
        let program = Arc::clone(self.kernel.parts.program());
        for (resource, source) in program[instance.layout().model.id].resources() {
            for (element, _) in instance.stat_elements(resource) {
                let capacity = self.resume(
                    &mut part.scheduler,
                    machines.kinds.len(),
                    resource.0,
                    element.index,
                )?;
                let added = part.scheduler.add_resource(&mut self.owner(), resource, capacity);
                added.map_err(|fault| fault.at(source.span))?;
            }
        }
        self.greet_senders(&mut part.scheduler);
        let entry = self.class.own.start;
        // SAFETY: as in `resume`.
        self.call(&mut part.scheduler, |context| unsafe { entry(context, instance) })?;
        self.finish(part)
    }

    pub fn status(&mut self, part: &mut ProcessPart) -> Outcome<()> {
        let instance = self.instance;
        if let Some(entry) = self.class.own.status {
            let next = instance.next.replace(part.own_next);
            // SAFETY: as in `resume`.
            let declared =
                self.call(&mut part.scheduler, |context| unsafe { entry(context, instance) });
            instance.next.set(next);
            declared?;
        }
        self.kernel.declare_processes(instance, &part.scheduler);
        Ok(())
    }

    pub fn look(&mut self, part: &mut ProcessPart) -> Outcome<()> {
        self.instance.next.set(part.own_next);
        part.scheduler.look(self)?;
        self.finish(part)
    }

    /// Begins a transition, and tells whether the model's own event is due in it.
    #[inline(always)]
    fn begin(&mut self, part: &mut ProcessPart, is_imminent: bool) -> bool {
        let is_due = is_imminent && part.own_next == self.kernel.context.now;
        self.instance.next.set(if is_due { f64::INFINITY } else { part.own_next });
        part.scheduler.wake_timers(&mut self.owner());
        is_due
    }

    #[inline(always)]
    pub fn act(&mut self, part: &mut ProcessPart, phase: Phase) -> Outcome<()> {
        if !part.scheduler.is_idle() || part.is_stopping {
            return self.act_with_processes(part, phase);
        }
        self.own_act(part, phase)?;
        if part.scheduler.is_idle() {
            part.own_next = self.instance.next.get();
            return Ok(());
        }
        self.run_and_finish(part, phase)
    }

    #[inline(never)]
    fn run_and_finish(&mut self, part: &mut ProcessPart, phase: Phase) -> Outcome<()> {
        // The kernel asks for both phases at once only of a part that is imminent alone.
        self.run(part, phase == Phase::Both && self.kernel.context.outbox.first().is_none())?;
        self.finish(part)
    }

    #[inline(never)]
    fn act_with_processes(&mut self, part: &mut ProcessPart, phase: Phase) -> Outcome<()> {
        if phase != Phase::Internal {
            if part.own_next == self.kernel.context.now {
                self.own_act(part, Phase::Output)?;
            }
            if part.scheduler.has_posted() {
                self.send_posted(&mut part.scheduler)?;
            }
            if phase == Phase::Output {
                return Ok(());
            }
        }
        if self.begin(part, true) {
            self.own_act(part, Phase::Internal)?;
            part.scheduler.look(self)?;
        }
        self.run_and_finish(part, phase)
    }

    #[inline(always)]
    pub fn external(&mut self, part: &mut ProcessPart, messages: *const [Message]) -> Outcome<()> {
        if !part.scheduler.is_idle() {
            return self.external_with_processes(part, messages);
        }
        let (entry, instance) = (self.class.own.external, self.instance);
        // SAFETY: as in `own_receive`.
        self.call(&mut part.scheduler, |context| unsafe {
            entry(context, instance, messages.cast(), messages.len())
        })?;
        if !part.scheduler.is_idle() {
            return self.finish(part);
        }
        part.own_next = instance.next.get();
        Ok(())
    }

    #[inline(never)]
    fn external_with_processes(
        &mut self,
        part: &mut ProcessPart,
        messages: *const [Message],
    ) -> Outcome<()> {
        self.begin(part, false);
        self.own_receive(part, self.class.own.external, messages)?;
        part.scheduler.look(self)?;
        self.finish(part)
    }

    pub fn confluent(&mut self, part: &mut ProcessPart, messages: *const [Message]) -> Outcome<()> {
        let (is_due, own) = (self.begin(part, true), self.class.own);
        let mut has_received = true;
        match own.confluence {
            Confluence::Custom(entry) if is_due => self.own_receive(part, entry, messages)?,
            Confluence::ExternalFirst => self.own_receive(part, own.external, messages)?,
            _ => has_received = false,
        }
        if is_due && !matches!(own.confluence, Confluence::Custom(_)) {
            self.own_act(part, Phase::Internal)?;
        }
        // A process must not give into room that has just been withdrawn.
        if !has_received && self.brings_news_of_room(messages) {
            self.own_receive(part, own.external, messages)?;
            has_received = true;
        }
        part.scheduler.look(self)?;
        self.run(part, false)?;
        if !has_received {
            self.own_receive(part, own.external, messages)?;
            part.scheduler.look(self)?;
        }
        self.finish(part)
    }

    /// Runs the processes that are ready, and what was deferred as far as it has the turn.
    #[inline(always)]
    fn run(&mut self, part: &mut ProcessPart, is_alone: bool) -> Outcome<()> {
        if std::mem::take(&mut part.is_stopping) {
            self.kernel.set_stopped(true);
            return Ok(());
        }
        let (was_stopped, mut has_turn) =
            (self.kernel.is_stopped(), std::mem::take(&mut part.has_turn));
        let scheduler = &mut part.scheduler;
        loop {
            while let Some(process) = scheduler.next_ready(self)? {
                self.step(scheduler, process)?;
                if self.kernel.is_stopped() && !was_stopped {
                    part.is_stopping = scheduler.has_posted();
                    self.kernel.set_stopped(!part.is_stopping);
                    return Ok(());
                }
                scheduler.look(self)?;
                scheduler.wake_timers(&mut self.owner());
            }
            scheduler.announce_room();
            let is_quiet = || {
                !scheduler.has_posted()
                    && !was_stopped
                    && !self.kernel.processes.are_waiting()
                    && self.instance.next.get() != self.kernel.context.now
            };
            let is_given = std::mem::take(&mut has_turn);
            if !(is_given || is_alone && is_quiet()) {
                return Ok(());
            }
            let Some(deferred) = scheduler.deferred() else { return Ok(()) };
            if !is_given {
                self.kernel.count_transition();
            }
            scheduler.carry_out(self, deferred)?;
            scheduler.look(self)?;
            scheduler.wake_timers(&mut self.owner());
        }
    }

    /// Runs a process until it next waits, on its own random stream.
    #[inline(always)]
    fn step(&mut self, scheduler: &mut Scheduler, id: Id) -> Outcome<()> {
        let (mut instance, limit) = (self.instance, self.kernel.context.limits.instant_steps);
        if self.kernel.count_process_step() > limit {
            return Err(self.time_stands_still(scheduler, id));
        }
        scheduler.begin_step(id);
        let process = scheduler.process(id);
        let (kind, point, frame) = (
            self.class.machines.spawn_sites[process.site as usize].kind,
            process.point,
            process.frame,
        );
        // SAFETY: no code runs while either borrow lasts.
        let own = unsafe { instance.stream_mut() }
            .map(|it| std::mem::replace(it, process.stream.clone()));
        let has_ended = self.resume(scheduler, kind as usize, point, frame);
        // SAFETY: as above.
        if let Some((place, own)) = unsafe { instance.stream_mut() }.zip(own) {
            let (drawn, stream) =
                (std::mem::replace(place, own), &mut scheduler.process_mut(id).stream);
            let any_drawn = &mut self.kernel.processes.any_drawn;
            *any_drawn = *any_drawn || drawn != *stream;
            *stream = drawn;
        }
        let has_ended = has_ended.map_err(|fault| self.in_process(scheduler, id, fault))?;
        scheduler.end_step(&mut self.owner(), has_ended != 0);
        self.trace(scheduler)
    }

    /// Ends a transition: the instance shows its next event, and the kernel learns what is deferred.
    #[inline(always)]
    fn finish(&mut self, part: &mut ProcessPart) -> Outcome<()> {
        let scheduler = &mut part.scheduler;
        scheduler.announce_room();
        part.own_next = self.instance.next.get();
        self.instance.next.set(part.own_next.min(scheduler.next_event(self.kernel.context.now)));
        let looked_at = (self.class.reads_children && scheduler.watches_children())
            .then(|| self.kernel.transitions());
        let deferred = scheduler.deferred();
        self.kernel.processes.file(self.instance, part, deferred, looked_at);
        self.trace(&mut part.scheduler)
    }

    #[inline(always)]
    fn trace(&mut self, scheduler: &mut Scheduler) -> Outcome<()> {
        match scheduler.take_events() {
            Some(events) => self.kernel.trace_processes(self.instance, &events),
            None => Ok(()),
        }
    }

    /// Adds to a fault the process that it happened in.
    #[cold]
    fn in_process(
        &mut self,
        scheduler: &mut Scheduler,
        id: Id,
        mut fault: Box<Fault>,
    ) -> Box<Fault> {
        // One in a child that the process was adding is not its own.
        if self.kernel.has_culprit() {
            return fault;
        }
        _ = self.trace(scheduler);
        let describer = Describer::new(&self.kernel.parts, self.instance, &self.class.machines);
        let (process, endless) =
            (scheduler.process(id), too_much_work(&self.kernel.context.limits));
        if fault.message == endless.message {
            fault.help = Some("look for a loop in which the process never waits, or raise the limit with --max-work".into());
        }
        let spawned = self.class.machines.spawn_sites[process.site as usize].span;
        fault.process = Some((describer.call(process.site, process.frame), spawned));
        fault
    }

    #[cold]
    fn time_stands_still(&mut self, scheduler: &mut Scheduler, id: Id) -> Box<Fault> {
        let steps = grouped(self.kernel.context.limits.instant_steps);
        let at = self.class.machines.points[scheduler.process(id).point as usize].span;
        let fault = Fault::new(format!("time has not passed for {steps} simulation steps")).help(
            "look for a loop whose waits take no time, or raise the limit with --max-instant-steps",
        );
        self.in_process(scheduler, id, fault.at(at))
    }

    fn send_posted(&mut self, scheduler: &mut Scheduler) -> Outcome<()> {
        while let Some(posted) = scheduler.next_posted() {
            let sent = self.kernel.send_posted(self.instance, posted);
            sent.map_err(|fault| {
                fault.at(self.kernel.parts.model(PartId::of(self.instance)).header.span)
            })?;
        }
        Ok(())
    }

    /// An input that is taken from has no room until a process waits there, and says so at once.
    fn greet_senders(&mut self, scheduler: &mut Scheduler) {
        let id = PartId::of(self.instance);
        for handover in self.class.machines.handovers.iter().filter(|it| it.is_input) {
            let aspect = self.kernel.parts.model(id)[handover.port].aspect;
            if crate::ir::is_present(aspect, self.instance.layout().aspect) {
                for index in (0..self.kernel.parts.port_length(id, handover.port)).rev() {
                    scheduler.gate_of(handover.port, index);
                }
            }
        }
    }

    fn brings_news_of_room(&self, messages: *const [Message]) -> bool {
        let outlets = self.class.machines.handovers.iter().filter(|it| !it.is_input);
        // SAFETY: these are the messages of the transition under way.
        outlets
            .filter_map(|it| it.input())
            .any(|port| unsafe { &*messages }.iter().any(|it| it.selector == port.0))
    }

    fn take_handovers(
        &mut self,
        scheduler: &mut Scheduler,
        messages: *const [Message],
    ) -> Outcome<()> {
        let (instance, handovers) = (self.instance, &self.class.machines.handovers);
        // SAFETY: as in `brings_news_of_room`.
        for message in unsafe { &*messages } {
            let port = PortId(message.selector);
            for handover in handovers.iter().filter(|it| it.input() == Some(port)) {
                // SAFETY: routing has given it the shape of its port.
                let value: Value =
                    unsafe { message.read(&instance.layout().ports[port.0 as usize].message) };
                let gate = scheduler.gate_of(handover.port, message.index);
                scheduler.receive(&mut self.owner(), gate, value)?;
            }
        }
        Ok(())
    }
}
