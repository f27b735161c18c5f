//! Going through the operands of a term.

use super::Term;

impl Term {
    fn operands(&self) -> Vec<&Term> {
        match self {
            Term::Number(_) | Term::Text(_) | Term::Bool(_) | Term::Name(_) => Vec::new(),
            Term::List(items) | Term::Row(items) | Term::Call(_, items) => items.iter().collect(),
            Term::Not(inner) | Term::Negate(inner) => vec![inner],
            Term::Binary(_, a, b) | Term::Index(a, b) => vec![a, b],
            Term::Choice(parts) => parts.iter().collect(),
            Term::Each { item, over, filter, .. } => {
                [item, over].into_iter().chain(filter).map(|it| &**it).collect()
            }
        }
    }

    /// Whether it, or any term in it, passes `test`.
    pub fn any(&self, test: &dyn Fn(&Term) -> bool) -> bool {
        test(self) || self.operands().into_iter().any(|operand| operand.any(test))
    }

    /// How many terms it is made of, a long text counting as several, and how deep they lie.
    pub fn size(&self) -> (usize, usize) {
        let own = if let Term::Text(text) = self { 1 + text.len() / 16 } else { 1 };
        let inner = self.operands().into_iter().map(Term::size);
        inner.fold((own, 1), |(size, depth), inner| (size + inner.0, depth.max(inner.1 + 1)))
    }

    /// The same term with each operand changed.
    pub fn map<E>(&self, change: &mut dyn FnMut(&Term) -> Result<Term, E>) -> Result<Term, E> {
        let mut boxed = |term: &Term| change(term).map(Box::new);
        let mut all = |terms: &[Term]| {
            terms.iter().map(|term| Ok(*boxed(term)?)).collect::<Result<Vec<_>, E>>()
        };
        Ok(match self {
            Term::Number(_) | Term::Text(_) | Term::Bool(_) | Term::Name(_) => self.clone(),
            Term::List(items) => Term::List(all(items)?),
            Term::Row(items) => Term::Row(all(items)?),
            Term::Call(name, arguments) => Term::Call(name.clone(), all(arguments)?),
            Term::Not(inner) => Term::Not(boxed(inner)?),
            Term::Negate(inner) => Term::Negate(boxed(inner)?),
            Term::Binary(operator, a, b) => Term::Binary(*operator, boxed(a)?, boxed(b)?),
            Term::Index(list, index) => Term::Index(boxed(list)?, boxed(index)?),
            Term::Choice(parts) => {
                Term::Choice(Box::new([*boxed(&parts[0])?, *boxed(&parts[1])?, *boxed(&parts[2])?]))
            }
            Term::Each { item, name, over, filter } => Term::Each {
                item: boxed(item)?,
                name: name.clone(),
                over: boxed(over)?,
                filter: filter.as_deref().map(boxed).transpose()?,
            },
        })
    }
}
