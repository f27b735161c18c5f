//! Expressions. The grammar reads operators flat; precedence climbing makes a tree of them.

use super::{Children, Lowering, PLACEHOLDER, Rule, SyntaxNode};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::*;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
}

impl Precedence {
    pub fn of(operator: &str) -> Self {
        match operator {
            "||" => Self::Or,
            "&&" => Self::And,
            ".." | "..=" => Self::Range,
            "+" | "-" => Self::Sum,
            "*" | "/" | "%" => Self::Product,
            _ => Self::Comparison,
        }
    }
}

pub(super) fn binary_op(symbol: &str) -> Option<BinaryOp> {
    use BinaryOp::*;
    let all = [Add, Sub, Mul, Div, Rem, Eq, Ne, Lt, Le, Gt, Ge, In, And, Or];
    all.into_iter().find(|op| op.symbol() == symbol)
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, node: SyntaxNode) -> Expr {
        let expr = self.nested(node, |this| this.operation(&mut node.children(), None));
        expr.flatten().unwrap_or_else(|| Expr { kind: ExprKind::Error, span: self.span(node) })
    }

    pub(super) fn expr_after(&mut self, node: SyntaxNode, token: Rule) -> Option<Expr> {
        node.after(token).map(|expr| self.expr(expr))
    }

    /// The expression in the optional `enclosure` of `node`.
    pub(super) fn expr_in(&mut self, node: SyntaxNode, enclosure: Rule) -> Option<Expr> {
        node.find(enclosure).map(|enclosure| self.expr(enclosure.get(Rule::expr)))
    }

    /// Reads an operand and the operators that bind tighter than `floor`; `None` if too deep.
    fn operation(&mut self, parts: &mut Children, floor: Option<Precedence>) -> Option<Expr> {
        let outside = std::mem::replace(&mut self.deepest, self.depth);
        let mut left = self.operand(parts)?;
        let mut compared = false;
        while let Some(operator) = parts.peek() {
            let precedence = Precedence::of(operator.text());
            if Some(precedence) <= floor {
                break;
            }
            parts.advance();
            self.wrap(operator)?;
            left = if operator.rule() == Rule::IS {
                let alternative = self.name(parts.advance());
                let span = left.span.to(alternative.span);
                Expr { kind: ExprKind::Is { base: Box::new(left), alternative }, span }
            } else {
                let right =
                    self.nested(operator, |this| this.operation(parts, Some(precedence)))??;
                let compares = precedence == Precedence::Comparison;
                self.binary(
                    operator,
                    left,
                    right,
                    std::mem::replace(&mut compared, compares) && compares,
                )
            };
        }
        self.deepest = self.deepest.max(outside);
        Some(left)
    }

    /// Notes that all of the expression so far goes one level down, under `operator`.
    fn wrap(&mut self, operator: SyntaxNode) -> Option<()> {
        self.deepest += 1;
        self.fits(self.deepest, operator).then_some(())
    }

    fn binary(&mut self, operator: SyntaxNode, left: Expr, right: Expr, chained: bool) -> Expr {
        let (span, op_span) = (left.span.to(right.span), self.span(operator));
        let (left, right) = (Box::new(left), Box::new(right));
        let kind = match binary_op(operator.text()) {
            _ if chained && left.kind == ExprKind::Error => ExprKind::Error,
            _ if chained => self.error(
                Diagnostic::error("E0109", op_span, "comparisons cannot be chained")
                    .help("join two comparisons with `&&`, as in `low < x && x < high`"),
            ),
            Some(op) => ExprKind::Binary { op, op_span, left, right },
            None => {
                ExprKind::Range { start: left, end: right, inclusive: operator.text() == "..=" }
            }
        };
        Expr { kind, span }
    }

    fn operand(&mut self, parts: &mut Children) -> Option<Expr> {
        let mut prefixes: Vec<SyntaxNode> =
            std::iter::from_fn(|| parts.accept(Rule::PREFIX)).collect();
        let node = parts.advance();
        let is_smallest_int = node.rule() == Rule::NUMERAL && node.text().len() > 18 && {
            node.text().replace('_', "").parse() == Ok(i64::MIN.unsigned_abs())
        };
        let mut expr = match prefixes.pop_if(|prefix| is_smallest_int && prefix.text() == "-") {
            Some(minus) => {
                Expr { kind: ExprKind::Int(i64::MIN), span: self.span(minus).to(self.span(node)) }
            }
            None if node.rule() == Rule::NAME => self.named(node, parts),
            None => self.atom(node),
        };
        while let Some(postfix) = parts.accept(Rule::DOT).or_else(|| parts.accept(Rule::subscript))
        {
            self.wrap(postfix)?;
            expr = self.postfix(expr, postfix, parts);
        }
        for prefix in prefixes.into_iter().rev() {
            self.wrap(prefix)?;
            let op = if prefix.text() == "-" { UnaryOp::Neg } else { UnaryOp::Not };
            let span = self.span(prefix).to(expr.span);
            expr = Expr { kind: ExprKind::Unary { op, operand: Box::new(expr) }, span };
        }
        Some(expr)
    }

    fn postfix(&mut self, base: Expr, postfix: SyntaxNode, parts: &mut Children) -> Expr {
        let (start, base) = (base.span, Box::new(base));
        let (kind, end) = if postfix.rule() == Rule::subscript {
            let index = Box::new(self.expr(postfix.get(Rule::expr)));
            (ExprKind::Index { base, index }, self.span(postfix))
        } else {
            let name = self.name(parts.advance());
            match parts.accept(Rule::args) {
                Some(args) => {
                    (ExprKind::Method { base, name, args: self.args(Some(args)) }, self.span(args))
                }
                None => (ExprKind::Field { base, name }, name.span),
            }
        };
        Expr { kind, span: start.to(end) }
    }

    /// A name, with the arguments, fields or variant that follow it in `parts`.
    fn named(&mut self, node: SyntaxNode, parts: &mut Children) -> Expr {
        let (kind, last) = if let Some(args) = parts.accept(Rule::args) {
            (ExprKind::Call { name: self.name(node), args: self.args(Some(args)) }, args)
        } else if let Some(record) = parts.accept(Rule::record) {
            let fields = self.each(record, Rule::initialiser, Self::initialiser);
            let rest = self.expr_in(record, Rule::rest).map(Box::new);
            (ExprKind::Record { name: self.name(node), fields, rest }, record)
        } else if parts.accept(Rule::PATH).is_some() {
            let variant = parts.advance();
            (ExprKind::Variant { ty: self.name(node), variant: self.name(variant) }, variant)
        } else {
            return self.atom(node);
        };
        Expr { kind, span: self.span(node).to(self.span(last)) }
    }

    fn initialiser(&mut self, node: SyntaxNode) -> (Name, Expr) {
        let name = self.declared(node);
        let shorthand = Expr { kind: ExprKind::Name(name), span: name.span };
        (name, self.expr_after(node, Rule::COLON).unwrap_or(shorthand))
    }

    /// An expression that is a single node.
    pub(super) fn atom(&mut self, node: SyntaxNode) -> Expr {
        let span = self.span(node);
        let kind = match node.rule() {
            Rule::NAME if node.text() == PLACEHOLDER => ExprKind::Error,
            Rule::NAME => ExprKind::Name(self.name(node)),
            Rule::NUMERAL => self.number(node, false),
            Rule::TEXT => ExprKind::Text(self.text(node).text),
            Rule::TRUE | Rule::FALSE => ExprKind::Bool(node.rule() == Rule::TRUE),
            Rule::parenthesised => self.expr(node.get(Rule::expr)).kind,
            Rule::brackets => self.brackets(node),
            Rule::closure => ExprKind::Closure {
                params: self.each(node, Rule::closure_param, |this, param| {
                    (this.declared(param), this.type_after(param, Rule::COLON))
                }),
                body: Box::new(self.expr(node.get(Rule::expr))),
            },
            Rule::block => ExprKind::Block(self.block(node)),
            Rule::if_expr => self.if_expr(&mut node.children(), span.after()),
            Rule::match_expr => self.match_expr(node),
            Rule::spawn => ExprKind::Spawn {
                process: self.declared(node),
                args: self.args(node.find(Rule::args)),
            },
            Rule::take => ExprKind::Take(self.path(node.get(Rule::path))),
            _ => match (self.declared(node), self.expr_after(node, Rule::FROM)) {
                (list, Some(saved)) => ExprKind::AddFrom { list, saved: Box::new(saved) },
                (list, None) => ExprKind::Add { list, args: self.args(node.find(Rule::args)) },
            },
        };
        Expr { kind, span }
    }

    fn brackets(&mut self, node: SyntaxNode) -> ExprKind {
        if node.find(Rule::for_clause).is_some() {
            return self.comprehension(node.get(Rule::expr), node).kind;
        }
        let values = self.each(node, Rule::expr, Self::expr);
        if node.find(Rule::COLON).is_none() {
            return ExprKind::List(values);
        }
        let mut values = values.into_iter();
        ExprKind::Map(std::iter::from_fn(|| values.next().zip(values.next())).collect())
    }

    fn comprehension(&mut self, value: SyntaxNode, list: SyntaxNode) -> Expr {
        let (outside, mut span) = (self.depth, self.span(value));
        let mut clauses = Vec::new();
        for clause in
            list.children().filter(|c| matches!(c.rule(), Rule::for_clause | Rule::if_clause))
        {
            // Each clause becomes a loop or a test around the rest.
            self.depth += 1;
            span = span.to(self.span(clause));
            let expr = self.expr(clause.get(Rule::expr));
            clauses.push(match clause.find(Rule::NAME) {
                Some(name) => Clause::For { name: self.name(name), over: expr },
                None => Clause::If(expr),
            });
        }
        let value = Box::new(self.expr(value));
        self.depth = outside;
        Expr { kind: ExprKind::Comprehension { value, clauses }, span }
    }

    pub(super) fn args(&mut self, list: Option<SyntaxNode>) -> Vec<Arg> {
        let Some(list) = list else { return Vec::new() };
        let is_comprehension = list.find(Rule::for_clause).is_some();
        let arg = |arg: SyntaxNode| Arg {
            name: arg.find(Rule::WORD).map(|name| self.name(name)),
            value: match arg.get(Rule::expr) {
                value if is_comprehension => self.comprehension(value, list),
                value => self.expr(value),
            },
        };
        list.all(Rule::arg).map(arg).collect()
    }
}
