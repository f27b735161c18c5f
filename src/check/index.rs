//! What an editor needs to know about the names in a program.

use rustc_hash::FxHashSet;

use super::Checker;
use super::arguments::Signature;
use super::items::{Entry, Item, Via, generics_of};
use super::members::{DeclId, DeclKind};
use super::parts::{Part, Table};

use super::types::is_unknown;
use crate::ir::{EnumId, Header, Name, Type};
use crate::source::Span;
use crate::syntax::ast;

/// Filled for broken files too.
#[derive(Clone, Debug, Default)]
pub struct Index {
    /// Every declaration, in the used files too, sorted by span.
    pub symbols: Vec<Symbol>,
    /// Each use of a name, with the span of the name in its declaration. A use that reaches
    /// several alternatives is listed once for each; a use in shorthand (`Job { id }`) too.
    pub references: Vec<(Span, Span)>,
    /// To complete a name, put one that nothing declares at the cursor, and give its span here.
    pub(super) probe: Option<Span>,
    /// Everything that could have stood in place of the probe.
    pub candidates: Vec<Symbol>,
}

/// A declaration, or something built in.
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: Name,
    /// The span of the name; `None` for what is built in.
    pub span: Option<Span>,
    pub kind: SymbolKind,
    /// One line in the language: `param operators: int in 1..=8`.
    pub detail: String,
    pub doc: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// A file, or a folder of files, after `use`.
    Module,
    Constant,
    Type,
    TypeParameter,
    Enum,
    Variant,
    Field,
    Function,
    Model,
    /// Of a model or a function; as a candidate, one that may be given by name.
    Argument,
    Local,
    /// A `var`, `let` or `attr` of a model.
    Variable,
    Statistic,
    Port,
    /// A child, a multi-aspect or a dynamic list.
    Child,
    /// A `param` or a `spec`.
    Decision,
    /// An aspect, or an alternative of a `spec`.
    Alternative,
    Measure,
}

impl Symbol {
    pub fn built_in(name: &str, kind: SymbolKind, detail: String) -> Self {
        Self { name: name.into(), span: None, kind, detail, doc: None }
    }

    pub(super) fn generic(generic: &ast::TypeParam) -> Self {
        Self::new(generic.name, SymbolKind::TypeParameter, generic.name.text.to_string())
    }

    fn new(name: ast::Name, kind: SymbolKind, detail: String) -> Self {
        Self { name: name.text, span: Some(name.span), kind, detail, doc: None }
    }

    fn of(header: &Header, kind: SymbolKind, detail: String) -> Self {
        Self {
            name: header.name,
            span: Some(header.span),
            kind,
            detail,
            doc: header.doc.as_deref().map(String::from),
        }
    }
}

/// Symbols for built-in words, each with its type or its signature.
pub(super) fn built_in_symbols(words: &[(&str, &str)]) -> Vec<Symbol> {
    let symbol = |&(name, detail): &(&str, &str)| {
        let kind = if detail.contains('(') { SymbolKind::Function } else { SymbolKind::Field };
        Symbol::built_in(name, kind, detail.to_owned())
    };
    words.iter().map(symbol).collect()
}

/// The first symbol of each name, which hides the others.
pub(super) fn distinct(mut symbols: Vec<Symbol>) -> Vec<Symbol> {
    let mut seen = FxHashSet::default();
    symbols.retain(|symbol| seen.insert(symbol.name));
    symbols
}

