//! Typed expressions. Statements are expressions of the unit type.
//!
//! Operands are evaluated from left to right. An assignment or a mutation evaluates its value or
//! operands first, then the indices in its place from the root outwards, and then makes the change.

use super::{
    Action, Arithmetic, Builtin, ConstId, FunctionId, MethodId, Mutation, Name, Query, Reducer,
    Type, Value, VarId,
};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Exactly the type that the context expects, or `Never`: every conversion is explicit.
    pub ty: Type,
    pub span: Span,
}

/// Stands for the position of `..record` among the fields of a record.
pub const REST: u32 = u32::MAX;

/// A local variable. Ids are small, and distinct among the locals that are in scope together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    pub id: u32,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Value),
    Const(ConstId),
    Local(Local),
    /// One of the enclosing model's arguments, by position.
    Argument(u32),
    /// One of the enclosing model's `var`s.
    Var(VarId),
    /// A record's field, by position.
    Field(Box<Expr>, u32),
    /// `xs[i]` or `m[key]`. Assigning to a key that is missing adds it; reading one is a fault.
    Index(Box<Expr>, Box<Expr>),
    /// Every field with its position, in the order written, then the defaults. Or, last and at the
    /// position [`REST`], a record that gives the other fields.
    Record(Vec<(u32, Expr)>),
    List(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// Converts to this expression's type: `int` to `real`, a number to `dist`, one handle type to
    /// another, and the same inside lists, maps and options.
    Widen(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Builtin(Builtin, Vec<Expr>),
    Query(Query, Vec<Expr>),
    Action(Box<Action>, Vec<Expr>),
    /// Arguments are complete and in the order of the parameters.
    Call(Callee, Vec<Expr>),
    /// Its value is that of the last expression, unless its type is the unit type.
    Block(Vec<Expr>),
    /// The local is in scope until the end of the block that this stands in.
    Let {
        local: Local,
        changeable: bool,
        value: Box<Expr>,
    },
    /// A place is a local or a `var`, under any number of fields and indices.
    Assign {
        place: Box<Expr>,
        operator: Option<Arithmetic>,
        value: Box<Expr>,
    },
    Mutate {
        place: Box<Expr>,
        mutation: Mutation,
        operands: Vec<Expr>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    /// Exhaustive. `if let` is one too.
    Match(Box<Expr>, Vec<Arm>),
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    For {
        each: Box<Each>,
        body: Box<Expr>,
    },
    /// `sum(xs)` of a plain list is one too.
    Comprehension {
        reducer: Reducer,
        item: Box<Expr>,
        clauses: Vec<Clause>,
    },
    Break,
    Continue,
    /// Leaves a function or a block of behaviour.
    Return(Option<Box<Expr>>),
    Assert {
        condition: Box<Expr>,
        message: Option<Name>,
    },
}

#[derive(Clone, Debug)]
pub enum Callee {
    Function(FunctionId, Box<[Type]>),
    Method(MethodId),
    /// A value of a function type; it is evaluated before the arguments.
    Value(Box<Expr>),
}

/// `for local in over`.
#[derive(Clone, Debug)]
pub struct Each {
    pub local: Local,
    pub over: Iterable,
}

/// What a loop goes through. It is evaluated once, before the first round.
#[derive(Clone, Debug)]
pub enum Iterable {
    Range {
        start: Expr,
        end: Expr,
        inclusive: bool,
    },
    /// A map is gone through by way of [`Builtin::Keys`].
    List(Expr),
}

#[derive(Clone, Debug)]
pub enum Clause {
    For(Box<Each>),
    If(Expr),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Bind(Local),
    /// A `bool`, number, text, variant or `none`, of the matched type.
    Equal(Value),
    Some(Box<Pattern>),
    /// Binds nothing.
    Either(Vec<Pattern>),
}

impl Iterable {
    fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Iterable::Range { start, end, .. } => [start, end].into_iter().for_each(visit),
            Iterable::List(list) => visit(list),
        }
    }
}

