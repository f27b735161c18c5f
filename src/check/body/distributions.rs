//! Shifting, scaling and truncating distributions.

use crate::check::Checker;
use crate::check::build::{builtin, literal};
use crate::check::types::arguments::{Signature, Substitution, given};
use crate::check::types::coerce::convert;
use crate::check::types::is_number;
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Builtin, Expr, Type, Value};
use crate::source::Span;
use crate::syntax::ast;

impl Checker<'_> {
    /// Arithmetic on two operands of which one at least is a `dist`.
    pub(super) fn transform(
        &mut self,
        operator: Arithmetic,
        symbol: &str,
        operands: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let is_dist = |at: usize| operands[at].ty == Type::Dist;
        let (message, culprit) = match operator {
            _ if is_dist(0) && is_dist(1) => {
                (format!("`{symbol}` cannot combine two distributions"), span)
            }
            Arithmetic::Remainder => ("`%` does not apply to a distribution".to_owned(), span),
            Arithmetic::Divide if is_dist(1) => {
                ("a number cannot be divided by a distribution".to_owned(), operands[1].span)
            }
            _ => {
                let mut number = |operand: Expr| match operand.ty {
                    Type::Dist => operand,
                    _ if is_number(&operand.ty) => convert(operand, &Type::Real),
                    _ => self.coerce(operand, &Type::Real, None),
                };
                let operands = operands.into_iter().map(&mut number).collect();
                return builtin(Builtin::Transform(operator), operands, Type::Dist, span);
            }
        };
        let help = "a `dist` can be shifted or scaled by a number; for anything else, draw with `.sample()` first";
        self.sink.fail(Diagnostic::error("E0302", culprit, message).help(help))
    }

    /// `dist.truncate(min = a, max = b)`, with either limit or both.
    pub(super) fn truncate(
        &mut self,
        dist: Expr,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        let help = "write `.truncate(min = 0)`, `.truncate(max = 10)` or both";
        let is_unnamed = |arg: &ast::Arg| {
            arg.name.is_none()
                && !matches!(arg.value.kind, ast::ExprKind::Name(it) if it.text == "min")
        };
        if args.len() < 2 && args.iter().all(is_unnamed) {
            self.check_and_discard(args.iter().map(|arg| &arg.value));
            let message = if args.is_empty() {
                "`truncate` needs a limit"
            } else {
                "`truncate` needs to know which limit this is"
            };
            let at = args.first().map_or(name.span, |arg| arg.value.span);
            return self.sink.fail(Diagnostic::error("E0303", at, message).help(help));
        }
        let mut signature = Signature::built_in(name, &[("min", Type::Real), ("max", Type::Real)]);
        signature.slots.iter_mut().for_each(|slot| slot.optional = true);
        let limits =
            self.apply(&signature, &given(args), Substitution::new(0), None).by_position(2);
        let at = dist.span;
        let or_open = |(limit, open): (Option<Expr>, f64)| {
            limit.unwrap_or_else(|| literal(Value::Real(open), Type::Real, at))
        };
        let limits = limits.into_iter().zip([f64::NEG_INFINITY, f64::INFINITY]).map(or_open);
        builtin(Builtin::Truncate, std::iter::once(dist).chain(limits).collect(), Type::Dist, span)
    }
}
