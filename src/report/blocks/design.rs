//! Makes the blocks of a pruned design. Copies are one block, and so are the ports of an array.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{Block, BlockGraph, BlockPort, BlockShape, Line, Socket, Wire, net, position};
use crate::interpret::show;
use crate::ir::{
    self, Action, Direction, Expr, ExprKind, Limits, ModelId, ModelKind, Name, Origin, Pairing,
    PortId, Query, Selector, is_present,
};
use crate::report::label::{Label, Style, clipped};
use crate::report::number::grouped;
use crate::report::{Subject, deepest};
use crate::space::{
    Composition, Design, End, Group, GroupKind, NodeId, Pruned, Side, behaviour, evaluate_at,
    for_each_expr,
};

/// The most blocks that a diagram gets unless a depth is asked for.
const MOST_BLOCKS: usize = 50;

/// The most blocks inside one entity.
const MOST_SIBLINGS: usize = 150;

const PORT_COLUMNS: usize = 20;
const ARGUMENT_COLUMNS: usize = 60;

impl Block {
    /// `depth` counts entities inside each other.
    pub fn of_design(
        subject: Subject,
        limits: &Limits,
        design: &Design,
        pruned: &Pruned,
        depth: Option<u32>,
    ) -> Self {
        deepest(depth, MOST_BLOCKS, |depth| {
            let mut builder = Builder {
                subject,
                limits,
                pruned,
                depth,
                open: Vec::new(),
                blocks: 0,
                is_cut: false,
            };
            let mut root = builder.part(NodeId(0), &[NodeId(0)]);
            root.label.is_wide = true;
            for (name, choice) in design.iter() {
                root.label.add(Style::Pick, &format!("{name} = {choice}"));
            }
            builder.drop_idle_ports(&mut root, pruned.model(NodeId(0)).id, &FxHashSet::default());
            (root, builder.blocks, builder.is_cut)
        })
    }
}

struct Builder<'a> {
    subject: Subject<'a>,
    limits: &'a Limits,
    pruned: &'a Pruned,
    depth: u32,
    /// The entities that lie around the current block.
    open: Vec<ModelId>,
    blocks: usize,
    is_cut: bool,
}

