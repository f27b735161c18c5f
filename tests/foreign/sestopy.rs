//! SESToPy's XML and its saved file, on trees made up for these tests.

use crate::foreign::{Converted, assert_refused, escaped, valid};

pub fn node(kind: &str, name: &str, inside: &[String]) -> String {
    format!("<node name='{}' type='{kind}'>{}</node>\n", escaped(name), inside.concat())
}

pub fn entity(name: &str, inside: &[String]) -> String {
    node("entity", name, inside)
}

pub fn leaf(name: &str) -> String {
    entity(name, &[])
}

pub fn aspect(name: &str, inside: &[String]) -> String {
    node("aspect", name, inside)
}

/// Each alternative is its rule, its name and what it holds.
pub fn spec(name: &str, alternatives: &[(&str, &str, &[String])]) -> String {
    let alternative = |&(rule, name, inside): &(&str, &str, &[String])| {
        format!(
            "<specr fornode='{}' condition='{}'/>{}",
            escaped(name),
            escaped(rule),
            entity(name, inside)
        )
    };
    node("specialization", name, &alternatives.iter().map(alternative).collect::<Vec<_>>())
}

pub fn setting(element: &str, value: &str) -> String {
    format!("<{element} value='{}'/>", escaped(value))
}

pub fn attribute(name: &str, value: &str) -> String {
    format!("<attr name='{}' value='{}' varfun='x'/>", escaped(name), escaped(value))
}

fn coupling([source, from]: [&str; 2], [sink, to]: [&str; 2]) -> String {
    format!("<cplg sourcenode='{source}' sourceport='{from}' sinknode='{sink}' sinkport='{to}'/>")
}

pub fn file(
    variables: &[(&str, &str)],
    conditions: &[&str],
    more: &str,
    root: &[String],
) -> String {
    let variable = |(name, value): &(&str, &str)| {
        format!("<sesvar name='{name}' value='{}'/>", escaped(value))
    };
    let variables: String = variables.iter().map(variable).collect();
    let conditions: String =
        conditions.iter().map(|condition| setting("semcon", condition)).collect();
    format!(
        "<SESwithSettings><globals><sesvars>{variables}</sesvars><semcons>{conditions}</semcons>{more}\
         </globals>\n<tree>{}</tree></SESwithSettings>",
        entity("plant", root)
    )
}

