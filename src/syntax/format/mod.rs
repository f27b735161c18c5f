//! The formatter. It prints the grammar's tree token by token, so only space and the commas at the
//! ends of lists can change.

mod gaps;
mod lists;
mod printer;

use std::ops::Range;

use self::gaps::Gap;
use self::printer::LayoutOp;
use super::lower::{Precedence, visit_well_formed_items};
use super::parse;
use super::prescan::prescan;
use super::tree::{Rule, SyntaxNode};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Lays a file out in the one style. A file with syntax errors gives those instead, as `FileId(0)`.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let formatted = prescan(text, FileId(0)).ok().and_then(|prescan| {
        prescan.in_parts(|part| lay_out(text, part, &prescan.comments)).into_iter().collect()
    });
    formatted.ok_or_else(|| parse(text, FileId(0)).diagnostics)
}

fn lay_out(source: &str, part: Range<usize>, comments: &[Span]) -> Option<String> {
    let comments = &comments[comments.partition_point(|one| (one.start as usize) < part.start)..];
    let is_empty = part.start == 0;
    let mut formatter = Formatter { source, comments, ops: Vec::new(), is_empty };
    let mut out = String::with_capacity(part.len());
    let mut after_block = false;
    visit_well_formed_items(&source[..part.end], part.start, |item| {
        let is_block = item.text().ends_with('}') && item.first().rule() != Rule::enum_item;
        formatter
            .gap(if is_block || after_block { Gap::Blank } else { Gap::Loose }, item.range().start);
        formatter.node(item);
        printer::print(&formatter.ops, &mut out);
        formatter.ops.clear();
        after_block = is_block;
    })?;
    if part.end == source.len() {
        formatter.comments(Gap::Loose, source.len());
        formatter.separate(Gap::Line, source.len());
        printer::print(&formatter.ops, &mut out);
    }
    Some(out)
}

struct Formatter<'a> {
    source: &'a str,
    /// Those not yet written.
    comments: &'a [Span],
    ops: Vec<LayoutOp<'a>>,
    /// Nothing has been written yet.
    is_empty: bool,
}

impl Formatter<'_> {
    fn node(&mut self, node: SyntaxNode) {
        use Rule::*;
        match node.rule() {
            rule if rule.is_token() => {
                self.ops.push(LayoutOp::Text(&self.source[node.range()]));
                self.is_empty = false;
            }
            body | settings | alternatives | arms | race_arms => self.braces(node, Gap::Line),
            block => self.group(|this| this.block(node, lists::is_short(node))),
            fields | variants | record => self.list(node, " "),
            args | params | param_types | type_args | type_params | import_list | brackets => {
                self.list(node, "")
            }
            if_expr => self.group(|this| this.if_chain(node)),
            child | alternative => self.part(node),
            arm | race_arm => self.arm(node),
            closure => self.closure(node),
            expr | head if node.children().any(|part| part.rule() == INFIX) => {
                self.operation(&node.children().collect::<Vec<_>>());
            }
            _ => self.sequence(node.children()),
        }
    }

    fn group(&mut self, write: impl FnOnce(&mut Self)) {
        self.ops.push(LayoutOp::Begin);
        write(self);
        self.ops.push(LayoutOp::End);
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.ops.push(LayoutOp::Indent);
        write(self);
        self.ops.push(LayoutOp::Dedent);
    }

    /// Writes `gap` and then `node`.
    fn after(&mut self, gap: Gap, node: SyntaxNode) {
        self.gap(gap, node.range().start);
        self.node(node);
    }

    /// Writes the parts of one line. If it is broken, the rest of it is indented.
    fn sequence<'t>(&mut self, mut parts: impl Iterator<Item = SyntaxNode<'t>>) {
        let Some(mut left) = parts.next() else { return };
        self.node(left);
        for right in parts {
            let (wanted, start) = (gap_between(left, right), right.range().start);
            let hangs = !matches!(right.rule(), Rule::ELSE | Rule::body | Rule::block);
            let has_comment =
                self.comments.first().is_some_and(|next| (next.start as usize) < start);
            if hangs && (has_comment || wanted == Gap::Fill) {
                // The indentation of a line is settled by its first token.
                self.indented(|this| {
                    this.gap(wanted, start);
                    this.ops.push(LayoutOp::Text(""));
                });
                self.node(right);
            } else {
                self.after(wanted, right);
            }
            left = right;
        }
    }

    /// Breaks a long expression before its loosest operators.
    fn operation(&mut self, parts: &[SyntaxNode]) {
        let precedence = |part: &SyntaxNode| {
            matches!(part.rule(), Rule::INFIX | Rule::IS).then(|| Precedence::of(part.text()))
        };
        let Some(loosest) = parts.iter().filter_map(precedence).min() else {
            return self.sequence(parts.iter().copied());
        };
        let (before, behind) = match loosest {
            Precedence::Range => (Gap::None, Gap::None),
            Precedence::Comparison => (Gap::Space, Gap::Space),
            _ => (Gap::Break(" "), Gap::Space),
        };
        let is_loosest = |part: &SyntaxNode| precedence(part) == Some(loosest);
        let mut operands = parts.split(is_loosest);
        let first = operands.next().unwrap_or_default();
        let rest = |this: &mut Self| {
            for (&operator, operand) in parts.iter().filter(|part| is_loosest(part)).zip(operands) {
                this.after(before, operator);
                this.gap(behind, operand[0].range().start);
                this.operation(operand);
            }
        };
        self.group(|this| {
            this.operation(first);
            if before == behind { rest(this) } else { this.indented(rest) }
        });
    }
}

fn gap_between(left: SyntaxNode, right: SyntaxNode) -> Gap {
    use Rule::*;
    match (left.rule(), right.rule()) {
        (_, SEMI | COMMA | COLON | DOT | PATH | LPAREN | RPAREN | RBRACKET)
        | (_, args | params | param_types | type_args | type_params | subscript | selector)
        | (DOT | DOTS | PATH | LPAREN | LBRACKET | PREFIX | MINUS, _)
        | (path, parenthesised) => Gap::None,
        (COMMA, _)
        | (_, inhibitors | reading | IMMEDIATE | AFTER | SERVERS | WHEN | PLUS | BAR) => Gap::Fill,
        _ => Gap::Space,
    }
}
