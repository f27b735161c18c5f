//! What a plan consists of.
//!
//! Everything that has a value gets a *slot*, so that a part is just a row of cells. Everything
//! that pruning has to do is an *item*.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{
    self, ChildPath, Condition, Coupling, Definition, Each, Expr, Header, Local, ModelType,
    ModelUse, Name, PortId, Type,
};
use crate::source::Span;
use crate::space::decision::DecisionKind;

pub type SlotId = u32;

/// How much of a design is worked out. Each extent includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Decisions,
    Conditions,
    Everything,
}

#[derive(Debug, Default)]
pub struct ModelPlan {
    pub is_entity: bool,
    /// The arguments come first.
    pub slots: Vec<Slot>,
    pub arguments: usize,
    pub items: Vec<Item>,
    /// The slots of arguments, `param`s, `let`s and attached variables.
    pub values: Slots,
    /// The slots of children.
    pub groups: Slots,
    /// The same, in the order of declaration.
    pub group_order: Vec<SlotId>,
    pub aspect: Option<SlotId>,
    pub ports: FxHashMap<Name, SmallVec<[PortId; 1]>>,
    /// For each port that is an array, the slot of its length.
    pub lengths: Vec<Option<SlotId>>,
    /// The same for each statistic.
    pub stat_lengths: Vec<Option<SlotId>>,
}

/// Slots by name. A name has several slots where several aspects or branches declare it.
#[derive(Debug, Default)]
pub struct Slots(pub FxHashMap<Name, SmallVec<[SlotId; 2]>>);

impl Slots {
    /// The latest comes first, so that an attached variable hides an argument.
    pub fn named(&self, name: Name) -> impl Iterator<Item = SlotId> {
        self.0.get(&name).into_iter().flatten().rev().copied()
    }
}

#[derive(Debug)]
pub struct Slot {
    pub name: Name,
    pub span: Span,
    pub home: Placement,
    pub kind: SlotKind,
}

/// Where a declaration stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    /// The slot of the innermost aspect decision or `if`, and the branch that it must take.
    pub gate: Option<(SlotId, usize)>,
    /// The aspect, where the entity has a choice of them.
    pub alternative: Option<Name>,
}

#[derive(Debug)]
pub enum SlotKind {
    /// With its default.
    Argument(Option<Expr>),
    Attr(Expr),
    /// A `let`, or the condition of an `if`.
    Let(Expr),
    /// A fixed number of copies, or the length of an array of ports or of statistics.
    Length(Expr),
    Decision(Box<DecisionDecl>),
    Group(Children),
}

/// A decision as it is declared.
#[derive(Debug)]
pub struct DecisionDecl {
    pub kind: DecisionKind,
    pub ty: Type,
    pub domain: DomainDecl,
    pub default: Option<Expr>,
}

impl DecisionDecl {
    /// An entity's only aspect is chosen like any other, but is no decision.
    pub fn is_decision(&self) -> bool {
        !matches!((self.kind, &self.domain), (DecisionKind::Aspect, DomainDecl::Alternatives(all)) if all.len() == 1)
    }
}

/// A domain as it is declared, before its guards and ends are evaluated.
#[derive(Debug)]
pub enum DomainDecl {
    /// Alternatives with their guards. The slot's value is the position of the chosen one.
    Alternatives(Vec<(Header, Option<Expr>)>),
    Values(ir::Domain),
}

#[derive(Debug)]
pub enum Children {
    Single(Arc<Site>),
    Copies { count: SlotId, site: Arc<Site> },
    Spec { choice: SlotId, sites: Vec<Arc<Site>> },
    Dynamic(ModelType),
}

impl Children {
    /// `holders` says of each model whether the attached variable `name` can be in it or below it.
    pub fn may_hold(&self, name: Name, holders: &[bool]) -> bool {
        let below = |used: &ModelUse| holders[used.model.id.0 as usize];
        self.sites()
            .iter()
            .any(|site| site.attached(name).is_some() || site.model.as_ref().is_some_and(below))
    }

    pub fn sites(&self) -> &[Arc<Site>] {
        match self {
            Self::Single(site) | Self::Copies { site, .. } => std::slice::from_ref(site),
            Self::Spec { sites, .. } => sites,
            Self::Dynamic(_) => &[],
        }
    }
}

/// One use of a model as a child.
#[derive(Debug, Default)]
pub struct Site {
    pub name: Name,
    pub span: Span,
    /// The aspect of the parent that it stands in, where there is a choice of them.
    pub aspect: Option<Name>,
    pub alternative: Option<Name>,
    pub copied: bool,
    /// For each argument, whether all copies have the same value, which they then share.
    pub alike: Vec<bool>,
    /// `None` for `none` and for the root.
    pub model: Option<ModelUse>,
    /// Their cells follow those of the child's own slots.
    pub attrs: Vec<Definition>,
}

impl Site {
    pub fn attached(&self, name: Name) -> Option<usize> {
        self.attrs.iter().position(|attr| attr.header.name == name)
    }
}

#[derive(Debug)]
pub struct Item {
    /// The smallest extent in which it matters.
    pub extent: Extent,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    Value(SlotId),
    Decide(SlotId),
    Children(SlotId),
    /// The aspects, or an `if` outside a `for`.
    Gate(SlotId, Vec<Vec<Item>>),
    If(Expr, [Vec<Item>; 2]),
    For(Box<Each>, Vec<Item>),
    /// With the items that see the local.
    Bind(Local, Expr, Vec<Item>),
    Require(Condition),
    Couple(Box<Coupling>),
    Select(Vec<ChildPath>),
}

impl ModelPlan {
    pub fn slot(&self, slot: SlotId) -> &Slot {
        &self.slots[slot as usize]
    }

    pub fn children(&self, slot: SlotId) -> &Children {
        match &self.slot(slot).kind {
            SlotKind::Group(children) => children,
            _ => unreachable!("only the slots of children are listed as groups"),
        }
    }

    pub fn declaration(&self, slot: SlotId) -> Option<&DecisionDecl> {
        match &self.slot(slot).kind {
            SlotKind::Decision(declaration) => Some(declaration),
            _ => None,
        }
    }

    /// The slots of the attached variables with this name.
    pub fn attrs(&self, name: Name) -> impl Iterator<Item = SlotId> {
        self.values.named(name).filter(|&slot| matches!(self.slot(slot).kind, SlotKind::Attr(_)))
    }
}
