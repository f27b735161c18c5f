//! One reader or writer for each format.

mod foreign;
mod pnml;
