//! Instantiation: making parts from a pruned tree, and starting them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Kernel;
use crate::ir::{Expr, ExprKind, Outcome, StatKind};
use crate::runtime::{InstanceRef, Level, Sketch, Statistic, Tally};
use crate::sim::TraceKind;
use crate::sim::dynamic::TreeCache;
use crate::sim::model::{Identity, Members, PartId, Placement, ROOT};
use crate::sim::routing::Router;
use crate::space::{End, Link, NodeId, Pruned};

impl Kernel {
    /// Makes the design's parts afresh.
    pub fn build(&mut self) -> Outcome<()> {
        let design = Arc::clone(self.parts.design());
        let models: FxHashSet<_> = design
            .nodes()
            .filter(|node| design.composition(*node).is_some())
            .map(|node| design.model(node).id)
            .collect();
        let is_dynamic =
            models.into_iter().any(|id| self.parts.program()[id].any_behaviour(changes_structure));
        self.router = Router::new(is_dynamic);
        self.parts.clear();
        self.instances.clear();
        self.nets.clear();
        self.trees = TreeCache::default();
        let (root, placement) =
            (self.parts.allocate(), Placement { parent: None, group: 0, rank: 0, generation: 0 });
        let span = self.parts.program()[design.model(ROOT).id].header.span;
        self.instantiate(&design, root, placement, Identity::Only)
            .map_err(|fault| fault.at(span))?;
        self.instances.end_design();
        Ok(())
    }

    /// Makes the parts and couplings of `tree` with `top` as its root, and gives them depth first.
    pub fn instantiate(
        &mut self,
        tree: &Arc<Pruned>,
        top: PartId,
        placement: Placement,
        identity: Identity,
    ) -> Outcome<Vec<PartId>> {
        self.check_tree_quota(tree)?;
        let ids: Vec<_> = std::iter::once(top)
            .chain(tree.nodes().skip(1).map(|_| self.parts.allocate()))
            .collect();
        self.create(top, placement, identity, tree, ROOT)?;
        for entity in tree.nodes() {
            let Some(composition) = tree.composition(entity) else { continue };
            let parent = ids[entity.0 as usize];
            for (group, declared) in (0..).zip(&composition.groups) {
                let parts = declared.members.iter().map(|node| ids[node.0 as usize]).collect();
                if let Some(list) = self.parts.list_mut(parent, group) {
                    *list = Members { parts, next_rank: declared.members.len() as u64 };
                }
                for (rank, node) in (0..).zip(&declared.members) {
                    let generation = if top == ROOT { 0 } else { self.parts.new_generation() };
                    let identity = tree.label(*node).1.map_or(Identity::Only, Identity::Copy);
                    let placement = Placement { parent: Some(parent), group, rank, generation };
                    self.create(ids[node.0 as usize], placement, identity, tree, *node)?;
                }
            }
            if self.router.couplings().is_some() {
                let placed = |end: End| End { node: ids[end.node.0 as usize], ..end };
                for link in &composition.links {
                    self.router.add_initial(Link { from: placed(link.from), to: placed(link.to) });
                }
                self.wildcards().adopt(parent, &composition.wildcards, &ids)?;
            }
        }
        Ok(ids)
    }

    /// Makes one part, without its children, and with an instance that has not started.
    pub fn create(
        &mut self,
        part: PartId,
        placement: Placement,
        identity: Identity,
        tree: &Arc<Pruned>,
        node: NodeId,
    ) -> Outcome<()> {
        self.parts.fill(part, placement, identity, (tree, node), self.context.limits.depth)?;
        match self.classes.of_node(tree, node) {
            Ok(class) => {
                let instance = class.map(|class| self.instances.allocate(class, part, tree, node));
                self.parts.set_instance(part, instance);
                Ok(())
            }
            Err(fault) => Err(self.blame(part, fault)),
        }
    }

    pub fn bind(&mut self, instance: InstanceRef) -> Outcome<()> {
        self.instances.bind(instance, &self.parts, &self.streams, &mut self.context.heap)
    }

    /// Starts `parts`, which are in depth-first order: the atomics, then the entities from the
    /// inside out, so that each finds its children ready.
    pub fn start(&mut self, parts: impl DoubleEndedIterator<Item = PartId> + Clone) -> Outcome<()> {
        let is_entity = |kernel: &Self, part| kernel.parts.composition(part).is_some();
        let entities: Vec<_> = parts.clone().rev().filter(|part| is_entity(self, *part)).collect();
        for part in parts {
            if !is_entity(self, part) {
                self.start_part(part)?;
            }
        }
        entities.into_iter().try_for_each(|entity| self.start_part(entity))
    }

    fn start_part(&mut self, part: PartId) -> Outcome<()> {
        let Some(instance) = self.parts.instance(part) else { return Ok(()) };
        self.bind(instance).map_err(|fault| self.blame(part, fault))?;
        let model = &self.parts.program()[instance.layout().model.id];
        for (element, statistic) in instance.statistics() {
            statistic.set(match statistic.kind() {
                StatKind::Tally => {
                    let limits =
                        self.classes.shared().distribution_read(model[element.stat].header.name);
                    let limits = limits.or(self.collector.keeps_all_distributions().then_some(&[]));
                    let sketch = limits.map(Sketch::counting_below);
                    Statistic::Tally(Tally::new(sketch.map(|it| self.context.sketches.insert(it))))
                }
                StatKind::Level => Statistic::Level(Level::new(0.0, self.context.now)),
                StatKind::Counter => Statistic::Counter(0),
            });
        }
        self.call_start(instance)?;
        self.schedule.update(instance, self.context.now);
        if self.trace.is_on() {
            self.trace.transition(&self.parts, TraceKind::Init, instance);
        }
        Ok(())
    }
}

fn changes_structure(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Action(action, _) if action.manages_structure())
}
