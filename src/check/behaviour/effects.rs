//! The effect system: what code does besides giving a value, and where each effect is allowed.
//!
//! The effects of a method are inferred: each is propagated up the model's call graph, and checked
//! where a block calls the method.

use rustc_hash::FxHashMap;

use crate::check::Checker;
use crate::check::context::Stage;
use crate::check::graph::Graph;
use crate::check::sink::DiagnosticSink;
use crate::diagnostic::Diagnostic;
use crate::ir::{MethodId, Model, VarId};
use crate::source::{Sources, Span};
use crate::syntax::ast;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effect {
    /// Gives a resource back, which needs a process that holds it.
    Releases,
    Sends,
    Spawns,
    Restructures,
    ChangesState,
    Schedules,
    Stops,
    Draws,
    RunsTransition,
    Elapsed,
    Inbox,
    /// Reads `now`, `remaining` or `receivers`.
    Clock,
    /// Reads `end_time` or `unfinished`.
    EndTime,
    Bound,
    /// Reads a statistic that changes as time passes.
    OverTime,
    ReadsState,
}

/// What the methods of the model being checked do, and who calls them.
#[derive(Default)]
pub struct Effects {
    direct: Vec<(Effect, MethodId, Span)>,
    vars: Vec<(VarId, MethodId, Span)>,
    callers: Graph<MethodId>,
    calls: Vec<(Stage, MethodId, ast::Name)>,
    /// Those in the keys of `min_by` and its like, which may only read.
    pub key_calls: Vec<(MethodId, ast::Name)>,
    /// The place of the last error, so that one mistake is reported once.
    refused: Option<Span>,
}

impl Effect {
    fn only_reads(self) -> bool {
        use Effect::{Bound, Clock, Elapsed, EndTime, Inbox, ReadsState};
        matches!(self, Elapsed | Inbox | Clock | EndTime | Bound | ReadsState)
    }

    /// The error for having it in a function that is written in place.
    fn refusal_in_place(self, text: &str, span: Span) -> Diagnostic {
        let message = format!("a function that is written in place cannot {}", self.verb(text));
        Diagnostic::error("E0409", span, message).help(match self {
            Effect::Draws => "draw it beforehand, and keep it in a `let` or in the item",
            _ => "it only works out a value; make the change where it is called",
        })
    }

    fn is_allowed(self, stage: Stage) -> bool {
        use Stage::{
            Confluent, Expectation, External, Handler, Init, Initialiser, Internal, Measure, Output,
        };
        let in_process = matches!(stage, Stage::Process(_));
        let changes =
            in_process || matches!(stage, Init | Handler | External | Internal | Confluent);
        let runs =
            changes || matches!(stage, Output | Stage::Status | Stage::Wiring | Initialiser(_));
        match self {
            Effect::Releases => in_process,
            Effect::Sends => in_process || stage == Output,
            Effect::Restructures => in_process || matches!(stage, Init | Internal),
            Effect::Spawns | Effect::ChangesState | Effect::Schedules | Effect::Stops => changes,
            Effect::Draws => changes || matches!(stage, Initialiser(_)),
            Effect::RunsTransition => stage == Confluent,
            Effect::Elapsed => matches!(stage, Handler | External | Confluent),
            Effect::Inbox => matches!(stage, External | Confluent),
            Effect::Clock => runs,
            Effect::EndTime => matches!(stage, Measure | Expectation),
            Effect::Bound => stage == Stage::Estimate,
            // Where the state cannot be read at all, that is the mistake to report.
            Effect::OverTime => stage != Stage::Condition,
            Effect::ReadsState => runs || matches!(stage, Measure | Expectation | Stage::Condition),
        }
    }

    /// What continues "... cannot", given the text that has the effect.
    fn verb(self, text: &str) -> String {
        match self {
            Effect::Releases => "release a resource".to_owned(),
            Effect::Sends => "send".to_owned(),
            Effect::Spawns => "spawn a process".to_owned(),
            Effect::Restructures => "change the structure".to_owned(),
            Effect::ChangesState => "change the model's state".to_owned(),
            Effect::Schedules => "change the schedule".to_owned(),
            Effect::Stops => "stop the run".to_owned(),
            Effect::Draws => "draw a random number".to_owned(),
            Effect::RunsTransition => format!("call `{text}`"),
            Effect::Inbox => format!("read the messages on `{text}`"),
            _ => format!("read `{text}`"),
        }
    }

