//! The IR as source text.

use super::{Expr, Model, Program, Type};
use crate::source::Sources;

/// By default documentation is left out, so that the text changes only when the meaning may.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    pub docs: bool,
    /// Where given, numbers keep their spelling, such as `8h` or `100_000`.
    pub sources: Option<&'a Sources>,
}

/// Source that needs no other file, and checks again with the same meaning.
pub fn program(_program: &Program, _options: Options) -> String {
    String::new()
}

/// An expression that stands in `model`, or outside any.
pub fn expr(_program: &Program, _model: Option<&Model>, _expr: &Expr) -> String {
    String::new()
}

/// A type that stands in `model`, or outside any.
pub fn ty(_program: &Program, _model: Option<&Model>, _ty: &Type) -> String {
    String::new()
}
