//! Random programs of processes on both engines, against a scheduler that shares no code with them.
//! All times are whole numbers, so most instants have ties.

mod cases;
mod generator;
mod program;
mod resources;
mod scheduler;
mod source;

use rayon::prelude::*;
use serde_json::Value;

use crate::kernel::support::{ENGINES, Model, mean, text};
use scheduler::Scheduler;

/// The copies of the model in one program. Each has numbers of its own.
const COPIES: usize = 8;

fn list(results: &Value, name: &str) -> Vec<f64> {
    let item = |at| results["measures"].get(format!("{name}[{at}]"))?["mean"].as_f64();
    (0..).map_while(item).collect()
}

/// The entries around the first that differs.
fn difference(found: &[i64], expected: &[i64]) -> String {
    let same = found.iter().zip(expected).take_while(|(a, b)| a == b).count();
    let around =
        |log: &[i64]| format!("{:?}", &log[same.saturating_sub(2)..log.len().min(same + 3)]);
    format!("entry {same} of the log: {}, not {}", around(found), around(expected))
}

fn compare(results: &Value, copy: usize, expected: &Scheduler) -> Result<(), String> {
    let log: Vec<_> = list(results, &format!("log{copy}")).iter().map(|&it| it as i64).collect();
    if log != expected.log {
        return Err(difference(&log, &expected.log));
    }
    let found = list(results, &format!("statistics{copy}"));
    let expected = expected.resources.statistics();
    if found != expected {
        return Err(format!("the statistics are {found:?}, not {expected:?}"));
    }
    Ok(())
}

fn check(seed: u64) -> Result<(), String> {
    let program = generator::program(seed);
    let source = program.source(COPIES);
    let model = Model::new(&source);
    for engine in ENGINES {
        let failure = |why: &str| format!("seed {seed}, {engine}: {why}\n{source}");
        let output = model.run_on(engine, &[]);
        if !output.status.success() {
            return Err(failure(text(&output.stderr)));
        }
        let results: Value = serde_json::from_slice(&output.stdout).unwrap();
        if mean(&results, "is_whole") != 1.0 {
            return Err(failure("a unit is lost"));
        }
        for copy in 0..COPIES {
            compare(&results, copy, &Scheduler::run(&program, copy))
                .map_err(|why| failure(&format!("copy {copy}, {why}")))?;
        }
    }
    Ok(())
}

#[test]
fn the_engines_agree_with_the_reference_scheduler() {
    let programs = std::env::var("SESC_RANDOM_PROGRAMS").map_or(30, |count| count.parse().unwrap());
    if let Some(failure) = (0..programs).into_par_iter().find_map_first(|seed| check(seed).err()) {
        panic!("{failure}");
    }
}
