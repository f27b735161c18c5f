//! Blocks, statements and patterns.

use super::Printer;
use super::expr::{Precedence, arithmetic_symbol, unconverted};
use super::items::indent;
use crate::ir::{Action, Arm, Expr, ExprKind, Pattern, ProcessAction, Type, Value};
use crate::syntax::{keywords, quote_text};

/// A block of one statement stays on its line up to this width.
const MAX_INLINE_WIDTH: usize = 50;

/// Whether `expr` can only stand as a statement.
pub(super) fn is_command(expr: &Expr) -> bool {
    use ExprKind as K;
    match &expr.kind {
        K::Action(action, _) => match **action {
            Action::Process(ref action) => action.is_command(),
            Action::Add { .. } | Action::AddFrom { .. } | Action::Save => false,
            Action::Hold
            | Action::HoldUntil
            | Action::Passivate
            | Action::Stop
            | Action::Send(_)
            | Action::SendToChild(_)
            | Action::Record(_)
            | Action::SetLevel(_)
            | Action::AddToLevel(_)
            | Action::AddToCounter(_)
            | Action::RunInternal
            | Action::RunExternal
            | Action::Remove
            | Action::Replace { .. }
            | Action::Connect { .. }
            | Action::Disconnect { .. }
            | Action::Resize(_)
            | Action::Declare(_) => true,
        },
        K::Let { .. } | K::Assign { .. } | K::Assert { .. } | K::While { .. } | K::For { .. } => {
            true
        }
        K::Break | K::Continue | K::Return(_) => true,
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
        | K::Builtin(..)
        | K::Query(..)
        | K::Call(..)
        | K::Block(_)
        | K::Mutate { .. }
        | K::If { .. }
        | K::Match(..)
        | K::Comprehension { .. } => false,
    }
}

fn is_nothing(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Block(all) if all.is_empty())
        || matches!(expr.kind, ExprKind::Literal(Value::Unit))
}

