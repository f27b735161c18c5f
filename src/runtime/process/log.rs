//! What happens to processes, for a trace.

use super::Scheduler;
use super::slab::Id;
use crate::ir::StatElement;

/// Each by its word in a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum EventKind {
    Spawn,
    Wait,
    Resume,
    Request,
    Grant,
    Release,
    Preempt,
    Cancel,
    End,
}

#[derive(Clone, Copy)]
pub enum Detail {
    None,
    /// The frame that holds its arguments.
    Frame(u32),
    Point(u32),
    Units(StatElement, u32),
}

#[derive(Clone, Copy)]
pub struct Event {
    pub kind: EventKind,
    /// The spawn site and the number of the process.
    pub process: (u32, u32),
    pub detail: Detail,
}

impl Scheduler {
    #[inline]
    pub(super) fn note(&mut self, kind: EventKind, id: Id, detail: impl FnOnce(&Self) -> Detail) {
        if self.log.is_some() {
            std::hint::cold_path();
            let (process, detail) = (&self.processes[id], detail(self));
            let event = Event { kind, process: (process.site, process.number), detail };
            self.log.get_or_insert_default().push(event);
        }
    }

    #[inline]
    pub(super) fn note_units(&mut self, kind: EventKind, id: Id, resource: Id, units: u32) {
        self.note(kind, id, |this| Detail::Units(this.resources[resource].element, units));
    }

    /// What has happened since the last call.
    #[inline(always)]
    pub fn take_events(&mut self) -> Option<Vec<Event>> {
        self.log.as_mut().map(std::mem::take)
    }
}
