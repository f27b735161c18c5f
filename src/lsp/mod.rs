//! The language server. `editor` answers questions about files in terms of paths and spans; the
//! other modules speak the protocol.

mod convert;
mod documents;
mod editor;
mod publish;
mod requests;
mod server;

pub use server::serve;
