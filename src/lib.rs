//! A compiler, simulator and optimiser for System Entity Structures and DEVS models.

mod diagnostic;
mod source;
mod syntax;
