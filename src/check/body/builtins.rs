//! The built-in functions.

use crate::check::Checker;
use crate::check::behaviour::effects::Effect;
use crate::check::build::{action, broken, builtin, list_of, literal, option_of, typed};
use crate::check::types::arguments::{Signature, Substitution, given};
use crate::check::types::coerce::convert;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Action, Builtin, Clause, DistKind, Each, Expr, ExprKind, Iterable, Reducer, Type,
    TypeParameter, Value,
};
use crate::source::Span;
use crate::syntax::ast;

/// The built-in functions other than the distributions of [`DistKind`], with their signatures.
pub const FUNCTIONS: [(&str, &str); 27] = [
    ("abs", "abs(x)"),
    ("all", "all(condition for x in xs) -> bool"),
    ("any", "any(condition for x in xs) -> bool"),
    ("ceil", "ceil(x: real) -> int"),
    ("chance", "chance(p: real) -> bool"),
    ("count", "count(x for x in xs if condition) -> int"),
    ("discrete", "discrete(values: list<real>, weights: list<real>) -> dist"),
    ("div", "div(a, b)"),
    ("empirical", "empirical(values: list<real>) -> dist"),
    ("exp", "exp(x: real) -> real"),
    ("external", "external()"),
    ("first", "first(x for x in xs if condition)"),
    ("floor", "floor(x: real) -> int"),
    ("histogram", "histogram(edges: list<real>, weights: list<real>) -> dist"),
    ("internal", "internal()"),
    ("ln", "ln(x: real) -> real"),
    ("max", "max(a, b, ...) or max(x for x in xs)"),
    ("mean", "mean(x for x in xs) -> real"),
    ("min", "min(a, b, ...) or min(x for x in xs)"),
    ("pick", "pick(values: list<T>, weights: list<real>) -> T"),
    ("pow", "pow(base: real, exponent: real) -> real"),
    ("round", "round(x: real) -> int"),
    ("save", "save(child) -> model<M>"),
    ("some", "some(value: T) -> option<T>"),
    ("sqrt", "sqrt(x: real) -> real"),
    ("sum", "sum(x for x in xs)"),
    ("total", "total(name)"),
];

