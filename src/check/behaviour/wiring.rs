//! Rules of wiring: `mark`, `expect`, and the questions about a port's far ends.

use super::effects::Effect;
use crate::check::Checker;
use crate::check::build::{broken, literal, query};
use crate::check::resolve::declarations::Namespace;
use crate::check::resolve::ports::PortRef;
use crate::diagnostic::Diagnostic;
use crate::ir::{BlockKind, Callee, Direction, Expr, ExprKind, Name, Query, Reading, Type, Value};
use crate::source::Span;
use crate::syntax::ast;

fn is_answered_early(query: Query, operands: &[Expr]) -> bool {
    use Query::{Marked, Member, OwnStat, PortCount, Receivers, Senders, This};
    let is_own = || matches!(operands[0].kind, ExprKind::Query(This, _));
    matches!(query, This | Receivers(_) | Senders(_) | Marked(_) | PortCount(_))
        || matches!(query, Query::IsMeasured(_))
        || matches!(query, OwnStat(_, Reading::Last | Reading::Count))
        || matches!(query, Member(_)) && is_own()
}

impl Checker<'_> {
    /// `mark port "word" = value;`
    pub fn mark(
        &mut self,
        port: &ast::Path,
        word: &ast::Text,
        value: &ast::Expr,
    ) -> Option<(BlockKind, Expr)> {
        let value = match self.expr(value, None) {
            value @ Expr { ty: Type::Bool | Type::Int, .. } => value,
            value => self.coerce(value, &Type::Real, None),
        };
        let value = self.without_state(value)?;
        let path = self.port_path(port, Namespace::Ports)?;
        if path.child.is_some() || path.index.is_some() {
            let message = "a `mark` names one of the model's own ports, or a whole array of them";
            return self.sink.refuse(Diagnostic::error("E0407", path.span, message));
        }
        Some((BlockKind::Mark(self.own_port(&path.port)?.id, Name::from(&word.text)), value))
    }

    /// `expect condition, "trap: remedy";`
    pub fn expectation(&mut self, holds: &ast::Expr, why: &ast::Text) -> Option<(BlockKind, Expr)> {
        let holds = self.expect(holds, &Type::Bool);
        Some((BlockKind::Expect(Name::from(&why.text)), self.without_state(holds)?))
    }

    /// Rules are judged before a part has started, when its `var`s have no values.
    fn without_state(&mut self, rule: Expr) -> Option<Expr> {
        let mut found = None;
        rule.any(&mut |expr| {
            let needs_start = if let ExprKind::Query(query, operands) = &expr.kind {
                !is_answered_early(*query, operands)
            } else {
                matches!(expr.kind, ExprKind::Var(_) | ExprKind::Call(Callee::Method(_), _))
            };
            found = needs_start.then_some(expr.span);
            needs_start
        });
        let Some(span) = found else { return Some(rule) };
        let message = format!("a rule of wiring cannot read `{}`", self.sources.slice(span));
        self.sink.refuse(Diagnostic::error("E0403", span, message).help(
            "it is judged before the part starts; it can read arguments, ports, the `last` of a level and a `count`, and call top-level `fn`s",
        ))
    }

    /// `port.marked("word")`, with what a far end without that mark counts for.
    pub fn marked(
        &mut self,
        port: PortRef,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        let parameters = [("word", Type::Text), ("otherwise", Type::Real)];
        let [word, otherwise] = self.optional_arguments(name, parameters, 1, args);
        let otherwise = otherwise.unwrap_or_else(|| literal(Value::Real(0.0), Type::Real, span));
        let operands = [word.unwrap_or_else(|| broken(span)), otherwise];
        self.ask_far_ends(port, None, operands.into(), span).unwrap_or_else(|| broken(span))
    }

    /// `marked`, or for an input `senders`.
    pub fn ask_far_ends(
        &mut self,
        port: PortRef,
        senders_of: Option<Direction>,
        operands: Vec<Expr>,
        span: Span,
    ) -> Option<Expr> {
        let is_output = senders_of.is_some_and(|direction| port.against(direction).is_some());
        if is_output || !self.cx.is_inside(&port.owner) {
            let (word, ports) =
                if senders_of.is_some() { ("senders", "inputs") } else { ("marked", "ports") };
            let error =
                Diagnostic::error("E0407", span, format!("`{}` has no `{word}` here", port.name));
            return self.sink.refuse(error.help(format!("a model asks that of its own {ports}")));
        }
        let id = self.own_port(&port)?.id;
        self.require_effect(Effect::Clock, span);
        let (question, ty) = match senders_of {
            Some(_) => (Query::Senders(id), Type::Int),
            None => (Query::Marked(id), Type::Real),
        };
        Some(query(question, port.index.into_iter().chain(operands).collect(), ty, span))
    }
}
