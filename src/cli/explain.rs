//! `sesc explain`.

use super::{Done, Exit};

/// Explain an error or a warning
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc explain E0201")]
pub struct Args {
    /// The code that the message shows
    code: String,
}

pub fn run(_args: Args) -> Done {
    Err(Exit::usage("`sesc explain` is not available"))
}
