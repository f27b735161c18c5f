//! Lowering: from the concrete syntax tree to the abstract one.

mod code;
mod expr;
mod item;
mod literal;
mod member;
mod process;

pub use expr::Precedence;

use std::collections::BTreeMap;
use std::ops::Range;

use super::ast::{self, Doc, ExprKind, Name};
use super::recover::{PLACEHOLDER, Repaired};
use super::tree::{Children, Mismatch, Rule, SyntaxNode, Tree, for_each_item};
use super::{MAX_DEPTH, Parsed, too_deep};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Builds the items of `source[from..]`, or of its `repaired` form with the spans of `source`.
pub fn lower(
    source: &str,
    from: usize,
    file: FileId,
    comments: &[Span],
    repaired: Option<&Repaired>,
) -> Result<Parsed, Mismatch> {
    let gaps = repaired.map(|repaired| repaired.gaps.clone()).unwrap_or_default();
    let mut lowering = Lowering { source, file, comments, repaired, gaps, ..Lowering::default() };
    let mut items = Vec::new();
    let text = repaired.map_or(source, Repaired::text);
    for_each_item(text, from, |node| lowering.element(0, node, &mut items, Lowering::item))?;
    lowering.settle(0..usize::MAX, &mut items);
    let file = ast::File { items, comments: Vec::new() };
    Ok(Parsed { file, diagnostics: lowering.diagnostics })
}

/// Calls `visit` on each item of `source[from..]`; `None` from the first that has a mistake.
pub fn visit_well_formed_items(
    source: &str,
    from: usize,
    mut visit: impl FnMut(SyntaxNode),
) -> Option<()> {
    let mut lowering = Lowering { source, ..Lowering::default() };
    let matched = for_each_item(source, from, |node| {
        lowering.item(node);
        if lowering.diagnostics.is_empty() {
            visit(node);
        }
    });
    matched.ok().filter(|()| lowering.diagnostics.is_empty())
}

pub fn lone_expr(source: &str, file: FileId) -> Result<ast::Expr, Diagnostic> {
    let tree = Tree::parse(Rule::lone_expr, source, 0).map_err(|mismatch| {
        let span = Span::new(file, mismatch.offset..source.len());
        Diagnostic::error("E0101", span, format!("`{source}` is not a value"))
    })?;
    let mut lowering = Lowering { source, file, ..Lowering::default() };
    let expr = lowering.expr(tree.root());
    lowering.diagnostics.into_iter().next().map_or(Ok(expr), Err)
}

#[derive(Default)]
struct Lowering<'a> {
    source: &'a str,
    file: FileId,
    comments: &'a [Span],
    repaired: Option<&'a Repaired>,
    /// The offsets at which the text is guessed or left out, with the name declared there. The
    /// innermost list around each gets a broken element for it.
    gaps: BTreeMap<usize, Option<Name>>,
    /// How deep the node being built lies.
    depth: usize,
    /// How deep the deepest node of the expression being built lies.
    deepest: usize,
    /// The current item has been found too deep, which is said once.
    is_too_deep: bool,
    diagnostics: Vec<Diagnostic>,
}

/// An item, a member, a statement or a setting: what error recovery can leave out on its own.
trait Element {
    fn broken(name: Option<Name>, span: Span) -> Self;

    /// What stands for this element when it is left out.
    fn spoilt(self) -> Option<Self>
    where
        Self: Sized;
}

