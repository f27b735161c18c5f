//! Whole models through every format that can hold them.

use crate::interchange::{Folder, assert_has, at, models};

const FORMATS: [&str; 3] = ["ses", "devs-xml", "xml"];

fn assert_all_survive(folder: &str, designs: usize) {
    models(&[folder])
        .iter()
        .for_each(|file| Folder::new().assert_survives(file, designs, &FORMATS));
}

#[test]
fn the_samples_keep_their_decisions_counts_and_results() {
    assert_all_survive("tests/samples", 3);
}

#[test]
#[ignore = "slow without optimisation"]
fn the_examples_keep_their_decisions_counts_and_results() {
    assert_all_survive("examples", 2);
}

#[test]
fn the_corners_of_the_language_keep_their_decisions_counts_and_results() {
    assert_all_survive("tests/interchange/models", 3);
}

#[test]
fn a_second_trip_through_xml_changes_nothing() {
    let folder = Folder::new();
    for model in ["language", "choices", "dynamic", "processes"] {
        folder.ok(&format!(
            "convert {} -o first.xml",
            at(&format!("tests/interchange/models/{model}.ses"))
        ));
        assert_eq!(folder.ok("convert first.xml --to xml"), folder.read("first.xml"));
    }
}

#[test]
fn documentation_tests_odd_names_and_spellings_survive() {
    let folder = Folder::new();
    for format in ["xml", "json"] {
        folder.ok(&format!(
            "convert {} -o model.{format}",
            at("tests/interchange/models/language.ses")
        ));
        folder.ok(&format!("convert model.{format} -o back.ses"));
        folder.ok("fmt --check back.ses");
        folder.ok("test back.ses");
        let kept = [
            "/// Draws numbers <& keeps them>.\n///\n/// A second paragraph.\n",
            "/// What waits.",
            r#"out `a "b" <c> & d`[2]: Entry<T>;"#,
            "in 信号;",
            r#""cheap & <cheerful>""#,
            r#"attr label = "12";"#,
            "until 5min;",
            r#"test "sums" for Counter"#,
        ];
        assert_has(&folder.read("back.ses"), &kept);
    }
}

#[test]
fn items_of_other_files_are_copied_in_under_free_names() {
    let source =
        Folder::new().ok(&format!("convert {}", at("tests/interchange/models/clashes.ses")));
    assert_has(&source, &["kiln: Oven_2;", "Sink as Sink_2", "LIMIT_2 + LIMIT", "fn min_2("]);
    assert!(!source.contains("Unused") && !source.contains("parts::"), "{source}");
}

#[test]
fn a_file_of_parts_needs_no_root() {
    let folder = Folder::new();
    folder.write("parts.ses", "entity A { require 1 < 2; }\nentity B {}\natomic C { in x: int; }");
    folder.ok("convert parts.ses -o parts.xml");
    assert_has(
        &folder.ok("convert parts.xml"),
        &["entity A", "require 1 < 2;", "entity B", "in x: int;"],
    );
}

#[test]
fn sharing_and_depth_do_not_blow_up_the_xml() {
    let level = |n| format!("entity E{n} {{ a: E{m}; b: E{m}; }}\n", m = n + 1);
    let chain = |n| format!("entity C{n} {{ next: C{}; }}\n", n + 1);
    let source = "entity Top { e: E0; c: C0; }\nextern E16;\nentity C3000 { param p: bool; }\n"
        .to_owned()
        + &(0..16).map(level).chain((0..3000).map(chain)).collect::<String>();
    let folder = Folder::new();
    folder.write("big.ses", source).ok("convert big.ses -o big.xml");
    assert!(folder.read("big.xml").len() < 8 << 20);
    assert_eq!(folder.counts("big.xml"), (2, 2));
}

#[test]
fn the_output_is_never_the_input_and_its_format_is_never_guessed() {
    let folder = Folder::new();
    folder.write("a.ses", "entity   A {}");
    assert_eq!(folder.sesc("convert a.ses -o ./a.ses").status, 1);
    assert_eq!(folder.read("a.ses"), "entity   A {}");
    assert_has(&folder.write("empty.xml", "").sesc("convert empty.xml").err, &["is empty"]);
    for flags in ["-o a.txt", "--strict --to json", "--set n=1"] {
        assert_eq!(folder.sesc(&format!("convert a.ses {flags}")).status, 2, "{flags}");
    }
}

#[test]
fn a_model_named_like_the_mark_for_none_is_not_taken_for_it() {
    let folder = Folder::new();
    folder.write("a.ses", "extern NONE;\nentity A { spec s { one: NONE; two: none; } }");
    folder.ok("convert a.ses -o a.xml");
    assert_has(&folder.ok("convert a.xml"), &["one: NONE;", "two: none;"]);
}
