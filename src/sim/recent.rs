//! The trees of the last few children that were added, since the next is usually like one of them.

use std::collections::VecDeque;
use std::sync::Arc;

use super::parts::ROOT;
use crate::ir::{ModelType, Value};
use crate::space::Pruned;

const KEPT: usize = 4;

/// Each with its arguments; `None` stands for the default.
#[derive(Default)]
pub struct RecentlyAdded(VecDeque<(Vec<Option<Value>>, Arc<Pruned>)>);

impl RecentlyAdded {
    pub fn find(&self, model: &ModelType, arguments: &[Option<Value>]) -> Option<Arc<Pruned>> {
        let is_same = |pair: (&Option<Value>, &Option<Value>)| match pair {
            (Some(known), Some(given)) => known.is_identical_to(given),
            (known, given) => known.is_none() && given.is_none(),
        };
        let is_like = |(known, tree): &&(Vec<_>, Arc<Pruned>)| {
            tree.model(ROOT) == model && known.iter().zip(arguments).all(is_same)
        };
        self.0.iter().find(is_like).map(|(_, tree)| Arc::clone(tree))
    }

    pub fn note(&mut self, arguments: Vec<Option<Value>>, tree: Arc<Pruned>) {
        self.0.truncate(KEPT - 1);
        self.0.push_front((arguments, tree));
    }
}
