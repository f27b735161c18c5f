//! The application layer: all that a user can do. The front ends call nothing else.
//!
//! It prints nothing and handles no signals. What `lib.rs` exports from here must keep working, so
//! those types are opaque or `#[non_exhaustive]`, and what only our own front ends need of them is
//! `pub(crate)`.

mod design;
pub mod editor;
mod error;
mod experiment;
mod family;
mod files;
mod model;
mod options;
mod progress;
mod study;

pub use design::{Counts, Decision, Design, Value};
pub use error::Error;
pub use experiment::{
    Evaluation, Evaluator, Experiment, Optimization, Record, Request, Run, Warning, serve_tasks,
};
pub use family::{Picture, PictureFormat, View};
pub use files::{check_target, is_same_file, read_file, read_stream, write_file};
pub use model::{Export, LoadOptions, Model, TestResult, format_source, lint};
#[cfg(any(test, feature = "fuzzing"))]
pub use model::{Loaded, load};
pub use options::{Options, parse_time};
pub use progress::Progress;

pub use crate::diagnostic::{Format as MessageFormat, explain, explanations};
pub use crate::experiment::{Interval, MAX_REPLICATIONS, STACK_BYTES, Status};
pub use crate::interchange::{Aspects, Format};
pub use crate::ir::{Limits, WarningKind};
pub use crate::report::Plot;
pub use crate::report::number::{counted, grouped, number};
pub use crate::report::text::printable;
pub use crate::search::{METHODS, MOST_DESIGNS as MAX_BATCH};
pub use crate::sim::Engine;

/// Runs `work` with enough stack for deeply nested models, whatever thread the caller is on.
fn ensure_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
