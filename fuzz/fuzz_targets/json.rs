//! The reader of the model description in JSON.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "{");
