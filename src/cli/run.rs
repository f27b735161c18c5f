//! `sesc run`.

use super::{Done, Exit};

/// run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  run")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc run` is not available"))
}
