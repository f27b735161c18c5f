//! What long work and the people who wait for it tell each other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Stop;
use crate::diagnostic::Diagnostic;

/// How often a thread that waits looks for Ctrl-C.
pub(super) const TICK: Duration = Duration::from_millis(50);

/// Carries progress out of the work, and a request to stop into it.
#[derive(Debug, Default)]
pub struct Monitor {
    interrupted: AtomicBool,
    progress: Mutex<Progress>,
}

#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// Designs of the search's history.
    pub designs: u64,
    /// How many of those were found in a study.
    pub stored: u64,
    /// How many the search means to evaluate.
    pub budget: Option<u64>,
    /// The best feasible value of a single objective.
    pub best: Option<f64>,
    /// Whether the search is over, and its leaders are being run again.
    pub confirming: bool,
    pub replications: u64,
    /// The simulated time of a replication that is under way.
    pub clock: Option<f64>,
    /// Those that have not been shown yet.
    pub warnings: Vec<Diagnostic>,
}

impl Monitor {
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub(super) fn check(&self) -> Result<(), Stop> {
        if self.is_interrupted() { Err(Stop::Interrupted) } else { Ok(()) }
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        lock(&self.progress)
    }
}

/// A panic on another thread is passed on where that thread is joined, not here.
pub(super) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
