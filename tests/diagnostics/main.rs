//! What `sesc` says about mistakes.

mod cases;
mod manual;
mod mistakes;
mod support;
