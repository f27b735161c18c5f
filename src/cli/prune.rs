//! `sesc prune`.

use std::path::PathBuf;

use super::input::{Input, Shared};
use super::{Done, Exit};

/// Write one design as a model of its own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc prune lab.ses --set operators=2 --to json")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    shared: Shared,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc prune` is not available"))
}
