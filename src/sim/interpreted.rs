//! The reference engine: entries that run behaviour on the interpreter.

use std::sync::Arc;

use smallvec::SmallVec;

use super::kernel::Kernel;
use super::parts::PartId;
use crate::interpret::{self, Host, Stream, faults::overflow, unavailable};
use crate::ir::{
    Action, AspectId, BlockKind, Expr, HandledPort, Handler, Local, Model, ModelId, Outcome,
    PortId, Query, StatId, Value, VarId,
};
use crate::storage::{
    Confluence, Context, Entries, InstanceRef, Message, Phase, Statistic, Status, faults, read,
};

pub fn entries(model: &Model, aspect: Option<AspectId>) -> Entries {
    let is_custom = model.blocks_in(aspect).any(|block| matches!(block.kind, BlockKind::Confluent));
    let confluence =
        if is_custom { Confluence::Custom(confluent) } else { Confluence::in_order(model, aspect) };
    Entries { start, act, external, confluence }
}

/// One instance with the kernel that runs it.
pub struct Running<'a> {
    pub kernel: &'a mut Kernel,
    pub instance: InstanceRef,
}

/// Runs `code` as the body of an entry.
///
/// # Safety
/// As for [`Kernel::of`].
pub unsafe fn enter(
    context: *mut Context,
    instance: InstanceRef,
    code: impl FnOnce(&mut Running) -> Outcome<()>,
) -> Status {
    // SAFETY: as the caller promises.
    let mut running = Running { kernel: unsafe { Kernel::of(context) }, instance };
    let outcome = code(&mut running);
    running.kernel.context.status(outcome)
}

unsafe extern "C" fn start(context: *mut Context, instance: InstanceRef) -> Status {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |running| running.start()) }
}

unsafe extern "C" fn act(context: *mut Context, instance: InstanceRef, phase: Phase) -> Status {
    let code = |running: &mut Running| {
        if phase != Phase::Internal {
            running.run_blocks(|kind| matches!(kind, BlockKind::Output))?;
        }
        if phase == Phase::Both {
            instance.next.set(f64::INFINITY);
        }
        if phase == Phase::Output {
            Ok(())
        } else {
            running.transition(|kind| matches!(kind, BlockKind::Internal))
        }
    };
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, code) }
}

unsafe extern "C" fn external(
    context: *mut Context,
    instance: InstanceRef,
    inbox: *const Message,
    count: usize,
) -> Status {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |running| running.with_inbox(inbox, count).external()) }
}

unsafe extern "C" fn confluent(
    context: *mut Context,
    instance: InstanceRef,
    inbox: *const Message,
    count: usize,
) -> Status {
    let code = |running: &mut Running| {
        running.with_inbox(inbox, count).transition(|kind| matches!(kind, BlockKind::Confluent))
    };
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, code) }
}

impl Running<'_> {
    pub fn with_inbox(&mut self, inbox: *const Message, count: usize) -> &mut Self {
        (self.kernel.context.inbox, self.kernel.context.inbox_length) = (inbox, count);
        self
    }

    fn evaluate(&mut self, locals: &[(Local, Value)], expr: &Expr) -> Outcome<Value> {
        let (program, limits) = (Arc::clone(&self.kernel.program), self.kernel.context.limits);
        interpret::evaluate(&program, &limits, self, locals, expr)
    }

    fn run_blocks(&mut self, wanted: fn(&BlockKind) -> bool) -> Outcome<()> {
        let (program, layout) = (Arc::clone(&self.kernel.program), self.instance.layout());
        let mut blocks =
            program[layout.model.id].blocks_in(layout.aspect).filter(|block| wanted(&block.kind));
        blocks.try_for_each(|block| self.evaluate(&[], &block.body).map(drop))
    }

    fn note_transition(&mut self) {
        self.instance
            .last_transition()
            .into_iter()
            .for_each(|last| *last = self.kernel.context.now);
    }

    fn transition(&mut self, wanted: fn(&BlockKind) -> bool) -> Outcome<()> {
        self.run_blocks(wanted)?;
        self.note_transition();
        Ok(())
    }

    fn start(&mut self) -> Outcome<()> {
        let (program, layout) = (Arc::clone(&self.kernel.program), self.instance.layout());
        layout.vars.iter().flatten().try_for_each(|slot| {
            self.instance.put(*slot, &mut self.kernel.context.heap, &Value::Unit)
        })?;
        self.note_transition();
        for (id, var) in (0..).map(VarId).zip(&program[layout.model.id].vars) {
            if layout.vars[id.0 as usize].is_some() {
                let initial = self.evaluate(&[], &var.initial)?;
                *self.var(id)? = initial;
            }
        }
        self.run_blocks(|kind| matches!(kind, BlockKind::Init))
    }

    fn external(&mut self) -> Outcome<()> {
        let (program, layout) = (Arc::clone(&self.kernel.program), self.instance.layout());
        for message in self.kernel.context.messages() {
            for block in program[layout.model.id].blocks_in(layout.aspect) {
                if let BlockKind::On(handler) = &block.kind
                    && layout.selector(handler.port) == Some(message.selector)
                {
                    let locals = self.bindings(handler, message)?;
                    self.evaluate(&locals, &block.body)?;
                }
            }
        }
        self.transition(|kind| matches!(kind, BlockKind::External))
    }

    fn bindings(
        &self,
        handler: &Handler,
        message: &Message,
    ) -> Outcome<SmallVec<[(Local, Value); 2]>> {
        let (layout, mut locals) = (self.instance.layout(), SmallVec::new());
        locals.extend(handler.port_index.map(|local| (local, Value::Int(message.index.into()))));
        let shape = match handler.port {
            HandledPort::Own(port) => layout.ports[port.0 as usize].message,
            HandledPort::Child { copy, .. } => {
                locals.extend(copy.map(|local| (local, Value::Int(message.copy.into()))));
                self.kernel
                    .classes
                    .shape(&handler.message_type.substitute(&layout.model.type_arguments))?
            }
        };
        locals.extend(handler.message.map(|local| (local, read(&shape, message.words(&shape)))));
        Ok(locals)
    }

    /// The checked index of a port's element; 0 without one.
    fn port_index(&self, port: PortId, index: Option<&Value>) -> Outcome<u32> {
        let Some((index, length)) =
            index.and_then(Value::as_int).zip(self.instance.array_length(port))
        else {
            return Ok(0);
        };
        let name = || self.kernel.model(PartId::of(self.instance))[port].header.name;
        u32::try_from(index)
            .ok()
            .filter(|index| *index < length)
            .ok_or_else(|| faults::bad_port_index(name(), index, length.into()))
    }

    pub fn send(&mut self, port: PortId, index: Option<&Value>, message: &Value) -> Outcome<()> {
        let route =
            self.instance.route(port, self.port_index(port, index)?).ok_or_else(unavailable)?;
        self.kernel.context.send(
            route,
            &self.instance.layout().ports[port.0 as usize].message,
            message,
        )
    }

    fn change_statistic(&mut self, stat: StatId, action: &Action, operand: &Value) -> Outcome<()> {
        let slot = self.instance.layout().stats[stat.0 as usize].ok_or_else(unavailable)?;
        let (mut statistic, context) = (self.instance.statistic(slot), &mut self.kernel.context);
        match (&mut statistic, action, operand) {
            (Statistic::Tally(tally), _, Value::Real(value)) => {
                tally.record(*value, &mut context.sketches)
            }
            (Statistic::Level(level), Action::SetLevel(_), Value::Real(value)) => {
                level.set(*value, context.now)
            }
            (Statistic::Level(level), _, Value::Real(change)) => {
                level.set(level.last + change, context.now)
            }
            (Statistic::Counter(count), _, Value::Int(more)) => {
                *count = count.checked_add(*more).ok_or_else(overflow)?
            }
            _ => return Err(unavailable()),
        }
        self.instance.set_statistic(slot, statistic);
        Ok(())
    }
}

