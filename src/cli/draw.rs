//! `sesc draw`.

use std::path::PathBuf;

use super::input::{Input, Shared};
use super::{Done, Exit};

/// Draw the tree of a family, or one design with its couplings
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc draw lab.ses -o lab.svg")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    shared: Shared,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc draw` is not available"))
}
