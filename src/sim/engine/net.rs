//! A Petri net as an atomic model: each firing is an internal event, and sends its signal.

use std::sync::Arc;

use super::behaviour::{Activation, Behaviour, entry_points};
use crate::interpret::{Stream, unavailable};
use crate::ir::{ModelKind, Outcome, PortId, Value};
use crate::runtime::{Confluence, EntryPoints, InstanceRef, StatSlot};
use crate::sim::net::{EvaluatedNet, NetRun, NetStatistics};

pub fn entries() -> EntryPoints {
    entry_points::<NetPart>(Some(Confluence::InternalFirst), false)
}

struct NetPart;

impl Behaviour for NetPart {
    fn start(activation: &mut Activation) -> Outcome<()> {
        let (part, kernel) = (activation.part(), &mut *activation.kernel);
        if kernel.nets.get(part).is_none() {
            let ((tree, node), limits) = (kernel.parts.origin(part), &kernel.context.limits);
            let net = EvaluatedNet::new(
                kernel.parts.program(),
                limits,
                tree.model(node).id,
                tree.arguments(node),
            )?;
            kernel.nets.insert(part, NetRun::new(Arc::new(net), limits));
        }
        change(activation, |net, now, stream, stats| net.start(now, stream, stats))
    }

    /// Sends the signal of the transition that is about to fire, unless it is known to go nowhere.
    fn output(activation: &mut Activation) -> Outcome<()> {
        let net = activation.kernel.nets.get(activation.part()).ok_or_else(unavailable)?;
        let Some((_, transition)) = net.next_firing() else { return Ok(()) };
        let port = PortId((places(activation) + transition) as u32);
        match activation.instance.route(port, 0) {
            Some(route) if route.get().leads_nowhere => Ok(()),
            _ => activation.send(port, None, &Value::Unit),
        }
    }

    fn internal(activation: &mut Activation) -> Outcome<()> {
        change(activation, |net, now, stream, stats| net.fire(now, stream, stats))
    }

    fn external(activation: &mut Activation) -> Outcome<()> {
        // SAFETY: this is a transition with messages, which are read before it ends.
        let arrivals = unsafe { activation.kernel.context.messages() }
            .chunk_by(|a, b| a.selector == b.selector)
            .map(|alike| (alike[0].selector as usize, alike.len() as i64));
        change(activation, |net, now, stream, stats| net.receive(arrivals, now, stream, stats))
    }
}

fn places(activation: &Activation) -> usize {
    let model = &activation.kernel.parts.program()[activation.instance.layout().model.id];
    if let ModelKind::Net(net) = &model.kind { net.places.len() } else { 0 }
}

fn change(
    activation: &mut Activation,
    change: impl FnOnce(&mut NetRun, f64, &mut Stream, &mut InstanceStatistics) -> Outcome<()>,
) -> Outcome<()> {
    let (mut instance, part, now) =
        (activation.instance, activation.part(), activation.kernel.context.now);
    let mut statistics = InstanceStatistics { instance, now, places: places(activation) };
    let has_grown = activation.kernel.nets.change(part, |net| {
        // SAFETY: a net reaches only its statistics meanwhile, which lie elsewhere in the instance.
        let stream = unsafe { instance.stream_mut() }.ok_or_else(unavailable)?;
        change(net, now, stream, &mut statistics)?;
        instance.next.set(net.next_time(now));
        Ok(())
    })?;
    if has_grown {
        let span = activation.kernel.parts.model(part).header.span;
        activation.kernel.check_memory_quota(0).map_err(|fault| fault.at(span))?;
    }
    Ok(())
}

struct InstanceStatistics {
    instance: InstanceRef,
    now: f64,
    places: usize,
}

impl InstanceStatistics {
    #[inline]
    fn slot(&self, stat: usize) -> Option<StatSlot> {
        self.instance.layout().stats[stat]
    }
}

impl NetStatistics for InstanceStatistics {
    #[inline]
    fn set_level(&mut self, place: usize, tokens: i64) {
        if let Some(slot) = self.slot(place) {
            self.instance.statistic(slot).set_level(tokens as f64, self.now);
        }
    }

    #[inline]
    fn count_firing(&mut self, transition: usize) {
        if let Some(slot) = self.slot(self.places + transition) {
            self.instance.statistic(slot).increment();
        }
    }
}
