//! The flags that `run` and `optimize` share, and what they ask for.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use serde::{Deserialize, Serialize};

use super::input::{Input, Project, Shared};
use super::progress::{self, Work};
use super::trace::TraceFile;
use super::{Done, Exit, output};
use crate::experiment::{
    Assessor, Backend, Cluster, Evaluation, Evaluator, MAX_REPLICATIONS, OutsideCommand, Overrides,
    Plan, Recorded, Recording, Stop, Wanted,
};
use crate::interpret::{self, NoHost};
use crate::ir::{Limits, Program, Type};
use crate::project::Bundle;
use crate::report::number::number;
use crate::sim::Engine;
use crate::space::Design;

#[derive(clap::Args)]
pub struct Flags {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub shared: Shared,
    /// The simulated time at which a run ends, such as 500 or 8h
    #[arg(long, value_name = "TIME", value_parser = time, allow_negative_numbers = true)]
    until: Option<f64>,
    /// The time at the start that statistics leave out
    #[arg(long, value_name = "TIME", value_parser = time, allow_negative_numbers = true)]
    warmup: Option<f64>,
    /// How often a design is simulated, each time with other random numbers
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MAX_REPLICATIONS))]
    replications: Option<u64>,
    /// What carries out the models' behaviour; the results are the same [default: native]
    #[arg(long, value_parser = engine(), conflicts_with = "simulator")]
    engine: Option<Engine>,
    /// Write every event to a file: JSON Lines if it ends in .jsonl, else CSV
    #[arg(long, value_name = "FILE", value_parser = real_file(), conflicts_with = "simulator")]
    pub trace: Option<PathBuf>,
    /// Write a page with the results, to be read in a browser
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Simulate with another program, which speaks JSON Lines
    #[arg(long, value_name = "COMMAND", value_parser = command, help_heading = ELSEWHERE)]
    simulator: Option<OutsideCommand>,
    /// How long that program may take for one answer [default: 1h]
    #[arg(long, value_name = "TIME", value_parser = timeout, help_heading = ELSEWHERE)]
    #[arg(requires = "simulator")]
    simulator_timeout: Option<f64>,
    /// Simulate on the Dask scheduler at this address, such as tcp://127.0.0.1:8786
    #[arg(long, value_name = "ADDRESS", help_heading = ELSEWHERE)]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    cluster: Option<String>,
}

const ELSEWHERE: &str = "Other simulators and machines";

/// All that it takes to make the same plan again: on a cluster's worker, or from a study.
#[derive(Serialize, Deserialize)]
pub struct Recipe {
    pub bundle: Bundle,
    pub overrides: Overrides,
    pub backend: Backend,
}

impl Recipe {
    pub fn plan(&self) -> Done<Plan> {
        let loaded = self.bundle.load();
        output::diagnose(loaded.diagnostics.iter().filter(|d| d.is_error()), &loaded.sources);
        let project = Project::new(loaded, self.overrides.limits)?;
        project.or_report(Plan::new(&project.program, &project.sources, self.overrides.clone()))
    }
}

/// A command's flags, applied to its file.
pub struct Job<'a> {
    pub flags: &'a Flags,
    pub project: Project,
    pub plan: Plan,
    pub backend: Backend,
}

impl Flags {
    /// `search` holds what only `optimize` has flags for, and `targets` the other files it writes.
    pub fn job(&self, search: Overrides, targets: &[&Option<PathBuf>]) -> Done<Job<'_>> {
        if self
            .warmup
            .zip(self.until)
            .is_some_and(|(warmup, until)| warmup > 0.0 && warmup >= until)
        {
            return Err(Exit::usage("`--warmup` must be less than `--until`, which includes it"));
        }
        let project = self.input.load()?;
        let targets = targets.iter().copied().chain([&self.trace, &self.report]);
        check_targets(&project, &targets.filter_map(Option::as_deref).collect::<Vec<_>>())?;
        let overrides = Overrides {
            selection: self.shared.selection(),
            limits: project.limits,
            until: self.until,
            warmup: self.warmup,
            replications: self.replications,
            seed: self.shared.seed,
            ..search
        };
        let plan = project.or_report(Plan::new(&project.program, &project.sources, overrides))?;
        let backend = match self.simulator.clone() {
            Some(command) => Backend::Outside(OutsideCommand {
                timeout: self.simulator_timeout.unwrap_or(command.timeout),
                ..command
            }),
            None => Backend::BuiltIn(self.engine.unwrap_or_default()),
        };
        project.or_report(backend.check(&plan))?;
        Ok(Job { flags: self, project, plan, backend })
    }

    pub fn is_on_cluster(&self) -> bool {
        self.cluster.is_some()
    }
}

