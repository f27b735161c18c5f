//! The ports that a model's text names.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::ir::{
    Action, AspectId, BlockKind, Direction, Expr, ExprKind, HandledPort, Member, Model, Name, Port,
    ProcessAction, WaitArm,
};
use crate::space::members::{behaviour, for_each_expr, for_each_member};

/// Whose port is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PortOwner {
    Itself,
    Child(Name),
    /// Code names a part by a handle, which may be anyone's.
    Anyone,
}

/// The ports that a model's couplings and blocks name.
#[derive(Default)]
pub struct Mentions(FxHashSet<(PortOwner, Name)>);

impl Mentions {
    /// Of the members outside the aspects, and of those in the aspects that pass `counts`.
    fn new(model: &Model, counts: impl Fn(AspectId) -> bool) -> Self {
        let mut mentions = Self::default();
        let aspects = (0..).map(AspectId).zip(&model.aspects).filter(|(id, _)| counts(*id));
        for members in aspects.map(|(_, aspect)| &aspect.members).chain([&model.members]) {
            for_each_member(members, &mut |member| {
                let Member::Coupling(coupling) = member else { return };
                for end in coupling.to.iter().chain([&coupling.from]) {
                    mentions.add(
                        end.child
                            .as_ref()
                            .map_or(PortOwner::Itself, |child| PortOwner::Child(child.name)),
                        end.port,
                    );
                }
            });
        }
        for block in model.blocks.iter().filter(|block| block.aspect.is_none_or(&counts)) {
            match &block.kind {
                BlockKind::On(handler) => match handler.port {
                    HandledPort::Own(port) => {
                        mentions.add(PortOwner::Itself, model[port].header.name)
                    }
                    HandledPort::Child { child, port, .. } => {
                        mentions.add(PortOwner::Child(child), port)
                    }
                },
                // It runs for a message on any input.
                BlockKind::External | BlockKind::Confluent => {
                    let inputs = model.ports.iter().filter(|port| port.direction == Direction::In);
                    inputs.for_each(|port| mentions.add(PortOwner::Itself, port.header.name));
                }
                _ => {}
            }
        }
        for code in behaviour(model, |home| home.is_none_or(&counts)) {
            for_each_expr(code, &mut |expr| mentions.add_action(model, expr));
        }
        mentions
    }

    fn add_action(&mut self, model: &Model, expr: &Expr) {
        let ExprKind::Action(action, _) = &expr.kind else { return };
        match **action {
            Action::Send(port) => self.add(PortOwner::Itself, model[port].header.name),
            Action::SendToChild(port) => self.add(PortOwner::Anyone, port),
            Action::Connect { from, to } => {
                self.add(PortOwner::Anyone, from.port);
                self.add(PortOwner::Anyone, to.port);
            }
            Action::Process(ProcessAction::Wait(ref wait)) => {
                for arm in &wait.arms {
                    if let WaitArm::Take { port, .. } | WaitArm::Give(port) = arm {
                        self.add(PortOwner::Itself, model[*port].header.name);
                    }
                }
            }
            Action::Process(_)
            | Action::Hold
            | Action::HoldUntil
            | Action::Passivate
            | Action::Stop
            | Action::Record(_)
            | Action::SetLevel(_)
            | Action::AddToLevel(_)
            | Action::AddToCounter(_)
            | Action::RunInternal
            | Action::RunExternal
            | Action::Add { .. }
            | Action::AddFrom { .. }
            | Action::Remove
            | Action::Save
            | Action::Replace { .. }
            | Action::Disconnect { .. }
            | Action::Resize(_)
            | Action::Declare(_) => {}
        }
    }

    fn add(&mut self, owner: PortOwner, port: Name) {
        self.0.insert((owner, port.strip_suffix(".back").map_or(port, Name::from)));
    }

    pub fn has(&self, owner: PortOwner, port: &Port) -> bool {
        [owner, PortOwner::Anyone].iter().any(|&owner| self.0.contains(&(owner, port.header.name)))
    }
}

/// What a model mentions anywhere, and what with one aspect chosen.
#[derive(Clone)]
pub struct ModelMentions {
    pub anywhere: Rc<Mentions>,
    pub here: Rc<Mentions>,
}

impl ModelMentions {
    pub fn new(model: &Model, aspect: Option<AspectId>) -> Self {
        let anywhere = Rc::new(Mentions::new(model, |_| true));
        let here = match model.aspects.is_empty() {
            true => anywhere.clone(),
            false => Rc::new(Mentions::new(model, |id| Some(id) == aspect)),
        };
        Self { anywhere, here }
    }

    /// The ports that are never named; all, if this aspect names none of them.
    pub fn loose<'p>(&self, owner: PortOwner, ports: &[&'p Port]) -> Vec<&'p Port> {
        let cut_off = !ports.iter().any(|port| self.here.has(owner, port));
        ports.iter().copied().filter(|port| cut_off || !self.anywhere.has(owner, port)).collect()
    }
}
