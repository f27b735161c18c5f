//! The messages of processes: `send`, and `take` and `give` with the library's hand-over protocol.
//!
//! A receiver sends back the number of items that it can take, and then each change in that number
//! other than by an arrival. Here that number is the processes that wait in `take`.

use std::collections::VecDeque;

use super::conditions::{Gate, GateKind, Gates};
use super::slab::Id;
use super::{Owner, Scheduler};
use crate::interpret::{footprint, unavailable};
use crate::ir::{Name, Outcome, PortId, Value};

/// A message that waits for the next step.
#[derive(Clone)]
pub struct Posted {
    pub to: Destination,
    pub message: Value,
}

#[derive(Clone, Copy)]
pub enum Destination {
    Output(PortId, u32),
    /// The back port of an inlet.
    Sender(PortId, u32),
    /// A child's handle, and its input.
    Child(u64, Name, u32),
}

#[derive(Clone)]
pub struct Inlet {
    port: PortId,
    index: u32,
    is_two_way: bool,
    items: VecDeque<Value>,
    /// The room that the sender knows of; `None` before it has been told of any.
    promised: Option<i64>,
    is_changed: bool,
}

impl Inlet {
    pub fn is_open(&self) -> bool {
        !self.items.is_empty()
    }
}

#[derive(Clone)]
pub struct Outlet {
    /// `None` until the next part has named a limit.
    room: Option<i64>,
}

impl Outlet {
    pub fn is_open(&self) -> bool {
        self.room.is_none_or(|room| room > 0)
    }
}

fn bytes_of(message: &Value) -> u64 {
    size_of::<Posted>() as u64 + message.storage().map_or(0, |_| footprint([message]))
}

impl Gates {
    #[inline]
    pub fn note_change(&mut self, id: Id) {
        if let GateKind::Inlet(inlet) = &mut self.all[id as usize].kind
            && inlet.is_two_way
            && !std::mem::replace(&mut inlet.is_changed, true)
        {
            self.changed.push(id);
        }
    }
}

impl Scheduler {
    /// The gate of one element of a port that some `take` or `give` names.
    pub fn gate_of(&mut self, port: PortId, index: u32) -> Id {
        if let Some(id) = self.gates.of_ports.get(&(port, index)) {
            return *id;
        }
        let found = self.machines.handovers.iter().find(|handover| handover.port == port);
        let kind = match found {
            Some(found) if found.is_input => GateKind::Inlet(Inlet {
                port,
                index,
                is_two_way: found.is_two_way,
                items: VecDeque::new(),
                promised: None,
                is_changed: false,
            }),
            _ => GateKind::Outlet(Outlet { room: None }),
        };
        let id = self.gates.all.len() as Id;
        self.gates.all.push(Gate::new(kind));
        self.gates.of_ports.insert((port, index), id);
        self.gates.note_change(id);
        id
    }

    pub(super) fn wait_at_port(&mut self, owner: &mut Owner, point: u32, port: PortId, index: u32) {
        let gate = self.gate_of(port, index);
        let is_open = match &self.gates.all[gate as usize].kind {
            GateKind::Inlet(inlet) => inlet.is_open(),
            GateKind::Outlet(outlet) => outlet.is_open(),
            GateKind::Condition { .. } => false,
        };
        // Those who wait there already go first, so that items keep their order.
        let is_first = self.gates.all[gate as usize].count == 0;
        self.wait_at(owner, point, gate, is_open && is_first);
    }

    /// Takes note of an item that has come to an inlet, or of news for an outlet.
    pub fn receive(&mut self, owner: &mut Owner, gate: Id, message: Value) -> Outcome<()> {
        match &mut self.gates.all[gate as usize].kind {
            GateKind::Inlet(inlet) => {
                self.message_bytes += bytes_of(&message);
                inlet.items.push_back(message);
                inlet.promised = inlet.promised.map(|room| room - 1);
                self.gates.note_change(gate);
                self.charge(owner.context)
            }
            GateKind::Outlet(Outlet { room }) => {
                let news = message.as_int().ok_or_else(unavailable)?;
                *room = Some(room.unwrap_or(0).saturating_add(news));
                Ok(())
            }
            GateKind::Condition { .. } => Err(unavailable()),
        }
    }

