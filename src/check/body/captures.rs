//! Lambda lifting: what a function that is written in place reads of its surroundings becomes a
//! capture, which is evaluated when the function is made.

use rustc_hash::FxHashSet;

use super::closures::Parameters;
use crate::check::Checker;
use crate::check::build::{broken, builtin, typed};
use crate::check::resolve::names::BUILT_IN_VALUES;
use crate::check::types::mentions;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Builtin, Callee, Closure, ClosureId, Expr, ExprKind, Field, Function, Header, Local, Name,
    Origin, Program, Query, Type,
};
use crate::source::Span;
use crate::syntax::ast;

fn is_question(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Query(query, _) if query != Query::Now)
}

/// The first place in `expr` that depends on the call: `now`, a jump, or a local from `first_local`
/// on that `expr` does not declare.
fn call_dependence(expr: &Expr, first_local: u32) -> Option<Span> {
    let (mut own, mut found) = (FxHashSet::default(), None);
    expr.any(&mut |inner| {
        own.extend(inner.declared_locals().iter().map(|local| local.id));
        false
    });
    expr.any(&mut |inner| {
        let is_outer = |local: Local| local.id >= first_local && !own.contains(&local.id);
        let varies = matches!(inner.kind, ExprKind::Local(local) if is_outer(local))
            || matches!(inner.kind, ExprKind::Query(Query::Now, _))
            || matches!(inner.kind, ExprKind::Break | ExprKind::Continue);
        found = varies.then_some(inner.span);
        varies
    });
    found
}

/// Whether `a` and `b` read the same variable.
fn is_same_variable(a: &Expr, b: &Expr) -> bool {
    matches!((&a.kind, &b.kind), (ExprKind::Local(a), ExprKind::Local(b)) if a == b)
        || matches!((&a.kind, &b.kind), (ExprKind::Var(a), ExprKind::Var(b)) if a == b)
        || matches!((&a.kind, &b.kind), (ExprKind::Argument(a), ExprKind::Argument(b)) if a == b)
}

fn note_parameters(ty: &Type, found: &mut FxHashSet<u32>) {
    mentions(ty, &mut |ty| {
        if let Type::Parameter(position) = ty {
            found.insert(*position);
        }
        false
    });
}

/// Whether a value of `ty` may hold a function.
fn may_hold_function(program: &Program, ty: &Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        let found = mentions(ty, &mut |ty| {
            if let Type::Record(id, _) = ty
                && seen.insert(*id)
            {
                pending.extend(program[*id].fields.iter().map(|field| &field.ty));
            }
            matches!(ty, Type::Function(..))
        });
        if found {
            return true;
        }
    }
    false
}