impl Printer<'_> {
    /// `expr` in braces.
    pub(super) fn block(&mut self, expr: &Expr) -> String {
        let expr = unconverted(expr);
        let all = if let ExprKind::Block(all) = &expr.kind {
            &all[..]
        } else {
            std::slice::from_ref(expr)
        };
        let gives_value = |last: &Expr| expr.ty != Type::Unit && last.ty != Type::Unit;
        let mut lines = Vec::new();
        for (position, inner) in all.iter().enumerate().filter(|(_, inner)| !is_nothing(inner)) {
            let is_value = position + 1 == all.len() && gives_value(inner);
            lines.push(self.statement(unconverted(inner), is_value));
        }
        match &lines[..] {
            [] => "{}".into(),
            [only] if only.len() <= MAX_INLINE_WIDTH && !only.contains(['\n', '{']) => {
                format!("{{ {only} }}")
            }
            _ => format!("{{\n{}}}", indent(&lines.join("\n"))),
        }
    }

    fn statement(&mut self, expr: &Expr, is_value: bool) -> String {
        use ExprKind as K;
        let text = self.unfinished_statement(expr);
        let text = if is_command(expr) { text } else { guard_wait(text) };
        let needs_semicolon = match expr.kind {
            K::While { .. } | K::For { .. } => false,
            K::Action(..) if matches!(expr.process_action(), Some(ProcessAction::Wait(it)) if it.has_bodies()) => {
                false
            }
            K::If { .. } | K::Match(..) | K::Block(_) => {
                !is_value && !matches!(expr.ty, Type::Unit | Type::Never)
            }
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
            | K::Builtin(..)
            | K::Query(..)
            | K::Action(..)
            | K::Call(..)
            | K::Let { .. }
            | K::Assign { .. }
            | K::Mutate { .. }
            | K::Comprehension { .. }
            | K::Break
            | K::Continue
            | K::Return(_)
            | K::Assert { .. } => !is_value || is_command(expr),
        };
        if needs_semicolon { text + ";" } else { text }
    }

    fn unfinished_statement(&mut self, expr: &Expr) -> String {
        use ExprKind as K;
        match &expr.kind {
            K::Let { local, changeable, value } => {
                let word = if *changeable { "var" } else { "let" };
                let ty = self.annotation(value).map(|ty| format!(": {ty}")).unwrap_or_default();
                let value = self.expr(value);
                format!("{word} {}{ty} = {value}", self.declare(local.name))
            }
            K::Assign { place, operator, value } => {
                let operator = operator.map_or("", arithmetic_symbol);
                format!("{} {operator}= {}", guard_start(self.expr(place)), self.expr(value))
            }
            K::While { condition, body } => {
                format!("while {} {}", self.head(condition, Precedence::Or), self.block(body))
            }
            K::For { each, body } => {
                let over = self.over(each);
                format!("for {} in {over} {}", self.declare(each.local.name), self.block(body))
            }
            K::Break => "break".into(),
            K::Continue => "continue".into(),
            K::Return(None) => "return".into(),
            K::Return(Some(value)) => match self.expr(value) {
                value if value.starts_with("||") => format!("return ({value})"),
                value => format!("return {value}"),
            },
            K::Assert { condition, message } => {
                let message = message.map(|text| format!(", {}", quote_text(&text)));
                format!("assert {}{}", self.expr(condition), message.unwrap_or_default())
            }
            K::Action(action, operands) => self.action(action, operands),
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
            | K::Builtin(..)
            | K::Query(..)
            | K::Call(..)
            | K::Block(_)
            | K::Mutate { .. }
            | K::If { .. }
            | K::Match(..)
            | K::Comprehension { .. } => guard_start(self.expr(expr)),
        }
    }

    pub(super) fn branches_of(
        &mut self,
        condition: &str,
        then: &Expr,
        otherwise: Option<&Expr>,
    ) -> String {
        let then = self.block(then);
        let otherwise = match otherwise.map(unconverted).filter(|it| !is_nothing(it)) {
            None => return format!("if {condition} {then}"),
            Some(next @ Expr { kind: ExprKind::If { .. }, .. }) => self.expr(next),
            Some(otherwise) => self.block(otherwise),
        };
        format!("if {condition} {then} else {otherwise}")
    }

    pub(super) fn matching(&mut self, subject: &Expr, arms: &[Arm]) -> String {
        let head = self.head(subject, Precedence::Or);
        if let [then, Arm { pattern: Pattern::Any, guard: None, body: otherwise }] = arms
            && matches!(then, Arm { pattern: Pattern::Some(_), guard: None, .. })
        {
            let condition = format!("let {} = {head}", self.pattern(&then.pattern, &subject.ty));
            return self.branches_of(&condition, &then.body, Some(otherwise));
        }
        let arm = |arm: &Arm| {
            let pattern = self.pattern(&arm.pattern, &subject.ty);
            let guard = arm.guard.as_ref().map(|guard| format!(" if {}", self.expr(guard)));
            format!(
                "{pattern}{} => {},\n",
                guard.unwrap_or_default(),
                guard_start(self.expr(&arm.body))
            )
        };
        format!("match {head} {{\n{}}}", indent(&arms.iter().map(arm).collect::<String>()))
    }

    fn pattern(&mut self, pattern: &Pattern, ty: &Type) -> String {
        match (pattern, ty) {
            (Pattern::Bind(local), _) => self.declare(local.name),
            (Pattern::Equal(value), _) => self.value(value, ty),
            (Pattern::Some(inner), Type::Option(ty)) => {
                format!("some({})", self.pattern(inner, ty))
            }
            (Pattern::Either(all), _) => {
                all.iter().map(|one| self.pattern(one, ty)).collect::<Vec<_>>().join(" | ")
            }
            (Pattern::Any | Pattern::Some(_), _) => "_".into(),
        }
    }
}

/// In a process, a call of a function named `wait` would be read as the statement.
fn guard_wait(text: String) -> String {
    text.strip_prefix("wait(").map_or(text.clone(), |rest| format!("`wait`({rest}"))
}

/// Puts a name that would be read as the start of a statement in back-quotes.
fn guard_start(text: String) -> String {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    match text.split_at(end) {
        (word, rest) if keywords::takes_statement(word) => format!("`{word}`{rest}"),
        _ => text,
    }
}
