//! All the designs of a family, as a graph of choices and products in which equal parts are shared.

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxBuildHasher;

use super::catalog::EntryId;
use super::sums::Register;
use super::{Choice, DecisionKind, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct SetId(u32);

/// A set of designs, or of the pieces of designs that some of the decisions make up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Set {
    /// One design without decisions.
    One(Verdict),
    /// No design at all: a pin is not in the domain.
    Empty,
    /// One piece from each. The factors have no decision in common.
    Product(Vec<SetId>),
    Choice(Fork),
    /// One valid design without decisions, which adds to a sum; see [`super::sums`].
    Term {
        register: Register,
        grains: i64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Verdict {
    Valid,
    Broken,
    /// It breaks no condition, but cannot be pruned; with the survey's number for the fault.
    Faulty(usize),
    /// The same because of a limit, so that what lies beyond is not known.
    CutShort(usize),
    /// A condition on a decision with too many values to try.
    Unchecked,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fork {
    /// [`NO_DECISION`](super::catalog::NO_DECISION) where the arms are only set side by side.
    pub decision: EntryId,
    pub kind: DecisionKind,
    pub options: Options,
    /// What follows each option; empty where nothing depends on the choice.
    pub arms: Vec<SetId>,
    pub coverage: Coverage,
}

/// Whether the options of a fork are all that its decision has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Coverage {
    Whole,
    /// A few of too many, and only the domains of `param`s depend on them.
    SomeForParams,
    Some,
}

/// The size of a set. A continuous range counts as one value, and makes the figures unsure.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub points: BigUint,
    pub valid: BigUint,
    pub points_unsure: bool,
    pub valid_unsure: bool,
    pub structures_unsure: bool,
    /// Whether a valid design cannot be pruned.
    pub faulty: bool,
    /// Whether it holds a decision that is no `param`.
    pub structural: bool,
}

impl Tally {
    fn take_flags(&mut self, other: &Tally) {
        self.points_unsure |= other.points_unsure;
        self.valid_unsure |= other.valid_unsure;
        self.structures_unsure |= other.structures_unsure;
        self.faulty |= other.faulty;
        self.structural |= other.structural;
    }

    pub fn surely_invalid(&self) -> bool {
        self.valid.is_zero() && !self.valid_unsure
    }
}

#[derive(Default)]
pub(super) struct Diagram {
    /// Each after those that it is made of.
    sets: IndexSet<Set, FxBuildHasher>,
    tallies: Vec<Tally>,
    /// Whether some decision was tried with only a few of its values.
    pub has_gaps: bool,
}

impl Diagram {
    pub fn set(&self, id: SetId) -> &Set {
        &self.sets[id.0 as usize]
    }

    pub fn tally(&self, id: SetId) -> &Tally {
        &self.tallies[id.0 as usize]
    }

    pub fn has_valid(&self, id: SetId) -> bool {
        !self.tally(id).valid.is_zero()
    }

    pub fn add(&mut self, set: Set) -> SetId {
        let (position, is_new) = self.sets.insert_full(set);
        if is_new {
            self.tallies.push(self.count(&self.sets[position]));
        }
        SetId(position as u32)
    }

    pub fn product(&mut self, mut factors: Vec<SetId>) -> SetId {
        factors.retain(|&factor| *self.set(factor) != Set::One(Verdict::Valid));
        match factors[..] {
            [] => self.add(Set::One(Verdict::Valid)),
            [only] => only,
            _ => self.add(Set::Product(factors)),
        }
    }

    pub fn fork(&mut self, mut fork: Fork) -> SetId {
        self.has_gaps |= fork.coverage != Coverage::Whole;
        let common = fork.arms.first().copied();
        let Some(common) = common.filter(|first| fork.arms.iter().all(|arm| arm == first)) else {
            return self.add(Set::Choice(fork));
        };
        if fork.coverage != Coverage::Whole {
            return self.add(Set::Choice(fork));
        }
        fork.arms.clear();
        let free = self.add(Set::Choice(fork));
        self.product(vec![free, common])
    }

    fn count(&self, set: &Set) -> Tally {
        match set {
            Set::Empty => Tally::default(),
            Set::Term { .. } => self.count(&Set::One(Verdict::Valid)),
            &Set::One(verdict) => Tally {
                points: BigUint::one(),
                valid: u32::from(verdict != Verdict::Broken).into(),
                points_unsure: matches!(verdict, Verdict::CutShort(_)),
                structures_unsure: matches!(verdict, Verdict::CutShort(_)),
                valid_unsure: matches!(verdict, Verdict::CutShort(_) | Verdict::Unchecked),
                faulty: matches!(verdict, Verdict::Faulty(_) | Verdict::CutShort(_)),
                structural: false,
            },
            Set::Product(factors) => self.count_product(factors),
            Set::Choice(fork) => self.count_fork(fork),
        }
    }

    fn count_product(&self, factors: &[SetId]) -> Tally {
        let factors: Vec<_> = factors.iter().map(|&factor| self.tally(factor)).collect();
        if factors.iter().any(|factor| factor.points.is_zero() && !factor.points_unsure) {
            return Tally::default();
        }
        let mut tally = Tally {
            points: product(&factors, |factor| &factor.points),
            valid: product(&factors, |factor| &factor.valid),
            ..Tally::default()
        };
        factors.iter().for_each(|factor| tally.take_flags(factor));
        tally.valid_unsure &= !factors.iter().any(|factor| factor.surely_invalid());
        tally.faulty &= !tally.valid.is_zero();
        tally
    }

    fn count_fork(&self, fork: &Fork) -> Tally {
        let unsure = fork.options.len().is_none() || fork.coverage != Coverage::Whole;
        let free = if fork.arms.is_empty() { fork.options.len().unwrap_or(1) } else { 0 };
        let mut tally = Tally {
            points: free.into(),
            valid: free.into(),
            points_unsure: unsure,
            valid_unsure: unsure,
            structures_unsure: fork.coverage == Coverage::Some,
            faulty: false,
            structural: fork.kind != DecisionKind::Param,
        };
        for arm in fork.arms.iter().map(|&arm| self.tally(arm)) {
            tally.points += &arm.points;
            tally.valid += &arm.valid;
            tally.take_flags(arm);
        }
        tally
    }

    /// The sets that some valid design of `root` passes through, each with one that leads to it.
    pub fn valid_sets(&self, root: SetId) -> IndexMap<SetId, SetId, FxBuildHasher> {
        let mut found = IndexMap::default();
        let mut pending = vec![(root, root)];
        while let Some((id, parent)) = pending.pop() {
            if !self.has_valid(id) || found.contains_key(&id) {
                continue;
            }
            found.insert(id, parent);
            if let Set::Product(inner) | Set::Choice(Fork { arms: inner, .. }) = self.set(id) {
                pending.extend(inner.iter().rev().map(|&inner| (inner, id)));
            }
        }
        found
    }

    /// The choices along one way through the sets of `root`.
    pub fn descend(
        &self,
        root: SetId,
        choose: &mut dyn FnMut(SetId, &Fork) -> Choice,
    ) -> Vec<(EntryId, Choice)> {
        let (mut choices, mut pending) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            match self.set(id) {
                Set::Product(factors) => pending.extend(factors),
                Set::Choice(fork) => {
                    let choice = choose(id, fork);
                    choices.push((fork.decision, choice));
                    let position = fork.options.position(&choice);
                    pending.extend(position.and_then(|at| fork.arms.get(at as usize)));
                }
                Set::One(_) | Set::Empty | Set::Term { .. } => {}
            }
        }
        choices
    }

    /// The options of a fork that lead to a valid design; none for a continuous range.
    pub fn valid_options<'a>(&'a self, fork: &'a Fork) -> impl Iterator<Item = Choice> + 'a {
        let is_valid =
            |position: usize| fork.arms.get(position).is_none_or(|&arm| self.has_valid(arm));
        fork.options
            .iter()
            .enumerate()
            .filter(move |(at, _)| is_valid(*at))
            .map(|(_, choice)| choice)
    }
}

/// Multiplies halves with each other, which is far quicker for huge numbers than one by one.
pub(super) fn product<T>(items: &[T], number: impl Fn(&T) -> &BigUint + Copy) -> BigUint {
    match items {
        [] => BigUint::one(),
        [only] => number(only).clone(),
        _ => {
            let (left, right) = items.split_at(items.len() / 2);
            product(left, number) * product(right, number)
        }
    }
}
