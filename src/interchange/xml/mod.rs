//! Reading and writing XML, whatever the vocabulary.

mod read;
mod write;

pub use read::{Element, parse};
pub use write::Writer;
