//! Random lines with whole-numbered times, where nearly every event ties with another.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::library::binary::succeed;
use crate::library::model;

const ITEMS: usize = 20;
const LINES: usize = 60;

/// A model with its arguments, and an expression for the items in it if it is named `@`.
type Stage = (String, String);

fn in_server(path: &str) -> String {
    format!("{path}.queue.len() + {path}.paused.len() + {path}.working.len()")
}

fn any_stage(rng: &mut Rng) -> Stage {
    let (a, b, flag) = (rng.random_range(0..3), rng.random_range(1..4), rng.random::<bool>());
    let policies = ["chance", "rule", "in_turn", "next_free", "first_free", "shortest"];
    let policy = policies.choose(rng).unwrap();
    let order = if flag { "discipline = Discipline::lifo" } else { "priority = by_kind" };
    let wear = if flag { "always" } else { "working" };
    let ways = format!("sum({} for w in @.way)", in_server("w"));
    let (model, inside) = match rng.random_range(0..16) {
        0 => (format!("Server({a}, {b}, buffer = {})", rng.random_range(0..3)), in_server("@")),
        1 => (format!("Server({b}, buffer = unlimited)"), in_server("@")),
        2 => (format!("Queue({a})"), "@.length.last".into()),
        3 => (format!("Queue({a}, {order})"), "@.length.last".into()),
        4 => (format!("Delay({a})"), "@.length.last".into()),
        5 => (format!("Conveyor({a}, {b}, {flag})"), "@.length.last".into()),
        6 => (
            format!("Parallel(Policy::{policy}, {flag}, {a}, {b})"),
            format!("@.router.length.last + {ways} + @.merge.length.last"),
        ),
        7 => (format!("Failing({b}, Wear::{wear}, {})", a + 1), in_server("@.server")),
        8 => (
            format!("Timed({}, {flag})", a + 3),
            "@.gate.passing.len() + @.belt.length.last".into(),
        ),
        9 => (
            format!("Packed({b}, {a})"),
            "@.pack.length.last + @.unpack.convert.length.last".into(),
        ),
        10 => (
            format!("Carded({b})"),
            "@.kanban.length.last + @.kanban.entrance.passing.len()".into(),
        ),
        11 => (
            format!("Station({a}, {b}, capacity = {}, {order})", rng.random_range(0..3)),
            "@.inside.last".into(),
        ),
        12 => (
            format!(
                "Station({b}, capacity = 3, batch = {b}, timeout = {a}, setup = 1, family = kind_of)"
            ),
            "@.inside.last".into(),
        ),
        13 => (
            format!("Crowded({a}, {b}, {flag})"),
            "@.desk.inside.last + @.detour.length.last + @.merge.length.last".into(),
        ),
        14 => (
            format!("Staffed({b}, Wear::{wear}, {flag})"),
            "sum(s.inside.last for s in @.station)".into(),
        ),
        _ => (format!("Forked({a})"), "@.split.passing.len() + @.join.mains.len()".into()),
    };
    (model, inside)
}

/// The entity `Line<number>`: a source, the parts `s0`, `s1` and so on, and a register.
fn line(number: usize, interval: u32, parts: &[&str]) -> String {
    let source = format!("Source({interval}, {ITEMS}, start = 0, kind = bernoulli(0.5))");
    let mut text = format!("entity Line{number} {{\nsource: {source};\nsink: Register;\n");
    let mut previous = "source".to_owned();
    for (i, part) in parts.iter().enumerate() {
        text += &format!("s{i}: {part};\n{previous}.output -> s{i}.input;\n");
        previous = format!("s{i}");
    }
    text + &format!("{previous}.output -> sink.input;\n}}\n")
}

fn test(name: &str, number: usize, until: u32, condition: &str) -> String {
    format!("test \"{name} {number}\" for Line{number} {{ until {until}; expect {condition}; }}\n")
}

pub fn assert_tests_pass(text: &str) {
    let mut file = model(&format!("{}\n{text}", include_str!("stages.ses")));
    file.disable_cleanup(true);
    succeed(&["test", file.path().to_str().unwrap()]);
    // A file that fails stays, to be looked at.
    file.disable_cleanup(false);
}

