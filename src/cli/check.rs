//! `sesc check`.

use super::{Done, Exit};

/// check
#[derive(clap::Args)]
#[command(after_help = "Example:\n  check")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc check` is not available"))
}
