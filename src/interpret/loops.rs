//! Loops and comprehensions.

use std::cmp::Ordering;

use super::arithmetic::{calculate, order};
use super::builtins::binary;
use super::collections::mutate;
use super::machine::{Abrupt, Flow, Machine};
use super::missing::{MISSING, abandon};
use super::{decimal, faults, is_missing, memory, widen, work};
use crate::ir::{
    Arithmetic, Builtin, Clause, Each, Expr, Iterable, KeyOrder, Local, Mutation, Outcome, Reducer,
    Type, Value,
};

/// Whether a loop goes on after a round.
type GoOn = bool;

impl Machine<'_> {
    pub(super) fn while_loop(&mut self, condition: &Expr, body: &Expr) -> Flow {
        while self.holds(condition)? {
            self.count_work()?;
            if !self.round(body)? {
                break;
            }
        }
        Ok(Value::Unit)
    }

    pub(super) fn for_loop(&mut self, each: &Each, body: &Expr) -> Flow {
        self.for_each(each, &mut |machine| machine.round(body))?;
        Ok(Value::Unit)
    }

    fn round(&mut self, body: &Expr) -> Flow<GoOn> {
        match self.eval(body) {
            Ok(_) | Err(Abrupt::Continue) => Ok(true),
            Err(Abrupt::Break) => Ok(false),
            Err(exit) => Err(exit),
        }
    }

    /// Runs `round` with the loop's local set to each value, and tells whether it went to the end.
    fn for_each(
        &mut self,
        each: &Each,
        round: &mut dyn FnMut(&mut Self) -> Flow<GoOn>,
    ) -> Flow<GoOn> {
        match &each.over {
            Iterable::Range { start, end, inclusive } => {
                let (start, end) = (self.int(start)?, self.int(end)?);
                let range = (start..=end).take_while(|&i| *inclusive || i < end);
                self.rounds(each.local, range.map(Value::Int), round)
            }
            Iterable::List(over) => {
                let list = self.needed(over)?;
                let Value::List(items) = &list else { return Err(faults::ill_typed().into()) };
                self.held.push(list.clone());
                let ended = self.rounds(each.local, items.iter().cloned(), round);
                self.held.pop();
                ended
            }
        }
    }

    fn rounds(
        &mut self,
        local: Local,
        mut values: impl Iterator<Item = Value>,
        round: &mut dyn FnMut(&mut Self) -> Flow<GoOn>,
    ) -> Flow<GoOn> {
        let mut go_on = true;
        while go_on && let Some(value) = values.next() {
            self.count_work()?;
            *self.local(local) = value;
            go_on = round(self)?;
        }
        self.forget(local);
        Ok(go_on)
    }

    fn int(&mut self, expr: &Expr) -> Flow<i64> {
        Ok(self.needed(expr)?.as_int().ok_or_else(faults::ill_typed)?)
    }

    pub(super) fn comprehension(
        &mut self,
        reducer: Reducer,
        item: &Expr,
        clauses: &[Clause],
        ty: &Type,
    ) -> Flow {
        if let (Reducer::ByKey(wanted), [Clause::For(each)]) = (reducer, clauses) {
            return self.by_key(wanted, each, item);
        }
        let slot = self.held.len();
        self.held.push(before_any_item(reducer, ty));
        let (mut seen, mut is_in_doubt) = (0_u64, false);
        let ended = self.for_each_combination(clauses, &mut |machine| {
            let value = machine.eval(item)?;
            seen += 1;
            if machine.is_tracked_missing(&value) {
                match reducer {
                    // A later item may still settle it.
                    Reducer::Any | Reducer::All => {
                        is_in_doubt = true;
                        return abandon(item).map(|_| true);
                    }
                    Reducer::Count if item.ty != Type::Real => return Err(Abrupt::Missing),
                    _ => {}
                }
            }
            if reducer == Reducer::List {
                machine.grew(memory::SLOT, None)?;
            }
            Ok(gather(reducer, &mut machine.held[slot], value, seen == 1)?)
        });
        let gathered = self.held.swap_remove(slot);
        if is_in_doubt && matches!(ended, Ok(true) | Err(Abrupt::Fault(_))) {
            return Ok(MISSING);
        }
        ended?;
        match (reducer, &gathered) {
            (Reducer::Mean, _) if seen == 0 => Ok(Value::Real(f64::NAN)),
            (Reducer::Mean, Value::Real(sum)) => {
                Ok(Value::Real(decimal::divide(*sum, seen as f64)))
            }
            (Reducer::Min | Reducer::Max | Reducer::First, _) if seen == 0 => {
                Err(faults::nothing_for(reducer).into())
            }
            _ => Ok(gathered),
        }
    }

    fn by_key(&mut self, wanted: KeyOrder, each: &Each, key: &Expr) -> Flow {
        let mut keyed = Vec::new();
        self.for_each(each, &mut |machine| {
            let key = machine.needed(key)?;
            if is_missing(&key) {
                return Err(faults::key_without_value().into());
            }
            keyed.push((key, machine.local(each.local).clone()));
            Ok(true)
        })?;
        let rising =
            |a: &(Value, Value), b: &(Value, Value)| order(&a.0, &b.0).unwrap_or(Ordering::Equal);
        let best = match wanted {
            KeyOrder::Least => keyed.into_iter().min_by(rising),
            KeyOrder::Greatest => keyed.into_iter().min_by(|a, b| rising(b, a)),
            KeyOrder::Sorted => {
                self.work += work::of_sorting(keyed.len());
                keyed.sort_by(rising);
                return self.made(Value::list(keyed.into_iter().map(|(_, item)| item)));
            }
        };
        Ok(best.ok_or_else(|| faults::nothing_for(Reducer::ByKey(wanted)))?.1)
    }

    fn for_each_combination(
        &mut self,
        clauses: &[Clause],
        visit: &mut dyn FnMut(&mut Self) -> Flow<GoOn>,
    ) -> Flow<GoOn> {
        let Some((first, rest)) = clauses.split_first() else { return visit(self) };
        let mut go_on = |machine: &mut Self| {
            machine.deeper(|machine| machine.for_each_combination(rest, visit))
        };
        match first {
            Clause::If(condition) => Ok(!self.holds(condition)? || go_on(self)?),
            Clause::For(each) => self.for_each(each, &mut go_on),
        }
    }
}

