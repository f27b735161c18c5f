//! The faults that both engines raise, so that they word them alike.

use crate::diagnostic::grouped;
use crate::ir::{Fault, Limits, MAX_CALL_DEPTH, Name, Reducer};

#[cold]
pub fn bad_index(index: i64, len: usize) -> Box<Fault> {
    let list = match len {
        0 => "an empty list".to_owned(),
        1 => "a list of 1 item".to_owned(),
        _ => format!("a list of {len} items"),
    };
    Fault::new(format!("index {index} is out of range for {list}")).help("indices count from 0")
}

#[cold]
pub fn missing_key() -> Box<Fault> {
    Fault::new("the map has no entry with this key")
        .help("ask first with `key in map`, or use `map.get(key)`")
}

#[cold]
pub fn empty_list() -> Box<Fault> {
    Fault::new("cannot take an item from an empty list").help("ask `is_empty()` first")
}

#[cold]
pub fn nothing_for(reducer: Reducer) -> Box<Fault> {
    let name = match reducer {
        Reducer::Min => "min",
        Reducer::Max => "max",
        Reducer::ByKey(order) => order.method(),
        _ => "first",
    };
    Fault::new(format!("`{name}` has no items to choose from"))
}

#[cold]
pub fn key_without_value() -> Box<Fault> {
    Fault::new("the items cannot be put in order, because one has a key without a value (NaN)")
        .help("look for `0 / 0`, or for the mean of an empty tally")
}

#[cold]
pub(super) fn no_clock() -> Box<Fault> {
    Fault::new("this function reads `now`, but is called outside a run")
        .help("only a model's blocks and measures can call it")
}

#[cold]
pub fn overflow() -> Box<Fault> {
    Fault::new("integer overflow: the result does not fit in an `int`")
        .help("an `int` reaches about 9.2e18 either way; use a `real` for larger numbers")
}

#[cold]
pub fn division_by_zero() -> Box<Fault> {
    Fault::new("division by zero")
}

#[cold]
pub fn not_an_int(value: f64) -> Box<Fault> {
    Fault::new(format!("{value:?} does not fit in an `int`"))
}

#[cold]
pub fn unwrapped_none() -> Box<Fault> {
    Fault::new("`unwrap` found `none`").help("use `if let some(x) = ...` or `unwrap_or`")
}

#[cold]
pub fn assertion(message: Option<Name>) -> Box<Fault> {
    match message {
        Some(message) => Fault::new(format!("assertion failed: {message}")),
        None => Fault::new("assertion failed"),
    }
}

#[cold]
pub fn too_much_work(limits: &Limits) -> Box<Fault> {
    Fault::new(format!(
        "this code is still not done after {} loop rounds and calls",
        grouped(limits.work)
    ))
    .help("look for a loop that never ends, or raise the limit with --max-work")
}

#[cold]
pub fn too_deep() -> Box<Fault> {
    Fault::new(format!("function calls are nested more than {} deep", grouped(MAX_CALL_DEPTH)))
        .help("look for a function that calls itself without end, or write it as a loop")
}

#[cold]
pub fn too_much_memory(limits: &Limits) -> Box<Fault> {
    Fault::new(format!("lists and maps take more than {} MB of memory", limits.memory >> 20))
        .help("look for a list that grows for ever, or raise the limit with --max-memory")
}

/// A fault of sesc itself, not of the model.
#[cold]
pub fn internal(message: impl Into<String>) -> Box<Fault> {
    Fault::new(message).help("this is a bug in sesc; please report it with the model")
}

/// For operands that the checker rules out.
#[cold]
pub(super) fn ill_typed() -> Box<Fault> {
    internal("a value has the wrong type for this operation")
}
