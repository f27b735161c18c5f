//! A model's members, arranged for lazy evaluation.
//!
//! Everything that has a value gets a *slot*, so that a part is just a row of cells. Everything
//! that pruning has to do is an *item*.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::DecisionKind;
use crate::ir::{
    ChildPath, Condition, Coupling, Definition, Domain, Each, Expr, Header, Local, ModelType,
    ModelUse, Name, PortId, Type,
};
use crate::source::Span;

pub(super) type SlotId = u32;

/// How much of a design is worked out. Each scope includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    Decisions,
    Conditions,
    Everything,
}

#[derive(Debug, Default)]
pub(super) struct Plan {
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
}

/// A name has several slots where several aspects or branches declare it.
#[derive(Debug, Default)]
pub(super) struct Slots(pub FxHashMap<Name, SmallVec<[SlotId; 2]>>);

impl Slots {
    /// The latest comes first, so that an attached variable hides an argument.
    pub fn named(&self, name: Name) -> impl Iterator<Item = SlotId> {
        self.0.get(&name).into_iter().flatten().rev().copied()
    }
}

#[derive(Debug)]
pub(super) struct Slot {
    pub name: Name,
    pub span: Span,
    pub home: Home,
    pub kind: SlotKind,
}

/// Where a declaration stands.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Home {
    /// The slot of the innermost aspect decision or `if`, and the branch that it must take.
    pub gate: Option<(SlotId, usize)>,
    /// The aspect, where the entity has a choice of them.
    pub alternative: Option<Name>,
}

#[derive(Debug)]
pub(super) enum SlotKind {
    /// With its default.
    Argument(Option<Expr>),
    Attr(Expr),
    /// A `let`, or the condition of an `if`.
    Let(Expr),
    /// A fixed number of copies, or the length of a port array.
    Length(Expr),
    Decision(Box<Question>),
    Group(Children),
}

#[derive(Debug)]
pub(super) struct Question {
    pub kind: DecisionKind,
    pub ty: Type,
    pub offer: Offer,
    pub default: Option<Expr>,
}

impl Question {
    /// An entity's only aspect is chosen like any other, but is no decision.
    pub fn is_decision(&self) -> bool {
        !matches!((self.kind, &self.offer), (DecisionKind::Aspect, Offer::Alternatives(all)) if all.len() == 1)
    }
}

#[derive(Debug)]
pub(super) enum Offer {
    /// Each with its guard. The slot's value is the position of the chosen one.
    Alternatives(Vec<(Header, Option<Expr>)>),
    Values(Domain),
}

#[derive(Debug)]
pub(super) enum Children {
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
pub(super) struct Site {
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
pub(super) struct Item {
    /// The smallest scope in which it matters.
    pub scope: Scope,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub(super) enum ItemKind {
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

impl Plan {
    pub fn slot(&self, slot: SlotId) -> &Slot {
        &self.slots[slot as usize]
    }

    pub fn children(&self, slot: SlotId) -> &Children {
        match &self.slot(slot).kind {
            SlotKind::Group(children) => children,
            _ => unreachable!("only the slots of children are listed as groups"),
        }
    }

    pub fn question(&self, slot: SlotId) -> Option<&Question> {
        match &self.slot(slot).kind {
            SlotKind::Decision(question) => Some(question),
            _ => None,
        }
    }

    /// The slots of the attached variables with this name.
    pub fn attrs(&self, name: Name) -> impl Iterator<Item = SlotId> {
        self.values.named(name).filter(|&slot| matches!(self.slot(slot).kind, SlotKind::Attr(_)))
    }
}