pub type Parameters = Vec<(&'static str, Type)>;

/// The parameters and result of a function that has only one form.
fn plain(name: &str) -> Option<(Builtin, Parameters, Type)> {
    let real = |name| (name, Type::Real);
    let reals = |name| (name, list_of(Type::Real));
    Some(match name {
        "sqrt" => (Builtin::Sqrt, vec![real("x")], Type::Real),
        "exp" => (Builtin::Exp, vec![real("x")], Type::Real),
        "ln" => (Builtin::Ln, vec![real("x")], Type::Real),
        "pow" => (Builtin::Pow, vec![real("base"), real("exponent")], Type::Real),
        "chance" => (Builtin::Chance, vec![real("p")], Type::Bool),
        "discrete" => (Builtin::Discrete, vec![reals("values"), reals("weights")], Type::Dist),
        "histogram" => (Builtin::Histogram, vec![reals("edges"), reals("weights")], Type::Dist),
        "empirical" => (Builtin::Empirical, vec![reals("values")], Type::Dist),
        _ => {
            let kind = DistKind::ALL.into_iter().find(|kind| kind.signature().0 == name)?;
            let ty = |position| if kind.takes_int(position) { Type::Int } else { Type::Real };
            let parameters =
                kind.signature().1.iter().enumerate().map(|(at, &name)| (name, ty(at)));
            (Builtin::Dist(kind), parameters.collect(), Type::Dist)
        }
    })
}

impl Checker<'_> {
    /// `None` if no function of this name is built in.
    pub fn call_built_in(
        &mut self,
        name: ast::Name,
        args: &[ast::Arg],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        Some(match name.text.as_str() {
            "abs" => self.numeric(Builtin::Abs, name, &["x"], args, span),
            "div" => self.numeric(Builtin::FloorDivide, name, &["a", "b"], args, span),
            "floor" => self.rounding(Builtin::Floor, name, args, span),
            "ceil" => self.rounding(Builtin::Ceil, name, args, span),
            "round" => self.rounding(Builtin::Round, name, args, span),
            "min" if args.len() > 1 => self.extreme(Builtin::Min, name, args, span),
            "max" if args.len() > 1 => self.extreme(Builtin::Max, name, args, span),
            "min" => self.reduction(Reducer::Min, name, args, span),
            "max" => self.reduction(Reducer::Max, name, args, span),
            "sum" => self.reduction(Reducer::Sum, name, args, span),
            "mean" => self.reduction(Reducer::Mean, name, args, span),
            "count" => self.reduction(Reducer::Count, name, args, span),
            "any" => self.reduction(Reducer::Any, name, args, span),
            "all" => self.reduction(Reducer::All, name, args, span),
            "first" => self.reduction(Reducer::First, name, args, span),
            "some" => self.some(name, args, hint, span),
            "pick" => self.pick(name, args, hint, span),
            "total" => self.total(name, args, span),
            "save" => self.save(name, args, span).unwrap_or_else(|| broken(span)),
            "internal" | "external" => {
                self.fixed_arguments(name, &[], args);
                self.require_effect(Effect::RunsTransition, span);
                let run =
                    if name.text == "internal" { Action::RunInternal } else { Action::RunExternal };
                action(run, Vec::new(), Type::Unit, span)
            }
            word => {
                let (function, parameters, result) = plain(word)?;
                if function == Builtin::Chance {
                    self.require_effect(Effect::Draws, span);
                }
                builtin(function, self.fixed_arguments(name, &parameters, args), result, span)
            }
        })
    }

    /// The arguments of a function that takes several types, left as they are.
    pub fn loose_arguments<'e>(
        &mut self,
        name: ast::Name,
        names: &[&str],
        args: &'e [ast::Arg],
    ) -> Option<Vec<&'e ast::Expr>> {
        let parameters: Vec<_> = names.iter().map(|&name| (name, Type::Unknown)).collect();
        let mut placed =
            self.place_arguments(&Signature::built_in(name, &parameters), &given(args));
        placed.sort_by_key(|(position, _)| *position);
        (placed.len() == names.len() && args.len() == names.len())
            .then(|| placed.iter().map(|(_, arg)| arg.value).collect())
    }

    fn numeric(
        &mut self,
        function: Builtin,
        name: ast::Name,
        names: &[&str],
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        let Some(sources) = self.loose_arguments(name, names, args) else { return broken(span) };
        let operands = sources.into_iter().map(|source| self.expr(source, None)).collect();
        let (operands, ty) = self.numbers(operands, &name.text);
        builtin(function, operands, ty, span)
    }

    /// `floor`, `ceil` or `round`. An `int` is left alone: it may lose digits as a `real`.
    fn rounding(
        &mut self,
        function: Builtin,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        match self.numeric(function, name, &["x"], args, span) {
            Expr { kind: ExprKind::Builtin(_, mut operands), ty: Type::Int, .. } => {
                operands.remove(0)
            }
            call => Expr { ty: Type::Int, ..call },
        }
    }

    fn extreme(
        &mut self,
        function: Builtin,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        if let Some(named) = args.iter().find_map(|arg| arg.name) {
            let message = format!("the arguments of `{}` have no names", name.text);
            return self.sink.fail(Diagnostic::error("E0303", named.span, message));
        }
        let operands = args.iter().map(|arg| self.expr(&arg.value, None)).collect();
        let (mut operands, ty) = self.numbers(operands, &name.text);
        if operands.len() > 4 {
            // A chain of pairs would be as deep as it is long.
            let reducer = if function == Builtin::Min { Reducer::Min } else { Reducer::Max };
            let (item, clauses) = self
                .over_list(typed(ExprKind::List(operands), list_of(ty.clone()), span), ty.clone());
            return typed(
                ExprKind::Comprehension { reducer, item: Box::new(item), clauses },
                ty,
                span,
            );
        }
        let first = operands.remove(0);
        operands
            .into_iter()
            .fold(first, |best, next| builtin(function, vec![best, next], ty.clone(), span))
    }

    /// `x for x in list`.
    fn over_list(&mut self, list: Expr, item: Type) -> (Expr, Vec<Clause>) {
        let local = self.fresh_local("each".into());
        let item = typed(ExprKind::Local(local), item, list.span);
        (item, vec![Clause::For(Box::new(Each { local, over: Iterable::List(list) }))])
    }

    fn reduction(
        &mut self,
        reducer: Reducer,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        let Some(sources) = self.loose_arguments(name, &["values"], args) else {
            return broken(span);
        };
        let (item, clauses) = match &sources[0].kind {
            ast::ExprKind::Comprehension { value, clauses } => {
                self.comprehension(value, clauses, None)
            }
            _ => {
                let list = self.expr(sources[0], None);
                let item = match &list.ty {
                    Type::List(item) if **item == Type::Unit => Type::Unit,
                    Type::List(item) => {
                        self.require_definite((**item).clone(), list.span, "its items")
                    }
                    Type::Unknown => Type::Unknown,
                    other => {
                        let message = format!(
                            "`{}` needs a list, but has {}",
                            name.text,
                            self.describe(other)
                        );
                        let help = format!(
                            "write it like `{0}(xs)` or `{0}(x.size for x in xs)`",
                            name.text
                        );
                        self.sink.fail(Diagnostic::error("E0301", list.span, message).help(help)).ty
                    }
                };
                self.over_list(list, item)
            }
        };
        let (item, ty) = match reducer {
            Reducer::Count => (item, Type::Int),
            Reducer::Any | Reducer::All => (self.coerce(item, &Type::Bool, None), Type::Bool),
            Reducer::First | Reducer::List | Reducer::ByKey(_) => {
                let ty = item.ty.clone();
                (item, ty)
            }
            Reducer::Sum | Reducer::Mean | Reducer::Min | Reducer::Max => {
                let (mut items, ty) = self.numbers(vec![item], &name.text);
                let ty = if reducer == Reducer::Mean { Type::Real } else { ty };
                (convert(items.remove(0), &ty), ty)
            }
        };
        typed(ExprKind::Comprehension { reducer, item: Box::new(item), clauses }, ty, span)
    }

    fn some(
        &mut self,
        name: ast::Name,
        args: &[ast::Arg],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let Some(sources) = self.loose_arguments(name, &["value"], args) else {
            return broken(span);
        };
        let hint = if let Some(Type::Option(inner)) = hint { Some(&**inner) } else { None };
        let value = self.operand(sources[0], hint, "in an option");
        let ty = option_of(value.ty.clone());
        builtin(Builtin::Some, vec![value], ty, span)
    }

    fn pick(
        &mut self,
        name: ast::Name,
        args: &[ast::Arg],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        self.require_effect(Effect::Draws, span);
        let item = Type::Parameter(0);
        let mut signature = Signature::built_in(
            name,
            &[("values", list_of(item.clone())), ("weights", list_of(Type::Real))],
        );
        signature.type_parameters.push(TypeParameter { name: "T".into(), default: None });
        let applied = self.apply(
            &signature,
            &given(args),
            Substitution::new(1),
            hint.map(|hint| (&item, hint)),
        );
        let ty = applied.type_arguments[0].clone();
        builtin(Builtin::Pick, applied.by_position(2).into_iter().flatten().collect(), ty, span)
    }
}

pub fn zero(span: Span) -> Expr {
    literal(Value::Int(0), Type::Int, span)
}
