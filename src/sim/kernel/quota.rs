//! The quotas on what a run adds to its design. Lists, maps and messages have limits of their own.

use super::Kernel;
use crate::diagnostic::grouped;
use crate::ir::{Fault, Outcome, PortId, StatId};
use crate::runtime::{Route, bytes_of};
use crate::sim::model::{Account, Charge};
use crate::space::Pruned;

// Estimates in bytes, of what is not worth counting exactly.
/// A part's place in the tree.
const PART: u64 = 160;
/// The pruned tree that a child is made from, and each of its nodes.
const TREE: u64 = 300;
const NODE: u64 = 350;
/// A message that left the root.
const OUTPUT: u64 = 128;
pub const ARRAY_ELEMENT: u64 = size_of::<Route>() as u64;

/// The memory of the values that dynamic structure makes and shares.
#[derive(Default)]
pub struct Quota {
    trees: Account,
    saved: Account,
}

impl Quota {
    pub fn charge_tree(&self, tree: &Pruned) -> Charge {
        self.trees.charge(TREE + tree.nodes().len() as u64 * NODE)
    }

    pub fn charge_saved(&self, bytes: u64) -> Charge {
        self.saved.charge(bytes)
    }
}

impl Kernel {
    /// Fails unless the run may have `more` parts.
    pub fn check_part_quota(&self, more: usize) -> Outcome<()> {
        let limit = self.context.limits.instances;
        if (self.parts.count() + more) as u64 > limit.min(u32::MAX.into()) {
            let fault =
                Fault::new(format!("the model has grown to more than {} parts", grouped(limit)));
            return Err(fault
                .help("remove children that are done, or raise the limit with --max-instances"));
        }
        Ok(())
    }

    /// Fails unless there is room for the parts below the root of `tree`, and for its arrays.
    pub(super) fn check_tree_quota(&self, tree: &Pruned) -> Outcome<()> {
        self.check_part_quota(tree.nodes().len() - 1)?;
        let elements = tree.nodes().flat_map(|node| {
            let ports = (0..).map(PortId).zip(&self.parts.program()[tree.model(node).id].ports);
            let arrays = ports.filter(|(_, port)| port.length.is_some());
            arrays.map(move |(port, _)| u64::from(tree.array_length(node, port)))
        });
        let statistics = tree.nodes().flat_map(|node| {
            let stats = (0..).map(StatId).zip(&self.parts.program()[tree.model(node).id].stats);
            stats.filter(|(_, stat)| stat.length.is_some()).map(move |(id, stat)| {
                u64::from(tree.stat_length(node, id).unwrap_or(0)) * bytes_of(stat.kind) as u64
            })
        });
        let ports = elements.sum::<u64>().saturating_mul(ARRAY_ELEMENT);
        self.check_memory_quota(statistics.fold(ports, u64::saturating_add))
    }

    /// Fails if the run has grown too much, or would with `more` bytes of arrays.
    pub fn check_memory_quota(&self, more: u64) -> Outcome<()> {
        let added = self.parts.count().saturating_sub(self.parts.design().nodes().len()) as u64;
        let instances = self.instances.bytes_added();
        let parts = added * PART + self.quota.trees.bytes();

        let shares = [
            ((parts + instances).saturating_add(more), "parts and their ports"),
            (self.router.bytes(), "couplings"),
            (self.nets.bytes(), "nets and their firings"),
            (self.quota.saved.bytes(), "saved models"),
            (self.context.sketches.bytes(), "the quantiles of tallies"),
            (self.trace.bytes(), "the trace of one step"),
            (self.run.outputs.as_ref().map_or(0, Vec::len) as u64 * OUTPUT, "the root's outputs"),
        ];
        let limit = self.context.limits.memory.saturating_mul(2);
        if shares.iter().map(|share| share.0).fold(0, u64::saturating_add) <= limit {
            return Ok(());
        }
        let (_, largest) = shares.into_iter().max().unwrap_or_default();
        let message =
            format!("this run needs more than {} MB of memory for {largest}", limit >> 20);
        Err(Fault::new(message)
            .help("look for something that grows for ever, or raise the limit with --max-memory"))
    }
}
