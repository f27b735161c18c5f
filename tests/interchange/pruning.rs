//! What one design looks like by itself.

use crate::{Folder, assert_has, at};

#[test]
fn no_decision_is_left_and_copies_stay_one_line() {
    let folder = Folder::new();
    let set = "--set c.aspect=first --set k.count=3 --set kind=e2";
    folder.ok(&format!("prune {} {set} -o one.ses", at("tests/samples/tree.ses")));
    assert_eq!(folder.json("space one.ses")["decisions"], serde_json::json!([]));
    let source = folder.read("one.ses");
    assert_has(
        &source,
        &["k[3]: Part { attr p2 = 2; }", "kind: Part;", "f: Part;", "attr p1 = 4;"],
    );
    assert!(!source.contains("h: Part"), "{source}");
    folder.ok("fmt --check one.ses");
}

#[test]
fn copies_that_chose_differently_leave_no_decision_either() {
    let (folder, file) = (Folder::new(), at("tests/interchange/models/choices.ses"));
    for design in folder.designs(&file, 6) {
        folder.ok(&format!("prune {file} {design} -o one.ses"));
        let source = folder.read("one.ses");
        assert_eq!(folder.json("space one.ses")["decisions"], serde_json::json!([]), "{source}");
        assert_eq!(
            folder.results("one.ses"),
            folder.results(&format!("{file} {design}")),
            "{source}"
        );
    }
}

#[test]
fn code_that_reads_one_alternative_of_a_copy_still_works() {
    let folder = Folder::new();
    folder.write(
        "a.ses",
        "atomic Fast { var speed: int = 5; }
         atomic Slow {}
         entity Cell { spec kind { fast: Fast; slow: Slow; } }
         entity Line { cell[2]: Cell; }
         experiment e for Line { measure speed = sum(c.kind.speed for c in cell if c.kind is fast); }",
    );
    for (first, second, speed) in
        [("fast", "slow", 5.0), ("fast", "fast", 10.0), ("slow", "slow", 0.0)]
    {
        folder.ok(&format!(
            "prune a.ses --set 'cell[0].kind={first}' --set 'cell[1].kind={second}' -o one.ses"
        ));
        assert_eq!(folder.json("run one.ses")["measures"]["speed"]["mean"], speed);
    }
}

#[test]
fn recursion_stays_and_the_root_keeps_its_arguments() {
    let folder = Folder::new();
    let set = "--set depth=3 --set width=4 --set shape=li";
    folder.ok(&format!("prune {} {set} -o one.ses", at("tests/samples/devstone.ses")));
    assert_has(
        &folder.read("one.ses"),
        &["shape: Shape = Shape::li, width: int = 4", "inner: Level("],
    );
    assert_eq!(folder.json("run one.ses")["measures"]["fired"]["mean"], 7.0);
}

#[test]
fn a_total_of_what_was_pruned_away_is_zero() {
    let folder = Folder::new();
    folder.write(
        "a.ses",
        "atomic Part { var used: int = 1; }
         entity Top { spec extra { with: Part { attr cost = 2; } without: none; } }
         experiment e for Top { measure sum = total(cost) + total(used) + 1; }",
    );
    folder.ok("prune a.ses --set extra=without -o one.ses");
    assert_eq!(folder.json("space one.ses")["decisions"], serde_json::json!([]));
    assert_eq!(folder.json("run one.ses")["measures"]["sum"]["mean"], 1.0);
}

#[test]
fn a_type_may_name_a_model_with_decisions() {
    let folder = Folder::new();
    folder.write(
        "a.ses",
        "entity Slot { param size: int in 1..=2; }
         entity Top { slot: Slot; var kept: option<handle<Slot>> = none; init { kept = some(slot); } }",
    );
    assert_has(&folder.ok("prune a.ses --set size=2"), &["option<handle<Slot>>", "attr size = 2;"]);
}

#[test]
fn open_decisions_and_invalid_designs_are_refused() {
    let (folder, file) = (Folder::new(), at("tests/samples/tree.ses"));
    assert_has(&folder.sesc(&format!("prune {file}")).err, &["c.aspect", "--set"]);
    let invalid =
        folder.sesc(&format!("prune {file} --set c.aspect=second --set k.count=4 --set kind=e1"));
    assert_eq!((invalid.status, &*invalid.out), (1, ""));
}
