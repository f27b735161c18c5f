//! Nets in and out of files.

use crate::petri::{assert_near, diagnostics, failure, json, range, stdout};

const EVERY_FORM: &str = "
    net Line(n: int = 3) {
        place `raw <&> parts` = n;
        place busy;
        place done;
        transition start: `raw <&> parts` -> busy unless done >= 2 immediate(weight = 0.5, priority = 2);
        transition skip: `raw <&> parts` -> done immediate(weight = 0.25, priority = 2);
        transition work: busy -> done after triangular(1, 2, 4) servers 2;
        transition renew: 2 * done -> 2 * `raw <&> parts` after discrete([1, 2], [3, 1]) servers inf;
    }
    entity Plant { line: Line; }";

fn file(pages: &str) -> String {
    format!("<pnml><net id='Shop' type='ptnet'>{pages}</net></pnml>")
}

fn source(pnml: &str) -> String {
    stdout("convert", pnml, &["--to", "ses"])
}

#[test]
fn a_net_survives_every_format() {
    let results = |text: &str| {
        (json("run", text, &["--until", "500"])["transitions"].clone(), json("bounds", text, &[]))
    };
    for format in ["ses", "xml", "json", "pnml"] {
        assert_eq!(
            results(&stdout("convert", EVERY_FORM, &["--to", format])),
            results(EVERY_FORM),
            "{format}"
        );
    }
}

#[test]
fn pages_and_references_make_one_net() {
    let pnml = file(
        "<page id='one'>
           <place id='p'><name><text>stock</text></name><initialMarking><text> 4 </text></initialMarking></place>
           <transition id='t'/>
           <arc id='a' source='p' target='t'><inscription><text>2</text></inscription></arc>
           <page id='inner'><referencePlace id='r1' ref='r2'/><referenceTransition id='rt' ref='t'/>
             <arc id='b' source='rt' target='r1'/></page>
         </page>
         <page id='two'><referencePlace id='r2' ref='q'/><place id='q'><name><text>stock</text></name></place></page>",
    );
    let text = source(&pnml);
    assert!(text.contains("place stock = 4;"), "{text}");
    assert!(text.contains("transition t: 2 * stock -> stock_q after exponential(1.0);"), "{text}");
    assert_eq!(diagnostics(&pnml), ["W0972 the file has no timing that sesc can read for `t`"]);
}

#[test]
fn pipe_gives_rates_capacities_and_inhibitors() {
    let pnml = file(
        "<place id='queue'><initialMarking><value>Default,1</value></initialMarking><capacity><value>3</value></capacity></place>
         <place id='halt'><capacity><value>0</value></capacity></place>
         <transition id='come'><rate><value>4.0</value></rate><timed><value>true</value></timed></transition>
         <transition id='go'><rate><value>2.0</value></rate><timed><value>true</value></timed>
           <infiniteServer><value>true</value></infiniteServer></transition>
         <transition id='pick'><rate><value>0.3</value></rate><timed><value>false</value></timed>
           <priority><value>2</value></priority></transition>
         <arc id='1' source='come' target='queue'><inscription><value>Default,2</value></inscription><type value='normal'/></arc>
         <arc id='2' source='queue' target='go'/>
         <arc id='3' source='halt' target='go'><type value='inhibitor'/></arc>
         <arc id='4' source='halt' target='pick'/>",
    );
    let text = source(&pnml);
    for line in [
        "none -> 2 * queue unless queue >= 2 after exponential(1 / 4.0);",
        "queue -> none unless halt >= 1 after exponential(1 / 2.0) servers inf;",
        "halt -> none immediate(weight = 0.3, priority = 2);",
    ] {
        assert!(text.contains(line), "{line}\n{text}");
    }
}

#[test]
fn prom_and_tina_give_delays() {
    let prom = |kind, numbers| {
        format!(
            "<toolspecific tool='StochasticPetriNet' version='0.2'><property key='distributionType'>{kind}</property>
             <property key='distributionParameters'>{numbers}</property></toolspecific>"
        )
    };
    for (timing, mean) in [
        (prom("EXPONENTIAL", "4.0"), 4.0),
        (prom("UNIFORM", "1.0;2.0"), 1.5),
        (prom("LOGNORMAL", "0.5;1.0"), std::f64::consts::E),
        (
            "<delay><interval closure='closed'><cn>2</cn><cn>6</cn></interval></delay>".to_owned(),
            4.0,
        ),
    ] {
        let pnml = file(&format!(
            "<place id='p' initialMarking='1'/><transition id='t'>{timing}</transition>
             <arc source='p' target='t'><arctype><text>read</text></arctype></arc>"
        ));
        assert_near(range(&json("bounds", &pnml, &[]), "shop.t")[1], 1.0 / mean, 1e-9);
        assert!(diagnostics(&pnml)[0].starts_with("W0973"));
    }
}

#[test]
fn mistakes_are_named() {
    for (more, expected) in [
        ("<arc source='p' target='x'/>", "no place or transition has the id `x`"),
        ("<arc source='p' target='p'/>", "must join a place and a transition"),
        ("<place id='t'/>", "two nodes have the id `t`"),
        ("<referencePlace id='r' ref='r'/><arc source='r' target='t'/>", "leads back to itself"),
        ("<place id='q' initialMarking='1,5'/>", "must be a whole number"),
        ("<place id='q' initialMarking='Red,1,Blue,2'/>", "the classes of tokens `Red` and `Blue`"),
        ("<place id='q'><hlinitialMarking/></place>", "no coloured tokens"),
        ("<arc source='p' target='t' type='reset'/>", "no arcs of type `reset`"),
        (
            "<transition id='u'><toolspecific tool='sesc' version='1'><timed delay='1; place x'/></toolspecific></transition>",
            "is not a delay",
        ),
    ] {
        let message =
            failure("run", &file(&format!("<place id='p'/><transition id='t'/>{more}")), &[]);
        assert!(message.contains(expected), "{message}");
    }
}
