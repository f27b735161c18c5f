//! The memory of one part that has behaviour.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

use super::{
    Arena, EntryPoints, Heap, Layout, Object, PortStorage, ProcessClass, Route, RouteRef,
    StatArray, StatSlot, StatisticRef, ValueSlot, WORD, Word, bytes_of, read,
};
use crate::interpret::Stream;
use crate::ir::{Outcome, PortId, StatElement, StatId, Value};

/// What all instances of one model with one aspect and the same type arguments share.
pub struct Class {
    pub entries: EntryPoints,
    pub is_entity: bool,
    pub layout: Layout,
    pub processes: Option<ProcessClass>,
}

/// The start of every instance; its [`Layout`] describes the rest.
#[repr(C)]
pub struct Instance {
    /// The time of the next internal event; infinite while passive.
    pub next: Cell<f64>,
    class: NonNull<Class>,
    /// The kernel's number for this part.
    pub part: u32,
    /// Its leaf in the event queue, or 0.
    pub leaf: Cell<u32>,
    /// During a step, where the kernel keeps its bag of messages; 0 if it has none.
    pub bag: Cell<u32>,
    pub activity: Cell<Activity>,
}

/// What an instance has to do in the step under way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    None,
    /// Its event is due.
    Imminent,
    /// It has run `output` and `internal` already.
    RanAhead,
    /// It is imminent, but `select` lets another go first.
    Deferred,
    /// It has been taken out of the model.
    Removed,
}

/// An array of ports, as it lies in an instance.
#[repr(C)]
pub struct PortArray {
    pub length: Word,
    /// Outputs only.
    pub routes: *mut Route,
    capacity: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct InstanceRef(NonNull<Instance>);

impl Deref for InstanceRef {
    type Target = Instance;

    #[inline]
    fn deref(&self) -> &Instance {
        // SAFETY: the instance is alive, and what changes in its header is in cells.
        unsafe { self.0.as_ref() }
    }
}

const ROUTE_WORDS: usize = size_of::<Route>().div_ceil(WORD);

impl InstanceRef {
    /// A passive instance with empty port arrays, whose other contents are zero.
    pub fn new(arena: &mut Arena, class: &Class, part: u32) -> Self {
        let block = arena.allocate(class.layout.words);
        let (next, class_address) = (Cell::new(f64::INFINITY), NonNull::from(class));
        let (leaf, bag, activity) = (Cell::new(0), Cell::new(0), Cell::new(Activity::None));
        // SAFETY: the block is as large as the layout, which starts with the header.
        unsafe {
            block.write_bytes(0, class.layout.words);
            block.cast().write(Instance { next, class: class_address, part, leaf, bag, activity });
        }
        let instance = Self(block.cast());
        for (port, slot) in (0..).map(PortId).zip(&class.layout.ports) {
            if let PortStorage::Output(offset) = slot.place {
                // SAFETY: the layout has a route there.
                unsafe { instance.field(offset).write(Route::unresolved(part, port, 0)) };
            }
        }
        instance
    }

    /// Gives back its memory, but not the objects that it holds.
    ///
    /// # Safety
    /// It came from `arena`, and nothing names it or its routes any more.
    pub unsafe fn free(self, arena: &mut Arena) {
        for slot in &self.layout().ports {
            if let PortStorage::Array { offset, .. } = slot.place {
                // SAFETY: the layout has a port array there, which nothing else refers to.
                unsafe { self.field::<PortArray>(offset).as_mut() }.free_routes(arena);
            }
        }
        for slot in self.layout().stat_arrays.iter().flatten() {
            // SAFETY: the layout has an array there, whose elements were allocated with this size.
            unsafe {
                let StatArray { length, elements } = self.field(slot.offset).read();
                if let Some(elements) = NonNull::new(elements) {
                    arena.free(elements, length as usize * bytes_of(slot.kind) / WORD);
                }
            }
        }
        // SAFETY: as the caller promises, and with the size it was allocated with.
        unsafe { arena.free(self.0.cast(), self.layout().words) };
    }

    #[inline]
    pub fn class(&self) -> &Class {
        // SAFETY: classes outlive their instances.
        unsafe { self.class.as_ref() }
    }

    pub fn layout(&self) -> &Layout {
        &self.class().layout
    }

    /// The address of the field at an offset that the layout gives. Zeros are valid for every field.
    #[inline]
    fn field<T>(self, offset: usize) -> NonNull<T> {
        debug_assert!(offset + size_of::<T>() <= self.layout().words * WORD);
        // SAFETY: the offsets of a layout lie within its instances.
        unsafe { self.0.byte_add(offset).cast() }
    }

    fn words(self, slot: ValueSlot) -> NonNull<[Word]> {
        NonNull::slice_from_raw_parts(self.field::<()>(slot.offset).cast(), slot.shape.width())
    }

