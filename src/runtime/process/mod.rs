//! The scheduler of one part's processes: who waits for what, and who goes on next.
//!
//! It runs no code itself. The locals of a process lie in a frame among the part's `var`s, and the
//! scheduler keeps only the point at which the process goes on. State machines reach it through
//! [`primitives`], and `sim::process` drives it.
//!
//! Every wait has an *age* from one counter of the run. An entry of a queue is stale once its
//! process has another age, so nothing has to be searched for when a wait is dropped.

mod conditions;
mod grants;
mod handover;
mod holdings;
mod lifecycle;
mod log;
pub mod primitives;
mod request_queue;
mod resources;
mod slab;
mod standstill;
mod waits;

pub use conditions::Conditions;
pub use handover::{Destination, Posted};
pub use log::{Detail, Event, EventKind};
pub use slab::Id;
pub use standstill::{Blockage, Obstacle};
pub use waits::Precedence;

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Context, InstanceRef};
use crate::interpret::Stream;
use crate::ir::{Fault, Outcome, StateMachines};
use conditions::Gates;
use holdings::Holding;
use lifecycle::{Population, SpawnCount};
use resources::Resources;
use slab::{NIL, Slab};
use waits::{Agenda, Arm};

/// The part that a scheduler belongs to, with its run.
pub struct Owner<'a> {
    pub context: &'a mut Context,
    pub instance: InstanceRef,
}

impl Owner<'_> {
    #[inline]
    fn next_age(&mut self) -> u64 {
        self.context.last_age += 1;
        self.context.last_age
    }
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Ended,
    /// It runs, or goes on at its point as soon as its turn comes.
    Ready,
    /// It waits for one thing.
    Waiting,
    Racing,
    /// With its stage, if it has one.
    Settling(Option<i8>),
}

#[derive(Clone)]
pub struct Process {
    pub stream: Stream,
    /// What its stream was seeded with. Unlike the stream, it does not change with each draw.
    key: u64,
    /// The age of its wait; 0 while it runs or is suspended.
    age: u64,
    /// When its `wait` for a duration ends; while it is suspended, what is left of that.
    ends: f64,
    /// Counts the processes of its kind in this part, from 1.
    pub number: u32,
    pub site: u32,
    pub frame: u32,
    /// Where it goes on if it is ready, and otherwise the statement that it waits in.
    pub point: u32,
    /// Where it goes on at `ends`.
    timer_point: u32,
    /// Tells it from the earlier processes in its place.
    generation: u32,
    /// The first of each of these lists, which run from the newest to the oldest.
    arms: Id,
    holdings: Id,
    spawn_counts: Id,
    /// How many of its holdings have been taken from it. It is suspended unless that is none.
    evictions: u32,
    state: State,
    has_timer: bool,
}

/// An entry of the ready queue.
#[derive(Clone, Copy)]
enum Turn {
    Process {
        id: Id,
        age: u64,
    },
    /// An arm whose condition was found false.
    Waiter {
        arm: Id,
        age: u64,
    },
    /// All who waited at a gate when it opened.
    Crowd {
        gate: Id,
    },
}

#[derive(Clone)]
pub struct Scheduler {
    machines: Arc<StateMachines>,
    processes: Slab<Process>,
    arms: Slab<Arm>,
    holdings: Slab<Holding>,
    spawn_counts: Slab<SpawnCount>,
    populations: Vec<Population>,
    ready: VecDeque<Turn>,
    agenda: Agenda,
    gates: Gates,
    resources: Resources,
    /// The messages that leave with the next step.
    posted: VecDeque<Posted>,
    running: Id,
    /// The processes that have not ended, and one more if it takes or gives items.
    live: u32,
    /// Seeds the streams of the processes that no process spawns.
    key: u64,
    /// Marks its tasks, so that those of another part are noticed.
    tag: u16,
    /// The bytes of the messages that it keeps, and all that it has charged to the run.
    message_bytes: u64,
    charged: u64,
    /// What has happened, while the run is traced.
    log: Option<Vec<Event>>,
}

impl Scheduler {
    /// `names` hashes the name of each kind.
    pub fn new(
        machines: Arc<StateMachines>,
        names: impl Iterator<Item = u64>,
        key: u64,
        tag: u16,
        is_traced: bool,
    ) -> Self {
        Self {
            processes: Slab::default(),
            arms: Slab::default(),
            holdings: Slab::default(),
            spawn_counts: Slab::default(),
            populations: names.map(Population::new).collect(),
            ready: VecDeque::new(),
            agenda: Agenda::default(),
            gates: Gates::new(&machines),
            resources: Resources::default(),
            posted: VecDeque::new(),
            running: NIL,
            live: u32::from(!machines.handovers.is_empty()),
            key,
            tag,
            message_bytes: 0,
            charged: 0,
            log: is_traced.then(Vec::new),
            machines,
        }
    }

    #[inline]
    pub fn process(&self, id: Id) -> &Process {
        &self.processes[id]
    }

    #[inline]
    pub fn process_mut(&mut self, id: Id) -> &mut Process {
        &mut self.processes[id]
    }

    /// Whether its part is, for now, like one without processes.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.live == 0 && self.ready.is_empty() && self.posted.is_empty()
    }

    pub fn is_in_process(&self) -> bool {
        self.running != NIL
    }

    /// The time at which it next has an ordinary step to make.
    #[inline(always)]
    pub fn next_event(&mut self, now: f64) -> f64 {
        if self.ready.is_empty() && self.posted.is_empty() { self.next_timer() } else { now }
    }

    pub fn bytes(&self) -> u64 {
        let slabs = self.processes.bytes() + self.arms.bytes() + self.holdings.bytes();
        let rest = size_of::<Self>() + self.agenda.bytes() + self.resources.bytes();
        (slabs + rest) as u64 + self.message_bytes
    }

    /// What it has added to [`Context::process_bytes`].
    pub fn charged(&self) -> u64 {
        self.charged
    }

    /// Brings the run's count of memory up to date, and holds it to the limit.
    #[cold]
    fn charge(&mut self, context: &mut Context) -> Outcome<()> {
        let bytes = self.bytes();
        context.process_bytes += bytes;
        context.process_bytes -= std::mem::replace(&mut self.charged, bytes);
        let limit = context.limits.memory.saturating_mul(2);
        if context.process_bytes <= limit {
            return Ok(());
        }
        let message =
            format!("this run needs more than {} MB of memory for processes", limit >> 20);
        Err(Fault::new(message).help(
            "look for processes or messages that multiply, or raise the limit with --max-memory",
        ))
    }
}
