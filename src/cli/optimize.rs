//! `sesc optimize`.

use super::{Done, Exit};

/// optimize
#[derive(clap::Args)]
#[command(after_help = "Example:\n  optimize")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc optimize` is not available"))
}
