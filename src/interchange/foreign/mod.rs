//! The files of other SES tools.

use super::Imported;
use super::xml::Element;
use crate::source::FileId;

pub fn read_sestopy_tree(_text: &str, _file: FileId) -> Imported {
    Imported::default()
}

pub fn read_sestopy_xml(_root: Element) -> Imported {
    Imported::default()
}

pub fn read_matlab(_root: Element) -> Imported {
    Imported::default()
}

pub fn read_dlr(_root: Element) -> Imported {
    Imported::default()
}
