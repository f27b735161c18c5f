//! The methods of lists, maps, options and distributions.

use super::builtins::{FUNCTIONS, Parameters, zero};
use crate::check::behaviour::effects::Effect;
use crate::check::build::{broken, builtin, list_of, option_of, typed};
use crate::check::resolve::paths::Resolved;
use crate::check::types::arguments::Signature;
use crate::check::types::display::TypePrinter;
use crate::check::types::{is_open, is_unknown};
use crate::check::{Checker, Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Comparison, Expr, ExprKind, KeyOrder, Mutation, Type};
use crate::source::Span;
use crate::syntax::ast;

#[derive(Clone, Copy)]
enum MethodOperation {
    Read(Builtin),
    Change(Mutation),
    Order(KeyOrder),
}

struct BuiltInMethod {
    operation: MethodOperation,
    parameters: Parameters,
    result: Type,
}

/// The names of the methods of all types.
pub const METHODS: [&str; 23] = [
    "len",
    "is_empty",
    "contains",
    "push",
    "pop_front",
    "pop_back",
    "insert",
    "remove",
    "clear",
    "index_of",
    "sorted",
    "sorted_by",
    "min_by",
    "max_by",
    "get",
    "keys",
    "values",
    "is_some",
    "is_none",
    "unwrap",
    "unwrap_or",
    "sample",
    "truncate",
];

/// What other languages call a method, and what it is called here.
const SYNONYMS: [(&str, &str); 19] = [
    ("count", "len"),
    ("length", "len"),
    ("size", "len"),
    ("append", "push"),
    ("add", "push"),
    ("push_back", "push"),
    ("pop", "pop_back"),
    ("empty", "is_empty"),
    ("contains_key", "contains"),
    ("draw", "sample"),
    ("next", "sample"),
    ("index", "index_of"),
    ("position", "index_of"),
    ("sort", "sorted"),
    ("sort_by", "sorted_by"),
    ("sort_by_key", "sorted_by"),
    ("min_by_key", "min_by"),
    ("max_by_key", "max_by"),
    ("truncated", "truncate"),
];

fn method_of(ty: &Type, name: &str) -> Option<BuiltInMethod> {
    use MethodOperation::{Change, Order, Read};
    let key = |item: &Type| vec![("key", Type::Function([item.clone()].into(), Type::Real.into()))];
    let own = |ty: &Type| ty.clone();
    let (operation, parameters, result) = match (ty, name) {
        (Type::List(_) | Type::Map(..), "len") => (Read(Builtin::Len), vec![], Type::Int),
        (Type::List(_) | Type::Map(..), "is_empty") => (Read(Builtin::IsEmpty), vec![], Type::Bool),
        (Type::List(_) | Type::Map(..), "clear") => (Change(Mutation::Clear), vec![], Type::Unit),
        (Type::List(item) | Type::Map(item, _), "contains") => {
            (Read(Builtin::In), vec![("item", own(item))], Type::Bool)
        }
        (Type::List(item), "push") => {
            (Change(Mutation::Push), vec![("item", own(item))], Type::Unit)
        }
        (Type::List(item), "pop_front") => (Change(Mutation::PopFront), vec![], own(item)),
        (Type::List(item), "pop_back") => (Change(Mutation::PopBack), vec![], own(item)),
        (Type::List(item), "insert") => {
            (Change(Mutation::Insert), vec![("index", Type::Int), ("item", own(item))], Type::Unit)
        }
        (Type::List(item), "remove") => {
            (Change(Mutation::Remove), vec![("index", Type::Int)], own(item))
        }
        (Type::List(item), "index_of") => {
            (Read(Builtin::IndexOf), vec![("item", own(item))], option_of(Type::Int))
        }
        (Type::List(_), "sorted") => (Order(KeyOrder::Sorted), vec![], own(ty)),
        (Type::List(item), "sorted_by") => (Order(KeyOrder::Sorted), key(item), own(ty)),
        (Type::List(item), "min_by") => (Order(KeyOrder::Least), key(item), own(item)),
        (Type::List(item), "max_by") => (Order(KeyOrder::Greatest), key(item), own(item)),
        (Type::Map(key, value), "insert") => {
            (Change(Mutation::Insert), vec![("key", own(key)), ("value", own(value))], Type::Unit)
        }
        (Type::Map(key, value), "remove") => {
            (Change(Mutation::Remove), vec![("key", own(key))], own(value))
        }
        (Type::Map(key, value), "get") => {
            (Read(Builtin::Get), vec![("key", own(key))], option_of(own(value)))
        }
        (Type::Map(key, _), "keys") => (Read(Builtin::Keys), vec![], list_of(own(key))),
        (Type::Map(_, value), "values") => (Read(Builtin::Values), vec![], list_of(own(value))),
        (Type::Option(_), "is_some") => (Read(Builtin::IsSome), vec![], Type::Bool),
        (Type::Option(_), "is_none") => (Read(Builtin::IsNone), vec![], Type::Bool),
        (Type::Option(inner), "unwrap") => (Read(Builtin::Unwrap), vec![], own(inner)),
        (Type::Option(inner), "unwrap_or") => {
            (Read(Builtin::UnwrapOr), vec![("fallback", own(inner))], own(inner))
        }
        (Type::Dist, "truncate") => {
            (Read(Builtin::Truncate), vec![("min", Type::Real), ("max", Type::Real)], Type::Dist)
        }
        (Type::Dist, "sample") => (Read(Builtin::Sample), vec![], Type::Real),
        _ => return None,
    };
    Some(BuiltInMethod { operation, parameters, result })
}

