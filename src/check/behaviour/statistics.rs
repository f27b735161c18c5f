//! Writing and reading statistics.

use super::effects::Effect;
use crate::check::Checker;
use crate::check::body::statements::foreign_state;
use crate::check::build::{action, broken, listed, query};
use crate::check::context::Stage;
use crate::check::editor::index::built_in_symbols;
use crate::diagnostic::Diagnostic;
use crate::ir::{Action, Expr, Query, Reading, Selector, StatId, StatKind, Type};
use crate::source::Span;
use crate::syntax::ast;

/// A path that leads to a statistic.
#[derive(Clone)]
pub struct StatRef {
    pub part: Expr,
    pub name: ast::Name,
    pub kind: StatKind,
    /// Set in the code of the model that declares it.
    pub own: Option<StatId>,
    /// Whether it is a place or a transition.
    pub in_net: bool,
    /// `All` for an array that has no index yet.
    pub index: Selector<Box<Expr>>,
    /// Whether it leads to a resource, and not yet to one of its statistics.
    pub is_resource: bool,
}

impl StatRef {
    pub fn is_whole_array(&self) -> bool {
        matches!(self.index, Selector::All)
    }

    pub fn into_index(self) -> Option<Expr> {
        if let Selector::At(index) = self.index { Some(*index) } else { None }
    }
}

pub fn readings(kind: StatKind) -> &'static [(&'static str, Reading)] {
    use Reading::{Count, Last, Max, Mean, Min, Rate, Sd, Sum};
    match kind {
        StatKind::Tally => &[
            ("mean", Mean),
            ("count", Count),
            ("sum", Sum),
            ("min", Min),
            ("max", Max),
            ("sd", Sd),
        ],
        StatKind::Level => &[("mean", Mean), ("min", Min), ("max", Max), ("last", Last)],
        StatKind::Counter => &[("count", Count), ("rate", Rate)],
    }
}

fn methods(kind: StatKind) -> &'static [(&'static str, &'static str)] {
    match kind {
        StatKind::Tally => &[
            ("record", "record(value: real)"),
            ("quantile", "quantile(p: real) -> real"),
            ("share_below", "share_below(limit: real) -> real"),
        ],
        StatKind::Level => &[("set", "set(value: real)"), ("add", "add(amount: real)")],
        StatKind::Counter => &[("add", "add(amount: int)")],
    }
}

pub fn kind_name(kind: StatKind) -> &'static str {
    match kind {
        StatKind::Tally => "tally",
        StatKind::Level => "level",
        StatKind::Counter => "counter",
    }
}

