//! The intermediate model description as JSON: an [`Outline`] with a version.

use serde::{Deserialize, Serialize};

use super::Imported;
use super::comments::{self, Comment};
use crate::diagnostic::Diagnostic;
use crate::ir::print::outline::{Declaration, Outline};
use crate::ir::print::read_json;
use crate::source::{FileId, Span};
use crate::syntax;

const FORMAT: &str = "sesc-model";
const VERSION: u64 = 1;

/// A member that holds members is three levels of JSON.
const MAX_DEPTH: usize = 4 * syntax::MAX_DEPTH;

/// Enough for [`MAX_DEPTH`] levels, even without optimisation.
const STACK_BYTES: usize = 32 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<Declarations> {
    format: String,
    version: u64,
    declarations: Declarations,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    comments: Vec<Comment>,
}

/// What can be read of any version.
#[derive(Deserialize)]
struct FormatHeader {
    format: Option<serde_json::Value>,
    version: Option<serde_json::Value>,
}

pub fn write(outline: &Outline, comments: Vec<Comment>) -> String {
    let declarations = &outline.declarations;
    let file = File { format: FORMAT.into(), version: VERSION, declarations, comments };
    serde_json::to_string_pretty(&file).expect("an outline has no maps") + "\n"
}

pub fn read(text: &str, file: FileId) -> Result<Imported, Diagnostic> {
    check_depth(text, file)?;
    stacker::grow(STACK_BYTES, || {
        let read = read_json::<File<Vec<Declaration>>>(text, file);
        if !read.as_ref().is_ok_and(|read| read.format == FORMAT && read.version == VERSION) {
            // Another format or version is the likeliest cause of any other mistake.
            let header = serde_json::from_str(text).map_err(|error| explain(&error, text, file))?;
            check_header(&header, text, file)?;
        }
        let File { declarations, comments, .. } =
            read.map_err(|error| explain(&error, text, file))?;
        let mut imported = Imported::of(&Outline { declarations }, Vec::new());
        comments::restore(&comments, &mut imported);
        Ok(imported)
    })
}

fn check_depth(text: &str, file: FileId) -> Result<(), Diagnostic> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'"' if !escaped => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = byte == b'\\' && !escaped;
        if depth > MAX_DEPTH {
            let message = format!("the JSON is nested more than {MAX_DEPTH} deep here");
            return Err(Diagnostic::error("E0902", Span::new(file, offset..offset + 1), message));
        }
    }
    Ok(())
}

fn check_header(header: &FormatHeader, text: &str, file: FileId) -> Result<(), Diagnostic> {
    let key = |key: &str| match text.find(key) {
        Some(start) => Span::new(file, start..start + key.len()),
        None => Span::new(file, 0..0),
    };
    if header.format.as_ref().is_none_or(|format| format != FORMAT) {
        return Err(Diagnostic::error("E0903", key("\"format\""), "this JSON is not a model")
            .help(format!("`sesc convert --to json` writes one, with \"format\": \"{FORMAT}\"")));
    }
    match header.version.as_ref().and_then(serde_json::Value::as_u64) {
        Some(VERSION) => Ok(()),
        version => Err(super::unknown_version(version, VERSION, key("\"version\""))),
    }
}

fn explain(error: &serde_json::Error, text: &str, file: FileId) -> Diagnostic {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let start = text.floor_char_boundary(offset.min(text.trim_end().len().saturating_sub(1)));
    let span = Span::new(file, start..text.ceil_char_boundary(start + 1));
    if error.is_eof() {
        return Diagnostic::error("E0901", span, "the JSON file ends before it is complete");
    }
    let cause = error.to_string();
    let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
    if !error.is_data() {
        return Diagnostic::error("E0901", span, format!("this is not well-formed JSON: {cause}"));
    }
    // The parser stands at the end of a key or a word that it does not know, or just after it.
    let mut quotes = text[..span.end as usize].rmatch_indices('"').map(|(at, _)| at);
    let (span, is_key) = match (quotes.next(), quotes.next()) {
        (Some(close), Some(open)) if cause.starts_with("unknown") => {
            (Span::new(file, open + 1..close), text[close + 1..].trim_start().starts_with(':'))
        }
        _ => (span, false),
    };
    let cause = cause
        .replace("missing field", "missing key")
        .replace("duplicate field", "a second key")
        .replace("unknown field", "unknown key")
        .replace("unknown variant", if is_key { "unknown key" } else { "unknown word" });
    match cause.split_once(", expected ") {
        Some((found, expected)) => {
            Diagnostic::error("E0904", span, found).help(format!("expected {expected}"))
        }
        None => Diagnostic::error("E0904", span, cause),
    }
}
