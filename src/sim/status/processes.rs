//! What a part with processes declares without a `status` block.

use super::declarations::{AnyOf, Statuses, Wait};
use crate::ir::{BlockKind, Direction, HandledPort, ResourceStat};
use crate::runtime::InstanceRef;
use crate::runtime::process::Scheduler;
use crate::sim::model::{PartId, PartTree};
use crate::sim::process::Describer;

impl Statuses {
    /// `is_over` says that nothing more happens in the run.
    pub fn declare_processes(
        &mut self,
        parts: &PartTree,
        instance: InstanceRef,
        scheduler: &Scheduler,
        is_over: bool,
    ) {
        let Some(class) = &instance.class().processes else { return };
        let (part, describer) =
            (PartId::of(instance), Describer::new(parts, instance, &class.machines));
        let (model, found) = (parts.model(part), scheduler.standstill(is_over));
        let status = self.current(part);
        let lengths = model.resources().map(|(resource, _)| ResourceStat::Length.of(resource));
        status.queues.extend(lengths.flat_map(|it| instance.stat_elements(it)).map(|(it, _)| it));
        status.work = status.work.saturating_add(scheduler.items_inside() as i64);
        status.busy = scheduler.busy_processes() as i64;
        status.circle = found.circle.iter().map(|it| describer.in_circle(scheduler, it)).collect();
        status.starved =
            found.starved.map(|(it, count)| describer.starvation(scheduler, &it, count));

        // With no event to come, only a message can move it: news of room, an item that a process
        // waits for, or one that the model's own blocks handle.
        let outlets = class.machines.handovers.iter().filter(|it| !it.is_input);
        let is_blocked = outlets
            .flat_map(|it| parts.elements(part, it.port))
            .any(|at| scheduler.waits_at(at.port, at.index));
        if !is_blocked || instance.next.get().is_finite() || instance.class().is_entity {
            return;
        }
        let is_handled = |port| {
            model.blocks_in(parts.aspect(part)).any(|block| match &block.kind {
                BlockKind::On(handler) => {
                    matches!(handler.port, HandledPort::Own(own) if own == port)
                        && block.body.span != model.header.span
                }
                kind => matches!(kind, BlockKind::External | BlockKind::Confluent),
            })
        };
        let mut ports: AnyOf = (parts.ports_of(part, Direction::In))
            .filter(|at| {
                let handover =
                    class.machines.handovers.iter().find(|it| it.input() == Some(at.port));
                is_handled(at.port)
                    || handover.is_some_and(|it| scheduler.waits_at(it.port, at.index))
            })
            .collect();
        // A warning names the first.
        ports.sort_by_key(|at| !parts.is_back(*at));
        status.waits.push(Wait { ports, senders: 1, lent: None });
    }
}
