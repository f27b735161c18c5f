//! Processes that take items from the library's parts and give them on.

use super::warnings;
use crate::kernel::support::{Model, expect, mean};

const STATION: &str = "use std::flow::*; use std::routing::*; use std::protocol::Room;
atomic Station(time: dist, hands: int = 1) {
    in input: Item back Room;
    out output: Item back Room;
    init { for _ in 0..hands { spawn work(); } }
    process work() { while true { let job = take input; wait time; give output(job); } }
}";

fn line(source: &str, first: &str, second: &str) -> String {
    format!(
        "{STATION} entity Top {{ s: {source}; a: {first}; b: {second}; z: Sink;
            s.output -> a.input; a.output -> b.input; b.output -> z.input; }}"
    )
}

#[test]
fn a_station_blocks_and_is_blocked_as_a_server_is() {
    let figures = |first: &str, second: &str| {
        let source = line("Source(interval = uniform_int(0, 4), count = 200)", first, second)
            + "experiment e for Top { measure n = z.throughput.count; measure lead = z.lead_time.mean;
                measure held = s.blocked.mean; measure end = end_time; allow blocked_source; }";
        let results = Model::new(&source).results(&[]);
        ["n", "lead", "held", "end"].map(|name| mean(&results, name))
    };
    let expected = figures("Server(2)", "Server(5, places = 2)");
    assert!(expected[0] == 200.0 && expected[2] > 0.1, "{expected:?}");
    assert_eq!(figures("Station(2)", "Server(5, places = 2)"), expected);
    assert_eq!(figures("Server(2)", "Station(5, hands = 2)"), expected);
    assert_eq!(figures("Station(2)", "Station(5, hands = 2)"), expected);
}

#[test]
fn a_queue_keeps_its_items_until_a_process_takes_one() {
    let source = line("Source(interval = 1, start = 0, count = 4)", "Queue", "Station(3)");
    expect(&source, "", &[("a.waiting.mean", 3.0), ("end_time", 12.0), ("unfinished", 0.0)]);
}

#[test]
fn a_take_or_a_give_that_loses_a_race_moves_nothing() {
    let source = format!(
        "{STATION} atomic Hasty {{ in input: Item back Room; out output: Item back Room; var idle = 0; var dropped = 0;
            init {{ spawn work(); }}
            process work() {{ while now < 30 {{ race {{
                let job = take input => {{ race {{ give output(job) => {{ }} wait 1 => {{ dropped += 1; }} }} }}
                wait 3 => {{ idle += 1; }} }} }} }} }}
        entity Top {{ s: Source(interval = 4, count = 4); a: Hasty; b: Server(6); z: Sink;
            s.output -> a.input; a.output -> b.input; b.output -> z.input; }}"
    );
    expect(&source, "", &[("a.dropped", 2.0), ("z.throughput.count", 2.0), ("unfinished", 0.0)]);
}

#[test]
fn stations_that_block_each_other_are_a_deadlock() {
    let source = format!(
        "{STATION} entity Top {{ s: Source(interval = 1, count = 5); m: Merge(2); a: Station(1); b: Station(1);
            s.output -> m.input[0]; b.output -> m.input[1]; m.output -> a.input; a.output -> b.input; }}
        experiment e for Top {{ until 100; measure left = unfinished; allow blocked_source; }}"
    );
    let (kinds, words) = warnings(&source, &[]);
    assert_eq!(kinds, ["deadlock"], "{words}");
}

#[test]
fn a_later_give_does_not_pass_one_that_waits() {
    super::passes(
        "atomic Chute { in input: int; out output: int back int;
            on input(n) { spawn drop(n); } process drop(n: int) { give output(n); } }
        test \"in order\" for Chute {
            at 0 send output.back(0); at 1 send input(1);
            at 2 send input(2); at 2 send output.back(1); at 2 expect output(1);
            at 3 send output.back(1); at 3 expect output(2); }",
    );
}
