//! Decisions, counting, sampling and pruning.

mod pruned;

pub use pruned::*;
