//! Errors about names that nothing declares.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::build::{broken, listed};
use super::context::Stage;
use super::index::built_in_symbols;
use super::load::STD;
use super::{Checker, Symbol};
use crate::diagnostic::{Diagnostic, nearest};
use crate::ir::{EnumId, Expr, Name, Origin, Type};
use crate::source::{FileId, Span};
use crate::syntax::{self, ast, quote_name};

/// Looking for the nearest name reads every name, so it stops after this many errors.
const MAX_SUGGESTIONS: usize = 200;

/// What a name was expected to be.
#[derive(Clone, Copy)]
pub enum Wanted<'t> {
    Value(Option<&'t Type>),
    Function,
    Type,
    Model,
    Child,
}

/// What other languages and tools call things, and what they are called here.
const SYNONYMS: [(&str, &str); 19] = [
    ("float", "real"),
    ("double", "real"),
    ("f64", "real"),
    ("number", "real"),
    ("integer", "int"),
    ("i64", "int"),
    ("string", "text"),
    ("str", "text"),
    ("boolean", "bool"),
    ("vec", "list"),
    ("array", "list"),
    ("dict", "map"),
    ("null", "none"),
    ("infinity", "inf"),
    ("time", "now"),
    ("log", "ln"),
    ("avg", "mean"),
    ("average", "mean"),
    ("gauss", "normal"),
];

/// The items of the standard library, each with its module.
fn standard_items() -> &'static [(Name, &'static str)] {
    static ITEMS: OnceLock<Vec<(Name, &str)>> = OnceLock::new();
    ITEMS.get_or_init(|| {
        let of_module = |&(module, text): &(&'static str, &str)| {
            let items = syntax::parse(text, FileId::default()).file.items;
            items.into_iter().filter_map(move |item| Some((item.name()?.text, module)))
        };
        STD.iter().flat_map(of_module).collect()
    })
}

