//! `B sends M to C` as couplings, and the ports that they imply.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::Note;
use super::family::{EntityId, Family, Party, Sending};
use crate::source::Span;
use crate::syntax::quote_name;

/// Whether it is an input, and its name, with a sentence that uses it.
pub type Ports = IndexMap<(bool, String), Span>;

/// An entity and the position of one of its aspects.
pub type AspectId = (EntityId, usize);

/// The port for a message: `inJob` or `outJob`.
pub fn port(is_input: bool, message: &str) -> String {
    let (own, other) = if is_input { ("in", "out") } else { ("out", "in") };
    if message.starts_with(own) {
        return message.to_owned();
    }
    let stem = message.strip_prefix(other).filter(|stem| stem.starts_with(char::is_uppercase));
    format!("{own}{}", stem.unwrap_or(message))
}

pub struct Wiring<'f> {
    family: &'f Family,
    /// For each entity.
    pub ports: Vec<Ports>,
    pub lines: FxHashMap<AspectId, IndexMap<String, Span>>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Owner,
    Part(EntityId),
    /// One of the copies in a multi-aspect, or all of them.
    Copies(AspectId, Option<usize>),
}

impl<'f> Wiring<'f> {
    pub fn of(family: &'f Family) -> Self {
        let ports = vec![Ports::new(); family.entities.len()];
        let mut wiring = Self { family, ports, lines: FxHashMap::default(), notes: Vec::new() };
        // Several entities may have a perspective of one name.
        let mut by_name = FxHashMap::<&str, Vec<AspectId>>::default();
        for (owner, entity) in family.entities.values().enumerate() {
            for (position, name) in entity.aspects.keys().enumerate() {
                by_name.entry(name).or_default().push((owner, position));
            }
        }
        for sending in &family.sends {
            let aspects = by_name.get(&*sending.perspective).map_or(&[][..], Vec::as_slice);
            if let Err(reason) = wiring.add(sending, aspects) {
                let what = format!("the coupling of `{}`", sending.message);
                wiring.notes.push(Note::left_out(&sending.sentence, &what, &reason));
            }
        }
        wiring
    }

    fn copied(&self, (owner, aspect): AspectId) -> Option<EntityId> {
        let aspect = &self.family.entities[owner].aspects[aspect];
        aspect.is_multiple.then(|| aspect.parts[0])
    }

    fn count(&self, group: AspectId) -> usize {
        let copies = self.copied(group).and_then(|it| self.family.entities[it].copies.as_ref());
        copies.map_or(1, Vec::len)
    }

    fn end(&self, party: &Party, at: AspectId) -> Option<End> {
        let (family, named) = (self.family, self.family.entities.get_index_of(&party.name));
        let aspect = &family.entities[at.0].aspects[at.1];
        match named {
            Some(entity) if entity == at.0 => return Some(End::Owner),
            Some(part) if !aspect.is_multiple && aspect.parts.contains(&part) => {
                return Some(End::Part(part));
            }
            _ => {}
        }
        let aspects_of =
            |&part: &EntityId| (0..family.entities[part].aspects.len()).map(move |it| (part, it));
        let inner = aspect.parts.iter().filter(|_| !aspect.is_multiple).flat_map(aspects_of);
        std::iter::once(at).chain(inner).find_map(|group| {
            let copied = self.copied(group)?;
            if named == Some(copied) {
                return Some(End::Copies(group, None));
            }
            let mut copies = family.entities[copied].copies.iter().flatten();
            Some(End::Copies(
                group,
                Some(copies.position(|it| family.is_called(copied, it, &party.name))?),
            ))
        })
    }

