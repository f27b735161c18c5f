//! Speed against profit on the manufacturing cell: plain annealing, the paper's two phases, and
//! `auto` with the estimate as its starting belief.
//!
//! `cargo bench --bench two_phase -- [SEEDS]`; `SESC` names another binary to measure.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

const CELL: &str = include_str!("../../examples/cell.ses");

/// Each winner is simulated again, on random numbers that no search has seen.
const JUDGING: [&str; 3] = ["--seed=1000", "--until=100h", "--replications=5"];

/// A name and the lines that it adds to the experiment. The first is what the others are set against.
const METHODS: [(&str, &str); 7] = [
    ("plain annealing, scale 100", "search annealing(estimates = 0);"),
    ("two phases, scale 20", "search annealing(estimates = 300, anneal_scale = 20);"),
    ("two phases, scale 10", "search annealing(estimates = 300, anneal_scale = 10);"),
    ("two phases, scale 5", "search annealing(estimates = 300, anneal_scale = 5);"),
    ("two phases, scale 1", "search annealing(estimates = 300, anneal_scale = 1);"),
    ("`auto`, budget 25", "search auto(estimates = 300); budget 25;"),
    ("`auto`, budget 49", "search auto(estimates = 300); budget 49;"),
];

fn sesc(command: &str, file: &Path, flags: &[&str]) -> Value {
    let binary = std::env::var("SESC").unwrap_or_else(|_| env!("CARGO_BIN_EXE_sesc").to_owned());
    let mut sesc = Command::new(binary);
    let output = sesc.arg(command).arg(file).args(flags).args(["--json", "--jobs", "1"]).output();
    let output = output.expect("sesc starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).expect("sesc prints JSON")
}

fn judged_profit(file: &Path, design: &Value) -> f64 {
    let decisions = design.as_object().into_iter().flatten();
    let pins: Vec<_> = decisions.map(|(name, value)| format!("--set={name}={value}")).collect();
    let flags: Vec<_> = pins.iter().map(String::as_str).chain(JUDGING).collect();
    sesc("run", file, &flags)["measures"]["profit"]["mean"].as_f64().expect("a run has a profit")
}

/// The replications of one kind of phase.
fn simulations(found: &Value, kind: &str) -> f64 {
    let phases = found["phases"].as_array().into_iter().flatten();
    phases
        .filter(|phase| phase["kind"] == kind)
        .filter_map(|phase| phase["replications"].as_f64())
        .sum()
}

fn main() {
    let seeds: u32 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(20);
    let folder = tempfile::tempdir().expect("there is a place for temporary files");
    let file = folder.path().join("cell.ses");
    let (mut profits, mut plain) = (HashMap::new(), None);
    println!(
        "| Method | Simulations in the search | Speed-up | To confirm | Profit | Kept | Worst seed |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, settings) in METHODS {
        let text = CELL.replace("maximize profit;", &format!("maximize profit; {settings}"));
        std::fs::write(&file, text).expect("the model can be written");
        let (mut sums, mut worst) = ([0.0; 3], f64::INFINITY);
        for seed in 1..=seeds {
            let found = sesc("optimize", &file, &["--seed", &seed.to_string()]);
            let design = &found["best"]["design"];
            let profit =
                *profits.entry(design.to_string()).or_insert_with(|| judged_profit(&file, design));
            let figures =
                [simulations(&found, "search"), simulations(&found, "confirmation"), profit];
            sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
            worst = worst.min(profit);
        }
        let [search, confirmation, profit] = sums.map(|sum| sum / f64::from(seeds));
        let (plain_search, plain_profit) = *plain.get_or_insert((search, profit));
        let (speed_up, kept) = (plain_search / search, 100.0 * profit / plain_profit);
        println!(
            "| {name} | {search:.0} | {speed_up:.1} | {confirmation:.0} | {profit:.0} | {kept:.1}% | {worst:.0} |"
        );
    }
}
