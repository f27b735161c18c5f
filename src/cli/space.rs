//! `sesc space`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::input::{FamilyInput, Project};
use super::spreadsheet::{self, Sheet};
use super::summary::paragraphs;
use super::table::{Table, printable};
use super::{Done, output};
use crate::report::number::{counted, grouped};
use crate::space::{Counts, Design, Space};

/// Show the decisions of a family, and count its designs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc space shop.ses --set machines=2 --list")]
pub struct Args {
    #[command(flatten)]
    family: FamilyInput,
    /// Print the valid designs as CSV, or with --json one object a line
    #[arg(long)]
    list: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Done {
    let (project, space) = args.family.load()?;
    project.or_report(space.check_pruning())?;
    match (args.list, args.json) {
        (true, json) => list(&project, &space, json),
        (false, true) => output::stream(|out| json(&space, out)),
        (false, false) => output::print(text(&project, &space)),
    }
}

fn named(counts: Counts) -> [(&'static str, Option<BigUint>); 3] {
    [("structures", counts.structures), ("points", counts.points), ("valid", counts.valid)]
}

/// By hand, since a count may have more digits than any number of serde's.
fn json(space: &Space, out: &mut dyn Write) -> io::Result<()> {
    let decisions = serde_json::to_string_pretty(space.decisions())?.replace('\n', "\n  ");
    writeln!(out, "{{\n  \"decisions\": {decisions},")?;
    for (name, count) in named(space.counts()) {
        writeln!(out, "  \"{name}\": {},", count.map_or("null".into(), |count| count.to_string()))?;
    }
    writeln!(out, "  \"format_version\": {}\n}}", super::json::FORMAT_VERSION)
}

fn text(project: &Project, space: &Space) -> String {
    let mut decisions = Table::new(["decision", "kind", "values", "default", ""]);
    for decision in space.decisions() {
        decisions.row([
            decision.name.to_string(),
            decision.kind.to_string(),
            decision.domain.to_string(),
            decision.default.map(|choice| choice.to_string()).unwrap_or_default(),
            if decision.pinned { "fixed" } else { "" }.into(),
        ]);
    }
    let is_continuous = space.decisions().iter().any(|decision| decision.domain.len().is_none());
    let mut counts = Table::default();
    for (name, count) in named(space.counts()) {
        let unknown = match is_continuous && name != "structures" {
            true => "not countable: a decision is continuous",
            false => "unknown: an exact count is out of reach",
        };
        counts.row([name.into(), count.map_or(unknown.into(), grouped)]);
    }
    let root = printable(&project.program[space.root().id].header.name);
    let title = format!("{root}: {}\n", counted(space.decisions().len(), "decision"));
    paragraphs([title, decisions.to_string(), counts.to_string()])
}

fn list(project: &Project, space: &Space, json: bool) -> Done {
    // Whether the designs can be listed is known before the header is written.
    project.or_report(space.for_each_valid(&mut |_| ControlFlow::Break(())))?;
    let mut listed = Ok(());
    let mut each = |write: &mut dyn FnMut(Design) -> io::Result<()>| {
        let mut written = Ok(());
        listed = space.for_each_valid(&mut |design| {
            written = write(design);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written
    };
    output::stream(|out| {
        if json {
            return each(&mut |design| writeln!(out, "{}", serde_json::json!(design)));
        }
        let names: Vec<_> = space.decisions().iter().map(|decision| decision.name).collect();
        let mut sheet = Sheet::new(out);
        sheet.row(names.iter().map(|name| spreadsheet::text(name)))?;
        each(&mut |design| sheet.row(spreadsheet::choices(&design, &names)))?;
        sheet.finish().map(drop)
    })?;
    project.or_report(listed)
}
