//! Decisions, counting, sampling and pruning.
//!
//! One lazy evaluator (`tree`, `tasks`) serves two visitors: `walk` goes through one design, and
//! `survey` through the whole family, of which it makes a `diagram` to count, list and draw from.

mod asking;
mod assembly;
mod audit;
mod catalog;
mod choice;
mod clusters;
mod couplings;
mod decision;
mod diagram;
mod family;
mod instantiator;
mod listing;
mod members;
mod naming;
mod pass;
mod pins;
mod plan;
mod planner;
mod pruned;
mod queries;
mod reading;
mod roots;
mod sampling;
mod stop;
mod structures;
mod sums;
mod survey;
mod tasks;
mod tree;
mod walk;

pub use audit::audit;
pub use choice::*;
pub use decision::*;
pub use family::*;
pub use instantiator::Instantiator;
pub use members::{all_members, behaviour, for_each_expr, for_each_member};
pub use pins::Pin;
pub use pruned::*;
pub use reading::*;
pub use roots::{default_root, named_root};
pub use walk::{Broken, Point};
