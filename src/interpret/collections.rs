//! Reading and changing lists and maps.

use std::collections::VecDeque;
use std::sync::Arc;

use super::faults;
use crate::ir::{Map, Mutation, Outcome, Value};

/// `list[key]` or `map[key]`.
pub(super) fn index(container: &Value, key: &Value) -> Outcome<Value> {
    match container {
        Value::List(items) => Ok(items[position(key, items.len(), 0)?].clone()),
        Value::Map(map) => map.get(key).cloned().ok_or_else(faults::missing_key),
        _ => Err(faults::ill_typed()),
    }
}

/// The element that [`index`] reads. With `create`, a map gets the key if it lacks it.
pub(super) fn element<'a>(
    container: &'a mut Value,
    key: &Value,
    create: bool,
) -> Outcome<&'a mut Value> {
    match container {
        Value::List(items) => {
            let at = position(key, items.len(), 0)?;
            Ok(&mut Arc::make_mut(items)[at])
        }
        Value::Map(map) => {
            let map = Arc::make_mut(map);
            if create && !map.contains_key(key) {
                // The entry is found by its position, since a NaN key is equal to nothing.
                map.insert(key.clone(), Value::Unit);
                return map.values_mut().next_back().ok_or_else(faults::missing_key);
            }
            map.get_mut(key).ok_or_else(faults::missing_key)
        }
        _ => Err(faults::ill_typed()),
    }
}

/// Changes a list or map in place, after copying it if it is shared.
pub(super) fn mutate(target: &mut Value, mutation: Mutation, operands: &[Value]) -> Outcome<Value> {
    match target {
        Value::List(items) => mutate_list(Arc::make_mut(items), mutation, operands),
        Value::Map(map) => mutate_map(Arc::make_mut(map), mutation, operands),
        _ => Err(faults::ill_typed()),
    }
}

fn mutate_list(
    items: &mut VecDeque<Value>,
    mutation: Mutation,
    operands: &[Value],
) -> Outcome<Value> {
    match (mutation, operands) {
        (Mutation::Push, [item]) => items.push_back(item.clone()),
        (Mutation::Insert, [at, item]) => items.insert(position(at, items.len(), 1)?, item.clone()),
        (Mutation::Clear, []) => items.clear(),
        (Mutation::PopFront, []) => return items.pop_front().ok_or_else(faults::empty_list),
        (Mutation::PopBack, []) => return items.pop_back().ok_or_else(faults::empty_list),
        (Mutation::Remove, [at]) => {
            return items.remove(position(at, items.len(), 0)?).ok_or_else(faults::empty_list);
        }
        _ => return Err(faults::ill_typed()),
    }
    Ok(Value::Unit)
}

fn mutate_map(map: &mut Map, mutation: Mutation, operands: &[Value]) -> Outcome<Value> {
    match (mutation, operands) {
        (Mutation::Insert, [key, value]) => drop(map.replace(key.clone(), value.clone())),
        (Mutation::Clear, []) => map.clear(),
        (Mutation::Remove, [key]) => return map.remove(key).ok_or_else(faults::missing_key),
        _ => return Err(faults::ill_typed()),
    }
    Ok(Value::Unit)
}

/// A key that comes twice keeps its first position and its last value.
pub(super) fn map_of(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
    let mut map = Map::default();
    for (key, value) in entries {
        map.replace(key, value);
    }
    Value::Map(Arc::new(map))
}

/// Checks an index into a list of `len` items; it may lie `beyond` places after the last.
fn position(index: &Value, len: usize, beyond: usize) -> Outcome<usize> {
    let index = index.as_int().ok_or_else(faults::ill_typed)?;
    let valid = usize::try_from(index).ok().filter(|&at| at < len + beyond);
    valid.ok_or_else(|| faults::bad_index(index, len))
}
