//! The checks over the whole family.
//!
//! They run on every keystroke, so the work is bounded, in proportion to the file. What was not
//! gone through is not claimed.

mod faults;
mod mentions;
mod ports;
mod usage;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::members::all_members;
use super::plan::Scope;
use super::planner::Plans;
use super::roots::{root_use, unused_models};
use super::survey::{Brief, Survey};
use super::{Pin, Space};
use crate::diagnostic::Diagnostic;
use crate::ir::{Limits, ModelUse, Program, Setting};
use ports::PortCheck;
use usage::Usage;

/// The work of one pass over all the roots of a file, and what each member adds to it.
const BASE_FUEL: u64 = 600_000;
const FUEL_PER_MEMBER: u64 = 100;

/// A model that a command may start from.
struct Root<'a> {
    model: ModelUse,
    pins: &'a [Setting],
    start: &'a [Setting],
}

/// Errors that some valid design has, and warnings about what no design needs.
pub fn audit(program: &Arc<Program>, limits: Limits) -> Vec<Diagnostic> {
    let members: usize = program.models.iter().map(|model| all_members(model).len()).sum();
    let fuel = BASE_FUEL + FUEL_PER_MEMBER * members as u64;
    let mut usage = Usage::new(program);
    let roots = roots(program, &mut usage);
    let mut audit = Audit {
        program,
        plans: Arc::new(Plans::new(program)),
        limits,
        fuel: fuel / roots.len().max(1) as u64,
        usage,
        ports: PortCheck::new(program),
        found: faults::in_constants(program, limits, fuel),
    };
    for root in &roots {
        if let Err(error) = audit.root(root) {
            audit.usage.exempt(root.model.model.id);
            audit.found.extend(error);
        }
    }
    let Audit { mut found, usage, ports, .. } = audit;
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

fn roots<'a>(program: &'a Program, usage: &mut Usage) -> Vec<Root<'a>> {
    let experiments = program.experiments.iter().map(|one| (&one.root, &one.pins, &one.start[..]));
    let tests = program.tests.iter().map(|one| (&one.root, &one.pins, &[][..]));
    let named = experiments.chain(tests);
    let mut roots: Vec<_> =
        named.map(|(model, pins, start)| Root { model: model.clone(), pins, start }).collect();
    let studied: FxHashSet<_> = program.experiments.iter().map(|one| one.root.model.id).collect();
    for id in unused_models(program).into_iter().filter(|id| !studied.contains(id)) {
        match root_use(program, id) {
            Ok(model) => roots.push(Root { model, pins: &[], start: &[] }),
            Err(_) => usage.exempt(id),
        }
    }
    roots
}

struct Audit<'a> {
    program: &'a Arc<Program>,
    plans: Arc<Plans>,
    limits: Limits,
    /// For each pass over one root.
    fuel: u64,
    usage: Usage<'a>,
    ports: PortCheck<'a>,
    found: Vec<Diagnostic>,
}

impl Audit<'_> {
    /// Fails, perhaps with an error, where the root's family is not gone through.
    fn root(&mut self, root: &Root) -> Result<(), Option<Diagnostic>> {
        let (program, plans) = (self.program.clone(), self.plans.clone());
        let mut space = Space::unpinned(program, plans, self.limits, &root.model, self.fuel);
        let pins: Vec<_> = root.pins.iter().map(Pin::from_setting).collect();
        let brief_limits = faults::lowered(self.limits, self.fuel);
        let pins = space.set_arguments(&root.model, &pins, &brief_limits).map_err(|error| {
            // `--set` may still give an argument that has no value.
            Some(error).filter(|error| {
                error.code != "E0711" && !faults::ran_out(&error.message, &brief_limits)
            })
        })?;
        let census =
            Survey::new(space.family(), Brief { thorough: true, ..space.brief(Scope::Conditions) });
        if census.has_no_valid_design() {
            return Err(Some(space.none_is_valid()));
        }
        self.usage.add(root.model.model.id, &census);
        let examples = faults::in_examples(&space, &census, &mut |design, pruned| {
            self.ports.check(design, pruned);
        });
        if !examples.clear_the_family {
            self.found.extend(faults::in_family(&space, self.fuel));
        }
        self.found.extend(examples.faults);
        if (!pins.is_empty() || !root.start.is_empty()) && space.outline().is_whole() {
            self.found.extend(check_pins(space, &pins, root.start).err());
        }
        Ok(())
    }
}

fn check_pins(mut space: Space, pins: &[&Pin], start: &[Setting]) -> Result<(), Diagnostic> {
    space.pin(pins)?;
    if let Some(last) = pins.last()
        && space.census().has_no_valid_design()
    {
        let error = space.none_is_valid();
        return Err(Diagnostic { span: last.span, ..error });
    }
    space.resolve(&start.iter().map(Pin::from_setting).collect::<Vec<_>>()).map(drop)
}