impl Lowering<'_> {
    fn span(&self, node: SyntaxNode) -> Span {
        self.span_of(node.range())
    }

    fn span_of(&self, range: Range<usize>) -> Span {
        match self.repaired {
            Some(repaired) => Span::new(self.file, repaired.original(range)),
            None => Span::new(self.file, range),
        }
    }

    fn error(&mut self, diagnostic: Diagnostic) -> ExprKind {
        self.diagnostics.push(diagnostic);
        ExprKind::Error
    }

    /// The `///` lines that come straight before `node`.
    fn doc(&self, node: SyntaxNode) -> Doc {
        let mut next = self.span(node).start as usize;
        let before = self.comments.partition_point(|comment| (comment.start as usize) < next);
        let mut lines = Vec::new();
        for comment in self.comments[..before].iter().rev() {
            let touches = self.source[comment.end as usize..next].trim_start().is_empty();
            next = comment.start as usize;
            if !touches || !self.starts_line(next) {
                break;
            }
            let line = self.source[comment.range()].strip_prefix("///");
            let line = line.filter(|line| !line.starts_with('/'));
            lines.extend(line.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()));
        }
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    fn starts_line(&self, offset: usize) -> bool {
        let before = self.source[..offset].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '(', '{'])
    }

    /// Builds the elements between a pair of braces.
    fn elements<T: Element>(
        &mut self,
        list: SyntaxNode,
        build: fn(&mut Self, SyntaxNode) -> T,
    ) -> Vec<T> {
        let inside = list.range().start + 1;
        let mut elements = Vec::new();
        self.nested(list, |this| {
            for node in list.children().filter(|node| !node.rule().is_token()) {
                this.element(inside, node, &mut elements, build);
            }
        });
        self.settle(inside..list.range().end - 1, &mut elements);
        elements
    }

    fn element<T: Element>(
        &mut self,
        list_start: usize,
        node: SyntaxNode,
        elements: &mut Vec<T>,
        build: fn(&mut Self, SyntaxNode) -> T,
    ) {
        self.settle(list_start..node.range().start, elements);
        let element = build(self, node);
        let sound = self.gaps.is_empty() || self.take_doubts(node.range()).is_empty();
        elements.extend(if sound { Some(element) } else { element.spoilt() });
    }

    /// Adds a broken element for each piece that was left out in `gap`.
    fn settle<T: Element>(&mut self, gap: Range<usize>, elements: &mut Vec<T>) {
        if !self.gaps.is_empty() {
            for (offset, name) in self.take_doubts(gap) {
                let span = name.map_or_else(|| self.span_of(offset..offset), |name| name.span);
                elements.push(T::broken(name, span));
            }
        }
    }

    fn take_doubts(&mut self, range: Range<usize>) -> Vec<(usize, Option<Name>)> {
        self.gaps.extract_if(range, |_, _| true).collect()
    }

    /// Runs `build` one level further down, unless that is too deep.
    fn nested<T>(&mut self, node: SyntaxNode, build: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let built = self.fits(self.depth, node).then(|| build(self));
        self.depth -= 1;
        built
    }

    fn fits(&mut self, depth: usize, node: SyntaxNode) -> bool {
        if depth > MAX_DEPTH {
            self.gaps.insert(node.range().start, None);
            if !std::mem::replace(&mut self.is_too_deep, true) {
                self.diagnostics.push(too_deep(self.span(node).before()));
            }
        }
        depth <= MAX_DEPTH
    }

    /// Builds each child of `node` that is a `rule`.
    fn each<T>(
        &mut self,
        node: SyntaxNode,
        rule: Rule,
        build: fn(&mut Self, SyntaxNode) -> T,
    ) -> Vec<T> {
        node.all(rule).map(|child| build(self, child)).collect()
    }

    /// The same for the optional child `list` of `node`.
    fn each_in<T>(
        &mut self,
        node: SyntaxNode,
        list: Rule,
        rule: Rule,
        build: fn(&mut Self, SyntaxNode) -> T,
    ) -> Vec<T> {
        node.find(list).map(|list| self.each(list, rule, build)).unwrap_or_default()
    }

    /// The name that `node` declares: its first one.
    fn declared(&mut self, node: SyntaxNode) -> Name {
        self.name(node.find(Rule::NAME).unwrap_or_else(|| node.get(Rule::WORD)))
    }
}