impl<'a> Builder<'a> {
    fn model(&self, node: NodeId) -> &'a ir::Model {
        &self.subject.program[self.pruned.model(node).id]
    }

    /// The block of `node`, which stands for all its `copies`.
    fn part(&mut self, node: NodeId, copies: &[NodeId]) -> Block {
        self.blocks += 1;
        let (model, (name, copy)) = (self.model(node), self.pruned.label(node));
        let title =
            copy.map_or(name.to_string(), |_| format!("{name} × {}", grouped(copies.len())));
        let mut label = Label::new(Style::Name, &title);
        let aspect = self.pruned.aspect(node);
        let parent = self.pruned.parent(node).and_then(|parent| self.pruned.composition(parent));
        if let Some(parent) = parent {
            let alternative = parent.groups.iter().find_map(|group| match group.kind {
                GroupKind::Spec { alternative } if group.name == name => {
                    Some(format!("{alternative}: "))
                }
                _ => None,
            });
            let aspect = aspect.map(|aspect| format!(" ({})", model[aspect].header.name));
            let kind = [
                alternative.unwrap_or_default(),
                model.header.name.to_string(),
                aspect.unwrap_or_default(),
            ];
            label.add(Style::Kind, &kind.concat());
        }
        self.add_values(&mut label, node, copies);
        self.subject.add_processes(&mut label, model, |home| is_present(home, aspect));
        let shape = self.shape(node, &mut label);
        let mut block = Block {
            is_stack: copies.len() > 1,
            ..Block::new(label, model.header.doc.clone(), shape)
        };
        self.add_ports(&mut block, model, Some(node));
        block
    }

    /// The arguments that were written down, and whether the copies differ.
    fn add_values(&self, label: &mut Label, node: NodeId, copies: &[NodeId]) {
        let (pruned, model) = (self.pruned, self.model(node));
        for (position, (argument, value)) in
            model.arguments.iter().zip(pruned.arguments(node)).enumerate()
        {
            if !pruned.is_given(node, position) {
                continue;
            }
            let ty = argument.ty.substitute(&pruned.model(node).type_arguments);
            let text = match copies.iter().all(|&copy| pruned.arguments(copy)[position] == *value) {
                true => {
                    format!("{} = {}", argument.header.name, show(self.subject.program, value, &ty))
                }
                false => format!("{} varies", argument.header.name),
            };
            label.add(Style::Note, &clipped(&text, ARGUMENT_COLUMNS));
        }
        let build = |node| {
            let groups = pruned.composition(node).into_iter().flat_map(|inside| &inside.groups);
            let members = groups.map(|group| {
                (group.members.len(), group.members.first().map(|&one| pruned.model(one).id))
            });
            (pruned.aspect(node), members.collect::<Vec<_>>())
        };
        let first = build(node);
        if copies.iter().any(|&copy| build(copy) != first) {
            label.add(Style::Rule, "copies differ; this is the first");
        }
    }

    fn shape(&mut self, node: NodeId, label: &mut Label) -> BlockShape {
        let (id, model) = (self.pruned.model(node).id, self.model(node));
        let composition = self.pruned.composition(node).filter(|inside| !inside.groups.is_empty());
        let is_library = matches!(model.origin, Origin::Std(_)) && !self.open.is_empty();
        let omission = match (&model.kind, composition) {
            (ModelKind::Extern, _) => return BlockShape::Dashed,
            (ModelKind::Atomic, _) | (ModelKind::Entity, None) => return BlockShape::Closed,
            _ if is_library => return BlockShape::Closed,
            _ if self.open.contains(&id) => "↻ contains itself",
            _ if self.open.len() >= self.depth as usize || self.blocks > 50 * MOST_BLOCKS => {
                self.is_cut = true;
                "… more inside"
            }
            (ModelKind::Net(inside), _) => {
                let value = |expr: &_| {
                    evaluate_at(self.subject.program, self.limits, self.pruned, node, expr).ok()
                };
                let graph = net::graph(self.subject, inside, &value);
                self.blocks += graph.blocks.len();
                return BlockShape::Open(graph);
            }
            (_, Some(composition)) => {
                self.open.push(id);
                let graph = self.graph(node, composition, label);
                self.open.pop();
                return BlockShape::Open(graph);
            }
        };
        label.add(Style::Kind, omission);
        BlockShape::Closed
    }

    fn add_ports(&self, block: &mut Block, model: &ir::Model, node: Option<NodeId>) {
        let aspect = node.and_then(|node| self.pruned.aspect(node));
        for (id, port) in
            (0..).map(PortId).zip(&model.ports).filter(|(_, port)| is_present(port.aspect, aspect))
        {
            let name = clipped(&port.header.name, PORT_COLUMNS);
            let text = match (&port.length, node) {
                (None, _) => name,
                (_, Some(node)) => format!("{name}[{}]", self.pruned.array_length(node, id)),
                (_, None) => format!("{name}[]"),
            };
            let side = if port.direction == Direction::In {
                &mut block.inputs
            } else {
                &mut block.outputs
            };
            side.push(BlockPort { key: port.header.name, text });
        }
    }

    /// Back ports, the ports of nets and the many of a library's part show only where coupled.
    fn drop_idle_ports(&self, block: &mut Block, model: ModelId, coupled: &FxHashSet<Name>) {
        let model = &self.subject.program[model];
        let is_library = matches!(model.origin, Origin::Std(_)) && !self.open.is_empty();
        let shows_all = !is_library && !matches!(model.kind, ModelKind::Net(_));
        let mut shown = coupled.clone();
        let plain = model.ports.iter().filter(|port| port.pairing != Pairing::Back);
        shown.extend(plain.filter(|_| shows_all).map(|port| port.header.name));
        block.inputs.retain(|port| shown.contains(&port.key));
        block.outputs.retain(|port| shown.contains(&port.key));
    }

    fn member(&mut self, group: &Group) -> Option<(Block, ModelId)> {
        let GroupKind::Dynamic(of) = &group.kind else {
            let &first = group.members.first()?;
            return Some((self.part(first, &group.members), self.pruned.model(first).id));
        };
        let model = &self.subject.program[of.id];
        let mut label = Label::new(Style::Name, &group.name);
        label.add(Style::Kind, &model.header.name);
        label.add(Style::Note, "added at run time");
        let mut block = Block {
            is_stack: true,
            ..Block::new(label, model.header.doc.clone(), BlockShape::Dashed)
        };
        self.add_ports(&mut block, model, None);
        Some((block, of.id))
    }

    fn graph(
        &mut self,
        entity: NodeId,
        composition: &Composition,
        label: &mut Label,
    ) -> BlockGraph {
        let (mut names, mut members) = (IndexSet::new(), Vec::new());
        for group in composition.groups.iter().take(MOST_SIBLINGS) {
            if let Some(member) = self.member(group) {
                names.insert(group.name);
                members.push(member);
            }
        }
        if let Some(more @ 1..) = composition.groups.len().checked_sub(MOST_SIBLINGS) {
            label.add(Style::Rule, &format!("… {} more parts are left out", grouped(more)));
        }
        let mut graph = BlockGraph::default();
        let (mut wires, chains) = self.wires(entity, composition, &names);
        let later = self.later_wires(entity, composition, &names);
        if !later.is_empty() {
            label.add(Style::Kind, "dashed: coupled at run time");
        }
        wires.extend(later);
        for (at, (mut block, model)) in members.into_iter().enumerate() {
            for chain in chains.iter().filter(|chain| chain.from.0 == Some(at)) {
                block
                    .label
                    .add(Style::Rule, &format!("{} → next copy's {}", chain.from.1, chain.to.1));
            }
            let sockets = wires.iter().flat_map(|wire| [wire.from, wire.to]);
            let coupled =
                sockets.filter(|socket| socket.0 == Some(at)).map(|socket| socket.1).collect();
            self.drop_idle_ports(&mut block, model, &coupled);
            graph.blocks.push(block);
        }
        // A later copy may have a port that the first lacks.
        let has = |(block, key): Socket| {
            block.map(|at| &graph.blocks[at]).is_none_or(|block| {
                position(&block.inputs, key).or(position(&block.outputs, key)).is_some()
            })
        };
        graph.wires = wires.into_iter().filter(|wire| has(wire.from) && has(wire.to)).collect();
        graph
    }

    /// What the entity's `connect`s join. A handle in a variable is taken to be a member of its
    /// dynamic list, if it has just one.
    fn later_wires(
        &self,
        entity: NodeId,
        composition: &Composition,
        names: &IndexSet<Name>,
    ) -> Vec<Wire> {
        let lists =
            composition.groups.iter().filter(|group| matches!(group.kind, GroupKind::Dynamic(_)));
        let lists: Vec<_> = lists.map(|group| group.name).collect();
        let socket = |part: &Expr, port| {
            let part = if let ExprKind::Widen(inner) = &part.kind { inner } else { part };
            let query = if let ExprKind::Query(query, _) = &part.kind { Some(query) } else { None };
            let name = match (query, &lists[..]) {
                (Some(Query::This), _) => return Some((None, port)),
                (Some(Query::Child(name) | Query::Copy(name) | Query::Copies(name)), _)
                | (_, [name]) => name,
                _ => return None,
            };
            Some((Some(names.get_index_of(name)?), port))
        };
        let mut wires = Vec::new();
        for code in
            behaviour(self.model(entity), |home| is_present(home, self.pruned.aspect(entity)))
        {
            for_each_expr(code, &mut |expr| {
                if let ExprKind::Action(action, operands) = &expr.kind
                    && let Action::Connect { from, to } = **action
                {
                    let target = &operands[if from.index == Selector::At(()) { 2 } else { 1 }];
                    let ends = socket(&operands[0], from.port).zip(socket(target, to.port));
                    wires.extend(ends.map(|(from, to)| Wire { from, to, line: Line::Later }));
                }
            });
        }
        wires
    }

    /// The wires to draw, and those that only lead from each copy to the next.
    fn wires(
        &self,
        entity: NodeId,
        composition: &Composition,
        names: &IndexSet<Name>,
    ) -> (IndexSet<Wire>, IndexSet<Wire>) {
        let port = |end: End| &self.model(end.node)[end.port];
        let socket = |end: End| match end.node == entity {
            true => Some((None, port(end).header.name)),
            false => Some((
                Some(names.get_index_of(&self.pruned.label(end.node).0)?),
                port(end).header.name,
            )),
        };
        let (mut wires, mut chains) = (IndexSet::new(), IndexSet::new());
        for link in &composition.links {
            let is_reverse =
                [link.from, link.to].iter().all(|&end| port(end).pairing == Pairing::Back);
            let Some((from, to)) = socket(link.from).zip(socket(link.to)).filter(|_| !is_reverse)
            else {
                continue;
            };
            let copy = |end: End| self.pruned.label(end.node).1;
            let is_chain = from.0 == to.0 && copy(link.from).map(|copy| copy + 1) == copy(link.to);
            if is_chain { &mut chains } else { &mut wires }.insert(Wire {
                from,
                to,
                line: Line::Plain,
            });
        }
        let sockets = |side: &Side| -> IndexSet<Socket> {
            match *side {
                Side::Fixed(ref ends) => ends.iter().filter_map(|&end| socket(end)).collect(),
                Side::Resized { node, port } => {
                    socket(End { node, port, index: 0 }).into_iter().collect()
                }
                Side::Members { list, port, .. } => {
                    names.get_index_of(&list).map(|at| (Some(at), port)).into_iter().collect()
                }
            }
        };
        for wildcard in &composition.wildcards {
            for from in sockets(&wildcard.from) {
                wires.extend(sockets(&wildcard.to).into_iter().map(|to| Wire {
                    from,
                    to,
                    line: Line::Plain,
                }));
            }
        }
        chains.retain(|chain| !wires.contains(chain));
        (wires, chains)
    }
}
