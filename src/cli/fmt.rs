//! `sesc fmt`.

use std::path::PathBuf;

use super::{Done, Exit};

/// Lay out source files in the standard style
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc fmt lab.ses")]
pub struct Args {
    /// The files to format
    files: Vec<PathBuf>,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc fmt` is not available"))
}
