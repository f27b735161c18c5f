//! One replication: its start, the warm-up, messages from outside, and its end.

use super::Kernel;
use super::RunState;
use super::progress::Progress;
use super::trace::Trace;
use crate::ir::{Fault, Outcome};
use crate::runtime::InstanceRef;
use crate::runtime::process::Scheduler;
use crate::sim::model::{ROOT, Streams};
use crate::sim::process::Processes;
use crate::sim::stats::Collector;
use crate::sim::status::{Inspection, Inspector, sample_queues};
use crate::sim::{RunFailure, RunSettings, RunSummary, Tracer};
use crate::space::NodeId;

/// The transitions between two looks at [`crate::sim::Control`].
const BURST: u64 = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// The next event is at `until` or later.
    Cut,
    /// Nothing is scheduled.
    RanOut,
    Stopped,
    /// It has made `max_transitions`.
    Exhausted,
    Interrupted,
}

impl Kernel {
    pub fn run(
        &mut self,
        settings: &RunSettings,
        mut tracer: Option<&mut dyn Tracer>,
    ) -> Result<RunSummary, Box<RunFailure>> {
        let ending = self.with_stack_for_behaviour(|kernel| {
            kernel.begin(settings, tracer.is_some())?;
            let queues =
                sample_queues(&kernel.parts, kernel.classes.shared().summaries(), settings.until);
            kernel.collector.begin_sampling(&kernel.parts, settings, queues);
            let until = settings.until.unwrap_or(f64::INFINITY);
            let ending = kernel.run_until(until, settings, &mut tracer)?;
            kernel.finish(ending, until).map(|()| ending)
        });
        self.trace.flush(&mut tracer);
        match ending {
            Err(fault) => Err(self.failure(*fault)),
            Ok(Ending::Interrupted) => Err(self.interruption()),
            Ok(ending) => Ok(RunSummary {
                end_time: self.run.end_time,
                measured_until: self.context.now,
                transitions: self.progress.transitions(),
                exhausted: ending == Ending::Exhausted,
                outputs: self.run.outputs.as_mut().map(std::mem::take).unwrap_or_default(),
            }),
        }
    }

    pub(super) fn interruption(&mut self) -> Box<RunFailure> {
        let failure = self.failure(*Fault::new("the run was interrupted"));
        Box::new(RunFailure { interrupted: true, ..*failure })
    }

    pub(super) fn begin(&mut self, settings: &RunSettings, tracing: bool) -> Outcome<()> {
        // Parts and routes serve again unless the structure changes or other receivers are wanted.
        let routes_differ =
            (self.trace.is_on(), self.run.outputs.is_some()) != (tracing, settings.keep_outputs);
        let is_spent = self.run.has_begun && (self.router.couplings().is_some() || routes_differ);
        self.run = RunState {
            has_begun: true,
            end_time: 0.0,
            outputs: settings.keep_outputs.then(Vec::new),
        };
        self.streams = Streams::new(settings.seed, settings.replication);
        (self.collector, self.trace) = (Collector::new(settings), Trace::new(tracing));
        (self.progress, self.culprit) = (Progress::default(), None);
        self.context.reset();
        self.schedule.clear();
        self.processes = Processes::default();
        self.statuses.clear();
        self.active.clear();
        self.active_entities.clear();
        self.bags.clear();
        if is_spent {
            self.build()?;
        }
        self.start((0..self.parts.count() as u32).map(NodeId))?;
        self.free_removed();
        Ok(())
    }

