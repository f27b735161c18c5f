//! A file that has passed the checks.

use std::path::Path;
use std::sync::Arc;

use super::{Error, Experiment, Options, with_stack};
use crate::diagnostic::{self, Diagnostic};
use crate::experiment::Plan;
use crate::ir::{Limits, Program};
use crate::project::{self, LoadOptions, Loaded};
use crate::source::{Disk, Files, Memory, Sources};

/// A checked file, with the files and tables that it uses.
#[derive(Clone)]
pub struct Model {
    sources: Arc<Sources>,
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
        let Loaded { sources, program, diagnostics, .. } =
            with_stack(|| project::load(path, files, &LoadOptions::default()));
        let program = program.ok_or_else(|| Error::of_all(&diagnostics, &sources))?;
        Ok(Self { sources: Arc::new(sources), program, warnings: diagnostics })
    }

    /// What `sesc check` reports: the warnings, and the errors that only some designs have.
    pub fn check(&self) -> Vec<Error> {
        let mut found = self.warnings.clone();
        found.extend(with_stack(|| project::audit(&self.program, Limits::default())));
        diagnostic::sort(&mut found, &self.sources);
        found.iter().map(|diagnostic| Error::new(diagnostic, &self.sources)).collect()
    }

    /// A family with the way to judge its designs. The file need not have an `experiment` item.
    ///
    /// # Errors
    /// If the options name what the file lacks, leave the choice open, or make no sense.
    pub fn experiment(&self, options: &Options) -> Result<Experiment, Error> {
        let plan = || Plan::new(&self.program, &self.sources, options.overrides.clone());
        let plan = options.check().and_then(|()| with_stack(plan));
        Ok(Experiment::new(plan.map_err(|error| Error::new(&error, &self.sources))?, options.jobs))
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}
