//! One reader or writer for each format.

mod comments;
mod design;
mod devs;
mod export;
mod extension;
mod foreign;
mod imported;
mod json;
mod library;
mod model_table;
mod ms4me;
mod nets;
mod port_types;
mod probe;
mod recognise;
mod ses_mb;
mod vocabulary;
mod xml;

pub use export::{Exported, Family, Format};
pub use foreign::Aspects;
pub use imported::Imported;
pub use recognise::{ImportOptions, import};

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The refusal of a stored file whose version is not `known`.
fn unknown_version(version: Option<u64>, known: u64, span: Span) -> Diagnostic {
    match version.filter(|version| *version > known) {
        Some(newer) => {
            let message = format!(
                "this file has version {newer} of its format, and this sesc reads up to {known}"
            );
            Diagnostic::error("E0909", span, message).help("install a newer sesc")
        }
        None => {
            Diagnostic::error("E0909", span, format!("the version of this format must be {known}"))
        }
    }
}
