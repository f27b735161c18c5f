//! The statements of processes.

use super::Printer;
use super::expr::{Precedence, unconverted};
use super::items::indent;
use crate::ir::{Builtin, Callee, Claim, Expr, ExprKind, ProcessAction, StatId, Wait, WaitArm};
use crate::syntax::quote_name;

impl ProcessAction {
    /// Whether it can stand only as a statement.
    pub(super) fn is_command(&self) -> bool {
        match self {
            Self::Spawn(_) | Self::Running => false,
            Self::Wait(wait) => wait.is_race || !matches!(wait.arms[..], [WaitArm::Take { .. }]),
            _ => true,
        }
    }
}

impl Printer<'_> {
    pub(super) fn process_action(&mut self, action: &ProcessAction, operands: &[Expr]) -> String {
        match action {
            ProcessAction::Spawn(id) => {
                let call = self.call(&Callee::Method(*id), operands);
                // Before `(`, this word would go on a transition of a net.
                let call = call
                    .strip_prefix("servers(")
                    .map_or(call.clone(), |rest| format!("`servers`({rest}"));
                format!("spawn {call}")
            }
            ProcessAction::Cancel => format!("cancel {}", self.expr(&operands[0])),
            ProcessAction::Running => self.operand(&operands[0], Precedence::Postfix) + ".running",
            ProcessAction::Wait(wait) => self.wait(wait, operands),
            ProcessAction::Settle => match operands.first().map(|stage| self.expr(stage)) {
                Some(stage) if !stage.starts_with(['(', '[', '{']) => {
                    format!("settle {stage}")
                }
                Some(stage) => format!("settle 0 + {stage}"),
                None => "settle".into(),
            },
            ProcessAction::Release { resource, has_units } => {
                let given = [operands.len() > usize::from(*has_units), *has_units, false, false];
                format!(
                    "release {}",
                    self.claim_text(&Claim { resource: *resource, given }, &mut operands.iter())
                )
            }
            ProcessAction::SetCapacity(resource) => {
                let (index, values) = operands.split_at(operands.len() - 2);
                let (name, capacity) =
                    (self.resource(*resource, index.first()), self.expr(&values[0]));
                let preempt = self.expr(&values[1]);
                let preempt = if preempt == "false" {
                    String::new()
                } else {
                    format!(", preempt = {preempt}")
                };
                format!("{name}.set_capacity({capacity}{preempt})")
            }
            ProcessAction::Primitive(_)
            | ProcessAction::Post(_)
            | ProcessAction::Take(_)
            | ProcessAction::Give(_) => "_".into(),
        }
    }

    /// An operand after a word that is not reserved, and so needs a name or a `(` after it.
    fn after_word(&mut self, operand: &Expr) -> String {
        let text = self.operand(operand, Precedence::Or);
        if text.starts_with(['[', '-', '!']) { format!("({text})") } else { text }
    }

    fn resource(&mut self, resource: StatId, index: Option<&Expr>) -> String {
        let name = self.model.map_or("_".into(), |model| model[resource].header.name);
        self.stat_owner(None, name, index)
    }

    fn claim_text<'e>(
        &mut self,
        claim: &Claim,
        operands: &mut impl Iterator<Item = &'e Expr>,
    ) -> String {
        let [index, values @ ..] = claim.operands(operands);
        let resource = self.resource(claim.resource, index);
        let given = ["units", "priority", "preempt"].into_iter().zip(values);
        let given: Vec<_> = given
            .filter_map(|(name, value)| Some(format!("{name} = {}", self.expr(value?))))
            .collect();
        if given.is_empty() { resource } else { format!("{resource}({})", given.join(", ")) }
    }

    fn wait(&mut self, wait: &Wait, mut operands: &[Expr]) -> String {
        let mut arms = Vec::new();
        for arm in &wait.arms {
            let count = self.model.map_or(0, |model| arm.operand_count(model));
            let head = self.wait_head(arm, operands.split_off(..count).unwrap_or_default());
            let body = wait.has_bodies().then(|| operands.split_off_first()).flatten();
            let arrow = if wait.is_race { " =>" } else { "" };
            arms.push(
                body.map_or(head.clone(), |body| format!("{head}{arrow} {}", self.block(body))),
            );
        }
        if wait.is_race {
            format!("race {{\n{}}}", indent(&arms.join("\n")))
        } else {
            arms.concat()
        }
    }

    fn wait_head(&mut self, arm: &WaitArm, operands: &[Expr]) -> String {
        match arm {
            WaitArm::Time => {
                let mut time = unconverted(&operands[0]);
                // The checker makes the draw from a distribution, which has no text of its own.
                if let ExprKind::Builtin(Builtin::Sample, dist) = &time.kind
                    && dist[0].span == time.span
                {
                    time = &dist[0];
                }
                format!("wait {}", self.after_word(time))
            }
            WaitArm::Until => format!("wait until {}", self.operand(&operands[0], Precedence::Or)),
            WaitArm::While => format!("wait while {}", self.operand(&operands[0], Precedence::Or)),
            WaitArm::Claims { claims, is_scoped } => {
                let mut operands = operands.iter();
                let all: Vec<_> =
                    claims.iter().map(|it| self.claim_text(it, &mut operands)).collect();
                format!("{} {}", if *is_scoped { "with" } else { "acquire" }, all.join(", "))
            }
            WaitArm::Take { port, binding } => {
                let port = self.own_port(*port, operands.first());
                let name = binding.map(|local| format!("let {} = ", self.declare(local.name)));
                format!("{}take {port}", name.unwrap_or_default())
            }
            WaitArm::Give(port) => {
                let index = operands.first().filter(|_| operands.len() == 2);
                format!("give {}{}", self.own_port(*port, index), self.message(operands.last()))
            }
            WaitArm::Else => "else".into(),
        }
    }

    /// The declaration of a resource.
    pub(super) fn resource_text(
        &mut self,
        name: &str,
        length: Option<&Expr>,
        capacity: &Expr,
    ) -> String {
        let length = length.map(|length| format!("[{}]", self.expr(length))).unwrap_or_default();
        format!("resource {}{length} = {};", quote_name(name), self.expr(capacity))
    }
}
