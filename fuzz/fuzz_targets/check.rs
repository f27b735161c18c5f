//! The parser, the checker and the editor.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::check);
