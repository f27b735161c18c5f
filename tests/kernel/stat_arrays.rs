//! Arrays of statistics, and `share_below`.

use super::support::{Model, expect, expect_fault};

/// At each whole time `t` from 1, it writes to element `t % n`.
const DESK: &str = "
atomic Desk(n: int) {
    stat wait[n]: tally;
    stat load[n]: level;
    stat seen[n + 1]: counter;
    stat none_at_all[0]: tally;
    var t = 0;
    var read = 0.0;
    init { hold 1; }
    internal {
        t += 1;
        wait[t % n].record(t);
        load[t % wait.len()].add(1);
        for s in seen { s.add(2); }
        seen[n].add(1);
        read = load[0].last + seen[n].count + sum(w.sum for w in wait);
        hold 1;
    }
}";

#[test]
fn elements_are_written_and_read_apart() {
    expect(
        &format!(
            "{DESK} entity Top {{ param n: int in 3..=3; desk: Desk(n); attr size = desk.seen.len(); }}"
        ),
        "until 10;",
        &[
            ("desk.wait[0].mean", 6.0),
            ("desk.wait[1].quantile(0.5)", 4.0),
            ("desk.wait[2].share_below(8)", 2.0 / 3.0),
            ("desk.load[1].mean", (9.0 + 6.0 + 3.0) / 10.0),
            ("desk.seen[0].count", 18.0),
            ("desk.read", 3.0 + 27.0 + 45.0),
            ("max(w.mean for w in desk.wait)", 6.0),
            ("count(w.count for w in desk.none_at_all)", 0.0),
            ("size + desk.wait.len()", 7.0),
        ],
    );
}

#[test]
fn elements_restart_after_the_warmup_and_have_names() {
    let model = Model::new(&format!("{DESK} entity Top {{ desk: Desk(2); }}"));
    let results = model.results(&["--root", "Top", "--until", "10", "--warmup", "6"]);
    assert_eq!(results["statistics"]["desk.wait[1]"]["mean"]["mean"], 8.0, "{results}");
    assert_eq!(results["statistics"]["desk.seen[2]"]["count"]["mean"], 12.0);
}

#[test]
fn a_saved_child_keeps_its_elements() {
    let top = "entity Top {
        dynamic desk: Desk;
        init { add desk(2); hold 4.5; }
        internal { let s = save(desk[0]); remove desk[0]; add desk from s; add desk(5); }
    }";
    expect(
        &format!("{DESK}{top}"),
        "until 7;",
        &[
            ("desk[0].wait[0].sum", 12.0),
            ("desk[0].wait[1].quantile(1)", 5.0),
            ("desk[1].wait.len()", 5.0),
        ],
    );
}

#[test]
fn a_bad_index_fails_the_run() {
    for code in ["x[2].add(1);", "let _y = x[-1].last;", "let _y = x[2].mean;"] {
        let source = format!("atomic Top {{ stat x[2]: level; init {{\n{code} // here\n}} }}");
        expect_fault(&source, &[], &["there is no `x[", "the length of `x` is 2"]);
    }
}

#[test]
fn a_growing_element_is_a_backlog() {
    for declared in ["queues line;", "queues line[1];", "for one in line { queues one; }"] {
        let model = Model::new(&format!(
            "atomic Top {{ stat line[2]: level; init {{ hold 1; }}
                internal {{ line[1].add(1); hold 1; }} status {{ {declared} }} }}"
        ));
        let warnings = model.results(&["--until", "1000"])["warnings"].to_string();
        assert!(warnings.contains("line[1]") && !warnings.contains("line[0]"), "{warnings}");
    }
}

#[test]
fn a_share_below_a_constant_is_exact_in_a_long_run() {
    let source = "atomic Top {
        stat x: tally;
        var below = 0;
        init {
            for _ in 0..30000 {
                let value = if chance(0.3) { 0.3 } else { uniform(0.299, 0.301).sample() };
                x.record(value);
                if value < 0.3 { below += 1; }
            }
        }
    }";
    expect(source, "", &[("x.share_below(0.1 * 3) * 30000 - below", 0.0)]);
}