#[test]
fn variables_become_parameters_arguments_and_conditions() {
    let variables =
        [("n", "2"), ("kind", "'x'"), ("rate", "0.5"), ("twice", "2 * n"), ("odd", "9")];
    let conditions =
        ["n in range(1, 5) and kind in ('x', 'y')", "odd in [1, 3, 3]", "1 < twice <= 6"];
    Converted::new(&file(&variables, &conditions, "", &[]))
        .has_valid(3 * 2 * 2)
        .says("entity plant(rate: real = 0.5) { param n: int in 1..=4 = 2;")
        .says(r#"param kind: text in ["x", "y"] = "x"; let twice = 2 * n;"#)
        .warns("the default of `odd`, 9, is outside `[1, 3]`");
}

#[test]
fn python_means_what_it_means_there() {
    let variables =
        [("n", "0"), ("sizes", "[3, 1, 2]"), ("names", "['a', 'b', 'a']"), ("on", "True")];
    for (condition, holds_for) in [
        ("not n == 1 or n > 5", 6),
        ("-2 < n < 2 != n", 3),
        ("n % 3 == 2", 2),
        ("n // 2 == -1", 2),
        ("n / 2 == 1.5", 1),
        ("int(n / 2) == 0", 3),
        ("-n ** 2 == -4", 2),
        ("n not in sizes", 4),
        ("n == sizes[-1] or n == len(sizes)", 2),
        ("n == names.count('a')", 1),
        ("all([n < size for size in sizes if size > 1])", 5),
        ("any(n == -i for i in range(len(sizes)))", 3),
        ("n in range(-3, 4, 3)", 3),
        ("n", 6),
        ("n == on", 1),
        ("(n if n > 0 else -n) == max(1, min(sizes), 0)", 2),
        ("n - (1 - n) == sum(sizes) - 1", 1),
    ] {
        let file = file(&variables, &["n in range(-3, 4)", condition], "", &[]);
        assert_eq!(valid(&file), Some(holds_for), "{condition}");
    }
}

#[test]
fn a_function_is_kept_and_its_choice_is_open() {
    let function =
        "<sesfcns><sesfcn fcnname='pick' fcn='def pick(n):\n\treturn guess(n) &lt; 2'/></sesfcns>";
    let choice = spec("plantSPEC", &[("pick(n)", "small", &[]), ("not pick(n)", "large", &[])]);
    Converted::new(&file(&[("n", "1")], &["sane(n)"], function, &[choice]))
        .has_valid(2)
        .says("// Not translated, the rule for `small`: pick(n) small: Small;")
        .says("// def pick(n): // return guess(n) < 2")
        .warns("it calls `guess`")
        .warns("it calls `sane`");
}

#[test]
fn alternatives_inherit_attributes_and_ports() {
    let kinds = spec("fastSPEC", &[("", "laser", &[attribute("cost", "9")]), ("", "water", &[])]);
    let cutter = [
        attribute("cost", "n"),
        spec("cutterSPEC", &[("n == 1", "fast", &[kinds]), ("n == 2", "NONE", &[])]),
    ];
    let parts =
        [leaf("feed"), entity("cutter", &cutter), coupling(["feed", "out"], ["cutter", "in"])];
    Converted::new(&file(&[("n", "1")], &["n in [1, 2]"], "", &[aspect("plantDEC", &parts)]))
        .has_valid(3)
        .says("spec cutter { fast: Fast(n) when n == 1; NONE: none when n == 2; }")
        .says("laser: Laser { attr cost = 9; } water: Water { attr cost = n; }")
        .says("`in` -> fastSPEC.`in`;");
}

#[test]
fn the_aspect_with_the_higher_priority_stays() {
    let special = [aspect(
        "specialDEC",
        &[setting("prio", "rank"), entity("inner", &[attribute("parts", "10")])],
    )];
    let root = [
        aspect("plantDEC", &[setting("prio", "2"), entity("outer", &[attribute("parts", "1")])]),
        spec("plantSPEC", &[("", "special", &special)]),
    ];
    let Converted { source, .. } = Converted::new(&file(&[("rank", "1")], &[], "", &root));
    for (rank, parts) in [(1, 1), (2, 11), (3, 10)] {
        let top = format!("entity Top {{ one: plant({rank}); require total(parts) == {parts}; }}");
        assert_eq!(valid(&format!("{source}{top}")), Some(1), "{rank}");
    }
}

#[test]
fn multi_aspects_nest_and_count_by_variables() {
    let tool = entity("tool", &[spec("toolSPEC", &[("", "drill", &[]), ("", "mill", &[])])]);
    let tools = node("multiaspect", "cellMASP", &[setting("numr", "n"), tool]);
    let cells = [
        setting("numr", "2"),
        entity("cell", &[attribute("_cell", "0"), tools]),
        coupling(["cell_1", "next"], ["cell_2", "previous"]),
        coupling(["plant", "start"], ["cell", "start"]),
    ];
    Converted::new(&file(
        &[("n", "1")],
        &["n in [1, 2]"],
        "",
        &[node("multiaspect", "plantMASP", &cells)],
    ))
    .has_valid(4 + 16)
    .says("cell[2]: Cell(n) { attr _cell = index + 1; }")
    .says("cell[0].next -> cell[1].previous; start -> cell[*].start;");
}

#[test]
fn a_selection_constraint_becomes_a_condition() {
    let part = |name: &str, a, b| {
        entity(name, &[spec(&format!("{name}SPEC"), &[("", a, &[]), ("", b, &[])])])
    };
    let drive = entity("drive", &[aspect("driveDEC", &[part("motor", "electric", "diesel")])]);
    let root = [aspect("plantDEC", &[drive, part("store", "battery", "tank")])];
    let constraint = "<selcons><selcon startnode='electric' stopnode='battery'/></selcons>";
    Converted::new(&file(&[], &[], constraint, &root))
        .has_valid(3)
        .says("!(drive.motor is electric) || store is battery");
}

#[test]
fn couplings_that_devs_forbids_go_through_a_relay() {
    let parts = [leaf("a"), coupling(["a", "p"], ["a", "p"]), coupling(["a", "p"], ["gone", "q"])];
    Converted::new(&file(&[], &[], "", &[aspect("plantDEC", &parts)]))
        .says("a.p_out -> relay.arrive; relay.leave -> a.p_in;")
        .says("// Left out, a coupling: a.p -> gone.q")
        .warns("goes through a relay")
        .warns("`gone` is neither `plant` nor one of its parts");
}

#[test]
fn any_word_can_name_anything() {
    let words =
        "if|true|none|aspect|spec|index|in|output|param|count|int|a b|\"<&>`|größe|1|plant|*/";
    for word in words.split('|') {
        let choice = spec(word, &[("", word, &[attribute(word, "1")]), ("", "other", &[])]);
        let parts = [
            entity(word, &[choice]),
            leaf("b"),
            coupling(["b", &escaped(word)], [&escaped(word), &escaped(word)]),
        ];
        let root = [aspect(word, &parts), aspect("second", &[leaf(word)]), attribute(word, "2")];
        assert_eq!(valid(&file(&[(&escaped(word), "1")], &[], "", &root)), Some(3), "{word}");
    }
}

const SAVED: &str = r##"SES JSON Version 1 - DO NOT EDIT THIS FILE MANUALLY!
Made up
for a test
Created: 2020-01-01 00:00:00
[["4", "Entity Node", "oven", "0", "#000000", "False", [], [], [], "1", [], "1", "0"], ["7", "Aspect Node", "gas", "4", "#000000", "False", [], [["gas", "7", "fuel=='gas'", "T", "the usual"]], [["oven", "4", "heat / SPR", "burner", "8", "on / SPR", "", ""]], "1", [], "1", "1"], ["8", "Entity Node", "burner", "7", "#000000", "False", [["mb", "'MB/Flame'", "", ""], ["label", "plain text", "", ""]], [], [], "1", [], "1", "2"], ["9", "Maspect Node", "wires", "4", "#000000", "False", [], [["wires", "9", "fuel!='gas'", "F", ""]], [], "3", [], "1", "1"], ["10", "Entity Node", "coil", "9", "#000000", "False", [], [], [], "1", [], "1", "2"]]
[["ses", "An oven."]]
[["fuel", "'gas'", "What it burns."]]
[["fuel in ['gas', 'power']", "T"]]
[]
[]"##;

#[test]
fn the_saved_file_reads_like_the_xml() {
    for text in [SAVED.to_owned(), SAVED.replace('\n', "\r\n")] {
        Converted::new(&text)
            .has_valid(2)
            .says("/// An oven. entity oven { /// What it burns. param fuel")
            .says(r#"// the usual aspect gas when fuel == "gas" { burner: Flame {"#)
            .says(r#"attr label = "plain text";"#)
            .says("heat -> burner.on;")
            .says("coil[3]: Coil;");
    }
}

#[test]
fn damaged_files_are_refused_with_the_cause() {
    assert_refused(&SAVED[..400], "ends before it is complete");
    assert_refused(&SAVED.replace("Version 1", "Version 2"), "not version 1");
    assert_refused(&SAVED.replace(r#""coil", "9""#, r#""coil", "99""#), "the parent of `coil`");
    assert_refused(
        &SAVED.replace(r#""coil", "9""#, r#""coil", "8""#),
        "`coil` cannot stand directly below `burner`",
    );
    assert_refused(
        &SAVED.replace("Maspect", "Descriptive"),
        "cannot be of type `Descriptive Node`",
    );
    assert_refused("<SESwithSettings><tree/></SESwithSettings>", "the tree has no root");
}

#[test]
fn endless_expressions_are_left_as_comments() {
    for condition in ["(".repeat(9000), "-".repeat(9000) + "n", "n+".repeat(9000) + "n"] {
        assert_eq!(valid(&file(&[("n", "1")], &[&condition], "", &[])), Some(1));
    }
}
