//! Files in the thesis's format that sesc did not write.

use crate::interchange::{Folder, assert_has, edited};

const SHOP: &str = include_str!("files/press_shop.xml");

const LINE: &str = r#"<ses_mb>
  <ses><composite esname="Line"><aspect esname="LineDec">
    <atomic esname="orders"/>
    <composite esname="end"><aspect esname="endDec"><atomic esname="exit"/></aspect></composite>
  </aspect></composite></ses>
  <modelbase>
    <mb_atomic esname="orders" classname="Source" modelname="orders"/>
    <mb_aspect esname="endDec" classname="End" modelname="end"><inports><inport name="in"/></inports></mb_aspect>
    <mb_atomic esname="exit" classname="Sink" modelname="exit"/>
  </modelbase>
  <properties>
    <var esname="orders" name="interval" value="exponential(2)"/>
    <modelcouplings esname="LineDec">
      <ic component1="orders" component1_outport="output" component2="end" component2_inport="in"/>
    </modelcouplings>
    <modelcouplings esname="endDec"><eic inport="in" component="exit" component_inport="input"/></modelcouplings>
  </properties>
</ses_mb>"#;

/// Of 2 feeders, 1 to 3 presses and 2 finishes, in an area of 8: with a coil 1 or 2 presses by
/// hand; with blanks 1 to 3 by hand, and 1 or 2 with the robot.
#[test]
fn every_element_is_read() {
    let folder = Folder::new();
    assert_eq!(folder.diagnostics(SHOP), [""; 0]);
    assert_eq!(folder.counts("given"), (12, 7));
    assert_eq!(folder.counts("given --set robot_area=0"), (12, 8));
    insta::assert_snapshot!(folder.ok("convert given"));
}

