//! What processes wait for.

use super::{Lowering, Rule, SyntaxNode};
use crate::syntax::ast::*;

impl Lowering<'_> {
    /// `node` starts with the head.
    pub(super) fn wait_arm(&mut self, node: SyntaxNode, body: Option<Expr>) -> WaitArm {
        let value = |this: &mut Self| this.expr(node.get(Rule::expr));
        let head = match node.first().rule() {
            Rule::WAIT if node.find(Rule::UNTIL).is_some() => WaitHead::Until(value(self)),
            Rule::WAIT if node.find(Rule::WHILE).is_some() => WaitHead::While(value(self)),
            Rule::WAIT => WaitHead::Time(value(self)),
            Rule::ACQUIRE => WaitHead::Acquire(self.each(node, Rule::request, Self::request)),
            Rule::WITH => WaitHead::With(self.each(node, Rule::request, Self::request)),
            Rule::GIVE => WaitHead::Give(self.message(node)),
            Rule::ELSE => WaitHead::Else,
            _ => WaitHead::Take(
                node.find(Rule::NAME).map(|name| self.name(name)),
                self.path(node.get(Rule::take).get(Rule::path)),
            ),
        };
        let last = node.children().filter(|part| part.rule() != Rule::block).last();
        WaitArm { head, span: self.span(node.first()).to(self.span(last.unwrap_or(node))), body }
    }

    pub(super) fn with_block(&mut self, node: SyntaxNode) -> WaitArm {
        let body = self.atom(node.get(Rule::block));
        self.wait_arm(node, Some(body))
    }

    pub(super) fn race_arm(&mut self, node: SyntaxNode) -> WaitArm {
        let mut parts = node.children();
        let head = parts.advance();
        let body = self.arm_body(node, parts);
        self.wait_arm(head, Some(body))
    }

    pub(super) fn request(&mut self, node: SyntaxNode) -> Request {
        Request {
            resource: self.path(node.get(Rule::path)),
            args: self.args(node.find(Rule::args)),
        }
    }
}
