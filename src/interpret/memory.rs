//! The limit on memory.
//!
//! Values are freed without notice, so no running total is kept. Instead each thread adds up what
//! it may have allocated, and whenever that reaches a quarter of the limit, measures the values
//! that are alive. Measuring thus costs a constant for each byte allocated.

use std::cell::Cell;

use super::machine::{Flow, Machine};
use super::{faults, work};
use crate::ir::{Dist, Outcome, Value};

/// The bytes of a list's item or a record's field.
pub(super) const SLOT: u64 = size_of::<Value>() as u64;
/// A map's entry, with its links and its share of the table.
pub(super) const ENTRY: u64 = 5 * SLOT;
/// The counts and bookkeeping of one shared value.
const HEADER: u64 = 4 * SLOT;

thread_local! {
    static ALLOCATED_SINCE_MEASURING: Cell<u64> = const { Cell::new(0) };
}

impl Machine<'_> {
    /// Accounts for a value that may have just been built.
    #[inline]
    pub(super) fn made(&mut self, value: Value) -> Flow {
        if value.storage().is_some_and(|storage| !storage.is_shared) {
            self.grew(own_bytes(&value), Some(&value))?;
        }
        Ok(value)
    }

    /// Accounts for `bytes` more; `holder` holds them if no local does.
    pub(super) fn grew(&mut self, bytes: u64, holder: Option<&Value>) -> Outcome<()> {
        self.work += work::of_items(bytes / SLOT);
        let allocated = ALLOCATED_SINCE_MEASURING.get() + bytes;
        let due = allocated > self.limits.memory / 4;
        ALLOCATED_SINCE_MEASURING.set(if due { 0 } else { allocated });
        if due && self.bytes_alive(holder) > self.limits.memory {
            return Err(faults::too_much_memory(self.limits));
        }
        Ok(())
    }

    #[cold]
    fn bytes_alive(&self, holder: Option<&Value>) -> u64 {
        let mut roots: Vec<_> = self.locals.iter().chain(&self.held).chain(holder).collect();
        self.host.for_each_stored(&mut |value| roots.push(value));
        footprint(roots)
    }
}

/// The bytes of the copy that changing `value` makes if it is shared.
pub(super) fn cost_of_changing(value: &Value) -> u64 {
    match value {
        _ if value.storage().is_none_or(|storage| !storage.is_shared) => 0,
        Value::List(items) => HEADER + items.len() as u64 * SLOT,
        _ => own_bytes(value),
    }
}

/// The bytes that these values point to, with what they share counted once.
pub fn footprint<'a>(values: impl IntoIterator<Item = &'a Value>) -> u64 {
    let mut bytes = 0;
    Value::walk(values, |value| bytes += own_bytes(value));
    bytes
}

/// The storage of a compound value, without that of the values inside it.
#[inline]
pub fn own_bytes(value: &Value) -> u64 {
    let (items, each) = match value {
        Value::Record(fields) | Value::Closure(_, fields) => (fields.len(), SLOT),
        Value::List(items) => (items.capacity(), SLOT),
        Value::Map(map) => (map.len(), ENTRY),
        Value::Dist(dist)
            if let Dist::Table { values, .. } | Dist::Histogram { edges: values, .. } = &**dist =>
        {
            (values.len(), SLOT)
        }
        Value::Dist(_) | Value::Option(Some(_)) => (0, 0),
        _ => return 0,
    };
    HEADER + items as u64 * each
}
