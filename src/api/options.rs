//! The command line's flags, for any front end.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::progress::Observer;
use super::{Engine, Error, Format, Limits, MAX_BATCH, MAX_REPLICATIONS, Progress};
use crate::experiment::{self, Backend, OutsideCommand, Overrides};
use crate::interpret::{self, NoHost};
use crate::ir::{Program, Type};

/// The seconds that an outside simulator may take for one answer, unless the user says otherwise.
const SIMULATOR_TIMEOUT: f64 = 3600.0;

/// Chooses an experiment, and overrides what it says. Each method does what the flag of the same
/// name does.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) overrides: Overrides,
    strict: bool,
    pub(super) study: Option<PathBuf>,
    pub(super) cluster: Option<String>,
    pub(super) engine: Engine,
    pub(super) observer: Observer,
    jobs: Option<usize>,
    simulator: Option<Vec<String>>,
    simulator_timeout: Option<f64>,
    command: Option<String>,
}

impl Options {
    // How far the limits can be raised.
    pub(crate) const MAX_INSTANCES: u64 = 2_000_000_000;
    pub(crate) const MAX_STEPS: u64 = 1 << 62;
    pub(crate) const MAX_MEGABYTES: u64 = 1 << 40;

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
        // A study stores it as JSON, which has no infinity.
        self.with(|flags| flags.until = Some(if time == f64::INFINITY { f64::MAX } else { time }))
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

    /// How many designs a search proposes at once; raise it to keep many workers busy.
    pub fn batch(self, designs: u64) -> Self {
        self.with(|flags| flags.batch = Some(designs))
    }

    /// Has a search store each result in this file, and resume from what it holds.
    pub fn study(self, path: impl Into<PathBuf>) -> Self {
        Self { study: Some(path.into()), ..self }
    }

    /// Simulates with another program, which speaks JSON Lines: its name, then its arguments.
    pub fn simulator(self, command: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { simulator: Some(command.into_iter().map(Into::into).collect()), ..self }
    }

    /// How long that program may take for one answer; by default, an hour.
    pub fn simulator_timeout(self, seconds: f64) -> Self {
        Self { simulator_timeout: Some(seconds), ..self }
    }

    /// Simulates on the Dask scheduler at this address, whose workers need the `sesc` command.
    pub fn cluster(self, address: &str) -> Self {
        Self { cluster: Some(address.into()), ..self }
    }

