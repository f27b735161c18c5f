//! In each text `‸` marks the cursor.

use std::path::Path;

use super::*;

const PARTS: &str = "\
/// Bakes.
atomic Oven(heat: real = 200, trays: int = 1) {
    in load: int;
    out done: int;
    var baked: int = 0;
    stat waits: tally;

    on load(n) { baked += n; }
}
";

const MAIN: &str = "/nowhere/main.ses";

fn open(marked: &str) -> (Workspace, Rc<Analysis>, usize) {
    let mut workspace = Workspace::default();
    workspace.set(Path::new("/nowhere/parts.ses"), PARTS);
    workspace.set(Path::new(MAIN), &marked.replace('‸', ""));
    let analysis = workspace.analysis(Path::new(MAIN)).unwrap();
    (workspace, analysis, marked.find('‸').unwrap_or(0))
}

fn hover(marked: &str) -> String {
    let (workspace, analysis, cursor) = open(marked);
    workspace.hover(&analysis, cursor).map(|(_, text)| text).unwrap_or_default()
}

fn completions(marked: &str) -> Vec<String> {
    let (workspace, analysis, cursor) = open(marked);
    workspace.complete(&analysis, cursor).1.into_iter().map(|completion| completion.text).collect()
}

/// The main file after the renaming, and how many edits there were in other files.
fn rename(marked: &str, new: &str) -> Result<(String, usize), String> {
    let (workspace, analysis, cursor) = open(marked);
    let edits = workspace.rename(&analysis, analysis.name_at(cursor).ok_or("no name")?, new)?;
    let (mut text, mut elsewhere) = (analysis.text().to_owned(), 0);
    for (occurrence, new) in edits.iter().rev() {
        if occurrence.analysis.sources.path(occurrence.span.file) == Path::new(MAIN) {
            text.replace_range(occurrence.span.range(), new);
        } else {
            elsewhere += 1;
        }
    }
    Ok((text, elsewhere))
}

#[test]
fn hover_shows_types_documentation_and_domains() {
    for (marked, wanted) in [
        ("use parts::Oven; entity A { oven: Ov‸en; }", "Bakes."),
        ("entity A { param n: int in 1..=8; require ‸n > 1; }", "1..=8"),
        ("extern P; entity A { spec s { x: P; y: P; } require ‸s is x; }", "y"),
        ("extern P; entity A { ‸p[2..=4]: P; }", "2..=4"),
        ("fn f() -> real { let x = [1.5]; ‸x[0] }", "list<real>"),
        ("atomic A { init { hold expo‸nential(1).sample(); } }", "mean"),
        ("net N { place ‸p = 2; }", "place p"),
        ("fn f(xs: list<text>) -> text { xs.min_by(|x| ‸x) }", "x: text"),
        ("atomic A { stat w[2]: tally; init { for x in w { ‸x.record(1); } } }", "x: tally"),
        ("atomic A { stat w[2]: tally; init { ‸w[0].record(1); } }", "stat w[2]: tally"),
        ("atomic A { init { hold pe‸rt(1, 2, 3).sample(); } }", "mode"),
        ("extern A; experiment e for A { measure m = [1]; minimize ‸m[0]; }", "list<real>"),
    ] {
        assert!(hover(marked).contains(wanted), "{marked}: {}", hover(marked));
    }
}