impl Checker<'_> {
    /// The index, unless the code is only being looked at again.
    fn recording(&mut self) -> Option<&mut Index> {
        self.index.as_mut().filter(|_| !self.cx.muted)
    }

    /// Notes that the name at `at` uses the declaration at `declared`.
    pub(super) fn refer(&mut self, at: Span, declared: Span) {
        self.used.insert(declared);
        self.mention(at, declared);
    }

    /// [`Self::refer`], for a mention that does not read the value, such as a named argument.
    pub(super) fn mention(&mut self, at: Span, declared: Span) {
        if !self.cx.muted {
            self.evidence.references.push((at, declared));
        }
    }

    /// Gives an editor what could stand in place of `name`, if it asked for that.
    pub(super) fn offer(&mut self, name: ast::Name, candidates: impl FnOnce(&Self) -> Vec<Symbol>) {
        if self.recording().is_some_and(|index| index.probe == Some(name.span)) {
            let symbols = distinct(candidates(self));
            self.note_in_index(|index| index.candidates.extend(symbols));
        }
    }

    /// A half-typed name in a call may be the name of an argument.
    pub(super) fn offer_arguments(&mut self, name: ast::Name, signature: &Signature) {
        self.offer(name, |this| {
            let slots = signature.slots.iter();
            slots
                .map(|slot| this.typed_symbol(slot.name, slot.span, SymbolKind::Argument, &slot.ty))
                .collect()
        });
    }

    fn note_in_index(&mut self, note: impl FnOnce(&mut Index)) {
        if let Some(index) = self.recording() {
            note(index);
        }
    }

    pub(super) fn define_typed(&mut self, name: ast::Name, kind: SymbolKind, ty: &Type) {
        if self.recording().is_some() {
            let symbol = self.typed_symbol(name.text, Some(name.span), kind, ty);
            self.note_in_index(|index| index.symbols.push(symbol));
        }
    }

    pub(super) fn typed_symbol(
        &self,
        name: Name,
        span: Option<Span>,
        kind: SymbolKind,
        ty: &Type,
    ) -> Symbol {
        Symbol { name, span, kind, detail: format!("{name}: {}", self.show(ty)), doc: None }
    }

    pub(super) fn field_symbol(&self, header: &Header, ty: &Type) -> Symbol {
        Symbol::of(header, SymbolKind::Field, format!("{}: {}", header.name, self.show(ty)))
    }

    pub(super) fn variant_symbols(&self, id: EnumId) -> Vec<Symbol> {
        let declared = &self.program[id];
        let symbol = |variant| {
            Symbol::of(
                variant,
                SymbolKind::Variant,
                format!("{}::{}", declared.header.name, variant.name),
            )
        };
        declared.variants.iter().map(symbol).collect()
    }

    /// The head of a declaration on one line, if an editor wants it.
    fn heading(&self, span: Span, has_body: bool) -> String {
        const LONGEST: usize = 400;
        if self.index.is_none() {
            return String::new();
        }
        let text: String = self.sources.slice(span).chars().take(LONGEST).collect();
        let head = if has_body { text.split('{').next().unwrap_or_default() } else { &text };
        let lines = head.lines().map(|line| line.split("//").next().unwrap_or_default());
        let words: Vec<_> = lines.flat_map(str::split_whitespace).collect();
        words.join(" ").replace("( ", "(").replace(", )", ")").trim_end_matches(';').to_owned()
    }

    /// `heading`, with the type that was inferred for `binding` written in.
    fn with_type(&self, heading: String, binding: &ast::Binding) -> String {
        let inferred = self
            .inferences
            .found(binding.name.span)
            .filter(|ty| binding.ty.is_none() && !is_unknown(ty));
        match (inferred, heading.split_once('=')) {
            (Some(ty), Some((name, value))) => {
                format!("{}: {} ={value}", name.trim_end(), self.show(ty))
            }
            _ => heading,
        }
    }

    pub(super) fn item_symbol(&self, name: Name, entry: Entry) -> Symbol {
        let kind = match entry.item {
            Item::Record(_) | Item::Alias => SymbolKind::Type,
            Item::Enum(_) => SymbolKind::Enum,
            Item::Const(_) | Item::Broken => SymbolKind::Constant,
            Item::Function(_) => SymbolKind::Function,
            Item::Model(_) => SymbolKind::Model,
        };
        let source = self.item_at.get(&entry.span);
        let has_body = matches!(entry.item, Item::Function(_) | Item::Model(_));
        let mut detail =
            source.map(|source| self.heading(source.span, has_body)).unwrap_or_default();
        if let Some(ast::ItemKind::Const(binding)) = source.map(|source| &source.kind) {
            detail = self.with_type(detail, binding);
        }
        let span = if let Via::Import(alias, true) = entry.via { alias } else { entry.span };
        Symbol {
            name,
            span: Some(span),
            kind,
            detail,
            doc: source.and_then(|source| source.doc.clone()),
        }
    }

    pub(super) fn decl_symbol(&self, id: DeclId) -> Symbol {
        let decl = &self[id];
        let (kind, has_body) = match decl.kind {
            DeclKind::Argument(_) => (SymbolKind::Argument, false),
            DeclKind::Port(..) => (SymbolKind::Port, false),
            DeclKind::Var { .. } | DeclKind::Attr(_) | DeclKind::Let(_) | DeclKind::Broken => {
                (SymbolKind::Variable, false)
            }
            DeclKind::Stat(_) | DeclKind::Node(_) => (SymbolKind::Statistic, false),
            DeclKind::Method(..) => (SymbolKind::Function, true),
            DeclKind::Param(_) => (SymbolKind::Decision, false),
            DeclKind::Spec(_) => (SymbolKind::Decision, true),
            DeclKind::Child(_) | DeclKind::Dynamic(_) => (SymbolKind::Child, true),
            DeclKind::Alternative(_) | DeclKind::Aspect => (SymbolKind::Alternative, true),
        };
        let mut detail = self.heading(decl.span, has_body);
        match decl.kind {
            DeclKind::Spec(alternatives) => {
                let names: Vec<_> =
                    alternatives.iter().map(|alternative| alternative.name.text.as_str()).collect();
                detail += &format!(" {{ {} }}", names.join(", "));
            }
            DeclKind::Var { binding, .. } | DeclKind::Attr(binding) | DeclKind::Let(binding) => {
                detail = self.with_type(detail, binding);
            }
            _ => {}
        }
        Symbol { doc: decl.doc.clone(), ..Symbol::new(decl.name, kind, detail) }
    }

    /// The members or the ports that `part` has in some design, in the order of declaration.
    pub(super) fn member_symbols(&self, part: &Part, table: Table) -> Vec<Symbol> {
        let mut decls: Vec<DeclId> = Vec::new();
        let mut has_aspects = false;
        for scope in part.models().map(|model| self.scope(model.id)) {
            decls.extend(
                if table == Table::Members { &scope.names } else { &scope.ports }
                    .values()
                    .flatten(),
            );
            has_aspects |= !scope.aspects.is_empty();
        }
        for holder in part
            .shape
            .iter()
            .filter_map(|each| each.holder.as_ref())
            .filter(|_| table == Table::Members)
        {
            decls.extend(
                self.scope(holder.owner.id)
                    .attached
                    .values()
                    .filter_map(|all| all.get(&holder.decl)),
            );
        }
        decls.retain(|&decl| match self[decl].kind {
            DeclKind::Method(..) => self.is_inside(part),
            DeclKind::Let(_) => part.is_this(),
            _ => true,
        });
        decls.sort_by_key(|decl| decl.0);
        let mut symbols: Vec<_> = decls.into_iter().map(|decl| self.decl_symbol(decl)).collect();
        if has_aspects && table == Table::Members {
            symbols.extend(built_in_symbols(&[("aspect", "the chosen aspect")]));
        }
        symbols
    }

    /// Adds the declarations to the index; locals and measures are added as they are met.
    pub(super) fn index_declarations(&mut self) {
        if self.index.is_none() {
            return;
        }
        let mut symbols: Vec<_> =
            (0..self.decls.len() as u32).map(|decl| self.decl_symbol(DeclId(decl))).collect();
        for &(item, source) in &self.items {
            let Some(name) = source.name() else { continue };
            symbols.push(
                self.item_symbol(name.text, Entry { item, span: name.span, via: Via::Declaration }),
            );
            symbols.extend(generics_of(source).iter().map(Symbol::generic));
            match (item, &source.kind) {
                (Item::Enum(id), _) => symbols.extend(self.variant_symbols(id)),
                (_, ast::ItemKind::Record { fields, .. }) => {
                    symbols.extend(fields.iter().map(|field| Symbol {
                        doc: field.doc.clone(),
                        ..Symbol::new(
                            field.name,
                            SymbolKind::Field,
                            self.heading(field.span, false),
                        )
                    }))
                }
                _ => {}
            }
        }
        let entries = self.scopes.values().flat_map(|scope| &scope.names);
        let aliases = entries.filter(|(_, entry)| matches!(entry.via, Via::Import(_, true)));
        symbols.extend(aliases.map(|(&name, &entry)| self.item_symbol(name, entry)));
        if let Some(index) = &mut self.index {
            index.symbols.extend(symbols);
            index.symbols.sort_by_key(|symbol| symbol.span);
            index.references.clone_from(&self.evidence.references);
            index.references.sort();
            index.references.dedup();
        }
    }
}
