//! The tree that every reader builds: an SES as the other tools see it.

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::interchange::ms4me::Domain;
use crate::source::Span;

/// A reference that leads back to itself makes a tree endless, and a few that double it, huge.
const MAX_DEPTH: usize = 4_000;
const MAX_NODES: usize = 1_000_000;

/// The language of a file's rules and values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Python,
    Matlab,
}

/// What it means that an entity has several aspects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aspects {
    /// One of them is chosen, as the theory of the SES has it.
    #[default]
    Alternatives,
    /// The entity has the parts of all, as in ODME.
    Together,
}

/// An expression in the file's dialect.
#[derive(Clone, Debug)]
pub struct Code {
    pub text: String,
    pub span: Span,
}

impl Code {
    /// `None` for a field that was left empty.
    pub fn given(text: &str, span: Span) -> Option<Self> {
        Some(Self { text: text.trim().to_owned(), span }).filter(|code| !code.text.is_empty())
    }
}

#[derive(Debug)]
pub struct Ses {
    pub dialect: Dialect,
    pub tree: Tree,
    pub globals: Globals,
}

#[derive(Debug, Default)]
pub struct Globals {
    pub aspects: Aspects,
    pub warnings: Vec<Diagnostic>,
    pub comment: String,
    pub variables: Vec<Variable>,
    pub conditions: Vec<Code>,
    pub constraints: Vec<Constraint>,
    pub functions: Vec<Function>,
    pub unknown: Vec<UnknownElement>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub value: Code,
    pub comment: String,
}

/// Choosing `source` means choosing all of `sinks`. Nodes go by their [`SesNode::key`].
#[derive(Debug)]
pub struct Constraint {
    pub source: String,
    pub sinks: Vec<String>,
    pub comment: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub body: String,
    pub span: Span,
}

/// Something in the file that no reader has a meaning for.
#[derive(Debug)]
pub struct UnknownElement {
    pub what: String,
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NodeKind {
    #[default]
    Entity,
    Aspect,
    MultiAspect,
    Specialisation,
}

/// A position in a [`Tree`], which counts in preorder from the root, 0.
pub type NodeId = usize;

#[derive(Debug, Default)]
pub struct SesNode {
    pub name: String,
    /// What the file's selection constraints call this node.
    pub key: String,
    pub kind: NodeKind,
    pub comment: String,
    pub span: Span,
    pub parent: Option<NodeId>,
    pub children: Vec<NodeId>,
    pub attributes: Vec<Attribute>,
    /// The rules of an aspect for itself, or of a specialisation for its children.
    pub rules: Vec<SelectionRule>,
    pub priority: Option<Code>,
    pub copies: Option<Code>,
    /// The least and the most copies that a multi-aspect provides for.
    pub interval: Option<(u32, u32)>,
    pub couplings: Vec<Coupling>,
    pub coupling_functions: Vec<Code>,
    pub unknown: Vec<UnknownElement>,
}

#[derive(Debug)]
pub struct SelectionRule {
    pub selects: String,
    pub condition: Code,
    pub comment: String,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    pub value: AttributeValue,
    pub comment: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum AttributeValue {
    Code(String),
    /// Code if it can be read as such, and otherwise plain text.
    CodeOrText(String),
    Text(String),
    /// A decision between bounds, which are in order.
    Ranged {
        lower: Number,
        upper: Number,
        default: Option<Number>,
    },
    /// Any other decision.
    Among(Domain),
}

impl AttributeValue {
    pub fn is_decision(&self) -> bool {
        matches!(self, Self::Ranged { .. } | Self::Among(_))
    }

