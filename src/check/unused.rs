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
        for &(name, what) in self
            .watched
            .iter()
            .filter(|(name, _)| name.span.file == root && !self.used.contains(&name.span))
        {
            let decl = self.decl_at.get(&name.span).map(|&decl| self[decl].kind);
            let silenced = format!("_{}", name.text);
            let warning = Diagnostic::warning(
                "W0201",
                name.span,
                format!("the {what} `{}` is never used", name.text),
            );
            self.diagnostics.push(match decl {
                Some(DeclKind::Param(_)) if is_simulated_outside || self.only_describes(name, &children) => continue,
                Some(DeclKind::Param(_)) => Diagnostic::warning("W0202", name.span, format!("nothing reads the decision `{}`", name.text))
                    .help("its values multiply the designs, but change none of them; pass it to a part, or remove it"),
                _ if what == "import" => warning.help("remove it from the `use`"),
                _ => warning
                    .help(format!("remove it, or call it `{silenced}` if that is intended"))
                    .fix(format!("Rename to `{silenced}`"), name.span, quote_name(&silenced)),
            });
        }
    }
}
