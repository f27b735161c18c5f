//! `--simulator`, with a shell script as the simulator.

use std::process::Command;

use serde_json::{Value, json};

use crate::cli::support::{Folder, history, project_file, wait_for};

const FAMILY: &str = "
extern Machine(service: dist) {
    in job;
    out done;
}

entity Shop {
    param n: int in 1..=3;
    first: Machine(service = exponential(n)) { attr cost = 5; }
    second[1]: Machine(service = 2);
    first.done -> second[0].job;
}

experiment best for Shop {
    until 8h;
    measure time;
    measure dearer = time + total(cost);
    maximize dearer;
    search exhaustive(leaders = 1);
}
";

/// The flag for a stand-in that runs `mischief` for designs with `n` of `from` or more.
fn stand_in(mischief: &str, from: u32) -> String {
    let script = project_file("tests/cli/stand_in.sh");
    let command = format!("sh {script} {} {from}", shell_words::quote(mischief));
    format!("--simulator {}", shell_words::quote(&command))
}

/// A zombie that nobody has reaped yet counts as gone.
fn assert_all_gone(folder: &Folder) {
    let pids = folder.read("pids");
    assert_ne!(pids, "");
    let is_gone = |pid| match std::fs::read_to_string(format!("/proc/{pid}/stat")) {
        Ok(stat) => stat.contains(") Z"),
        Err(_) => !Command::new("sh")
            .args(["-c", &format!("kill -0 {pid}")])
            .output()
            .unwrap()
            .status
            .success(),
    };
    wait_for("the children to end", || pids.lines().all(is_gone));
}

#[test]
fn one_process_answers_every_request_and_sees_the_pruned_model() {
    let folder = Folder::with(FAMILY);
    let run = folder
        .json(&format!("run m.ses --set n=2 --replications 3 --seed 7 -j1 {}", stand_in("", 0)));
    assert_eq!(run["measures"]["dearer"], json!({"mean": 25.0, "ci95": [25.0, 25.0], "n": 3}));
    assert_eq!(folder.read("pids").lines().count(), 1);
    assert_eq!(folder.read("farewells"), folder.read("pids"), "it may end by itself");
    let request: Value = folder.read("requests").lines().last().unwrap().parse().unwrap();
    assert_eq!([&request["id"], &request["replication"], &request["seed"]], [3, 2, 7]);
    assert_eq!((&request["design"], &request["measures"]), (&json!({"n": 2}), &json!(["time"])));
    let first = &request["model"]["parts"][1];
    assert_eq!(
        first["arguments"],
        json!({"service": {"distribution": "exponential", "mean": 2.0}})
    );
    assert_eq!((&first["path"], &first["attributes"]), (&json!("first"), &json!({"cost": 5})));
    let to = json!({"part": "second[0]", "port": "job", "index": null});
    assert_eq!(request["model"]["couplings"][0]["to"], to);
}

