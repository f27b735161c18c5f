//! A `.pes` file: the numbers of copies, and an experiment that sets the choices.

use std::path::Path;

use super::family::{EntityId, Family, Replica};
use super::sentences::{Sentence, Token, TokenKind, Words};
use super::{Note, mistake};
use crate::diagnostic::{Diagnostic, nearest};
use crate::interchange::Imported;
use crate::source::Span;
use crate::syntax::quote_name;

/// How the sentences start that only a pruning has.
pub const STARTS: [&str; 9] = [
    "set name of model",
    "pruned from",
    "mergeAll from",
    "set multiplicity of",
    "restructure multiaspects",
    "write class files",
    "select",
    "inherit from",
    "don ' t select",
];

/// The most copies of one entity, and the most parts that are searched for choices.
const MAX_PARTS: usize = 1_000_000;

#[derive(Default)]
pub struct Pruning<'s> {
    span: Span,
    name: Option<&'s Token>,
    origin: Option<&'s Token>,
    /// The specialisation, the copies of each of its options, and the entity.
    multiplicities: Vec<(&'s Token, Vec<usize>, &'s Token)>,
    restructured: Vec<&'s Token>,
    selections: Vec<Selection<'s>>,
    /// An option, and the entity that may not take it.
    exclusions: Vec<[&'s Token; 2]>,
    inherited: Vec<&'s Token>,
    notes: Vec<Note>,
}

struct Selection<'s> {
    sentence: &'s Sentence,
    option: &'s Token,
    spec: &'s Token,
    entity: &'s Token,
    /// Entities and copies that it must lie in.
    under: Vec<&'s Token>,
}

/// One place of an entity in the tree.
struct Place {
    entity: EntityId,
    copy: Option<usize>,
    /// What the names of its decisions start with.
    path: String,
    parent: Option<usize>,
}

fn unknown<'n>(name: &Token, what: &str, known: impl Iterator<Item = &'n str>) -> Diagnostic {
    let mut error = mistake(name.span, format!("{what} `{}`", name.text));
    error.help = nearest(&name.text, known).map(|near| format!("did you mean `{near}`?"));
    error
}

fn entity_named(family: &Family, name: &Token) -> Result<EntityId, Diagnostic> {
    let known = family.entities.keys().map(String::as_str);
    family
        .entities
        .get_index_of(&name.text)
        .ok_or_else(|| unknown(name, "the family has no entity", known))
}

fn spec_named(family: &Family, entity: EntityId, name: &Token) -> Result<usize, Diagnostic> {
    let (specs, what) = (
        &family.entities[entity].specs,
        format!("`{}` has no specialisation", family.name(entity)),
    );
    specs
        .get_index_of(&name.text)
        .ok_or_else(|| unknown(name, &what, specs.keys().map(String::as_str)))
}

fn file_name<'s>(words: &mut Words<'s>) -> Option<&'s Token> {
    words.word().or_else(|| words.next_of(TokenKind::Quoted))
}

impl<'s> Pruning<'s> {
    pub fn of(sentences: &'s [Sentence]) -> Self {
        let mut pruning = Self { span: sentences[0].span, ..Self::default() };
        for sentence in sentences {
            pruning.notes.extend(Note::comments_of(sentence));
            if pruning.read(sentence).is_none() {
                pruning.notes.push(Note::unknown(sentence));
            }
        }
        pruning
    }

    fn read(&mut self, sentence: &'s Sentence) -> Option<()> {
        let mut words = sentence.words();
        if words.take("set name of model as") {
            self.name = Some(file_name(&mut words).and_then(|name| words.end(name))?);
        } else if words.take("pruned from") {
            self.origin = Some(file_name(&mut words).and_then(|name| words.end(name))?);
        } else if words.take("mergeAll from") {
            // Leaves are filled in from their own files in any case.
            file_name(&mut words).and_then(|name| words.end(name))?;
        } else if words.take("restructure multiaspects using") {
            self.restructured.push(words.name().and_then(|name| words.end(name))?);
        } else if words.take("inherit from") {
            self.inherited.push(words.name().and_then(|name| words.end(name))?);
        } else if words.take("don ' t select") {
            let (option, (), entity) =
                (words.name()?, words.expect(&["under", "for"])?, words.name()?);
            self.exclusions.push(words.end([option, entity])?);
        } else if words.take("set multiplicity of") {
            let (spec, ()) = (words.name()?, words.expect(&["as ["])?);
            let counts = words.names()?.into_iter().map(|count| count.text.parse().ok());
            let (counts, (), entity) =
                (counts.collect::<Option<_>>()?, words.expect(&["] for"])?, words.name()?);
            self.multiplicities.push(words.end((spec, counts, entity))?);
        } else if words.take("select") {
            let (option, (), spec) = (words.name()?, words.expect(&["from"])?, words.name()?);
            let ((), entity, mut under) = (words.expect(&["for"])?, words.name()?, Vec::new());
            while words.take("under") {
                under.push(words.name()?);
            }
            self.selections.push(words.end(Selection { sentence, option, spec, entity, under })?);
        } else {
            // This only asks for Java.
            words.expect(&["write class files"]).and_then(|()| words.end(()))?;
        }
        Some(())
    }

