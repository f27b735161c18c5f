//! `add`, `remove` and `replace`.

use std::sync::Arc;

use super::wildcards::Changed;
use crate::interpret::unavailable;
use crate::ir::{ModelType, Name, Outcome, Saved, Value};
use crate::runtime::{InstanceRef, Statistic};
use crate::sim::TraceKind;
use crate::sim::kernel::Kernel;
use crate::sim::model::{Charge, Identity, PartId, Placement};
use crate::space::{End, GroupKind, Link, Pruned};

impl Kernel {
    /// The tree of a new child, with the charge for its memory unless it is one that is in use.
    pub fn tree_for(
        &mut self,
        entity: PartId,
        model: &ModelType,
        given: &[bool],
        values: &[Value],
    ) -> Outcome<(Arc<Pruned>, Option<Charge>)> {
        let model = model.substitute(&self.parts.model_type(entity).type_arguments);
        let mut values = values.iter().cloned();
        let arguments: Vec<_> =
            given.iter().map(|given| given.then(|| values.next()).flatten()).collect();
        if let Some(tree) = self.trees.find(&model, &arguments) {
            return Ok((tree, None));
        }
        let tree = Arc::new(self.classes.shared().instantiator().instantiate(
            self.parts.program(),
            &self.context.limits,
            &model,
            &arguments,
        )?);
        self.trees.insert(arguments, Arc::clone(&tree));
        let charge = self.quota.charge_tree(&tree);
        Ok((tree, Some(charge)))
    }

    /// `add list(arguments)`.
    pub fn add_new(
        &mut self,
        entity: PartId,
        list: Name,
        model: &ModelType,
        given: &[bool],
        arguments: &[Value],
    ) -> Outcome<Value> {
        let (tree, charge) = self.tree_for(entity, model, given, arguments)?;
        self.add(entity, list, |kernel, part, placement, identity| {
            let parts = kernel.instantiate(&tree, part, placement, identity)?;
            kernel.parts.keep_charge(part, charge);
            kernel.join_list(part)?;
            kernel.with_stack_for_behaviour(|kernel| kernel.start(parts.into_iter()))
        })
    }

    /// `add list from saved`.
    pub fn add_saved(&mut self, entity: PartId, list: Name, saved: &Saved) -> Outcome<Value> {
        self.add(entity, list, |kernel, part, placement, identity| {
            kernel.restore(saved, part, placement, identity)?;
            kernel.join_list(part)
        })
    }

    /// Appends the child that `make` makes, and gives its handle.
    fn add(
        &mut self,
        entity: PartId,
        list: Name,
        make: impl FnOnce(&mut Self, PartId, Placement, Identity) -> Outcome<()>,
    ) -> Outcome<Value> {
        self.check_part_quota(1)?;
        let group = self.parts.group(entity, list).ok_or_else(unavailable)?.0;
        let (rank, part) = (self.parts.next_serial(entity, group)?, self.parts.allocate());
        let placement = Placement {
            parent: Some(entity),
            group,
            rank,
            generation: self.parts.new_generation(),
        };
        make(self, part, placement, Identity::Serial(rank))?;
        Ok(Value::Part(self.parts.handle(part)))
    }

    /// Puts a new child at the end of its list, with the couplings that hold for every member.
    fn join_list(&mut self, part: PartId) -> Outcome<()> {
        let (entity, (group, _)) =
            (self.parts.parent(part).ok_or_else(unavailable)?, self.parts.group_and_rank(part));
        let members = &mut self.parts.list_mut(entity, group).ok_or_else(unavailable)?.parts;
        members.push_back(part);
        let position = members.len() - 1;
        self.trace.part(&self.parts, TraceKind::Add, part);
        self.wildcards().pair_again(entity, Changed::List(group), position);
        let ends = self.parts.ends(part);
        self.wildcards().couple_new_ends(entity, &ends)
    }

    pub fn remove(&mut self, entity: PartId, child: PartId) {
        self.trace.part(&self.parts, TraceKind::Remove, child);
        let (group, position) = (self.parts.group_and_rank(child).0, self.parts.position(child));
        self.renumber_messages(entity, child, position);
        if !matches!(
            self.parts.group_of(child).map(|group| &group.kind),
            Some(GroupKind::Dynamic(_))
        ) {
            self.wildcards().map_pairs(entity, |end| (end.node != child).then_some(end));
        }
        if let Some(list) = self.parts.list_mut(entity, group) {
            list.parts.remove(position);
        }
        self.wildcards().pair_again(entity, Changed::List(group), position);
        self.destroy_subtree(child);
        self.parts.release(child);
    }

