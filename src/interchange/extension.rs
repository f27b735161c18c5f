//! The namespace that holds, in both XML formats, what their own elements cannot.

use super::xml::{Element, Writer};
use crate::diagnostic::Diagnostic;
use crate::ir::print::outline::{Argument, Code, Declaration, ModelUse, Outline, Parameter, Port};
use crate::ir::print::{Rendered, Text, render};
use crate::source::Span;

pub const NAMESPACE: &str = "urn:sesc:extension";
pub const PREFIX: &str = "sesc:";
const VERSION: u64 = 1;

/// The attributes that are `true` or `false`.
const FLAGS: [&str; 6] = ["attached", "decided", "implied", "named", "own", "shared"];

/// Declares the namespace on the root element, which was just opened.
pub fn declare(xml: &mut Writer) {
    xml.attribute("xmlns:sesc", NAMESPACE).attribute("sesc:version", &VERSION.to_string());
}

/// Whether the file says that it uses the extension.
pub fn is_declared(root: Element) -> Result<bool, Diagnostic> {
    let Some(version) = get(root, "version") else { return Ok(false) };
    match version.parse().ok() {
        Some(VERSION) => Ok(true),
        other => Err(super::unknown_version(other, VERSION, version.origin.unwrap_or_default())),
    }
}

/// The refusal of a file that uses the extension at `span`, and does not say which version.
pub fn undeclared(span: Span) -> Diagnostic {
    Diagnostic::error("E0909", span, "this file uses sesc's extension, but gives no version of it")
        .help(format!("add `sesc:version=\"{VERSION}\"` to the root element"))
}

/// The error for a value that the attribute `name` cannot have.
pub fn misvalued(name: &str, value: &str, span: Span) -> Option<Diagnostic> {
    let expected = match (name, value) {
        ("form", "source") => return None,
        ("form", _) => "`source`",
        (_, "true" | "false") => return None,
        _ if FLAGS.contains(&name) => "`true` or `false`",
        _ => return None,
    };
    Some(Diagnostic::error("E0904", span, format!("`sesc:{name}` is {expected}, not `{value}`")))
}

pub fn holds(element: Element) -> bool {
    element.namespace() == Some(NAMESPACE)
}

/// An attribute in the namespace; on one of the namespace's own elements, a plain one.
pub fn get(element: Element, name: &str) -> Option<Text> {
    let found =
        if holds(element) { element.located(name) } else { element.located((NAMESPACE, name)) };
    found.map(Text::from)
}

pub fn flag(element: Element, name: &str) -> bool {
    element.attribute((NAMESPACE, name)) == Some("true")
}

pub fn doc(element: Element, name: &str) -> Option<String> {
    get(element, name).map(|doc| doc.text)
}

pub fn children<'a>(parent: Element<'a>, name: &str) -> impl Iterator<Item = Element<'a>> {
    parent.children_named(name).filter(|child| holds(*child))
}

pub fn write_source(xml: &mut Writer, text: &str) {
    if !text.is_empty() {
        xml.open("sesc:source").lines(text.lines()).close();
    }
}

pub fn write_declarations<'a>(xml: &mut Writer, all: impl Iterator<Item = &'a Declaration>) {
    write_source(xml, &render(&Outline { declarations: all.cloned().collect() }).text);
}

/// The lines of a `<sesc:source>`, without the indentation that they share.
pub fn source(element: Element) -> Code {
    let text = element.text();
    let range = element.node.range();
    let raw = &element.node.document().input_text()[range.clone()];
    let first =
        element.node.first_child().map_or(0, |it| it.range().start.saturating_sub(range.start));
    let mut start = range.start + first;
    let mut raw_lines = raw.get(first..).unwrap_or_default().split('\n');
    let margin = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = text.lines().filter(|line| !line.trim().is_empty()).map(margin).min().unwrap_or(0);
    let mut lines = Vec::new();
    for line in text.split('\n') {
        let origin = raw_lines.next().map(|raw| {
            let span = Span::new(element.file, start + margin(raw)..start + raw.len());
            start += raw.len() + 1;
            span
        });
        let line = line.get(shared..).unwrap_or_default().trim_end();
        if !line.is_empty() || !lines.is_empty() {
            lines.push(Text::at(line, origin.unwrap_or_else(|| element.span())));
        }
    }
    lines.truncate(lines.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1));
    lines
}

/// The source directly inside `parent`.
pub fn declarations(parent: Element) -> impl Iterator<Item = Declaration> {
    children(parent, "source").map(source).map(Declaration::Source)
}

pub fn write_parameters(xml: &mut Writer, parameters: &[Parameter]) {
    for parameter in parameters {
        xml.open("sesc:argument")
            .attribute("name", &parameter.name)
            .attribute("type", &parameter.ty);
        xml.optional("default", parameter.default.as_ref())
            .optional("doc", parameter.doc.as_ref())
            .close();
    }
}

pub fn parameters(parent: Element) -> Result<Vec<Parameter>, Diagnostic> {
    let parameter = |element: Element| {
        Ok(Parameter {
            name: element.required("name")?.into(),
            ty: element.required("type")?.into(),
            default: get(element, "default"),
            doc: doc(element, "doc"),
        })
    };
    children(parent, "argument").map(parameter).collect()
}

/// Adds the arguments of `model` to the element that was just opened.
pub fn write_arguments(xml: &mut Writer, model: &ModelUse) {
    let arguments = Rendered::piece(|out| out.arguments(&model.arguments));
    xml.optional("sesc:types", model.type_arguments.as_ref());
    xml.optional("sesc:arguments", Some(arguments).filter(|text| !text.is_empty()));
}

/// The model `name` with the arguments that `element` gives it.
pub fn model_use(element: Element, name: Text) -> ModelUse {
    let arguments = get(element, "arguments").map(|value| Argument { name: None, value });
    ModelUse {
        name,
        type_arguments: get(element, "types"),
        arguments: arguments.into_iter().collect(),
    }
}

/// Adds all but the name of `port` to the element that was just opened.
pub fn write_port(xml: &mut Writer, port: &Port) {
    xml.optional("sesc:length", port.length.as_ref()).optional("sesc:type", port.ty.as_ref());
    xml.optional("sesc:back", port.back.as_ref()).optional("sesc:doc", port.doc.as_ref());
}

pub fn port(element: Element, name: Text) -> Box<Port> {
    let [length, ty, back] = ["length", "type", "back"].map(|name| get(element, name));
    Box::new(Port { name, doc: doc(element, "doc"), length, ty, back })
}
