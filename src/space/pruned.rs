//! One design as a tree of parts with their couplings.

use std::sync::Arc;

use super::plan::{ModelPlan, Site, SlotId, SlotKind};
use crate::interpret::{apply, widen};
use crate::ir::{
    Arithmetic, AspectId, Builtin, ModelType, Name, Outcome, PortId, StatId, Type, Value, push_step,
};

/// Marks the handle of an alternative `none`; the rest is its position in [`Pruned::shared`].
pub(super) const NONE_HANDLE: u64 = 1 << 63;

/// A part. Ids count from the root, 0, in depth-first declaration order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

/// One port, or one element of a port array, of an entity or of one of its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct End {
    pub node: NodeId,
    pub port: PortId,
    /// 0 where the port is no array.
    pub index: u32,
}

/// A coupling between two single ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Link {
    pub from: End,
    pub to: End,
}

/// A wildcard coupling: one with a side whose ends change during the run. Its reverse for two-way
/// ports is left to the simulator.
#[derive(Clone, Debug, PartialEq)]
pub struct Wildcard {
    pub from: Side,
    pub to: Side,
    /// Whether both sides were written with `[*]`, and so pair by index.
    pub paired: bool,
}

/// One side of a [`Wildcard`].
#[derive(Clone, Debug, PartialEq)]
pub enum Side {
    Fixed(Vec<End>),
    /// A port of each member of a dynamic list; an `index` of `None` is every element.
    Members {
        list: Name,
        port: Name,
        index: Option<u32>,
    },
    /// Every element of a port array that its owner (the entity or a child) may resize.
    Resized {
        node: NodeId,
        port: PortId,
    },
}

/// The children that one member of an entity declares.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: Name,
    pub kind: GroupKind,
    /// Empty for `none` and for a dynamic list.
    pub members: Vec<NodeId>,
}

#[derive(Clone, Debug)]
pub enum GroupKind {
    Single,
    Copies,
    Spec { alternative: Name },
    Dynamic(ModelType),
}

/// The children and the couplings of an entity.
#[derive(Clone, Debug, Default)]
pub struct Composition {
    /// In declaration order.
    pub groups: Vec<Group>,
    /// Each once, the reverses of two-way couplings included.
    pub links: Vec<Link>,
    pub wildcards: Vec<Wildcard>,
    /// Positions in `groups`, each with a copy or with `None` for all its members, highest
    /// priority first; `None` without a `select`.
    pub select: Option<Vec<(u32, Option<u32>)>>,
}

/// A part of a pruned design.
#[derive(Clone, Debug)]
pub(super) struct PrunedPart {
    pub shared: u32,
    pub copy: u32,
    /// Its position among the entities, or one beyond them all.
    pub entity: u32,
}

/// What a part has besides if it is an entity.
#[derive(Clone, Debug)]
pub(super) struct PrunedEntity {
    pub aspect: Option<AspectId>,
    /// The first node that is not below it.
    pub end: NodeId,
    pub composition: Composition,
}

/// What the copies of one declaration have in common.
#[derive(Clone, Debug)]
pub(super) struct SharedByCopies {
    pub model: ModelType,
    pub parent: Option<NodeId>,
    pub name: Name,
    pub plan: Arc<ModelPlan>,
    pub site: Arc<Site>,
    /// Where the values of the first copy start.
    pub values: usize,
}

/// The model that one design gives.
#[derive(Clone, Debug, Default)]
pub struct Pruned {
    pub(super) nodes: Vec<PrunedPart>,
    pub(super) entities: Vec<PrunedEntity>,
    pub(super) shared: Vec<SharedByCopies>,
    /// The alternatives `none`, as positions in `shared`, sorted by their entities.
    pub(super) nones: Vec<(NodeId, u32)>,
    /// The unit value stands for a member that is not present.
    pub(super) values: Vec<Value>,
}

