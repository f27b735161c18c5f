//! Shifted, scaled and truncated distributions in models.

use super::support::{Model, expect, expect_fault, mean};

#[test]
fn derived_distributions_have_their_means() {
    expect(
        "fn beta(x: real) -> real { 2 * x }
        atomic Top(d: dist = uniform(2, 6)) { var pert = 3; }",
        "",
        &[
            ("(2min + exponential(1min)).mean", 180.0),
            ("((d - 1) * 3 / 2).mean", 4.5),
            ("(10 - d).truncate(max = 5).mean", 4.5),
            ("discrete([1, 2, 9], [1, 3, 4]).truncate(max = 2).mean", 1.75),
            ("histogram([0, 2, 3], [1, 3]).mean", 2.125),
            ("binomial(10, 0.3).mean + geometric(0.2).mean", 7.0),
            ("pert(1, 2, 9).mean + pert + beta(1)", 8.0),
            ("count(2 * exponential(3) == exponential(6) for _ in 0..1)", 1.0),
        ],
    );
}

#[test]
fn holds_and_nets_draw_from_them() {
    let results = Model::new(
        "atomic Clock(sd: real) {
            stat gap: tally;
            var last = 0.0;
            init { hold normal(0, 1).truncate(min = 0).sample(); }
            internal { gap.record(now - last); last = now; hold (1 + normal(0, sd).truncate(min = 0)).sample(); }
        }
        net Loop { place p = 1; transition t: p -> p after 1 + exponential(2).truncate(min = 1); }
        entity Top { clock: Clock(2); ring: Loop; }
        experiment e for Top { until 20000; measure gap = clock.gap.mean; measure rate = ring.t.rate; }",
    )
    .results(&[]);
    assert!((mean(&results, "gap") - 2.595_769).abs() < 0.05, "{results}");
    assert!((mean(&results, "rate") - 0.25).abs() < 0.008, "{results}");
}

#[test]
fn what_cannot_be_drawn_fails_the_run() {
    for (dist, words) in [
        ("normal(10, 1).truncate(min = 1h)", "no probability from 3600 on"),
        ("uniform(0, 1).truncate(min = 2, max = 1)", "needs min <= max"),
        ("exponential(1) / 0", "division by zero"),
        ("inf * exponential(1)", "no finite values"),
        ("histogram([0, 1], [1, 1])", "one more edge"),
        ("histogram([0, 2, 1], [1, 1])", "2 is followed by 1"),
        ("geometric(0)", "a p above 0"),
    ] {
        expect_fault(
            &format!("atomic Top {{ init {{\nhold ({dist}).sample(); // here\n}} }}"),
            &[],
            &[words],
        );
    }
}
