//! Unary and binary operators.

use crate::check::Checker;
use crate::check::build::{broken, builtin, list_of, literal, typed};
use crate::check::resolve::paths::Resolved;
use crate::check::types::coerce::{convert, join};
use crate::check::types::{is_number, is_unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Builtin, Comparison, Expr, ExprKind, Type, Value};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

pub fn arithmetic(op: BinaryOp) -> Option<Arithmetic> {
    Some(match op {
        BinaryOp::Add => Arithmetic::Add,
        BinaryOp::Sub => Arithmetic::Subtract,
        BinaryOp::Mul => Arithmetic::Multiply,
        BinaryOp::Div => Arithmetic::Divide,
        BinaryOp::Rem => Arithmetic::Remainder,
        _ => return None,
    })
}

fn comparison(op: BinaryOp) -> Option<Comparison> {
    Some(match op {
        BinaryOp::Eq => Comparison::Equal,
        BinaryOp::Ne => Comparison::NotEqual,
        BinaryOp::Lt => Comparison::Less,
        BinaryOp::Le => Comparison::LessOrEqual,
        BinaryOp::Gt => Comparison::Greater,
        BinaryOp::Ge => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

impl Checker<'_> {
    pub fn unary(&mut self, op: UnaryOp, operand: &ast::Expr, span: Span) -> Expr {
        if op == UnaryOp::Not {
            return builtin(
                Builtin::Not,
                vec![self.expect(operand, &Type::Bool)],
                Type::Bool,
                span,
            );
        }
        let operand = self.expr(operand, None);
        let (operands, ty) = self.numbers(vec![operand], "-");
        let constant =
            if let ExprKind::Literal(value) = &operands[0].kind { Some(value) } else { None };
        match constant {
            Some(&Value::Int(value)) if value != i64::MIN => literal(Value::Int(-value), ty, span),
            Some(&Value::Real(value)) => literal(Value::Real(-value), ty, span),
            _ => builtin(Builtin::Negate, operands, ty, span),
        }
    }

    /// The operands of `operation`, all `int`s or all `real`s.
    pub fn numbers(&mut self, operands: Vec<Expr>, operation: &str) -> (Vec<Expr>, Type) {
        if operands.iter().any(|operand| is_unknown(&operand.ty)) {
            return (operands, Type::Unknown);
        }
        if let Some(wrong) = operands.iter().find(|operand| !is_number(&operand.ty)) {
            let found = self.describe(&wrong.ty);
            let error = Diagnostic::error(
                "E0302",
                wrong.span,
                format!("`{operation}` needs numbers, but this gives {found}"),
            );
            let error = match (&wrong.ty, operation) {
                (Type::Text, "+" | "+=") => error.help("texts cannot be joined"),
                (Type::List(_), "+" | "+=") => {
                    error.help("`.push(item)` adds to a list, and `xs = xs + ys;` joins two")
                }
                (Type::Bool, _) => error.help("to count it, write `if condition { 1 } else { 0 }`"),
                (ty, _) => self.advise(error, wrong.span, ty, &Type::Real),
            };
            self.sink.report(error);
            self.sink.note_conflict(&wrong.ty, &Type::Int);
            return (operands, Type::Unknown);
        }
        self.unify(operands, None, "these numbers")
    }

    pub fn binary(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Expr {
        let span = left.span.to(right.span);
        if let Some(operator) = arithmetic(op) {
            let first = self.expr(left, None);
            let second = self.expr(right, Some(&first.ty).filter(|ty| matches!(ty, Type::List(_))));
            let operands = vec![first, second];
            if operator == Arithmetic::Add
                && operands.iter().all(|it| matches!(it.ty, Type::List(_)))
            {
                let (operands, ty) = self.unify(operands, None, "these lists");
                return builtin(Builtin::Concat, operands, ty, span);
            }
            if operands.iter().any(|operand| operand.ty == Type::Dist) {
                return self.transform(operator, op.symbol(), operands, span);
            }
            let (mut operands, mut ty) = self.numbers(operands, op.symbol());
            if operator == Arithmetic::Divide && ty == Type::Int {
                ty = Type::Real;
                operands = operands.into_iter().map(|operand| convert(operand, &ty)).collect();
            }
            return builtin(Builtin::Arithmetic(operator), operands, ty, span);
        }
        if let Some(comparison) = comparison(op) {
            let operands = self.compared(op, op_span, left, right);
            return builtin(Builtin::Compare(comparison), operands, Type::Bool, span);
        }
        if op == BinaryOp::In {
            return self.membership(left, right, span);
        }
        let first = Box::new(self.expect(left, &Type::Bool));
        let second = Box::new(self.scoped(|this| {
            this.assume(left, op == BinaryOp::And);
            this.expect(right, &Type::Bool)
        }));
        let kind = if op == BinaryOp::And {
            ExprKind::And(first, second)
        } else {
            ExprKind::Or(first, second)
        };
        typed(kind, Type::Bool, span)
    }

    fn compared(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Vec<Expr> {
        let first = self.resolve(left, None);
        if let (true, ast::ExprKind::Name(alternative)) = (first.is_decision(), &right.kind) {
            let test = format!("{} is {}", self.sources.slice(left.span), alternative.text);
            let test = if op == BinaryOp::Ne { format!("!({test})") } else { test };
            self.sink.report(
                Diagnostic::error("E0302", op_span, "an alternative is tested with `is`")
                    .help(format!("write `{test}`"))
                    .fix("Use `is`", left.span.to(right.span), test),
            );
            return Vec::new();
        }
        let first = self.value(first, left.span);
        let second =
            self.operand(right, Some(&first.ty).filter(|ty| **ty != Type::Unit), "compared");
        let Some(ty) = join(&first.ty, &second.ty) else {
            self.incomparable(&first, &second, op_span);
            return Vec::new();
        };
        let is_ordered = matches!(ty, Type::Int | Type::Real | Type::Text) || is_unknown(&ty);
        if !is_ordered && !matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
            let message =
                format!("`{}` needs numbers or texts, but has {}", op.symbol(), self.describe(&ty));
            let culprit = if first.ty == ty { first.span } else { second.span };
            self.sink.report(self.advise(
                Diagnostic::error("E0302", culprit, message),
                culprit,
                &ty,
                &Type::Real,
            ));
            self.sink.note_conflict(&ty, &Type::Int);
        }
        vec![convert(first, &ty), convert(second, &ty)]
    }

    fn incomparable(&mut self, first: &Expr, second: &Expr, at: Span) {
        let (a, b) = (self.describe(&first.ty), self.describe(&second.ty));
        let mut error = Diagnostic::error("E0301", at, format!("cannot compare {a} with {b}"))
            .label(first.span, format!("this gives {a}"))
            .label(second.span, format!("this gives {b}"));
        if is_number(&second.ty) {
            error = self.advise(error, first.span, &first.ty, &second.ty);
        }
        self.report_mismatch(error, &first.ty, &second.ty);
    }

    fn membership(&mut self, left: &ast::Expr, right: &ast::Expr, span: Span) -> Expr {
        let item = self.operand(left, None, "looked for");
        if let ast::ExprKind::Range { start, end, inclusive } = &right.kind {
            let operands = vec![item, self.expr(start, None), self.expr(end, None)];
            let (operands, _) = self.numbers(operands, "in");
            return builtin(Builtin::InRange { inclusive: *inclusive }, operands, Type::Bool, span);
        }
        let collection = self.expr(right, Some(&list_of(item.ty.clone())));
        self.contains(item, collection, span)
    }

    /// `item in collection`.
    pub fn contains(&mut self, item: Expr, collection: Expr, span: Span) -> Expr {
        let operands = match collection.ty.clone() {
            Type::Map(key, _) => vec![self.coerce(item, &key, Some(collection.span)), collection],
            Type::List(inner) => match join(&item.ty, &inner) {
                Some(ty) => vec![convert(item, &ty), convert(collection, &list_of(ty))],
                None => vec![self.coerce(item, &inner, Some(collection.span))],
            },
            Type::Unknown => return broken(span),
            other => {
                let message = format!(
                    "`in` needs a list, a map or a range, but has {}",
                    self.describe(&other)
                );
                return self.sink.fail(Diagnostic::error("E0302", collection.span, message));
            }
        };
        builtin(Builtin::In, operands, Type::Bool, span)
    }
}

impl Resolved {
    fn is_decision(&self) -> bool {
        matches!(self, Resolved::Aspect(_))
            || matches!(self, Resolved::Part(part) if !part.specs.is_empty())
    }
}
