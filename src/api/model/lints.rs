//! The checks that need a program's constants evaluated and its designs gone through.

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::experiment::{Overrides, Search, Settings, Warning};
use crate::ir::{BlockKind, Limits, Program, WarningKind};
use crate::sim::{Engine, Simulator, Trap};
use crate::space::{Design, Pruned};
use crate::{petri, search, space};

/// Mistakes in the family as a whole, and in the settings of its experiments; not sorted.
pub fn lint(program: &Arc<Program>, limits: Limits) -> Vec<Diagnostic> {
    let mut wiring = WiringCheck::new(program, limits);
    let mut found = space::lint(program, limits, &mut |experiment, design, pruned| {
        if experiment.is_none_or(|it| !it.allowed.contains(&WarningKind::Wiring)) {
            wiring.inspect(design, pruned);
        }
    });
    found.extend(wiring.warnings);
    found.extend(petri::warnings(program, &limits));
    let flags = Overrides { limits, ..Overrides::default() };
    for experiment in &program.experiments {
        found.extend(Settings::new(program, Some(experiment), &flags).err());
        match Search::new(program, Some(experiment), &flags) {
            Ok(method) => found.extend(search::validate(&method)),
            Err(mistake) => found.push(mistake),
        }
    }
    found
}

/// Holds designs to the rules that their parts state. They are wired up, but not run.
struct WiringCheck<'a> {
    program: &'a Program,
    simulator: Simulator,
    /// The parts that may still be wired up, so that a check stays short.
    room: usize,
    traps: Vec<Trap>,
    warnings: Vec<Diagnostic>,
}

impl<'a> WiringCheck<'a> {
    fn new(program: &'a Arc<Program>, limits: Limits) -> Self {
        let simulator = Simulator::new(program.clone(), Engine::Interpreter, limits);
        Self { program, simulator, room: 20_000, traps: Vec::new(), warnings: Vec::new() }
    }

    fn inspect(&mut self, design: &Design, pruned: &Pruned) {
        let blocks = pruned.nodes().flat_map(|node| &self.program[pruned.model(node).id].blocks);
        let Some(room) = self.room.checked_sub(pruned.nodes().count()) else { return };
        if !{ blocks }.any(|block| matches!(block.kind, BlockKind::Expect(_))) {
            return;
        }
        self.room = room;
        let Ok(mut simulation) = self.simulator.prepare(Arc::new(pruned.clone())) else { return };
        for trap in simulation.traps() {
            if !self.traps.iter().any(|it| (it.span, it.reason) == (trap.span, trap.reason)) {
                let warning = Warning::of_trap(&trap.path, &trap.reason, Some(trap.span));
                self.warnings.push(space::in_design(warning.diagnostic, design));
                self.traps.push(trap);
            }
        }
    }
}