    pub fn get(self, slot: ValueSlot) -> Value {
        // SAFETY: a slot holds a value of its shape.
        unsafe { read(&slot.shape, self.words(slot).as_ref()) }
    }

    /// One item of the list in a slot.
    pub fn item(self, slot: ValueSlot, index: usize) -> Option<Value> {
        let Some(item) = slot.shape.item() else {
            let Value::List(items) = self.get(slot) else { return None };
            return items.get(index).cloned();
        };
        // SAFETY: the slot holds a list, whose items below its length hold values of this shape.
        unsafe {
            let list = Object::from_word(self.words(slot).as_ref()[0]);
            (index < list.len()).then(|| read(&item, list.item(index, item.width())))
        }
    }

    /// What [`Self::attach`] was given.
    #[inline]
    pub fn attachment(self) -> Option<NonNull<()>> {
        // SAFETY: the layout has a pointer there.
        unsafe { self.field(self.layout().attachment?).read() }
    }

    pub fn attach(self, attachment: NonNull<()>) {
        if let Some(offset) = self.layout().attachment {
            // SAFETY: as in `attachment`.
            unsafe { self.field(offset).write(attachment) };
        }
    }

    /// Fills a slot that holds nothing yet.
    pub fn put(self, slot: ValueSlot, heap: &mut Heap, value: &Value) -> Outcome<()> {
        // SAFETY: no reference to the words of a slot outlives the method that takes it.
        heap.write(&slot.shape, value, unsafe { self.words(slot).as_mut() })
    }

    /// [`Self::put`] for a value that is laid out already.
    ///
    /// # Safety
    /// `words` hold a value of the slot's shape, whose objects outlive the instance.
    pub unsafe fn put_words(self, slot: ValueSlot, words: &[Word]) {
        // SAFETY: as in `put`.
        unsafe { self.words(slot).as_mut() }.copy_from_slice(words);
    }

    /// Releases the objects of a slot.
    ///
    /// # Safety
    /// They came from `heap` or are not counted, and the slot is not read again.
    pub unsafe fn release(self, slot: ValueSlot, heap: &mut Heap) {
        // SAFETY: a slot holds a value of its shape, with a count of each object.
        unsafe { heap.release_value(&slot.shape, self.words(slot).as_ref()) };
    }

    /// The value in a boxed slot, which is how the interpreter keeps each `var`.
    ///
    /// # Safety
    /// The slot is a box or has no words, and no copy of `self` reaches it while the result lives.
    pub unsafe fn boxed(&mut self, slot: ValueSlot) -> Option<&mut Value> {
        // SAFETY: as the caller promises; a box with one count has no other holder.
        unsafe {
            let object = Object::from_word(*self.words(slot).as_ref().first()?);
            object.is_unique().then(|| object.value_mut())
        }
    }

    /// A copy of its random stream, if it has one.
    pub fn stream(self) -> Option<Stream> {
        // SAFETY: the layout has a stream there.
        self.layout().stream.map(|offset| unsafe { self.field::<Stream>(offset).as_ref() }.clone())
    }

    /// Sets its random stream, if it has one.
    pub fn set_stream(self, stream: impl FnOnce() -> Stream) {
        if let Some(offset) = self.layout().stream {
            // SAFETY: as in `stream`.
            unsafe { self.field(offset).write(stream()) };
        }
    }

    /// # Safety
    /// No copy of `self` reaches the stream while the result lives.
    #[inline]
    pub unsafe fn stream_mut(&mut self) -> Option<&mut Stream> {
        // SAFETY: as in `stream`, and as the caller promises.
        self.layout().stream.map(|offset| unsafe { self.field(offset).as_mut() })
    }

    /// The time of its last transition, if its behaviour reads `elapsed`.
    pub fn last_transition(self) -> Option<f64> {
        // SAFETY: the layout has a time there.
        self.layout().last.map(|offset| unsafe { self.field(offset).read() })
    }

    pub fn set_last_transition(self, time: f64) {
        if let Some(offset) = self.layout().last {
            // SAFETY: as in `last_transition`.
            unsafe { self.field(offset).write(time) };
        }
    }

    /// The statistic in a slot.
    #[inline]
    pub fn statistic(self, slot: StatSlot) -> StatisticRef {
        // SAFETY: the layout has a statistic of this kind there.
        unsafe { StatisticRef::new(self.field(slot.offset), slot.kind) }
    }

    /// `None` if the instance lacks the statistic, or the array is too short.
    #[inline]
    pub fn stat_element(self, StatElement { stat, index }: StatElement) -> Option<StatisticRef> {
        if let Some(slot) = *self.layout().stats.get(stat.0 as usize)? {
            return (index == 0).then(|| self.statistic(slot));
        }
        let slot = self.layout().stat_arrays[stat.0 as usize]?;
        // SAFETY: the layout has an array there, with `length` statistics of this kind.
        unsafe {
            let StatArray { length, elements } = self.field(slot.offset).read();
            let elements = NonNull::new(elements).filter(|_| Word::from(index) < length)?;
            Some(StatisticRef::new(
                elements.byte_add(index as usize * bytes_of(slot.kind)),
                slot.kind,
            ))
        }
    }

