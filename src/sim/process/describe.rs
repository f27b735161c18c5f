//! Processes in words, for faults, warnings and traces.

use crate::interpret::show;
use crate::ir::{Function, Model, StateMachines, Value};
use crate::runtime::InstanceRef;
use crate::runtime::process::{Blockage, Detail, Event, Obstacle, Scheduler};
use crate::sim::TraceKind;
use crate::sim::model::{PartId, PartTree, ROOT};

/// An argument is cut short after this many characters.
const LONGEST_ARGUMENT: usize = 120;

pub struct Describer<'a> {
    parts: &'a PartTree,
    instance: InstanceRef,
    machines: &'a StateMachines,
}

impl<'a> Describer<'a> {
    pub fn new(parts: &'a PartTree, instance: InstanceRef, machines: &'a StateMachines) -> Self {
        Self { parts, instance, machines }
    }

    fn model(&self) -> &Model {
        self.parts.model(PartId::of(self.instance))
    }

    fn kind(&self, site: u32) -> &crate::ir::ProcessKind {
        &self.machines.kinds[self.machines.spawn_sites[site as usize].kind as usize]
    }

    fn function(&self, site: u32) -> &Function {
        &self.model()[self.kind(site).method].function
    }

    /// `urgent = true, id = 4`
    fn arguments(&self, site: u32, frame: u32) -> String {
        let layout = self.instance.layout();
        let slot = self.kind(site).frames.and_then(|var| layout.vars[var.0 as usize]);
        let Some(Value::Record(fields)) =
            slot.and_then(|slot| self.instance.item(slot, frame as usize))
        else {
            return String::new();
        };
        let arguments =
            self.function(site).parameters.iter().zip(fields.iter()).map(|(it, value)| {
                let mut text = show(
                    self.parts.program(),
                    value,
                    &it.ty.substitute(&layout.model.type_arguments),
                );
                if let Some((end, _)) = text.char_indices().nth(LONGEST_ARGUMENT) {
                    text.replace_range(end.., "...");
                }
                format!("{} = {text}", it.header.name)
            });
        arguments.collect::<Vec<_>>().join(", ")
    }

    /// `patient(urgent = true)`
    pub fn call(&self, site: u32, frame: u32) -> String {
        format!("{}({})", self.function(site).header.name, self.arguments(site, frame))
    }

    /// The process with its part, and the line at which it waits.
    fn waiting(&self, scheduler: &Scheduler, id: u32) -> String {
        let (process, part) = (scheduler.process(id), PartId::of(self.instance));
        let path = if part == ROOT { String::new() } else { self.parts.path(part) + "." };
        let name = format!("`{path}{}`", self.call(process.site, process.frame));
        match self.machines.points[process.point as usize].line {
            0 => name,
            line => format!("{name} on line {line}"),
        }
    }

    /// One member of a circle.
    pub fn in_circle(&self, scheduler: &Scheduler, blockage: &Blockage) -> String {
        format!(
            "{} for `{}`",
            self.waiting(scheduler, blockage.process),
            scheduler.resource_label(blockage.resource)
        )
    }

    /// Why the oldest of `count` processes never gets what it waits for.
    pub fn starvation(&self, scheduler: &Scheduler, blockage: &Blockage, count: usize) -> String {
        let (process, resource) = (
            self.waiting(scheduler, blockage.process),
            scheduler.resource_label(blockage.resource),
        );
        let reason = match blockage.obstacle {
            Obstacle::Capacity { units: 1, capacity } => {
                format!("`{resource}`, whose capacity is {capacity}")
            }
            Obstacle::Capacity { units, capacity } => {
                format!("{units} units of `{resource}`, whose capacity is {capacity}")
            }
            Obstacle::Holder(other) => {
                format!("`{resource}`, which {} keeps", self.waiting(scheduler, other))
            }
            Obstacle::Ahead(other) => {
                format!("`{resource}`, behind {}", self.waiting(scheduler, other))
            }
        };
        let others = match count - 1 {
            0 => String::new(),
            1 => ", and 1 more process is stuck".to_owned(),
            more => format!(
                ", and {} more processes are stuck",
                crate::diagnostic::grouped(more as u64)
            ),
        };
        format!("{process} waits for {reason}{others}")
    }

    /// The kind, the port and the value of a line of a trace.
    pub fn event(&self, event: &Event) -> (TraceKind, String, Option<String>) {
        let (site, number) = event.process;
        let detail = match event.detail {
            Detail::None => None,
            Detail::Frame(frame) => {
                Some(self.arguments(site, frame)).filter(|text| !text.is_empty())
            }
            Detail::Point(point) => Some(self.machines.points[point as usize].line)
                .filter(|line| *line != 0)
                .map(|line| format!("line {line}")),
            Detail::Units(resource, 1) => Some(self.machines.resource_label(resource)),
            Detail::Units(resource, units) => {
                Some(format!("{}(units = {units})", self.machines.resource_label(resource)))
            }
        };
        (
            TraceKind::Process(event.kind),
            format!("{}#{number}", self.function(site).header.name),
            detail,
        )
    }
}
