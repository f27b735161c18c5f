//! `sesc report`.

use std::path::PathBuf;

use super::{Done, Exit};

/// Write the report of a stored study
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc report lab.study -o lab.html")]
pub struct Args {
    /// A file written by `sesc optimize --study`
    study: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc report` is not available"))
}