/// The values of one part, or of an alternative `none`.
#[derive(Clone, Copy)]
pub(super) struct PartValues<'a> {
    shared: &'a SharedByCopies,
    values: &'a [Value],
}

impl PartValues<'_> {
    fn variable(self, name: Name, slots: impl Iterator<Item = SlotId>) -> Option<Value> {
        let attached = self.shared.site.attached(name).map(|at| self.shared.plan.slots.len() + at);
        let cells = attached.into_iter().chain(slots.map(|slot| slot as usize));
        cells.map(|cell| &self.values[cell]).find(|value| **value != Value::Unit).cloned()
    }

    pub fn member(self, name: Name) -> Option<Value> {
        self.variable(name, self.shared.plan.values.named(name))
    }

    pub fn attribute(self, name: Name) -> Option<Value> {
        self.variable(name, self.shared.plan.attrs(name))
    }

    fn attributes(self) -> Vec<(Name, Value)> {
        let attached = self.shared.site.attrs.iter().map(|attr| attr.header.name);
        let own =
            self.shared.plan.slots.iter().filter(|slot| matches!(slot.kind, SlotKind::Attr(_)));
        let names: indexmap::IndexSet<_> = attached.chain(own.map(|slot| slot.name)).collect();
        names.into_iter().filter_map(|name| Some((name, self.attribute(name)?))).collect()
    }
}

impl Pruned {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    fn node(&self, node: NodeId) -> &PrunedPart {
        &self.nodes[node.0 as usize]
    }

    pub(super) fn shared(&self, node: NodeId) -> &SharedByCopies {
        &self.shared[self.node(node).shared as usize]
    }

    fn entity(&self, node: NodeId) -> Option<&PrunedEntity> {
        self.entities.get(self.node(node).entity as usize)
    }

