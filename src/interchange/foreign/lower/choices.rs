//! What steers the choices: selection rules, priorities and selection constraints.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::body::Body;
use super::names::{EntityForm, entity_form};
use super::{Lowering, ROOT};
use crate::interchange::foreign::code::{Reason, Typed, ValueType};
use crate::interchange::foreign::tree::{Constraint, NodeId, NodeKind, SelectionRule, Tree};
use crate::syntax::quote_text;

/// The rules of one choice, by the name of the option that they select.
pub struct Rules<'a> {
    by_option: IndexMap<&'a str, Vec<&'a SelectionRule>>,
    is_consulted: bool,
}

impl<'a> Rules<'a> {
    /// The rules that `holders` have for `options`. Any for other names are kept as comments.
    pub fn gather(tree: &'a Tree, holders: &[NodeId], options: &[NodeId], body: &mut Body) -> Self {
        let mut by_option: IndexMap<_, Vec<&SelectionRule>> =
            options.iter().map(|&option| (tree[option].name.as_str(), Vec::new())).collect();
        for rule @ SelectionRule { selects, condition, .. } in
            holders.iter().flat_map(|&id| &tree[id].rules)
        {
            match by_option.get_mut(selects.as_str()) {
                // The MATLAB toolbox repeats the rules of all aspects in each of them.
                Some(known) if known.iter().any(|it| it.condition.text == condition.text) => {}
                Some(known) => known.push(rule),
                None => {
                    let what = format!("the rule for `{selects}`");
                    body.set_aside(
                        condition.span,
                        &what,
                        &condition.text,
                        "there is no such choice",
                    );
                }
            }
        }
        Self { by_option, is_consulted: holders != options || options.len() > 1 }
    }
}

