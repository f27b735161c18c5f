//! Python and MATLAB expressions: read, given types and written in our language, never run.

mod calls;
mod parse;
mod tokens;
mod translate;
mod typed;
mod walk;

pub use parse::{Operator, Term, parse};
pub use translate::{Translator, VariableTable};
pub use typed::{Precedence, Typed, ValueType, satisfies};

/// Why an expression has no translation, as the end of a sentence about it.
pub type Reason = String;
