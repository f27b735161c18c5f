//! Replications, intervals, evaluators and the study store.

mod assessor;
mod evaluation;
mod evaluator;
mod interval;
mod measures;
mod monitor;
mod plan;
mod selection;
mod settings;

pub use assessor::{Assessor, Stopped};
pub use evaluation::{Evaluation, Status, Verdict};
pub use evaluator::{Blame, Evaluator, Failure, Observed, Samples, Stop};
pub use interval::Interval;
pub use monitor::{Monitor, Progress};
pub use plan::{Goal, Overrides, Plan, Requirement, Search, SearchSetting};
pub use selection::Selection;
pub use settings::{MAX_REPLICATIONS, Settings};

use crate::diagnostic::Diagnostic;
use crate::ir::Fault;

/// `context` continues the message: where in the model it happened, and when.
fn fault_diagnostic(fault: Fault, context: &str) -> Diagnostic {
    let error = Diagnostic::error("E0801", fault.span, fault.message + context);
    Diagnostic { help: fault.help, ..error }
}

/// The number of simulations that run at once unless the user says otherwise.
pub fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
