//! Five models from the literature, against their published figures.

use serde_json::Value;

use crate::examples::run;
use crate::library::binary::{json, mean};

/// The half-width of a 95% interval, in standard errors.
const Z: f64 = 1.96;

fn margin(run: &Value, measure: &str) -> f64 {
    run["measures"][measure]["ci95"][1].as_f64().unwrap() - mean(run, measure)
}

/// Each figure is a measure, its published mean and the half-width of that mean's 95% interval.
fn assert_agrees(run: &Value, figures: &[(&str, f64, f64)]) {
    for &(measure, published, their_margin) in figures {
        let (ours, limit) = (mean(run, measure), margin(run, measure).hypot(their_margin));
        assert!((ours - published).abs() <= limit, "{measure}: {ours}, not {published} ± {limit}");
    }
}

#[test]
fn the_treatment_centre_agrees_with_treat_sim() {
    let day = run("examples/treatment_centre.ses", &["--replications", "500"], &[]);
    let figures = [
        ("arrived", 229.9, Z * 0.5),
        ("left", 166.0, Z * 0.3),
        ("triage_wait", 31.3, Z * 0.6),
        ("registration_wait", 103.7, Z * 0.7),
        ("stay", 228.3, Z * 0.7),
        ("trauma_stay", 292.4, Z * 2.4),
    ];
    assert_agrees(&day, &figures);
}

#[test]
fn the_call_centre_agrees_with_contact_centers() {
    let day = run("examples/call_centre.ses", &["--replications", "30"], &[]);
    assert_agrees(&day, &[("answered", 4297.0, Z * 14.0), ("hung_up", 910.0, Z * 17.0)]);
    // Busy days have more calls and fewer in time, so the two relative margins add up.
    let level = mean(&day, "in_time") / mean(&day, "counted");
    let [above, below] = ["in_time", "counted"].map(|it| margin(&day, it) / mean(&day, it));
    assert!((level - 0.501).abs() <= (level * (above + below)).hypot(Z * 0.004), "{level}");
}

#[test]
fn the_job_shop_has_its_offered_loads_and_its_wait() {
    let year = run("examples/job_shop.ses", &["--replications", "4"], &[]);
    assert_agrees(&year, &[("wait", 17.1, 2.9)]);
    // The shop starts empty and ends with work inside, so it does up to 2% less than is offered.
    for (i, offered) in [0.96, 0.99, 0.725, 0.973, 0.8].into_iter().enumerate() {
        let measure = format!("load[{i}]");
        assert_agrees(&year, &[(measure.as_str(), 0.99 * offered, 0.01 * offered)]);
    }
}

#[test]
#[ignore = "slow without optimisation"]
fn one_more_machine_does_most_good_at_the_second_station() {
    let waits = ["extra=0", "extra=1", "extra=2", "extra=3", "extra=4"]
        .map(|extra| mean(&run("examples/job_shop.ses", &[], &[extra]), "wait"));
    assert!(waits.iter().all(|&wait| waits[1] <= wait), "{waits:?}");
}

#[test]
fn the_best_inventory_policy_is_the_published_one() {
    let result = json(&["optimize", "examples/inventory.ses", "--replications", "20"]);
    let best = &result["best"];
    assert_eq!(best["design"], serde_json::json!({ "s": 20, "S": 60 }));
    assert_agrees(best, &[("cost", 119.0, 0.5)]);
}

#[test]
fn the_movers_agree_with_rossetti() {
    let year = run("examples/movers.ses", &["--replications", "4"], &[]);
    assert_agrees(&year, &[("stay", 353.5, 6.0), ("movers_busy", 0.156, 0.001)]);
    assert_agrees(&year, &[("repair_busy", 0.868, 0.005)]);
}

#[test]
fn none_is_longer_than_sixty_lines() {
    for text in [
        include_str!("../../examples/treatment_centre.ses"),
        include_str!("../../examples/call_centre.ses"),
        include_str!("../../examples/job_shop.ses"),
        include_str!("../../examples/inventory.ses"),
        include_str!("../../examples/movers.ses"),
    ] {
        assert!(text.lines().count() <= 60, "{text}");
    }
}
