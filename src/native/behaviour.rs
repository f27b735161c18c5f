//! What behaviour asks of the simulator. Everything on the ordinary path of an event is inline.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value as Ssa};

use super::emitter::{Emit, Emitter};
use super::expressions::no_words;
use super::intrinsics::{self, OperationKind};
use crate::interpret::unavailable;
use crate::ir::{
    Action, Arithmetic, Builtin, DistKind, Expr, ExprKind, PortId, Primitive, ProcessAction, Query,
    Reading, StatId, StatKind, Type,
};
use crate::runtime::process::primitives;
use crate::runtime::{
    Context, Instance, Level, Outbox, Phase, PortArray, PortStorage, Route, StatArray, THIS, WORD,
    bytes_of, faults,
};
use crate::source::Span;

const CURSOR: usize = offset_of!(Context, outbox) + offset_of!(Outbox, cursor);
const OUTBOX_END: usize = offset_of!(Context, outbox) + offset_of!(Outbox, end);

impl Emitter<'_, '_> {
    pub fn now(&mut self) -> Ssa {
        self.load(F64, self.context, offset_of!(Context, now))
    }

    pub fn schedule(&mut self, time: Ssa) {
        self.store(time, self.instance, offset_of!(Instance, next));
    }

    pub fn passivate(&mut self) {
        let never = self.builder.ins().f64const(f64::INFINITY);
        self.schedule(never);
    }

    /// Where a statistic lies, as an address and an offset. An array takes an index.
    fn stat(&mut self, stat: StatId, index: Option<Ssa>, span: Span) -> Emit<(Ssa, usize)> {
        let Some(index) = index else {
            let slot = self.unit.layout.stats[stat.0 as usize].ok_or_else(unavailable)?;
            return Ok((self.instance, slot.offset));
        };
        let (length, declared) =
            (self.stat_array_field(stat, offset_of!(StatArray, length))?, &self.unit.model[stat]);
        let (name, stride) = (declared.header.name, bytes_of(declared.kind));
        let fine = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.require(fine, span, &[index, length], move |index, length| {
            faults::bad_stat_index(name, index as i64, length)
        })?;
        let elements = self.stat_array_field(stat, offset_of!(StatArray, elements))?;
        let bytes = self.builder.ins().imul_imm_s(index, stride as i64);
        Ok((self.builder.ins().iadd(elements, bytes), 0))
    }

    fn stat_array_field(&mut self, stat: StatId, field: usize) -> Emit<Ssa> {
        let slot = self.unit.layout.stat_arrays[stat.0 as usize].ok_or_else(unavailable)?;
        Ok(self.load(I64, self.instance, slot.offset + field))
    }

    /// The statistic that is read, by its index if there is an operand.
    fn read_stat(&mut self, stat: StatId, operands: &[Expr], span: Span) -> Emit<(Ssa, usize)> {
        let index = operands.first().map(|index| self.word(index)).transpose()?;
        self.stat(stat, index, span)
    }

    /// The statistic that is written to, and the value.
    fn written_stat(
        &mut self,
        stat: StatId,
        operands: &[Expr],
        span: Span,
    ) -> Emit<(Ssa, usize, Ssa)> {
        let [index @ .., value] = operands else { return Err(unavailable().into()) };
        let index = index.first().map(|index| self.word(index)).transpose()?;
        let value = self.word(value)?;
        let (address, offset) = self.stat(stat, index, span)?;
        Ok((address, offset, value))
    }

