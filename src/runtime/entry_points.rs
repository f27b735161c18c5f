//! The functions through which the kernel runs the behaviour of a class. A panic unwinds through
//! them.

use std::sync::Arc;

use super::{Context, InstanceRef, Message};
use crate::ir::{AspectId, BlockKind, Model, StateMachines};

/// What an entry returns. After a fault, [`Context::fault`] says which.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum EntryStatus {
    Done = 0,
    Faulted = 1,
}

/// What [`EntryPoints::act`] runs.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Phase {
    Output,
    /// `output`, then the schedule is cleared, then `internal`.
    Both,
    Internal,
}

pub type Start = unsafe extern "C-unwind" fn(*mut Context, InstanceRef) -> EntryStatus;

pub type Act = unsafe extern "C-unwind" fn(*mut Context, InstanceRef, Phase) -> EntryStatus;

pub type Receive =
    unsafe extern "C-unwind" fn(*mut Context, InstanceRef, *const Message, usize) -> EntryStatus;

/// Enters [`crate::ir::Resumable`] code at a point and with a frame, and stores its result.
pub type Resume =
    unsafe extern "C-unwind" fn(*mut Context, InstanceRef, u64, u64, &mut i64) -> EntryStatus;

/// What a class with processes has beside its entry points, which wrap those of its own blocks.
pub struct ProcessClass {
    pub own: EntryPoints,
    pub machines: Arc<StateMachines>,
    /// For each of [`StateMachines::code`], unless it is left to the interpreter.
    pub compiled: Vec<Option<Resume>>,
    pub reads_children: bool,
}

/// The behaviour of a class. Each entry that makes a transition ends by noting its time in
/// [`super::Layout::last`].
#[derive(Clone, Copy)]
pub struct EntryPoints {
    /// The `var` initialisers and `init`.
    pub start: Start,
    pub act: Act,
    /// The `on` handlers and `external`.
    pub external: Receive,
    pub confluence: Confluence,
    /// The `status` blocks, if there are any.
    pub status: Option<Start>,
}

#[derive(Clone, Copy)]
pub enum Confluence {
    InternalFirst,
    ExternalFirst,
    Custom(Receive),
}

impl Confluence {
    /// The order of a model that has no `confluent` block.
    pub fn in_order(model: &Model, aspect: Option<AspectId>) -> Self {
        let turned =
            model.blocks_in(aspect).any(|block| matches!(block.kind, BlockKind::ExternalFirst));
        if turned { Self::ExternalFirst } else { Self::InternalFirst }
    }
}
