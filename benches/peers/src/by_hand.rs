//! One event loop for each model: a binary heap, ring buffers and a fast generator.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};

use crate::Random;
use crate::devstone::{Level, Wire};

/// A time, by its bits, which are ordered as it is; and whose event it is.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Event(u64, usize);

impl Ord for Event {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        other.0.cmp(&self.0)
    }
}

impl PartialOrd for Event {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// The jobs served, and their mean time in the line. Stage 0 is the source.
pub fn tandem(stations: usize, jobs: usize) -> (usize, f64) {
    let mut random = Random::new(1);
    let mut queues: Vec<VecDeque<f64>> = vec![VecDeque::new(); stations + 1];
    let mut events = BinaryHeap::from([Event(random.exponential(1.0).to_bits(), 0)]);
    let (mut left, mut served, mut sojourns) = (jobs, 0, 0.0);
    loop {
        let Some(mut first) = events.peek_mut() else { return (served, sojourns / served as f64) };
        let (now, stage) = (f64::from_bits(first.0), first.1);
        let (born, goes_on, mean) = if stage == 0 {
            left -= 1;
            (now, left > 0, 1.0)
        } else {
            (queues[stage].pop_front().unwrap_or(now), !queues[stage].is_empty(), 0.8)
        };
        if goes_on {
            first.0 = (now + random.exponential(mean)).to_bits();
            drop(first);
        } else {
            PeekMut::pop(first);
        }
        if let Some(queue) = queues.get_mut(stage + 1) {
            queue.push_back(born);
            if queue.len() == 1 {
                events.push(Event((now + random.exponential(0.8)).to_bits(), stage + 1));
            }
        } else {
            (served, sojourns) = (served + 1, sojourns + now - born);
        }
    }
}

/// A worker for each job, one job a second. The jobs served, and the most workers at once.
pub fn pool(siblings: usize, jobs: usize) -> (usize, f64) {
    let (mut workers, mut served, mut peak) = (BinaryHeap::new(), 0, 0);
    for job in 1..=jobs {
        while workers.peek().is_some_and(|Reverse(done)| f64::from_bits(*done) <= job as f64) {
            served += usize::from(workers.pop().is_some());
        }
        workers.push(Reverse(((job + siblings) as f64 - 0.5).to_bits()));
        peak = peak.max(workers.len());
    }
    (served + workers.len(), peak as f64)
}

/// Pallets between a machine and a conveyor. The run's length, and its throughput.
pub fn closed_net(pallets: usize, until: f64) -> (usize, f64) {
    const MACHINE: usize = 0;
    const CONVEYOR: usize = 1;
    let mut random = Random::new(1);
    let mut events = BinaryHeap::from([Event(random.exponential(2.0).to_bits(), MACHINE)]);
    let (mut at_machine, mut finished) = (pallets, 0);
    while let Some(Event(time, place)) =
        events.pop().filter(|event| f64::from_bits(event.0) < until)
    {
        let now = f64::from_bits(time);
        if place == MACHINE {
            (at_machine, finished) = (at_machine - 1, finished + 1);
            events.push(Event((now + random.exponential(4.0)).to_bits(), CONVEYOR));
        } else {
            at_machine += 1;
        }
        if if place == MACHINE { at_machine > 0 } else { at_machine == 1 } {
            events.push(Event((now + random.exponential(2.0)).to_bits(), MACHINE));
        }
    }
    (until as usize, f64::from(finished) / until)
}

/// The internal transitions, and the messages received.
pub fn devstone(levels: &[Level]) -> (usize, f64) {
    let (mut due, mut targets, mut start) = (Vec::new(), Vec::<Vec<usize>>::new(), 0);
    let mut feeders: Vec<usize> = Vec::new();
    for (depth, level) in levels.iter().enumerate() {
        targets.resize(start + level.stones, Vec::new());
        let from_above = std::mem::take(&mut feeders);
        for wire in &level.wires {
            match *wire {
                Wire::Input(1, to) if depth > 0 => {
                    from_above.iter().for_each(|from| targets[*from].push(start + to))
                }
                Wire::Input(_, to) => due.push(start + to),
                Wire::Between(from, to) => targets[start + from].push(start + to),
                Wire::Inward(from) => feeders.push(start + from),
                Wire::Output(..) => {}
            }
        }
        start += level.stones;
    }
    let (mut fired, mut received, mut next, mut is_next) =
        (0, due.len(), Vec::new(), vec![false; start]);
    while !due.is_empty() {
        fired += due.len();
        for &to in due.drain(..).flat_map(|from| &targets[from]) {
            received += 1;
            if !std::mem::replace(&mut is_next[to], true) {
                next.push(to);
            }
        }
        next.iter().for_each(|stone| is_next[*stone] = false);
        std::mem::swap(&mut due, &mut next);
    }
    (fired, received as f64)
}
