//! Linear programs over variables that are not negative.
//!
//! Every program here is a relaxation: it allows all that can really happen. So where numbers lie
//! too far apart for the solver, a constraint is loosened, which can only weaken a bound.

use microlp::{ComparisonOp, Error, OptimizationDirection, Problem};

/// The solver is reliable while the coefficients of a constraint lie within this ratio.
const RESOLUTION: f64 = 1e-6;

/// A sum that is this small beside its terms is what rounding has left of zero.
const NOISE: f64 = 1e-12;

/// `a + b`, and exactly zero where they cancel.
pub fn cancelling_sum(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= NOISE * a.abs() { 0.0 } else { a + b }
}

/// A constant plus multiples of variables.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Linear {
    pub fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.constant += factor * other.constant;
        for &(variable, coefficient) in &other.terms {
            match self.terms.iter_mut().find(|(known, _)| *known == variable) {
                Some((_, sum)) => *sum = cancelling_sum(*sum, factor * coefficient),
                None => self.terms.push((variable, factor * coefficient)),
            }
        }
        self.terms.retain(|(_, coefficient)| *coefficient != 0.0);
        self
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|&(variable, factor)| factor * point[variable]);
        terms.fold(self.constant, cancelling_sum)
    }

    /// The variable and its factor, for a form that has nothing else.
    pub fn as_multiple(&self) -> Option<(usize, f64)> {
        self.terms.first().copied().filter(|_| self.terms.len() == 1 && self.constant == 0.0)
    }

    fn largest(&self) -> f64 {
        self.terms.iter().map(|(_, coefficient)| coefficient.abs()).fold(0.0, f64::max)
    }

    /// A form that is nowhere smaller, and has no coefficient too small to resolve.
    fn resolved(&self) -> Self {
        let least = self.largest() * RESOLUTION;
        let terms = self.terms.iter().filter(|(_, factor)| *factor > 0.0 || *factor <= -least);
        let raised = |&(variable, factor): &(usize, f64)| {
            (variable, if factor > 0.0 { factor.max(least) } else { factor })
        };
        Self { constant: self.constant, terms: terms.map(raised).collect() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoOptimum {
    Infeasible,
    Unbounded,
    Undecided,
}

#[derive(Clone, Debug, Default)]
pub struct LinearProgram {
    ranges: Vec<(f64, f64)>,
    /// Each form is at least zero, or is zero.
    rows: Vec<(Linear, ComparisonOp)>,
}

impl LinearProgram {
    pub fn variable(&mut self) -> Linear {
        self.ranges.push((0.0, f64::INFINITY));
        Linear { constant: 0.0, terms: vec![(self.ranges.len() - 1, 1.0)] }
    }

    pub fn at_least(&mut self, form: &Linear, least: f64) {
        let form = Linear::constant(-least).plus(1.0, form).resolved();
        match form.terms[..] {
            [(variable, factor)] => {
                let (low, high) = &mut self.ranges[variable];
                let limit = -form.constant / factor;
                if factor > 0.0 { *low = low.max(limit) } else { *high = high.min(limit) }
            }
            [] if form.constant >= -NOISE => {}
            _ => self.rows.push((form, ComparisonOp::Ge)),
        }
    }

    pub fn at_most(&mut self, form: &Linear, most: f64) {
        self.at_least(&form.times(-1.0), -most);
    }

    pub fn equal(&mut self, form: &Linear, value: f64) {
        let least = form.largest() * RESOLUTION;
        if form.terms.len() > 1 && form.terms.iter().all(|(_, factor)| factor.abs() >= least) {
            self.rows.push((Linear::constant(-value).plus(1.0, form), ComparisonOp::Eq));
        } else {
            self.at_least(form, value);
            self.at_most(form, value);
        }
    }

    /// A value that `objective` never exceeds, and a point that reaches it.
    pub fn maximum(&self, objective: &Linear) -> Result<(f64, Vec<f64>), NoOptimum> {
        let objective = objective.resolved();
        let mut gains = vec![0.0; self.ranges.len()];
        for &(variable, gain) in &objective.terms {
            gains[variable] = gain / objective.largest();
        }
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let mut variables = Vec::with_capacity(gains.len());
        for (gain, &(low, high)) in gains.into_iter().zip(&self.ranges) {
            // Two ways to one limit may round differently.
            if low - high > RESOLUTION * low.max(1.0) {
                return Err(NoOptimum::Infeasible);
            }
            variables.push(problem.add_var(gain, (low.min(high), low.max(high))));
        }
        for (form, comparison) in &self.rows {
            let scale = if form.terms.is_empty() { 1.0 } else { form.largest() };
            let terms = form.terms.iter().map(|&(at, factor)| (variables[at], factor / scale));
            problem.add_constraint(terms, *comparison, -form.constant / scale);
        }
        let outcome = problem.solve().map_err(|error| match error {
            Error::Infeasible => NoOptimum::Infeasible,
            Error::Unbounded => NoOptimum::Unbounded,
            _ => NoOptimum::Undecided,
        })?;
        let solution = outcome.into_solution().map_err(|_| NoOptimum::Undecided)?;
        let point: Vec<_> = variables.into_iter().map(|it| solution.var_value(it)).collect();
        Ok((objective.at(&point), point))
    }

    /// Infinite where no limit can be shown.
    pub fn most(&self, form: &Linear) -> f64 {
        self.maximum(form).map_or(f64::INFINITY, |(value, _)| value)
    }
}
