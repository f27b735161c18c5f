//! What lies at the far ends of a port, and the rules that parts state about it.
//!
//! Marks and expectations read no `var`, so the interpreter evaluates them for either engine, and
//! before a run too.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Kernel;
use crate::interpret::{self, Host, unavailable};
use crate::ir::{
    BlockKind, Direction, Expr, ExprKind, ModelId, Name, Origin, Outcome, PortId, Query, Reading,
    Type, Value, with_stack,
};
use crate::runtime::InstanceRef;
use crate::sim::model::{ModelSummary, PartId, ROOT};
use crate::source::Span;
use crate::space::End;

/// The copies of one declaration whose rules are judged.
const MOST_COPIES: usize = 200;

/// An `expect` that does not hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Trap {
    /// Of the user's part that states it or holds the library's part that does.
    pub path: String,
    pub span: Span,
    pub reason: Name,
}

/// A mark's port and word.
type MarkId = (PartId, PortId, Name);

/// The values of marks, so that a long line is not gone through once for each of its parts.
#[derive(Default)]
pub struct Marks {
    /// Those that depend on nothing but a structure that never changes.
    lasting: FxHashMap<MarkId, f64>,
    /// Those of the question under way. One that leads back to itself counts as 0 there.
    passing: FxHashMap<MarkId, f64>,
    depth: usize,
    /// Counts the reads of values that do not last.
    passing_reads: u64,
}

struct RuleHost<'a> {
    kernel: &'a mut Kernel,
    instance: InstanceRef,
}

impl Host for RuleHost<'_> {
    fn model(&self) -> Option<ModelId> {
        Some(self.instance.layout().model.id)
    }

    fn argument(&mut self, position: u32) -> Outcome<Value> {
        let (tree, node) = self.kernel.parts.origin(PartId::of(self.instance));
        tree.arguments(node).get(position as usize).cloned().ok_or_else(unavailable)
    }

    fn query(&mut self, query: Query, operands: &[Value]) -> Outcome<Value> {
        let is_structure = matches!(
            query,
            Query::Receivers(_)
                | Query::Senders(_)
                | Query::Marked(_)
                | Query::This
                | Query::PortCount(_)
        );
        self.kernel.marks.passing_reads += u64::from(!is_structure);
        // Before the first step, a part may not have started.
        if let (Query::OwnStat(_, reading), 0) = (query, self.kernel.transitions()) {
            return Ok(if reading == Reading::Count { Value::Int(0) } else { Value::Real(0.0) });
        }
        self.kernel.answer(PartId::of(self.instance), query, operands)
    }

    fn check_answer(&self, query: Query, answer: &Value, expected: &Type) -> Outcome<()> {
        self.kernel.parts.check_answer(query, answer, expected)
    }
}

impl Kernel {
    /// `port.marked(word, otherwise)`; without a word, the number of far ends.
    pub(super) fn sum_marks(
        &mut self,
        asker: PartId,
        (port, index): (PortId, Option<&Value>),
        word: Option<Name>,
        otherwise: f64,
    ) -> Outcome<f64> {
        let instance = self.parts.instance(asker).ok_or_else(unavailable)?;
        let own: SmallVec<[End; 2]> = match index {
            Some(_) => {
                let index = self.parts.port_index(instance, port, index)?;
                [End { node: asker, port, index }][..].into()
            }
            None => self.parts.elements(asker, port).collect(),
        };
        let is_forward = self.parts.model(asker)[port].direction == Direction::Out;
        let (mut pending, mut sum) = (SmallVec::<[End; 4]>::new(), 0.0);
        if asker == ROOT {
            sum += own.iter().map(|_| otherwise).sum::<f64>();
        }
        own.into_iter().for_each(|at| self.neighbours(at, is_forward, &mut pending));
        for visited in 1_u64.. {
            let Some(at) = pending.pop() else { break };
            // Ways that part and meet again double at each level.
            if visited > self.context.limits.work {
                return Err(interpret::faults::too_much_work(&self.context.limits));
            }
            if let Some(value) = word.map(|word| self.mark(at, word)).transpose()?.flatten() {
                sum += value;
                continue;
            }
            let waiting = pending.len();
            self.neighbours(at, is_forward, &mut pending);
            if pending.len() == waiting && self.is_far_end(at, is_forward) {
                sum += otherwise;
            }
        }
        Ok(sum)
    }

    fn neighbours(&mut self, at: End, is_forward: bool, into: &mut SmallVec<[End; 4]>) {
        let is_input = self.parts.direction(at) == Direction::In;
        if is_forward {
            self.router.successors(&self.parts, at, is_input, into);
        } else {
            self.router.predecessors(&self.parts, at, is_input, into);
        }
    }

    /// Whether a port at which the couplings end can take or send a message.
    fn is_far_end(&self, at: End, is_forward: bool) -> bool {
        let is_own = (self.parts.direction(at) == Direction::In) == is_forward;
        let acts = self.parts.instance(at.node).is_some();
        if is_own { acts && (!is_forward || self.parts.listens(at)) } else { at.node == ROOT }
    }

