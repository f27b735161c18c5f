//! Flattening of the hierarchy: direct routes from a sending port to the models that receive.
//!
//! A route is worked out on its first use and cached until a coupling on its way changes, so the
//! depth of the hierarchy costs nothing in a step.

use std::cell::Cell;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::coupling_graph::CouplingGraph;
use crate::interpret;
use crate::ir::{Direction, Outcome, PortId, Type, Value};
use crate::runtime::{Context, InstanceRef, Message, Route, RouteRef, ShapeRef, faults};
use crate::sim::engine::Classes;
use crate::sim::model::{PartId, PartTree, ROOT};
use crate::space::{End, Link, NodeId};

/// One receiver of a route.
#[derive(Clone, Copy)]
pub struct Hop {
    /// `None` for an output of the root.
    pub receiver: Option<InstanceRef>,
    pub selector: u32,
    /// The port that the message has reached: the receiver's own, or one of the child it observes.
    pub at: End,
    /// The position in [`Router::conversions`] from 1, or 0 if the message is taken as it is.
    conversion: u32,
}

/// The receivers of a route that is not direct.
#[derive(Default)]
struct Fanout {
    hops: SmallVec<[Hop; 2]>,
    /// The answer to `port.receivers`, in which mere observers do not count.
    receivers: u32,
    /// Whether every receiver takes the message as it is, on a port of its own, and untraced.
    is_plain: bool,
}

impl Fanout {
    fn bytes(&self) -> u64 {
        (self.hops.capacity() * size_of::<Hop>()) as u64
    }
}

#[derive(PartialEq)]
struct Conversion {
    from: ShapeRef,
    ty: Type,
    to: ShapeRef,
}

/// What a route depends on beside the couplings.
#[derive(Clone, Copy)]
pub struct RouteScope<'a> {
    pub parts: &'a PartTree,
    pub classes: &'a Classes,
    pub context: &'a Context,
    pub is_traced: bool,
    pub keeps_outputs: bool,
}

/// The couplings, and the cache of the routes through them.
#[derive(Default)]
pub struct Router {
    /// `None` where the structure never changes, and the design's own couplings serve.
    couplings: Option<CouplingGraph>,
    /// A route's `fanout` is a position here, from 1.
    fanouts: Vec<Fanout>,
    unused: Vec<u32>,
    /// The memory of their hops.
    bytes: u64,
    /// The routes from inputs, which an entity or a test sends to.
    inward: FxHashMap<End, (Box<Cell<Route>>, ShapeRef)>,
    conversions: Vec<Conversion>,
    /// The links of some entities by their targets, where the structure never changes.
    by_target: FxHashMap<PartId, Box<[Link]>>,
}

impl Router {
    pub fn new(is_dynamic: bool) -> Self {
        Self { couplings: is_dynamic.then(CouplingGraph::default), ..Self::default() }
    }

    /// The couplings of a model whose structure can change.
    pub fn couplings(&self) -> Option<&CouplingGraph> {
        self.couplings.as_ref()
    }

    /// An estimate of the memory of couplings and routes.
    pub fn bytes(&self) -> u64 {
        self.couplings.as_ref().map_or(0, CouplingGraph::bytes) + self.bytes
    }

    /// The receivers of a resolved route that is not direct, and whether each takes a message as it
    /// is.
    #[inline]
    pub fn hops(&self, route: Route) -> (&[Hop], bool) {
        let fanout = &self.fanouts[route.fanout as usize - 1];
        (&fanout.hops, fanout.is_plain)
    }

    /// The answer to `port.receivers` for a resolved route.
    pub fn receivers(&self, route: Route) -> u32 {
        let fanout = (route.fanout as usize).checked_sub(1);
        fanout.map_or(route.receivers.into(), |at| self.fanouts[at].receivers)
    }

    /// A message as the receiver of `hop` expects it, if that is not as it was sent.
    ///
    /// # Safety
    /// The message was sent in this step, along the route that `hop` belongs to.
    pub unsafe fn convert(&self, hop: Hop, message: &Message) -> Option<(Value, ShapeRef)> {
        let Conversion { from, ty, to } =
            &self.conversions[(hop.conversion as usize).checked_sub(1)?];
        // SAFETY: `from` is the shape of the port at which that route starts.
        Some((interpret::widen(unsafe { message.read(from) }, ty), *to))
    }

