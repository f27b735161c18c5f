//! What behaviour shares with the kernel during a run.

use std::ptr::NonNull;

use super::process::Scheduler;
use super::{
    EntryStatus, Heap, InstanceRef, Object, RouteRef, Sketches, ValueShape, WORD, Word, faults,
    read,
};
use crate::ir::{Action, Fault, Limits, Outcome, Query, Type, Value};

/// A message as its receiver sees it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Message {
    pub payload: *const Word,
    /// See [`super::Layout::selector`].
    pub selector: u32,
    /// The position in a port array.
    pub index: u32,
    /// For an observer, the position of the child in its list.
    pub copy: u32,
}

impl Message {
    /// Messages are handled in this order.
    pub fn port(&self) -> (u32, u32) {
        (self.selector, self.index)
    }

    /// The payload.
    ///
    /// # Safety
    /// The step that sent it is under way, and `shape` is that of the port that it has reached.
    pub unsafe fn words(&self, shape: &ValueShape) -> &[Word] {
        // SAFETY: couplings join ports of one type or convert, and payloads last the whole step.
        unsafe { std::slice::from_raw_parts(self.payload, shape.width()) }
    }

    /// The value of the payload.
    ///
    /// # Safety
    /// As for [`Self::words`].
    pub unsafe fn read(&self, shape: &ValueShape) -> Value {
        // SAFETY: as the caller promises; the step keeps the payload's objects alive.
        unsafe { read(shape, self.words(shape)) }
    }
}

/// What behaviour leaves to the kernel.
#[derive(Clone, Copy)]
pub enum KernelRequest<'a> {
    /// With the type that the answer must have.
    Query(Query, &'a Type),
    Action(&'a Action),
}

/// The handle by which a part's own code names it.
pub const THIS: u64 = u64::MAX;

pub type Serve = unsafe fn(*mut Context, InstanceRef, KernelRequest, &[Value]) -> Outcome<Value>;

/// Generated code reads and writes the fields up to `fault` itself.
#[repr(C)]
pub struct Context {
    pub now: f64,
    pub outbox: Outbox,
    /// The work that the running block may still do.
    pub fuel: i64,
    /// The calls that it may still open.
    pub calls_left: i64,
    /// The messages of the running transition, for the classes that read their ports as lists.
    pub inbox: *const Message,
    pub inbox_length: usize,
    /// No call is made with the stack pointer below this.
    pub stack_floor: usize,
    pub fault: Option<Box<Fault>>,
    /// Objects that this step's messages hold.
    pub in_transit: Vec<Object>,
    pub heap: Heap,
    pub sketches: Sketches,
    pub limits: Limits,
    pub serve: Serve,
    /// That of the part whose code is running, if it has processes.
    pub scheduler: *mut Scheduler,
    /// Counts the waits and requests of processes, and so orders them.
    pub last_age: u64,
    /// The memory of all schedulers.
    pub process_bytes: u64,
}

impl Context {
    pub fn new(limits: Limits, serve: Serve) -> Self {
        Self {
            now: 0.0,
            outbox: Outbox::default(),
            fuel: 0,
            calls_left: 0,
            inbox: NonNull::dangling().as_ptr(),
            inbox_length: 0,
            stack_floor: 0,
            in_transit: Vec::new(),
            heap: Heap::new(limits),
            sketches: Sketches::default(),
            fault: None,
            limits,
            serve,
            scheduler: std::ptr::null_mut(),
            last_age: 0,
            process_bytes: 0,
        }
    }

    /// Forgets everything of the last run.
    pub fn reset(&mut self) {
        (self.now, self.last_age, self.process_bytes) = (0.0, 0, 0);
        self.outbox.clear();
        self.in_transit.clear();
        self.heap.reset();
        self.sketches = Sketches::default();
        self.fault = None;
    }

    /// Counts work towards the limit, which the next round of a loop or the next call enforces.
    pub fn count_work(&mut self, units: u64) {
        self.fuel = self.fuel.saturating_sub_unsigned(units).max(-1);
    }

    /// Turns an outcome into what an entry returns.
    pub fn status(&mut self, outcome: Outcome<()>) -> EntryStatus {
        self.unless_fault(outcome).map_or(EntryStatus::Faulted, |()| EntryStatus::Done)
    }

    /// The result of `outcome`; a fault is kept in [`Self::fault`] instead.
    pub fn unless_fault<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|fault| self.fault = Some(fault)).ok()
    }

    /// The running transition's messages, sorted by [`Message::port`].
    ///
    /// # Safety
    /// A transition with messages is under way for all of `'a`, and removes no child meanwhile.
    pub unsafe fn messages<'a>(&self) -> &'a [Message] {
        // SAFETY: whoever runs a transition points the inbox at its messages, which outlast it.
        unsafe { std::slice::from_raw_parts(self.inbox, self.inbox_length) }
    }

    /// Those of them that came to one port.
    ///
    /// # Safety
    /// As for [`Self::messages`].
    pub unsafe fn messages_for<'a>(&self, selector: u32, index: u32) -> &'a [Message] {
        // SAFETY: as the caller promises.
        let all = unsafe { self.messages() };
        let from = &all[all.partition_point(|message| message.port() < (selector, index))..];
        &from[..from.partition_point(|message| message.port() == (selector, index))]
    }

    /// The words of `value` for a message; its objects live until the end of the step.
    pub fn payload(&mut self, shape: &ValueShape, value: &Value) -> Outcome<Box<[Word]>> {
        let words = self.heap.words(shape, value)?;
        // SAFETY: the words have just been written for this shape.
        self.in_transit.extend(unsafe { shape.objects_in(&words) });
        Ok(words.into_boxed_slice())
    }

    pub fn send(&mut self, route: RouteRef, shape: &ValueShape, value: &Value) -> Outcome<()> {
        let payload = self.payload(shape, value)?;
        self.make_room(Outbox::HEADER + payload.len())?;
        let header = [route.0.as_ptr() as usize as Word, payload.len() as Word];
        for word in header.iter().chain(&payload) {
            // SAFETY: there is room for the header and the payload.
            unsafe {
                self.outbox.cursor.write(*word);
                self.outbox.cursor = self.outbox.cursor.add(1);
            }
        }
        Ok(())
    }

    /// Makes room for `words` more in the outbox, which may move it.
    pub fn make_room(&mut self, words: usize) -> Outcome<()> {
        let used = self.outbox.used();
        if used + words > self.outbox.storage.len() {
            let size = (used + words).next_power_of_two();
            if (size * WORD) as u64 > self.limits.memory {
                return Err(faults::too_many_messages(&self.limits));
            }
            let mut storage = std::mem::take(&mut self.outbox.storage);
            storage.resize(size, 0);
            self.outbox = Outbox::over(storage, used);
        }
        Ok(())
    }

    /// Ends a step: its messages are gone.
    #[inline]
    pub fn discard_messages(&mut self) {
        self.outbox.clear();
        while let Some(object) = self.in_transit.pop() {
            self.heap.release(object);
        }
    }
}

