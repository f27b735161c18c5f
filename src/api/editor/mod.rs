//! What an editor asks about files, apart from any protocol.

mod analysis;
mod complete;
mod hover;
mod modules;
mod outline;
mod references;
#[cfg(test)]
mod tests;

pub use crate::check::SymbolKind;
pub use crate::diagnostic::Diagnostic;
pub use crate::source::{Sources, Span, normalise};
pub use analysis::Analysis;
pub use complete::Completion;
pub use outline::{Heading, outline};

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::source::{Disk, Files};

/// The files as the editor sees them: open ones from its buffers, the rest from the disk.
#[derive(Clone, Default)]
pub struct Workspace {
    /// The project's folders. Files that use a given file are looked for no higher than these.
    pub folders: Vec<PathBuf>,
    open: BTreeMap<PathBuf, Rc<str>>,
    analyses: BTreeMap<PathBuf, Rc<Analysis>>,
}

impl Workspace {
    /// Opens or changes a file. The lines of `text` end in `\n`.
    pub fn set(&mut self, path: &Path, text: &str) {
        self.open.insert(path.to_owned(), text.into());
        self.analyses.retain(|_, analysis| !analysis.depends_on(path));
    }

    pub fn close(&mut self, path: &Path) {
        self.open.remove(path);
        self.analyses.retain(|_, analysis| !analysis.depends_on(path));
    }

    /// Forgets what was read from the disk.
    pub fn refresh(&mut self) {
        self.analyses.clear();
    }

    pub fn open_files(&self) -> Vec<PathBuf> {
        self.open.keys().cloned().collect()
    }

    /// The analysis of an open file, which is kept until something that it read changes.
    pub fn analysis(&mut self, path: &Path) -> Option<Rc<Analysis>> {
        if !self.analyses.contains_key(path) {
            let analysis = Analysis::new(path, self.open.get(path)?.to_string(), self);
            self.analyses.insert(path.to_owned(), Rc::new(analysis));
        }
        self.analyses.get(path).cloned()
    }
}

impl Files for Workspace {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.open.get(&normalise(path)) {
            Some(text) => Ok(text.as_bytes().to_vec()),
            // A pipe or a device may never answer, or be the server's own input.
            None if !path.metadata()?.is_file() => Err(io::ErrorKind::Unsupported.into()),
            None => Disk.read(path),
        }
    }
}
