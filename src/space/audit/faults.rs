//! Finds what goes wrong in constants and in the pruning of valid designs.

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rand::SeedableRng;
use rand::seq::IteratorRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Diagnostic;
use crate::interpret::{self, Stream, faults};
use crate::ir::{ConstId, Limits, Origin, Program};
use crate::space::diagram::{Diagram, Fork, Set, SetId, Verdict};
use crate::space::plan::Scope;
use crate::space::queries::diagnostic;
use crate::space::stop::in_design;
use crate::space::survey::{Brief, Survey};
use crate::space::tree::Pins;
use crate::space::walk::Failure;
use crate::space::{Choice, Decision, Design, Options, Pruned, Space};

/// A decision with more values is tried at its ends and at a few places between them.
const MOST_VALUES: u64 = 64;

/// The designs of a family that are pruned whole.
const EXAMPLES: usize = 24;

const MOST_MEMORY: u64 = 32 << 20;

/// Limits that keep one evaluation short.
pub fn lowered(limits: Limits, fuel: u64) -> Limits {
    Limits { work: limits.work.min(fuel), memory: limits.memory.min(MOST_MEMORY), ..limits }
}

/// Whether a fault only says that such limits were too low.
pub fn ran_out(message: &str, limits: &Limits) -> bool {
    let ends = [faults::too_much_work(limits), faults::too_much_memory(limits)];
    ends.iter().any(|fault| message.ends_with(&fault.message))
}

pub fn in_constants(program: &Program, limits: Limits, fuel: u64) -> Vec<Diagnostic> {
    let limits = lowered(limits, fuel / program.consts.len().max(1) as u64);
    let own = (0..).map(ConstId).zip(&program.consts);
    let own = own.filter(|(_, constant)| !matches!(constant.origin, Origin::Std(_)));
    let found = own.filter_map(|(id, constant)| {
        let fault = interpret::constant(program, &limits, id).err()?;
        (!ran_out(&fault.message, &limits)).then(|| diagnostic(*fault, constant.header.span))
    });
    found.collect()
}

/// Works out every member under every combination of the decisions that it reads.
pub fn in_family(space: &Space, fuel: u64) -> Vec<Diagnostic> {
    let brief = Brief { fuel, most_values: MOST_VALUES, ..space.brief(Scope::Everything) };
    let survey = Survey::new(space.family(), brief);
    let Some(root) = survey.root.filter(|&root| survey.diagram.tally(root).faulty) else {
        return Vec::new();
    };
    let parents = survey.diagram.valid_sets(root);
    let (mut found, mut places) = (Vec::new(), FxHashSet::default());
    for &id in parents.keys() {
        if let Set::One(Verdict::Faulty(fault) | Verdict::CutShort(fault)) = *survey.diagram.set(id)
            && places.insert(survey.faults[fault].span)
        {
            let way = std::iter::successors(Some(id), |id| (*id != root).then(|| parents[id]));
            let next: FxHashMap<_, _> =
                way.filter(|id| *id != root).map(|id| (parents[&id], id)).collect();
            let choices = survey.diagram.descend(root, &mut |id, fork| {
                let on_way = fork.arms.iter().position(|arm| Some(arm) == next.get(&id));
                on_way.map_or_else(
                    || first_valid(&survey.diagram, fork),
                    |at| fork.options.get(at as u64),
                )
            });
            found.push(in_design(survey.faults[fault].clone(), &survey.catalog.design(&choices)));
        }
    }
    found
}

fn first_valid(diagram: &Diagram, fork: &Fork) -> Choice {
    diagram.valid_options(fork).next().unwrap_or(fork.options.get(0))
}

/// What the pruning of a few designs has shown.
pub struct Examples {
    pub faults: Vec<Diagnostic>,
    /// Whether they were all the valid designs, and none had a fault.
    pub clear_the_family: bool,
}

/// Prunes a few designs, which still works where the family is too large to go through.
pub fn in_examples(
    space: &Space,
    census: &Survey,
    inspect: &mut dyn FnMut(&Design, &Pruned),
) -> Examples {
    let (mut fuel, mut rng) = (space.fuel(), Stream::seed_from_u64(0));
    let (mut faults, mut seen, mut sound) = (Vec::new(), FxHashSet::default(), 0);
    let valid = census.valid_count().filter(|_| census.is_whole()).and_then(BigUint::to_usize);
    for example in 0..EXAMPLES {
        if Some(seen.len()) == valid {
            break;
        }
        let hints =
            census.root.map(|root| hints(census, root, example, &mut rng)).unwrap_or_default();
        if census.is_whole() && !seen.insert(hints.clone()) {
            continue;
        }
        let hints: Pins = hints.iter().collect();
        let mut choose = |decision: &Decision| {
            let hint = hints.get(&decision.name).and_then(|hint| decision.domain.find(hint));
            Some(hint.unwrap_or_else(|| pick(&decision.domain, example, &mut rng)))
        };
        match space.family().prune(&mut choose, &mut fuel) {
            Ok((design, pruned)) => {
                sound += 1;
                inspect(&design, &pruned);
            }
            Err(Failure::Fault(fault)) => faults.push(fault),
            Err(Failure::Invalid(_) | Failure::Tired) => {}
        }
    }
    Examples { faults, clear_the_family: Some(sound) == valid }
}

/// The first example takes first values, and the last takes last ones, being the likeliest to
/// use up the work.
fn pick(options: &Options, example: usize, rng: &mut Stream) -> Choice {
    match example {
        0 => options.get(0),
        _ if example == EXAMPLES - 1 => options.get(u64::MAX),
        _ => options.random(rng),
    }
}

fn hints(census: &Survey, root: SetId, example: usize, rng: &mut Stream) -> Design {
    let diagram = &census.diagram;
    let choices = diagram.descend(root, &mut |_, fork| match example {
        _ if fork.arms.is_empty() => pick(&fork.options, example, rng),
        0 => first_valid(diagram, fork),
        _ => diagram.valid_options(fork).choose(rng).unwrap_or(fork.options.get(0)),
    });
    census.catalog.design(&choices)
}
