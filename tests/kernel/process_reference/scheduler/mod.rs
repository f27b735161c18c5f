//! The rules of one instant, by a clock that ticks through every whole time.

mod statements;

use std::collections::VecDeque;

use super::program::{
    Block, Claim, END, Number, Program, RESOURCES, SWEEP, Statement, TASKS, VARIABLES, Wait,
};
use super::resources::{Request, Resources, Share};

/// What to do at the end of a block.
#[derive(Clone, Copy)]
enum Exit<'a> {
    Nothing,
    Again(i64, &'a Block),
    /// Gives back the request of this age, and its units of each resource.
    GiveBack(usize, [i64; RESOURCES]),
    Note(i64),
}

#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    After(i64),
    At(i64),
    Filled(usize),
    Grant,
    /// A request for no units.
    Nothing,
    Else,
    Settled,
}

struct Arm<'a> {
    trigger: Trigger,
    age: usize,
    /// Its condition was seen to be false, and has yet to be looked at again.
    is_woken: bool,
    body: &'a [Statement],
    exit: Exit<'a>,
}

#[derive(Default)]
struct Task<'a> {
    /// The rest of each open block. Empty once the task has ended.
    stack: Vec<(&'a [Statement], Exit<'a>)>,
    /// What it waits for. Empty if it can go on.
    arms: Vec<Arm<'a>>,
    is_racing: bool,
    /// A condition was false, but has let a request that is written before it go first.
    has_yielded: bool,
    /// When it began to wait, or its times began to count again.
    turn: usize,
    is_suspended: bool,
}

impl Task<'_> {
    fn forget_conditions(&mut self) {
        self.has_yielded = false;
        self.arms.iter_mut().for_each(|arm| arm.is_woken = false);
    }
}

pub struct Scheduler<'a> {
    program: &'a Program,
    copy: usize,
    now: i64,
    serial: usize,
    variables: [i64; VARIABLES],
    tasks: Vec<Task<'a>>,
    /// Tasks, each with the arm that has woken it, if it still waits.
    ready: VecDeque<(usize, Option<usize>)>,
    pub resources: Resources,
    pub log: Vec<i64>,
}

impl<'a> Scheduler<'a> {
    pub fn run(program: &'a Program, copy: usize) -> Self {
        let mut it = Self {
            program,
            copy,
            now: 0,
            serial: 0,
            variables: [0; VARIABLES],
            tasks: Vec::new(),
            ready: VecDeque::new(),
            resources: Resources::default(),
            log: Vec::new(),
        };
        it.resources.capacity = program.capacities.map(|number| number.value(copy, 0));
        it.spawn(0);
        while it.now < END {
            if it.now == SWEEP {
                it.sweep();
            }
            while it.step() || it.grant() || it.time_out() || it.settle() {}
            it.tick();
        }
        it
    }

    fn sweep(&mut self) {
        (0..self.tasks.len()).for_each(|task| self.end(task));
        self.resources.capacity = [2; RESOURCES];
        self.resources.waits.iter_mut().for_each(|waits| waits.push(0));
    }

