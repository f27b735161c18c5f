use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::syntax::ast::{ItemKind, MemberKind};

/// The line and the message of each diagnostic.
fn report(text: &str) -> Vec<(usize, String)> {
    let line = |diagnostic: &Diagnostic| line_of(text, diagnostic.span.unwrap().start as usize);
    parsed(text).diagnostics.iter().map(|found| (line(found), found.message.clone())).collect()
}

#[test]
fn a_dropped_token_gives_one_error_on_its_line() {
    let (mut wrong, mut misses) = (0, String::new());
    for sample in SAMPLES {
        for token in tokens(sample).filter(|token| token.kind != TokenKind::Comment).step_by(13) {
            let text = [&sample[..token.start], " ", &sample[token.range().end..]].concat();
            let (found, line) = (report(&text), line_of(sample, token.start));
            wrong += usize::from(!found.is_empty());
            if found.len() > 1 || found.first().is_some_and(|first| first.0 != line) {
                _ = writeln!(misses, "{line}: {} {found:?}", text.lines().nth(line - 1).unwrap());
            }
        }
    }
    assert!(misses.lines().count() * 50 < wrong, "of {wrong}:\n{misses}");
}

#[test]
fn a_quick_fix_gives_what_was_meant() {
    let in_block = [
        ("hold 1\nhold 2;", "hold 1;\nhold 2;"),
        ("if a = 1 and not b { stop; }", "if a == 1 && ! b { stop; }"),
        ("hold 1,5;", "hold 1.5;"),
        ("hold .5;", "hold 0.5;"),
        ("hold 5 minutes;", "hold 5min;"),
        ("hold 8hrs;", "hold 8h;"),
        ("hlod 2;", "hold 2;"),
        ("if a { stop; } esle { stop; }", "if a { stop; } else { stop; }"),
        ("count++;", "count+= 1;"),
        ("let mut a = 'b';", "var a = \"b\";"),
        ("queue.push(job;", "queue.push(job);"),
        ("if a ≤ b { stop; } elif c { stop; }", "if a <= b { stop; } else if c { stop; }"),
        ("if a == Job { id: 1 } { stop; }", "if a == (Job { id: 1 }) { stop; }"),
        ("let match = 1;;", "let `match` = 1;"),
        ("# it's a note\nstop;", "// it's a note\nstop;"),
    ];
    for (wrong, right) in in_block {
        let mut text = format!("fn f() {{\n{wrong}\n}}");
        for diagnostic in parsed(&text).diagnostics.iter().rev() {
            let (span, new) = &diagnostic
                .fixes
                .first()
                .unwrap_or_else(|| panic!("{wrong}: {diagnostic:?}"))
                .edits[0];
            text.replace_range(span.range(), new);
        }
        assert_eq!(text, format!("fn f() {{\n{right}\n}}"));
    }
}

#[test]
fn five_mistakes_give_five_errors() {
    let text = "\
atomc A {
    in x: int
    out y int;
    on x(v) {
        if v = 1 { hold 1; }
        hold (1 + ;
    }
}";
    let lines: Vec<usize> = report(text).iter().map(|found| found.0).collect();
    assert_eq!(lines, [1, 2, 3, 5, 6]);
}

#[test]
fn a_missing_opener_and_a_missing_closer_do_not_cancel() {
    let text = "atomic A {\n    init\n        hold 1;\n    }\n    internal {\n        hold 2;\n\n    output { send x; }\n}\n";
    assert_eq!(report(text), [(2, "missing `{`".to_owned()), (7, "missing `}`".to_owned())]);
}

#[test]
fn what_cannot_be_mended_keeps_its_name_and_spares_its_neighbours() {
    let parsed = parsed("entity A {\n    var x: what is this 1 2;\n    b: B;\n}\nconst C ? ? ?;");
    let [model, constant] = &parsed.file.items[..] else { panic!("{parsed:?}") };
    assert!(matches!(constant.kind, ItemKind::Broken(Some(name)) if name.text == "C"));
    let ItemKind::Model(model) = &model.kind else { panic!("{model:?}") };
    assert!(matches!(model.members[0].kind, MemberKind::Broken(Some(name)) if name.text == "x"));
    assert!(matches!(model.members[1].kind, MemberKind::Child(_)));
    assert_eq!(parsed.diagnostics.len(), 2);
}

#[test]
fn the_work_on_a_file_of_nonsense_is_bounded() {
    let found = report(&"entity A { ? ? ? }\n".repeat(1_000));
    assert_eq!(found.len(), 101);
}

#[test]
fn any_damage_gives_errors_inside_the_file_and_no_rule_names() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let all: Vec<&str> = tokens(SAMPLES[6])
        .map(|token| token.text)
        .chain(["\"", "`", "/*", "é€", "\n", "#", "'"])
        .collect();
    for _ in 0..60 {
        let mut text = SAMPLES[random.random_range(0..SAMPLES.len())].to_owned();
        for _ in 0..random.random_range(1..5) {
            let start = text.floor_char_boundary(random.random_range(0..=text.len()));
            let end =
                text.floor_char_boundary(start + [0, 3, 20, 5_000][random.random_range(0..4)]);
            text.replace_range(start..end, all[random.random_range(0..all.len())]);
        }
        for diagnostic in parsed(&text).diagnostics {
            assert!(text.get(diagnostic.span.unwrap().range()).is_some(), "{text}");
            let words = diagnostic.message.split('`').step_by(2).collect::<String>();
            assert!(
                !words.contains(['_', '\0']) && diagnostic.code != "E0115",
                "{diagnostic:?}\n{text}"
            );
            assert!(!words.starts_with("this cannot stand here"), "{diagnostic:?}\n{text}");
        }
    }
}
