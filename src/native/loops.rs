//! Loops and comprehensions, and the count of their work.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value as Ssa};
use cranelift_frontend::Variable;

use super::emitter::{Emit, Emitter, JumpTarget};
use super::lvalues::Lvalue;
use super::reference_counts::may_change;
use crate::interpret::{self, faults};
use crate::ir::{Arithmetic, Clause, Each, Expr, Iterable, Reducer, Type, with_stack};
use crate::runtime::{Context, ShapeRef};
use crate::source::Span;

/// A comprehension under way.
struct Reduction<'e> {
    whole: &'e Expr,
    reducer: Reducer,
    item: &'e Expr,
    shape: ShapeRef,
    accumulator: Vec<Variable>,
    seen: Variable,
    done: JumpTarget,
}

impl Emitter<'_, '_> {
    /// Counts a round of a loop or a call.
    pub fn count_work(&mut self, span: Span) -> Emit<()> {
        if !self.metered {
            return Ok(());
        }
        let limits = self.unit.limits;
        let fine = self.count_down(offset_of!(Context, fuel));
        self.require(fine, span, &[], move |_, _| faults::too_much_work(&limits))
    }

    /// Takes one from a counter in the context, and tells whether it had one to give.
    pub fn count_down(&mut self, offset: usize) -> Ssa {
        let before = self.load(I64, self.context, offset);
        let after = self.builder.ins().iadd_imm_s(before, -1);
        self.store(after, self.context, offset);
        self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, after, 0)
    }

    fn loop_body(&mut self, body: &Expr, next: JumpTarget, done: JumpTarget) -> Emit<()> {
        self.frame.loops.push((next, done));
        let ended = self.statement(body);
        self.frame.loops.pop();
        ended
    }

    pub fn while_loop(&mut self, expr: &Expr, condition: &Expr, body: &Expr) -> Emit<()> {
        let (test, done, [round]) = (self.label(), self.label(), self.blocks());
        self.jump(test.block);
        self.builder.switch_to_block(test.block);
        self.branch_on(condition, round, done.block)?;
        self.fill(round, test.block, |emitter| {
            emitter.count_work(expr.span)?;
            emitter.loop_body(body, test, done)
        })?;
        self.builder.switch_to_block(done.block);
        Ok(())
    }

    pub fn for_loop(&mut self, expr: &Expr, each: &Each, body: &Expr) -> Emit<()> {
        self.for_each(expr, each, &mut |emitter, next, done| emitter.loop_body(body, next, done))
    }

    /// Emits `round` once, inside a loop that binds the local to each value in turn.
    fn for_each(
        &mut self,
        whole: &Expr,
        each: &Each,
        round: &mut dyn FnMut(&mut Self, JumpTarget, JumpTarget) -> Emit<()>,
    ) -> Emit<()> {
        self.scoped(|emitter| {
            let (start, end, list) = match &each.over {
                Iterable::Range { start, end, .. } => {
                    (emitter.word(start)?, emitter.word(end)?, None)
                }
                Iterable::List(over) => {
                    let list = emitter.guarded(over, || may_change(whole))?[0];
                    (emitter.int(0), emitter.length(list), Some((list, emitter.item_shape(over)?)))
                }
            };
            let inclusive = matches!(each.over, Iterable::Range { inclusive: true, .. });
            let within =
                if inclusive { IntCC::SignedLessThanOrEqual } else { IntCC::SignedLessThan };
            let (next, done, [body]) = (emitter.label(), emitter.label(), emitter.blocks());
            let counter = emitter.variable(start);
            let has_any = emitter.builder.ins().icmp(within, start, end);
            emitter.branch(has_any, body, done.block);

            emitter.fill(body, next.block, |emitter| {
                emitter.count_work(whole.span)?;
                let at = emitter.builder.use_var(counter);
                let value = list.map_or(vec![at], |(list, item)| emitter.item(list, at, &item));
                emitter.bind(each.local.id, &value);
                round(emitter, next, done)
            })?;

            emitter.builder.switch_to_block(next.block);
            let at = emitter.builder.use_var(counter);
            let following = emitter.builder.ins().iadd_imm_s(at, 1);
            emitter.builder.def_var(counter, following);
            // An inclusive range is tested before the step, which may wrap round.
            let tested = if inclusive { at } else { following };
            let has_more = emitter.builder.ins().icmp(IntCC::SignedLessThan, tested, end);
            emitter.branch(has_more, body, done.block);
            emitter.builder.switch_to_block(done.block);
            Ok(())
        })
    }

    pub fn comprehension(
        &mut self,
        whole: &Expr,
        reducer: Reducer,
        item: &Expr,
        clauses: &[Clause],
    ) -> Emit {
        if let (Reducer::ByKey(wanted), [Clause::For(each)]) = (reducer, clauses) {
            return self.by_key(whole, wanted, each, item);
        }
        let shape = self.shape(&whole.ty)?;
        let before = if reducer == Reducer::All { vec![self.int(1)] } else { self.blank(&shape) };
        let (accumulator, zero) = (self.owning_variables(&shape, &before), self.int(0));
        let (seen, done) = (self.variable(zero), self.label());
        let reduction = Reduction { whole, reducer, item, shape, accumulator, seen, done };
        self.lead_to(done.block, |emitter| emitter.combinations(&reduction, clauses))?;
        self.builder.switch_to_block(done.block);
        let (words, seen) = (self.get(&reduction.accumulator), self.builder.use_var(seen));
        match reducer {
            Reducer::Mean => {
                let count = self.builder.ins().fcvt_from_sint(F64, seen);
                let (mean, none) = (
                    self.real_arithmetic(Arithmetic::Divide, words[0], count)?,
                    self.builder.ins().f64const(f64::NAN),
                );
                Ok(vec![self.builder.ins().select(seen, mean, none)])
            }
            Reducer::Min | Reducer::Max | Reducer::First => {
                self.require(seen, whole.span, &[], move |_, _| faults::nothing_for(reducer))?;
                Ok(words)
            }
            _ => Ok(words),
        }
    }

    fn combinations(&mut self, reduction: &Reduction, clauses: &[Clause]) -> Emit<()> {
        let Some((first, rest)) = clauses.split_first() else { return self.accumulate(reduction) };
        let go_on = |emitter: &mut Self| with_stack(|| emitter.combinations(reduction, rest));
        match first {
            Clause::If(condition) => {
                let [passes, after] = self.blocks();
                self.branch_on(condition, passes, after)?;
                self.fill(passes, after, go_on)?;
                self.builder.switch_to_block(after);
                Ok(())
            }
            Clause::For(each) => {
                self.for_each(reduction.whole, each, &mut |emitter, _, _| go_on(emitter))
            }
        }
    }

    fn accumulate(&mut self, reduction: &Reduction) -> Emit<()> {
        let Reduction { whole, reducer, item, shape, ref accumulator, seen, done } = *reduction;
        let item_shape = self.shape(&item.ty)?;
        let value = self.owned(&item_shape, item)?;
        let (so_far, before) = (self.get(accumulator), self.builder.use_var(seen));
        let counted = self.builder.ins().iadd_imm_s(before, 1);
        self.builder.def_var(seen, counted);
        let combined = match reducer {
            Reducer::List => {
                let item = shape.item().ok_or_else(interpret::unavailable)?;
                return self.push(
                    &Lvalue::Variables(accumulator.clone()),
                    item,
                    &value,
                    whole.span,
                );
            }
            Reducer::ByKey(_) => return Err(interpret::unavailable().into()),
            Reducer::First => {
                self.set(accumulator, &value);
                return self.leave_to(done);
            }
            Reducer::Any | Reducer::All => {
                self.set(accumulator, &value);
                let open = self.builder.ins().icmp_imm_s(
                    IntCC::Equal,
                    value[0],
                    i64::from(reducer == Reducer::All),
                );
                return self.unless(open, |emitter| emitter.leave_to(done));
            }
            Reducer::Sum | Reducer::Mean => {
                self.arithmetic(Arithmetic::Add, so_far[0], value[0], whole.span)?
            }
            Reducer::Count => {
                self.release(&item_shape, &value);
                let is_bool = item.ty.substitute(&self.frame.type_arguments) == Type::Bool;
                if is_bool { self.builder.ins().iadd(so_far[0], value[0]) } else { counted }
            }
            Reducer::Min | Reducer::Max => {
                let better = self.extreme(reducer == Reducer::Min, &shape, so_far[0], value[0]);
                self.builder.ins().select(before, better, value[0])
            }
        };
        self.set(accumulator, &[combined]);
        Ok(())
    }
}
