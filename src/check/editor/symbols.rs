//! Declarations as [`Symbol`]s, for the index, for completion and for suggestions.

use super::index::{Indexer, Symbol, SymbolKind, built_in_symbols};
use crate::check::Checker;
use crate::check::body::builtins::FUNCTIONS;
use crate::check::body::methods::method_symbols;
use crate::check::context::{Context, Variable};
use crate::check::hints::suggest::NameKind;
use crate::check::resolve::declarations::{DeclId, DeclKind, Declarations, Namespace};
use crate::check::resolve::items::{Item, ItemEntry, Items, Provenance, generics_of};
use crate::check::resolve::names::BUILT_IN_VALUES;
use crate::check::resolve::parts::PartRef;
use crate::check::sink::DiagnosticSink;
use crate::check::types::display::TypePrinter;
use crate::check::types::infer::Inferences;
use crate::check::types::is_unknown;
use crate::check::types::written::BUILT_IN_TYPES;
use crate::ir::{DistKind, EnumId, Header, Model, ModelId, Name, Program, Type};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast;

/// A read-only view of the declarations, from the current context.
pub struct Symbols<'c> {
    sources: &'c Sources,
    program: &'c Program,
    items: &'c Items<'c>,
    decls: &'c Declarations<'c>,
    inferences: &'c Inferences,
    cx: &'c Context<'c>,
    /// Whether to quote the heads of declarations, which only an editor shows.
    has_details: bool,
}

impl Checker<'_> {
    pub fn symbols(&mut self) -> Symbols<'_> {
        self.symbols_and_outputs().0
    }

    /// The view, with the two parts that its symbols go to.
    pub fn symbols_and_outputs(&mut self) -> (Symbols<'_>, &mut DiagnosticSink, &mut Indexer) {
        let Self { sources, program, items, decls, inferences, cx, sink, index, .. } = self;
        let has_details = index.is_on();
        (Symbols { sources, program, items, decls, inferences, cx, has_details }, sink, index)
    }

    /// Gives an editor what could stand in place of `name`, if it asked for that.
    pub fn offer(&mut self, name: ast::Name, candidates: impl FnOnce(&Symbols) -> Vec<Symbol>) {
        let (symbols, sink, index) = self.symbols_and_outputs();
        if !sink.is_muted() {
            index.offer(name, || candidates(&symbols));
        }
    }

    /// Adds a local or a measure to the index.
    pub fn define_element(&mut self, name: ast::Name, kind: &str) {
        if !self.sink.is_muted() {
            self.index.define(Symbol::new(
                name,
                SymbolKind::Local,
                format!("{}: {kind}", name.text),
            ));
        }
    }

    pub fn define_typed(&mut self, name: ast::Name, kind: SymbolKind, ty: &Type) {
        let (symbols, sink, index) = self.symbols_and_outputs();
        if index.is_on() && !sink.is_muted() {
            index.define(symbols.typed_symbol(name.text, Some(name.span), kind, ty));
        }
    }
}

