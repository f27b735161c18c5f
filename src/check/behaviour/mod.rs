//! What a model does during a run: its blocks, its messages, its statistics and their effects.

pub mod blocks;
mod dynamic;
pub mod effects;
mod messages;
pub mod overridden_holds;
pub mod process_rules;
mod processes;
mod resources;
mod stat_arrays;
pub mod statistics;
mod status;
mod waits;
mod wiring;