#[test]
fn items_in_equal_items_out_and_inside_and_all_arrive_in_the_end() {
    let rng = &mut Rng::seed_from_u64(1);
    let mut text = String::new();
    for number in 0..LINES {
        let stages: Vec<_> = (0..rng.random_range(1..7)).map(|_| any_stage(rng)).collect();
        let parts: Vec<_> = stages.iter().map(|(model, _)| model.as_str()).collect();
        text += &line(number, rng.random_range(0..3), &parts);
        let mut balance = "source.throughput.count == sink.seen.len()".to_owned();
        for (i, (_, inside)) in stages.iter().enumerate() {
            balance += &format!(" + {}", inside.replace('@', &format!("s{i}")));
        }
        text += &test("balance", number, rng.random_range(1..25), &balance);
        text += &test("arrival", number, 400, &format!("sink.seen.len() == {ITEMS}"));
    }
    assert_tests_pass(&text);
}

/// The time that all items together spend in a saturated line of machines, each a time and the
/// buffer before it, by the recursion for blocking after service.
fn time_inside(machines: &[(u32, usize)]) -> u32 {
    let mut leaves = vec![[0; ITEMS]; machines.len()];
    for item in 0..ITEMS {
        let mut arrives = 0;
        for (i, (time, _)) in machines.iter().enumerate() {
            let ahead = |machine: usize, by| item.checked_sub(by).map_or(0, |k| leaves[machine][k]);
            let has_room = machines.get(i + 1).map_or(0, |(_, buffer)| ahead(i + 1, buffer + 1));
            arrives = (arrives.max(ahead(i, 1)) + time).max(has_room);
            leaves[i][item] = arrives;
        }
    }
    // An item is made when the one before it enters, which needs room at the first machine.
    let made: u32 = leaves[0][..ITEMS - machines[0].1 - 2].iter().sum();
    leaves[machines.len() - 1].iter().sum::<u32>() - made
}

#[test]
fn blocking_is_exact_and_parts_without_storage_add_none() {
    let rng = &mut Rng::seed_from_u64(2);
    let transparent = ["Gate", "Queue(0)", "Rejoined(0)", "Rejoined(2)"];
    let mut text = String::new();
    for number in 0..LINES {
        let machines: Vec<_> =
            (0..4).map(|_| (rng.random_range(0..4), rng.random_range(0..3))).collect();
        let mut parts = Vec::new();
        for (time, buffer) in &machines {
            parts.push(transparent.choose(rng).unwrap().to_string());
            if rng.random() {
                parts.extend([format!("Queue({buffer})"), format!("Server({time})")]);
            } else {
                parts.push(format!("Server({time}, buffer = {buffer})"));
            }
        }
        text += &line(number, 0, &parts.iter().map(String::as_str).collect::<Vec<_>>());
        let total = format!("sink.time_inside == {}", time_inside(&machines));
        text += &test("timing", number, 400, &total);
    }
    assert_tests_pass(&text);
}

#[test]
fn parts_that_take_no_time_change_no_result() {
    let rng = &mut Rng::seed_from_u64(4);
    let mut text = String::new();
    for number in 0..LINES {
        // Parts that draw would draw by their paths.
        let stages =
            std::iter::repeat_with(|| any_stage(rng).0).filter(|it| !it.contains("chance"));
        let stages: Vec<_> = stages.take(3).collect();
        let interval = rng.random_range(0..3);
        let mut padded = Vec::new();
        for stage in &stages {
            padded.extend(vec!["Gate"; *[0, 1, 9].choose(rng).unwrap()]);
            padded.push(stage);
        }
        let plain: Vec<_> = stages.iter().map(String::as_str).collect();
        for (at, parts) in [plain, padded].iter().enumerate() {
            text += &line(2 * number + at, interval, parts).replace(
                "kind = bernoulli(0.5)",
                "make = |it: Item| Item { kind: it.id % 3 % 2, ..it }",
            );
        }
        text += &format!(
            "entity Both{number} {{ a: Line{}; b: Line{}; }}
            test \"same {number}\" for Both{number} {{ until 400; expect a.sink.seen == b.sink.seen && a.sink.left_at == b.sink.left_at; }}\n",
            2 * number,
            2 * number + 1
        );
    }
    assert_tests_pass(&text);
}
