//! Turns coupling functions into couplings.
//!
//! A loop stays a loop if only the number of a copy changes in it. Where the names of ports or
//! parts do, it is written out up to the greatest length that it can have.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::evaluate::{Bound, Clause, Evaluator, Row, Surroundings};
use super::fold::{self, as_int, binary};
use super::{Functions, path};
use crate::interchange::foreign::code::{
    Operator, Precedence, Reason, Term, Translator, ValueType, VariableTable, parse,
};
use crate::interchange::foreign::tree::{
    Code, Coupling, Dialect, NodeId, NodeKind, Ses, Terminal, Tree,
};
use crate::syntax::quote_name;

/// What the couplings of a function need around them.
pub struct Expansion {
    /// Conditions in source, without which there would be more couplings.
    pub assumptions: IndexSet<String>,
    /// The SES variables that they read, by position.
    pub reads: BTreeSet<usize>,
}

/// For an aspect, what became of each of its coupling functions.
pub type Expansions = FxHashMap<NodeId, Vec<Result<Expansion, Reason>>>;

/// What is known about the SES variables.
struct Variables<'v> {
    known: &'v VariableTable,
    /// For decisions, by their names in source.
    greatest: &'v FxHashMap<String, i64>,
    /// Their values in the file.
    values: FxHashMap<&'v str, Term>,
}

/// Adds the couplings to their aspects.
pub fn expand_couplings(
    ses: &mut Ses,
    functions: &Functions,
    known: &VariableTable,
    greatest: &FxHashMap<String, i64>,
) -> Expansions {
    let values = ses
        .globals
        .variables
        .iter()
        .rev()
        .filter_map(|it| Some((it.name.as_str(), parse(&it.value.text, ses.dialect).ok()?)));
    let variables = Variables { known, greatest, values: values.collect() };
    let mut all = Expansions::default();
    for node in ses.tree.ids() {
        for call in ses.tree[node].coupling_functions.clone() {
            let outcome = match ses.dialect {
                Dialect::Python => expand(&ses.tree, node, &call, functions, &variables),
                Dialect::Matlab => Err("no function is run".to_owned()),
            };
            let outcome = outcome.map(|(couplings, expansion)| {
                ses.tree[node].couplings.extend(couplings);
                expansion
            });
            all.entry(node).or_default().push(outcome);
        }
    }
    all
}

fn expand(
    tree: &Tree,
    aspect: NodeId,
    call: &Code,
    functions: &Functions,
    variables: &Variables,
) -> Result<(Vec<Coupling>, Expansion), Reason> {
    let (node, term) = (&tree[aspect], parse(&call.text, Dialect::Python)?);
    if let Term::Call(name, _) = &term
        && !functions.definitions.contains_key(name)
    {
        return Err(format!("the file has no function `{name}`"));
    }
    let children = || node.children.iter().map(|&child| &tree[child].name);
    let taken = children().chain(variables.known.keys()).cloned().collect();
    let mut surroundings =
        Surroundings { path: path(tree, aspect, false), taken, ..Surroundings::default() };
    surroundings
        .names
        .extend(node.parent.map(|owner| ("PARENT", Term::Text(tree[owner].name.clone()))));
    if node.kind == NodeKind::MultiAspect {
        let text = node.copies.as_ref().map_or("1", |copies| &copies.text);
        let count = functions.inline(text, Dialect::Python, tree, aspect, false)?.term;
        let stem = children().next().ok_or("the multi-aspect has no entity")?;
        surroundings.names.extend([("CHILDREN", copies(stem, count.clone())), ("NUMREP", count)]);
    } else {
        surroundings
            .names
            .insert("CHILDREN", Term::List(children().cloned().map(Term::Text).collect()));
    }
    let attempt = |bound: Option<Bound>| {
        let mut evaluator = Evaluator::new(functions, &surroundings, bound);
        let mut writer = CouplingWriter {
            translator: Translator::new(Dialect::Python, variables.known),
            call,
            couplings: Vec::new(),
        };
        evaluator.rows(&term)?.into_iter().try_for_each(|row| writer.row(row))?;
        let assumptions =
            evaluator.assumptions.iter().map(|it| Ok(writer.translator.condition(it)?.text));
        let assumptions = assumptions.collect::<Result<_, Reason>>()?;
        functions.note_translated(evaluator.called);
        Ok((writer.couplings, Expansion { assumptions, reads: writer.translator.used }))
    };
    attempt(None).or_else(|_: Reason| attempt(Some(&|term| variables.bound(term))))
}

/// `["pump_1", "pump_2", ...]`
fn copies(stem: &str, count: Term) -> Term {
    const POSITION: &str = "#position";
    let number = Term::Call("str".to_owned(), vec![fold::plus(Term::Name(POSITION.to_owned()), 1)]);
    let item = binary(Operator::Arithmetic("+"), Term::Text(format!("{stem}_")), number);
    let over = Term::Call("range".to_owned(), vec![count]);
    Term::Each {
        item: Box::new(item),
        name: POSITION.to_owned(),
        over: Box::new(over),
        filter: None,
    }
}

