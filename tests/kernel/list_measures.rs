//! Measures that are lists.

use super::support::{Model, complaint, mean, text};

const TOP: &str = "
atomic Desk(n: int) {
    stat wait[n]: tally;
    var drawn = 0;
    init {
        for i in 0..n { if i != 3 { wait[i].record(10 * i + n); } }
        drawn = round(uniform_int(1, 5).sample());
    }
}
entity Top { param n: int in 1..=5 = 3; desk: Desk(n); }";

fn model(settings: &str) -> Model {
    Model::new(&format!("{TOP} experiment e for Top {{ replications 8; {settings} }}"))
}

#[test]
fn items_are_results_that_others_read_in_any_order() {
    let results = model(
        "measure last = twice[n - 1];
        measure twice = [2 * x for x in waits];
        measure waits = [w.mean for w in desk.wait];
        measure long = [w.mean > 5 for w in desk.wait];
        minimize waits[1] + sum(long);
        require max(twice) <= 46;",
    )
    .results(&[]);
    let names: Vec<_> = results["measures"].as_object().unwrap().keys().collect();
    assert_eq!(names.len(), 10, "{names:?}");
    for (name, value) in [("last", 46.0), ("twice[0]", 6.0), ("waits[2]", 23.0), ("long[0]", 0.0)] {
        assert_eq!(mean(&results, name), value, "{name}");
    }
    assert_eq!(results["objectives"][0], 15.0);
    assert_eq!(results["status"], "ok");
}

#[test]
fn a_length_that_differs_between_replications_fails_the_design() {
    let output = model("measure some = [i for i in 0..desk.drawn];").run(&[]);
    assert!(complaint(&output).contains("in one replication and"), "{}", complaint(&output));
}

#[test]
fn an_item_or_a_whole_list_may_lack_a_value() {
    let results = model(
        "set n = 5;
        measure waits = [w.mean for w in desk.wait];
        measure never = if waits[3] > 0 { [1] } else { [2] };
        measure sometimes = if desk.wait[min(desk.drawn, 3)].mean > 0 { [7, 8] } else { [0] };",
    )
    .results(&[]);
    assert!(mean(&results, "waits[3]").is_nan() && mean(&results, "never").is_nan());
    assert_eq!([mean(&results, "waits[4]"), mean(&results, "sometimes[1]")], [45.0, 8.0]);
    assert!(results["measures"]["sometimes[1]"]["n"].as_u64() < Some(8));
    assert!(results["warnings"].to_string().contains("`waits[3]` has no value"));
}

#[test]
fn designs_of_different_lengths_share_a_table_and_a_study() {
    let model =
        model("measure waits = [w.sum for w in desk.wait]; measure k = n; minimize waits[1];");
    for _ in 0..2 {
        let output = model.command(&["optimize", "model.ses", "--study", "s.db", "--csv", "h.csv"]);
        assert!(output.status.success(), "{}", text(&output.stderr));
        let table = std::fs::read_to_string(model.folder.path().join("h.csv")).unwrap();
        let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
        let cell = |n: &str, name: &str| {
            let column = rows[0].iter().position(|it| it.ends_with(name)).unwrap();
            rows.iter().find(|row| row[0] == n).unwrap()[column]
        };
        assert_eq!(
            [cell("2", "waits[1]"), cell("2", "waits[2]"), cell("2", "k")],
            ["12.0", "", "2.0"]
        );
        assert_eq!([cell("5", "waits[4]"), cell("1", "status")], ["45.0", "failed"]);
    }
    assert!(model.command(&["report", "s.db", "-o", "r.html"]).status.success());
    let page = std::fs::read_to_string(model.folder.path().join("r.html")).unwrap();
    assert!(page.contains("waits[4]"));
}
