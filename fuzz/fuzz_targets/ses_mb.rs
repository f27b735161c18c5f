//! The reader of SES/MB XML.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "<ses");
