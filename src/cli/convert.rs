//! `sesc convert`.

use std::path::PathBuf;

use super::input::Input;
use super::{Done, Exit};

/// Translate a model into another format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc convert lab.ses -o lab.xml")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc convert` is not available"))
}
