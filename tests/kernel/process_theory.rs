//! The processes of `process_theory.ses` against exact answers.

use std::path::Path;

use serde_json::Value;

use crate::kernel::support::{mean, run_file, text};

struct Run(Value);

fn run(experiment: &str, arguments: &[&str]) -> Run {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/answers/cases/process_theory.ses");
    let output = run_file(&file, &[&["-e", experiment], arguments].concat());
    assert!(output.status.success(), "{}", text(&output.stderr));
    Run(serde_json::from_slice(&output.stdout).unwrap())
}

fn steady(experiment: &str, arguments: &[&str]) -> Run {
    run(experiment, &[&["--warmup", "100", "--replications", "10"], arguments].concat())
}

impl Run {
    /// The 95% interval is doubled, to 99.9%. It must also be narrow enough to mean something.
    #[track_caller]
    fn agrees(&self, measure: &str, theory: f64) -> &Self {
        let mean = mean(&self.0, measure);
        let half_width = self.0["measures"][measure]["ci95"][1].as_f64().unwrap() - mean;
        let report = format!("{measure} is {mean} ± {half_width}, and {theory} in theory");
        assert!((mean - theory).abs() <= 2.0 * half_width, "{report}");
        assert!(half_width < 0.15 * theory, "{report}");
        self
    }
}

/// The mean of `value` in a birth-and-death chain. `ratio(n)` is the rate into `n` from below,
/// divided by the rate back.
fn expectation(top: u32, ratio: impl Fn(f64) -> f64, value: impl Fn(f64) -> f64) -> f64 {
    let (mut weight, mut total, mut sum) = (1.0, 1.0, value(0.0));
    for state in (1..=top).map(f64::from) {
        weight *= ratio(state);
        total += weight;
        sum += weight * value(state);
    }
    sum / total
}

#[test]
fn those_who_give_up_follow_erlang_a() {
    let share = expectation(100, |n| 5.0 / n, |n| (n - 5.0).max(0.0)) / 5.0;
    assert!((share - 0.17547).abs() < 1e-5);
    steady("erlang_a", &[]).agrees("share", share);
}

#[test]
fn those_who_cannot_wait_follow_erlang_b() {
    steady("erlang_b", &[]).agrees("share", 0.4);
}

/// The figures are those of the model's Markov chain.
#[test]
fn a_full_ward_blocks_the_one_before_it() {
    steady("blocking", &[]).agrees("blocked", 0.9611);
}

#[test]
#[ignore = "slow without optimisation"]
fn the_wait_before_a_blocked_ward_is_that_of_the_chain() {
    steady("blocking", &["--until", "400000"]).agrees("days", 1.1019).agrees("blocked", 0.9611);
}

#[test]
fn the_shortest_of_four_lines_gives_the_figures_of_argesim_c22() {
    let Run(results) = run("shortest_line", &[]);
    for (measure, exact) in [("end", 118.0), ("area", 670.0), ("peak", 12.0)] {
        assert!((mean(&results, measure) - exact).abs() < 1e-9, "{measure} in {results}");
    }
}

const RATE: f64 = 0.5;
const SERVICE: [f64; 2] = [0.5, 0.8];
/// The share of time that the first class leaves, and that both leave.
const IDLE: [f64; 2] = [1.0 - RATE * SERVICE[0], 1.0 - RATE * (SERVICE[0] + SERVICE[1])];

/// The work that an arrival finds in service, of a class with exponential times.
fn residual(class: usize) -> f64 {
    RATE * SERVICE[class] * SERVICE[class]
}

#[test]
fn priorities_without_preemption_follow_cobham() {
    let residual = residual(0) + residual(1);
    steady("priorities", &[])
        .agrees("urgent", SERVICE[0] + residual / IDLE[0])
        .agrees("ordinary", SERVICE[1] + residual / (IDLE[0] * IDLE[1]));
}

/// Only the constant time can tell work that resumes from work that starts again.
#[test]
fn preempted_work_resumes() {
    for (work, share) in [("work=exponential(0.8)", 1.0), ("work=0.8", 0.5)] {
        let both = residual(0) + share * residual(1);
        steady("priorities", &["--set", "preempts=true", "--set", work])
            .agrees("urgent", SERVICE[0] + residual(0) / IDLE[0])
            .agrees("ordinary", SERVICE[1] / IDLE[0] + both / (IDLE[0] * IDLE[1]));
    }
}

#[test]
fn six_machines_share_two_fitters() {
    let ratio = |down: f64| (7.0 - down) / 3.0 / down.min(2.0);
    let (down, busy) = (expectation(6, ratio, |n| n), expectation(6, ratio, |n| n.min(2.0)));
    steady("repairman", &[])
        .agrees("down", down)
        .agrees("load", busy / 2.0)
        .agrees("waited", (down - busy) / busy);
}
