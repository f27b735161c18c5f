//! Functions that are written in place, and the methods of lists that take them.

use super::support::{Model, complaint, expect, expect_fault, text};

const JOBS: &str = r#"
type Job = { id: int, due: real, name: text = "" };
const JOBS = [
    Job { id: 1, due: 5, name: "c" }, Job { id: 2, due: 3, name: "a" },
    Job { id: 3, due: 5, name: "b" }, Job { id: 4, due: 3, name: "a" },
];
fn digits(xs: list<int>) -> int { fold(xs, 0, |sum, x| 10 * sum + x) }
fn fold<T, A>(xs: list<T>, start: A, f: fn(A, T) -> A) -> A { var all = start; for x in xs { all = f(all, x); } all }
fn each<T, U>(f: fn(T) -> U, xs: list<T>) -> list<U> { [f(x) for x in xs] }
fn ids(jobs: list<Job>) -> int { digits(each(|job| job.id, jobs)) }
fn due(job: Job) -> real { job.due }
"#;

/// Works each expression out in behaviour and in a measure.
#[track_caller]
fn expect_values(source: &str, expected: &[(&str, f64)]) {
    let vars: String =
        (0..).zip(expected).map(|(at, it)| format!("var v{at}: real = {};\n", it.0)).collect();
    let names: Vec<_> = (0..expected.len()).map(|at| format!("v{at}")).collect();
    let read = names.iter().zip(expected).map(|(name, it)| (name.as_str(), it.1));
    let all: Vec<_> = read.chain(expected.iter().copied()).collect();
    expect(&format!("{JOBS}{source} atomic Top {{ {vars} }}"), "", &all);
}

#[test]
fn lists_are_joined_searched_and_ordered_stably() {
    expect_values(
        "",
        &[
            ("ids(JOBS.sorted_by(due))", 2413.0),
            ("ids(JOBS.sorted_by(|job| -job.due))", 1324.0),
            ("ids(JOBS.sorted_by(|job| job.name))", 2431.0),
            ("ids(JOBS.sorted_by(|job| if job.id > 2 { -0.0 } else { 0.0 }))", 1234.0),
            ("10 * JOBS.min_by(due).id + JOBS.max_by(due).id", 21.0),
            ("JOBS.max_by(|job| job.name).id", 1.0),
            ("digits(([3, 1] + [] + [2, 1]).sorted())", 1123.0),
            ("([1] + [0.5])[1]", 0.5),
            ("[7, 8, 8].index_of(8).unwrap() + [7].index_of(8).unwrap_or(10)", 11.0),
            ("JOBS.index_of(Job { id: 4, ..JOBS[1] }).unwrap()", 3.0),
        ],
    );
}

#[test]
fn closures_capture_and_compose() {
    expect_values(
        "fn adder(n: int) -> fn(int) -> int { |x| x + n }
        fn then<A, B, C>(f: fn(A) -> B, g: fn(B) -> C) -> fn(A) -> C { |x| g(f(x)) }
        fn boxed<T>(f: fn(list<T>) -> int) -> fn(T) -> int { |x| f([x, x]) }
        fn call<T, U>(f: fn(T) -> U, x: T, by: fn(U) -> U = |same| same) -> U { by(f(x)) }
        fn either(remove: bool, hold: bool) -> bool { if hold { hold || remove } else { remove || hold } }",
        &[
            ("call(then(adder(2), |n| n / 4), 8)", 2.5),
            ("call(boxed(boxed(boxed(|xs: list<list<list<int>>>| sum(xs[1][0])))), 4)", 8.0),
            ("{ var n = 1; let f = || n; n = 5; f() + n }", 6.0),
            ("{ let all = [|x: int| k * x for k in 1..4]; sum(f(2) for f in all) }", 12.0),
            ("{ let outer = |a: int| |b: int| 10 * a + b; let inner = outer(4); inner(2) }", 42.0),
            ("count([adder(1) == adder(1), adder(1) != adder(2), either(true, false)])", 3.0),
        ],
    );
}

const SHOP: &str = "
atomic Picker(rank: fn(Job) -> real) {
    var picked: list<int> = [];
    var bias = 0.0;
    var early: fn() -> real = || 0;
    stat seen[2]: tally;
    fn slack(job: Job) -> real { abs(job.due - now) + bias }
    init { hold 3; }
    internal {
        picked.push(JOBS.min_by(rank).id);
        picked.push(JOBS.min_by(|job| slack(job)).id);
        if now == 3 { early = || now + bias + sum(s.count for s in seen); }
        bias += 100;
        for s in seen { s.record(early()); }
        hold 2;
    }
}
entity Shop(weight: real = 1) {
    param late: int in 0..=1 = 1;
    picker[2]: Picker(rank = |job| weight * abs(job.due - now) - late * index * job.id / 10);
    dynamic copy: Picker;
    init { hold 4; }
    internal { add copy from save(picker.max_by(|p| p.picked[0])); }
}
experiment e for Shop {
    until 6;
    measure picks = [digits(picker[0].picked), digits(picker[1].picked), digits(copy[0].picked)];
    measure early = [s.max for s in copy[0].seen];
    measure gap = (2 + normal(0, 1).truncate(min = 0) * late).mean + picker[0].seen[1].share_below(4);
    measure changed = (Job { due: 9, ..JOBS[0] }).due + ([2] + [1]).sorted()[0];
}";

#[test]
fn now_is_that_of_the_call_and_all_else_is_copied() {
    let results = Model::new(&format!("{JOBS}{SHOP}")).results(&[]);
    for (name, value) in
        [("picks[0]", 2211), ("picks[1]", 4231), ("picks[2]", 4231), ("early[1]", 5)]
    {
        assert_eq!(results["measures"][name]["mean"], f64::from(value), "{name}");
    }
}

#[test]
fn every_format_gives_the_same_results_back() {
    let model = Model::new(&format!("{JOBS}{SHOP}"));
    let expected = model.results(&[])["measures"].clone();
    for (command, file) in [
        ("convert", "a.ses"),
        ("convert", "a.xml"),
        ("convert", "a.json"),
        ("prune", "b.ses"),
        ("prune", "b.xml"),
    ] {
        let written = model.command(&[command, "model.ses", "-o", file]);
        assert!(written.status.success(), "{}", text(&written.stderr));
        let run = model.command(&["run", file, "--json"]);
        let results: serde_json::Value = serde_json::from_slice(&run.stdout).unwrap_or_default();
        assert_eq!(results["measures"], expected, "{file}: {}", text(&run.stderr));
    }
}

#[test]
fn a_long_chain_of_closures_is_kept_compared_and_dropped() {
    let source = "atomic Top {
        var f = |x: int| x;
        var same = false;
        init {
            for _ in 0..50000 { let g = f; f = |x| g(x) + 1; }
            let g = f;
            same = f == g;
        }
    }";
    expect(source, "", &[("same", 1.0), ("f == f", 1.0)]);
    expect_fault(&source.replace("f == g", "g(0) == 0"), &[], &["nested more than"]);
}

#[test]
fn faults_say_what_is_wrong() {
    let fails = |code: &str, words: &str| {
        expect_fault(
            &format!("atomic Top {{ var xs = [0.0]; init {{\n{code} // here\n}} }}"),
            &[],
            &[words],
        );
    };
    fails("xs.clear(); hold xs.max_by(|x| x);", "`max_by` has no items");
    fails("xs = xs.sorted_by(|x| x / x);", "a key without a value");
    let output = Model::new("const F = || now; entity Top { attr time = F(); }").run(&[]);
    assert!(complaint(&output).contains("reads `now`, but is called outside a run"));
}
