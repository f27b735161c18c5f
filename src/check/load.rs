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

/// The modules of the standard library, with their text.
pub const STD: [(&str, &str); 5] = [
    ("protocol", include_str!("../../stdlib/protocol.ses")),
    ("flow", include_str!("../../stdlib/flow.ses")),
    ("routing", include_str!("../../stdlib/routing.ses")),
    ("resources", include_str!("../../stdlib/resources.ses")),
    ("stock", include_str!("../../stdlib/stock.ses")),
];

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
    pending: Vec<(FileId, Origin)>,
}

pub fn load(sources: &mut Sources, root: FileId, files: &dyn Files) -> (Loaded, Vec<Diagnostic>) {
    let known = [(normalise(sources.path(root)), Some(root))].into_iter().collect();
    let pending = vec![(root, Origin::Root)];
    let mut loader = Loader { sources, files, diagnostics: Vec::new(), known, pending };
    let mut loaded = Loaded::default();
    while let Some(&(file, origin)) = loader.pending.get(loaded.modules.len()) {
        let parsed = syntax::parse(loader.sources.text(file), file);
        loader.diagnostics.extend(parsed.diagnostics);
        for item in &parsed.file.items {
            if let ast::ItemKind::Use(import) = &item.kind
                && let Some(target) = loader.resolve(import)
            {
                loaded.targets.insert(item.span, target);
            }
        }
        loaded.modules.push(Module { file, origin, items: parsed.file.items });
    }
    (loaded, loader.diagnostics)
}

/// `relative` as seen from the folder of `file`.
pub fn beside(sources: &Sources, file: FileId, relative: impl AsRef<Path>) -> PathBuf {
    sources.path(file).parent().unwrap_or(Path::new("")).join(relative)
}

/// The text of a file, or what continues "cannot read FILE: ".
pub fn read_text(files: &dyn Files, path: &Path) -> Result<String, String> {
    let bytes = files.read(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        kind => kind.to_string(),
    })?;
    decode(&bytes).map_err(|error| error.to_string())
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
            Ok((text, origin)) => {
                let file = self.sources.add(path, text);
                self.pending.push((file, origin));
                Some(file)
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
            Ok(text) => return Ok((text, Origin::File(Name::from(&words.join("::"))))),
            Err(cause) => cause,
        };
        let message = format!("cannot read `{}`: {cause}", path.display());
        let error = Diagnostic::error("E0203", span, message);
        Err(Box::new(match STD.iter().find(|(name, _)| words.last() == Some(name)) {
            Some((name, _)) => error
                .help(format!("the standard library's module is `std::{name}`"))
                .fix("Use the standard library", span, format!("std::{name}")),
            None => error.help("`use parts::Oven;` reads `parts.ses` beside this file"),
        }))
    }
}

type Found = Result<(String, Origin), Box<Diagnostic>>;

fn standard(import: &ast::Use, span: Span) -> Found {
    let wanted =
        import.module[1..].iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join("::");
    if let Some(&(name, text)) = STD.iter().find(|(name, _)| *name == wanted) {
        return Ok((text.to_owned(), Origin::Std(name.into())));
    }
    let names = STD.map(|(name, _)| name);
    let message = match import.module.len() {
        1 => "`std` must be followed by a module and an item".to_owned(),
        _ => format!("the standard library has no module `{wanted}`"),
    };
    let error = Diagnostic::error("E0203", span, message);
    let first = match &import.imports {
        ast::Imports::Names(imports) => imports.first().map(|first| first.name.text),
        ast::Imports::All(_) => None,
    };
    let home = first.and_then(standard_home).or_else(|| nearest(&wanted, names));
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