impl Checker<'_> {
    pub fn bare_statistic(&mut self, statistic: &StatRef, span: Span) -> Expr {
        if statistic.is_resource {
            return self.bare_resource(statistic, span);
        }
        if statistic.is_whole_array() {
            return self.whole_array(statistic, None, span);
        }
        if let Some(present) = self.present_count(statistic, span) {
            return present;
        }
        let all = readings(statistic.kind);
        let message =
            format!("`{}` is a {}, not a number", statistic.name.text, kind_name(statistic.kind));
        let words = listed(all.iter().map(|(word, _)| format!(".{word}")));
        self.sink.fail(
            Diagnostic::error("E0205", span, message)
                .help(format!("its readings are {words}"))
                .fix(format!("Read its `{}`", all[0].0), span.after(), format!(".{}", all[0].0)),
        )
    }

    pub fn reading(&mut self, statistic: StatRef, name: ast::Name, span: Span) -> Expr {
        if statistic.is_whole_array() {
            return self.whole_array(&statistic, Some(name), span);
        }
        if statistic.in_net && matches!(name.text.as_str(), "upper" | "lower") {
            self.require_effect(Effect::Bound, span);
            let bound = Query::Bound { name: statistic.name.text, upper: name.text == "upper" };
            return query(bound, vec![statistic.part], Type::Real, span);
        }
        if name.text == "is_measured" && self.cx.stage == Stage::Wiring && statistic.own.is_some() {
            let question = Query::IsMeasured(statistic.name.text);
            return query(question, Vec::new(), Type::Bool, span);
        }
        match readings(statistic.kind).iter().find(|(word, _)| name.text == *word) {
            Some(&(_, reading)) => self.read(statistic, reading, Vec::new(), span),
            None => self.no_such_reading(&statistic, name, span),
        }
    }

    pub fn read(
        &mut self,
        statistic: StatRef,
        reading: Reading,
        mut operands: Vec<Expr>,
        span: Span,
    ) -> Expr {
        self.require_effect(Effect::ReadsState, span);
        let is_timed = matches!(reading, Reading::Mean | Reading::Min | Reading::Max);
        if reading == Reading::Rate || statistic.kind == StatKind::Level && is_timed {
            self.require_effect(Effect::OverTime, span);
        }
        let ty = if reading == Reading::Count { Type::Int } else { Type::Real };
        if let Selector::At(index) = statistic.index {
            operands.insert(0, *index);
        }
        if let Some(id) = statistic.own {
            return query(Query::OwnStat(id, reading), operands, ty, span);
        }
        operands.insert(0, statistic.part);
        query(Query::Stat(statistic.name.text, reading), operands, ty, span)
    }

    fn no_such_reading(&mut self, statistic: &StatRef, name: ast::Name, span: Span) -> Expr {
        let kind = statistic.kind;
        let is_reading = readings(kind).iter().any(|(word, _)| name.text == *word);
        if is_reading || methods(kind).iter().any(|(word, _)| name.text == *word) {
            return self.wrong_parentheses(name, is_reading.then_some(span));
        }
        let subject = match (statistic.in_net, kind) {
            (true, StatKind::Level) => "place",
            (true, _) => "transition",
            (false, _) => kind_name(kind),
        };
        let message =
            format!("`{}` is a {subject}, which has no `{}`", statistic.name.text, name.text);
        self.unknown_member(Diagnostic::error("E0204", name.span, message), name, |_| {
            let typed = readings(kind)
                .iter()
                .map(|&(word, _)| (word, if word == "count" { "int" } else { "real" }));
            let mut all: Vec<_> = typed.collect();
            all.extend(methods(kind).iter().filter(|(word, _)| {
                statistic.own.is_some() || matches!(*word, "quantile" | "share_below")
            }));
            all.extend([("upper", "real"), ("lower", "real")].iter().filter(|_| statistic.in_net));
            built_in_symbols(&all)
        });
        broken(span)
    }

    pub fn statistic_method(
        &mut self,
        statistic: StatRef,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        if statistic.is_resource {
            return self.resource_method(statistic, name, args, span);
        }
        if statistic.is_whole_array() {
            return self.stat_array_method(&statistic, name, args, span);
        }
        let (write, parameter): (fn(StatId) -> Action, _) =
            match (statistic.kind, name.text.as_str()) {
                (StatKind::Tally, "quantile") => {
                    let operands = self.fixed_arguments(name, &[("p", Type::Real)], args);
                    return self.read(statistic, Reading::Quantile, operands, span);
                }
                (StatKind::Tally, "share_below") => {
                    let operands = self.fixed_arguments(name, &[("limit", Type::Real)], args);
                    return self.read(statistic, Reading::ShareBelow, operands, span);
                }
                (StatKind::Tally, "record") => (Action::Record, ("value", Type::Real)),
                (StatKind::Level, "set") => (Action::SetLevel, ("value", Type::Real)),
                (StatKind::Level, "add") => (Action::AddToLevel, ("amount", Type::Real)),
                (StatKind::Counter, "add") => (Action::AddToCounter, ("amount", Type::Int)),
                _ => {
                    self.check_and_discard(args.iter().map(|arg| &arg.value));
                    return self.no_such_reading(&statistic, name, span);
                }
            };
        let operands = self.fixed_arguments(name, &[parameter], args);
        let Some(id) = statistic.own else {
            return self.sink.fail(foreign_state(span));
        };
        if self.is_kept_by_resource(&statistic) {
            let message = format!("`{}` is kept by its resource", statistic.name.text);
            let help = "it changes with `acquire`, `release` and `set_capacity`";
            return self.sink.fail(Diagnostic::error("E0308", span, message).help(help));
        }
        self.require_effect(Effect::ChangesState, span);
        action(
            write(id),
            statistic.into_index().into_iter().chain(operands).collect(),
            Type::Unit,
            span,
        )
    }
}
