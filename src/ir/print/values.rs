//! Types and values.

use super::items::indent;
use super::{ItemId, Printer};
use crate::ir::{
    Arithmetic, Builtin, Callee, Dist, Expr, ExprKind, ModelType, Reducer, Type, Value,
};
use crate::syntax::{self, ast, quote_name, quote_text};

/// A longer list gets a line for each item.
const MAX_LIST_WIDTH: usize = 100;

impl Printer<'_> {
    pub fn ty(&mut self, ty: &Type) -> String {
        match ty {
            Type::Bool => self.word("bool").into(),
            Type::Int => self.word("int").into(),
            Type::Real => self.word("real").into(),
            Type::Text => self.word("text").into(),
            Type::Dist => self.word("dist").into(),
            Type::Task => self.word("task").into(),
            Type::Enum(id) => self.refer(ItemId::Enum(*id)),
            Type::Record(id, arguments) => {
                self.refer(ItemId::Record(*id)) + &self.angled(arguments)
            }
            Type::List(item) => format!("{}<{}>", self.word("list"), self.ty(item)),
            Type::Map(key, value) => {
                format!("{}<{}, {}>", self.word("map"), self.ty(key), self.ty(value))
            }
            Type::Option(inner) => format!("{}<{}>", self.word("option"), self.ty(inner)),
            Type::Function(parameters, result) => match **result {
                Type::Unit => format!("fn({})", self.types(parameters)),
                _ => format!("fn({}) -> {}", self.types(parameters), self.ty(result)),
            },
            Type::Parameter(position) => self
                .type_parameters
                .get(*position as usize)
                .map_or("_".into(), |it| quote_name(&it.name)),
            Type::Part(Some(model)) => {
                format!("{}<{}>", self.word("handle"), self.model_type(model))
            }
            Type::Part(None) => self.word("handle").into(),
            Type::Saved(model) => format!("{}<{}>", self.word("model"), self.model_type(model)),
            Type::Unit | Type::Never | Type::Unknown => "_".into(),
        }
    }

    pub(super) fn types(&mut self, types: &[Type]) -> String {
        types.iter().map(|ty| self.ty(ty)).collect::<Vec<_>>().join(", ")
    }

    fn angled(&mut self, types: &[Type]) -> String {
        if types.is_empty() { String::new() } else { format!("<{}>", self.types(types)) }
    }

    pub(super) fn model_type(&mut self, model: &ModelType) -> String {
        self.refer(ItemId::Model(model.id)) + &self.angled(&model.type_arguments)
    }

    /// The type to state where `value` is given a name, if the value alone does not show it.
    pub(super) fn annotation(&mut self, value: &Expr) -> Option<String> {
        (!self.shows_its_type(value) && is_writable(&value.ty)).then(|| self.ty(&value.ty))
    }

    /// `value`, exactly, in a place that expects a `ty`.
    pub fn value(&mut self, value: &Value, ty: &Type) -> String {
        let program = self.program;
        match (value, ty) {
            (Value::Bool(value), _) => value.to_string(),
            (Value::Int(value), _) => value.to_string(),
            (Value::Real(value), _) => self.real(*value),
            (Value::Text(text), _) => quote_text(text),
            (Value::Enum(variant), Type::Enum(id)) => {
                let variant = quote_name(&program[*id].variants[*variant as usize].name);
                format!("{}::{variant}", self.refer(ItemId::Enum(*id)))
            }
            (Value::Record(values), Type::Record(id, _)) => {
                let fields = program[*id].fields.iter().zip(ty.fields(program)).zip(values.iter());
                let fields = fields.map(|((field, ty), value)| {
                    format!("{}: {}", quote_name(&field.header.name), self.value(value, &ty))
                });
                let fields = fields.collect::<Vec<_>>().join(", ");
                format!("{} {{ {fields} }}", self.refer(ItemId::Record(*id)))
            }
            (Value::List(items), Type::List(ty)) => {
                bracketed(items.iter().map(|item| self.value(item, ty)).collect())
            }
            (Value::Map(map), Type::Map(keys, values)) => {
                let entries = map.iter().map(|(k, v)| (self.value(k, keys), self.value(v, values)));
                map_literal(entries)
            }
            (Value::Option(Some(value)), Type::Option(ty)) => {
                format!("{}({})", self.word("some"), self.value(value, ty))
            }
            (Value::Option(_), _) => self.word("none").into(),
            (Value::Function(id), _) => self.refer(ItemId::Function(*id)),
            (Value::Closure(id, captured), _) => self.closure_value(*id, captured, ty),
            (Value::Dist(dist), _) => self.dist(dist),
            _ => "{}".into(),
        }
    }

    fn real(&mut self, value: f64) -> String {
        super::dist::real(value, &mut |word| self.word(word).to_owned())
    }

    fn dist(&mut self, dist: &Dist) -> String {
        let (text, is_operation) = dist.written(&mut |word| self.word(word).to_owned());
        if is_operation { format!("({text})") } else { text }
    }

    /// The way in which the user wrote a number, if that may differ: with a unit, an exponent or
    /// grouped digits, or as an `int` where a `real` is expected.
    pub(super) fn spelling(&self, literal: &Expr, value: &Value) -> Option<String> {
        let written = self.options.sources?.slice(literal.span);
        let read = match written.replace('_', "").parse::<i64>() {
            _ if !written.starts_with(|c: char| c.is_ascii_digit()) => return None,
            Ok(int) => Value::Int(int),
            Err(_) if !written.contains(char::is_alphabetic) => return None,
            Err(_) => match syntax::parse_expr(written, literal.span.file).ok()?.kind {
                ast::ExprKind::Real(real) => Value::Real(real),
                _ => return None,
            },
        };
        (read == *value || read.as_real().map(Value::Real).as_ref() == Some(value))
            .then(|| written.to_owned())
    }

    /// Whether the printed `expr` has its type wherever it stands. Conversions are never printed, and
    /// an empty list or a generic call may take its type from the context.
    pub(super) fn shows_its_type(&self, expr: &Expr) -> bool {
        let shows = |expr: &Expr| expr.ty != Type::Never && self.shows_its_type(expr);
        match &expr.kind {
            ExprKind::Widen(_) | ExprKind::Builtin(Builtin::Closure(_), _) => false,
            ExprKind::Builtin(Builtin::Concat, operands) => operands.iter().any(shows),
            ExprKind::Comprehension { reducer: Reducer::ByKey(_), .. } => true,
            ExprKind::Literal(value @ Value::Real(_)) => self
                .spelling(expr, value)
                .is_none_or(|it| it.contains(|c: char| c != '_' && !c.is_ascii_digit())),
            ExprKind::Literal(_) => {
                matches!(expr.ty, Type::Bool | Type::Int | Type::Real | Type::Text | Type::Enum(_))
            }
            ExprKind::List(items) => !items.is_empty() && items.iter().all(shows),
            ExprKind::Map(entries) => {
                !entries.is_empty() && entries.iter().all(|(key, value)| shows(key) && shows(value))
            }
            ExprKind::Record(_) => {
                matches!(&expr.ty, Type::Record(_, arguments) if arguments.is_empty())
            }
            ExprKind::Call(Callee::Function(_, types), _) => types.is_empty(),
            ExprKind::Builtin(Builtin::Arithmetic(Arithmetic::Divide), _) => true,
            ExprKind::Builtin(Builtin::Transform(_), operands) => {
                operands.iter().any(|operand| operand.ty == Type::Dist && shows(operand))
            }
            ExprKind::Builtin(Builtin::Arithmetic(_) | Builtin::Min | Builtin::Max, operands) => {
                operands.iter().any(shows)
            }
            ExprKind::Builtin(
                Builtin::Some | Builtin::Negate | Builtin::Abs | Builtin::Pick,
                operands,
            ) => operands.first().is_some_and(shows),
            ExprKind::Block(all) => all.last().is_some_and(shows),
            ExprKind::If { then, otherwise, .. } => {
                shows(then) && otherwise.as_deref().is_some_and(shows)
            }
            ExprKind::Match(_, arms) => arms.iter().all(|arm| shows(&arm.body)),
            ExprKind::Comprehension { item, .. } => shows(item),
            ExprKind::Const(_)
            | ExprKind::Local(_)
            | ExprKind::Argument(_)
            | ExprKind::Var(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::Builtin(..)
            | ExprKind::Query(..)
            | ExprKind::Action(..)
            | ExprKind::Call(..)
            | ExprKind::Let { .. }
            | ExprKind::Assign { .. }
            | ExprKind::Mutate { .. }
            | ExprKind::While { .. }
            | ExprKind::For { .. }
            | ExprKind::Break
            | ExprKind::Continue
            | ExprKind::Return(_)
            | ExprKind::Assert { .. } => true,
        }
    }
}

pub(super) fn bracketed(items: Vec<String>) -> String {
    let is_long = items.iter().map(|item| item.len() + 2).sum::<usize>() > MAX_LIST_WIDTH;
    if is_long && items.iter().any(|item| item.ends_with('}')) {
        format!("[\n{}]", indent(&(items.join(",\n") + ",")))
    } else {
        format!("[{}]", items.join(", "))
    }
}

pub(super) fn map_literal(entries: impl Iterator<Item = (String, String)>) -> String {
    let entries: Vec<_> = entries.map(|(key, value)| format!("{key}: {value}")).collect();
    if entries.is_empty() { "[:]".into() } else { bracketed(entries) }
}

/// Whether the language has a way to write `ty`.
pub(super) fn is_writable(ty: &Type) -> bool {
    match ty {
        Type::Unit | Type::Never | Type::Unknown | Type::Part(None) => false,
        Type::List(inner) | Type::Option(inner) => is_writable(inner),
        Type::Map(key, value) => is_writable(key) && is_writable(value),
        Type::Record(_, arguments) => arguments.iter().all(is_writable),
        _ => true,
    }
}