    /// The name of its family's file, without a folder or an extension.
    pub fn origin(&self) -> Result<(&str, Span), Diagnostic> {
        let origin = self.origin.ok_or_else(|| {
            mistake(self.span, "this pruning does not name its family")
                .help("add `pruned from Family.ses!`")
        })?;
        let name =
            Path::new(&origin.text).file_name().and_then(|name| name.to_str()).unwrap_or_default();
        Ok((name.strip_suffix(".ses").unwrap_or(name), origin.span))
    }

    /// Makes the copies, and takes out the options that are ruled out.
    pub fn restrict(&self, family: &mut Family) -> Result<(), Diagnostic> {
        for name in &self.inherited {
            let entity = entity_named(family, name)?;
            family.entities[entity].is_inherited = true;
        }
        for [option, owner] in &self.exclusions {
            let (ruled_out, entity) = (entity_named(family, option)?, entity_named(family, owner)?);
            let mut specs = family.entities[entity].specs.values_mut();
            let spec =
                specs.find(|spec| spec.options.len() > 1 && spec.options.contains(&ruled_out));
            let message = || {
                format!(
                    "`{}` has no choice between `{}` and anything else",
                    owner.text, option.text
                )
            };
            spec.ok_or_else(|| mistake(option.span, message()))?.options.shift_remove(&ruled_out);
        }
        for name in &self.restructured {
            for entity in family.entities.values_mut() {
                if let Some((spec, _, found)) =
                    entity.specs.get_full(&name.text).filter(|it| !it.2.only_numbers)
                {
                    entity.copies = Some(
                        found
                            .options
                            .iter()
                            .map(|&option| Replica { spec, option, number: 0 })
                            .collect(),
                    );
                }
            }
        }
        self.multiplicities
            .iter()
            .try_for_each(|(spec, counts, entity)| multiply(family, spec, counts, entity))?;
        family.finish(self.span)
    }

    pub fn write(&self, family: &Family, out: &mut Imported) -> Result<(), Diagnostic> {
        self.selections.iter().try_for_each(|selection| selection.check(family))?;
        let root = family.name(family.order[0]);
        let mut name = self.name.map_or(root, |name| &name.text).to_owned();
        while name.is_empty() || family.entities.contains_key(&name) {
            name += "_pruned";
        }
        self.notes.iter().for_each(|note| note.write(out));
        out.line(
            self.span,
            &format!("experiment {} for {} {{", quote_name(&name), quote_name(root)),
        );
        let mut has_matched = vec![false; self.selections.len()];
        let mut places =
            vec![Place { entity: family.order[0], copy: None, path: String::new(), parent: None }];
        let (mut next, mut work) = (0, 0);
        while next < places.len() {
            let mut choose = |spec: &str| {
                let applies =
                    |it: &Selection| it.spec.text == spec && it.applies(family, &places, next);
                let fitting =
                    self.selections.iter().zip(&mut has_matched).filter(|(it, _)| applies(it));
                let fitting = fitting.map(|(selection, has_matched)| {
                    *has_matched = true;
                    selection
                });
                fitting.max_by_key(|selection| selection.under.len())
            };
            let inner = places_below(family, &places[next], next, &mut choose, out);
            work += self.selections.len() / 64
                + inner.iter().map(|place| 1 + place.path.len() / 64).sum::<usize>();
            if work > MAX_PARTS {
                let message = format!("the pruned tree has more than {MAX_PARTS} parts");
                return Err(Diagnostic::error("E0902", self.span, message));
            }
            places.extend(inner);
            next += 1;
        }
        for (selection, _) in
            self.selections.iter().zip(has_matched).filter(|(_, has_matched)| !has_matched)
        {
            let what = format!("the choice of `{}`", selection.option.text);
            let reason = format!("the design has no such `{}`", selection.entity.text);
            Note::left_out(selection.sentence, &what, &reason).write(out);
        }
        out.push("}\n");
        Ok(())
    }
}

