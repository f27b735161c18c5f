//! What the conditions around a piece of code settle about the design.
//!
//! Conditions are compared by their spelling, so `control is fast` in one place is the same
//! question as in another. Whatever cannot be deduced counts as possible.

use std::rc::Rc;

use super::Checker;
use super::context::Binder;
use super::members::DeclKind;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, ExprKind, UnaryOp};

/// The subject of `aspect is manual` in the entity's own code.
pub const OWN_ASPECT: &str = "aspect";

pub enum Formula {
    /// A decision or another subject, and one of its mutually exclusive values.
    Is(String, String),
    Not(Rc<Formula>),
    And(Rc<Formula>, Rc<Formula>),
    Or(Rc<Formula>, Rc<Formula>),
}

impl Formula {
    pub fn is(subject: &str, value: &str) -> Rc<Self> {
        Rc::new(Self::Is(subject.to_owned(), value.to_owned()))
    }
}

struct Fact {
    formula: Rc<Formula>,
    holds: bool,
    outer: Facts,
}

/// A list of assumptions that shares its tail with those of the enclosing code.
#[derive(Clone, Default)]
pub struct Facts(Option<Rc<Fact>>);

impl Facts {
    /// These facts and one more. It displaces those that it contradicts: they have changed since,
    /// or the code is never reached.
    pub fn and(&self, formula: Rc<Formula>, holds: bool) -> Self {
        let newest = Facts::default().with(formula.clone(), holds);
        if self.agree_with(&newest) {
            return self.with(formula, holds);
        }
        self.iter().fold(newest, |kept, fact| {
            let more = kept.with(fact.formula.clone(), fact.holds);
            if more.known().is_some() { more } else { kept }
        })
    }

    fn with(&self, formula: Rc<Formula>, holds: bool) -> Self {
        Self(Some(Rc::new(Fact { formula, holds, outer: self.clone() })))
    }

    fn known(&self) -> Option<Known<'_>> {
        deduce(&self.iter().collect::<Vec<_>>())
    }

    fn iter(&self) -> impl Iterator<Item = &Fact> {
        std::iter::successors(self.0.as_deref(), |fact| fact.outer.0.as_deref())
    }

    /// Whether these facts and `others` can hold together.
    pub fn agree_with(&self, others: &Facts) -> bool {
        self.0.is_none() || others.0.is_none() || {
            deduce(&self.iter().chain(others.iter()).collect::<Vec<_>>()).is_some()
        }
    }

    /// Whether `subject` may have `value`. In code that is never reached, anything may.
    pub fn allow(&self, subject: Option<&str>, value: &str) -> bool {
        let Some(subject) = subject.filter(|_| self.0.is_some()) else { return true };
        self.known().is_none() || self.with(Formula::is(subject, value), true).known().is_some()
    }

    /// The value that `subject` is known to have.
    pub fn value_of(&self, subject: &str) -> Option<&str> {
        let known = self.known()?;
        known.0.iter().find(|atom| atom.holds && atom.subject == subject).map(|atom| atom.value)
    }
}

struct Atom<'f> {
    subject: &'f str,
    value: &'f str,
    holds: bool,
}

#[derive(Default)]
struct Known<'f>(Vec<Atom<'f>>);

/// All that follows from `facts` by unit propagation; `None` if they contradict each other.
fn deduce<'f>(facts: &[&'f Fact]) -> Option<Known<'f>> {
    let mut known = Known::default();
    loop {
        let before = known.0.len();
        for fact in facts {
            known.learn(&fact.formula, fact.holds)?;
        }
        if known.0.len() == before {
            return Some(known);
        }
    }
}

impl<'f> Known<'f> {
    fn answer(&self, subject: &str, value: &str) -> Option<bool> {
        let mut atoms = self.0.iter().filter(|atom| atom.subject == subject);
        atoms.find_map(|atom| match atom.value == value {
            true => Some(atom.holds),
            false => atom.holds.then_some(false),
        })
    }

    fn evaluate(&self, formula: &Formula) -> Option<bool> {
        let (a, b, decisive) = match formula {
            Formula::Is(subject, value) => return self.answer(subject, value),
            Formula::Not(inner) => return self.evaluate(inner).map(|holds| !holds),
            Formula::And(a, b) => (a, b, false),
            Formula::Or(a, b) => (a, b, true),
        };
        match (self.evaluate(a), self.evaluate(b)) {
            (Some(side), _) | (_, Some(side)) if side == decisive => Some(decisive),
            (a, b) => a.and(b),
        }
    }

