//! Evaluates expressions in the scope of a part that is being pruned.

use std::collections::VecDeque;
use std::sync::Arc;

use super::stop::{EvalResult, Stop};
use super::tree::{Cell, LazyTree, Members, PartRef, TrailEntry};
use crate::interpret::{Host, evaluate, faults, unavailable};
use crate::ir::{
    AspectId, Expr, Fault, Limits, Local, ModelId, Name, Outcome, PortId, Query, Value, with_stack,
};
use crate::space::messages::{bad_index, diagnostic, lacking};
use crate::space::plan::{DomainDecl, SlotId};
use crate::space::pruned::add_attributes;

pub type Locals = [(Local, Value)];

/// Why a query has no answer.
enum QueryError {
    /// The interpreter places it at the expression that asks.
    Fault(Box<Fault>),
    Stop(Stop),
}

impl From<Stop> for QueryError {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Box<Fault>> for QueryError {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

/// Answers the interpreter's queries about one part.
struct PartHost<'t, 'a> {
    tree: &'t mut LazyTree<'a>,
    part: PartRef,
    copy: Option<u32>,
    /// The real reason behind a fault that only serves to leave the interpreter.
    stop: Option<Stop>,
    work: u64,
}

impl PartHost<'_, '_> {
    fn outcome(&mut self, result: Result<Value, QueryError>) -> Outcome<Value> {
        result.map_err(|error| match error {
            QueryError::Fault(fault) => fault,
            QueryError::Stop(stop) => {
                self.stop = Some(stop);
                Fault::new("")
            }
        })
    }
}

impl Host for PartHost<'_, '_> {
    fn model(&self) -> Option<ModelId> {
        Some(self.tree.batch(self.part).model.id)
    }

    fn argument(&mut self, position: u32) -> Outcome<Value> {
        let result = self.tree.force(self.part, position);
        self.outcome(result.map_err(QueryError::Stop))
    }

    fn query(&mut self, query: Query, operands: &[Value]) -> Outcome<Value> {
        let result = match (query, operands) {
            (Query::This, _) => Ok(self.part.handle()),
            (Query::CopyIndex, _) if let Some(copy) = self.copy => Ok(Value::Int(copy.into())),
            (_, [Value::Part(handle), rest @ ..]) => {
                self.tree.query(PartRef::from_handle(*handle), query, rest)
            }
            _ => Err(unavailable().into()),
        };
        self.outcome(result)
    }

    fn for_each_stored<'v>(&'v self, visit: &mut dyn FnMut(&'v Value)) {
        for cell in &self.tree.cells {
            if let Cell::Done(value) = cell {
                visit(value);
            }
        }
        self.tree.asked.iter().flat_map(|asked| &asked.values).for_each(visit);
    }

    fn worked(&mut self, units: u64) {
        self.work = units;
    }
}

impl LazyTree<'_> {
    pub fn eval(&mut self, part: PartRef, locals: &Locals, expr: &Expr) -> EvalResult<Value> {
        self.eval_for_copy(part, None, locals, expr)
    }

    /// Evaluates an argument of `child` or a variable attached to it.
    pub fn eval_in_parent(&mut self, child: PartRef, expr: &Expr) -> EvalResult<Value> {
        let parent = self.batch(child).parent.map_or(child, |(parent, _)| parent);
        self.eval_for_copy(parent, Some(child.copy), &[], expr)
    }

