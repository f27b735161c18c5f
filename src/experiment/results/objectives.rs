//! The objectives and conditions of an experiment, for given values of its measures.

use crate::diagnostic::{Diagnostic, brief};
use crate::experiment::{Figure, Interval, Plan, Requirement, Rows, Warning, depends_on_run};
use crate::ir::{Builtin, Comparison, Expr, ExprKind, Outcome, Query, Type, Value, WarningKind};
use crate::space::Pruned;

/// The objectives and the slack of the conditions, as in an [`Evaluation`](crate::experiment::Evaluation).
#[derive(Clone, Debug)]
pub struct Verdict {
    pub objectives: Vec<f64>,
    pub slack: Vec<f64>,
}

impl Plan {
    /// What the experiment makes of a design whose measures have these means.
    pub fn judge(&self, pruned: &Pruned, means: &[f64]) -> Result<Verdict, Diagnostic> {
        let judge = Formulas { plan: self, pruned, measures: means };
        Ok(Verdict { objectives: judge.objectives()?, slack: judge.slacks()? })
    }
}

/// Evaluates the experiment's expressions for one design and one value of each measure.
#[derive(Clone, Copy)]
pub struct Formulas<'a> {
    pub plan: &'a Plan,
    pub pruned: &'a Pruned,
    pub measures: &'a [f64],
}

