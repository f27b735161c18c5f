//! The body of an entity: its ports, specialisations, aspects and parts.

use super::Lowering;
use super::attributes::CopyCount;
use super::body::Body;
use super::choices::Rules;
use super::names::{EntityForm, Namespace, entity_form, holds_own_attributes};
use super::wiring::Ports;
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::code::Typed;
use crate::interchange::foreign::python::COPY;
use crate::interchange::foreign::tree::{Aspects, NodeId, NodeKind};

impl Lowering<'_> {
    /// Adds the members of `entity` to the start that `body` already has.
    pub(super) fn entity(&mut self, entity: NodeId, mut body: Body) -> Body {
        let tree = self.tree;
        body.append(self.ports(&self.wiring.ports[entity]));
        if holds_own_attributes(tree, entity) {
            let scope = self.names.scopes.remove(&entity).unwrap_or_default();
            body.append(self.attributes(entity, scope, None));
        }
        for &child in
            tree[entity].children.iter().filter(|&&id| tree[id].kind == NodeKind::Specialisation)
        {
            body.gap();
            self.specialisation(child, &mut body);
        }
        self.forward_ports(entity, &mut body);
        let aspects: Vec<_> = tree.aspects(entity).collect();
        let rules = Rules::gather(tree, &aspects, &aspects, &mut body);
        for &aspect in &aspects {
            let node = &tree[aspect];
            body.gap();
            body.comment(node.span, &node.comment);
            let guard = self.guard(aspect, &rules, &mut body);
            let members = self.aspect(aspect);
            if aspects.len() == 1 || self.ses.globals.aspects == Aspects::Together {
                body.append(members);
            } else {
                body.block(
                    node.span,
                    format!("aspect {}{guard}", self.names.members[aspect]),
                    members,
                );
            }
        }
        body
    }

    pub(super) fn ports(&self, ports: &Ports) -> Body {
        let mut body = Body::default();
        for (word, is_input) in [("in", true), ("out", false)] {
            for (&port, &(port_type, span)) in
                ports.iter().filter(|(port, _)| port.is_input == is_input)
            {
                let port_type = port_type.replace(char::is_control, " ");
                let remark =
                    if port_type.is_empty() { port_type } else { format!(" // {port_type}") };
                let name = self.names.port(port);
                body.line(span, format!("{word} {name};{remark}"));
            }
        }
        body
    }

    fn specialisation(&self, specialisation: NodeId, body: &mut Body) {
        let node = &self.tree[specialisation];
        body.unknown(&node.unknown);
        let rules = Rules::gather(self.tree, &[specialisation], &node.children, body);
        if node.children.is_empty() {
            return body.set_aside(node.span, "a specialisation", &node.name, "it offers nothing");
        }
        let mut alternatives = Body::default();
        for &alternative in &node.children {
            let guard = self.guard(alternative, &rules, &mut alternatives);
            self.part(alternative, None, &guard, &mut alternatives);
        }
        body.doc(node.span, &node.comment);
        body.block(node.span, format!("spec {}", self.names.members[specialisation]), alternatives);
    }

    fn aspect(&mut self, aspect: NodeId) -> Body {
        let node = &self.tree[aspect];
        let mut members = Body::default();
        members.unknown(&node.unknown);
        let copies =
            (node.kind == NodeKind::MultiAspect).then(|| self.copies(aspect, &mut members));
        for &child in &node.children {
            let part = &self.tree[child];
            match entity_form(self.tree, child) {
                Some(EntityForm::Absent) => members.comment(part.span, "NONE, an absent part"),
                Some(EntityForm::Choice(specialisation)) => {
                    members.unknown(&part.unknown);
                    members.comment(part.span, &part.comment);
                    self.specialisation(specialisation, &mut members);
                }
                _ => self.part(child, copies.as_ref(), "", &mut members),
            }
        }
        members.gap();
        self.couplings(aspect, copies.as_ref(), &mut members);
        self.unless_displaced(aspect, members)
    }

    /// A child or an alternative.
    fn part(&self, entity: NodeId, copies: Option<&CopyCount>, guard: &str, body: &mut Body) {
        let (node, name) = (&self.tree[entity], &self.names.members[entity]);
        let model = self.models.get(&entity).map_or("none".to_owned(), |(model, used)| {
            // A copy is told its own number.
            let own =
                copies.and_then(|_| self.variables.known.get_full(&format!("{COPY}{}", node.name)));
            body.used.extend(used.iter().filter(|used| own.is_none_or(|own| own.0 != **used)));
            let value = |variable: &Typed| match own {
                Some((.., number)) if number == variable => "index + 1".to_owned(),
                _ => variable.text.clone(),
            };
            format!("{model}{}", self.list(used, value))
        });
        let attributes = if holds_own_attributes(self.tree, entity) && !self.tree.is_none(entity) {
            Body::default()
        } else {
            self.attributes(entity, Namespace::default(), copies)
        };
        let count = copies.map(|copies| format!("[{}]", copies.text)).unwrap_or_default();
        body.unknown(&node.unknown);
        body.doc(node.span, &node.comment);
        body.declare(node.span, format!("{name}{count}: {model}{guard}"), attributes);
        if let Some(most) = copies.and_then(|copies| self.values_run_out(entity, copies)) {
            let why = format!("its attributes have values for {most} copies");
            body.line(node.span, format!("require {name}.count <= {most}, \"{why}\";"));
        }
    }

    fn copies(&self, multi_aspect: NodeId, body: &mut Body) -> CopyCount {
        let node = &self.tree[multi_aspect];
        if let Some(code) = &node.copies {
            match self.translate(multi_aspect.into(), &code.text, Typed::into_whole, body) {
                Ok(count) => {
                    let greatest = self.variables.greatest.get(&count.text).copied();
                    let fixed = count.as_int();
                    return CopyCount { text: count.text, fixed, most: fixed.or(greatest) };
                }
                Err(reason) => {
                    let what = format!("the number of copies in `{}`", node.name);
                    let consequence = match node.interval {
                        Some(_) => "the number is an open decision",
                        None => "there is one copy",
                    };
                    body.untranslated(&what, code, &reason, consequence);
                }
            }
        }
        if let Some((least, most)) = node.interval {
            return CopyCount {
                text: format!("{least}..={most}"),
                fixed: None,
                most: Some(most.into()),
            };
        }
        if node.copies.is_none() {
            body.comment(node.span, "The file gives no number of copies.");
            let message =
                format!("`{}` does not say how many copies it has, and gets one", node.name);
            let help =
                "in the converted source, change `[1]` to a number or to a range like `[1..=4]`";
            body.warnings.push(Diagnostic::warning("W0953", node.span, message).help(help));
        }
        CopyCount { text: "1".to_owned(), fixed: Some(1), most: Some(1) }
    }
}