    pub fn query(&mut self, expr: &Expr, query: Query, operands: &[Expr]) -> Emit {
        let word = match query {
            Query::Now => self.now(),
            Query::Elapsed => {
                let last = self.unit.layout.last.ok_or_else(unavailable)?;
                let (now, last) = (self.now(), self.load(F64, self.instance, last));
                self.real_arithmetic(Arithmetic::Subtract, now, last)?
            }
            Query::Remaining => {
                let (now, next) =
                    (self.now(), self.load(F64, self.instance, offset_of!(Instance, next)));
                self.real_arithmetic(Arithmetic::Subtract, next, now)?
            }
            Query::This => self.int(THIS as i64),
            Query::OwnStat(stat, Reading::Last) => {
                let (address, offset) = self.read_stat(stat, operands, expr.span)?;
                self.load(F64, address, offset + offset_of!(Level, last))
            }
            Query::OwnStat(stat, Reading::Count)
                if self.unit.model[stat].kind == StatKind::Counter =>
            {
                let (address, offset) = self.read_stat(stat, operands, expr.span)?;
                self.load(I64, address, offset)
            }
            Query::StatCount(name)
                if matches!(operands[0].kind, ExprKind::Query(Query::This, _))
                    && let Some(stat) = self.unit.model.stat(name, self.unit.layout.aspect) =>
            {
                self.stat_array_field(stat, offset_of!(StatArray, length))?
            }
            Query::PortCount(name)
                if matches!(operands[0].kind, ExprKind::Query(Query::This, _))
                    && let Some(port) = self.unit.model.port(name, self.unit.layout.aspect) =>
            {
                self.array_field(port, offset_of!(PortArray, length))?
            }
            Query::Inbox(port) => return self.messages(expr, port, operands),
            Query::Receivers(port) => self.receivers(expr, port, operands)?,
            _ => {
                return self.delegate(expr, OperationKind::Query(query, expr.ty.clone()), operands);
            }
        };
        let widened = expr.ty == Type::Real && !self.is_real(word);
        Ok(vec![if widened { self.builder.ins().fcvt_from_sint(F64, word) } else { word }])
    }

    pub fn action(&mut self, expr: &Expr, action: &Action, operands: &[Expr]) -> Emit {
        let span = expr.span;
        match *action {
            Action::Hold | Action::HoldUntil => {
                self.hold_for(*action == Action::HoldUntil, &operands[0], span)
            }
            Action::Passivate => {
                self.passivate();
                Ok(())
            }
            Action::Send(port) => self.send(port, operands, span),
            Action::Record(stat) => {
                let (address, offset, value) = self.written_stat(stat, operands, span)?;
                let tally = self.builder.ins().iadd_imm_s(address, offset as i64);
                self.call([self.context, tally, value], intrinsics::record);
                Ok(())
            }
            Action::SetLevel(stat) => self.change_level(stat, operands, false, span),
            Action::AddToLevel(stat) => self.change_level(stat, operands, true, span),
            Action::AddToCounter(stat) => {
                let (address, offset, amount) = self.written_stat(stat, operands, span)?;
                let before = self.load(I64, address, offset);
                let after = self.arithmetic(Arithmetic::Add, before, amount, span)?;
                self.store(after, address, offset);
                Ok(())
            }
            Action::RunInternal | Action::RunExternal => {
                self.run_transition(*action == Action::RunInternal, span)
            }
            Action::Process(ProcessAction::Primitive(primitive)) => {
                return self.primitive(expr, primitive, operands);
            }
            Action::Process(_)
            | Action::Stop
            | Action::SendToChild(_)
            | Action::Add { .. }
            | Action::AddFrom { .. }
            | Action::Remove
            | Action::Save
            | Action::Replace { .. }
            | Action::Connect { .. }
            | Action::Disconnect { .. }
            | Action::Resize(_)
            | Action::Declare(_) => {
                return self.delegate(expr, OperationKind::Action(action.clone()), operands);
            }
        }
        .map(no_words)
    }

    /// Calls the scheduler.
    fn primitive(&mut self, expr: &Expr, primitive: Primitive, operands: &[Expr]) -> Emit {
        let (zero, mut real) = (self.int(0), self.builder.ins().f64const(0.0));
        let mut ints = [zero; 4];
        for (position, word) in self.operands(operands)?.concat().into_iter().enumerate() {
            *if self.is_real(word) { &mut real } else { &mut ints[position] } = word;
        }
        let [a, b, c, d] = ints;
        let result = self
            .call([self.context, self.instance, a, b, c, d, real], primitives::function(primitive));
        self.pass_on_fault(expr.span)?;
        Ok(if expr.ty == Type::Unit { Vec::new() } else { vec![result] })
    }

    fn hold_for(&mut self, until: bool, operand: &Expr, span: Span) -> Emit<()> {
        let next = if until {
            let (time, now) = (self.word(operand)?, self.now());
            let fine = self.builder.ins().fcmp(FloatCC::GreaterThanOrEqual, time, now);
            self.require(fine, span, &[time], |bits, _| {
                faults::bad_hold_until(f64::from_bits(bits))
            })?;
            time
        } else if let ExprKind::Builtin(Builtin::Sample, dist) = &operand.kind {
            self.time_after_draw(operand, dist, span)?
        } else {
            let delay = self.word(operand)?;
            self.time_after(delay, span)?
        };
        self.schedule(next);
        Ok(())
    }

