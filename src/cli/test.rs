//! `sesc test`.

use super::{Done, Exit};

/// test
#[derive(clap::Args)]
#[command(after_help = "Example:\n  test")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc test` is not available"))
}
