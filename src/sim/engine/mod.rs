//! The entry points of a class: generated code, the interpreter, or a net's token game.

mod behaviour;
mod classes;
mod interpreter;
mod net;

pub use classes::{ClassCache, Classes};
pub use interpreter::interpret_resumable;
