//! The words of processes stay free as names.

use crate::kernel::support::expect;

const WORDS: [&str; 13] = [
    "process", "resource", "wait", "spawn", "with", "race", "acquire", "release", "cancel",
    "settle", "take", "give", "task",
];

#[test]
fn programs_without_processes_may_use_the_words_in_every_role() {
    for w in WORDS {
        let source = format!(
            "type {w} = {{ {w}: int }};
            atomic Var {{ var {w} = [1]; var b = false;
                init {{ {w}.push(2); {w}[0] += 1; {w} = {w}; b = 2 in {w}; if b {{ {w}[1] = 5 }} }} }}
            atomic Call {{ var n = 0; fn {w}(x: int = 1) -> int {{ n += x; n }} init {{ {w}(2); {w} (3); {w}(); }} }}
            atomic Local {{ var n = 0.0; fn f({w}: int) -> int {{ {w} -1 }} fn g({w}: bool) -> int {{ if {w} {{ 1 }} else {{ 0 }} }}
                fn r() -> {w} {{ {w} {{ {w}: 4 }} }} fn h({w}: int) -> bool {{ {w} in 0..3 }}
                init {{ let {w} = f(3); for i in 0..{w} {{ n += i + g(h(1)); }} match {w} {{ 2 => n += r().{w}, _ => {{ }} }} }} }}
            atomic Port {{ out {w}: int; init {{ hold 1; }} output {{ send {w}(3); }} }}
            atomic Stat {{ in x: int; stat {w}: tally; on x(n) {{ {w}.record(n); }} }}
            entity Top {{ a: Var; b: Call; c: Local; d: Port; {w}: Stat; d.{w} -> {w}.x; }}"
        );
        let (list, tally) = (format!("sum(a.{w})"), format!("{w}.{w}.sum"));
        expect(&source, "", &[(&list, 7.0), ("b.n", 6.0), ("c.n", 7.0), (&tally, 3.0)]);
    }
}

#[test]
fn the_words_are_names_inside_a_process_too() {
    let source = "entity Top { stat wait: tally; var release = 2; var race = [0]; resource take = 1;
        init { spawn spawn(3); }
        process spawn(with: int) { wait.record(with); wait release; wait (release + 1) * 2; release += 1;
            race.push(with); race[0] = release; with take { wait with; } } }";
    expect(source, "", &[("wait.sum", 3.0), ("sum(race)", 6.0), ("end_time", 11.0)]);
}
