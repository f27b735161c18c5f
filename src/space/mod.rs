//! The design space of a model: its decisions, and the counting, sampling and pruning of its
//! designs.
//!
//! `plan` arranges the members of each model for the lazy evaluator in `eval`, which serves two
//! visitors. `prune` walks one design. `count` goes through the whole family and makes an AND/OR
//! graph of it, which `enumerate`, `sample` and `lints` read. [`Space`] is the way in.

mod count;
mod decision;
mod design;
mod domain;
mod enumerate;
mod eval;
mod family;
mod lints;
mod members;
mod messages;
mod pins;
mod plan;
mod prune;
mod pruned;
mod roots;
mod sample;

pub use decision::Decision;
pub use design::{Choice, Design};
pub use domain::Domain;
pub use family::{Counts, Space};
pub use lints::lint;
pub use members::{all_members, behaviour, for_each_expr, for_each_member};
pub use messages::in_design;
pub use pins::Pin;
pub use prune::{Instantiator, evaluate_at, evaluate_on};
pub use pruned::Wildcard;
pub use pruned::{Composition, End, Group, GroupKind, Link, NodeId, Pruned, Side};
pub use roots::{default_root, named_root};
