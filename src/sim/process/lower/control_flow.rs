//! One process, with those that it runs in place, as a control-flow graph.
//!
//! Only what contains a wait or a jump out of itself is taken apart; all else stays as it is.
//! Since processes do not recurse, each that is run in place has one set of fields in the frame.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::build::Build;
use super::graph::{BasicBlock, BlockId, Exit, structured};
use crate::ir::{
    Arm, Builtin, Comparison, Each, Expr, ExprKind, Iterable, Local, MethodId, Model, Pattern,
    Point, Primitive, Resumable, StateMachines, Type, Value, VarId, with_stack,
};

/// The record that holds the locals of one process.
pub struct Frame {
    var: VarId,
    pub record: Type,
    pub fields: Vec<Type>,
    /// Holds the position of the frame in its list.
    pub local: Local,
}

impl Frame {
    pub fn new(var: VarId, record: Type, unused_local: u32) -> Self {
        Self {
            var,
            record,
            fields: Vec::new(),
            local: Local { id: unused_local, name: Default::default() },
        }
    }

    pub fn list(&self, at: Build) -> Expr {
        at.typed(ExprKind::Var(self.var), Type::List(Arc::new(self.record.clone())))
    }

    pub fn position(&self, at: Build) -> Expr {
        at.local(self.local, &Type::Int)
    }

    pub fn field(&self, field: u32, at: Build) -> Expr {
        let item = ExprKind::Index(Box::new(self.list(at)), Box::new(self.position(at)));
        let item = Box::new(at.typed(item, self.record.clone()));
        at.typed(ExprKind::Field(item, field), self.fields[field as usize].clone())
    }

    fn add(&mut self, ty: &Type) -> u32 {
        self.fields.push(ty.clone());
        self.fields.len() as u32 - 1
    }
}

/// What a jump may leave.
#[derive(Clone, Copy)]
pub enum Scope {
    Loop {
        next: BlockId,
        done: BlockId,
    },
    /// A `with` block, by the point of its request.
    With(u32),
}

/// A process that is run in place.
struct Subroutine {
    method: MethodId,
    entry: BlockId,
    exit: BlockId,
    parameters: Vec<u32>,
    result: Option<u32>,
    /// The field that says which of its callers goes on, and where each does.
    caller: u32,
    returns: Vec<BlockId>,
}

pub struct Lowering<'a> {
    pub model: &'a Model,
    pub machines: &'a mut StateMachines,
    pub kind: u32,
    pub frame: &'a mut Frame,
    blocks: Vec<BasicBlock>,
    current: BlockId,
    next_local: u32,
    subroutines: Vec<Subroutine>,
    /// The one whose body is being lowered; `None` for the process that is spawned.
    subroutine: Option<usize>,
    /// The locals in scope that lie in the frame.
    fields: FxHashMap<u32, u32>,
    pub scopes: Vec<Scope>,
}

impl<'a> Lowering<'a> {
    /// Gives the point at which the process starts, and its code.
    pub fn run(
        model: &'a Model,
        machines: &'a mut StateMachines,
        kind: u32,
        method: MethodId,
        frame: &'a mut Frame,
    ) -> (u32, Resumable) {
        let (function, next_local) = (&model[method].function, frame.local.id + 1);
        let fields = (0..).zip(function.parameters.iter().map(|it| frame.add(&it.ty))).collect();
        let (blocks, subroutines, scopes) = Default::default();
        let mut this = Self {
            model,
            machines,
            kind,
            frame,
            blocks,
            current: 0,
            next_local,
            subroutines,
            subroutine: None,
            fields,
            scopes,
        };
        let (at, point) = (Build(function.header.span), this.new_local());
        let (entry, start) = this.entry(at, 0);
        this.current = entry;
        this.lower_into(function.body.clone(), None);
        this.end_process(at);
        this.lower_subroutines();
        let (points, root) = (&mut this.machines.points, Point { span: at.0, line: 0 });
        let body = structured(this.blocks, point, at, &mut || {
            points.push(root);
            points.len() as u32 - 1
        });
        (start, Resumable { point, frame: this.frame.local, body })
    }

