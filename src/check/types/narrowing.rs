//! Type narrowing: what the conditions around a piece of code settle about the design.
//!
//! Conditions are propositional formulas, compared by their spelling, so `control is fast` in one
//! place is the same atom as in another. Deduction is unit propagation, without search. Whatever
//! it cannot deduce counts as possible.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Checker;
use crate::check::budget::WorkBudget;
use crate::check::context::{Binder, Context};
use crate::check::resolve::declarations::{DeclKind, Declarations};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, ExprKind, UnaryOp};

/// The subject of `aspect is manual` in the entity's own code.
pub const OWN_ASPECT: &str = "aspect";

/// The most rounds of unit propagation.
const MAX_ROUNDS: usize = 8;

/// The most facts that outlast one which contradicts some of them.
const MAX_KEPT: usize = 32;

/// A condition as a propositional formula.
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

    fn size(&self) -> usize {
        match self {
            Self::Is(..) => 1,
            Self::Not(inner) => inner.size(),
            Self::And(a, b) | Self::Or(a, b) => a.size() + b.size(),
        }
    }
}

struct Fact {
    formula: Rc<Formula>,
    holds: bool,
    outer: Facts,
    /// The atoms in this fact and the outer ones.
    size: usize,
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
        self.iter().take(MAX_KEPT).fold(newest, |kept, fact| {
            let more = kept.with(fact.formula.clone(), fact.holds);
            if more.known().is_some() { more } else { kept }
        })
    }

    fn with(&self, formula: Rc<Formula>, holds: bool) -> Self {
        let size = self.size() + formula.size();
        Self(Some(Rc::new(Fact { formula, holds, outer: self.clone(), size })))
    }

    fn size(&self) -> usize {
        self.0.as_ref().map_or(0, |fact| fact.size)
    }

    /// The steps of work that one deduction from these facts takes.
    pub fn cost(&self) -> usize {
        4 * self.size()
    }

    fn known(&self) -> Option<PartialAssignment<'_>> {
        deduce([self])
    }

    fn iter(&self) -> impl Iterator<Item = &Fact> {
        std::iter::successors(self.0.as_deref(), |fact| fact.outer.0.as_deref())
    }

    /// Whether one design can meet these facts and `others`, which is asked for the text at `at`.
    pub fn are_compatible(&self, others: &Facts, budget: &WorkBudget, at: Span) -> bool {
        budget.spend(self.cost() + others.cost(), at) && self.agree_with(others)
    }

    /// Whether these facts and `others` can hold together.
    fn agree_with(&self, others: &Facts) -> bool {
        self.0.is_none() || others.0.is_none() || deduce([self, others]).is_some()
    }

    /// Whether `subject` may have `value`. In code that is never reached, anything may.
    pub fn allow(&self, subject: Option<&str>, value: &str) -> bool {
        let Some(subject) = subject.filter(|_| self.0.is_some()) else { return true };
        self.known().is_none() || self.with(Formula::is(subject, value), true).known().is_some()
    }

    /// The value that `subject` is known to have.
    pub fn value_of(&self, subject: &str) -> Option<&str> {
        self.known()?.values.get(subject).copied()
    }
}

/// What has been deduced about the subjects.
#[derive(Default)]
struct PartialAssignment<'f> {
    values: FxHashMap<&'f str, &'f str>,
    /// Subjects, each with a value that it does not have.
    excluded: FxHashSet<(&'f str, &'f str)>,
}

/// What follows from `lists` by unit propagation; `None` if they contradict each other.
fn deduce<const N: usize>(lists: [&Facts; N]) -> Option<PartialAssignment<'_>> {
    let mut known = PartialAssignment::default();
    for _ in 0..MAX_ROUNDS {
        let before = known.size();
        for fact in lists.into_iter().flat_map(Facts::iter) {
            known.learn(&fact.formula, fact.holds)?;
        }
        if known.size() == before {
            break;
        }
    }
    Some(known)
}

impl<'f> PartialAssignment<'f> {
    fn size(&self) -> usize {
        self.values.len() + self.excluded.len()
    }

    fn answer(&self, subject: &str, value: &str) -> Option<bool> {
        match self.values.get(subject) {
            Some(&known) => Some(known == value),
            None => self.excluded.contains(&(subject, value)).then_some(false),
        }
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
                None if holds => _ = self.values.insert(subject, value),
                None => _ = self.excluded.insert((subject, value)),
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

/// Turns conditions into formulas, given the names that are in scope.
pub struct Conditions<'c> {
    cx: &'c Context<'c>,
    decls: &'c Declarations<'c>,
}

impl<'c> Conditions<'c> {
    pub fn new(cx: &'c Context, decls: &'c Declarations) -> Self {
        Self { cx, decls }
    }

    /// What holds where `decision` has chosen `alternative`.
    pub fn chosen(
        &self,
        facts: &Facts,
        decision: &str,
        alternative: &str,
        guard: Option<&ast::Expr>,
    ) -> Facts {
        let facts = facts.and(Formula::is(decision, alternative), true);
        guard.into_iter().fold(facts, |facts, guard| facts.and(self.formula(guard), true))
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
        let changes = self.cx.own_decls(self.decls, name.text).first().is_some_and(|&decl| {
            matches!(self.decls[decl].kind, DeclKind::Var { changeable: true, .. })
        });
        (!changes).then(|| name.text.to_string())
    }
}

impl Checker<'_> {
    pub fn conditions(&self) -> Conditions<'_> {
        Conditions::new(&self.cx, &self.decls)
    }

    /// Charges the budget for so many deductions from the facts in force.
    pub fn spend_on_queries(&self, questions: usize, at: Span) -> bool {
        self.budget.spend(questions.saturating_mul(1 + self.cx.facts.cost()), at)
    }

    /// Assumes, until the end of the scope, that `condition` has the value `holds`.
    pub fn assume(&mut self, condition: &ast::Expr, holds: bool) {
        // What a closure reads is copied whichever way its conditions go.
        let is_captured = self.cx.in_place.is_some_and(|function| function.is_kept);
        if !is_captured && self.spend_on_queries(1, condition.span) {
            self.cx.facts = self.cx.facts.and(self.conditions().formula(condition), holds);
        }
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
