//! The dispatch over expressions; literals and collections.

use std::sync::Arc;

use crate::check::Checker;
use crate::check::build::{broken, list_of, literal, typed};
use crate::check::hints::suggest::NameKind;
use crate::check::resolve::items::{Item, ItemEntry, wrong_kind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Clause, EnumId, Expr, ExprKind, Reducer, Type, Value, with_stack};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind as Source};

impl Checker<'_> {
    /// Checks `source`. The result may have a type other than `hint`, which only settles what the
    /// expression leaves open; a hint of the unit type means that the value is not wanted.
    pub fn expr(&mut self, source: &ast::Expr, hint: Option<&Type>) -> Expr {
        if self.budget.is_exhausted() {
            return broken(source.span);
        }
        let expr = with_stack(|| self.unbounded_expr(source, hint));
        Expr { ty: self.bounded(expr.ty, source.span), span: source.span, kind: expr.kind }
    }

    fn unbounded_expr(&mut self, source: &ast::Expr, hint: Option<&Type>) -> Expr {
        let span = source.span;
        match &source.kind {
            Source::Int(value) => literal(Value::Int(*value), Type::Int, span),
            Source::Real(value) => literal(Value::Real(*value), Type::Real, span),
            Source::Bool(value) => literal(Value::Bool(*value), Type::Bool, span),
            Source::Text(text) => literal(Value::Text(text.as_str().into()), Type::Text, span),
            Source::Name(_) | Source::Field { .. } | Source::Index { .. } => {
                let resolved = self.resolve(source, hint);
                self.value(resolved, span)
            }
            Source::Variant { ty, variant } => match self.variant(*ty, *variant) {
                Some((id, position)) => literal(Value::Enum(position), Type::Enum(id), span),
                None => broken(span),
            },
            Source::List(items) => self.list(items, hint, span),
            Source::Map(entries) => self.map(entries, hint, span),
            Source::Comprehension { value, clauses } => {
                let (item, clauses) = self.comprehension(value, clauses, item_hint(hint));
                let ty = list_of(item.ty.clone());
                typed(
                    ExprKind::Comprehension {
                        reducer: Reducer::List,
                        item: Box::new(item),
                        clauses,
                    },
                    ty,
                    span,
                )
            }
            Source::Record { name, fields, rest } => {
                self.record(*name, fields, rest.as_deref(), hint, span)
            }
            Source::Closure { params, body } => self.closure(params, body, hint, span),
            Source::Call { name, args } => self.call(*name, args, hint, span),
            Source::Method { base, name, args } => self.method(base, *name, args, span),
            Source::Unary { op, operand } => self.unary(*op, operand, span),
            Source::Binary { op, op_span, left, right } => self.binary(*op, *op_span, left, right),
            Source::Range { .. } => self.sink.fail(
                Diagnostic::error("E0309", span, "a range is not a value")
                    .help("it stands after `in`; for a list, write `[i for i in a..b]`"),
            ),
            Source::Is { base, alternative } => self.is(base, *alternative, span),
            Source::If { condition, then, otherwise } => {
                self.if_expr(condition, then, otherwise.as_deref(), hint, span)
            }
            Source::IfLet { pattern, value, then, otherwise } => {
                self.if_let((pattern, value), then, otherwise.as_deref(), hint, span)
            }
            Source::Match { value, arms } => self.match_expr(value, arms, hint, span),
            Source::Block(block) => self.block(block, hint),
            Source::Add { list, args } => {
                self.add(*list, args, span).unwrap_or_else(|| broken(span))
            }
            Source::AddFrom { list, saved } => {
                self.add_from(*list, saved, span).unwrap_or_else(|| broken(span))
            }
            Source::Spawn { process, args } => {
                self.spawn(*process, args, span).unwrap_or_else(|| broken(span))
            }
            Source::Take(port) => self.take(port, span).unwrap_or_else(|| broken(span)),
            Source::Error => broken(span),
        }
    }

    /// Checks expressions that have no use after a mistake, for the mistakes in them.
    pub fn check_and_discard<'e>(&mut self, sources: impl IntoIterator<Item = &'e ast::Expr>) {
        for source in sources {
            self.resolve(source, Some(&Type::Unknown));
        }
    }

    pub fn variant(&mut self, ty: ast::Name, variant: ast::Name) -> Option<(EnumId, u32)> {
        let id = match self.item(ty) {
            Some(ItemEntry { item: Item::Enum(id), .. }) => id,
            Some(ItemEntry { item: Item::Broken, .. }) => return None,
            Some(entry) => match self.aliased(ty, entry) {
                Type::Enum(id) => id,
                _ => return self.sink.refuse(wrong_kind(ty, entry, "an enum")),
            },
            None => {
                self.unknown_name(ty, NameKind::Type);
                return None;
            }
        };
        let Some(position) = self.bare_variant(variant, &Type::Enum(id)) else {
            let message = format!("`{}` has no variant `{}`", ty.text, variant.text);
            let error = Diagnostic::error("E0204", variant.span, message);
            self.unknown_member(error, variant, |symbols| symbols.variant_symbols(id));
            return None;
        };
        self.refer(variant.span, self.program[id].variants[position as usize].span);
        Some((id, position))
    }

    /// What an alias stands for; the unit type for any other item.
    pub fn aliased(&mut self, name: ast::Name, entry: ItemEntry) -> Type {
        match entry.item {
            Item::Alias => self.ty(&ast::Type {
                kind: ast::TypeKind::Named { name, args: Vec::new() },
                span: name.span,
            }),
            _ => Type::Unit,
        }
    }

    /// An expression that must give a value.
    pub fn operand(&mut self, source: &ast::Expr, hint: Option<&Type>, what: &str) -> Expr {
        let expr = self.expr(source, hint);
        if expr.ty == Type::Unit {
            Expr { ty: self.require_definite(Type::Unit, expr.span, what), ..expr }
        } else {
            expr
        }
    }

    fn list(&mut self, items: &[ast::Expr], hint: Option<&Type>, span: Span) -> Expr {
        let hint = item_hint(hint);
        let items =
            items.iter().map(|item| self.operand(item, hint, "an item of a list")).collect();
        let (items, ty) = self.unify(items, hint, "the items of this list");
        typed(ExprKind::List(items), list_of(ty), span)
    }

    fn map(&mut self, entries: &[(ast::Expr, ast::Expr)], hint: Option<&Type>, span: Span) -> Expr {
        let (key_hint, value_hint) = match hint {
            Some(Type::Map(key, value)) => (Some(&**key), Some(&**value)),
            _ => (None, None),
        };
        let check = |(key, value): &(ast::Expr, ast::Expr)| {
            (self.operand(key, key_hint, "a key"), self.operand(value, value_hint, "in a map"))
        };
        let (keys, values) = entries.iter().map(check).unzip();
        let (keys, key) = self.unify(keys, key_hint, "the keys of this map");
        let (values, value) = self.unify(values, value_hint, "the values of this map");
        let entries = keys.into_iter().zip(values).collect();
        typed(ExprKind::Map(entries), Type::Map(Arc::new(key), Arc::new(value)), span)
    }

    /// The item and the clauses of a comprehension.
    pub fn comprehension(
        &mut self,
        value: &ast::Expr,
        clauses: &[ast::Clause],
        hint: Option<&Type>,
    ) -> (Expr, Vec<Clause>) {
        let in_loop = std::mem::take(&mut self.cx.in_loop);
        let checked = self.scoped(|this| {
            let clauses = clauses.iter().map(|clause| this.clause(clause)).collect();
            (this.operand(value, hint, "an item of a list"), clauses)
        });
        self.cx.in_loop = in_loop;
        checked
    }

    fn clause(&mut self, clause: &ast::Clause) -> Clause {
        match clause {
            ast::Clause::For { name, over } => Clause::For(self.each(*name, over)),
            ast::Clause::If(source) => {
                let condition = self.expect(source, &Type::Bool);
                self.assume(source, true);
                Clause::If(condition)
            }
        }
    }
}

fn item_hint(hint: Option<&Type>) -> Option<&Type> {
    match hint {
        Some(Type::List(item)) if **item != Type::Unit => Some(item),
        _ => None,
    }
}
