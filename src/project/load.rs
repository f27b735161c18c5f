//! Reads, decodes, imports and checks a file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::check;
use crate::diagnostic::Diagnostic;
use crate::ir::Program;
use crate::source::{self, Files, Memory, Sources};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LoadOptions {
    /// A `.ses` file with the behaviour of an imported tree's leaves.
    pub modelbase: Option<PathBuf>,
}

pub struct Loaded {
    pub sources: Sources,
    /// `None` after any error.
    pub program: Option<Arc<Program>>,
    pub diagnostics: Vec<Diagnostic>,
    pub bundle: Bundle,
}

/// Every file that was read, so that the same program can be loaded where there is no such disk.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bundle {
    pub root: PathBuf,
    pub options: LoadOptions,
    /// Decoded.
    pub files: BTreeMap<PathBuf, String>,
}

impl Bundle {
    pub fn load(&self) -> Loaded {
        let add = |memory: Memory, (path, text): (_, &String)| memory.with(path, text.as_bytes());
        load(&self.root, &self.files.iter().fold(Memory::default(), add), &self.options)
    }
}

struct Recorder<'a> {
    files: &'a dyn Files,
    read: RefCell<BTreeMap<PathBuf, String>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = self.files.read(path)?;
        if let Ok(text) = source::decode(&bytes) {
            self.read.borrow_mut().insert(path.into(), text);
        }
        Ok(bytes)
    }
}

/// Loads source, or any format that can be imported.
pub fn load(path: &Path, files: &dyn Files, options: &LoadOptions) -> Loaded {
    let files = Recorder { files, read: RefCell::default() };
    let mut sources = Sources::default();
    let (program, diagnostics) = match read(path, &files) {
        Ok(text) => {
            let root = sources.add(path.into(), text);
            let checked = check::check(&mut sources, root, &files);
            (checked.program, checked.diagnostics)
        }
        Err(unreadable) => (None, vec![unreadable]),
    };
    let bundle = Bundle { root: path.into(), options: options.clone(), files: files.read.take() };
    Loaded { sources, program: program.map(Arc::new), diagnostics, bundle }
}

fn read(path: &Path, files: &dyn Files) -> Result<String, Diagnostic> {
    let unreadable = |cause: String| {
        Diagnostic::error("E0120", None, format!("cannot read `{}`: {cause}", path.display()))
    };
    let bytes = files.read(path).map_err(|error| unreadable(error.to_string()))?;
    source::decode(&bytes).map_err(|error| unreadable(error.to_string()))
}
