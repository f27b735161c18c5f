//! The command line. Each command has a file with its `Args` and its `run`.

mod bounds;
mod check;
mod completions;
mod convert;
mod draw;
mod exit;
mod explain;
mod fmt;
mod input;
mod json;
mod lsp;
mod new;
mod optimize;
mod output;
mod progress;
mod prune;
mod ranking;
mod report;
mod run;
mod simulation;
mod space;
mod spreadsheet;
mod statistics;
mod stored;
mod summary;
mod table;
mod test;
mod trace;
mod worker;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use exit::{Done, Exit};

use crate::experiment::STACK_BYTES;

/// Describe a family of plants in one file, simulate its members, and find the best.
#[derive(Parser)]
#[command(name = "sesc", version, max_term_width = 100)]
#[command(after_help = "Example:\n  sesc new shop\n  sesc optimize shop/shop.ses")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    New(new::Args),
    Check(check::Args),
    Space(space::Args),
    Prune(prune::Args),
    Run(run::Args),
    #[command(alias = "optimise")]
    Optimize(optimize::Args),
    Convert(convert::Args),
    Draw(draw::Args),
    Bounds(bounds::Args),
    Report(report::Args),
    Test(test::Args),
    Fmt(fmt::Args),
    Explain(explain::Args),
    Lsp(lsp::Args),
    Completions(completions::Args),
    /// Simulate for a cluster; `--cluster` starts this on the workers
    #[command(hide = true)]
    Worker,
}

impl Command {
    fn run(self) -> Done {
        match self {
            Self::New(args) => new::run(args),
            Self::Check(args) => check::run(args),
            Self::Space(args) => space::run(args),
            Self::Prune(args) => prune::run(args),
            Self::Run(args) => run::run(args),
            Self::Optimize(args) => optimize::run(args),
            Self::Convert(args) => convert::run(args),
            Self::Draw(args) => draw::run(args),
            Self::Bounds(args) => bounds::run(args),
            Self::Report(args) => report::run(args),
            Self::Test(args) => test::run(args),
            Self::Fmt(args) => fmt::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Lsp(args) => lsp::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Worker => worker::run(),
        }
    }
}

/// The whole of the `sesc` binary. It is no part of the library's interface.
pub fn command_line() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        // Left to itself, clap would not say that the help could not be written.
        Err(help) => return exit::status(output::stream(|_| help.print())),
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| command.run());
    exit::status(match thread {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(Exit::error("E0805", format!("cannot start a thread: {error}"))),
    })
}
