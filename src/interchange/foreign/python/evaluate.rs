//! Goes through a function with its arguments as unknowns.
//!
//! Both branches of an `if` are gone through, and whatever they do is noted with its condition.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Functions;
use super::fold::{self, as_int, binary, int};
use super::statements::Statement;
use crate::interchange::foreign::code::{Operator, Reason, Term};

/// The most terms that are made for one call, the most in one result, and the deepest.
const MAX_WORK: usize = 1_000_000;
const MAX_SIZE: usize = 5_000;
const MAX_DEPTH: usize = 60;

/// The most calls inside each other.
const MAX_CALLS: usize = 8;

const MISSING_KEY: &str = "it looks up a copy that it does not lie in";

/// What SESToPy offers to the code of a node.
#[derive(Default)]
pub struct Surroundings {
    pub path: Vec<(String, Term)>,
    /// `PARENT`, `CHILDREN` and `NUMREP`.
    pub names: FxHashMap<&'static str, Term>,
    /// The names that a loop's variable must not have.
    pub taken: FxHashSet<String>,
}

/// The greatest value of a term, and whether that is certain.
pub type Bound<'b> = &'b dyn Fn(&Term) -> Option<(i64, bool)>;

#[derive(Clone, PartialEq)]
pub enum Clause {
    If(Term),
    /// A variable, and its first and last value.
    For(String, Term, Term),
}

/// An item of a list, which is there under these clauses.
#[derive(Clone)]
pub struct Row {
    pub scope: Vec<Clause>,
    pub item: Term,
}

#[derive(Clone)]
enum Value {
    Term(Term),
    Rows(Vec<Row>),
}

/// One open call.
#[derive(Default)]
struct Frame {
    /// Each value that a variable was given, with the clauses around the assignment.
    variables: FxHashMap<String, Vec<(Vec<Clause>, Value)>>,
    scope: Vec<Clause>,
    returns: Vec<(Vec<Clause>, Value)>,
}

pub struct Evaluator<'e> {
    functions: &'e Functions,
    surroundings: &'e Surroundings,
    /// With it, a loop of unknown length is written out. Without it, it stays a loop.
    bound: Option<Bound<'e>>,
    frame: Frame,
    calls: usize,
    work: usize,
    loops: usize,
    pub called: FxHashSet<String>,
    /// What the loops that were written out take for granted.
    pub assumptions: Vec<Term>,
}

fn condition(scope: &[Clause]) -> Result<Term, Reason> {
    scope.iter().try_fold(Term::Bool(true), |all, clause| match clause {
        Clause::If(test) => Ok(binary(Operator::And, all, test.clone())),
        Clause::For(..) => Err("it uses a value from inside a loop of unknown length".to_owned()),
    })
}

impl<'e> Evaluator<'e> {
    pub fn new(
        functions: &'e Functions,
        surroundings: &'e Surroundings,
        bound: Option<Bound<'e>>,
    ) -> Self {
        let (frame, calls, work, loops, called, assumptions) = Default::default();
        Self { functions, surroundings, bound, frame, calls, work, loops, called, assumptions }
    }

    fn spend(&mut self, work: usize) -> Result<(), Reason> {
        self.work += work;
        if self.work > MAX_WORK {
            Err("it is too long when written out".to_owned())
        } else {
            Ok(())
        }
    }

    fn checked(&mut self, term: Term) -> Result<Term, Reason> {
        let (size, depth) = term.size();
        self.spend(if size > MAX_SIZE || depth > MAX_DEPTH { MAX_WORK + 1 } else { size })
            .map(|()| term)
    }

    pub fn term(&mut self, term: &Term) -> Result<Term, Reason> {
        let term = match self.value(term)? {
            Value::Term(term) => term,
            Value::Rows(rows)
                if rows.iter().all(|row| self.frame.scope.starts_with(&row.scope)) =>
            {
                Term::List(rows.into_iter().map(|row| row.item).collect())
            }
            Value::Rows(_) => {
                return Err("it reads a list whose items depend on an SES variable".to_owned());
            }
        };
        self.checked(term)
    }

    /// The items of the list that `term` gives.
    pub fn rows(&mut self, term: &Term) -> Result<Vec<Row>, Reason> {
        let value = self.value(term)?;
        self.rows_of(value)
    }

