//! The reference engine: behaviour that runs on the interpreter.

use std::sync::Arc;

use smallvec::SmallVec;

use super::behaviour::{Activation, Behaviour, enter, entry_points};
use crate::interpret::faults::overflow;
use crate::interpret::{self, Host, Stream, decimal, unavailable};
use crate::ir::{
    Action, AspectId, BlockKind, Expr, HandledPort, Handler, Local, Model, ModelId, Outcome,
    Program, Query, StatId, Type, Value, VarId,
};
use crate::runtime::{
    Confluence, Context, EntryPoints, EntryStatus, InstanceRef, Message, Statistic, faults,
};

pub fn entries(model: &Model, aspect: Option<AspectId>) -> EntryPoints {
    let is_custom = model.blocks_in(aspect).any(|block| matches!(block.kind, BlockKind::Confluent));
    let has_status = model.blocks_in(aspect).any(|block| matches!(block.kind, BlockKind::Status));
    let order = (!is_custom).then(|| Confluence::in_order(model, aspect));
    entry_points::<Interpreted>(order, has_status)
}

/// Enters the code with this position in [`crate::ir::StateMachines::code`], at a point and with a frame.
///
/// # Safety
/// As for an entry of the instance's class.
pub unsafe fn interpret_resumable(
    context: *mut Context,
    instance: InstanceRef,
    position: usize,
    values: [u32; 2],
    result: &mut i64,
) -> EntryStatus {
    let run = |activation: &mut Activation| {
        let program = Arc::clone(activation.kernel.parts.program());
        let machines = program[instance.layout().model.id].machines.as_ref();
        let code = machines.and_then(|it| it.code().nth(position)).ok_or_else(unavailable)?;
        let [point, frame] = values.map(|value| Value::Int(value.into()));
        let value = activation.evaluate(
            &program,
            &[(code.point, point), (code.frame, frame)],
            &code.body,
        )?;
        *result = value.as_int().ok_or_else(unavailable)?;
        Ok(())
    };
    // SAFETY: as the caller promises.
    unsafe { enter(context, instance, run) }
}

struct Interpreted;

impl Behaviour for Interpreted {
    fn start(activation: &mut Activation) -> Outcome<()> {
        activation.initialise_vars()?;
        activation.run_blocks(|kind| matches!(kind, BlockKind::Init))
    }

    fn output(activation: &mut Activation) -> Outcome<()> {
        activation.run_blocks(|kind| matches!(kind, BlockKind::Output))
    }

    fn internal(activation: &mut Activation) -> Outcome<()> {
        activation.transition(|kind| matches!(kind, BlockKind::Internal))
    }

    fn external(activation: &mut Activation) -> Outcome<()> {
        activation.run_handlers()?;
        activation.transition(|kind| matches!(kind, BlockKind::External))
    }

    fn confluent(activation: &mut Activation) -> Outcome<()> {
        activation.transition(|kind| matches!(kind, BlockKind::Confluent))
    }

    fn status(activation: &mut Activation) -> Outcome<()> {
        activation.run_blocks(|kind| matches!(kind, BlockKind::Status))
    }
}

impl Activation<'_> {
    /// `program` is the kernel's, held by the caller because the kernel is lent out meanwhile.
    fn evaluate(
        &mut self,
        program: &Program,
        locals: &[(Local, Value)],
        expr: &Expr,
    ) -> Outcome<Value> {
        let limits = self.kernel.context.limits;
        interpret::evaluate(program, &limits, self, locals, expr)
    }

    fn run_blocks(&mut self, wanted: fn(&BlockKind) -> bool) -> Outcome<()> {
        let (program, instance) = (Arc::clone(self.kernel.parts.program()), self.instance);
        let layout = instance.layout();
        let mut blocks =
            program[layout.model.id].blocks_in(layout.aspect).filter(|block| wanted(&block.kind));
        blocks.try_for_each(|block| self.evaluate(&program, &[], &block.body).map(drop))
    }

    fn note_transition(&mut self) {
        self.instance.set_last_transition(self.kernel.context.now);
    }

    fn transition(&mut self, wanted: fn(&BlockKind) -> bool) -> Outcome<()> {
        self.run_blocks(wanted)?;
        self.note_transition();
        Ok(())
    }

    fn initialise_vars(&mut self) -> Outcome<()> {
        let (program, instance) = (Arc::clone(self.kernel.parts.program()), self.instance);
        let layout = instance.layout();
        layout.vars.iter().flatten().try_for_each(|slot| {
            self.instance.put(*slot, &mut self.kernel.context.heap, &Value::Unit)
        })?;
        self.note_transition();
        for (id, var) in (0..).map(VarId).zip(&program[layout.model.id].vars) {
            if layout.vars[id.0 as usize].is_some() {
                let initial = self.evaluate(&program, &[], &var.initial)?;
                *self.var(id)? = initial;
            }
        }
        Ok(())
    }

    fn run_handlers(&mut self) -> Outcome<()> {
        let (program, instance) = (Arc::clone(self.kernel.parts.program()), self.instance);
        let layout = instance.layout();
        // SAFETY: handlers only run in a transition with messages, and cannot change the structure.
        for message in unsafe { self.kernel.context.messages() } {
            for block in program[layout.model.id].blocks_in(layout.aspect) {
                if let BlockKind::On(handler) = &block.kind
                    && layout.selector(handler.port) == Some(message.selector)
                {
                    let locals = self.bindings(handler, message)?;
                    self.evaluate(&program, &locals, &block.body)?;
                }
            }
        }
        Ok(())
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
                    .shared()
                    .shape(&handler.message_type.substitute(&layout.model.type_arguments))?
            }
        };
        // SAFETY: routing has given a message of this transition the shape that its handler expects.
        locals.extend(handler.message.map(|local| (local, unsafe { message.read(&shape) })));
        Ok(locals)
    }

    fn change_statistic(
        &mut self,
        stat: StatId,
        action: &Action,
        operands: &[Value],
    ) -> Outcome<()> {
        let [index @ .., operand] = operands else { return Err(unavailable()) };
        let element = self.kernel.parts.stat_element(self.part(), stat, index.first())?;
        let place = self.instance.stat_element(element).ok_or_else(unavailable)?;
        let (mut statistic, context) = (place.get(), &mut self.kernel.context);
        let is_absolute = matches!(action, Action::SetLevel(_));
        match (&mut statistic, operand) {
            (Statistic::Tally(_), Value::Real(value)) => {
                place.record(*value, &mut context.sketches);
                return Ok(());
            }
            (Statistic::Level(level), Value::Real(value)) if is_absolute => {
                level.set(*value, context.now)
            }
            (Statistic::Level(level), Value::Real(change)) => {
                level.set(decimal::add(level.last, *change), context.now)
            }
            (Statistic::Counter(count), Value::Int(more)) => {
                *count = count.checked_add(*more).ok_or_else(overflow)?
            }
            _ => return Err(unavailable()),
        }
        place.set(statistic);
        Ok(())
    }
}

