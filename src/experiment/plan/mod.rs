//! One experiment with the flags applied.

pub mod measures;
pub mod rows;
mod selection;
pub mod settings;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::settings::Constants;
pub use selection::Selection;

use crate::diagnostic::Diagnostic;
use crate::experiment::{Failure, Samples, Settings, fault_diagnostic};
use crate::ir::{
    self, Experiment, Expr, Fault, Limits, Measure, Name, Outcome, Program, Value, WarningKind,
};
use crate::petri::BoundsAnalyser;
use crate::sim::RunSettings;
use crate::source::{Sources, Span};
use crate::space::{self, Choice, Design, Pruned, Space};

/// What the flags say; each replaces what the file says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Overrides {
    pub selection: Selection,
    pub limits: Limits,
    /// `f64::MAX` for a run without an end, since JSON has no infinity.
    pub until: Option<f64>,
    pub warmup: Option<f64>,
    pub replications: Option<u64>,
    pub seed: Option<u64>,
    pub budget: Option<u64>,
    pub search: Option<String>,
    pub batch: Option<u64>,
}

/// Everything that decides the results of a run or of a search.
pub struct Plan {
    pub program: Arc<Program>,
    pub sources: Arc<Sources>,
    pub limits: Limits,
    pub space: Space,
    /// `None` where the file has none, and flags alone say what to do.
    pub experiment: Option<Experiment>,
    pub settings: Settings,
    pub measures: Vec<Measure>,
    pub objectives: Vec<Goal>,
    pub conditions: Vec<Requirement>,
    pub search: Search,
    pub overrides: Overrides,
    /// Positions in `measures`, each after those that it reads.
    order: Vec<usize>,
    observed: Vec<bool>,
    analyser: BoundsAnalyser,
}

pub struct Goal {
    /// As written, on one line.
    pub text: String,
    pub maximize: bool,
    pub value: Expr,
}

/// A condition on the results.
pub struct Requirement {
    /// As written, on one line.
    pub text: String,
    pub holds: Expr,
    pub message: Option<Name>,
}

/// The method of search. Names and values are for `search` to judge.
#[derive(Clone, Debug)]
pub struct Search {
    /// `auto` where none is named.
    pub method: Name,
    pub span: Option<Span>,
    /// A later one wins.
    pub settings: Vec<SearchSetting>,
}

#[derive(Clone, Debug)]
pub struct SearchSetting {
    pub name: String,
    pub value: Choice,
    /// `None` for a flag.
    pub span: Option<Span>,
}

impl Plan {
    pub fn new(
        program: &Arc<Program>,
        sources: &Arc<Sources>,
        overrides: Overrides,
    ) -> Result<Self, Diagnostic> {
        let limits = overrides.limits;
        let experiment = overrides.selection.experiment(program)?;
        let text = |expr: &Expr| one_line(sources.slice(expr.span));
        let goal = |ir::Objective { maximize, value }| Goal { text: text(&value), maximize, value };
        let requirement =
            |ir::Condition { holds, message }| Requirement { text: text(&holds), holds, message };
        let all = || experiment.into_iter();
        let measures: Vec<_> = all().flat_map(|e| e.measures.clone()).collect();
        Ok(Self {
            settings: Settings::new(program, experiment, &overrides)?,
            space: overrides.selection.space(program, limits, experiment)?,
            search: Search::new(program, experiment, &overrides)?,
            objectives: all().flat_map(|e| e.objectives.clone()).map(goal).collect(),
            conditions: all().flat_map(|e| e.conditions.clone()).map(requirement).collect(),
            order: measures::order(&measures),
            observed: measures::observed(&measures),
            analyser: BoundsAnalyser::default(),
            measures,
            experiment: experiment.cloned(),
            program: program.clone(),
            sources: sources.clone(),
            limits,
            overrides,
        })
    }

    /// Whether some measure comes from a simulation, ours or an outside one, and so may be noisy.
    pub fn needs_run(&self) -> bool {
        self.measures.iter().any(measures::depends_on_run)
    }

    /// Whether it asks for no result, so that a run shows the statistics of the parts.
    pub fn is_bare(&self) -> bool {
        self.measures.is_empty() && self.objectives.is_empty()
    }

    /// Whether the experiment says that this is meant.
    pub fn allows(&self, kind: WarningKind) -> bool {
        self.experiment.as_ref().is_some_and(|experiment| experiment.allowed.contains(&kind))
    }

    /// The names of the statistics whose averages are read as those of a long run; without measures
    /// there are none, and all count. `None` for a run with neither an end nor a warm-up.
    pub fn long_run_averages(&self) -> Option<Arc<[Name]>> {
        let names = measures::averaged(&self.measures);
        let is_long = self.settings.until.is_some() || self.settings.warmup > 0.0;
        (is_long && (self.measures.is_empty() || !names.is_empty())).then(|| names.into())
    }

    pub fn run_settings(&self, replication: u64) -> RunSettings {
        let Settings { until, warmup, seed, .. } = self.settings;
        RunSettings { until, warmup, seed, replication, ..RunSettings::default() }
    }

    /// The failure of a design whose measures cannot be worked out.
    pub fn failure(&self, fault: Fault) -> Failure {
        Failure::in_model(fault_diagnostic(fault, ""), &self.sources)
    }

    /// Fails if there is nothing to search for.
    pub fn check_objective(&self) -> Result<(), Diagnostic> {
        let (span, message) = match &self.experiment {
            _ if !self.objectives.is_empty() => return Ok(()),
            Some(experiment) => (Some(experiment.header.span), "this experiment has no objective"),
            None => (None, "there is no experiment that says which design is best"),
        };
        Err(Diagnostic::error("E0853", span, message)
            .help("an experiment says what to seek with `minimize ...;` or `maximize ...;`"))
    }

