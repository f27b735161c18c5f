//! `use`: the items that a file brings in from others.

use super::items::{FileScope, Item, ItemEntry, Provenance};
use crate::check::Checker;
use crate::check::budget::STEPS_PER_EXPR;
use crate::check::editor::symbols::Symbols;
use crate::check::hints::unknown_name::home_of;
use crate::diagnostic::Diagnostic;
use crate::ir::Origin;
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, ItemKind};

impl Checker<'_> {
    pub fn resolve_imports(&mut self) {
        for item in self.items.modules().iter().flat_map(|module| &module.items) {
            if let ItemKind::Use(import) = &item.kind {
                self.import(import, self.items.target_of(item));
            }
        }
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
        let source = target.map(|file| &self.items[file]);
        let source =
            source.filter(|source| self.budget.spend(STEPS_PER_EXPR * source.names.len(), star));
        let incomplete = source.is_none_or(|source| source.incomplete);
        let entries: Vec<_> = source.into_iter().flat_map(FileScope::declared).collect();
        let is_library =
            matches!(target.and_then(|it| self.items.origin_of(it)), Some(Origin::Std(_)));
        let scope = self.items.scope_mut(star.file);
        scope.incomplete |= incomplete;
        for (name, entry) in entries {
            let new = ItemEntry { via: Provenance::Glob(star, None), ..entry };
            let known = scope.names.entry(name).or_insert(new);
            let Provenance::Glob(first, rival) = &mut known.via else { continue };
            // The user's own name wins, so that the library can grow without breaking a program.
            match (scope.library_globs.contains(first), is_library) {
                _ if known.span == entry.span => {}
                (true, false) => *known = new,
                (false, true) => {}
                _ => *rival = Some(star),
            }
        }
        scope.library_globs.extend(is_library.then_some(star));
    }

    fn import_one(&mut self, import: &ast::Import, module: &[ast::Name], target: Option<FileId>) {
        let name = import.alias.unwrap_or(import.name);
        let found = target.and_then(|file| self.exported(import.name, module, file));
        let via = Provenance::Import(name.span, import.alias.is_some());
        let (item, span) =
            found.map_or((Item::Broken, name.span), |entry| (entry.item, entry.span));
        if found.is_none() {
            // The rest of the file probably spells the name as it should be.
            self.items.scope_mut(name.span.file).incomplete = true;
        }
        self.watch(name, "import");
        match self.items.scope_mut(name.span.file).names.get(&name.text).copied() {
            None | Some(ItemEntry { via: Provenance::Glob(..), .. }) => {
                self.items
                    .scope_mut(name.span.file)
                    .names
                    .insert(name.text, ItemEntry { item, span, via });
            }
            Some(known) if known.span == span || found.is_none() => {}
            Some(ItemEntry { via: Provenance::Import(first, _), .. }) => {
                self.sink.duplicate(name, first)
            }
            Some(known) => self.sink.duplicate(name, known.span),
        }
    }

    fn exported(
        &mut self,
        name: ast::Name,
        module: &[ast::Name],
        file: FileId,
    ) -> Option<ItemEntry> {
        let scope = &self.items[file];
        let entry = scope
            .names
            .get(&name.text)
            .filter(|entry| entry.via == Provenance::Declaration)
            .copied();
        let declared = |symbols: &Symbols| symbols.declared_in(file);
        if let Some(entry) = entry {
            self.mention(name.span, entry.span);
        } else if scope.incomplete {
            self.offer(name, declared);
        } else {
            let path = module.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join("::");
            let message = format!("`{path}` declares no `{}`", name.text);
            let mut error = Diagnostic::error("E0201", name.span, message);
            if let Some(home) = home_of(&self.items, name.text) {
                error = error.help(format!("it is in `{home}`"));
            }
            self.unknown(error, name, declared);
        }
        entry
    }

    /// The item that `name` stands for in its file.
    pub fn item(&mut self, name: ast::Name) -> Option<ItemEntry> {
        let entry = self.items.peek(name)?;
        match entry.via {
            Provenance::Import(alias, true) => self.refer(name.span, alias),
            Provenance::Import(import, false) => {
                self.usage.mark_used(import);
                self.refer(name.span, entry.span);
            }
            Provenance::Glob(first, Some(second)) => {
                let message = format!("two `use`s bring in a `{}`", name.text);
                self.sink.report(
                    Diagnostic::error("E0202", name.span, message)
                        .label(first, "one comes from here")
                        .label(second, "the other from here")
                        .help("name the one that you mean in a `use` of its own"),
                );
                return Some(ItemEntry { item: Item::Broken, ..entry });
            }
            Provenance::Declaration | Provenance::Glob(..) => self.refer(name.span, entry.span),
        }
        Some(entry)
    }
}
