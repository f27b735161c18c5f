//! The symbol table of items: what each name at the top level of a file stands for.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::check::load::{Loaded, Module};
use crate::diagnostic::Diagnostic;
use crate::ir::{ConstId, EnumId, FunctionId, ModelId, Name, RecordId};
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, ItemKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Record(RecordId),
    Alias,
    Enum(EnumId),
    Const(ConstId),
    Function(FunctionId),
    Model(ModelId),
    Broken,
}

impl Item {
    pub fn describe(self) -> &'static str {
        match self {
            Item::Record(_) | Item::Alias => "a type",
            Item::Enum(_) => "an enum",
            Item::Const(_) | Item::Broken => "a constant",
            Item::Function(_) => "a function",
            Item::Model(_) => "a model",
        }
    }
}

/// What a name at the top level of a file stands for.
#[derive(Clone, Copy)]
pub struct ItemEntry {
    pub item: Item,
    /// The name in the item's declaration.
    pub span: Span,
    pub via: Provenance,
}

/// How a name came into the scope of a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Provenance {
    Declaration,
    /// The name in a `use`, and whether that follows `as`.
    Import(Span, bool),
    /// The `*` of a `use`, and that of another which brings a different item of the same name.
    Glob(Span, Option<Span>),
}

#[derive(Default)]
pub struct FileScope {
    pub names: FxHashMap<Name, ItemEntry>,
    /// Whether a mistake may have hidden some declaration.
    pub incomplete: bool,
    /// The `*`s that take from the standard library.
    pub library_globs: Vec<Span>,
}

impl FileScope {
    pub fn declared(&self) -> impl Iterator<Item = (Name, ItemEntry)> {
        let all = self.names.iter().map(|(&name, &entry)| (name, entry));
        all.filter(|(_, entry)| entry.via == Provenance::Declaration)
    }
}

pub fn generics_of(item: &ast::Item) -> &[ast::TypeParam] {
    match &item.kind {
        ItemKind::Record { type_params, .. }
        | ItemKind::Alias { type_params, .. }
        | ItemKind::Fn(ast::Function { type_params, .. })
        | ItemKind::Model(ast::Model { type_params, .. }) => type_params,
        _ => &[],
    }
}

/// The table of items, and the top-level scope of each file.
pub struct Items<'a> {
    loaded: &'a Loaded,
    scopes: FxHashMap<FileId, FileScope>,
    /// In the order of declaration.
    all: Vec<(Item, &'a ast::Item)>,
    by_name_span: FxHashMap<Span, &'a ast::Item>,
}

impl<'a> Items<'a> {
    pub fn new(loaded: &'a Loaded) -> Self {
        Self {
            loaded,
            scopes: FxHashMap::default(),
            all: Vec::new(),
            by_name_span: FxHashMap::default(),
        }
    }

    /// The parsed files, the root first.
    pub fn modules(&self) -> &'a [Module] {
        &self.loaded.modules
    }

    /// `None` for a file that is no module, such as a table.
    pub fn origin_of(&self, file: FileId) -> Option<crate::ir::Origin> {
        self.modules().iter().find(|module| module.file == file).map(|module| module.origin)
    }

    /// The file that a `use` names, if it could be read.
    pub fn target_of(&self, import: &ast::Item) -> Option<FileId> {
        self.loaded.targets.get(&import.span).copied()
    }

    pub fn all(&self) -> &[(Item, &'a ast::Item)] {
        &self.all
    }

    /// The item whose name stands at `name`.
    pub fn source_at(&self, name: Span) -> Option<&'a ast::Item> {
        self.by_name_span.get(&name).copied()
    }

    pub fn generics_at(&self, name: Span) -> &'a [ast::TypeParam] {
        self.source_at(name).map_or(&[], generics_of)
    }

    pub fn scope(&self, file: FileId) -> Option<&FileScope> {
        self.scopes.get(&file)
    }

    pub fn scopes(&self) -> impl Iterator<Item = &FileScope> {
        self.scopes.values()
    }

    /// The item that `name` stands for in its file, without counting that as a use.
    pub fn peek(&self, name: ast::Name) -> Option<ItemEntry> {
        self.scopes.get(&name.span.file)?.names.get(&name.text).copied()
    }

    /// The model that `source` names, without counting that as a use.
    pub fn model_of(&self, source: &ast::ModelRef) -> Option<ModelId> {
        if let Item::Model(id) = self.peek(source.name)?.item { Some(id) } else { None }
    }

    pub fn set_scope(&mut self, file: FileId, scope: FileScope) {
        self.scopes.insert(file, scope);
    }

    pub(super) fn scope_mut(&mut self, file: FileId) -> &mut FileScope {
        self.scopes.entry(file).or_default()
    }

    pub(super) fn add(&mut self, item: Item, name: Span, source: &'a ast::Item) {
        self.all.push((item, source));
        self.by_name_span.insert(name, source);
    }
}

impl Index<FileId> for Items<'_> {
    type Output = FileScope;

    fn index(&self, file: FileId) -> &FileScope {
        &self.scopes[&file]
    }
}

pub fn wrong_kind(name: ast::Name, entry: ItemEntry, wanted: &str) -> Diagnostic {
    let message = format!("`{}` is {}, not {wanted}", name.text, entry.item.describe());
    Diagnostic::error("E0205", name.span, message).label(entry.span, "declared here")
}
