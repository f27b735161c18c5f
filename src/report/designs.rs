//! Designs in few words, the same on a terminal and on a page.

use super::number::number;
use crate::ir::Name;
use crate::space::Choice;

/// A real is rounded.
pub fn choice(choice: Choice) -> String {
    match choice {
        Choice::Real(value) => number(value),
        _ => choice.to_string(),
    }
}

/// `speed = 1.2, packing = robot, and 3 more`.
pub fn abridged(choices: impl Iterator<Item = (Name, Choice)>, most: usize) -> String {
    let pair = |(name, value)| format!("{name} = {}", choice(value));
    let mut pairs: Vec<_> = choices.map(pair).collect();
    if let Some(more @ 1..) = pairs.len().checked_sub(most) {
        pairs.truncate(most);
        pairs.push(format!("and {more} more"));
    }
    pairs.join(", ")
}

/// At most `most` members of a Pareto front, evenly spread and with both its ends.
pub fn spread(front: &[usize], most: usize) -> impl Iterator<Item = usize> {
    let shown = front.len().min(most);
    (0..shown).map(move |row| front[row * (front.len() - 1) / (shown - 1).max(1)])
}
