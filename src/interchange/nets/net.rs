//! A net as every reader builds it. Names and formulas are as they stand in source.

use rustc_hash::{FxHashMap, FxHashSet};

use super::malformed;
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::code::ValueType;
use crate::source::Span;
use crate::syntax::quote_name;

pub struct Net {
    /// As the file has it.
    pub name: String,
    pub span: Span,
    /// Each reads only those before it.
    pub parameters: Vec<Parameter>,
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    /// What is kept as comments.
    pub notes: Vec<(Span, String)>,
}

pub struct Parameter {
    pub name: String,
    pub sort: ValueType,
    pub value: Option<String>,
    /// What follows `in`, if it is a decision.
    pub domain: Option<String>,
    /// Whether its value reads other parameters.
    pub is_derived: bool,
    pub span: Span,
}

/// A number of tokens.
#[derive(Clone, PartialEq)]
pub enum Count {
    Fixed(i64),
    /// A name, or something in parentheses.
    Formula(String),
}

pub struct Place {
    pub name: String,
    pub tokens: Count,
    pub capacity: Option<i64>,
    pub span: Span,
}

/// Pairs of a place's position and a weight.
pub type Arcs = Vec<(usize, Count)>;

pub struct Transition {
    pub name: String,
    pub span: Span,
    pub inputs: Arcs,
    pub outputs: Arcs,
    pub inhibitors: Arcs,
    /// `None` if the file has none that is understood.
    pub timing: Option<Timing>,
    /// A guard that could not be carried over.
    pub lost_guard: Option<(String, Span)>,
}

pub enum Timing {
    Immediate { weight: String, priority: String },
    Timed { delay: String, servers: String },
}

#[derive(Clone, Copy)]
pub enum Node {
    Place(usize),
    Transition(usize),
}

impl Timing {
    pub fn after(delay: String) -> Self {
        Self::Timed { delay, servers: "1".to_owned() }
    }
}

impl Transition {
    pub fn new(name: String, span: Span) -> Self {
        let (inputs, outputs, inhibitors, timing, lost_guard) = Default::default();
        Self { name, span, inputs, outputs, inhibitors, timing, lost_guard }
    }
}

impl Net {
    pub fn new(name: String, span: Span) -> Self {
        let (parameters, places, transitions, notes) = Default::default();
        Self { name, span, parameters, places, transitions, notes }
    }

    /// Adds an arc, which inhibits whichever way it points.
    pub fn join(
        &mut self,
        ends: [Node; 2],
        weight: Count,
        kind: ArcKind,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let (place, transition, is_input) = match ends {
            [Node::Place(place), Node::Transition(transition)] => (place, transition, true),
            [Node::Transition(transition), Node::Place(place)] => (place, transition, false),
            _ => return Err(malformed(span, "an arc must join a place and a transition")),
        };
        let (transition, entry) = (&mut self.transitions[transition], (place, weight));
        match kind {
            ArcKind::Inhibitor => transition.inhibitors.push(entry),
            ArcKind::Read => {
                transition.inputs.push(entry.clone());
                transition.outputs.push(entry);
            }
            ArcKind::Normal if is_input => transition.inputs.push(entry),
            ArcKind::Normal => transition.outputs.push(entry),
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub enum ArcKind {
    Normal,
    Read,
    Inhibitor,
}

/// The nodes of a net by what its arcs call them.
#[derive(Default)]
pub struct NodeIds<'a>(FxHashMap<&'a str, (Node, Span)>);

impl<'a> NodeIds<'a> {
    pub fn add(&mut self, (id, span): (&'a str, Span), node: Node) -> Result<(), Diagnostic> {
        self.0.insert(id, (node, span)).map_or(Ok(()), |(_, first)| Err(same_id(id, span, first)))
    }

    pub fn get(&self, (id, span): (&str, Span)) -> Result<Node, Diagnostic> {
        self.0.get(id).map(|(node, _)| *node).ok_or_else(|| unknown_id(id, span))
    }
}

pub fn same_id(id: &str, span: Span, first: Span) -> Diagnostic {
    malformed(span, format!("two nodes have the id `{id}`")).label(first, "the first of them")
}

pub fn unknown_id(id: &str, span: Span) -> Diagnostic {
    malformed(span, format!("no place or transition has the id `{id}`"))
}

/// The names that are taken. They need not be distinct in a file.
pub struct UniqueNames(FxHashSet<String>);

impl Default for UniqueNames {
    /// `servers inf` relies on the built-in name.
    fn default() -> Self {
        Self(FxHashSet::from_iter(["inf".to_owned(), String::new()]))
    }
}

impl UniqueNames {
    /// `wanted` as it is written in source, with `suffix` added if it is taken.
    pub fn unique(&mut self, wanted: &str, suffix: &str) -> String {
        let mut name = wanted.to_owned();
        if self.0.contains(&name) {
            name = format!("{wanted}_{suffix}");
        }
        while !self.0.insert(name.clone()) {
            name = format!("{name}_{}", self.0.len());
        }
        quote_name(&name)
    }
}
