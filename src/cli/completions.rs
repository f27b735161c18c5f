//! `sesc completions`.

use super::{Done, Exit};

/// completions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  completions")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc completions` is not available"))
}
