//! Each process draws from a stream of its own.

use crate::kernel::support::{Model, mean};

const CLINIC: &str = "entity Clinic {
    param nurses: int in 1..=3; param audits: bool;
    resource nurse = nurses; var needs = [0.0 for _ in 0..40]; stat stay: tally;
    init { if audits { spawn audit(); } spawn door(); }
    process audit() { for _ in 0..30 { with nurse { wait exponential(1); } spawn audit_note(); } }
    process audit_note() { wait uniform(0, 1); }
    process door() { for n in 0..40 { wait exponential(1); spawn patient(n); } }
    process patient(n: int) { let came = now;
        for _ in 0..2 { with nurse { let time = exponential(0.6).sample(); needs[n] += time; wait time; } }
        stay.record(now - came); }
}
experiment e for Clinic { measure need = needs; measure stayed = stay.mean; }";

fn needs(arguments: &[&str]) -> (Vec<f64>, f64) {
    let results = Model::new(CLINIC).results(arguments);
    ((0..40).map(|n| mean(&results, &format!("need[{n}]"))).collect(), mean(&results, "stayed"))
}

#[test]
fn a_patients_draws_are_the_same_whatever_the_staff() {
    let (alone, slow) = needs(&["--set", "nurses=1", "--set", "audits=false"]);
    let (crowded, fast) = needs(&["--set", "nurses=3", "--set", "audits=true"]);
    assert!(alone == crowded && slow > 2.0 * fast, "{slow} {fast}");
    assert!(alone.windows(2).all(|pair| pair[0] != pair[1]));
    let (reseeded, _) = needs(&["--set", "nurses=1", "--set", "audits=false", "--seed", "2"]);
    assert!(reseeded.iter().zip(&alone).all(|(a, b)| a != b));
}

#[test]
fn the_first_draws_of_related_processes_are_independent() {
    let source = "entity Top { stat u: tally; stat next: tally; stat child: tally; var last = 0.0;
        init { for _ in 0..20000 { spawn a(); } }
        process a() { let x = uniform(-1, 1).sample(); u.record(x); next.record(x * last); last = x; spawn b(x); }
        process b(x: real) { child.record(x * uniform(-1, 1).sample()); } }
        experiment e for Top { measure level = u.mean; measure spread = u.sd;
            measure siblings = next.mean; measure children = child.mean; }";
    let results = Model::new(source).results(&[]);
    assert!((mean(&results, "spread") - (1.0f64 / 3.0).sqrt()).abs() < 0.01, "{results}");
    for (name, sd) in [("level", 0.578), ("siblings", 0.334), ("children", 0.334)] {
        assert!(mean(&results, name).abs() < 4.0 * sd / 20000f64.sqrt(), "{results}");
    }
}