    fn lower_subroutines(&mut self) {
        let mut next = 0;
        while let Some(Subroutine { method, entry, exit, parameters, result, .. }) =
            self.subroutines.get(next)
        {
            let (exit, result) = (*exit, *result);
            self.fields = (0..).zip(parameters.iter().copied()).collect();
            (self.subroutine, self.current) = (Some(next), *entry);
            self.lower_into(self.model[*method].function.body.clone(), result);
            self.finish(Exit::Goto(exit));
            next += 1;
        }
        for Subroutine { method, exit, caller, returns, .. } in
            std::mem::take(&mut self.subroutines)
        {
            let last = returns.len() - 1;
            let pattern =
                |at| if at == last { Pattern::Any } else { Pattern::Equal(Value::Int(at as i64)) };
            let arms =
                returns.iter().enumerate().map(|(at, to)| (pattern(at), None, Vec::new(), *to));
            let caller = self.frame.field(caller, Build(self.model[method].function.header.span));
            self.blocks[exit].exit = if last == 0 {
                Exit::Goto(returns[0])
            } else {
                Exit::Match(caller, arms.collect())
            };
        }
    }

    pub fn new_local(&mut self) -> Local {
        self.next_local += 1;
        Local { id: self.next_local - 1, name: Default::default() }
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(BasicBlock::default());
        self.blocks.len() - 1
    }

    pub fn new_point(&mut self, at: Build, line: u32) -> u32 {
        self.machines.points.push(Point { span: at.0, line });
        self.machines.points.len() as u32 - 1
    }

    /// A block that the scheduler can name, and its point.
    pub fn entry(&mut self, at: Build, line: u32) -> (BlockId, u32) {
        let (block, point) = (self.new_block(), self.new_point(at, line));
        self.blocks[block].point = Some(point);
        (block, point)
    }

    pub fn push(&mut self, step: Expr) {
        if !matches!(step.kind, ExprKind::Literal(_)) {
            self.blocks[self.current].steps.push(step);
        }
    }

    /// Ends the current block, and goes on in `next`.
    pub fn go_on(&mut self, exit: Exit, next: BlockId) {
        self.blocks[self.current].exit = exit;
        self.current = next;
    }

    /// Ends the current block. What follows cannot be reached.
    pub fn finish(&mut self, exit: Exit) {
        let next = self.new_block();
        self.go_on(exit, next);
    }

    pub fn switch_to(&mut self, block: BlockId) -> BlockId {
        std::mem::replace(&mut self.current, block)
    }

    pub fn end_process(&mut self, at: Build) {
        self.finish(Exit::Give(at.int(1)));
    }

    /// Code that does not interrupt, with its locals where they lie.
    pub fn placed(&self, mut code: Expr) -> Expr {
        code.replace_each(&mut |expr| {
            let ExprKind::Local(local) = expr.kind else { return None };
            Some(self.frame.field(*self.fields.get(&local.id)?, Build(expr.span)))
        });
        code
    }

    /// Evaluates `value` here, and keeps it in a new field.
    pub fn keep(&mut self, value: Expr) -> u32 {
        let (at, field) = (Build(value.span), self.frame.add(&value.ty));
        self.push(at.assign(self.frame.field(field, at), value));
        field
    }

    /// Runs `code` while `local` stands for a field.
    pub fn with_local(&mut self, local: Option<(Local, u32)>, code: impl FnOnce(&mut Self)) {
        self.fields.extend(local.map(|(local, field)| (local.id, field)));
        code(self);
        local.inspect(|(local, _)| _ = self.fields.remove(&local.id));
    }

