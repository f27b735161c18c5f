//! Families written as SESToPy XML, and read again.

use crate::foreign::{Converted, succeed, valid};

fn written(source: &str) -> [String; 2] {
    succeed("convert", source, &["--to", "sestopy-xml"])
}

#[test]
fn the_number_of_valid_designs_survives() {
    let nested = "
        extern Part;
        enum Shift { early, late }
        entity Inner(limit: int) {
            param size: int in 1..=4;
            require size <= limit;
            spec drive { belt: Part when size > 1; chain: Part; missing: none; }
        }
        entity Outer {
            param shift: Shift;
            param share: real in 0.0..=0.6 step 0.2;
            param spare: bool;
            aspect plain { part: Part; }
            aspect double when shift == Shift::late { left: Inner(2); right[[1, 2]]: Part; }
            if spare { extra: Inner(if share > 0.3 { 1 } else { 3 }); }
            require !(aspect is double) || left.drive is chain || right.count == 2;
        }";
    let copies = "
        extern Part;
        entity Slot { spec card { short: Part; long: Part; } }
        entity Rack { slot[1..=3]: Slot; }";
    for source in [
        include_str!("../samples/tree.ses"),
        include_str!("../samples/published_lab.ses"),
        nested,
        copies,
    ] {
        let table = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/").replace('\\', "/");
        let source = source.replace("../data/", &table);
        assert_eq!(valid(&written(&source)[0]), valid(&source), "{source}");
    }
}

#[test]
fn loops_are_unrolled_for_the_arguments_of_the_root() {
    let [xml, warnings] = written(include_str!("../samples/tandem.ses"));
    Converted::new(&xml).says("station[10]: Station {").says("station[8].done -> station[9].job;");
    for lost in ["the root's arguments", "behaviour", "experiments"] {
        assert!(warnings.contains(lost), "{warnings}");
    }
    Converted::new(&written(include_str!("../samples/devstone.ses"))[0]).has_valid(1);
}

#[test]
fn couplings_that_vary_become_a_function() {
    let [xml, _] = written(
        "extern Part { in job; } entity Shop { in job; part[1..=3]: Part; job -> part[*].job; }",
    );
    assert!(xml.contains("\n\tfor _sink in range(part_count):\n\t\t_couplings.append("), "{xml}");
    assert!(xml.contains(r#"cplgfcn="couple_ShopMASP(part_count)""#), "{xml}");
}

#[test]
fn loops_that_would_not_end_are_refused() {
    let source = "entity A { for i in 0..90_000 { for j in 0..90_000 {} } }";
    let refusal = crate::foreign::sesc("convert", source, &["--to", "sestopy-xml"]).stderr;
    assert!(String::from_utf8(refusal).unwrap().contains("E0961"));
}

#[test]
fn values_that_depend_on_themselves_are_named_and_left_out() {
    for entity in [
        "entity A { b: B(b.c); }",
        "entity A { b[total(c)]: B(1); }",
        "entity A { if total(c) < 1 { b: B(1); } }",
        "entity A { aspect x when total(c) > 0 { b: B(1); } aspect y {} }",
    ] {
        let source = format!("entity B(n: int) {{ attr c = n; }} {entity}");
        let said = crate::foreign::sesc("convert", &source, &["--to", "sestopy-xml"]).stderr;
        assert!(String::from_utf8(said).unwrap().contains("itself"), "{entity}");
    }
}

#[test]
fn a_long_chain_of_conditions_is_worked_out_once() {
    let link = |n| format!("if v{n} > 0 {{ let v{0} = 0; }} else {{ let v{0} = 1; }}", n + 1);
    let chain: String = (0..60).map(link).collect();
    let [xml, _] =
        written(&format!("entity A {{ param v0: int in 0..=1; {chain} attr c = v60; }}"));
    assert_eq!(valid(&xml), Some(2));
}

#[test]
fn a_part_that_sestopy_would_take_for_none_is_pointed_out() {
    let [_, warnings] = written("extern P; entity A { None: P; }");
    assert!(warnings.contains("the part `None`"), "{warnings}");
}

#[test]
fn rules_have_the_forms_that_sestopy_can_evaluate() {
    let source = "extern P; entity A { param a: int in 1..=3; param margin: int in 0..=1;
        if a == 1 { x: P; } if a > 1 && margin == 1 { y: P; } if margin == 0 { z: P; } }";
    let [xml, _] = written(source);
    let rules = xml.split("<specr").skip(1).filter_map(|rest| rest.split('"').nth(3));
    let rules: Vec<_> =
        rules.map(|rule| rule.split_once('(').map_or(rule, |(_, arguments)| arguments)).collect();
    assert_eq!(rules, ["a == 1", "a != 1", "a, margin)", "a, margin)", "margin)", "margin)"]);
    assert_eq!(valid(&xml), valid(source));
}

#[test]
fn ports_that_are_paired_with_copies_become_a_function() {
    let [xml, warnings] = written(
        "extern Router(ways: int) { out way[ways]; } extern Lathe { in job; }
         entity Shop { route: Router(lathe.count); lathe[2..=3]: Lathe; route.way[*] -> lathe[*].job; }",
    );
    assert_eq!(warnings, "");
    Converted::new(&xml)
        .says("if lathe_count > 2 { route.way_3 -> lathe_copies.job_of_3; }")
        .says("if lathe_count > 2 { job_of_3 -> lathe[2].job; }");
}

#[test]
fn a_part_is_not_called_like_its_entity() {
    let [xml, warnings] = written(
        "extern Saw { in job; } entity Cell { in job; saw: Saw; job -> saw.job; } entity Works { saw: Cell; }",
    );
    assert!(
        xml.contains(r#"sourcenode="saw" sourceport="job" sourcetype="SPR" sinknode="saw_part""#),
        "{xml}"
    );
    assert!(warnings.contains("W0955"), "{warnings}");
}

#[test]
fn a_choice_inside_copies_is_pointed_out() {
    let [_, warnings] = written(
        "extern P; entity Cell { spec kind { a: P; b: P; } } entity Line { cell[2]: Cell; }",
    );
    assert!(warnings.contains("a choice of `kind` for each copy"), "{warnings}");
}
