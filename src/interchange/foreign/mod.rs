//! The files of other SES tools.
//!
//! Each reader builds the same [`tree::Ses`], which [`lower`] turns into source.

mod code;
mod lower;
mod read;
mod tree;
mod write;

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

pub fn read_dlr(root: Element) -> Imported {
    import(read::dlr(root))
}

fn import(read: Result<tree::Ses, Diagnostic>) -> Imported {
    read.map_or_else(Imported::failed, |ses| lower::lower(&ses))
}
