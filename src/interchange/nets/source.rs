//! Nets to source: a `net` for each, and an entity that holds them.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::net::{Count, Net, Parameter, Place, Timing, Transition, UniqueNames};
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;
use crate::source::Span;

const ASSUMED_TIMING: &str = "after exponential(1.0)";

/// How many transitions a warning names.
const MAX_NAMED: usize = 8;

/// Runs a reader, which gives its nets and adds to the warnings.
pub fn import(
    root: Span,
    read: impl FnOnce(&mut Vec<Diagnostic>) -> Result<Vec<Net>, Diagnostic>,
) -> Imported {
    let mut source = Imported::default();
    match read(&mut source.diagnostics) {
        Ok(nets) => write(&nets, root, &mut source),
        Err(error) => return Imported::failed(error),
    }
    let mut seen = FxHashSet::default();
    source.diagnostics.retain(|warning| seen.insert(warning.message.clone()));
    source
}

/// The parameters of the nets become arguments and decisions of the entity.
fn write(nets: &[Net], root: Span, source: &mut Imported) {
    let (mut models, mut members) = (UniqueNames::default(), UniqueNames::default());
    let (mut arguments, mut lines) = (Vec::new(), Vec::new());
    for net in nets {
        let model = models.unique(&net.name, "net");
        write_net(net, &model, source);
        let (first, rest) = net.name.split_at(net.name.ceil_char_boundary(1));
        let (part, mut passed) = (first.to_lowercase() + rest, Vec::new());
        for parameter in net.parameters.iter().filter(|parameter| !parameter.is_derived) {
            let name = members.unique(parameter.name.trim_matches('`'), &part);
            passed.push(format!("{} = {name}", parameter.name));
            match &parameter.domain {
                Some(domain) => {
                    let declared = declaration(&name, parameter, &format!(" in {domain}"));
                    lines.push((parameter.span, format!("param {declared};")));
                }
                None => arguments.push((parameter.span, declaration(&name, parameter, ""))),
            }
        }
        let passed =
            if passed.is_empty() { String::new() } else { format!("({})", passed.join(", ")) };
        lines.push((net.span, format!("{}: {model}{passed};", members.unique(&part, "net"))));
    }
    open(&format!("entity {}", models.unique("Model", "of_nets")), root, &arguments, source);
    lines.iter().for_each(|(span, line)| source.line(*span, line));
    source.push("}\n");
}

fn declaration(name: &str, Parameter { sort, value, .. }: &Parameter, domain: &str) -> String {
    let value = value.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
    format!("{name}: {sort}{domain}{value}")
}

fn open(head: &str, span: Span, arguments: &[(Span, String)], source: &mut Imported) {
    if arguments.is_empty() {
        return source.line(span, &format!("{head} {{"));
    }
    source.line(span, &format!("{head}("));
    arguments.iter().for_each(|(span, argument)| source.line(*span, &format!("{argument},")));
    source.push(") {\n");
}

fn write_net(net: &Net, name: &str, source: &mut Imported) {
    let Net { places, transitions, .. } = net;
    net.notes.iter().for_each(|(span, note)| source.comment(*span, note));
    let arguments = net.parameters.iter().map(|it| (it.span, declaration(&it.name, it, "")));
    open(&format!("net {name}"), net.span, &arguments.collect::<Vec<_>>(), source);
    for Place { name, tokens, capacity, span } in places {
        let tokens =
            if *tokens == Count::Fixed(0) { String::new() } else { format!(" = {tokens}") };
        let capacity =
            capacity.map(|it| format!(" // Inhibitors keep it to {it}.")).unwrap_or_default();
        source.line(*span, &format!("place {name}{tokens};{capacity}"));
    }
    source.push("\n");
    for transition in transitions {
        let Transition { name, span, inputs, outputs, .. } = transition;
        if let Some((guard, span)) = &transition.lost_guard {
            source.comment(*span, &format!("Left out, the guard: {guard}"));
            let message =
                format!("the guard of `{}`, `{guard}`, is left out", name.trim_matches('`'));
            let help = "the transition fires whether or not it holds; `unless` and weights can stand in for some guards";
            source.diagnostics.push(Diagnostic::warning("W0976", *span, message).help(help));
        }
        let (inputs, outputs) = (side(inputs, places), side(outputs, places));
        let (unless, timing) = (inhibitors(transition, places), timing(transition));
        source.line(*span, &format!("transition {name}: {inputs} -> {outputs}{unless} {timing}"));
    }
    source.push("}\n\n");
    source.diagnostics.extend(lacking_timing(transitions));
}