fn check_targets(project: &Project, targets: &[&Path]) -> Done {
    for (position, target) in targets.iter().enumerate() {
        project.check_target(target)?;
        let is_file = target.is_file() || !target.exists();
        if is_file && targets[..position].iter().any(|other| output::is_same_file(target, other)) {
            return Err(Exit::usage(format!("two flags write to `{}`", target.display())));
        }
    }
    Ok(())
}

impl Job<'_> {
    pub fn recipe(&self) -> Recipe {
        Recipe {
            bundle: self.project.bundle.portable(),
            overrides: self.plan.overrides.clone(),
            backend: self.backend.clone(),
        }
    }

    /// For work of no more than `replications` at a time.
    pub fn evaluator(&self, replications: u64) -> Done<Box<dyn Evaluator + '_>> {
        let Some(address) = &self.flags.cluster else {
            let evaluator = self.backend.evaluator(&self.plan, self.jobs(replications), None);
            return self.project.or_report(evaluator);
        };
        let setup = serde_json::to_string(&self.recipe())
            .map_err(|error| Exit::error("E0821", format!("cannot send the model: {error}")))?;
        Ok(Box::new(self.project.or_report(Cluster::connect(address, setup))?))
    }

    fn jobs(&self, replications: u64) -> usize {
        replications.min(self.flags.shared.jobs() as u64) as usize
    }

    pub fn evaluate(
        &self,
        design: &Design,
        evaluator: Box<dyn Evaluator + '_>,
    ) -> Result<Evaluation, Stop> {
        progress::shown(&self.plan, Work::Run, |monitor| {
            Assessor::new(&self.plan, evaluator, monitor).assess_one(design)
        })
    }

    /// Simulates a design on this machine, and writes `--trace`. The trace of a run that fails or
    /// is interrupted is kept, since it shows how that came about.
    pub fn record(&self, design: &Design, wanted: Wanted) -> Done<(Evaluation, Vec<Recorded>)> {
        let path = self.flags.trace.as_deref();
        let unwritable = |error| output::file_failed(path.unwrap_or(Path::new("")), &error);
        let trace = path.map(TraceFile::create).transpose().map_err(unwritable)?.map(Mutex::new);
        let jobs = if trace.is_some() { 1 } else { self.jobs(self.plan.settings.replications) };
        let recording = Recording::new(wanted, trace.as_ref().map(|trace| trace as _));
        let evaluator = self.backend.evaluator(&self.plan, jobs, Some(&recording));
        let evaluation = self.evaluate(design, self.project.or_report(evaluator)?);
        let recorded = recording.finish();
        if let Some(trace) = trace.and_then(|trace| trace.into_inner().ok()) {
            trace.finish().map_err(unwritable)?;
        }
        Ok((evaluation.map_err(|stop| self.stopped(stop))?, recorded))
    }

    pub fn stopped(&self, stop: Stop) -> Exit {
        if let Stop::Error(diagnostic) = stop {
            return Exit::report(&diagnostic, &self.project.sources);
        }
        match progress::monitor().progress().clock.filter(|time| *time > 0.0) {
            Some(time) => output::note(format!("Interrupted at simulated time {}.", number(time))),
            None => output::note("Interrupted."),
        }
        if self.plan.settings.until.is_none() && !self.backend.is_outside() {
            output::note(
                "A run ends only when nothing is scheduled, unless `--until TIME` is given.",
            );
        }
        Exit::Interrupted
    }
}

fn time(text: &str) -> Result<f64, &'static str> {
    let program = Program::default();
    let written = crate::check::constant(&program, text, &Type::Real).ok();
    let evaluate =
        |expr| interpret::evaluate(&program, &Limits::default(), &mut NoHost, &[], &expr);
    match written.and_then(|expr| evaluate(expr).ok()?.as_real()) {
        Some(time) if time >= 0.0 => Ok(time.min(f64::MAX)),
        _ => Err("write a time of 0 or more, such as 500, 20ms, 30s, 5min, 8h or 2d"),
    }
}

fn timeout(text: &str) -> Result<f64, &'static str> {
    time(text).ok().filter(|time| *time > 0.0).ok_or("write a time above 0, such as 30s or 2h")
}

/// For a flag that cannot take `-` for standard output.
pub fn real_file() -> impl TypedValueParser<Value = PathBuf> {
    let named = |path: PathBuf| if path == Path::new("-") { Err("name a file") } else { Ok(path) };
    PathBufValueParser::new().try_map(named)
}

pub fn engine() -> impl TypedValueParser<Value = Engine> {
    let named = |name: String| if name == "native" { Engine::Native } else { Engine::Interpreter };
    PossibleValuesParser::new(["native", "interpreter"]).map(named)
}

fn command(text: &str) -> Result<OutsideCommand, String> {
    let mut words = shell_words::split(text).map_err(|error| error.to_string())?.into_iter();
    let program = words.next().ok_or("write a command, such as \"python3 model.py\"")?;
    Ok(OutsideCommand { program, arguments: words.collect(), timeout: 3600.0 })
}
