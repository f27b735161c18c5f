//! Words to values and back. Neither way recurses further than a fixed depth.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Heap, MapWords, Object, ShapeKind, ShapeRef, ValueShape, Word};
use crate::ir::{CLOSURE_BIT, ClosureId, Fault, FunctionId, Name, Outcome, Value};

/// Most values fit without an allocation.
type Words = SmallVec<[Word; 8]>;

/// Lists that lie deeper than this are read from the innermost outwards.
const DEEPEST: u32 = 16;

/// The value that `words` stand for.
///
/// # Safety
/// They hold a value of `shape`.
pub unsafe fn read(shape: &ValueShape, words: &[Word]) -> Value {
    // SAFETY: as the caller promises.
    unsafe { Reader::default().value(shape, words) }
}

#[derive(Default)]
struct Reader {
    depth: u32,
    /// Lists inside lists that are shared stay shared, or a small value could become a huge one.
    known: FxHashMap<Object, Value>,
}

impl Reader {
    /// # Safety
    /// As for [`read`].
    unsafe fn value(&mut self, shape: &ValueShape, words: &[Word]) -> Value {
        // SAFETY: each arm takes the words for what the shape says they are.
        unsafe {
            match &shape.kind {
                ShapeKind::Unit => Value::Unit,
                ShapeKind::Bool => Value::Bool(words[0] != 0),
                ShapeKind::Int => Value::Int(words[0] as i64),
                ShapeKind::Real => Value::Real(f64::from_bits(words[0])),
                ShapeKind::Text => Value::Text(text_of(words[0])),
                ShapeKind::Enum => Value::Enum(words[0] as u32),
                ShapeKind::Function => Value::Function(FunctionId(words[0] as u32)),
                ShapeKind::Closure(_) => self.closure(Object::from_word(words[0]), words[1]),
                ShapeKind::Part => Value::Part(words[0]),
                ShapeKind::Boxed => Object::from_word(words[0]).value().clone(),
                ShapeKind::Record(_) => {
                    let fields = shape.fields().map(|(at, field)| self.value(&field, &words[at..]));
                    Value::Record(Arc::new(fields.collect()))
                }
                ShapeKind::Option(inner) => {
                    Value::Option((words[0] != 0).then(|| Arc::new(self.value(inner, &words[1..]))))
                }
                ShapeKind::List(_) => self.list(Object::from_word(words[0])),
                ShapeKind::Map(_) => self.map(MapWords::from_words(words)),
            }
        }
    }

    fn closure(&mut self, environment: Object, id: Word) -> Value {
        if id & CLOSURE_BIT == 0 {
            return Value::Function(FunctionId(id as u32));
        }
        let captured = match &self.list(environment) {
            Value::List(one) if let Some(Value::Record(fields)) = one.front() => Arc::clone(fields),
            _ => Arc::new(std::iter::empty().collect()),
        };
        Value::Closure(ClosureId(id as u32), captured)
    }

    fn map(&mut self, map: MapWords) -> Value {
        let Value::List(values) = self.list(map.values()) else { return Value::Unit };
        let entries = map.entries().map(|(key, at)| (key.clone(), values[at].clone()));
        Value::Map(Arc::new(entries.collect()))
    }

    fn list(&mut self, list: Object) -> Value {
        if self.depth == DEEPEST {
            self.read_bottom_up(list);
        }
        if list.is_unique() {
            return self.known.remove(&list).unwrap_or_else(|| self.items(list));
        }
        if let Some(known) = self.known.get(&list) {
            return known.clone();
        }
        let value = self.items(list);
        if self.depth > 0 {
            self.known.insert(list, value.clone());
        }
        value
    }

    fn items(&mut self, list: Object) -> Value {
        let Some(item) = list.header().item else { return Value::list([]) };
        self.depth += 1;
        // SAFETY: the items below the length hold values of the shape in the header.
        let items = (0..list.len())
            .map(|index| unsafe { self.value(&item, list.item(index, item.width())) });
        let value = Value::list(items);
        self.depth -= 1;
        value
    }

    /// Makes `outer` known, each list in it before the one that holds it.
    fn read_bottom_up(&mut self, outer: Object) {
        let mut pending = vec![(outer, false)];
        while let Some((list, is_ready)) = pending.pop() {
            if is_ready {
                let value = self.items(list);
                self.known.insert(list, value);
            } else if list.header().item.is_some() && !self.known.contains_key(&list) {
                pending.push((list, true));
                pending.extend(list.inner_objects().map(|inner| (inner, false)));
            }
        }
    }
}

/// A list that has its room but not yet its items, which are those of a list or a map, or the
/// captures of a closure.
type Unfilled<'a> = SmallVec<[(Object, ShapeRef, &'a Value); 2]>;