#[test]
fn completion_works_on_half_typed_lines() {
    let in_entity = |line: &str| {
        format!(
            "use parts::Oven;\nenum Mode {{ fast, `very slow` }}\nentity A {{\n    oven: Oven;\n    dynamic spare: Oven;\n    {line}\n}}\n"
        )
    };
    let in_atomic = |line: &str| {
        format!(
            "type Job = {{ id: int }};\natomic A {{\n    in job: Job;\n    out done;\n    var queue: list<Job> = [];\n    stat busy: level;\n    {line}\n}}\n"
        )
    };
    let in_experiment = |line: &str| {
        in_entity(&format!("param size: int in 1..=2;\n}}\nexperiment e for A {{\n    {line}"))
    };
    let cases = [
        (in_entity("oven.‸"), "done"),
        (in_entity("oven.done -> spare[*].lo‸"), "load"),
        (in_entity("oven.done -> ‸"), "spare"),
        (in_entity("‸"), "oven"),
        (in_entity("‸"), "param"),
        (in_entity("other: ‸"), "Oven"),
        (in_entity("other: Oven(‸"), "heat = "),
        (in_entity("other: Oven(heat = 1, ‸);"), "trays = "),
        (in_entity("let mode = Mode::‸"), "`very slow`"),
        (in_entity("param mode: ‸"), "Mode"),
        (in_entity("on oven.‸"), "done"),
        (in_entity("spec s { x: Oven; y: Oven; }\n    require s is ‸"), "y"),
        (in_entity("internal { add ‸ }"), "spare"),
        (in_entity("internal { let w = add spare(‸"), "heat = "),
        (
            in_entity(
                "internal {\n        let w = add spare();\n        connect oven.done -> w.‸\n    }",
            ),
            "load",
        ),
        (in_atomic("on ‸"), "job"),
        (in_atomic("output { send ‸ }"), "done"),
        (in_atomic("on job(j) { queue.‸ }"), "push"),
        (in_atomic("on job(j) { busy.‸ }"), "set"),
        (in_atomic("on job(j) {\n        if j.‸\n    }"), "id"),
        (in_atomic("on job(j) { queue.push(Job { ‸ }); }"), "id"),
        (in_atomic("init { hold ‸ }"), "exponential"),
        (in_atomic("init { ‸ }"), "hold"),
        (in_atomic("init { queue.‸ }"), "sorted_by"),
        (in_atomic("init { queue.min_by(|j| j.‸) }"), "id"),
        (in_atomic("init { let f: fn(Job) -> int = |j| j.‸ }"), "id"),
        (in_atomic("init { hold exponential(1).‸ }"), "truncate"),
        (in_atomic("stat w[2]: tally; init { w[0].‸ }"), "share_below"),
        (in_atomic("stat w[2]: tally; init { w.‸ }"), "len"),
        (in_experiment("measure m = oven.waits.‸"), "mean"),
        (in_experiment("set ‸"), "size"),
        ("net N {\n    place ready = 1;\n    transition t: ‸\n}".to_owned(), "ready"),
        ("net N {\n    place ready = 1;\n    transition t: ready -> ‸\n}".to_owned(), "ready"),
        ("use parts::‸".to_owned(), "Oven"),
        ("use std::flow::{‸".to_owned(), "Source"),
    ];
    let lacking: Vec<_> = cases
        .iter()
        .filter(|(marked, wanted)| !completions(marked).iter().any(|text| text == wanted))
        .collect();
    assert!(lacking.is_empty(), "{lacking:#?}");
    assert!(!completions(&in_entity("oven.‸")).contains(&"param".to_owned()));
    assert!(completions(&in_entity("// oven.‸")).is_empty());
}

#[test]
fn a_port_is_renamed_in_the_file_that_declares_it() {
    let renamed =
        rename("use parts::Oven; entity A { in load: int; o: Oven; load -> o.lo‸ad; }", "new load");
    assert_eq!(
        renamed,
        Ok((
            "use parts::Oven; entity A { in load: int; o: Oven; load -> o.`new load`; }".into(),
            2
        ))
    );
}

#[test]
fn renaming_follows_shorthand_aliases_and_alternatives() {
    for (marked, wanted) in [
        (
            "type J = { ‸id: int }; fn f(id: int) -> J { J { id } }",
            "type J = { z: int }; fn f(id: int) -> J { J { z: id } }",
        ),
        (
            "type J = { id: int }; fn f(‸id: int) -> J { J { id } }",
            "type J = { id: int }; fn f(z: int) -> J { J { id: z } }",
        ),
        ("use parts::Ov‸en as O; entity A { o: O; }", "use parts::z as O; entity A { o: O; }"),
        ("use parts::Oven as O; entity A { o: ‸O; }", "use parts::Oven as z; entity A { o: z; }"),
        (
            "extern P { in ‸x; } extern Q { in x; } entity A { in i; spec s { p: P; q: Q; } i -> s.x; }",
            "extern P { in z; } extern Q { in z; } entity A { in i; spec s { p: P; q: Q; } i -> s.z; }",
        ),
        (
            "extern P { attr ‸c = 1; } entity A { p: P { attr d = 2; } require total(c) + p.c > 0; }",
            "extern P { attr z = 1; } entity A { p: P { attr d = 2; } require total(z) + p.z > 0; }",
        ),
        (
            "extern P; entity A { spec s { ‸p: P; q: P; } attr c = s is p; } experiment e for A { set s = p; }",
            "extern P; entity A { spec s { z: P; q: P; } attr c = s is z; } experiment e for A { set s = z; }",
        ),
        (
            "entity B { param ‸n: int in 1..=2; } entity A { b: B; } experiment e for A { set b.n = 1; minimize b.n; }",
            "entity B { param z: int in 1..=2; } entity A { b: B; } experiment e for A { set b.z = 1; minimize b.z; }",
        ),
        (
            "net N { place ‸p; transition t: p -> 2 * p unless p >= 3 after 1; } entity A { n: N; } experiment e for A { measure m = n.p.mean; }",
            "net N { place z; transition t: z -> 2 * z unless z >= 3 after 1; } entity A { n: N; } experiment e for A { measure m = n.z.mean; }",
        ),
    ] {
        assert_eq!(rename(marked, "z").map(|(text, _)| text).as_deref(), Ok(wanted));
    }
}

