//! Functions that are written in place. Each is lambda-lifted: whatever its body reads of its
//! surroundings is an operand of [`Builtin::Closure`](super::Builtin::Closure), and a further
//! parameter here.

use std::sync::Arc;

use super::{
    Callee, Clause, Expr, ExprKind, Field, Function, Iterable, Local, Type, infer_arguments,
};

#[derive(Clone, Debug)]
pub struct Closure {
    /// Its parameters are followed by the captures. The body asks nothing but `now`, and the type
    /// parameters are those of the surroundings.
    pub function: Function,
    /// The local of each of those.
    pub locals: Vec<Local>,
    /// For each parameter that is no capture, whether the source states its type.
    pub annotated: Vec<bool>,
    pub ty: Type,
    /// One more than the last type parameter that it mentions.
    pub generics: u32,
    /// Whether the type of a value tells how its captures are laid out. Native code keeps those of
    /// the others in boxes, and has the interpreter call them.
    pub is_laid_out: bool,
}

impl Closure {
    pub fn captures(&self) -> &[Field] {
        &self.function.parameters[self.annotated.len()..]
    }

    /// The type arguments with which it has the type `wanted`, if there are any. Those that
    /// `wanted` does not tell stay parameters.
    pub fn type_arguments_for(&self, wanted: &Type) -> Option<Arc<[Type]>> {
        let mut arguments: Vec<_> = (0..self.generics).map(Type::Parameter).collect();
        infer_arguments(&self.ty, wanted, &mut arguments);
        (self.ty.substitute(&arguments) == *wanted).then(|| arguments.into())
    }
}

/// The bit that tells a closure's id from a function's, where both are words.
pub const CLOSURE_BIT: u64 = 1 << 32;

impl Expr {
    /// The expressions directly inside this one, to be changed.
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind as K;
        fn ends(over: &mut Iterable) -> Vec<&mut Expr> {
            match over {
                Iterable::Range { start, end, .. } => vec![start, end],
                Iterable::List(list) => vec![list],
            }
        }
        match &mut self.kind {
            K::Literal(_) | K::Const(_) | K::Local(_) | K::Argument(_) | K::Var(_) => Vec::new(),
            K::Break | K::Continue | K::Return(None) => Vec::new(),
            K::Field(inner, _)
            | K::Widen(inner)
            | K::Return(Some(inner))
            | K::Let { value: inner, .. }
            | K::Assert { condition: inner, .. } => vec![inner],
            K::Index(a, b)
            | K::And(a, b)
            | K::Or(a, b)
            | K::Assign { value: a, place: b, .. }
            | K::While { condition: a, body: b } => vec![a, b],
            K::Record(fields) => fields.iter_mut().map(|(_, value)| value).collect(),
            K::Map(entries) => entries.iter_mut().flat_map(|(key, value)| [key, value]).collect(),
            K::Call(Callee::Value(callee), all) => {
                std::iter::once(&mut **callee).chain(all).collect()
            }
            K::List(all)
            | K::Block(all)
            | K::Builtin(_, all)
            | K::Query(_, all)
            | K::Action(_, all)
            | K::Call(_, all) => all.iter_mut().collect(),
            K::Mutate { place, operands, .. } => {
                operands.iter_mut().chain([&mut **place]).collect()
            }
            K::If { condition, then, otherwise } => {
                [condition, then].into_iter().chain(otherwise).map(|it| &mut **it).collect()
            }
            K::Match(subject, arms) => {
                let arms =
                    arms.iter_mut().flat_map(|arm| arm.guard.iter_mut().chain([&mut arm.body]));
                std::iter::once(&mut **subject).chain(arms).collect()
            }
            K::For { each, body } => {
                ends(&mut each.over).into_iter().chain([&mut **body]).collect()
            }
            K::Comprehension { item, clauses, .. } => {
                let clauses = clauses.iter_mut().flat_map(|clause| match clause {
                    Clause::For(each) => ends(&mut each.over),
                    Clause::If(condition) => vec![condition],
                });
                clauses.chain([&mut **item]).collect()
            }
        }
    }

    /// Calls `change` on this expression and, unless that gives `false`, on those inside it.
    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Expr) -> bool) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if change(expr) {
                pending.extend(expr.children_mut().into_iter().rev());
            }
        }
    }
}
