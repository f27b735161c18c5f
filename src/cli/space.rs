//! `sesc space`.

use super::{Done, Exit};

/// space
#[derive(clap::Args)]
#[command(after_help = "Example:\n  space")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc space` is not available"))
}
