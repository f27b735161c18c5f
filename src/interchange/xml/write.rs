//! Writing indented XML in which any text stays text.

use crate::diagnostic::Diagnostic;

/// Indentation stops growing here, so that a deep tree does not give a quadratic file.
const MAX_INDENT: &str =
    "                                                                                ";

/// `writer.open("a").attribute("b", "c").close()` writes `<a b="c"/>`.
#[derive(Debug)]
pub struct Writer {
    out: String,
    open: Vec<&'static str>,
    /// The depth of the outermost element.
    depth: usize,
    last: Written,
    /// The first text with a character that XML has no way to hold.
    unwritable: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Written {
    StartTag,
    Text,
    Element,
}

impl Writer {
    /// A file, with its XML declaration.
    pub fn document() -> Self {
        let out = r#"<?xml version="1.0" encoding="utf-8"?>"#.to_owned();
        Self { out, ..Self::fragment(0) }
    }

    /// Elements to [`append`](Self::append) inside `depth` open ones of another writer.
    pub fn fragment(depth: usize) -> Self {
        let (out, open) = Default::default();
        Self { out, open, depth, last: Written::Element, unwritable: None }
    }

    pub fn is_empty(&self) -> bool {
        self.out.is_empty()
    }

    pub fn open(&mut self, name: &'static str) -> &mut Self {
        self.end_start_tag();
        self.new_line();
        self.out.extend(["<", name]);
        self.open.push(name);
        self.last = Written::StartTag;
        self
    }

    /// Adds an attribute to the element that was just opened.
    pub fn attribute(&mut self, name: &str, value: &str) -> &mut Self {
        debug_assert_eq!(self.last, Written::StartTag);
        self.out.extend([" ", name, "=\""]);
        self.escape(value, true);
        self.out.push('"');
        self
    }

    pub fn optional(&mut self, name: &str, value: Option<impl AsRef<str>>) -> &mut Self {
        match value {
            Some(value) => self.attribute(name, value.as_ref()),
            None => self,
        }
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.end_start_tag();
        self.escape(text, false);
        self.last = Written::Text;
        self
    }

    /// Text on lines of its own, indented like elements.
    pub fn lines<'a>(&mut self, lines: impl IntoIterator<Item = &'a str>) -> &mut Self {
        self.end_start_tag();
        for line in lines {
            if line.is_empty() {
                self.out.push('\n');
            } else {
                self.new_line();
                self.escape(line, false);
            }
        }
        self
    }

    pub fn append(&mut self, fragment: Self) -> &mut Self {
        self.end_start_tag();
        self.out.push_str(&fragment.out);
        self.unwritable = self.unwritable.take().or(fragment.unwritable);
        self
    }

    /// Closes the innermost open element.
    pub fn close(&mut self) -> &mut Self {
        let name = self.open.pop().expect("an element is open");
        if self.last == Written::Element {
            self.new_line();
        }
        match self.last {
            Written::StartTag => self.out.push_str("/>"),
            Written::Text | Written::Element => self.out.extend(["</", name, ">"]),
        }
        self.last = Written::Element;
        self
    }

    /// The whole text, with whatever is still open closed.
    pub fn finish(mut self) -> Result<String, Diagnostic> {
        while !self.open.is_empty() {
            self.close();
        }
        match self.unwritable {
            None => Ok(self.out + "\n"),
            Some(text) => {
                let message = format!("XML cannot hold the control character in {text:?}");
                Err(Diagnostic::error("E0920", None, message).help("remove that character"))
            }
        }
    }

    fn end_start_tag(&mut self) {
        if self.last == Written::StartTag {
            self.out.push('>');
        }
        self.last = Written::Element;
    }

    fn new_line(&mut self) {
        self.out.push('\n');
        let width = 2 * (self.depth + self.open.len());
        self.out.push_str(MAX_INDENT.get(..width).unwrap_or(MAX_INDENT));
    }

    /// A parser turns a bare tab or line break in an attribute into a space.
    fn escape(&mut self, text: &str, in_attribute: bool) {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !b"&<>\"".contains(&byte)) {
            return self.out.push_str(text);
        }
        for c in text.chars() {
            match c {
                '&' => self.out.push_str("&amp;"),
                '<' => self.out.push_str("&lt;"),
                '>' if self.out.ends_with("]]") => self.out.push_str("&gt;"),
                '"' if in_attribute => self.out.push_str("&quot;"),
                '\t' if in_attribute => self.out.push_str("&#9;"),
                '\n' if in_attribute => self.out.push_str("&#10;"),
                '\r' => self.out.push_str("&#13;"),
                '\t' | '\n' => self.out.push(c),
                '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => {
                    self.unwritable.get_or_insert_with(|| text.to_owned());
                }
                _ => self.out.push(c),
            }
        }
    }
}
