//! The files of other SES tools.
//!
//! Each reader builds the same [`tree::Ses`], which [`lower`] turns into source.

pub mod code;
mod lower;
mod python;
mod read;
mod tree;
mod write;

pub use read::{DLR_LAYOUT, MATLAB_LAYOUT, SESTOPY_LAYOUT};
pub use tree::{Aspects, Dialect};
pub use write::write_sestopy_xml;

use super::Imported;
use super::xml::Element;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

/// SESToPy's saved file.
pub fn read_sestopy_tree(text: &str, file: FileId) -> Imported {
    import(read::sestopy_tree(text, file))
}

pub fn read_sestopy_xml(root: Element) -> Imported {
    import(read::sestopy_xml(root))
}

pub fn read_matlab(root: Element) -> Imported {
    import(read::matlab(root))
}

pub fn read_dlr(root: Element, aspects: Option<Aspects>) -> Imported {
    import(read::dlr(root, aspects))
}

fn import(read: Result<tree::Ses, Diagnostic>) -> Imported {
    read.map_or_else(Imported::failed, lower::lower)
}
