//! The integration tests, as one binary: each further one would cost a compilation and a link.
//!
//! `cargo test kernel::` runs those of one folder.

mod api;
mod cli;
mod diagnostics;
mod examples;
mod foreign;
mod format;
mod interchange;
mod kernel;
mod layers;
mod library;
mod lsp;
mod petri;
mod report;
mod search;
mod space;
mod tables;

use std::env;
use std::sync::LazyLock;

/// The `sesc` to test. `.ci/run` names an optimised one for the slow tests.
fn binary() -> &'static str {
    static NAMED: LazyLock<Option<String>> = LazyLock::new(|| env::var("SESC_UNDER_TEST").ok());
    NAMED.as_deref().unwrap_or(env!("CARGO_BIN_EXE_sesc"))
}
