//! What a study belongs to: all that decides its results, but for the budget.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::experiment::Plan;
use crate::interpret;
use crate::ir::{Experiment, Header, ModelUse, Program, print};

/// The longest quotation in a message, in characters.
const QUOTED: usize = 120;

/// Printed from the checked program, so comments and layout are no part of it.
pub struct Identity {
    /// Each with the words by which a message names it.
    pub(super) parts: Vec<(String, String)>,
    pub(super) width: usize,
    pub(super) has_lists: bool,
}

impl Identity {
    pub fn new(plan: &Plan, outside: bool) -> Self {
        let settings = plan.settings;
        let (model, experiment) = printed(plan);
        let pinned = plan.space.decisions().iter().filter(|decision| decision.pinned);
        let search = plan.search.settings.iter().map(|s| format!("{} = {}", s.name, s.value));
        let parts = [
            ("the model", model),
            ("the root", root(plan)),
            ("a fixed decision", lines(pinned.map(|d| format!("{} = {}", d.name, d.domain)))),
            ("the experiment", experiment),
            ("`until`", settings.until.map_or("not set".into(), |until| until.to_string())),
            ("`warmup`", settings.warmup.to_string()),
            ("`replications`", settings.replications.to_string()),
            ("`seed`", settings.seed.to_string()),
            ("the search", lines(std::iter::once(plan.search.method.to_string()).chain(search))),
            ("the simulator", if outside { "an outside one" } else { "the built-in one" }.into()),
        ];
        Self {
            parts: parts.map(|(name, text)| (name.into(), text)).into(),
            width: plan.measures.len(),
            has_lists: plan.has_lists(),
        }
    }

    /// Names the first difference from what the study at `path` has stored.
    pub(super) fn compare(
        &self,
        stored: &[(String, String)],
        path: &Path,
    ) -> Result<(), Diagnostic> {
        for (name, now) in &self.parts {
            let before =
                stored.iter().find(|(known, _)| known == name).map_or("", |(_, text)| text);
            if before != now {
                let (before, now) = first_difference(before, now);
                let message = format!(
                    "{name} has changed since the study `{}` began: \
                     it had {before}, and now has {now}",
                    path.display()
                );
                return Err(Diagnostic::error("E0812", None, message).help(
                    "the study is as it was; undo the change to go on with it, \
                     or name another file after `--study`",
                ));
            }
        }
        Ok(())
    }
}

/// The model without experiments and tests, and what the experiment adds to that text. Whatever
/// a flag can change is left out here, to be compared by its value.
fn printed(plan: &Plan) -> (String, String) {
    let mut program =
        Program { experiments: Vec::new(), tests: Vec::new(), ..(*plan.program).clone() };
    let model = print::program(&program, print::Options::default());
    program.experiments.extend(plan.experiment.clone().map(|experiment| Experiment {
        header: Header { name: "study".into(), ..Header::default() },
        root: ModelUse {
            arguments: vec![None; experiment.root.arguments.len()],
            ..experiment.root
        },
        until: None,
        warmup: None,
        replications: None,
        seed: None,
        budget: None,
        pins: Vec::new(),
        search: None,
        allowed: Vec::new(),
        ..experiment
    }));
    let whole = print::program(&program, print::Options::default());
    let shared = whole.lines().zip(model.lines()).take_while(|(a, b)| a == b).count();
    let experiment = lines(whole.lines().skip(shared).map(String::from));
    (model, experiment)
}

fn root(plan: &Plan) -> String {
    let root = plan.space.root();
    let model = &plan.program[root.id];
    let types = root.type_arguments.iter().map(|ty| print::ty(&plan.program, None, ty));
    let arguments =
        model.arguments.iter().zip(plan.space.arguments()).filter_map(|(field, value)| {
            let ty = field.ty.substitute(&root.type_arguments);
            let value = interpret::show(&plan.program, value.as_ref()?, &ty);
            Some(format!("{} = {value}", field.header.name))
        });
    lines(std::iter::once(model.header.name.to_string()).chain(types).chain(arguments))
}

fn lines(all: impl Iterator<Item = String>) -> String {
    all.collect::<Vec<_>>().join("\n")
}

/// The first lines that differ, quoted; of a long line, the part where they do.
fn first_difference(before: &str, now: &str) -> (String, String) {
    let same = before.lines().zip(now.lines()).take_while(|(a, b)| a == b).count();
    let [before, now] = [before, now].map(|text| text.lines().nth(same).unwrap_or_default().trim());
    let alike = before.chars().zip(now.chars()).take_while(|(a, b)| a == b).count();
    let quote = |line: &str| match line {
        "" => "nothing there".into(),
        _ => {
            let part = line.chars().skip(alike.saturating_sub(QUOTED / 2)).take(QUOTED);
            format!("`{}`", part.collect::<String>())
        }
    };
    (quote(before), quote(now))
}
