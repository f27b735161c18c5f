//! The reader of SESToPy's XML.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "<SESwithSettings");
