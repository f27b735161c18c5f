//! Results as JSON. A figure that is not finite becomes `null`.

use indexmap::IndexMap;
use num_bigint::BigUint;
use serde_json::{Map, Value, json};

use super::{Statistics, named_counts, net_name};
use crate::experiment::{Evaluation, Plan, Warning};
use crate::petri::{MeanBounds, NetSummary};
use crate::search::{Leader, Optimization};
use crate::space::{Design, NodeId, Pruned, Space};

const FORMAT_VERSION: u32 = 1;

pub fn run(plan: &Plan, evaluation: &Evaluation, statistics: Option<&Statistics>) -> Value {
    let mut run = evaluated(plan, evaluation);
    if evaluation.objectives.is_empty() {
        run["objectives"] = json!(vec![Value::Null; plan.objectives.len()]);
    }
    run["transitions"] = json!(evaluation.transitions);
    if let Some(Statistics(all)) = statistics {
        let object = |readings: &IndexMap<_, _>| -> Value {
            readings.iter().map(|(&reading, interval)| (reading, json!(interval))).collect()
        };
        run["statistics"] = all.iter().map(|(name, (_, of))| (name, object(of))).collect();
    }
    run["format_version"] = json!(FORMAT_VERSION);
    run
}

pub fn optimization(plan: &Plan, found: &Optimization) -> Value {
    let leader = |leader: &Leader| {
        let mut figures = evaluated(plan, &leader.evaluation);
        figures["objective_intervals"] = json!(leader.objectives);
        figures["fresh"] = json!(leader.is_fresh());
        figures
    };
    let runner_up = |runner_up: &Leader| {
        let mut figures = leader(runner_up);
        figures["tied"] = json!(runner_up.tied);
        figures
    };
    let history: Vec<_> = found.history.iter().map(|entry| evaluated(plan, entry)).collect();
    let front: Vec<_> = found.front.iter().map(|&position| &history[position]).collect();
    json!({
        "best": found.best().map(leader),
        "best_without_warnings": found.best_without_flaw.as_ref().map(leader),
        "evaluations": found.history.len(),
        "front": front,
        "history": history,
        "runners_up": found.leaders.iter().skip(1).map(runner_up).collect::<Value>(),
        "search": found.method,
        "phases": found.phases,
        "exhausted": found.exhausted,
        "interrupted": found.interrupted,
        "format_version": FORMAT_VERSION,
    })
}

fn evaluated(plan: &Plan, evaluation: &Evaluation) -> Value {
    let figures = plan.figures(&evaluation.measures).into_iter();
    let measures: Map<_, _> = figures.map(|(figure, mean)| (figure.name, json!(mean))).collect();
    let warning = |warning: &Warning| json!({ "kind": warning.kind, "message": warning.message() });
    let mut figures = json!({
        "design": evaluation.design,
        "measures": measures,
        "objectives": evaluation.objectives,
        "status": evaluation.status,
        "warnings": evaluation.warnings.iter().map(warning).collect::<Value>(),
    });
    if let Some(failure) = &evaluation.failure {
        figures["failure"] = json!(failure.reason);
    }
    figures
}

pub fn bounds(design: &Design, pruned: &Pruned, summaries: &[(NodeId, NetSummary)]) -> Value {
    let (mut transitions, mut places, mut nets) = (Map::new(), Map::new(), Map::new());
    for &(node, ref summary) in summaries {
        let prefix = pruned.parent(node).map(|_| pruned.path(node) + ".").unwrap_or_default();
        let entry = |(name, range): (&_, &MeanBounds)| (format!("{prefix}{name}"), json!(range));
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

/// Written by hand, since a count may have more digits than any number of serde's.
pub fn space(space: &Space) -> String {
    let decisions = format!("{:#}", json!(space.decisions())).replace('\n', "\n  ");
    let count = |(name, count): (_, Option<BigUint>)| {
        format!("  \"{name}\": {},\n", count.map_or("null".into(), |count| count.to_string()))
    };
    let counts = named_counts(space).map(count).concat();
    format!("{{\n  \"decisions\": {decisions},\n{counts}  \"format_version\": {FORMAT_VERSION}\n}}")
}