    fn value(&mut self, term: &Term) -> Result<Value, Reason> {
        let is_path = |term: &Term| matches!(term, Term::Name(name) if name == "PATH");
        Ok(Value::Term(match term {
            Term::Name(name) => return self.variable(name),
            Term::Call(name, arguments) if self.functions.definitions.contains_key(name) => {
                return self.call(name, arguments);
            }
            Term::Each { item, name, over, filter } => {
                let (over, own) = (Box::new(self.term(over)?), self.fresh(name));
                let bound = vec![(Vec::new(), Value::Term(Term::Name(own.clone())))];
                let hidden = self.frame.variables.insert(name.clone(), bound);
                let (item, filter) =
                    (self.term(item)?, filter.as_ref().map(|it| self.term(it)).transpose()?);
                self.frame.variables.remove(name);
                self.frame.variables.extend(hidden.map(|hidden| (name.clone(), hidden)));
                Term::Each { item: Box::new(item), name: own, over, filter: filter.map(Box::new) }
            }
            _ => {
                let term = term.map(&mut |inner| self.term(inner))?;
                let look_up = |key: &str| self.surroundings.path.iter().find(|(own, _)| own == key);
                match &term {
                    Term::Index(list, key)
                        if is_path(list)
                            && let Term::Text(key) = &**key =>
                    {
                        look_up(key).ok_or(MISSING_KEY)?.1.clone()
                    }
                    Term::Binary(Operator::In, key, list)
                        if is_path(list)
                            && let Term::Text(key) = &**key =>
                    {
                        Term::Bool(look_up(key).is_some())
                    }
                    _ => fold::folded(term),
                }
            }
        }))
    }

    /// The latest value that is certain here, unless the condition of a later one holds.
    fn variable(&mut self, name: &str) -> Result<Value, Reason> {
        let Some(history) = self.frame.variables.get(name) else {
            return match self.surroundings.names.get(name) {
                _ if self.calls > 0 => Err(format!("`{name}` has no value in the function")),
                known => {
                    Ok(Value::Term(known.cloned().unwrap_or_else(|| Term::Name(name.to_owned()))))
                }
            };
        };
        let certain = history.iter().rposition(|(scope, _)| self.frame.scope.starts_with(scope));
        let cases = history[certain.unwrap_or(0)..].to_vec();
        self.spend(cases.len())?;
        self.merged(cases.into_iter().rev().collect())
    }

    /// The first of `cases` whose clauses hold, or else the last.
    fn merged(&mut self, mut cases: Vec<(Vec<Clause>, Value)>) -> Result<Value, Reason> {
        let (scope, mut merged) = cases.pop().ok_or("it returns nothing")?;
        if !self.frame.scope.starts_with(&scope) {
            condition(&scope)?;
            // Where no case holds there are no couplings.
            let is_table = |items: &[Term]| matches!(items.first(), Some(Term::List(_)));
            if matches!(&merged, Value::Rows(_))
                || matches!(&merged, Value::Term(Term::List(items)) if is_table(items))
            {
                let rows = self.rows_of(merged)?;
                merged = Value::Rows(self.under(&scope, rows)?);
            }
        }
        for (scope, value) in cases.into_iter().rev() {
            let shared = scope.iter().zip(&self.frame.scope).take_while(|(a, b)| a == b).count();
            let holds = self.checked(condition(&scope[shared..])?)?;
            merged = match (value, merged) {
                (Value::Term(then), Value::Term(otherwise)) => {
                    Value::Term(self.checked(fold::choice(holds, then, otherwise))?)
                }
                (then, otherwise) => Value::Rows(self.either(holds, then, otherwise)?),
            };
        }
        Ok(merged)
    }

    fn either(&mut self, holds: Term, then: Value, otherwise: Value) -> Result<Vec<Row>, Reason> {
        let mut all = Vec::new();
        for (test, value) in [(holds.clone(), then), (fold::not(holds), otherwise)] {
            let rows = self.rows_of(value)?;
            all.extend(self.under(&[Clause::If(test)], rows)?);
        }
        Ok(all)
    }

    fn under(&mut self, outer: &[Clause], rows: Vec<Row>) -> Result<Vec<Row>, Reason> {
        self.spend(rows.iter().map(|row| 1 + outer.len() + row.scope.len()).sum())?;
        let within = |Row { scope, item }| {
            let inner = scope.into_iter().filter(|clause| !outer.contains(clause));
            Row { scope: outer.iter().cloned().chain(inner).collect(), item }
        };
        Ok(rows.into_iter().map(within).collect())
    }

