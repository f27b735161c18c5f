//! Expressions, with the fewest parentheses that keep their meaning.

use super::code::is_command;
use super::values::{bracketed, map_literal};
use super::{ItemId, Printer};
use crate::ir::{
    Action, Arithmetic, Builtin, Callee, Clause, Comparison, Each, Expr, ExprKind, Field, Iterable,
    Mutation, ProcessAction, Query, REST, Reducer, Type, Value, with_stack,
};
use crate::syntax::quote_name;

/// How tightly printed text binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    /// `if`, `match`, a block, `add`: as the start of a statement these would end it.
    Loose,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Postfix,
}

pub(super) type Printed = (Precedence, String);

/// `expr` without its conversions. They have no syntax: the checker puts them back.
pub(super) fn unconverted(mut expr: &Expr) -> &Expr {
    while let ExprKind::Widen(inner) = &expr.kind {
        expr = inner;
    }
    expr
}

pub(super) fn arithmetic_symbol(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "/",
        Arithmetic::Remainder => "%",
    }
}

fn comparison_symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

/// Whether `value` is the default, which the checker fills in as a copy, span and all.
fn is_default(value: &Expr, field: &Field) -> bool {
    field.default.as_ref().is_some_and(|default| default.span == value.span)
}

impl Printer<'_> {
    pub fn expr(&mut self, expr: &Expr) -> String {
        self.operand(expr, Precedence::Loose)
    }

    /// `expr`, in parentheses unless it binds at least as tightly as `least`.
    pub(super) fn operand(&mut self, expr: &Expr, least: Precedence) -> String {
        let (level, text) = with_stack(|| self.printed(expr));
        if level < least { format!("({text})") } else { text }
    }

    /// An expression before a block, where a record's brace would be taken for the block's.
    pub(super) fn head(&mut self, expr: &Expr, least: Precedence) -> String {
        let has_braces = expr.any(&mut |inner| {
            matches!(inner.kind, ExprKind::Record(_) | ExprKind::Literal(Value::Record(_)))
        });
        if has_braces { format!("({})", self.expr(expr)) } else { self.operand(expr, least) }
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    fn printed(&mut self, expr: &Expr) -> Printed {
        use ExprKind as K;
        let text = match &expr.kind {
            K::Widen(inner) => return self.printed(inner),
            K::Literal(value) => {
                let text =
                    self.spelling(expr, value).unwrap_or_else(|| self.value(value, &expr.ty));
                return (
                    if text.starts_with('-') { Precedence::Prefix } else { Precedence::Postfix },
                    text,
                );
            }
            K::Const(id) => self.refer(ItemId::Const(*id)),
            K::Local(local) => quote_name(&local.name),
            K::Argument(position) => self.own(|model| &model.arguments[*position as usize].header),
            K::Var(id) => self.own(|model| &model[*id].header),
            K::Field(record, position) => {
                let Type::Record(id, _) = record.ty else { return self.printed(record) };
                let name = self.program[id].fields[*position as usize].header.name;
                format!("{}.{}", self.operand(record, Precedence::Postfix), quote_name(&name))
            }
            K::Index(base, key) => {
                format!("{}[{}]", self.operand(base, Precedence::Postfix), self.expr(key))
            }
            K::Record(fields) => self.record(&expr.ty, fields),
            K::List(items) => bracketed(items.iter().map(|item| self.expr(item)).collect()),
            K::Map(entries) => {
                map_literal(entries.iter().map(|(k, v)| (self.expr(k), self.expr(v))))
            }
            K::Or(a, b) => return self.binary(a, "||", b, Precedence::Or),
            K::And(a, b) => return self.binary(a, "&&", b, Precedence::And),
            K::Builtin(builtin, operands) => return self.builtin(*builtin, operands, &expr.ty),
            K::Query(query, operands) => return self.query(*query, operands),
            K::Call(callee, arguments) => self.call(callee, arguments),
            K::Mutate { place, mutation, operands } => self.mutation(place, *mutation, operands),
            K::Comprehension { reducer, item, clauses } => {
                self.comprehension(*reducer, item, clauses)
            }
            K::If { condition, then, otherwise } => {
                let condition = self.head(condition, Precedence::Or);
                return (
                    Precedence::Loose,
                    self.branches_of(&condition, then, otherwise.as_deref()),
                );
            }
            K::Match(subject, arms) => return (Precedence::Loose, self.matching(subject, arms)),
            K::Action(action, operands)
                if matches!(**action, Action::Save | Action::Process(ProcessAction::Running)) =>
            {
                self.action(action, operands)
            }
            K::Action(action, operands) if !is_command(expr) => {
                return (Precedence::Loose, self.action(action, operands));
            }
            K::Action(..)
            | K::Block(_)
            | K::Let { .. }
            | K::Assign { .. }
            | K::While { .. }
            | K::For { .. }
            | K::Break
            | K::Continue
            | K::Return(_)
            | K::Assert { .. } => return (Precedence::Loose, self.block(expr)),
        };
        (Precedence::Postfix, text)
    }

    fn binary(&mut self, left: &Expr, symbol: &str, right: &Expr, level: Precedence) -> Printed {
        let tighter = match level {
            Precedence::Or => Precedence::And,
            Precedence::And => Precedence::Comparison,
            Precedence::Comparison => Precedence::Sum,
            Precedence::Sum => Precedence::Product,
            _ => Precedence::Prefix,
        };
        let left =
            self.operand(left, if level == Precedence::Comparison { tighter } else { level });
        (level, format!("{left} {symbol} {}", self.operand(right, tighter)))
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Expr], ty: &Type) -> Printed {
        use Builtin as B;
        let first = match builtin {
            B::Closure(id) => return self.closure(id, operands, ty),
            _ => &operands[0],
        };
        let function = match builtin {
            B::Arithmetic(operator) | B::Transform(operator) => {
                let is_sum = matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
                let level = if is_sum { Precedence::Sum } else { Precedence::Product };
                return self.binary(first, arithmetic_symbol(operator), &operands[1], level);
            }
            B::Compare(comparison) => {
                let symbol = comparison_symbol(comparison);
                return self.binary(first, symbol, &operands[1], Precedence::Comparison);
            }
            B::Closure(_) => unreachable!("it may have no operand, and is printed above"),
            B::Concat => return self.binary(first, "+", &operands[1], Precedence::Sum),
            B::IndexOf => return self.method(first, "index_of", &operands[1..]),
            B::In => return self.binary(first, "in", &operands[1], Precedence::Comparison),
            B::InRange { inclusive } => {
                let [x, start, end] =
                    [0, 1, 2].map(|i| self.operand(&operands[i], Precedence::Sum));
                return (Precedence::Comparison, format!("{x} in {start}{}{end}", dots(inclusive)));
            }
            B::Negate => {
                return (
                    Precedence::Prefix,
                    format!("-{}", self.operand(first, Precedence::Prefix)),
                );
            }
            B::Not => {
                return (
                    Precedence::Prefix,
                    format!("!{}", self.operand(first, Precedence::Prefix)),
                );
            }
            B::DistMean => {
                return (Precedence::Postfix, self.operand(first, Precedence::Postfix) + ".mean");
            }
            B::Truncate => {
                let receiver = self.operand(first, Precedence::Postfix);
                let mut limits = Vec::new();
                for (name, limit) in ["min", "max"].into_iter().zip(&operands[1..]) {
                    // The checker gives a limit that is left out the span of the receiver.
                    if limit.span != first.span
                        || !matches!(limit.kind, ExprKind::Literal(Value::Real(at)) if at.is_infinite())
                    {
                        limits.push(format!("{name} = {}", self.expr(limit)));
                    }
                }
                return (
                    Precedence::Postfix,
                    format!("{receiver}.truncate({})", limits.join(", ")),
                );
            }
            B::Len => return self.method(first, "len", &[]),
            B::IsEmpty => return self.method(first, "is_empty", &[]),
            B::Get => return self.method(first, "get", &operands[1..]),
            B::Keys => return self.method(first, "keys", &[]),
            B::Values => return self.method(first, "values", &[]),
            B::IsSome => return self.method(first, "is_some", &[]),
            B::IsNone => return self.method(first, "is_none", &[]),
            B::Unwrap => return self.method(first, "unwrap", &[]),
            B::UnwrapOr => return self.method(first, "unwrap_or", &operands[1..]),
            B::Sample => return self.method(first, "sample", &[]),
            B::FloorDivide => "div",
            B::Floor => "floor",
            B::Ceil => "ceil",
            B::Round => "round",
            B::Abs => "abs",
            B::Min => "min",
            B::Max => "max",
            B::Sqrt => "sqrt",
            B::Exp => "exp",
            B::Ln => "ln",
            B::Pow => "pow",
            B::Some => "some",
            B::Dist(kind) => kind.signature().0,
            B::Discrete => "discrete",
            B::Empirical => "empirical",
            B::Histogram => "histogram",
            B::Pick => "pick",
            B::Chance => "chance",
        };
        (Precedence::Postfix, format!("{}({})", self.word(function), self.exprs(operands)))
    }

    fn method(&mut self, receiver: &Expr, name: &str, arguments: &[Expr]) -> Printed {
        let receiver = self.operand(receiver, Precedence::Postfix);
        (Precedence::Postfix, format!("{receiver}.{name}({})", self.exprs(arguments)))
    }

    fn mutation(&mut self, place: &Expr, mutation: Mutation, operands: &[Expr]) -> String {
        let name = match mutation {
            Mutation::Push => "push",
            Mutation::PopFront => "pop_front",
            Mutation::PopBack => "pop_back",
            Mutation::Insert => "insert",
            Mutation::Remove => "remove",
            Mutation::Clear => "clear",
        };
        self.method(place, name, operands).1
    }

    fn record(&mut self, ty: &Type, values: &[(u32, Expr)]) -> String {
        let Type::Record(id, _) = ty else { return "{}".into() };
        let declared = &self.program[*id].fields;
        let mut fields = Vec::new();
        for (position, value) in values {
            if *position == REST {
                fields.push(format!("..{}", self.expr(value)));
                continue;
            }
            let field = &declared[*position as usize];
            if !is_default(value, field) {
                let (name, value) = (quote_name(&field.header.name), self.expr(value));
                fields.push(if name == value { name } else { format!("{name}: {value}") });
            }
        }
        format!("{} {{ {} }}", self.refer(ItemId::Record(*id)), fields.join(", "))
    }

    pub(super) fn call(&mut self, callee: &Callee, arguments: &[Expr]) -> String {
        let (name, parameters) = match (callee, self.model) {
            (Callee::Function(id, _), _) => {
                (self.refer(ItemId::Function(*id)), &self.program[*id].parameters[..])
            }
            (Callee::Method(id), model) => (
                self.own(|model| &model[*id].function.header),
                model.map_or(&[][..], |model| &model[*id].function.parameters),
            ),
            (Callee::Value(function), _) => (self.operand(function, Precedence::Postfix), &[][..]),
        };
        let mut written = Vec::new();
        for (position, value) in arguments.iter().enumerate() {
            match parameters.get(position) {
                Some(parameter) if is_default(value, parameter) => {}
                Some(parameter) if written.len() < position => {
                    let name = quote_name(&parameter.header.name);
                    written.push(format!("{name} = {}", self.expr(value)));
                }
                _ => written.push(self.expr(value)),
            }
        }
        format!("{name}({})", written.join(", "))
    }

    fn comprehension(&mut self, reducer: Reducer, item: &Expr, clauses: &[Clause]) -> String {
        if let Reducer::ByKey(order) = reducer {
            return self.by_key(order, item, clauses);
        }
        let inside = match (plain_list(item, clauses), reducer) {
            (Some(list), reducer) if reducer != Reducer::List => self.expr(list),
            _ => {
                let clause = |clause: &Clause| match clause {
                    Clause::For(each) => {
                        format!("for {} in {}", self.declare(each.local.name), self.over(each))
                    }
                    Clause::If(condition) => {
                        format!("if {}", self.operand(condition, Precedence::Or))
                    }
                };
                let clauses = clauses.iter().map(clause).collect::<Vec<_>>().join(" ");
                format!("{} {clauses}", self.expr(item))
            }
        };
        let name = match reducer {
            Reducer::List | Reducer::ByKey(_) => return format!("[{inside}]"),
            Reducer::Sum => "sum",
            Reducer::Mean => "mean",
            Reducer::Min => "min",
            Reducer::Max => "max",
            Reducer::Count => "count",
            Reducer::Any => "any",
            Reducer::All => "all",
            Reducer::First => "first",
        };
        format!("{}({inside})", self.word(name))
    }

    /// What follows `for name in`.
    pub(super) fn over(&mut self, each: &Each) -> String {
        match &each.over {
            Iterable::List(list) => self.head(list, Precedence::Or),
            // The checker's form of `for w in wait`, in which `w` is the index.
            Iterable::Range { start, end, .. }
                if start.span == end.span
                    && let ExprKind::Query(Query::StatCount(name), part) = &end.kind =>
            {
                self.iterated_stats.insert(end.span);
                self.stat_owner(Some(&part[0]), *name, None)
            }
            Iterable::Range { start, end, inclusive } => {
                let start = self.head(start, Precedence::Sum);
                format!("{start}{}{}", dots(*inclusive), self.head(end, Precedence::Sum))
            }
        }
    }
}

fn dots(inclusive: bool) -> &'static str {
    if inclusive { "..=" } else { ".." }
}

/// The `xs` of `sum(xs)`, whose item the checker made up and so stands nowhere before the list.
fn plain_list<'e>(item: &Expr, clauses: &'e [Clause]) -> Option<&'e Expr> {
    let [Clause::For(each)] = clauses else { return None };
    let Iterable::List(list) = &each.over else { return None };
    let is_local = matches!(unconverted(item).kind, ExprKind::Local(local) if local == each.local);
    (is_local && item.span.end > list.span.start).then_some(list)
}
