//! The readers of Excel and OpenDocument sheets.

#![no_main]

sesc_fuzz::target!(sesc::fuzzing::workbook, "row");
