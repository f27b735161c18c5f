//! Programs of processes as data.

pub const RESOURCES: usize = 3;
pub const VARIABLES: usize = 2;
/// No more tasks than this are spawned.
pub const TASKS: usize = 12;
/// At this time all tasks are cancelled, and all units must be there again.
pub const SWEEP: i64 = 30;
pub const END: i64 = 32;

/// A process starts and calls only later ones. The first is what `init` spawns.
pub struct Program {
    pub capacities: [Number; RESOURCES],
    pub processes: Vec<Block>,
    pub logs_by_message: bool,
}

/// One of `count` numbers from `least` on. It differs between tasks and between copies of the
/// model, so that one compilation serves for many histories.
#[derive(Clone, Copy)]
pub struct Number {
    pub least: i64,
    pub count: i64,
    pub salt: i64,
}

impl Number {
    pub fn value(self, copy: usize, task: usize) -> i64 {
        let mixed = (copy as i64 * 7919 + task as i64 * 613 + self.salt) % 10007;
        self.least + mixed * mixed % 10007 % self.count
    }
}

pub struct Claim {
    pub resource: usize,
    pub units: Option<Number>,
    pub priority: Option<Number>,
    pub preempt: bool,
}

pub enum Wait {
    For(Number),
    Until(Number),
    /// While this variable is 0.
    WhileEmpty(usize),
    Acquire(Vec<Claim>),
    With(Vec<Claim>),
    Else,
}

pub type Block = Vec<Statement>;

pub enum Statement {
    /// Logs a reading under a number that no other note has.
    Note(i64, Reading),
    Set(usize, Number),
    Spawn(usize),
    Cancel(Number),
    /// Runs a process in place, and logs its value under this number.
    Call(i64, usize),
    Return(i64),
    Break,
    Continue,
    Repeat(Number, Block),
    /// If the number is 0.
    Sometimes(Number, Block),
    Wait(Wait, Block),
    Race(Vec<(Wait, Block)>),
    Settle,
    Release(usize, Option<i64>),
    SetCapacity(usize, Number, bool),
}

pub enum Reading {
    Variable(usize),
    Used(usize),
    Length(usize),
    Running(Number),
}

/// A line of the log, whose digits are `time`, `task`, `note` and `value`: 2, 2, 3 and 2 of them.
pub fn entry(time: i64, task: usize, note: i64, value: i64) -> i64 {
    ((time * 100 + task as i64) * 1000 + note) * 100 + value
}