    pub fn take(&mut self, port: PortId, index: u32) -> Outcome<Value> {
        let gate = self.gate_of(port, index);
        let GateKind::Inlet(inlet) = &mut self.gates.all[gate as usize].kind else {
            return Err(unavailable());
        };
        let item = inlet.items.pop_front().ok_or_else(unavailable)?;
        self.message_bytes = self.message_bytes.saturating_sub(bytes_of(&item));
        self.gates.note_change(gate);
        Ok(item)
    }

    pub fn give(
        &mut self,
        owner: &mut Owner,
        port: PortId,
        index: u32,
        item: Value,
    ) -> Outcome<()> {
        let gate = self.gate_of(port, index);
        if let GateKind::Outlet(Outlet { room: Some(room) }) =
            &mut self.gates.all[gate as usize].kind
        {
            *room -= 1;
        }
        self.post(owner, Destination::Output(port, index), item)
    }

    pub fn post(&mut self, owner: &mut Owner, to: Destination, message: Value) -> Outcome<()> {
        self.message_bytes += bytes_of(&message);
        self.posted.push_back(Posted { to, message });
        if self.posted.len() > 16 { self.charge(owner.context) } else { Ok(()) }
    }

    #[inline]
    pub fn has_posted(&self) -> bool {
        !self.posted.is_empty()
    }

    #[inline]
    pub fn next_posted(&mut self) -> Option<Posted> {
        let posted = self.posted.pop_front()?;
        self.message_bytes = self.message_bytes.saturating_sub(bytes_of(&posted.message));
        Some(posted)
    }

    /// Tells the senders of each change in the room that they have.
    #[inline(always)]
    pub fn announce_room(&mut self) {
        if !self.gates.changed.is_empty() {
            self.announce_changes();
        }
    }

    fn announce_changes(&mut self) {
        while let Some(id) = self.gates.changed.pop() {
            let Gate { kind: GateKind::Inlet(inlet), count, .. } = &mut self.gates.all[id as usize]
            else {
                continue;
            };
            inlet.is_changed = false;
            let free = count.saturating_sub(inlet.items.len()) as i64;
            let before = inlet.promised.replace(free);
            if before != Some(free) {
                let message = Value::Int(free - before.unwrap_or(0));
                self.message_bytes += bytes_of(&message);
                let to = Destination::Sender(inlet.port, inlet.index);
                self.posted.push_back(Posted { to, message });
            }
        }
    }

    /// The items that wait to be taken or given.
    pub fn items_inside(&self) -> usize {
        let items = self.gates.all.iter().map(|gate| match &gate.kind {
            GateKind::Inlet(inlet) => inlet.items.len(),
            GateKind::Outlet(_) => gate.count,
            GateKind::Condition { .. } => 0,
        });
        items.sum()
    }

    /// Whether a process waits in a `take` or a `give` on this element of a port.
    pub fn waits_at(&self, port: PortId, index: u32) -> bool {
        let gate = self.gates.of_ports.get(&(port, index));
        gate.is_some_and(|gate| self.gates.all[*gate as usize].count > 0)
    }

    /// Renames the handles that it keeps, for a copy whose children have new numbers.
    pub fn map_messages(&mut self, new: impl Fn(&Value) -> Value) {
        for Posted { to, message } in &mut self.posted {
            *message = new(message);
            if let Destination::Child(handle, ..) = to
                && let Value::Part(renamed) = new(&Value::Part(*handle))
            {
                *handle = renamed;
            }
        }
        for gate in &mut self.gates.all {
            if let GateKind::Inlet(inlet) = &mut gate.kind {
                inlet.items.iter_mut().for_each(|item| *item = new(item));
            }
        }
    }
}
