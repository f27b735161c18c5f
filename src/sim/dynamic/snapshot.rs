//! `save`, and making a child from what it gave.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::interpret::{decimal, footprint, unavailable};
use crate::ir::{Direction, Outcome, PortId, Saved, Value};
use crate::runtime::{InstanceRef, Level, Sketch, Statistic, Tally};
use crate::sim::kernel::Kernel;
use crate::sim::model::{
    Charge, Identity, PartId, PartOrigin, Placement, WildcardCoupling, map_handles,
};
use crate::sim::net::NetRun;
use crate::sim::process::ProcessPart;
use crate::sim::stats::restart_statistics;
use crate::space::{End, Link, NodeId};

/// The bytes of a snapshot itself, with the stack that dropping it takes if another holds it.
const OVERHEAD: usize = 1_000;

/// A part and all below it. Parts are named by the numbers and handles that they had.
struct Snapshot {
    time: f64,
    counted_from: f64,
    /// Depth first.
    parts: Vec<SavedPart>,
    links: Vec<Link>,
    _charge: Charge,
}

struct SavedPart {
    handle: u64,
    id: PartId,
    placement: Placement,
    origin: PartOrigin,
    next_ranks: Vec<u64>,
    wildcards: Vec<WildcardCoupling>,
    state: Option<SavedState>,
}

struct SavedState {
    next: f64,
    last: f64,
    array_lengths: Vec<(PortId, u32)>,
    vars: Vec<Value>,
    statistics: Vec<(Statistic, Option<Sketch>)>,
    net: Option<NetRun>,
    processes: Option<Box<ProcessPart>>,
}

/// Without the saved models among the `var`s, which are counted already.
fn bytes_of(parts: &[SavedPart], links: &[Link]) -> u64 {
    let states = || parts.iter().filter_map(|part| part.state.as_ref());
    let lists = states().map(|it| size_of_val(&it.vars[..]) + size_of_val(&it.statistics[..]));
    let sketches = states().flat_map(|state| &state.statistics).filter_map(|(_, it)| it.as_ref());
    let own = OVERHEAD + size_of_val(parts) + size_of_val(links);
    (own + lists.sum::<usize>()) as u64
        + sketches.map(Sketch::bytes).sum::<u64>()
        + states().filter_map(|state| state.net.as_ref()).map(NetRun::bytes).sum::<u64>()
        + states()
            .filter_map(|it| it.processes.as_ref())
            .map(|it| it.scheduler.bytes())
            .sum::<u64>()
        + footprint(states().flat_map(|state| &state.vars))
}

impl Kernel {
    pub fn save(&self, top: PartId) -> Value {
        let mut links = Vec::new();
        for (part, all) in self.parts.subtree(top).zip(self.router.couplings().into_iter().cycle())
        {
            let leads_out = |end: &End| {
                part == top && self.parts.model(part)[end.port].direction == Direction::Out
            };
            links.extend(
                self.parts
                    .ends(part)
                    .into_iter()
                    .filter(|end| !leads_out(end))
                    .flat_map(|end| all.leaving(end)),
            );
        }
        let parts: Vec<_> = self.parts.subtree(top).map(|part| self.save_part(part)).collect();
        let _charge = self.quota.charge_saved(bytes_of(&parts, &links));
        let (time, counted_from) = (self.context.now, self.collector.counted_from());
        let snapshot = Snapshot { time, counted_from, parts, links, _charge };
        Value::Saved(Arc::new(Saved(Box::new(snapshot))))
    }

    fn save_part(&self, id: PartId) -> SavedPart {
        let ((tree, node), (group, rank), detail) =
            (self.parts.origin(id), self.parts.group_and_rank(id), self.parts.detail(id));
        SavedPart {
            handle: self.parts.handle(id),
            id,
            placement: Placement { parent: self.parts.parent(id), group, rank, generation: 0 },
            origin: PartOrigin { tree: Arc::clone(tree), node },
            next_ranks: detail
                .iter()
                .flat_map(|detail| &detail.lists)
                .map(|list| list.next_rank)
                .collect(),
            wildcards: detail.map(|detail| detail.wildcards.clone()).unwrap_or_default(),
            state: self.parts.instance(id).map(|instance| self.save_state(instance)),
        }
    }

    fn save_state(&self, instance: InstanceRef) -> SavedState {
        let layout = instance.layout();
        let ports = (0..layout.ports.len() as u32).map(PortId);
        let statistics = instance.statistics().map(|(_, statistic)| match statistic.get() {
            Statistic::Tally(tally) => {
                (Statistic::Tally(tally), tally.sketch.map(|id| self.context.sketches[id].clone()))
            }
            Statistic::Level(level) => (Statistic::Level(level.held_until(self.context.now)), None),
            counter => (counter, None),
        });
        SavedState {
            next: instance.next.get(),
            last: instance.last_transition().unwrap_or(self.context.now),
            array_lengths: ports
                .filter_map(|port| Some((port, instance.array_length(port)?)))
                .collect(),
            vars: layout.vars.iter().flatten().map(|slot| instance.get(*slot)).collect(),
            statistics: statistics.collect(),
            net: self.nets.get(PartId::of(instance)).cloned(),
            processes: self.processes.get(PartId::of(instance)).cloned().map(Box::new),
        }
    }

