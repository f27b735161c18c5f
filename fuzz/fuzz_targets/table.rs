//! The reader of `data` tables.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::table);
