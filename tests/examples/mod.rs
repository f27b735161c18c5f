//! The examples, against the facts in their publications.

mod gearbox;
mod photo_lab;
mod published;

use crate::library::binary::{json, mean, succeed};

const EXAMPLES: [&str; 10] = [
    "examples/photo_lab.ses",
    "examples/whole_lab.ses",
    "examples/job_scheduling.ses",
    "examples/gearbox.ses",
    "examples/three_machines.ses",
    "examples/treatment_centre.ses",
    "examples/call_centre.ses",
    "examples/job_shop.ses",
    "examples/inventory.ses",
    "examples/movers.ses",
];

#[test]
fn the_examples_are_clean_and_pass_their_own_tests() {
    for command in [&["check", "--deny-warnings"][..], &["fmt", "--check"], &["test"]] {
        succeed(&[command, &EXAMPLES].concat());
    }
}

#[test]
fn the_families_have_the_published_sizes() {
    for (file, expected) in [
        ("examples/photo_lab.ses", [72, 576, 276]),
        ("examples/whole_lab.ses", [162, 34_992, 18_144]),
        ("examples/gearbox.ses", [2, 26_800, 26_800]),
    ] {
        let space = json(&["space", file]);
        assert_eq!(["structures", "points", "valid"].map(|key| space[key].clone()), expected);
    }
}

fn run(file: &str, flags: &[&str], settings: &[&str]) -> serde_json::Value {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    let arguments = ["run", file].into_iter().chain(flags.iter().copied()).chain(settings);
    json(&arguments.collect::<Vec<_>>())
}

#[test]
fn job_scheduling_has_a_plateau_whose_cheapest_corner_wins() {
    let shop = |period: f64, servers: u32| {
        let settings = [&format!("period={period:?}")[..], &format!("server.count={servers}")];
        let run = run("examples/job_scheduling.ses", &[], &settings);
        (mean(&run, "per_hour"), run["objectives"][0].as_f64().unwrap())
    };
    let (top, best) = shop(10.0, 7);
    assert!((top - 360.0).abs() < 1e-9);
    for (period, servers) in [(4.0, 7), (9.5, 7), (10.0, 8), (4.0, 13)] {
        let (per_hour, objective) = shop(period, servers);
        assert!(per_hour == top && objective < best, "{period} s, {servers} servers");
    }
    for (period, servers) in [(10.5, 7), (10.0, 6), (20.0, 13), (4.0, 1)] {
        let (per_hour, objective) = shop(period, servers);
        let bottleneck = f64::max(period, 70.0 / f64::from(servers));
        assert!((per_hour - 3600.0 / bottleneck).abs() < 1.5, "{period} s, {servers} servers");
        assert!(objective < best);
    }
}

#[test]
fn the_three_machine_study_is_short_and_buffers_help() {
    assert!(include_str!("../../examples/three_machines.ses").lines().count() <= 30);
    let [tight, roomy] = ["buffer=0", "buffer=20"].map(|buffer| {
        let flags = ["--until", "3d", "--replications", "2"];
        mean(&run("examples/three_machines.ses", &flags, &[buffer, "repairers=3"]), "per_hour")
    });
    // One machine alone: 63.3 s an item, and 12 minutes of repair for each hour of work.
    let alone = 3600.0 / (190.0 / 3.0 * 1.2);
    assert!(1.1 * tight < roomy && roomy < alone, "{tight} {roomy} {alone}");
}