    /// The `start` settings: some or all of the design that a search starts from.
    pub fn start(&self) -> &[ir::Setting] {
        self.experiment.as_ref().map_or(&[], |experiment| &experiment.start)
    }

    pub fn has_estimate(&self) -> bool {
        self.experiment.as_ref().is_some_and(|experiment| experiment.estimate.is_some())
    }

    /// The cheap approximation of the objective, with its own sign; NaN where there is none.
    pub fn estimate(&self, design: &Design) -> Result<f64, Diagnostic> {
        let Some(estimate) = self.experiment.as_ref().and_then(|e| e.estimate.as_ref()) else {
            return Ok(f64::NAN);
        };
        let pruned = self.space.prune(design)?;
        let nets = self.analyser.bounds(&self.program, &self.limits, &pruned);
        let bound = |node, name, upper| nets.bound(node, name, upper);
        let value = self.measures_of_design(&pruned).and_then(|measures| {
            space::evaluate_on(
                &self.program,
                &self.limits,
                &pruned,
                &measures,
                Some(&bound),
                estimate,
            )
        });
        value.map(|value| measures::number(&value)).map_err(|fault| fault_diagnostic(*fault, ""))
    }

    /// The measures that need no run, and NaN for the others.
    pub fn measures_of_design(&self, pruned: &Pruned) -> Outcome<Vec<f64>> {
        let wanted = |position: usize| !measures::depends_on_run(&self.measures[position]);
        let mut values = vec![f64::NAN; self.measures.len()];
        self.measure(
            &mut values,
            wanted,
            |expr, known| self.evaluate(pruned, known, expr),
            |it| it,
        )?;
        Ok(values)
    }

    /// The measures that only a simulation can give, with their positions.
    pub fn observed(&self) -> impl Iterator<Item = (usize, Name)> {
        let names = self.measures.iter().map(|measure| measure.header.name);
        names.enumerate().filter(|(position, _)| self.observed[*position])
    }

    /// Finds the other measures, once the [observed](Self::observed) ones stand in `values`.
    pub fn derive_measures(&self, pruned: &Pruned, values: &mut Vec<f64>) -> Outcome<()> {
        let wanted = |position: usize| !self.observed[position];
        self.measure(values, wanted, |expr, known| self.evaluate(pruned, known, expr), |it| it)
    }

    /// One replication, from the observed measures that another simulator has put in `values`.
    pub fn complete(&self, pruned: &Pruned, mut values: Vec<f64>) -> Result<Samples, Failure> {
        self.derive_measures(pruned, &mut values).map_err(|fault| self.failure(*fault))?;
        Ok(Samples { values, ..Samples::default() })
    }

    /// Fills in the `wanted` measures; `evaluate` is given those found so far.
    pub fn measure<E>(
        &self,
        values: &mut Vec<f64>,
        wanted: impl Fn(usize) -> bool,
        mut evaluate: impl FnMut(&Expr, &[f64]) -> Result<Value, E>,
        fail: impl Fn(Box<Fault>) -> E,
    ) -> Result<(), E> {
        for &position in self.order.iter().filter(|&&position| wanted(position)) {
            if let Some(expr) = &self.measures[position].value {
                let value = evaluate(expr, values)?;
                self.enter(values, position, &value).map_err(&fail)?;
            }
        }
        Ok(())
    }

    pub fn evaluate(&self, pruned: &Pruned, measures: &[f64], expr: &Expr) -> Outcome<Value> {
        space::evaluate_on(&self.program, &self.limits, pruned, measures, None, expr)
    }
}

impl Search {
    /// The file's settings are dropped where a flag names another method.
    pub fn new(
        program: &Program,
        experiment: Option<&Experiment>,
        flags: &Overrides,
    ) -> Result<Self, Diagnostic> {
        let flag = flags.search.as_deref();
        let written = experiment.and_then(|experiment| experiment.search.as_ref());
        let written = written.filter(|search| flag.is_none_or(|name| search.method.name == name));
        let constants = Constants { program, limits: &flags.limits };
        let settings = written.iter().flat_map(|search| &search.settings);
        let batch = flags.batch.map(|batch| SearchSetting {
            name: "batch".into(),
            value: Choice::Int(batch as i64),
            span: None,
        });
        Ok(Self {
            method: written.map_or(flag.unwrap_or("auto").into(), |search| search.method.name),
            span: written.map(|search| search.method.span),
            settings: (settings.map(|setting| SearchSetting::new(&constants, setting)))
                .chain(batch.map(Ok))
                .collect::<Result<_, _>>()?,
        })
    }
}

impl SearchSetting {
    fn new(constants: &Constants, setting: &ir::Setting) -> Result<Self, Diagnostic> {
        let ir::Setting { name, value, span } = setting;
        let value = match value {
            ir::SettingValue::Word(word) => Choice::Word(*word),
            ir::SettingValue::Constant(expr) => match constants.value(expr)? {
                Value::Bool(value) => Choice::Bool(value),
                Value::Int(value) => Choice::Int(value),
                Value::Real(value) => Choice::Real(value),
                Value::Text(word) => Choice::Word(word),
                _ => {
                    let message = format!("`{name}` must be a number, a word, `true` or `false`");
                    return Err(Diagnostic::error("E0804", *span, message));
                }
            },
        };
        Ok(Self { name: name.clone(), value, span: Some(*span) })
    }
}

/// Source text with its line breaks and indentation as single spaces.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
