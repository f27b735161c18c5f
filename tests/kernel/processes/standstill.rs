//! Runs of processes that went wrong say so, and others do not.

use super::warnings;

fn table(meal: &str) -> String {
    format!(
        "entity Top {{ resource fork[5] = 1; stat meals: counter;
            init {{ for n in 0..5 {{ spawn philosopher(n); }} spawn clock(); }}
            process clock() {{ while true {{ wait 1; }} }}
            process philosopher(n: int) {{ while true {{ wait 1;
                {meal}
                meals.add(1); }} }} }}
        experiment e for Top {{ until 100; measure eaten = meals.count; }}"
    )
}

#[track_caller]
fn assert_warns(members: &str, settings: &str, expected: &[&str], words: &[&str]) {
    let source = format!(
        "entity Top {{ {members} }}\nexperiment e for Top {{ {settings} measure end = end_time; }}"
    );
    let (kinds, said) = warnings(&source, &[]);
    assert_eq!(kinds, expected, "{said}");
    assert!(words.iter().all(|word| said.contains(word)), "{said}");
}

#[test]
fn philosophers_who_take_their_forks_one_by_one_are_a_deadlock() {
    let (kinds, said) =
        warnings(&table("with fork[n] { wait 1; with fork[(n + 1) % 5] { wait 2; } }"), &[]);
    assert_eq!(kinds, ["deadlock"], "{said}");
    for words in ["at time 2", "`philosopher(n = 4)` on line 5 for `fork[0]`"] {
        assert!(said.contains(words), "{said}");
    }
    let (kinds, said) = warnings(&table("with fork[n], fork[(n + 1) % 5] { wait 2; }"), &[]);
    assert!(kinds.is_empty(), "{said}");
}

#[test]
fn a_circle_that_a_race_will_break_is_none() {
    let meal =
        "with fork[n] { wait 1; race { with fork[(n + 1) % 5] => { wait 2; } wait 500 => { } } }";
    assert_eq!(warnings(&table(meal), &[]).0, [""; 0]);
}

#[test]
fn a_process_that_waits_for_itself_is_a_deadlock() {
    let members =
        "resource r = 1; init { spawn p(); } process p() { with r { with r { wait 1; } } }";
    assert_warns(members, "", &["deadlock"], &["`p()` on line 1 for `r`"]);
}

#[test]
fn a_claim_that_can_never_be_met_is_unfinished() {
    let members = "resource crew = 2; init { spawn lift(); spawn clock(); }
        process clock() { while true { wait 1; } } process lift() { with crew(units = 3) { wait 1; } }";
    assert_warns(
        members,
        "until 50;",
        &["unfinished"],
        &["3 units of `crew`, whose capacity is 2"],
    );
    let members = "resource r = 1; var open = false; init { spawn keep(); spawn want(); }
        process keep() { acquire r; wait while !open; } process want() { wait 1; with r { open = true; } }";
    assert_warns(
        members,
        "",
        &["unfinished"],
        &["`want()` on line 2 waits for `r`, which `keep()`"],
    );
}

#[test]
fn staff_who_are_off_at_the_end_are_no_fault() {
    let members = "resource r = 1; init { spawn shifts(); spawn door(); }
        process shifts() { while true { wait 8; r.set_capacity(0); wait 16; r.set_capacity(1); } }
        process door() { while true { wait 6; spawn job(); } } process job() { with r { wait 1; } }";
    assert_warns(members, "until 2420;", &[], &[]);
}

#[test]
fn the_queue_of_an_overloaded_resource_is_a_backlog() {
    let desk = |service: &str| {
        format!(
            "resource desk = 1; init {{ spawn door(); }} process job() {{ with desk {{ wait exponential({service}); }} }}
            process door() {{ while true {{ wait exponential(1); spawn job(); }} }}"
        )
    };
    assert_warns(&desk("1.3"), "until 3000; warmup 300;", &["backlog"], &["`Top.desk.length`"]);
    assert_warns(&desk("0.5"), "until 3000; warmup 300;", &[], &[]);
}

#[test]
fn a_process_that_rests_is_no_fault() {
    let members = "resource tool = 1; var jobs = 2; init { spawn work(); }
        process work() { with tool { while true { wait while jobs == 0; jobs -= 1; wait 1; } } }";
    assert_warns(members, "", &[], &[]);
}
