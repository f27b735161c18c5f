//! The XML of DLR's SESEditor, of ODME and of SES Builder: nested elements, with variables that may have bounds.

use rustc_hash::FxHashMap;

use super::{name, optional, ses_builder, unknown};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::tree::{
    Aspects, Attribute, AttributeValue, Dialect, Globals, NodeKind, Number, Ses, SesNode, Tree,
    UnknownElement, not_a_tree,
};
use crate::interchange::ms4me::Domain;
use crate::interchange::xml::{Element, Layout};

pub const LAYOUT: Layout = Layout { elements: "", attributes: "numberComponentsVar/name" };

/// ODME declares this namespace on the root, and SESEditor does not.
const ODME_MARK: &str = "http://www.w3.org/2007/XMLSchema-versioning";

/// The elements that a `ref` can stand for, by their tag and name.
type Originals<'a> = FxHashMap<(&'a str, &'a str), Element<'a>>;

pub fn read(root: Element, aspects: Option<Aspects>) -> Result<Ses, Diagnostic> {
    let mut originals = Originals::default();
    for node in root.node.descendants().filter(|node| node.is_element()) {
        let element = Element { node, ..root };
        if let (Some(name), None) = (node.attribute("name"), node.attribute("ref")) {
            let known = originals.entry((element.name(), name)).or_insert(element);
            if known.node.first_element_child().is_none() {
                *known = element;
            }
        }
    }
    let tree =
        Tree::grow((root, NodeKind::Entity), |(element, kind)| node(element, kind, &originals))?;
    let is_from_odme = root.node.namespaces().any(|namespace| namespace.uri() == ODME_MARK);
    let usual = if is_from_odme { Aspects::Together } else { Aspects::Alternatives };
    let warnings = aspects.is_none().then(|| several_aspects(&tree, usual)).flatten();
    let (aspects, warnings) = (aspects.unwrap_or(usual), warnings.into_iter().collect());
    Ok(Ses {
        dialect: Dialect::Python,
        tree,
        globals: Globals { aspects, warnings, ..Globals::default() },
    })
}

/// The tools that write these elements do not agree on what this means.
fn several_aspects(tree: &Tree, read_as: Aspects) -> Option<Diagnostic> {
    let (entity, second) = tree.ids().find_map(|id| {
        Some((&tree[id], tree.aspects(id).nth(1).filter(|_| tree[id].kind == NodeKind::Entity)?))
    })?;
    let (reading, help) = match read_as {
        Aspects::Alternatives => (
            "read as alternatives, but ODME holds such aspects together",
            "`--aspects together` gives the entity the parts of all; `--aspects alternatives` keeps the choice",
        ),
        Aspects::Together => (
            "held together, as ODME holds them",
            "`--aspects alternatives` makes them a choice; `--aspects together` keeps them so",
        ),
    };
    let message = format!("the aspects of `{}` are {reading}", entity.name);
    Some(Diagnostic::warning("W0956", tree[second].span, message).help(help))
}

fn node<'a>(
    element: Element<'a>,
    kind: NodeKind,
    originals: &Originals<'a>,
) -> Result<(SesNode, Vec<(Element<'a>, NodeKind)>), Diagnostic> {
    let mut node =
        SesNode { name: name(element)?, kind, span: element.span(), ..SesNode::default() };
    let mut parts = Vec::new();
    if let Some((target, span)) = element.located("ref") {
        let original = originals.get(&(element.name(), target)).ok_or_else(|| {
            not_a_tree(span, format!("there is no `<{}>` named `{target}`", element.name()))
        })?;
        parts.extend(original.children());
    }
    if let Some((text, span)) = element.located("constraint") {
        let what = format!("the constraint on `{}`", node.name);
        node.unknown.push(UnknownElement { what, text: text.to_owned(), span });
    }
    if matches!(kind, NodeKind::Aspect | NodeKind::MultiAspect) {
        ses_builder::couplings(element, &mut node);
    }
    let mut children = Vec::new();
    for part in parts.into_iter().chain(element.children()) {
        match part.name() {
            "entity" => children.push((part, NodeKind::Entity)),
            "aspect" => children.push((part, NodeKind::Aspect)),
            "multiAspect" => children.push((part, NodeKind::MultiAspect)),
            "specialization" => children.push((part, NodeKind::Specialisation)),
            "var" if kind == NodeKind::Entity => variable(part, &mut node)?,
            "numberComponentsVar" if kind == NodeKind::MultiAspect => {
                ses_builder::number_of_copies(part, &mut node);
            }
            _ => node.unknown.push(unknown(part)),
        }
    }
    Ok((node, children))
}

fn variable(element: Element, node: &mut SesNode) -> Result<(), Diagnostic> {
    let name = name(element)?;
    let stated = given(element, "rangeSpec");
    let range = range(element).or_else(|| Domain::of(stated?).map(AttributeValue::Among));
    if range.is_none() && stated.is_some() && given(element, "default").is_none() {
        let what = format!("the variable `{name}` without values");
        node.unknown.push(UnknownElement { what, ..unknown(element) });
        return Ok(());
    }
    if range.is_none() && stated.or(given(element, "lower")).or(given(element, "upper")).is_some() {
        node.unknown
            .push(UnknownElement { what: format!("the range of `{name}`"), ..unknown(element) });
    }
    node.unknown.extend(element.children().map(unknown));
    let value = range.unwrap_or_else(|| plain(element));
    node.attributes.push(Attribute { name, value, comment: String::new(), span: element.span() });
    Ok(())
}

/// ODME writes `none` for what is not there.
fn given<'a>(element: Element<'a>, attribute: &str) -> Option<&'a str> {
    let text = element.attribute(attribute)?.trim();
    (!text.is_empty() && !text.eq_ignore_ascii_case("none")).then_some(text)
}

/// Without a `type`, a variable is whole if its bounds and its default are written so.
fn range(element: Element) -> Option<AttributeValue> {
    let is_real = matches!(element.attribute("type"), Some("float" | "double"));
    let whole = || range_of(element, |text| text.parse().ok().map(Number::Int));
    (!is_real).then(whole).flatten().or_else(|| range_of(element, real))
}

fn range_of(element: Element, number: fn(&str) -> Option<Number>) -> Option<AttributeValue> {
    let given = |name| given(element, name);
    let (lower, upper) = (number(given("lower")?)?, number(given("upper")?)?);
    let default = match given("default") {
        Some(text) => Some(number(text)?),
        None => None,
    };
    (lower <= upper).then_some(AttributeValue::Ranged { lower, upper, default })
}

fn real(text: &str) -> Option<Number> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).map(Number::Real)
}

fn plain(element: Element) -> AttributeValue {
    let default = optional(element, "default");
    match default.trim() {
        _ if element.attribute("type") == Some("string") => AttributeValue::Text(default),
        "true" => AttributeValue::Code("True".to_owned()),
        "false" => AttributeValue::Code("False".to_owned()),
        number if real(number).is_some() => AttributeValue::CodeOrText(default),
        _ => AttributeValue::Text(default),
    }
}
