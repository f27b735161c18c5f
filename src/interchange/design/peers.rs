//! The parts of a design, by their models.

use rustc_hash::FxHashMap;

use crate::ir::ModelId;
use crate::space::{NodeId, Pruned};

/// The root comes first among its peers, and the copies of one child stand in a row.
pub(super) struct Peers {
    parts: FxHashMap<ModelId, Vec<NodeId>>,
    positions: FxHashMap<NodeId, usize>,
}

impl Peers {
    pub fn new(pruned: &Pruned) -> Self {
        let groups = pruned.nodes().flat_map(|it| pruned.composition(it)).flat_map(|it| &it.groups);
        let mut peers = Self { parts: FxHashMap::default(), positions: FxHashMap::default() };
        for &part in [&NodeId(0)].into_iter().chain(groups.flat_map(|group| &group.members)) {
            let parts = peers.parts.entry(pruned.model(part).id).or_default();
            peers.positions.insert(part, parts.len());
            parts.push(part);
        }
        peers
    }

    pub fn of(&self, model: ModelId) -> &[NodeId] {
        self.parts.get(&model).map_or(&[], Vec::as_slice)
    }

    /// Where `part` stands among the parts of its model.
    pub fn position(&self, part: NodeId) -> usize {
        self.positions[&part]
    }
}
