//! The kernel and both engines, through the binary.

mod behaviour;
mod closures;
mod decimal_times;
mod distributions;
mod far_calls;
mod faults;
mod limits;
mod list_measures;
mod missing;
mod networks;
mod process_reference;
mod process_theory;
mod processes;
mod programs;
mod samples;
mod stat_arrays;
mod structure;
mod support;
mod textbook;
mod values;
