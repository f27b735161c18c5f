//! What a model can declare in its `status` block, and the kinds of warning about a result.

use serde::{Deserialize, Serialize};

use super::{PortId, Selector, StatId};

/// A statement of a `status` block.
///
/// The operands are the index of each [`Selector::At`] in order, and then the one named here.
#[derive(Clone, Debug, PartialEq)]
pub enum Declaration {
    /// (int): so much work is inside.
    Holds,
    /// (real): this share of the demand never came.
    Misses,
    /// This level is the length of a queue. Of an array, (index) is one, and () are all.
    Queues(StatId),
    /// The part stands still until a message comes on one of these inputs.
    Waits(Box<[OwnPort]>, Awaited),
    /// The output sends no more until a message comes on one of these inputs; with none, it is free.
    Sends(OwnPort, Box<[OwnPort]>),
    /// The output sends nothing that ends a declared wait.
    SendsNo(OwnPort),
}

/// One of the model's own ports, or all of an array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OwnPort {
    pub port: PortId,
    pub index: Selector<()>,
}

/// What ends a wait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Awaited {
    Message,
    /// (int): a message from each of so many senders.
    Senders,
    /// (int): the return of one of so many units that the part has lent.
    Loan,
}

/// Why a result may mislead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Parts wait for each other in a circle.
    Deadlock,
    /// Work is left that can never be finished.
    Unfinished,
    /// A queue grows without end.
    Backlog,
    /// A source was held up, so that much of the demand never came.
    BlockedSource,
    /// Replications were left out of a mean.
    MissingValues,
    /// A condition holds for the mean, but its limit lies inside the interval.
    NearLimit,
    /// The warm-up looks too short, or outlasts a run.
    Warmup,
    /// A part is coupled in a way that it warns against.
    Wiring,
}

impl WarningKind {
    /// Each with its word in `allow` and in JSON, in the order of the variants.
    pub(crate) const ALL: [(&str, Self); 8] = [
        ("deadlock", Self::Deadlock),
        ("unfinished", Self::Unfinished),
        ("backlog", Self::Backlog),
        ("blocked_source", Self::BlockedSource),
        ("missing_values", Self::MissingValues),
        ("near_limit", Self::NearLimit),
        ("warmup", Self::Warmup),
        ("wiring", Self::Wiring),
    ];

    /// Whether it is a flaw of the design, not just a doubt about the precision of its figures.
    pub(crate) fn is_flaw(self) -> bool {
        self <= Self::MissingValues
    }
}

impl std::fmt::Display for WarningKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(Self::ALL[*self as usize].0)
    }
}
