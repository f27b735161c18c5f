//! The reader of SESEditor's XML.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "<entity");
