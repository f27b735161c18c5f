//! What the sentences of `.ses` files say. An entity is the same wherever its name stands.

use indexmap::{IndexMap, IndexSet};

use super::Note;
use super::machine::Machine;
use super::range::Domain;
use super::sentences::{Sentence, Token, Words};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// A position in [`Family::entities`].
pub type EntityId = usize;

#[derive(Default)]
pub struct Family {
    pub entities: IndexMap<String, Entity>,
    /// The entity of the first aspect.
    root: Option<EntityId>,
    pub sends: Vec<Sending>,
    /// Those that belong to no entity.
    pub notes: Vec<Note>,
    /// The entities that the root uses, each before those that it holds.
    pub order: Vec<EntityId>,
}

#[derive(Default)]
pub struct Entity {
    /// Where it is first named.
    pub span: Span,
    pub aspects: IndexMap<String, Aspect>,
    pub specs: IndexMap<String, Spec>,
    pub variables: IndexMap<String, Variable>,
    pub notes: Vec<Note>,
    /// From its `.dnl`.
    pub behaviour: Option<Machine>,
    /// Whether it gives its behaviour to the entity that it is an option for.
    pub is_inherited: bool,
    /// Its copies in a multi-aspect, once a pruning has made them.
    pub copies: Option<Vec<Replica>>,
}

pub struct Aspect {
    pub span: Span,
    pub parts: IndexSet<EntityId>,
    pub is_multiple: bool,
}

pub struct Spec {
    pub span: Span,
    pub options: IndexSet<EntityId>,
    /// `can be id in index` is no choice: it gives the copies their names.
    pub only_numbers: bool,
}

pub struct Variable {
    pub sentence: Sentence,
    pub domain: Option<Domain>,
}

/// One copy: the specialisation that it was made by, its option, and its number among those.
pub struct Replica {
    pub spec: usize,
    pub option: EntityId,
    pub number: usize,
}

pub struct Sending {
    pub sentence: Sentence,
    pub perspective: String,
    pub ends: [Party; 2],
    pub message: String,
    pub received_as: Option<String>,
}

pub struct Party {
    pub name: String,
    /// Whether `each` stands before it, which pairs the copies.
    pub is_paired: bool,
}

/// `A has V and W`.
pub fn has(mut words: Words<'_>) -> Option<(&Token, Vec<&Token>)> {
    let owner = words.name()?;
    words.expect(&["has", "have"])?;
    let names = words.names()?;
    words.end((owner, names))
}

/// `the range of A's V is`, and what is left.
pub fn range_of(mut words: Words<'_>) -> Option<(&Token, &Token, Words<'_>)> {
    words.expect(&["the range of", "range of"])?;
    let owner = words.name()?;
    words.expect(&["' s", "'"])?;
    let variable = words.word()?;
    words.take("is").then_some((owner, variable, words))
}

/// Such sentences stand in families and in atomic models.
pub fn is_about_variables(sentence: &Sentence) -> bool {
    has(sentence.words()).is_some() || range_of(sentence.words()).is_some()
}

fn perspective<'s>(words: &mut Words<'s>) -> Option<&'s Token> {
    words.expect(&["from"])?;
    let name = words.name()?;
    words.expect(&["perspective ,", "perspective"]).map(|()| name)
}

fn party(words: &mut Words) -> Option<Party> {
    let is_paired = words.take("each");
    words.take("all");
    Some(Party { name: words.name()?.text.clone(), is_paired })
}

impl Entity {
    pub fn is_leaf(&self) -> bool {
        self.aspects.is_empty() && self.choices().next().is_none()
    }

    pub fn choices(&self) -> impl Iterator<Item = (&String, &Spec)> {
        self.specs.iter().filter(|(_, spec)| !spec.only_numbers)
    }

    /// Its parts and its options.
    pub fn below(&self) -> impl Iterator<Item = EntityId> {
        let parts = self.aspects.values().flat_map(|aspect| &aspect.parts);
        parts.chain(self.choices().flat_map(|(_, spec)| &spec.options)).copied()
    }
}

impl Family {
    pub fn name(&self, entity: EntityId) -> &str {
        self.entities.get_index(entity).map_or("", |(name, _)| name)
    }

    pub fn add(&mut self, sentences: &[Sentence]) {
        for sentence in sentences {
            let forms = [Self::aspect, Self::spec, Self::variables, Self::range];
            let subject = forms.iter().find_map(|form| form(self, sentence));
            let notes = subject.map_or(&mut self.notes, |entity| &mut self.entities[entity].notes);
            notes.extend(Note::comments_of(sentence));
            if subject.is_none() && self.sending(sentence).is_none() {
                self.notes.push(Note::unknown(sentence));
            }
        }
    }

    fn entity(&mut self, name: &Token) -> EntityId {
        let entry = self.entities.entry(name.text.clone());
        let id = entry.index();
        entry.or_insert_with(|| Entity { span: name.span, ..Entity::default() });
        id
    }

