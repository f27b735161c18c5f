//! Reading and writing XML, whatever the vocabulary.

mod read;
mod usage;
mod write;

pub use read::{Element, parse};
pub use usage::{Layout, SCHEMA_INSTANCE, Usage};
pub use write::Writer;
