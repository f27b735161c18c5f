//! Processes during a run. [`lower`] turns them into state machines, so that both engines get them
//! from one place, and [`driver`] makes a part with processes one DEVS model.

mod actions;
mod describe;
mod driver;
mod entries;
mod lower;
mod registry;

pub use describe::Describer;
pub use entries::wrap_entries;
pub use lower::lower_program;
pub use registry::{ProcessPart, Processes};