    /// The end of `hold dist.sample()`. As in the interpreter, an exponential draw is no decimal.
    fn time_after_draw(&mut self, draw: &Expr, dist: &[Expr], span: Span) -> Emit<Ssa> {
        if let ExprKind::Builtin(Builtin::Dist(kind), _) = dist[0].kind {
            let delay = self.word(draw)?;
            if kind != DistKind::Exponential {
                return self.time_after(delay, span);
            }
            let now = self.now();
            return Ok(self.builder.ins().fadd(now, delay));
        }
        let arguments = [self.operands(dist)?[0][0], self.stream()?, self.context];
        let time = self.call(arguments, intrinsics::time_after_draw);
        let zero = self.builder.ins().f64const(0.0);
        let fine = self.builder.ins().fcmp(FloatCC::GreaterThanOrEqual, time, zero);
        self.require(fine, span, &[time], |bits, _| faults::bad_hold(f64::from_bits(bits)))?;
        Ok(time)
    }

    /// [`Level::set`], to the operand or, if it is `relative`, by it.
    fn change_level(
        &mut self,
        stat: StatId,
        operands: &[Expr],
        relative: bool,
        span: Span,
    ) -> Emit<()> {
        let (base, level, operand) = self.written_stat(stat, operands, span)?;
        let field = |emitter: &mut Self, offset: usize| emitter.load(F64, base, level + offset);
        let (now, [after]) = (self.now(), self.blocks());
        let (last, since) =
            (field(self, offset_of!(Level, last)), field(self, offset_of!(Level, since)));
        let value =
            if relative { self.real_arithmetic(Arithmetic::Add, last, operand)? } else { operand };
        self.store(value, base, level + offset_of!(Level, last));
        let was_held = self.builder.ins().fcmp(FloatCC::GreaterThan, now, since);
        self.proceed_if(was_held, after);
        let (duration, area) =
            (self.builder.ins().fsub(now, since), field(self, offset_of!(Level, area)));
        let added = self.builder.ins().fmul(last, duration);
        let area = self.builder.ins().fadd(area, added);
        self.store(area, base, level + offset_of!(Level, area));
        self.store(now, base, level + offset_of!(Level, since));
        let real = self.shape(&Type::Real)?;
        for (least, offset) in [(true, offset_of!(Level, min)), (false, offset_of!(Level, max))] {
            let before = field(self, offset);
            let extreme = self.better(least, &real, before, last);
            self.store(extreme, base, level + offset);
        }
        self.jump(after);
        self.builder.switch_to_block(after);
        Ok(())
    }

    fn array_field(&mut self, port: PortId, field: usize) -> Emit<Ssa> {
        match self.unit.layout.ports[port.0 as usize].place {
            PortStorage::Array { offset, .. } => Ok(self.load(I64, self.instance, offset + field)),
            _ => Err(unavailable().into()),
        }
    }

    fn check_port_index(&mut self, port: PortId, index: Ssa, span: Span) -> Emit<()> {
        let (length, name) = (
            self.array_field(port, offset_of!(PortArray, length))?,
            self.unit.model[port].header.name,
        );
        let fine = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.require(fine, span, &[index, length], move |index, length| {
            faults::bad_port_index(name, index as i64, length)
        })
    }

    /// The address of an output's [`Route`].
    fn route(&mut self, port: PortId, index: Option<Ssa>, span: Span) -> Emit<Ssa> {
        match (self.unit.layout.ports[port.0 as usize].place, index) {
            (PortStorage::Output(offset), _) => {
                Ok(self.builder.ins().iadd_imm_s(self.instance, offset as i64))
            }
            (_, Some(index)) => {
                self.check_port_index(port, index, span)?;
                let routes = self.array_field(port, offset_of!(PortArray, routes))?;
                let bytes = self.builder.ins().imul_imm_s(index, size_of::<Route>() as i64);
                Ok(self.builder.ins().iadd(routes, bytes))
            }
            _ => Err(unavailable().into()),
        }
    }

