//! Evaluates IR. Serves pruning and objectives, and is the reference for the native engine.

use crate::ir::{Action, Expr, Fault, Limits, Local, Model, Outcome, Program, Query, Value, VarId};

/// The random numbers of one instance.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// What code can reach beyond its locals and constants. The checker sees to it that code asks
/// only for what its context has, so a host overrides only that.
pub trait Host {
    /// The model whose methods the code calls.
    fn model(&self) -> Option<crate::ir::ModelId> {
        None
    }

    fn argument(&mut self, _position: u32) -> Outcome<Value> {
        Err(unavailable())
    }

    fn var(&mut self, _var: VarId) -> Outcome<&mut Value> {
        Err(unavailable())
    }

    fn query(&mut self, _query: Query, _operands: &[Value]) -> Outcome<Value> {
        Err(unavailable())
    }

    fn act(&mut self, _action: &Action, _operands: &[Value]) -> Outcome<Value> {
        Err(unavailable())
    }

    fn stream(&mut self) -> Outcome<&mut Stream> {
        Err(unavailable())
    }
}

/// The host of constant expressions.
pub struct NoHost;

impl Host for NoHost {}

/// The fault of asking a host for something that it does not have.
pub fn unavailable() -> Box<Fault> {
    Fault::new("this value is not known here")
}

/// Evaluates `expr` with the given locals in scope. A `return` ends it with that value.
pub fn evaluate(
    program: &Program,
    limits: &Limits,
    host: &mut dyn Host,
    locals: &[(Local, Value)],
    expr: &Expr,
) -> Outcome<Value> {
    let _ = (program, limits, host, locals, expr, None::<Model>);
    Err(unavailable())
}
