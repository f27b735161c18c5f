//! The kernel and both engines, through the binary.

mod behaviour;
mod faults;
mod limits;
mod networks;
mod programs;
mod samples;
mod structure;
mod support;
mod textbook;
mod values;
