//! The flags that say what to work on.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;

use crate::api::{Aspects, Error, Limits, LoadOptions, Model, Options};
use crate::cli::{Done, output};

/// One file, how to read it, and which family in it is meant.
#[derive(clap::Args)]
pub struct Input {
    /// A model: a .ses file, or any format that `sesc convert` reads
    file: PathBuf,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    selection: Selection,
}

#[derive(clap::Args)]
pub struct Loading {
    /// A .ses file with the behaviour of an imported tree's leaves
    #[arg(long, value_name = "FILE.ses")]
    modelbase: Option<PathBuf>,
    /// What several aspects of an entity mean in the XML of SESEditor and ODME
    #[arg(long, value_name = "HOW", value_parser = aspects())]
    aspects: Option<Aspects>,
    /// Parts in one design
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().instances)]
    #[arg(value_parser = value_parser!(u64).range(1..=Options::MAX_INSTANCES))]
    max_instances: u64,
    /// Entities inside each other
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().depth)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    max_depth: u32,
    /// Rounds of loops and calls of functions in one transition
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().work)]
    #[arg(value_parser = value_parser!(u64).range(1..=Options::MAX_STEPS))]
    max_work: u64,
    /// Simulation steps in a row without time passing
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().instant_steps)]
    #[arg(value_parser = value_parser!(u64).range(1..=Options::MAX_STEPS))]
    max_instant_steps: u64,
    /// Megabytes of lists, maps and messages in one run
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().memory >> 20)]
    #[arg(value_parser = value_parser!(u64).range(1..=Options::MAX_MEGABYTES))]
    max_memory: u64,
}

/// The flags that every command on a family takes.
#[derive(clap::Args)]
pub struct Selection {
    /// The experiment, if the file has several
    #[arg(short, long, value_name = "NAME")]
    experiment: Option<String>,
    /// The entity at the top, if several could be
    #[arg(long, value_name = "ENTITY")]
    root: Option<String>,
    /// Fix a decision or an argument of the root; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// The seed of all random numbers
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many simulations run at once [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

impl Input {
    pub fn load(&self) -> Done<Model> {
        self.loading.load(&self.file)
    }

    pub fn options(&self) -> Options {
        self.selection.apply(self.loading.options())
    }
}

impl Loading {
    pub fn options(&self) -> Options {
        Options::new()
            .max_instances(self.max_instances)
            .max_depth(self.max_depth)
            .max_work(self.max_work)
            .max_instant_steps(self.max_instant_steps)
            .max_memory(self.max_memory)
    }

    pub fn load_quietly(&self, path: &Path) -> Result<Model, Error> {
        let (modelbase, aspects) = (self.modelbase.clone(), self.aspects);
        Model::load_with(path, &LoadOptions { modelbase, aspects })
    }

    /// Shows the errors and the warnings.
    pub fn load(&self, path: &Path) -> Done<Model> {
        let model = self.load_quietly(path)?;
        output::diagnose(&model.warnings());
        Ok(model)
    }
}

impl Selection {
    pub fn apply(&self, options: Options) -> Options {
        (self.set.iter().fold(options, |options, (name, value)| options.set(name, value)))
            .given(self.experiment.as_deref(), Options::experiment)
            .given(self.root.as_deref(), Options::root)
            .given(self.seed, Options::seed)
            .given(self.jobs.map(usize::from), Options::jobs)
    }
}

fn aspects() -> impl TypedValueParser<Value = Aspects> {
    let named =
        |name: String| if name == "together" { Aspects::Together } else { Aspects::Alternatives };
    PossibleValuesParser::new(["alternatives", "together"]).map(named)
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.into(), value.into())),
        _ => Err("write NAME=VALUE, such as operators=2"),
    }
}
