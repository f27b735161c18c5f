//! Methods of search, and the driver that takes one from a plan to a winner.
//!
//! A method proposes designs and is told their scores. It never sees the budget, a clock or the
//! number of threads, so a search takes the same path everywhere, a larger budget extends it, and
//! replaying it against a study resumes it.

mod annealing;
mod auto;
mod axis;
mod conclusion;
mod driver;
mod estimate;
mod exhaustive;
mod explorer;
mod genetic;
mod history;
mod leaders;
mod method;
mod moves;
mod outcome;
mod random;
mod settings;
mod strategy;
mod swarm;

pub use conclusion::Conclusion;
pub use driver::{optimize, recall};
pub use outcome::{Leader, Optimization, PhaseKind};
pub use settings::MOST_DESIGNS;
pub use strategy::{METHODS, validate};
