//! A family as source: a model for each entity.

use rustc_hash::FxHashSet;

use super::family::{Entity, EntityId, Family, Spec};
use super::wiring::{Ports, Wiring};
use super::{Note, atomic};
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;
use crate::source::Span;
use crate::syntax::quote_name;

struct FamilyWriter<'f> {
    family: &'f Family,
    wiring: Wiring<'f>,
    /// The entities that act in the model. Any other is an option that only names a choice.
    acting: FxHashSet<EntityId>,
}

pub fn family(family: &Family, out: &mut Imported) {
    let mut writer =
        FamilyWriter { family, wiring: Wiring::of(family), acting: FxHashSet::default() };
    writer.acting.insert(family.order[0]);
    for &id in &family.order {
        let entity = &family.entities[id];
        writer.acting.extend(entity.aspects.values().flat_map(|aspect| &aspect.parts));
        for (_, spec) in writer.carriers(id) {
            writer.acting.extend(&spec.options);
            writer.wiring.hand_down(id, &spec.options);
        }
    }
    family.notes.iter().chain(&writer.wiring.notes).for_each(|note| note.write(out));
    writer.note_unused(out);
    out.push("\n");
    family.order.iter().for_each(|&entity| writer.model(entity, out));
}

pub fn ports<'p>(
    ports: impl Iterator<Item = (&'p (bool, String), &'p Span)> + Clone,
    out: &mut Imported,
) {
    for (word, inputs) in [("in", true), ("out", false)] {
        for ((_, name), span) in ports.clone().filter(|((is_input, _), _)| *is_input == inputs) {
            out.line(*span, &format!("{word} {};", quote_name(name)));
        }
    }
}

impl<'f> FamilyWriter<'f> {
    /// The specialisations whose chosen option takes over the ports of the entity.
    ///
    /// An entity with a `.dnl` keeps its own behaviour, unless an option has parts or is inherited.
    fn carriers(&self, id: EntityId) -> Vec<(&'f String, &'f Spec)> {
        let (entities, entity) = (&self.family.entities, &self.family.entities[id]);
        let is_bare = entity.behaviour.is_none() && entity.aspects.is_empty();
        let acts = |option: &Entity| {
            option.is_inherited
                || !option.aspects.is_empty()
                || is_bare && option.behaviour.is_some()
        };
        let offers =
            |(_, spec): &(&String, &Spec)| spec.options.iter().any(|it| acts(&entities[*it]));
        let mut found: Vec<_> = entity.choices().filter(offers).collect();
        if found.is_empty() && is_bare && self.acting.contains(&id) {
            found.extend(entity.choices().last());
        }
        found
    }

    /// A misspelt name makes an entity that nothing holds.
    fn note_unused(&self, out: &mut Imported) {
        let used: FxHashSet<_> = self.family.order.iter().collect();
        for (id, (name, entity)) in self.family.entities.iter().enumerate() {
            let is_described = !entity.aspects.is_empty()
                || !entity.specs.is_empty()
                || !entity.variables.is_empty();
            if is_described && !used.contains(&id) {
                let root = self.family.name(self.family.order[0]);
                let message = format!("`{name}` is left out: it is no part of `{root}`");
                out.comment(entity.span, &message);
                out.diagnostics.push(Diagnostic::warning("W0951", entity.span, message));
            }
        }
    }

    /// A name for a further model that belongs to `name`.
    fn invent(&self, name: &str, suffix: &str) -> String {
        let mut invented = format!("{name}{suffix}");
        while self.family.entities.contains_key(&invented) {
            invented.push('_');
        }
        invented
    }

