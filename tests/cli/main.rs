//! The commands, as a user meets them.

mod cases;
mod commands;
mod manual;
mod optimize;
mod run;
mod study;
mod support;

#[cfg(unix)]
mod cluster;
#[cfg(unix)]
mod outside;
#[cfg(unix)]
mod signals;
