//! Warnings about names that nothing uses.

use rustc_hash::FxHashSet;

use super::Checker;
use super::members::DeclKind;
use crate::diagnostic::Diagnostic;
use crate::ir::ModelId;
use crate::syntax::{ast, quote_name};

impl Checker<'_> {
    /// Asks for a warning unless `name`, a `what`, gets used.
    pub fn watch(&mut self, name: ast::Name, what: &'static str) {
        if !self.cx.muted && !name.text.starts_with('_') {
            self.watched.push((name, what));
        }
    }

    pub fn watch_parameters(&mut self, function: &ast::Function) {
        function.params.iter().for_each(|parameter| self.watch(parameter.name, "argument"));
    }

    /// Whether `name` belongs to a leaf without behaviour, which holds settings for another tool.
    fn only_describes(&self, name: ast::Name, children: &FxHashSet<ModelId>) -> bool {
        let model = self[self.decl_at[&name.span]].site.model;
        children.contains(&model)
            && self.scope(model).uses.is_empty()
            && self.program[model].blocks.is_empty()
    }

    pub fn warn_of_unused_names(&mut self) {
        let Some(root) = self.loaded.modules.first().map(|module| module.file) else { return };
        // An outside simulator reads the whole design.
        let mut measures =
            self.program.experiments.iter().flat_map(|experiment| &experiment.measures);
        let is_simulated_outside = measures.any(|measure| measure.value.is_none());
        let children: FxHashSet<_> =
            self.models.iter().flat_map(|scope| &scope.uses).copied().collect();
        let is_unused = |name: ast::Name| name.span.file == root && !self.used.contains(&name.span);
        let is_decision = |name: ast::Name| {
            self.decl_at
                .get(&name.span)
                .is_some_and(|&decl| matches!(self[decl].kind, DeclKind::Param(_)))
        };
        let warning = |&(name, what): &(ast::Name, &str)| match is_decision(name) {
            true if is_simulated_outside || self.only_describes(name, &children) => None,
            true => Some(unread_decision(name)),
            false => Some(unused_name(name, what)),
        };
        let unused = self.watched.iter().filter(|(name, _)| is_unused(*name));
        let warnings: Vec<_> = unused.filter_map(warning).collect();
        self.diagnostics.extend(warnings);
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
    warning.help(format!("remove it, or call it `{silenced}` if that is intended")).fix(
        format!("Rename to `{silenced}`"),
        name.span,
        quote_name(&silenced),
    )
}