    /// Lowers `expr`, and puts its value in the field `result`.
    pub fn lower_into(&mut self, expr: Expr, result: Option<u32>) {
        let at = Build(expr.span);
        if !expr.interrupts(self.model) {
            let value = self.placed(expr);
            return self.store(value, result);
        }
        with_stack(|| {
            if let ExprKind::Block(steps) = expr.kind {
                self.block(steps, result)
            } else if let ExprKind::If { condition, then, otherwise } = expr.kind {
                self.branch(*condition, [Some(*then), otherwise.map(|it| *it)], result)
            } else if let ExprKind::And(a, b) = expr.kind {
                self.branch(*a, [Some(*b), Some(at.bool(false))], result)
            } else if let ExprKind::Or(a, b) = expr.kind {
                self.branch(*a, [Some(at.bool(true)), Some(*b)], result)
            } else if let ExprKind::Match(subject, arms) = expr.kind {
                self.choose(*subject, arms, result)
            } else {
                let value = self.operation(expr);
                self.store(value, result)
            }
        })
    }

    fn store(&mut self, value: Expr, result: Option<u32>) {
        let at = Build(value.span);
        match result.filter(|_| !matches!(value.ty, Type::Unit | Type::Never)) {
            Some(field) => self.push(at.assign(self.frame.field(field, at), value)),
            None => self.push(value),
        }
    }

    /// Lowers `expr`. What is left of it gives its value, if it is evaluated next.
    pub fn value(&mut self, expr: Expr) -> Expr {
        use ExprKind as K;
        if !expr.interrupts(self.model) {
            return self.placed(expr);
        }
        if !matches!(expr.kind, K::Block(_) | K::If { .. } | K::And(..) | K::Or(..) | K::Match(..))
        {
            return with_stack(|| self.operation(expr));
        }
        let at = Build(expr.span);
        let result =
            (!matches!(expr.ty, Type::Unit | Type::Never)).then(|| self.frame.add(&expr.ty));
        self.lower_into(expr, result);
        result.map_or(at.unit(), |field| self.frame.field(field, at))
    }

    /// Lowers operands from left to right. Those before one that interrupts are kept in the frame.
    pub fn operands(&mut self, operands: Vec<&mut Expr>) {
        let last = operands.iter().rposition(|operand| operand.interrupts(self.model));
        for (position, operand) in operands.into_iter().enumerate() {
            let at = Build(operand.span);
            *operand = self.value(std::mem::replace(operand, at.unit()));
            if Some(position) < last && !matches!(operand.kind, ExprKind::Literal(_)) {
                let field = self.keep(std::mem::replace(operand, at.unit()));
                *operand = self.frame.field(field, at);
            }
        }
    }

    /// [`Self::value`] of what is no choice and no block.
    fn operation(&mut self, mut expr: Expr) -> Expr {
        let at = Build(expr.span);
        if let Some(callee) = expr.called_process(self.model) {
            self.operands(expr.children_mut());
            let ExprKind::Call(_, arguments) = expr.kind else { return at.unit() };
            return self.call(callee, arguments, at);
        } else if expr.is_suspension(self.model) {
            return self.suspension(expr);
        } else if let ExprKind::While { condition, body } = expr.kind {
            self.while_loop(*condition, *body);
        } else if let ExprKind::For { each, body } = expr.kind {
            self.for_loop(*each, *body, at);
        } else if let ExprKind::Return(value) = expr.kind {
            self.leave_process(value.map(|it| *it), at);
        } else if matches!(expr.kind, ExprKind::Break | ExprKind::Continue) {
            self.leave_loop(matches!(expr.kind, ExprKind::Break), at);
        } else if matches!(expr.kind, ExprKind::Assign { .. } | ExprKind::Mutate { .. }) {
            self.change(&mut expr);
            return expr;
        } else {
            self.operands(expr.children_mut());
            return expr;
        }
        at.unit()
    }

    /// The operands of an assignment or a mutation are its values, and then the indices of its place.
    fn change(&mut self, expr: &mut Expr) {
        let mut operands = expr.children_mut();
        let (mut place, values) = (operands.pop(), operands.len());
        while let Some(step) = place.take() {
            if matches!(step.kind, ExprKind::Field(..) | ExprKind::Index(..)) {
                let mut parts = step.children_mut().into_iter();
                place = parts.next();
                parts.for_each(|index| operands.insert(values, index));
            } else {
                *step = self.placed(step.clone());
            }
        }
        self.operands(operands);
    }

