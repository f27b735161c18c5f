//! Couplings tied to nodes, and the ports that they imply. The tools declare no ports.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::interchange::foreign::code::Reason;
use crate::interchange::foreign::tree::{Coupling, NodeId, NodeKind, Terminal, Tree};
use crate::ir::Selector;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PortKey<'a> {
    pub name: &'a str,
    pub is_input: bool,
}

/// Ports with their types in the file, which may be empty, and a coupling that names them.
pub type Ports<'a> = IndexMap<PortKey<'a>, (&'a str, Span)>;

#[derive(Clone, Copy, Debug)]
pub struct ResolvedEnd<'a> {
    /// `None` for the entity that the aspect belongs to.
    pub child: Option<NodeId>,
    /// Counts from 0.
    pub copy: Selector<u32>,
    /// In place of that, an index as source.
    pub computed: Option<&'a str>,
    pub port: PortKey<'a>,
}

pub struct ResolvedCouplings<'a> {
    /// For each aspect, the source and the sink of each of its couplings.
    pub wires: Vec<Vec<Result<[ResolvedEnd<'a>; 2], Reason>>>,
    /// For each entity.
    pub ports: Vec<Ports<'a>>,
}

impl<'a> ResolvedCouplings<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let mut ports = vec![Ports::new(); tree.ids().len()];
        let wires = tree.ids().map(|aspect| wires(tree, aspect, &mut ports)).collect();
        for entity in tree.ids().filter(|&id| tree[id].kind == NodeKind::Entity) {
            let inherited = ports[entity].clone();
            for specialisation in carriers(tree, entity) {
                for &alternative in &tree[specialisation].children {
                    ports[alternative].extend(&inherited);
                }
            }
        }
        Self { wires, ports }
    }
}

/// A part is not coupled to itself here, nor an input straight to an output.
pub fn needs_relay([from, to]: &[ResolvedEnd; 2]) -> bool {
    from.child == to.child && from.copy == to.copy && from.computed == to.computed
}

/// The specialisations whose chosen alternative takes over the entity's ports: those that can
/// give it parts or, for an entity that has none in any case, the last.
pub fn carriers(tree: &Tree, entity: NodeId) -> Vec<NodeId> {
    let present = || tree.specialisations(entity).filter(|&id| !offers_only_none(tree, id));
    let decomposed: Vec<_> =
        present().filter(|&id| !tree.inherited_aspects(id).is_empty()).collect();
    if decomposed.is_empty() && tree.aspects(entity).next().is_none() {
        present().last().into_iter().collect()
    } else {
        decomposed
    }
}

fn offers_only_none(tree: &Tree, specialisation: NodeId) -> bool {
    tree[specialisation].children.iter().all(|&alternative| tree.is_none(alternative))
}

fn wires<'a>(
    tree: &'a Tree,
    aspect: NodeId,
    ports: &mut [Ports<'a>],
) -> Vec<Result<[ResolvedEnd<'a>; 2], Reason>> {
    let node = &tree[aspect];
    let Some(owner) = node.parent.filter(|_| !node.couplings.is_empty()) else { return Vec::new() };
    let children = node.children.iter().rev().map(|&id| (tree[id].name.as_str(), id)).collect();
    let surroundings = Surroundings { tree, aspect, owner, children };
    let wire = |coupling: &'a Coupling| {
        let ends =
            [surroundings.end(&coupling.source, true)?, surroundings.end(&coupling.sink, false)?];
        if ends[0].child == ends[1].child && ends.iter().any(|end| end.copy == Selector::All) {
            return Err("it couples all the copies of a part among themselves".to_owned());
        }
        for (end, terminal) in ends.iter().zip([&coupling.source, &coupling.sink]) {
            ports[end.child.unwrap_or(owner)]
                .insert(end.port, (&terminal.port_type, coupling.span));
        }
        Ok(ends)
    };
    node.couplings.iter().map(wire).collect()
}

/// The nodes that the couplings of one aspect can name.
struct Surroundings<'a> {
    tree: &'a Tree,
    aspect: NodeId,
    owner: NodeId,
    children: FxHashMap<&'a str, NodeId>,
}

impl<'a> Surroundings<'a> {
    fn end(&self, terminal: &'a Terminal, is_source: bool) -> Result<ResolvedEnd<'a>, Reason> {
        let Terminal { node: name, port, .. } = terminal;
        let (child, copy) = self.find(name).ok_or_else(|| {
            format!("`{name}` is neither `{}` nor one of its parts", self.tree[self.owner].name)
        })?;
        let computed = terminal.copy.as_deref();
        if computed.is_some() && copy != Selector::All {
            return Err(format!("`{name}` has no copies"));
        }
        if child.is_some_and(|child| self.is_absent(child)) {
            return Err(format!("`{name}` is never present"));
        }
        if port.is_empty() {
            return Err(format!("it names no port of `{name}`"));
        }
        Ok(ResolvedEnd {
            child,
            copy: if computed.is_some() { Selector::Single } else { copy },
            computed,
            port: PortKey { name: port, is_input: is_source == child.is_none() },
        })
    }

    /// The tools number the copies of a multi-aspect from 1: `pump_1`, `pump_2`.
    fn find(&self, name: &str) -> Option<(Option<NodeId>, Selector<u32>)> {
        let has_copies = self.tree[self.aspect].kind == NodeKind::MultiAspect;
        if let Some(&child) = self.children.get(name) {
            return Some((Some(child), if has_copies { Selector::All } else { Selector::Single }));
        }
        let mut owners =
            std::iter::successors(Some(self.owner), |&id| self.tree.generalisation(id));
        if owners.any(|owner| self.tree[owner].name == name) {
            return Some((None, Selector::Single));
        }
        let (stem, number) = name.rsplit_once('_').filter(|_| has_copies)?;
        let copy = number.parse::<u32>().ok()?.checked_sub(1)?;
        Some((Some(*self.children.get(stem)?), Selector::At(copy)))
    }

    fn is_absent(&self, child: NodeId) -> bool {
        self.tree.is_none(child)
            || self.tree.specialisations(child).any(|id| offers_only_none(self.tree, id))
    }
}
