//! A control-flow graph, and its way back into structured code: a loop round a `match` on the point.

use super::build::Build;
use crate::ir::{Arm, Comparison, Expr, ExprKind, Local, Pattern, Type, Value};

pub type BlockId = usize;

/// Deeper than this, a block becomes a state of its own even if only one other leads to it.
const DEEPEST_INLINED: usize = 24;

#[derive(Default)]
pub enum Exit {
    Goto(BlockId),
    Branch(Expr, BlockId, BlockId),
    /// Each arm has the statements that keep what its pattern binds.
    Match(Expr, Vec<(Pattern, Option<Expr>, Vec<Expr>, BlockId)>),
    /// Goes on at the point that this gives, or waits if that is negative.
    Dispatch(Expr),
    /// Leaves the state machine with this `int`.
    Give(Expr),
    /// Nothing leads to the end of the block.
    #[default]
    Unreachable,
}

#[derive(Default)]
pub struct BasicBlock {
    pub steps: Vec<Expr>,
    pub exit: Exit,
    /// Set if the scheduler may name it.
    pub point: Option<u32>,
}

impl Exit {
    fn targets(&mut self) -> Vec<&mut BlockId> {
        match self {
            Exit::Goto(target) => vec![target],
            Exit::Branch(_, then, otherwise) => vec![then, otherwise],
            Exit::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.3).collect(),
            Exit::Dispatch(_) | Exit::Give(_) | Exit::Unreachable => Vec::new(),
        }
    }
}

/// `next_point` numbers the states that have no point yet.
pub fn structured(
    mut blocks: Vec<BasicBlock>,
    point: Local,
    at: Build,
    next_point: &mut dyn FnMut() -> u32,
) -> Expr {
    skip_empty_blocks(&mut blocks);
    let entries: Vec<_> = (0..blocks.len()).filter(|id| blocks[*id].point.is_some()).collect();
    let mut ways_in = vec![0_u32; blocks.len()];
    entries.iter().for_each(|id| ways_in[*id] = 1);
    let mut pending = entries.clone();
    while let Some(id) = pending.pop() {
        for target in blocks[id].exit.targets() {
            ways_in[*target] += 1;
            pending.extend((ways_in[*target] == 1).then_some(*target));
        }
    }
    let mut writer = Writer { blocks, ways_in, states: entries, point, at, next_point };
    let mut arms = Vec::new();
    while let Some(&id) = writer.states.get(arms.len()) {
        arms.push((writer.blocks[id].point.unwrap_or_default(), writer.code(id, Vec::new(), 0)));
    }
    let body = at.switch(at.local(point, &Type::Int), arms.into_iter(), at.give(at.int(0)));
    let (condition, body) = (Box::new(at.bool(true)), Box::new(body));
    at.typed(
        ExprKind::Block(vec![at.typed(ExprKind::While { condition, body }, Type::Never)]),
        Type::Int,
    )
}

/// Jump threading.
fn skip_empty_blocks(blocks: &mut [BasicBlock]) {
    let next = |block: &BasicBlock| match block.exit {
        Exit::Goto(target) if block.steps.is_empty() => Some(target),
        _ => None,
    };
    let next: Vec<_> = blocks.iter().map(next).collect();
    for target in blocks.iter_mut().flat_map(|block| block.exit.targets()) {
        // The bound ends a loop that is empty.
        *target =
            std::iter::successors(Some(*target), |id| next[*id]).take(16).last().unwrap_or(*target);
    }
}

struct Writer<'a> {
    blocks: Vec<BasicBlock>,
    ways_in: Vec<u32>,
    /// The blocks that are arms of the `match`.
    states: Vec<BlockId>,
    point: Local,
    at: Build,
    next_point: &'a mut dyn FnMut() -> u32,
}

impl Writer<'_> {
    /// `steps`, and then the block and all that is inlined after it.
    fn code(&mut self, mut id: BlockId, mut steps: Vec<Expr>, depth: usize) -> Expr {
        let at = self.at;
        let last = loop {
            steps.append(&mut self.blocks[id].steps);
            break match std::mem::take(&mut self.blocks[id].exit) {
                Exit::Goto(target) if self.is_inlined(target) => {
                    id = target;
                    continue;
                }
                Exit::Goto(target) => self.jump(target, Vec::new(), depth),
                Exit::Branch(condition, then, otherwise) => {
                    let [then, otherwise] =
                        [then, otherwise].map(|it| self.jump(it, Vec::new(), depth));
                    at.either(condition, then, otherwise)
                }
                Exit::Match(subject, arms) => {
                    let arms = arms.into_iter().map(|(pattern, guard, steps, target)| Arm {
                        pattern,
                        guard,
                        body: self.jump(target, steps, depth),
                    });
                    at.typed(ExprKind::Match(Box::new(subject), arms.collect()), Type::Unit)
                }
                Exit::Dispatch(next) => {
                    let point = || at.local(self.point, &Type::Int);
                    steps.push(at.assign(point(), next));
                    at.when(at.compare(Comparison::Less, point(), at.int(0)), at.give(at.int(0)))
                }
                Exit::Give(value) => at.give(value),
                Exit::Unreachable => at.literal(Value::Unit, Type::Never),
            };
        };
        steps.push(last);
        at.block(steps)
    }

    fn is_inlined(&self, id: BlockId) -> bool {
        self.ways_in[id] == 1 && self.blocks[id].point.is_none()
    }

    fn jump(&mut self, target: BlockId, mut steps: Vec<Expr>, depth: usize) -> Expr {
        if self.is_inlined(target) && depth < DEEPEST_INLINED {
            return self.code(target, steps, depth + 1);
        }
        let point = *self.blocks[target].point.get_or_insert_with(|| {
            self.states.push(target);
            (self.next_point)()
        });
        steps.push(self.at.assign(self.at.local(self.point, &Type::Int), self.at.int(point)));
        self.at.block(steps)
    }
}