impl Checker<'_> {
    /// The path of a module that declares `name`.
    pub fn home_of(&self, name: Name) -> Option<String> {
        let declares = |file| self.scopes[&file].declared().any(|(each, _)| each == name);
        let own = self.loaded.modules.iter().find_map(|module| match module.origin {
            Origin::File(path) if declares(module.file) => Some(path.to_string()),
            _ => None,
        });
        own.or_else(|| {
            standard_items()
                .iter()
                .find(|(each, _)| *each == name)
                .map(|(_, module)| format!("std::{module}"))
        })
    }

    pub fn candidates(
        &mut self,
        name: ast::Name,
        list: impl FnOnce(&Self) -> Vec<Symbol>,
    ) -> Vec<Symbol> {
        let recorded = self.index.as_ref().map_or(0, |index| index.candidates.len());
        if self.cx.muted || self.diagnostics.len().max(recorded) > MAX_SUGGESTIONS {
            return Vec::new();
        }
        let mut symbols = list(self);
        let mut seen = FxHashSet::default();
        symbols.retain(|symbol| seen.insert(symbol.name));
        self.record_candidates(name.span, &symbols);
        symbols
    }

    /// Notes a name that an earlier mistake may have made unknown.
    pub fn unknown_in_silence(
        &mut self,
        name: ast::Name,
        candidates: impl FnOnce(&Self) -> Vec<Symbol>,
    ) {
        if self.index.is_some() {
            self.candidates(name, candidates);
        }
    }

    /// Reports `error` about `name`, with the nearest of `candidates` if one is near.
    pub fn unknown(
        &mut self,
        error: Diagnostic,
        name: ast::Name,
        candidates: impl FnOnce(&Self) -> Vec<Symbol>,
    ) {
        let candidates = self.candidates(name, candidates);
        self.report_unknown(error, name, &candidates);
    }

    /// [`Self::unknown`], listing the candidates if none is near.
    pub fn unknown_member(
        &mut self,
        mut error: Diagnostic,
        name: ast::Name,
        candidates: impl FnOnce(&Self) -> Vec<Symbol>,
    ) {
        let candidates = self.candidates(name, candidates);
        if error.help.is_none() && !candidates.is_empty() {
            error = error
                .help(format!("it has {}", listed(candidates.iter().map(|symbol| symbol.name))));
        }
        self.report_unknown(error, name, &candidates);
    }

    fn report_unknown(&mut self, mut error: Diagnostic, name: ast::Name, candidates: &[Symbol]) {
        let lower = name.text.to_lowercase();
        let synonym = SYNONYMS.iter().find(|(other, _)| *other == lower).map(|(_, own)| *own);
        let synonym = synonym.filter(|own| candidates.iter().any(|symbol| symbol.name == *own));
        let near =
            nearest(&name.text, candidates.iter().map(|symbol| symbol.name.as_str())).or(synonym);
        if let Some(near) = near.filter(|_| error.fixes.is_empty()) {
            error = error.help(format!("did you mean `{near}`?")).fix(
                format!("Change to `{near}`"),
                name.span,
                quote_name(near),
            );
        }
        self.report(error);
        self.note_near_declarations(name, candidates);
    }

    /// Notes the `candidates` that may be misspellings of `name`, which was just reported.
    pub fn note_near_declarations(&mut self, name: ast::Name, candidates: &[Symbol]) {
        for symbol in
            candidates.iter().filter(|symbol| nearest(&name.text, [symbol.name]).is_some())
        {
            if let Some(span) = symbol.span {
                self.note_miss(name, ast::Name { text: symbol.name, span });
            }
        }
    }

    /// The meaning of `word` among a fixed set.
    pub fn one_of<T: Copy>(
        &mut self,
        word: ast::Name,
        choices: &[(&str, T)],
        error: Diagnostic,
    ) -> Option<T> {
        let chosen =
            choices.iter().find(|(name, _)| word.text == *name).map(|(_, meaning)| *meaning);
        if chosen.is_none() {
            let names: Vec<_> = choices.iter().map(|(name, _)| (*name, "")).collect();
            let error =
                error.help(format!("there are {}", listed(names.iter().map(|(name, _)| name))));
            self.unknown(error, word, |_| built_in_symbols(&names));
        }
        chosen
    }

    /// `Enum::name`, if `name` is a variant of `ty`.
    pub fn as_variant(&self, name: ast::Name, ty: &Type) -> Option<String> {
        self.bare_variant(name, ty)
            .map(|_| format!("{}::{}", self.show(ty), quote_name(&name.text)))
    }

    pub fn unknown_name(&mut self, name: ast::Name, wanted: Wanted) -> Expr {
        let file = name.span.file;
        let in_model = !matches!(wanted, Wanted::Type | Wanted::Model);
        let is_hidden = !matches!(wanted, Wanted::Child)
            && self.scopes.get(&file).is_some_and(|scope| scope.incomplete)
            || in_model && self.cx.this.as_ref().is_some_and(|this| self.scope(this.id).incomplete);
        if is_hidden || self.cx.muted || self.unimported.contains(&(file, name.text)) {
            self.cx.mistakes += 1;
            self.unknown_in_silence(name, |this| this.visible(file, wanted));
            return broken(name.span);
        }
        let what = match wanted {
            Wanted::Value(_) => "the name",
            Wanted::Function => "the function",
            Wanted::Type => "the type",
            Wanted::Model => "the model",
            Wanted::Child => "the child",
        };
        let error =
            Diagnostic::error("E0201", name.span, format!("cannot find {what} `{}`", name.text));
        let error = self.explain_unknown(error, name, wanted);
        self.unknown(error, name, |this| this.visible(file, wanted));
        broken(name.span)
    }

    fn explain_unknown(
        &mut self,
        error: Diagnostic,
        name: ast::Name,
        wanted: Wanted,
    ) -> Diagnostic {
        let text = name.text;
        if let Wanted::Value(hint) = wanted {
            let enums = (0..self.program.enums.len() as u32).map(|id| Type::Enum(EnumId(id)));
            if let Some(full) =
                hint.cloned().into_iter().chain(enums).find_map(|ty| self.as_variant(name, &ty))
            {
                return error.help(format!("a variant is written with its enum: `{full}`")).fix(
                    format!("Change to `{full}`"),
                    name.span,
                    full,
                );
            }
            if hint == Some(&Type::Text) {
                return error.help("a text stands in double quotes");
            }
        }
        match (text.as_str(), wanted) {
            ("index", Wanted::Value(_)) => error.help(
                "`index` counts the copies of a multi-aspect, in their arguments and `attr`s",
            ),
            ("self" | "this", _) => {
                error.help("a model's own members are written without a prefix")
            }
            ("len", Wanted::Function) => error.help("write `xs.len()`"),
            ("int", Wanted::Function) => error.help("`floor`, `ceil` and `round` give an `int`"),
            ("real" | "float", Wanted::Function) => {
                error.help("an `int` becomes a `real` wherever one is needed")
            }
            ("random" | "rand", Wanted::Function) => {
                error.help("write `uniform(0, 1).sample()` or `chance(p)`")
            }
            (_, Wanted::Child) => error,
            (_, Wanted::Value(_))
                if self.cx.stage == Stage::Constant
                    && self.cx.this.is_none()
                    && self.cx.dependent.is_none() =>
            {
                error.help("only constants can be used here")
            }
            _ if self.diagnostics.len() > MAX_SUGGESTIONS => error,
            _ => match self.home_of(text) {
                Some(home) => {
                    self.unimported.insert((name.span.file, text));
                    let line = format!("use {home}::{};", quote_name(&text));
                    error.help(format!("add `{line}`")).fix(
                        format!("Add `{line}`"),
                        self.place_for_use(name.span.file),
                        line + "\n",
                    )
                }
                None => error,
            },
        }
    }

    /// Before the first `use`, or else at the very top.
    fn place_for_use(&self, file: FileId) -> Span {
        let items = self
            .loaded
            .modules
            .iter()
            .filter(|module| module.file == file)
            .flat_map(|module| &module.items);
        let first = items.into_iter().find(|item| matches!(item.kind, ast::ItemKind::Use(_)));
        first.map_or(Span::new(file, 0..0), |item| item.span.before())
    }
}
