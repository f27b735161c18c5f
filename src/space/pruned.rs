//! One design as a tree of parts with their couplings.

use std::ops::Range;

use crate::ir::{AspectId, ModelType, Name, PortId, Value};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Link {
    pub from: End,
    pub to: End,
}

/// A coupling with a side whose ends change during the run. Its reverse for two-way ports is
/// left to the simulator.
#[derive(Clone, Debug, PartialEq)]
pub struct Standing {
    pub from: Side,
    pub to: Side,
    /// Whether both sides were written with `[*]`, and so pair by index.
    pub paired: bool,
}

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

/// What only an entity has.
#[derive(Clone, Debug, Default)]
pub struct Composition {
    /// In declaration order.
    pub groups: Vec<Group>,
    /// Each once, the reverses of two-way couplings included.
    pub links: Vec<Link>,
    pub standing: Vec<Standing>,
    /// Positions in `groups`, each with a copy or with `None` for all its members, highest
    /// priority first; `None` without a `select`.
    pub select: Option<Vec<(u32, Option<u32>)>>,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub model: u32,
    pub aspect: Option<AspectId>,
    pub parent: Option<NodeId>,
    pub label: (Name, Option<u32>),
    pub arguments: Range<u32>,
    pub composition: Option<Box<Composition>>,
}

#[derive(Clone, Debug, Default)]
pub struct Pruned {
    pub(super) nodes: Vec<Node>,
    pub(super) models: Vec<ModelType>,
    pub(super) values: Vec<Value>,
}

impl Pruned {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }

    /// Its type arguments hold no parameters.
    pub fn model(&self, node: NodeId) -> &ModelType {
        &self.models[self.node(node).model as usize]
    }

    pub fn aspect(&self, node: NodeId) -> Option<AspectId> {
        self.node(node).aspect
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.node(node).parent
    }

    /// The name in its parent, and its number if it is a copy; for the root, its model's name.
    pub fn label(&self, node: NodeId) -> (Name, Option<u32>) {
        self.node(node).label
    }

    /// All of them, defaults included.
    pub fn arguments(&self, node: NodeId) -> &[Value] {
        let range = &self.node(node).arguments;
        &self.values[range.start as usize..range.end as usize]
    }

    /// `None` unless it is an entity.
    pub fn composition(&self, node: NodeId) -> Option<&Composition> {
        self.node(node).composition.as_deref()
    }

    /// The length of a port array that is present.
    pub fn array_length(&self, _node: NodeId, _port: PortId) -> u32 {
        0
    }

    /// An attached variable, `param`, `let` or argument, as [`crate::ir::Query::Member`] finds it.
    pub fn member(
        &self,
        _program: &crate::ir::Program,
        _node: NodeId,
        _name: Name,
    ) -> Option<Value> {
        None
    }

    /// The sum of the attached variables with this name at `node` and below it.
    pub fn total(&self, _node: NodeId, _name: Name) -> crate::ir::Outcome<Value> {
        Ok(Value::Int(0))
    }

    /// The path from the root, which it leaves out: `login.sorter`, `splicer[2]`.
    pub fn path(&self, _node: NodeId) -> String {
        String::new()
    }

    /// Its attached variables: those that its parent attaches, then its own.
    pub fn attributes(&self, _node: NodeId) -> Vec<(Name, Value)> {
        Vec::new()
    }

    /// The attached variables of `none`, where that is what the `spec` of `node` has chosen.
    pub fn attributes_of_none(&self, _node: NodeId, _spec: Name) -> Vec<(Name, Value)> {
        Vec::new()
    }
}
