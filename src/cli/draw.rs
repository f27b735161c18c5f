//! `sesc draw`.

use std::path::{Path, PathBuf};

use super::input::FamilyInput;
use super::{Done, Exit};
use crate::ir::ModelKind;
use crate::report::{Block, Subject, Tree};

const EXAMPLES: &str = "Examples:
  sesc draw lab.ses -o lab.svg
  sesc draw lab.ses --set operators=2 --set splicer.count=2 -o design.svg";

/// Draw the tree of a family, or one design with its couplings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    family: FamilyInput,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: by the extension of the output, or else svg]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// What to draw [default: the design with --set or for a net, or else the tree]
    #[arg(long, value_name = "VIEW")]
    view: Option<View>,
    /// How many levels of entities to open [default: as many as stay readable]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: Option<u32>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    /// For Graphviz
    Dot,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum View {
    /// The whole family; with --set, those choices are marked
    Tree,
    /// One design as a block diagram
    Design,
}

pub fn run(args: Args) -> Done {
    let format = args.to.map_or_else(|| format_of(args.output.as_deref()), Ok)?;
    let (project, space) = args.family.load()?;
    let subject = Subject { program: &project.program, sources: &project.sources };
    let (root, is_set) = (space.root().id, !args.family.shared.set.is_empty());
    let is_net = matches!(project.program[root].kind, ModelKind::Net(_));
    let view = args.view.unwrap_or(if is_set || is_net { View::Design } else { View::Tree });
    let design = match (view, is_set) {
        (View::Tree, false) => None,
        _ => Some(project.or_report(space.only_design())?),
    };
    let text = match (view, &design) {
        (View::Design, Some(design)) => {
            let pruned = project.or_report(space.prune(design))?;
            let block = Block::of_design(subject, &project.limits, design, &pruned, args.depth);
            format.of(&block, Block::svg, Block::dot)
        }
        _ => {
            format.of(&Tree::new(subject, root, design.as_ref(), args.depth), Tree::svg, Tree::dot)
        }
    };
    project.write(args.output.as_deref(), text.as_bytes())
}

impl Format {
    fn of<T>(self, drawing: &T, svg: fn(&T) -> String, dot: fn(&T) -> String) -> String {
        match self {
            Format::Svg => svg(drawing),
            Format::Dot => dot(drawing),
        }
    }
}

fn format_of(output: Option<&Path>) -> Done<Format> {
    let extension =
        output.and_then(Path::extension).map(|text| text.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        None | Some("svg") => Ok(Format::Svg),
        Some("dot" | "gv") => Ok(Format::Dot),
        Some(other) => Err(Exit::usage(format!(
            "pictures are written as .svg or .dot, not as .{other}; to use this name all the same, add --to svg"
        ))),
    }
}