impl Host for Running<'_> {
    fn model(&self) -> Option<ModelId> {
        Some(self.instance.layout().model.id)
    }

    fn argument(&mut self, position: u32) -> Outcome<Value> {
        Ok(self.instance.get(self.instance.layout().arguments[position as usize]))
    }

    fn var(&mut self, var: VarId) -> Outcome<&mut Value> {
        let slot = self.instance.layout().vars[var.0 as usize];
        slot.and_then(|slot| self.instance.boxed(slot)).ok_or_else(unavailable)
    }

    fn query(&mut self, query: Query, operands: &[Value]) -> Outcome<Value> {
        let now = self.kernel.context.now;
        match query {
            Query::Elapsed => {
                Ok(Value::Real(now - *self.instance.last_transition().ok_or_else(unavailable)?))
            }
            Query::Remaining => Ok(Value::Real(self.instance.next.get() - now)),
            Query::Inbox(port) => {
                let shape = self.instance.layout().ports[port.0 as usize].message;
                let messages = self
                    .kernel
                    .context
                    .messages_for(port.0, self.port_index(port, operands.first())?);
                Ok(Value::list(messages.iter().map(|message| read(&shape, message.words(&shape)))))
            }
            _ => self.kernel.answer(PartId::of(self.instance), query, operands),
        }
    }

    fn act(&mut self, action: &Action, operands: &[Value]) -> Outcome<Value> {
        let (now, next) = (self.kernel.context.now, &self.instance.next);
        match (action, operands) {
            (Action::Hold, &[Value::Real(duration)]) if duration >= 0.0 => next.set(now + duration),
            (Action::Hold, &[Value::Real(duration)]) => return Err(faults::bad_hold(duration)),
            (Action::HoldUntil, &[Value::Real(time)]) if time >= now => next.set(time),
            (Action::HoldUntil, &[Value::Real(time)]) => return Err(faults::bad_hold_until(time)),
            (Action::Passivate, _) => next.set(f64::INFINITY),
            (Action::Send(port), [index @ .., message]) => {
                self.send(*port, index.first(), message)?
            }
            (
                Action::Record(stat)
                | Action::SetLevel(stat)
                | Action::AddToLevel(stat)
                | Action::AddToCounter(stat),
                [operand],
            ) => {
                self.change_statistic(*stat, action, operand)?;
            }
            (Action::RunInternal, _) => {
                self.transition(|kind| matches!(kind, BlockKind::Internal))?
            }
            (Action::RunExternal, _) => self.external()?,
            _ => return self.kernel.carry_out(self.instance, action, operands),
        }
        Ok(Value::Unit)
    }

    fn stream(&mut self) -> Outcome<&mut Stream> {
        self.instance.stream().ok_or_else(unavailable)
    }

    fn for_each_stored<'a>(&'a self, visit: &mut dyn FnMut(&'a Value)) {
        self.kernel.context.heap.boxed_values().for_each(visit);
    }
}