    /// `None` for a statistic that is no array.
    #[inline]
    pub fn stat_length(self, stat: StatId) -> Option<u32> {
        let slot = self.layout().stat_arrays[stat.0 as usize]?;
        // SAFETY: the layout has an array there.
        Some(unsafe { self.field::<StatArray>(slot.offset).read() }.length as u32)
    }

    /// Each element of an array, or the statistic itself if it is none.
    pub fn stat_elements(self, stat: StatId) -> impl Iterator<Item = (StatElement, StatisticRef)> {
        (0..self.stat_length(stat).unwrap_or(1)).filter_map(move |index| {
            let element = StatElement { stat, index };
            Some((element, self.stat_element(element)?))
        })
    }

    /// All its statistics, arrays element by element.
    pub fn statistics(self) -> impl Iterator<Item = (StatElement, StatisticRef)> {
        (0..self.layout().stats.len() as u32).flat_map(move |at| self.stat_elements(StatId(at)))
    }

    /// Gives the arrays of statistics of a new instance their elements, whose contents are zero.
    pub fn allocate_stat_arrays(self, arena: &mut Arena, length_of: impl Fn(StatId) -> u32) {
        for (stat, slot) in (0..).map(StatId).zip(&self.layout().stat_arrays) {
            if let Some(slot) = slot
                && let length @ 1.. = length_of(stat)
            {
                let words = length as usize * bytes_of(slot.kind) / WORD;
                let elements = arena.allocate(words).as_ptr();
                // SAFETY: the block has this size, and the layout has an array there.
                unsafe {
                    elements.write_bytes(0, words);
                    self.field(slot.offset).write(StatArray { length: length.into(), elements });
                }
            }
        }
    }

    /// `None` for a port that is no array.
    pub fn array_length(self, port: PortId) -> Option<u32> {
        match self.layout().ports[port.0 as usize].place {
            // SAFETY: the layout has a port array there.
            PortStorage::Array { offset, .. } => {
                Some(unsafe { self.field::<PortArray>(offset).as_ref() }.length as u32)
            }
            _ => None,
        }
    }

    /// Sets a port array's length; new outputs are unresolved. Routes may move.
    pub fn resize(self, arena: &mut Arena, port: PortId, length: u32) {
        let PortStorage::Array { offset, is_output } = self.layout().ports[port.0 as usize].place
        else {
            return;
        };
        // SAFETY: the layout has a port array there, and no other reference to it is kept.
        let array = unsafe { self.field::<PortArray>(offset).as_mut() };
        if is_output {
            array.reserve(arena, length as usize);
            for index in array.length as u32..length {
                // SAFETY: `reserve` made room for `length` routes.
                unsafe {
                    array
                        .routes
                        .add(index as usize)
                        .write(Route::unresolved(self.part, port, index))
                };
            }
        }
        array.length = Word::from(length);
    }

    /// The route of an output, if there is such an element.
    #[inline]
    pub fn route(self, port: PortId, index: u32) -> Option<RouteRef> {
        match self.layout().ports[port.0 as usize].place {
            // A reference taken here would void the pointers that earlier messages of this step have
            // to the same route.
            PortStorage::Output(offset) => Some(RouteRef(self.field(offset))),
            PortStorage::Array { offset, is_output: true } => {
                // SAFETY: the layout has a port array there.
                let array = unsafe { self.field::<PortArray>(offset).as_ref() };
                let route = (Word::from(index) < array.length)
                    .then(|| array.routes.wrapping_add(index as usize));
                NonNull::new(route?).map(RouteRef)
            }
            _ => None,
        }
    }
}

impl PortArray {
    fn reserve(&mut self, arena: &mut Arena, length: usize) {
        if length > self.capacity {
            let capacity = length.max(2 * self.capacity);
            let routes = arena.allocate(capacity * ROUTE_WORDS).cast::<Route>().as_ptr();
            if self.capacity > 0 {
                // SAFETY: the old routes are set up to the length, and the new block is larger.
                unsafe { routes.copy_from(self.routes, self.length as usize) };
            }
            self.free_routes(arena);
            (self.routes, self.capacity) = (routes, capacity);
        }
    }

    fn free_routes(&mut self, arena: &mut Arena) {
        if let Some(routes) = NonNull::new(self.routes) {
            // SAFETY: `reserve` allocated them with this capacity, and they are replaced or unused.
            unsafe { arena.free(routes.cast(), self.capacity * ROUTE_WORDS) };
        }
    }
}
