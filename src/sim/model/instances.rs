//! The memory of the instances, and the binding of their arguments.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::part_tree::{PartId, PartTree};
use super::streams::Streams;
use crate::ir::{Limits, Outcome, PortId, Value};
use crate::runtime::{Activity, Arena, Class, Heap, InstanceRef, ShapeRef, Word};
use crate::space::{NodeId, Pruned};

pub struct Instances {
    arena: Arena,
    /// The bytes of the design's own instances, which the limit on parts bounds.
    design_bytes: u64,
    arguments: ArgumentCache,
}

impl Instances {
    pub fn new(limits: Limits) -> Self {
        Self { arena: Arena::default(), design_bytes: 0, arguments: ArgumentCache::new(limits) }
    }

    /// Frees every instance.
    pub fn clear(&mut self) {
        self.arena.reset();
    }

    /// Takes the instances so far as those of the design.
    pub fn end_design(&mut self) {
        self.design_bytes = self.arena.bytes_in_use();
    }

    /// The memory beyond that of the design's instances.
    pub fn bytes_added(&self) -> u64 {
        self.arena.bytes_in_use().saturating_sub(self.design_bytes)
    }

    /// An instance for `part` that has not started, with arrays as long as those of `node`.
    #[inline]
    pub fn allocate(
        &mut self,
        class: &Class,
        part: PartId,
        tree: &Pruned,
        node: NodeId,
    ) -> InstanceRef {
        let instance = InstanceRef::new(&mut self.arena, class, part.0);
        let ports = (0..class.layout.ports.len() as u32).map(PortId);
        for port in ports.filter(|port| instance.array_length(*port).is_some()) {
            self.resize(instance, port, tree.array_length(node, port));
        }
        instance.allocate_stat_arrays(&mut self.arena, |stat| {
            tree.stat_length(node, stat).unwrap_or(0)
        });
        instance
    }

    pub fn resize(&mut self, instance: InstanceRef, port: PortId, length: u32) {
        instance.resize(&mut self.arena, port, length);
    }

    /// # Safety
    /// The instance came from [`Self::allocate`], and nothing names it or its routes any more.
    pub unsafe fn free(&mut self, instance: InstanceRef) {
        // SAFETY: as the caller promises.
        unsafe { instance.free(&mut self.arena) };
    }

    /// Gives an instance its arguments and its random stream, and clears its schedule.
    pub fn bind(
        &mut self,
        instance: InstanceRef,
        parts: &PartTree,
        streams: &Streams,
        heap: &mut Heap,
    ) -> Outcome<()> {
        let part = PartId::of(instance);
        instance.next.set(f64::INFINITY);
        instance.leaf.set(0);
        instance.bag.set(0);
        instance.activity.set(Activity::None);
        instance.set_stream(|| streams.initial(parts, part));
        let (tree, node) = parts.origin(part);
        let is_lasting = Arc::ptr_eq(tree, parts.design());
        for (slot, value) in instance.layout().arguments.iter().zip(tree.arguments(node)) {
            match if is_lasting { self.arguments.words(slot.shape, value)? } else { None } {
                // SAFETY: the words were laid out for this shape, in a heap that outlives the instance.
                Some(words) => unsafe { instance.put_words(*slot, words) },
                None => instance.put(*slot, heap, value)?,
            }
        }
        Ok(())
    }
}

/// A cache of the lists, maps and distributions among the design's arguments, laid out once
/// however many instances and replications have them.
struct ArgumentCache {
    heap: Heap,
    laid_out: FxHashMap<(usize, ShapeRef), Vec<Word>>,
}

impl ArgumentCache {
    fn new(limits: Limits) -> Self {
        Self { heap: Heap::permanent(limits), laid_out: FxHashMap::default() }
    }

    /// `None` for a value that is not worth keeping. The design keeps `value` at its address.
    fn words(&mut self, shape: ShapeRef, value: &Value) -> Outcome<Option<&[Word]>> {
        let address = match value {
            Value::List(items) if items.len() > 4 || Arc::strong_count(items) > 1 => {
                Arc::as_ptr(items).addr()
            }
            Value::Map(map) => Arc::as_ptr(map).addr(),
            Value::Dist(dist) if Arc::strong_count(dist) > 1 => Arc::as_ptr(dist).addr(),
            _ => return Ok(None),
        };
        Ok(Some(match self.laid_out.entry((address, shape)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(self.heap.words(&shape, value)?.to_vec()),
        }))
    }
}
