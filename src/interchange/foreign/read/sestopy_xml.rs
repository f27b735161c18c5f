//! The XML that SESToPy exports.

use super::{code, damaged, listed, name, only_root, optional, unknown, variable};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::tree::{
    Attribute, AttributeValue, Constraint, Coupling, Dialect, Function, Globals, NodeKind,
    SelectionRule, Ses, SesNode, Terminal, Tree,
};
use crate::interchange::xml::{Element, Layout};

/// A `result` is what a condition gave for the present values.
pub const LAYOUT: Layout = Layout {
    elements: "",
    attributes: "result color SESwithSettings/name sespes/value sesfcn/language",
};

pub fn read(root: Element) -> Result<Ses, Diagnostic> {
    let mut globals = Globals::default();
    let mut roots = Vec::new();
    for section in root.children() {
        match section.name() {
            "globals" => section.children().try_for_each(|group| global(group, &mut globals))?,
            "tree" => roots.extend(section.children().map(|node| (node, node.span()))),
            _ => globals.unknown.push(unknown(section)),
        }
    }
    let tree = Tree::grow(only_root(roots.into_iter(), root.span())?, node)?;
    Ok(Ses { dialect: Dialect::Python, tree, globals })
}

fn global(group: Element, globals: &mut Globals) -> Result<(), Diagnostic> {
    match group.name() {
        "sespes" => globals.comment = optional(group, "comment"),
        "sesvars" | "semcons" | "selcons" | "sesfcns" => {
            group.children().try_for_each(|element| entry(element, globals))?;
        }
        _ => globals.unknown.push(unknown(group)),
    }
    Ok(())
}

fn entry(element: Element, globals: &mut Globals) -> Result<(), Diagnostic> {
    match element.name() {
        "sesvar" => globals.variables.push(variable(element)?),
        "semcon" => globals.conditions.extend(code(element, "value")),
        "selcon" => globals.constraints.push(Constraint {
            source: optional(element, "startnode"),
            sinks: listed(&optional(element, "stopnode")),
            comment: optional(element, "comment"),
            span: element.span(),
        }),
        "sesfcn" => globals.functions.push(Function {
            name: optional(element, "fcnname"),
            body: function_body(element).unwrap_or_else(|| optional(element, "fcn")),
            span: element.span(),
        }),
        _ => globals.unknown.push(unknown(element)),
    }
    Ok(())
}

/// The code of a function, with its line breaks and tabs. SESToPy writes them into the attribute as
/// they are, and an XML parser makes spaces of those, so it is parsed again with them escaped.
fn function_body(element: Element) -> Option<String> {
    let written = &element.node.document().input_text()[element.located("fcn")?.1.range()];
    let escaped = written.replace('\n', "&#10;").replace('\t', "&#9;").replace('"', "&quot;");
    let text = format!("<sesfcn fcn=\"{escaped}\"/>");
    Some(roxmltree::Document::parse(&text).ok()?.root_element().attribute("fcn")?.to_owned())
}

fn node(element: Element) -> Result<(SesNode, Vec<Element>), Diagnostic> {
    let kind = match element.required("type")? {
        ("entity", _) => NodeKind::Entity,
        ("aspect", _) => NodeKind::Aspect,
        ("multiaspect", _) => NodeKind::MultiAspect,
        ("specialization", _) => NodeKind::Specialisation,
        (other, span) => {
            return Err(damaged(span, format!("a node cannot be of type `{other}`"))
                .help("make it an entity, an aspect, a multi-aspect or a specialization"));
        }
    };
    let (name, comment) = (name(element)?, optional(element, "comment"));
    let span = element.span();
    let mut node = SesNode { key: name.clone(), name, kind, comment, span, ..SesNode::default() };
    let mut children = Vec::new();
    for part in element.children() {
        match (part.name(), kind) {
            ("node", _) => children.push(part),
            ("attr", NodeKind::Entity) => node.attributes.push(attribute(part)?),
            ("specr", NodeKind::Specialisation) => {
                node.rules.extend(rule(part, optional(part, "fornode")));
            }
            (_, NodeKind::Entity | NodeKind::Specialisation) => node.unknown.push(unknown(part)),
            ("aspr", _) => node.rules.extend(rule(part, node.name.clone())),
            ("prio", _) => node.priority = code(part, "value"),
            ("numr", NodeKind::MultiAspect) => node.copies = code(part, "value"),
            ("cplg", _) => {
                node.coupling_functions.extend(code(part, "cplgfcn"));
                node.couplings.extend(coupling(part));
            }
            _ => node.unknown.push(unknown(part)),
        }
    }
    Ok((node, children))
}

fn attribute(element: Element) -> Result<Attribute, Diagnostic> {
    let value =
        AttributeValue::of_sestopy(optional(element, "value"), &optional(element, "varfun"));
    let comment = optional(element, "comment");
    Ok(Attribute { name: name(element)?, value, comment, span: element.span() })
}

fn rule(element: Element, selects: String) -> Option<SelectionRule> {
    let condition = code(element, "condition")?;
    Some(SelectionRule { selects, condition, comment: optional(element, "comment") })
}

fn coupling(element: Element) -> Option<Coupling> {
    let terminal = |side: &str| Terminal {
        node: optional(element, &format!("{side}node")),
        copy: None,
        port: optional(element, &format!("{side}port")),
        port_type: optional(element, &format!("{side}type")),
    };
    Coupling::given(
        terminal("source"),
        terminal("sink"),
        optional(element, "comment"),
        element.span(),
    )
}
