//! The concrete syntax tree: runs the PEG grammar, and keeps every token in a flat array.

use std::ops::Range;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

pub use grammar::Rule;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/ses.pest"]
    pub struct Grammar;
}

impl Rule {
    pub fn is_token(self) -> bool {
        self >= Self::NAME
    }

    pub fn is_keyword(self) -> bool {
        self >= Self::ACQUIRE
    }

    /// The word that a keyword rule matches.
    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// Where a text stops following the grammar.
#[derive(Debug)]
pub struct Mismatch {
    pub offset: usize,
    /// What could have stood there.
    pub expected: Vec<Rule>,
    /// The parser ran out of stack.
    pub too_deep: bool,
}

/// The nodes of one parse, each followed by those inside it.
pub struct Tree<'a> {
    text: &'a str,
    nodes: Vec<NodeData>,
}

struct NodeData {
    rule: Rule,
    start: u32,
    end: u32,
    /// The index of the first node that is not inside this one.
    after: u32,
}

impl<'a> Tree<'a> {
    /// Matches `rule` against the start of `text[from..]`.
    pub fn parse(rule: Rule, text: &'a str, from: usize) -> Result<Self, Mismatch> {
        let pairs = grammar::Grammar::parse(rule, &text[from..]).map_err(|error| {
            let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
            let (expected, too_deep) = match error.variant {
                ErrorVariant::ParsingError { positives, .. } => (positives, false),
                ErrorVariant::CustomError { .. } => (Vec::new(), true),
            };
            Mismatch { offset: from + offset, expected, too_deep }
        })?;
        let tokens = pairs.tokens();
        let mut nodes: Vec<NodeData> = Vec::with_capacity(tokens.len() / 2);
        let mut open = Vec::new();
        // pest lets a rule end in skipped space; here it ends with its last token.
        let mut end = from as u32;
        for token in tokens {
            match token {
                pest::Token::Start { rule, pos } => {
                    open.push(nodes.len());
                    nodes.push(NodeData { rule, start: (from + pos.pos()) as u32, end, after: 0 });
                }
                pest::Token::End { rule, pos } => {
                    if rule.is_token() {
                        end = (from + pos.pos()) as u32;
                    }
                    let after = nodes.len() as u32;
                    let node = &mut nodes[open.pop().expect("pest closes only what it opened")];
                    (node.end, node.after) = (end, after);
                }
            }
        }
        Ok(Self { text, nodes })
    }

    pub fn root(&self) -> SyntaxNode<'_> {
        SyntaxNode { tree: self, index: 0 }
    }
}

/// Calls `visit` on each item of `text[from..]`. Only one item's tree is in memory at a time.
pub fn for_each_item(
    text: &str,
    mut from: usize,
    mut visit: impl FnMut(SyntaxNode),
) -> Result<(), Mismatch> {
    loop {
        let tree = Tree::parse(Rule::next_item, text, from)?;
        if tree.root().rule() == Rule::EOI {
            return Ok(());
        }
        from = tree.root().range().end;
        visit(tree.root());
    }
}

#[derive(Clone, Copy)]
pub struct SyntaxNode<'a> {
    tree: &'a Tree<'a>,
    index: u32,
}

impl<'a> SyntaxNode<'a> {
    fn data(self) -> &'a NodeData {
        &self.tree.nodes[self.index as usize]
    }

    pub fn rule(self) -> Rule {
        self.data().rule
    }

    pub fn range(self) -> Range<usize> {
        self.data().start as usize..self.data().end as usize
    }

    pub fn text(self) -> &'a str {
        &self.tree.text[self.range()]
    }

    pub fn children(self) -> Children<'a> {
        Children { next: SyntaxNode { index: self.index + 1, ..self }, end: self.data().after }
    }

    /// The first child; every rule but a token has one.
    pub fn first(self) -> Self {
        SyntaxNode { index: self.index + 1, ..self }
    }

    pub fn all(self, rule: Rule) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn find(self, rule: Rule) -> Option<Self> {
        self.all(rule).next()
    }

    /// A child that the grammar requires.
    pub fn get(self, rule: Rule) -> Self {
        self.find(rule).expect("the grammar requires this child")
    }

    /// The child that follows the first `token`.
    pub fn after(self, token: Rule) -> Option<Self> {
        self.children().skip_while(|child| child.rule() != token).nth(1)
    }
}

#[derive(Clone)]
pub struct Children<'a> {
    next: SyntaxNode<'a>,
    end: u32,
}

impl<'a> Children<'a> {
    pub fn peek(&self) -> Option<SyntaxNode<'a>> {
        (self.next.index < self.end).then_some(self.next)
    }

    /// The next child, if it is a `rule`.
    pub fn accept(&mut self, rule: Rule) -> Option<SyntaxNode<'a>> {
        self.peek().filter(|child| child.rule() == rule).and_then(|_| self.next())
    }

    /// The next child, where the grammar requires one.
    pub fn advance(&mut self) -> SyntaxNode<'a> {
        self.next().expect("the grammar requires another child")
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = SyntaxNode<'a>;

    fn next(&mut self) -> Option<SyntaxNode<'a>> {
        let node = self.peek()?;
        self.next.index = node.data().after;
        Some(node)
    }
}
