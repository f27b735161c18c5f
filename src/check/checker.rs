//! The checker's parts, and the order of its passes.

use super::behaviour::effects::Effects;
use super::behaviour::overridden_holds::overridden_holds;
use super::behaviour::process_rules::{clocked_conditions, idle_preemptions, uncontended_claims};
use super::budget::WorkBudget;
use super::context::Context;
use super::editor::index::Indexer;
use super::hints::root_cause::RootCauses;
use super::load::Loaded;
use super::resolve::declarations::Declarations;
use super::resolve::declare::Declarer;
use super::resolve::items::Items;
use super::resolve::usage::Usage;
use super::sink::DiagnosticSink;
use super::structure::axioms::{Axioms, Dependencies};
use super::types::defaults::Defaults;
use super::types::infer::Inferences;
use crate::ir::{self, ModelId, Program};
use crate::source::{Files, Sources, Span};

/// The parts that checking a declaration draws on. Each keeps its fields to itself.
///
/// Types are inferred on demand, so names, types and bodies are checked by one set of mutually
/// recursive methods on this type. A pass outside that recursion borrows only the parts it needs.
/// Throughout, a declaration is identified by the span of its name.
pub struct Checker<'a> {
    pub sources: &'a mut Sources,
    pub files: &'a dyn Files,
    /// The IR so far. It holds every signature before the first body is checked.
    pub program: Program,
    pub cx: Context<'a>,
    pub sink: DiagnosticSink,
    pub items: Items<'a>,
    pub decls: Declarations<'a>,
    pub inferences: Inferences,
    pub defaults: Defaults<'a>,
    pub effects: Effects,
    pub dependencies: Dependencies,
    pub usage: Usage,
    pub index: Indexer,
    pub budget: WorkBudget,
}

impl<'a> Checker<'a> {
    pub fn new(sources: &'a mut Sources, files: &'a dyn Files, loaded: &'a Loaded) -> Self {
        Self {
            sources,
            files,
            program: Program::default(),
            cx: Context::default(),
            sink: DiagnosticSink::default(),
            items: Items::new(loaded),
            decls: Declarations::default(),
            inferences: Inferences::default(),
            defaults: Defaults::default(),
            effects: Effects::default(),
            dependencies: Dependencies::default(),
            usage: Usage::default(),
            index: Indexer::default(),
            budget: WorkBudget::default(),
        }
    }

    pub fn check_all(&mut self) {
        let Self { program, sink, items, decls, dependencies, index, budget, .. } = self;
        Declarer { program, sink, items, decls, dependencies, index, budget }.declare_items();
        self.resolve_imports();
        self.resolve_signatures();
        self.check_defaults();
        self.check_bodies();
        self.check_experiments_and_tests();
        let Self { sources, program, sink, items, decls, dependencies, .. } = self;
        Axioms { sources, program, sink, items, decls, dependencies }.check();
        if self.index.is_on() {
            let declarations = self.symbols().declarations();
            self.index.finish(declarations, self.usage.references());
        }
        if let Some(error) = self.budget.error() {
            return self.sink.give_up(error);
        }
        if !self.sink.has_errors() {
            self.sink.extend(self.inferences.uninferred_error());
            self.sink.extend(self.usage.warnings(&self.program, &self.items, &self.decls));
            self.sink.extend(self.program.models.iter().flat_map(overridden_holds));
            self.sink.extend(self.program.models.iter().flat_map(uncontended_claims));
            self.sink.extend(self.program.models.iter().flat_map(idle_preemptions));
            let models = self.program.models.iter();
            self.sink.extend(models.flat_map(|model| clocked_conditions(&self.program, model)));
        }
        let Self { sources, program, items, usage, .. } = self;
        self.sink.merge_by_root_cause(&RootCauses { sources, program, items, usage });
    }

    pub fn model_mut(&mut self, model: ModelId) -> &mut ir::Model {
        &mut self.program.models[model.0 as usize]
    }

    /// Records that the value being checked reads, at `at`, the one declared at `declaration`.
    pub fn depend(&mut self, declaration: Span, at: Span) {
        if let Some(dependent) = self.cx.dependent {
            self.dependencies.add_read(dependent, declaration, at);
        }
    }
}
