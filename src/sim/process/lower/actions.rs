//! The statements about processes that do not wait, in all the code of a model.

use super::build::Build;
use crate::ir::{
    Action, BlockKind, Callee, Expr, ExprKind, MethodId, Model, Primitive, ProcessAction,
    SpawnSite, StatId, StateMachines, Type, with_stack,
};

pub struct Actions<'a> {
    machines: &'a mut StateMachines,
    /// The processes that are spawned. That at position `i` is started by the method `first + i`.
    roots: Vec<MethodId>,
    first_starter: u32,
    /// Whether the code is a process, and whether a process may run it.
    is_process: bool,
    is_method: bool,
}

impl<'a> Actions<'a> {
    /// Gives the processes that are spawned somewhere.
    pub fn lower(model: &mut Model, machines: &'a mut StateMachines) -> Vec<MethodId> {
        let first_starter = model.methods.len() as u32;
        let mut this = Self {
            machines,
            roots: Vec::new(),
            first_starter,
            is_process: false,
            is_method: false,
        };
        let blocks =
            model.blocks.iter_mut().filter(|it| !matches!(it.kind, BlockKind::ExternalFirst));
        blocks.for_each(|block| this.visit(&mut block.body, false));
        model.vars.iter_mut().for_each(|var| this.visit(&mut var.initial, true));
        for method in &mut model.methods {
            (this.is_process, this.is_method) = (method.is_process, true);
            this.visit(&mut method.function.body, true);
        }
        this.roots
    }

    fn visit(&mut self, expr: &mut Expr, is_used: bool) {
        let is_block = matches!(expr.kind, ExprKind::Block(_));
        let gives_value = !matches!(expr.ty, Type::Unit | Type::Never);
        let children = expr.children_mut();
        let count = children.len();
        for (at, child) in children.into_iter().enumerate() {
            with_stack(|| self.visit(child, !is_block || gives_value && at + 1 == count));
        }
        let at = Build(expr.span);
        let ExprKind::Action(action, operands) = &mut expr.kind else { return };
        if matches!(**action, Action::Send(_) | Action::SendToChild(_)) && self.is_method {
            **action = Action::Process(ProcessAction::Post(action.clone()));
        }
        let Action::Process(what) = &**action else { return };
        let primitive = match *what {
            ProcessAction::Spawn(process) => {
                let kind =
                    self.roots.iter().position(|root| *root == process).unwrap_or_else(|| {
                        self.roots.push(process);
                        self.roots.len() - 1
                    }) as u32;
                let sites = &mut self.machines.spawn_sites;
                operands.push(at.int(sites.len() as u32));
                sites.push(SpawnSite { kind, span: at.0, is_kept: is_used });
                let starter = Callee::Method(MethodId(self.first_starter + kind));
                return expr.kind = ExprKind::Call(starter, std::mem::take(operands));
            }
            ProcessAction::Cancel => {
                self.machines.cancels = true;
                if self.is_process {
                    return;
                }
                operands.push(at.bool(false));
                Primitive::Cancel
            }
            ProcessAction::Running => Primitive::Running,
            ProcessAction::Release { resource, has_units } => {
                operands.extend((!has_units).then(|| at.int(0)));
                operands.push(at.bool(!has_units));
                name_resource(operands, resource, at);
                Primitive::Release
            }
            ProcessAction::SetCapacity(resource) => {
                self.machines.adjustable.push(resource);
                name_resource(operands, resource, at);
                Primitive::SetCapacity
            }
            _ => return,
        };
        **action = Action::Process(ProcessAction::Primitive(primitive));
    }
}

/// Puts a resource, and an index if there is none, before two other operands.
fn name_resource(operands: &mut Vec<Expr>, resource: StatId, at: Build) {
    if operands.len() == 2 {
        operands.insert(0, at.int(0));
    }
    operands.insert(0, at.int(resource.0));
}
