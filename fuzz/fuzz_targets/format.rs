//! The formatter.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::format);
