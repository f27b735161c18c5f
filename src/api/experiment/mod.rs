//! Listing, running and searching the designs of a family.

mod evaluation;
mod evaluator;
mod optimization;
mod recipe;
mod run;

use std::sync::Arc;

pub use evaluation::{Evaluation, Warning};
pub use evaluator::{Evaluator, Request};
pub use optimization::{Optimization, Outcome};
pub use recipe::{Provenance, Recipe, serve_tasks};
pub use run::{Record, Run};

use self::evaluator::Supplied;
use super::{Counts, Decision, Design, Error, Export, Format, Model, Options, ensure_stack};
use crate::diagnostic::Diagnostic;
use crate::experiment::{self, Backend, Cluster, OutsideCommand, Plan, Settings, Threads};

/// A family of designs with the way to judge them; [`Model::experiment`]
/// gives one. Its results are those of the command line.
pub struct Experiment {
    model: Model,
    plan: Arc<Plan>,
    options: Options,
}

/// What gives the measures in one call.
#[derive(Clone, Copy)]
enum Source<'a> {
    /// The built-in or the outside simulator, here or on a cluster, as the options say.
    Configured,
    Supplied(&'a dyn Evaluator),
}

impl Model {
    /// A family with the way to judge its designs. The file need not have an `experiment` item.
    ///
    /// # Errors
    /// If the options name what the file lacks, leave the choice open, or make no sense.
    pub fn experiment(&self, options: &Options) -> Result<Experiment, Error> {
        options.check()?;
        let plan =
            self.attempt(|| Plan::new(&self.program, &self.sources, options.overrides.clone()))?;
        Ok(Experiment { model: self.clone(), plan: Arc::new(plan), options: options.clone() })
    }
}

impl Experiment {
    /// Every decision that some design has.
    pub fn decisions(&self) -> Vec<Decision> {
        ensure_stack(|| self.plan.space.decisions().iter().map(Decision::new).collect())
    }

    /// The size of the family.
    pub fn counts(&self) -> Counts {
        Counts::new(ensure_stack(|| self.plan.space.counts()))
    }

    /// The valid designs; `None` if there are more than `limit`, or they cannot be listed.
    pub fn designs(&self, limit: usize) -> Option<Vec<Design>> {
        Some(ensure_stack(|| self.plan.space.list(limit))?.into_iter().map(Design).collect())
    }

    /// The one design that [`Options::set`](super::Options::set), the file and the defaults leave.
    ///
    /// # Errors
    /// If a decision is still open, or the design is not valid.
    pub fn design(&self) -> Result<Design, Error> {
        self.model.attempt(|| self.plan.space.only_design()).map(Design)
    }

    /// One design as a model of its own, with no decision left.
    ///
    /// # Errors
    /// If the design is not of this family, or the format cannot hold it.
    pub fn prune(&self, design: &Design, format: Format) -> Result<Export, Error> {
        let Plan { space, experiment, .. } = &*self.plan;
        self.model.export(format, &self.options, |family, strict| {
            family.design(space, &design.0, experiment.as_ref(), format, strict)
        })
    }

    pub(crate) fn settings(&self) -> Settings {
        self.plan.settings
    }

    /// Whether it has neither a measure nor an objective.
    pub(crate) fn is_bare(&self) -> bool {
        self.plan.is_bare()
    }

    /// Fails if the simulator that the options name cannot give the measures.
    pub(crate) fn check_simulator(&self) -> Result<(), Error> {
        self.model.attempt(|| self.options.backend().check(&self.plan))
    }

    fn recipe(&self, source: Source) -> Recipe {
        let backend = match source {
            Source::Configured => self.options.backend(),
            // To a study, the caller's function is one more outside simulator.
            Source::Supplied(_) => Backend::Outside(OutsideCommand {
                program: "sesc::Evaluator".into(),
                arguments: Vec::new(),
                timeout: 0.0,
            }),
        };
        let (bundle, overrides) = (self.model.bundle.portable(), self.plan.overrides.clone());
        Recipe { bundle, overrides, backend }
    }

    fn provenance(&self, verb: &str) -> Provenance {
        let bundle = &self.model.bundle;
        let command = self.options.command_line(verb, &bundle.root, &bundle.options);
        Provenance { command, version: env!("CARGO_PKG_VERSION").into() }
    }

    fn check_source(&self, source: Source) -> Result<(), Diagnostic> {
        let is_elsewhere = self.options.cluster.is_some() || self.options.backend().is_outside();
        match source {
            Source::Configured => self.options.backend().check(&self.plan),
            Source::Supplied(_) if is_elsewhere => {
                let message =
                    "an evaluator of your own goes with neither `simulator` nor `cluster`";
                Err(Diagnostic::error("E0804", None, message))
            }
            Source::Supplied(_) => self.plan.check_observable(),
        }
    }

    /// For work of no more than so many replications at a time.
    fn evaluator<'a>(
        &'a self,
        source: Source<'a>,
        replications: u64,
    ) -> Result<Box<dyn experiment::Evaluator + 'a>, Diagnostic> {
        self.check_source(source)?;
        let (plan, threads) = (&*self.plan, self.options.threads(replications));
        Ok(match (source, &self.options.cluster) {
            (Source::Supplied(evaluator), _) => {
                Box::new(Threads::new(plan, Supplied { plan, evaluator }, threads)?)
            }
            (Source::Configured, None) => self.options.backend().evaluator(plan, threads, None)?,
            (Source::Configured, Some(address)) => {
                let setup = serde_json::to_string(&self.recipe(source)).map_err(|error| {
                    Diagnostic::error("E0821", None, format!("cannot send the model: {error}"))
                })?;
                Box::new(Cluster::connect(address, setup)?)
            }
        })
    }
}

impl std::fmt::Debug for Experiment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Experiment").field("settings", &self.plan.settings).finish_non_exhaustive()
    }
}
