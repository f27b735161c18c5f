//! The delivery of messages: from the outbox, along their routes, into the bags of their receivers.

use super::Kernel;
use crate::interpret::show;
use crate::ir::{Direction, Outcome, RootMessage, Type, Value};
use crate::runtime::{Activity, InstanceRef, Message, RouteRef, Sent, faults};
use crate::sim::TraceKind;
use crate::sim::model::{PartId, ROOT};
use crate::sim::routing::{Bags, RouteScope, source_of};
use crate::space::{End, NodeId};

impl Kernel {
    /// Hands each message in the outbox to its receivers.
    #[inline]
    pub(super) fn deliver(&mut self) -> Outcome<()> {
        let mut next = self.context.outbox.first();
        while let Some(sent) = next {
            match sent.route.direct() {
                Some((receiver, selector, index)) => {
                    post(
                        &mut self.bags,
                        &mut self.active,
                        receiver,
                        message(sent, selector, index),
                    );
                }
                None if sent.route.get().leads_nowhere => {}
                None => self.fan_out(sent)?,
            }
            next = self.context.outbox.after(sent);
        }
        Ok(())
    }

    #[inline(never)]
    fn fan_out(&mut self, sent: Sent) -> Outcome<()> {
        self.resolve(sent.route)?;
        if let Some((receiver, selector, index)) = sent.route.direct() {
            post(&mut self.bags, &mut self.active, receiver, message(sent, selector, index));
            return Ok(());
        }
        let route = sent.route.get();
        let (hops, is_plain) = self.router.hops(route);
        // Messages that multiply at every step would fill the memory in no time at all.
        if self.bags.count_copies(hops.len()) > self.context.limits.memory {
            let fault = faults::too_many_messages(&self.context.limits);
            return Err(self.blame_model(NodeId(route.sender), fault));
        }
        if !is_plain {
            return self.fan_out_slowly(sent);
        }
        for hop in hops {
            if let Some(receiver) = hop.receiver {
                post(
                    &mut self.bags,
                    &mut self.active,
                    receiver,
                    message(sent, hop.selector, hop.at.index),
                );
            }
        }
        Ok(())
    }

    /// For a route with observers, conversions, outputs of the root or a trace.
    #[inline(never)]
    fn fan_out_slowly(&mut self, sent: Sent) -> Outcome<()> {
        let route = sent.route.get();
        if self.trace.is_on() {
            self.trace_message(sent)?;
        }
        for at in 0..self.router.hops(route).0.len() {
            let hop = self.router.hops(route).0[at];
            let mut message = message(sent, hop.selector, hop.at.index);
            // SAFETY: `sent` is in the outbox, and `hop` is of its route.
            let converted = unsafe { self.router.convert(hop, &message) };
            match hop.receiver {
                Some(receiver) => {
                    message.copy = self.parts.position(hop.at.node) as u32;
                    if let Some((value, shape)) = converted {
                        message.payload = self.bags.keep(self.context.payload(&shape, &value)?);
                    }
                    post(&mut self.bags, &mut self.active, receiver, message);
                }
                None => {
                    let (time, port) =
                        (self.context.now, self.parts.model(ROOT)[hop.at.port].header.name);
                    if let Some(((message, _), outputs)) = converted.zip(self.run.outputs.as_mut())
                    {
                        outputs.push(RootMessage { time, port, index: hop.at.index, message });
                    }
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn trace_message(&mut self, sent: Sent) -> Outcome<()> {
        let (source, hops) =
            (source_of(sent.route.get()), self.router.hops(sent.route.get()).0.to_vec());
        let ty = self.parts.port_type(source);
        let shape = self.classes.shared().shape(&ty)?;
        // SAFETY: `sent` is in the outbox, and has the shape of the port that it was sent from.
        let value = unsafe { message(sent, 0, 0).read(&shape) };
        let text = (ty != Type::Unit).then(|| show(self.parts.program(), &value, &ty));
        // What is sent to an input comes from the entity round it.
        let is_inward = self.parts.model(source.node)[source.port].direction == Direction::In;
        let sender = self.parts.parent(source.node).filter(|_| is_inward).unwrap_or(source.node);
        let receptions = hops
            .iter()
            .filter_map(|hop| Some((TraceKind::Receive, PartId::of(hop.receiver?), hop.at)));
        for (kind, part, at) in [(TraceKind::Send, sender, source)].into_iter().chain(receptions) {
            let port =
                if part == at.node { self.parts.port_label(at) } else { self.parts.end_path(at) };
            self.trace.event(&self.parts, kind, part, || (Some(port), text.clone()));
            self.check_memory_quota(0).map_err(|fault| self.blame_model(sender, fault))?;
        }
        Ok(())
    }

    /// Sends to an input: a child's from its entity, or the root's from a test.
    pub fn send_inward(&mut self, to: End, message: &Value) -> Outcome<()> {
        let (route, shape) = self.router.inward(&self.parts, self.classes.shared(), to)?;
        self.context.send(route, &shape, message)
    }

    /// Works out where a route leads, unless that is known.
    #[inline]
    pub(super) fn resolve(&mut self, route: RouteRef) -> Outcome<()> {
        if route.direct().is_some() || route.get().fanout != 0 {
            Ok(())
        } else {
            self.resolve_anew(route)
        }
    }

    #[inline(never)]
    fn resolve_anew(&mut self, route: RouteRef) -> Outcome<()> {
        let sender = NodeId(route.get().sender);
        let scope = RouteScope {
            parts: &self.parts,
            classes: self.classes.shared(),
            context: &self.context,
            is_traced: self.trace.is_on(),
            keeps_outputs: self.run.outputs.is_some(),
        };
        let resolved = self.router.resolve(scope, route).and_then(|()| self.check_memory_quota(0));
        resolved.map_err(|fault| self.blame_model(sender, fault))
    }
}

fn message(sent: Sent, selector: u32, index: u32) -> Message {
    Message { payload: sent.payload, selector, index, copy: 0 }
}

#[inline(always)]
fn post(bags: &mut Bags, active: &mut Vec<InstanceRef>, receiver: InstanceRef, message: Message) {
    if bags.post(receiver, message) && receiver.activity.get() == Activity::None {
        active.push(receiver);
    }
}
