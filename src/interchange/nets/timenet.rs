//! TimeNET's XML for its class of nets `eDSPN`.

use super::formula::{Definition, Scope, or_default};
use super::net::{ArcKind, Net, Node, NodeIds, Place, Timing, Transition};
use super::{coloured, doubtful_timing, malformed, source, unsupported};
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;
use crate::interchange::xml::{Element, Layout};

/// `DTSPNpriority` counts only in discrete time, which is a way to solve a net.
pub const LAYOUT: Layout =
    Layout { elements: "graphics", attributes: "id type DTSPNpriority gridActive" };

pub fn read(root: Element) -> Imported {
    source::import(root.span(), |warnings| Ok(vec![net(root, warnings)?]))
}

/// The text of the label of a node, or else its id.
fn name(node: Element<'_>) -> Result<&str, Diagnostic> {
    let label = node.child("label").and_then(|label| label.attribute("text"));
    Ok(label.map(str::trim).filter(|text| !text.is_empty()).unwrap_or(node.required("id")?.0))
}

fn net(root: Element, warnings: &mut Vec<Diagnostic>) -> Result<Net, Diagnostic> {
    match root.required("netclass")? {
        ("eDSPN", _) => {}
        (class @ ("SCPN" | "HCPN"), span) => {
            return Err(coloured(span, &format!("the class `{class}`")));
        }
        (class, span) => {
            return Err(unsupported(span, &format!("class `{class}`"))
                .help("of TimeNET's classes, `eDSPN` is read"));
        }
    }
    let mut net = Net::new("Net".to_owned(), root.span());
    let (mut scope, mut ids) = (Scope::default(), NodeIds::default());
    let definitions = root.children_named("definition").map(definition);
    scope.declare(definitions.collect::<Result<_, _>>()?, &mut net)?;
    for place in root.children_named("place") {
        ids.add(place.required("id")?, Node::Place(net.places.len()))?;
        scope.places.insert(name(place)?, net.places.len());
        let tokens = scope.count(or_default(place, "initialMarking", "0"))?;
        let name = scope.names.unique(name(place)?, "place");
        net.places.push(Place { name, tokens, capacity: None, span: place.span() });
    }
    let transitions = || root.children().filter(|node| node.name().ends_with("Transition"));
    for element in transitions() {
        ids.add(element.required("id")?, Node::Transition(net.transitions.len()))?;
        let timing = Some(timing(element, &scope, warnings)?);
        let name = scope.names.unique(name(element)?, "transition");
        net.transitions.push(Transition { timing, ..Transition::new(name, element.span()) });
    }
    for (tag, kind) in [("arc", ArcKind::Normal), ("inhibit", ArcKind::Inhibitor)] {
        for arc in root.children_named(tag) {
            let ends = [ids.get(arc.required("fromNode")?)?, ids.get(arc.required("toNode")?)?];
            let weight = arc
                .child("inscription")
                .map_or(("1", arc.span()), |it| or_default(it, "text", "1"));
            net.join(ends, scope.count(weight)?, kind, arc.span())?;
        }
    }
    for (element, transition) in transitions().zip(&mut net.transitions) {
        scope.guard(or_default(element, "enablingFunction", ""), transition);
    }
    for measure in root.children_named("measure") {
        let [name, formula] = ["name", "expression"].map(|it| or_default(measure, it, "").0);
        measure.pass_over();
        net.notes.push((measure.span(), format!("Left out, the measure {name}: {formula}")));
        let warning = Diagnostic::warning(
            "W0901",
            measure.span(),
            format!("the measure `{name}` is not read"),
        );
        warnings.push(
            warning.help("it is kept as a comment; a run reports every place and transition"),
        );
    }
    Ok(net)
}

fn definition(element: Element) -> Result<Definition, Diagnostic> {
    let is_whole = match or_default(element, "defType", "real") {
        ("int", _) => true,
        ("real", _) => false,
        (other, span) => return Err(unsupported(span, &format!("definitions of type `{other}`"))),
    };
    let value = Some(element.required("expression")?);
    Ok(Definition { name: element.required("name")?, is_whole, value, values: None })
}

fn timing(
    transition: Element,
    scope: &Scope,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Timing, Diagnostic> {
    let field = |name, default| or_default(transition, name, default);
    let delay = match transition.name() {
        "immediateTransition" => {
            let (weight, priority) =
                (scope.real(field("weight", "1"))?, scope.whole(field("priority", "1"))?);
            return Ok(Timing::Immediate { weight: weight.text, priority: priority.text });
        }
        // The delay is the mean, not the rate.
        "exponentialTransition" => {
            format!("exponential({})", scope.real(field("delay", "1"))?.text)
        }
        "deterministicTransition" => scope.real(field("delay", "1"))?.text,
        "generalTransition" => scope.distribution(transition.required("delay")?)?,
        other => return Err(unsupported(transition.span(), &format!("`<{other}>`"))),
    };
    // What is left of an exponential delay is like a new one.
    let (policy, span) = field("preemptionPolicy", "PRD");
    if policy != "PRD" && transition.name() != "exponentialTransition" {
        let message =
            format!("the preemption policy `{policy}` of `{}` is read as `PRD`", name(transition)?);
        warnings.push(
            doubtful_timing(span, message).help("a transition that is disabled forgets its delay"),
        );
    }
    let servers = match field("serverType", "ExclusiveServer") {
        ("ExclusiveServer", _) => "1",
        ("InfiniteServer", _) => "inf",
        (other, span) => return Err(malformed(span, format!("`{other}` is not a type of server"))),
    };
    Ok(Timing::Timed { delay, servers: servers.to_owned() })
}
