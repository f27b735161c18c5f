//! Errors about names that nothing declares.

use super::build::{broken, listed};
use super::index::{built_in_symbols, distinct};
use super::{Checker, Symbol};
use crate::diagnostic::{Diagnostic, nearest};
use crate::ir::{Expr, Type};
use crate::syntax::{ast, quote_name};

/// Looking for the nearest name reads every name, so it stops after this many errors.
const MAX_SUGGESTIONS: usize = 200;

/// Or after this many names have been read.
const MAX_COMPARED: usize = 500_000;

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

impl Checker<'_> {
    /// Whether there is still time to look for what a name was meant to be.
    pub fn can_suggest(&self) -> bool {
        !self.cx.muted
            && self.diagnostics.len() < MAX_SUGGESTIONS
            && self.compared_names < MAX_COMPARED
    }

    /// What could stand in place of `name`; nothing, once suggestions have run out.
    pub fn candidates(
        &mut self,
        name: ast::Name,
        list: impl Fn(&Self) -> Vec<Symbol>,
    ) -> Vec<Symbol> {
        self.offer(name, &list);
        if !self.can_suggest() {
            return Vec::new();
        }
        let symbols = list(self);
        self.compared_names += symbols.len();
        distinct(symbols)
    }

    /// Reports `error` about `name`, with the nearest of `candidates` if one is near.
    pub fn unknown(
        &mut self,
        error: Diagnostic,
        name: ast::Name,
        candidates: impl Fn(&Self) -> Vec<Symbol>,
    ) {
        let candidates = self.candidates(name, candidates);
        self.report_unknown(error, name, &candidates);
    }

    /// [`Self::unknown`], listing the candidates if none is near.
    pub fn unknown_member(
        &mut self,
        mut error: Diagnostic,
        name: ast::Name,
        candidates: impl Fn(&Self) -> Vec<Symbol>,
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

    /// The meaning of `word` among a fixed set, each of which is a `what`.
    pub fn one_of<T: Copy>(
        &mut self,
        word: ast::Name,
        choices: &[(&str, T)],
        what: &str,
    ) -> Option<T> {
        let chosen =
            choices.iter().find(|(name, _)| word.text == *name).map(|(_, meaning)| *meaning);
        if chosen.is_none() {
            let names: Vec<_> = choices.iter().map(|(name, _)| (*name, "")).collect();
            let message = format!("there is no {what} `{}`", word.text);
            let error = Diagnostic::error("E0201", word.span, message)
                .help(format!("there are {}", listed(names.iter().map(|(name, _)| name))));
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
        if is_hidden
            || self.cx.muted
            || self.work.is_spent()
            || self.unimported.contains(&(file, name.text))
        {
            self.cx.mistakes += 1;
            self.offer(name, |this| this.visible(file, wanted));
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
        let error =
            if self.can_suggest() { self.explain_unknown(error, name, wanted) } else { error };
        self.unknown(error, name, |this| this.visible(file, wanted));
        broken(name.span)
    }
}