/// The messages sent in this step, in order. Each is its route, its width and its payload.
#[repr(C)]
pub struct Outbox {
    pub cursor: *mut Word,
    pub end: *mut Word,
    start: *mut Word,
    storage: Vec<Word>,
}

impl Default for Outbox {
    fn default() -> Self {
        Self::over(vec![0; 64], 0)
    }
}

/// A message in the outbox.
#[derive(Clone, Copy)]
pub struct Sent {
    pub route: RouteRef,
    pub payload: *const Word,
    /// Where the next one starts.
    end: *const Word,
}

impl Outbox {
    /// The words before a payload.
    pub const HEADER: usize = 2;

    fn over(mut storage: Vec<Word>, used: usize) -> Self {
        let start = storage.as_mut_ptr();
        Self {
            cursor: start.wrapping_add(used),
            end: start.wrapping_add(storage.len()),
            start,
            storage,
        }
    }

    fn used(&self) -> usize {
        (self.cursor as usize - self.start as usize) / WORD
    }

    #[inline]
    fn clear(&mut self) {
        self.cursor = self.start;
    }

    #[inline]
    pub fn first(&self) -> Option<Sent> {
        self.at(self.start)
    }

    #[inline]
    pub fn after(&self, sent: Sent) -> Option<Sent> {
        self.at(sent.end)
    }

    #[inline]
    fn at(&self, position: *const Word) -> Option<Sent> {
        // SAFETY: a position short of the cursor is the start of a whole message.
        (position != self.cursor).then(|| unsafe {
            let route = RouteRef(NonNull::new_unchecked(*position as usize as *mut _));
            let payload = position.add(Self::HEADER);
            Sent { route, payload, end: payload.add(*position.add(1) as usize) }
        })
    }
}