    fn learn(&mut self, formula: &'f Formula, holds: bool) -> Option<()> {
        match (formula, holds) {
            (Formula::Is(subject, value), _) => match self.answer(subject, value) {
                Some(answer) => return (answer == holds).then_some(()),
                None => self.0.push(Atom { subject, value, holds }),
            },
            (Formula::Not(inner), _) => self.learn(inner, !holds)?,
            (Formula::And(a, b), true) | (Formula::Or(a, b), false) => {
                self.learn(a, holds)?;
                self.learn(b, holds)?;
            }
            (Formula::And(a, b) | Formula::Or(a, b), _) => {
                if self.evaluate(b) == Some(!holds) {
                    self.learn(a, holds)?;
                } else if self.evaluate(a) == Some(!holds) {
                    self.learn(b, holds)?;
                }
            }
        }
        Some(())
    }
}

impl Checker<'_> {
    /// Assumes, until the end of the scope, that `condition` has the value `holds`.
    pub fn assume(&mut self, condition: &ast::Expr, holds: bool) {
        self.cx.facts = self.cx.facts.and(self.formula(condition), holds);
    }

    pub fn formula(&self, condition: &ast::Expr) -> Rc<Formula> {
        let subject = |expr: &ast::Expr| self.spelling(expr).unwrap_or_else(|| unique(expr.span));
        Rc::new(match &condition.kind {
            ExprKind::Is { base, alternative } => {
                Formula::Is(subject(base), alternative.text.to_string())
            }
            ExprKind::Unary { op: UnaryOp::Not, operand } => Formula::Not(self.formula(operand)),
            ExprKind::Binary { op: BinaryOp::And, left, right, .. } => {
                Formula::And(self.formula(left), self.formula(right))
            }
            ExprKind::Binary { op: BinaryOp::Or, left, right, .. } => {
                Formula::Or(self.formula(left), self.formula(right))
            }
            ExprKind::Binary { op: op @ (BinaryOp::Eq | BinaryOp::Ne), left, right, .. }
                if let Some(value) = literal_spelling(right) =>
            {
                let equal = Formula::Is(subject(left), value);
                if *op == BinaryOp::Eq { equal } else { Formula::Not(Rc::new(equal)) }
            }
            _ => Formula::Is(subject(condition), "true".to_owned()),
        })
    }

    /// A text that two expressions share only if they have the same value; `None` for one whose
    /// value may change.
    pub fn spelling(&self, expr: &ast::Expr) -> Option<String> {
        Some(match &expr.kind {
            ExprKind::Name(name) => self.name_spelling(*name)?,
            ExprKind::Field { base, name } => format!("{}.{}", self.spelling(base)?, name.text),
            ExprKind::Index { base, index } => {
                format!("{}[{}]", self.spelling(base)?, self.spelling(index)?)
            }
            ExprKind::Binary { op, left, right, .. } => {
                format!("({} {} {})", self.spelling(left)?, op.symbol(), self.spelling(right)?)
            }
            ExprKind::Real(value) => format!("{value:?}"),
            _ => literal_spelling(expr)?,
        })
    }

    pub fn name_spelling(&self, name: ast::Name) -> Option<String> {
        if let Some(variable) = self.cx.locals.get(name.text) {
            return (variable.binder != Binder::Var).then(|| unique(variable.span));
        }
        let changes = self
            .own_decls(name.text)
            .first()
            .is_some_and(|&decl| matches!(self[decl].kind, DeclKind::Var { changeable: true, .. }));
        (!changes).then(|| name.text.to_string())
    }
}

fn literal_spelling(expr: &ast::Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Int(value) => Some(value.to_string()),
        ExprKind::Bool(value) => Some(value.to_string()),
        ExprKind::Text(text) => Some(format!("{text:?}")),
        ExprKind::Variant { variant, .. } => Some(variant.text.to_string()),
        _ => None,
    }
}

fn unique(span: Span) -> String {
    format!("@{}-{}", span.start, span.end)
}
