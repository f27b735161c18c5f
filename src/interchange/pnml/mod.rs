//! PNML place/transition nets.

use super::Imported;
use super::xml::Element;

pub fn read(_root: Element) -> Imported {
    Imported::default()
}
