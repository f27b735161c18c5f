//! One evaluation: its locals and its count of work, and the walk over an expression.

use std::sync::Arc;

use smallvec::SmallVec;

use super::builtins::binary;
use super::collections::{index, map_of};
use super::missing::{MISSING, abandon};
use super::{Host, apply, constant, draw, faults, unavailable, widen, work};
use crate::ir::{
    Action, Arm, Builtin, Callee, Dist, DistKind, Expr, ExprKind, Fault, Fields, Function, Limits,
    Local, MAX_CALL_DEPTH, Outcome, Pattern, Program, Query, REST, Type, Value, with_stack,
};

/// The levels of an expression between two looks at the stack; together they take far less than
/// [`with_stack`] keeps free.
const UNCHECKED_LEVELS: u32 = 8;

/// Why an expression ended without a value.
pub(super) enum Abrupt {
    Fault(Box<Fault>),
    Break,
    Continue,
    /// The value is in [`Machine::returned`], which keeps results small.
    Return,
    /// It needed a value that is missing.
    Missing,
}

impl From<Box<Fault>> for Abrupt {
    fn from(fault: Box<Fault>) -> Self {
        Abrupt::Fault(fault)
    }
}

pub(super) type Flow<T = Value> = Result<T, Abrupt>;

pub(super) struct Machine<'a> {
    program: &'a Program,
    pub(super) limits: &'a Limits,
    pub(super) host: &'a mut dyn Host,
    /// The locals of all open calls; those of the innermost start at `frame`.
    pub(super) locals: SmallVec<[Value; 8]>,
    frame: usize,
    /// What the open loops go through and have gathered, kept here for the memory limit to see.
    pub(super) held: SmallVec<[Value; 2]>,
    returned: Value,
    pub(super) work: u64,
    /// The calls that are open, and the levels of expression.
    depth: u32,
    levels: u32,
    /// Whether NaN is a [missing value](super::missing), which comparisons pass on.
    pub(super) tracks_missing: bool,
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program, limits: &'a Limits, host: &'a mut dyn Host) -> Self {
        Self {
            program,
            limits,
            host,
            locals: SmallVec::new(),
            frame: 0,
            held: SmallVec::new(),
            returned: Value::Unit,
            work: 0,
            depth: 0,
            levels: 0,
            tracks_missing: false,
        }
    }

    pub(super) fn run(&mut self, locals: &[(Local, Value)], expr: &Expr) -> Outcome<Value> {
        for (local, value) in locals {
            *self.local(*local) = value.clone();
        }
        let result = self.body(expr);
        self.host.worked(self.work);
        result
    }

    /// Evaluates the code that a `return` leaves.
    fn body(&mut self, expr: &Expr) -> Outcome<Value> {
        match self.eval(expr) {
            Ok(value) => Ok(value),
            Err(Abrupt::Return) => Ok(std::mem::take(&mut self.returned)),
            Err(Abrupt::Fault(fault)) => Err(fault),
            Err(Abrupt::Missing) => Ok(MISSING),
            Err(Abrupt::Break | Abrupt::Continue) => Err(faults::ill_typed()),
        }
    }

    #[inline]
    pub(super) fn local(&mut self, local: Local) -> &mut Value {
        let slot = self.frame + local.id as usize;
        if slot >= self.locals.len() {
            self.locals.resize(slot + 1, Value::Unit);
        }
        &mut self.locals[slot]
    }

    /// Drops a local that has left its scope, or else changing what it shares would make a copy.
    pub(super) fn forget(&mut self, local: Local) {
        *self.local(local) = Value::Unit;
    }

    /// Counts a round of a loop or a call.
    pub(super) fn count_work(&mut self) -> Outcome<()> {
        self.work += 1;
        if self.work > self.limits.work { Err(faults::too_much_work(self.limits)) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn eval(&mut self, expr: &Expr) -> Flow {
        // The commonest two cannot fault or nest, and need none of the bookkeeping.
        if let ExprKind::Literal(value) = &expr.kind {
            return Ok(value.clone());
        }
        if let ExprKind::Local(local) = &expr.kind {
            return Ok(self.local(*local).clone());
        }
        self.eval_placing_faults(expr)
    }

    /// Runs one level of the recursion over an expression.
    #[inline]
    pub(super) fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        let is_checked = self.levels.is_multiple_of(UNCHECKED_LEVELS);
        self.levels += 1;
        let result = if is_checked { with_stack(|| level(self)) } else { level(self) };
        self.levels -= 1;
        result
    }

    fn eval_placing_faults(&mut self, expr: &Expr) -> Flow {
        match self.deeper(|machine| machine.dispatch(expr)) {
            Err(Abrupt::Fault(fault)) => Err(fault.at(expr.span).into()),
            Err(Abrupt::Missing) => abandon(expr),
            other => other,
        }
    }

    fn dispatch(&mut self, expr: &Expr) -> Flow {
        use ExprKind as K;
        match &expr.kind {
            K::Literal(_) | K::Local(_) => self.eval(expr),
            K::Const(id) => Ok(constant(self.program, self.limits, *id)?),
            K::Argument(position) => Ok(self.host.argument(*position)?),
            K::Var(var) => Ok(self.host.var(*var)?.clone()),
            K::Field(record, position) => match &self.needed(record)? {
                Value::Record(fields) => Ok(fields[*position as usize].clone()),
                _ => Err(faults::ill_typed().into()),
            },
            K::Index(container, key) => Ok(index(&self.needed(container)?, &self.needed(key)?)?),
            K::Record(fields) => self.record(fields),
            K::List(items) => self.list(items),
            K::Map(entries) => self.map(entries),
            K::Widen(inner) => {
                let widened = widen(self.eval(inner)?, &expr.ty);
                self.made(widened)
            }
            K::And(a, b) => self.connective(false, a, b),
            K::Or(a, b) => self.connective(true, a, b),
            K::Builtin(builtin, operands) if self.tracks_missing => {
                self.builtin_or_missing(*builtin, operands)
            }
            K::Builtin(builtin, operands) => self.builtin(*builtin, operands),
            K::Query(query, operands) => self.query(*query, operands, &expr.ty),
            K::Action(action, operands)
                if **action == Action::Hold
                    && let K::Builtin(Builtin::Sample, dist) = &operands[0].kind =>
            {
                self.hold_for_draw(dist)
            }
            K::Action(action, operands) => {
                let operands = self.operands(operands)?;
                self.work += work::of_action(action);
                Ok(self.host.act(action, &operands)?)
            }
            K::Call(callee, arguments) => self.call(callee, arguments),
            K::Block(statements) => self.block(statements, &expr.ty),
            K::Let { local, value, .. } => {
                *self.local(*local) = self.eval(value)?;
                Ok(Value::Unit)
            }
            K::Assign { place, operator, value } => self.assign(place, *operator, value),
            K::Mutate { place, mutation, operands } => self.mutate(place, *mutation, operands),
            K::If { condition, then, otherwise } => {
                let branch = if self.holds(condition)? { Some(then) } else { otherwise.as_ref() };
                branch.map_or(Ok(Value::Unit), |branch| self.eval(branch))
            }
            K::Match(subject, arms) => self.choose_arm(subject, arms),
            K::While { condition, body } => self.while_loop(condition, body),
            K::For { each, body } => self.for_loop(each, body),
            K::Comprehension { reducer, item, clauses } => {
                self.comprehension(*reducer, item, clauses, &expr.ty)
            }
            K::Break => Err(Abrupt::Break),
            K::Continue => Err(Abrupt::Continue),
            K::Return(value) => {
                self.returned = value.as_ref().map_or(Ok(Value::Unit), |value| self.eval(value))?;
                Err(Abrupt::Return)
            }
            K::Assert { condition, message } => match self.eval(condition)? {
                Value::Bool(true) => Ok(Value::Unit),
                _ => Err(faults::assertion(*message).into()),
            },
        }
    }

    pub(super) fn holds(&mut self, condition: &Expr) -> Flow<bool> {
        Ok(self.needed(condition)?.as_bool().ok_or_else(faults::ill_typed)?)
    }

    pub(super) fn operands(&mut self, operands: &[Expr]) -> Flow<SmallVec<[Value; 3]>> {
        let mut values = SmallVec::new();
        for operand in operands {
            values.push(self.eval(operand)?);
        }
        Ok(values)
    }

    fn record(&mut self, fields: &[(u32, Expr)]) -> Flow {
        if let [given @ .., (REST, rest)] = fields {
            let given = given.iter().map(|(position, value)| Ok((*position, self.eval(value)?)));
            let given = given.collect::<Flow<SmallVec<[_; 3]>>>()?;
            let Value::Record(mut values) = self.needed(rest)? else {
                return Err(faults::ill_typed().into());
            };
            for (position, value) in given {
                Arc::make_mut(&mut values)[position as usize] = value;
            }
            return self.made(Value::Record(values));
        }
        let mut values = Fields::from_iter(fields.iter().map(|_| Value::Unit));
        for (position, value) in fields {
            values[*position as usize] = self.eval(value)?;
        }
        self.made(Value::Record(Arc::new(values)))
    }

    fn list(&mut self, items: &[Expr]) -> Flow {
        let list = Value::list(self.operands(items)?);
        self.made(list)
    }

    fn map(&mut self, entries: &[(Expr, Expr)]) -> Flow {
        let entries = entries.iter().map(|(key, value)| Ok((self.needed(key)?, self.eval(value)?)));
        let map = map_of(entries.collect::<Flow<Vec<_>>>()?);
        self.made(map)
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Expr]) -> Flow {
        match (builtin, operands) {
            // The commonest, which need no list of operands.
            (Builtin::Arithmetic(_), [a, b]) => {
                Ok(binary(builtin, &self.eval(a)?, &self.eval(b)?)?)
            }
            (Builtin::Compare(_) | Builtin::In, [a, b]) => {
                let (a, b) = (self.eval(a)?, self.eval(b)?);
                self.count_comparison(builtin, &a, &b);
                Ok(binary(builtin, &a, &b)?)
            }
            (Builtin::Sample | Builtin::Pick | Builtin::Chance, _) => {
                let operands = self.operands(operands)?;
                self.work += operands.iter().map(work::of_value).sum::<u64>();
                Ok(draw(builtin, &operands, self.host.stream()?)?)
            }
            _ => {
                let operands = self.operands(operands)?;
                if builtin == Builtin::IndexOf {
                    self.work += work::of_value(&operands[0]);
                }
                let value = apply(builtin, &operands)?;
                self.made(value)
            }
        }
    }

    #[inline]
    pub(super) fn count_comparison(&mut self, builtin: Builtin, a: &Value, b: &Value) {
        self.work += match (builtin, b) {
            (Builtin::In, Value::List(_)) => work::of_value(b),
            (Builtin::Compare(_), _) => work::of_value(a).min(work::of_value(b)),
            _ => 0,
        };
    }

    /// `hold dist.sample()`. An exponential draw is taken for no decimal, which spares generated
    /// code the test. The model never sees the draw, so it cannot work out another time from it.
    fn hold_for_draw(&mut self, dist: &[Expr]) -> Flow {
        let dist = self.operands(dist)?;
        self.work += work::of_value(&dist[0]);
        let delay = draw(Builtin::Sample, &dist, self.host.stream()?)?;
        Ok(match (&dist[0], &delay, &self.host.query(Query::Now, &[])?) {
            (Value::Dist(dist), Value::Real(delay), Value::Real(now))
                if matches!(**dist, Dist::Standard(DistKind::Exponential, _)) =>
            {
                self.host.act(&Action::HoldUntil, &[Value::Real(now + delay)])?
            }
            _ => self.host.act(&Action::Hold, &[delay])?,
        })
    }

    fn query(&mut self, query: Query, operands: &[Expr], ty: &Type) -> Flow {
        let operands = self.operands(operands)?;
        if operands.iter().any(|operand| self.is_tracked_missing(operand)) {
            return Ok(MISSING);
        }
        let answer = self.host.query(query, &operands);
        let answer =
            answer.map_err(|fault| if query == Query::Now { faults::no_clock() } else { fault })?;
        self.host.check_answer(query, &answer, ty)?;
        self.work += work::of_query(query);
        if matches!(answer, Value::Int(_)) { Ok(widen(answer, ty)) } else { self.made(answer) }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr]) -> Flow {
        let program = self.program;
        let function = match callee {
            Callee::Function(id, _) => &program[*id],
            Callee::Method(id) => {
                &program[self.host.model().ok_or_else(unavailable)?][*id].function
            }
            Callee::Value(function) => {
                let (function, arguments) = (self.needed(function)?, self.operands(arguments)?);
                return Ok(self.call_value(&function, &arguments)?);
            }
        };
        let arguments = self.operands(arguments)?;
        Ok(self.in_frame(function, |machine| machine.locals.extend(arguments))?)
    }

    pub(super) fn call_value(&mut self, function: &Value, arguments: &[Value]) -> Outcome<Value> {
        let program = self.program;
        match function {
            Value::Function(id) => self.in_frame(&program[*id], |machine| {
                machine.locals.extend(arguments.iter().cloned())
            }),
            Value::Closure(id, captured) => self.in_frame(&program[*id].function, |machine| {
                let values = arguments.iter().chain(captured.iter());
                for (local, value) in program[*id].locals.iter().zip(values) {
                    *machine.local(*local) = value.clone();
                }
            }),
            _ => Err(faults::ill_typed()),
        }
    }

    /// Runs `function` with locals of its own, which `bind` starts off.
    fn in_frame(&mut self, function: &Function, bind: impl FnOnce(&mut Self)) -> Outcome<Value> {
        self.count_work()?;
        if self.depth == MAX_CALL_DEPTH {
            return Err(faults::too_deep());
        }
        let caller = std::mem::replace(&mut self.frame, self.locals.len());
        bind(self);
        self.depth += 1;
        let result = self.body(&function.body);
        self.depth -= 1;
        self.locals.truncate(self.frame);
        self.frame = caller;
        result
    }

    fn block(&mut self, statements: &[Expr], ty: &Type) -> Flow {
        let Some((last, leading)) = statements.split_last() else { return Ok(Value::Unit) };
        let result = leading
            .iter()
            .try_for_each(|statement| self.eval(statement).map(drop))
            .and_then(|()| self.eval(last));
        for statement in statements {
            if let ExprKind::Let { local, .. } = statement.kind {
                self.forget(local);
            }
        }
        result.map(|value| if matches!(ty, Type::Unit) { Value::Unit } else { value })
    }

    fn choose_arm(&mut self, subject: &Expr, arms: &[Arm]) -> Flow {
        let subject = self.eval(subject)?;
        for arm in arms {
            if self.match_pattern(&arm.pattern, &subject).ok_or(Abrupt::Missing)?
                && arm.guard.as_ref().map_or(Ok(true), |guard| self.holds(guard))?
            {
                return self.eval(&arm.body);
            }
        }
        Err(faults::ill_typed().into())
    }

    /// Matches `value` against `pattern`, and binds what that names. `None` if that takes a value
    /// that is missing.
    fn match_pattern(&mut self, pattern: &Pattern, value: &Value) -> Option<bool> {
        Some(match (pattern, value) {
            (Pattern::Any, _) => true,
            (Pattern::Bind(local), _) => {
                *self.local(*local) = value.clone();
                true
            }
            _ if self.is_tracked_missing(value) => return None,
            (Pattern::Equal(expected), _) => expected == value,
            (Pattern::Some(pattern), Value::Option(Some(inner))) => {
                self.match_pattern(pattern, inner)?
            }
            (Pattern::Some(_), _) => false,
            (Pattern::Either(patterns), _) => {
                let mut verdicts = patterns.iter().map(|one| self.match_pattern(one, value));
                verdicts.find(|verdict| *verdict != Some(false)).unwrap_or(Some(false))?
            }
        })
    }
}
