//! The walk over an expression.

use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, Value as Ssa};

use super::emitter::{Emit, Emitter, Words};
use super::intrinsics::{self, Operation, OperationKind};
use crate::interpret::{self, NoHost, faults};
use crate::ir::{Builtin, Expr, ExprKind, Outcome, REST, Type, Value, with_stack};
use crate::runtime::ShapeKind;

impl Emitter<'_, '_> {
    pub fn expr(&mut self, expr: &Expr) -> Emit {
        let words = with_stack(|| self.dispatch(expr))?;
        if expr.ty == Type::Never {
            return self.fail(expr.span, &[], |_, _| interpret::unavailable());
        }
        Ok(words)
    }

    /// For an expression whose value is one word.
    pub fn word(&mut self, expr: &Expr) -> Emit<Ssa> {
        Ok(self.expr(expr)?[0])
    }

    fn dispatch(&mut self, expr: &Expr) -> Emit {
        use ExprKind as K;
        if let Some(value) = self.folded(expr) {
            return self.constant(expr, Ok(value));
        }
        match &expr.kind {
            K::Literal(value) => self.constant(expr, Ok(value.clone())),
            K::Const(id) => {
                self.constant(expr, interpret::constant(self.unit.program, &self.unit.limits, *id))
            }
            K::Argument(position) => {
                let slot = self.unit.layout.arguments[*position as usize];
                Ok(self.load_words(&slot.shape, self.instance, slot.offset))
            }
            K::Local(_) | K::Var(_) => {
                let (place, shape) = (self.root(expr)?, self.shape(&expr.ty)?);
                Ok(self.read(&place, &shape))
            }
            K::Field(record, position) => {
                let words = self.expr(record)?;
                let (at, field) = self.field(record, *position)?;
                Ok(words[at..at + field.width()].to_vec())
            }
            K::Index(container, key) => self.index(expr, container, key),
            K::Record(fields) => {
                let values = self.operands(fields.iter().map(|field| &field.1))?;
                if let ([given @ .., (REST, _)], Some(rest)) = (&fields[..], values.last()) {
                    let mut words = rest.clone();
                    for ((position, _), value) in given.iter().zip(&values) {
                        let (at, _) = self.field(expr, *position)?;
                        words[at..at + value.len()].copy_from_slice(value);
                    }
                    return Ok(words);
                }
                let mut placed: Vec<_> = fields.iter().map(|field| field.0).zip(values).collect();
                placed.sort_by_key(|field| field.0);
                Ok(placed.into_iter().flat_map(|field| field.1).collect())
            }
            K::List(items) => self.list_literal(expr, items),
            K::Map(entries) => self.map_literal(expr, entries),
            K::Widen(inner) => self.widen(expr, inner),
            K::And(..) | K::Or(..) => self.logic(expr),
            K::Builtin(builtin, operands) => self.builtin(expr, *builtin, operands),
            K::Query(query, operands) => self.query(expr, *query, operands),
            K::Action(action, operands) => self.action(expr, action, operands),
            K::Call(callee, arguments) => self.call_expression(expr, callee, arguments),
            K::Block(statements) => self.block(expr, statements),
            K::Let { local, value, .. } => self.declare(*local, value).map(no_words),
            K::Assign { place, operator, value } => {
                self.assign(expr, place, *operator, value).map(no_words)
            }
            K::Mutate { place, mutation, operands } => {
                self.mutate(expr, place, *mutation, operands)
            }
            K::If { condition, then, otherwise } => {
                self.conditional(expr, condition, then, otherwise.as_deref())
            }
            K::Match(subject, arms) => self.choose_arm(expr, subject, arms),
            K::While { condition, body } => self.while_loop(expr, condition, body).map(no_words),
            K::For { each, body } => self.for_loop(expr, each, body).map(no_words),
            K::Comprehension { reducer, item, clauses } => {
                self.comprehension(expr, *reducer, item, clauses)
            }
            K::Break | K::Continue => {
                let (next, done) = *self.frame.loops.last().ok_or_else(interpret::unavailable)?;
                self.leave_to(if matches!(expr.kind, K::Break) { done } else { next })
            }
            K::Return(value) => self.leave_frame(value.as_deref()),
            K::Assert { condition, message } => {
                let (holds, message) = (self.word(condition)?, *message);
                self.require(holds, expr.span, &[], move |_, _| faults::assertion(message))
                    .map(no_words)
            }
        }
    }