impl Formulas<'_> {
    fn value(&self, expr: &Expr) -> Outcome<Value> {
        self.plan.evaluate(self.pruned, self.measures, expr)
    }

    /// NaN where there is no number.
    fn number(&self, expr: &Expr) -> f64 {
        self.value(expr).ok().and_then(|value| value.as_real()).unwrap_or(f64::NAN)
    }

    fn checked(&self, expr: &Expr) -> Result<Value, Diagnostic> {
        self.value(expr).map_err(|fault| crate::experiment::fault_diagnostic(*fault, ""))
    }

    fn objectives(&self) -> Result<Vec<f64>, Diagnostic> {
        let finite = |expr| match self.checked(expr)?.as_real().unwrap_or(f64::NAN) {
            value if value.is_finite() => Ok(value),
            value => Err(self.without_value(expr, value)),
        };
        self.plan.objectives.iter().map(|goal| finite(&goal.value)).collect()
    }

    pub fn objectives_or_nan(&self) -> Vec<f64> {
        self.plan.objectives.iter().map(|goal| self.number(&goal.value)).collect()
    }

    /// The results that `expr` may read: of a list, the item at a literal index, or else all.
    fn figures_read(&self, expr: &Expr) -> Vec<Figure<'_>> {
        let (mut read, mut pending) = (Vec::new(), vec![expr]);
        while let Some(expr) = pending.pop() {
            let of = |position: u32| self.plan.figures_of(self.measures, position as usize);
            if let ExprKind::Index(list, index) = &expr.kind
                && let ExprKind::Query(Query::MeasureItems(position), _) = list.kind
                && let ExprKind::Literal(Value::Int(index)) = index.kind
            {
                read.extend(of(position).nth(index as usize));
            } else if let ExprKind::Query(Query::Measure(at) | Query::MeasureItems(at), _) =
                expr.kind
            {
                read.extend(of(at));
            } else {
                expr.for_each_child(&mut |inner| pending.push(inner));
            }
        }
        read.sort_by_key(|figure| figure.column);
        read.dedup_by_key(|figure| figure.column);
        read
    }

    fn without_value(&self, objective: &Expr, value: f64) -> Diagnostic {
        let mut read = self.figures_read(objective).into_iter();
        let error = |message| Diagnostic::error("E0802", objective.span, message);
        match read.find(|figure| self.measures[figure.column].is_nan()) {
            Some(figure) => error(format!(
                "the objective has no value, because the measure `{}` has none",
                figure.name
            ))
            .help("a tally that recorded nothing has no mean; the run may be too short"),
            None if value.is_nan() => error("the objective has no value".into()),
            None => error("the objective is infinite".into()),
        }
    }

    fn slacks(&self) -> Result<Vec<f64>, Diagnostic> {
        let slack = |condition| {
            let holds = self.checked(condition)? == Value::Bool(true);
            // The margin only says how far; whether the condition holds is the language's to say.
            let size = Some(self.margin(condition).abs()).filter(|size| size.is_finite());
            let size = size.unwrap_or(1.0);
            Ok(if holds { size } else { -size.max(f64::MIN_POSITIVE) })
        };
        self.plan.conditions.iter().map(|condition| slack(&condition.holds)).collect()
    }

    /// A warning if a condition that holds for these means might not hold for the true ones.
    /// `rows` are the replications that `intervals` come from.
    pub fn near_limit(
        &self,
        condition: &Requirement,
        intervals: &[Interval],
        rows: &Rows,
        is_noisy: bool,
    ) -> Option<Warning> {
        let holds = &condition.holds;
        let slack = self.margin(holds);

        let range = |Figure { measure, name, column }| {
            let interval = &intervals[column];
            let is_share = measure.value.as_ref().is_some_and(|value| match &value.ty {
                Type::List(item) => **item == Type::Bool,
                ty => *ty == Type::Bool,
            });
            // An event that never came up may still be more common than the limit allows.
            let is_rare = is_noisy && is_share && depends_on_run(measure) && slack > 0.0;
            let varies = interval.ci95.filter(|[low, high]| low < high);
            Some((name, column, varies.or_else(|| is_rare.then(|| interval.of_unanimous_share()))?))
        };
        let doubt =
            match self.figures_read(holds).into_iter().filter_map(range).collect::<Vec<_>>()[..] {
                [] => return None,
                [(ref name, column, [low, high])] => {
                    let breaks_at = |end: f64| {
                        let mut measures = self.measures.to_vec();
                        measures[column] = end;
                        let judge = Formulas { measures: &measures, ..*self };
                        slack.is_finite() && judge.value(holds) == Ok(Value::Bool(false))
                    };

                    (breaks_at(low) || breaks_at(high))
                        .then(|| format!("of `{name}`, {} to {}", brief(low), brief(high)))?
                }
                // Single replications show how far the measures move together.
                _ => {
                    let margins =
                        rows.iter().map(|measures| Formulas { measures, ..*self }.margin(holds));
                    let half = Interval::of(margins).half_width().filter(|half| slack < *half)?;
                    format!("of the margin, {} ± {}", brief(slack), brief(half))
                }
            };
        let message = format!(
            "`require {}` holds for the mean, but its limit lies inside the interval {doubt}",
            condition.text
        );
        Some(Warning::new(WarningKind::NearLimit, holds.span, message))
    }

    /// The distance of a comparison from its threshold, positive on the side where it holds.
    fn margin(&self, condition: &Expr) -> f64 {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let above = |a, b| self.number(a) - self.number(b);
        if let ExprKind::And(a, b) = &condition.kind {
            return self.margin(a).min(self.margin(b));
        }
        if let ExprKind::Or(a, b) = &condition.kind {
            return self.margin(a).max(self.margin(b));
        }
        // Any other condition is all or nothing.
        let unmeasured = || match self.value(condition) == Ok(Value::Bool(true)) {
            true => f64::INFINITY,
            false => f64::NEG_INFINITY,
        };
        let ExprKind::Builtin(builtin, x) = &condition.kind else { return unmeasured() };
        match builtin {
            Builtin::Not => -self.margin(&x[0]),
            Builtin::Compare(Less | LessOrEqual) => above(&x[1], &x[0]),
            Builtin::Compare(Greater | GreaterOrEqual) => above(&x[0], &x[1]),
            Builtin::InRange { .. } => above(&x[0], &x[1]).min(above(&x[2], &x[0])),
            _ => unmeasured(),
        }
    }
}