    /// Writes SES/MB XML without the extension, and warns of what that leaves out.
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }

    /// The most parts in one design.
    pub fn max_instances(self, count: u64) -> Self {
        self.with(|flags| flags.limits.instances = count)
    }

    /// The most entities inside each other.
    pub fn max_depth(self, count: u32) -> Self {
        self.with(|flags| flags.limits.depth = count)
    }

    /// The most rounds of loops and calls of functions in one transition.
    pub fn max_work(self, count: u64) -> Self {
        self.with(|flags| flags.limits.work = count)
    }

    /// The most simulation steps in a row without time passing.
    pub fn max_instant_steps(self, count: u64) -> Self {
        self.with(|flags| flags.limits.instant_steps = count)
    }

    /// The most memory for lists, maps and messages in one run.
    pub fn max_memory(self, megabytes: u64) -> Self {
        self.with(|flags| flags.limits.memory = megabytes.saturating_mul(1 << 20))
    }

    /// Has runs and searches report to `observer`: after each design, at each warning, and about
    /// twenty times a second while they wait. It is called on the thread that started the work.
    ///
    /// [`ControlFlow::Break`] cancels the work. A search then gives what it has found so far, with
    /// its study whole; a run gives an error that [`is_cancelled`](Error::is_cancelled).
    pub fn on_progress(
        self,
        observer: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { observer: Observer(Some(Arc::new(observer))), ..self }
    }

    pub(crate) fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The command that reports and studies name as their origin.
    pub(crate) fn command(self, line: String) -> Self {
        Self { command: Some(line), ..self }
    }

    /// Applies `set` if there is a value.
    pub(crate) fn given<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }

    fn with(mut self, change: impl FnOnce(&mut Overrides)) -> Self {
        change(&mut self.overrides);
        self
    }

    pub(super) fn is_strict(&self, format: Format) -> bool {
        self.strict && format == Format::Xml
    }

    /// Why a family cannot be converted with these options.
    pub(crate) fn mistake_in_conversion(&self, format: Format) -> Option<&'static str> {
        let takes_pins = self.is_strict(format) || matches!(format, Format::DevsXml | Format::Pnml);
        (!takes_pins && !self.overrides.selection.set.is_empty())
            .then_some("`convert` keeps the whole family; `sesc prune --set ...` writes one design")
    }

    /// For work of no more than so many replications at a time.
    pub(super) fn threads(&self, replications: u64) -> usize {
        replications.min(self.jobs.unwrap_or_else(experiment::all_cores) as u64) as usize
    }

    pub(super) fn backend(&self) -> Backend {
        match self.simulator.as_deref() {
            Some([program, arguments @ ..]) => Backend::Outside(OutsideCommand {
                program: program.clone(),
                arguments: arguments.into(),
                timeout: self.simulator_timeout.unwrap_or(SIMULATOR_TIMEOUT),
            }),
            _ => Backend::BuiltIn(self.engine),
        }
    }

    /// The command that was typed, or else one that gives the same results.
    pub(super) fn command_line(
        &self,
        verb: &str,
        file: &Path,
        loading: &super::LoadOptions,
    ) -> String {
        if let Some(typed) = &self.command {
            return typed.clone();
        }
        let Overrides { selection, limits, .. } = &self.overrides;
        let (flags, usual) = (&self.overrides, Limits::default());
        let whole = |value: Option<u64>| value.map(|value| value.to_string());
        let time = |value: Option<f64>| value.map(|value| format!("{value:?}"));
        let limit = |value: u64, usual: u64| whole(Some(value).filter(|value| *value != usual));
        let named = [
            ("modelbase", loading.modelbase.as_ref().map(|path| path.display().to_string())),
            ("aspects", loading.aspects.map(|aspects| format!("{aspects:?}").to_lowercase())),
            ("experiment", selection.experiment.clone()),
            ("root", selection.root.clone()),
            ("until", time(flags.until)),
            ("warmup", time(flags.warmup)),
            ("replications", whole(flags.replications)),
            ("seed", whole(flags.seed)),
            ("simulator", self.simulator.as_ref().map(shell_words::join)),
            ("max-instances", limit(limits.instances, usual.instances)),
            ("max-depth", limit(limits.depth.into(), usual.depth.into())),
            ("max-work", limit(limits.work, usual.work)),
            ("max-instant-steps", limit(limits.instant_steps, usual.instant_steps)),
            ("max-memory", limit(limits.memory >> 20, usual.memory >> 20)),
        ];
        let of_search = [
            ("search", flags.search.clone()),
            ("budget", whole(flags.budget)),
            ("batch", whole(flags.batch)),
        ];
        let all = (named.into_iter())
            .chain(selection.set.iter().map(|pin| ("set", Some(pin.clone()))))
            .chain(of_search.into_iter().filter(|_| verb == "optimize"))
            .filter_map(|(flag, value)| Some([format!("--{flag}"), value?]));
        let start = ["sesc".into(), verb.into(), file.display().to_string()];
        shell_words::join(start.into_iter().chain(all.flatten()))
    }

    /// Refuses what the command line's parser would.
    pub(super) fn check(&self) -> Result<(), Error> {
        let flags = &self.overrides;
        let is_time = |time: Option<f64>| time.is_none_or(|time| time >= 0.0);
        let is_outside = |count: Option<u64>, most| count.is_some_and(|n| !(1..=most).contains(&n));
        let limits = [
            ("max_instances", flags.limits.instances, Self::MAX_INSTANCES),
            ("max_depth", flags.limits.depth.into(), u32::MAX.into()),
            ("max_work", flags.limits.work, Self::MAX_STEPS),
            ("max_instant_steps", flags.limits.instant_steps, Self::MAX_STEPS),
            ("max_memory", flags.limits.memory >> 20, Self::MAX_MEGABYTES),
        ];
        let counts = [
            ("replications", flags.replications, MAX_REPLICATIONS),
            ("batch", flags.batch, MAX_BATCH as u64),
        ];
        let mut counts =
            counts.into_iter().chain(limits.map(|(name, n, most)| (name, Some(n), most)));
        let rule = if !is_time(flags.until) || !is_time(flags.warmup) {
            "`until` and `warmup` must be times of 0 or more".into()
        } else if let Some((name, _, most)) = counts.find(|(_, n, most)| is_outside(*n, *most)) {
            format!("`{name}` must be from 1 to {most}")
        } else if flags.budget == Some(0) || self.jobs == Some(0) {
            "`budget` and `jobs` must be at least 1".into()
        } else if self.simulator.as_ref().is_some_and(Vec::is_empty) {
            "`simulator` must name a program".into()
        } else if self.simulator_timeout.is_some_and(|time| !(time.is_finite() && time > 0.0)) {
            "`simulator_timeout` must be a finite time above 0".into()
        } else {
            return Ok(());
        };
        Err(Error::plain("E0804", rule))
    }
}

/// A time of 0 or more, written as in a model: `500`, `20ms`, `8h`.
pub fn parse_time(text: &str) -> Option<f64> {
    let program = Program::default();
    let expr = crate::check::constant(&program, text, &Type::Real).ok()?;
    let value = interpret::evaluate(&program, &Limits::default(), &mut NoHost, &[], &expr).ok()?;
    value.as_real().filter(|time| *time >= 0.0).map(|time| time.min(f64::MAX))
}
