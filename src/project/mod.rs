//! From a path to a checked program, and the library's public interface.

pub mod api;
mod audit;
mod load;

pub use audit::audit;
pub use load::{Bundle, LoadOptions, Loaded, load};
