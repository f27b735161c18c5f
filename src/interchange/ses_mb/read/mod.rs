//! SES/MB XML as an outline.

mod conditions;
mod index;
mod leaves;
mod properties;
mod tree;
mod vocabulary;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use self::index::{NodeIndex, sections};
use crate::diagnostic::Diagnostic;
use crate::interchange::library::Library;
use crate::interchange::model_table::ModelTable;
use crate::interchange::xml::Element;
use crate::interchange::{Imported, comments, extension};
use crate::ir::print::Text;
use crate::ir::print::outline::{Member, Model, Outline, Parameter};

type Read<T> = Result<T, Diagnostic>;

struct SesMbReader<'a, 'l> {
    index: NodeIndex<'a>,
    /// Whether the file uses the extension.
    extended: bool,
    /// The `<sesc:class>`es, without their ports, attached variables and conditions.
    classes: IndexMap<String, Model>,
    /// The words of the file's `use` lines.
    imported: FxHashSet<String>,
    library: Library<'l>,
    model_table: ModelTable,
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

pub fn read(root: Element, library: Library) -> Imported {
    let mut reader = SesMbReader {
        index: NodeIndex::default(),
        extended: false,
        classes: IndexMap::new(),
        imported: FxHashSet::default(),
        library,
        model_table: ModelTable::default(),
        conditions: FxHashMap::default(),
        totalled: FxHashSet::default(),
        counted: FxHashSet::default(),
        externals: IndexMap::new(),
        used_externals: IndexSet::new(),
        entities: FxHashMap::default(),
        diagnostics: Vec::new(),
    };
    let outline = reader.file(root).unwrap_or_else(|error| {
        reader.diagnostics.push(error);
        Outline::default()
    });
    let mut imported = Imported::of(&outline, reader.diagnostics);
    match comments::read_xml(root) {
        Ok(all) => comments::restore(&all, &mut imported),
        Err(error) => imported.diagnostics.push(error),
    }
    imported
}

impl<'a> SesMbReader<'a, '_> {
    fn file(&mut self, root: Element<'a>) -> Read<Outline> {
        self.extended = vocabulary::VOCABULARY.check(root, "ses_mb", &mut self.diagnostics)?;
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Ok(Outline::default());
        }
        self.index = NodeIndex::new(root, &mut self.diagnostics)?;
        if self.index.root.is_none() && !self.extended {
            return Err(Diagnostic::error("E0904", root.span(), "this file has no tree")
                .help("the root entity is a `<composite>` inside `<ses>`"));
        }
        let mut declarations: Vec<_> =
            sections(root, "modelbase").flat_map(extension::declarations).collect();
        self.read_classes(&declarations)?;
        self.reserve_names();
        self.read_externals()?;
        self.read_conditions()?;
        for top in self.index.tops.clone() {
            self.top(top)?;
        }
        let models = self.models()?;
        declarations.extend(self.library.complete(models));
        declarations.extend(extension::declarations(root));
        Ok(Outline { declarations })
    }
}
