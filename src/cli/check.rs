//! `sesc check`.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::input::{Reading, Shared};
use super::{Done, Exit, output};
use crate::diagnostic::{self, Format};
use crate::experiment::Selection;
use crate::project::{self, Loaded};
use crate::report::number::counted;

/// Find the mistakes in files, for every design of their families
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc check --deny-warnings shop.ses parts.ses")]
pub struct Args {
    /// Models: .ses files, or any format that `sesc convert` reads
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// How to show each mistake
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t = MessageFormat::Human)]
    message_format: MessageFormat,
    /// The same as --message-format json
    #[arg(long, conflicts_with = "message_format")]
    json: bool,
    /// Fail if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MessageFormat {
    /// With the lines of source
    Human,
    /// One line
    Short,
    /// One object a line, on standard output
    Json,
}

pub fn run(args: Args) -> Done {
    let format = match args.message_format {
        _ if args.json => Format::Json,
        MessageFormat::Json => Format::Json,
        MessageFormat::Short => Format::Short,
        MessageFormat::Human => Format::human(),
    };
    let (mut errors, mut warnings, mut written) = (0, 0, Ok(()));
    // A file that several others use is reported once.
    let mut shown = FxHashSet::default();
    for file in &args.files {
        let Loaded { sources, diagnostics, .. } = examine(&args, args.reading.load_quietly(file));
        let mut text = String::new();
        for diagnostic in &diagnostics {
            if shown.insert(diagnostic::render(diagnostic, &sources, Format::Json)) {
                *if diagnostic.is_error() { &mut errors } else { &mut warnings } += 1;
                text += &diagnostic::render(diagnostic, &sources, format);
            }
        }
        match format {
            Format::Json => written = written.and_then(|()| output::print(text)),
            _ if text.is_empty() => {}
            _ => output::note(text.trim_end()),
        }
    }
    if matches!(format, Format::Human { .. }) {
        output::note(tally(args.files.len() as u64, errors, warnings));
    }
    if errors > 0 || (args.deny_warnings && warnings > 0) { Err(Exit::Failed) } else { written }
}

fn examine(args: &Args, mut loaded: Loaded) -> Loaded {
    let (selection, limits) = (args.shared.selection(), args.reading.limits());
    if let Some(program) = &loaded.program {
        loaded.diagnostics.extend(project::audit(program, limits));
        if selection != Selection::default() {
            loaded.diagnostics.extend(selection.family(program, limits).err());
        }
        diagnostic::sort(&mut loaded.diagnostics, &loaded.sources);
    }
    loaded
}

fn tally(files: u64, errors: u64, warnings: u64) -> String {
    let found = match (errors, warnings) {
        (0, 0) => "no mistakes found".into(),
        (0, _) => counted(warnings, "warning"),
        (_, 0) => counted(errors, "error"),
        _ => format!("{} and {}", counted(errors, "error"), counted(warnings, "warning")),
    };
    let advice =
        if errors + warnings > 0 { " `sesc explain CODE` says more about each." } else { "" };
    format!("Checked {}: {found}.{advice}", counted(files, "file"))
}