fn multiply(
    family: &mut Family,
    spec: &Token,
    counts: &[usize],
    name: &Token,
) -> Result<(), Diagnostic> {
    let entity = entity_named(family, name)?;
    let aspects = family.entities.values().flat_map(|entity| entity.aspects.values());
    if !aspects.filter(|aspect| aspect.is_multiple).any(|aspect| aspect.parts[0] == entity) {
        return Err(mistake(
            name.span,
            format!("nothing is made of more than one `{}`", name.text),
        ));
    }
    let position = spec_named(family, entity, spec)?;
    let options = &family.entities[entity].specs[position].options;
    if options.len() != counts.len() {
        let message =
            format!("`{}` has {} options, and needs a number for each", spec.text, options.len());
        return Err(mistake(spec.span, message));
    } else if counts.iter().fold(0, |sum: usize, count| sum.saturating_add(*count)) > MAX_PARTS {
        return Err(Diagnostic::error(
            "E0902",
            name.span,
            format!("these are more than {MAX_PARTS} copies"),
        ));
    }
    let of_option = |(&option, &count)| {
        (0..count).map(move |number| Replica { spec: position, option, number })
    };
    family.entities[entity].copies = Some(options.iter().zip(counts).flat_map(of_option).collect());
    Ok(())
}

/// Writes the choices that are made at `place`, and gives the places that may then lie in it.
fn places_below<'s>(
    family: &Family,
    place: &Place,
    position: usize,
    choose: &mut impl FnMut(&str) -> Option<&'s Selection<'s>>,
    out: &mut Imported,
) -> Vec<Place> {
    let (entity, path, mut below) = (&family.entities[place.entity], &place.path, Vec::new());
    let mut add =
        |entity, copy, path| below.push(Place { entity, copy, path, parent: Some(position) });
    let copy = place.copy.and_then(|copy| entity.copies.as_ref()?.get(copy));
    for (number, (name, spec)) in
        entity.specs.iter().enumerate().filter(|(_, it)| !it.1.only_numbers)
    {
        let selected = choose(name).map(|it| (it.option.text.as_str(), it.sentence.span));
        let made_so =
            copy.filter(|copy| copy.spec == number).map(|it| (family.name(it.option), spec.span));
        let (chosen, name) = (selected.or(made_so), quote_name(name));
        if let Some((option, span)) = chosen {
            out.line(span, &format!("set {path}{name} = {};", quote_name(option)));
        }
        for &option in spec
            .options
            .iter()
            .filter(|it| chosen.is_none_or(|(name, _)| name == family.name(**it)))
        {
            add(option, None, format!("{path}{name}.{}.", quote_name(family.name(option))));
        }
    }
    for (name, aspect) in &entity.aspects {
        let path = if entity.aspects.len() > 1 {
            format!("{path}{}.", quote_name(name))
        } else {
            path.clone()
        };
        for &part in &aspect.parts {
            let name = quote_name(family.name(part));
            match (aspect.is_multiple, family.entities[part].copies.as_ref().map_or(1, Vec::len)) {
                (true, count) => {
                    (0..count).for_each(|it| add(part, Some(it), format!("{path}{name}[{it}].")))
                }
                (false, _) => add(part, None, format!("{path}{name}.")),
            }
        }
    }
    below
}

impl Selection<'_> {
    fn check(&self, family: &Family) -> Result<(), Diagnostic> {
        let entity = entity_named(family, self.entity)?;
        let spec = &family.entities[entity].specs[spec_named(family, entity, self.spec)?];
        let options = || spec.options.iter().map(|option| family.name(*option));
        match options().any(|name| name == self.option.text) {
            true => Ok(()),
            false => {
                Err(unknown(self.option, &format!("`{}` has no option", self.spec.text), options()))
            }
        }
    }

    fn applies(&self, family: &Family, places: &[Place], at: usize) -> bool {
        let is_called = |place: &Place, name: &str| {
            let copy = place
                .copy
                .and_then(|copy| family.entities[place.entity].copies.as_ref()?.get(copy));
            family.name(place.entity) == name
                || copy.is_some_and(|copy| family.is_called(place.entity, copy, name))
        };
        let outwards =
            || std::iter::successors(Some(&places[at]), |place| Some(&places[place.parent?]));
        family.name(places[at].entity) == self.entity.text
            && self.under.iter().all(|name| outwards().any(|place| is_called(place, &name.text)))
    }
}
