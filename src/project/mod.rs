//! The whole pipeline, from a file to results: the public API.
