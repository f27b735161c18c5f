//! A random stream for each instance, seeded from the seed, the replication and its path.

use rand::SeedableRng;

use super::part_tree::{PartId, PartTree};
use super::seeds::run_key;
use crate::interpret::{Stream, mix};
use crate::runtime::InstanceRef;

#[derive(Default)]
pub struct Streams {
    run_key: u64,
    /// Whether a part that is gone had drawn a random number.
    removed_part_drew: bool,
}

impl Streams {
    pub fn new(seed: u64, replication: u64) -> Self {
        Self { run_key: run_key(seed, replication), removed_part_drew: false }
    }

    /// What a part's stream is seeded with.
    pub fn key(&self, parts: &PartTree, part: PartId) -> u64 {
        mix(self.run_key, parts.path_key(part))
    }

    /// The stream of a part before its first draw.
    pub fn initial(&self, parts: &PartTree, part: PartId) -> Stream {
        Stream::seed_from_u64(self.key(parts, part))
    }

    /// Whether a part's stream has moved. Asking afterwards keeps the cost out of the draws.
    fn has_drawn(&self, parts: &PartTree, part: PartId) -> bool {
        let stream = parts.instance(part).and_then(InstanceRef::stream);
        stream.is_some_and(|stream| stream != self.initial(parts, part))
    }

    /// To be called before the parts are removed.
    #[inline]
    pub fn note_removal(&mut self, parts: &PartTree, removed: &[PartId]) {
        self.removed_part_drew =
            self.removed_part_drew || removed.iter().any(|part| self.has_drawn(parts, *part));
    }

    /// Whether any part has drawn a random number in this run.
    pub fn any_drawn(&self, parts: &PartTree) -> bool {
        self.removed_part_drew
            || parts.instances().any(|instance| self.has_drawn(parts, PartId::of(instance)))
    }
}