    fn next_serial(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn tick(&mut self) {
        self.resources.tick();
        self.now += 1;
        for task in self.tasks.iter_mut().filter(|task| !task.is_suspended) {
            for arm in &mut task.arms {
                if let Trigger::After(left) = &mut arm.trigger {
                    *left -= 1;
                }
            }
        }
        self.wake_sleepers();
    }

    fn wake_sleepers(&mut self) {
        for task in self.waiting(|task| !task.is_racing && self.due_arm(task).is_some()) {
            self.choose(task, 0);
        }
    }

    fn due_arm(&self, task: &Task) -> Option<usize> {
        task.arms.iter().position(|arm| match arm.trigger {
            Trigger::After(left) => left == 0,
            Trigger::At(time) => time <= self.now,
            Trigger::Nothing | Trigger::Else => true,
            Trigger::Filled(_) | Trigger::Grant | Trigger::Settled => false,
        })
    }

    fn is_filled(&self, arm: &Arm) -> bool {
        matches!(arm.trigger, Trigger::Filled(variable) if self.variables[variable] != 0)
    }

    fn filled_arm(&self, task: usize) -> Option<usize> {
        self.tasks[task].arms.iter().position(|arm| self.is_filled(arm))
    }

    /// The tasks that fit, wait and are not suspended; the oldest first.
    fn waiting(&self, fits: impl Fn(&Task) -> bool) -> Vec<usize> {
        let is_it = |task: &Task| !task.is_suspended && !task.arms.is_empty() && fits(task);
        let mut found: Vec<_> =
            (0..self.tasks.len()).filter(|&at| is_it(&self.tasks[at])).collect();
        found.sort_by_key(|&task| self.tasks[task].turn);
        found
    }

    fn make_ready(&mut self, task: usize) {
        if !self.tasks[task].is_suspended {
            self.ready.push_back((task, None));
        }
    }

    /// Ends a wait with this arm, and drops the others.
    fn enter(&mut self, task: usize, arm: usize) {
        let arm = std::mem::take(&mut self.tasks[task].arms).swap_remove(arm);
        self.tasks[task].stack.push((arm.body, arm.exit));
        self.resources.withdraw(task);
        self.ready.retain(|&(other, _)| other != task);
    }

    fn choose(&mut self, task: usize, arm: usize) {
        self.enter(task, arm);
        self.make_ready(task);
    }

    /// Rule 1: a process that is ready runs until it waits.
    fn step(&mut self) -> bool {
        let Some((task, woken)) = self.ready.pop_front() else { return false };
        if let Some(arm) = woken {
            self.look_again(task, arm);
            if !self.tasks[task].arms.is_empty() {
                return true;
            }
        }
        while self.tasks[task].arms.is_empty() && !self.tasks[task].stack.is_empty() {
            self.advance(task);
        }
        self.wake();
        true
    }

    fn look_again(&mut self, task: usize, woken: usize) {
        self.tasks[task].arms[woken].is_woken = false;
        let Some(arm) = self.filled_arm(task) else { return };
        if self.resources.has_chance_before(task, arm) {
            self.tasks[task].arms[arm].is_woken = true;
            self.tasks[task].has_yielded = true;
        } else {
            self.enter(task, arm);
        }
    }

    /// Those whose condition is false go before a `wait 0`.
    fn wake(&mut self) {
        let mut woken = Vec::new();
        for task in self.waiting(|_| true) {
            let arms = self.tasks[task].arms.iter().enumerate();
            let filled = arms.filter(|(_, arm)| self.is_filled(arm) && !arm.is_woken);
            woken.extend(filled.map(|(at, arm)| (arm.age, task, at)));
        }
        woken.sort_unstable();
        for (_, task, arm) in woken {
            self.tasks[task].arms[arm].is_woken = true;
            self.ready.push_back((task, Some(arm)));
        }
        self.wake_sleepers();
    }

    /// Rule 2.
    fn grant(&mut self) -> bool {
        let Some(request) = self.resources.grant(self.now) else { return false };
        self.follow_suspensions();
        if let Some((arm, _)) = request.arm {
            self.choose(request.task, arm);
        }
        self.wake();
        true
    }

    /// Rule 3.
    fn time_out(&mut self) -> bool {
        let due = self.waiting(|task| task.has_yielded || self.due_arm(task).is_some());
        let Some(&task) = due.first() else { return false };
        match self.filled_arm(task).or(self.due_arm(&self.tasks[task])) {
            Some(arm) => self.choose(task, arm),
            None => self.tasks[task].forget_conditions(),
        }
        true
    }

    /// Rule 4.
    fn settle(&mut self) -> bool {
        let settling = self.waiting(|task| task.arms[0].trigger == Trigger::Settled);
        settling.first().map(|&task| self.choose(task, 0)).is_some()
    }

    /// Stops the tasks that have lost units, and restarts those that have them all again.
    fn follow_suspensions(&mut self) {
        for at in 0..self.tasks.len() {
            let is = self.resources.is_suspended(at);
            let was = std::mem::replace(&mut self.tasks[at].is_suspended, is);
            if is {
                self.ready.retain(|&(task, _)| task != at);
                self.tasks[at].forget_conditions();
            } else if was {
                self.tasks[at].turn = self.next_serial();
                if self.tasks[at].arms.is_empty() {
                    self.make_ready(at);
                }
            }
        }
    }

    fn spawn(&mut self, process: usize) {
        if self.tasks.len() < TASKS {
            self.ready.push_back((self.tasks.len(), None));
            let stack = vec![(&self.program.processes[process][..], Exit::Nothing)];
            self.tasks.push(Task { stack, ..Task::default() });
        }
    }

    fn end(&mut self, task: usize) {
        self.tasks[task] = Task::default();
        self.ready.retain(|&(other, _)| other != task);
        self.resources.withdraw(task);
        self.resources.release(i64::MAX, |share| share.task == task);
    }

    fn begin(
        &mut self,
        task: usize,
        arms: impl IntoIterator<Item = (&'a Wait, &'a Block)>,
        is_racing: bool,
    ) {
        self.tasks[task].is_racing = is_racing;
        self.tasks[task].has_yielded = false;
        self.tasks[task].turn = self.next_serial();
        for (wait, body) in arms {
            let age = self.next_serial();
            let mut units = [0; RESOURCES];
            let trigger = match wait {
                Wait::For(time) => Trigger::After(time.value(self.copy, task)),
                Wait::Until(time) => Trigger::At(time.value(self.copy, task)),
                Wait::WhileEmpty(variable) => Trigger::Filled(*variable),
                Wait::Else => Trigger::Else,
                Wait::Acquire(claims) | Wait::With(claims) => {
                    units = self.request(task, age, claims);
                    if units == [0; RESOURCES] { Trigger::Nothing } else { Trigger::Grant }
                }
            };
            let exit =
                if let Wait::With(_) = wait { Exit::GiveBack(age, units) } else { Exit::Nothing };
            self.tasks[task].arms.push(Arm { trigger, age, is_woken: false, body, exit });
        }
        let is_open = |arm: &Arm| match arm.trigger {
            Trigger::Nothing => true,
            Trigger::At(time) => !is_racing && time <= self.now,
            _ => self.is_filled(arm),
        };
        if let Some(arm) = self.tasks[task].arms.iter().position(is_open)
            && !(is_racing && self.tasks[task].is_suspended)
            && !self.resources.has_chance_before(task, arm)
        {
            self.enter(task, arm);
        }
    }

    /// Gives the units of each resource that it asks for.
    fn request(&mut self, task: usize, age: usize, claims: &[Claim]) -> [i64; RESOURCES] {
        let value = |number: Number| number.value(self.copy, task);
        let priority = claims.iter().filter_map(|it| it.priority).map(value).min().unwrap_or(0);
        let share = |&Claim { resource, units, preempt, .. }: &Claim| Share {
            task,
            age,
            priority,
            resource,
            units: units.map_or(1, value),
            preempt,
        };
        let shares: Vec<_> = claims.iter().map(share).filter(|share| share.units > 0).collect();
        let mut units = [0; RESOURCES];
        shares.iter().for_each(|share| units[share.resource] = share.units);
        if !shares.is_empty() {
            let arm = Some((self.tasks[task].arms.len(), self.now));
            self.resources.request(Request { task, age, priority, shares, arm });
        }
        units
    }
}
