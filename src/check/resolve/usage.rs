//! Which declarations are used and where, and the warnings about unused ones.

use rustc_hash::FxHashSet;

use super::declarations::{Decl, DeclKind, Declarations};
use super::items::Items;
use crate::check::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::{ModelId, Program};
use crate::source::Span;
use crate::syntax::{ast, quote_name};

/// The uses of declarations.
#[derive(Default)]
pub struct Usage {
    /// Declarations that get a warning unless something uses them, each with what it is.
    watched: Vec<(ast::Name, &'static str)>,
    used: FxHashSet<Span>,
    references: Vec<(Span, Span)>,
}

impl Usage {
    pub fn mark_used(&mut self, declared: Span) {
        self.used.insert(declared);
    }

    pub fn is_used(&self, declared: Span) -> bool {
        self.used.contains(&declared)
    }

    /// Each use of a name, with its declaration.
    pub fn references(&self) -> &[(Span, Span)] {
        &self.references
    }

    /// The warnings about unused names in the root file.
    pub fn warnings(
        &self,
        program: &Program,
        items: &Items,
        decls: &Declarations,
    ) -> Vec<Diagnostic> {
        let Some(root) = items.modules().first().map(|module| module.file) else {
            return Vec::new();
        };
        // An outside simulator reads the whole design.
        let mut measures = program.experiments.iter().flat_map(|experiment| &experiment.measures);
        let is_simulated_outside = measures.any(|measure| measure.value.is_none());
        let children: FxHashSet<_> = decls.scopes().iter().flat_map(|scope| &scope.uses).collect();
        // A leaf without behaviour holds settings for another tool.
        let only_describes = |model: ModelId| {
            children.contains(&model)
                && decls.scope(model).uses.is_empty()
                && program[model].blocks.is_empty()
        };
        let warning =
            |&(name, what): &(ast::Name, &str)| match decls.find(name.span).map(|id| &decls[id]) {
                Some(Decl { kind: DeclKind::Param(_), site, .. }) => (!is_simulated_outside
                    && !only_describes(site.model))
                .then(|| unread_decision(name)),
                _ => Some(unused_name(name, what)),
            };
        let is_unused = |name: ast::Name| name.span.file == root && !self.is_used(name.span);
        self.watched.iter().filter(|(name, _)| is_unused(*name)).filter_map(warning).collect()
    }
}

impl Checker<'_> {
    /// Records that the name at `at` uses the declaration at `declared`.
    pub fn refer(&mut self, at: Span, declared: Span) {
        self.usage.mark_used(declared);
        self.mention(at, declared);
    }

    /// [`Self::refer`], for a mention that does not read the value, such as a named argument.
    pub fn mention(&mut self, at: Span, declared: Span) {
        if !self.sink.is_muted() {
            self.usage.references.push((at, declared));
        }
    }

    /// Asks for a warning unless `name`, a `what`, gets used.
    pub fn watch(&mut self, name: ast::Name, what: &'static str) {
        if !self.sink.is_muted() && !name.text.starts_with('_') {
            self.usage.watched.push((name, what));
        }
    }
}

fn unread_decision(name: ast::Name) -> Diagnostic {
    let message = format!("nothing reads the decision `{}`", name.text);
    Diagnostic::warning("W0202", name.span, message).help(
        "its values multiply the designs, but change none of them; pass it to a part, or remove it",
    )
}

fn unused_name(name: ast::Name, what: &str) -> Diagnostic {
    let message = format!("the {what} `{}` is never used", name.text);
    let warning = Diagnostic::warning("W0201", name.span, message);
    if what == "import" {
        return warning.help("remove it from the `use`");
    }
    let silenced = format!("_{}", name.text);
    let remedy = if what == "process" { "start it with `spawn` in `init`" } else { "remove it" };
    warning.help(format!("{remedy}, or call it `{silenced}` if that is intended")).fix(
        format!("Rename to `{silenced}`"),
        name.span,
        quote_name(&silenced),
    )
}
