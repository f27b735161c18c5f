//! The traps that `sesc check` names at the user's line, and wirings that are none.

use serde_json::Value;

use crate::library::binary::{json, sesc};
use crate::library::model;

/// The messages of W0809 about a plant with a `door` and a `home`, each with the text of its line.
fn traps(members: &str, settings: &str) -> Vec<(String, String)> {
    let file = model(&format!(
        "entity Plant {{\ndoor: Source(1);\nhome: Sink;\n{}\n}}\nexperiment e for Plant {{ until 9; measure end = end_time; {settings} }}",
        members.replace("; ", ";\n")
    ));
    let text = std::fs::read_to_string(file.path()).unwrap();
    let output = sesc(&["check", "--json", file.path().to_str().unwrap()]);
    let found = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{found}");
    let found = found.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let trap = |it: Value| {
        let line = text.lines().nth(it["line"].as_u64().unwrap() as usize - 1).unwrap();
        (format!("{} {}", it["message"], it["help"]), line.trim().to_owned())
    };
    found.filter(|it| it["code"] == "W0809").map(trap).collect()
}

/// The parts in a line from the door to the home, named `a`, `b` and so on.
fn line(parts: &[&str], more: &str) -> String {
    let (mut text, mut last) = (String::new(), "door".to_owned());
    for (name, part) in ('a'..).zip(parts) {
        text += &format!("{name}: {part}; {last}.output -> {name}.input; ");
        last = name.to_string();
    }
    format!("{text}{last}.output -> home.input; {more}")
}

#[track_caller]
fn assert_trap(members: &str, part: &str, words: &str) {
    let found = traps(members, "");
    let [(message, line)] = &found[..] else { panic!("{found:?}") };
    assert!(line.starts_with(part) && message.contains(words), "{found:?}");
}

#[track_caller]
fn assert_sound(members: &str) {
    assert_eq!(traps(members, ""), []);
}

#[test]
fn a_queue_before_places_that_wait_for_staff() {
    let pool = "p: Pool(1); c.operator -> p.user[0];";
    for (queue, words) in [
        ("Queue(priority = by_kind)", "priorities do not work"),
        ("Queue(patience = 3)", "Station with a `patience`"),
        ("Queue(2, when_full = Full::reject)", "turns too few"),
    ] {
        assert_trap(&line(&[queue, "Gate", "Server(1, places = 2)"], pool), "a:", words);
        assert_trap(&line(&[queue, "Station(1)"], ""), "a:", words);
        assert_sound(&line(&[queue, "Gate", "Server(1)"], pool));
        assert_sound(&line(&[queue, "Server(1, places = 2)"], ""));
    }
    assert_sound(&line(&["Queue", "Gate", "Server(1, places = 2)"], pool));
}

#[test]
fn a_waiting_time_that_leaves_out_the_wait_for_staff() {
    let plant = line(&["Server(1, places = 3)"], "p: Pool(1); a.operator -> p.user[0];");
    assert_sound(&plant);
    let found = traps(&plant, "measure wait = a.waiting.mean;");
    assert!(found.len() == 1 && found[0].0.contains("use a Station"), "{found:?}");
    assert_eq!(traps(&plant, "measure wait = a.waiting.mean; allow wiring;"), []);
    assert_eq!(traps(&plant, "measure wait = p.waiting.mean;"), []);
}

#[test]
fn operators_that_are_not_claimed_or_given_back_rightly() {
    let (seize, release) = ("a.operator -> p.user[0]; ", "c.operator -> p.user[0]; ");
    let held = |more: &str| line(&["Seize", "Delay(1)", "Release"], &format!("p: Pool(2); {more}"));
    assert_sound(&held(&[seize, release].concat()));
    assert_trap(&held(release), "a:", "no one pool");
    assert_trap(&line(&["Seize", "Delay(1)"], &format!("p: Pool(2); {seize}")), "a:", "Release");
    let fork = "a: Seize; b: ByChance([1, 1]); c: Release; p: Pool(2); door.output -> a.input; a.output -> b.input; \
        b.output[0] -> c.input; b.output[1] -> home.input; c.output -> home.input; ";
    assert_trap(&[fork, seize, release].concat(), "a:", "every way through a Release");
    let shared = "p: Pool(1); a.operator -> p.user[0]; b.operator -> p.user[0];";
    assert_trap(&line(&["Station(1)", "Station(1)"], shared), "p:", "give each its own");
    assert_trap(
        &line(&["Server(1, operators = 3)"], &format!("p: Pool(2); {seize}")),
        "a:",
        "raise the Pool's size",
    );
}

#[test]
fn an_argument_of_a_station_that_needs_another() {
    for (station, words) in [
        ("Station(places = 2)", "takes no time"),
        ("Station(1, preempt = true)", "a `priority`"),
        ("Station(1, uptime = 9)", "a `repair`"),
        ("Station(1, when_full = Full::reject)", "a `capacity`"),
        ("Station(1, ways = 2, route = kind_of)", "couple them"),
    ] {
        assert_trap(&line(&[station], ""), "a:", words);
    }
}

#[test]
fn a_router_that_holds_up_all_its_ways() {
    let plant = |first: &str, second: &str| {
        format!(
            "a: {first}; r: ByChance([1, 1]); b: {second}; door.output -> a.input; a.output -> r.input; \
            r.output[0] -> home.input; r.output[1] -> b.input; b.output -> home.input;"
        )
    };
    assert_trap(&plant("Server(1, places = 4)", "Server(9)"), "r:", "`weights` or `route`");
    assert_sound(&plant("Server(1)", "Server(9)"));
    assert_sound(&plant("Server(1, places = 4)", "Station(9)"));
}

#[test]
fn couplings_that_would_fail_the_run() {
    assert_trap("a: Server(1); door.output -> a.input;", "a:", "must lead to one part");
    assert_trap("a: Sink; door.output -> a.input, home.input;", "door:", "must lead to one part");
    let second = "other: Source(1); other.output -> a.input;";
    for limited in [&["Server(1)"][..], &["Gate", "Queue(3)"], &["Station(1, capacity = 2)"]] {
        assert_trap(&line(limited, second), "a:", "put a Merge");
    }
    for unlimited in
        [&["Station(1)"][..], &["Gate", "Queue"], &["Queue(1, when_full = Full::reject)"]]
    {
        assert_sound(&line(unlimited, second));
    }
}

#[test]
fn a_part_of_the_users_states_rules_too_and_a_run_repeats_them() {
    let file = model(
        "atomic Kiln(heat: real) { in input: Item; mark input \"heat\" = heat; on input(_item) { } }
        entity Hall(heat: real) { in input: Item; kiln: Kiln(heat); input -> kiln.input; }
        atomic Glaze { out output: Item; expect output.marked(\"heat\") < 900, \"it would melt: cool the kiln\"; }
        entity Works { param heat: int in [800, 1000]; glaze: Glaze; hall: Hall(heat); glaze.output -> hall.input; }
        experiment e for Works { measure end = end_time; }",
    );
    let path = file.path().to_str().unwrap();
    let checked = String::from_utf8(sesc(&["check", "--json", path]).stdout).unwrap();
    assert!(checked.contains("`glaze`: it would melt, in the design heat = 1000"), "{checked}");
    for engine in ["native", "interpreter"] {
        let warnings =
            |heat| json(&["run", path, "--engine", engine, "--set", heat])["warnings"].clone();
        assert_eq!(warnings("heat=800"), serde_json::json!([]));
        assert_eq!(warnings("heat=1000")[0]["kind"], "wiring");
    }
}
