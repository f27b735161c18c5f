//! The nets of one design as PNML, with their timing in our own extension.

use super::{TOOL, TOOL_VERSION};
use crate::diagnostic::Diagnostic;
use crate::interchange::xml::Writer;
use crate::interpret;
use crate::ir::{Limits, ModelKind, Program, Type, Value};
use crate::sim::net::{EvaluatedNet, EvaluatedTransition, Firing};
use crate::space::{NodeId, Pruned};

const NAMESPACE: &str = "http://www.pnml.org/version-2009/grammar/pnml";
const NET_TYPE: &str = "http://www.pnml.org/version-2009/grammar/ptnet";

/// Editors need positions. Rows of places alternate with rows of transitions.
const NODES_IN_ROW: usize = 8;
const SPACING: usize = 100;

/// The file's text, and a warning for what it cannot hold.
pub fn write_pnml(
    program: &Program,
    limits: &Limits,
    pruned: &Pruned,
) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let model = |node: NodeId| &program[pruned.model(node).id];
    let nets: Vec<_> =
        pruned.nodes().filter(|&node| matches!(model(node).kind, ModelKind::Net(_))).collect();
    if nets.is_empty() {
        return Err(Diagnostic::error("E0974", None, "this design has no `net` to write as PNML")
            .help("`--to xml` holds any model"));
    }
    let mut xml = Writer::document();
    xml.open("pnml").attribute("xmlns", NAMESPACE);
    for (number, &node) in (1..).zip(&nets) {
        let net = EvaluatedNet::new(program, limits, pruned.model(node).id, pruned.arguments(node))
            .map_err(|fault| crate::petri::diagnostic(*fault))?;
        let id = format!("net{number}");
        xml.open("net").attribute("id", &id).attribute("type", NET_TYPE);
        let is_alone = nets.len() == 1;
        text_label(
            &mut xml,
            "name",
            &if is_alone { model(node).header.name.to_string() } else { pruned.path(node) },
        );
        xml.open("page").attribute("id", &format!("{id}-page"));
        write_page(&mut xml, &id, &net, program);
        xml.close().close();
    }
    let is_lost = |&node: &NodeId| match pruned.composition(node) {
        Some(entity) => !entity.links.is_empty() || !model(node).blocks.is_empty(),
        None => !matches!(model(node).kind, ModelKind::Net(_)),
    };
    let warning = pruned.nodes().find(is_lost).map(|node| {
        let message = "PNML holds nets alone: the other parts and the couplings are left out";
        Diagnostic::warning("W0975", model(node).header.span, message)
            .help("`--to xml` keeps everything")
    });
    Ok((xml.finish()?, warning.into_iter().collect()))
}

fn text_label(xml: &mut Writer, label: &'static str, text: &str) {
    xml.open(label).open("text").text(text).close().close();
}

fn position(xml: &mut Writer, number: usize, first_row: usize) {
    let (column, row) = (number % NODES_IN_ROW, first_row + 2 * (number / NODES_IN_ROW));
    let [x, y] = [column, row].map(|step| ((step + 1) * SPACING).to_string());
    xml.open("graphics").open("position").attribute("x", &x).attribute("y", &y).close().close();
}

fn write_page(xml: &mut Writer, id: &str, net: &EvaluatedNet, program: &Program) {
    let place_id = |place: usize| format!("{id}-p{}", place + 1);
    let transition_id = |transition: usize| format!("{id}-t{}", transition + 1);
    for (number, (place, &tokens)) in net.places.iter().zip(&net.initial).enumerate() {
        xml.open("place").attribute("id", &place_id(number));
        text_label(xml, "name", &place.name);
        position(xml, number, 0);
        if tokens > 0 {
            text_label(xml, "initialMarking", &tokens.to_string());
        }
        xml.close();
    }
    for (number, transition) in net.transitions.iter().enumerate() {
        xml.open("transition").attribute("id", &transition_id(number));
        text_label(xml, "name", &transition.header.name);
        position(xml, number, 1);
        write_timing(xml, transition, program);
        xml.close();
    }
    for (number, transition) in net.transitions.iter().enumerate() {
        let EvaluatedTransition { inputs, outputs, inhibitors, .. } = transition;
        for (kind, arcs) in [("input", inputs), ("output", outputs), ("inhibitor", inhibitors)] {
            for arc in arcs {
                let (place, transition) = (place_id(arc.place), transition_id(number));
                xml.open("arc").attribute("id", &format!("{transition}-{kind}-{}", arc.place + 1));
                let (source, target) =
                    if kind == "output" { (transition, place) } else { (place, transition) };
                xml.attribute("source", &source).attribute("target", &target);
                if arc.count != 1 {
                    text_label(xml, "inscription", &arc.count.to_string());
                }
                if kind == "inhibitor" {
                    // PIPE and Tina look for the first, ProM and PM4Py for the second.
                    xml.open("type").attribute("value", kind).close();
                    text_label(xml, "arctype", kind);
                }
                xml.close();
            }
        }
    }
}

fn write_timing(xml: &mut Writer, transition: &EvaluatedTransition, program: &Program) {
    xml.open("toolspecific").attribute("tool", TOOL).attribute("version", TOOL_VERSION);
    match &transition.firing {
        Firing::Immediate { weight, priority } => {
            xml.open("immediate").attribute("weight", &format!("{weight:?}"));
            xml.attribute("priority", &priority.to_string());
        }
        Firing::Timed { delay, servers } => {
            let delay = interpret::show(program, &Value::Dist(delay.clone()), &Type::Dist);
            xml.open("timed").attribute("delay", &delay);
            xml.attribute("servers", &servers.map_or("inf".to_owned(), |it| it.to_string()));
        }
    }
    xml.close().close();
}
