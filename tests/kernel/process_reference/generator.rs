//! Random programs. They never give back what they do not hold, so none of them may fail.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::program::{
    Block, Claim, Number, Program, RESOURCES, Reading, Statement, VARIABLES, Wait,
};

const PROCESSES: usize = 5;

/// What is certain at a place in a process.
#[derive(Clone, Copy, Default)]
struct Place {
    process: usize,
    depth: usize,
    in_loop: bool,
    held: [i64; RESOURCES],
}

struct Generator {
    random: Xoshiro256PlusPlus,
    notes: i64,
    /// With fewer resources in use, more requests meet.
    resources: usize,
    preemption: f64,
    /// The statements so far that may give something back.
    releases: usize,
}

pub fn program(seed: u64) -> Program {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let resources = random.random_range(1..=RESOURCES);
    let preemption = [0.0, 0.3, 0.6][random.random_range(0..3)];
    let mut generator = Generator { random, notes: 0, resources, preemption, releases: 0 };
    let mut processes = vec![generator.starter()];
    for process in 1..PROCESSES {
        processes.push(generator.block(Place { process, ..Place::default() }));
    }
    Program {
        capacities: [(); RESOURCES].map(|()| generator.number(1, 3)),
        processes,
        logs_by_message: generator.random.random_bool(0.3),
    }
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.random.random_range(0..limit)
    }

    fn number(&mut self, least: i64, most: i64) -> Number {
        if self.random.random_bool(0.2) {
            return Number { least: self.random.random_range(least..=most), count: 1, salt: 0 };
        }
        Number { least, count: most - least + 1, salt: self.random.random_range(0..10007) }
    }

    fn label(&mut self) -> i64 {
        self.notes += 1;
        self.notes
    }

    fn note(&mut self) -> Statement {
        let reading = match self.below(6) {
            0 => Reading::Variable(self.below(VARIABLES)),
            1 => Reading::Running(self.number(0, 11)),
            2 | 3 => Reading::Used(self.below(self.resources)),
            _ => Reading::Length(self.below(self.resources)),
        };
        Statement::Note(self.label(), reading)
    }

    fn starter(&mut self) -> Block {
        let mut round: Block = (1..PROCESSES).map(Statement::Spawn).collect();
        round.shuffle(&mut self.random);
        let pause = Statement::Wait(Wait::For(self.number(0, 2)), Vec::new());
        round.insert(self.below(PROCESSES), pause);
        vec![Statement::Repeat(self.number(2, 3), round)]
    }

    fn claims(&mut self) -> Vec<Claim> {
        let mut resources: Vec<_> = (0..self.resources).collect();
        resources.shuffle(&mut self.random);
        resources.truncate([1, 1, 1, 2, 2, 3][self.below(6)]);
        let claim = |resource| Claim {
            resource,
            units: match self.below(8) {
                0 => Some(self.number(0, 2)),
                1 | 2 => Some(self.number(1, 2)),
                _ => None,
            },
            priority: self.random.random_bool(0.7).then(|| self.number(-1, 2)),
            preempt: self.random.random_bool(self.preemption),
        };
        resources.into_iter().map(claim).collect()
    }

    fn wait(&mut self) -> Wait {
        match self.below(12) {
            0..=3 => Wait::For(self.number(0, 3)),
            4 => Wait::Until(self.number(0, 8)),
            5 | 6 => Wait::WhileEmpty(self.below(VARIABLES)),
            7 | 8 => Wait::Acquire(self.claims()),
            _ => Wait::With(self.claims()),
        }
    }

    fn arm(&mut self, wait: Wait, mut place: Place) -> (Wait, Block) {
        take(&wait, &mut place);
        (wait, self.block(place))
    }

    fn race(&mut self, place: Place) -> Statement {
        let mut waits: Vec<_> = (0..=self.below(3)).map(|_| self.wait()).collect();
        if waits.len() == 1 || self.below(5) == 0 {
            waits.push(Wait::Else);
        }
        Statement::Race(waits.into_iter().map(|wait| self.arm(wait, place)).collect())
    }

    fn block(&mut self, mut place: Place) -> Block {
        let length = [4 + self.below(3), 1 + self.below(2), self.below(2), 0][place.depth];
        place.depth += 1;
        let mut block = vec![self.note()];
        for _ in 0..length {
            block.push(self.statement(&mut place));
            block.push(self.note());
        }
        if place.depth > 1 && self.below(2) == 0 {
            block.push(Statement::Wait(Wait::For(self.number(0, 3)), Vec::new()));
        }
        if place.depth > 1 && self.below(5) == 0 {
            let jump = match self.below(3) {
                0 if place.in_loop => Statement::Break,
                1 if place.in_loop => Statement::Continue,
                _ => Statement::Return(1 + self.below(9) as i64),
            };
            block.push(Statement::Sometimes(self.number(0, 1), vec![jump]));
        }
        block
    }

    fn statement(&mut self, place: &mut Place) -> Statement {
        let resource = self.below(self.resources);
        if place.held[resource] > 0 && self.below(3) == 0 {
            let units = (self.below(2) == 0).then_some(1);
            place.held[resource] -= units.unwrap_or(place.held[resource]);
            self.releases += 1;
            return Statement::Release(resource, units);
        }
        let releases = self.releases;
        let statement = self.other_than_release(place, resource);
        if self.releases > releases {
            place.held = [0; RESOURCES];
        }
        statement
    }

    fn other_than_release(&mut self, place: &mut Place, resource: usize) -> Statement {
        let later = place.process + 1..PROCESSES;
        match self.below(24) {
            0..=2 => Statement::Set(self.below(VARIABLES), self.number(0, 2)),
            3 if !later.is_empty() => Statement::Spawn(self.random.random_range(later)),
            4 if !later.is_empty() => {
                self.releases += 1;
                Statement::Call(self.label(), self.random.random_range(later))
            }
            5 => Statement::Cancel(self.number(0, 11)),
            6 => Statement::Settle,
            7 | 8 => {
                let preempt = self.random.random_bool(self.preemption);
                Statement::SetCapacity(resource, self.number(0, 4), preempt)
            }
            9 | 10 => {
                let inside = Place { in_loop: true, held: [0; RESOURCES], ..*place };
                Statement::Repeat(self.number(1, 3), self.block(inside))
            }
            11..=14 => self.race(*place),
            _ => match self.wait() {
                wait @ Wait::With(_) => {
                    let (wait, block) = self.arm(wait, *place);
                    Statement::Wait(wait, block)
                }
                wait => {
                    take(&wait, place);
                    Statement::Wait(wait, Vec::new())
                }
            },
        }
    }
}

fn take(wait: &Wait, place: &mut Place) {
    if let Wait::Acquire(claims) | Wait::With(claims) = wait {
        for claim in claims {
            place.held[claim.resource] += claim.units.map_or(1, |units| units.least);
        }
    }
}
