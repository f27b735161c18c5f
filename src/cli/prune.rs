//! `sesc prune`.

use super::Done;
use super::convert::Job;

/// Write one design as a model of its own
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sesc prune lab.ses --set operators=2 --set control=sort_first -o small.ses"
)]
pub struct Args {
    #[command(flatten)]
    job: Job,
}

pub fn run(args: Args) -> Done {
    args.job.run(|family, format, strict| family.prune(format, strict))
}
