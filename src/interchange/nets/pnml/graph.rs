//! The places, transitions and arcs of one net, gathered from all its pages.

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::label;
use super::timing::{time_unit, timing};
use crate::diagnostic::Diagnostic;
use crate::interchange::nets::net::{
    ArcKind, Count, Net, Node, Place, Transition, UniqueNames, same_id, unknown_id,
};
use crate::interchange::nets::{coloured, malformed, unsupported};
use crate::interchange::xml::Element;
use crate::source::Span;

#[derive(Clone, Copy)]
enum Identified<'a> {
    Node(Node),
    /// Stands on one page for a node of another.
    Reference(&'a str, Span),
    /// A transition of WoPeD, for which the net on the page of the same id stands.
    Subprocess,
}

struct Graph<'a> {
    net: Net,
    names: UniqueNames,
    by_id: FxHashMap<&'a str, (Identified<'a>, Span)>,
    /// The only class of PIPE's tokens that is in use.
    token_class: Option<String>,
}

/// The elements of a net and of its pages.
struct Contents<'a> {
    /// Each with whether it lies in a subprocess, and the seconds in its unit of time.
    elements: Vec<(Element<'a>, bool, f64)>,
    subprocesses: FxHashSet<&'a str>,
}

pub fn read(net: Element, warnings: &mut Vec<Diagnostic>) -> Result<Net, Diagnostic> {
    let Contents { elements, subprocesses } = Contents::of(net, warnings)?;
    let (names, by_id, token_class) = Default::default();
    let mut graph = Graph { net: Net::new(name(net), net.span()), names, by_id, token_class };
    let mut arcs = Vec::new();
    for (element, is_inner, unit) in elements {
        pass_over_defaults(element);
        match element.name() {
            "place" => graph.place(element, is_inner)?,
            "transition" if subprocesses.contains(element.required("id")?.0) => {
                element.pass_over();
                graph.register(element, Identified::Subprocess)?;
            }
            "transition" => graph.transition(element, unit, warnings)?,
            "referencePlace" | "referenceTransition" => {
                let (target, span) = element.required("ref")?;
                graph.register(element, Identified::Reference(target, span))?;
            }
            "arc" | "inputArc" | "outputArc" | "inhibitorArc" => arcs.push(element),
            "transportArc" => return Err(unsupported(element.span(), "transport arcs")),
            "labels" => {
                graph.net.notes.extend(element.child("text").map(|it| (it.span(), it.text())));
                element.pass_over();
            }
            _ => {}
        }
    }
    arcs.into_iter().try_for_each(|arc| graph.arc(arc))?;
    Ok(graph.net)
}

impl<'a> Contents<'a> {
    /// A page comes after the one that holds it, since a subprocess repeats the places around it.
    fn of(net: Element<'a>, warnings: &mut Vec<Diagnostic>) -> Result<Self, Diagnostic> {
        let mut contents = Self { elements: Vec::new(), subprocesses: FxHashSet::default() };
        let mut nets = std::collections::VecDeque::from([(net, false, 1.0)]);
        while let Some((net, is_inner, unit)) = nets.pop_front() {
            pass_over_defaults(net);
            let mut pages = vec![(net.children(), time_unit(net, warnings)?.unwrap_or(unit))];
            while let Some((page, unit)) = pages.last_mut() {
                let unit = *unit;
                match page.next() {
                    None => drop(pages.pop()),
                    Some(page) if page.name() == "page" => {
                        for inner in page.children_named("net") {
                            contents.subprocesses.extend(page.attribute("id"));
                            nets.push_back((inner, true, unit));
                        }
                        pages.push((page.children(), time_unit(page, warnings)?.unwrap_or(unit)));
                    }
                    Some(element) => contents.elements.push((element, is_inner, unit)),
                }
            }
        }
        Ok(contents)
    }
}

fn id(element: Element<'_>) -> &str {
    element.attribute("id").filter(|id| !id.is_empty()).unwrap_or(element.name())
}

fn name(element: Element) -> String {
    label(element, "name").map_or_else(|| id(element).to_owned(), |it| it.text)
}

/// Editors write these everywhere, and they say nothing until someone changes them.
fn pass_over_defaults(element: Element) {
    let inside = element.node.children().filter(|node| node.is_element());
    for label in inside.map(|node| Element { node, ..element }) {
        let first_text =
            || label.node.descendants().find_map(|it| it.text().filter(|it| !it.trim().is_empty()));
        match (label.name(), label.node.attribute("tool")) {
            // Which activity of a log a node stands for.
            ("toolspecific", Some("ProM")) => label.pass_over(),
            ("toolspecific", Some("WoPeD")) => {
                label.children().filter(says_nothing).for_each(Element::pass_over)
            }
            ("tagged", _) if first_text() == Some("false") => label.pass_over(),
            _ => {}
        }
    }
}

