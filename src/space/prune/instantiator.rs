//! Prunes the models that `add` and `replace` make during a run. They have no decisions.

use crate::diagnostic::Diagnostic;
use crate::ir::{Fault, Limits, ModelType, Outcome, Program, Value};
use crate::space::decision::Decision;
use crate::space::design::Assignment;
use crate::space::eval::Family;
use crate::space::plan::Plans;
use crate::space::pruned::Pruned;

/// Keeps the plans of one program's models, which all their instances share.
pub struct Instantiator(Plans);

impl Instantiator {
    pub fn new(program: &Program) -> Self {
        Self(Plans::new(program))
    }

    /// An argument that is `None` takes its default.
    pub fn instantiate(
        &self,
        program: &Program,
        limits: &Limits,
        root: &ModelType,
        arguments: &[Option<Value>],
    ) -> Outcome<Pruned> {
        let (plans, pins) = (&self.0, &Assignment::default());
        let family = Family { program, plans, limits, root, arguments, pins };
        let pruned = family.prune(&mut Decision::only_choice, &mut { u64::MAX });
        pruned.map(|(_, pruned)| pruned).map_err(|failure| {
            let Diagnostic { message, span, help, .. } = failure.into();
            Box::new(Fault { message, span, help, process: None })
        })
    }
}
