//! The model as it stands during a run: its parts, their ports, instances and random streams.

mod account;
mod handles;
mod instances;
mod members;
mod part_tree;
mod ports;
mod seeds;
mod streams;
mod summary;
mod wildcard_coupling;

pub use account::{Account, Charge};
pub use handles::map_handles;
pub use instances::Instances;
pub use members::absent;
pub use part_tree::{Members, PartId, PartOrigin, PartTree, Placement, ROOT, Referent};
pub use seeds::{Identity, name_key};
pub use streams::Streams;
pub use summary::ModelSummary;
pub use wildcard_coupling::{WildcardCoupling, WildcardSide};
