//! Parsing XML within limits, and elements that know their place.

use roxmltree::{Attribute, Document, Error, ExpandedName, Node, ParsingOptions, TextPos};
use rustc_hash::FxHashSet;

use super::Usage;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// The deepest nesting of elements.
pub const MAX_DEPTH: usize = 4096;

/// The most text that references to entities may stand for.
const MAX_EXPANSION: usize = 16 << 20;

const MAX_ENTITIES: usize = 256;

/// How many references the parser follows inside one reference.
const NESTED_REFERENCES: usize = 256;

/// Parses a whole file. A document type may be declared, but nothing that it names is fetched.
pub fn parse(text: &str, file: FileId) -> Result<Document<'_>, Diagnostic> {
    check_entities(text, file)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(text, options).map_err(|error| explain(&error, text, file))?;
    check_depth(&document, file)?;
    Ok(document)
}

/// Bounds the expansion from above, before the parser spends any memory on it.
fn check_entities(text: &str, file: FileId) -> Result<(), Diagnostic> {
    const DECLARATION: &str = "<!ENTITY";
    // Searching for one rare character is many times faster than for a word that starts with `<`.
    let marks = text.match_indices('!').filter_map(|(mark, _)| mark.checked_sub(1));
    let mut starts = marks.filter(|at| text.as_bytes()[*at..].starts_with(DECLARATION.as_bytes()));
    let Some(first) = starts.next() else { return Ok(()) };
    let refusal = || too_many_entities(Span::new(file, first..first + DECLARATION.len()));
    let (mut names, mut longest, mut nested) = (FxHashSet::default(), 0, false);
    for (count, start) in std::iter::once(first).chain(starts).enumerate() {
        if count == MAX_ENTITIES {
            return Err(refusal());
        }
        let rest = &text[start + DECLARATION.len()..];
        let Some(open) = rest.find(['"', '\'']) else { break };
        let value = rest[open + 1..].split(&rest[open..=open]).next().unwrap_or_default();
        names.extend(rest[..open].split_whitespace().take(2));
        longest = longest.max(value.len());
        nested |= value.contains('&');
    }
    let is_declared = |rest: &&str| rest.split(';').next().is_some_and(|name| names.contains(name));
    let references = text.split('&').skip(1).filter(is_declared).count();
    let each = longest * if nested { NESTED_REFERENCES } else { 1 };
    if references.saturating_mul(each) > MAX_EXPANSION { Err(refusal()) } else { Ok(()) }
}

fn too_many_entities(span: Span) -> Diagnostic {
    Diagnostic::error("E0902", span, "the entities of this XML file expand to too much text").help(
        format!(
            "a file may declare {MAX_ENTITIES} entities, which may stand for {} MB in all; \
             write their text out in place",
            MAX_EXPANSION >> 20
        ),
    )
}

fn check_depth(document: &Document, file: FileId) -> Result<(), Diagnostic> {
    let mut open = Vec::new();
    for node in document.descendants().filter(Node::is_element) {
        while open.last().is_some_and(|last| Some(*last) != node.parent()) {
            open.pop();
        }
        open.push(node);
        if open.len() > MAX_DEPTH {
            let message = format!("XML elements are nested more than {MAX_DEPTH} deep here");
            return Err(Diagnostic::error(
                "E0902",
                Element { node, file, usage: None }.span(),
                message,
            ));
        }
    }
    Ok(())
}

fn explain(error: &Error, text: &str, file: FileId) -> Diagnostic {
    let at = |offset: usize| Span::new(file, offset..text.ceil_char_boundary(offset + 1));
    let place = at(offset_of(error.pos(), text));
    let cause = match error {
        Error::EntityReferenceLoop(_) => return too_many_entities(place),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream | Error::NoRootNode => {
            let last = text.trim_end().char_indices().next_back().map_or(0, |(offset, _)| offset);
            return Diagnostic::error("E0901", at(last), "the XML file ends before it is complete")
                .help("it may have been cut off while it was saved or copied");
        }
        Error::UnexpectedCloseTag(open, close, _) => {
            format!("`</{close}>` stands where `<{open}>` is still open")
        }
        Error::InvalidAttributeValue(_) => "a `<` in a value must be written `&lt;`".to_owned(),
        Error::MalformedEntityReference(_) => "a `&` must be written `&amp;`".to_owned(),
        _ => error.to_string().replace(&format!(" at {}", error.pos()), ""),
    };
    Diagnostic::error("E0901", place, format!("this is not well-formed XML: {cause}"))
}

fn offset_of(position: TextPos, text: &str) -> usize {
    let lines = text.split_inclusive('\n').take(position.row as usize - 1);
    let start: usize = lines.map(str::len).sum();
    let column = text[start..].char_indices().nth(position.col as usize - 1);
    column.map_or(text.len(), |(offset, _)| start + offset)
}

/// An element of a parsed file. An attribute is named by a `&str`, or by `(namespace, name)`.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub file: FileId,
    /// Where given, it notes all that is asked for, here and below.
    pub usage: Option<&'a Usage>,
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document<'a>, file: FileId) -> Self {
        Self { node: document.root_element(), file, usage: None }
    }

    /// Notes that all of it is dealt with, as when it is kept as a comment.
    pub fn pass_over(self) {
        self.usage.inspect(|usage| usage.note_whole(self.node));
    }

    fn note(self) {
        self.usage.inspect(|usage| usage.note_element(self.node));
    }

    /// Its name, without a prefix.
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn namespace(self) -> Option<&'a str> {
        self.node.tag_name().namespace()
    }

    /// The elements directly inside it.
    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        self.note();
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Element<'a>> {
        self.children_named(name).next()
    }

    /// The text directly inside it, without the comments that may interrupt it.
    pub fn text(self) -> String {
        self.usage.inspect(|usage| usage.note_text(self.node));
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }

    /// The name in its start tag, which is where to point at it.
    pub fn span(self) -> Span {
        let start = self.node.range().start + 1;
        let rest = &self.node.document().input_text()[start..];
        let length = rest.find(|c: char| c.is_whitespace() || c == '/' || c == '>').unwrap_or(0);
        Span::new(self.file, start..start + length)
    }

    pub fn attribute<'n>(self, name: impl Into<ExpandedName<'n, 'n>>) -> Option<&'a str> {
        self.find(name.into()).map(|found| found.value())
    }

    /// The value of an attribute, and its span.
    pub fn located<'n>(self, name: impl Into<ExpandedName<'n, 'n>>) -> Option<(&'a str, Span)> {
        let found = self.find(name.into())?;
        Some((found.value(), Span::new(self.file, found.range_value())))
    }

    fn find(self, name: ExpandedName) -> Option<Attribute<'a, 'a>> {
        self.note();
        let is_it = |it: &Attribute| it.name() == name.name() && it.namespace() == name.namespace();
        let found = self.node.attributes().find(is_it)?;
        self.usage.inspect(|usage| usage.note_attribute(&found));
        Some(found)
    }

    /// Like [`Self::located`], for an attribute that must be there.
    pub fn required<'n>(
        self,
        name: impl Into<ExpandedName<'n, 'n>>,
    ) -> Result<(&'a str, Span), Diagnostic> {
        let name = name.into();
        self.located(name).ok_or_else(|| {
            let message = format!("`<{}>` needs the attribute `{}`", self.name(), name.name());
            Diagnostic::error("E0904", self.span(), message)
        })
    }
}
