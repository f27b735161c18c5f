//! Comparing and hashing values, however deep they are and however much they share.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Map, Value, with_stack};

/// The deepest recursion. What lies deeper is deferred, and compared from the bottom of the stack.
const MAX_DEPTH: u32 = 32;
/// Comparisons that enter no more compound values than this keep no record of them.
const MAX_UNRECORDED: u32 = 1_000;
/// A hash looks into no more compound values than this.
const MAX_HASHED: u32 = 64;

/// The state of a comparison of two values: the pairs of their parts that are visited or deferred.
pub struct Worklist<Pair> {
    depth: u32,
    entered: u32,
    seen: FxHashSet<[usize; 2]>,
    deferred: Vec<Pair>,
}

impl<Pair: Copy> Worklist<Pair> {
    /// Whether `same` holds for `first`, and for all that it defers.
    #[inline]
    pub fn settle(first: Pair, same: impl Fn(&mut Self, Pair) -> bool) -> bool {
        let (seen, deferred) = Default::default();
        let mut worklist = Self { depth: 0, entered: 0, seen, deferred };
        let mut next = Some(first);
        while let Some(pair) = next {
            if !same(&mut worklist, pair) {
                return false;
            }
            next = worklist.deferred.pop();
        }
        true
    }

    /// Compares the `contents` of a compound pair, now or later. A pair that may be reached in
    /// several ways gives its `addresses`, and is compared once.
    pub fn enter(
        &mut self,
        pair: Pair,
        addresses: Option<[usize; 2]>,
        contents: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        if self.depth == MAX_DEPTH {
            self.deferred.push(pair);
            return true;
        }
        self.entered = self.entered.saturating_add(1);
        // Had they differed, the comparison would have ended, or will.
        if self.entered > MAX_UNRECORDED
            && addresses.is_some_and(|addresses| !self.seen.insert(addresses))
        {
            return true;
        }
        self.depth += 1;
        let same = contents(self);
        self.depth -= 1;
        same
    }
}

type Values<'a> = (&'a Value, &'a Value);

/// With `EXACT`, what a program could tell apart differs: 0.0 and -0.0, and maps in two orders.
fn same<'a, const EXACT: bool>(worklist: &mut Worklist<Values<'a>>, (a, b): Values<'a>) -> bool {
    match (a, b) {
        (Value::Unit, Value::Unit) | (Value::Option(None), Value::Option(None)) => true,
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Real(a), Value::Real(b)) if EXACT => a.to_bits() == b.to_bits(),
        (Value::Real(a), Value::Real(b)) => a == b,
        (Value::Text(a), Value::Text(b)) => a == b,
        (Value::Enum(a), Value::Enum(b)) => a == b,
        (Value::Function(a), Value::Function(b)) => a == b,
        (Value::Dist(a), Value::Dist(b)) => **a == **b,
        (Value::Part(a), Value::Part(b)) => a == b,
        (Value::Saved(a), Value::Saved(b)) => Arc::ptr_eq(a, b),
        _ => a.storage().zip(b.storage()).is_some_and(|(left, right)| {
            let shared =
                (left.is_shared || right.is_shared).then_some([left.address, right.address]);
            (EXACT && left.address == right.address)
                || worklist
                    .enter((a, b), shared, |worklist| same_contents::<EXACT>(worklist, (a, b)))
        }),
    }
}

fn same_contents<'a, const EXACT: bool>(
    worklist: &mut Worklist<Values<'a>>,
    pair: Values<'a>,
) -> bool {
    let mut same = |pair| same::<EXACT>(worklist, pair);
    let flat = |map: &'a Map| map.iter().flat_map(<[&Value; 2]>::from);
    match pair {
        (Value::Record(a), Value::Record(b)) => {
            a.len() == b.len() && a.iter().zip(&b[..]).all(same)
        }
        (Value::Closure(a, x), Value::Closure(b, y)) => a == b && x.iter().zip(&y[..]).all(same),
        (Value::List(a), Value::List(b)) => a.len() == b.len() && a.iter().zip(&**b).all(same),
        (Value::Map(a), Value::Map(b)) if a.len() != b.len() => false,
        (Value::Map(a), Value::Map(b)) if EXACT => flat(a).zip(flat(b)).all(same),
        // Looking a key up is a comparison of its own, and keys too may hold maps.
        (Value::Map(a), Value::Map(b)) => with_stack(|| {
            a.iter().all(|(key, value)| b.get(key).is_some_and(|other| same((value, other))))
        }),
        (Value::Option(Some(a)), Value::Option(Some(b))) => same((a, b)),
        _ => false,
    }
}

/// The language's `==`: reals as IEEE 754 has it, maps whatever their order.
impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            pair => Worklist::settle(pair, same::<false>),
        }
    }
}

/// A NaN key is never found again, which is harmless.
impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash_within(&mut { MAX_HASHED }, state);
    }
}

impl Value {
    /// Whether either could stand for the other, which `==` does not promise.
    pub fn is_identical_to(&self, other: &Self) -> bool {
        Worklist::settle((self, other), same::<true>)
    }

    /// `left` counts down the compound values that are still to be looked into.
    fn hash_within<H: Hasher>(&self, left: &mut u32, state: &mut H) {
        match self {
            Value::Bool(value) => value.hash(state),
            Value::Int(value) => value.hash(state),
            // Adding zero turns -0.0 into 0.0, which it equals.
            Value::Real(value) => (value + 0.0).to_bits().hash(state),
            Value::Text(text) => text.hash(state),
            Value::Enum(variant) => variant.hash(state),
            Value::Function(id) => id.hash(state),
            Value::Part(handle) => handle.hash(state),
            Value::Map(map) => map.len().hash(state),
            Value::Record(fields) | Value::Closure(_, fields) => {
                hash_all(fields.iter(), left, state)
            }
            Value::List(items) => hash_all(items.iter(), left, state),
            Value::Option(inner) => hash_all(inner.as_deref().into_iter(), left, state),
            Value::Unit | Value::Dist(_) | Value::Saved(_) => {}
        }
    }
}

fn hash_all<'a, H: Hasher>(
    values: impl ExactSizeIterator<Item = &'a Value>,
    left: &mut u32,
    state: &mut H,
) {
    values.len().hash(state);
    if *left > 0 {
        *left -= 1;
        values.for_each(|value| value.hash_within(left, state));
    }
}