impl Heap {
    /// Fills `words` with `value`; they then hold a count of each object. An `int` is widened
    /// where the shape has a `real`.
    pub fn write(&mut self, shape: &ValueShape, value: &Value, words: &mut [Word]) -> Outcome<()> {
        let mut unfilled = Unfilled::new();
        self.outline(shape, value, words, &mut unfilled)?;
        while let Some((list, item, source)) = unfilled.pop() {
            let mut words = Words::from_elem(0, item.width());
            if let Value::Closure(_, captured) = source {
                for ((at, field), value) in item.fields().zip(captured.iter()) {
                    self.outline(&field, value, &mut words[at..], &mut unfilled)?;
                }
                // SAFETY: the list is new, and was made with room for one item.
                unsafe { list.push(&words) };
                continue;
            }
            let push = |value| {
                self.outline(&item, value, &mut words, &mut unfilled)?;
                // SAFETY: the list is new, and was made with room for these items.
                unsafe { list.push(&words) };
                Ok::<_, Box<Fault>>(())
            };
            match source {
                Value::List(items) => items.iter().try_for_each(push)?,
                Value::Map(map) => map.values().try_for_each(push)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// [`Self::write`] into words of their own.
    pub fn words(&mut self, shape: &ValueShape, value: &Value) -> Outcome<Words> {
        let mut words = Words::from_elem(0, shape.width());
        self.write(shape, value, &mut words)?;
        Ok(words)
    }

    /// [`Self::write`], but for the items of lists and maps.
    fn outline<'a>(
        &mut self,
        shape: &ValueShape,
        value: &'a Value,
        words: &mut [Word],
        unfilled: &mut Unfilled<'a>,
    ) -> Outcome<()> {
        match (&shape.kind, value) {
            (ShapeKind::Unit, _) => {}
            (ShapeKind::Boxed, _) => words[0] = self.new_box(value.clone())?.word(),
            (ShapeKind::Real, _) => words[0] = value.as_real().unwrap_or(f64::NAN).to_bits(),
            (ShapeKind::Bool, Value::Bool(flag)) => words[0] = Word::from(*flag),
            (ShapeKind::Int, Value::Int(number)) => words[0] = *number as Word,
            (ShapeKind::Text, Value::Text(text)) => words[0] = text.address() as Word,
            (ShapeKind::Enum, Value::Enum(variant)) => words[0] = Word::from(*variant),
            (ShapeKind::Function, Value::Function(id)) => words[0] = Word::from(id.0),
            (ShapeKind::Closure(_), Value::Function(id)) => {
                words[..2].copy_from_slice(&[Object::empty().word(), Word::from(id.0)])
            }
            (_, Value::Closure(id, captured)) => {
                let item = shape.captures_of(*id).ok_or_else(|| {
                    Fault::new("this function has another type than is expected here")
                })?;
                let environment =
                    if captured.is_empty() { Object::empty() } else { self.new_list(item, 1)? };
                unfilled.extend((!captured.is_empty()).then_some((environment, item, value)));
                words[..2].copy_from_slice(&[environment.word(), CLOSURE_BIT | Word::from(id.0)]);
            }
            (ShapeKind::Part, Value::Part(handle)) => words[0] = *handle,
            (ShapeKind::Record(_), Value::Record(fields)) => {
                for ((at, field), value) in shape.fields().zip(fields.iter()) {
                    self.outline(&field, value, &mut words[at..], unfilled)?;
                }
            }
            (ShapeKind::Option(inner), Value::Option(Some(value))) => {
                words[0] = 1;
                self.outline(inner, value, &mut words[1..], unfilled)?;
            }
            (_, Value::List(items))
                if let Some(item) = shape.item()
                    && !items.is_empty() =>
            {
                let list = self.new_list(item, items.len())?;
                unfilled.push((list, item, value));
                words[0] = list.word();
            }
            (_, Value::Map(map))
                if let Some(parts) = shape.map()
                    && !map.is_empty() =>
            {
                let values = self.new_list(parts.value, map.len())?;
                unfilled.push((values, parts.value, value));
                words[..3].copy_from_slice(&self.new_map(map.keys(), values)?.words());
            }
            _ => words.iter_mut().zip(shape.blank()).for_each(|(word, blank)| *word = blank),
        }
        Ok(())
    }
}

/// # Safety
/// `word` holds a text: it is 0, or the address of a [`Name`].
pub unsafe fn text_of(word: Word) -> Name {
    if word == 0 {
        return Name::default();
    }
    // SAFETY: a `Name` is a transparent reference to something that is never freed.
    unsafe {
        std::mem::transmute::<*const (), Name>(std::ptr::with_exposed_provenance(word as usize))
    }
}
