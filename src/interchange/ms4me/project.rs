//! Finds the files that belong together. MS4 Me keeps each kind in a folder of that name.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::family::Family;
use super::machine::Machine;
use super::pruning::Pruning;
use super::sentences::{self, Sentence};
use super::{is_written_in, mistake};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Files, Sources, Span, decode, normalise};

pub struct Project<'p> {
    pub sources: &'p mut Sources,
    pub files: &'p dyn Files,
}

type Opened = (FileId, Vec<Sentence>);

impl Project<'_> {
    /// `name.kind` beside `file`, and in the sibling folder for that kind.
    fn places(&self, file: FileId, name: &str, kind: &str) -> [PathBuf; 2] {
        let folder = self.sources.path(file).parent().unwrap_or(Path::new(""));
        let name = format!("{name}.{kind}");
        [folder.join(&name), normalise(&folder.join("..").join(kind).join(name))]
    }

    /// The first of `places` that holds a file, with its text.
    fn find(
        &self,
        places: [PathBuf; 2],
        wanted_at: Span,
    ) -> Result<Option<(PathBuf, String)>, Diagnostic> {
        for path in places {
            let text = match self.files.read(&path) {
                Ok(bytes) => decode(&bytes).map_err(|error| error.to_string()),
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename
                    ) =>
                {
                    continue;
                }
                Err(error) => Err(error.kind().to_string()),
            };
            let unreadable =
                |cause| mistake(wanted_at, format!("cannot read `{}`: {cause}", path.display()));
            let text = text.map_err(unreadable)?;
            return Ok(Some((path, text)));
        }
        Ok(None)
    }

    fn open(&mut self, (path, text): (PathBuf, String)) -> Result<Opened, Diagnostic> {
        let file = self.sources.add(path, text);
        Ok((file, sentences::all(self.sources.text(file), file)?))
    }

    /// The family that a pruning names.
    pub fn origin(&mut self, file: FileId, pruning: &Pruning) -> Result<Opened, Diagnostic> {
        let (name, span) = pruning.origin()?;
        let places = self.places(file, name, "ses");
        let [beside, sibling] = places.each_ref().map(|path| path.display().to_string());
        match self.find(places, span)? {
            Some(found) if is_written_in(&found.1) => self.open(found),
            Some((path, _)) => {
                Err(mistake(span, format!("`{}` is not a family of MS4 Me", path.display())))
            }
            None => Err(mistake(span, format!("there is no `{beside}`, nor `{sibling}`"))),
        }
    }

    /// The family in `file`, with the families and the atomic models that its leaves name.
    pub fn family(&mut self, file: FileId, sentences: Vec<Sentence>) -> Result<Family, Diagnostic> {
        let mut family = Family::default();
        family.add(&sentences);
        let mut next = 0;
        while let Some((name, entity)) = family.entities.get_index(next) {
            let places = self.places(file, name, "ses");
            if entity.aspects.is_empty()
                && let Some(found) = self.find(places, entity.span)?
                && found.0 != self.sources.path(file)
                && is_written_in(&found.1)
            {
                family.add(&self.open(found)?.1);
            }
            next += 1;
        }
        family.finish(sentences.first().map_or(Span::new(file, 0..0), |first| first.span))?;
        for (name, entity) in &mut family.entities {
            if entity.aspects.is_empty()
                && let Some(found) = self.find(self.places(file, name, "dnl"), entity.span)?
            {
                let (file, sentences) = self.open(found)?;
                entity.behaviour = Some(Machine::of(&sentences, file)?);
            }
        }
        Ok(family)
    }
}
