//! What counts towards the limit on work, beside the rounds of loops and the calls. Without it, a
//! loop round something slow would take hours to reach that limit.

use crate::ir::{Action, Query, Value};

/// Searching, comparing or copying this many items takes about as long as a round of a loop.
const ITEMS_PER_UNIT: u64 = 8;
const CHANGE_OF_STRUCTURE: u64 = 16;
/// It sorts up to some thousands of values.
const QUANTILE: u64 = 1_000;

pub fn of_items(items: u64) -> u64 {
    items / ITEMS_PER_UNIT
}

pub fn of_sorting(items: usize) -> u64 {
    of_items(items as u64 * u64::from(items.max(1).ilog2()))
}

/// Of going through a list or a map once.
pub fn of_value(value: &Value) -> u64 {
    of_items(match value {
        Value::List(items) => items.len(),
        Value::Map(map) => map.len(),
        _ => 0,
    } as u64)
}

pub fn of_query(query: Query) -> u64 {
    match query {
        Query::Stat(_, reading) | Query::OwnStat(_, reading) if reading.needs_distribution() => {
            QUANTILE
        }
        _ => 0,
    }
}

pub fn of_action(action: &Action) -> u64 {
    if action.manages_structure() { CHANGE_OF_STRUCTURE } else { 0 }
}
