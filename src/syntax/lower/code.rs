//! Blocks, statements, `if`, `match` and patterns.

use super::{Children, Element, Lowering, Rule, SyntaxNode};
use crate::source::Span;
use crate::syntax::ast::*;
use crate::syntax::recover::missing;

impl Lowering<'_> {
    pub(super) fn block(&mut self, node: SyntaxNode) -> Block {
        let mut stmts = self.elements(node, Self::statement);
        let is_open = |last: SyntaxNode| last.find(Rule::SEMI).is_none();
        let is_open = node.all(Rule::statement).last().is_some_and(is_open);
        let value = match stmts.pop() {
            Some(Stmt { kind: StmtKind::Expr(value), .. }) if is_open => Some(value),
            last => {
                let broken = last.as_ref().filter(|last| matches!(last.kind, StmtKind::Broken(_)));
                let value = broken.map(|last| Expr { kind: ExprKind::Error, span: last.span });
                stmts.extend(last);
                value
            }
        };
        Block { stmts, value: value.map(Box::new), span: self.span(node) }
    }

    fn statement(&mut self, node: SyntaxNode) -> Stmt {
        let (kind, span) = (self.statement_kind(&mut node.children()), self.span(node));
        let is_jump = matches!(kind, StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue);
        if node.first().rule() == Rule::command && !is_jump && node.find(Rule::SEMI).is_none() {
            self.diagnostics.push(missing(";", span.after()));
        }
        Stmt { kind, span }
    }

    fn statement_kind(&mut self, parts: &mut Children) -> StmtKind {
        let node = parts.advance();
        match node.rule() {
            Rule::command => self.command(node),
            Rule::for_loop => StmtKind::For {
                name: self.declared(node),
                over: self.expr(node.get(Rule::head)),
                body: self.block(node.get(Rule::block)),
            },
            Rule::while_loop => StmtKind::While {
                condition: self.expr(node.get(Rule::head)),
                body: self.block(node.get(Rule::block)),
            },
            Rule::with_block => StmtKind::Wait(self.with_block(node)),
            Rule::race => {
                StmtKind::Race(self.each(node.get(Rule::race_arms), Rule::race_arm, Self::race_arm))
            }
            Rule::expr => match parts.accept(Rule::ASSIGN) {
                Some(assign) => StmtKind::Assign {
                    target: self.expr(node),
                    op: super::expr::binary_op(assign.text().trim_end_matches('=')),
                    value: self.expr(parts.advance()),
                },
                None => StmtKind::Expr(self.expr(node)),
            },
            _ => StmtKind::Expr(self.atom(node)),
        }
    }

    fn command(&mut self, node: SyntaxNode) -> StmtKind {
        let value = |this: &mut Self| this.expr(node.get(Rule::expr));
        match node.first().rule() {
            Rule::LET => StmtKind::Let(self.binding(node)),
            Rule::VAR => StmtKind::Var(self.binding(node)),
            Rule::HOLD if node.find(Rule::UNTIL).is_some() => StmtKind::HoldUntil(value(self)),
            Rule::HOLD => StmtKind::Hold(value(self)),
            Rule::SEND => StmtKind::Send(self.message(node)),
            Rule::RETURN => StmtKind::Return(self.expr_after(node, Rule::RETURN)),
            Rule::BREAK => StmtKind::Break,
            Rule::CONTINUE => StmtKind::Continue,
            Rule::PASSIVATE => StmtKind::Passivate,
            Rule::STOP => StmtKind::Stop,
            Rule::ASSERT => StmtKind::Assert(self.claim(node)),
            Rule::REMOVE => StmtKind::Remove(value(self)),
            Rule::CONNECT => StmtKind::Connect(self.coupling(node.get(Rule::coupling))),
            Rule::DISCONNECT => StmtKind::Disconnect(self.coupling(node.get(Rule::coupling))),
            Rule::REPLACE => StmtKind::Replace {
                child: value(self),
                model: self.model_ref(node.get(Rule::model_ref)),
            },
            Rule::RESIZE => {
                StmtKind::Resize { port: self.path(node.get(Rule::path)), length: value(self) }
            }
            Rule::WAIT | Rule::ACQUIRE | Rule::GIVE => StmtKind::Wait(self.wait_arm(node, None)),
            Rule::RELEASE => StmtKind::Release(self.request(node.get(Rule::request))),
            Rule::CANCEL => StmtKind::Cancel(value(self)),
            Rule::SETTLE => StmtKind::Settle(node.find(Rule::expr).map(|stage| self.expr(stage))),
            _ => StmtKind::Declare(self.declaration(node)),
        }
    }

    fn declaration(&mut self, node: SyntaxNode) -> Declaration {
        let ports = node.find(Rule::any_port).map(|any| self.each(any, Rule::path, Self::path));
        match node.first().rule() {
            Rule::HOLDS => Declaration::Holds(self.expr(node.get(Rule::expr))),
            Rule::MISSES => Declaration::Misses(self.expr(node.get(Rule::expr))),
            Rule::QUEUES => Declaration::Queues(
                self.name(node.get(Rule::NAME)),
                self.expr_in(node, Rule::subscript),
            ),
            Rule::WAITS => Declaration::Waits {
                ports: ports.unwrap_or_default(),
                senders: self.expr_after(node, Rule::FROM),
                lent: self.expr_after(node, Rule::RETURN),
            },
            _ if node.find(Rule::NO).is_some() => {
                Declaration::SendsNo(self.path(node.get(Rule::path)))
            }
            _ => Declaration::Sends {
                port: self.path(node.get(Rule::path)),
                after: ports.unwrap_or_default(),
            },
        }
    }

    pub(super) fn message(&mut self, node: SyntaxNode) -> Message {
        let port = self.path(node.get(Rule::path));
        Message { port, value: self.expr_in(node, Rule::parenthesised) }
    }

    pub(super) fn claim(&mut self, node: SyntaxNode) -> Claim {
        let condition = self.expr(node.get(Rule::expr));
        Claim { condition, reason: node.find(Rule::TEXT).map(|reason| self.text(reason)) }
    }

    /// `parts` start at an `if`, and end at `end`.
    pub(super) fn if_expr(&mut self, parts: &mut Children, end: Span) -> ExprKind {
        parts.advance();
        let pattern = parts.accept(Rule::LET).map(|_| Box::new(self.pattern(parts.advance())));
        parts.accept(Rule::EQUALS);
        let condition = Box::new(self.expr(parts.advance()));
        let then = self.block(parts.advance());
        let otherwise = parts.accept(Rule::ELSE).and(parts.peek()).map(|next| {
            Box::new(if next.rule() == Rule::IF {
                let kind = self.nested(next, |this| this.if_expr(parts, end));
                Expr { kind: kind.unwrap_or(ExprKind::Error), span: self.span(next).to(end) }
            } else {
                self.atom(next)
            })
        });
        match pattern {
            Some(pattern) => ExprKind::IfLet { pattern, value: condition, then, otherwise },
            None => ExprKind::If { condition, then, otherwise },
        }
    }

    pub(super) fn match_expr(&mut self, node: SyntaxNode) -> ExprKind {
        let value = Box::new(self.expr(node.get(Rule::head)));
        ExprKind::Match { value, arms: self.each(node.get(Rule::arms), Rule::arm, Self::arm) }
    }

    fn arm(&mut self, node: SyntaxNode) -> Arm {
        let mut parts = node.children();
        let pattern = self.pattern(parts.advance());
        let guard = parts.accept(Rule::IF).map(|_| self.expr(parts.advance()));
        Arm { pattern, guard, body: self.arm_body(node, parts) }
    }

    /// `parts` start at the `=>` of the arm `node`.
    pub(super) fn arm_body(&mut self, node: SyntaxNode, mut parts: Children) -> Expr {
        let arrow = self.span(parts.advance());
        let body = parts.clone().filter(|part| part.rule() != Rule::COMMA);
        let span = body.map(|part| self.span(part)).reduce(Span::to).unwrap_or(arrow);
        match self.nested(node, |this| this.statement_kind(&mut parts)) {
            Some(StmtKind::Expr(value)) => value,
            Some(kind) => {
                let block = Block { stmts: vec![Stmt { kind, span }], value: None, span };
                Expr { kind: ExprKind::Block(block), span }
            }
            None => Expr { kind: ExprKind::Error, span },
        }
    }

    fn pattern(&mut self, node: SyntaxNode) -> Pattern {
        let cases = self.nested(node, |this| this.each(node, Rule::case, Self::case));
        match <[Pattern; 1]>::try_from(cases.unwrap_or_default()) {
            Ok([only]) => only,
            Err(cases) => Pattern { kind: PatternKind::Or(cases), span: self.span(node) },
        }
    }

    fn case(&mut self, node: SyntaxNode) -> Pattern {
        let (first, span) = (node.first(), self.span(node));
        let kind = match (first.rule(), node.after(Rule::PATH)) {
            (Rule::SOME, _) => PatternKind::Some(Box::new(self.pattern(node.get(Rule::pattern)))),
            (Rule::NONE, _) => PatternKind::None,
            (Rule::MINUS, _) => PatternKind::Literal(Expr {
                kind: self.number(node.get(Rule::NUMERAL), true),
                span,
            }),
            (Rule::NAME, Some(variant)) => {
                PatternKind::Variant { ty: self.name(first), variant: self.name(variant) }
            }
            (Rule::NAME, None) if first.text() == "_" => PatternKind::Wildcard,
            (Rule::NAME, None) => PatternKind::Binding(self.name(first)),
            _ => PatternKind::Literal(self.atom(first)),
        };
        if let PatternKind::Literal(Expr { kind: ExprKind::Error, .. }) = kind {
            self.gaps.insert(node.range().start, None);
        }
        Pattern { kind, span }
    }
}

impl Element for Stmt {
    fn broken(name: Option<Name>, span: Span) -> Self {
        Self { kind: StmtKind::Broken(name.filter(|name| !name.text.is_empty())), span }
    }

    fn spoilt(self) -> Option<Self> {
        Some(match self.kind {
            StmtKind::Let(binding) | StmtKind::Var(binding) => {
                Self::broken(Some(binding.name), self.span)
            }
            _ => Self::broken(None, self.span),
        })
    }
}
