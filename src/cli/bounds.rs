//! `sesc bounds`.

use super::input::{Input, Shared};
use super::{Done, Exit};

/// Show the throughput and marking bounds of a design's Petri nets
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc bounds cell.ses --set pallets=3")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    shared: Shared,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc bounds` is not available"))
}
