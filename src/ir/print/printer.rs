//! Gives the items of several files names in one file, and gathers those that are needed.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Declaration, Outline};
use super::{Options, Text};
use crate::ir::{
    ConstId, EnumId, FunctionId, Header, Measure, Model, ModelId, Name, Origin, Program, RecordId,
    TypeParameter,
};
use crate::source::Span;
use crate::syntax::quote_name;

/// An item that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ItemId {
    Record(RecordId),
    Enum(EnumId),
    Const(ConstId),
    Function(FunctionId),
    Model(ModelId),
}

impl ItemId {
    pub fn all(program: &Program) -> impl Iterator<Item = Self> {
        let ids = |length: usize| 0..length as u32;
        (ids(program.records.len()).map(RecordId).map(Self::Record))
            .chain(ids(program.enums.len()).map(EnumId).map(Self::Enum))
            .chain(ids(program.consts.len()).map(ConstId).map(Self::Const))
            .chain(ids(program.functions.len()).map(FunctionId).map(Self::Function))
            .chain(ids(program.models.len()).map(ModelId).map(Self::Model))
    }

    pub fn declared(self, program: &Program) -> (&Header, Origin) {
        match self {
            Self::Record(id) => (&program[id].header, program[id].origin),
            Self::Enum(id) => (&program[id].header, program[id].origin),
            Self::Const(id) => (&program[id].header, program[id].origin),
            Self::Function(id) => (&program[id].header, program[id].origin),
            Self::Model(id) => (&program[id].header, program[id].origin),
        }
    }
}

/// An item keeps its name unless another has it already, or it would hide a built-in name that is
/// used, or it would be hidden where it is used. The last two show only while printing, so
/// printing starts again without those names; few programs need a second round.
pub struct Printer<'a> {
    pub(super) program: &'a Program,
    pub(super) options: Options<'a>,
    pub(super) model: Option<&'a Model>,
    pub(super) type_parameters: &'a [TypeParameter],
    pub(super) measures: &'a [Measure],
    /// The arrays of statistics that loops go through, by where they are named.
    pub(super) iterated_stats: FxHashSet<Span>,
    /// The file of the item that is being printed, and the names declared inside that item.
    origin: Origin,
    inner: FxHashSet<Name>,
    names: FxHashMap<ItemId, Name>,
    claimed: Vec<ItemId>,
    taken: FxHashSet<Name>,
    /// The last number that was tried after each name.
    suffixes: FxHashMap<Name, u32>,
    /// Names that must mean no item.
    blocked: FxHashSet<Name>,
    renames: bool,
}

impl<'a> Printer<'a> {
    /// Gives what `write` makes, and the declarations of the items that it names.
    pub fn run<T>(
        program: &'a Program,
        options: Options<'a>,
        write: impl Fn(&mut Self) -> T,
    ) -> (T, Outline) {
        let mut blocked = FxHashSet::default();
        loop {
            let mut printer =
                Self { options, blocked, renames: true, ..Self::for_pieces(program, None) };
            let written = write(&mut printer);
            let declarations = printer.declare_claimed();
            if printer.taken.is_disjoint(&printer.blocked) {
                return (written, Outline { declarations });
            }
            blocked = printer.blocked;
        }
    }

    /// A printer that leaves every name as it is, for text that is only shown.
    pub fn for_pieces(program: &'a Program, model: Option<&'a Model>) -> Self {
        Self {
            program,
            options: Options::default(),
            model,
            type_parameters: model.map_or(&[], |model| &model.type_parameters),
            measures: &[],
            iterated_stats: FxHashSet::default(),
            origin: Origin::Root,
            inner: FxHashSet::default(),
            names: FxHashMap::default(),
            claimed: Vec::new(),
            taken: FxHashSet::default(),
            suffixes: FxHashMap::default(),
            blocked: FxHashSet::default(),
            renames: false,
        }
    }

    /// The name of an item, which will now be declared.
    pub fn claim(&mut self, symbol: ItemId) -> Name {
        if let Some(name) = self.names.get(&symbol) {
            return *name;
        }
        let own = symbol.declared(self.program).0.name;
        let mut name = own;
        while self.renames && (self.blocked.contains(&name) || !self.taken.insert(name)) {
            let suffix = self.suffixes.entry(own).and_modify(|suffix| *suffix += 1).or_insert(2);
            name = Name::from(&format!("{own}_{suffix}"));
        }
        self.names.insert(symbol, name);
        self.claimed.push(symbol);
        name
    }

    /// Declares an item under a name that the caller has made sure is free.
    pub fn claim_as(&mut self, symbol: ItemId, name: Name) {
        self.names.insert(symbol, name);
        self.claimed.push(symbol);
        self.blocked.insert(name);
    }

    /// The name of an item, as the code that is being printed can write it.
    pub(super) fn refer(&mut self, symbol: ItemId) -> String {
        let name = self.claim(symbol);
        let (header, origin) = symbol.declared(self.program);
        let as_written = origin == self.origin && name == header.name;
        let can_be_hidden = match symbol {
            ItemId::Const(_) | ItemId::Function(_) => self.inner.contains(&name),
            ItemId::Record(_) | ItemId::Enum(_) => {
                self.type_parameters.iter().any(|parameter| parameter.name == name)
            }
            ItemId::Model(_) => false,
        };
        if can_be_hidden && !as_written {
            self.blocked.insert(name);
        }
        quote_name(&name)
    }

    /// A built-in name, which no item may then have.
    pub fn word<'w>(&mut self, word: &'w str) -> &'w str {
        self.blocked.insert(Name::from(word));
        word
    }

    /// The name of a member or of a local, where it is declared.
    pub(super) fn declare(&mut self, name: Name) -> String {
        self.inner.insert(name);
        quote_name(&name)
    }

    /// Starts on an item of the file `origin`, whose code sees the members of `model`.
    pub(super) fn enter(&mut self, origin: Origin, model: Option<&'a Model>) {
        self.origin = origin;
        self.model = model;
        self.type_parameters = model.map_or(&[], |model| &model.type_parameters);
        self.inner = model.map(super::members::member_names).unwrap_or_default();
    }

    /// Used files come first, and the items of a file in the order in which they were written.
    fn declare_claimed(&mut self) -> Vec<Declaration> {
        let mut imports = BTreeMap::<Name, Vec<String>>::new();
        let mut items = Vec::new();
        let mut next = 0;
        while let Some(&symbol) = self.claimed.get(next) {
            next += 1;
            let (header, origin) = symbol.declared(self.program);
            let name = self.names[&symbol];
            if let Origin::Std(module) = origin {
                let alias = if name == header.name {
                    String::new()
                } else {
                    format!(" as {}", quote_name(&name))
                };
                imports.entry(module).or_default().push(quote_name(&header.name) + &alias);
            } else {
                let place = (Reverse(header.span.file), header.span.start);
                items.push((place, self.item(symbol, origin, name)));
            }
        }
        items.sort_by_key(|(place, _)| *place);
        let imports = imports.into_iter().map(|(module, names)| import(module, names));
        imports.chain(items.into_iter().map(|(_, item)| item)).collect()
    }
}

fn import(module: Name, mut names: Vec<String>) -> Declaration {
    names.sort();
    let line = match &names[..] {
        [only] => format!("use std::{module}::{only};"),
        _ => format!("use std::{module}::{{{}}};", names.join(", ")),
    };
    Declaration::Source(vec![Text::from(line)])
}
