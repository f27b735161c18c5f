//! A piece of an outline, which remembers where it was read from.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::{fmt, io};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::source::{FileId, Span};

/// A name, or a piece of source text. Its origin takes no part in comparisons.
#[derive(Clone, Debug, Default, Eq)]
pub struct Text {
    pub text: String,
    pub origin: Option<Span>,
}

impl Text {
    pub fn at(text: impl Into<String>, origin: Span) -> Self {
        Self { text: text.into(), origin: Some(origin) }
    }

    /// Another text with the same origin.
    pub fn with(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), origin: self.origin }
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self { text, origin: None }
    }
}

impl From<(&str, Span)> for Text {
    fn from((text, origin): (&str, Span)) -> Self {
        Self::at(text, origin)
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Ok(Self { text, origin: LAST_STRING.get() })
    }
}

thread_local! {
    /// The last string of the JSON that is being read: serde has no way to pass a position on.
    static LAST_STRING: Cell<Option<Span>> = const { Cell::new(None) };
}

/// Reads JSON so that each [`Text`] in it knows its place in `file`. The caller bounds the depth.
pub fn read_json<T: DeserializeOwned>(json: &str, file: FileId) -> serde_json::Result<T> {
    let strings =
        StringTracker { json: json.as_bytes(), file, next: 0, open: None, escaped: false };
    let mut reader = serde_json::Deserializer::from_reader(strings);
    reader.disable_recursion_limit();
    let value = T::deserialize(&mut reader).and_then(|value| reader.end().map(|()| value));
    LAST_STRING.set(None);
    value
}

/// Hands out one byte at a time, so that the parser is never ahead of what has been noted.
struct StringTracker<'a> {
    json: &'a [u8],
    file: FileId,
    next: usize,
    open: Option<usize>,
    escaped: bool,
}

impl io::Read for StringTracker<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(&byte), Some(slot)) = (self.json.get(self.next), buffer.first_mut()) else {
            return Ok(0);
        };
        *slot = byte;
        self.next += 1;
        if byte == b'"' && !self.escaped {
            match self.open.take() {
                Some(start) => LAST_STRING.set(Some(Span::new(self.file, start..self.next - 1))),
                None => self.open = Some(self.next),
            }
        }
        self.escaped = byte == b'\\' && !self.escaped;
        Ok(1)
    }
}
