//! The time at which a deadlock closed, found by deterministic replay.
//!
//! A run repeats exactly, and a deadlock lasts. So the run is made again with inspections on the
//! way, each time within the slice in which the cycle appeared, until that slice is a single
//! instant. Runs that go well pay nothing for this, and no part has to remember since when it
//! waits.

use super::Kernel;
use super::run::Ending;
use crate::ir::Outcome;
use crate::sim::{RunFailure, RunSettings};

const SLICES: u32 = 16;

pub struct Deadlock {
    /// Each of these parts or processes, in words, waits for the next, and the last for the first.
    pub circle: Vec<String>,
    pub closed_at: f64,
}

/// What one more run has shown.
enum Replay {
    /// The cycle is there after the events from this time up to the deadlock's, and not before.
    Closed(f64, Deadlock),
    Open,
    Interrupted,
}

impl Kernel {
    /// To be called at the end of a run with these settings.
    pub fn first_deadlock(
        &mut self,
        settings: &RunSettings,
    ) -> Result<Option<Deadlock>, Box<RunFailure>> {
        let Some(mut known) = self.deadlock(self.run.end_time) else { return Ok(None) };
        let mut from = 0.0;
        while from < known.closed_at {
            let to = known.closed_at;
            match self.with_stack_for_behaviour(|kernel| kernel.replay(settings, from, to)) {
                Ok(Replay::Closed(start, deadlock)) => (from, known) = (start, deadlock),
                Ok(Replay::Open) => break,
                Ok(Replay::Interrupted) => return Err(self.interruption()),
                Err(fault) => return Err(self.failure(*fault)),
            }
        }
        Ok(Some(known))
    }

    fn deadlock(&self, closed_at: f64) -> Option<Deadlock> {
        Some(Deadlock { circle: self.inspector().standstill().cycle?, closed_at })
    }

    fn replay(&mut self, settings: &RunSettings, from: f64, to: f64) -> Outcome<Replay> {
        let end = settings.until.unwrap_or(f64::INFINITY);
        self.begin(settings, false)?;
        self.run_until(from, settings, &mut None)?;
        // The first instant is a slice of its own, so that each run narrows the time down.
        for slice in 0..=SLICES {
            let start = self.schedule.next_event(self.context.now);
            let share = f64::from(slice) / f64::from(SLICES);
            let last = if slice == SLICES { to } else { from + (to - from) * share };
            let ending = self.run_until(last.max(start).next_up().min(end), settings, &mut None)?;
            if ending == Ending::Interrupted {
                return Ok(Replay::Interrupted);
            }
            self.collect_statuses()?;
            if let Some(deadlock) = self.deadlock(self.context.now) {
                return Ok(Replay::Closed(start, deadlock));
            }
        }
        Ok(Replay::Open)
    }
}
