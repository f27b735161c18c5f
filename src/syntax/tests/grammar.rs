use std::fmt::Write;

use proptest::prelude::*;

use super::*;
use crate::syntax::ast::*;

/// An expression with every operation in parentheses.
fn shape(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Name(name) => name.text.to_string(),
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Real(value) => format!("{value:?}"),
        ExprKind::Field { base, name } => format!("{}.{}", shape(base), name.text),
        ExprKind::Unary { op, operand } => format!("({op:?} {})", shape(operand)),
        ExprKind::Binary { op, left, right, .. } => {
            format!("({} {} {})", shape(left), op.symbol(), shape(right))
        }
        ExprKind::Range { start, end, .. } => format!("({} to {})", shape(start), shape(end)),
        ExprKind::Is { base, alternative } => format!("({} is {})", shape(base), alternative.text),
        other => format!("{other:?}"),
    }
}

fn shape_of(text: &str) -> String {
    shape(&parse_expr(text, FileId(0)).unwrap())
}

fn codes(text: &str) -> Vec<&'static str> {
    parsed(text).diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn the_samples_parse() {
    for sample in SAMPLES {
        assert_eq!(parsed(sample).diagnostics, []);
    }
}

#[test]
fn operators_bind_as_in_rust() {
    assert_eq!(shape_of("a - b - c * -d.e"), "((a - b) - (c * (Neg d.e)))");
    assert_eq!(shape_of("a || b && !c"), "(a || (b && (Not c)))");
    assert_eq!(shape_of("x in 1..=n + 1 && y is z"), "((x in (1 to (n + 1))) && (y is z))");
    assert_eq!(shape_of("(a < b) == (c % 2 >= 1)"), "((a < b) == ((c % 2) >= 1))");
}

#[test]
fn numbers_and_units_are_exact() {
    assert_eq!(shape_of("1_000"), "1000");
    assert_eq!(shape_of("1.1h + 20ms + 2d + 1e1min"), "(((3960.0 + 0.02) + 172800.0) + 600.0)");
    assert_eq!(shape_of("-9223372036854775808"), i64::MIN.to_string());
    assert_eq!(codes("const a = 9223372036854775808;\nconst b = 1e999;"), ["E0105", "E0105"]);
}

#[test]
fn documentation_belongs_to_what_follows_it() {
    let text =
        "/// One.\n///   Two.\nconst a = 1; /// Not b's.\nconst b = 2;\n//// A rule.\nconst c = 3;";
    let file = parsed(text).file;
    let docs: Vec<_> = file.items.iter().map(|item| item.doc.as_deref()).collect();
    assert_eq!(docs, [Some("One.\n  Two."), None, None]);
    assert_eq!(file.comments.len(), 4);
}

#[test]
fn a_long_text_parses_the_same_in_parts() {
    let text = format!(
        "/// {}\nfn f() {{}}\nconst a = if b {{ 1 }}\nelse {{ 2kg }};\n",
        "a".repeat(1_000)
    )
    .repeat(90);
    let parts = parsed(&text);
    let whole = lower::lower(&text, 0, FileId(0), &parts.file.comments, None).unwrap();
    assert_eq!((parts.file.items, parts.diagnostics), (whole.file.items, whole.diagnostics));
}

#[test]
fn a_long_text_is_formatted_the_same_in_parts() {
    let item = format!("/// {}\nfn f() {{}}\n\nconst a = 1; // One.\n", "a".repeat(1_000));
    assert_eq!(format(&item.replace("\n\n", " ").repeat(90)).unwrap(), [&*item; 90].join("\n"));
}

#[test]
fn spans_end_with_their_last_token() {
    let text = "const a = b . c /* d */ ;";
    let ItemKind::Const(binding) = &parsed(text).file.items[0].kind else { panic!() };
    assert_eq!(&text[binding.value.span.range()], "b . c");
}

#[test]
fn every_kind_of_depth_is_bounded() {
    let chains = [
        ("const a = ", "(", "1", ")", ";"),
        ("const a = ", "", "1", " + 1", ";"),
        ("const a = ", "-", "1", "", ";"),
        ("const a = ", "", "b", ".c", ";"),
        ("const a = ", "", "b", "[0]", ";"),
        ("const a = ", "if b { 1 } else ", "{ 2 }", "", ";"),
        ("const a = ", "if ", "b", " { c }", ";"),
        ("const a = ", "add b from ", "c", "", ";"),
        ("const a = ", "|b| ", "c", "", ";"),
        ("const a = [b", " for b in c", "", "", "];"),
        ("type A = ", "list<", "int", ">", ";"),
        ("type A = ", "fn() -> ", "int", "", ";"),
        ("entity A { ", "if b {} else ", "{}", "", "}"),
    ];
    for (start, before, middle, after, end) in chains {
        let text = |n| [start, &before.repeat(n), middle, &after.repeat(n), end].concat();
        assert_eq!(codes(&text(MAX_DEPTH - 8)), [""; 0], "{}", text(1));
        assert_eq!(codes(&text(MAX_DEPTH + 1)), ["E0113"], "{}", text(1));
        assert_eq!(codes(&text(5_000)), ["E0113"], "{}", text(1));
    }
}

/// With any backtracking over nested code, these would not end.
#[test]
fn a_mistake_deep_inside_is_parsed_once() {
    for opening in [
        "if a {",
        "hold (if a {",
        "hold in (if a {",
        "while (if a {",
        "match a { b => {",
        "f(A { b: {",
        "[[a, {",
    ] {
        let mut text = "fn f() {".to_owned();
        (0..40).for_each(|_| _ = write!(text, " {opening}"));
        assert!(tree::for_each_item(&(text + " ?"), 0, |_| ()).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_text_can_be_a_name_or_a_text(text in "(?s).{0,6}|[a-z_`\\\\\"\n\0 ]{0,4}") {
        match parse_expr(&quote_name(&text), FileId(0)) {
            Ok(name) => prop_assert!(matches!(name.kind, ExprKind::Name(name) if name.text == *text)),
            Err(refusal) => prop_assert_eq!((refusal.code, text.as_str()), ("E0117", "")),
        }
        prop_assert_eq!(parse_expr(&quote_text(&text), FileId(0)).unwrap().kind, ExprKind::Text(text));
    }
}
