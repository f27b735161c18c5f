//! `sesc bounds`.

use serde_json::{Map, Value, json};

use super::input::FamilyInput;
use super::json::FORMAT_VERSION;
use super::table::{Table, printable};
use super::{Done, Exit, output};
use crate::diagnostic::Diagnostic;
use crate::petri::{Analyst, Range, Summary};
use crate::report::number::{NO_VALUE, number};
use crate::space::{Design, NodeId, Pruned};

/// Show the throughput and marking bounds of a design's Petri nets
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sesc bounds cell.ses --set pallets=3")]
pub struct Args {
    #[command(flatten)]
    family: FamilyInput,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Done {
    let (project, space) = args.family.load()?;
    let design = project.or_report(space.only_design())?;
    let pruned = project.or_report(space.prune(&design))?;
    let analyst = Analyst::default();
    let summaries = project
        .or_report(analyst.bounds(&project.program, &project.limits, &pruned).summaries())?;
    if summaries.is_empty() {
        let message = "this design has no `net`, and only nets have bounds";
        let error = Diagnostic::error("E0883", None, message)
            .help("`sesc run` simulates it; `--root` and `--set` choose another design");
        return Err(Exit::report(&error, &project.sources));
    }
    if args.json {
        return output::json(&to_json(&design, &pruned, &summaries));
    }
    let nets = summaries.iter().map(|(node, summary)| describe(&net_name(&pruned, *node), summary));
    output::print(nets.collect::<Vec<_>>().join("\n"))
}

/// Its path, or for a net at the root its model's name.
fn net_name(pruned: &Pruned, node: NodeId) -> String {
    if pruned.parent(node).is_some() { pruned.path(node) } else { pruned.label(node).0.to_string() }
}

fn to_json(design: &Design, pruned: &Pruned, summaries: &[(NodeId, Summary)]) -> Value {
    let (mut transitions, mut places, mut nets) = (Map::new(), Map::new(), Map::new());
    for &(node, ref summary) in summaries {
        let prefix = pruned.parent(node).map(|_| pruned.path(node) + ".").unwrap_or_default();
        let entry = |(name, range): (&_, &Range)| (format!("{prefix}{name}"), json!(range));
        transitions.extend(summary.transitions.iter().map(entry));
        places.extend(summary.places.iter().map(entry));
        let visit_ratios = summary.visit_ratios.as_ref().map(|ratios| {
            ratios
                .iter()
                .map(|(name, visits)| (name.to_string(), json!(visits)))
                .collect::<Map<_, _>>()
        });
        let net = json!({
            "bottlenecks": summary.bottlenecks,
            "visit_ratios": visit_ratios,
            "place_invariants": summary.place_invariants,
            "transition_invariants": summary.transition_invariants,
            "notes": summary.notes,
        });
        nets.insert(net_name(pruned, node), net);
    }
    json!({
        "design": design,
        "transitions": transitions,
        "places": places,
        "nets": nets,
        "format_version": FORMAT_VERSION,
    })
}

fn describe(name: &str, summary: &Summary) -> String {
    let mut throughputs = Table::new(["transition", "at least", "at most", "visits"]);
    for (name, range) in &summary.transitions {
        let visits = summary.visit_ratios.as_ref().map(|ratios| number(ratios[name]));
        throughputs.row(cells(name, range).into_iter().chain(visits));
    }
    let mut markings = Table::new(["place", "at least", "at most"]);
    summary.places.iter().for_each(|(name, range)| markings.row(cells(name, range)));
    let name = printable(name);
    [
        format!("Net {name}\n\nFirings in a unit of time\n{throughputs}\nMean tokens\n{markings}"),
        section("Bottleneck", &summary.bottlenecks),
        section("Place invariants", &summary.place_invariants),
        section("Transition invariants", &summary.transition_invariants),
        section("Notes", &summary.notes),
    ]
    .concat()
}

fn cells(name: &str, range: &Range) -> [String; 3] {
    let upper = if range.upper.is_finite() { number(range.upper) } else { NO_VALUE.to_owned() };
    [name.to_owned(), number(range.lower), upper]
}

fn section(title: &str, lines: &[String]) -> String {
    let lines: String = lines.iter().map(|line| format!("  {}\n", printable(line))).collect();
    if lines.is_empty() { lines } else { format!("\n{title}\n{lines}") }
}
