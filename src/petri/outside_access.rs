//! What other parts can do to a net: feed its places, or remove it.

use rustc_hash::FxHashSet;

use crate::ir::{Action, Expr, ExprKind, Member, Model, Name, Program, Query};
use crate::space::{all_members, behaviour, for_each_expr};

/// The ports and children that a program's text names, whichever model they belong to.
#[derive(Debug, Default)]
pub(super) struct OutsideAccess {
    coupled: FxHashSet<Name>,
    /// The ports that behaviour sends to or connects.
    driven: FxHashSet<Name>,
    /// The children that behaviour removes or replaces; `None` for one that it has a handle of.
    removed: FxHashSet<Option<Name>>,
}

impl OutsideAccess {
    pub fn of(program: &Program) -> Self {
        let mut access = Self::default();
        access.coupled.extend(program.tests.iter().flat_map(|test| &test.sends).map(|it| it.port));
        program.models.iter().for_each(|model| access.add(model));
        access
    }

    pub fn may_feed(&self, place: Name) -> bool {
        self.coupled.contains(&place) || self.driven.contains(&place)
    }

    /// Whether behaviour sends to a port of this name, or connects it.
    pub fn drives(&self, port: Name) -> bool {
        self.driven.contains(&port)
    }

    pub fn may_remove(&self, child: Name) -> bool {
        self.removed.contains(&None) || self.removed.contains(&Some(child))
    }

    fn add(&mut self, model: &Model) {
        for member in all_members(model) {
            if let Member::Coupling(coupling) = member {
                let to_children = coupling.to.iter().filter(|to| to.child.is_some());
                self.coupled.extend(to_children.map(|to| to.port));
            }
        }
        for code in behaviour(model, |_| true) {
            for_each_expr(code, &mut |expr| self.add_action(expr));
        }
    }

    fn add_action(&mut self, expr: &Expr) {
        let ExprKind::Action(action, operands) = &expr.kind else { return };
        match **action {
            Action::SendToChild(port) => _ = self.driven.insert(port),
            Action::Connect { to, .. } => _ = self.driven.insert(to.port),
            Action::Remove | Action::Replace { .. } => {
                self.removed.insert(operands.first().and_then(child_named));
            }
            Action::Hold
            | Action::HoldUntil
            | Action::Passivate
            | Action::Stop
            | Action::Send(_)
            | Action::Record(_)
            | Action::SetLevel(_)
            | Action::AddToLevel(_)
            | Action::AddToCounter(_)
            | Action::RunInternal
            | Action::RunExternal
            | Action::Add { .. }
            | Action::AddFrom { .. }
            | Action::Save
            | Action::Disconnect { .. }
            | Action::Resize(_)
            | Action::Declare(_)
            | Action::Process(_) => {}
        }
    }
}

fn child_named(part: &Expr) -> Option<Name> {
    match &part.kind {
        ExprKind::Widen(inner) => child_named(inner),
        ExprKind::Query(Query::Child(name) | Query::Copy(name), _) => Some(*name),
        ExprKind::Literal(_)
        | ExprKind::Const(_)
        | ExprKind::Local(_)
        | ExprKind::Argument(_)
        | ExprKind::Var(_)
        | ExprKind::Field(..)
        | ExprKind::Index(..)
        | ExprKind::Record(_)
        | ExprKind::List(_)
        | ExprKind::Map(_)
        | ExprKind::And(..)
        | ExprKind::Or(..)
        | ExprKind::Builtin(..)
        | ExprKind::Query(..)
        | ExprKind::Action(..)
        | ExprKind::Call(..)
        | ExprKind::Block(_)
        | ExprKind::Let { .. }
        | ExprKind::Assign { .. }
        | ExprKind::Mutate { .. }
        | ExprKind::If { .. }
        | ExprKind::Match(..)
        | ExprKind::While { .. }
        | ExprKind::For { .. }
        | ExprKind::Comprehension { .. }
        | ExprKind::Break
        | ExprKind::Continue
        | ExprKind::Return(_)
        | ExprKind::Assert { .. } => None,
    }
}
