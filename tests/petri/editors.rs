//! The nets of GreatSPN and TimeNET, and the dialects of PNML, on files made up for these tests.

use proptest::prelude::*;

use crate::petri::{assert_near, diagnostics, failure, json, range, stdout};

fn greatspn(nodes: &str, edges: &str, measures: &str) -> String {
    format!(
        "<project name='p' version='121'><gspn name='Shop'><nodes><place name='up' marking='1' x='1' label-y='2'/>
         <place name='down'/>{nodes}</nodes><edges><arc tail='up' head='fail' kind='INPUT'><point x='1' y='1'/></arc>
         <arc tail='fail' head='down' kind='OUTPUT'/>{edges}</edges></gspn>{measures}</project>"
    )
}

fn timenet(fail: &str, more: &str) -> String {
    format!(
        "<net id='0' netclass='eDSPN'><place id='1' initialMarking='1'><graphics x='1'/><label text='up'/></place>
         <place id='2'><label text='down'/></place><{fail} id='fail'/>
         <arc fromNode='1' toNode='fail'><inscription text='1'/></arc><arc fromNode='fail' toNode='2'/>{more}</net>"
    )
}

fn pnml(inside: &str) -> String {
    format!("<pnml><module><net id='Shop'>{inside}</net></module></pnml>")
}

#[track_caller]
fn assert_becomes(file: &str, pieces: &[&str]) {
    let source =
        stdout("convert", file, &["--to", "ses"]).split_whitespace().collect::<Vec<_>>().join(" ");
    pieces.iter().for_each(|piece| assert!(source.contains(piece), "no `{piece}` in {source}"));
}

#[track_caller]
fn assert_says(file: &str, piece: &str) {
    let said = diagnostics(file).join("\n");
    assert!(said.contains(piece), "no `{piece}` in {said}");
}

#[test]
fn greatspn_gives_arguments_and_decisions() {
    let nodes = "<constant name='twice' consttype='REAL' value='2 * Max[rate, 0.5]'/><constant name='rate' consttype='REAL' value='0.1'/>
        <template name='K' type='INTEGER' last-binding='1'/><template name='t' type='REAL'/>
        <transition name='fail' type='EXP' delay='twice'/><transition name='pick' type='IMM' weight='t' priority='2' guard='#up &lt;= K &amp;&amp; #up &gt; 0'/>
        <transition name='mend' type='GEN' delay='I[3.0]'/>";
    let edges = "<arc tail='down' head='pick' kind='INPUT' mult='K + 1'/><arc tail='down' head='mend' kind='INHIBITOR' mult='K'/>";
    let measures = "<measures gspn-name='Shop'><assignments><assignment varname='K' bind-model='RANGE' range-from='1' range-to='5' range-step='2'/>
        <assignment varname='t' bind-model='MULTIPLE_VALUES' multiple-vals='0.5, 2.0'/></assignments></measures>";
    let file = greatspn(nodes, edges, measures);
    assert_becomes(
        &file,
        &[
            "twice: real = 2 * max(rate, 0.5)",
            "fail: up -> down after exponential(1 / twice) servers inf;",
            "pick: (K + 1) * down + up -> up unless up >= (K + 1) immediate(weight = t, priority = 2);",
            "mend: none -> none unless down >= K after 3.0;",
            "entity Model(rate: real = 0.1) { param K: int in 1..=5 step 2 = 1;",
        ],
    );
    assert_eq!(json("space", &file, &[])["valid"], 6);
}

#[test]
fn what_a_net_cannot_hold_is_named() {
    let fail =
        |more: &str| greatspn(&format!("<transition name='fail' type='EXP' {more}/>"), "", "");
    for (file, said) in [
        (greatspn("<color-class name='C'/>", "", ""), "E0971 this is a coloured net"),
        (timenet("x", "").replace("eDSPN", "SCPN"), "E0971 this is a coloured net"),
        (
            fail("delay='2 * #up'"),
            "E0977 `2 * #up` cannot be translated: it depends on the marking",
        ),
        (fail("delay='mu'"), "E0977 `mu` cannot be translated"),
        (fail("guard='#up != #down'"), "W0976 the guard of `fail`, `#up != #down`, is left out"),
        (fail("memory='age'"), "W0901 the attribute `memory` of `<transition>` is not read"),
        (
            timenet("deterministicTransition preemptionPolicy='PRS'", ""),
            "W0973 the preemption policy `PRS`",
        ),
        (
            timenet("immediateTransition", "<measure name='m' expression='P{#up=1}'/>"),
            "W0901 the measure `m`",
        ),
        (timenet("generalTransition delay='TRIANG(1,2)'", ""), "E0977"),
        (pnml("<transition id='t' guard='(sum&lt;5)'/>"), "W0976 the guard of `t`, `(sum<5)`"),
        (
            pnml("<place id='p'><toolspecific tool='X'/></place>"),
            "W0901 the element `<toolspecific tool=\"X\">` in `<place>`",
        ),
        (pnml("<place id='p'>three</place>"), "W0901 the text in `<place>`"),
    ] {
        assert_says(&file, said);
    }
}

