//! A process goes on where it stopped, with its locals, whatever it was in the middle of.

use crate::kernel::support::expect;

/// `main` with these members beside it; `log` is compared with `expected`.
#[track_caller]
fn logs(members: &str, main: &str, expected: &str) {
    let source = format!(
        "entity Top {{ var log: list<real> = []; init {{ spawn main(); }}\n{members}\nprocess main() {{ {main} }} }}"
    );
    super::passes(&format!("{source}\ntest \"log\" for Top {{ expect log == {expected}; }}"));
}

#[test]
fn loops_keep_their_place_and_their_bounds() {
    let main = "var n = 3; var xs = [10, 20];
        for i in 0..n { n = 0; if i == 1 { continue; } for x in xs { xs = [5]; wait 1; log.push(x + i + now); } }
        var k = 0;
        while true { k += 1; wait k; if k == 2 { break; } }
        for i in 7..=8 { wait 0; log.push(i); }
        log.push(now);";
    logs("", main, "[11, 22, 10, 7, 8, 6]");
}

#[test]
fn a_called_process_gives_a_value_in_the_middle_of_an_expression() {
    let members = "var base = 100;
        process slow(x: real) -> real { wait x; base += 100; log.push(x); 2 * x }
        process twice(x: real) -> real { slow(x) + slow(x + 1) }";
    let main = "log.push(base + twice(1) * slow(3) + now); let pair = [slow(1), now, slow(2), now]; log.push(pair[1] + pair[3]);";
    logs(members, main, "[1, 2, 3, 142, 1, 2, 16]");
}

#[test]
fn conditions_wait_only_as_far_as_they_are_evaluated() {
    let members = "var left = 2; process says(answer: bool) -> bool { wait 1; answer }
        process more() -> bool { wait 10; left -= 1; left >= 0 }";
    let main = "if says(false) && says(true) { log.push(-1); } log.push(now);
        if says(false) || says(true) || says(true) { log.push(now); }
        while more() { log.push(now); }
        log.push(now);";
    logs(members, main, "[1, 3, 13, 23, 33]");
}

#[test]
fn a_match_keeps_what_it_bound() {
    let members = "process pause(x: option<list<int>>) -> int {
        match x { some(xs) if xs.len() > 1 => { wait xs[0]; xs[1] } some(xs) => { wait 1; return -xs[0]; } none => 0 } }";
    let main = "for x in [some([2, 7]), some([4]), none] { log.push(pause(x)); }
        if let some(n) = some(5) { wait n; log.push(n + now); }";
    logs(members, main, "[7, -4, 0, 13]");
}

#[test]
fn a_with_gives_back_however_it_is_left() {
    let members = "resource a = 1; resource b = 2;
        process early() -> int { with a { with b(units = 2) { wait 1; return a.used + b.used; } } }";
    let main = "log.push(early()); log.push(a.used + b.used);
        for i in 0..3 { with a, b { if i == 0 { continue; } wait 1; if i == 1 { break; } } }
        log.push(a.used + b.used);
        acquire b; with b { log.push(b.used); } log.push(b.used);
        with a { release a; wait 1; acquire a; } log.push(a.used);
        while true { race { with a => { break; } wait 1 => { } } } log.push(a.used);";
    logs(members, main, "[3, 0, 0, 2, 1, 0, 0]");
}

#[test]
fn each_process_has_locals_of_its_own() {
    let members = "process job(name: int, steps: list<real>) {
        var done: list<real> = []; let scale = |x: real| x * name;
        for step in steps { wait step; done.push(scale(now)); }
        log = log + done; }";
    let main = "spawn job(1, [2, 2]); spawn job(10, [1, 1, 1]); wait 5; spawn job(100, [1]);";
    logs(members, main, "[10, 20, 30, 2, 4, 600]");
}

#[test]
fn a_local_that_is_declared_in_a_loop_starts_afresh() {
    let main = "for i in 1..=2 { var xs = [i]; wait 1; xs.push(5); let i = xs.len() * 10 + xs[0]; wait 1; log.push(i); }";
    logs("", main, "[21, 22]");
}

#[test]
fn a_task_can_be_kept_asked_and_cancelled() {
    let members = "resource r = 1; var tasks: list<task> = [];
        process job(n: int) { with r { wait 10; log.push(n); } }";
    let main = "for n in 1..=3 { tasks.push(spawn job(n)); }
        wait 5; cancel tasks[0]; cancel tasks[0];
        log.push(count(t.running for t in tasks));
        wait while tasks[1].running; log.push(now);
        spawn job(4); log.push(count(t.running for t in tasks));";
    logs(members, main, "[2, 2, 15, 1, 3, 4]");
}

#[test]
fn processes_of_a_generic_part_and_of_an_aspect() {
    let source = "atomic Late<T>(item: T) { var kept: list<T> = [];
            init { spawn keep([item]); } process keep(xs: list<T>) { let x = xs[0]; wait 2; kept.push(x); } }
        entity Top {
            a: Late<text>(\"x\"); b: Late<list<int>>([4, 5]); var n = 0;
            init { spawn count_to(1); }
            process count_to(last: int) { for _ in 0..last { wait 1; n += 1; } }
            aspect fast { resource r = 2; init { spawn more(); } process more() { with r { count_to(5); } } }
        }";
    expect(
        source,
        "",
        &[("a.kept.len()", 1.0), ("b.kept[0][1]", 5.0), ("n", 6.0), ("end_time", 5.0)],
    );
}
