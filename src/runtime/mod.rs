//! The memory of a run: instances, messages, lists and statistics, laid out so that generated code
//! and the kernel can both reach them.
//!
//! A value is a fixed number of 64-bit words, described by its [`ValueShape`]. Lists and everything
//! else without a fixed size are [`Object`]s: reference-counted, and copied on write.
//!
//! [`ShapeRef`], [`Object`], [`InstanceRef`], [`StatisticRef`] and [`RouteRef`] are plain pointers.
//! A safe method lends nothing for longer than the pointer is borrowed. Making a pointer of a word,
//! or a `&mut` of a pointer, is `unsafe`. The pointers stay valid by these rules, which the `SAFETY`
//! comments rely on:
//!
//! - Shapes, classes and code belong to a simulator, and each simulation keeps its simulator alive.
//! - An object lives until its reference count reaches zero or its heap is reset, and a word that
//!   holds one holds a count, unless it borrows from a place that does not change meanwhile.
//! - An instance lives until the end of the step that removes it, and by then nothing names it.
//! - A [`ValueSlot`] is used only on an instance of the layout that it came from.
//! - A pointer that is kept is never made from a `&mut` reference, which the next access would void.
//!
//! Words *hold a value* of a shape if [`Heap::write`] or generated code wrote them for that shape
//! and their objects are alive, or if they are all zero.

mod arena;
mod context;
mod convert;
mod entry_points;
mod equality;
pub mod faults;
mod heap;
mod instance;
mod layout;
mod list;
mod map;
pub mod process;
mod route;
mod shape;
mod sketch;
mod statistic;

pub use arena::Arena;
pub use context::*;
pub use convert::{read, text_of};
pub use entry_points::*;
pub use equality::equal;
pub use heap::{Heap, Object, ObjectHeader};
pub use instance::*;
pub use layout::*;
pub use map::MapWords;
pub use route::*;
pub use shape::*;
pub use sketch::{Sketch, Sketches};
pub use statistic::*;

pub type Word = u64;

/// The bytes of a [`Word`].
pub const WORD: usize = size_of::<Word>();
