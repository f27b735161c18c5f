//! `sesc convert`, and the flags that it shares with `sesc prune`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::input::{Input, Shared};
use super::{Done, Exit, output};
use crate::diagnostic::Diagnostic;
use crate::interchange::{Exported, Family, Format};

/// Translate a model into another format
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  sesc convert lab.ses -o lab.xml\n  sesc convert lab.xml --to ses"
)]
pub struct Args {
    #[command(flatten)]
    job: Job,
}

/// What to read, and where and how to write it.
#[derive(clap::Args)]
pub struct Job {
    #[command(flatten)]
    input: Input,
    /// The format to write [default: by the extension of -o, or else ses]
    #[arg(long, value_name = "FORMAT", value_parser = formats())]
    to: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write SES/MB XML without the extension, and list what that leaves out
    #[arg(long)]
    strict: bool,
    /// The same as --to json
    #[arg(long, conflicts_with = "to")]
    json: bool,
    #[command(flatten)]
    shared: Shared,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::ALL.map(|(name, _)| name));
    names.try_map(|name| Format::named(&name).ok_or("no such format"))
}

pub fn run(args: Args) -> Done {
    let format = args.job.format()?;
    let takes_settings = args.job.strict || matches!(format, Format::DevsXml | Format::Pnml);
    if !args.job.shared.set.is_empty() && !takes_settings {
        return Err(Exit::usage(
            "`convert` keeps the whole family; `sesc prune --set ...` writes one design",
        ));
    }
    args.job.run(|family, format, strict| family.convert(format, strict))
}

impl Job {
    fn format(&self) -> Done<Format> {
        let extension =
            self.output.as_deref().and_then(Path::extension).map(|it| it.to_string_lossy());
        let format = match (self.to.or(self.json.then_some(Format::Json)), extension) {
            (Some(format), _) => format,
            (None, Some(extension)) => Format::named(&extension).ok_or_else(|| {
                Exit::usage(format!("`.{extension}` names no format; say which one with `--to`"))
            })?,
            (None, None) if self.strict => Format::Xml,
            (None, None) => Format::Ses,
        };
        if self.strict && format != Format::Xml {
            return Err(Exit::usage("`--strict` goes only with `--to xml`"));
        }
        Ok(format)
    }

    pub fn run(&self, export: fn(&Family, Format, bool) -> Result<Exported, Diagnostic>) -> Done {
        let format = self.format()?;
        let project = self.input.load()?;
        let family = Family {
            program: &project.program,
            sources: &project.sources,
            file: project.root,
            limits: project.limits,
            selection: &self.shared.selection(),
        };
        let exported = project.or_report(export(&family, format, self.strict))?;
        output::diagnose(&exported.warnings, &project.sources);
        project.write(self.output.as_deref(), exported.text.as_bytes())
    }
}