#[test]
fn each_fault_is_tried_three_times_and_fails_only_its_design() {
    let faults = [
        ("exit 3", "ended (exit status: 3)"),
        ("sleep 999 & echo $! >> pids; exit 4", "ended (exit status: 4)"),
        ("echo hello", "not a JSON object: hello"),
        ("id=0", "wrong id"),
        (r#"echo "{\"id\": $id, \"measures\": {}}""#, "left out the measure `time`"),
        ("time=NaN", "gave NaN"),
        ("time=null", "no number for the measure `time`"),
        ("yes", "not a JSON object: y"),
        ("cat /dev/zero", "more than 1 MB"),
        ("sleep 999 & echo $! >> pids; wait", "no answer within 1 s"),
    ];
    for (mischief, reason) in faults {
        let folder = Folder::with(FAMILY);
        let limit = if reason.contains("within") { 1 } else { 999 };
        let simulator = stand_in(&format!("echo last words >&2; {mischief}"), 3);
        let line = format!("optimize m.ses --study s.db {simulator} --simulator-timeout {limit}");
        let found = folder.json(&line);
        let failed = history(&found).iter().find(|e| e["status"] == "failed").unwrap();
        let failure = failed["failure"].as_str().unwrap();
        assert!(failure.contains(reason) && failure.contains("last words"), "{failure}");
        assert_eq!(found["best"]["design"]["n"], 2);
        let requests = folder.read("requests");
        assert_eq!(requests.matches(r#""n":3"#).count(), 3);
        assert_all_gone(&folder);
        assert_eq!(
            (folder.json(&line), folder.read("requests")),
            (found, requests),
            "the study has it all"
        );
    }
}

#[test]
fn a_fault_that_passes_leaves_no_mark() {
    let folder = Folder::with(FAMILY);
    let once = stand_in("mkdir crashed 2>/dev/null && exit 1", 2);
    let sound = folder.json(&format!("optimize m.ses {}", stand_in("", 0)));
    assert_eq!(folder.json(&format!("optimize m.ses {once}")), sound);
    assert!(folder.path("crashed").exists());
}

#[test]
fn an_error_is_an_answer_and_is_not_asked_again() {
    let folder = Folder::with(FAMILY);
    let refusing = stand_in(r#"echo "{\"id\": $id, \"error\": \"too many\"}"; continue"#, 3);
    folder.sesc(&format!("run m.ses --set n=3 {refusing}")).ends(1, "reported an error: too many");
    assert_eq!(folder.read("requests").lines().count(), 1);
}

#[test]
fn a_flood_of_standard_error_blocks_nothing() {
    let flood = stand_in("head -c 20000000 /dev/zero >&2", 0);
    assert_eq!(
        Folder::with(FAMILY).json(&format!("run m.ses --set n=1 {flood}"))["objectives"][0],
        15.0
    );
}

#[test]
fn a_simulator_that_never_answers_stops_the_search_and_spoils_no_study() {
    let folder = Folder::with(&FAMILY.replace("1..=3", "1..=200"));
    let search = |budget, simulator: &str| {
        folder.sesc(&format!("optimize m.ses --study s.db --json --budget {budget} {simulator}"))
    };
    search(5, &stand_in("", 0)).succeeds();
    search(200, "--simulator ./missing").ends(1, "cannot start the simulator `./missing`");
    search(200, &stand_in("echo no licence >&2; exit 1", 0)).ends(1, "no licence");
    assert!(folder.read("requests").lines().count() < 300);
    let found = search(200, &stand_in("", 0)).ends(0, "held 5 designs").ends(0, "W0812").json();
    assert!(history(&found).iter().all(|evaluation| evaluation["status"] == "ok"));
}

#[test]
fn no_child_outlives_ctrl_c_or_a_kill() {
    for is_killed in [false, true] {
        let folder = Folder::with(FAMILY);
        let stubborn = stand_in("trap '' INT TERM; sleep 999 & echo $! >> pids; wait", 0);
        let running = folder.start(&format!("run m.ses --set n=1 {stubborn}"));
        wait_for("a grandchild", || folder.read("pids").lines().count() == 2);
        if is_killed {
            drop(running);
        } else {
            crate::cli::signals::interrupt(&running);
            folder.finish(running).ends(130, "Interrupted");
        }
        assert_all_gone(&folder);
    }
}

#[test]
#[ignore = "needs Python with SimPy"]
fn the_simpy_example_has_the_plateau_of_the_native_one() {
    let folder = Folder::empty();
    let native = project_file("examples/job_scheduling.ses");
    let script = format!("python3 -B {}", project_file("examples/simpy/generate.py"));
    let family = project_file("examples/simpy/job_scheduling.ses");
    let simpy = format!("{family} --simulator {}", shell_words::quote(&script));
    for (period, servers) in [(4, 7), (7, 13), (10, 7), (10, 6), (12, 7), (20, 2)] {
        let [ours, theirs] = [&native, &simpy].map(|model| {
            let run = folder
                .json(&format!("run {model} --set period={period} --set server.count={servers}"));
            ["per_hour", "waiting"].map(|name| run["measures"][name]["mean"].as_f64().unwrap())
        });
        assert!((0..2).all(|at| (ours[at] - theirs[at]).abs() < 1.0), "{ours:?} {theirs:?}");
        assert_eq!(theirs[0] > 359.0, period <= 10 && servers >= 7);
    }
    let best = &folder.json(&format!("optimize {simpy} --budget 120"))["best"]["design"];
    assert_eq!(best["pool.server.count"], 7, "{best}");
    assert!((best["period"].as_f64().unwrap() - 10.0).abs() < 0.3, "{best}");
}

#[test]
fn a_measure_that_is_a_list_is_answered_with_an_array() {
    let folder = tempfile::tempdir().unwrap();
    let source = "atomic Desk { stat wait[2]: tally; }
        experiment e for Desk { measure waits = [w.mean for w in wait]; measure worst = max(waits); }";
    std::fs::write(folder.path().join("model.ses"), source).unwrap();
    let run = |waits: &str| {
        let script = format!(
            r#"while read -r line; do id=${{line#*:}}; echo "{{\"id\":${{id%%,*}},\"measures\":{{\"waits\":{waits}}}}}"; done"#
        );
        let simulator = shell_words::join(["sh", "-c", &script]);
        let mut command = Command::new(crate::binary());
        command.args(["run", "model.ses", "--json", "--simulator", &simulator]);
        command.current_dir(folder.path()).output().unwrap()
    };
    let results: Value = serde_json::from_slice(&run("[4,9]").stdout).unwrap();
    let means = ["waits[0]", "worst"].map(|name| &results["measures"][name]["mean"]);
    assert_eq!(means, [&json!(4.0), &json!(9.0)]);
    assert!(String::from_utf8_lossy(&run("4").stderr).contains("no list of numbers"));
}
