//! Names in source. The tools keep variables, nodes and ports apart, and we do not.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::wiring::{PortKey, Ports, ResolvedCouplings, needs_relay};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::code::{Term, parse};
use crate::interchange::foreign::tree::{Aspects, AttributeValue, NodeId, NodeKind, Ses, Tree};
use crate::source::Span;
use crate::syntax::quote_name;

/// Generated code relies on the built-in meaning of these.
const BUILT_IN: [&str; 2] = ["aspect", "index"];

#[derive(Clone, Debug, Default)]
pub struct Namespace {
    /// Each name with the last number that was added to it.
    taken: FxHashMap<String, u32>,
    /// Its names are taken here too.
    outer: Option<Rc<Namespace>>,
}

impl Namespace {
    fn inside(outer: &Rc<Self>) -> Self {
        Self { outer: Some(Rc::clone(outer)), ..Self::default() }
    }

    fn is_free(&self, name: &str) -> bool {
        !self.taken.contains_key(name)
            && !BUILT_IN.contains(&name)
            && self.outer.as_ref().is_none_or(|outer| outer.is_free(name))
    }

    /// Takes `wanted`, with a number added if need be. It is not yet quoted.
    fn unique(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.is_free(&name) {
            let number = self.taken.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }

    /// A name of our own making, as it is written in source.
    pub fn invent(&mut self, wanted: &str) -> String {
        quote_name(&self.unique(wanted))
    }

    /// A name from the file, as it is written in source.
    pub fn claim(&mut self, wanted: &str, span: Span, warnings: &mut Vec<Diagnostic>) -> String {
        let name = self.unique(wanted);
        if name != wanted {
            let message = format!("`{wanted}` is called `{name}`, because its name is taken");
            warnings.push(Diagnostic::warning("W0955", span, message).help(
                "the SES variables and an entity's ports, parts and attributes need distinct names",
            ));
        }
        quote_name(&name)
    }
}

pub struct Names<'a> {
    /// What each node is called in the entity that declares it.
    pub members: Vec<String>,
    /// For each entity with a model of its own, the names that are taken in that model.
    pub scopes: FxHashMap<NodeId, Namespace>,
    /// For a coupling that needs a relay, by its aspect and its position there.
    pub relays: FxHashMap<(NodeId, usize), String>,
    ports: FxHashMap<PortKey<'a>, String>,
}

impl<'a> Names<'a> {
    pub fn new(
        ses: &Ses,
        wiring: &ResolvedCouplings<'a>,
        externs: &IndexMap<String, Ports<'a>>,
        variables: &Namespace,
        warnings: &mut Vec<Diagnostic>,
    ) -> Self {
        let tree = &ses.tree;
        let models: Vec<&Ports> = externs.values().chain(&wiring.ports).collect();
        let variables = Rc::new(variables.clone());
        let mut names = Self {
            members: vec![String::new(); tree.ids().len()],
            scopes: FxHashMap::default(),
            relays: FxHashMap::default(),
            ports: port_names(&models, &variables),
        };
        for entity in tree.ids().filter(|&id| entity_form(tree, id) == Some(EntityForm::Entity)) {
            let mut scope = Namespace::inside(&variables);
            scope
                .taken
                .extend(wiring.ports[entity].keys().map(|port| (names.ports[port].clone(), 1)));
            for specialisation in tree.specialisations(entity) {
                names.claim(tree, specialisation, &mut scope, warnings);
            }
            let (shared, mut aspects) = (Rc::new(scope.clone()), Namespace::default());
            for aspect in tree.aspects(entity) {
                names.claim(tree, aspect, &mut aspects, warnings);
                let around = match ses.globals.aspects {
                    Aspects::Alternatives => Namespace::inside(&shared),
                    Aspects::Together => scope.clone(),
                };
                scope.taken.extend(names.parts(tree, wiring, aspect, around, warnings).taken);
            }
            names.scopes.insert(entity, scope);
        }
        for specialisation in tree.ids().filter(|&id| tree[id].kind == NodeKind::Specialisation) {
            let mut scope = Namespace::default();
            for &alternative in &tree[specialisation].children {
                names.claim(tree, alternative, &mut scope, warnings);
            }
        }
        names
    }

    pub fn port(&self, port: PortKey) -> String {
        quote_name(&self.ports[&port])
    }

    fn claim(
        &mut self,
        tree: &Tree,
        id: NodeId,
        scope: &mut Namespace,
        warnings: &mut Vec<Diagnostic>,
    ) {
        self.members[id] = scope.claim(&tree[id].name, tree[id].span, warnings);
    }

