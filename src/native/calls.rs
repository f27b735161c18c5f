//! Calls of functions and methods. Small ones are inlined.

use std::mem::offset_of;
use std::sync::Arc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value as Ssa};
use cranelift_module::{FuncId, Module};

use super::emitter::{CallFrame, Emit, Emitter, Words, machine_type};
use super::intrinsics::OperationKind;
use super::lvalues::Lvalue;
use super::unit::CompilationUnit;
use crate::interpret::{faults, unavailable};
use crate::ir::{
    Builtin, CLOSURE_BIT, Callee, ClosureId, Expr, ExprKind, Function, FunctionId, MethodId,
    Outcome, Type, infer_arguments, substitute_all, with_stack,
};
use crate::runtime::{Context, ShapeRef, Word};
use crate::source::Span;

/// Routines with up to this many nodes, those of the routines inlined into them included, are
/// inlined.
const LARGEST_INLINED: usize = 90;

/// Calls that nest no deeper than this, and so do not recurse, are not counted towards the limit.
const SHALLOW_CALLS: usize = 16;

/// A method, or a function or a closure with its type arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Routine {
    Function(FunctionId, Arc<[Type]>),
    Closure(ClosureId, Arc<[Type]>),
    Method(MethodId),
}

impl Routine {
    /// What a function value that stands for it has as its id.
    fn word(&self) -> Option<Word> {
        match self {
            Self::Function(id, _) => Some(id.0.into()),
            Self::Closure(id, _) => Some(CLOSURE_BIT | Word::from(id.0)),
            Self::Method(_) => None,
        }
    }
}

/// What decides whether a routine is inlined.
#[derive(Clone, Copy)]
pub struct InlineCost {
    nodes: usize,
    /// How deeply its calls nest, itself included.
    depth: usize,
    /// Whether it has a loop or a real call, so that its work has to be counted.
    pub metered: bool,
}

impl InlineCost {
    /// Of a routine that calls itself.
    const UNBOUNDED: Self = Self { nodes: 0, depth: usize::MAX, metered: true };

    fn is_inlined(self) -> bool {
        self.nodes <= LARGEST_INLINED && self.depth <= SHALLOW_CALLS
    }
}

impl<'a> CompilationUnit<'a> {
    fn function(&self, routine: &Routine) -> (&'a Function, Arc<[Type]>) {
        match routine {
            Routine::Function(id, types) => (&self.program[*id], Arc::clone(types)),
            Routine::Closure(id, types) => (&self.program[*id].function, Arc::clone(types)),
            Routine::Method(id) => {
                (&self.model[*id].function, Arc::clone(&self.layout.model.type_arguments))
            }
        }
    }

    /// The cost of code whose type parameters stand for `types`.
    pub fn estimate_cost(&mut self, body: &Expr, types: &[Type]) -> InlineCost {
        let mut cost = InlineCost { nodes: 0, depth: 1, metered: false };
        body.any(&mut |expr| {
            cost.nodes += 1;
            match &expr.kind {
                ExprKind::While { .. } | ExprKind::For { .. } | ExprKind::Comprehension { .. } => {
                    cost.metered = true;
                }
                ExprKind::Call(callee, _) => {
                    for routine in self.candidates(callee, types) {
                        let called = self.cost(&routine);
                        cost.nodes += if called.is_inlined() { called.nodes } else { 0 };
                        cost.depth = cost.depth.max(called.depth.saturating_add(1));
                        cost.metered |= called.metered || !called.is_inlined();
                    }
                }
                ExprKind::Literal(_)
                | ExprKind::Const(_)
                | ExprKind::Local(_)
                | ExprKind::Argument(_)
                | ExprKind::Var(_)
                | ExprKind::Field(..)
                | ExprKind::Index(..)
                | ExprKind::Record(_)
                | ExprKind::List(_)
                | ExprKind::Map(_)
                | ExprKind::Widen(_)
                | ExprKind::And(..)
                | ExprKind::Or(..)
                | ExprKind::Builtin(..)
                | ExprKind::Query(..)
                | ExprKind::Action(..)
                | ExprKind::Block(_)
                | ExprKind::Let { .. }
                | ExprKind::Assign { .. }
                | ExprKind::Mutate { .. }
                | ExprKind::If { .. }
                | ExprKind::Match(..)
                | ExprKind::Break
                | ExprKind::Continue
                | ExprKind::Return(_)
                | ExprKind::Assert { .. } => {}
            }
            false
        });
        cost
    }