#[test]
fn the_colours_of_pipe_are_refused_even_one_to_a_label() {
    let net = |arc: &str| {
        pnml(&format!(
            "<place id='p' initialMarking='Red,3,Blue,0'/><transition id='t'/><arc source='p' target='t' inscription='{arc}'/>"
        ))
    };
    assert!(
        failure("run", &net("Red,0,Blue,1"), &[]).contains("classes of tokens `Red` and `Blue`")
    );
    assert_becomes(&net("Red,2,Blue,0"), &["place p = 3;", "t: 2 * p -> none"]);
}

#[test]
fn an_inhibitor_and_a_capacity_make_one_limit() {
    let file = pnml(
        "<place id='p' capacity='4'/><transition id='t' rate='1'/><arc source='t' target='p'/><arc source='p' target='t' type='inhibitor' weight='2'/>",
    );
    assert_becomes(&file, &["none -> p unless p >= 2 after"]);
    let written =
        stdout("convert", &file, &["--to", "pnml"]).split_whitespace().collect::<String>();
    assert!(
        written.contains("<typevalue=\"inhibitor\"/><arctype><text>inhibitor</text></arctype>"),
        "{written}"
    );
}

#[test]
fn a_subprocess_of_woped_takes_the_place_of_its_transition() {
    let file = pnml(
        "<page id='make'><net><place id='new'/><place id='done'/><transition id='saw' rate='1'/>
           <arc source='new' target='saw'/><arc source='saw' target='done'/></net></page>
         <place id='new' initialMarking='1'/><place id='done'/><arc source='new' target='make'/><arc source='make' target='done'/>
         <transition id='make'><toolspecific tool='WoPeD'><subprocess>true</subprocess></toolspecific></transition>",
    );
    assert_becomes(
        &file,
        &["{ place new = 1; place done; transition saw: new -> done after exponential(1 / 1.0); }"],
    );
    assert_eq!(diagnostics(&file), [""; 0]);
}

#[test]
fn the_delays_of_prom_are_in_its_unit() {
    let properties = |pairs: [(&str, &str); 2]| {
        let inside =
            pairs.map(|(key, value)| format!("<property key='{key}'>{value}</property>")).concat();
        format!("<toolspecific tool='StochasticPetriNet' version='0.2'>{inside}</toolspecific>")
    };
    let file = |kind, numbers| {
        let net = properties([("timeUnit", "minutes"), ("executionPolicy", "race (resampling)")]);
        let timing = properties([("distributionType", kind), ("distributionParameters", numbers)]);
        pnml(&format!("{net}<page id='p'><transition id='t'>{timing}</transition></page>"))
    };
    assert_becomes(&file("DETERMINISTIC", "25"), &["after 1500.0;"]);
    assert_becomes(&file("GAMMA", "2;1.1"), &["after gamma(2.0, 66.0);"]);
    assert_says(&file("DETERMINISTIC", "25"), "W0973 the execution policy `race (resampling)`");
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(8))]

    /// GreatSPN gives rates, and TimeNET means.
    #[test]
    fn a_machine_is_up_for_its_share_of_the_time(up in 1..100_u8, down in 1..100_u8) {
        let nodes = format!("<transition name='fail' type='EXP' delay='1 / {up}'/><transition name='mend' type='EXP' delay='1 / {down}'/>");
        let edges = "<arc tail='down' head='mend' kind='INPUT'/><arc tail='mend' head='up' kind='OUTPUT'/>";
        let more = format!(
            "<deterministicTransition id='m' delay='{down}'/><arc fromNode='2' toNode='m'/><arc fromNode='m' toNode='1'/>
             <definition name='MTTF' defType='real' expression='{up}'/>"
        );
        for (file, place) in [(greatspn(&nodes, edges, ""), "shop.up"), (timenet("exponentialTransition delay='MTTF'", &more), "net.up")] {
            prop_assert_eq!(diagnostics(&file), [""; 0]);
            for bound in range(&json("bounds", &file, &[]), place) {
                assert_near(bound, f64::from(up) / f64::from(up + down), 1e-6);
            }
        }
    }
}
