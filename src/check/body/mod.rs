//! Expressions and statements, checked bidirectionally: an expected type flows down as a hint, and
//! each expression gives back IR with its own type.

pub mod builtins;
mod calls;
mod captures;
mod closures;
mod control;
mod distributions;
mod expr;
pub mod methods;
mod operators;
mod ordering;
mod patterns;
pub mod statements;
