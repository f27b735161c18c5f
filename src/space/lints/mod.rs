//! Lints: the checks over the whole family.
//!
//! They run on every keystroke, so their fuel is bounded, in proportion to the file. Nothing is
//! claimed of what was not gone through.

mod faults;
mod mentions;
mod ports;
mod usage;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::ir::{Experiment, Limits, ModelUse, Program, Setting};
use crate::space::count::{CountOptions, FamilyGraph};
use crate::space::family::Space;
use crate::space::members::all_members;
use crate::space::pins::Pin;
use crate::space::plan::{Extent, Plans};
use crate::space::roots::{root_use, unused_models};
use crate::space::{Design, Pruned};
use ports::PortCheck;
use usage::Usage;

/// The work of one pass over all the roots of a file, and what each member adds to it.
const BASE_FUEL: u64 = 600_000;
const FUEL_PER_MEMBER: u64 = 100;

/// A model that a command may start from.
struct LintRoot<'a> {
    model: ModelUse,
    pins: &'a [Setting],
    experiment: Option<&'a Experiment>,
}

/// Is shown each design that is pruned whole, with the experiment that starts from its root.
pub type Inspection<'a> = dyn FnMut(Option<&Experiment>, &Design, &Pruned) + 'a;

/// Errors that some valid design has, and warnings about what no design needs.
pub fn lint(program: &Arc<Program>, limits: Limits, inspect: &mut Inspection) -> Vec<Diagnostic> {
    let members: usize = program.models.iter().map(|model| all_members(model).len()).sum();
    let fuel = BASE_FUEL + FUEL_PER_MEMBER * members as u64;
    let mut usage = Usage::new(program);
    let roots = roots(program, &mut usage);
    let mut linter = Linter {
        program,
        plans: Arc::new(Plans::new(program)),
        limits,
        fuel: fuel / roots.len().max(1) as u64,
        usage,
        ports: PortCheck::new(program),
        found: faults::in_constants(program, limits, fuel),
    };
    for root in &roots {
        if let Err(error) = linter.root(root, inspect) {
            linter.usage.exempt(root.model.model.id);
            linter.found.extend(error);
        }
    }
    let Linter { mut found, usage, ports, .. } = linter;
    found.extend(usage.warnings());
    found.extend(ports.warnings);
    // Of faults at one place the first is enough; one part may have several loose ports.
    let mut seen = FxHashSet::default();
    found.retain(|one| {
        seen.insert((one.span, one.code, (!one.is_error()).then(|| one.message.clone())))
    });
    found.sort_by_key(|one| one.span);
    found
}

impl Space {
    /// Fails if a short look finds a valid design that cannot be pruned.
    pub fn check_pruning(&self) -> Result<(), Diagnostic> {
        faults::in_family(self, BASE_FUEL).into_iter().next().map_or(Ok(()), Err)
    }
}

fn roots<'a>(program: &'a Program, usage: &mut Usage) -> Vec<LintRoot<'a>> {
    let experiments = program.experiments.iter().map(|one| (&one.root, &one.pins, Some(one)));
    let tests = program.tests.iter().map(|one| (&one.root, &one.pins, None));
    let named = experiments.chain(tests);
    let root = |(model, pins, experiment): (&ModelUse, &'a Vec<_>, _)| LintRoot {
        model: model.clone(),
        pins,
        experiment,
    };
    let mut roots: Vec<_> = named.map(root).collect();
    let studied: FxHashSet<_> = program.experiments.iter().map(|one| one.root.model.id).collect();
    for id in unused_models(program).into_iter().filter(|id| !studied.contains(id)) {
        match root_use(program, id) {
            Ok(model) => roots.push(LintRoot { model, pins: &[], experiment: None }),
            Err(_) => usage.exempt(id),
        }
    }
    roots
}

struct Linter<'a> {
    program: &'a Arc<Program>,
    plans: Arc<Plans>,
    limits: Limits,
    /// For each pass over one root.
    fuel: u64,
    usage: Usage<'a>,
    ports: PortCheck<'a>,
    found: Vec<Diagnostic>,
}

impl Linter<'_> {
    /// Fails, perhaps with an error, where the root's family is not gone through.
    fn root(
        &mut self,
        root: &LintRoot,
        inspect: &mut Inspection,
    ) -> Result<(), Option<Diagnostic>> {
        let (program, plans) = (self.program.clone(), self.plans.clone());
        let mut space = Space::unpinned(program, plans, self.limits, &root.model, self.fuel);
        let pins: Vec<_> = root.pins.iter().map(Pin::from_setting).collect();
        let short_limits = faults::lowered(self.limits, self.fuel);
        let pins = space.set_arguments(&root.model, &pins, &short_limits).map_err(|error| {
            // `--set` may still give an argument that has no value.
            Some(error).filter(|error| {
                error.code != "E0711" && !faults::is_out_of_fuel(&error.message, &short_limits)
            })
        })?;
        let valid_graph = FamilyGraph::new(
            space.family(),
            CountOptions { thorough: true, ..space.count_options(Extent::Conditions) },
        );
        if valid_graph.has_no_valid_design() {
            return Err(Some(space.none_is_valid()));
        }
        self.usage.add(root.model.model.id, &valid_graph);
        let examples = faults::in_examples(&space, &valid_graph, &mut |design, pruned| {
            self.ports.check(design, pruned);
            inspect(root.experiment, design, pruned);
        });
        if !examples.clear_the_family {
            self.found.extend(faults::in_family(&space, self.fuel));
        }
        self.found.extend(examples.faults);
        let start = root.experiment.map_or(&[][..], |experiment| &experiment.start);
        if (!pins.is_empty() || !start.is_empty()) && space.point_graph().is_whole() {
            self.found.extend(check_pins(space, &pins, start).err());
        }
        Ok(())
    }
}

fn check_pins(mut space: Space, pins: &[&Pin], start: &[Setting]) -> Result<(), Diagnostic> {
    space.pin(pins)?;
    if let Some(last) = pins.last()
        && space.valid_graph().has_no_valid_design()
    {
        let error = space.none_is_valid();
        return Err(Diagnostic { span: last.span, ..error });
    }
    space.resolve(&start.iter().map(Pin::from_setting).collect::<Vec<_>>()).map(drop)
}
