//! SES/MB XML: the format of Hagendorf's thesis (2009, section 5.6), with our extension.
//!
//! Whatever the thesis has an element for is stored in that element and nowhere else, so an edit
//! to it cannot be contradicted.

mod formula;
mod names;
mod read;
mod strict;
mod write;

pub use read::read;
pub use strict::write_strict;
pub use write::write;

use crate::ir::print::Text;
use crate::ir::print::outline::{End, Member};

/// The couplings that join the ports of an entity to those of the specialisation that it is.
fn pass_through(spec: &Text, ports: &[Member]) -> Vec<Member> {
    let couple = |member: &Member| {
        let own = End { port: member.port()?.name.clone(), ..End::default() };
        let inner = End { child: Some(spec.clone()), ..own.clone() };
        Some(match member {
            Member::In(_) => Member::coupling(own, inner),
            _ => Member::coupling(inner, own),
        })
    };
    ports.iter().filter_map(couple).collect()
}
