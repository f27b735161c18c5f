//! What a reader has asked for, so that all the rest can be reported.

use std::cell::RefCell;

use indexmap::IndexMap;
use roxmltree::{Attribute, Node, NodeId};
use rustc_hash::FxHashSet;

use super::Element;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Its attributes only say where a schema is.
pub const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// What a format has only for drawing or for its own bookkeeping. Names are separated by spaces.
pub struct Layout {
    /// With all that they hold. `a/b` is a `b` in an `a`.
    pub elements: &'static str,
    /// `a/b` is a `b` of an `a`, and `*-x` any that ends in `-x`.
    pub attributes: &'static str,
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Used {
    Element(NodeId),
    Text(NodeId),
    Whole(NodeId),
    /// By its place in the file.
    Attribute(usize),
}

#[derive(Debug, Default)]
pub struct Usage(RefCell<FxHashSet<Used>>);

impl Usage {
    pub(super) fn note_element(&self, node: Node) {
        self.0.borrow_mut().insert(Used::Element(node.id()));
    }

    pub(super) fn note_text(&self, node: Node) {
        self.0.borrow_mut().extend([Used::Element(node.id()), Used::Text(node.id())]);
    }

    pub(super) fn note_whole(&self, node: Node) {
        self.0.borrow_mut().insert(Used::Whole(node.id()));
    }

    pub(super) fn note_attribute(&self, attribute: &Attribute) {
        self.0.borrow_mut().insert(Used::Attribute(attribute.range().start));
    }

    /// A warning for each sort of element, attribute and text that was not asked for.
    pub fn unread(&self, root: Element, layout: &Layout) -> Vec<Diagnostic> {
        let used = self.0.borrow();
        let mut found: IndexMap<String, (Span, usize)> = IndexMap::new();
        let mut note = |what: String, span: Span| found.entry(what).or_insert((span, 0)).1 += 1;
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            let (node, name) = (element.node, element.name());
            let outer = node.parent_element().map_or("", |parent| parent.tag_name().name());
            if used.contains(&Used::Whole(node.id())) || lists(layout.elements, outer, name) {
                continue;
            }
            if !used.contains(&Used::Element(node.id())) {
                note(
                    format!("the element `<{}>` in `<{outer}>`", with_kind(element)),
                    element.span(),
                );
                continue;
            }
            for attribute in node.attributes() {
                let is_harmless = used.contains(&Used::Attribute(attribute.range().start))
                    || attribute.value().trim().is_empty()
                    || attribute.namespace() == Some(SCHEMA_INSTANCE)
                    || lists(layout.attributes, name, attribute.name());
                if !is_harmless {
                    let span = Span::new(root.file, attribute.range_qname());
                    note(format!("the attribute `{}` of `<{name}>`", attribute.name()), span);
                }
            }
            if !used.contains(&Used::Text(node.id())) && !element.text().trim().is_empty() {
                note(format!("the text in `<{name}>`"), element.span());
            }
            let inner = node.children().rev().filter(Node::is_element);
            pending.extend(inner.map(|node| Element { node, ..root }));
        }
        let warning = |(what, (span, count)): (String, (Span, usize))| {
            let more =
                if count > 1 { format!(", here and in {} more", count - 1) } else { String::new() };
            Diagnostic::warning("W0901", span, format!("{what} is not read{more}"))
                .help("sesc has no meaning for it; if the model needs it, convert the file to source and add it there")
        };
        found.into_iter().map(warning).collect()
    }
}

fn lists(names: &str, outer: &str, name: &str) -> bool {
    names.split_whitespace().any(|entry| match (entry.split_once('/'), entry.strip_prefix('*')) {
        (Some(path), _) => path == (outer, name),
        (None, Some(end)) => name.ends_with(end),
        (None, None) => entry == name,
    })
}

/// The name of an element, with the attribute that tells what a generic one is about.
fn with_kind(element: Element) -> String {
    let kind = ["tool", "key"].into_iter().find_map(|it| Some((it, element.attribute(it)?)));
    let kind = kind.map(|(attribute, value)| format!(" {attribute}=\"{value}\""));
    element.name().to_owned() + &kind.unwrap_or_default()
}