    fn rows_of(&mut self, value: Value) -> Result<Vec<Row>, Reason> {
        match value {
            Value::Rows(rows) => Ok(rows),
            Value::Term(Term::List(items)) => {
                Ok(items.into_iter().map(|item| Row { scope: Vec::new(), item }).collect())
            }
            Value::Term(Term::Choice(parts)) => {
                let [holds, then, otherwise] = *parts;
                self.either(holds, Value::Term(then), Value::Term(otherwise))
            }
            Value::Term(Term::Binary(Operator::Arithmetic("+"), a, b)) => {
                Ok([self.rows_of(Value::Term(*a))?, self.rows_of(Value::Term(*b))?].concat())
            }
            Value::Term(Term::Each { item, name, over, filter }) => {
                let row = |(clause, each): (Option<Clause>, Term)| {
                    let filter =
                        filter.as_ref().map(|it| Clause::If(fold::substituted(it, &name, &each)));
                    Row {
                        scope: clause.into_iter().chain(filter).collect(),
                        item: fold::substituted(&item, &name, &each),
                    }
                };
                let rounds = self.rounds(&name, *over)?;
                self.spend(rounds.len() * item.size().0)?;
                Ok(rounds.into_iter().map(row).collect())
            }
            Value::Term(_) => Err("it does not give a list".to_owned()),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Term]) -> Result<Value, Reason> {
        let definition = self.functions.definitions[name]
            .as_ref()
            .map_err(|reason| format!("in `{name}`, {reason}"))?;
        if self.calls == MAX_CALLS || arguments.len() > definition.parameters.len() {
            return Err(format!("it calls `{name}` again and again, or with too many arguments"));
        }
        let mut frame = Frame::default();
        for (position, (parameter, default)) in definition.parameters.iter().enumerate() {
            let given = arguments.get(position).or(default.as_ref());
            let value =
                self.term(given.ok_or_else(|| format!("`{name}` gets no `{parameter}`"))?)?;
            frame.variables.insert(parameter.clone(), vec![(Vec::new(), Value::Term(value))]);
        }
        let outer = std::mem::replace(&mut self.frame, frame);
        self.calls += 1;
        let result = self.block(&definition.body).and_then(|_| {
            let returns = std::mem::take(&mut self.frame.returns);
            self.merged(returns)
        });
        (self.frame, self.calls) = (outer, self.calls - 1);
        self.called.insert(name.to_owned());
        result
    }

