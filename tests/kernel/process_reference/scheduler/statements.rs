//! What a task does between two waits.

use super::{Arm, Exit, Scheduler, Trigger};
use crate::kernel::process_reference::program::{Block, Number, Reading, Statement, entry};
use crate::kernel::process_reference::resources::Share;

impl<'a> Scheduler<'a> {
    fn release(&mut self, task: usize, units: i64, fits: impl Fn(&Share) -> bool) -> i64 {
        let rest = self.resources.release(units, |share| share.task == task && fits(share));
        self.tasks[task].is_suspended = self.resources.is_suspended(task);
        rest
    }

    /// Leaves the innermost block.
    fn leave(&mut self, task: usize, value: i64) -> Exit<'a> {
        let (_, exit) = self.tasks[task].stack.pop().unwrap();
        match exit {
            Exit::GiveBack(age, units) => {
                // What was released in the block and acquired again goes back too.
                for (resource, units) in units.into_iter().enumerate() {
                    let rest =
                        self.release(task, units, |it| it.resource == resource && it.age == age);
                    self.release(task, rest, |it| it.resource == resource && it.age > age);
                }
            }
            Exit::Note(note) => self.log.push(entry(self.now, task, note, value)),
            Exit::Nothing | Exit::Again(..) => {}
        }
        if self.tasks[task].stack.is_empty() {
            self.end(task);
        }
        exit
    }

    fn repeat(&mut self, task: usize, times: i64, body: &'a Block) {
        if times > 0 {
            self.tasks[task].stack.push((body, Exit::Again(times - 1, body)));
        }
    }

    pub(super) fn advance(&mut self, task: usize) {
        let (rest, _) = self.tasks[task].stack.last_mut().unwrap();
        if let Some((statement, later)) = rest.split_first() {
            *rest = later;
            self.execute(task, statement);
        } else if let Exit::Again(times, body) = self.leave(task, 0) {
            self.repeat(task, times, body);
        }
    }

    fn execute(&mut self, task: usize, statement: &'a Statement) {
        let (copy, tasks) = (self.copy, self.tasks.len());
        let value = |number: &Number| number.value(copy, task);
        match statement {
            Statement::Note(note, reading) => {
                let read = match reading {
                    Reading::Variable(variable) => self.variables[*variable],
                    Reading::Used(resource) => self.resources.used(*resource),
                    Reading::Length(resource) => self.resources.length(*resource),
                    Reading::Running(other) => {
                        i64::from(!self.tasks[value(other) as usize % tasks].stack.is_empty())
                    }
                };
                self.log.push(entry(self.now, task, *note, read));
            }
            Statement::Set(variable, number) => self.variables[*variable] = value(number),
            Statement::Spawn(process) => self.spawn(*process),
            Statement::Cancel(other) => self.end(value(other) as usize % tasks),
            Statement::Call(note, process) => {
                self.tasks[task].stack.push((&self.program.processes[*process], Exit::Note(*note)));
            }
            Statement::Return(given) => {
                while !self.tasks[task].stack.is_empty()
                    && !matches!(self.leave(task, *given), Exit::Note(_))
                {}
            }
            Statement::Break => while !matches!(self.leave(task, 0), Exit::Again(..)) {},
            Statement::Continue => loop {
                if let Exit::Again(times, body) = self.leave(task, 0) {
                    break self.repeat(task, times, body);
                }
            },
            Statement::Repeat(times, body) => self.repeat(task, value(times), body),
            Statement::Sometimes(number, body) => {
                if value(number) == 0 {
                    self.tasks[task].stack.push((body, Exit::Nothing));
                }
            }
            Statement::Wait(wait, body) => self.begin(task, [(wait, body)], false),
            Statement::Race(arms) => self.begin(task, arms.iter().map(|(a, b)| (a, b)), true),
            Statement::Settle => {
                self.begin(task, [], false);
                self.tasks[task].arms.push(Arm {
                    trigger: Trigger::Settled,
                    age: 0,
                    is_woken: false,
                    body: &[],
                    exit: Exit::Nothing,
                });
            }
            Statement::Release(resource, units) => {
                self.release(task, units.unwrap_or(i64::MAX), |share| share.resource == *resource);
            }
            Statement::SetCapacity(resource, units, preempt) => {
                self.resources.capacity[*resource] = value(units);
                if *preempt {
                    self.resources.take_surplus(*resource);
                    self.follow_suspensions();
                }
            }
        }
    }
}
