//! The flags that say what to work on, and the loading of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::value_parser;

use super::{Done, Exit, output};
use crate::diagnostic::Diagnostic;
use crate::experiment::{Selection, all_cores};
use crate::ir::{Limits, Program};
use crate::project::{self, Bundle, LoadOptions, Loaded};
use crate::source::{Disk, FileId, Sources};
use crate::space::Space;

/// One file, and how to read it.
#[derive(clap::Args)]
pub struct Input {
    /// A model: a .ses file, or any format that `sesc convert` reads
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
pub struct Reading {
    /// A .ses file with the behaviour of an imported tree's leaves
    #[arg(long, value_name = "FILE.ses")]
    modelbase: Option<PathBuf>,
    /// Parts in one design
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().instances)]
    #[arg(value_parser = value_parser!(u64).range(1..=2_000_000_000))]
    max_instances: u64,
    /// Entities inside each other
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().depth)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    max_depth: u32,
    /// Rounds of loops and calls of functions in one transition
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().work)]
    #[arg(value_parser = value_parser!(u64).range(1..=1 << 62))]
    max_work: u64,
    /// Simulation steps in a row without time passing
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().instant_steps)]
    #[arg(value_parser = value_parser!(u64).range(1..=1 << 62))]
    max_instant_steps: u64,
    /// Megabytes of lists, maps and messages in one run
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().memory >> 20)]
    #[arg(value_parser = value_parser!(u64).range(1..=1 << 40))]
    max_memory: u64,
}

/// The flags that every command on a family takes.
#[derive(clap::Args)]
pub struct Shared {
    /// The experiment, if the file has several
    #[arg(short, long, value_name = "NAME")]
    experiment: Option<String>,
    /// The entity at the top, if several could be
    #[arg(long, value_name = "ENTITY")]
    root: Option<String>,
    /// Fix a decision or an argument of the root; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<String>,
    /// The seed of all random numbers
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How many simulations run at once [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

/// A file, and one family in it.
#[derive(clap::Args)]
pub struct FamilyInput {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    pub shared: Shared,
}

/// A file that has passed the checks.
pub struct Project {
    pub sources: Arc<Sources>,
    /// The source that was checked: for an imported file, its translation.
    pub root: FileId,
    pub program: Arc<Program>,
    pub limits: Limits,
    pub bundle: Bundle,
}

impl Input {
    /// Shows the diagnostics, and fails if there is an error among them.
    pub fn load(&self) -> Done<Project> {
        self.reading.load(&self.file)
    }
}

impl FamilyInput {
    /// Also gives the designs of the chosen root, with the pins of the experiment and of the flags.
    pub fn load(&self) -> Done<(Project, Space)> {
        let project = self.input.load()?;
        let space = self.shared.selection().family(&project.program, project.limits);
        project.or_report(space).map(|space| (project, space))
    }
}

impl Reading {
    pub fn limits(&self) -> Limits {
        Limits {
            instances: self.max_instances,
            depth: self.max_depth,
            work: self.max_work,
            instant_steps: self.max_instant_steps,
            memory: self.max_memory << 20,
        }
    }

    pub fn load_quietly(&self, path: &Path) -> Loaded {
        project::load(path, &Disk, &LoadOptions { modelbase: self.modelbase.clone() })
    }

    pub fn load(&self, path: &Path) -> Done<Project> {
        let loaded = self.load_quietly(path);
        output::diagnose(&loaded.diagnostics, &loaded.sources);
        Project::new(loaded, self.limits())
    }
}

impl Shared {
    pub fn selection(&self) -> Selection {
        Selection {
            experiment: self.experiment.clone(),
            root: self.root.clone(),
            set: self.set.clone(),
        }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(all_cores, usize::from)
    }
}

impl Project {
    pub fn new(loaded: Loaded, limits: Limits) -> Done<Self> {
        let Loaded { sources, root, program, bundle, .. } = loaded;
        Ok(Self {
            sources: Arc::new(sources),
            root,
            program: program.ok_or(Exit::Failed)?,
            limits,
            bundle,
        })
    }

    /// Shows the diagnostic of a step that failed.
    pub fn or_report<T>(&self, result: Result<T, Diagnostic>) -> Done<T> {
        result.map_err(|diagnostic| Exit::report(&diagnostic, &self.sources))
    }

    /// Refuses a path that cannot take a result, such as one of the project's own files.
    pub fn check_target(&self, path: &Path) -> Done {
        output::check_target(path, self.bundle.files.keys().map(PathBuf::as_path))
    }

    /// Writes a result to `path`, or without one to standard output.
    pub fn write(&self, path: Option<&Path>, bytes: &[u8]) -> Done {
        match path.filter(|path| *path != Path::new("-")) {
            Some(path) => self.check_target(path).and_then(|()| output::file(path, bytes)),
            None => output::stream(|out| out.write_all(bytes)),
        }
    }
}

fn assignment(text: &str) -> Result<String, &'static str> {
    match text.split_once('=') {
        Some((name, _)) if !name.trim().is_empty() => Ok(text.into()),
        _ => Err("write NAME=VALUE, such as operators=2"),
    }
}
