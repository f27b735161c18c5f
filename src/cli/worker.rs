//! `sesc worker`, which the bridge to Dask starts on each of a cluster's workers.

use std::io::{self, BufRead};

use super::simulation::Recipe;
use super::{Done, Exit, output};
use crate::experiment;

/// The first line of input is a recipe, and each further one a task.
pub fn run() -> Done {
    let mut input = io::stdin().lock();
    let mut line = String::new();
    let recipe: Recipe =
        (input.read_line(&mut line)).and_then(|_| Ok(serde_json::from_str(&line)?)).map_err(
            |error| Exit::error("E0821", format!("cannot read the worker's setup: {error}")),
        )?;
    let plan = recipe.plan()?;
    let evaluator = recipe.backend.evaluator(&plan, 1, None);
    let mut evaluator = evaluator.map_err(|error| Exit::report(&error, &plan.sources))?;
    output::stream(|out| experiment::serve(&mut *evaluator, input, out))
}