    fn help(self, stage: Stage) -> &'static str {
        match (self, stage) {
            (Effect::Clock | Effect::OverTime, Stage::Condition) => {
                "it is looked at when the state changes, not as time passes; wait for a time with `wait until`, or for either with `race`"
            }
            (_, Stage::Condition) => {
                "it is looked at again and again, so it only reads; do the rest before the `wait`"
            }
            (Effect::Releases, _) => {
                "only the process that holds a resource gives it back; to end that process, `cancel` its task"
            }
            (Effect::Spawns, Stage::Initialiser(_)) => {
                "spawn it in `init`, and keep its task in a `var` of type `option<task>`"
            }
            (Effect::Sends, _) => {
                "only `output` and processes send: keep the value in a `var`, and write `hold 0;` to have `output` run at once"
            }
            (Effect::Restructures, _) => {
                "structure changes in an entity's `init` and `internal`; a handler asks for that with `hold 0;`"
            }
            (Effect::RunsTransition, _) => {
                "only a `confluent` block calls it; put shared statements in a `fn`"
            }
            (Effect::Bound, _) => {
                "bounds are for an `estimate`; a measure reads `.rate` or `.mean`"
            }
            (
                Effect::ChangesState | Effect::Schedules | Effect::Stops | Effect::Draws,
                Stage::Status,
            ) => "`status` only describes the model as it stands",
            (Effect::Draws, Stage::Output) => {
                "draw it in the transition before, and keep it in a `var`"
            }
            (Effect::ChangesState | Effect::Schedules | Effect::Stops, Stage::Output) => {
                "do that in `internal`, which runs straight after `output`"
            }
            (_, Stage::Function) => {
                "a top-level `fn` sees only its arguments: pass the value in, or move the `fn` into the model"
            }
            (Effect::ReadsState | Effect::EndTime, Stage::Objective) => {
                "declare it as a `measure`, and use that measure's name here"
            }
            (Effect::ReadsState, Stage::Estimate) => {
                "it works from the design alone, and from the `.upper` and `.lower` of nets"
            }
            (Effect::ReadsState, _) => {
                "that exists only during a run; use an argument or an `attr`"
            }
            (Effect::Draws, _) => {
                "numbers are drawn during a run: pass the distribution itself, and draw in a model's blocks"
            }
            (Effect::Elapsed, _) => "`elapsed` exists in `on` handlers, `external` and `confluent`",
            (Effect::Inbox, _) => {
                "a port reads as a list in `external`; a handler names its message, as in `on job(j)`"
            }
            (Effect::EndTime, _) => "`end_time` is for measures; a model reads `now`",
            (Effect::Clock, Stage::Measure | Stage::Expectation) => {
                "the time at which the run ended is `end_time`"
            }
            (Effect::Clock, _) => "that exists only in a model's blocks, during a run",
            _ => "do that in `init`, `internal`, `external` or a handler",
        }
    }

    fn refusal(self, stage: Stage, text: &str, span: Span) -> Diagnostic {
        let code = match (self, stage) {
            (Effect::Sends, _) => "E0402",
            (Effect::Restructures, _) => "E0405",
            (
                Effect::ChangesState | Effect::Schedules | Effect::Stops | Effect::Draws,
                Stage::Output,
            ) => "E0401",
            _ => "E0403",
        };
        Diagnostic::error(code, span, format!("{} cannot {}", describe(stage), self.verb(text)))
            .help(self.help(stage))
    }
}

pub fn describe(stage: Stage) -> &'static str {
    match stage {
        Stage::Constant => "a constant",
        Stage::Function => "a top-level `fn`",
        Stage::Default(_) => "a default",
        Stage::Pruning => "a value that is fixed before the run",
        Stage::Net => "a net",
        Stage::Initialiser(_) => "the first value of a `var`",
        Stage::Init => "`init`",
        Stage::Handler => "an `on` handler",
        Stage::External => "`external`",
        Stage::Output => "`output`",
        Stage::Internal => "`internal`",
        Stage::Confluent => "`confluent`",
        Stage::Status => "`status`",
        Stage::Wiring => "a rule of wiring",
        Stage::Method(_) => "a `fn`",
        Stage::Process(_) => "a process",
        Stage::Condition => "the condition of a `wait while`",
        Stage::Measure => "a measure",
        Stage::Expectation => "an `expect`",
        Stage::Objective => "an objective or a condition on results",
        Stage::Estimate => "an `estimate`",
    }
}