    /// What a call may run.
    fn candidates(&mut self, callee: &Callee, types: &[Type]) -> Vec<Routine> {
        match callee {
            Callee::Function(id, given) => {
                vec![Routine::Function(*id, substitute_all(given, types))]
            }
            Callee::Method(id) => vec![Routine::Method(*id)],
            Callee::Value(value) => self.functions_of_type(value.ty.substitute(types)),
        }
    }

    /// A generic function may fit a call inside itself with ever larger types. No program passes
    /// it there, since the checker refuses such recursion, so that chain is cut short.
    fn functions_of_type(&mut self, wanted: Type) -> Vec<Routine> {
        let (program, costing) = (self.program, &self.costing);
        let all = self.function_values.entry(wanted).or_insert_with_key(|wanted| {
            let functions = (0..).map(FunctionId).zip(&program.functions).filter_map(|(id, it)| {
                Some(Routine::Function(id, type_arguments_for(it, wanted)?))
            });
            let closures =
                (0..).map(ClosureId).zip(&program.closures).filter(|(_, it)| it.is_laid_out);
            let closures = closures
                .filter_map(|(id, it)| Some(Routine::Closure(id, it.type_arguments_for(wanted)?)));
            let is_short = |routine: &Routine| match routine {
                Routine::Function(_, types) | Routine::Closure(_, types) if !types.is_empty() => {
                    costing.iter().filter(|open| Some(**open) == routine.word()).count() < 2
                }
                _ => true,
            };
            functions.chain(closures).filter(is_short).collect()
        });
        all.clone()
    }

    fn cost(&mut self, routine: &Routine) -> InlineCost {
        if let Some(cost) = self.costs.get(routine) {
            return *cost;
        }
        // What a recursive call finds.
        self.costs.insert(routine.clone(), InlineCost::UNBOUNDED);
        let (function, types) = self.function(routine);
        let outer = self.costing.len();
        self.costing.extend(routine.word());
        let cost = with_stack(|| self.estimate_cost(&function.body, &types));
        self.costing.truncate(outer);
        self.costs.insert(routine.clone(), cost);
        cost
    }

