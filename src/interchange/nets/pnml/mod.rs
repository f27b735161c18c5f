//! PNML place/transition nets.

mod graph;
mod labels;
mod read;
mod timing;
mod write;

pub use read::{LAYOUT, read};
pub use write::write_pnml;

/// Our `toolspecific` elements carry this name and version.
const TOOL: &str = "sesc";
const TOOL_VERSION: &str = "1";