    fn mark(&mut self, at: End, word: Name) -> Outcome<Option<f64>> {
        let (program, id) = (Arc::clone(self.parts.program()), (at.node, at.port, word));
        let Some(instance) = self.parts.instance(at.node) else { return Ok(None) };
        let layout = instance.layout();
        let is_it = |kind: &BlockKind| matches!(*kind, BlockKind::Mark(port, it) if (port, it) == (at.port, word));
        let mut blocks = program[layout.model.id].blocks_in(layout.aspect);
        let Some(block) = blocks.find(|block| is_it(&block.kind)) else { return Ok(None) };
        if let Some(value) = self.marks.lasting.get(&id) {
            return Ok(Some(*value));
        }
        if let Some(value) = self.marks.passing.get(&id) {
            self.marks.passing_reads += 1;
            return Ok(Some(*value));
        }
        let reads = self.marks.passing_reads;
        self.marks.passing.insert(id, 0.0);
        self.marks.depth += 1;
        let value = self.evaluate_rule(instance, &block.body).map(|value| match value {
            Value::Bool(holds) => f64::from(u8::from(holds)),
            Value::Int(count) => count as f64,
            other => other.as_real().unwrap_or_default(),
        });
        let marks = &mut self.marks;
        marks.depth -= 1;
        let lasts = reads == marks.passing_reads && self.router.couplings().is_none();
        if let Ok(value) = value {
            if lasts { &mut marks.lasting } else { &mut marks.passing }.insert(id, value);
        }
        if marks.depth == 0 {
            marks.passing.clear();
        }
        value.map(Some)
    }

    /// Whether some measure names the part and a statistic of this name. Without any measure, all
    /// statistics are shown.
    pub(super) fn is_measured(&self, part: PartId, stat: Name) -> bool {
        use Query::{Child, Copies, Copy, Stat};
        let (tree, node) = self.parts.origin(part);
        let experiments = self.parts.program().experiments.iter();
        let mut measures =
            experiments.flat_map(|it| &it.measures).flat_map(|it| &it.value).peekable();
        let asks = |measure: &Expr, test: &dyn Fn(Query) -> bool| {
            measure.any(&mut |expr| matches!(expr.kind, ExprKind::Query(query, _) if test(query)))
        };
        let group = tree.label(node).0;
        measures.peek().is_none() || measures.any(|measure| {
            asks(measure, &|query| matches!(query, Stat(name, _) if name == stat))
                && asks(
                    measure,
                    &|it| matches!(it, Child(name) | Copy(name) | Copies(name) if name == group),
                )
        })
    }

    fn evaluate_rule(&mut self, instance: InstanceRef, rule: &Expr) -> Outcome<Value> {
        let (program, limits) = (Arc::clone(self.parts.program()), self.context.limits);
        let mut host = RuleHost { kernel: self, instance };
        with_stack(|| interpret::evaluate(&program, &limits, &mut host, &[], rule))
    }

    /// The expectations that do not hold, once for each declaration of the user's. Parts whose
    /// couplings may change, or that their entity sends to, are not judged; nor is a rule that fails.
    pub fn traps(&mut self) -> Vec<Trap> {
        let (program, design) = (Arc::clone(self.parts.program()), Arc::clone(self.parts.design()));
        let (mut traps, mut copies) = (Vec::<Trap>::new(), FxHashMap::<Span, usize>::default());
        let mut drivers = FxHashMap::default();
        let mut pending = vec![(ROOT, None)];
        while let Some((part, place)) = pending.pop() {
            let id = design.model(part).id;
            let model = &program[id];
            if !*drivers.entry(id).or_insert_with(|| ModelSummary::of(model).drives_children) {
                let is_users = !matches!(model.origin, Origin::Std(_));
                let groups = design.composition(part).into_iter().flat_map(|it| &it.groups);
                let children = groups.flat_map(|group| &group.members).rev();
                pending.extend(children.map(|it| (*it, if is_users { Some(*it) } else { place })));
            }
            let Some((place, instance)) = place.zip(self.parts.instance(part)) else { continue };
            let (span, mut count) = (design.declared_at(place), None);
            for block in model.blocks_in(instance.layout().aspect) {
                let BlockKind::Expect(reason) = block.kind else { continue };
                let count = *count.get_or_insert_with(|| {
                    *copies.entry(span).and_modify(|count| *count += 1).or_insert(1)
                });
                if count <= MOST_COPIES
                    && !traps.iter().any(|it| (it.span, it.reason) == (span, reason))
                    && matches!(self.evaluate_rule(instance, &block.body), Ok(Value::Bool(false)))
                {
                    traps.push(Trap { path: self.parts.path(place), span, reason });
                }
            }
        }
        traps
    }
}
