//! The elements and attributes of an XML format, and the check that a file holds no others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::extension::{self, NAMESPACE, PREFIX};
use super::xml::{Element, SCHEMA_INSTANCE};
use crate::diagnostic::{Diagnostic, nearest};
use crate::source::Span;

/// Among the elements that another may hold, this stands for text.
pub const TEXT: &str = "#text";

/// An element, the elements that it may hold, and its attributes. The lists are separated by
/// spaces, and the names of the extension have its prefix.
pub type ElementDecl = (&'static str, &'static str, &'static str);

struct ElementRule {
    name: &'static str,
    children: Vec<&'static str>,
    holds_text: bool,
    /// Without and within the extension's namespace.
    attributes: [Vec<&'static str>; 2],
}

pub struct Vocabulary {
    /// By their names without a prefix: the format's own elements, and the extension's.
    rules: [FxHashMap<&'static str, ElementRule>; 2],
    /// Those that belong to the format besides the root's.
    namespaces: &'static [&'static str],
    /// Names that this makes equal are spellings of one element.
    spelling: fn(&str) -> String,
}

/// Which of a pair of tables `name` belongs in, and its name there.
fn sorted(name: &str) -> (usize, &str) {
    name.strip_prefix(PREFIX).map_or((0, name), |bare| (1, bare))
}

impl Vocabulary {
    pub fn new(
        entries: &[ElementDecl],
        namespaces: &'static [&'static str],
        spelling: fn(&str) -> String,
    ) -> Self {
        let mut rules = <[FxHashMap<_, _>; 2]>::default();
        for &(name, children, all_attributes) in entries {
            let mut attributes = <[Vec<_>; 2]>::default();
            for (table, bare) in all_attributes.split_whitespace().map(sorted) {
                attributes[table].push(bare);
            }
            let holds_text = children == TEXT;
            let children = children.split_whitespace().filter(|_| !holds_text).collect();
            let (table, bare) = sorted(name);
            rules[table].insert(bare, ElementRule { name, children, holds_text, attributes });
        }
        Self { rules, namespaces, spelling }
    }

    fn rule(&self, element: Element) -> Option<&ElementRule> {
        let is_extension = extension::holds(element);
        let rules = &self.rules[usize::from(is_extension)];
        rules.get(element.name()).or_else(|| {
            let name = (!is_extension).then(|| (self.spelling)(element.name()))?;
            rules.values().find(|rule| (self.spelling)(rule.name) == name)
        })
    }

    /// The name of `element` in the entries; empty for one that is not there.
    pub fn kind(&self, element: Element) -> &'static str {
        self.rule(element).map_or("", |rule| rule.name)
    }

    /// Whether `element` is of this format, and not of another tool's namespace.
    pub fn owns(&self, element: Element) -> bool {
        element.namespace().is_none_or(|namespace| {
            let root = element.node.document().root_element();
            namespace == NAMESPACE
                || self.namespaces.contains(&namespace)
                || root.tag_name().namespace() == Some(namespace)
        })
    }

    /// Reports all that a reader would pass over in `root`, which is taken for an element `name`.
    /// Gives whether the file uses the extension, unless its version is not known.
    pub fn check(
        &self,
        root: Element,
        name: &str,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<bool, Diagnostic> {
        let is_extended = extension::is_declared(root)?;
        let mut check = Validator { is_extended, diagnostics, foreign: FxHashSet::default() };
        let rule = &self.rules[0][name];
        check.attributes(root, rule)?;
        let mut open = vec![(root, rule, root.node.children())];
        while let Some((parent, outer, rest)) = open.last_mut() {
            let Some(node) = rest.next() else {
                open.pop();
                continue;
            };
            let element = Element { node, ..root };
            if node.is_text() && !outer.holds_text {
                check.text(*parent, node.text().unwrap_or_default());
            } else if node.is_element() && self.owns(element) {
                match self.rule(element).filter(|rule| outer.children.contains(&rule.name)) {
                    Some(rule) => {
                        check.attributes(element, rule)?;
                        open.push((element, rule, node.children()));
                    }
                    None => check.diagnostics.push(misplaced(element, outer)),
                }
            } else if node.is_element() {
                check.foreign(format!("the element `<{}>`", element.name()), element.span());
            }
        }
        Ok(is_extended)
    }
}

struct Validator<'d> {
    is_extended: bool,
    diagnostics: &'d mut Vec<Diagnostic>,
    /// What has been reported of other namespaces.
    foreign: FxHashSet<String>,
}

impl Validator<'_> {
    fn foreign(&mut self, what: String, span: Span) {
        let message = format!("{what} is of another namespace, so it is not read");
        if self.foreign.insert(what) {
            self.diagnostics.push(Diagnostic::warning("W0901", span, message));
        }
    }

    fn text(&mut self, parent: Element, text: &str) {
        if !text.trim_ascii().is_empty() {
            let message = format!("`<{}>` holds no text, so that is not read", parent.name());
            self.diagnostics.push(Diagnostic::warning("W0901", parent.span(), message));
        }
    }

    /// Other tools add attributes of their own to the thesis's elements, so those get only a
    /// warning. Without one of the extension's, a model would mean something else.
    fn attributes(&mut self, element: Element, rule: &ElementRule) -> Result<(), Diagnostic> {
        let is_extension = extension::holds(element);
        if is_extension && !self.is_extended {
            return Err(extension::undeclared(element.span()));
        }
        for attribute in element.node.attributes() {
            let (prefix, allowed) = match attribute.namespace() {
                None => ("", &rule.attributes[0]),
                Some(NAMESPACE) => (PREFIX, &rule.attributes[1]),
                Some(SCHEMA_INSTANCE) => continue,
                Some(_) => {
                    let span = Span::new(element.file, attribute.range_qname());
                    self.foreign(format!("the attribute `{}`", attribute.name()), span);
                    continue;
                }
            };
            let (name, is_prefixed) = (attribute.name(), !prefix.is_empty());
            let span = || Span::new(element.file, attribute.range_qname());
            if is_prefixed && !self.is_extended {
                return Err(extension::undeclared(span()));
            } else if !allowed.contains(&name) {
                let message = format!("`<{}>` has no attribute `{prefix}{name}`", rule.name);
                let mut unknown = if is_prefixed || is_extension {
                    Diagnostic::error("E0904", span(), message)
                } else {
                    Diagnostic::warning("W0901", span(), message + ", so it is not read")
                };
                unknown.help =
                    nearest(name, allowed).map(|it| format!("did you mean `{prefix}{it}`?"));
                self.diagnostics.push(unknown);
            } else if is_prefixed {
                self.diagnostics.extend(extension::misvalued(name, attribute.value(), span()));
            }
        }
        Ok(())
    }
}

fn misplaced(child: Element, parent: &ElementRule) -> Diagnostic {
    let ElementRule { name, children, .. } = parent;
    let help = match nearest(child.name(), children) {
        Some(nearest) => format!("did you mean `<{nearest}>`?"),
        None if children.is_empty() => format!("`<{name}>` holds no elements"),
        None => {
            let is_own = |child: &&&str| !child.starts_with(PREFIX);
            let has_own = children.iter().any(|child| is_own(&child));
            let shown = children.iter().filter(|child| !has_own || is_own(child));
            let shown: Vec<_> = shown.map(|child| format!("`<{child}>`")).collect();
            format!("it may hold {}", shown.join(", "))
        }
    };
    let message = format!("`<{}>` cannot stand in `<{name}>`", child.name());
    Diagnostic::error("E0904", child.span(), message).help(help)
}
