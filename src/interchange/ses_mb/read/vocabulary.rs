//! The elements and attributes of the format, and where each may stand.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, nearest};
use crate::interchange::extension;
use crate::interchange::xml::Element;
use crate::source::Span;

const ENTITY: &str = "aspect specialization multiAspect composite atomic \
    sesc:argument sesc:param sesc:let sesc:if sesc:for sesc:source";
const SCOPE: &str = "composite atomic specialization multiAspect \
    sesc:param sesc:let sesc:if sesc:for sesc:source";
const PORTS: &str = "inports outports";
const CLASS: &str = "esname classname modelname";

/// Each element with the elements that it may hold, and its attributes.
const ELEMENTS: [(&str, &str, &str); 38] = [
    ("ses_mb", "ses modelbase properties sesc:others sesc:source", ""),
    ("ses", "composite atomic", ""),
    ("sesc:others", "composite atomic", ""),
    ("composite", ENTITY, "esname"),
    ("atomic", "", "esname"),
    ("aspect", SCOPE, "esname"),
    ("multiAspect", "atomic composite", "esname"),
    ("specialization", "specializationentity composite atomic", "esname"),
    ("specializationentity", ENTITY, "esname"),
    (
        "modelbase",
        "mb_composite mb_atomic mb_aspect mb_specialization mb_specializationentity \
         mb_multiAspect sesc:class sesc:source",
        "",
    ),
    ("mb_composite", PORTS, CLASS),
    ("mb_atomic", PORTS, CLASS),
    ("mb_aspect", PORTS, CLASS),
    ("mb_specialization", PORTS, "esname"),
    ("mb_specializationentity", PORTS, CLASS),
    ("mb_multiAspect", PORTS, "esname"),
    ("inports", "inport", ""),
    ("outports", "outport", ""),
    ("inport", "", "name"),
    ("outport", "", "name"),
    ("properties", "modelcouplings var varNumberOfComponent constraint", ""),
    ("modelcouplings", "eic eoc ic", "esname"),
    ("eic", "", "inport component component_inport"),
    ("eoc", "", "component component_outport outport"),
    ("ic", "", "component1 component1_outport component2 component2_inport"),
    ("var", "", "esname name typ external_name value"),
    ("varNumberOfComponent", "", "esname min max"),
    ("constraint", "", "esname name typ action condition var_name1 var_name2 destination"),
    ("sesc:source", "", ""),
    ("sesc:class", "sesc:argument sesc:source", "name kind type-parameters doc"),
    ("sesc:argument", "", "name type default doc"),
    ("sesc:param", "", "name type in default doc"),
    ("sesc:let", "", "esname name type value doc"),
    ("sesc:if", "sesc:then sesc:else", "condition"),
    ("sesc:then", SCOPE, "esname"),
    ("sesc:else", SCOPE, "esname"),
    ("sesc:for", "sesc:do", "name in"),
    ("sesc:do", SCOPE, "esname"),
];

const EXTENSION_ATTRIBUTES: &str = "version model same-as model-doc type-parameters types \
    arguments when doc shared named values decided length type back after form own attached owner \
    from-copy from-index to-copy to-index";

/// The name of `element` in the table; empty for one that is not there. The thesis itself also
/// writes `entity` and `multiaspect`, and `specialisation` with an s.
pub fn kind(element: Element) -> &'static str {
    let (name, is_extension) = (element.name(), extension::holds(element));
    let known = || ELEMENTS.iter().map(|(known, ..)| *known);
    if is_extension {
        return known().find(|known| known.strip_prefix("sesc:") == Some(name)).unwrap_or_default();
    }
    let loosely = || {
        let name =
            if name == "entity" { "composite".into() } else { name.replace("isation", "ization") };
        known().find(|known| known.eq_ignore_ascii_case(&name))
    };
    known().find(|known| *known == name).or_else(loosely).unwrap_or_default()
}

/// Refuses what would otherwise be passed over.
pub fn check(root: Element, diagnostics: &mut Vec<Diagnostic>) {
    let words = |list: &'static str| list.split_whitespace().collect::<Vec<_>>();
    let rules =
        ELEMENTS.map(|(name, children, attributes)| (name, (words(children), words(attributes))));
    let (rules, extra) = (FxHashMap::from_iter(rules), words(EXTENSION_ATTRIBUTES));
    let mut pending = vec![(root, "ses_mb")];
    while let Some((element, name)) = pending.pop() {
        let (children, attributes) = &rules[name];
        check_attributes(element, attributes, &extra, diagnostics);
        for child in inside(element) {
            match kind(child) {
                kind if children.contains(&kind) => pending.push((child, kind)),
                _ => diagnostics.push(misplaced(child, name, children)),
            }
        }
    }
}

/// The elements inside `parent`, without those of other tools' namespaces.
pub fn inside(parent: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let own = move || parent.node.document().root_element().tag_name().namespace();
    parent.children().filter(move |child| match child.namespace() {
        None | Some(extension::NAMESPACE) => true,
        other => other == own(),
    })
}

fn misplaced(child: Element, parent: &str, allowed: &[&str]) -> Diagnostic {
    let help = match nearest(child.name(), allowed) {
        Some(nearest) => format!("did you mean `<{nearest}>`?"),
        None if allowed.is_empty() => format!("`<{parent}>` holds no elements"),
        None => {
            let own: Vec<_> = allowed
                .iter()
                .filter(|it| !it.contains(':'))
                .map(|it| format!("`<{it}>`"))
                .collect();
            format!(
                "it may hold {}",
                if own.is_empty() { allowed.join(", ") } else { own.join(", ") }
            )
        }
    };
    let message = format!("`<{}>` cannot stand in `<{parent}>`", child.name());
    Diagnostic::error("E0904", child.span(), message).help(help)
}

fn check_attributes(
    element: Element,
    allowed: &[&str],
    extra: &[&str],
    diagnostics: &mut Vec<Diagnostic>,
) {
    for attribute in element.node.attributes() {
        let allowed = match attribute.namespace() {
            None => allowed,
            Some(extension::NAMESPACE) => extra,
            Some(_) => continue,
        };
        let name = attribute.name();
        if !allowed.contains(&name) {
            let span = Span::new(element.file, attribute.range_qname());
            let message =
                format!("`<{}>` has no attribute `{name}`, so it is not read", element.name());
            let mut warning = Diagnostic::warning("W0901", span, message);
            warning.help = nearest(name, allowed).map(|it| format!("did you mean `{it}`?"));
            diagnostics.push(warning);
        }
    }
}
