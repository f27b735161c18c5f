//! Replications, intervals, evaluators and the study store.
//!
//! A [`Plan`] says what to do, an [`Evaluator`] gives the raw measures of designs, and an
//! [`Assessor`] makes [`Evaluation`]s of them, by way of a [`Study`] if there is one.

mod assessor;
mod evaluators;
mod monitor;
mod plan;
mod results;
mod study;
mod testing;

pub use assessor::{Assessor, Stopped};
pub use evaluators::built_in::{Recorded, Recording, Retention, Trace};
pub use evaluators::{
    Backend, Cluster, Evaluator, Failure, FailureKind, Finished, Observed, OutsideCommand,
    Replication, ReplicationError, Replicator, STACK_BYTES, Samples, Stop, Threads, all_cores,
    serve,
};
pub use monitor::{Monitor, Progress};
pub use plan::measures::{depends_on_run, read_by};
pub use plan::rows::{Figure, Rows, append_list};
pub use plan::settings::{MAX_REPLICATIONS, Settings};
pub use plan::{Goal, Overrides, Plan, Requirement, Search, SearchSetting, Selection, one_line};
pub use results::{Evaluation, Interval, Status, Verdict, Warning};
pub use study::{Identity, Study};
pub use testing::Tester;

use crate::diagnostic::Diagnostic;
use crate::ir::Fault;

/// `context` continues the message: where in the model it happened, and when.
fn fault_diagnostic(fault: Fault, context: &str) -> Diagnostic {
    let process = fault.process.as_ref().map(|(call, _)| format!(", in the process `{call}`"));
    let message = fault.message + &process.unwrap_or_default() + context;
    let mut error = Diagnostic::error("E0801", fault.span, message);
    if let Some((_, spawned)) = fault.process {
        error = error.label(spawned, "it was spawned here");
    }
    Diagnostic { help: fault.help, ..error }
}