impl Checker<'_> {
    /// Enters the closure in the program, and gives the expression that makes it.
    pub(super) fn lift(
        &mut self,
        params: &Parameters,
        mut locals: Vec<(Local, Type)>,
        mut body: Expr,
        first_local: u32,
        ty: Type,
        span: Span,
    ) -> Expr {
        let Some(captures) = self.take_captures(&mut body, &locals, first_local) else {
            return broken(span);
        };
        let Type::Function(_, result) = &ty else { return broken(span) };
        locals.extend(captures.iter().map(|(local, value)| (*local, value.ty.clone())));
        let (mut told, mut needed) = (FxHashSet::default(), FxHashSet::default());
        note_parameters(&ty, &mut told);
        body.any(&mut |expr| {
            note_parameters(&expr.ty, &mut needed);
            if let ExprKind::Call(Callee::Function(_, types), _) = &expr.kind {
                types.iter().for_each(|ty| note_parameters(ty, &mut needed));
            }
            false
        });
        // The layout of such a capture may call for that of ever larger types.
        let may_grow = |capture: &Type| {
            *capture != ty
                && mentions(capture, &mut |ty| matches!(ty, Type::Parameter(_)))
                && may_hold_function(&self.program, capture)
        };
        let is_laid_out =
            needed.is_subset(&told) && !captures.iter().any(|(_, value)| may_grow(&value.ty));
        let header = |name| Header { name, doc: None, span };
        let field = |(local, ty): &(Local, Type)| Field {
            header: header(local.name),
            ty: ty.clone(),
            default: None,
        };
        let function = Function {
            header: header(Name::default()),
            origin: Origin::Root,
            type_parameters: Vec::new(),
            parameters: locals.iter().map(field).collect(),
            result: (**result).clone(),
            body,
        };
        self.program.closures.push(Closure {
            function,
            locals: locals.into_iter().map(|(local, _)| local).collect(),
            annotated: params.iter().map(|(_, ty)| ty.is_some()).collect(),
            ty: ty.clone(),
            generics: told.union(&needed).max().map_or(0, |last| last + 1),
            is_laid_out,
        });
        let id = ClosureId(self.program.closures.len() as u32 - 1);
        builtin(
            Builtin::Closure(id),
            captures.into_iter().map(|(_, value)| value).collect(),
            ty,
            span,
        )
    }

    /// Puts a new local in the place of each read of the surroundings. `None` after an error.
    fn take_captures(
        &mut self,
        body: &mut Expr,
        parameters: &[(Local, Type)],
        first_local: u32,
    ) -> Option<Vec<(Local, Expr)>> {
        let mut taken: FxHashSet<_> = parameters.iter().map(|(local, _)| local.name).collect();
        body.any(&mut |expr| {
            taken.extend(expr.declared_locals().iter().map(|local| local.name));
            if let ExprKind::Local(local) = expr.kind
                && local.id >= first_local
            {
                taken.insert(local.name);
            }
            false
        });
        let (mut captures, mut refused) = (Vec::<(Local, Expr)>::new(), None);
        body.rewrite(|expr| {
            let is_captured = if is_question(expr) {
                let dependence = call_dependence(expr, first_local);
                refused = refused.or(dependence.map(|at| (expr.span, at)));
                true
            } else if matches!(expr.kind, ExprKind::Comprehension { .. }) {
                // Such as `sum(w.load for w in worker)`, whose parts cannot be copied one by one.
                expr.any(&mut |inner| is_question(inner))
                    && call_dependence(expr, first_local).is_none()
            } else {
                matches!(expr.kind, ExprKind::Argument(_) | ExprKind::Var(_))
                    || matches!(expr.kind, ExprKind::Local(local) if local.id < first_local)
            };
            if is_captured {
                let known =
                    captures.iter().find(|(_, value)| is_same_variable(value, expr)).map(|it| it.0);
                let local = known.unwrap_or_else(|| self.capture_local(expr.span, &mut taken));
                let value = std::mem::replace(
                    expr,
                    typed(ExprKind::Local(local), expr.ty.clone(), expr.span),
                );
                captures.extend(known.is_none().then_some((local, value)));
            }
            !is_captured
        });
        let Some((read, at)) = refused else { return Some(captures) };
        let message = format!(
            "`{}` cannot be copied when this function is made, because it depends on `{}`",
            self.sources.slice(read),
            self.sources.slice(at)
        );
        let help = "put the values in a list first, as in `let loads = [w.load for w in worker];`, and read that";
        self.sink.refuse(Diagnostic::error("E0409", read, message).help(help))
    }

    /// Named after the last word of what is read, so that it hides nothing when a value is printed.
    fn capture_local(&mut self, span: Span, taken: &mut FxHashSet<Name>) -> Local {
        let mut words = self.sources.slice(span).rsplit(|c: char| !c.is_alphanumeric() && c != '_');
        let word =
            words.find(|word| word.starts_with(char::is_alphabetic)).unwrap_or("value").to_owned();
        let mut name = Name::from(&word);
        let is_global = |this: &Self, text| {
            this.items.peek(ast::Name { text, span }).is_some()
                || BUILT_IN_VALUES.iter().any(|it| text == it.0)
        };
        let mut number = taken.len();
        while is_global(self, name) || !taken.insert(name) {
            number += 1;
            name = Name::from(&format!("{word}_{number}"));
        }
        self.fresh_local(name)
    }
}
