//! The XML of the MATLAB SES Toolbox: a flat list of nodes, each with its path in the tree.

use rustc_hash::FxHashMap;

use super::{code, damaged, name, only_root, optional, unknown, variable};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::tree::{
    Attribute, AttributeValue, Constraint, Coupling, Dialect, Function, Globals, NodeKind,
    SelectionRule, Ses, SesNode, Terminal, Tree, not_a_tree,
};
use crate::interchange::xml::{Element, Layout};

/// `idx` repeats the order of the elements.
pub const LAYOUT: Layout = Layout { elements: "", attributes: "idx node/parent ses_function/path" };

/// What the toolbox fills in until the user writes a comment.
const PLACEHOLDERS: [&str; 2] = ["MY NODE COMMENT", "PURPOSE OF MY SES"];

pub fn read(root: Element) -> Result<Ses, Diagnostic> {
    let mut globals = Globals::default();
    let mut nodes = Vec::new();
    for section in root.children() {
        match section.name() {
            "nodes" => nodes.extend(section.children()),
            "comment" => globals.comment = comment(section.text()),
            "ses_variables" | "ses_functions" | "semantic_conditions" | "selection_constraints" => {
                section.children().try_for_each(|element| entry(element, &mut globals))?;
            }
            _ => globals.unknown.push(unknown(section)),
        }
    }
    Ok(Ses { dialect: Dialect::Matlab, tree: tree(root, &nodes)?, globals })
}

fn comment(text: String) -> String {
    if PLACEHOLDERS.contains(&text.trim()) { String::new() } else { text }
}

fn entry(element: Element, globals: &mut Globals) -> Result<(), Diagnostic> {
    let values = || element.children().flat_map(Element::children).map(|it| optional(it, "value"));
    let span = element.span();
    match element.name() {
        "ses_variable" => globals.variables.push(variable(element)?),
        "semantic_condition" => globals.conditions.extend(code(element, "value")),
        // The toolbox itself writes the first spelling.
        "selection_contraint" | "selection_constraint" => globals.constraints.push(Constraint {
            source: optional(element, "source"),
            sinks: values().collect(),
            comment: String::new(),
            span,
        }),
        "ses_function" => globals.functions.push(Function {
            name: optional(element, "name").trim_end_matches(".m").to_owned(),
            body: values().map(|line| format!("{}\n", line.trim_end())).collect(),
            span,
        }),
        _ => globals.unknown.push(unknown(element)),
    }
    Ok(())
}

fn tree(root: Element, nodes: &[Element]) -> Result<Tree, Diagnostic> {
    let mut by_path = FxHashMap::default();
    for &element in nodes {
        let (path, span) = element.required("treepath")?;
        if let Some(first) = by_path.insert(path, element) {
            return Err(not_a_tree(span, format!("two nodes have the path `{path}`"))
                .label(first.span(), "the first of them"));
        }
    }
    let roots = nodes.iter().filter(|element| optional(**element, "parent").is_empty());
    let root = only_root(roots.map(|element| (*element, element.span())), root.span())?;
    by_path.remove(root.required("treepath")?.0);
    let tree = Tree::grow(root, |element| {
        let node = node(element)?;
        let find = |child: Element| {
            let path = format!("{}/{}", node.key, name(child)?);
            let missing = || not_a_tree(child.span(), format!("no node has the path `{path}`"));
            by_path.remove(path.as_str()).ok_or_else(missing)
        };
        let children = element.children_named("children").flat_map(Element::children);
        let children = children.map(find).collect::<Result<_, _>>()?;
        Ok((node, children))
    })?;
    match by_path.into_iter().min_by_key(|(_, element)| element.span()) {
        Some((path, element)) => {
            Err(not_a_tree(element.span(), format!("no node has `{path}` among its children")))
        }
        None => Ok(tree),
    }
}

fn node(element: Element) -> Result<SesNode, Diagnostic> {
    let kind = match element.required("type")? {
        ("Entity", _) => NodeKind::Entity,
        ("Aspect", _) => NodeKind::Aspect,
        ("MAspect", _) => NodeKind::MultiAspect,
        ("Spec", _) => NodeKind::Specialisation,
        (other, span) => {
            return Err(damaged(span, format!("a node cannot be of type `{other}`"))
                .help("the types are `Entity`, `Aspect`, `MAspect` and `Spec`"));
        }
    };
    let interval = whole(element, "int_start").zip(whole(element, "int_end"));
    let mut node = SesNode {
        name: name(element)?,
        key: optional(element, "treepath"),
        kind,
        comment: comment(optional(element, "comment")),
        span: element.span(),
        priority: code(element, "priority"),
        copies: code(element, "num_rep"),
        interval: interval.filter(|(least, most)| least <= most),
        ..SesNode::default()
    };
    for part in element.children() {
        match (part.name(), kind) {
            ("children", _) => {}
            ("attributes", NodeKind::Entity) => {
                node.attributes
                    .extend(part.children().map(attribute).collect::<Result<Vec<_>, _>>()?);
            }
            ("specrules", NodeKind::Specialisation)
            | ("aspectrules", NodeKind::Aspect | NodeKind::MultiAspect) => {
                node.rules.extend(part.children().filter_map(rule));
            }
            ("couplings", NodeKind::Aspect | NodeKind::MultiAspect) => couplings(part, &mut node),
            _ => node.unknown.push(unknown(part)),
        }
    }
    Ok(node)
}

fn whole(element: Element, attribute: &str) -> Option<u32> {
    element.attribute(attribute)?.trim().parse().ok()
}

fn attribute(element: Element) -> Result<Attribute, Diagnostic> {
    let value = match code(element, "value") {
        Some(code) => AttributeValue::Code(code.text),
        None => AttributeValue::Text(String::new()),
    };
    Ok(Attribute { name: name(element)?, value, comment: String::new(), span: element.span() })
}

fn rule(element: Element) -> Option<SelectionRule> {
    let condition = code(element, "condition")?;
    Some(SelectionRule {
        selects: optional(element, "selection"),
        condition,
        comment: String::new(),
    })
}

/// A multi-aspect has one list for each number of copies in its interval.
fn couplings(list: Element, node: &mut SesNode) {
    node.coupling_functions.extend(code(list, "coupling_fun"));
    let least = node.interval.map_or(1, |(least, _)| least);
    let position = whole(list, "idx").filter(|_| node.kind == NodeKind::MultiAspect);
    let case = position.map(|position| least.saturating_add(position.saturating_sub(1)));
    node.couplings.extend(list.children().filter_map(|element| {
        let terminal = |side: &str| Terminal {
            node: optional(element, side),
            port: optional(element, &format!("{side}_port")),
            ..Terminal::default()
        };
        let (source, sink) = (terminal("source"), terminal("sink"));
        Some(Coupling { case, ..Coupling::given(source, sink, String::new(), element.span())? })
    }));
}
