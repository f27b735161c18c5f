//! What a trace and `--statistics` show of processes.

use serde_json::Value;

use crate::kernel::support::{ENGINES, Model, mean, text};

const BENCH: &str = "entity Top { resource worker = 1;
    init { spawn job(1, 5); spawn late(); }
    process late() { wait 2; spawn job(0, 1); }
    process job(rank: int, work: real) { with worker(priority = rank, preempt = true) { wait work; } } }
    experiment e for Top { measure end = end_time; }";

#[test]
fn a_trace_follows_each_process() {
    let model = Model::new(BENCH);
    let [native, interpreter] = ENGINES.map(|engine| {
        assert!(model.run_on(engine, &["--trace", "trace.jsonl"]).status.success());
        std::fs::read_to_string(model.folder.path().join("trace.jsonl")).unwrap()
    });
    assert_eq!(native, interpreter);
    let lines = native.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let first: Vec<_> = lines
        .filter(|line| line["port"] == "job#1")
        .map(|line| {
            format!("{} {}", line["time"].as_f64().unwrap(), line["event"].as_str().unwrap())
        })
        .collect();
    let expected = "0 spawn, 0 resume, 0 request, 0 wait, 0 grant, 0 resume, 0 wait, 2 preempt, 3 grant, 6 resume, 6 release, 6 end";
    assert_eq!(first.join(", "), expected, "{native}");
}

#[test]
fn a_trace_does_not_change_the_result() {
    let source =
        std::fs::read_to_string(crate::kernel::samples::path("processes/ward.ses")).unwrap();
    let (model, short) =
        (Model::new(&source), ["--replications", "1", "--until", "3d", "--warmup", "0"]);
    let traced = model.results(&[&short[..], &["--trace", "trace.jsonl"]].concat());
    let plain = model.results(&short);
    assert_eq!(
        (&traced["measures"], &traced["transitions"]),
        (&plain["measures"], &plain["transitions"])
    );
    assert!(mean(&plain, "admissions") > 10.0, "{plain}");
}

#[test]
fn the_statistics_of_a_run_include_those_of_resources() {
    let output = Model::new(BENCH).command(&["run", "model.ses", "--statistics"]);
    for name in ["worker.used", "worker.length", "worker.waiting", "worker.utilization"] {
        assert!(text(&output.stdout).contains(name), "{}", text(&output.stdout));
    }
}
