//! The faults of scheduling and sending, which both engines raise.

use crate::ir::{Fault, Limits, Name};

pub fn bad_hold(duration: f64) -> Box<Fault> {
    if duration.is_nan() {
        return Fault::new("`hold` was given NaN, which is not a time");
    }
    Fault::new(format!("`hold` was given a negative time, {duration}")).help(
        "if it is drawn from a distribution that reaches below 0, add `.truncate(min = 0)` to that",
    )
}

pub fn bad_hold_until(time: f64) -> Box<Fault> {
    if time.is_nan() {
        return Fault::new("`hold until` was given NaN, which is not a time");
    }
    Fault::new(format!("`hold until` was given a time in the past, {time}"))
}

pub fn bad_port_index(port: Name, index: i64, length: u64) -> Box<Fault> {
    Fault::new(format!(
        "index {index} is out of range for the port array `{port}` of length {length}"
    ))
    .help("indices count from 0")
}

pub fn bad_stat_index(stat: Name, index: i64, length: u64) -> Box<Fault> {
    let array = stat.rsplit_once('.').map_or(stat.as_str(), |(array, _)| array);
    Fault::new(format!("there is no `{array}[{index}]`: the length of `{array}` is {length}"))
        .help("indices count from 0")
}

#[cold]
pub fn too_many_messages(limits: &Limits) -> Box<Fault> {
    Fault::new(format!(
        "the messages of one step take more than {} MB of memory",
        limits.memory >> 20
    ))
    .help("look for messages that multiply, or raise the limit with --max-memory")
}
