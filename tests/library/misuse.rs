//! Couplings that would lose, double or overfill fail the run and say what to put in.

use crate::library::binary::sesc;
use crate::library::model;

const PLAIN_SOURCE: &str = "
atomic Plain {
    out output: Item;
    init { hold 1; }
    output { send output(Item { id: 1, born: now }); }
    internal { hold 1; }
}";

#[track_caller]
fn fails(members: &str, advice: &str) {
    let file = model(&format!("{PLAIN_SOURCE} entity Line {{ {members} }}"));
    let path = file.path().to_str().unwrap();
    let output = sesc(&["run", path, "--root", "Line", "--until", "20"]);
    let complaint = String::from_utf8(output.stderr).unwrap();
    let words: Vec<_> = complaint.split_whitespace().filter(|word| *word != "│").collect();
    assert_eq!(output.status.code(), Some(1), "{complaint}");
    assert!(words.join(" ").contains(advice), "{complaint}");
}

#[test]
fn an_output_that_leads_nowhere() {
    fails("a: Source(1); b: Server(1); a.output -> b.input;", "couple it to a Sink");
}

#[test]
fn an_output_that_leads_to_two_parts() {
    fails("a: Source(1); b[2]: Sink; a.output -> b[*].input;", "put in a router");
}

#[test]
fn two_parts_that_feed_a_limited_one() {
    for part in ["Server(1)", "Queue(5)", "Conveyor(1, 1)", "Gate(permits = 3)"] {
        let couplings = "a[*].output -> b.input; b.output -> c.input;";
        fails(&format!("a[2]: Source(1); b: {part}; c: Sink; {couplings}"), "put a Merge");
    }
}

#[test]
fn a_plain_atomic_that_overfills_a_part() {
    for part in ["Server(5)", "Conveyor(9, 1)"] {
        let couplings = "a.output -> b.input; b.output -> c.input;";
        fails(&format!("a: Plain; b: {part}; c: Sink; {couplings}"), "put a Queue");
    }
}

#[test]
fn shortest_queue_before_parts_that_do_not_say_what_they_hold() {
    fails(
        "a: Source(1); b: ShortestQueue(2); c[2]: Sink; a.output -> b.input; b.output[*] -> c[*].input;",
        "the mark `held`",
    );
}

#[test]
fn wear_by_work_that_no_part_reports() {
    fails(
        "a: Source(1); b: Gate; c: Sink; d: Breakdowns(5, 1, Wear::working);
         a.output -> b.input; b.output -> c.input; d.halt -> b.halt;",
        "use Wear::always",
    );
}

#[test]
fn a_negative_time() {
    fails(
        "a: Source(1); b: Delay(normal(0, 1)); c: Sink; a.output -> b.input; b.output -> c.input;",
        "negative time",
    );
}

#[test]
fn two_servers_on_one_port_of_a_pool() {
    fails(
        "a[2]: Source(1); b[2]: Server(1); c: Sink; pool: Pool(1);
         a[*].output -> b[*].input; b[*].output -> c.input; b[*].operator -> pool.user[0];",
        "give each its own",
    );
}
