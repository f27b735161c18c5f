//! A fault names the line, the process with its arguments, and where that was spawned.

use crate::kernel::support::{ENGINES, Model, complaint, expect_fault};

#[track_caller]
fn fails(body: &str, words: &[&str]) {
    let source = format!(
        "entity Top {{ resource bed = 2; resource room[2] = 1; var n = 0; var zero = 0.0;
            init {{ spawn door(); }}
            process door() {{ wait 2; spawn patient(7, \"Al\"); }}
            process patient(id: int, name: text) {{ wait 1; with bed, room[0] {{ if name != \"\" {{ n += id; zero = 0; }} }} stay(); }}
            process stay() {{
                {body} // here
            }} }}"
    );
    let context = ["patient(id = 7, name = \"Al\")", "it was spawned here", "time 3"];
    expect_fault(&source, &[], &[&context, words].concat());
}

#[test]
fn bad_times_fail() {
    fails("wait 1 - n;", &["-6"]);
    fails("wait zero / zero;", &["NaN"]);
    fails("race { with bed => { } wait 0 - n => { } }", &["-7"]);
}

#[test]
fn bad_requests_fail() {
    fails("with room[n] { }", &["7"]);
    fails("with bed(units = -n) { }", &["-7", "bed"]);
    fails("with bed(priority = zero / zero) { }", &["priority"]);
    fails("bed.set_capacity(-n);", &["-7", "bed"]);
}

#[test]
fn giving_back_what_is_not_held_fails() {
    fails("release bed;", &["bed"]);
    fails("acquire bed; release bed(units = 2);", &["bed", "2"]);
}

#[test]
fn a_fault_in_a_condition_names_its_process() {
    fails("wait while [1][n] > 0;", &["7"]);
}

#[test]
fn processes_that_never_let_time_pass_are_stopped() {
    let source = "entity Top { init { spawn a(); } process a() { while true { wait 0; } } }";
    expect_fault(source, &["--max-instant-steps", "5000"], &["time 0"]);
    let source = "entity Top { init { spawn a(); } process a() { spawn a(); } }";
    expect_fault(source, &["--max-instant-steps", "5000"], &["time 0"]);
    let source = "entity Top { var busy = false; init { spawn a(); } process a() { while true { wait while busy; } } }";
    expect_fault(source, &["--max-work", "100000"], &["--max-work"]);
}

#[test]
fn processes_without_end_reach_the_limit_on_memory() {
    let source = "entity Top { init { spawn a(); } process a() { wait 1; spawn a(); spawn a(); } }
        experiment e for Top { measure end = end_time; }";
    let model = Model::new(source);
    for engine in ENGINES {
        let said = complaint(&model.run_on(engine, &["--max-memory", "2M"]));
        assert!(said.contains("--max-memory"), "{said}");
    }
}
