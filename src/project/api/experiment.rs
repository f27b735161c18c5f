//! Listing, running and searching the designs of a family.

use super::evaluator::Supplied;
use super::{
    Counts, Decision, Design, Error, Evaluation, Evaluator, Export, Model, Optimization, with_room,
};
use crate::diagnostic::Diagnostic;
use crate::experiment::{self, Assessor, Backend, Monitor, Plan, Stop, Threads};
use crate::interchange::Format;
use crate::search;
use crate::sim::Engine;

/// A family of designs with the way to judge them; [`Model::experiment`]
/// gives one. Its results are those of the command line.
pub struct Experiment {
    model: Model,
    plan: Plan,
    jobs: usize,
}

type Built<'a> = Result<Box<dyn experiment::Evaluator + 'a>, Diagnostic>;

impl Experiment {
    pub(super) fn new(model: Model, plan: Plan, jobs: Option<usize>) -> Self {
        Self { model, plan, jobs: jobs.unwrap_or_else(experiment::all_cores) }
    }

    /// Every decision that some design has.
    pub fn decisions(&self) -> Vec<Decision> {
        with_room(|| self.plan.space.decisions().iter().map(Decision::new).collect())
    }

    /// The size of the family.
    pub fn counts(&self) -> Counts {
        Counts::new(with_room(|| self.plan.space.counts()))
    }

    /// The valid designs; `None` if there are more than `limit`, or they cannot be listed.
    pub fn designs(&self, limit: usize) -> Option<Vec<Design>> {
        Some(with_room(|| self.plan.space.list(limit))?.into_iter().map(Design).collect())
    }

    /// The one design that [`Options::set`](super::Options::set), the file and the defaults leave.
    ///
    /// # Errors
    /// If a decision is still open, or the design is not valid.
    pub fn design(&self) -> Result<Design, Error> {
        self.attempt(|| self.plan.space.only_design()).map(Design)
    }

    /// One design as a model of its own, with no decision left.
    ///
    /// # Errors
    /// If the design is not of this family, or the format cannot hold it.
    pub fn prune(&self, design: &Design, format: Format) -> Result<Export, Error> {
        let Plan { space, experiment, .. } = &self.plan;
        self.model
            .export(|family| family.design(space, &design.0, experiment.as_ref(), format, false))
    }

    /// Simulates a design.
    ///
    /// # Errors
    /// If the design is not of this family, a run fails, or an objective has no value.
    pub fn run(&self, design: &Design) -> Result<Evaluation, Error> {
        self.attempt(|| self.evaluate(design, self.built_in()))
    }

    /// [`run`](Self::run), with the measures from an evaluator of your own.
    ///
    /// # Errors
    /// As for `run`, and if the experiment has no measure for the evaluator to supply.
    pub fn run_with(
        &self,
        design: &Design,
        evaluator: &dyn Evaluator,
    ) -> Result<Evaluation, Error> {
        self.attempt(|| self.evaluate(design, self.supplied(evaluator)))
    }

    /// Searches for the best design. One whose run fails is recorded, and the search goes on.
    ///
    /// # Errors
    /// If there is no objective or no valid design, or the settings of the search are wrong.
    pub fn optimize(&self) -> Result<Optimization, Error> {
        self.attempt(|| self.search(self.built_in()))
    }

    /// [`optimize`](Self::optimize), with the measures from an evaluator of your own.
    ///
    /// # Errors
    /// As for `optimize`, and if the experiment has no measure for the evaluator to supply, or the
    /// evaluator fails for dozens of designs before its first result.
    pub fn optimize_with(&self, evaluator: &dyn Evaluator) -> Result<Optimization, Error> {
        self.attempt(|| self.search(self.supplied(evaluator)))
    }

    fn built_in(&self) -> Built<'_> {
        Backend::BuiltIn(Engine::default()).evaluator(&self.plan, self.jobs, None)
    }

    fn supplied<'a>(&'a self, evaluator: &'a dyn Evaluator) -> Built<'a> {
        self.plan.check_observable()?;
        Ok(Box::new(Threads::new(&self.plan, Supplied { plan: &self.plan, evaluator }, self.jobs)?))
    }

    fn evaluate(&self, design: &Design, evaluator: Built) -> Result<Evaluation, Diagnostic> {
        let monitor = Monitor::default();
        let evaluation = match Assessor::new(&self.plan, evaluator?, &monitor).assess_one(&design.0)
        {
            Ok(evaluation) => evaluation,
            Err(Stop::Error(error)) => return Err(*error),
            Err(Stop::Interrupted) => unreachable!("nobody else has the monitor"),
        };
        match &evaluation.failure {
            Some(failure) => Err(failure.to_diagnostic()),
            None => Ok(Evaluation::new(&self.plan, &evaluation)),
        }
    }

    fn search(&self, evaluator: Built) -> Result<Optimization, Diagnostic> {
        let monitor = Monitor::default();
        let found =
            search::optimize(&self.plan, &mut Assessor::new(&self.plan, evaluator?, &monitor))?;
        Ok(Optimization::new(&self.plan, &found))
    }

    fn attempt<T>(&self, work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Error> {
        with_room(work).map_err(|error| Error::new(&error, &self.plan.sources))
    }
}

impl std::fmt::Debug for Experiment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Experiment").field("settings", &self.plan.settings).finish_non_exhaustive()
    }
}