impl Lowering<'_> {
    /// The `when` of an alternative or an aspect.
    pub(super) fn guard(&self, option: NodeId, all: &Rules, body: &mut Body) -> String {
        let name = &self.tree[option].name;
        let rules = &all.by_option[name.as_str()];
        let what = format!("the rule for `{name}`");
        let mut any = Some(Typed::truth(false)).filter(|_| !rules.is_empty());
        for SelectionRule { condition, comment, .. } in rules {
            body.comment(condition.span, comment);
            if !all.is_consulted {
                let reason = "the rule of an entity's only aspect is never consulted";
                body.set_aside(condition.span, &what, &condition.text, reason);
                continue;
            }
            match self.translate(option.into(), &condition.text, Typed::into_condition, body) {
                Ok(holds) => any = any.map(|any| any.or(holds)),
                Err(reason) => {
                    body.untranslated(&what, condition, &reason, "the choice is an open decision");
                    any = None;
                }
            }
        }
        any.map(|any| format!(" when {}", any.text)).unwrap_or_default()
    }

    /// The members of an aspect, under an `if` where a specialisation can displace them.
    ///
    /// In the tools a chosen alternative merges with its entity. If both have an aspect, the one
    /// with the higher priority stays; and choosing NONE removes the entity with all its parts.
    pub(super) fn unless_displaced(&mut self, aspect: NodeId, members: Body) -> Body {
        let (tree, node) = (self.tree, &self.tree[aspect]);
        let owner = node.parent.unwrap_or(ROOT);
        let mut body = Body::default();
        let mut displaced = Typed::truth(false);
        for variant in tree.specialisations(owner).flat_map(|id| tree.variants(id)) {
            for rival in tree.aspects(variant).chain(tree.is_none(variant).then_some(variant)) {
                let wins = match tree[rival].kind {
                    NodeKind::Entity => Typed::truth(true),
                    _ => self.outranks(rival, aspect, &mut body),
                };
                let chosen = self.chosen(owner, rival).unwrap_or(Typed::truth(false));
                displaced = displaced.or(chosen.and(wins));
            }
        }
        let generalisations =
            std::iter::successors(tree.generalisation(owner), |&id| tree.generalisation(id));
        for general in generalisations {
            let wins = tree.aspects(general).map(|rival| self.outranks(rival, aspect, &mut body));
            displaced = displaced.or(wins.reduce(Typed::and).unwrap_or(Typed::truth(false)));
        }
        if let Some(priority) = node.priority.as_ref().filter(|priority| priority.text != "1") {
            body.comment(priority.span, &format!("Priority: {}", priority.text));
        }
        if displaced.as_truth() == Some(false) {
            body.append(members);
        } else {
            self.conditional.insert(aspect);
            body.comment(
                node.span,
                "Unless another aspect has a higher priority, or the entity is NONE:",
            );
            body.block(node.span, format!("if {}", displaced.negated().text), members);
        }
        body
    }

    fn outranks(&self, rival: NodeId, aspect: NodeId, body: &mut Body) -> Typed {
        let priorities = self.priority(rival, body).zip(self.priority(aspect, body));
        let compared = priorities.and_then(|(rival, own)| rival.compare(">", own).ok());
        compared.unwrap_or(Typed::truth(false))
    }

    fn priority(&self, aspect: NodeId, body: &mut Body) -> Option<Typed> {
        let node = &self.tree[aspect];
        let Some(code) = &node.priority else { return Some(Typed::atom("1", ValueType::Int)) };
        let priority = self.translate(aspect.into(), &code.text, Typed::into_number, body);
        let what = format!("the priority of `{}`", node.name);
        priority
            .inspect_err(|reason| body.untranslated(&what, code, reason, "both aspects are kept"))
            .ok()
    }

    /// The condition, in the entity `from`, for the node `to` below it to be in the design.
    fn chosen(&self, from: NodeId, to: NodeId) -> Result<Typed, Reason> {
        let tree = self.tree;
        let mut path: Vec<_> = std::iter::successors(Some(to), |&id| tree[id].parent)
            .take_while(|&id| id != from)
            .collect();
        path.reverse();
        let (mut prefix, mut condition) = (String::new(), Typed::truth(true));
        for step in path.chunks(2) {
            let (node, name) = (&tree[step[0]], &self.names.members[step[0]]);
            let is_choice = node.kind == NodeKind::Specialisation;
            if !is_choice && node.parent.is_some_and(|owner| tree.aspects(owner).nth(1).is_some()) {
                condition = condition.and(Typed::comparison(format!("{prefix}aspect is {name}")));
            }
            let Some(&entity) = step.get(1) else { break };
            let part = &self.names.members[entity];
            if is_choice {
                condition = condition.and(Typed::comparison(format!("{prefix}{name} is {part}")));
                prefix += &format!("{name}.");
            } else if self.conditional.contains(&step[0]) {
                return Err(format!("whether `{}` is present depends on priorities", node.name));
            } else if node.kind == NodeKind::MultiAspect && entity != to {
                return Err(format!("each copy in `{}` chooses for itself", node.name));
            } else if !matches!(entity_form(tree, entity), Some(EntityForm::Choice(_))) {
                prefix += &format!("{part}.");
            }
        }
        Ok(condition)
    }

    /// The selection constraints, as conditions of the root.
    pub(super) fn constraints(&self, body: &mut Body) {
        let mut by_key: FxHashMap<&str, Vec<NodeId>> = FxHashMap::default();
        for id in self.tree.ids() {
            by_key.entry(&self.tree[id].key).or_default().push(id);
        }
        let chosen = |key: &str| match by_key.get(key).map(Vec::as_slice) {
            Some(&[id]) => self.chosen(ROOT, id),
            Some(_) => Err(format!("several nodes are called `{key}`")),
            None => Err(format!("there is no node `{key}`")),
        };
        let shown = |key: &String| {
            by_key.get(key.as_str()).map_or(key, |ids| &self.tree[ids[0]].name).clone()
        };
        for Constraint { source, sinks, comment, span } in &self.ses.globals.constraints {
            body.comment(*span, comment);
            let all = sinks
                .iter()
                .try_fold(Typed::truth(true), |all, sink| chosen(sink).map(|it| all.and(it)));
            let names: Vec<_> = sinks.iter().map(shown).collect();
            let text = format!("choosing {} means choosing {}", shown(source), names.join(" and "));
            match chosen(source).and_then(|source| Ok(source.negated().or(all?))) {
                Ok(holds) => {
                    let why = quote_text(&text);
                    body.line(*span, format!("require {}, {why};", holds.text));
                }
                Err(reason) => body.set_aside(*span, "a selection constraint", &text, &reason),
            }
        }
    }
}
