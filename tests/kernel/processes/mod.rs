//! Processes and resources, worked out by hand.

mod control_flow;
mod faults;
mod handover;
mod names;
mod parts;
mod resources;
mod standstill;
mod streams;
mod traces;

use crate::kernel::support::{Model, complaint, text};

/// Runs the `test`s of a program on both engines.
#[track_caller]
pub fn passes(source: &str) {
    let model = Model::new(source);
    for engine in super::support::ENGINES {
        let output = model.command(&["test", "model.ses", "--engine", engine]);
        assert!(
            output.status.success(),
            "{engine}: {}{}",
            text(&output.stdout),
            text(&output.stderr)
        );
    }
}

/// The kinds of the warnings about a run, and all their words.
fn warnings(source: &str, arguments: &[&str]) -> (Vec<String>, String) {
    let model = Model::new(source);
    let found = model.results(arguments)["warnings"].as_array().unwrap().clone();
    let kinds = found.iter().map(|it| it["kind"].as_str().unwrap().to_owned()).collect();
    (kinds, complaint(&model.command(&[&["run", "model.ses"], arguments].concat())))
}