#[test]
fn every_name_and_value_comes_back_from_source() {
    let folder = Folder::new();
    folder.write("shop.xml", SHOP).ok("convert shop.xml -o shop.ses");
    let back = folder.ok("convert shop.ses --to xml");
    for key in ["esname", "classname", "modelname", " name", "min", "max"] {
        for rest in SHOP.split(&format!("{key}=\"")).skip(1) {
            assert_has(&back, &[&format!("{key}=\"{}\"", rest.split('"').next().unwrap())]);
        }
    }
    assert_has(
        &back,
        &[r#"value="2.5""#, r#"value="signal yellow""#, r#"var_name2="total(`floor space`) - 1""#],
    );
}

#[test]
fn mistakes_name_their_line() {
    let folder = Folder::new();
    for (old, new, expected) in [
        (
            r#"<atomic esname="Fence"/>"#,
            r#"<atomic esname="Robot"/>"#,
            "E0905 24: two nodes side by side",
        ),
        (
            r#"<atomic esname="Fence"/>"#,
            r#"<atomic esname="Presses"/>"#,
            "E0905 24: two different nodes",
        ),
        (r#"<atomic esname="Fence"/>"#, r#"<atomik esname="Fence"/>"#, "E0904 24: `<atomik>`"),
        (
            r#"<atomic esname="Fence"/>"#,
            "<atomic/>",
            "E0904 24: `<atomic>` needs the attribute `esname`",
        ),
        (r#"component_inport="blank""#, r#"component_inport="blanc""#, " 48: "),
        (r#"component2="Presses""#, r#"component2="Preses""#, " 45: "),
        (r#"max="3""#, r#"max="many""#, "E0904 50: `max` must be a whole number"),
        (r#"var_name1="area""#, r#"var_name1="aera""#, "E0906 56: no node has a variable `aera`"),
        (r#"var_name1="area""#, r#"var_name1="area ^ 2""#, "E0906 56: cannot read `^ 2`"),
        (
            r#"<var esname="Fence""#,
            r#"<var esname="Fense""#,
            "W0901 55: the tree has no node `Fense`",
        ),
        ("</aspect>", "</aspekt>", "E0901 21: this is not well-formed XML"),
        ("</ses_mb>", "", "E0901 58: the XML file ends before it is complete"),
    ] {
        assert_has(&folder.diagnostics(&edited(SHOP, old, new)).join("\n"), &[expected]);
    }
    assert_has(&folder.diagnostics("\n<plant/>")[0], &["E0903 2: `<plant>`"]);
}

#[test]
fn a_cut_at_any_line_is_reported() {
    let folder = Folder::new();
    for end in (30..SHOP.len() - 2).step_by(131).filter(|end| SHOP.is_char_boundary(*end)) {
        assert_has(&folder.diagnostics(&SHOP[..end])[0], &["E0901"]);
    }
}

#[test]
fn depth_and_entities_are_bounded() {
    let folder = Folder::new();
    let deep = "<ses_mb>".repeat(100_000) + &"</ses_mb>".repeat(100_000);
    let laughs =
        (1..10).map(|n| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n - 1).repeat(10)));
    let laughs = format!(
        "<!DOCTYPE a [<!ENTITY e0 \"ha\">{}]><ses_mb>&e9;</ses_mb>",
        laughs.collect::<String>()
    );
    let wide = format!(
        "<!DOCTYPE a [<!ENTITY e '{}'>]><ses_mb>{}</ses_mb>",
        "a".repeat(50_000),
        "&e;".repeat(50_000)
    );
    for text in [deep, laughs, wide] {
        assert_has(&folder.diagnostics(&text)[0], &["E0902"]);
    }
    folder.write("secret", "Shop");
    let external = r#"<!DOCTYPE a [<!ENTITY e SYSTEM "secret">]><ses_mb><ses>&e;</ses></ses_mb>"#;
    assert_has(&folder.diagnostics(external)[0], &["E0901"]);
}

#[test]
fn any_usual_encoding_gives_the_same_model() {
    let folder = Folder::new();
    let expected = folder.write("shop", SHOP).ok("convert shop");
    let utf16 = format!("\u{FEFF}{SHOP}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = SHOP.replace("utf-8", "windows-1252").chars().map(|c| c as u8).collect();
    for bytes in [utf16, latin, format!("\u{FEFF}{}", SHOP.replace('\n', "\r\n")).into_bytes()] {
        assert_eq!(folder.write("shop", bytes).ok("convert shop"), expected);
    }
}

#[test]
fn leaves_get_behaviour_from_the_model_base_or_else_from_std() {
    let folder = Folder::new();
    let source = folder.write("line.xml", LINE).ok("convert line.xml");
    assert_has(
        &source,
        &["use std::flow::", "Source(interval = exponential(2))", ": Item back int;"],
    );
    assert!(folder.json("run line.xml --until 100")["transitions"].as_u64().unwrap() > 50);

    let base = "atomic Source(interval: dist) { out output: int; }\natomic Sink { in input: int; }";
    let source = folder.write("base.ses", base).ok("convert line.xml --modelbase base.ses");
    assert_has(&source, &["atomic Sink", "in `in`: int;"]);
    assert!(!source.contains("use "), "{source}");

    let other_sink = edited(
        LINE,
        r#"modelname="exit"/>"#,
        r#"modelname="exit"><inports><inport name="water"/></inports></mb_atomic>"#,
    );
    let source = folder
        .write("other.xml", edited(&other_sink, r#"inport="input""#, r#"inport="water""#))
        .ok("convert other.xml");
    assert_has(&source, &["extern Sink {", "use std::flow::{Item, Source};"]);

    folder.write("base.ses", "atomic Source(rate: real) { out output; }");
    assert_has(&folder.sesc("check line.xml --modelbase base.ses").err, &["E0908", "`rate`"]);
}

#[test]
fn a_leaf_whose_value_does_not_suit_its_namesake_in_std_is_an_extern() {
    let file = include_str!("../../fuzz/seeds/named_like_the_library.xml");
    let with = |value| {
        Folder::new().write("m.xml", edited(file, "&quot;240&quot;", value)).ok("convert m.xml")
    };
    for value in [
        "&quot;240&quot;",
        "true",
        "&quot;",
        "fit(3)",
        "exponential(true)",
        "kind_of",
        "1); more: Delay(1",
    ] {
        assert_has(&with(value), &["extern Delay"]);
    }
    assert_has(&with("240"), &["Delay(time = 240)"]);
}

#[test]
fn a_name_may_stand_for_one_subtree_in_several_branches() {
    let xml = r#"<ses_mb><ses><composite esname="Car"><aspect esname="axles">
        <composite esname="Front"><aspect esname="f"><composite esname="Wheel"/></aspect></composite>
        <composite esname="Rear"><aspect esname="r"><composite esname="Wheel"><specialization esname="tyre">
            <specializationentity esname="summer"/><specializationentity esname="winter"/>
        </specialization></composite></aspect></composite>
    </aspect></composite></ses></ses_mb>"#;
    let folder = Folder::new();
    assert_eq!(folder.write("car.xml", xml).counts("car.xml"), (4, 4));
    let endless = edited(xml, r#"<composite esname="Wheel"/>"#, r#"<composite esname="Car"/>"#);
    assert_has(
        &folder.diagnostics(&endless)[0],
        &["E0905 2: an entity holds a node of its own name"],
    );
}

#[test]
fn what_other_namespaces_add_is_named_once() {
    let file = "<ses_mb xmlns:x='urn:x'><x:note/><x:note/><ses><composite esname='A' x:cost='1'/></ses></ses_mb>";
    assert_eq!(
        Folder::new().diagnostics(file),
        [
            "W0901 1: the element `<note>` is of another namespace, so it is not read",
            "W0901 1: the attribute `cost` is of another namespace, so it is not read",
        ]
    );
}
