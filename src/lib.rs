//! A compiler, simulator and optimiser for System Entity Structures and DEVS models.

mod check;
mod cli;
mod diagnostic;
mod experiment;
mod interchange;
mod interpret;
mod ir;
mod lsp;
mod native;
mod petri;
mod project;
mod report;
mod search;
mod sim;
mod source;
mod space;
mod storage;
mod syntax;

#[doc(hidden)]
pub use cli::command_line;