    fn aspect(&mut self, sentence: &Sentence) -> Option<EntityId> {
        let mut words = sentence.words();
        let (name, owner) = (perspective(&mut words)?, words.name()?);
        words.expect(&["is made of", "are made of"])?;
        let is_multiple = words.take("more than one");
        let parts = words.names().filter(|parts| !is_multiple || parts.len() == 1)?;
        let owner = self.entity(words.end(owner)?);
        let parts: Vec<_> = parts.into_iter().map(|part| self.entity(part)).collect();
        let new = Aspect { span: sentence.span, parts: IndexSet::new(), is_multiple };
        let aspect = self.entities[owner].aspects.entry(name.text.clone()).or_insert(new);
        // A further sentence may add parts to an aspect, but not to a multi-aspect.
        let fits = aspect.is_multiple == is_multiple
            && (!is_multiple || aspect.parts.iter().all(|part| *part == parts[0]));
        fits.then(|| aspect.parts.extend(parts))?;
        self.root.get_or_insert(owner);
        Some(owner)
    }

    fn spec(&mut self, sentence: &Sentence) -> Option<EntityId> {
        let mut words = sentence.words();
        let owner = words.name()?;
        words.expect(&["can be"])?;
        let options = words.names()?;
        words.expect(&["in"])?;
        let name = words.name()?;
        let owner = self.entity(words.end(owner)?);
        let options: Vec<_> = options.into_iter().map(|option| self.entity(option)).collect();
        let new = Spec { span: sentence.span, options: IndexSet::new(), only_numbers: false };
        self.entities[owner].specs.entry(name.text.clone()).or_insert(new).options.extend(options);
        Some(owner)
    }

    fn variables(&mut self, sentence: &Sentence) -> Option<EntityId> {
        let (owner, names) = has(sentence.words())?;
        let owner = self.entity(owner);
        for name in names {
            let variable = || Variable { sentence: Sentence::about(name), domain: None };
            self.entities[owner].variables.entry(name.text.clone()).or_insert_with(variable);
        }
        Some(owner)
    }

    fn range(&mut self, sentence: &Sentence) -> Option<EntityId> {
        let (owner, name, rest) = range_of(sentence.words())?;
        let (owner, domain) = (self.entity(owner), Domain::of(sentence.text_of(rest)));
        let variable = Variable { sentence: sentence.clone(), domain };
        self.entities[owner].variables.insert(name.text.clone(), variable);
        Some(owner)
    }

    fn sending(&mut self, sentence: &Sentence) -> Option<()> {
        let mut words = sentence.words();
        let (perspective, from) = (perspective(&mut words)?.text.clone(), party(&mut words)?);
        words.expect(&["sends", "send"])?;
        let message = words.name()?.text.clone();
        words.expect(&["to"])?;
        let ends = [from, party(&mut words)?];
        let received_as = if words.take("as") { Some(words.name()?.text.clone()) } else { None };
        let sending =
            Sending { sentence: sentence.clone(), perspective, ends, message, received_as };
        words.end(()).map(|()| self.sends.push(sending))
    }

    /// Finds the specialisations that only number, and the order of the entities.
    pub fn finish(&mut self, file: Span) -> Result<(), Diagnostic> {
        let aspects = self.entities.values().flat_map(|entity| entity.aspects.values());
        let copied: Vec<_> = aspects.filter(|it| it.is_multiple).map(|it| it.parts[0]).collect();
        for entity in copied {
            for spec in self.entities[entity].specs.values_mut() {
                spec.only_numbers = spec.options.len() == 1;
            }
        }
        let root = self.root.or((!self.entities.is_empty()).then_some(0)).ok_or_else(|| {
            super::mistake(file, "no sentence of this family names an entity")
                .help("one reads like `From the parts perspective, Shop is made of Saw and Lathe!`")
        })?;
        self.order = self.top_down(root)?;
        Ok(())
    }

    /// The entities from `root` down, by a depth-first search.
    fn top_down(&self, root: EntityId) -> Result<Vec<EntityId>, Diagnostic> {
        let (mut finished, mut is_open) = (IndexSet::new(), vec![false; self.entities.len()]);
        let below = |entity: EntityId| self.entities[entity].below().collect::<Vec<_>>();
        let mut open = vec![(root, below(root))];
        is_open[root] = true;
        while let Some((entity, rest)) = open.last_mut() {
            match rest.pop() {
                Some(inner) if is_open[inner] => {
                    let message = format!(
                        "`{}` contains itself, through `{}`",
                        self.name(inner),
                        self.name(*entity)
                    );
                    return Err(Diagnostic::error("E0941", self.entities[inner].span, message));
                }
                Some(inner) if finished.contains(&inner) => {}
                Some(inner) => {
                    is_open[inner] = true;
                    open.push((inner, below(inner)));
                }
                None => {
                    is_open[*entity] = false;
                    finished.insert(*entity);
                    open.pop();
                }
            }
        }
        Ok(finished.into_iter().rev().collect())
    }

    /// What MS4 Me calls a copy: `id0_Sensor`, and for the first of an option also `id_Sensor`.
    pub fn is_called(&self, entity: EntityId, copy: &Replica, name: &str) -> bool {
        let prefix = name.strip_suffix(self.name(entity)).and_then(|it| it.strip_suffix('_'));
        let number = prefix.and_then(|it| it.strip_prefix(self.name(copy.option)));
        number.is_some_and(|it| it.parse() == Ok(copy.number) || it.is_empty() && copy.number == 0)
    }
}
