//! The actions that both engines leave to the kernel.

use super::Kernel;
use crate::interpret::unavailable;
use crate::ir::{Action, Outcome, Value};
use crate::runtime::InstanceRef;
use crate::sim::model::{PartId, Referent};

impl Kernel {
    pub fn carry_out(
        &mut self,
        instance: InstanceRef,
        action: &Action,
        operands: &[Value],
    ) -> Outcome<Value> {
        let result = self.perform(instance, action, operands)?;
        if action.manages_structure() {
            self.check_memory_quota(0)?;
        }
        Ok(result)
    }

    fn perform(
        &mut self,
        instance: InstanceRef,
        action: &Action,
        operands: &[Value],
    ) -> Outcome<Value> {
        let entity = PartId::of(instance);
        let first = || operands.first().ok_or_else(unavailable);
        match action {
            Action::Stop => self.progress.set_stopped(true),
            Action::Declare(declaration) => {
                self.statuses.declare(&self.parts, instance, declaration, operands)?
            }
            Action::SendToChild(port) => {
                let [child, index @ .., message] = operands else { return Err(unavailable()) };
                if let Referent::Part(_) = self.parts.referent(entity, child)? {
                    let index = index.first().and_then(Value::as_int).unwrap_or(0);
                    self.send_inward(
                        self.parts.end(self.parts.own_child(entity, child)?, *port, index)?,
                        message,
                    )?;
                }
            }
            Action::Add { list, model, given } => {
                return self.add_new(entity, *list, model, given, operands);
            }
            Action::AddFrom { list } => {
                let [Value::Saved(saved)] = operands else { return Err(unavailable()) };
                return self.add_saved(entity, *list, saved);
            }
            Action::Remove => self.remove(entity, self.parts.own_child(entity, first()?)?),
            Action::Save => return Ok(self.save(self.parts.own_child(entity, first()?)?)),
            Action::Replace { model, given } => {
                let child = self.parts.own_child(entity, first()?)?;
                let (tree, charge) = self.tree_for(entity, model, given, &operands[1..])?;
                self.replace(entity, child, &tree)?;
                self.parts.keep_charge(child, charge);
            }
            Action::Connect { from, to } => self.rewire(entity, [*from, *to], operands, true)?,
            Action::Disconnect { from, to } => {
                self.rewire(entity, [*from, *to], operands, false)?
            }
            Action::Resize(port) => {
                self.resize(instance, *port, first()?.as_int().ok_or_else(unavailable)?)?
            }
            Action::Process(action) => return self.process_action(instance, action, operands),
            // Each engine does these itself.
            Action::Hold
            | Action::HoldUntil
            | Action::Passivate
            | Action::Send(_)
            | Action::Record(_)
            | Action::SetLevel(_)
            | Action::AddToLevel(_)
            | Action::AddToCounter(_)
            | Action::RunInternal
            | Action::RunExternal => return Err(unavailable()),
        }
        Ok(Value::Unit)
    }
}
