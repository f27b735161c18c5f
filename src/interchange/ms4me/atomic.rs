//! A state machine as an `atomic`.

use super::machine::{Machine, StateId};
use super::wiring::Ports;
use super::write;
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;
use crate::syntax::quote_name;

/// `names` are those of the model and of the enum of its states. It also gets the ports that are
/// `coupled`.
pub fn write(machine: &Machine, names: [&str; 2], coupled: &Ports, out: &mut Imported) {
    let [model, phases] = names.map(quote_name);
    let span = machine.span;
    if machine.first.is_some() {
        let states: Vec<_> = machine.states.keys().map(|name| quote_name(name)).collect();
        out.line(span, &format!("enum {phases} {{ {} }}\n", states.join(", ")));
    }
    out.line(span, &format!("atomic {model} {{"));
    machine.notes.iter().for_each(|note| note.write(out));
    let lacking = coupled.iter().filter(|(port, _)| !machine.ports.contains_key(*port));
    for ((_, port), span) in lacking.clone() {
        let message = format!(
            "the .dnl of `{}` has no port `{port}`, so this coupling has no effect",
            names[0]
        );
        out.diagnostics.push(
            Diagnostic::warning("W0957", *span, message).help("check the spelling in both files"),
        );
    }
    write::ports(machine.ports.iter().chain(lacking), out);
    for variable in &machine.variables {
        out.line(
            variable.span,
            &format!("var {}: {} = {};", quote_name(&variable.name), variable.ty, variable.value),
        );
    }
    if let Some(first) = machine.first {
        out.within(span, |out| behaviour(machine, first, &phases, out));
    }
    out.push("}\n\n");
}

fn behaviour(machine: &Machine, first: StateId, phases: &str, out: &mut Imported) {
    let free = |wanted: &str| {
        let mut name = wanted.to_owned();
        while machine.variables.iter().any(|variable| variable.name == name) {
            name.push('_');
        }
        name
    };
    let (phase, enter, next) = (free("phase"), free("enter"), free("next"));
    let states: Vec<_> =
        machine.states.keys().map(|name| format!("{phases}::{}", quote_name(name))).collect();
    let counter = |port: &str| quote_name(&format!("{port}_sent"));
    out.push(&format!("var {phase} = {};\n", states[first]));
    for (_, port) in machine.ports.keys().filter(|(is_input, _)| !is_input) {
        out.push(&format!("stat {}: counter;\n", counter(port)));
    }
    out.push(&format!("\nfn {enter}({next}: {phases}) {{\n{phase} = {next};\nmatch {phase} {{\n"));
    for (name, state) in states.iter().zip(machine.states.values()) {
        match state.time.as_ref().filter(|(time, _)| time != "inf") {
            Some((time, span)) => out.line(*span, &format!("{name} => {{ hold {time}; }}")),
            None => out.line(state.span, &format!("{name} => {{ passivate; }}")),
        }
    }
    out.push(&format!("}}\n}}\n\ninit {{ {enter}({phase}); }}\n"));
    // The first case that fits is the only one that acts.
    let mut block = |head: &str, cases: Vec<(String, String, _)>| {
        if !cases.is_empty() {
            out.push(&format!("\n{head} {{\n"));
            for (position, (test, body, span)) in cases.iter().enumerate() {
                let leave =
                    if head == "output" || position + 1 == cases.len() { "" } else { "return;\n" };
                out.line(*span, &format!("if {phase} == {test} {{\n{body}{leave}}}"));
            }
            out.push("}\n");
        }
    };
    let each_state = |body: &dyn Fn(&super::machine::State) -> String| {
        let cases = states
            .iter()
            .zip(machine.states.values())
            .map(|(name, it)| (name.clone(), body(it), it.span));
        cases.filter(|(_, body, _)| !body.is_empty()).collect()
    };
    block(
        "output",
        each_state(&|it| {
            it.outputs.iter().map(|port| format!("send {};\n", quote_name(port))).collect()
        }),
    );
    block(
        "internal",
        each_state(&|state| {
            let counts = state.outputs.iter().map(|port| format!("{}.add(1);\n", counter(port)));
            counts.chain(state.next.map(|next| format!("{enter}({});\n", states[next]))).collect()
        }),
    );
    let reactions = machine.reactions.iter().map(|reaction| {
        let (state, next) = (&states[reaction.state], &states[reaction.next]);
        let body = if reaction.keeps_time {
            format!("{phase} = {next};\n")
        } else {
            format!("{enter}({next});\n")
        };
        (format!("{state} && !{}.is_empty()", quote_name(&reaction.port)), body, reaction.span)
    });
    block("external", reactions.collect());
}
