//! What an editor needs to know about the names in a program.

use crate::ir::Name;
use crate::source::Span;

/// Filled for broken files too.
#[derive(Clone, Debug, Default)]
pub struct Index {
    /// Every declaration, in the used files too.
    pub symbols: Vec<Symbol>,
    /// Each use of a name, with the span of the name in its declaration. A use that reaches
    /// several alternatives is listed once for each; a use in shorthand (`Job { id }`) too.
    pub references: Vec<(Span, Span)>,
    /// For names that could not be resolved, everything that could have stood there. To complete,
    /// put a name that nothing declares at the cursor, and look it up here.
    pub candidates: Vec<(Span, Vec<Symbol>)>,
}

/// A declaration, or something built in.
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: Name,
    /// The span of the name; `None` for what is built in.
    pub span: Option<Span>,
    pub kind: SymbolKind,
    /// One line in the language: `param operators: int in 1..=8`.
    pub detail: String,
    pub doc: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Constant,
    Type,
    TypeParameter,
    Enum,
    Variant,
    Field,
    Function,
    Model,
    /// Of a model or a function; as a candidate, one that may be given by name.
    Argument,
    Local,
    /// A `var`, `let` or `attr` of a model.
    Variable,
    Statistic,
    Port,
    /// A child, a multi-aspect or a dynamic list.
    Child,
    /// A `param` or a `spec`.
    Decision,
    /// An aspect, or an alternative of a `spec`.
    Alternative,
    Measure,
}
