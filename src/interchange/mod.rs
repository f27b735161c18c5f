//! One reader or writer for each format.

mod foreign;
mod imported;
mod pnml;
mod recognise;
mod xml;

pub use imported::Imported;
pub use recognise::{ImportOptions, import};
