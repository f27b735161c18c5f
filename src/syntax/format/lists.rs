//! What stands between brackets.

use super::Formatter;
use super::gaps::Gap;
use super::printer::LayoutOp;
use crate::syntax::tree::{Rule, SyntaxNode};

/// Whether a block may stay on one line: it holds at most one statement, which holds no block.
pub(super) fn is_short(block: SyntaxNode) -> bool {
    let mut statements = block.all(Rule::statement);
    let is_simple =
        |statement: SyntaxNode| matches!(statement.first().rule(), Rule::command | Rule::expr);
    statements.next().is_none_or(is_simple) && statements.next().is_none()
}

impl Formatter<'_> {
    /// Writes the brackets of `node`, with `edge` inside each, around what `inside` writes.
    fn enclose(&mut self, node: SyntaxNode, edge: Gap, inside: impl FnOnce(&mut Self)) {
        let closer = node.range().end - 1;
        let is_bare = node.children().nth(2).is_none();
        self.node(node.first());
        self.ops.push(LayoutOp::Indent);
        inside(self);
        let wanted = match self.comments.first() {
            Some(next) if (next.start as usize) < closer && is_bare => Gap::Break(" "),
            Some(next) if (next.start as usize) < closer && edge == Gap::Line => Gap::Loose,
            _ if is_bare => Gap::None,
            _ => edge,
        };
        let gap = match self.comments(wanted, closer) {
            Gap::Loose | Gap::Space => Gap::Line,
            gap => gap,
        };
        self.ops.push(LayoutOp::Dedent);
        self.separate(gap, closer);
        self.ops.push(LayoutOp::Text(&self.source[closer..=closer]));
    }

    /// Writes the elements between braces, each on a line of its own unless `edge` lets them fit.
    pub(super) fn braces(&mut self, node: SyntaxNode, edge: Gap) {
        self.enclose(node, edge, |this| {
            for (index, element) in
                node.children().filter(|part| !part.rule().is_token()).enumerate()
            {
                this.after(if index == 0 { edge } else { Gap::Loose }, element);
            }
        });
    }

    pub(super) fn block(&mut self, node: SyntaxNode, is_short: bool) {
        self.braces(node, if is_short { Gap::Break(" ") } else { Gap::Line });
    }

    /// The blocks of an `if` break together. With an `else`, only values may share a line.
    pub(super) fn if_chain(&mut self, node: SyntaxNode) {
        let is_value =
            |block: SyntaxNode| block.all(Rule::statement).all(|only| only.children().count() == 1);
        let has_else = node.find(Rule::ELSE).is_some();
        let are_short =
            node.all(Rule::block).all(|block| is_short(block) && (!has_else || is_value(block)));
        self.node(node.first());
        for part in node.children().skip(1) {
            self.gap(Gap::Space, part.range().start);
            match part.rule() {
                Rule::block => self.block(part, are_short),
                _ => self.node(part),
            }
        }
    }

    /// A child or an alternative, whose one attached variable may share its line.
    pub(super) fn part(&mut self, node: SyntaxNode) {
        let is_attr = |member: SyntaxNode| member.first().first().rule() == Rule::ATTR;
        let is_short =
            |body: &SyntaxNode| body.children().count() == 3 && body.all(Rule::member).all(is_attr);
        let Some(body) = node.find(Rule::body).filter(is_short) else {
            return self.sequence(node.children());
        };
        self.sequence(node.children().take_while(|part| part.rule() != Rule::body));
        self.gap(Gap::Space, body.range().start);
        self.group(|this| this.braces(body, Gap::Break(" ")));
    }

    pub(super) fn arm(&mut self, node: SyntaxNode) {
        self.sequence(node.children().filter(|part| part.rule() != Rule::COMMA));
        if node.find(Rule::block).is_none() {
            self.ops.push(LayoutOp::Text(","));
        }
    }

    /// The parameters stay close to their bars.
    pub(super) fn closure(&mut self, node: SyntaxNode) {
        let mut left = node.first();
        self.node(left);
        for part in node.children().skip(1) {
            let is_apart = left.rule() == Rule::COMMA || part.rule() == Rule::expr;
            self.after(if is_apart { Gap::Space } else { Gap::None }, part);
            left = part;
        }
    }

    /// A list with commas: on one line, or with a line and a comma for each element.
    pub(super) fn list(&mut self, node: SyntaxNode, padding: &'static str) {
        let mut parts: Vec<SyntaxNode> = node.children().skip(1).collect();
        parts.pop();
        let elements: Vec<&[SyntaxNode]> = parts
            .split(|part| part.rule() == Rule::COMMA)
            .filter(|parts| !parts.is_empty())
            .collect();
        let edge = Gap::Break(padding);
        match elements[..] {
            [[only]] if only.rule() == Rule::COLON || is_hugged(*only) => {
                self.sequence(node.children().filter(|part| part.rule() != Rule::COMMA));
            }
            [[value, first, clauses @ ..]] if first.rule() == Rule::for_clause => {
                self.group(|this| {
                    this.enclose(node, edge, |this| this.comprehension(*value, *first, clauses));
                })
            }
            _ => self.group(|this| {
                this.enclose(node, edge, |this| this.elements(node, &elements, edge))
            }),
        }
    }

    fn elements(&mut self, list: SyntaxNode, elements: &[&[SyntaxNode]], edge: Gap) {
        let is_small = |element: &&[SyntaxNode]| matches!(element, [only] if is_constant(*only));
        let packs = list.rule() == Rule::brackets && elements.iter().all(is_small);
        for (index, element) in elements.iter().enumerate() {
            let gap = match index {
                0 => edge,
                _ if packs => Gap::Fill,
                _ => Gap::Break(" "),
            };
            self.gap(gap, element[0].range().start);
            self.sequence(element.iter().copied());
            self.ops.push(if index + 1 < elements.len() {
                LayoutOp::Text(",")
            } else {
                LayoutOp::IfBroken(",")
            });
        }
    }

    fn comprehension(&mut self, value: SyntaxNode, first: SyntaxNode, clauses: &[SyntaxNode]) {
        self.gap(Gap::Break(""), value.range().start);
        self.group(|this| {
            this.node(value);
            this.after(Gap::Fill, first);
            clauses.iter().for_each(|&clause| this.after(Gap::Break(" "), clause));
        });
    }
}

/// A list of plain numbers is packed into lines.
fn is_constant(value: SyntaxNode) -> bool {
    value.children().all(|part| matches!(part.rule(), Rule::NUMERAL | Rule::PREFIX))
}

/// An only argument that has brackets of its own breaks inside those: `push(Job {`.
fn is_hugged(arg: SyntaxNode) -> bool {
    let rules = || arg.first().children().map(SyntaxNode::rule);
    arg.rule() == Rule::arg
        && arg.first().rule() == Rule::expr
        && (rules().eq([Rule::NAME, Rule::record])
            || rules().eq([Rule::brackets])
            || rules().eq([Rule::match_expr]))
}