    fn block(&mut self, steps: Vec<Expr>, result: Option<u32>) {
        let splits: Vec<_> =
            (0..steps.len()).filter(|at| steps[*at].interrupts(self.model)).collect();
        let mut last_use = FxHashMap::default();
        for (position, step) in steps.iter().enumerate() {
            step.any(&mut |expr| {
                if let ExprKind::Local(local) = expr.kind {
                    last_use.insert(local.id, position);
                }
                false
            });
        }
        let (count, mut declared) = (steps.len(), Vec::new());
        for (position, step) in steps.into_iter().enumerate() {
            let at = Build(step.span);
            let ExprKind::Let { local, value, .. } = step.kind else {
                self.lower_into(step, result.filter(|_| position + 1 == count));
                continue;
            };
            let next_split = splits.get(splits.partition_point(|split| *split <= position));
            let value = self.value(*value);
            if next_split.is_some_and(|split| last_use.get(&local.id) >= Some(split)) {
                let field = self.keep(value);
                self.fields.insert(local.id, field);
                declared.push(local.id);
            } else {
                self.push(at.bind(local, value));
            }
        }
        declared.iter().for_each(|id| _ = self.fields.remove(id));
    }

    fn branch(&mut self, condition: Expr, branches: [Option<Expr>; 2], result: Option<u32>) {
        let (condition, [then, otherwise, after]) =
            (self.value(condition), [(); 3].map(|()| self.new_block()));
        self.go_on(Exit::Branch(condition, then, otherwise), then);
        for (code, next) in branches.into_iter().zip([otherwise, after]) {
            code.into_iter().for_each(|code| self.lower_into(code, result));
            self.go_on(Exit::Goto(after), next);
        }
    }

    fn choose(&mut self, subject: Expr, arms: Vec<Arm>, result: Option<u32>) {
        let (subject, after) = (self.value(subject), self.new_block());
        let (before, mut exits) = (self.current, Vec::new());
        for Arm { pattern, guard, body } in arms {
            let (at, block, mut steps) = (Build(body.span), self.new_block(), Vec::new());
            let bound = binding(&pattern, &subject.ty).map(|(local, ty)| {
                let field = self.frame.add(ty);
                steps.push(at.assign(self.frame.field(field, at), at.local(local, ty)));
                (local, field)
            });
            exits.push((pattern, guard.map(|guard| self.placed(guard)), steps, block));
            self.current = block;
            self.with_local(bound, |this| this.lower_into(body, result));
            self.go_on(Exit::Goto(after), after);
        }
        self.current = before;
        self.go_on(Exit::Match(subject, exits), after);
    }

    fn loop_body(&mut self, body: Expr, next: BlockId, done: BlockId) {
        self.scopes.push(Scope::Loop { next, done });
        self.lower_into(body, None);
        self.scopes.pop();
    }

    fn while_loop(&mut self, condition: Expr, body: Expr) {
        let [test, round, done] = [(); 3].map(|()| self.new_block());
        self.go_on(Exit::Goto(test), test);
        let condition = self.value(condition);
        let is_endless = matches!(condition.kind, ExprKind::Literal(Value::Bool(true)));
        self.go_on(
            if is_endless { Exit::Goto(round) } else { Exit::Branch(condition, round, done) },
            round,
        );
        self.loop_body(body, test, done);
        self.go_on(Exit::Goto(test), done);
    }