    fn eval_for_copy(
        &mut self,
        part: PartRef,
        copy: Option<u32>,
        locals: &Locals,
        expr: &Expr,
    ) -> EvalResult<Value> {
        let (program, allowed) = (self.family.program, self.family.limits);
        let limits = Limits { work: allowed.work.min(self.fuel), ..*allowed };
        let mut host = PartHost { tree: self, part, copy, stop: None, work: 0 };
        let result = evaluate(program, &limits, &mut host, locals, expr);
        let PartHost { stop, work, .. } = host;
        self.spend(1 + work)?;
        result.map_err(|fault| match stop {
            Some(stop) => stop,
            None if fault.message == faults::too_much_memory(&limits).message => {
                Stop::Limit(Box::new(diagnostic(*fault, expr.span)))
            }
            None if fault.message != faults::too_much_work(&limits).message => {
                self.fault(part, diagnostic(*fault, expr.span))
            }
            // The work of a constant is not reported, but is taken from the same allowance.
            None if limits.work < allowed.work => {
                self.fuel = 0;
                Stop::OutOfFuel
            }
            None => Stop::Limit(Box::new(diagnostic(*fault, expr.span))),
        })
    }

    pub fn holds(&mut self, part: PartRef, locals: &Locals, condition: &Expr) -> EvalResult<bool> {
        Ok(self.eval(part, locals, condition)?.as_bool() == Some(true))
    }

    pub fn eval_int(&mut self, part: PartRef, locals: &Locals, expr: &Expr) -> EvalResult<i64> {
        Ok(self.eval(part, locals, expr)?.as_int().unwrap_or(0))
    }

    pub fn eval_list(
        &mut self,
        part: PartRef,
        locals: &Locals,
        expr: &Expr,
    ) -> EvalResult<Arc<VecDeque<Value>>> {
        match self.eval(part, locals, expr)? {
            Value::List(items) => Ok(items),
            _ => Ok(Arc::default()),
        }
    }

    fn query(
        &mut self,
        part: PartRef,
        query: Query,
        operands: &[Value],
    ) -> Result<Value, QueryError> {
        self.spend(1)?;
        Ok(match query {
            Query::Member(name) => {
                let slots = self.plan(part).values.named(name);
                self.variable(part, name, slots)?.ok_or_else(|| lacking(name))?
            }
            Query::Child(name) => {
                self.named_members(part, name)?.iter().next().ok_or_else(|| lacking(name))?.handle()
            }
            Query::Copy(name) => {
                let index = operands.first().and_then(Value::as_int).unwrap_or(0);
                self.named_members(part, name)?.at(name, index)?.handle()
            }
            Query::Copies(name) => {
                let members = self.named_members(part, name)?;
                self.spend(u64::from(members.count) / 4)?;
                Value::list(members.iter().map(PartRef::handle))
            }
            Query::Count(name) => {
                let slot = self.group(part, name)?.ok_or_else(|| lacking(name))?;
                Value::Int(self.chosen_site(part, slot)?.map_or(0, |(_, count)| count as i64))
            }
            Query::Is { spec, alternative } => {
                Value::Bool(self.alternative(part, spec)? == Some(alternative))
            }
            Query::Total(name) => {
                let holders = self.family.plans.holders(self.family.program, name);
                let total = self.total(part, name, &holders);
                if let Err(QueryError::Stop(Stop::Open(_))) = total {
                    self.open_total = Some((part, name));
                }
                total?
            }
            Query::StatCount(name) => {
                let plan = self.plan(part);
                let lengths = plan.stat_lengths.iter().flatten().copied();
                let slot =
                    self.present(part, lengths.filter(|&slot| plan.slot(slot).name == name))?;
                self.force(part, slot.ok_or_else(|| lacking(name))?)?
            }
            Query::PortCount(name) => {
                let port = self.port(part, name)?.ok_or_else(|| lacking(name))?;
                Value::Int(self.array_length(part, port)?.into())
            }
            _ => return Err(unavailable().into()),
        })
    }

    /// What the parent attaches under this name, or else the one of `slots` that is present.
    fn variable(
        &mut self,
        part: PartRef,
        name: Name,
        slots: impl Iterator<Item = SlotId>,
    ) -> EvalResult<Option<Value>> {
        let batch = self.batch(part);
        let slot = match batch.site.attached(name) {
            Some(position) => Some((batch.plan.slots.len() + position) as SlotId),
            None => self.present(part, slots)?,
        };
        slot.map(|slot| self.force(part, slot)).transpose()
    }

