//! The IR as source text.