    fn for_loop(&mut self, Each { local, over }: Each, body: Expr, at: Build) {
        let mut kept = |expr: Expr| {
            let value = self.value(expr);
            self.keep(value)
        };
        let (counter, end, inclusive, is_list) = match over {
            Iterable::Range { start, end, inclusive } => (kept(start), kept(end), inclusive, false),
            Iterable::List(list) => (kept(at.int(0)), kept(list), false, true),
        };
        let (index, list) = (self.frame.field(counter, at), self.frame.field(end, at));
        let end = if is_list {
            at.builtin(Builtin::Len, vec![list.clone()], Type::Int)
        } else {
            list.clone()
        };
        let is = |comparison| at.compare(comparison, index.clone(), end.clone());
        let [round, next, step, done] = [(); 4].map(|()| self.new_block());
        let has_any = is(if inclusive { Comparison::LessOrEqual } else { Comparison::Less });
        self.go_on(Exit::Branch(has_any, round, done), round);
        let item =
            match list.ty.clone() {
                Type::List(ty) => self.keep(at.typed(
                    ExprKind::Index(Box::new(list), Box::new(index.clone())),
                    Type::clone(&ty),
                )),
                _ => counter,
            };
        self.with_local(Some((local, item)), |this| this.loop_body(body, next, done));
        self.go_on(Exit::Goto(next), next);
        // An inclusive range is tested before the step, which may overflow.
        self.go_on(
            if inclusive {
                Exit::Branch(is(Comparison::Less), step, done)
            } else {
                Exit::Goto(step)
            },
            step,
        );
        self.push(at.increment(index.clone()));
        self.go_on(
            if inclusive {
                Exit::Goto(round)
            } else {
                Exit::Branch(is(Comparison::Less), round, done)
            },
            done,
        );
    }

    pub fn leave_with(&mut self, point: u32, at: Build) {
        self.push(at.primitive(Primitive::Leave, vec![at.int(point)], Type::Unit));
    }

    fn leave_loop(&mut self, is_break: bool, at: Build) {
        for scope in self.scopes.clone().into_iter().rev() {
            match scope {
                Scope::With(point) => self.leave_with(point, at),
                Scope::Loop { next, done } => {
                    return self.finish(Exit::Goto(if is_break { done } else { next }));
                }
            }
        }
    }

    fn leave_process(&mut self, value: Option<Expr>, at: Build) {
        let subroutine =
            self.subroutine.map(|it| (self.subroutines[it].exit, self.subroutines[it].result));
        value.into_iter().for_each(|value| self.lower_into(value, subroutine.and_then(|it| it.1)));
        let Some((exit, _)) = subroutine else { return self.end_process(at) };
        for scope in self.scopes.clone().into_iter().rev() {
            if let Scope::With(point) = scope {
                self.leave_with(point, at);
            }
        }
        self.finish(Exit::Goto(exit));
    }

    fn call(&mut self, method: MethodId, arguments: Vec<Expr>, at: Build) -> Expr {
        let known = self.subroutines.iter().position(|it| it.method == method);
        let position = known.unwrap_or_else(|| {
            let function = &self.model[method].function;
            let subroutine = Subroutine {
                method,
                entry: self.new_block(),
                exit: self.new_block(),
                parameters: function.parameters.iter().map(|it| self.frame.add(&it.ty)).collect(),
                result: (function.result != Type::Unit).then(|| self.frame.add(&function.result)),
                caller: self.frame.add(&Type::Int),
                returns: Vec::new(),
            };
            self.subroutines.push(subroutine);
            self.subroutines.len() - 1
        });
        let (after, callee) = (self.new_block(), &mut self.subroutines[position]);
        let values = arguments.into_iter().chain([at.int(callee.returns.len() as u32)]);
        let fields = callee.parameters.iter().chain([&callee.caller]);
        let steps =
            fields.zip(values).map(|(field, value)| at.assign(self.frame.field(*field, at), value));
        self.blocks[self.current].steps.extend(steps);
        callee.returns.push(after);
        let (entry, result) = (callee.entry, callee.result);
        self.go_on(Exit::Goto(entry), after);
        result.map_or(at.unit(), |field| self.frame.field(field, at))
    }
}

/// The local that a pattern binds, with its type.
fn binding<'t>(pattern: &Pattern, ty: &'t Type) -> Option<(Local, &'t Type)> {
    match (pattern, ty) {
        (Pattern::Bind(local), _) => Some((*local, ty)),
        (Pattern::Some(inner), Type::Option(ty)) => binding(inner, ty),
        _ => None,
    }
}
