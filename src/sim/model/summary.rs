//! What the code of a model may do, as far as the inspection of a run needs to know.

use crate::ir::{Action, Declaration, ExprKind, Model, ResourceStat, StatId};

#[derive(Default)]
pub struct ModelSummary {
    /// The levels that some `queues` names, and the queues of its resources.
    pub queues: Vec<StatId>,
    /// Whether it sends to its children or changes them, which no coupling shows.
    pub drives_children: bool,
    pub stops: bool,
}

impl ModelSummary {
    pub fn of(model: &Model) -> Self {
        let mut summary = Self::default();
        summary.queues.extend(model.resources().map(|(id, _)| ResourceStat::Length.of(id)));
        model.any_behaviour(|expr| {
            let ExprKind::Action(action, _) = &expr.kind else { return false };
            if let Action::Declare(Declaration::Queues(level)) = **action {
                summary.queues.push(level);
            }
            summary.drives_children |=
                action.manages_structure() || matches!(**action, Action::SendToChild(_));
            summary.stops |= **action == Action::Stop;
            false
        });
        summary
    }
}
