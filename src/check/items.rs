//! The items of each file, and the names that `use` brings in.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Checker;
use super::build::{broken, header};
use super::load::Module;
use super::work::KEPT;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Const, ConstId, Enum, EnumId, Function, FunctionId, ModelId, Name, Origin, Record, RecordId,
    Type, TypeParameter,
};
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
pub struct Entry {
    pub item: Item,
    /// The name in the item's declaration.
    pub span: Span,
    pub via: Via,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Via {
    Declaration,
    /// The name in a `use`, and whether that follows `as`.
    Import(Span, bool),
    /// The `*` of a `use`, and that of another which brings a different item of the same name.
    Glob(Span, Option<Span>),
}

#[derive(Default)]
pub struct FileScope {
    pub names: FxHashMap<Name, Entry>,
    /// Whether a mistake may have hidden some declaration.
    pub incomplete: bool,
}

impl FileScope {
    pub fn declared(&self) -> impl Iterator<Item = (Name, Entry)> {
        let all = self.names.iter().map(|(&name, &entry)| (name, entry));
        all.filter(|(_, entry)| entry.via == Via::Declaration)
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

/// Type parameters whose defaults are yet to be resolved.
pub fn bare_parameters(generics: &[ast::TypeParam]) -> Vec<TypeParameter> {
    generics
        .iter()
        .map(|generic| TypeParameter { name: generic.name.text, default: None })
        .collect()
}

/// A function whose signature and body are yet to be filled in.
pub fn bare_function(function: &ast::Function, doc: &ast::Doc, origin: Origin) -> Function {
    Function {
        header: header(function.name, doc),
        origin,
        type_parameters: bare_parameters(&function.type_params),
        parameters: Vec::new(),
        result: Type::Unit,
        body: broken(function.body.span),
    }
}

fn push<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}

impl<'a> Checker<'a> {
    pub fn declare_items(&mut self) {
        let loaded = self.loaded;
        loaded.modules.iter().for_each(|module| self.declare_module(module));
        for item in loaded.modules.iter().flat_map(|module| &module.items) {
            if let ItemKind::Use(import) = &item.kind {
                self.import(import, loaded.targets.get(&item.span).copied());
            }
        }
    }

    fn declare_module(&mut self, module: &'a Module) {
        let mut scope = FileScope::default();
        for source in &module.items {
            scope.incomplete |= matches!(source.kind, ItemKind::Broken(None));
            let Some(name) = source.name() else { continue };
            let Some(item) = self.declare_item(source, name, module.origin) else { continue };
            self.items.push((item, source));
            self.item_at.insert(name.span, source);
            let entry = Entry { item, span: name.span, via: Via::Declaration };
            let first = scope.names.entry(name.text).or_insert(entry);
            if first.span != name.span && ![first.item, item].contains(&Item::Broken) {
                self.duplicate(name, first.span);
                first.item = Item::Broken;
            }
        }
        self.scopes.insert(module.file, scope);
    }

    fn declare_item(
        &mut self,
        item: &'a ast::Item,
        name: ast::Name,
        origin: Origin,
    ) -> Option<Item> {
        let head = header(name, &item.doc);
        let program = &mut self.program;
        Some(match &item.kind {
            ItemKind::Const(_) | ItemKind::Data { .. } => {
                let constant = Const {
                    header: head,
                    origin,
                    ty: Type::Unknown,
                    value: broken(item.span),
                    table: None,
                    evaluated: OnceLock::new(),
                };
                Item::Const(ConstId(push(&mut program.consts, constant)))
            }
            ItemKind::Record { type_params, .. } => {
                let type_parameters = bare_parameters(type_params);
                let record = Record { header: head, origin, type_parameters, fields: Vec::new() };
                Item::Record(RecordId(push(&mut program.records, record)))
            }
            ItemKind::Enum { variants, .. } => {
                let headers = variants.iter().map(|variant| header(variant.name, &variant.doc));
                let id = push(
                    &mut program.enums,
                    Enum { header: head, origin, variants: headers.collect() },
                );
                self.require_distinct(variants.iter().map(|variant| variant.name));
                Item::Enum(EnumId(id))
            }
            ItemKind::Fn(function) => {
                let function = bare_function(function, &item.doc, origin);
                Item::Function(FunctionId(push(&mut program.functions, function)))
            }
            ItemKind::Model(model) => Item::Model(self.declare_model(model, head, origin)),
            ItemKind::Alias { .. } => Item::Alias,
            ItemKind::Broken(_) => Item::Broken,
            ItemKind::Use(_) | ItemKind::Experiment { .. } | ItemKind::Test { .. } => return None,
        })
    }

