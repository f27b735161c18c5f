//! Blocks, conditionals and loops.

use crate::check::Checker;
use crate::check::build::{broken, builtin, list_of, typed};
use crate::check::context::{Binder, Stage};
use crate::check::resolve::paths::Resolved;
use crate::check::types::coerce::fits;
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Comparison, Each, Expr, ExprKind, Iterable, Type};
use crate::source::Span;
use crate::syntax::ast;

/// Whether `hint` says that no value is wanted.
pub fn is_discarding(hint: Option<&Type>) -> bool {
    hint == Some(&Type::Unit)
}

/// Whether evaluating `expr` itself may do more than give a value.
fn has_effect(expr: &Expr) -> bool {
    use ExprKind as K;
    expr.ty == Type::Unknown
        || match &expr.kind {
            K::Builtin(builtin, _) => matches!(
                builtin,
                Builtin::Sample | Builtin::Pick | Builtin::Chance | Builtin::Unwrap
            ),
            K::Action(..)
            | K::Assert { .. }
            | K::Assign { .. }
            | K::Call(..)
            | K::Mutate { .. } => true,
            K::Literal(_)
            | K::Const(_)
            | K::Local(_)
            | K::Argument(_)
            | K::Var(_)
            | K::Field(..)
            | K::Index(..)
            | K::Record(_)
            | K::List(_)
            | K::Map(_)
            | K::Widen(_)
            | K::And(..)
            | K::Or(..)
            | K::Query(..)
            | K::Block(_)
            | K::Let { .. }
            | K::If { .. }
            | K::Match(..)
            | K::While { .. }
            | K::For { .. }
            | K::Comprehension { .. }
            | K::Break
            | K::Continue
            | K::Return(_) => false,
        }
}