impl Symbols<'_> {
    fn show(&self, ty: &Type) -> String {
        TypePrinter::new(self.program, self.cx.generics).show(ty)
    }

    pub fn typed_symbol(
        &self,
        name: Name,
        span: Option<Span>,
        kind: SymbolKind,
        ty: &Type,
    ) -> Symbol {
        Symbol { name, span, kind, detail: format!("{name}: {}", self.show(ty)), doc: None }
    }

    pub fn field_symbol(&self, header: &Header, ty: &Type) -> Symbol {
        Symbol::of(header, SymbolKind::Field, format!("{}: {}", header.name, self.show(ty)))
    }

    pub fn variant_symbols(&self, id: EnumId) -> Vec<Symbol> {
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
        if !self.has_details {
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

    pub fn item_symbol(&self, name: Name, entry: ItemEntry) -> Symbol {
        let kind = match entry.item {
            Item::Record(_) | Item::Alias => SymbolKind::Type,
            Item::Enum(_) => SymbolKind::Enum,
            Item::Const(_) | Item::Broken => SymbolKind::Constant,
            Item::Function(_) => SymbolKind::Function,
            Item::Model(_) => SymbolKind::Model,
        };
        let source = self.items.source_at(entry.span);
        let has_body = matches!(entry.item, Item::Function(_) | Item::Model(_));
        let mut detail =
            source.map(|source| self.heading(source.span, has_body)).unwrap_or_default();
        if let Some(ast::ItemKind::Const(binding)) = source.map(|source| &source.kind) {
            detail = self.with_type(detail, binding);
        }
        let span = if let Provenance::Import(alias, true) = entry.via { alias } else { entry.span };
        Symbol {
            name,
            span: Some(span),
            kind,
            detail,
            doc: source.and_then(|source| source.doc.clone()),
        }
    }

    pub fn decl_symbol(&self, id: DeclId) -> Symbol {
        let decl = &self.decls[id];
        let (kind, has_body) = match decl.kind {
            DeclKind::Argument(_) => (SymbolKind::Argument, false),
            DeclKind::Port(..) => (SymbolKind::Port, false),
            DeclKind::Var { .. } | DeclKind::Attr(_) | DeclKind::Let(_) | DeclKind::Broken => {
                (SymbolKind::Variable, false)
            }
            DeclKind::Stat(..) | DeclKind::Node(_) => (SymbolKind::Statistic, false),
            DeclKind::Resource(..) => (SymbolKind::Variable, false),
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
    pub fn member_symbols(&self, part: &PartRef, namespace: Namespace) -> Vec<Symbol> {
        let mut decls: Vec<DeclId> = Vec::new();
        let mut has_aspects = false;
        for scope in part.models().map(|model| self.decls.scope(model.id)) {
            decls.extend(
                if namespace == Namespace::Members { &scope.names } else { &scope.ports }
                    .values()
                    .flatten(),
            );
            has_aspects |= !scope.aspects.is_empty();
        }
        for holder in part
            .possibilities
            .iter()
            .filter_map(|each| each.holder.as_ref())
            .filter(|_| namespace == Namespace::Members)
        {
            decls.extend(
                self.decls
                    .scope(holder.owner.id)
                    .attached
                    .values()
                    .filter_map(|all| all.get(&holder.decl)),
            );
        }
        decls.retain(|&decl| match self.decls[decl].kind {
            DeclKind::Method(..) => self.cx.is_inside(part),
            DeclKind::Let(_) => part.is_this(),
            _ => true,
        });
        decls.sort_by_key(|decl| decl.0);
        let mut symbols: Vec<_> = decls.into_iter().map(|decl| self.decl_symbol(decl)).collect();
        if has_aspects && namespace == Namespace::Members {
            symbols.extend(built_in_symbols(&[("aspect", "the chosen aspect")]));
        }
        symbols
    }

    /// The items that `file` itself declares, in order.
    pub fn declared_in(&self, file: FileId) -> Vec<Symbol> {
        let mut entries: Vec<_> = self.items[file].declared().collect();
        entries.sort_by_key(|(_, entry)| entry.span);
        entries.into_iter().map(|(name, entry)| self.item_symbol(name, entry)).collect()
    }

    /// The members of `model` for which `is_wanted` holds.
    pub fn members_where(
        &self,
        model: ModelId,
        is_wanted: impl Fn(&Model, DeclKind) -> bool,
    ) -> Vec<Symbol> {
        let wanted = self
            .decls
            .of_model(model)
            .filter(|&decl| is_wanted(&self.program[model], self.decls[decl].kind));
        wanted.map(|decl| self.decl_symbol(decl)).collect()
    }

    /// Every declaration except locals and measures.
    pub fn declarations(&self) -> Vec<Symbol> {
        let mut symbols: Vec<_> =
            (0..self.decls.all().len() as u32).map(|decl| self.decl_symbol(DeclId(decl))).collect();
        for &(item, source) in self.items.all() {
            let Some(name) = source.name() else { continue };
            symbols.push(self.item_symbol(
                name.text,
                ItemEntry { item, span: name.span, via: Provenance::Declaration },
            ));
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
        let entries = self.items.scopes().flat_map(|scope| &scope.names);
        let aliases = entries.filter(|(_, entry)| matches!(entry.via, Provenance::Import(_, true)));
        symbols.extend(aliases.map(|(&name, &entry)| self.item_symbol(name, entry)));
        symbols
    }

    /// Everything that could stand where a `wanted` is, innermost first.
    pub fn visible(&self, file: FileId, wanted: NameKind) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        if !matches!(wanted, NameKind::Type | NameKind::Model) {
            symbols.extend(self.visible_in_model(wanted));
        }
        let items = self.items.scope(file).into_iter().flat_map(|scope| &scope.names);
        let fitting = items.filter(|(_, entry)| match wanted {
            NameKind::Value(_) => !matches!(entry.item, Item::Model(_)),
            NameKind::Function => matches!(entry.item, Item::Function(_)),
            NameKind::Type => matches!(entry.item, Item::Record(_) | Item::Alias | Item::Enum(_)),
            NameKind::Model => matches!(entry.item, Item::Model(_)),
            NameKind::Child => false,
        });
        let start = symbols.len();
        symbols.extend(fitting.map(|(&name, &entry)| self.item_symbol(name, entry)));
        symbols[start..].sort_by_key(|symbol| symbol.name);
        if matches!(wanted, NameKind::Type) {
            symbols.extend(self.cx.generics.iter().map(Symbol::generic));
            let types = built_in_symbols(&BUILT_IN_TYPES.map(|(name, _, example)| (name, example)));
            symbols.extend(
                types.into_iter().map(|symbol| Symbol { kind: SymbolKind::Type, ..symbol }),
            );
        }
        if matches!(wanted, NameKind::Value(_)) {
            let values = built_in_symbols(&BUILT_IN_VALUES).into_iter();
            symbols.extend(values.filter(|value| self.cx.has_built_in(&value.name)));
            symbols.extend(built_in_symbols(&[("true", "bool"), ("false", "bool")]));
        }
        if matches!(wanted, NameKind::Value(_) | NameKind::Function) {
            symbols.extend(built_in_functions());
        }
        symbols
    }

    fn visible_in_model(&self, wanted: NameKind) -> Vec<Symbol> {
        let mut locals: Vec<_> = self.cx.locals.visible().collect();
        locals.sort_by_key(|variable| variable.span);
        let local = |variable: &&Variable| {
            self.typed_symbol(
                variable.local.name,
                Some(variable.span),
                SymbolKind::Local,
                &variable.ty,
            )
        };
        let mut symbols: Vec<_> = locals.iter().map(local).collect();
        if let Some(this) = self.cx.this_part(Span::default()) {
            symbols.extend(
                [Namespace::Members, Namespace::Ports]
                    .into_iter()
                    .flat_map(|namespace| self.member_symbols(&this, namespace)),
            );
        }
        let mut measures: Vec<_> = self.cx.measures.iter().flat_map(|all| all.iter()).collect();
        measures.sort_by_key(|(_, measure)| measure.position);
        symbols.extend(measures.iter().map(|&(&name, measure)| {
            self.typed_symbol(name, Some(measure.span), SymbolKind::Measure, &measure.ty)
        }));
        symbols.retain(|symbol| match wanted {
            NameKind::Child => {
                matches!(symbol.kind, SymbolKind::Child | SymbolKind::Decision | SymbolKind::Port)
                    || symbol.detail.contains(": handle")
            }
            NameKind::Function => {
                symbol.kind == SymbolKind::Function || symbol.detail.contains(": fn(")
            }
            _ => true,
        });
        symbols
    }

    /// What may follow a dot after a value of type `ty`.
    pub fn value_symbols(&self, ty: &Type) -> Vec<Symbol> {
        let mut symbols = method_symbols(ty, TypePrinter::new(self.program, self.cx.generics));
        match ty {
            Type::Dist => {
                symbols.push(self.typed_symbol("mean".into(), None, SymbolKind::Field, &Type::Real))
            }
            Type::Task => symbols.push(self.typed_symbol(
                "running".into(),
                None,
                SymbolKind::Field,
                &Type::Bool,
            )),
            Type::Record(id, _) => {
                let fields = self.program[*id].fields.iter().zip(ty.fields(self.program));
                symbols.extend(fields.map(|(field, ty)| self.field_symbol(&field.header, &ty)));
            }
            _ => {}
        }
        symbols
    }
}

fn built_in_functions() -> Vec<Symbol> {
    let distribution = |kind: DistKind| {
        let (name, parameters) = kind.signature();
        (name, format!("{name}({}) -> dist", parameters.join(", ")))
    };
    let all = FUNCTIONS
        .map(|(name, detail)| (name, detail.to_owned()))
        .into_iter()
        .chain(DistKind::ALL.map(distribution));
    all.map(|(name, detail)| Symbol::built_in(name, SymbolKind::Function, detail)).collect()
}