    /// SESToPy marks the values that use a variable or a function, and evaluates no others.
    pub fn of_sestopy(value: String, mark: &str) -> Self {
        if mark.is_empty() { Self::CodeOrText(value) } else { Self::Code(value) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    Int(i64),
    Real(f64),
}

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Number::Int(value) => write!(f, "{value}"),
            Number::Real(value) => write!(f, "{value:?}"),
        }
    }
}

#[derive(Debug)]
pub struct Coupling {
    pub source: Terminal,
    pub sink: Terminal,
    /// The number of copies for which it holds, where a multi-aspect lists couplings for each.
    pub case: Option<u32>,
    /// The heads of the `if`s and `for`s that a function puts around it, as source.
    pub scope: Vec<String>,
    pub comment: String,
    pub span: Span,
}

impl Coupling {
    /// `None` for a row that names no node.
    pub fn given(source: Terminal, sink: Terminal, comment: String, span: Span) -> Option<Self> {
        let is_given = !source.node.is_empty() || !sink.node.is_empty();
        is_given.then_some(Self { source, sink, case: None, scope: Vec::new(), comment, span })
    }
}

#[derive(Debug, Default)]
pub struct Terminal {
    pub node: String,
    /// Which of its copies a function means, as source.
    pub copy: Option<String>,
    pub port: String,
    pub port_type: String,
}

impl Terminal {
    /// SESToPy writes `port / type`.
    pub fn of_sestopy(node: String, port: &str) -> Self {
        let (port, port_type) = port.split_once(" / ").unwrap_or((port, ""));
        Self {
            node,
            copy: None,
            port: port.trim().to_owned(),
            port_type: port_type.trim().to_owned(),
        }
    }
}

/// Entities alternate with the other kinds of node, from an entity at the root.
#[derive(Debug)]
pub struct Tree(Vec<SesNode>);

impl Tree {
    /// Builds a tree from whatever a reader has for a node: `read` gives the node and the same
    /// for each of its children.
    pub fn grow<S>(
        root: S,
        mut read: impl FnMut(S) -> Result<(SesNode, Vec<S>), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut nodes: Vec<SesNode> = Vec::new();
        let (mut pending, mut size) = (vec![(root, None, 0)], 0);
        while let Some((source, parent, depth)) = pending.pop() {
            let (node, children) = read(source)?;
            let id = nodes.len();
            check_alternation(&node, parent.map(|parent: NodeId| &nodes[parent]))?;
            size += 1 + node.attributes.len() + node.unknown.len();
            if depth > MAX_DEPTH || size > MAX_NODES {
                let message = format!("the tree is too large at `{}`", node.name);
                return Err(not_a_tree(node.span, message).help(format!(
                    "it may have {MAX_NODES} nodes and attributes on {MAX_DEPTH} levels; does a node contain itself?"
                )));
            }
            if let Some(parent) = parent {
                nodes[parent].children.push(id);
            }
            nodes.push(SesNode { parent, ..node });
            pending.extend(children.into_iter().rev().map(|child| (child, Some(id), depth + 1)));
        }
        Ok(Self(nodes))
    }

    pub fn ids(&self) -> std::ops::Range<NodeId> {
        0..self.0.len()
    }

    /// The aspects and multi-aspects of an entity.
    pub fn aspects(&self, entity: NodeId) -> impl Iterator<Item = NodeId> {
        self[entity]
            .children
            .iter()
            .copied()
            .filter(|&id| self[id].kind != NodeKind::Specialisation)
    }

    /// The specialisations of an entity that offer anything.
    pub fn specialisations(&self, entity: NodeId) -> impl Iterator<Item = NodeId> {
        let offers =
            |node: &SesNode| node.kind == NodeKind::Specialisation && !node.children.is_empty();
        self[entity].children.iter().copied().filter(move |&id| offers(&self[id]))
    }

    /// The aspects that choosing among the alternatives of a specialisation can bring in.
    pub fn inherited_aspects(&self, specialisation: NodeId) -> Vec<NodeId> {
        self.variants(specialisation).into_iter().flat_map(|id| self.aspects(id)).collect()
    }

    /// The alternatives of a specialisation, and theirs in turn.
    pub fn variants(&self, specialisation: NodeId) -> Vec<NodeId> {
        let mut found = self[specialisation].children.clone();
        let mut next = 0;
        while let Some(&entity) = found.get(next) {
            found.extend(self.specialisations(entity).flat_map(|id| &self[id].children));
            next += 1;
        }
        found
    }

    /// The entity that this one is an alternative for.
    pub fn generalisation(&self, entity: NodeId) -> Option<NodeId> {
        let parent = &self[self[entity].parent?];
        parent.parent.filter(|_| parent.kind == NodeKind::Specialisation)
    }

    /// Whether this is the mark for an absent part.
    pub fn is_none(&self, entity: NodeId) -> bool {
        let node = &self[entity];
        node.name.eq_ignore_ascii_case("none") && node.children.is_empty() && node.parent.is_some()
    }
}

impl std::ops::Index<NodeId> for Tree {
    type Output = SesNode;

    fn index(&self, id: NodeId) -> &SesNode {
        &self.0[id]
    }
}

impl std::ops::IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut SesNode {
        &mut self.0[id]
    }
}

fn check_alternation(node: &SesNode, parent: Option<&SesNode>) -> Result<(), Diagnostic> {
    let is_entity = node.kind == NodeKind::Entity;
    let message = match parent {
        None if !is_entity => format!("the root, `{}`, is not an entity", node.name),
        Some(parent) if is_entity == (parent.kind == NodeKind::Entity) => {
            format!("`{}` cannot stand directly below `{}`", node.name, parent.name)
        }
        _ => return Ok(()),
    };
    Err(not_a_tree(node.span, message).help(
        "from the root down, entities alternate with aspects, multi-aspects and specialisations",
    ))
}

pub fn not_a_tree(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("E0941", span, message)
}
