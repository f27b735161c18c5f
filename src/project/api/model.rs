//! A file that has passed the checks.

use std::path::Path;
use std::sync::Arc;

use super::{Error, Experiment, Export, Options, with_room};
use crate::diagnostic::{self, Diagnostic};
use crate::experiment::{Plan, Selection};
use crate::interchange::{Exported, Family, Format};
use crate::ir::{Limits, Program};
use crate::project::{self, LoadOptions, Loaded};
use crate::source::{Disk, FileId, Files, Memory, Sources};

/// A checked file, with the files and tables that it uses.
#[derive(Clone)]
pub struct Model {
    sources: Arc<Sources>,
    root: FileId,
    program: Arc<Program>,
    warnings: Vec<Diagnostic>,
}

impl Model {
    /// Reads a `.ses` file, or any format that `sesc convert` reads.
    ///
    /// # Errors
    /// If the file cannot be read, or has a mistake in its syntax, names or types.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(path.as_ref(), &Disk)
    }

    /// The same for a text, which can use `std` but no file. Messages call it `name`.
    ///
    /// # Errors
    /// If it has a mistake in its syntax, names or types.
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        Self::read(Path::new(name), &Memory::default().with(name, text))
    }

    fn read(path: &Path, files: &dyn Files) -> Result<Self, Error> {
        let Loaded { sources, root, program, diagnostics, .. } =
            with_room(|| project::load(path, files, &LoadOptions::default()));
        let program = program.ok_or_else(|| Error::of_all(&diagnostics, &sources))?;
        Ok(Self { sources: Arc::new(sources), root, program, warnings: diagnostics })
    }

    /// What `sesc check` reports: the warnings, and the errors that only some designs have.
    pub fn check(&self) -> Vec<Error> {
        let mut found = self.warnings.clone();
        found.extend(with_room(|| project::audit(&self.program, Limits::default())));
        diagnostic::sort(&mut found, &self.sources);
        found.iter().map(|diagnostic| Error::new(diagnostic, &self.sources)).collect()
    }

    /// The whole family in another format.
    ///
    /// # Errors
    /// If the format needs one root or one design, and the file leaves that open.
    pub fn convert(&self, format: Format) -> Result<Export, Error> {
        self.export(|family| family.convert(format, false))
    }

    pub(super) fn export(
        &self,
        write: impl FnOnce(&Family) -> Result<Exported, Diagnostic>,
    ) -> Result<Export, Error> {
        let Self { sources, root, program, .. } = self;
        let (limits, selection) = (Limits::default(), &Selection::default());
        let family = Family { program, sources, file: *root, limits, selection };
        let error = |diagnostic| Error::new(&diagnostic, sources);
        let Exported { text, warnings } = with_room(|| write(&family)).map_err(error)?;
        Ok(Export { text, warnings: warnings.into_iter().map(error).collect() })
    }

    /// A family with the way to judge its designs. The file need not have an `experiment` item.
    ///
    /// # Errors
    /// If the options name what the file lacks, leave the choice open, or make no sense.
    pub fn experiment(&self, options: &Options) -> Result<Experiment, Error> {
        let plan = || Plan::new(&self.program, &self.sources, options.overrides.clone());
        let plan = options.check().and_then(|()| with_room(plan));
        let plan = plan.map_err(|error| Error::new(&error, &self.sources))?;
        Ok(Experiment::new(self.clone(), plan, options.jobs))
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}
