//! Finds and parses the files that a program uses.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::build::listed;
use super::hints::standard_home;
use crate::diagnostic::{Diagnostic, nearest};
use crate::ir::{Name, Origin};
use crate::source::{FileId, Files, Sources, Span, decode, normalise};
use crate::syntax::{self, ast};

/// A file of `stdlib/`, built into the binary.
pub struct StdFile {
    pub module: &'static str,
    /// Below `stdlib/`.
    path: &'static str,
    pub text: &'static str,
}

macro_rules! std_files {
    ($($module:literal: $($path:literal)+;)+) => {
        &[$($(StdFile {
            module: $module,
            path: $path,
            text: include_str!(concat!("../../stdlib/", $path)),
        },)+)+]
    };
}

/// The files of the standard library. A module declares the items of all its files, in this order.
/// Its first file has the module's scope. Any other sees only what it imports, and so has a `use`
/// of the whole module, even for its own items.
pub const STD: &[StdFile] = std_files! {
    "protocol": "protocol.ses";
    "flow": "flow/item.ses" "flow/source.ses" "flow/sink.ses" "flow/delay.ses" "flow/queue.ses"
        "flow/server.ses" "flow/station.ses" "flow/conveyor.ses";
    "routing": "routing/router.ses" "routing/merge.ses" "routing/split.ses" "routing/gate.ses"
        "routing/batch.ses" "routing/convert.ses" "routing/assemble.ses" "routing/route.ses";
    "resources": "resources.ses";
    "services": "services.ses";
    "stock": "stock.ses";
};

fn std_modules() -> impl Iterator<Item = &'static str> {
    STD.chunk_by(|a, b| a.module == b.module).map(|files| files[0].module)
}

/// A file of the library without its tests, which come last and run only when it is the root.
fn before_tests(text: &str) -> &str {
    text.split_once("\ntest \"").map_or(text, |(items, _)| items)
}

pub struct Module {
    pub file: FileId,
    pub origin: Origin,
    pub items: Vec<ast::Item>,
}

/// The root file, first, and all that it uses.
#[derive(Default)]
pub struct Loaded {
    pub modules: Vec<Module>,
    /// The file that each `use` names, by the span of the item; missing where that failed.
    pub targets: FxHashMap<Span, FileId>,
}

struct Loader<'a> {
    sources: &'a mut Sources,
    files: &'a dyn Files,
    diagnostics: Vec<Diagnostic>,
    known: FxHashMap<PathBuf, Option<FileId>>,
    /// The modules that were found, each with its files.
    pending: Vec<(Vec<FileId>, Origin)>,
}

pub fn load(sources: &mut Sources, root: FileId, files: &dyn Files) -> (Loaded, Vec<Diagnostic>) {
    let known = [(normalise(sources.path(root)), Some(root))].into_iter().collect();
    let pending = vec![(vec![root], Origin::Root)];
    let mut loader = Loader { sources, files, diagnostics: Vec::new(), known, pending };
    let mut loaded = Loaded::default();
    while let Some((files, origin)) = loader.pending.get(loaded.modules.len()).cloned() {
        let mut items = Vec::new();
        for &file in &files {
            let text = loader.sources.text(file);
            let text = if matches!(origin, Origin::Std(_)) { before_tests(text) } else { text };
            let parsed = syntax::parse(text, file);
            loader.diagnostics.extend(parsed.diagnostics);
            items.extend(parsed.file.items);
        }
        for item in &items {
            if let ast::ItemKind::Use(import) = &item.kind
                && let Some(target) = loader.resolve(import)
            {
                loaded.targets.insert(item.span, target);
            }
        }
        loaded.modules.push(Module { file: files[0], origin, items });
    }
    (loaded, loader.diagnostics)
}

/// `relative` as seen from the folder of `file`.
pub fn beside(sources: &Sources, file: FileId, relative: impl AsRef<Path>) -> PathBuf {
    sources.path(file).parent().unwrap_or(Path::new("")).join(relative)
}

