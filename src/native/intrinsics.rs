//! The functions that generated code calls. One that can fail leaves its fault in the context.
//!
//! # Safety
//! Only generated code calls them. It passes the live context, sites that its `Code` keeps, and
//! words that hold values of the shapes named. It changes only lists and maps that it holds a count
//! of, checks indices first, and reads ports only in a transition with messages.

use std::sync::Arc;

use rand_distr::{Distribution, Exp1};
use smallvec::SmallVec;

use crate::interpret::{self, Stream, work};
use crate::ir::{
    Action, Builtin, Dist, DistKind, Fault, Limits, Outcome, Program, Query, Type, Value,
};
use crate::runtime::{
    self, Context, InstanceRef, KernelRequest, MapShape, MapWords, Object, ShapeKind, ShapeRef,
    Tally, ValueShape, Word,
};
use crate::source::Span;

/// A place in the code that can fault.
pub struct FaultSite {
    pub span: Span,
    pub make: Box<dyn Fn(Word, Word) -> Box<Fault> + Send + Sync>,
}

/// An operation that is carried out on values rather than on words.
pub struct Operation {
    pub task: OperationKind,
    pub operands: Vec<ShapeRef>,
    pub result: ShapeRef,
}

pub enum OperationKind {
    Apply(Builtin),
    Draw(Builtin),
    Widen(Type),
    Query(Query, Type),
    Action(Action),
    /// (function, its arguments)
    Call(Arc<Program>, Limits),
}

impl OperationKind {
    fn work(&self) -> u64 {
        match self {
            OperationKind::Query(query, _) => work::of_query(*query),
            OperationKind::Action(action) => work::of_action(action),
            _ => 0,
        }
    }
}

/// Copying an entry of a map takes as long as copying this many items of a list.
const ITEMS_PER_ENTRY: usize = 5;

fn count_items(context: &mut Context, items: usize) {
    context.count_work(work::of_items(items as u64));
}

/// The words of one value on the caller's stack.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Spilled(*mut Word);

impl Spilled {
    /// # Safety
    /// There is room for a value of `shape`, and no copy of `self` is used while the result lives.
    unsafe fn words(&mut self, shape: &ValueShape) -> &mut [Word] {
        // SAFETY: as the caller promises; generated code touches the words only after the call.
        unsafe { std::slice::from_raw_parts_mut(self.0, shape.width()) }
    }

    /// # Safety
    /// The words hold a value of `shape`.
    unsafe fn value(mut self, shape: &ValueShape) -> Value {
        // SAFETY: as the caller promises.
        unsafe { runtime::read(shape, self.words(shape)) }
    }
}

pub extern "C-unwind" fn raise(context: &mut Context, site: &FaultSite, first: Word, second: Word) {
    let fault = context.fault.take().unwrap_or_else(|| (site.make)(first, second));
    context.fault = Some(fault.at(site.span));
}

/// Reads the operands from `buffer` and writes the result over them.
pub unsafe extern "C-unwind" fn perform(
    context: *mut Context,
    instance: InstanceRef,
    operation: &Operation,
    mut buffer: Spilled,
) {
    let mut next = buffer;
    let operand = |shape: &ShapeRef| {
        // SAFETY: the buffer holds the operands one after the other.
        let value = unsafe { next.value(shape) };
        next = Spilled(next.0.wrapping_add(shape.width()));
        value
    };
    let operands: SmallVec<[Value; 3]> = operation.operands.iter().map(operand).collect();
    // SAFETY: the kernel needs the pointer itself, since it lies round the context.
    let serve = |request| unsafe { ((*context).serve)(context, instance, request, &operands) };
    let result = match &operation.task {
        OperationKind::Apply(builtin) => interpret::apply(*builtin, &operands),
        OperationKind::Draw(builtin) => draw(*builtin, &operands, instance),
        OperationKind::Widen(to) => Ok(interpret::widen(operands[0].clone(), to)),
        OperationKind::Query(query, ty) => serve(KernelRequest::Query(*query, ty)),
        OperationKind::Action(action) => serve(KernelRequest::Action(action)),
        OperationKind::Call(program, limits) => {
            // SAFETY: nothing else refers to the context meanwhile.
            let context = unsafe { &mut *context };
            let (result, work) =
                interpret::call(program, limits, context.now, &operands[0], &operands[1..]);
            context.count_work(work);
            result
        }
    };
    // SAFETY: the kernel has returned, so nothing else refers to the context.
    let context = unsafe { &mut *context };
    let converted: u64 = operands.iter().chain(&result).map(work::of_value).sum();
    context.count_work(converted + operation.task.work());
    let written = result.and_then(|value| {
        // SAFETY: the buffer also has room for the result.
        context.heap.write(&operation.result, &value, unsafe { buffer.words(&operation.result) })
    });
    context.unless_fault(written);
}

