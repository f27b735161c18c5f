//! Petri nets through the command line: simulation, bounds, warnings and PNML.

mod bounds;
mod editors;
mod markov;
mod pnml;
mod random;
mod semantics;

use std::process::Output;

use serde_json::Value;

const CLOSED_NET: &str = include_str!("../samples/closed_net.ses");

/// Runs `sesc COMMAND FILE FLAGS...` on a file that holds `text`.
fn sesc(command: &str, text: &str, flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model"), text).unwrap();
    let mut sesc = std::process::Command::new(crate::binary());
    sesc.current_dir(&folder).args([command, "model"]).args(flags).output().unwrap()
}

fn stdout(command: &str, text: &str, flags: &[&str]) -> String {
    let output = sesc(command, text, flags);
    assert!(output.status.success(), "{}\n{text}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(command: &str, text: &str, flags: &[&str]) -> Value {
    serde_json::from_str(&stdout(command, text, &[flags, &["--json"]].concat())).unwrap()
}

/// The messages of a command that must fail.
fn failure(command: &str, text: &str, flags: &[&str]) -> String {
    let output = sesc(command, text, flags);
    assert_eq!(output.status.code(), Some(1), "{text}");
    String::from_utf8(output.stderr).unwrap()
}

/// The code and the message of each diagnostic.
fn diagnostics(text: &str) -> Vec<String> {
    let lines =
        String::from_utf8(sesc("check", text, &["--message-format", "json"]).stdout).unwrap();
    let found = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    found
        .map(|it| format!("{} {}", it["code"].as_str().unwrap(), it["message"].as_str().unwrap()))
        .collect()
}

fn mean(run: &Value, measure: &str) -> f64 {
    run["measures"][measure]["mean"].as_f64().unwrap()
}

/// The bounds of a place or a transition.
fn range(bounds: &Value, name: &str) -> [f64; 2] {
    let found = bounds["places"].get(name).unwrap_or(&bounds["transitions"][name]);
    [found["lower"].as_f64().unwrap(), found["upper"].as_f64().unwrap_or(f64::INFINITY)]
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not {expected}");
}