    fn model(&self, id: EntityId, out: &mut Imported) {
        let (name, entity) = (self.family.name(id), &self.family.entities[id]);
        entity.notes.iter().for_each(|note| note.write(out));
        for (name, variable) in entity.variables.iter().filter(|(_, it)| it.domain.is_none()) {
            let reason = "it has no range of numbers, texts or truth values";
            Note::left_out(&variable.sentence, &format!("the variable `{name}`"), reason)
                .write(out);
        }
        let (carriers, acts) = (self.carriers(id), self.acting.contains(&id));
        let behaves = acts && entity.aspects.is_empty() && carriers.is_empty();
        let mut parameters = entity
            .variables
            .iter()
            .filter_map(|(name, it)| Some((name, it, it.domain.as_ref()?)))
            .peekable();
        if behaves && entity.is_leaf() && parameters.peek().is_none() && id != self.family.order[0]
        {
            return self.leaf(id, name, out);
        }
        out.line(entity.span, &format!("entity {} {{", quote_name(name)));
        ports(self.wiring.ports[id].iter(), out);
        for (name, variable, domain) in parameters {
            domain
                .lines(&quote_name(name))
                .for_each(|line| out.line(variable.sentence.span, &line));
        }
        for (name, spec) in entity.choices() {
            out.line(spec.span, &format!("spec {} {{", quote_name(name)));
            spec.options.iter().for_each(|&option| self.child(option, "", spec.span, out));
            out.push("}\n");
        }
        carriers
            .iter()
            .for_each(|(name, _)| forward(&self.wiring.ports[id], &quote_name(name), out));
        self.aspects(id, out);
        let inner = self.invent(name, "Behaviour");
        if behaves {
            out.line(entity.span, &format!("behaviour: {};", quote_name(&inner)));
            forward(&self.wiring.ports[id], "behaviour", out);
        }
        out.push("}\n\n");
        if behaves {
            self.leaf(id, &inner, out);
        }
    }

    fn leaf(&self, id: EntityId, name: &str, out: &mut Imported) {
        let (entity, own) = (&self.family.entities[id], &self.wiring.ports[id]);
        if let Some(machine) = &entity.behaviour {
            return atomic::write(machine, [name, &self.invent(name, "Phase")], own, out);
        }
        out.line(
            entity.span,
            &format!("extern {}{}", quote_name(name), if own.is_empty() { ";\n" } else { " {" }),
        );
        if !own.is_empty() {
            ports(own.iter(), out);
            out.push("}\n\n");
        }
    }

    fn child(&self, entity: EntityId, copies: &str, span: Span, out: &mut Imported) {
        let name = quote_name(self.family.name(entity));
        out.line(span, &format!("{name}{copies}: {name};"));
    }

    fn aspects(&self, id: EntityId, out: &mut Imported) {
        let aspects = &self.family.entities[id].aspects;
        for (position, (name, aspect)) in aspects.iter().enumerate() {
            if aspects.len() > 1 {
                out.line(aspect.span, &format!("aspect {} {{", quote_name(name)));
            }
            for &part in &aspect.parts {
                let count = self.family.entities[part].copies.as_ref().map(Vec::len);
                if aspect.is_multiple && count.is_none() {
                    out.diagnostics.push(no_count(self.family.name(part), aspect.span));
                }
                let copies = if aspect.is_multiple {
                    format!("[{}]", count.unwrap_or(1))
                } else {
                    String::new()
                };
                self.child(part, &copies, aspect.span, out);
            }
            if let Some(lines) = self.wiring.lines.get(&(id, position)) {
                out.push("\n");
                lines.iter().for_each(|(line, span)| out.line(*span, line));
            }
            if aspects.len() > 1 {
                out.push("}\n");
            }
        }
    }
}

/// Couples each port to that of the same name in `part`.
fn forward(ports: &Ports, part: &str, out: &mut Imported) {
    for ((is_input, name), span) in ports {
        let (own, inner) = (quote_name(name), format!("{part}.{}", quote_name(name)));
        out.line(
            *span,
            &if *is_input { format!("{own} -> {inner};") } else { format!("{inner} -> {own};") },
        );
    }
}

fn no_count(name: &str, span: Span) -> Diagnostic {
    let message = format!("nothing says how many `{name}` there are, so there is one");
    Diagnostic::warning("W0953", span, message).help(
        "open a .pes that sets their multiplicity, or in the converted source change `[1]` to a number or a range",
    )
}
