//! Generalised stochastic Petri nets as state machines, which the kernel runs like any atomic.

mod clocks;
mod evaluated;
mod run;

pub use evaluated::{EvaluatedNet, EvaluatedTransition, Firing, Tokens};
pub use run::{NetRun, NetStatistics};
