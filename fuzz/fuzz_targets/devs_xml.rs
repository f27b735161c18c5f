//! The reader of DEVS model XML.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "Devs");
