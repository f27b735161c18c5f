//! The reader of PNML.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "<pnml");