    fn parts(
        &mut self,
        tree: &Tree,
        wiring: &ResolvedCouplings,
        aspect: NodeId,
        mut scope: Namespace,
        warnings: &mut Vec<Diagnostic>,
    ) -> Namespace {
        for &child in tree[aspect].children.iter().filter(|&&child| !tree.is_none(child)) {
            let Some(EntityForm::Choice(specialisation)) = entity_form(tree, child) else {
                self.claim(tree, child, &mut scope, warnings);
                continue;
            };
            // Either node's name will do, and an SES variable often has that of the entity.
            let named_for = if scope.is_free(&tree[child].name) { child } else { specialisation };
            self.claim(tree, named_for, &mut scope, warnings);
            self.members[child] = self.members[named_for].clone();
            self.members[specialisation] = self.members[named_for].clone();
        }
        for (position, wire) in wiring.wires[aspect].iter().enumerate() {
            if wire.as_ref().is_ok_and(needs_relay) {
                self.relays.insert((aspect, position), scope.invent("relay"));
            }
        }
        scope
    }
}

/// A port has one name throughout, so that the alternatives for a part agree on it. Numbers
/// become `in1` and `out1`; a name that is taken gets `_in` or `_out`.
fn port_names<'a>(models: &[&Ports<'a>], variables: &Namespace) -> FxHashMap<PortKey<'a>, String> {
    let all = || models.iter().flat_map(|ports| ports.keys().map(move |port| (*port, *ports)));
    let two_way: FxHashSet<_> = all()
        .filter(|(port, ports)| ports.contains_key(&PortKey { is_input: !port.is_input, ..*port }))
        .map(|(port, _)| port.name)
        .collect();
    let is_number = |name: &str| name.bytes().all(|byte| byte.is_ascii_digit());
    let stays = |name| !is_number(name) && !two_way.contains(name) && variables.is_free(name);
    let mut scope = variables.clone();
    scope
        .taken
        .extend(all().filter(|(port, _)| stays(port.name)).map(|(it, _)| (it.name.into(), 1)));
    let mut names = FxHashMap::default();
    for (port @ PortKey { name, is_input }, _) in all() {
        let direction = if is_input { "in" } else { "out" };
        names.entry(port).or_insert_with(|| match name {
            _ if stays(name) => name.to_owned(),
            _ if is_number(name) => scope.unique(&format!("{direction}{name}")),
            _ => scope.unique(&format!("{name}_{direction}")),
        });
    }
    names
}

/// What an entity node becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntityForm {
    Entity,
    Extern,
    /// Nothing but this specialisation, which stands in the parent as a `spec`.
    Choice(NodeId),
    Absent,
}

/// `None` for the other kinds of node.
pub fn entity_form(tree: &Tree, id: NodeId) -> Option<EntityForm> {
    let node = &tree[id];
    let is_part = node.parent.is_some_and(|parent| tree[parent].kind == NodeKind::Aspect);
    Some(match (node.children.len(), tree.specialisations(id).next()) {
        _ if node.kind != NodeKind::Entity => return None,
        _ if tree.is_none(id) => EntityForm::Absent,
        _ if holds_own_attributes(tree, id) => EntityForm::Entity,
        (0, _) => EntityForm::Extern,
        (1, Some(specialisation)) if is_part => EntityForm::Choice(specialisation),
        _ => EntityForm::Entity,
    })
}

/// Other entities get their attributes from the line that declares them as a part.
pub fn holds_own_attributes(tree: &Tree, entity: NodeId) -> bool {
    let mut values = tree[entity].attributes.iter().map(|attribute| &attribute.value);
    tree[entity].parent.is_none() || values.any(AttributeValue::is_decision)
}

/// The name for an entity's model. A leaf is named for its block in the tool's model base, so
/// that one `atomic` can replace it wherever it is used.
pub fn model_name(ses: &Ses, entity: NodeId) -> String {
    let node = &ses.tree[entity];
    let link = node.attributes.iter().find(|it| it.name == "mb" && node.children.is_empty());
    let path = link.and_then(|attribute| match &attribute.value {
        AttributeValue::Code(code) | AttributeValue::CodeOrText(code) => {
            match parse(code, ses.dialect) {
                Ok(Term::Text(path)) => Some(path),
                _ => None,
            }
        }
        _ => None,
    });
    let block = path.as_deref().and_then(|path| path.rsplit('/').next());
    let name = block.filter(|block| quote_name(block) == *block).unwrap_or(&node.name);
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
