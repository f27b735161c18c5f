//! Functions that are written in place.

use super::Printer;
use super::expr::{Precedence, Printed, unconverted};
use super::values::is_writable;
use crate::ir::{
    Callee, Clause, Closure, ClosureId, Expr, ExprKind, Iterable, KeyOrder, Type, Value, with_stack,
};

impl Printer<'_> {
    /// Each capture stands again where the body reads it.
    pub(super) fn closure(&mut self, id: ClosureId, captured: &[Expr], ty: &Type) -> Printed {
        let closure = &self.program[id];
        let (mut body, captures) =
            (closure.function.body.clone(), &closure.locals[closure.annotated.len()..]);
        body.rewrite(|expr| {
            let ExprKind::Local(local) = expr.kind else { return true };
            if let Some(at) = captures.iter().position(|capture| *capture == local) {
                *expr = captured[at].clone();
            }
            false
        });
        (Precedence::Loose, self.bars(closure, ty, &closure.annotated, &body))
    }

    /// A block that names what was captured, and ends in the function.
    pub(super) fn closure_value(&mut self, id: ClosureId, captured: &[Value], ty: &Type) -> String {
        let closure = &self.program[id];
        let types = closure.type_arguments_for(ty).unwrap_or_default();
        let mut lets = String::new();
        for (field, value) in closure.captures().iter().zip(captured) {
            let ty = field.ty.substitute(&types);
            let value = with_stack(|| self.value(value, &ty));
            let ty = if is_writable(&ty) { format!(": {}", self.ty(&ty)) } else { String::new() };
            lets += &format!("let {}{ty} = {value}; ", self.declare(field.header.name));
        }
        let function = self.closure_alone(id, ty);
        if lets.is_empty() { format!("({function})") } else { format!("({{ {lets}{function} }})") }
    }

    /// The function as a value of type `ty`, with a name for each capture.
    pub fn closure_alone(&mut self, id: ClosureId, ty: &Type) -> String {
        let closure = &self.program[id];
        let (mut body, types) =
            (closure.function.body.clone(), closure.type_arguments_for(ty).unwrap_or_default());
        body.rewrite(|expr| {
            expr.ty = expr.ty.substitute(&types);
            true
        });
        self.bars(closure, ty, &vec![true; closure.annotated.len()], &body)
    }

    fn bars(&mut self, closure: &Closure, ty: &Type, annotated: &[bool], body: &Expr) -> String {
        let types = if let Type::Function(types, _) = ty { &types[..] } else { &[] };
        let mut parameters = Vec::new();
        for ((local, ty), is_annotated) in closure.locals.iter().zip(types).zip(annotated) {
            let name = self.declare(local.name);
            parameters.push(if *is_annotated && is_writable(ty) {
                format!("{name}: {}", self.ty(ty))
            } else {
                name
            });
        }
        format!("|{}| {}", parameters.join(", "), self.expr(body))
    }

    /// `xs.min_by(|x| key)` and its like.
    pub(super) fn by_key(&mut self, order: KeyOrder, key: &Expr, clauses: &[Clause]) -> String {
        let [Clause::For(each)] = clauses else { return String::new() };
        let Iterable::List(list) = &each.over else { return String::new() };
        let list = self.operand(list, Precedence::Postfix);
        if order == KeyOrder::Sorted && matches!(key.kind, ExprKind::Local(it) if it == each.local)
        {
            return format!("{list}.sorted()");
        }
        // The checker gives the argument that it makes up the span of the function.
        let function = if let ExprKind::Call(Callee::Value(function), arguments) = &key.kind
            && let [only] = &arguments[..]
            && only.span == function.span
            && matches!(unconverted(only).kind, ExprKind::Local(it) if it == each.local)
        {
            self.expr(function)
        } else {
            format!("|{}| {}", self.declare(each.local.name), self.expr(key))
        };
        format!("{list}.{}({function})", order.method())
    }
}