    pub fn attribute(&mut self, part: PartRef, name: Name) -> EvalResult<Option<Value>> {
        self.variable(part, name, self.plan(part).attrs(name))
    }

    pub fn group(&mut self, part: PartRef, name: Name) -> EvalResult<Option<SlotId>> {
        self.present(part, self.plan(part).groups.named(name))
    }

    fn named_members(&mut self, part: PartRef, name: Name) -> Result<Members, QueryError> {
        let slot = self.group(part, name)?.ok_or_else(|| lacking(name))?;
        Ok(self.members(part, slot)?)
    }

    /// The name of what a `spec` has chosen, or with no `spec`, of the part's aspect.
    fn alternative(&mut self, part: PartRef, spec: Option<Name>) -> EvalResult<Option<Name>> {
        let plan = self.plan(part);
        if let Some(spec) = spec {
            let Some(slot) = self.group(part, spec)? else { return Ok(None) };
            return Ok(self.chosen_site(part, slot)?.and_then(|(site, _)| site.alternative));
        }
        if let Some(slot) = plan.aspect
            && let Some(AspectId(chosen)) = self.aspect(part)?
            && let Some(declaration) = plan.declaration(slot)
            && let DomainDecl::Alternatives(aspects) = &declaration.domain
        {
            return Ok(Some(aspects[chosen as usize].0.name));
        }
        Ok(None)
    }

    pub fn aspect(&mut self, part: PartRef) -> EvalResult<Option<AspectId>> {
        let slot = self.present(part, self.plan(part).aspect.into_iter())?;
        slot.map(|slot| Ok(AspectId(self.position(part, slot)? as u32))).transpose()
    }

    pub fn port(&mut self, part: PartRef, name: Name) -> EvalResult<Option<PortId>> {
        let model = &self.family.program[self.batch(part).model.id];
        for &port in self.plan(part).ports.get(&name).into_iter().flatten() {
            if model[port].aspect.is_none() || model[port].aspect == self.aspect(part)? {
                return Ok(Some(port));
            }
        }
        Ok(None)
    }

    /// 1 for a port that is no array.
    pub fn array_length(&mut self, part: PartRef, port: PortId) -> EvalResult<u32> {
        let slot = self.plan(part).lengths[port.0 as usize];
        slot.map_or(Ok(1), |slot| Ok(self.position(part, slot)? as u32))
    }

    /// The sum of the attached variables `name` at `part` and below. Leaves out the children that
    /// cannot hold `name`, so as not to depend on their decisions.
    fn total(&mut self, part: PartRef, name: Name, holders: &[bool]) -> Result<Value, QueryError> {
        self.spend(1)?;
        let plan = self.plan(part);
        if let Some(known) = self.totals.get(&(part, name)) {
            return Ok(known.clone());
        }
        let own = self.attribute(part, name)?;
        let mut sum = own.filter(|own| own.as_real().is_some()).unwrap_or(Value::Int(0));
        for &slot in &plan.group_order {
            if plan.children(slot).may_hold(name, holders) && self.is_present(part, slot)? {
                for child in self.members(part, slot)?.iter() {
                    sum = add_attributes(sum, with_stack(|| self.total(child, name, holders))?)?;
                }
            }
        }
        if !plan.group_order.is_empty() {
            self.totals.insert((part, name), sum.clone());
            self.note(TrailEntry::Total(part, name));
        }
        Ok(sum)
    }
}

impl Members {
    pub fn at(self, name: Name, index: i64) -> Outcome<PartRef> {
        let copy = u32::try_from(index).ok().filter(|&copy| copy < self.count);
        let copy = copy.ok_or_else(|| bad_index(name, index, self.count.into(), "copies"))?;
        Ok(PartRef { batch: self.batch, copy })
    }
}
