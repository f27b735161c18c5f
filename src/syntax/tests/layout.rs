use super::*;

fn formatted(text: &str) -> String {
    format(text).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

#[test]
fn the_samples_are_in_the_one_style() {
    for sample in SAMPLES {
        assert_eq!(formatted(sample), sample);
    }
}

#[test]
fn long_lines_break_at_the_loosest_place() {
    let (name, numbers) = ("a_rather_long_name_for_a_value", "1000, ".repeat(30));
    insta::assert_snapshot!(formatted(&format!(
        "entity A({name}: int, {name}: int, {name}: int = 200, {name}: int) {{ param p: int in [{numbers}];
        require {name} + {name} < {name} && ({name} || {name}) && {name} is b, \"why\";
        a.x -> {name}.y, {name}.y, {name}.y, {name}.y;
        init {{ queue.push(Job {{ {name}, {name}, {name}, id: 1, born: now }});
        let x = if {name} {{ {name} }} else {{ {name} + {name} }}; }}
        transition t: {name} + {name} -> {name} after exponential(2.0) servers 2; }}"
    )));
}

#[test]
fn comments_stay_where_they_were() {
    insta::assert_snapshot!(formatted(
        "\n\n/* first */ use a::B;// after\n// before\nentity A( // open\n x: int /* inline */, // comma\n y: int // last\n) {\n\n
        // own line\n\n\n a: B // odd\n ;\n init { // opening\n if a { b; } // between\n else { } \n\n // closing\n\n }
        internal { /* nothing */ } output {\n// nothing\n} } // end\n\n/* two\n   lines */"
    ));
}

/// The tokens without the commas that the formatter may add or drop.
fn substance(text: &str) -> (Vec<&str>, Vec<&str>) {
    let (comments, code): (Vec<_>, Vec<_>) =
        tokens(text).partition(|token| token.kind == TokenKind::Comment);
    let code = code.iter().map(|token| token.text).filter(|text| *text != ",");
    (code.collect(), comments.iter().map(|token| token.text.trim_end()).collect())
}

#[test]
fn a_comment_in_any_gap_is_kept_and_the_result_is_stable() {
    let sample = SAMPLES[6];
    let comments = [
        " // c\n",
        "\n// c\n",
        " /* c */ ",
        "\n\n/* c */ ",
        " /* c */\n",
        "\n/* c\n */\n\n",
        " /* a */ /* b\n */ ",
        "\n/* a */ // b\n",
    ];
    // Far apart, so that each meets a line that is otherwise plain; and then in every gap.
    for (stride, comment) in comments.iter().flat_map(|comment| [(1, comment), (7, comment)]) {
        for phase in 0..stride {
            let mut text = sample.to_owned();
            for token in tokens(sample).skip(phase).step_by(stride).collect::<Vec<_>>().iter().rev()
            {
                text.insert_str(token.start, comment);
            }
            let once = formatted(&text);
            assert!(substance(&once) == substance(&text), "{comment:?}");
            let twice = formatted(&once);
            let differing = once
                .lines()
                .zip(twice.lines())
                .position(|(a, b)| a != b)
                .map(|line| line.saturating_sub(2));
            let around = |text: &str| {
                differing.map(|line| text.lines().skip(line).take(6).collect::<Vec<_>>().join("\n"))
            };
            assert_eq!(around(&once), around(&twice), "{comment:?}");
            assert!(once.lines().all(|line| !line.ends_with(' ')), "{once}");
        }
    }
}

#[test]
fn nothing_but_space_becomes_nothing() {
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn a_file_with_a_mistake_is_not_formatted() {
    for text in ["entity A { b: B }", "const a = 5kg;"] {
        assert_eq!(format(text), Err(parsed(text).diagnostics));
    }
}
