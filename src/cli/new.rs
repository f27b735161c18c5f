//! `sesc new`.

use super::{Done, Exit};

/// new
#[derive(clap::Args)]
#[command(after_help = "Example:\n  new")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc new` is not available"))
}
