//! The samples against the answers at their tops.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::kernel::support::{ENGINES, mean, run_file, text};

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

fn sample(name: &str, arguments: &[&str]) -> Value {
    let output = run_file(&path(name), arguments);
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_tandem_line_matches_queueing_theory() {
    let results = sample("tandem.ses", &["--set", "jobs=1000000"]);
    assert!((mean(&results, "sojourn") / 40.0 - 1.0).abs() < 0.04, "{results}");
    assert_eq!(mean(&results, "served"), 1e6);
    assert_eq!(results["transitions"], 22_000_000);
}

#[test]
fn devstone_matches_its_formulas() {
    for (shape, width, depth) in
        [("li", 7, 5), ("hi", 7, 5), ("ho", 7, 5), ("hi", 20, 20), ("ho", 2, 300), ("li", 1, 1)]
    {
        let per_level = if shape == "li" { width - 1 } else { (width - 1) * width / 2 };
        let pins = [format!("shape={shape}"), format!("width={width}"), format!("depth={depth}")];
        for engine in ENGINES {
            let results = sample(
                "devstone.ses",
                &["--engine", engine, "--set", &pins[0], "--set", &pins[1], "--set", &pins[2]],
            );
            assert_eq!(mean(&results, "fired"), f64::from(per_level * (depth - 1) + 1), "{pins:?}");
        }
    }
}

#[test]
fn the_elastic_pool_gives_its_answers() {
    for engine in ENGINES {
        let results = sample("elastic.ses", &["--engine", engine, "--replications", "3"]);
        assert_eq!(
            ["served", "peak", "left", "finished"].map(|name| mean(&results, name)),
            [5.0, 3.0, 0.0, 7.5]
        );
    }
}

#[test]
fn results_do_not_depend_on_engine_or_threads() {
    for (name, size) in
        [("tandem.ses", ["--set", "jobs=300"]), ("closed_net.ses", ["--until", "2000"])]
    {
        let run = |engine, jobs| {
            sample(
                name,
                &[&size[..], &["--replications", "7", "--engine", engine, "--jobs", jobs]].concat(),
            )
        };
        let reference = run("interpreter", "1");
        assert_eq!(run("native", "1"), reference);
        assert_eq!(run("native", "3"), reference);
    }
}

/// Each mean must lie within four standard errors, those of both sides, of another simulator's.
#[track_caller]
fn assert_agrees(results: &Value, published: &[(&str, f64, f64)]) {
    for &(name, value, error) in published {
        let interval = &results["measures"][name]["ci95"];
        let own = (interval[1].as_f64().unwrap() - interval[0].as_f64().unwrap()) / 4.0;
        assert!((mean(results, name) - value).abs() < 4.0 * own.hypot(error), "{name}: {results}");
    }
}

#[test]
fn the_samples_of_processes_give_their_answers() {
    let run = |name: &str, arguments: &[&str]| sample(&format!("processes/{name}.ses"), arguments);
    assert_agrees(&run("hotline", &["--until", "20h"]), &[("hung_up", 0.17547, 0.0)]);
    let shop = run("repair_shop", &["--replications", "12"]);
    assert_agrees(&shop, &[("each", 3311.8, 4.1), ("others", 240.8, 2.3)]);
    let ward =
        [("for_nurse", 2.328, 0.023), ("for_doctor", 10.12, 0.11), ("admissions", 356.9, 1.2)];
    assert_agrees(&run("ward", &["--replications", "30"]), &ward);
    for experiment in ["customers", "clerk"] {
        let arguments = ["-e", experiment, "--set", "jobs=20000", "--replications", "10"];
        assert_agrees(&run("one_queue", &arguments), &[("sojourn", 4.0, 0.0)]);
    }
    crate::kernel::processes::passes(
        &std::fs::read_to_string(path("processes/rules.ses")).unwrap(),
    );
}
