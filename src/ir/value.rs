//! Values, as pruning, the interpreter and results hold them.
//!
//! A record may hold a list of itself, so a value can be millions of levels deep. It can also share
//! its parts, and so stand for far more than it takes. Whatever goes through one must allow for both.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use hashlink::LinkedHashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::{ClosureId, DistKind, FunctionId, Name, with_stack};

/// A value in two words. A compound one is reference-counted, and copied on write.
#[derive(Clone, Debug, Default)]
pub enum Value {
    #[default]
    Unit,
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(Name),
    /// A variant, by position.
    Enum(u32),
    Record(Arc<Fields>),
    List(Arc<VecDeque<Value>>),
    Map(Arc<Map>),
    Option(Option<Arc<Value>>),
    Function(FunctionId),
    /// With what it has captured.
    Closure(ClosureId, Arc<Fields>),
    Dist(Arc<Dist>),
    /// A handle; its meaning belongs to whoever runs the code.
    Part(u64),
    Saved(Arc<Saved>),
}

pub type Map = LinkedHashMap<Value, Value, FxBuildHasher>;

/// The values of a record's fields, in the order of declaration.
#[derive(Clone, Debug)]
pub struct Fields(Vec<Value>);

impl Deref for Fields {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for Fields {
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

impl FromIterator<Value> for Fields {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

/// Only records and closures let a type hold itself, so this is where dropping must not recurse.
impl Drop for Fields {
    fn drop(&mut self) {
        let pending = &mut self.0;
        while let Some(value) = pending.pop() {
            let mut defer = |inner: Value| pending.extend(inner.storage().map(|_| inner));
            match value {
                Value::Record(fields) | Value::Closure(_, fields) => Arc::into_inner(fields)
                    .into_iter()
                    .for_each(|mut fields| fields.0.drain(..).for_each(&mut defer)),
                Value::List(items) => Arc::into_inner(items).into_iter().flatten().for_each(defer),
                Value::Map(map) => (Arc::into_inner(map).into_iter().flatten())
                    .for_each(|entry| <[Value; 2]>::from(entry).into_iter().for_each(&mut defer)),
                Value::Option(Some(inner)) => Arc::into_inner(inner).into_iter().for_each(defer),
                _ => {}
            }
        }
    }
}

/// The result of `save`; only the simulator looks inside.
#[derive(Debug)]
pub struct Saved(pub Box<dyn Any + Send + Sync>);

/// A saved model may hold one that was saved before it, and so on.
impl Drop for Saved {
    fn drop(&mut self) {
        let model = std::mem::replace(&mut self.0, Box::new(()));
        with_stack(|| drop(model));
    }
}

/// Where the contents of a compound value lie.
#[derive(Clone, Copy)]
pub struct Allocation {
    pub address: usize,
    /// Whether another value has the same.
    pub is_shared: bool,
}

impl Allocation {
    fn of<T>(contents: &Arc<T>) -> Self {
        Self { address: Arc::as_ptr(contents).addr(), is_shared: Arc::strong_count(contents) > 1 }
    }
}

/// A distribution whose parameters have been checked.
#[derive(Clone, Debug, PartialEq)]
pub enum Dist {
    Constant(f64),
    /// The parameters in the order of the language, padded with zeros.
    Standard(DistKind, [f64; 3]),
    /// `discrete`, and without weights `empirical`.
    Table {
        values: Vec<f64>,
        weights: Option<Vec<f64>>,
    },
    /// Even between each two of the rising `edges`, of which there is one more than `weights`.
    Histogram {
        edges: Vec<f64>,
        weights: Vec<f64>,
    },
    /// The other kinds stay of their own kind when they are shifted, scaled or truncated.
    Derived(Box<DerivedDist>),
}

/// `shift + scale * kind(parameters).truncate(min, max)`
#[derive(Clone, Debug, PartialEq)]
pub struct DerivedDist {
    pub kind: DistKind,
    pub parameters: [f64; 3],
    /// Infinite where there is none.
    pub limits: [f64; 2],
    /// The probability that lay within the limits; above 0.
    pub mass: f64,
    /// Never 0.
    pub scale: f64,
    pub shift: f64,
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Value::List(Arc::new(items.into_iter().collect()))
    }

    /// `None` for a value that is not compound.
    #[inline]
    pub fn storage(&self) -> Option<Allocation> {
        Some(match self {
            Value::Record(fields) | Value::Closure(_, fields) => Allocation::of(fields),
            Value::List(items) => Allocation::of(items),
            Value::Map(map) => Allocation::of(map),
            Value::Option(Some(inner)) => Allocation::of(inner),
            Value::Dist(dist) => Allocation::of(dist),
            _ => return None,
        })
    }

    /// Visits `roots` and all values inside them; what they share is visited once.
    pub fn walk<'a>(roots: impl IntoIterator<Item = &'a Value>, mut visit: impl FnMut(&'a Value)) {
        let mut pending: SmallVec<[_; 8]> = roots.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if value.storage().is_some_and(|it| it.is_shared && !seen.insert(it.address)) {
                continue;
            }
            visit(value);
            let meet = |inner: &'a Value| match inner.storage() {
                Some(_) => pending.push(inner),
                None => visit(inner),
            };
            match value {
                Value::Record(fields) | Value::Closure(_, fields) => fields.iter().for_each(meet),
                Value::List(items) => items.iter().for_each(meet),
                Value::Map(map) => map.keys().chain(map.values()).for_each(meet),
                Value::Option(inner) => inner.as_deref().into_iter().for_each(meet),
                _ => {}
            }
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::Bool(value) => Some(*value),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<i64> {
        match self {
            Value::Int(value) => Some(*value),
            _ => None,
        }
    }

    /// A `real`, or an `int` widened to one.
    pub fn as_real(&self) -> Option<f64> {
        match self {
            Value::Int(value) => Some(*value as f64),
            Value::Real(value) => Some(*value),
            _ => None,
        }
    }
}
