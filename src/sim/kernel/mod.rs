//! The root coordinator: the state of one simulation, and the order in which things happen to it.
//!
//! Start at [`step`]. Each concern of [`Kernel`] is a type with private fields, and the kernel's
//! own methods join them up. Only the [`Context`] is open, since generated code shares it.

mod actions;
mod calls;
mod deadlock_replay;
mod delivery;
mod event_queue;
mod failure;
mod instantiate;
mod progress;
mod queries;
mod quota;
mod run;
mod schedule;
mod select;
mod step;
mod trace;
mod wiring;

pub use deadlock_replay::Deadlock;
pub use quota::ARRAY_ELEMENT;
pub use wiring::Trap;

use std::sync::Arc;

use crate::ir::RootMessage;
use crate::runtime::{Context, InstanceRef};
use crate::sim::dynamic::{TreeCache, Wildcards};
use crate::sim::engine::{ClassCache, Classes};
use crate::sim::model::{Instances, PartId, PartTree, Streams};
use crate::sim::net::Nets;
use crate::sim::process::Processes;
use crate::sim::routing::{Bags, Router};
use crate::sim::stats::Collector;
use crate::sim::status::Statuses;
use crate::space::Pruned;
use progress::Progress;
use quota::Quota;
use schedule::Schedule;
use trace::Trace;

/// The context comes first, so that behaviour, which knows only that, can call back.
#[repr(C)]
pub struct Kernel {
    pub context: Context,
    pub schedule: Schedule,
    progress: Progress,
    /// The instances that make a transition in the step under way, and the entities among them.
    active: Vec<InstanceRef>,
    active_entities: Vec<InstanceRef>,
    pub bags: Bags,
    pub router: Router,
    pub parts: PartTree,
    pub instances: Instances,
    pub streams: Streams,
    pub nets: Nets,
    pub processes: Processes,
    pub trees: TreeCache,
    pub quota: Quota,
    pub collector: Collector,
    pub trace: Trace,
    statuses: Statuses,
    marks: wiring::Marks,
    run: RunState,
    /// The path of the part that the pending fault is about.
    culprit: Option<String>,
    panicked_in: Option<PartId>,
    /// Last, since everything above points into it.
    pub classes: ClassCache,
}

#[derive(Default)]
struct RunState {
    has_begun: bool,
    /// The time of the last event, or `until` if the run was cut there.
    end_time: f64,
    /// What has left the root's outputs, if that is kept.
    outputs: Option<Vec<RootMessage>>,
}

impl Kernel {
    pub fn new(classes: Arc<Classes>, design: Arc<Pruned>) -> Self {
        Self {
            context: Context::new(classes.limits(), calls::serve),
            schedule: Schedule::default(),
            progress: Progress::default(),
            active: Vec::new(),
            active_entities: Vec::new(),
            bags: Bags::default(),
            router: Router::default(),
            parts: PartTree::new(Arc::clone(classes.program()), design),
            instances: Instances::new(classes.limits()),
            streams: Streams::default(),
            nets: Nets::default(),
            processes: Processes::default(),
            trees: TreeCache::default(),
            quota: Quota::default(),
            collector: Collector::default(),
            trace: Trace::default(),
            statuses: Statuses::default(),
            marks: wiring::Marks::default(),
            run: RunState::default(),
            culprit: None,
            panicked_in: None,
            classes: ClassCache::new(classes),
        }
    }

    #[inline]
    pub fn transitions(&self) -> u64 {
        self.progress.transitions()
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.progress.is_stopped()
    }

    pub fn set_stopped(&mut self, is_stopped: bool) {
        self.progress.set_stopped(is_stopped);
    }

    /// Counts the step of a process among those of this instant, and gives their number.
    #[inline]
    pub fn count_process_step(&mut self) -> u64 {
        self.progress.count_instant_step()
    }

    /// Counts a transition that a part makes without returning to the loop.
    #[inline]
    pub fn count_transition(&mut self) {
        self.progress.count_transition();
    }

    /// Whether the pending fault has been laid at a part's door.
    pub fn has_culprit(&self) -> bool {
        self.culprit.is_some()
    }

    pub fn wildcards(&mut self) -> Wildcards<'_> {
        Wildcards::new(&mut self.parts, &mut self.router)
    }
}