impl Checker<'_> {
    pub fn block(&mut self, source: &ast::Block, hint: Option<&Type>) -> Expr {
        let discards = is_discarding(hint);
        let steps =
            self.scoped(|this| {
                let mut steps: Vec<_> =
                    source.stmts.iter().map(|statement| this.statement(statement)).collect();
                steps.extend(source.value.as_deref().map(|value| {
                    if discards { this.discard(value) } else { this.expr(value, hint) }
                }));
                steps
            });
        let ty = match (steps.last(), &source.value) {
            (Some(value), Some(_)) if !discards && value.ty != Type::Unit => value.ty.clone(),
            _ if steps.iter().any(|step| step.ty == Type::Never) => Type::Never,
            _ => Type::Unit,
        };
        typed(ExprKind::Block(steps), ty, source.span)
    }

    /// A block whose value is not wanted.
    pub fn body(&mut self, source: &ast::Block) -> Expr {
        self.block(source, Some(&Type::Unit))
    }

    /// An expression that stands as a statement. Its value may still have any type.
    pub fn discard(&mut self, source: &ast::Expr) -> Expr {
        let expr = self.expr(source, Some(&Type::Unit));
        if !matches!(expr.ty, Type::Unit | Type::Never) && !expr.any(&mut has_effect) {
            let warning = Diagnostic::warning("W0401", source.span, "this value is not used");
            let is_equality =
                matches!(expr.kind, ExprKind::Builtin(Builtin::Compare(Comparison::Equal), _));
            self.sink.report(match &source.kind {
                ast::ExprKind::Binary { op_span, .. } if is_equality => {
                    warning.help("`==` compares; `=` assigns").fix("Assign it", *op_span, "=")
                }
                _ if matches!(self.cx.result, Some((Type::Unit, None)))
                    && self.is_in_function() =>
                {
                    warning.help(format!(
                        "to give it as the result, add `-> {}` to the `fn`",
                        self.show(&expr.ty)
                    ))
                }
                _ => warning,
            });
        }
        expr
    }

    fn is_in_function(&self) -> bool {
        matches!(self.cx.stage, Stage::Function | Stage::Method(_) | Stage::Process(_))
    }

    /// One branch of an `if` or a `match`.
    pub fn branch(&mut self, source: &ast::Expr, hint: Option<&Type>) -> Expr {
        if !is_discarding(hint) {
            return self.expr(source, hint);
        }
        match self.discard(source) {
            plain @ Expr { ty: Type::Unit | Type::Never, .. } => plain,
            valued => typed(ExprKind::Block(vec![valued]), Type::Unit, source.span),
        }
    }

    /// The hint for an `if` with or without an `else`, and whether it lacks one that it needs.
    pub fn branch_hint<'t>(
        &mut self,
        has_else: bool,
        hint: Option<&'t Type>,
        span: Span,
    ) -> (Option<&'t Type>, bool) {
        match hint {
            _ if has_else => (hint, false),
            Some(ty) if !fits(&Type::Unit, ty) => {
                let message =
                    format!("this `if` has no `else`, so it may give no `{}`", self.show(ty));
                let word = Span { end: span.start + 2, ..span };
                self.sink.report(
                    Diagnostic::error("E0301", word, message)
                        .help("add `else { ... }`, or a value after the `if`"),
                );
                (hint, true)
            }
            Some(Type::Unknown) => (hint, true),
            _ => (Some(&Type::Unit), false),
        }
    }

    pub fn if_expr(
        &mut self,
        test: &ast::Expr,
        then: &ast::Block,
        otherwise: Option<&ast::Expr>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let condition = Box::new(self.expect(test, &Type::Bool));
        let (hint, failed) = self.branch_hint(otherwise.is_some(), hint, span);
        let then = self.scoped(|this| {
            this.assume(test, true);
            this.block(then, hint)
        });
        let Some(otherwise) = otherwise else {
            let kind = ExprKind::If { condition, then: Box::new(then), otherwise: None };
            return if failed { broken(span) } else { typed(kind, Type::Unit, span) };
        };
        let otherwise = self.scoped(|this| {
            this.assume(test, false);
            this.branch(otherwise, hint)
        });
        let (mut branches, ty) =
            self.unify(vec![then, otherwise], hint, "the branches of this `if`");
        let otherwise = branches.pop().map(Box::new);
        typed(ExprKind::If { condition, then: Box::new(branches.remove(0)), otherwise }, ty, span)
    }

    /// A `while`. `while true` without a `break` diverges, so no value need follow it.
    pub fn while_loop(&mut self, test: &ast::Expr, body: &ast::Block, span: Span) -> Expr {
        let in_loop = std::mem::take(&mut self.cx.in_loop);
        let condition = Box::new(self.expect(test, &Type::Bool));
        self.cx.in_loop = in_loop;
        let body = self.loop_body(body);
        let is_endless = test.kind == ast::ExprKind::Bool(true)
            && !body.any(&mut |expr| matches!(expr.kind, ExprKind::Break));
        typed(
            ExprKind::While { condition, body },
            if is_endless { Type::Never } else { Type::Unit },
            span,
        )
    }

    pub fn loop_body(&mut self, source: &ast::Block) -> Box<Expr> {
        let outer = std::mem::replace(&mut self.cx.in_loop, true);
        let body = self.body(source);
        self.cx.in_loop = outer;
        Box::new(body)
    }

    /// `for name in over`, which binds `name` until the end of the scope.
    pub fn each(&mut self, name: ast::Name, source: &ast::Expr) -> Box<Each> {
        let (over, ty, possibilities) =
            if let ast::ExprKind::Range { start, end, inclusive } = &source.kind {
                let (start, end) = (self.expect(start, &Type::Int), self.expect(end, &Type::Int));
                (Iterable::Range { start, end, inclusive: *inclusive }, Type::Int, None)
            } else {
                let resolved = match self.resolve(source, None) {
                    Resolved::Statistic(array) if array.is_whole_array() => {
                        return self.each_statistic(name, array, source.span);
                    }
                    other => other,
                };
                let possibilities = if let Resolved::Group(group) = &resolved {
                    Some(group.possibilities.clone())
                } else {
                    None
                };
                let collection = self.value(resolved, source.span);
                let (list, item) = self.iterated(collection);
                (Iterable::List(list), item, possibilities)
            };
        Box::new(Each { local: self.bind(name, ty, Binder::Other, possibilities), over })
    }

    fn iterated(&mut self, collection: Expr) -> (Expr, Type) {
        let span = collection.span;
        let (list, item) = match collection.ty.clone() {
            Type::List(item) => (collection, (*item).clone()),
            Type::Map(key, _) => (
                builtin(Builtin::Keys, vec![collection], list_of((*key).clone()), span),
                (*key).clone(),
            ),
            Type::Unknown => (collection, Type::Unknown),
            other => {
                let message = format!(
                    "`for` goes through a list, a map or a range, but this gives {}",
                    self.describe(&other)
                );
                let mut error = Diagnostic::error("E0301", span, message);
                if other == Type::Int {
                    let help =
                        format!("to count up to it, write `0..{}`", self.sources.slice(span));
                    error = error.help(help).fix("Make it a range", span.before(), "0..");
                }
                (self.sink.fail(error), Type::Unknown)
            }
        };
        // The messages of a signal port have no value, but can be gone through.
        let item =
            if item == Type::Unit { item } else { self.require_definite(item, span, "its items") };
        (list, item)
    }
}
