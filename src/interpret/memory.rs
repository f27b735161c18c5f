//! The limit on memory.
//!
//! Values are freed without notice, so no running total is kept. Instead each thread adds up what
//! it may have allocated, and whenever that reaches a quarter of the limit, measures the values
//! that are alive. Measuring thus costs a constant for each byte allocated.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::faults;
use super::machine::{Flow, Machine};
use crate::ir::{Dist, Outcome, Value};

/// The bytes of a list's item or a record's field.
pub(super) const SLOT: u64 = size_of::<Value>() as u64;
/// A map's entry, with its links and its share of the table.
const ENTRY: u64 = 5 * SLOT;
/// The counts and bookkeeping of one shared value.
const HEADER: u64 = 4 * SLOT;

thread_local! {
    static ALLOCATED_SINCE_MEASURING: Cell<u64> = const { Cell::new(0) };
}

impl Machine<'_> {
    /// Accounts for a value that may have just been built.
    #[inline]
    pub(super) fn made(&mut self, value: Value) -> Flow {
        if let Some(block) = Block::of(&value).filter(|block| !block.shared) {
            self.grew(block.bytes, Some(&value))?;
        }
        Ok(value)
    }

    /// Accounts for `bytes` more; `holder` holds them if no local does.
    pub(super) fn grew(&mut self, bytes: u64, holder: Option<&Value>) -> Outcome<()> {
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
        let mut pending: Vec<_> = self.locals.iter().chain(&self.gathered).chain(holder).collect();
        self.host.for_each_stored(&mut |value| pending.push(value));
        footprint(pending)
    }
}

/// The most bytes that changing one element of `value` takes: a copy, if it is shared.
pub(super) fn cost_of_changing(value: &Value) -> u64 {
    match (Block::of(value), value) {
        (Some(block), _) if block.shared => block.bytes,
        (_, Value::List(_)) => SLOT,
        (_, Value::Map(_)) => ENTRY,
        _ => 0,
    }
}

/// The bytes of these values, with what they share counted once.
fn footprint(mut pending: Vec<&Value>) -> u64 {
    let mut seen = FxHashSet::default();
    let mut bytes = 0;
    while let Some(value) = pending.pop() {
        let Some(block) = Block::of(value) else { continue };
        if block.shared && !seen.insert(block.address) {
            continue;
        }
        bytes += block.bytes;
        let is_compound = |value: &&Value| Block::of(value).is_some();
        match value {
            Value::Record(fields) => pending.extend(fields.iter().filter(is_compound)),
            Value::List(items) => pending.extend(items.iter().filter(is_compound)),
            Value::Map(map) => pending.extend(map.keys().chain(map.values()).filter(is_compound)),
            Value::Option(inner) => pending.extend(inner.as_deref()),
            _ => {}
        }
    }
    bytes
}

/// The storage of a compound value, without that of the values inside it.
struct Block {
    address: usize,
    bytes: u64,
    shared: bool,
}

impl Block {
    #[inline]
    fn of(value: &Value) -> Option<Self> {
        Some(match value {
            Value::Record(fields) => Self::new(fields, fields.len(), SLOT),
            Value::List(items) => Self::new(items, items.len(), SLOT),
            Value::Map(map) => Self::new(map, map.len(), ENTRY),
            Value::Option(Some(inner)) => Self::new(inner, 0, SLOT),
            Value::Dist(dist) => match &**dist {
                Dist::Table { values, .. } => Self::new(dist, values.len(), SLOT),
                _ => Self::new(dist, 0, SLOT),
            },
            _ => return None,
        })
    }

    fn new<T>(storage: &Arc<T>, items: usize, each: u64) -> Self {
        Self {
            address: Arc::as_ptr(storage).addr(),
            bytes: HEADER + items as u64 * each,
            shared: Arc::strong_count(storage) > 1,
        }
    }
}
