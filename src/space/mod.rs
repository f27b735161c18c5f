//! Decisions, counting, sampling and pruning.

mod choice;
mod decision;
mod family;
mod pruned;

pub use choice::*;
pub use decision::*;
pub use family::*;
pub use pruned::*;
