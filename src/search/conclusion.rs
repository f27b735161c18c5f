//! What a search made of its history, in the form that a study keeps.
//!
//! With it a report shows the winner that the search found, even in a release that would search
//! along another path or choose among the leaders in another way.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::outcome::{Leader, Optimization};
use crate::experiment::{Assessor, Evaluation, Status};

/// Part of the study's format. The fields are those of an [`Optimization`].
#[derive(Serialize, Deserialize)]
pub struct Conclusion {
    /// The length of the history.
    designs: usize,
    front: Vec<usize>,
    leaders: Vec<Placing>,
    disqualified: Vec<usize>,
    exhausted: bool,
}

/// A [`Leader`] without its figures.
#[derive(Serialize, Deserialize)]
struct Placing {
    position: usize,
    replications: Range<u64>,
    tied: bool,
}

impl Conclusion {
    pub fn of(found: &Optimization) -> Self {
        let placing = |leader: &Leader| Placing {
            position: leader.position,
            replications: leader.replications.clone(),
            tied: leader.tied,
        };
        Self {
            designs: found.history.len(),
            front: found.front.clone(),
            leaders: found.leaders.iter().map(placing).collect(),
            disqualified: found.disqualified.clone(),
            exhausted: found.exhausted,
        }
    }

    /// The search that `stored` begins with, but for its method and phases; `None` if they do not
    /// fit together.
    pub(super) fn restore(
        self,
        stored: &[Evaluation],
        assessor: &mut Assessor,
    ) -> Option<Optimization> {
        let Self { designs, front, leaders, disqualified, exhausted } = self;
        let history = stored.get(..designs)?;
        let is_feasible = |&at: &usize| history.get(at).is_some_and(|it| it.status == Status::Ok);
        let placed = leaders.iter().map(|placing| &placing.position);
        if !placed.chain(&front).chain(&disqualified).all(is_feasible) {
            return None;
        }
        let leaders = leaders.into_iter().map(|placing| placing.restore(history, assessor));
        Some(Optimization {
            leaders: leaders.collect::<Option<_>>()?,
            history: history.to_vec(),
            front,
            disqualified,
            exhausted,
            ..Optimization::default()
        })
    }
}

impl Placing {
    fn restore(self, history: &[Evaluation], assessor: &mut Assessor) -> Option<Leader> {
        let Self { position, replications, tied } = self;
        if replications.is_empty() {
            return None;
        }
        let design = std::slice::from_ref(&history[position].design);
        let evaluation = assessor.assess(design, replications.clone()).ok()?.pop()?;
        let objectives = evaluation.objective_intervals();
        let leader = Leader { position, evaluation, replications, objectives, tied };
        (leader.evaluation.status == Status::Ok).then_some(leader)
    }
}
