//! Words to values and back, and equality on words.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Form, Heap, MapWords, Object, Shape, ShapeRef, Word};
use crate::ir::{FunctionId, Name, Outcome, Value, with_stack};

/// Most values fit without an allocation.
type Words = SmallVec<[Word; 8]>;

/// The value that `words` stand for.
pub fn read(shape: &Shape, words: &[Word]) -> Value {
    Reader::default().value(shape, words)
}

#[derive(Default)]
struct Reader {
    depth: u32,
    /// Lists inside lists that are shared stay shared, or a small value could become a huge one.
    shared: FxHashMap<Object, Value>,
}

impl Reader {
    fn value(&mut self, shape: &Shape, words: &[Word]) -> Value {
        match &shape.form {
            Form::Unit => Value::Unit,
            Form::Bool => Value::Bool(words[0] != 0),
            Form::Int => Value::Int(words[0] as i64),
            Form::Real => Value::Real(f64::from_bits(words[0])),
            Form::Text => Value::Text(text_of(words[0])),
            Form::Enum => Value::Enum(words[0] as u32),
            Form::Function => Value::Function(FunctionId(words[0] as u32)),
            Form::Part => Value::Part(words[0]),
            Form::Boxed => Object::from_word(words[0]).value().clone(),
            Form::Record(_) => {
                let fields = shape.fields().map(|(at, field)| self.value(&field, &words[at..]));
                Value::Record(Arc::new(fields.collect()))
            }
            Form::Option(inner) => {
                Value::Option((words[0] != 0).then(|| Arc::new(self.value(inner, &words[1..]))))
            }
            Form::List(_) => self.list(Object::from_word(words[0])),
            Form::Map(_) => {
                let map = MapWords::from_words(words);
                let entries =
                    map.entries().map(|(key, at)| (key.clone(), self.item(map.values(), at)));
                Value::Map(Arc::new(entries.collect()))
            }
        }
    }

    fn list(&mut self, list: Object) -> Value {
        if let Some(known) = self.shared.get(&list) {
            return known.clone();
        }
        let value = Value::list((0..list.len()).map(|index| self.item(list, index)));
        if self.depth > 0 && !list.is_unique() {
            self.shared.insert(list, value.clone());
        }
        value
    }

    fn item(&mut self, list: Object, index: usize) -> Value {
        let Some(item) = list.header().item else { return Value::Unit };
        let words = list.item(index, item.width());
        if item.objects.is_empty() {
            return self.value(&item, words);
        }
        self.depth += 1;
        let value = with_stack(|| self.value(&item, words));
        self.depth -= 1;
        value
    }
}

impl Heap {
    /// Fills `words` with `value`; they then hold a count of each object. An `int` is widened
    /// where the shape has a `real`.
    pub fn write(&mut self, shape: &Shape, value: &Value, words: &mut [Word]) -> Outcome<()> {
        match (&shape.form, value) {
            (Form::Unit, _) => {}
            (Form::Boxed, _) => words[0] = self.new_box(value.clone())?.word(),
            (Form::Real, _) => words[0] = value.as_real().unwrap_or(f64::NAN).to_bits(),
            (Form::Bool, Value::Bool(flag)) => words[0] = Word::from(*flag),
            (Form::Int, Value::Int(number)) => words[0] = *number as Word,
            (Form::Text, Value::Text(text)) => words[0] = text.as_char_ptr() as usize as Word,
            (Form::Enum, Value::Enum(variant)) => words[0] = Word::from(*variant),
            (Form::Function, Value::Function(id)) => words[0] = Word::from(id.0),
            (Form::Part, Value::Part(handle)) => words[0] = *handle,
            (Form::Record(_), Value::Record(fields)) => {
                for ((at, field), value) in shape.fields().zip(fields.iter()) {
                    self.write(&field, value, &mut words[at..])?;
                }
            }
            (Form::Option(inner), Value::Option(Some(value))) => {
                words[0] = 1;
                self.write(inner, value, &mut words[1..])?;
            }
            (_, Value::List(items))
                if let Some(item) = shape.item()
                    && !items.is_empty() =>
            {
                words[0] = self.list_of(item, items.iter())?.word();
            }
            (_, Value::Map(map))
                if let Some(parts) = shape.map()
                    && !map.is_empty() =>
            {
                let values = self.list_of(parts.value, map.values())?;
                words[..3].copy_from_slice(&self.new_map(map.keys(), values)?.words());
            }
            _ => words.iter_mut().zip(shape.blank()).for_each(|(word, blank)| *word = blank),
        }
        Ok(())
    }

    /// [`Self::write`] into words of their own.
    pub fn words(&mut self, shape: &Shape, value: &Value) -> Outcome<Words> {
        let mut words = Words::from_elem(0, shape.width());
        self.write(shape, value, &mut words)?;
        Ok(words)
    }

    fn list_of<'a>(
        &mut self,
        item: ShapeRef,
        mut values: impl ExactSizeIterator<Item = &'a Value>,
    ) -> Outcome<Object> {
        let list = self.new_list(item, values.len())?;
        with_stack(|| {
            values.try_for_each(|value| self.words(&item, value).map(|words| list.push(&words)))
        })?;
        Ok(list)
    }
}

/// The language's `==`.
pub fn equal(shape: &Shape, a: &[Word], b: &[Word]) -> bool {
    match &shape.form {
        Form::Unit => true,
        Form::Real => f64::from_bits(a[0]) == f64::from_bits(b[0]),
        Form::Bool | Form::Int | Form::Text | Form::Enum | Form::Function | Form::Part => {
            a[0] == b[0]
        }
        Form::Record(_) => shape.fields().all(|(at, field)| equal(&field, &a[at..], &b[at..])),
        Form::Option(inner) => a[0] == b[0] && (a[0] == 0 || equal(inner, &a[1..], &b[1..])),
        Form::List(_) => {
            let (a, b) = (Object::from_word(a[0]), Object::from_word(b[0]));
            let same_items = |item: ShapeRef| {
                let width = item.width();
                (0..a.len()).all(|at| equal(&item, a.item(at, width), b.item(at, width)))
            };
            a.len() == b.len() && with_stack(|| shape.item().is_none_or(same_items))
        }
        Form::Boxed | Form::Map(_) => read(shape, a) == read(shape, b),
    }
}

/// For a word whose shape is text.
pub fn text_of(word: Word) -> Name {
    if word == 0 {
        return Name::default();
    }
    // SAFETY: a `Name` is a transparent pointer to its characters, which are never freed, and
    // `write` made this word from one.
    unsafe { std::mem::transmute::<usize, Name>(word as usize) }
}
