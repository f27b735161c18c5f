//! Who gets a resource, and what its statistics say.

use super::passes;
use crate::kernel::support::expect;

#[test]
fn the_statistics_of_a_resource() {
    let source = "entity Top { resource desk = 2;
        init { for _ in 0..3 { spawn job(); } spawn shift(); }
        process job() { with desk { wait 4; } }
        process shift() { wait 6; desk.set_capacity(4); } }";
    let expected = [
        ("desk.used.mean", 1.2),
        ("desk.length.mean", 0.4),
        ("desk.length.max", 1.0),
        ("desk.capacity.mean", 2.8),
        ("desk.utilization", 1.2 / 2.8),
        ("desk.waiting.count", 3.0),
        ("desk.waiting.max", 4.0),
    ];
    expect(source, "until 10;", &expected);
    expect(source, "until 10; warmup 5;", &[("desk.used.mean", 0.6), ("desk.waiting.count", 0.0)]);
}

#[test]
fn an_array_of_resources_has_a_capacity_and_statistics_for_each() {
    let source = "entity Top(machines: list<int> = [1, 3]) { resource station[machines.len()] = machines[index];
        init { for k in 0..6 { spawn job(k % 2); } }
        process job(s: int) { with station[s] { wait 2; } } }";
    let expected = [
        ("station[0].waiting.mean", 2.0),
        ("station[1].waiting.mean", 0.0),
        ("station[1].utilization", 1.0 / 3.0),
        ("sum(s.used.max for s in station)", 4.0),
    ];
    expect(source, "", &expected);
}

#[test]
fn a_request_holds_back_later_ones_only_where_it_lacks_units() {
    passes(
        "entity Top { resource a = 2; resource b = 1; var log: list<real> = [];
            init { spawn one(); spawn both(); spawn small(); spawn other(); }
            process one() { with a { wait 5; } }
            process both() { wait 1; with a(units = 2), b { log.push(now); wait 1; } }
            process small() { wait 2; with a { log.push(100 + now); } }
            process other() { wait 2; with b { log.push(200 + now); wait 1; } } }
        test \"order\" for Top { expect log == [202, 5, 106]; }",
    );
}

#[test]
fn a_preempted_process_keeps_the_rest_and_its_time_stands_still() {
    passes(
        "entity Top { resource machine = 1; resource tool = 1; var log: list<real> = [];
            init { spawn job(); spawn failure(); }
            process job() { with tool { with machine(priority = 1) { wait 10; } } log.push(now); }
            process failure() { wait 4; with machine(preempt = true) { log.push(tool.used); wait 7; } } }
        test \"resumes\" for Top { expect log == [1, 17] && machine.waiting.count == 2; }",
    );
}

#[test]
fn settle_waits_for_every_part() {
    passes(
        "atomic Echo { in ping: int; out pong: int; on ping(n) { spawn answer(n); }
            process answer(n: int) { wait 0; if n > 0 { send pong(n - 1); } } }
        entity Top { a: Echo; b: Echo; var heard = 0; var seen = -1;
            a.pong -> b.ping; b.pong -> a.ping;
            on a.pong { heard += 1; }
            init { spawn look(); }
            process look() { wait 3; send a.ping(6); settle; seen = heard; } }
        test \"all heard\" for Top { expect seen == 3 && end_time == 3; }",
    );
}

#[test]
fn a_condition_is_false_when_its_waiter_goes_on() {
    passes(
        "entity Top { var stock = 0; var log: list<real> = [];
            init { spawn buyer(3); spawn buyer(1); spawn buyer(2); spawn supply(); }
            process buyer(n: int) { wait while stock < n; stock -= n; log.push(10 * n + now); }
            process supply() { for n in [2, 2, 2] { wait 1; stock += n; } } }
        test \"oldest first\" for Top { expect log == [11, 32, 23] && stock == 0; }",
    );
}
