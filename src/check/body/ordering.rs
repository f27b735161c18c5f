//! `sorted`, `sorted_by`, `min_by` and `max_by`. Each is a loop over the list in which the key
//! stands inline, so a key may read whatever the code around it may.

use crate::check::Checker;
use crate::check::build::{broken, typed};
use crate::check::types::coerce::{convert, fits};
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{Callee, Clause, Each, Expr, ExprKind, Iterable, KeyOrder, Local, Reducer, Type};
use crate::syntax::ast;

impl Checker<'_> {
    pub(super) fn by_key(
        &mut self,
        list: Expr,
        wanted: KeyOrder,
        name: ast::Name,
        args: &[ast::Arg],
    ) -> ExprKind {
        let item = if let Type::List(item) = &list.ty { (**item).clone() } else { Type::Unknown };
        let keyed = if name.text == "sorted" {
            self.fixed_arguments(name, &[], args);
            let local = self.fresh_local("each".into());
            Some((local, typed(ExprKind::Local(local), item, list.span)))
        } else {
            self.loose_arguments(name, &["key"], args)
                .and_then(|sources| self.key(sources[0], item))
        };
        let Some((local, key)) = keyed else { return broken(name.span).kind };
        if !matches!(key.ty, Type::Int | Type::Real | Type::Text) && !is_unknown(&key.ty) {
            let found = self.describe(&key.ty);
            self.sink.report(if name.text == "sorted" {
                Diagnostic::error(
                    "E0302",
                    name.span,
                    format!("`sorted` needs numbers or texts, but each item is {found}"),
                )
                .help("say what to sort by, as in `.sorted_by(|job| job.due)`")
            } else {
                let error = Diagnostic::error(
                    "E0302",
                    key.span,
                    format!("a key is a number or a text, but this gives {found}"),
                );
                self.advise(error, key.span, &key.ty, &Type::Real)
            });
        }
        let clauses = vec![Clause::For(Box::new(Each { local, over: Iterable::List(list) }))];
        ExprKind::Comprehension { reducer: Reducer::ByKey(wanted), item: Box::new(key), clauses }
    }

    /// The local that stands for an item, and its key.
    fn key(&mut self, source: &ast::Expr, item: Type) -> Option<(Local, Expr)> {
        if let ast::ExprKind::Closure { params, body } = &source.kind {
            let expected = self.parameter_types(params, std::slice::from_ref(&item), source.span);
            let (locals, key) =
                self.in_place(params, expected, false, |this| this.expr(body, None));
            let [(local, ty)] = &locals[..] else { return None };
            if *ty != item && !is_unknown(ty) && !is_unknown(&item) {
                let message =
                    format!("each item is {}, not {}", self.describe(&item), self.describe(ty));
                return self.sink.refuse(
                    Diagnostic::error("E0301", params[0].0.span, message)
                        .help("leave the type out"),
                );
            }
            return Some((*local, key));
        }
        let hint = Type::Function([item.clone()].into(), Type::Real.into());
        // Only a generic function needs to be told its result.
        let open = Type::Function([item.clone()].into(), Type::Never.into());
        let told = if matches!(source.kind, ast::ExprKind::Name(_)) { &hint } else { &open };
        let (_, function) =
            self.in_place(&[], Vec::new(), false, |this| this.expr(source, Some(told)));
        match function.ty.clone() {
            Type::Function(parameters, result) if matches!(&parameters[..], [only] if fits(&item, only)) =>
            {
                let (local, span) = (self.fresh_local("each".into()), function.span);
                let argument = convert(typed(ExprKind::Local(local), item, span), &parameters[0]);
                let call = ExprKind::Call(Callee::Value(Box::new(function)), vec![argument]);
                Some((local, typed(call, (*result).clone(), span)))
            }
            ty if is_unknown(&ty) => None,
            _ => self.sink.refuse(
                self.mismatch(&function, &hint, None)
                    .help("write the key as a function of an item, as in `|job| job.due`"),
            ),
        }
    }
}
