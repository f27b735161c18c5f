//! A tree-walking interpreter of IR. It serves pruning and objectives, and is the reference for the
//! native engine.

mod arithmetic;
mod builtins;
mod collections;
pub mod decimal;
mod distributions;
pub mod faults;
mod loops;
mod lvalues;
mod machine;
mod memory;
mod missing;
mod show;
pub mod work;

pub use builtins::{apply, pow, widen};
pub use distributions::{draw, lowest, mean, sample, standard};
pub use memory::{footprint, own_bytes};
pub use missing::is_missing;
pub use show::show;

use crate::ir::{
    Action, ConstId, Expr, Fault, Limits, Local, ModelId, Outcome, Program, Query, Type, Value,
    VarId,
};
use machine::Machine;

/// The random numbers of one instance.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014), over two words. Streams are seeded
/// with it, and seeded results are part of what users keep, so it never changes.
#[inline]
pub fn mix(key: u64, word: u64) -> u64 {
    let scramble = |value: u64| {
        let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        value ^ (value >> 31)
    };
    scramble(scramble(key.wrapping_add(0x9e37_79b9_7f4a_7c15)) ^ word)
}

/// What code can reach beyond its locals and constants. The checker sees to it that code asks
/// only for what its context has, so a host overrides only that.
pub trait Host {
    /// The model whose methods the code calls.
    fn model(&self) -> Option<ModelId> {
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

    /// Fails if the answer to a query lacks the type `_expected`, where that can happen.
    fn check_answer(&self, _query: Query, _answer: &Value, _expected: &Type) -> Outcome<()> {
        Ok(())
    }

    fn act(&mut self, _action: &Action, _operands: &[Value]) -> Outcome<Value> {
        Err(unavailable())
    }

    fn stream(&mut self) -> Outcome<&mut Stream> {
        Err(unavailable())
    }

    /// Visits the values that outlive an evaluation, so that they count towards the memory limit.
    /// It is called seldom.
    fn for_each_stored<'a>(&'a self, _visit: &mut dyn FnMut(&'a Value)) {}

    /// Learns the work that an evaluation took, whether or not it succeeded.
    fn worked(&mut self, _units: u64) {}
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
    Machine::new(program, limits, host).run(locals, expr)
}

/// Evaluates a measure, an objective or a condition on results. Whatever its type, it is NaN if it
/// depends on a value that is missing.
pub fn evaluate_result(
    program: &Program,
    limits: &Limits,
    host: &mut dyn Host,
    expr: &Expr,
) -> Outcome<Value> {
    let mut machine = Machine::new(program, limits, host);
    machine.tracks_missing = true;
    machine.run(&[], expr)
}

/// Calls a function value at the time `now`, and gives also the work that it took.
pub fn call(
    program: &Program,
    limits: &Limits,
    now: f64,
    function: &Value,
    arguments: &[Value],
) -> (Outcome<Value>, u64) {
    struct Clock(f64);
    impl Host for Clock {
        fn query(&mut self, query: Query, _: &[Value]) -> Outcome<Value> {
            (query == Query::Now).then_some(Value::Real(self.0)).ok_or_else(unavailable)
        }
    }
    let mut host = Clock(now);
    let mut machine = Machine::new(program, limits, &mut host);
    (machine.call_value(function, arguments), machine.work)
}

/// The value of a constant, which is worked out on first use.
pub fn constant(program: &Program, limits: &Limits, id: ConstId) -> Outcome<Value> {
    let constant = &program[id];
    if let Some(value) = constant.evaluated.get() {
        return Ok(value.clone());
    }
    let value = evaluate(program, limits, &mut NoHost, &[], &constant.value)?;
    Ok(constant.evaluated.get_or_init(|| value).clone())
}