impl Expr {
    /// Visits the expressions directly inside this one.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        use ExprKind as K;
        match &self.kind {
            K::Literal(_) | K::Const(_) | K::Local(_) | K::Argument(_) | K::Var(_) => {}
            K::Break | K::Continue | K::Return(None) => {}
            K::Field(inner, _)
            | K::Widen(inner)
            | K::Return(Some(inner))
            | K::Let { value: inner, .. }
            | K::Assert { condition: inner, .. } => visit(inner),
            K::Index(a, b)
            | K::And(a, b)
            | K::Or(a, b)
            | K::Assign { value: a, place: b, .. }
            | K::While { condition: a, body: b } => [&**a, &**b].into_iter().for_each(visit),
            K::Record(fields) => fields.iter().for_each(|(_, value)| visit(value)),
            K::Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).for_each(visit),
            K::Call(Callee::Value(callee), arguments) => {
                std::iter::once(&**callee).chain(arguments).for_each(visit);
            }
            K::List(all)
            | K::Block(all)
            | K::Builtin(_, all)
            | K::Query(_, all)
            | K::Action(_, all)
            | K::Call(_, all) => all.iter().for_each(visit),
            K::Mutate { place, operands, .. } => operands.iter().chain([&**place]).for_each(visit),
            K::If { condition, then, otherwise } => {
                [&**condition, &**then].into_iter().chain(otherwise.as_deref()).for_each(visit);
            }
            K::Match(subject, arms) => {
                visit(subject);
                arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])).for_each(visit);
            }
            K::For { each, body } => {
                each.over.for_each_child(visit);
                visit(body);
            }
            K::Comprehension { item, clauses, .. } => {
                for clause in clauses {
                    match clause {
                        Clause::For(each) => each.over.for_each_child(visit),
                        Clause::If(condition) => visit(condition),
                    }
                }
                visit(item);
            }
        }
    }

    /// The expressions directly inside this one, in the order of [`Self::for_each_child`].
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind as K;
        fn bounds(each: &mut Each) -> Vec<&mut Expr> {
            match &mut each.over {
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
            K::Call(Callee::Value(callee), all) => [&mut **callee].into_iter().chain(all).collect(),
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
                [&mut **subject].into_iter().chain(arms).collect()
            }
            K::For { each, body } => bounds(each).into_iter().chain([&mut **body]).collect(),
            K::Comprehension { item, clauses, .. } => {
                let parts = clauses.iter_mut().flat_map(|clause| match clause {
                    Clause::For(each) => bounds(each),
                    Clause::If(condition) => vec![condition],
                });
                parts.chain([&mut **item]).collect()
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

    /// Puts what `new` gives in place of each expression for which it gives one, from the outside in.
    pub fn replace_each(&mut self, new: &mut dyn FnMut(&Expr) -> Option<Expr>) {
        self.rewrite(|expr| new(expr).map(|replacement| *expr = replacement).is_none());
    }

    /// The locals that this very expression declares.
    pub fn declared_locals(&self) -> Vec<Local> {
        fn bound(pattern: &Pattern) -> Option<Local> {
            match pattern {
                Pattern::Bind(local) => Some(*local),
                Pattern::Some(inner) => bound(inner),
                Pattern::Any | Pattern::Equal(_) | Pattern::Either(_) => None,
            }
        }
        if let ExprKind::Let { local, .. } = &self.kind {
            vec![*local]
        } else if let ExprKind::For { each, .. } = &self.kind {
            vec![each.local]
        } else if let ExprKind::Match(_, arms) = &self.kind {
            arms.iter().filter_map(|arm| bound(&arm.pattern)).collect()
        } else if let ExprKind::Comprehension { clauses, .. } = &self.kind {
            let local =
                |it: &Clause| if let Clause::For(each) = it { Some(each.local) } else { None };
            clauses.iter().filter_map(local).collect()
        } else if let Some(super::ProcessAction::Wait(wait)) = self.process_action() {
            let local = |arm: &super::WaitArm| {
                if let super::WaitArm::Take { binding, .. } = arm { *binding } else { None }
            };
            wait.arms.iter().filter_map(local).collect()
        } else {
            Vec::new()
        }
    }

    /// Whether `test` holds for this expression or one inside it. Calls are not followed.
    pub fn any(&self, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if test(expr) {
                return true;
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
        false
    }
}
