//! Expressions, with the fewest parentheses that keep their meaning.

use super::values::{bracketed, map_literal};
use super::{Printer, Symbol};
use crate::ir::{
    Arithmetic, Builtin, Callee, Clause, Comparison, Each, Expr, ExprKind, Field, Iterable,
    Mutation, Reducer, Type, Value, with_stack,
};
use crate::syntax::quote_name;

/// How tightly a piece of text holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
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

pub(super) type Printed = (Level, String);

/// Conversions have no syntax: the checker puts them back.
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

/// The checker fills in a default with a copy of it, span and all.
fn is_default(value: &Expr, field: &Field) -> bool {
    field.default.as_ref().is_some_and(|default| default.span == value.span)
}

impl Printer<'_> {
    pub fn expr(&mut self, expr: &Expr) -> String {
        self.operand(expr, Level::Loose)
    }

    /// `expr`, in parentheses unless it holds together at `least`.
    pub(super) fn operand(&mut self, expr: &Expr, least: Level) -> String {
        let (level, text) = with_stack(|| self.printed(expr));
        if level < least { format!("({text})") } else { text }
    }

    /// An expression before a block, where a record's brace would be taken for the block's.
    pub(super) fn head(&mut self, expr: &Expr, least: Level) -> String {
        let has_braces = expr.any(&mut |inner| match &inner.kind {
            ExprKind::Literal(Value::List(_) | Value::Map(_) | Value::Option(_)) => false,
            ExprKind::Record(_) | ExprKind::Literal(Value::Record(_)) => true,
            _ => false,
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
                return (if text.starts_with('-') { Level::Prefix } else { Level::Postfix }, text);
            }
            K::Const(id) => self.refer(Symbol::Const(*id)),
            K::Local(local) => quote_name(&local.name),
            K::Argument(position) => self.own(|model| &model.arguments[*position as usize].header),
            K::Var(id) => self.own(|model| &model[*id].header),
            K::Field(record, position) => {
                let Type::Record(id, _) = record.ty else { return self.printed(record) };
                let name = self.program[id].fields[*position as usize].header.name;
                format!("{}.{}", self.operand(record, Level::Postfix), quote_name(&name))
            }
            K::Index(base, key) => {
                format!("{}[{}]", self.operand(base, Level::Postfix), self.expr(key))
            }
            K::Record(fields) => self.record(&expr.ty, fields),
            K::List(items) => bracketed(items.iter().map(|item| self.expr(item)).collect()),
            K::Map(entries) => {
                map_literal(entries.iter().map(|(k, v)| (self.expr(k), self.expr(v))))
            }
            K::Or(a, b) => return self.binary(a, "||", b, Level::Or),
            K::And(a, b) => return self.binary(a, "&&", b, Level::And),
            K::Builtin(builtin, operands) => return self.builtin(*builtin, operands),
            K::Query(query, operands) => return self.query(*query, operands),
            K::Call(callee, arguments) => self.call(callee, arguments),
            K::Mutate { place, mutation, operands } => self.mutation(place, *mutation, operands),
            K::Comprehension { reducer, item, clauses } => {
                self.comprehension(*reducer, item, clauses)
            }
            _ => return self.control(expr),
        };
        (Level::Postfix, text)
    }

    fn binary(&mut self, left: &Expr, symbol: &str, right: &Expr, level: Level) -> Printed {
        let tighter = match level {
            Level::Or => Level::And,
            Level::And => Level::Comparison,
            Level::Comparison => Level::Sum,
            Level::Sum => Level::Product,
            _ => Level::Prefix,
        };
        let left = self.operand(left, if level == Level::Comparison { tighter } else { level });
        (level, format!("{left} {symbol} {}", self.operand(right, tighter)))
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Expr]) -> Printed {
        use Builtin as B;
        let first = &operands[0];
        let function = match builtin {
            B::Arithmetic(operator) => {
                let is_sum = matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
                let level = if is_sum { Level::Sum } else { Level::Product };
                return self.binary(first, arithmetic_symbol(operator), &operands[1], level);
            }
            B::Compare(comparison) => {
                let symbol = comparison_symbol(comparison);
                return self.binary(first, symbol, &operands[1], Level::Comparison);
            }
            B::In => return self.binary(first, "in", &operands[1], Level::Comparison),
            B::InRange { inclusive } => {
                let [x, start, end] = [0, 1, 2].map(|i| self.operand(&operands[i], Level::Sum));
                return (Level::Comparison, format!("{x} in {start}{}{end}", dots(inclusive)));
            }
            B::Negate => {
                return (Level::Prefix, format!("-{}", self.operand(first, Level::Prefix)));
            }
            B::Not => return (Level::Prefix, format!("!{}", self.operand(first, Level::Prefix))),
            B::DistMean => return (Level::Postfix, self.operand(first, Level::Postfix) + ".mean"),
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
            B::Pick => "pick",
            B::Chance => "chance",
        };
        (Level::Postfix, format!("{}({})", self.word(function), self.exprs(operands)))
    }

    fn method(&mut self, receiver: &Expr, name: &str, arguments: &[Expr]) -> Printed {
        let receiver = self.operand(receiver, Level::Postfix);
        (Level::Postfix, format!("{receiver}.{name}({})", self.exprs(arguments)))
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
            let field = &declared[*position as usize];
            if !is_default(value, field) {
                let (name, value) = (quote_name(&field.header.name), self.expr(value));
                fields.push(if name == value { name } else { format!("{name}: {value}") });
            }
        }
        format!("{} {{ {} }}", self.refer(Symbol::Record(*id)), fields.join(", "))
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr]) -> String {
        let (name, parameters) = match (callee, self.model) {
            (Callee::Function(id, _), _) => {
                (self.refer(Symbol::Function(*id)), &self.program[*id].parameters[..])
            }
            (Callee::Method(id), model) => (
                self.own(|model| &model[*id].function.header),
                model.map_or(&[][..], |model| &model[*id].function.parameters),
            ),
            (Callee::Value(function), _) => (self.operand(function, Level::Postfix), &[][..]),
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
        let inside = match (plain_list(item, clauses), reducer) {
            (Some(list), reducer) if reducer != Reducer::List => self.expr(list),
            _ => {
                let clause = |clause: &Clause| match clause {
                    Clause::For(each) => {
                        format!("for {} in {}", self.declare(each.local.name), self.over(each))
                    }
                    Clause::If(condition) => format!("if {}", self.operand(condition, Level::Or)),
                };
                let clauses = clauses.iter().map(clause).collect::<Vec<_>>().join(" ");
                format!("{} {clauses}", self.expr(item))
            }
        };
        let name = match reducer {
            Reducer::List => return format!("[{inside}]"),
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
            Iterable::List(list) => self.head(list, Level::Or),
            Iterable::Range { start, end, inclusive } => {
                let start = self.head(start, Level::Sum);
                format!("{start}{}{}", dots(*inclusive), self.head(end, Level::Sum))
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
