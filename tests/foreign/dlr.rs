//! The XML of SESEditor, on trees made up for these tests.

use crate::foreign::{Converted, assert_refused, succeed, valid};

#[test]
fn bounds_make_a_variable_a_parameter() {
    Converted::new(
        "<entity name='Flight'>
           <var name='crew' default='2' lower='1' upper='3'/>
           <var name='speed' type='double' default='0' lower='1' upper='2'/>
           <var name='night' default='true'/><var name='code' type='string' default='7'/>
           <var name='odd' default='1' lower='5' upper='2'/>
           <behaviour name='climb'/>
         </entity>",
    )
    .says("param crew: int in 1..=3 = 2;")
    .says(r#"param speed: real in 1.0..=2.0; attr night = true; attr code = "7"; attr odd = 1;"#)
    .warns("the default of `speed`, 0.0, is outside")
    .warns("the range of `odd` is left out")
    .warns("`<behaviour>` is left out");
}

#[test]
fn a_reference_shares_the_model_of_its_original() {
    let converted = Converted::new(
        "<entity name='Port'><aspect name='portDec'>
           <entity name='Quay'><multiAspect name='cranesMAsp'><entity name='Crane' ref='Crane'/></multiAspect></entity>
           <entity name='Crane'><specialization name='craneSpec'>
             <entity name='Fixed'/><entity name='Mobile'><var name='axles' default='2' lower='2' upper='3'/></entity>
           </specialization></entity>
         </aspect></entity>",
    );
    converted
        .has_valid(3 * 3)
        .says("Crane[1]: Crane;")
        .warns("`cranesMAsp` does not say how many copies");
    assert_eq!(converted.source.matches("entity Mobile").count(), 1);
}

#[test]
fn references_must_lead_somewhere_else() {
    let with = |target| {
        format!(
            "<entity name='A'><aspect name='aDec'><entity name='B' ref='{target}'/></aspect></entity>"
        )
    };
    assert_refused(&with("A"), "the tree is too large");
    assert_refused(&with("C"), "there is no `<entity>` named `C`");
}

#[test]
fn a_range_of_odme_needs_no_default() {
    assert_eq!(
        valid(
            "<entity name='Crane'><var name='reach' default='none' lower='10' upper='14'/></entity>"
        ),
        Some(5)
    );
}

#[test]
fn several_aspects_are_alternatives_or_are_held_together() {
    let site = |mark: &str| {
        format!(
            "<entity name='Site' {mark}><aspect name='a'><entity name='Crane'/></aspect><aspect name='b'><entity name='Crane'/></aspect></entity>"
        )
    };
    let odme = site("xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning'");
    Converted::new(&site("")).has_valid(2).warns("ODME holds such aspects together");
    Converted::new(&odme).has_valid(1).says("Crane: Crane; Crane_2: Crane;").warns("W0956");
    for (file, how, count) in [(site(""), "together", 1), (odme, "alternatives", 2)] {
        let [space, warnings] = succeed("space", &file, &["--aspects", how, "--json"]);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&space).unwrap()["valid"], count);
        assert!(!warnings.contains("W0956"), "{warnings}");
    }
}

#[test]
fn ses_builder_adds_couplings_ranges_and_numbers_of_copies() {
    Converted::new(
        "<entity name='Farm'><aspect name='d' coupling='[{source=Pump, outport=flow, destination=Fields, inport=rain}, {a=b}]'>
           <entity name='Pump' colour='red'><var name='gear' rangeSpec='int with values [1, 2]'/><var name='mass' rangeSpec='double'/></entity>
           <entity name='Fields'><multiAspect name='m'><numberComponentsVar name='n' min='1' max='3'/><entity name='Field'/></multiAspect></entity>
         </aspect></entity>",
    )
    .has_valid(6)
    .says("Pump.flow -> Fields.rain;")
    .warns("a coupling of `d` is left out")
    .warns("the variable `mass`")
    .warns("the attribute `colour` of `<entity>` is not read");
}
