//! The command line's flags, for a program.

use std::fmt::Display;

use crate::diagnostic::Diagnostic;
use crate::experiment::{MAX_REPLICATIONS, Overrides};

/// Chooses an experiment, and overrides what it says. Each method does what the flag of the same
/// name does.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) overrides: Overrides,
    pub(super) jobs: Option<usize>,
}

impl Options {
    /// Everything as the file says.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the experiment, where the file has several.
    pub fn experiment(self, name: &str) -> Self {
        self.with(|flags| flags.selection.experiment = Some(name.into()))
    }

    /// Names the entity at the top, where several could be.
    pub fn root(self, entity: &str) -> Self {
        self.with(|flags| flags.selection.root = Some(entity.into()))
    }

    /// Fixes a decision or an argument of the root.
    pub fn set(self, name: &str, value: impl Display) -> Self {
        self.with(|flags| flags.selection.set.push(format!("{name}={value}")))
    }

    /// The simulated time at which a run ends.
    pub fn until(self, time: f64) -> Self {
        self.with(|flags| flags.until = Some(time))
    }

    /// The time at the start of a run that statistics leave out.
    pub fn warmup(self, time: f64) -> Self {
        self.with(|flags| flags.warmup = Some(time))
    }

    /// How often a design is simulated.
    pub fn replications(self, count: u64) -> Self {
        self.with(|flags| flags.replications = Some(count))
    }

    /// The seed of all random numbers.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|flags| flags.seed = Some(seed))
    }

    /// The method of search, by its name in the language.
    pub fn search(self, method: &str) -> Self {
        self.with(|flags| flags.search = Some(method.into()))
    }

    /// The most designs that a search evaluates.
    pub fn budget(self, designs: u64) -> Self {
        self.with(|flags| flags.budget = Some(designs))
    }

    /// How many replications run at once; by default, one on each core.
    pub fn jobs(self, threads: usize) -> Self {
        Self { jobs: Some(threads), ..self }
    }

    fn with(mut self, change: impl FnOnce(&mut Overrides)) -> Self {
        change(&mut self.overrides);
        self
    }

    /// What the command line's parser would refuse.
    pub(super) fn check(&self) -> Result<(), Diagnostic> {
        let flags = &self.overrides;
        let is_time = |time: Option<f64>| time.is_none_or(|time| time >= 0.0);
        let rule = if !is_time(flags.until) || !is_time(flags.warmup) {
            "`until` and `warmup` must be times of 0 or more".into()
        } else if flags.replications.is_some_and(|count| !(1..=MAX_REPLICATIONS).contains(&count)) {
            format!("`replications` must be from 1 to {MAX_REPLICATIONS}")
        } else if flags.budget == Some(0) || self.jobs == Some(0) {
            "`budget` and `jobs` must be at least 1".into()
        } else {
            return Ok(());
        };
        Err(Diagnostic::error("E0804", None, rule))
    }
}