fn before_any_item(reducer: Reducer, ty: &Type) -> Value {
    match reducer {
        Reducer::List => Value::list([]),
        Reducer::Sum | Reducer::Mean | Reducer::Count => widen(Value::Int(0), ty),
        Reducer::Any | Reducer::All => Value::Bool(reducer == Reducer::All),
        Reducer::Min | Reducer::Max | Reducer::First | Reducer::ByKey(_) => Value::Unit,
    }
}

fn gather(reducer: Reducer, gathered: &mut Value, item: Value, is_first: bool) -> Outcome<GoOn> {
    let settled = match reducer {
        Reducer::Any => item == Value::Bool(true),
        Reducer::All => item == Value::Bool(false),
        _ => reducer == Reducer::First,
    };
    *gathered = match reducer {
        Reducer::List => return mutate(gathered, Mutation::Push, &[item]).map(|_| true),
        Reducer::Sum | Reducer::Mean => calculate(Arithmetic::Add, gathered, &item)?,
        Reducer::Count => {
            let counts = item.as_bool().unwrap_or(true);
            calculate(Arithmetic::Add, gathered, &Value::Int(counts.into()))?
        }
        Reducer::Min if !is_first => binary(Builtin::Min, gathered, &item)?,
        Reducer::Max if !is_first => binary(Builtin::Max, gathered, &item)?,
        _ => item,
    };
    Ok(!settled)
}
