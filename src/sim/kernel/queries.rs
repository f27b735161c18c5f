//! The queries of behaviour and of measures.

use std::sync::Arc;

use super::Kernel;
use crate::interpret::{self, Host, unavailable};
use crate::ir::{Expr, Outcome, Query, Reading, Type, Value, measure_items};
use crate::runtime::THIS;
use crate::sim::model::{PartId, ROOT, Referent, absent};
use crate::sim::stats::Readings;

impl Kernel {
    /// The queries that both engines leave to the kernel. `asker` is the part whose code it is.
    pub fn answer(&mut self, asker: PartId, query: Query, operands: &[Value]) -> Outcome<Value> {
        match (query, operands) {
            (Query::Now, _) => Ok(Value::Real(self.context.now)),
            (Query::EndTime, _) => Ok(Value::Real(self.run.end_time)),
            (Query::Unfinished, _) => Ok(Value::Int(self.statuses.work())),
            (Query::This, _) => Ok(Value::Part(THIS)),
            (Query::OwnStat(stat, reading), _) => {
                let (index, argument) = reading.split(operands);
                self.readings().reading(
                    asker,
                    self.parts.stat_element(asker, stat, index)?,
                    reading,
                    argument,
                )
            }
            (Query::Receivers(port), _) => {
                let instance = self.parts.instance(asker).ok_or_else(unavailable)?;
                let route = self.parts.own_route(instance, port, operands.first())?;
                self.resolve(route)?;
                Ok(Value::Int(self.router.receivers(route.get()).into()))
            }
            (Query::IsMeasured(stat), _) => Ok(Value::Bool(self.is_measured(asker, stat))),
            (Query::Senders(port), _) => {
                Ok(Value::Int(self.sum_marks(asker, (port, operands.first()), None, 1.0)? as i64))
            }
            (Query::Marked(port), [index @ .., Value::Text(word), Value::Real(otherwise)]) => self
                .sum_marks(asker, (port, index.first()), Some(*word), *otherwise)
                .map(Value::Real),
            (Query::Member(name) | Query::Total(name), [part])
                if let Referent::Absent(entity, group) = self.parts.referent(asker, part)? =>
            {
                let found = self.parts.attribute_of_none(entity, group, name);
                found.or((query == Query::Total(name)).then_some(Value::Int(0))).ok_or_else(absent)
            }
            (Query::Stat(name, reading), [part, rest @ ..]) => {
                let part = self.parts.present(asker, part)?;
                let (stat, (index, argument)) =
                    (self.parts.stat_named(part, name, reading)?, reading.split(rest));
                self.readings().reading(
                    part,
                    self.parts.stat_element(part, stat, index)?,
                    reading,
                    argument,
                )
            }
            (_, [part, rest @ ..]) => {
                self.parts.answer_about(self.parts.present(asker, part)?, query, rest.first())
            }
            _ => Err(unavailable()),
        }
    }

    pub(super) fn readings(&self) -> Readings<'_> {
        self.collector.readings(&self.parts, &self.context)
    }

    pub fn measure(&mut self, expr: &Expr, measures: &[f64]) -> Outcome<Value> {
        let (program, limits) = (Arc::clone(self.parts.program()), self.context.limits);
        let mut host = MeasureHost { kernel: self, measures };
        interpret::evaluate_result(&program, &limits, &mut host, expr)
    }
}

/// The host on which measures are evaluated.
struct MeasureHost<'a> {
    kernel: &'a mut Kernel,
    measures: &'a [f64],
}

impl Host for MeasureHost<'_> {
    fn argument(&mut self, position: u32) -> Outcome<Value> {
        self.kernel
            .parts
            .design()
            .arguments(ROOT)
            .get(position as usize)
            .cloned()
            .ok_or_else(unavailable)
    }

    fn check_answer(&self, query: Query, answer: &Value, expected: &Type) -> Outcome<()> {
        self.kernel.parts.check_answer(query, answer, expected)
    }

    fn query(&mut self, query: Query, operands: &[Value]) -> Outcome<Value> {
        match query {
            Query::MeasureItems(position) => Ok(measure_items(self.measures, position)),
            Query::Measure(position) => {
                Ok(Value::Real(*self.measures.get(position as usize).ok_or_else(unavailable)?))
            }
            Query::Stat(
                name,
                reading @ (Reading::Mean | Reading::Quantile | Reading::Sd | Reading::ShareBelow),
            ) => {
                let value = self.kernel.answer(ROOT, query, operands)?;
                let part = self.kernel.parts.present(ROOT, &operands[0])?;
                let stat = self.kernel.parts.stat_named(part, name, reading)?;
                let stat =
                    self.kernel.parts.stat_element(part, stat, reading.split(&operands[1..]).0)?;
                self.kernel.collector.note_average(&self.kernel.parts, part, stat);
                Ok(value)
            }
            _ => self.kernel.answer(ROOT, query, operands),
        }
    }
}
