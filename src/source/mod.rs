//! Files, encodings and spans.

mod decode;
mod files;
mod sources;
mod span;
mod write;

pub use decode::{DecodeError, MAX_FILE_BYTES, decode};
pub use files::{Disk, Files, Memory};
pub use sources::{Location, Sources};
pub use span::{FileId, Span};
pub use write::write_atomically;