fn draw(builtin: Builtin, operands: &[Value], mut instance: InstanceRef) -> Outcome<Value> {
    // SAFETY: the instance waits for this draw, and nothing else runs meanwhile.
    let stream = unsafe { instance.stream_mut() }.ok_or_else(interpret::unavailable)?;
    interpret::draw(builtin, operands, stream)
}

pub extern "C-unwind" fn retain(object: Object) {
    object.retain();
}

pub extern "C-unwind" fn release(context: &mut Context, object: Object) {
    context.heap.release(object);
}

pub extern "C-unwind" fn keep_in_transit(context: &mut Context, object: Object) {
    object.retain();
    context.in_transit.push(object);
}

pub extern "C-unwind" fn make_room(context: &mut Context, words: usize) {
    let made = context.make_room(words);
    context.unless_fault(made);
}

pub unsafe extern "C-unwind" fn reserve(
    context: &mut Context,
    list: Object,
    item: ShapeRef,
    more: usize,
) -> Option<Object> {
    count_items(context, if list.is_unique() { 0 } else { list.len() });
    // SAFETY: see the top of the file.
    let own = unsafe { context.heap.reserve(list, item, more) };
    context.unless_fault(own)
}

pub unsafe extern "C-unwind" fn open_gap(list: Object, index: usize) {
    // SAFETY: generated code has reserved the list, and fills the gap next.
    unsafe { list.open_gap(index) };
}

pub unsafe extern "C-unwind" fn close_gap(list: Object, index: usize) {
    // SAFETY: generated code has reserved the list and checked the index.
    unsafe { list.close_gap(index) };
}

pub unsafe extern "C-unwind" fn equal(
    context: &mut Context,
    shape: ShapeRef,
    mut a: Spilled,
    mut b: Spilled,
) -> Word {
    // SAFETY: each has stack space of its own, which holds a value of `shape`.
    unsafe {
        let (a, b) = (a.words(&shape), b.words(&shape));
        if matches!(shape.kind, ShapeKind::List(_) | ShapeKind::Map(_)) {
            count_items(context, Object::from_word(a[0]).len().min(Object::from_word(b[0]).len()));
        }
        runtime::equal(shape, a, b).into()
    }
}

pub unsafe extern "C-unwind" fn contains(
    context: &mut Context,
    item: ShapeRef,
    list: Object,
    mut sought: Spilled,
) -> Word {
    count_items(context, list.len());
    // SAFETY: `sought` and the items below the length hold values of the shape `item`.
    unsafe {
        let sought = sought.words(&item);
        (0..list.len()).any(|at| runtime::equal(item, list.item(at, item.width()), sought)).into()
    }
}

/// The position of the first item that equals `sought`, or -1.
pub unsafe extern "C-unwind" fn index_of(
    context: &mut Context,
    item: ShapeRef,
    list: Object,
    mut sought: Spilled,
) -> i64 {
    count_items(context, list.len());
    // SAFETY: as in `contains`.
    let found = unsafe {
        let sought = sought.words(&item);
        (0..list.len()).find(|at| runtime::equal(item, list.item(*at, item.width()), sought))
    };
    found.map_or(-1, |at| at as i64)
}

pub unsafe extern "C-unwind" fn concat(
    context: &mut Context,
    item: ShapeRef,
    first: Object,
    second: Object,
) -> Option<Object> {
    let length = first.len() + second.len();
    count_items(context, length);
    // SAFETY: the items below the lengths hold values of the shape `item`.
    let joined = unsafe {
        let words = |at: usize| match at.checked_sub(first.len()) {
            None => first.item(at, item.width()),
            Some(at) => second.item(at, item.width()),
        };
        context.heap.list_of_copies(item, (0..length).map(words))
    };
    context.unless_fault(joined)
}

/// A copy of `list` in the stable order of `keys`, which has one for each item and no NaN.
pub unsafe extern "C-unwind" fn sort(
    context: &mut Context,
    item: ShapeRef,
    list: Object,
    key: ShapeRef,
    keys: Object,
) -> Option<Object> {
    context.count_work(work::of_sorting(list.len()));
    // SAFETY: both lists have these lengths and shapes, and a key is one word.
    let sorted = unsafe {
        let mut keyed: SmallVec<[_; 16]> =
            (0..list.len()).map(|at| (keys.item(at, 1)[0], at)).collect();
        match key.kind {
            ShapeKind::Real => keyed.sort_by(|a, b| {
                (f64::from_bits(a.0) + 0.0).total_cmp(&(f64::from_bits(b.0) + 0.0))
            }),
            ShapeKind::Text => keyed.sort_by(|a, b| order_texts(a.0, b.0).cmp(&0)),
            _ => keyed.sort_by_key(|(key, _)| *key as i64),
        }
        context.heap.list_of_copies(item, keyed.iter().map(|(_, at)| list.item(*at, item.width())))
    };
    context.unless_fault(sorted)
}

/// The position of the key's value, or -1.
pub unsafe extern "C-unwind" fn find_key(shape: &MapShape, map: &MapWords, key: Spilled) -> i64 {
    // SAFETY: see the top of the file.
    map.find(&unsafe { key.value(&shape.key) }).map_or(-1, |position| position as i64)
}

