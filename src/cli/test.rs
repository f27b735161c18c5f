//! `sesc test`.

use std::path::PathBuf;

use serde_json::json;

use super::input::{Project, Reading};
use super::table::printable;
use super::{Done, Exit, output, simulation};
use crate::diagnostic::Diagnostic;
use crate::experiment::Tester;
use crate::ir::Test;
use crate::report::number::counted;
use crate::sim::{Engine, Simulator};

/// Run the `test` items of files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc test parts.ses --filter \"serves in order\"")]
pub struct Args {
    /// Models: .ses files, or any format that `sesc convert` reads
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Run only the tests whose names contain this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// What carries out the models' behaviour
    #[arg(long, value_parser = simulation::engine(), default_value = "native")]
    engine: Engine,
    /// The seed of all random numbers, in place of the tests' own
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print one JSON object for each test
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Done {
    let (mut passed, mut failed, mut all_loaded, mut written) = (0, 0, true, Ok(()));
    for file in &args.files {
        let Ok(project) = args.reading.load(file) else {
            all_loaded = false;
            continue;
        };
        let Project { program, limits, .. } = &project;
        let simulator = Simulator::new(program.clone(), args.engine, *limits);
        let tester = Tester { program, limits: *limits, simulator: &simulator, seed: args.seed };
        let is_wanted =
            |test: &&Test| test.header.name.contains(args.filter.as_deref().unwrap_or(""));
        for test in program.tests.iter().filter(is_wanted) {
            let failures = tester.run(test);
            *if failures.is_empty() { &mut passed } else { &mut failed } += 1;
            written =
                written.and_then(|()| output::print(line(&project, test, &failures, args.json)));
            output::diagnose(&failures, &project.sources);
        }
    }
    if let Some(filter) = args.filter.filter(|_| passed + failed == 0 && all_loaded) {
        return Err(Exit::usage(format!("no test has `{filter}` in its name")));
    }
    if !args.json {
        let all = counted(passed + failed, "test");
        let tally = format!("{all}: {passed} passed, {failed} failed\n");
        written = written.and_then(|()| output::print(tally));
    }
    if failed > 0 || !all_loaded { Err(Exit::Failed) } else { written }
}

fn line(project: &Project, test: &Test, failures: &[Diagnostic], json: bool) -> String {
    let (place, name) = (project.sources.locate(test.header.span), test.header.name);
    if json {
        let messages: Vec<_> = failures.iter().map(|failure| &failure.message).collect();
        let (file, line, passed) = (place.path.to_string_lossy(), place.line, failures.is_empty());
        let object = json!({
            "test": name,
            "file": file,
            "line": line,
            "passed": passed,
            "failures": messages,
        });
        return format!("{object}\n");
    }
    let verdict = if failures.is_empty() { "ok    " } else { "FAILED" };
    printable(&format!("{verdict} {}: {name}", place.path.display())) + "\n"
}
