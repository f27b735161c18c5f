//! SESToPy's functions, translated by partial evaluation. None is ever run.
//!
//! A call is replaced by the body of its function, with the SES variables left as unknowns. What
//! comes out is one expression, or couplings under conditions and loops.

mod couplings;
mod evaluate;
mod fold;
mod statements;

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

pub use couplings::{Expansions, expand_couplings};

use super::code::{Reason, Term, parse};
use super::tree::{Dialect, NodeId, NodeKind, Ses, Tree};
use evaluate::{Evaluator, Surroundings};
use statements::Definition;

/// Among the known variables, this is the `index` of a copy. With the name of an entity after it,
/// it is the number of the copy of that entity which the code stands in, from 1.
pub const COPY: &str = "#";

pub struct Functions {
    definitions: FxHashMap<String, Result<Definition, Reason>>,
    /// Those for which a call has been translated.
    translated: RefCell<FxHashSet<String>>,
}

/// An expression without calls of SES functions, and the functions that it was made from.
pub struct Inlined {
    pub term: Term,
    pub called: FxHashSet<String>,
}

impl Functions {
    pub fn of(ses: &Ses) -> Self {
        let functions = ses.globals.functions.iter().filter(|_| ses.dialect == Dialect::Python);
        let definitions =
            functions.map(|it| (it.name.clone(), statements::definition(&it.name, &it.body)));
        Self { definitions: definitions.collect(), translated: RefCell::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty()
    }

    /// The code `text` of `node`. On the line that declares a copy, its number is its `index`.
    pub fn inline(
        &self,
        text: &str,
        dialect: Dialect,
        tree: &Tree,
        node: NodeId,
        is_on_copy: bool,
    ) -> Result<Inlined, Reason> {
        let term = parse(text, dialect)?;
        if self.is_empty()
            || !term
                .any(&|it| matches!(it, Term::Call(name, _) if self.definitions.contains_key(name)))
        {
            return Ok(Inlined { term, called: FxHashSet::default() });
        }
        let surroundings =
            Surroundings { path: path(tree, node, is_on_copy), ..Surroundings::default() };
        let mut evaluator = Evaluator::new(self, &surroundings, None);
        Ok(Inlined { term: evaluator.term(&term)?, called: evaluator.called })
    }

    pub fn note_translated(&self, called: FxHashSet<String>) {
        self.translated.borrow_mut().extend(called);
    }

    /// Why a function has no part in the model, if it has none.
    pub fn why_left_out(&self, name: &str) -> Option<&str> {
        match self.definitions.get(name) {
            _ if self.translated.borrow().contains(name) => None,
            Some(Ok(_)) => Some("no call of it is translated"),
            Some(Err(reason)) => Some(reason),
            None => Some("no function is run"),
        }
    }
}

pub fn is_copy(tree: &Tree, node: NodeId) -> bool {
    tree[node].parent.is_some_and(|parent| tree[parent].kind == NodeKind::MultiAspect)
}

/// SESToPy's `PATH`, the innermost first: `_pool` is the number of the copy of `pool`, as a text.
fn path(tree: &Tree, node: NodeId, is_on_copy: bool) -> Vec<(String, Term)> {
    let copies =
        std::iter::successors(Some(node), |&id| tree[id].parent).filter(|&id| is_copy(tree, id));
    let entry = |id: NodeId| {
        let number = match is_on_copy && id == node {
            true => fold::plus(Term::Name(COPY.to_owned()), 1),
            false => Term::Name(format!("{COPY}{}", tree[id].name)),
        };
        (format!("_{}", tree[id].name), Term::Call("str".to_owned(), vec![number]))
    };
    copies.map(entry).collect()
}
