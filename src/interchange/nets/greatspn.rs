//! The project files of GreatSPN's editor, `.PNPRO`.

use rustc_hash::FxHashMap;

use super::formula::{Definition, Scope, Values, or_default};
use super::net::{ArcKind, Net, Node, NodeIds, Place, Timing, Transition};
use super::{coloured, malformed, source, unsupported};
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;
use crate::interchange::foreign::code::Precedence;
use crate::interchange::xml::{Element, Layout};

/// The choice of a solver says nothing about the net either.
pub const LAYOUT: Layout = Layout {
    elements: "point resource-list measures/greatspn measures/rgmedd measures/rgmedd2 \
               measures/rgmedd3 measures/rgmedd4 measures/rgmedd5 measures/cosmos measures/mc4cslta \
               measures/nsolve measures/log",
    attributes: "x y *-x *-y rotation magnets *-magnet mult-k broken zoom show-color-cmd \
                 show-fluid-cmd show-timed-cmd view-rates view-priorities view-guards shown \
                 project/name project/version measures/name measures/gspn-name measures/simplified-UI measures/log-uuid \
                 measures/rapid-type assignment/type formula/comment transition/height",
};

pub fn read(root: Element) -> Imported {
    source::import(root.span(), |_| {
        // The first page of measures for a net gives the values of its templates.
        let mut pages = FxHashMap::default();
        for page in root.children_named("measures") {
            let net = page.node.attribute("gspn-name").unwrap_or_default();
            pages.entry(net).or_insert(page);
        }
        let net = |page: Element| net(page, pages.get(page.required("name")?.0).copied());
        root.children_named("gspn").map(net).collect()
    })
}

fn inside<'a>(page: Element<'a>, list: &str) -> impl Iterator<Item = Element<'a>> {
    page.children_named(list).flat_map(Element::children)
}

fn net(page: Element, measures: Option<Element>) -> Result<Net, Diagnostic> {
    let mut net = Net::new(page.required("name")?.0.to_owned(), page.span());
    let (mut scope, mut ids) = (Scope::default(), NodeIds::default());
    let nodes = |name: &'static str| inside(page, "nodes").filter(move |node| node.name() == name);
    if let Some(class) = nodes("color-class").chain(nodes("color-var")).next() {
        return Err(coloured(class.span(), &format!("a `<{}>`", class.name())));
    }
    scope.declare(definitions(page, measures)?, &mut net)?;
    for place in nodes("place") {
        if let Some((_, span)) = place.located("domain").filter(|(domain, _)| !domain.is_empty()) {
            return Err(coloured(span, "a place with a domain"));
        }
        if or_default(place, "type", "DISCRETE").0 != "DISCRETE" {
            return Err(unsupported(place.span(), "continuous places"));
        }
        let name = place.required("name")?;
        ids.add(name, Node::Place(net.places.len()))?;
        scope.places.insert(name.0, net.places.len());
        let tokens = scope.count(or_default(place, "marking", "0"))?;
        let name = scope.names.unique(name.0, "place");
        net.places.push(Place { name, tokens, capacity: None, span: place.span() });
    }
    for element in nodes("transition") {
        let name = element.required("name")?;
        ids.add(name, Node::Transition(net.transitions.len()))?;
        let transition = Transition::new(scope.names.unique(name.0, "transition"), element.span());
        net.transitions.push(Transition { timing: Some(timing(element, &scope)?), ..transition });
    }
    for arc in inside(page, "edges").filter(|edge| edge.name() == "arc") {
        let ends = [ids.get(arc.required("tail")?)?, ids.get(arc.required("head")?)?];
        let kind = match (arc.required("kind")?, ends[0]) {
            (("INPUT", _), Node::Place(_)) | (("OUTPUT", _), Node::Transition(_)) => {
                ArcKind::Normal
            }
            (("INHIBITOR", _), _) => ArcKind::Inhibitor,
            (("INPUT" | "OUTPUT", span), _) => {
                return Err(malformed(span, "the kind of this arc does not fit its head and tail"));
            }
            ((other, span), _) => {
                return Err(unsupported(span, &format!("arcs of type `{other}`")));
            }
        };
        net.join(ends, scope.count(or_default(arc, "mult", "1"))?, kind, arc.span())?;
    }
    for (element, transition) in nodes("transition").zip(&mut net.transitions) {
        scope.guard(or_default(element, "guard", "True"), transition);
    }
    for text in nodes("text-box") {
        net.notes.push((text.span(), text.text()));
        text.pass_over();
    }
    // These two ask for what every run reports.
    let formulas = measures.into_iter().flat_map(|page| inside(page, "formulas"));
    let is_usual =
        |formula: &Element| matches!(formula.node.attribute("language"), Some("STAT" | "ALL"));
    formulas.filter(is_usual).for_each(Element::pass_over);
    Ok(net)
}

