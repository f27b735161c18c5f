//! Names, types, effects and the SES axioms. Nothing unchecked gets past it.

mod index;

pub use index::{Index, Symbol, SymbolKind};

use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Program, Type};
use crate::source::{FileId, Files, Sources};

/// The outcome of checking a file and the files that it uses.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    /// `None` after any error.
    pub program: Option<Program>,
    /// Sorted by place.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses `root`, follows its `use`s, reads its tables and checks it all.
pub fn check(_sources: &mut Sources, _root: FileId, _files: &dyn Files) -> Checked {
    Checked { program: None, diagnostics: vec![Diagnostic::error("E0201", None, "no checker yet")] }
}

/// [`check`], and what an editor needs to know.
pub fn check_and_index(sources: &mut Sources, root: FileId, files: &dyn Files) -> (Checked, Index) {
    (check(sources, root, files), Index::default())
}

/// The constant of type `ty` that `text`, the value of a flag, stands for.
pub fn constant(_program: &Program, _text: &str, _ty: &Type) -> Result<Expr, Diagnostic> {
    Err(Diagnostic::error("E0201", None, "no checker yet"))
}
