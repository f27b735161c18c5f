//! A file that has passed the checks, and what can be done with it as a whole.

mod format;
mod lints;
mod load;
mod testing;

use std::path::Path;
use std::sync::Arc;

pub use format::format_source;
pub use lints::lint;
pub use load::{Bundle, LoadOptions, Loaded, load};
pub use testing::TestResult;

use super::{Error, Format, Options, check_target, ensure_stack};
use crate::diagnostic::{self, Diagnostic};
use crate::experiment::Selection;
use crate::interchange::{Exported, Family};
use crate::ir::Program;
use crate::source::{Disk, FileId, Files, Memory, Sources};

/// A checked file, with the files and tables that it uses.
#[derive(Clone)]
pub struct Model {
    pub(super) sources: Arc<Sources>,
    pub(super) program: Arc<Program>,
    pub(super) bundle: Arc<Bundle>,
    /// The source that was checked: for an imported file, its translation.
    root: FileId,
    warnings: Vec<Diagnostic>,
}

/// A model in some format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The content of the file.
    pub text: String,
    /// One for each thing that the format could not hold.
    pub warnings: Vec<Error>,
}

impl Model {
    /// Reads a `.ses` file, or any format that `sesc convert` reads.
    ///
    /// # Errors
    /// If the file cannot be read, or has a mistake in its syntax, names or types.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path.as_ref(), &LoadOptions::default())
    }

    /// The same for an imported tree, with a `.ses` file that has the behaviour of its leaves.
    ///
    /// # Errors
    /// As for [`load`](Self::load), in either file.
    pub fn load_with_modelbase(
        path: impl AsRef<Path>,
        modelbase: impl AsRef<Path>,
    ) -> Result<Self, Error> {
        let modelbase = Some(modelbase.as_ref().into());
        Self::load_with(path.as_ref(), &LoadOptions { modelbase, aspects: None })
    }

    pub(crate) fn load_with(path: &Path, options: &LoadOptions) -> Result<Self, Error> {
        Self::read(path, &Disk, options)
    }

    /// The same for a text, which can use `std` but no file. Messages call it `name`.
    ///
    /// # Errors
    /// If it has a mistake in its syntax, names or types.
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        Self::read(Path::new(name), &Memory::default().with(name, text), &LoadOptions::default())
    }

    fn read(path: &Path, files: &dyn Files, options: &LoadOptions) -> Result<Self, Error> {
        Self::new(ensure_stack(|| load(path, files, options)))
    }

    pub(super) fn new(loaded: Loaded) -> Result<Self, Error> {
        let Loaded { sources, root, program, diagnostics, bundle } = loaded;
        let (sources, bundle) = (Arc::new(sources), Arc::new(bundle));
        match program {
            Some(program) => Ok(Self { sources, program, bundle, root, warnings: diagnostics }),
            None => Err(Error::of_all(diagnostics, &sources)),
        }
    }

    /// Those of [`check`](Self::check) that loading has found, without going through the designs.
    pub(crate) fn warnings(&self) -> Vec<Error> {
        Error::each(self.warnings.clone(), &self.sources)
    }

    /// What `sesc check` reports: the warnings, and the errors that only some designs have.
    pub fn check(&self) -> Vec<Error> {
        self.check_with(&Options::new())
    }

    /// [`check`](Self::check), within the limits of `options`, and of what they name or set too.
    pub fn check_with(&self, options: &Options) -> Vec<Error> {
        if let Err(error) = options.check() {
            return vec![error];
        }
        let (selection, limits) = (&options.overrides.selection, options.overrides.limits);
        let mut found = self.warnings.clone();
        ensure_stack(|| {
            found.extend(lint(&self.program, limits));
            if *selection != Selection::default() {
                found.extend(selection.family(&self.program, limits).err());
            }
        });
        diagnostic::sort(&mut found, &self.sources);
        Error::each(found, &self.sources)
    }

    /// The whole family in another format.
    ///
    /// # Errors
    /// If the format needs one root or one design, and the file leaves that open.
    pub fn convert(&self, format: Format) -> Result<Export, Error> {
        self.convert_with(format, &Options::new())
    }

    /// [`convert`](Self::convert), with the root, the limits and the strictness of `options`.
    ///
    /// # Errors
    /// As for `convert`, and if they set a decision although the format keeps the whole family.
    pub fn convert_with(&self, format: Format, options: &Options) -> Result<Export, Error> {
        if let Some(mistake) = options.mistake_in_conversion(format) {
            return Err(Error::plain("E0804", mistake));
        }
        self.export(format, options, |family, strict| family.convert(format, strict))
    }

    /// The one design that `options`, the file and the defaults leave.
    pub(crate) fn prune(&self, format: Format, options: &Options) -> Result<Export, Error> {
        self.export(format, options, |family, strict| family.prune(format, strict))
    }

    pub(super) fn export(
        &self,
        format: Format,
        options: &Options,
        write: impl FnOnce(&Family, bool) -> Result<Exported, Diagnostic>,
    ) -> Result<Export, Error> {
        options.check()?;
        let Self { sources, root, program, .. } = self;
        let (limits, selection) = (options.overrides.limits, &options.overrides.selection);
        let family = Family { program, sources, file: *root, limits, selection };
        let Exported { text, warnings } =
            self.attempt(|| write(&family, options.is_strict(format)))?;
        Ok(Export { text, warnings: Error::each(warnings, sources) })
    }

    /// Refuses a path that cannot take a result, such as one of the model's own files.
    pub(crate) fn check_target(&self, path: &Path) -> Result<(), Error> {
        check_target(path, self.bundle.paths())
    }

    pub(super) fn attempt<T>(
        &self,
        work: impl FnOnce() -> Result<T, Diagnostic>,
    ) -> Result<T, Error> {
        ensure_stack(work).map_err(|error| Error::new(error, &self.sources))
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}