impl Host for Activation<'_> {
    fn model(&self) -> Option<ModelId> {
        Some(self.instance.layout().model.id)
    }

    fn argument(&mut self, position: u32) -> Outcome<Value> {
        Ok(self.instance.get(self.instance.layout().arguments[position as usize]))
    }

    fn var(&mut self, var: VarId) -> Outcome<&mut Value> {
        let slot = self.instance.layout().vars[var.0 as usize];
        // SAFETY: this engine boxes every value, and nothing else runs while the host is borrowed.
        unsafe { self.instance.boxed(slot.ok_or_else(unavailable)?) }.ok_or_else(unavailable)
    }

    fn query(&mut self, query: Query, operands: &[Value]) -> Outcome<Value> {
        let now = self.kernel.context.now;
        match query {
            Query::Elapsed => {
                let last = self.instance.last_transition().ok_or_else(unavailable)?;
                Ok(Value::Real(decimal::subtract(now, last)))
            }
            Query::Remaining => Ok(Value::Real(decimal::subtract(self.instance.next.get(), now))),
            Query::Inbox(port) => {
                let shape = self.instance.layout().ports[port.0 as usize].message;
                let index = self.kernel.parts.port_index(self.instance, port, operands.first())?;
                // SAFETY: ports are only read in a transition with messages, which have their shapes.
                Ok(Value::list(unsafe {
                    self.kernel
                        .context
                        .messages_for(port.0, index)
                        .iter()
                        .map(|message| message.read(&shape))
                }))
            }
            _ => self.kernel.answer(self.part(), query, operands),
        }
    }

    fn check_answer(&self, query: Query, answer: &Value, expected: &Type) -> Outcome<()> {
        self.kernel.parts.check_answer(query, answer, expected)
    }

    fn act(&mut self, action: &Action, operands: &[Value]) -> Outcome<Value> {
        let (now, next) = (self.kernel.context.now, &self.instance.next);
        let real = || operands.first().and_then(Value::as_real).ok_or_else(unavailable);
        match *action {
            Action::Hold => match real()? {
                duration if duration >= 0.0 => next.set(decimal::add(now, duration)),
                duration => return Err(faults::bad_hold(duration)),
            },
            Action::HoldUntil => match real()? {
                time if time >= now => next.set(time),
                time => return Err(faults::bad_hold_until(time)),
            },
            Action::Passivate => next.set(f64::INFINITY),
            Action::Send(port) => {
                let [index @ .., message] = operands else { return Err(unavailable()) };
                self.send(port, index.first(), message)?
            }
            Action::Record(stat)
            | Action::SetLevel(stat)
            | Action::AddToLevel(stat)
            | Action::AddToCounter(stat) => self.change_statistic(stat, action, operands)?,
            Action::RunInternal => Interpreted::internal(self)?,
            Action::RunExternal => Interpreted::external(self)?,
            Action::Stop
            | Action::SendToChild(_)
            | Action::Add { .. }
            | Action::AddFrom { .. }
            | Action::Remove
            | Action::Save
            | Action::Replace { .. }
            | Action::Connect { .. }
            | Action::Disconnect { .. }
            | Action::Resize(_)
            | Action::Declare(_)
            | Action::Process(_) => return self.kernel.carry_out(self.instance, action, operands),
        }
        Ok(Value::Unit)
    }

    fn stream(&mut self) -> Outcome<&mut Stream> {
        // SAFETY: nothing else runs while the host is borrowed.
        unsafe { self.instance.stream_mut() }.ok_or_else(unavailable)
    }

    fn for_each_stored<'a>(&'a self, visit: &mut dyn FnMut(&'a Value)) {
        self.kernel.context.heap.boxed_values().for_each(visit);
    }
}