fn definitions<'a>(
    page: Element<'a>,
    measures: Option<Element<'a>>,
) -> Result<Vec<Definition<'a>>, Diagnostic> {
    let assignments = measures.into_iter().flat_map(|page| inside(page, "assignments"));
    let assignments: FxHashMap<_, _> =
        assignments.map(|it| (it.node.attribute("varname"), it)).collect();
    let mut all = Vec::new();
    for node in inside(page, "nodes") {
        let (sort, value) = match node.name() {
            "constant" => ("consttype", "value"),
            "template" => ("type", "last-binding"),
            _ => continue,
        };
        if let Some((_, span)) = node.located("domain").filter(|(domain, _)| !domain.is_empty()) {
            return Err(coloured(span, "a constant with a domain"));
        }
        let is_whole = match node.required(sort)? {
            ("INTEGER", _) => true,
            ("REAL", _) => false,
            (other, span) => {
                return Err(unsupported(span, &format!("parameters of type `{other}`")));
            }
        };
        let value = Some(or_default(node, value, "")).filter(|(text, _)| !text.is_empty());
        let mut definition =
            Definition { name: node.required("name")?, is_whole, value, values: None };
        if let Some(&assignment) =
            assignments.get(&Some(definition.name.0)).filter(|_| node.name() == "template")
        {
            assign(assignment, &mut definition)?;
        }
        all.push(definition);
    }
    Ok(all)
}

/// Gives a template one value, a list or a range.
fn assign<'a>(assignment: Element<'a>, definition: &mut Definition<'a>) -> Result<(), Diagnostic> {
    assignment.pass_over();
    match or_default(assignment, "bind-model", "SINGLE_VALUE") {
        ("SINGLE_VALUE", _) => {
            let value =
                assignment.located("single-val").filter(|(text, _)| !text.trim().is_empty());
            definition.value = value.or(definition.value);
        }
        ("MULTIPLE_VALUES", _) => {
            definition.values = Some(Values::List(assignment.required("multiple-vals")?));
        }
        ("RANGE", _) => {
            let (first, last) =
                (assignment.required("range-from")?, assignment.required("range-to")?);
            definition.values =
                Some(Values::Range([first, last, or_default(assignment, "range-step", "1")]));
        }
        (other, span) => {
            return Err(malformed(span, format!("a template cannot be bound as `{other}`")));
        }
    }
    Ok(())
}

fn timing(transition: Element, scope: &Scope) -> Result<Timing, Diagnostic> {
    let field = |name, default| or_default(transition, name, default);
    Ok(match transition.required("type")? {
        ("IMM", _) => Timing::Immediate {
            weight: scope.real(field("weight", "1.0"))?.text,
            priority: scope.whole(field("priority", "1"))?.text,
        },
        // What the editor calls a delay is a rate.
        ("EXP", _) => {
            let rate = scope.real(field("delay", "1.0"))?;
            let delay = match rate.text.parse() {
                Ok(0.0) => "inf".to_owned(),
                _ => format!("exponential(1 / {})", rate.within(Precedence::Atom)),
            };
            let servers = match field("nservers", "Infinite") {
                ("Infinite", _) => "inf".to_owned(),
                servers => scope.whole(servers)?.text,
            };
            Timing::Timed { delay, servers }
        }
        ("GEN", _) => Timing::after(scope.distribution(field("delay", "I[1.0]"))?),
        ("CONT", span) => return Err(unsupported(span, "continuous transitions")),
        (other, span) => {
            return Err(malformed(span, format!("a transition cannot be of type `{other}`")));
        }
    })
}
