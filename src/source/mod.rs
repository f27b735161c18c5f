//! Files, encodings, spans and interned strings.

mod decode;
mod files;
mod interned;
mod lines;
mod origins;
mod sources;
mod span;
#[cfg(test)]
mod tests;
mod write;

pub use decode::{MAX_FILE_BYTES, decode, encode_like};
pub use files::{Disk, Files, Memory, normalise};
pub use interned::Interned;
pub use sources::Sources;
pub use span::{FileId, Span};
pub use write::{AtomicFile, write_atomically};