    /// In a confluent transition, handlers that run after a `remove` see the list as it is then.
    fn renumber_messages(&mut self, entity: PartId, removed: PartId, position: usize) {
        let Some((instance, group)) = self.parts.instance(entity).zip(self.parts.group_of(removed))
        else {
            return;
        };
        let layout = instance.layout();
        let Some(ticket) = Some(instance.bag.get()).filter(|ticket| *ticket != 0) else { return };
        self.bags.change(ticket, |message| {
            let observed = (message.selector as usize).checked_sub(layout.ports.len());
            let is_from_list = observed
                .and_then(|at| layout.observed.get(at))
                .is_some_and(|(child, _)| *child == group.name);
            message.copy -= u32::from(is_from_list && message.copy as usize > position);
        });
    }

    /// Destroys `top` and all below it, with their couplings and events, but keeps its number taken.
    fn destroy_subtree(&mut self, top: PartId) {
        let parts: smallvec::SmallVec<[PartId; 4]> = self.parts.subtree(top).collect();
        self.streams.note_removal(&self.parts, &parts);
        for part in &parts {
            self.parts
                .ends(*part)
                .into_iter()
                .for_each(|end| self.router.isolate(&self.parts, end));
        }
        for part in parts {
            if let Some(instance) = self.parts.instance(part) {
                self.destroy_instance(instance);
            }
            if part != top {
                self.parts.release(part);
            }
        }
    }

    fn destroy_instance(&mut self, instance: InstanceRef) {
        let layout = instance.layout();
        for slot in layout.arguments.iter().chain(layout.vars.iter().flatten()) {
            // SAFETY: the instance leaves the tree below, and its slots are not read again.
            unsafe { instance.release(*slot, &mut self.context.heap) };
        }
        for (_, statistic) in instance.statistics() {
            if let Statistic::Tally(tally) = statistic.get() {
                tally.sketch.into_iter().for_each(|id| self.context.sketches.remove(id));
            }
        }
        self.nets.remove(PartId::of(instance));
        self.processes.remove(instance, &mut self.context);
        self.parts.set_instance(PartId::of(instance), None);
        if self.schedule.remove(instance) {
            self.free_removed();
        }
    }

    pub fn free_removed(&mut self) {
        for instance in self.schedule.take_removed(self.context.now) {
            // SAFETY: it has left the tree, the schedule and every route, and its transition in this
            // step came before its entity's.
            unsafe { self.instances.free(instance) };
        }
    }

    pub fn replace(&mut self, entity: PartId, child: PartId, tree: &Arc<Pruned>) -> Outcome<()> {
        let old_ports: Vec<_> =
            self.parts.model(child).ports.iter().map(|port| port.header.name).collect();
        let outer = self.router.outer_links(&self.parts, child);
        let ((group, rank), generation) =
            (self.parts.group_and_rank(child), self.parts.generation(child));
        let serial = self.parts.next_serial(entity, group)?;
        self.parts.note_replace();
        self.destroy_subtree(child);
        let parts = self.instantiate(
            tree,
            child,
            Placement { parent: Some(entity), group, rank, generation },
            Identity::Serial(serial),
        )?;

        let moved = |kernel: &Self, end: End| match end.node == child {
            true => kernel.parts.end(child, old_ports[end.port.0 as usize], end.index.into()),
            false => Ok(end),
        };
        for link in outer {
            let link = Link { from: moved(self, link.from)?, to: moved(self, link.to)? };
            self.parts.check_link(entity, link)?;
            self.router.set_link(&self.parts, link, true);
        }
        let new_ports: Vec<_> =
            old_ports.iter().map(|name| self.parts.port_named(child, *name).ok()).collect();
        self.wildcards().map_pairs(entity, |end| {
            Some(End {
                port: if end.node == child { new_ports[end.port.0 as usize]? } else { end.port },
                ..end
            })
        });
        self.trace.part(&self.parts, TraceKind::Replace, child);
        self.with_stack_for_behaviour(|kernel| kernel.start(parts.into_iter()))
    }
}
