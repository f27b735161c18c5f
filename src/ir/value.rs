//! Values, as pruning, the interpreter and results hold them.

use std::any::Any;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hashlink::LinkedHashMap;
use rustc_hash::FxBuildHasher;

use super::{DistKind, FunctionId, Name, with_stack};

/// Two words; a compound value is shared until someone changes it.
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
    Record(Arc<Vec<Value>>),
    List(Arc<VecDeque<Value>>),
    Map(Arc<Map>),
    Option(Option<Arc<Value>>),
    Function(FunctionId),
    Dist(Arc<Dist>),
    /// A handle; its meaning belongs to whoever runs the code.
    Part(u64),
    Saved(Arc<Saved>),
}

pub type Map = LinkedHashMap<Value, Value, FxBuildHasher>;

/// The result of `save`; only the simulator looks inside.
#[derive(Debug)]
pub struct Saved(pub Box<dyn Any + Send + Sync>);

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
}

/// The language's `==`: reals as IEEE 754 has it, maps whatever their order.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Unit, Value::Unit) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Real(a), Value::Real(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Enum(a), Value::Enum(b)) => a == b,
            (Value::Record(a), Value::Record(b)) => **a == **b,
            (Value::List(a), Value::List(b)) => **a == **b,
            (Value::Map(a), Value::Map(b)) => {
                a.len() == b.len() && a.iter().all(|(key, value)| b.get(key) == Some(value))
            }
            (Value::Option(a), Value::Option(b)) => a.as_deref() == b.as_deref(),
            (Value::Function(a), Value::Function(b)) => a == b,
            (Value::Dist(a), Value::Dist(b)) => **a == **b,
            (Value::Part(a), Value::Part(b)) => a == b,
            (Value::Saved(a), Value::Saved(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// A NaN key is never found again, which is harmless.
impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Value::Bool(value) => value.hash(state),
            Value::Int(value) => value.hash(state),
            // Adding zero turns -0.0 into 0.0, which it equals.
            Value::Real(value) => (value + 0.0).to_bits().hash(state),
            Value::Text(text) => text.hash(state),
            Value::Enum(variant) => variant.hash(state),
            Value::Record(fields) => fields.hash(state),
            Value::List(items) => items.hash(state),
            Value::Option(inner) => inner.hash(state),
            Value::Function(id) => id.hash(state),
            Value::Part(handle) => handle.hash(state),
            Value::Unit | Value::Map(_) | Value::Dist(_) | Value::Saved(_) => {}
        }
    }
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Value::List(Arc::new(items.into_iter().collect()))
    }

    /// This value with each handle in it replaced.
    pub fn map_handles(&self, new: &impl Fn(u64) -> u64) -> Value {
        let inner = |value: &Value| with_stack(|| value.map_handles(new));
        match self {
            Value::Part(handle) => Value::Part(new(*handle)),
            Value::Record(fields) => Value::Record(Arc::new(fields.iter().map(inner).collect())),
            Value::List(items) => Value::list(items.iter().map(inner)),
            Value::Map(map) => Value::Map(Arc::new(
                map.iter().map(|(key, value)| (inner(key), inner(value))).collect(),
            )),
            Value::Option(Some(value)) => Value::Option(Some(Arc::new(inner(value)))),
            _ => self.clone(),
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