impl std::fmt::Display for Count {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Count::Fixed(count) => count.fmt(f),
            Count::Formula(formula) => formula.fmt(f),
        }
    }
}

fn timing(transition: &Transition) -> String {
    let is_one = |text: &str| text == "1" || text == "1.0";
    match &transition.timing {
        None => format!("{ASSUMED_TIMING}; // Assumed."),
        Some(Timing::Immediate { weight, priority }) => match (is_one(weight), is_one(priority)) {
            (true, true) => "immediate;".to_owned(),
            (false, true) => format!("immediate(weight = {weight});"),
            _ => format!("immediate(weight = {weight}, priority = {priority});"),
        },
        // The tools enable a transition without inputs once.
        Some(Timing::Timed { delay, servers })
            if is_one(servers) || servers == "inf" && transition.inputs.is_empty() =>
        {
            format!("after {delay};")
        }
        Some(Timing::Timed { delay, servers }) => format!("after {delay} servers {servers};"),
    }
}

fn side(arcs: &[(usize, Count)], places: &[Place]) -> String {
    let summed = merged(arcs.iter().cloned(), i64::saturating_add, |a, b| format!("({a} + {b})"));
    let present = summed.into_iter().filter(|(_, weight)| *weight != Count::Fixed(0));
    let arc = |(place, weight): (usize, Count)| match weight {
        Count::Fixed(1) => places[place].name.clone(),
        _ => format!("{weight} * {}", places[place].name),
    };
    present.map(arc).reduce(|sum, arc| sum + " + " + &arc).unwrap_or_else(|| "none".to_owned())
}

/// One arc for each place, in the order of the first.
fn merged(
    arcs: impl Iterator<Item = (usize, Count)>,
    numbers: fn(i64, i64) -> i64,
    formulas: fn(&Count, &Count) -> String,
) -> IndexMap<usize, Count> {
    let mut all = IndexMap::new();
    for (place, weight) in arcs {
        let weight = match (all.get(&place), weight) {
            (None, weight) => weight,
            (Some(Count::Fixed(a)), Count::Fixed(b)) => Count::Fixed(numbers(*a, b)),
            (Some(a), b) => Count::Formula(formulas(a, &b)),
        };
        all.insert(place, weight);
    }
    all
}

/// Its own inhibitors, and one for each place that it could fill beyond its capacity.
fn inhibitors(transition: &Transition, places: &[Place]) -> String {
    // Only PNML has capacities, and it has no formulas.
    let mut changes = IndexMap::<usize, i64>::new();
    for (arcs, sign) in [(&transition.outputs, 1), (&transition.inputs, -1)] {
        for (place, weight) in arcs {
            if let Count::Fixed(weight) = weight {
                let change = changes.entry(*place).or_default();
                *change = change.saturating_add(weight.saturating_mul(sign));
            }
        }
    }
    let overflows =
        changes.into_iter().filter(|(_, change)| *change > 0).filter_map(|(place, change)| {
            Some((place, Count::Fixed((places[place].capacity? - change + 1).max(0))))
        });
    let all = transition.inhibitors.iter().cloned().chain(overflows);
    let all = merged(all, i64::min, |a, b| format!("min({a}, {b})")).into_iter();
    let all: Vec<_> =
        all.map(|(place, limit)| format!("{} >= {limit}", places[place].name)).collect();
    if all.is_empty() { String::new() } else { format!(" unless {}", all.join(", ")) }
}

fn lacking_timing(transitions: &[Transition]) -> Option<Diagnostic> {
    let untimed: Vec<_> = transitions.iter().filter(|it| it.timing.is_none()).collect();
    let span = untimed.first()?.span;
    let named = untimed.iter().take(MAX_NAMED).map(|it| format!("`{}`", it.name.trim_matches('`')));
    let mut names = named.collect::<Vec<_>>().join(", ");
    if untimed.len() > MAX_NAMED {
        names += &format!(" and {} more", untimed.len() - MAX_NAMED);
    }
    let message = format!("the file has no timing that sesc can read for {names}");
    let help =
        format!("each gets `{ASSUMED_TIMING}`; convert the file to source and set the real delays");
    Some(Diagnostic::warning("W0972", span, message).help(help))
}