    /// Carries out the events before `until`, and leaves the clock at the last of them.
    pub(super) fn run_until(
        &mut self,
        until: f64,
        settings: &RunSettings,
        tracer: &mut Option<&mut dyn Tracer>,
    ) -> Outcome<Ending> {
        let mut inputs: Vec<_> = settings.inputs.iter().collect();
        inputs.sort_by(|a, b| a.time.total_cmp(&b.time));
        let mut inputs = &inputs[..];
        Ok(loop {
            self.trace.flush(tracer);
            let next_input =
                inputs.first().map_or(f64::INFINITY, |input| input.time.max(self.context.now));
            if self.progress.is_stopped() {
                break Ending::Stopped;
            }
            let now = self.context.now;
            if self.processes.are_waiting() && self.schedule.next_event(now).min(next_input) > now {
                self.continue_instant()?;
            }
            let next = self.schedule.next_event(now).min(next_input);
            if next == f64::INFINITY {
                break Ending::RanOut;
            }
            if let Some(ending) = self.early_ending(settings) {
                break ending;
            }
            self.check_livelock()?;
            self.check_memory_quota(0).map_err(|fault| self.blame_model(ROOT, fault))?;
            if next >= until {
                break Ending::Cut;
            }
            self.collector.pass_time(&self.parts, &mut self.context.sketches, next);
            if next == next_input || self.trace.is_on() {
                let (arriving, later) =
                    inputs.split_at(inputs.partition_point(|input| input.time <= next));
                self.single_step(next, arriving)?;
                inputs = later;
            } else {
                self.burst(until.min(next_input), settings)?;
            }
        })
    }

    /// Moves the clock to the end of the run, and asks the parts for their status.
    fn finish(&mut self, ending: Ending, until: f64) -> Outcome<()> {
        self.run.end_time = if ending == Ending::Cut { until } else { self.context.now };
        // A model in which nothing happens any more is still measured up to `until`.
        if matches!(ending, Ending::Cut | Ending::RanOut) && until.is_finite() {
            self.collector.pass_time(&self.parts, &mut self.context.sketches, until);
            self.context.now = until;
        }
        // A run that ends during its warm-up has measured nothing.
        self.collector.end_warmup(&self.parts, &mut self.context.sketches, self.context.now);
        self.collect_statuses()
    }

    fn early_ending(&self, settings: &RunSettings) -> Option<Ending> {
        if let Some(control) = &settings.control {
            if control.is_interrupted() {
                return Some(Ending::Interrupted);
            }
            if self.progress.transitions() >= BURST {
                control.report(self.context.now, self.progress.transitions());
            }
        }
        settings
            .max_transitions
            .is_some_and(|most| self.progress.transitions() >= most)
            .then_some(Ending::Exhausted)
    }

    /// Steps at full speed until something else is due.
    fn burst(&mut self, before: f64, settings: &RunSettings) -> Outcome<()> {
        let pause_at =
            (self.progress.transitions() + BURST).min(settings.max_transitions.unwrap_or(u64::MAX));
        self.progress.allow(pause_at, self.collector.next_stop(before));
        self.advance()
    }

    /// Runs the `status` blocks of all parts.
    pub(super) fn collect_statuses(&mut self) -> Outcome<()> {
        self.statuses.clear();
        let mut declaring: Vec<_> =
            self.parts.instances().filter(|one| one.class().entries.status.is_some()).collect();
        self.parts.sort_depth_first(&mut declaring);
        declaring.into_iter().try_for_each(|instance| self.call_status(instance))
    }

    pub fn declare_processes(&mut self, instance: InstanceRef, scheduler: &Scheduler) {
        let is_over =
            self.schedule.next_event(self.context.now) == f64::INFINITY && !self.is_stopped();
        self.statuses.declare_processes(&self.parts, instance, scheduler, is_over);
    }

    pub(super) fn inspector(&self) -> Inspector<'_> {
        Inspector {
            parts: &self.parts,
            router: &self.router,
            summaries: self.classes.shared().summaries(),
            statuses: &self.statuses,
            now: self.context.now,
            next_event: self.schedule.next_event(self.context.now),
            is_stopped: self.progress.is_stopped(),
        }
    }

    pub fn inspect(&self) -> Inspection {
        self.inspector().inspect(
            &self.collector,
            &self.readings(),
            self.processes.any_drawn || self.streams.any_drawn(&self.parts),
        )
    }
}
