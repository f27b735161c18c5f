//! What the targets in `fuzz/` hold true of any input. Each function panics if it does not hold.
//!
//! It is no part of the library's interface. `cargo test` runs it on the inputs in `fuzz/seeds/`.

mod engines;
mod formatting;
mod loading;
#[cfg(test)]
mod tests;

pub use engines::engines;
pub use formatting::format;
pub use loading::{check, import, pruning, table, workbook};

use std::path::Path;

use crate::api::{self, LoadOptions, Loaded};
use crate::diagnostic::{self, Diagnostic, Format};
use crate::ir::Limits;
use crate::source::{self, Memory, Sources};
use crate::syntax;

const FILE: &str = "input.ses";

/// Low, so that a runaway input costs little time.
const LIMITS: Limits =
    Limits { instances: 300, depth: 30, work: 5_000, instant_steps: 100, memory: 4 << 20 };

/// The text, if it has no syntax error. Those are for [`check`] to try.
fn well_formed_source(bytes: &[u8]) -> Option<String> {
    source::decode(bytes).ok().filter(|text| syntax::is_well_formed(text))
}

fn load(bytes: &[u8], others: Memory) -> Loaded {
    let loaded = api::load(Path::new(FILE), &others.with(FILE, bytes), &LoadOptions::default());
    let has_error = loaded.diagnostics.iter().any(Diagnostic::is_error);
    assert_eq!(loaded.program.is_none(), has_error, "a file is refused exactly if it has an error");
    loaded
}

/// Renders the first few in every format, which fails if a span is outside its file.
fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let formats = [Format::Short, Format::Json, Format::Human { color: false }];
    let shown = diagnostics.iter().take(3).flat_map(|one| formats.map(|format| (one, format)));
    shown.map(|(one, format)| diagnostic::render(one, sources, format)).collect()
}
