//! The language server: the protocol around [`crate::api::editor`].

mod client;
mod convert;
mod documents;
mod publish;
mod requests;
mod server;
mod transport;
mod uris;

pub use server::serve;
