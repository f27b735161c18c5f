//! Slabs, and doubly linked lists that are threaded through them.

use std::ops::{Index, IndexMut};

/// The position of an item in a [`Slab`].
pub type Id = u32;

/// No item.
pub const NIL: Id = Id::MAX;

/// Items whose positions are reused, so that a run in a steady state allocates nothing.
#[derive(Clone)]
pub struct Slab<T> {
    items: Vec<T>,
    free: Vec<Id>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    /// The position that the next item gets, if it is one that has been used.
    #[inline]
    pub fn vacancy(&self) -> Option<Id> {
        self.free.last().copied()
    }

    #[inline]
    pub fn insert(&mut self, item: T) -> Id {
        if let Some(id) = self.free.pop() {
            self[id] = item;
            return id;
        }
        self.items.push(item);
        self.items.len() as Id - 1
    }

    /// The item stays readable until its position is reused.
    #[inline]
    pub fn remove(&mut self, id: Id) {
        self.free.push(id);
    }

    /// Every item, also those that have been removed.
    pub fn all(&self) -> &[T] {
        &self.items
    }

    pub fn all_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }
}

impl<T> Index<Id> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id) -> &T {
        &self.items[id as usize]
    }
}

impl<T> IndexMut<Id> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.items[id as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Links {
    pub previous: Id,
    pub next: Id,
}

impl Links {
    pub const NONE: Self = Self { previous: NIL, next: NIL };
}

pub trait Linked {
    fn links(&mut self) -> &mut Links;
}

#[derive(Clone, Copy)]
pub struct List {
    pub first: Id,
    pub last: Id,
}

impl List {
    pub const EMPTY: Self = Self { first: NIL, last: NIL };

    /// Puts `id` behind `previous`, or first if that is [`NIL`].
    #[inline]
    pub fn insert_after<T: Linked>(&mut self, slab: &mut Slab<T>, previous: Id, id: Id) {
        let before =
            if previous == NIL { &mut self.first } else { &mut slab[previous].links().next };
        let next = std::mem::replace(before, id);
        *if next == NIL { &mut self.last } else { &mut slab[next].links().previous } = id;
        *slab[id].links() = Links { previous, next };
    }

    #[inline]
    pub fn remove<T: Linked>(&mut self, slab: &mut Slab<T>, id: Id) {
        let Links { previous, next } = *slab[id].links();
        *if previous == NIL { &mut self.first } else { &mut slab[previous].links().next } = next;
        *if next == NIL { &mut self.last } else { &mut slab[next].links().previous } = previous;
    }
}

/// The ids from `first` on, where `next` gives the one after each.
#[inline]
pub fn chain(first: Id, next: impl Fn(Id) -> Id) -> impl Iterator<Item = Id> {
    let present = |id: Id| (id != NIL).then_some(id);
    std::iter::successors(present(first), move |id| present(next(*id)))
}
