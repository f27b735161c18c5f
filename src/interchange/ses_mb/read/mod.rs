//! SES/MB XML as an outline.

mod conditions;
mod index;
mod leaves;
mod properties;
mod tree;
mod vocabulary;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use self::index::{Index, sections};
use crate::diagnostic::Diagnostic;
use crate::interchange::library::{Library, Search};
use crate::interchange::shelf::Shelf;
use crate::interchange::xml::Element;
use crate::interchange::{Imported, extension};
use crate::ir::print::Text;
use crate::ir::print::outline::{Declaration, Member, Model, Outline, Parameter};

type Read<T> = Result<T, Diagnostic>;

#[derive(Default)]
struct Reader<'a> {
    index: Index<'a>,
    /// Whether the file uses the extension.
    extended: bool,
    /// The `<sesc:class>`es, without their ports, attached variables and conditions.
    classes: IndexMap<String, Model>,
    /// The words of the file's `use` lines.
    imported: FxHashSet<String>,
    library: Library,
    shelf: Shelf,
    /// By the key of their owner.
    conditions: FxHashMap<String, Vec<Member>>,
    /// The variables that conditions add up, and the nodes whose presence they ask about.
    totalled: FxHashSet<String>,
    counted: FxHashSet<String>,
    /// The external variables, which are the root's arguments, and those of the open entity.
    externals: IndexMap<String, Parameter>,
    used_externals: IndexSet<String>,
    /// The name and the external variables of each finished entity; `None` while it is open.
    entities: FxHashMap<&'a str, Option<(Text, Vec<String>)>>,
    diagnostics: Vec<Diagnostic>,
}

pub fn read(root: Element, search: &mut Search) -> Imported {
    let mut reader = Reader::default();
    let outline = reader.file(root, search).unwrap_or_else(|error| {
        reader.diagnostics.push(error);
        Outline::default()
    });
    Imported::of(&outline, reader.diagnostics)
}

impl<'a> Reader<'a> {
    fn file(&mut self, root: Element<'a>, search: &mut Search) -> Read<Outline> {
        self.extended = extension::is_declared(root)?;
        vocabulary::check(root, &mut self.diagnostics);
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Ok(Outline::default());
        }
        self.index = Index::new(root, &mut self.diagnostics)?;
        if self.index.root.is_none() && !self.extended {
            return Err(Diagnostic::error("E0904", root.span(), "this file has no tree")
                .help("the root entity is a `<composite>` inside `<ses>`"));
        }
        let mut declarations: Vec<_> =
            sections(root, "modelbase").flat_map(extension::declarations).collect();
        self.read_classes(&declarations)?;
        if let Err(errors) = self.find_classes(search) {
            self.diagnostics.extend(errors);
            return Ok(Outline::default());
        }
        self.read_externals()?;
        self.read_conditions()?;
        for top in self.index.tops.clone() {
            self.top(top)?;
        }
        let mut models = self.models()?;
        self.library.complete(&mut models);
        declarations.append(&mut self.library.declarations);
        declarations.extend(models.into_iter().map(Declaration::Model));
        declarations.extend(extension::declarations(root));
        Ok(Outline { declarations })
    }
}
