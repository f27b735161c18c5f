//! The reader of TimeNET's nets.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "netclass");