    fn send(&mut self, port: PortId, operands: &[Expr], span: Span) -> Emit<()> {
        let mut values = self.operands(operands)?;
        let payload = values.pop().unwrap_or_default();
        let route = self.route(port, values.first().map(|index| index[0]), span)?;
        for at in &self.unit.layout.ports[port.0 as usize].message.objects {
            self.call([self.context, payload[*at]], intrinsics::keep_in_transit);
        }
        let words = [&[route, self.int(payload.len() as i64)], &payload[..]].concat();
        let bytes = (words.len() * WORD) as i64;
        let (cursor, end) =
            (self.load(I64, self.context, CURSOR), self.load(I64, self.context, OUTBOX_END));
        let after = self.builder.ins().iadd_imm_s(cursor, bytes);
        let (start, fits) = (
            self.variable(cursor),
            self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, after, end),
        );
        self.unless(fits, |emitter| {
            let needed = emitter.int(words.len() as i64);
            emitter.call([emitter.context, needed], intrinsics::make_room);
            emitter.pass_on_fault(span)?;
            let moved = emitter.load(I64, emitter.context, CURSOR);
            emitter.builder.def_var(start, moved);
            Ok(())
        })?;
        let start = self.builder.use_var(start);
        self.store_words(&words, start, 0);
        let after = self.builder.ins().iadd_imm_s(start, bytes);
        self.store(after, self.context, CURSOR);
        Ok(())
    }

    /// The kernel is only asked where the route does not have the answer.
    fn receivers(&mut self, expr: &Expr, port: PortId, operands: &[Expr]) -> Emit<Ssa> {
        let index = self.operands(operands)?.concat();
        let route = self.route(port, index.first().copied(), expr.span)?;
        let known = self.builder.ins().uload8(
            I64,
            MemFlagsData::trusted(),
            route,
            offset_of!(Route, receivers) as i32,
        );
        let count = self.variable(known);
        let is_known = self.builder.ins().icmp_imm_s(IntCC::NotEqual, known, i64::from(Route::ASK));
        self.unless(is_known, |emitter| {
            let task = OperationKind::Query(Query::Receivers(port), Type::Int);
            let words = emitter.delegate_words(expr, task, operands, &index)?;
            emitter.set(&[count], &words);
            Ok(())
        })?;
        Ok(self.builder.use_var(count))
    }

    /// The context, and the selector and index of the messages that `port[operands]` stands for.
    fn inbox_arguments(&mut self, port: PortId, operands: &[Expr], span: Span) -> Emit<[Ssa; 3]> {
        let mut index = self.int(0);
        if let [operand] = operands {
            index = self.word(operand)?;
            self.check_port_index(port, index, span)?;
        }
        Ok([self.context, self.int(port.0.into()), index])
    }

    pub fn message_count(&mut self, inbox: &Expr, port: PortId, operands: &[Expr]) -> Emit<Ssa> {
        if operands.is_empty() && self.unit.has_one_selector() {
            return Ok(self.load(I64, self.context, offset_of!(Context, inbox_length)));
        }
        let arguments = self.inbox_arguments(port, operands, inbox.span)?;
        Ok(self.call(arguments, intrinsics::count_messages))
    }

    fn messages(&mut self, expr: &Expr, port: PortId, operands: &[Expr]) -> Emit {
        let (shape, item) = (self.shape(&expr.ty)?, self.item_shape(expr)?);
        let [context, selector, index] = self.inbox_arguments(port, operands, expr.span)?;
        let arguments = [context, selector, index, self.address(item.address())];
        let list = self.call(arguments, intrinsics::list_messages);
        self.pass_on_fault(expr.span)?;
        Ok(self.temporary(&shape, vec![list]))
    }

    /// `internal()` or `external()`, whose blocks have budgets of their own.
    fn run_transition(&mut self, internal: bool, span: Span) -> Emit<()> {
        let (act, external) = self.unit.transitions.ok_or_else(unavailable)?;
        let budgets = [offset_of!(Context, fuel), offset_of!(Context, calls_left)];
        let saved = budgets.map(|offset| self.load(I64, self.context, offset));
        if internal {
            let phase = self.builder.ins().iconst(I32, Phase::Internal as i64);
            self.call_own(act, &[phase], span)?;
        } else {
            let inbox = [offset_of!(Context, inbox), offset_of!(Context, inbox_length)];
            let inbox = inbox.map(|offset| self.load(I64, self.context, offset));
            self.call_own(external, &inbox, span)?;
        }
        budgets
            .into_iter()
            .zip(saved)
            .for_each(|(offset, budget)| self.store(budget, self.context, offset));
        Ok(())
    }
}
