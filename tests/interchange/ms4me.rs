//! The files of MS4 Me, on models made up for these tests.

use proptest::prelude::*;

use crate::interchange::{Folder, assert_has};

const FARM: &str = "// Two fields share a tank.\r
From the water perspective, Farm is made of a Pump, Tank,and Fields!\r
From the plots perspective, Fields is made of more than one Field !
Field can be id in index!
Pump can be Diesel or Electric in drive!
FROM the soil perspective, Field is made of Crop!
Crop can be Rye, Oats, or Flax in kind!
From the water perspective, Pump sends Water to Tank!
From the water perspective, Tank sends outWater to all Field
    as inRain!";

const SMALL: &str = "set name of model as Small !\npruned from farm.ses !\nrestructure multiaspects using index!
set multiplicity of index as [2] for Field!\nSelect Electric from drive for Pump!\nselect Rye from kind for Crop!
select Flax from kind for Crop under id1_Field!\nwrite class files !";

const SOURCE: &str = "use gap with type double and default \"2.5\"!
to start, hold in making for time \"2 * gap\"!\nafter making output Job!\nfrom making go to making!
when in making and receive Stop then go to resting!\npassivate in resting!";

fn farm() -> Folder {
    let folder = Folder::new();
    folder.write("farm.ses", FARM).write("small.pes", SMALL);
    folder
}

#[test]
fn a_pruning_sets_the_copies_and_the_choices() {
    let folder = farm();
    assert_eq!([folder.counts("farm.ses"), folder.counts("small.pes")], [(6, 6), (1, 1)]);
    assert_has(&folder.sesc("space farm.ses").err, &["W0953", "how many `Field`"]);
    let source = folder.ok("convert small.pes --to ses");
    assert_has(
        &source,
        &[
            "// Two fields share a tank.",
            "Pump.outWater -> Tank.inWater;",
            "inRain_all -> Field[*].inRain;",
            "set Pump.drive = Electric;",
            "set Fields.Field[0].Crop.kind = Rye;",
            "set Fields.Field[1].Crop.kind = Flax;",
        ],
    );
    let open = "pruned from farm.ses! set multiplicity of index as [3] for Field! don't select Rye under Crop!";
    assert_eq!(folder.write("open.pes", open).counts("open.pes"), (16, 16));
}

#[test]
fn a_project_without_java_runs() {
    let folder = Folder::new();
    ["ses", "dnl"].iter().for_each(|name| std::fs::create_dir(folder.0.path().join(name)).unwrap());
    let family = "From the top perspective, Shop is made of Source and Back!
        From the top perspective, Source sends Job to Back! From the top perspective, Back sends Stop to Source!";
    let back = "From the top perspective, Back is made of Clock!
        From the top perspective, Back sends Job to Clock as Seen! From the top perspective, Clock sends Stop to Back!";
    let clock = "to start hold in watching for time 22! after watching output Stop! from watching go to done!
        when in watching and receive Seen go to watching eventually! passivate in done!";
    folder
        .write("ses/Shop.ses", family)
        .write("ses/Back.ses", back)
        .write("dnl/Source.dnl", SOURCE)
        .write("dnl/Clock.dnl", clock);
    let sent = |file: &str| {
        let outcome = folder.sesc(&format!("run {file} --until 100 --json"));
        assert_eq!(outcome.err, "");
        let run: serde_json::Value = serde_json::from_str(&outcome.out).unwrap();
        run["statistics"]["Source.outJob_sent"]["count"]["mean"].as_f64().unwrap()
    };
    assert_eq!([sent("ses/Shop.ses"), sent("dnl/Source.dnl")], [4.0, 19.0]);
}

#[test]
fn java_is_left_out_by_name() {
    let java = "\naccepts input on Size with type IntEnt!\nuse all with type ArrayList<Job>!
        internal event for making\n<% if (!done) { n++; } // twice!\n%>!\nadd library <% import java.util.*; %>!";
    let folder = Folder::new();
    let said = folder.diagnostics(&format!("{SOURCE}{java}")).join("\n");
    assert_has(
        &said,
        &[
            "W0951 7: the type `IntEnt`",
            "W0950 8: the variable `all`",
            "W0950 9: the Java of `internal event for making`",
            "W0950 12: the Java of `add library`",
        ],
    );
    assert_has(
        &folder.ok("convert given --to ses"),
        &["in inSize;", "{ making, resting }", "// <% if (!done)"],
    );
}