#[test]
fn a_renaming_that_would_change_the_meaning_is_refused() {
    assert!(rename("const a = 1; const ‸b = 2;", "a").is_err());
    assert!(
        rename("const a = 1; fn f(‸b: int) -> int { a + b }", "a").unwrap_err().contains("hide")
    );
    assert!(
        rename("use std::flow::Si‸nk;", "Exit").unwrap_err().contains("not declared in your files")
    );
}

#[test]
fn a_change_in_a_used_file_is_noticed() {
    let (mut workspace, analysis, _) = open("use parts::Oven; entity A { o: Oven; }");
    assert!(analysis.program.is_some());
    workspace.set(Path::new("/nowhere/parts.ses"), "extern Stove;");
    assert!(workspace.analysis(Path::new(MAIN)).unwrap().program.is_none());
}

#[test]
fn the_outline_survives_mistakes() {
    fn titles(headings: &[Heading]) -> String {
        let title =
            |it: &Heading| format!("{}({})", it.title, titles(&it.children)).replace("()", "");
        headings.iter().map(title).collect::<Vec<_>>().join(", ")
    }
    let text = "entity A {\n    spec s { x: P; }\n    var v = ;\n    on p.done {}\n\nnet N { place p }\ntest \"t\" for N {}";
    assert_eq!(
        titles(&outline(text, Default::default())),
        "A(s(x), v, on p.done), N(p), test \"t\""
    );
}

#[test]
fn every_question_has_an_answer_while_a_file_is_typed() {
    let samples = [
        include_str!("../../../tests/samples/elastic.ses"),
        include_str!("../../../tests/samples/processes/rules.ses"),
    ];
    let cuts = samples.map(|sample| (0..sample.len()).step_by(131).map(move |end| (sample, end)));
    for (sample, end) in cuts.into_iter().flatten() {
        let (workspace, analysis, cursor) = open(&format!("{}‸", &sample[..end]));
        let (word, _) = workspace.complete(&analysis, cursor);
        assert!(word.range().start <= cursor && cursor <= word.range().end);
        let hovered = workspace.hover(&analysis, cursor.saturating_sub(1)).map(|(span, _)| span);
        let spans = analysis.diagnostics().iter().filter_map(|diagnostic| diagnostic.span);
        assert!(spans.chain(hovered).all(|span| analysis.text().get(span.range()).is_some()));
    }
}

#[test]
fn processes_and_resources_are_known() {
    let ward = |code: &str| {
        format!(
            "atomic Ward {{\n    in job: int back int;\n    /// Freshly made.\n    resource bed = 8;\n    \
             init {{ spawn stay(1); }}\n    process stay(days: int) {{\n        {code}\n    }}\n}}"
        )
    };
    for (code, wanted) in [
        ("with b‸ed { wait days; }", "resource bed"),
        ("with b‸ed { wait days; }", "Freshly made."),
        ("wait 1; spawn st‸ay(2);", "process stay(days: int)"),
        ("let t‸ = spawn stay(2); wait 1; cancel t;", "task"),
    ] {
        assert!(hover(&ward(code)).contains(wanted), "{code}: {}", hover(&ward(code)));
    }
    for (code, wanted) in [
        ("‸", "wait"),
        ("wait ‸", "days"),
        ("with ‸", "bed"),
        ("acquire ‸", "bed"),
        ("with bed(‸) { }", "priority = "),
        ("race { with ‸ }", "bed"),
        ("spawn ‸", "stay"),
        ("let n = take ‸", "job"),
        ("wait bed.‸", "utilization"),
        ("wait bed.waiting.‸", "mean"),
        ("let t = spawn stay(1); wait while t.‸", "running"),
    ] {
        let found = completions(&ward(code));
        assert!(found.iter().any(|it| it == wanted), "{code}: {found:?}");
    }
    let renamed = rename(&ward("with b‸ed { release bed; wait bed.used.mean; }"), "cot").unwrap().0;
    assert_eq!((renamed.matches("cot").count(), renamed.contains("bed")), (4, false));
    let renamed = rename(&ward("wait 1; spawn st‸ay(2);"), "rest").unwrap().0;
    assert_eq!(renamed.matches("rest(").count(), 3);
}
