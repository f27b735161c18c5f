//! One engine against the other.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::engines);