#[test]
fn copies_are_coupled_all_to_all_and_each_to_each() {
    let family = "From the p perspective, Net is made of As and Bs! From the a perspective, As is made of more than one A!
        From the b perspective, Bs is made of more than one B! A can be id in index! B can be id in index!
        From the p perspective, all A sends Hi to all A! From the p perspective, each A sends Job to each B!
        From the p perspective, id1_B sends Done to Net!";
    let pruning = "pruned from n.ses! set multiplicity of index as [3] for A! set multiplicity of index as [2] for B!";
    let design = Folder::new()
        .write("n.ses", family)
        .write("n.pes", pruning)
        .ok("prune n.pes --to devs-xml");
    let ends: Vec<_> = design
        .split("<Coupling>")
        .skip(1)
        .filter_map(|it| it.split("</Coupling>").next())
        .collect();
    let count = |from: &str, to: &str| {
        ends.iter().filter(|it| it.contains(from) && it.contains(to)).count()
    };
    assert_eq!(
        [count("outHi", "inHi"), count("outJob_", "inJob_"), count(">Bs<", ">Net<")],
        [6, 2, 1]
    );
}

#[test]
fn ranges_become_decisions() {
    let family = "From the p perspective, Car is made of Motor! Motor has gears, fuel and mass!
        the range of Motor's gears is int with values (3, 6]! The range of Motor’s fuel is string with values gas and oil!";
    let folder = Folder::new();
    assert_has(&folder.diagnostics(family).join("\n"), &["the variable `mass` is left out"]);
    assert_eq!(folder.counts("given"), (6, 6));
}

#[test]
fn mistakes_point_at_their_sentence() {
    let folder = farm();
    let family = "From the p perspective, A is made of B and C!\n";
    for (text, said) in [
        (format!("{family}B can be X or Y in l"), "E0942 2: this sentence has no `!`"),
        (format!("{family}B is like C!"), "W0951 2: the sentence `B is like C!` is left out"),
        (
            format!("{family}From the p perspective, B sends M to D!"),
            "W0951 2: the coupling of `M` is left out: `D` is neither",
        ),
        (format!("{family}Bb can be X or Y in l!"), "W0951 2: `Bb` is left out"),
        (
            format!("{family}From the q perspective, B is made of A!"),
            "E0941 1: `A` contains itself",
        ),
        (
            "pruned from farm.ses!\nselect Electrik from drive for Pump!".into(),
            "E0942 2: `drive` has no option `Electrik`",
        ),
        ("prund from farm.ses!\nwrite class files!".into(), "E0942 1: this pruning does not name"),
        ("pruned from frm.ses!".into(), "E0942 1: there is no `frm.ses`"),
        ("passivate in a!".into(), "E0942 1: this model does not say in which state it starts"),
        (
            "to start hold in a for time 1!\nfrom a go to b!".into(),
            "W0957 2: no sentence says how long `b` lasts",
        ),
        ("to start passivate in a!\nadd library <% x".into(), "E0942 2: this `<%` is never closed"),
    ] {
        assert_has(&folder.diagnostics(&text).join("\n"), &[said]);
    }
}

#[test]
fn a_matlab_file_gets_the_way_to_its_xml() {
    let said = Folder::new()
        .write("tree.mat", b"MATLAB 5.0 MAT-file, Platform: x\0\0\x01IM")
        .sesc("check tree.mat");
    assert_has(&(said.out + &said.err), &["SES Toolbox, export the tree as XML"]);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(16))]

    /// The names are keywords of one language or the other.
    #[test]
    fn a_family_has_the_product_of_its_choices(options in prop::collection::vec(2..5_u64, 1..5), gap in "( |\t|\r\n| // !\n)") {
        let parts = &["a", "if", "output", "Größe"][..options.len()];
        let mut text = format!("From the p perspective, Top is made of {}!", parts.join(" , "));
        for (part, count) in parts.iter().zip(&options) {
            let names: Vec<_> = (0..*count).map(|number| format!("x{number}")).collect();
            text += &format!(" {part} can be {} in kind! From the p perspective, Top sends M to {part}!", names.join(" or "));
        }
        let count = options.iter().product();
        prop_assert_eq!(Folder::new().write("t.ses", text.replace(' ', &gap)).counts("t.ses"), (count, count));
    }
}