    /// The route from an input, and the shape of its messages.
    pub fn inward(
        &mut self,
        parts: &PartTree,
        classes: &Classes,
        to: End,
    ) -> Outcome<(RouteRef, ShapeRef)> {
        let (route, shape) = match self.inward.entry(to) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let shape = classes.shape(&parts.port_type(to))?;
                let route = Box::new(Cell::new(Route::unresolved(to.node.0, to.port, to.index)));
                new.insert((route, shape))
            }
        };
        Ok((RouteRef::of(route), *shape))
    }

    /// Works out where a route leads that is not resolved yet.
    pub fn resolve(&mut self, scope: RouteScope, place: RouteRef) -> Outcome<()> {
        let (mut route, source) = (place.get(), source_of(place.get()));
        let mut fanout = self.flatten(scope, source)?;
        route.receivers = fanout.receivers.try_into().unwrap_or(Route::ASK);
        route.leads_nowhere = fanout.hops.is_empty() && !scope.is_traced;
        let is_plain = |hop: &Hop| {
            hop.conversion == 0
                && hop.receiver.is_some_and(|receiver| receiver.part == hop.at.node.0)
        };
        fanout.is_plain = !scope.is_traced && fanout.hops.iter().all(is_plain);
        match fanout.hops[..] {
            [hop] if fanout.is_plain => {
                (route.receiver, route.port, route.index) =
                    (hop.receiver, hop.selector as u16, hop.at.index);
            }
            _ => {
                route.fanout = self.unused.pop().unwrap_or_else(|| {
                    self.fanouts.push(Fanout::default());
                    self.fanouts.len() as u32
                });
                self.bytes += fanout.bytes();
                self.fanouts[route.fanout as usize - 1] = fanout;
            }
        }
        place.set(route);
        Ok(())
    }

    /// Follows the couplings from `source`, and notes who listens at each port on the way.
    fn flatten(&mut self, scope: RouteScope, source: End) -> Outcome<Fanout> {
        let RouteScope { parts, classes, context, .. } = scope;
        let (mut fanout, mut pending) =
            (Fanout::default(), SmallVec::<[End; 4]>::from_elem(source, 1));
        let sent = parts.port_type(source);
        for visited in 1_u64.. {
            let Some(at) = pending.pop() else { break };
            // Routes that part and meet again double at each level.
            let bytes = visited * size_of::<Hop>() as u64;
            context.heap.admit(bytes).map_err(|_| faults::too_many_messages(&context.limits))?;
            let (waiting, is_input) =
                (pending.len(), parts.model(at.node)[at.port].direction == Direction::In);
            self.successors(parts, at, is_input, &mut pending);
            pending[waiting..].reverse();
            if let Some(receiver) =
                parts.instance(at.node).filter(|_| is_input && parts.listens(at))
            {
                fanout.hops.push(self.hop(
                    classes,
                    Some(receiver),
                    at.port.0,
                    at,
                    &sent,
                    parts.port_type(at),
                )?);
                fanout.receivers += u32::from(pending.len() == waiting);
            }
            if let Some((observer, selector, expected)) = parts.observer(at) {
                fanout.hops.push(self.hop(
                    classes,
                    Some(observer),
                    selector,
                    at,
                    &sent,
                    expected,
                )?);
            }
            if at.node == ROOT && !is_input {
                fanout.receivers += 1;
                if scope.keeps_outputs {
                    fanout.hops.push(self.hop(
                        classes,
                        None,
                        at.port.0,
                        at,
                        &sent,
                        parts.port_type(at),
                    )?);
                }
            }
        }
        Ok(fanout)
    }

    /// The ports that are coupled to `at`, one level on.
    pub fn successors(
        &self,
        parts: &PartTree,
        at: End,
        is_input: bool,
        into: &mut impl Extend<End>,
    ) {
        if let Some(links) = &self.couplings {
            return into.extend(links.after(at).iter().copied());
        }
        let holder = if is_input { Some(at.node) } else { parts.parent(at.node) };
        if let Some(composition) = holder.and_then(|entity| parts.composition(entity)) {
            let links =
                &composition.links[composition.links.partition_point(|link| link.from < at)..];
            into.extend(links.iter().take_while(|link| link.from == at).map(|link| link.to));
        }
    }

    /// The ports that are coupled to `at`, one level back.
    pub fn predecessors(
        &mut self,
        parts: &PartTree,
        at: End,
        is_input: bool,
        into: &mut impl Extend<End>,
    ) {
        if let Some(links) = &self.couplings {
            return into.extend(links.before(at).iter().copied());
        }
        let holder = if is_input { parts.parent(at.node) } else { Some(at.node) };
        let Some((entity, inside)) = holder.and_then(|it| Some((it, parts.composition(it)?)))
        else {
            return;
        };
        let links = self.by_target.entry(entity).or_insert_with(|| {
            let mut links = Box::<[Link]>::from(&inside.links[..]);
            links.sort_by_key(|link| link.to);
            links
        });
        let links = &links[links.partition_point(|link| link.to < at)..];
        into.extend(links.iter().take_while(|link| link.to == at).map(|link| link.from));
    }

    fn hop(
        &mut self,
        classes: &Classes,
        receiver: Option<InstanceRef>,
        selector: u32,
        at: End,
        sent: &Type,
        expected: Type,
    ) -> Outcome<Hop> {
        if receiver.is_some() && (*sent == expected || expected == Type::Unit) {
            return Ok(Hop { receiver, selector, at, conversion: 0 });
        }
        let conversion =
            Conversion { from: classes.shape(sent)?, to: classes.shape(&expected)?, ty: expected };
        let conversions = &mut self.conversions;
        let position =
            conversions.iter().position(|known| *known == conversion).unwrap_or_else(|| {
                conversions.push(conversion);
                conversions.len() - 1
            });
        Ok(Hop { receiver, selector, at, conversion: position as u32 + 1 })
    }

    /// Adds a link between new parts, through which no route can lead yet.
    pub fn add_initial(&mut self, link: Link) {
        if let Some(couplings) = &mut self.couplings {
            couplings.insert(link);
        }
    }

    /// Makes or breaks a coupling, and between two-way ports its reverse.
    pub fn set_coupling(&mut self, parts: &PartTree, link: Link, present: bool) {
        let back = |end: End| Some(End { port: parts.model(end.node).back_port(end.port)?, ..end });
        let reverse = back(link.to).zip(back(link.from)).map(|(from, to)| Link { from, to });
        [link].into_iter().chain(reverse).for_each(|link| self.set_link(parts, link, present));
    }

    pub fn set_link(&mut self, parts: &PartTree, link: Link, present: bool) {
        let Some(links) = &mut self.couplings else { return };
        if if present { links.insert(link) } else { links.remove(link) } {
            self.invalidate(parts, link.from);
        }
    }

    /// Breaks every link at `end`, and forgets the route from it.
    pub fn isolate(&mut self, parts: &PartTree, end: End) {
        let Some(links) = &self.couplings else { return };
        let attached: smallvec::SmallVec<[Link; 4]> =
            links.entering(end).chain(links.leaving(end)).collect();
        attached.into_iter().rev().for_each(|link| self.set_link(parts, link, false));
        self.forget_route(parts, end);
    }

    /// Invalidates every route that passes through `end`.
    fn invalidate(&mut self, parts: &PartTree, end: End) {
        let (mut pending, mut seen) =
            (SmallVec::<[End; 4]>::from_elem(end, 1), FxHashSet::default());
        while let Some(at) = pending.pop() {
            self.forget_route(parts, at);
            let before = self.couplings.as_ref().map_or(&[][..], |links| links.before(at));
            // A port can only be reached twice after the ways have parted.
            let has_parted = before.len() > 1 || !seen.is_empty();
            pending.extend(before.iter().copied().filter(|end| !has_parted || seen.insert(*end)));
        }
    }

    /// Forgets the route that starts at `source`, if there is one.
    fn forget_route(&mut self, parts: &PartTree, source: End) {
        let own = parts
            .instance(source.node)
            .and_then(|instance| instance.route(source.port, source.index));
        let fanout = match own {
            Some(route) => {
                let fanout = route.get().fanout;
                route.set(Route::unresolved(source.node.0, source.port, source.index));
                fanout
            }
            None => self.inward.remove(&source).map_or(0, |(route, _)| route.get().fanout),
        };
        if fanout != 0 {
            self.bytes -= std::mem::take(&mut self.fanouts[fanout as usize - 1]).bytes();
            self.unused.push(fanout);
        }
    }

    /// The links between a part and what is outside it.
    pub fn outer_links(&self, parts: &PartTree, part: PartId) -> Vec<Link> {
        let (Some(links), mut outer) = (&self.couplings, Vec::new()) else { return Vec::new() };
        for end in parts.ends(part) {
            match parts.model(part)[end.port].direction {
                Direction::In => outer.extend(links.entering(end)),
                Direction::Out => outer.extend(links.leaving(end)),
            }
        }
        outer
    }
}

/// The port at which a route starts, unless the route is direct.
pub fn source_of(route: Route) -> End {
    End { node: NodeId(route.sender), port: PortId(route.port.into()), index: route.index }
}
