//! Between paths and URIs, of which clients escape more or less.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use crate::api::editor::normalise;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A document that is not a file, such as an unsaved one, gets its whole address as its path.
pub fn path(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return uri.as_str().into();
    }
    let path = uri.path().as_estr().decode().into_string_lossy();
    normalise(&match uri.authority().map(|authority| authority.as_str()) {
        Some(host) if cfg!(windows) && !host.is_empty() => PathBuf::from(format!("//{host}{path}")),
        _ if cfg!(windows) => path.trim_start_matches('/').into(),
        _ => (*path).into(),
    })
}

pub fn uri(path: &Path) -> Option<Uri> {
    let path = normalise(&std::path::absolute(path).ok()?);
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let scheme = match path.as_bytes() {
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{scheme}{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()
}

/// The URIs that a client sent in breach of RFC 3986, by their valid spelling. They are mended on
/// the way in and restored on the way out, since the client may compare them as text.
#[derive(Default)]
pub struct Spellings(BTreeMap<String, String>);

impl Spellings {
    pub fn mend(&mut self, message: &mut Value) {
        each_uri(message, &mut |uri| {
            if uri.parse::<Uri>().is_err() {
                let valid =
                    utf8_percent_encode(&percent_decode_str(uri).decode_utf8_lossy(), ESCAPED)
                        .to_string();
                self.0.insert(valid.clone(), std::mem::replace(uri, valid));
            }
        });
    }

    pub fn restore(&self, message: &mut Value) {
        if !self.0.is_empty() {
            each_uri(message, &mut |uri| _ = self.0.get(uri).inspect(|sent| uri.clone_from(sent)));
        }
    }
}

fn each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_uri(item, visit)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => visit(uri),
                    // The edits of a workspace have URIs as their keys.
                    ("changes", Value::Object(edits)) => {
                        for (mut uri, list) in std::mem::take(edits) {
                            visit(&mut uri);
                            edits.insert(uri, list);
                        }
                    }
                    (_, field) => each_uri(field, visit),
                }
            }
        }
        _ => {}
    }
}