/// The bytes of a file, or what continues "cannot read FILE: ".
pub fn read_bytes(files: &dyn Files, path: &Path) -> Result<Vec<u8>, String> {
    files.read(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        kind => kind.to_string(),
    })
}

fn read_text(files: &dyn Files, path: &Path) -> Result<String, String> {
    decode(&read_bytes(files, path)?).map_err(|error| error.to_string())
}

impl Loader<'_> {
    fn resolve(&mut self, import: &ast::Use) -> Option<FileId> {
        let module = &import.module;
        let span = module.first()?.span.to(module.last()?.span);
        let words: Vec<_> = module.iter().map(|name| name.text.as_str()).collect();
        let relative = format!("{}.ses", words.join("/"));
        let is_std = words[0] == "std";
        let path = if is_std {
            PathBuf::from(format!("<std>/{}.ses", words[1..].join("/")))
        } else {
            beside(self.sources, span.file, relative)
        };
        let key = normalise(&path);
        if let Some(&file) = self.known.get(&key) {
            return file;
        }
        let found = if is_std { standard(import, span) } else { self.read(&path, &words, span) };
        let file = match found {
            Ok((texts, origin)) => {
                let add = |(path, text)| self.sources.add(path, text);
                let files: Vec<_> = texts.into_iter().map(add).collect();
                let first = files[0];
                self.pending.push((files, origin));
                Some(first)
            }
            Err(error) => {
                self.diagnostics.push(*error);
                None
            }
        };
        self.known.insert(key, file);
        file
    }

    fn read(&self, path: &Path, words: &[&str], span: Span) -> Found {
        let cause = match read_text(self.files, path) {
            Ok(text) => {
                let origin = Origin::File(Name::from(&words.join("::")));
                return Ok((vec![(path.to_owned(), text)], origin));
            }
            Err(cause) => cause,
        };
        let message = format!("cannot read `{}`: {cause}", path.display());
        let error = Diagnostic::error("E0203", span, message);
        Err(Box::new(match std_modules().find(|name| words.last() == Some(name)) {
            Some(name) => error
                .help(format!("the standard library's module is `std::{name}`"))
                .fix("Use the standard library", span, format!("std::{name}")),
            None => error.help("`use parts::Oven;` reads `parts.ses` beside this file"),
        }))
    }
}

/// The paths and texts of the files of a module.
type Found = Result<(Vec<(PathBuf, String)>, Origin), Box<Diagnostic>>;

fn standard(import: &ast::Use, span: Span) -> Found {
    let wanted =
        import.module[1..].iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join("::");
    let names: Vec<_> = std_modules().collect();
    if names.contains(&wanted.as_str()) {
        let files = STD.iter().filter(|file| file.module == wanted);
        let texts = files.map(|file| (format!("<std>/{}", file.path).into(), file.text.to_owned()));
        return Ok((texts.collect(), Origin::Std(wanted.into())));
    }
    let message = match import.module.len() {
        1 => "`std` must be followed by a module and an item".to_owned(),
        _ => format!("the standard library has no module `{wanted}`"),
    };
    let error = Diagnostic::error("E0203", span, message);
    let first = match &import.imports {
        ast::Imports::Names(imports) => imports.first().map(|first| first.name.text),
        ast::Imports::All(_) => None,
    };
    let home = first.and_then(standard_home).or_else(|| nearest(&wanted, std_modules()));
    Err(Box::new(match (home, first) {
        (Some(name), _) => error.help(format!("did you mean `std::{name}`?")).fix(
            format!("Change to `std::{name}`"),
            span,
            format!("std::{name}"),
        ),
        (_, Some(name)) if wanted.is_empty() && names.contains(&name.as_str()) => {
            error.help(format!("`use std::{name}::*;` brings in all of its items"))
        }
        _ => error.help(format!("its modules are {}", listed(names))),
    }))
}
