//! Renaming the handles inside a value, for parts that have been given new numbers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ir::{Value, with_stack};

/// `value` with each handle in it replaced. What it shares stays shared.
pub fn map_handles(value: &Value, new: &impl Fn(u64) -> u64) -> Value {
    let mut changes = false;
    Value::walk([value], |inner| changes |= matches!(*inner, Value::Part(old) if new(old) != old));
    if changes { renamed(value, new, &mut FxHashMap::default()) } else { value.clone() }
}

/// `done` has the results for shared values, by their addresses.
fn renamed(value: &Value, new: &impl Fn(u64) -> u64, done: &mut FxHashMap<usize, Value>) -> Value {
    let shared = value.storage().filter(|storage| storage.is_shared).map(|storage| storage.address);
    if let Some(known) = shared.and_then(|address| done.get(&address)) {
        return known.clone();
    }
    let mut inner = |value: &Value| with_stack(|| renamed(value, new, done));
    let result = match value {
        Value::Part(handle) => Value::Part(new(*handle)),
        Value::Record(fields) => Value::Record(Arc::new(fields.iter().map(inner).collect())),
        Value::Closure(id, all) => Value::Closure(*id, Arc::new(all.iter().map(inner).collect())),
        Value::List(items) => Value::list(items.iter().map(inner)),
        Value::Map(map) => Value::Map(Arc::new(
            map.iter().map(|(key, value)| (inner(key), inner(value))).collect(),
        )),
        Value::Option(Some(value)) => Value::Option(Some(Arc::new(inner(value)))),
        _ => value.clone(),
    };
    done.extend(shared.map(|address| (address, result.clone())));
    result
}
