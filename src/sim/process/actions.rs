//! What the kernel does for processes: their messages, and their lines in a trace.

use super::describe::Describer;
use crate::interpret::unavailable;
use crate::ir::{Action, Fault, Outcome, PortId, ProcessAction, Query, Value};
use crate::runtime::InstanceRef;
use crate::runtime::process::{Destination, Event, Owner, Posted, primitives};
use crate::sim::kernel::Kernel;
use crate::sim::model::{PartId, Referent};

impl Kernel {
    /// `instance` is in a call of its driver.
    pub fn process_action(
        &mut self,
        instance: InstanceRef,
        action: &ProcessAction,
        operands: &[Value],
    ) -> Outcome<Value> {
        if let ProcessAction::Primitive(primitive) = action {
            let whole = |value: &Value| value.as_int().or(value.as_bool().map(i64::from));
            let [a, b, c, d] = [0, 1, 2, 3].map(|at| operands.get(at).and_then(whole).unwrap_or(0));
            let real = operands.last().and_then(Value::as_real).unwrap_or(0.0);
            // SAFETY: the driver has lent the scheduler.
            let result = unsafe {
                primitives::function(*primitive)(&mut self.context, instance, a, b, c, d, real)
            };
            return self.context.fault.take().map_or(Ok(primitive.result(result)), Err);
        }
        // SAFETY: as above, and no code of the model runs while it is borrowed.
        let scheduler = unsafe { self.context.scheduler.as_mut() }.ok_or_else(unavailable)?;
        let index =
            |value: &Value| value.as_int().map(|index| index as u32).ok_or_else(unavailable);
        match (action, operands) {
            (ProcessAction::Post(send), [address @ .., message]) => {
                let Some(to) = self.destination(instance, send, address)? else {
                    return Ok(Value::Unit);
                };
                // A `fn` that sends may also be called by `output`.
                if scheduler.is_in_process() {
                    scheduler.post(
                        &mut Owner { context: &mut self.context, instance },
                        to,
                        message.clone(),
                    )?;
                } else {
                    self.send_posted(instance, Posted { to, message: message.clone() })?;
                }
            }
            (ProcessAction::Take(port), [at]) => return scheduler.take(*port, index(at)?),
            (ProcessAction::Give(port), [at, item]) => {
                self.require_one_taker(instance, *port, index(at)?)?;
                scheduler.give(
                    &mut Owner { context: &mut self.context, instance },
                    *port,
                    index(at)?,
                    item.clone(),
                )?;
            }
            _ => return Err(unavailable()),
        }
        Ok(Value::Unit)
    }

    /// `None` for a `spec` that has chosen `none`.
    fn destination(
        &self,
        instance: InstanceRef,
        send: &Action,
        address: &[Value],
    ) -> Outcome<Option<Destination>> {
        if let Action::Send(port) = *send {
            return Ok(Some(Destination::Output(
                port,
                self.parts.port_index(instance, port, address.first())?,
            )));
        }
        let (Action::SendToChild(port), [child, index @ ..]) = (send, address) else {
            return Err(unavailable());
        };
        let entity = PartId::of(instance);
        let Referent::Part(_) = self.parts.referent(entity, child)? else { return Ok(None) };
        let child = self.parts.own_child(entity, child)?;
        let end =
            self.parts.end(child, *port, index.first().and_then(Value::as_int).unwrap_or(0))?;
        Ok(Some(Destination::Child(self.parts.handle(child), *port, end.index)))
    }

    fn receivers(&mut self, instance: InstanceRef, port: PortId, index: u32) -> Outcome<i64> {
        let count =
            self.answer(PartId::of(instance), Query::Receivers(port), &[Value::Int(index.into())])?;
        count.as_int().ok_or_else(unavailable)
    }

    fn require_one_taker(
        &mut self,
        instance: InstanceRef,
        port: PortId,
        index: u32,
    ) -> Outcome<()> {
        let (how_many, help) = match self.receivers(instance, port, index)? {
            1 => return Ok(()),
            0 => ("nowhere", "couple it to a Sink or a Drain"),
            _ => (
                "to several parts",
                "put in a router to share the items out, or a Split to copy them",
            ),
        };
        let name = self.parts.model(PartId::of(instance))[port].header.name;
        Err(Fault::new(format!("cannot give an item to `{name}`, which leads {how_many}"))
            .help(help))
    }

    pub(super) fn send_posted(&mut self, instance: InstanceRef, posted: Posted) -> Outcome<()> {
        let (port, index) = match posted.to {
            Destination::Output(port, index) => (port, index),
            Destination::Sender(input, index) => {
                let back = PortId(input.0 + 1);
                if posted.message != Value::Int(0) && self.receivers(instance, back, index)? > 1 {
                    let name = self.parts.model(PartId::of(instance))[input].header.name;
                    let message = format!("several parts feed `{name}`, which has limited room");
                    return Err(Fault::new(message).help("put a Merge before it"));
                }
                (back, index)
            }
            Destination::Child(handle, port, index) => {
                let child = self.parts.own_child(PartId::of(instance), &Value::Part(handle))?;
                return self
                    .send_inward(self.parts.end(child, port, index.into())?, &posted.message);
            }
        };
        let route = self.parts.own_route(instance, port, Some(&Value::Int(index.into())))?;
        self.context.send(route, &instance.layout().ports[port.0 as usize].message, &posted.message)
    }

    #[cold]
    pub(super) fn trace_processes(
        &mut self,
        instance: InstanceRef,
        events: &[Event],
    ) -> Outcome<()> {
        let Some(class) = &instance.class().processes else { return Ok(()) };
        let describer = Describer::new(&self.parts, instance, &class.machines);
        for event in events {
            let (kind, process, detail) = describer.event(event);
            self.trace.event(&self.parts, kind, PartId::of(instance), || (Some(process), detail));
        }
        self.check_memory_quota(0)
    }
}