    pub(super) fn row_at(&self, shared: u32, copy: u32) -> PartValues<'_> {
        let shared = &self.shared[shared as usize];
        let stride = shared.plan.slots.len() + shared.site.attrs.len();
        PartValues {
            shared,
            values: &self.values[shared.values + copy as usize * stride..][..stride],
        }
    }

    fn row(&self, node: NodeId) -> PartValues<'_> {
        self.row_at(self.node(node).shared, self.node(node).copy)
    }

    /// Its type arguments hold no parameters.
    pub fn model(&self, node: NodeId) -> &ModelType {
        &self.shared(node).model
    }

    pub fn aspect(&self, node: NodeId) -> Option<AspectId> {
        self.entity(node)?.aspect
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.shared(node).parent
    }

    /// The name in its parent, and its number if it is a copy; for the root, its model's name.
    pub fn label(&self, node: NodeId) -> (Name, Option<u32>) {
        let shared = self.shared(node);
        (shared.name, shared.site.copied.then_some(self.node(node).copy))
    }

    /// Where its entity declares it.
    pub fn declared_at(&self, node: NodeId) -> crate::source::Span {
        self.shared(node).site.span
    }

    /// All of them, defaults included.
    pub fn arguments(&self, node: NodeId) -> &[Value] {
        let row = self.row(node);
        &row.values[..row.shared.plan.arguments]
    }

    /// Whether the declaration of a child gives the argument at `position`, not its default.
    pub fn is_given(&self, node: NodeId, position: usize) -> bool {
        let used = self.shared(node).site.model.as_ref();
        used.is_some_and(|used| matches!(used.arguments.get(position), Some(Some(_))))
    }

    /// `None` unless it is an entity.
    pub fn composition(&self, node: NodeId) -> Option<&Composition> {
        Some(&self.entity(node)?.composition)
    }

    /// The length of a port array that is present; 1 for a port that is no array.
    pub fn array_length(&self, node: NodeId, port: PortId) -> u32 {
        let row = self.row(node);
        let slot = row.shared.plan.lengths[port.0 as usize];
        slot.map_or(1, |slot| row.values[slot as usize].as_int().unwrap_or(0) as u32)
    }

    /// The length of an array of statistics that is present; `None` for one that is no array.
    pub fn stat_length(&self, node: NodeId, stat: StatId) -> Option<u32> {
        let row = self.row(node);
        let slot = row.shared.plan.stat_lengths[stat.0 as usize]?;
        Some(row.values[slot as usize].as_int().unwrap_or(0) as u32)
    }

    /// An attached variable, `param`, `let` or argument, as [`crate::ir::Query::Member`] finds it.
    /// A handle in it holds a [`NodeId`].
    pub fn member(&self, node: NodeId, name: Name) -> Option<Value> {
        self.row(node).member(name)
    }

    /// The sum of the attached variables with this name at `node` and below it.
    pub fn total(&self, node: NodeId, name: Name) -> Outcome<Value> {
        let end = self.entity(node).map_or(NodeId(node.0 + 1), |entity| entity.end);
        let nones = self.nones_within(node, end).map(|shared| self.row_at(shared, 0));
        let rows = (node.0..end.0).map(|node| self.row(NodeId(node))).chain(nones);
        let values = rows.filter_map(|row| row.attribute(name));
        values.filter(|value| value.as_real().is_some()).try_fold(Value::Int(0), add_attributes)
    }

    fn nones_within(&self, start: NodeId, end: NodeId) -> impl Iterator<Item = u32> {
        let from = |node| self.nones.partition_point(|(entity, _)| *entity < node);
        self.nones[from(start)..from(end)].iter().map(|(_, shared)| *shared)
    }

    /// The position in `shared` of `none`, where that is what the `spec` of `node` has chosen.
    pub(super) fn none(&self, node: NodeId, spec: Name) -> Option<u32> {
        let mut nones = self.nones_within(node, NodeId(node.0 + 1));
        nones.find(|&shared| self.shared[shared as usize].name == spec)
    }

    /// The path from the root, which it leaves out: `login.sorter`, `splicer[2]`.
    pub fn path(&self, node: NodeId) -> String {
        let ancestry: Vec<_> =
            std::iter::successors(Some(node), |&node| self.parent(node)).collect();
        let mut path = String::new();
        for &node in ancestry.iter().rev().skip(1) {
            let (name, copy) = self.label(node);
            push_step(&mut path, name, copy);
            path.push('.');
        }
        path.pop();
        path
    }

    /// Its attached variables: those that its parent attaches, then its own.
    pub fn attributes(&self, node: NodeId) -> Vec<(Name, Value)> {
        self.row(node).attributes()
    }

    /// The type that the attached variable `name` of `node` is declared with.
    pub fn attribute_type(&self, node: NodeId, name: Name) -> Option<&Type> {
        let PartValues { shared, values } = self.row(node);
        let attached = shared.site.attached(name).map(|at| &shared.site.attrs[at].value.ty);
        attached.or_else(|| {
            let slot =
                shared.plan.attrs(name).find(|&slot| values[slot as usize] != Value::Unit)?;
            match &shared.plan.slot(slot).kind {
                SlotKind::Attr(value) => Some(&value.ty),
                _ => None,
            }
        })
    }

    /// The attached variables of `none`, where that is what the `spec` of `node` has chosen.
    pub fn attributes_of_none(&self, node: NodeId, spec: Name) -> Vec<(Name, Value)> {
        self.none(node, spec).map_or_else(Vec::new, |shared| self.row_at(shared, 0).attributes())
    }
}

/// Adds two attached variables; the sum is an `int` only if both are.
pub(super) fn add_attributes(a: Value, b: Value) -> Outcome<Value> {
    let both = match (a, b) {
        (a @ Value::Int(_), b @ Value::Int(_)) => [a, b],
        (a, b) => [widen(a, &Type::Real), widen(b, &Type::Real)],
    };
    apply(Builtin::Arithmetic(Arithmetic::Add), &both)
}
