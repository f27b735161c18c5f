use super::*;
use crate::source::FileId;

const PLAIN: Format = Format::Human { color: false };

fn at(file: u32, range: std::ops::Range<usize>) -> Span {
    Span::new(FileId(file), range)
}

fn sources(texts: &[&str]) -> Sources {
    let mut sources = Sources::default();
    for (name, text) in ["a.ses", "b.ses"].into_iter().zip(texts) {
        sources.add(name.into(), (*text).to_owned());
    }
    sources
}

#[test]
fn the_three_formats_agree_on_the_place() {
    let sources = sources(&["one\ngröße = x;\nthree\nfour\n", "\nconst x = 1;"]);
    let error = Diagnostic::error("E0301", at(0, 14..15), "wrong type")
        .label(at(0, 14..15), "an `int`")
        .label(at(1, 7..8), "declared here")
        .help("convert it");
    insta::assert_snapshot!(
        [PLAIN, Format::Short, Format::Json]
            .map(|format| render(&error, &sources, format))
            .concat()
    );
}

#[test]
fn a_report_starts_at_the_mistake_and_not_at_a_label_above_it() {
    let error = Diagnostic::error("E0301", at(0, 12..13), "m").label(at(0, 0..1), "declared here");
    let shown = render(&error, &sources(&["a\nb\nc\nd\ne\nf\ng\n"]), PLAIN);
    assert!(shown.find("[a.ses:7:1]").unwrap() < shown.find("[a.ses:1:1]").unwrap(), "{shown}");
}

#[test]
fn a_huge_line_is_cropped_and_controls_are_not_sent_to_the_terminal() {
    let text = format!("{}\u{1B}[2J{}", "é".repeat(50_000), "x".repeat(100_000));
    let error = Diagnostic::error("E0101", at(0, 100_000..200_000), "found \u{1B}[2J\nthis");
    for format in [PLAIN, Format::Short, Format::Json] {
        let shown = render(&error, &sources(&[&text]), format);
        assert!(
            shown.len() < 1_000 && shown.contains("50001") && !shown.contains('\u{1B}'),
            "{shown}"
        );
    }
}

#[test]
fn every_span_of_an_awkward_text_is_shown_at_its_place() {
    for text in ["", "\n", "a\n\n\t漢\u{301}\u{7}\n\nb", "a\n"] {
        let sources = sources(&[text]);
        let ends = || (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
        for span in ends().flat_map(|start| {
            ends().filter(move |&end| end >= start).map(move |end| at(0, start..end))
        }) {
            let shown =
                render(&Diagnostic::error("E0101", span, "m").label(span, "here"), &sources, PLAIN);
            assert!(
                shown.contains(&format!("[{}]", sources.locate(span))) && shown.contains("here"),
                "{span:?} {shown}"
            );
        }
    }
}

#[test]
fn the_nearest_name_is_close_and_does_not_depend_on_order() {
    assert_eq!(nearest("quueue", ["query", "queue"]), Some("queue"));
    assert_eq!(nearest("SERVER", ["Server"]), Some("Server"));
    assert_eq!(nearest("cat", ["cut", "bat"]), nearest("cat", ["bat", "cut"]));
    assert_eq!(nearest("x", ["y", "queue"]), None);
}

#[test]
fn no_code_is_explained_twice() {
    for (code, section) in explanations() {
        assert_eq!(explain(&code.to_lowercase()), Some(section));
    }
}