    /// Makes `top` and all below it from a snapshot, as if no time had passed since.
    pub(super) fn restore(
        &mut self,
        saved: &Saved,
        top: PartId,
        placement: Placement,
        identity: Identity,
    ) -> Outcome<()> {
        let snapshot: &Snapshot = saved.0.downcast_ref().ok_or_else(unavailable)?;
        self.check_part_quota(snapshot.parts.len() - 1)?;
        let mut ids: FxHashMap<PartId, PartId> = FxHashMap::default();
        let mut handles = FxHashMap::default();
        for part in &snapshot.parts {
            let id = match part.placement.parent.and_then(|parent| ids.get(&parent)) {
                Some(parent) => self.restore_below(*parent, part)?,
                None => self
                    .create(top, placement, identity, &part.origin.tree, part.origin.node)
                    .map(|()| top)?,
            };
            ids.insert(part.id, id);
            handles.insert(part.handle, self.parts.handle(id));
        }
        // Handles of the saved children now name their copies.
        let renamed = |handle: u64| handles.get(&handle).copied().unwrap_or(handle);
        let placed =
            |end: End| End { node: ids.get(&end.node).copied().unwrap_or(NodeId(0)), ..end };
        // Children come first, since a condition of their entity's processes may read them.
        for part in snapshot.parts.iter().rev() {
            let id = ids[&part.id];
            if let Some(detail) = self.parts.detail_mut(id) {
                detail
                    .lists
                    .iter_mut()
                    .zip(&part.next_ranks)
                    .for_each(|(list, rank)| list.next_rank = *rank);
                detail.wildcards.clone_from(&part.wildcards);
                detail.wildcards.iter_mut().for_each(|coupling| coupling.map_handles(&renamed));
            }
            self.wildcards().map_pairs(id, |end| Some(placed(end)));
            if let Some((instance, state)) = self.parts.instance(id).zip(part.state.as_ref()) {
                self.restore_state(instance, state, snapshot, &renamed)?;
            }
        }
        snapshot.links.iter().for_each(|link| {
            self.router.set_link(
                &self.parts,
                Link { from: placed(link.from), to: placed(link.to) },
                true,
            )
        });
        Ok(())
    }

    fn restore_below(&mut self, parent: PartId, part: &SavedPart) -> Outcome<PartId> {
        let id = self.parts.allocate();
        let placement = Placement {
            parent: Some(parent),
            generation: self.parts.new_generation(),
            ..part.placement
        };
        self.parts.list_mut(parent, placement.group).ok_or_else(unavailable)?.parts.push_back(id);
        self.create(
            id,
            placement,
            Identity::Serial(placement.rank),
            &part.origin.tree,
            part.origin.node,
        )?;
        Ok(id)
    }

    fn restore_state(
        &mut self,
        instance: InstanceRef,
        state: &SavedState,
        snapshot: &Snapshot,
        renamed: &impl Fn(u64) -> u64,
    ) -> Outcome<()> {
        let (layout, now) = (instance.layout(), self.context.now);
        let later = |time: f64| {
            if now == snapshot.time {
                time
            } else {
                decimal::add(now, decimal::subtract(time, snapshot.time))
            }
        };
        self.bind(instance)?;
        state
            .array_lengths
            .iter()
            .for_each(|(port, length)| self.instances.resize(instance, *port, *length));
        for (slot, value) in layout.vars.iter().flatten().zip(&state.vars) {
            let value =
                if instance.class().is_entity { &map_handles(value, renamed) } else { value };
            instance.put(*slot, &mut self.context.heap, value)?;
        }
        for ((_, place), (statistic, sketch)) in instance.statistics().zip(&state.statistics) {
            let sketch = sketch.clone().map(|sketch| self.context.sketches.insert(sketch));
            let statistic = match *statistic {
                Statistic::Tally(tally) => Statistic::Tally(Tally { sketch, ..tally }),
                Statistic::Level(level) => Statistic::Level(Level { since: now, ..level }),
                counter => counter,
            };
            place.set(statistic);
        }
        if snapshot.counted_from != self.collector.counted_from() {
            restart_statistics(instance, &mut self.context.sketches, now);
        }
        instance.set_last_transition(later(state.last));
        instance.next.set(later(state.next));
        if let Some(mut net) = state.net.clone() {
            net.postpone(decimal::subtract(now, snapshot.time));
            instance.next.set(net.next_time(now));
            self.nets.insert(PartId::of(instance), net);
        }
        if let Some(processes) = &state.processes {
            self.restore_processes(instance, processes, later, |value| {
                map_handles(value, renamed)
            })?;
        }
        self.schedule.update(instance, self.context.now);
        Ok(())
    }
}
