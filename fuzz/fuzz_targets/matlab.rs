//! The reader of the MATLAB SES Toolbox's XML.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::import, "<nodes");