fn says_nothing(setting: &Element) -> bool {
    let node = setting.node;
    let is_empty = node.attributes().len() == 0 && node.first_element_child().is_none();
    matches!(
        (setting.name(), node.text().unwrap_or_default().trim()),
        (_, "") | ("time", "0") | ("probability", "1" | "1.0") | ("subprocess", "false") if is_empty
    )
}

impl<'a> Graph<'a> {
    fn register(&mut self, element: Element<'a>, node: Identified<'a>) -> Result<(), Diagnostic> {
        let (id, span) = element.required("id")?;
        self.by_id
            .insert(id, (node, span))
            .map_or(Ok(()), |(_, first)| Err(same_id(id, span, first)))
    }

    fn place(&mut self, element: Element<'a>, is_inner: bool) -> Result<(), Diagnostic> {
        if let Some(colours) = element.child("hlinitialMarking").or(element
            .child("type")
            .filter(|it| it.node.children().any(|it| it.has_tag_name("structure"))))
        {
            return Err(coloured(
                colours.span(),
                &format!("a place with a `<{}>`", colours.name()),
            ));
        }
        if is_inner
            && matches!(self.by_id.get(id(element)), Some((Identified::Node(Node::Place(_)), _)))
        {
            element.pass_over();
            return Ok(());
        }
        self.register(element, Identified::Node(Node::Place(self.net.places.len())))?;
        // To PIPE, a capacity of 0 is none.
        let capacity = label(element, "capacity").map(|it| it.tokens(&mut None)).transpose()?;
        let capacity = capacity.filter(|capacity| *capacity > 0);
        let tokens = label(element, "initialMarking").map(|it| it.tokens(&mut self.token_class));
        let tokens = Count::Fixed(tokens.transpose()?.unwrap_or(0));
        let name = self.names.unique(&name(element), id(element));
        self.net.places.push(Place { name, tokens, capacity, span: element.span() });
        Ok(())
    }

    fn transition(
        &mut self,
        element: Element<'a>,
        unit: f64,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.register(element, Identified::Node(Node::Transition(self.net.transitions.len())))?;
        let guard = label(element, "guard").filter(|guard| !guard.is_true());
        self.net.transitions.push(Transition {
            timing: timing(element, unit, warnings)?,
            lost_guard: guard.map(|guard| (guard.text, guard.span)),
            ..Transition::new(self.names.unique(&name(element), id(element)), element.span())
        });
        Ok(())
    }

    /// `None` for a subprocess. The references on the way are replaced by their node, so each is
    /// followed only once.
    fn resolve(&mut self, (mut id, mut span): (&'a str, Span)) -> Result<Option<Node>, Diagnostic> {
        let mut followed = Vec::new();
        while followed.len() <= self.by_id.len() {
            let found = *self.by_id.get(id).ok_or_else(|| unknown_id(id, span))?;
            let node = match found.0 {
                Identified::Reference(target, at) => {
                    followed.push(id);
                    (id, span) = (target, at);
                    continue;
                }
                Identified::Node(node) => Some(node),
                Identified::Subprocess => None,
            };
            self.by_id.extend(followed.into_iter().map(|id| (id, found)));
            return Ok(node);
        }
        Err(malformed(span, format!("the reference to `{id}` leads back to itself")))
    }

    fn arc(&mut self, arc: Element<'a>) -> Result<(), Diagnostic> {
        let ends = (self.resolve(arc.required("source")?)?, self.resolve(arc.required("target")?)?);
        if let Some(colours) = arc.child("hlinscription") {
            return Err(coloured(colours.span(), "an arc with a `<hlinscription>`"));
        }
        let weight = label(arc, "weight").or_else(|| label(arc, "inscription"));
        let weight = weight.map_or(Ok(1), |weight| weight.tokens(&mut self.token_class))?;
        let [kind, other] = ["arctype", "type"].map(|name| label(arc, name));
        let kind =
            kind.or(other).map_or_else(|| arc.name().to_owned(), |kind| kind.text).to_lowercase();
        let kind = match kind.as_str() {
            _ if kind.contains("inhibit") => ArcKind::Inhibitor,
            "read" | "test" => ArcKind::Read,
            "arc" | "inputarc" | "outputarc" | "normal" | "regular" | "timed" => ArcKind::Normal,
            _ => return Err(unsupported(arc.span(), &format!("arcs of type `{kind}`"))),
        };
        match (ends, weight, kind) {
            ((Some(from), Some(to)), ..) => {
                self.net.join([from, to], Count::Fixed(weight), kind, arc.span())
            }
            // The subprocess has arcs of its own to the same places.
            (_, 1, ArcKind::Normal) => Ok(()),
            _ => {
                Err(malformed(arc.span(), "an arc of a subprocess must be a plain one of weight 1"))
            }
        }
    }
}
