//! Reads, decodes, imports and checks a file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::check::{self, Checked};
use crate::diagnostic::{self, Diagnostic};
use crate::interchange::{self, Aspects, ImportOptions};
use crate::ir::Program;
use crate::source::{self, FileId, Files, Memory, Sources};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LoadOptions {
    /// A `.ses` file with the behaviour of an imported tree's leaves.
    pub modelbase: Option<PathBuf>,
    /// What several aspects of one entity mean in the XML of SESEditor and ODME.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aspects: Option<Aspects>,
}

pub struct Loaded {
    pub sources: Sources,
    /// The source that was checked: for an imported file, its translation.
    pub root: FileId,
    /// `None` after any error.
    pub program: Option<Arc<Program>>,
    pub diagnostics: Vec<Diagnostic>,
    pub bundle: Bundle,
}

/// Every file that was read. Studies store it, so that the same program can be loaded where there is no such disk.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bundle {
    pub root: PathBuf,
    pub options: LoadOptions,
    /// Decoded.
    pub files: BTreeMap<PathBuf, Arc<String>>,
    /// Those that are no text, such as workbooks, in Base64.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub binaries: BTreeMap<PathBuf, Arc<String>>,
}

impl Bundle {
    /// With paths that JSON can hold, which must be Unicode.
    pub fn portable(&self) -> Self {
        let portable = |path: &PathBuf| PathBuf::from(&*path.to_string_lossy());
        let [files, binaries] = [&self.files, &self.binaries]
            .map(|all| all.iter().map(|(path, text)| (portable(path), text.clone())).collect());
        let modelbase = self.options.modelbase.as_ref().map(portable);
        Self {
            root: portable(&self.root),
            options: LoadOptions { modelbase, ..self.options },
            files,
            binaries,
        }
    }

    pub fn load(&self) -> Loaded {
        let texts = self.files.iter().map(|(path, text)| (path, text.as_bytes().to_vec()));
        let binaries = (self.binaries.iter())
            .filter_map(|(path, text)| Some((path, BASE64_STANDARD.decode(&**text).ok()?)));
        let add = |memory: Memory, (path, bytes)| memory.with(path, bytes);
        load(&self.root, &texts.chain(binaries).fold(Memory::default(), add), &self.options)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.keys().chain(self.binaries.keys()).map(AsRef::as_ref)
    }
}

struct Recorder<'a> {
    files: &'a dyn Files,
    read: RefCell<BTreeMap<PathBuf, Arc<String>>>,
    binaries: RefCell<BTreeMap<PathBuf, Arc<String>>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = self.files.read(path)?;
        match source::decode(&bytes) {
            Ok(text) => self.read.borrow_mut().insert(path.into(), text.into()),
            Err(_) => self
                .binaries
                .borrow_mut()
                .insert(path.into(), BASE64_STANDARD.encode(&bytes).into()),
        };
        Ok(bytes)
    }
}

/// Loads source, or any format that can be imported.
pub fn load(path: &Path, files: &dyn Files, options: &LoadOptions) -> Loaded {
    let text = read(path, files);
    let files = Recorder { files, read: RefCell::default(), binaries: RefCell::default() };
    let mut sources = Sources::default();
    let (root, Checked { program, diagnostics, .. }) = match text {
        Ok(text) => {
            let file = sources.add(path.into(), text);
            files.read.borrow_mut().insert(path.into(), sources.shared_text(file));
            compile(&mut sources, file, &files, options)
        }
        Err(unreadable) => {
            (FileId::default(), Checked { program: None, diagnostics: vec![unreadable] })
        }
    };
    let (files, binaries) = (files.read.take(), files.binaries.take());
    let bundle = Bundle { root: path.into(), options: options.clone(), files, binaries };
    Loaded { sources, root, program: program.map(Arc::new), diagnostics, bundle }
}

fn compile(
    sources: &mut Sources,
    file: FileId,
    files: &dyn Files,
    options: &LoadOptions,
) -> (FileId, Checked) {
    let options = ImportOptions { modelbase: options.modelbase.clone(), aspects: options.aspects };
    let Some(imported) = interchange::import(sources, file, &options, files) else {
        return (file, check::check(sources, file, files));
    };
    if imported.has_errors() {
        return (file, Checked { program: None, diagnostics: imported.diagnostics });
    }
    let root = sources.add_derived(sources.path(file).into(), imported.text, imported.map);
    let mut checked = check::check(sources, root, files);
    checked.diagnostics.extend(imported.diagnostics);
    diagnostic::sort(&mut checked.diagnostics, sources);
    (root, checked)
}

fn read(path: &Path, files: &dyn Files) -> Result<String, Diagnostic> {
    let unreadable = |cause: String| {
        Diagnostic::error("E0120", None, format!("cannot read `{}`: {cause}", path.display()))
    };
    let bytes = files.read(path).map_err(|error| unreadable(error.to_string()))?;
    source::decode(&bytes).map_err(|error| unreadable(error.to_string()))
}