impl Variables<'_> {
    /// The greatest value of a count. It is certain for a decision; for an argument of the root
    /// it holds only for the value in the file.
    fn bound(&self, term: &Term) -> Option<(i64, bool)> {
        let both = |a, b, join: fn(i64, i64) -> Option<i64>| {
            let (a, b) = (self.bound(a)?, self.bound(b)?);
            Some((join(a.0, b.0)?, a.1 && b.1))
        };
        match term {
            Term::Number(_) => Some((as_int(term)?, true)),
            Term::Name(name) if let Some(most) = self.greatest.get(&self.known.get(name)?.text) => {
                Some((*most, true))
            }
            Term::Name(name) => Some((
                self.values
                    .get(&**name)
                    .filter(|it| !it.any(&|it| matches!(it, Term::Name(_))))
                    .and_then(|it| self.bound(it))?
                    .0,
                false,
            )),
            Term::List(items) => items.iter().try_fold((0, true), |most, item| {
                self.bound(item).map(|it| (it.0.max(most.0), it.1 && most.1))
            }),
            Term::Index(list, _) => self.bound(list),
            Term::Choice(parts) => both(&parts[1], &parts[2], |a, b| Some(a.max(b))),
            Term::Binary(Operator::Arithmetic("+"), a, b) => both(a, b, i64::checked_add),
            Term::Binary(Operator::Arithmetic("*"), a, b) => both(a, b, i64::checked_mul),
            Term::Binary(Operator::Arithmetic("-"), a, b) if as_int(b).is_some() => {
                both(a, b, i64::checked_sub)
            }
            Term::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                ("int", [number]) => self.bound(number),
                ("len", [Term::Name(list)]) => {
                    Some((as_int(&fold::length(self.values.get(&**list)?))?, false))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

struct CouplingWriter<'w> {
    translator: Translator<'w>,
    call: &'w Code,
    couplings: Vec<Coupling>,
}

impl CouplingWriter<'_> {
    /// The most couplings of one function.
    const MAX_COUPLINGS: usize = 20_000;

    /// A row is `[source, port, sink, port, comment]`.
    fn row(&mut self, Row { scope, item }: Row) -> Result<(), Reason> {
        let Term::List(cells) = item else {
            return Err("it gives something other than a list of couplings".to_owned());
        };
        if scope.contains(&Clause::If(Term::Bool(false))) {
            return Ok(());
        } else if !(4..=5).contains(&cells.len()) {
            return Err(format!("one of its couplings has {} fields, not 5", cells.len()));
        } else if self.couplings.len() == Self::MAX_COUPLINGS || scope.len() > 50 {
            return Err("it is too long when written out".to_owned());
        }
        for (position, cell) in cells.iter().enumerate() {
            let Term::Choice(parts) = cell else { continue };
            let [holds, then, otherwise] = (**parts).clone();
            return [(holds.clone(), then), (fold::not(holds), otherwise)]
                .into_iter()
                .try_for_each(|(test, cell)| {
                    let (mut scope, mut cells) = (scope.clone(), cells.clone());
                    scope.push(Clause::If(test));
                    cells[position] = cell;
                    self.row(Row { scope, item: Term::List(cells) })
                });
        }
        let scope = scope
            .iter()
            .filter(|it| **it != Clause::If(Term::Bool(true)))
            .map(|clause| self.head(clause))
            .collect::<Result<_, _>>()?;
        let (source, sink) =
            (self.terminal(&cells[0], &cells[1])?, self.terminal(&cells[2], &cells[3])?);
        let comment = if let Some(Term::Text(comment)) = cells.get(4) {
            comment.clone()
        } else {
            String::new()
        };
        self.couplings.push(Coupling {
            source,
            sink,
            case: None,
            scope,
            comment,
            span: self.call.span,
        });
        Ok(())
    }

    fn head(&mut self, clause: &Clause) -> Result<String, Reason> {
        match clause {
            Clause::If(test) => Ok(format!("if {}", self.translator.condition(test)?.text)),
            Clause::For(name, first, last) => {
                let (first, end) = (self.whole(first)?, self.whole(&fold::plus(last.clone(), 1))?);
                self.translator.bind(name, ValueType::Int);
                Ok(format!("for {} in {first}..{end}", quote_name(name)))
            }
        }
    }

    fn whole(&mut self, term: &Term) -> Result<String, Reason> {
        Ok(self.translator.term(term)?.into_whole()?.within(Precedence::Sum))
    }

    fn terminal(&mut self, node: &Term, port: &Term) -> Result<Terminal, Reason> {
        let varying = || "the name of a port or a part in it depends on an SES variable".to_owned();
        let Term::Text(port) = port else { return Err(varying()) };
        match node {
            Term::Text(node) => Ok(Terminal::of_sestopy(node.clone(), port)),
            Term::Binary(Operator::Arithmetic("+"), stem, number)
                if let Term::Text(stem) = &**stem =>
            {
                let (stem, number) =
                    stem.strip_suffix('_').zip(fold::spelt(number)).ok_or_else(varying)?;
                let copy = Some(self.whole(&fold::plus(number.clone(), -1))?);
                Ok(Terminal { copy, ..Terminal::of_sestopy(stem.to_owned(), port) })
            }
            _ => Err(varying()),
        }
    }
}
