//! The reader of GreatSPN's projects.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "<gspn");
