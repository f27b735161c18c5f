//! A model with processes is one DEVS model among others.

use super::passes;
use crate::kernel::support::expect;

const SHOP: &str = "atomic Shop { out done: int; resource desk = 1; var served: list<int> = [];
    init { for n in 1..=3 { spawn customer([n]); } }
    process customer(basket: list<int>) { with desk { wait 4; } served.push(basket[0]); send done(basket[0]); } }";

#[test]
fn a_clone_goes_on_from_the_same_state() {
    let source = format!(
        "{SHOP} entity Top {{ dynamic shop: Shop; var log: list<real> = [];
            on shop[i].done(n) {{ log.push(100 * now + 10 * i + n); }}
            init {{ add shop; spawn copy(); }}
            process copy() {{ wait 5; let saved = save(shop[0]); wait 1; add shop from saved; }} }}
        test \"clone\" for Top {{ expect log == [401, 802, 912, 1203, 1313] && shop[1].served == [1, 2, 3]
            && shop[1].desk.used.last == 0 && shop[1].desk.waiting.count == 3; }}"
    );
    passes(&source);
}

#[test]
fn a_part_moves_with_its_processes_and_a_removed_one_is_silent() {
    let source = format!(
        "{SHOP} entity Site(starts: bool) {{ in arrive: model<Shop>; out leave: model<Shop>; out done: int;
            dynamic shop: Shop; shop[*].done -> done;
            init {{ if starts {{ add shop; spawn go(); }} }}
            on arrive(saved) {{ spawn unpack(saved); }}
            process go() {{ wait 6; let saved = save(shop[0]); remove shop[0]; wait 10; send leave(saved); }}
            process unpack(saved: model<Shop>) {{ add shop from saved; }} }}
        entity Top {{ out first: int; out second: int; a: Site(true); b: Site(false);
            a.leave -> b.arrive; a.done -> first; b.done -> second; }}
        test \"moved\" for Top {{ at 4 expect first(1); at 18 expect second(2); at 22 expect second(3); }}"
    );
    passes(&source);
}

#[test]
fn the_models_own_schedule_goes_on_beside_its_processes() {
    passes(
        "atomic Both { in poke; out tick; out tock; var gap = 0.0;
            init { hold 3; spawn clock(); }
            output { send tick; }
            internal { if now < 6 { hold 3; } }
            on poke { gap = elapsed; }
            process clock() { for _ in 0..3 { wait 2; send tock; } } }
        test \"both\" for Both {
            at 2 expect tock; at 3 expect tick; at 4 expect tock; at 5 send poke; at 6 expect tick; at 6 expect tock;
            expect gap == 2; }",
    );
}

#[test]
fn a_condition_may_read_the_state_of_a_child() {
    let source = format!(
        "{SHOP} entity Top {{ shop: Shop; var seen = 0.0; init {{ spawn watch(); }}
            process watch() {{ wait while shop.served.len() < 2; seen = now; }} }}"
    );
    expect(&source, "", &[("seen", 8.0)]);
}

#[test]
fn a_message_that_is_sent_before_stop_still_leaves() {
    passes(
        "atomic Last { out bye; init { spawn go(); spawn ever(); }
            process go() { wait 2; send bye; stop; } process ever() { while true { wait 1; } } }
        test \"bye\" for Last { at 2 expect bye; expect end_time == 2; }",
    );
}

#[test]
fn parts_that_tie_give_one_answer_in_either_order() {
    for children in ["a: Caller; b: Agent;", "b: Agent; a: Caller;"] {
        let source = format!(
            "atomic Agent {{ out free; init {{ spawn talk(); }} process talk() {{ wait 3; wait 0; send free; }} }}
            atomic Caller {{ in free; var is_free = false; var served = 0; on free {{ is_free = true; }}
                init {{ spawn call(); }}
                process call() {{ race {{ wait 3 => {{ }} wait while !is_free => {{ served += 1; }} }} }} }}
            entity Top {{ {children} b.free -> a.free; }}"
        );
        expect(&source, "", &[("a.served", 1.0)]);
    }
}