    /// Constant folding: the value of a list, distribution or function that is the same every time.
    pub fn folded(&self, expr: &Expr) -> Option<Value> {
        let builds_object =
            matches!(expr.ty, Type::Dist | Type::List(_) | Type::Map(..) | Type::Function(..));
        (builds_object && !expr.any(&mut |inner| !is_constant(inner))).then(|| {
            interpret::evaluate(self.unit.program, &self.unit.limits, &mut NoHost, &[], expr).ok()
        })?
    }

    /// A fault in a constant is raised when the code gets there, as the interpreter does.
    fn constant(&mut self, expr: &Expr, value: Outcome<Value>) -> Emit {
        let shape = self.shape(&expr.ty)?;
        match (value, &expr.kind) {
            (Ok(value), ExprKind::Const(id)) if !shape.objects.is_empty() => {
                // A table is laid out once, however often it is named.
                let words = match self.unit.constants.get(id) {
                    Some(words) => words.clone(),
                    None => self.unit.code.constants.words(&shape, &value)?.to_vec(),
                };
                self.unit.constants.insert(*id, words.clone());
                Ok(self.literal_words(&shape, words))
            }
            (Ok(value), _) => self.literal(&shape, &value),
            (Err(fault), _) => self.fail(expr.span, &[], move |_, _| fault.clone()),
        }
    }

    fn widen(&mut self, expr: &Expr, inner: &Expr) -> Emit {
        let (from, to) = (self.shape(&inner.ty)?, self.shape(&expr.ty)?);
        match (&from.kind, &to.kind) {
            (ShapeKind::Int, ShapeKind::Real) => {
                let int = self.word(inner)?;
                Ok(vec![self.builder.ins().fcvt_from_sint(F64, int)])
            }
            (ShapeKind::Part | ShapeKind::Function, _) => self.expr(inner),
            _ if from == to => self.expr(inner),
            _ => {
                let to = expr.ty.substitute(&self.frame.type_arguments);
                self.delegate(expr, OperationKind::Widen(to), std::slice::from_ref(inner))
            }
        }
    }

    /// Leaves `expr` to the interpreter's functions or to the kernel.
    pub fn delegate(&mut self, expr: &Expr, task: OperationKind, operands: &[Expr]) -> Emit {
        let words = self.operands(operands)?.concat();
        self.delegate_words(expr, task, operands, &words)
    }

    /// The same for operands that have been evaluated to `words`.
    pub fn delegate_words<'e>(
        &mut self,
        expr: &Expr,
        task: OperationKind,
        operands: impl IntoIterator<Item = &'e Expr>,
        words: &[Ssa],
    ) -> Emit {
        let operands =
            operands.into_iter().map(|operand| self.shape(&operand.ty)).collect::<Emit<_>>()?;
        let result = self.shape(&expr.ty)?;
        let operation = self.unit.keep(Operation { task, operands, result });
        let (operation, buffer) = (self.address(operation), self.spill(words, result.width()));
        self.call([self.context, self.instance, operation, buffer], intrinsics::perform);
        self.pass_on_fault(expr.span)?;
        let words = self.load_words(&result, buffer, 0);
        Ok(self.temporary(&result, words))
    }
}

pub fn no_words((): ()) -> Words {
    Words::new()
}

/// Whether this node gives the same value every time if those inside it do.
fn is_constant(expr: &Expr) -> bool {
    use ExprKind as K;
    match &expr.kind {
        K::Builtin(builtin, _) => {
            !matches!(builtin, Builtin::Sample | Builtin::Pick | Builtin::Chance)
        }
        // A constant that holds lists or maps is laid out once anyway, and is not copied into others.
        K::Const(_) => {
            matches!(
                expr.ty,
                Type::Int | Type::Real | Type::Bool | Type::Text | Type::Enum(_) | Type::Dist
            )
        }
        K::Literal(_) | K::List(_) | K::Map(_) | K::Record(_) | K::Widen(_) => true,
        K::Local(_)
        | K::Argument(_)
        | K::Var(_)
        | K::Field(..)
        | K::Index(..)
        | K::And(..)
        | K::Or(..)
        | K::Query(..)
        | K::Action(..)
        | K::Call(..)
        | K::Block(_)
        | K::Let { .. }
        | K::Assign { .. }
        | K::Mutate { .. }
        | K::If { .. }
        | K::Match(..)
        | K::While { .. }
        | K::For { .. }
        | K::Comprehension { .. }
        | K::Break
        | K::Continue
        | K::Return(_)
        | K::Assert { .. } => false,
    }
}