    /// Defines the routines that the code so far calls, and those that they call.
    pub fn define_routines(&mut self) -> Outcome<()> {
        while let Some((routine, id)) = self.undefined.pop() {
            self.define(id, |emitter, parameters| {
                let (result, arguments) = (parameters[0], &parameters[1..]);
                let (words, _) = emitter.expand(&routine, arguments)?;
                emitter.store_words(&words, result, 0);
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl Emitter<'_, '_> {
    pub fn call_expression(&mut self, expr: &Expr, callee: &Callee, arguments: &[Expr]) -> Emit {
        let candidates = self.unit.candidates(callee, &self.frame.type_arguments);
        let (words, shape) = match callee {
            Callee::Function(..) => {
                let arguments = self.operands(arguments)?.concat();
                self.invoke(&candidates[0], &arguments, expr.span)?
            }
            Callee::Method(_) => {
                // A method may change the variables that its arguments were read from.
                let arguments = arguments.iter().map(|argument| self.guarded(argument, || true));
                let arguments = arguments.collect::<Emit<Vec<_>>>()?.concat();
                self.invoke(&candidates[0], &arguments, expr.span)?
            }
            Callee::Value(function) => {
                let operands: Vec<_> = std::iter::once(&**function).chain(arguments).collect();
                self.invoke_one_of(expr, &candidates, &operands)?
            }
        };
        Ok(self.temporary(&shape, words))
    }

    /// A function that is written in place, with copies of its captures.
    pub fn closure(&mut self, expr: &Expr, id: ClosureId, captures: &[Expr]) -> Emit {
        if !self.unit.program[id].is_laid_out {
            return self.delegate(expr, OperationKind::Apply(Builtin::Closure(id)), captures);
        }
        let (words, shape) = (self.operands(captures)?.concat(), self.shape(&expr.ty)?);
        let value = [self.blank(&shape)[0], self.int((CLOSURE_BIT | Word::from(id.0)) as i64)];
        let variables = self.owning_variables(&shape, &value);
        if !captures.is_empty() {
            let record = shape.captures_of(id).ok_or_else(unavailable)?;
            self.retain(&record, &words);
            self.push(&Lvalue::Variables(variables[..1].to_vec()), record, &words, expr.span)?;
        }
        Ok(self.get(&variables))
    }

    /// `operands` are a function value and its arguments.
    fn invoke_one_of(
        &mut self,
        expr: &Expr,
        candidates: &[Routine],
        operands: &[&Expr],
    ) -> Emit<(Words, ShapeRef)> {
        let values = self.operands(operands.iter().copied())?;
        let (function, shape) = (self.shape(&operands[0].ty)?, self.shape(&expr.ty)?);
        let (environment, chosen) = (values[0][0], values[0][function.width() - 1]);
        let (result, [after]) = (self.variables(&shape), self.blocks());
        for routine in candidates {
            let Some(word) = routine.word() else { continue };
            let [next] = self.blocks();
            let is_chosen = self.builder.ins().icmp_imm_s(IntCC::Equal, chosen, word as i64);
            self.proceed_if(is_chosen, next);
            self.lead_to(after, |emitter| {
                let mut arguments = values[1..].concat();
                if let Routine::Closure(id, _) = routine
                    && let Some(record) = function.captures_of(*id).filter(|it| it.width() > 0)
                {
                    let first = emitter.int(0);
                    arguments.extend(emitter.item(environment, first, &record));
                }
                let (words, _) = emitter.invoke(routine, &arguments, expr.span)?;
                emitter.set(&result, &words);
                Ok(())
            })?;
            self.builder.switch_to_block(next);
        }
        let compiled = candidates.iter().filter(|it| matches!(it, Routine::Closure(..))).count();
        self.lead_to(after, |emitter| {
            if compiled == function.closures().len() {
                return emitter.fail(expr.span, &[], |_, _| unavailable());
            }
            let task =
                OperationKind::Call(Arc::clone(emitter.unit.shapes.program()), emitter.unit.limits);
            emitter.scoped(|emitter| {
                let words = emitter.delegate_words(
                    expr,
                    task,
                    operands.iter().copied(),
                    &values.concat(),
                )?;
                emitter.retain(&shape, &words);
                emitter.set(&result, &words);
                Ok(())
            })
        })?;
        self.builder.switch_to_block(after);
        Ok((self.get(&result), shape))
    }

    /// The result's counts are the caller's.
    fn invoke(
        &mut self,
        routine: &Routine,
        arguments: &[Ssa],
        span: Span,
    ) -> Emit<(Words, ShapeRef)> {
        self.count_work(span)?;
        let cost = self.unit.cost(routine);
        if cost.is_inlined() {
            return self.expand(routine, arguments);
        }
        let (function, types) = self.unit.function(routine);
        let shape = self.unit.shapes.of(&function.result.substitute(&types))?;
        let (id, result) = (self.routine_id(routine)?, self.spill(&[], shape.width()));
        let is_counted = cost.depth > SHALLOW_CALLS;
        if is_counted {
            self.open_call(span)?;
        }
        self.call_own(id, &[&[result], arguments].concat(), span)?;
        if is_counted {
            let calls_left = self.load(I64, self.context, offset_of!(Context, calls_left));
            let restored = self.builder.ins().iadd_imm_s(calls_left, 1);
            self.store(restored, self.context, offset_of!(Context, calls_left));
        }
        Ok((self.load_words(&shape, result, 0), shape))
    }

    /// Faults if calls are nested too deeply, by their number or for the stack.
    fn open_call(&mut self, span: Span) -> Emit<()> {
        let allowed = self.count_down(offset_of!(Context, calls_left));
        let floor = self.load(I64, self.context, offset_of!(Context, stack_floor));
        let stack = self.builder.ins().get_stack_pointer(I64);
        let has_room = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, stack, floor);
        let fine = self.builder.ins().band(allowed, has_room);
        self.require(fine, span, &[], |_, _| faults::too_deep())
    }

    /// Calls a function of this module, and passes on its fault.
    pub fn call_own(&mut self, id: FuncId, arguments: &[Ssa], span: Span) -> Emit<()> {
        let callee = self.unit.module()?.declare_func_in_func(id, self.builder.func);
        // The module takes its own functions to be near, but maps their pages wherever there is room.
        self.builder.func.dfg.ext_funcs[callee].colocated = false;
        let call =
            self.builder.ins().call(callee, &[&[self.context, self.instance], arguments].concat());
        self.fail_if(self.builder.inst_results(call)[0], span, unavailable)
    }

    fn routine_id(&mut self, routine: &Routine) -> Emit<FuncId> {
        if let Some(id) = self.unit.routines.get(routine) {
            return Ok(*id);
        }
        let (function, types) = self.unit.function(routine);
        let mut parameters = vec![I64];
        for parameter in &function.parameters {
            let shape = self.unit.shapes.of(&parameter.ty.substitute(&types))?;
            parameters.extend(shape.words.iter().copied().map(machine_type));
        }
        let id = self.unit.declare(&parameters)?;
        self.unit.routines.insert(routine.clone(), id);
        self.unit.undefined.push((routine.clone(), id));
        Ok(id)
    }

    /// Emits the body of `routine` here.
    fn expand(&mut self, routine: &Routine, mut arguments: &[Ssa]) -> Emit<(Words, ShapeRef)> {
        let (function, types) = self.unit.function(routine);
        let locals = if let Routine::Closure(id, _) = routine {
            Some(&self.unit.program[*id].locals)
        } else {
            None
        };
        self.in_frame(types, &function.result, &function.body, |emitter| {
            for (id, parameter) in (0..).zip(&function.parameters) {
                let (own, rest) = arguments.split_at(emitter.shape(&parameter.ty)?.width());
                emitter.bind(locals.map_or(id, |locals| locals[id as usize].id), own);
                arguments = rest;
            }
            Ok(())
        })
    }

    /// Emits `body` with locals of its own, which `bind` starts off. The result's counts are the
    /// caller's.
    pub fn in_frame(
        &mut self,
        type_arguments: Arc<[Type]>,
        result: &Type,
        body: &Expr,
        bind: impl FnOnce(&mut Self) -> Emit<()>,
    ) -> Emit<(Words, ShapeRef)> {
        let outer = std::mem::replace(
            &mut self.frame,
            CallFrame { type_arguments, ..CallFrame::default() },
        );
        let (shape, exit) = (self.shape(result)?, self.label());
        let variables = self.variables(&shape);
        self.frame.exit = Some((exit, shape, variables.clone()));
        bind(self)?;
        self.lead_to(exit.block, |emitter| emitter.leave_frame(Some(body)).map(drop))?;
        self.frame = outer;
        self.builder.switch_to_block(exit.block);
        Ok((self.get(&variables), shape))
    }

    /// `return`.
    pub fn leave_frame(&mut self, value: Option<&Expr>) -> Emit {
        let (exit, shape, variables) = self.frame.exit.clone().ok_or_else(unavailable)?;
        if let Some(value) = value {
            let words = self.owned(&shape, value)?;
            self.set(&variables, &words);
        }
        self.leave_to(exit)
    }
}

/// The type arguments with which `function` has the type `wanted`, if there are any.
fn type_arguments_for(function: &Function, wanted: &Type) -> Option<Arc<[Type]>> {
    let parameters = function.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
    let declared = Type::Function(parameters, Arc::new(function.result.clone()));
    let mut arguments = vec![Type::Unit; function.type_parameters.len()];
    infer_arguments(&declared, wanted, &mut arguments);
    (declared.substitute(&arguments) == *wanted).then(|| arguments.into())
}