/// [`key_entry`] or [`remove_key`].
pub type MapChange =
    unsafe extern "C-unwind" fn(&mut Context, &MapShape, &mut MapWords, Spilled) -> usize;

pub unsafe extern "C-unwind" fn key_entry(
    context: &mut Context,
    shape: &MapShape,
    map: &mut MapWords,
    key: Spilled,
) -> usize {
    let shared = map.shared_entries();
    // SAFETY: see the top of the file.
    let position = unsafe { map.entry(&mut context.heap, *shape, key.value(&shape.key)) };
    // The entries are copied only for a new key.
    count_items(context, ITEMS_PER_ENTRY * (shared - map.shared_entries()));
    context.unless_fault(position).unwrap_or(0)
}

/// Gives the position that the key's value had.
pub unsafe extern "C-unwind" fn remove_key(
    context: &mut Context,
    shape: &MapShape,
    map: &mut MapWords,
    key: Spilled,
) -> usize {
    count_items(context, ITEMS_PER_ENTRY * map.shared_entries());
    // SAFETY: see the top of the file.
    let position = unsafe { map.remove(&mut context.heap, *shape, &key.value(&shape.key)) };
    context.unless_fault(position).unwrap_or(0)
}

pub unsafe extern "C-unwind" fn count_messages(
    context: &Context,
    selector: Word,
    index: Word,
) -> usize {
    // SAFETY: see the top of the file.
    unsafe { context.messages_for(selector as u32, index as u32) }.len()
}

pub unsafe extern "C-unwind" fn list_messages(
    context: &mut Context,
    selector: Word,
    index: Word,
    item: ShapeRef,
) -> Option<Object> {
    // SAFETY: see the top of the file.
    let messages = unsafe { context.messages_for(selector as u32, index as u32) };
    count_items(context, messages.len());
    // SAFETY: `item` is the shape of the port that they came to.
    let list = unsafe {
        context.heap.list_of_copies(item, messages.iter().map(|message| message.words(&item)))
    };
    context.unless_fault(list)
}

pub extern "C-unwind" fn record(context: &mut Context, tally: &mut Tally, value: f64) {
    tally.record(value, &mut context.sketches);
}

pub extern "C-unwind" fn sample(dist: Object, stream: &mut Stream) -> f64 {
    let Value::Dist(dist) = dist.value() else { return f64::NAN };
    match **dist {
        Dist::Standard(DistKind::Exponential, [mean, ..]) => sample_exponential(stream, mean),
        ref other => interpret::sample(other, stream),
    }
}

/// The end of `hold dist.sample()`; or the draw itself, if that is no valid delay.
pub extern "C-unwind" fn time_after_draw(
    dist: Object,
    stream: &mut Stream,
    context: &Context,
) -> f64 {
    let Value::Dist(dist) = dist.value() else { return f64::NAN };
    match **dist {
        Dist::Standard(DistKind::Exponential, [mean, ..]) => {
            sample_exponential(stream, mean) + context.now
        }
        ref other => match interpret::sample(other, stream) {
            delay @ 0.0.. => interpret::decimal::add(context.now, delay),
            invalid => invalid,
        },
    }
}

/// What [`interpret::sample`] does, without the calls on the way there.
pub extern "C-unwind" fn sample_exponential(stream: &mut Stream, mean: f64) -> f64 {
    mean * Distribution::<f64>::sample(&Exp1, stream)
}

pub extern "C-unwind" fn sample_new(
    context: &mut Context,
    stream: &mut Stream,
    kind: usize,
    a: f64,
    b: f64,
    c: f64,
) -> f64 {
    let dist = context.unless_fault(interpret::standard(DistKind::ALL[kind], [a, b, c]));
    dist.map_or(f64::NAN, |dist| interpret::sample(&dist, stream))
}

pub extern "C-unwind" fn chance(
    context: &mut Context,
    stream: &mut Stream,
    probability: f64,
) -> Word {
    let drawn =
        context.unless_fault(interpret::draw(Builtin::Chance, &[Value::Real(probability)], stream));
    matches!(drawn, Some(Value::Bool(true))).into()
}

pub unsafe extern "C-unwind" fn order_texts(a: Word, b: Word) -> i64 {
    // SAFETY: generated code only passes texts.
    let (a, b) = unsafe { (runtime::text_of(a), runtime::text_of(b)) };
    a.as_str().cmp(b.as_str()) as i64
}

pub extern "C-unwind" fn round(value: f64) -> f64 {
    libm::round(value)
}

pub extern "C-unwind" fn exp(value: f64) -> f64 {
    libm::exp(value)
}

pub extern "C-unwind" fn ln(value: f64) -> f64 {
    libm::log(value)
}

pub extern "C-unwind" fn pow(base: f64, exponent: f64) -> f64 {
    interpret::pow(base, exponent)
}