/// The methods of `ty`, each with its signature.
pub fn method_symbols(ty: &Type, types: TypePrinter) -> Vec<Symbol> {
    let symbol = |name: &str| {
        let BuiltInMethod { parameters, result, .. } = method_of(ty, name)?;
        let parameters: Vec<_> =
            parameters.iter().map(|(name, ty)| format!("{name}: {}", types.show(ty))).collect();
        let result = if result == Type::Unit {
            String::new()
        } else {
            format!(" -> {}", types.show(&result))
        };
        Some(Symbol::built_in(
            name,
            SymbolKind::Function,
            format!("{name}({}){result}", parameters.join(", ")),
        ))
    };
    METHODS.into_iter().filter_map(symbol).collect()
}

impl Checker<'_> {
    pub fn method(
        &mut self,
        base: &ast::Expr,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        let receiver = match (self.resolve(base, None), name.text.as_str()) {
            (Resolved::Statistic(statistic), _) => {
                return self.statistic_method(statistic, name, args, span);
            }
            (Resolved::Port(port), "marked") => return self.marked(port, name, args, span),
            (Resolved::Group(_), "count") => return self.wrong_parentheses(name, Some(span)),
            (Resolved::Group(group), word @ ("len" | "is_empty")) => {
                self.fixed_arguments(name, &[], args);
                let count = self.group_count(&group, span);
                let is_empty = Builtin::Compare(Comparison::Equal);
                return if word == "len" {
                    count
                } else {
                    builtin(is_empty, vec![count, zero(span)], Type::Bool, span)
                };
            }
            (part @ (Resolved::Part(_) | Resolved::Value(Expr { ty: Type::Part(_), .. })), _) => {
                let member = self.dot(part, base.span, name);
                let callee = self.value(member, base.span.to(name.span));
                return self.call_value(callee, name, args, span);
            }
            (other, _) => self.value(other, base.span),
        };
        self.value_method(receiver, name, args, span)
    }

    fn value_method(
        &mut self,
        receiver: Expr,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        // As everywhere, a number stands for a constant distribution.
        let receiver = match receiver.ty {
            Type::Int | Type::Real if matches!(name.text.as_str(), "sample" | "truncate") => {
                self.coerce(receiver, &Type::Dist, None)
            }
            _ => receiver,
        };
        if receiver.ty == Type::Dist && name.text == "truncate" {
            return self.truncate(receiver, name, args, span);
        }
        let Some(method) = method_of(&receiver.ty, &name.text) else {
            match self.field_position(&receiver.ty, name) {
                Some((_, Type::Function(..), _)) => {
                    let callee = self.field_of(receiver, name, span);
                    return self.call_value(callee, name, args, span);
                }
                Some(_) => return self.wrong_parentheses(name, Some(span)),
                None if matches!(
                    (&receiver.ty, &*name.text),
                    (Type::Dist, "mean") | (Type::Task, "running")
                ) =>
                {
                    return self.wrong_parentheses(name, Some(span));
                }
                None if is_unknown(&receiver.ty) => {}
                None => self.no_such_member(&receiver, name, true),
            }
            self.check_and_discard(args.iter().map(|arg| &arg.value));
            return broken(span);
        };
        if is_open(&receiver.ty) && (is_open(&method.result) || !method.parameters.is_empty()) {
            self.require_definite(receiver.ty, receiver.span, "this");
            return broken(span);
        }

        let declared = Some(self.declared_at(&receiver));
        let signature = Signature { declared, ..Signature::built_in(name, &method.parameters) };
        match method.operation {
            MethodOperation::Order(wanted) => {
                typed(self.by_key(receiver, wanted, name, args), method.result, span)
            }
            MethodOperation::Change(mutation) => {
                let operands = self.all_arguments(&signature, args);
                self.require_changeable(&receiver, span);
                typed(
                    ExprKind::Mutate { place: Box::new(receiver), mutation, operands },
                    method.result,
                    span,
                )
            }
            MethodOperation::Read(function) => {
                let mut operands = self.all_arguments(&signature, args);
                if function == Builtin::Sample {
                    self.require_effect(Effect::Draws, span);
                }
                operands.insert(usize::from(function == Builtin::In), receiver);
                builtin(function, operands, method.result, span)
            }
        }
    }

    /// Reports parentheses that are missing after `name`, or needless in `call`.
    pub fn wrong_parentheses(&mut self, name: ast::Name, call: Option<Span>) -> Expr {
        let error = |message: String| Diagnostic::error("E0204", name.span, message);
        self.sink.fail(match call {
            Some(call) => error(format!("`{}` is read without parentheses", name.text)).fix(
                "Remove the parentheses",
                name.span.after().to(call.after()),
                "",
            ),
            None => error(format!("`{}` needs parentheses", name.text))
                .help(format!("write `.{}()`, with its arguments if it takes any", name.text))
                .fix("Add the parentheses", name.span.after(), "()"),
        })
    }

    pub fn no_such_member(&mut self, base: &Expr, name: ast::Name, is_call: bool) {
        let ty = &base.ty;
        if method_of(ty, &name.text).is_some() {
            return drop(self.wrong_parentheses(name, None));
        }
        let what = if is_call { "method" } else { "field" };
        let subject = if *ty == Type::Unit {
            "this gives no value, so it".to_owned()
        } else {
            self.describe(ty)
        };
        let error = Diagnostic::error(
            "E0204",
            name.span,
            format!("{subject} has no {what} `{}`", name.text),
        );
        let synonym = SYNONYMS
            .iter()
            .find(|(other, own)| name.text == *other && method_of(ty, own).is_some());
        let is_function = is_call && FUNCTIONS.iter().any(|(word, _)| name.text == *word);
        let error = match (synonym, ty) {
            (Some((_, own)), _) => {
                let fixed = if is_call { (*own).to_owned() } else { format!("{own}()") };
                return self.sink.report(error.help(format!("here it is called `{own}()`")).fix(
                    format!("Change to `{own}`"),
                    name.span,
                    fixed,
                ));
            }
            _ if let Some((_, taker)) =
                self.cx.assumed.iter().find(|(at, _)| *at == self.declared_at(base)) =>
            {
                error.help(format!(
                    "that type is only the default of `{taker}`; state yours, as in `|{}: Job|`",
                    self.sources.slice(base.span)
                ))
            }
            _ if is_function => {
                error.help(format!("write `{}({})`", name.text, self.sources.slice(base.span)))
            }
            (_, Type::Option(inner)) if self.field_position(inner, name).is_some() => {
                self.advise(error, base.span, ty, inner)
            }
            (_, Type::Parameter(_)) => self.advise(error, base.span, ty, &Type::Real),
            _ => error,
        };
        let error = error
            .label(name.span, format!("no such {what}"))
            .label(base.span, format!("this gives {}", self.describe(ty)));
        self.unknown_member(error, name, |symbols| symbols.value_symbols(ty));
        self.sink.note_conflict(ty, &Type::Never);
    }
}
