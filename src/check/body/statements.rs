//! Statements that bind, assign and jump.

use super::operators::arithmetic;
use crate::check::Checker;
use crate::check::behaviour::effects::Effect;
use crate::check::build::{action, broken, reason, typed};
use crate::check::context::Binder;
use crate::check::resolve::parts::is_this;
use crate::check::resolve::paths::Resolved;
use crate::diagnostic::Diagnostic;
use crate::ir::{Action, Arithmetic, Expr, ExprKind, Local, Query, Type};
use crate::source::Span;
use crate::syntax::ast::{self, StmtKind};

pub fn foreign_state(span: Span) -> Diagnostic {
    Diagnostic::error("E0308", span, "only a part's own blocks can change its state")
        .help("send it a message, and let its handler make the change")
}

impl Checker<'_> {
    pub fn statement(&mut self, source: &ast::Stmt) -> Expr {
        self.try_statement(source).unwrap_or_else(|| broken(source.span))
    }

    fn try_statement(&mut self, source: &ast::Stmt) -> Option<Expr> {
        let span = source.span;
        let kind = match &source.kind {
            StmtKind::Expr(expr) => return Some(self.discard(expr)),
            StmtKind::Let(binding) | StmtKind::Var(binding) => {
                let changeable = matches!(source.kind, StmtKind::Var(_));
                let (local, value) = self.local_binding(binding, changeable);
                ExprKind::Let { local, changeable, value: Box::new(value) }
            }
            StmtKind::Assign { target, op, value } => self.assignment(target, *op, value, span)?,
            StmtKind::For { name, over, body } => self.scoped(|this| ExprKind::For {
                each: this.each(*name, over),
                body: this.loop_body(body),
            }),
            StmtKind::While { condition, body } => {
                return Some(self.while_loop(condition, body, span));
            }
            StmtKind::Break => return self.jump(ExprKind::Break, "break", span),
            StmtKind::Continue => return self.jump(ExprKind::Continue, "continue", span),
            StmtKind::Return(value) => return self.return_statement(value.as_ref(), span),
            StmtKind::Assert(claim) => ExprKind::Assert {
                condition: Box::new(self.expect(&claim.condition, &Type::Bool)),
                message: reason(claim),
            },
            StmtKind::Hold(time) => return Some(self.schedule(Action::Hold, Some(time), span)),
            StmtKind::HoldUntil(time) => {
                return Some(self.schedule(Action::HoldUntil, Some(time), span));
            }
            StmtKind::Passivate => return Some(self.schedule(Action::Passivate, None, span)),
            StmtKind::Stop => return Some(self.schedule(Action::Stop, None, span)),
            StmtKind::Send(message) => return self.send(message, span),
            StmtKind::Remove(child) => return self.remove(child, span),
            StmtKind::Connect(coupling) => return self.connect(coupling, true, span),
            StmtKind::Disconnect(coupling) => return self.connect(coupling, false, span),
            StmtKind::Replace { child, model } => return self.replace(child, model, span),
            StmtKind::Resize { port, length } => return self.resize(port, length, span),
            StmtKind::Declare(declaration) => return self.status_statement(declaration, span),
            StmtKind::Wait(arm) => return self.wait(std::slice::from_ref(arm), false, span),
            StmtKind::Race(arms) => return self.wait(arms, true, span),
            StmtKind::Release(request) => return self.release(request, span),
            StmtKind::Cancel(task) => return Some(self.cancel(task, span)),
            StmtKind::Settle(stage) => return Some(self.settle_statement(stage.as_ref(), span)),
            StmtKind::Broken(name) => {
                self.bind((*name)?, Type::Unknown, Binder::Var, None);
                return None;
            }
        };
        Some(typed(kind, Type::Unit, span))
    }

    pub fn local_binding(&mut self, binding: &ast::Binding, changeable: bool) -> (Local, Expr) {
        let is_path = matches!(
            binding.value.kind,
            ast::ExprKind::Name(_) | ast::ExprKind::Field { .. } | ast::ExprKind::Index { .. }
        );
        let (value, possibilities) = if is_path && binding.ty.is_none() && !changeable {
            let resolved = self.resolve(&binding.value, None);
            let possibilities = resolved.possibilities();
            let value = self.value(resolved, binding.value.span);
            (
                Expr { ty: self.require_definite(value.ty, value.span, "named"), ..value },
                possibilities,
            )
        } else {
            (self.bound_value(binding), None)
        };
        self.watch(binding.name, "variable");
        let binder = if changeable { Binder::Var } else { Binder::Let };
        (self.bind(binding.name, value.ty.clone(), binder, possibilities), value)
    }

    fn schedule(&mut self, what: Action, time: Option<&ast::Expr>, span: Span) -> Expr {
        self.require_effect(
            if what == Action::Stop { Effect::Stops } else { Effect::Schedules },
            span,
        );
        action(
            what,
            time.map(|time| self.expect(time, &Type::Real)).into_iter().collect(),
            Type::Unit,
            span,
        )
    }

    fn jump(&mut self, kind: ExprKind, word: &str, span: Span) -> Option<Expr> {
        if !self.cx.in_loop {
            let error =
                Diagnostic::error("E0309", span, format!("`{word}` stands outside any loop"));
            return self.sink.refuse(error.help("`return;` leaves a block or a function"));
        }
        Some(typed(kind, Type::Never, span))
    }

    fn return_statement(&mut self, source: Option<&ast::Expr>, span: Span) -> Option<Expr> {
        if self.cx.in_place.is_some() {
            let error = Diagnostic::error(
                "E0409",
                span,
                "a function that is written in place has no `return`",
            );
            self.sink.report(
                error.help("its value is that of its last expression; use `if` and `else`"),
            );
            return Some(typed(ExprKind::Return(None), Type::Never, span));
        }
        let Some((result, stated)) = self.cx.result.clone() else {
            return self.sink.refuse(Diagnostic::error(
                "E0309",
                span,
                "`return` stands outside any function or block of behaviour",
            ));
        };
        let value = source.map(|source| Box::new(self.expect_because(source, &result, stated)));
        if let (None, Some(stated), false) = (&value, stated, result == Type::Unknown) {
            let message =
                format!("this `return` must give a value of type `{}`", self.show(&result));
            self.sink
                .report(Diagnostic::error("E0301", span, message).label(stated, "promised here"));
        }
        Some(typed(ExprKind::Return(value), Type::Never, span))
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        op: Option<ast::BinaryOp>,
        source: &ast::Expr,
        span: Span,
    ) -> Option<ExprKind> {
        let errors = self.sink.error_count();
        let place = match self.resolve(target, None) {
            // A `let` is missing, so the name's later uses are no further mistakes.
            Resolved::Value(unknown)
                if let (ast::ExprKind::Name(name), None) = (&target.kind, op)
                    && self.sink.error_count() > errors
                    && !self.sink.has_miss(*name) =>
            {
                self.bind(*name, Type::Unknown, Binder::Var, None);
                unknown
            }
            Resolved::Statistic(it) if it.is_resource || self.is_kept_by_resource(&it) => {
                let error =
                    Diagnostic::error("E0308", target.span, "a resource cannot be assigned");
                self.sink.fail(error.help("change its capacity with `.set_capacity(n)`"))
            }
            Resolved::Statistic(statistic) => {
                let message =
                    format!("`{}` is a statistic, so it cannot be assigned", statistic.name.text);
                let help = "write to a tally with `.record(x)`, a level with `.set(x)`, a counter with `.add(n)`";
                self.sink.fail(Diagnostic::error("E0308", target.span, message).help(help))
            }
            Resolved::Port(_) => {
                let error = Diagnostic::error("E0308", target.span, "a port cannot be assigned");
                self.sink.fail(error.help("write `send port(value);` in `output`"))
            }
            other => self.value(other, target.span),
        };
        if !self.require_changeable(&place, span) {
            self.check_and_discard([source]);
            return None;
        }
        let operator = op.and_then(arithmetic);
        if let Some(op) = op {
            let symbol = format!("{}=", op.symbol());
            if self.numbers(vec![place.clone()], &symbol).1 == Type::Unknown {
                self.check_and_discard([source]);
                return None;
            }
            if operator == Some(Arithmetic::Divide) && place.ty == Type::Int {
                let error = Diagnostic::error(
                    "E0301",
                    span,
                    "`/` gives a `real`, which does not fit into an `int`",
                );
                return self.sink.refuse(error.help("write `x = div(x, n);`"));
            }
        }
        let value = self.assigned(source, &place);
        Some(ExprKind::Assign { place: Box::new(place), operator, value: Box::new(value) })
    }

    fn assigned(&mut self, source: &ast::Expr, place: &Expr) -> Expr {
        let (value, why) = (self.expr(source, Some(&place.ty)), Some(self.declared_at(place)));
        let is_variable = matches!(place.kind, ExprKind::Local(_) | ExprKind::Var(_));
        if !is_variable || (&value.ty, &place.ty) != (&Type::Real, &Type::Int) {
            return self.coerce(value, &place.ty, why);
        }
        let help = format!(
            "to hold decimals, declare it as `var {}: real`; or get an `int` with `round`, `floor` or `ceil`",
            self.sources.slice(place.span)
        );
        self.report_mismatch(self.mismatch(&value, &place.ty, why).help(help), &value.ty, &place.ty)
    }

    /// Where the type of a place is decided.
    pub fn declared_at(&self, place: &Expr) -> Span {
        if let (ExprKind::Var(id), Some(this)) = (&place.kind, &self.cx.this) {
            return self.program[this.id][*id].header.span;
        }
        let ExprKind::Local(local) = &place.kind else { return place.span };
        self.cx.locals.get(local.name).map_or(place.span, |variable| variable.span)
    }

    /// Whether the change at `span` may be made to `place`.
    pub fn require_changeable(&mut self, place: &Expr, span: Span) -> bool {
        let mut root = place;
        while let ExprKind::Field(base, _) | ExprKind::Index(base, _) = &root.kind {
            root = base;
        }
        let reason = match (&root.kind, &self.cx.this) {
            _ if root.ty == Type::Unknown => return false,
            (ExprKind::Local(local), _) => {
                match self.cx.locals.get(local.name).map(|variable| variable.binder) {
                    Some(Binder::Var)
                        if self.cx.in_place.is_some_and(|it| local.id < it.first_local) =>
                    {
                        let message = format!(
                            "a function that is written in place cannot change `{}`",
                            local.name
                        );
                        let help = "it only works out a value; make the change where it is called";
                        self.sink.report(Diagnostic::error("E0409", span, message).help(help));
                        return false;
                    }
                    Some(Binder::Var) => return true,
                    Some(Binder::Let) => "declare it with `var` instead of `let`",
                    _ => "copy it into a `var` first, as in `var copy = value;`",
                }
            }
            (ExprKind::Var(id), Some(this)) if self.program[this.id][*id].changeable => {
                self.require_effect(Effect::ChangesState, span);
                return true;
            }
            (ExprKind::Var(_), _) => "declare it with `var` instead of `let`",
            (ExprKind::Argument(_), _) => {
                "an argument is fixed; declare a `var` that starts with its value"
            }
            (ExprKind::Query(Query::Member(_), owner), _) if !is_this(&owner[0]) => {
                self.sink.report(foreign_state(span));
                return false;
            }
            (
                ExprKind::Literal(_)
                | ExprKind::Const(_)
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
                | ExprKind::Call(..)
                | ExprKind::Block(_)
                | ExprKind::Let { .. }
                | ExprKind::Assign { .. }
                | ExprKind::Mutate { .. }
                | ExprKind::If { .. }
                | ExprKind::Match(..)
                | ExprKind::While { .. }
                | ExprKind::For { .. }
                | ExprKind::Comprehension { .. }
                | ExprKind::Break
                | ExprKind::Continue
                | ExprKind::Return(_)
                | ExprKind::Assert { .. },
                _,
            ) => "only a `var` can change; declare one that starts with this value",
        };
        let message = format!("`{}` cannot be changed", self.sources.slice(root.span));
        let mut error = Diagnostic::error("E0308", root.span, message).help(reason);
        let declared = self.declared_at(root);
        if declared != root.span {
            error = error.label(declared, "declared here");
            let before = self.sources.slice(Span { start: 0, ..declared.before() }).trim_end();
            if before.ends_with("let") {
                error = error.fix(
                    "Make it a `var`",
                    Span::new(declared.file, before.len() - 3..before.len()),
                    "var",
                );
            }
        }
        self.sink.report(error);
        false
    }
}