    fn scope_mut(&mut self, file: FileId) -> &mut FileScope {
        self.scopes.entry(file).or_default()
    }

    fn import(&mut self, import: &ast::Use, target: Option<FileId>) {
        match &import.imports {
            ast::Imports::All(star) => self.import_all(*star, target),
            ast::Imports::Names(names) => {
                names.iter().for_each(|name| self.import_one(name, &import.module, target));
            }
        }
    }

    fn import_all(&mut self, star: Span, target: Option<FileId>) {
        let source = target.map(|file| &self.scopes[&file]);
        let source = source.filter(|source| self.work.spend(KEPT * source.names.len(), star));
        let incomplete = source.is_none_or(|source| source.incomplete);
        let entries: Vec<_> = source.into_iter().flat_map(FileScope::declared).collect();
        let scope = self.scope_mut(star.file);
        scope.incomplete |= incomplete;
        for (name, entry) in entries {
            let known =
                scope.names.entry(name).or_insert(Entry { via: Via::Glob(star, None), ..entry });
            if let Via::Glob(_, rival) = &mut known.via
                && known.span != entry.span
            {
                *rival = Some(star);
            }
        }
    }

    fn import_one(&mut self, import: &ast::Import, module: &[ast::Name], target: Option<FileId>) {
        let name = import.alias.unwrap_or(import.name);
        let found = target.and_then(|file| self.exported(import.name, module, file));
        let via = Via::Import(name.span, import.alias.is_some());
        let (item, span) =
            found.map_or((Item::Broken, name.span), |entry| (entry.item, entry.span));
        if found.is_none() {
            // The rest of the file probably spells the name as it should be.
            self.scope_mut(name.span.file).incomplete = true;
        }
        self.watch(name, "import");
        match self.scope_mut(name.span.file).names.get(&name.text).copied() {
            None | Some(Entry { via: Via::Glob(..), .. }) => {
                self.scope_mut(name.span.file).names.insert(name.text, Entry { item, span, via });
            }
            Some(known) if known.span == span || found.is_none() => {}
            Some(Entry { via: Via::Import(first, _), .. }) => self.duplicate(name, first),
            Some(known) => self.duplicate(name, known.span),
        }
    }

    fn exported(&mut self, name: ast::Name, module: &[ast::Name], file: FileId) -> Option<Entry> {
        let scope = &self.scopes[&file];
        let entry =
            scope.names.get(&name.text).filter(|entry| entry.via == Via::Declaration).copied();
        let declared = |this: &Self| {
            let mut entries: Vec<_> = this.scopes[&file].declared().collect();
            entries.sort_by_key(|(_, entry)| entry.span);
            entries.into_iter().map(|(name, entry)| this.item_symbol(name, entry)).collect()
        };
        if let Some(entry) = entry {
            self.mention(name.span, entry.span);
        } else if scope.incomplete {
            self.offer(name, declared);
        } else {
            let path = module.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join("::");
            let message = format!("`{path}` declares no `{}`", name.text);
            let mut error = Diagnostic::error("E0201", name.span, message);
            if let Some(home) = self.home_of(name.text) {
                error = error.help(format!("it is in `{home}`"));
            }
            self.unknown(error, name, declared);
        }
        entry
    }

    /// The item that `name` stands for in its file, without counting that as a use.
    pub fn peek_item(&self, name: ast::Name) -> Option<Entry> {
        self.scopes.get(&name.span.file)?.names.get(&name.text).copied()
    }

    /// The model that `source` names, without counting that as a use.
    pub fn model_of(&self, source: &ast::ModelRef) -> Option<ModelId> {
        if let Item::Model(id) = self.peek_item(source.name)?.item { Some(id) } else { None }
    }

    /// The item that `name` stands for in its file.
    pub fn item(&mut self, name: ast::Name) -> Option<Entry> {
        let entry = self.peek_item(name)?;
        match entry.via {
            Via::Import(alias, true) => self.refer(name.span, alias),
            Via::Import(import, false) => {
                self.used.insert(import);
                self.refer(name.span, entry.span);
            }
            Via::Glob(first, Some(second)) => {
                let message = format!("two `use`s bring in a `{}`", name.text);
                self.report(
                    Diagnostic::error("E0202", name.span, message)
                        .label(first, "one comes from here")
                        .label(second, "the other from here")
                        .help("name the one that you mean in a `use` of its own"),
                );
                return Some(Entry { item: Item::Broken, ..entry });
            }
            Via::Declaration | Via::Glob(..) => self.refer(name.span, entry.span),
        }
        Some(entry)
    }
}
