//! Counts the designs that are distinct once their `param`s are left out.
//!
//! Products multiply and alternatives add up. Only where a `param` shapes the structure can two
//! of its values lead to the same one; such unions are counted on a zero-suppressed decision
//! diagram (Minato, 1993), in which a structure is the set of its choices.

use indexmap::IndexSet;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::catalog::EntryId;
use super::diagram::{Diagram, Fork, Set, SetId, product};
use super::{Choice, DecisionKind};
use crate::ir::with_stack;

/// `None` where the number is not known, or takes more than `fuel` to find.
pub(super) fn count(diagram: &Diagram, root: SetId, fuel: u64) -> Option<BigUint> {
    if diagram.tally(root).structures_unsure {
        return None;
    }
    let (counts, converted) = Default::default();
    Counter { diagram, counts, converted, zdd: Zdd { fuel, ..Zdd::default() } }.count(root)
}

struct Counter<'a> {
    diagram: &'a Diagram,
    counts: FxHashMap<SetId, BigUint>,
    converted: FxHashMap<SetId, Family>,
    zdd: Zdd,
}

impl Counter<'_> {
    fn count(&mut self, id: SetId) -> Option<BigUint> {
        let tally = self.diagram.tally(id);
        if !tally.structural || tally.points.is_zero() {
            return Some(u32::from(!tally.points.is_zero()).into());
        }
        if let Some(known) = self.counts.get(&id) {
            return Some(known.clone());
        }
        let set = self.diagram.set(id);
        let mut each = |sets: &[SetId]| -> Option<Vec<_>> {
            sets.iter().map(|&set| with_stack(|| self.count(set))).collect()
        };
        let count = match set {
            Set::Product(factors) => product(&each(factors)?, |count| count),
            Set::Choice(fork) if fork.arms.is_empty() => fork.options.len()?.into(),
            Set::Choice(fork) if fork.kind != DecisionKind::Param => each(&fork.arms)?.iter().sum(),
            _ => {
                let family = self.convert(id)?;
                self.zdd.size(family)?
            }
        };
        self.counts.insert(id, count.clone());
        Some(count)
    }

    fn convert(&mut self, id: SetId) -> Option<Family> {
        let tally = self.diagram.tally(id);
        if !tally.structural || tally.points.is_zero() {
            return Some(if tally.points.is_zero() { NOTHING } else { BARE });
        }
        if let Some(&known) = self.converted.get(&id) {
            return Some(known);
        }
        let family = with_stack(|| match self.diagram.set(id) {
            Set::Product(factors) => factors.iter().try_fold(BARE, |family, &factor| {
                let factor = self.convert(factor)?;
                self.zdd.apply(Operation::Join, family, factor)
            }),
            Set::Choice(fork) => self.convert_fork(fork),
            Set::One(_) | Set::Empty | Set::Term { .. } => Some(BARE),
        })?;
        self.converted.insert(id, family);
        Some(family)
    }

    fn convert_fork(&mut self, fork: &Fork) -> Option<Family> {
        let mut union = NOTHING;
        for (position, choice) in fork.options.iter().enumerate() {
            let mut arm = fork.arms.get(position).map_or(Some(BARE), |&arm| self.convert(arm))?;
            if fork.kind != DecisionKind::Param {
                let chosen = self.zdd.single(fork.decision, choice);
                arm = self.zdd.apply(Operation::Join, arm, chosen)?;
            }
            union = self.zdd.apply(Operation::Union, union, arm)?;
        }
        Some(union)
    }
}

/// A set of structures: one of the two constants, or 2 more than the position of its node.
type Family = u32;

const NOTHING: Family = 0;
/// Only the structure without any choice.
const BARE: Family = 1;

/// The work of one step, in the units of a survey.
const STEP_COST: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    /// Each structure of one family together with each of the other.
    Join,
}

#[derive(Default)]
struct Zdd {
    /// Later choices lie nearer the top, so that adding to a family leaves it as it is.
    choices: IndexSet<(EntryId, Choice), FxBuildHasher>,
    /// A choice, the structures without it, and those with it.
    nodes: IndexSet<(usize, Family, Family), FxBuildHasher>,
    results: FxHashMap<(Operation, Family, Family), Family>,
    sizes: FxHashMap<Family, BigUint>,
    fuel: u64,
}

impl Zdd {
    fn node(&mut self, choice: usize, without: Family, with: Family) -> Family {
        if with == NOTHING {
            without
        } else {
            self.nodes.insert_full((choice, without, with)).0 as Family + 2
        }
    }

    fn single(&mut self, decision: EntryId, choice: Choice) -> Family {
        let (choice, _) = self.choices.insert_full((decision, choice));
        self.node(choice, NOTHING, BARE)
    }

    fn top(&self, family: Family) -> Option<(usize, Family, Family)> {
        family.checked_sub(2).map(|position| self.nodes[position as usize])
    }

    fn apply(&mut self, operation: Operation, a: Family, b: Family) -> Option<Family> {
        self.fuel = self.fuel.checked_sub(STEP_COST)?;
        let (a, b) = (a.min(b), a.max(b));
        match (operation, a) {
            (Operation::Join, NOTHING) => return Some(NOTHING),
            (Operation::Join, BARE) | (Operation::Union, NOTHING) => return Some(b),
            (Operation::Union, _) if a == b => return Some(a),
            _ => {}
        }
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return Some(known);
        }
        let (choice, ..) = self.top(a).max(self.top(b))?;
        let [(a0, a1), (b0, b1)] = [a, b].map(|family| match self.top(family) {
            Some((top, without, with)) if top == choice => (without, with),
            _ => (family, NOTHING),
        });
        let mut inner = |a, b| with_stack(|| self.apply(operation, a, b));
        let without = inner(a0, b0)?;
        let with = match operation {
            Operation::Union => inner(a1, b1)?,
            // The two have no choice in common, so only one of them has this one.
            Operation::Join if a1 == NOTHING => inner(a0, b1)?,
            Operation::Join => inner(a1, b0)?,
        };
        let result = self.node(choice, without, with);
        self.results.insert((operation, a, b), result);
        Some(result)
    }

    fn size(&mut self, family: Family) -> Option<BigUint> {
        let Some((_, without, with)) = self.top(family) else {
            return Some(if family == BARE { BigUint::one() } else { BigUint::zero() });
        };
        if let Some(known) = self.sizes.get(&family) {
            return Some(known.clone());
        }
        let size = with_stack(|| Some(self.size(without)? + self.size(with)?))?;
        self.fuel = self.fuel.checked_sub(size.bits() / 64)?;
        self.sizes.insert(family, size.clone());
        Some(size)
    }
}
