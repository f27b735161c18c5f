//! Visit ratios and service times: how often transitions fire beside each other, and how long a
//! firing keeps a server busy.

use super::invariants::null_space;
use super::structure::{NetStructure, active, change_at, priority};
use crate::interpret;
use crate::ir::{Dist, DistKind};
use crate::sim::net::{EvaluatedNet, EvaluatedTransition, Firing, Tokens};

/// The busy time of a transition's servers for each firing, in the long run.
#[derive(Clone, Copy, Debug, Default)]
pub struct ServiceTime {
    pub least: f64,
    /// Infinite where delays that are forgotten can waste any amount of time.
    pub most: f64,
}

impl ServiceTime {
    /// The service time of a transition. It is the mean delay if every delay runs out, or if delays
    /// have no memory. Otherwise those that run out are the short ones, and the others are time
    /// lost.
    pub fn of(net: &EvaluatedNet, structure: &NetStructure, position: usize) -> Self {
        let Firing::Timed { delay, .. } = &net.transitions[position].firing else {
            return Self::default();
        };
        let mean = interpret::mean(delay);
        let is_exact = is_exponential(delay)
            || **delay == Dist::Constant(0.0)
            || !can_be_interrupted(net, structure, position);
        if is_exact && mean.is_finite() && mean >= 0.0 {
            Self { least: mean, most: mean }
        } else {
            Self { least: shortest(delay), most: f64::INFINITY }
        }
    }
}

fn is_exponential(delay: &Dist) -> bool {
    matches!(delay, Dist::Standard(DistKind::Exponential, _))
}

fn shortest(delay: &Dist) -> f64 {
    let least = interpret::lowest(delay);
    if least.is_finite() { least.max(0.0) } else { 0.0 }
}

fn can_be_interrupted(net: &EvaluatedNet, structure: &NetStructure, position: usize) -> bool {
    let transition = &net.transitions[position];
    let all = || active(net, &structure.dead);
    let is_taken =
        |arc: &Tokens| all().any(|(at, it)| at != position && change_at(it, arc.place) < 0);
    // With one server, its own firing has no other delay to interrupt.
    let matters = |at| at != position || transition.servers() != Some(1);
    let is_filled = |arc: &Tokens| {
        structure.fed[arc.place]
            || all().any(|(at, it)| matters(at) && change_at(it, arc.place) > 0)
    };
    transition.inputs.iter().any(is_taken) || transition.inhibitors.iter().any(is_filled)
}

/// The odds of a transition against those that are enabled exactly when it is, if it has any.
fn odds(transition: &EvaluatedTransition) -> Option<f64> {
    match &transition.firing {
        Firing::Immediate { weight, .. } => Some(*weight),
        Firing::Timed { delay, .. } => Some(1.0 / interpret::mean(delay))
            .filter(|rate| is_exponential(delay) && rate.is_finite()),
    }
}

/// Whether the weights, or the rates of a race, fix the ratio of two transitions' firings.
pub fn share_by_odds(a: &EvaluatedTransition, b: &EvaluatedTransition) -> bool {
    (a.inputs == b.inputs && a.inhibitors == b.inhibitors)
        && (priority(a) == priority(b) && a.servers() == b.servers())
        && odds(a).and(odds(b)).is_some()
}

/// The equations that hold between the throughputs in the long run: what enters one of the
/// `balanced` places leaves it, and rivals share by their odds.
pub fn equations(net: &EvaluatedNet, structure: &NetStructure, balanced: &[bool]) -> Vec<Vec<f64>> {
    let row = |entries: &[(usize, f64)]| {
        let mut row = vec![0.0; net.transitions.len()];
        entries.iter().for_each(|&(at, entry)| row[at] = entry);
        row
    };
    let mut rows = Vec::new();
    for (position, transition) in net.transitions.iter().enumerate() {
        let mut earlier = active(net, &structure.dead).take_while(|(at, _)| *at < position);
        if structure.dead[position].is_some() {
            rows.push(row(&[(position, 1.0)]));
        } else if let Some((at, rival)) = earlier.find(|(_, it)| share_by_odds(it, transition))
            && let Some((own, theirs)) = odds(transition).zip(odds(rival))
        {
            let larger = own.max(theirs);
            rows.push(row(&[(position, theirs / larger), (at, -own / larger)]));
        }
    }
    for place in (0..net.places.len()).filter(|&place| balanced[place]) {
        rows.push(net.transitions.iter().map(|it| change_at(it, place) as f64).collect());
    }
    rows
}

/// The firings of each transition for one of the first that keeps firing, if the `equations`
/// leave no other freedom. They are all zero for a net that must come to a stop.
pub fn visit_ratios(equations: Vec<Vec<f64>>, transitions: usize) -> Option<Vec<f64>> {
    match &null_space(equations, transitions)[..] {
        [] => Some(vec![0.0; transitions]),
        [only] => {
            let first = only.iter().find(|visits| **visits != 0.0)?;
            let ratios: Vec<_> = only.iter().map(|visits| visits / first + 0.0).collect();
            Some(ratios)
                .filter(|all| all.iter().all(|visits| (0.0..f64::INFINITY).contains(visits)))
        }
        _ => None,
    }
}