    fn add(&mut self, sending: &Sending, aspects: &[AspectId]) -> Result<(), String> {
        let Sending { perspective, ends: [sender, receiver], message, .. } = sending;
        let resolved = aspects
            .iter()
            .find_map(|&at| Some((at, self.end(sender, at)?, self.end(receiver, at)?)));
        let (at, from, to) = resolved.ok_or_else(|| match aspects.first() {
            None => format!("nothing is made of anything from the perspective `{perspective}`"),
            Some(&at) => {
                let name = &(if self.end(sender, at).is_none() { sender } else { receiver }).name;
                format!("`{name}` is neither `{}` nor one of its parts", self.family.name(at.0))
            }
        })?;
        let received = sending.received_as.as_ref().unwrap_or(message);
        let ports = [port(from == End::Owner, message), port(to != End::Owner, received)];
        let span = sending.sentence.span;
        match (from, to) {
            (End::Copies(a, None), End::Copies(b, None))
                if sender.is_paired && receiver.is_paired && a != b =>
            {
                for copy in (0..self.count(a).min(self.count(b))).map(Some) {
                    self.couple(at, [End::Copies(a, copy), End::Copies(b, copy)], &ports, span);
                }
            }
            (End::Copies(group, None), _)
                if from == to && !(sender.is_paired && receiver.is_paired) =>
            {
                self.among_copies(group, [None, None], &ports, span);
            }
            _ if from == to => return Err("in DEVS nothing is coupled to itself".to_owned()),
            (End::Copies(a, first), End::Copies(b, second)) if a == b => {
                self.among_copies(a, [first, second], &ports, span);
            }
            _ => self.couple(at, [from, to], &ports, span),
        }
        Ok(())
    }

    fn line(&mut self, at: AspectId, line: String, span: Span) {
        self.lines.entry(at).or_default().entry(line).or_insert(span);
    }

    /// Declares a port, and gives its name as it stands in source.
    fn declare(&mut self, entity: EntityId, is_input: bool, name: &str, span: Span) -> String {
        self.ports[entity].entry((is_input, name.to_owned())).or_insert(span);
        quote_name(name)
    }

    /// From each of some copies to each of some others, but never to itself.
    fn among_copies(
        &mut self,
        group: AspectId,
        copies: [Option<usize>; 2],
        ports: &[String; 2],
        span: Span,
    ) {
        let Some(copied) = self.copied(group) else { return };
        let name = quote_name(self.family.name(copied));
        let (output, input) = (
            self.declare(copied, false, &ports[0], span),
            self.declare(copied, true, &ports[1], span),
        );
        let [from, to] =
            copies.map(|copy| copy.map_or(format!("0..{name}.count"), |it| format!("[{it}]")));
        let [i, j] = ["sender", "receiver"]
            .map(|it| if it == name { format!("{it}_") } else { it.to_owned() });
        let coupling = format!("{name}[{i}].{output} -> {name}[{j}].{input};");
        self.line(
            group,
            format!(
                "for {i} in {from} {{\nfor {j} in {to} {{\nif {i} != {j} {{\n{coupling}\n}}\n}}\n}}"
            ),
            span,
        );
    }

    fn couple(&mut self, at: AspectId, [from, to]: [End; 2], ports: &[String; 2], span: Span) {
        let (from, to) = (
            self.terminal(at, from, false, &ports[0], span),
            self.terminal(at, to, true, &ports[1], span),
        );
        self.line(at, format!("{from} -> {to};"), span);
    }

    /// One side of a coupling. Copies inside a part are reached through a port of that part.
    fn terminal(
        &mut self,
        at: AspectId,
        end: End,
        is_sink: bool,
        port: &str,
        span: Span,
    ) -> String {
        let name = |entity| quote_name(self.family.name(entity));
        match end {
            End::Owner => self.declare(at.0, !is_sink, port, span),
            End::Part(part) => {
                format!("{}.{}", name(part), self.declare(part, is_sink, port, span))
            }
            End::Copies(group, copy) if group == at => {
                let copied = self.family.entities[at.0].aspects[at.1].parts[0];
                let index = copy.map_or("*".to_owned(), |copy| copy.to_string());
                format!("{}[{index}].{}", name(copied), self.declare(copied, is_sink, port, span))
            }
            End::Copies(group, copy) => {
                let outer = copy.map_or(format!("{port}_all"), |copy| format!("{port}_{copy}"));
                let (ends, ports) = match is_sink {
                    true => ([End::Owner, end], [outer.clone(), port.to_owned()]),
                    false => ([end, End::Owner], [port.to_owned(), outer.clone()]),
                };
                self.couple(group, ends, &ports, span);
                self.terminal(at, End::Part(group.0), is_sink, &outer, span)
            }
        }
    }

    /// Gives the ports of `entity` to its `options`, one of which takes its place.
    pub fn hand_down(&mut self, entity: EntityId, options: &IndexSet<EntityId>) {
        for (port, span) in self.ports[entity].clone() {
            options
                .iter()
                .for_each(|&option| _ = self.ports[option].entry(port.clone()).or_insert(span));
        }
    }
}
