//! From a path to a checked program, and the library's public interface.

mod load;

pub use load::{Bundle, LoadOptions, Loaded, load};
