//! Joining, searching and ordering lists.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value as Ssa};

use super::emitter::{Emit, Emitter};
use super::intrinsics;
use super::lvalues::Lvalue;
use super::reference_counts::may_change;
use crate::interpret::{faults, unavailable};
use crate::ir::{Comparison, Each, Expr, Iterable, KeyOrder, Reducer, Type};

impl Emitter<'_, '_> {
    pub fn concat(&mut self, expr: &Expr, first: Ssa, second: Ssa) -> Emit {
        let (shape, item) = (self.shape(&expr.ty)?, self.item_shape(expr)?);
        let arguments = [self.context, self.address(item.address()), first, second];
        let joined = self.call(arguments, intrinsics::concat);
        self.pass_on_fault(expr.span)?;
        Ok(self.temporary(&shape, vec![joined]))
    }

    pub fn index_of(&mut self, container: &Expr, list: Ssa, sought: &[Ssa]) -> Emit {
        let item = self.item_shape(container)?;
        let arguments = [self.context, self.address(item.address()), list, self.spill(sought, 0)];
        let (position, zero) = (self.call(arguments, intrinsics::index_of), self.int(0));
        let found = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, position, 0);
        Ok(vec![self.flag(found), self.builder.ins().select(found, position, zero)])
    }

    /// `min_by`, `max_by` or `sorted_by`.
    pub fn by_key(&mut self, whole: &Expr, wanted: KeyOrder, each: &Each, key: &Expr) -> Emit {
        let Iterable::List(over) = &each.over else { return Err(unavailable().into()) };
        let (list, item) = (self.guarded(over, || may_change(whole))?[0], self.item_shape(over)?);
        let key_shape = self.shape(&key.ty)?;
        if wanted == KeyOrder::Sorted {
            let keys_shape = self.shape(&Type::List(key.ty.clone().into()))?;
            let empty = self.blank(&keys_shape);
            let keys = Lvalue::Variables(self.owning_variables(&keys_shape, &empty));
            self.for_each_key(whole, (over, list), each, key, |emitter, _, key| {
                emitter.push(&keys, key_shape, &[key], whole.span)
            })?;
            let [item, key] = [item, key_shape].map(|shape| self.address(shape.address()));
            let arguments = [self.context, item, list, key, self.read(&keys, &keys_shape)[0]];
            let (sorted, shape) = (self.call(arguments, intrinsics::sort), self.shape(&whole.ty)?);
            self.pass_on_fault(whole.span)?;
            return Ok(self.temporary(&shape, vec![sorted]));
        }
        let length = self.length(list);
        self.require(length, whole.span, &[], move |_, _| {
            faults::nothing_for(Reducer::ByKey(wanted))
        })?;
        let (zero, blank) = (self.int(0), self.blank(&key_shape)[0]);
        let (best, best_key) = (self.variable(zero), self.variable(blank));
        let better = if wanted == KeyOrder::Least { Comparison::Less } else { Comparison::Greater };
        self.for_each_key(whole, (over, list), each, key, |emitter, at, key| {
            let before = emitter.get(&[best, best_key]);
            // The first item competes with itself.
            let rival = emitter.builder.ins().select(at, before[1], key);
            let wins = emitter.order(better, &key_shape, key, rival);
            let at = emitter.builder.ins().select(wins, at, before[0]);
            let key = emitter.builder.ins().select(wins, key, rival);
            emitter.set(&[best, best_key], &[at, key]);
            Ok(())
        })?;
        let best = self.builder.use_var(best);
        Ok(self.item(list, best, &item))
    }

    /// Emits `round` once, inside a loop that gives it the position and the key of each item.
    fn for_each_key(
        &mut self,
        whole: &Expr,
        (over, list): (&Expr, Ssa),
        each: &Each,
        key: &Expr,
        round: impl FnOnce(&mut Self, Ssa, Ssa) -> Emit<()>,
    ) -> Emit<()> {
        let (item, length, zero) = (self.item_shape(over)?, self.length(list), self.int(0));
        let (counter, [test, body, done]) = (self.variable(zero), self.blocks());
        self.jump(test);
        self.builder.switch_to_block(test);
        let at = self.builder.use_var(counter);
        let has_more = self.builder.ins().icmp(IntCC::SignedLessThan, at, length);
        self.branch(has_more, body, done);
        self.fill(body, test, |emitter| {
            emitter.count_work(whole.span)?;
            let words = emitter.item(list, at, &item);
            emitter.bind(each.local.id, &words);
            let key = emitter.scoped(|emitter| emitter.word(key))?;
            if emitter.is_real(key) {
                let has_value = emitter.builder.ins().fcmp(FloatCC::Ordered, key, key);
                emitter.require(has_value, whole.span, &[], |_, _| faults::key_without_value())?;
            }
            let next = emitter.builder.ins().iadd_imm_s(at, 1);
            emitter.builder.def_var(counter, next);
            round(emitter, at, key)
        })?;
        self.builder.switch_to_block(done);
        Ok(())
    }
}
