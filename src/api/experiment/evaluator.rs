//! A simulator written in Rust, in place of the built-in one.

use crate::api::Design;
use crate::experiment::{
    Failure, FailureKind, Plan, Replication, ReplicationError, Replicator, Samples, Settings,
    append_list,
};
use crate::space::{self, Pruned};

/// Supplies the measures that an experiment declares as `measure name;`.
///
/// It is called from several threads at once. For a search to be repeatable, its results must
/// depend on the request alone.
pub trait Evaluator: Sync {
    /// Simulates one replication of a design, and gives each measure with its name. NaN is a
    /// measure without a value. The items of a list are named `by_hour[0]`, `by_hour[1]` and so on.
    ///
    /// # Errors
    /// An error marks the design as failed, with that reason.
    fn evaluate(&self, request: &Request<'_>) -> Result<Vec<(&str, f64)>, String>;
}

/// One replication of one design.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// A valid design.
    pub design: &'a Design,
    /// The experiment's seed.
    pub seed: u64,
    /// Counts from 0. Derive random numbers from this and the seed alone, so that designs are
    /// compared on the same ones.
    pub replication: u64,
    /// The experiment's `until`.
    pub until: Option<f64>,
    /// The experiment's `warmup`.
    pub warmup: f64,
}

pub(super) struct Supplied<'a> {
    pub plan: &'a Plan,
    pub evaluator: &'a dyn Evaluator,
}

impl Replicator for Supplied<'_> {
    type Prepared = (Design, Pruned);

    fn prepare(
        &self,
        design: &space::Design,
        pruned: Pruned,
    ) -> Result<Self::Prepared, ReplicationError> {
        Ok((Design(design.clone()), pruned))
    }

    fn replicate(
        &self,
        (design, pruned): &mut Self::Prepared,
        run: Replication,
    ) -> Result<Samples, ReplicationError> {
        let Settings { seed, until, warmup, .. } = self.plan.settings;
        let request = Request { design, seed, replication: run.replication, until, warmup };
        let given = self
            .evaluator
            .evaluate(&request)
            .map_err(|why| Failure::new(FailureKind::Reported, why))?;
        let mut values = vec![f64::NAN; self.plan.measures.len()];
        for (position, name) in self.plan.observed() {
            let find = |name: &str| match given.iter().find(|(known, _)| name == *known) {
                Some((_, value)) => Ok(*value),
                None => Err(Failure::new(
                    FailureKind::Crash,
                    format!("the evaluator left out the measure `{name}`"),
                )),
            };
            if self.plan.measures[position].is_list() {
                let start = format!("{name}[");
                let length = given.iter().filter(|(known, _)| known.starts_with(&start)).count();
                let items = (0..length.max(1)).map(|index| find(&format!("{start}{index}]")));
                append_list(
                    &mut values,
                    position,
                    items.collect::<Result<Vec<_>, _>>()?.into_iter(),
                );
            } else {
                values[position] = find(&name)?;
            }
        }
        Ok(self.plan.complete(pruned, values)?)
    }
}