impl Effects {
    /// Records `effect` for a method, and checks it at once in any other code.
    fn require(
        &mut self,
        effect: Effect,
        stage: Stage,
        span: Span,
        sources: &Sources,
        sink: &mut DiagnosticSink,
    ) {
        match stage {
            _ if sink.is_muted() => {}
            Stage::Method(id)
                if !matches!(effect, Effect::RunsTransition | Effect::EndTime | Effect::Bound) =>
            {
                self.direct.push((effect, id, span));
            }
            stage if effect.is_allowed(stage) => {}
            _ if self.refused.is_some_and(|last| last.contains(span) || span.contains(last)) => {}
            stage => {
                self.refused = Some(span);
                sink.report(effect.refusal(stage, sources.slice(span), span));
            }
        }
    }

    /// Notes a use of one of the model's own `var`s.
    pub fn note_var(
        &mut self,
        model: &Model,
        var: VarId,
        stage: Stage,
        span: Span,
        sink: &mut DiagnosticSink,
    ) {
        match stage {
            _ if sink.is_muted() => {}
            Stage::Method(id) => self.vars.push((var, id, span)),
            Stage::Initialiser(current) if var >= current => {
                sink.report(too_early(model, var, span))
            }
            _ => {}
        }
    }

    pub fn note_call(
        &mut self,
        method: MethodId,
        stage: Stage,
        name: ast::Name,
        sink: &mut DiagnosticSink,
    ) {
        match stage {
            _ if sink.is_muted() => {}
            Stage::Method(caller) => self.callers.add(method, caller, ()),
            stage if Effect::Clock.is_allowed(stage) || stage == Stage::Condition => {
                self.calls.push((stage, method, name))
            }
            stage => {
                let message = format!(
                    "{} cannot call `{}`, which belongs to a running model",
                    describe(stage),
                    name.text
                );
                sink.report(
                    Diagnostic::error("E0403", name.span, message)
                        .help("move the `fn` to the top level of the file"),
                );
            }
        }
    }

    /// Checks each call of a method against all that the method does, once the model is complete.
    pub fn check_method_calls(
        &mut self,
        model: &Model,
        sources: &Sources,
        sink: &mut DiagnosticSink,
    ) {
        let Effects { mut direct, mut vars, callers, calls, key_calls, .. } = std::mem::take(self);
        direct.sort_by_key(|(effect, ..)| *effect);
        let propagate = |same: &[(Effect, MethodId, Span)]| {
            (same[0].0, callers.propagate(same.iter().map(|&(_, id, at)| (id, at))))
        };
        let effects: Vec<(Effect, FxHashMap<_, _>)> =
            direct.chunk_by(|a, b| a.0 == b.0).map(propagate).collect();
        vars.sort_by_key(|(var, ..)| std::cmp::Reverse(*var));
        let latest = callers.propagate(vars.iter().map(|&(var, id, at)| (id, (var, at))));
        for (method, name) in key_calls {
            let mut forbidden = effects.iter().filter(|(effect, _)| !effect.only_reads());
            if let Some((effect, at)) =
                forbidden.find_map(|(it, all)| Some((it, *all.get(&method)?)))
            {
                let error = effect.refusal_in_place(sources.slice(at), name.span);
                sink.report(
                    error
                        .label(name.span, format!("this calls `{}`", name.text))
                        .label(at, "which leads here"),
                );
            }
        }
        for (stage, method, name) in calls {
            let mut forbidden = effects.iter().filter(|(effect, _)| !effect.is_allowed(stage));
            let found =
                forbidden.find_map(|(effect, methods)| Some((effect, *methods.get(&method)?)));
            let (error, at) = match (found, stage, latest.get(&method)) {
                (Some((effect, at)), ..) => {
                    (effect.refusal(stage, sources.slice(at), name.span), at)
                }
                (_, Stage::Initialiser(current), Some(&(var, at))) if var >= current => {
                    (too_early(model, var, name.span), at)
                }
                _ => continue,
            };
            sink.report(
                error
                    .label(name.span, format!("this calls `{}`", name.text))
                    .label(at, "which leads here"),
            );
        }
    }
}

fn too_early(model: &Model, var: VarId, span: Span) -> Diagnostic {
    let header = &model[var].header;
    Diagnostic::error("E0404", span, format!("`{}` has no value yet", header.name))
        .label(header.span, "it gets its first value here")
        .help("`var`s get their first values from top to bottom")
}

impl Checker<'_> {
    /// Requires that the code at `span` may have `effect`.
    pub fn require_effect(&mut self, effect: Effect, span: Span) {
        if self.cx.in_place.is_some() && !effect.only_reads() {
            return self.sink.report(effect.refusal_in_place(self.sources.slice(span), span));
        }
        self.cx.reads_run |= matches!(effect, Effect::ReadsState | Effect::EndTime);
        self.effects.require(effect, self.cx.stage, span, self.sources, &mut self.sink);
    }
}
