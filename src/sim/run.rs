//! One replication: its start, the warm-up, messages from outside, and its end.

use super::kernel::{Kernel, Progress, RunState};
use super::parts::ROOT;
use super::queue::Queue;
use super::watch::Watch;
use super::{RunFailure, RunSettings, RunSummary, Tracer, streams};
use crate::ir::{Fault, Outcome, RootMessage};
use crate::space::NodeId;

/// The transitions between two looks at [`super::Control`].
const BURST: u64 = 1 << 14;

#[derive(PartialEq)]
enum Ending {
    Complete,
    Exhausted,
    Interrupted,
}

impl Kernel {
    pub fn run(
        &mut self,
        settings: &RunSettings,
        mut tracer: Option<&mut dyn Tracer>,
    ) -> Result<RunSummary, Box<RunFailure>> {
        let ending = self.with_room_to_run(|kernel| {
            kernel.begin(settings, tracer.is_some())?;
            kernel.run_to_end(settings, &mut tracer)
        });
        self.flush_trace(&mut tracer);
        match ending {
            Err(fault) => Err(self.failure(*fault)),
            Ok(Ending::Interrupted) => {
                let failure = self.failure(*Fault::new("the run was interrupted"));
                Err(Box::new(RunFailure { interrupted: true, ..*failure }))
            }
            Ok(ending) => Ok(RunSummary {
                end_time: self.context.now,
                transitions: self.progress.transitions,
                exhausted: ending == Ending::Exhausted,
                outputs: self.run.outputs.as_mut().map(std::mem::take).unwrap_or_default(),
            }),
        }
    }

    fn begin(&mut self, settings: &RunSettings, tracing: bool) -> Outcome<()> {
        // Parts and routes serve again unless the structure changes or other receivers are wanted.
        let routes_differ = (self.run.trace.is_some(), self.run.outputs.is_some())
            != (tracing, settings.keep_outputs);
        let is_spent = self.run.has_begun && (self.links.is_some() || routes_differ);
        self.run = RunState {
            has_begun: true,
            seed: streams::run_key(settings.seed, settings.replication),
            all_distributions: settings.distributions,
            outputs: settings.keep_outputs.then(Vec::new),
            trace: tracing.then(Default::default),
            ..RunState::default()
        };
        self.context.reset();
        (self.queue, self.progress, self.culprit) = (Queue::default(), Progress::default(), None);
        [&mut self.due, &mut self.active, &mut self.active_entities, &mut self.removed]
            .into_iter()
            .for_each(Vec::clear);
        self.mail.clear();
        if is_spent {
            self.build()?;
        }
        self.start((0..self.parts.count() as u32).map(NodeId))?;
        self.free_removed();
        self.run.watch = settings.watch.then(|| Watch::new(self, settings.until));
        Ok(())
    }

    fn run_to_end(
        &mut self,
        settings: &RunSettings,
        tracer: &mut Option<&mut dyn Tracer>,
    ) -> Outcome<Ending> {
        let until = settings.until.unwrap_or(f64::INFINITY);
        let mut inputs: Vec<_> = settings.inputs.iter().collect();
        inputs.sort_by(|a, b| a.time.total_cmp(&b.time));
        let mut inputs = &inputs[..];
        let ending = loop {
            self.flush_trace(tracer);
            let next_input =
                inputs.first().map_or(f64::INFINITY, |input| input.time.max(self.context.now));
            let next = self.next_event().min(next_input);
            if self.progress.stopped || next == f64::INFINITY {
                break Ending::Complete;
            }
            if let Some(ending) = self.early_ending(settings) {
                break ending;
            }
            self.check_crowded_instant()?;
            self.admit_growth(0).map_err(|fault| self.blame_model(ROOT, fault))?;
            self.pass_time(next.min(until), settings.warmup);
            if next >= until {
                self.context.now = until;
                break Ending::Complete;
            }
            if next == next_input || self.run.trace.is_some() {
                let (arriving, later) =
                    inputs.split_at(inputs.partition_point(|input| input.time <= next));
                self.single_step(next, arriving)?;
                inputs = later;
            } else {
                self.burst(until.min(next_input), settings)?;
            }
        };
        // A run that ends during its warm-up has measured nothing.
        self.end_warmup(self.context.now, settings.warmup);
        Ok(ending)
    }

    fn early_ending(&self, settings: &RunSettings) -> Option<Ending> {
        if let Some(control) = &settings.control {
            if control.is_interrupted() {
                return Some(Ending::Interrupted);
            }
            if self.progress.transitions >= BURST {
                control.report(self.context.now, self.progress.transitions);
            }
        }
        settings
            .max_transitions
            .is_some_and(|most| self.progress.transitions >= most)
            .then_some(Ending::Exhausted)
    }

    /// Does what is due before the events at `time`.
    fn pass_time(&mut self, time: f64, warmup: f64) {
        if warmup <= time {
            self.end_warmup(warmup, warmup);
        }
        self.run.watch.iter_mut().for_each(|watch| watch.read_until(&self.parts, time));
    }

    fn end_warmup(&mut self, time: f64, warmup: f64) {
        if self.run.counted_from < warmup {
            if let Some(watch) = &mut self.run.watch {
                watch.read_until(&self.parts, time);
                watch.allow_for_restart(&self.parts, time);
            }
            self.restart_statistics(time);
            self.run.counted_from = warmup;
        }
    }

    /// Steps at full speed until something else is due.
    fn burst(&mut self, before: f64, settings: &RunSettings) -> Outcome<()> {
        let warmup = Some(settings.warmup).filter(|warmup| self.run.counted_from < *warmup);
        let reading = self.run.watch.as_ref().map(Watch::next_reading);
        self.progress.horizon = warmup.into_iter().chain(reading).fold(before, f64::min);
        self.progress.pause_at =
            (self.progress.transitions + BURST).min(settings.max_transitions.unwrap_or(u64::MAX));
        self.advance()
    }

    /// One step at `time`, without the short cuts that a trace would miss.
    fn single_step(&mut self, time: f64, inputs: &[&RootMessage]) -> Outcome<()> {
        match self.due.last() {
            Some(instance) => self.count_instant_step(*instance)?,
            None => (self.context.now, self.progress.instant_steps) = (time, 0),
        }
        self.run.trace.iter_mut().for_each(|trace| trace.step += 1);
        for input in inputs {
            self.send_inward(self.end(ROOT, input.port, input.index.into())?, &input.message)?;
        }
        self.step_now()
    }
}
