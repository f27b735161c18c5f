//! Arrays of statistics: their elements, their length, and loops over them.

use std::rc::Rc;

use super::statistics::{StatRef, kind_name, readings};
use crate::check::Checker;
use crate::check::body::builtins::zero;
use crate::check::build::{broken, query};
use crate::check::context::Binder;
use crate::check::editor::index::built_in_symbols;
use crate::check::resolve::paths::Resolved;
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Each, Expr, ExprKind, Iterable, Query, Selector, StatKind, Type};
use crate::source::Span;
use crate::syntax::ast;

fn length(array: &StatRef, span: Span) -> Expr {
    let name = if array.is_resource { array.of_resource(0).name } else { array.name };
    query(Query::StatCount(name.text), vec![array.part.clone()], Type::Int, span)
}

impl Checker<'_> {
    /// `array[index]`.
    pub fn stat_element(&mut self, array: StatRef, index: &ast::Expr, span: Span) -> Resolved {
        if array.is_whole_array() {
            let index = Selector::At(Box::new(self.expect(index, &Type::Int)));
            return Resolved::Statistic(StatRef { index, ..array });
        }
        self.check_and_discard([index]);
        let (name, kind) = (array.name.text, kind_name(array.kind));
        let error = match array.index {
            _ if array.is_resource => Diagnostic::error(
                "E0408",
                index.span,
                "this is a single resource, so it takes no index",
            )
            .help(format!("an array is declared like `resource {name}[5] = 1;`")),
            Selector::Single if !array.in_net => Diagnostic::error(
                "E0408",
                index.span,
                format!("`{name}` is a single {kind}, so it takes no index"),
            )
            .help(format!("an array is declared like `stat {name}[24]: {kind};`")),
            _ => Diagnostic::error(
                "E0408",
                index.span,
                format!("this is a single {kind}, so it takes no index"),
            ),
        };
        self.sink.report(error);
        Resolved::broken(span)
    }

    pub fn stat_array_method(
        &mut self,
        array: &StatRef,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        if name.text == "len" {
            self.fixed_arguments(name, &[], args);
            return length(array, span);
        }
        self.check_and_discard(args.iter().map(|arg| &arg.value));
        self.whole_array(array, Some(name), span)
    }

    /// Reports an array that stands where one of its elements should, perhaps before a `member`.
    pub fn whole_array(&mut self, array: &StatRef, member: Option<ast::Name>, span: Span) -> Expr {
        let name = array.name.text;
        let kinds = if array.kind == StatKind::Tally {
            "tallies".to_owned()
        } else {
            format!("{}s", kind_name(array.kind))
        };
        let message = format!("`{name}` is an array of {kinds}, so it needs an index");
        let error = Diagnostic::error("E0408", array.name.span, message);
        let usual = readings(array.kind)[0].0;
        let help = match member.as_ref().map_or(usual, |member| member.text.as_str()) {
            "len" => return self.wrong_parentheses(member.unwrap_or(array.name), None),
            "count" if member.is_some() && array.kind != StatKind::Level => format!(
                "write `{name}[0].count` for the first, `sum(x.count for x in {name})` for all, or `{name}.len()` for their number"
            ),
            "count" | "length" | "size" if member.is_some() => {
                format!("their number is `{name}.len()`")
            }
            word if readings(array.kind).iter().any(|(reading, _)| *reading == word) => format!(
                "write `{name}[0].{word}` for the first, or `[x.{word} for x in {name}]` for a list"
            ),
            _ => format!(
                "write `{name}[0]` for the first, or go through them with `for x in {name}`"
            ),
        };
        match member {
            Some(member) => self.unknown(error.help(help), member, |_| {
                built_in_symbols(&[("len", "len() -> int")])
            }),
            None => self.sink.report(error.help(help)),
        }
        broken(span)
    }

    /// `for name in array`, as a loop over the indices. Each use of `name` looks the array up again.
    pub fn each_statistic(&mut self, name: ast::Name, array: StatRef, span: Span) -> Box<Each> {
        if array.part.any(&mut |expr| self.may_change(expr)) {
            let error = Diagnostic::error(
                "E0408",
                array.part.span,
                "this may become another part while the loop goes through its statistics",
            );
            self.sink.report(error.help("name the part with `let` first"));
        }
        let over =
            Iterable::Range { start: zero(span), end: length(&array, span), inclusive: false };
        let kind = if array.is_resource { "resource" } else { kind_name(array.kind) };
        let local = self.bind(name, Type::Int, Binder::Element(kind), None);
        if let Some(variable) = self.cx.locals.innermost_mut() {
            variable.element_of = Some(Rc::new((array, span)));
        }
        Box::new(Each { local, over })
    }

    /// Whether `expr` itself may give another value the next time.
    fn may_change(&self, expr: &Expr) -> bool {
        if let ExprKind::Local(local) = expr.kind {
            return self.cx.locals.get(local.name).is_some_and(|it| it.binder == Binder::Var);
        }
        matches!(
            expr.kind,
            ExprKind::Var(_)
                | ExprKind::Action(..)
                | ExprKind::Mutate { .. }
                | ExprKind::Call(crate::ir::Callee::Method(_), _)
                | ExprKind::Builtin(Builtin::Sample | Builtin::Pick | Builtin::Chance, _)
        )
    }
}
