//! The language server. `editor` answers questions about files in terms of paths and spans; the
//! other modules speak the protocol.

mod convert;
mod documents;
mod editor;
mod publish;
mod requests;
mod server;

#[cfg(any(test, feature = "fuzzing"))]
pub use editor::Workspace;
pub use server::serve;