    /// Gives whether it is certain to return.
    fn block(&mut self, statements: &[Statement]) -> Result<bool, Reason> {
        for statement in statements {
            self.spend(1 + self.frame.scope.len())?;
            if crate::ir::with_stack(|| self.statement(statement))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same under one more clause, if any.
    fn block_under(
        &mut self,
        clause: Option<Clause>,
        statements: &[Statement],
        bound: Vec<(&String, Term)>,
    ) -> Result<bool, Reason> {
        let outer = self.frame.scope.len();
        match clause {
            Some(Clause::If(Term::Bool(false))) => return Ok(false),
            Some(Clause::If(Term::Bool(true))) | None => {}
            Some(clause) => self.frame.scope.push(clause),
        }
        for (name, value) in bound {
            self.frame
                .variables
                .insert(name.clone(), vec![(self.frame.scope.clone(), Value::Term(value))]);
        }
        let returns = self.block(statements);
        let is_certain = self.frame.scope.drain(outer..).len() == 0;
        Ok(returns? && is_certain)
    }

    fn statement(&mut self, statement: &Statement) -> Result<bool, Reason> {
        match statement {
            Statement::Assign(name, term) => {
                let value = self.value(term)?;
                if matches!(
                    (term, &value),
                    (Term::Name(_), Value::Rows(_) | Value::Term(Term::List(_)))
                ) {
                    return Err(format!("it gives a list the second name `{name}`"));
                }
                self.assign(name, value)?;
            }
            Statement::Add(name, term) => self.add(name, term)?,
            Statement::Return(term) => {
                let value = self.value(term)?;
                self.frame.returns.push((self.frame.scope.clone(), value));
                return Ok(true);
            }
            Statement::If(test, then, otherwise) => {
                let test = self.term(test)?;
                let then = self.block_under(Some(Clause::If(test.clone())), then, Vec::new())?;
                return Ok(self.block_under(
                    Some(Clause::If(fold::not(test))),
                    otherwise,
                    Vec::new(),
                )? || then);
            }
            // Only the absence of a key from `PATH` is known without running anything.
            Statement::Try(attempt, handler) => match self.block(attempt) {
                Err(reason) if reason == MISSING_KEY => return self.block(handler),
                other => return other,
            },
            Statement::For(names, over, body) => {
                let over = self.term(over)?;
                for (clause, item) in self.rounds(&names[0], over)? {
                    let parts = match (item, names.len()) {
                        (item, 1) => vec![item],
                        (Term::List(parts), count) if parts.len() == count => parts,
                        _ => return Err("it unpacks something other than a list".to_owned()),
                    };
                    if self.block_under(clause, body, names.iter().zip(parts).collect())? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn assign(&mut self, name: &str, value: Value) -> Result<(), Reason> {
        let (scope, history) =
            (&self.frame.scope, self.frame.variables.entry(name.to_owned()).or_default());
        let open_loop = scope.iter().rposition(|clause| matches!(clause, Clause::For(..)));
        let is_outside = |(earlier, _): &(Vec<Clause>, Value)| {
            open_loop.is_some_and(|at| !earlier.starts_with(&scope[..=at]))
        };
        if history.iter().any(is_outside) {
            return Err(format!("it changes `{name}` in a loop of unknown length"));
        }
        history.push((scope.clone(), value));
        Ok(())
    }

    /// A list gets the new items under the open clauses. To anything else, a term is added.
    fn add(&mut self, name: &str, term: &Term) -> Result<(), Reason> {
        let scope = self.frame.scope.clone();
        let latest = self.frame.variables.get(name).and_then(|history| history.last());
        let is_list = latest.is_some_and(|(_, value)| {
            matches!(value, Value::Rows(_) | Value::Term(Term::List(_) | Term::Each { .. }))
        });
        if !is_list {
            let sum = Term::Binary(
                Operator::Arithmetic("+"),
                Box::new(Term::Name(name.to_owned())),
                Box::new(term.clone()),
            );
            let sum = self.term(&sum)?;
            return self.assign(name, Value::Term(sum));
        }
        let new = self.rows(term)?;
        let new = self.under(&scope, new)?;
        let mut history = self.frame.variables.remove(name).unwrap_or_default();
        let certain = history.iter().rposition(|(earlier, _)| scope.starts_with(earlier));
        for (_, value) in &mut history[certain.unwrap_or(0)..] {
            let mut rows = self.rows_of(std::mem::replace(value, Value::Rows(Vec::new())))?;
            self.spend(new.len())?;
            rows.extend(new.iter().cloned());
            *value = Value::Rows(rows);
        }
        self.frame.variables.insert(name.to_owned(), history);
        Ok(())
    }

    /// A name for the variable of a loop that hides nothing.
    fn fresh(&mut self, wanted: &str) -> String {
        self.loops += 1;
        let stem = wanted.trim_matches('_').trim_end_matches(|c: char| c.is_ascii_digit());
        let mut name = format!("{}{}", if stem.is_empty() { "i" } else { stem }, self.loops);
        while self.surroundings.taken.contains(&name) {
            name.push('_');
        }
        name
    }

    /// The items of a loop, each with the clause that it is there under.
    fn rounds(&mut self, name: &str, over: Term) -> Result<Vec<(Option<Clause>, Term)>, Reason> {
        let (list, is_numbered) = match over {
            Term::Call(called, mut arguments) if called == "enumerate" && arguments.len() == 1 => {
                (arguments.remove(0), true)
            }
            list => (list, false),
        };
        let list = list.as_items().map_or(list, Term::List);
        let range = list.as_range().filter(|_| !is_numbered);
        let (first, last) =
            range.clone().unwrap_or_else(|| (int(0), fold::plus(fold::length(&list), -1)));
        let last = fold::folded(last);
        let positions = match (as_int(&first), as_int(&last), self.bound) {
            (Some(first), Some(last), _) => {
                self.count(first, last)?.map(|it| (None, int(it))).collect()
            }
            (_, _, None) => {
                let name = self.fresh(name);
                vec![(Some(Clause::For(name.clone(), first, last)), Term::Name(name))]
            }
            (start, _, Some(bound)) => {
                let found = start.zip(bound(&last));
                let (start, (most, is_certain)) =
                    found.ok_or("it has a loop whose length has no limit")?;
                let count = fold::plus(last, 1);
                let is_enough =
                    binary(Operator::Compare("<="), count.clone(), int(most.saturating_add(1)));
                self.assumptions.extend((!is_certain).then_some(is_enough));
                let round = |it| {
                    (
                        Some(Clause::If(binary(Operator::Compare(">"), count.clone(), int(it)))),
                        int(it),
                    )
                };
                self.count(start, most)?.map(round).collect()
            }
        };
        self.spend(positions.len() * list.size().0.min(MAX_DEPTH))?;
        let item = |position: Term| match (&range, is_numbered) {
            (Some(_), _) => position,
            (None, false) => fold::index(list.clone(), position),
            (None, true) => Term::List(vec![position.clone(), fold::index(list.clone(), position)]),
        };
        Ok(positions.into_iter().map(|(clause, position)| (clause, item(position))).collect())
    }

    fn count(&mut self, first: i64, last: i64) -> Result<std::ops::RangeInclusive<i64>, Reason> {
        self.spend(last.saturating_sub(first).clamp(0, MAX_WORK as i64) as usize * 10)
            .map(|()| first..=last)
    }
}
