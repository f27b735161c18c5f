//! The reader of MS4 Me's families, prunings and atomic models.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::pruning, "!");
