//! `sesc lsp`.

use super::{Done, Exit};

/// Serve an editor over standard input and output
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc lsp")]
pub struct Args {}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc lsp` is not available"))
}
