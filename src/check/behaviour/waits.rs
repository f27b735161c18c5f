//! What a process waits for: `wait`, `acquire`, `with`, `take`, `give` and `race`.

use super::processes::process_action;
use crate::check::Checker;
use crate::check::build::builtin;
use crate::check::context::{Binder, Stage};
use crate::check::resolve::declarations::Namespace;
use crate::check::resolve::ports::PortInfo;
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Direction, Expr, ExprKind, ProcessAction, Type, Wait, WaitArm};
use crate::source::Span;
use crate::syntax::ast::{self, WaitHead};

impl Checker<'_> {
    pub fn wait(&mut self, sources: &[ast::WaitArm], is_race: bool, span: Span) -> Option<Expr> {
        let word = Span { end: span.start + 4, ..span };
        let head = if is_race { word } else { sources[0].span };
        self.require_process(head)?;
        let (mut operands, mut goes_on) = (Vec::new(), false);
        let check = |source: &ast::WaitArm| {
            self.scoped(|this| {
                let arm = this.wait_head(&source.head, &mut operands);
                let body = source.body.as_ref().map(|body| this.branch(body, Some(&Type::Unit)));
                goes_on |= body.as_ref().is_none_or(|body| body.ty != Type::Never);
                operands.extend(body);
                arm
            })
        };
        let arms: Vec<_> = sources.iter().map(check).collect();
        let mut otherwise = sources.iter().filter(|arm| arm.head == WaitHead::Else);
        if let (Some(first), Some(second)) = (otherwise.next(), otherwise.next()) {
            let error = Diagnostic::error("E0406", second.span, "this `race` has two `else`s");
            return self.sink.refuse(error.label(first.span, "the first is here"));
        }
        if sources.is_empty() {
            let help =
                "write what it waits for, as in `race { with agent => { } wait 2min => { } }`";
            return self
                .sink
                .refuse(Diagnostic::error("E0451", span, "this `race` has no arms").help(help));
        }
        let arms = arms.into_iter().collect::<Option<_>>()?;
        let wait = Wait { arms, is_race, line: self.sources.locate(span).line as u32 };
        let ty = if goes_on { Type::Unit } else { Type::Never };
        Some(process_action(ProcessAction::Wait(wait), operands, ty, span))
    }

    fn wait_head(&mut self, head: &WaitHead, operands: &mut Vec<Expr>) -> Option<WaitArm> {
        let (arm, operand) = match head {
            WaitHead::Time(time) => (WaitArm::Time, self.duration(time)),
            WaitHead::Until(time) => (WaitArm::Until, self.deadline(time)),
            WaitHead::While(condition) => (WaitArm::While, self.wait_condition(condition)),
            WaitHead::Acquire(requests) | WaitHead::With(requests) => {
                let claims: Vec<_> = requests.iter().map(|it| self.claim(it, operands)).collect();
                let claims = claims.into_iter().collect::<Option<_>>()?;
                return Some(WaitArm::Claims {
                    claims,
                    is_scoped: matches!(head, WaitHead::With(_)),
                });
            }
            WaitHead::Take(name, path) => {
                let port = self.handover_port(path, Direction::In, operands);
                let ty = port.as_ref().map_or(Type::Unknown, |port| port.ty.clone());
                let binding = name.map(|name| self.bind(name, ty, Binder::Other, None));
                return Some(WaitArm::Take { port: port?.id, binding });
            }
            WaitHead::Give(message) => {
                let Some(port) = self.handover_port(&message.port, Direction::Out, operands) else {
                    self.check_and_discard(&message.value);
                    return None;
                };
                (WaitArm::Give(port.id), self.message(message, &port)?)
            }
            WaitHead::Else => return Some(WaitArm::Else),
        };
        operands.push(operand);
        Some(arm)
    }

    /// A time, or a draw from a distribution.
    fn duration(&mut self, source: &ast::Expr) -> Expr {
        let time = self.expr(source, Some(&Type::Real));
        match time.ty {
            Type::Dist => builtin(Builtin::Sample, vec![time], Type::Real, source.span),
            Type::Bool => self.condition_for_time(source),
            Type::Task => {
                let (task, message) =
                    (self.sources.slice(source.span), "expected a time, found `task`");
                let help = format!("to wait for its end, write `wait while {task}.running;`");
                self.sink.fail(Diagnostic::error("E0301", source.span, message).help(help))
            }
            _ => self.coerce(time, &Type::Real, None),
        }
    }

    fn deadline(&mut self, source: &ast::Expr) -> Expr {
        match self.expr(source, Some(&Type::Real)) {
            Expr { ty: Type::Bool, .. } => self.condition_for_time(source),
            time => self.coerce(time, &Type::Real, None),
        }
    }

    fn condition_for_time(&mut self, source: &ast::Expr) -> Expr {
        let error = Diagnostic::error("E0301", source.span, "expected a time, found `bool`");
        let condition = self.sources.slice(source.span);
        self.sink.note_conflict(&Type::Bool, &Type::Real);
        self.sink.fail(
            error.help(format!("to wait until that holds, write `wait while !({condition});`")),
        )
    }

    fn wait_condition(&mut self, source: &ast::Expr) -> Expr {
        let outer = std::mem::replace(&mut self.cx.stage, Stage::Condition);
        let (in_loop, result) = (std::mem::take(&mut self.cx.in_loop), self.cx.result.take());
        let errors = self.sink.error_count();
        let condition = self.expect(source, &Type::Bool);
        (self.cx.stage, self.cx.in_loop, self.cx.result) = (outer, in_loop, result);
        let changes =
            |it: &Expr| matches!(it.kind, ExprKind::Assign { .. } | ExprKind::Mutate { .. });
        if self.sink.error_count() == errors && condition.any(&mut { changes }) {
            let message = "the condition of a `wait while` cannot change a variable";
            let help = "it is looked at again and again; put what needs variables in a `fn`";
            self.sink.report(Diagnostic::error("E0403", source.span, message).help(help));
        }
        condition
    }

    /// `take port`, outside a race.
    pub fn take(&mut self, path: &ast::Path, span: Span) -> Option<Expr> {
        self.require_process(span)?;
        let mut operands = Vec::new();
        let port = self.handover_port(path, Direction::In, &mut operands)?;
        let arms = [WaitArm::Take { port: port.id, binding: None }].into();
        let wait = Wait { arms, is_race: false, line: self.sources.locate(span).line as u32 };
        Some(process_action(ProcessAction::Wait(wait), operands, port.ty, span))
    }

    /// The port of a `take` or a `give`. Its index joins `operands`.
    fn handover_port(
        &mut self,
        source: &ast::Path,
        direction: Direction,
        operands: &mut Vec<Expr>,
    ) -> Option<PortInfo> {
        let path = self.port_path(source, Namespace::Ports)?;
        let (word, rule) = match direction {
            Direction::In => ("take", "`take` needs one of the model's inputs"),
            Direction::Out => ("give", "`give` needs one of the model's outputs"),
        };
        if path.child.is_some() {
            let message = format!("`{word}` names only the model's own ports");
            let help = "put the process in a part of its own, and couple that to this child";
            return self.sink.refuse(Diagnostic::error("E0407", path.span, message).help(help));
        }
        self.require_direction(&path, direction, rule)?;
        let port = self.own_port(&path.port)?;
        let is_back = path.port.name != path.port.written.text;
        if let Some(back) =
            port.back.as_ref().filter(|it| **it != Type::Int && !is_unknown(it) && !is_back)
        {
            let message = format!(
                "`{word}` tells of room on the way back, but this port carries {} there",
                self.describe(back)
            );
            let error =
                Diagnostic::error("E0407", path.span, message).label(port.span, "declared here");
            return self
                .sink
                .refuse(error.help("declare it with `back Room`, or use `on` and `send`"));
        }
        operands.extend(self.single_index(&path)?);
        Some(port)
    }
}
