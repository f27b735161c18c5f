//! Results as people and programs read them: text, JSON, CSV, traces, pictures and pages.
//!
//! Text from a model reaches a page only through `svg::escape`, `dot::quoted`, the escaping of the
//! templates, or JSON that a script sets as text.

mod blocks;
mod chart;
mod designs;
mod dot;
pub mod json;
mod label;
pub mod number;
mod pages;
pub mod spreadsheet;
mod statistics;
mod svg;
pub mod text;
mod trace;
mod tree;

pub use blocks::Block;
pub use pages::{Plot, Run, Study};
pub use statistics::Statistics;
pub use trace::TraceFile;
pub use tree::Tree;

use std::fmt;

use num_bigint::BigUint;
use serde::Serialize;

use crate::experiment::one_line;
use crate::ir::{AspectId, Model, Origin, Program};
use crate::source::{Sources, Span};
use crate::space::{NodeId, Pruned, Space};
use label::{Label, Style};

/// The most entities inside each other that a picture opens.
const MOST_LEVELS: u32 = 40;

/// A checked program with the text that it was made from.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
}

impl Subject<'_> {
    /// What the user wrote, on one line.
    fn text(&self, span: Span) -> String {
        one_line(self.sources.slice(span))
    }

    /// Lists the resources and processes of `model` that stand in an aspect which `is_shown`.
    fn add_processes(
        &self,
        label: &mut Label,
        model: &Model,
        is_shown: impl Fn(Option<AspectId>) -> bool,
    ) {
        const MOST_LINES: usize = 12;
        if matches!(model.origin, Origin::Std(_)) {
            return;
        }
        let resources = model.resources().filter(|(id, _)| is_shown(model[*id].aspect));
        let resources = resources.map(|(id, capacity)| {
            let length = model[id].length.as_ref().map(|it| format!("[{}]", self.text(it.span)));
            let (name, capacity) = (model.resource_name(id), self.text(capacity.span));
            format!("resource {name}{} = {capacity}", length.unwrap_or_default())
        });
        let processes = model.methods.iter().filter(|it| it.is_process && is_shown(it.aspect));
        let mut lines =
            resources.chain(processes.map(|it| format!("process {}", it.function.header.name)));
        lines.by_ref().take(MOST_LINES).for_each(|line| label.add(Style::Note, &line));
        if let more @ 1.. = lines.count() {
            label.add(Style::Kind, &format!("… and {more} more"));
        }
    }
}

/// Builds a picture one level deeper each time, for as long as it stays within `most` items.
/// `build` gives the picture, its number of items, and whether a deeper one would show more.
fn deepest<T>(depth: Option<u32>, most: usize, build: impl Fn(u32) -> (T, usize, bool)) -> T {
    let (mut picture, _, mut has_more) = build(1);
    for level in 2..=depth.unwrap_or(u32::MAX) {
        if !has_more {
            break;
        }
        let (deeper, items, more) = build(level);
        // A depth that is asked for may make a larger picture, but not an endless one.
        if items > if depth.is_some() { 20 * most } else { most } || level > MOST_LEVELS {
            break;
        }
        (picture, has_more) = (deeper, more);
    }
    picture
}

/// Shows a variant by its name in JSON.
struct Serialized<T>(T);

impl<T: Serialize> fmt::Display for Serialized<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.serialize(f)
    }
}

fn named_counts(space: &Space) -> [(&'static str, Option<BigUint>); 3] {
    let counts = space.counts();
    [("structures", counts.structures), ("points", counts.points), ("valid", counts.valid)]
}

/// The path of a net, or for one at the root its model's name.
fn net_name(pruned: &Pruned, node: NodeId) -> String {
    if pruned.parent(node).is_some() { pruned.path(node) } else { pruned.label(node).0.to_string() }
}
