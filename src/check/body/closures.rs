//! Functions that are written in place.

use crate::check::Checker;
use crate::check::build::{broken, counted};
use crate::check::context::{Binder, InPlace};
use crate::check::types::{is_open, is_unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Local, Type};
use crate::source::Span;
use crate::syntax::ast;

pub type Parameters = [(ast::Name, Option<ast::Type>)];

pub fn calls_method(name: ast::Name) -> Diagnostic {
    let message = format!(
        "a function that is written in place cannot call `{}`, which belongs to a running model",
        name.text
    );
    Diagnostic::error("E0409", name.span, message).help("move the `fn` to the top level of the file, or call it beforehand and name the result with `let`")
}

impl Checker<'_> {
    /// `|params| body`. What `hint` leaves open, the parameters must state and the body decides.
    pub(super) fn closure(
        &mut self,
        params: &Parameters,
        body: &ast::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let errors = self.sink.error_count();
        let (expected, result) = match hint {
            Some(Type::Function(types, result)) => {
                (self.parameter_types(params, types, span), Some(&**result))
            }
            None | Some(Type::Unit | Type::Never) => (vec![Type::Never; params.len()], None),
            Some(other) => {
                if !is_unknown(other) {
                    let message = format!("expected {}, found a function", self.describe(other));
                    self.sink.report(Diagnostic::error("E0301", span, message));
                }
                (vec![Type::Unknown; params.len()], None)
            }
        };
        // Its body would only repeat that a parameter is missing.
        if matches!(hint, Some(Type::Function(types, _)) if types.len() > params.len()) {
            return broken(span);
        }
        let result = result.filter(|ty| !is_open(ty));
        let first_local = self.cx.locals.next_id();
        let (locals, mut body) =
            self.in_place(params, expected, true, |this| this.expr(body, result));
        match result {
            Some(ty) => body = self.coerce(body, ty, None),
            None => {
                body.ty = self.require_definite(body.ty, body.span, "the result of this function")
            }
        }
        let ty = Type::Function(
            locals.iter().map(|(_, ty)| ty.clone()).collect(),
            result.filter(|_| body.ty == Type::Never).unwrap_or(&body.ty).clone().into(),
        );
        if is_unknown(&ty) || self.sink.error_count() > errors {
            return broken(span);
        }
        self.lift(params, locals, body, first_local, ty, span)
    }

    /// The types that are `expected` of the parameters, if there are as many.
    pub(super) fn parameter_types(
        &mut self,
        params: &Parameters,
        expected: &[Type],
        span: Span,
    ) -> Vec<Type> {
        if params.len() == expected.len() {
            return expected.to_vec();
        }
        let message = format!(
            "this function has {}, but is called with {}",
            counted(params.len(), "parameter"),
            counted(expected.len(), "argument")
        );
        self.sink.report(
            Diagnostic::error("E0303", span, message)
                .help("name each between the bars; `_` will do for one that is not read"),
        );
        vec![Type::Unknown; params.len()]
    }

    /// Runs `check` with the parameters in scope, where nothing outside may be changed or drawn.
    pub(super) fn in_place(
        &mut self,
        params: &Parameters,
        expected: Vec<Type>,
        is_kept: bool,
        check: impl FnOnce(&mut Self) -> Expr,
    ) -> (Vec<(Local, Type)>, Expr) {
        self.sink
            .require_distinct(params.iter().map(|(name, _)| *name).filter(|name| name.text != "_"));
        let is_kept = is_kept || self.cx.in_place.is_some_and(|outer| outer.is_kept);
        let function = InPlace { first_local: self.cx.locals.next_id(), is_kept };
        let outer = (self.cx.in_place.replace(function), std::mem::take(&mut self.cx.in_loop));
        let checked = self.scoped(|this| {
            let bind = |((name, stated), expected): (&(ast::Name, Option<ast::Type>), Type)| {
                let ty = match stated {
                    Some(stated) => this.ty(stated),
                    None if is_open(&expected) && !is_unknown(&expected) => {
                        let error = Diagnostic::error(
                            "E0305",
                            name.span,
                            format!("cannot tell the type of `{}`", name.text),
                        );
                        this.sink
                            .fail(error.help(format!("state it, as in `|{}: real|`", name.text)))
                            .ty
                    }
                    None => expected,
                };
                (this.bind(*name, ty.clone(), Binder::Parameter, None), ty)
            };
            let locals = params.iter().zip(expected).map(bind).collect();
            (locals, check(this))
        });
        (self.cx.in_place, self.cx.in_loop) = outer;
        checked
    }
}
