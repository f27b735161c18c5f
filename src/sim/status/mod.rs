//! The inspection of a run: what the parts declare in their `status` blocks, and what follows from
//! it.
//!
//! The blocks run only when the kernel asks, so they cost nothing in a step.

mod backlog;
mod declarations;
mod dependencies;
mod inspection;
mod inspector;
mod processes;
mod standstill;
mod wait_graph;

pub use backlog::{is_backlog, sample_queues};
pub use declarations::Statuses;
pub use inspection::Inspection;
pub use inspector::Inspector;
