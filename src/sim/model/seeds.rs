//! The hashes from which random streams are seeded.
//!
//! Seeded results are part of what users keep, so these functions never change.

use crate::interpret::mix;
use crate::ir::Name;

/// How a child differs from the others of its name.
#[derive(Clone, Copy)]
pub enum Identity {
    Only,
    Copy(u32),
    /// Added during the run, with a number that its list never gives again.
    Serial(u64),
}

pub fn name_key(key: u64, name: Name) -> u64 {
    let word = |bytes: &[u8]| bytes.iter().fold(0, |word, byte| word << 8 | u64::from(*byte));
    name.as_bytes().chunks(8).map(word).fold(key, mix)
}

/// The key of a child's path. That of the root is 0, whatever its model is called.
pub fn path_key(parent: u64, name: Name, identity: Identity) -> u64 {
    let number = match identity {
        Identity::Only => 0,
        Identity::Copy(copy) => 2 * u64::from(copy) + 1,
        Identity::Serial(serial) => 2 * serial + 2,
    };
    mix(name_key(parent, name), number)
}

pub fn run_key(seed: u64, replication: u64) -> u64 {
    mix(mix(0, seed), replication)
}
