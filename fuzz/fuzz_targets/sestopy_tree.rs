//! The reader of SESToPy's saved files.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "SES JSON");
