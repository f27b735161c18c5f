//! The parts of one design, evaluated by need.
//!
//! A part is a row of cells, one for each slot of its plan. A cell is filled when it is first read,
//! so members may refer to each other in any order, and what nobody reads costs nothing. A trail
//! records what has changed since a [`Checkpoint`], so that model counting backtracks without
//! starting again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::domains::{Answer, AskedDecision};
use super::stop::{AskedId, Cycle, EvalResult, Stop, too_large};
use crate::diagnostic::{Diagnostic, grouped};
use crate::ir::{Expr, Limits, ModelType, Name, Program, Value, with_stack};
use crate::source::Span;
use crate::space::decision::Decision;
use crate::space::design::{Assignment, Choice};
use crate::space::plan::{Children, ModelPlan, Plans, Site, SlotId, SlotKind};

/// Answers a decision, or leaves it open.
pub type Chooser<'a> = dyn FnMut(&Decision) -> Option<Choice> + 'a;

/// What all the designs of one root have in common.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    pub program: &'a Program,
    pub plans: &'a Plans,
    pub limits: &'a Limits,
    pub root: &'a ModelType,
    /// `None` stands for the default.
    pub arguments: &'a [Option<Value>],
    pub pins: &'a Assignment,
}

/// A part of a [`LazyTree`]: one copy of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartRef {
    pub batch: u32,
    pub copy: u32,
}

impl PartRef {
    pub const ROOT: PartRef = PartRef { batch: 0, copy: 0 };

    pub fn handle(self) -> Value {
        Value::Part(u64::from(self.batch) << 32 | u64::from(self.copy))
    }

    pub fn from_handle(handle: u64) -> Self {
        Self { batch: (handle >> 32) as u32, copy: handle as u32 }
    }
}

/// The copies that one declaration makes, which share everything but their cells. An alternative
/// `none` is one too, for the sake of its attached variables.
pub struct Batch<'a> {
    pub plan: &'a Arc<ModelPlan>,
    pub site: &'a Arc<Site>,
    pub model: ModelType,
    /// With the slot of the declaration.
    pub parent: Option<(PartRef, SlotId)>,
    pub depth: u32,
    /// The number of parts that were made before these.
    pub first: u32,
    pub cells: usize,
}

impl Batch<'_> {
    pub fn is_none(&self) -> bool {
        self.parent.is_some() && self.site.model.is_none()
    }

    fn stride(&self) -> usize {
        self.plan.slots.len() + self.site.attrs.len()
    }
}

#[derive(Clone)]
pub enum Cell {
    Pending,
    Running,
    Asked(AskedId),
    /// For children, the number of their batch.
    Done(Value),
}

/// Amounts that limits apply to.
#[derive(Clone, Copy, Default)]
pub struct LimitUsage {
    pub parts: u64,
    pub rounds: u64,
    pub name_bytes: u64,
}

/// A change that backtracking undoes.
pub enum TrailEntry {
    Cell(usize),
    Answer(AskedId),
    Total(PartRef, Name),
}

/// A state to backtrack to.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    trail: usize,
    batches: usize,
    cells: usize,
    asked: usize,
    used: LimitUsage,
}

pub struct LazyTree<'a> {
    pub family: Family<'a>,
    pub chooser: &'a mut Chooser<'a>,
    pub batches: Vec<Batch<'a>>,
    pub cells: Vec<Cell>,
    pub asked: Vec<AskedDecision<'a>>,
    pub totals: FxHashMap<(PartRef, Name), Value>,
    pub used: LimitUsage,
    /// The changes to undo, kept only from the first checkpoint on.
    trail: Option<Vec<TrailEntry>>,
    /// The work that is left; a unit is a few dozen machine instructions' worth.
    pub fuel: u64,
    pub read_root_arguments: bool,
    /// The outermost total that last stopped at an open decision.
    pub open_total: Option<(PartRef, Name)>,
}

impl<'a> LazyTree<'a> {
    pub fn new(family: Family<'a>, chooser: &'a mut Chooser<'a>, fuel: u64) -> Self {
        let root = Batch {
            plan: family.plans.of(family.program, family.root.id),
            site: &family.plans.root,
            model: family.root.clone(),
            parent: None,
            depth: 0,
            first: 0,
            cells: 0,
        };
        Self {
            family,
            chooser,
            cells: vec![Cell::Pending; root.stride()],
            batches: vec![root],
            asked: Vec::new(),
            totals: FxHashMap::default(),
            used: LimitUsage { parts: 1, ..LimitUsage::default() },
            trail: None,
            fuel,
            read_root_arguments: false,
            open_total: None,
        }
    }

    pub fn batch(&self, part: PartRef) -> &Batch<'a> {
        &self.batches[part.batch as usize]
    }

    pub fn plan(&self, part: PartRef) -> &'a ModelPlan {
        self.batch(part).plan
    }

    pub fn spend(&mut self, units: u64) -> EvalResult<()> {
        self.fuel = self.fuel.checked_sub(units).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    pub fn cell(&self, part: PartRef, slot: SlotId) -> usize {
        let batch = self.batch(part);
        batch.cells + part.copy as usize * batch.stride() + slot as usize
    }

    /// The value of a slot, or of an attached variable whose cell follows the slots.
    pub fn force(&mut self, part: PartRef, slot: SlotId) -> EvalResult<Value> {
        let cell = self.cell(part, slot);
        match &self.cells[cell] {
            Cell::Done(value) => return Ok(value.clone()),
            &Cell::Asked(asked) => return self.answer(asked),
            Cell::Running => return Err(Stop::Cycle(Box::new(Cycle { cell, members: vec![] }))),
            Cell::Pending => {}
        }
        self.spend(1)?;
        self.cells[cell] = Cell::Running;
        match with_stack(|| self.compute(part, slot)) {
            Ok(filled) => {
                self.cells[cell] = filled;
                self.note(TrailEntry::Cell(cell));
                self.force(part, slot)
            }
            Err(stop) => {
                self.cells[cell] = Cell::Pending;
                Err(self.passing(stop, part, slot))
            }
        }
    }

    /// Adds the member that a cycle passes, and closes the cycle where it began.
    fn passing(&self, stop: Stop, part: PartRef, slot: SlotId) -> Stop {
        let Stop::Cycle(mut cycle) = stop else { return stop };
        let batch = self.batch(part);
        let (name, span) = match (slot as usize).checked_sub(batch.plan.slots.len()) {
            Some(attr) => (batch.site.attrs[attr].header.name, batch.site.attrs[attr].header.span),
            None => {
                let given = self.given_argument(part, slot).map(|given| given.span);
                (batch.plan.slot(slot).name, given.unwrap_or(batch.plan.slot(slot).span))
            }
        };
        cycle.members.push((self.member_path(part, name), span));
        if cycle.cell == self.cell(part, slot) {
            return Stop::Fault(Box::new(cycle.diagnostic()));
        }
        Stop::Cycle(cycle)
    }

    fn compute(&mut self, part: PartRef, slot: SlotId) -> EvalResult<Cell> {
        let (plan, site) = (self.plan(part), self.batch(part).site);
        if let Some(attr) = (slot as usize).checked_sub(plan.slots.len()) {
            return self.eval_in_parent(part, &site.attrs[attr].value).map(Cell::Done);
        }
        let value = match &plan.slot(slot).kind {
            SlotKind::Argument(default) => self.argument(part, slot, default.as_ref())?,
            SlotKind::Attr(value) | SlotKind::Let(value) => self.eval(part, &[], value)?,
            SlotKind::Length(length) => self.length(part, plan.slot(slot).name, length)?,
            SlotKind::Decision(declaration) => {
                return self.ask(part, slot, declaration).map(Cell::Asked);
            }
            SlotKind::Group(_) => self.make_batch(part, slot)?,
        };
        Ok(Cell::Done(value))
    }

    fn given_argument(&self, part: PartRef, slot: SlotId) -> Option<&'a Expr> {
        let site: &'a Site = self.batch(part).site;
        site.model.as_ref()?.arguments.get(slot as usize)?.as_ref()
    }

    fn argument(
        &mut self,
        part: PartRef,
        slot: SlotId,
        default: Option<&Expr>,
    ) -> EvalResult<Value> {
        if part.copy > 0 && self.batch(part).site.alike.get(slot as usize) == Some(&true) {
            return self.force(PartRef { copy: 0, ..part }, slot);
        }
        if let Some(given) = self.given_argument(part, slot) {
            return self.eval_in_parent(part, given);
        }
        if part == PartRef::ROOT {
            self.read_root_arguments = true;
            if let Some(Some(value)) = self.family.arguments.get(slot as usize) {
                return Ok(value.clone());
            }
        }
        let Some(default) = default else {
            let slot = self.plan(part).slot(slot);
            let message = format!("the argument `{}` has no value", slot.name);
            return Err(self.fault(part, Diagnostic::error("E0711", slot.span, message)));
        };
        self.eval(part, &[], default)
    }

    fn length(&mut self, part: PartRef, name: Name, length: &Expr) -> EvalResult<Value> {
        let value = self.eval_int(part, &[], length)?;
        if value < 0 {
            let message = format!("there cannot be {value} of `{name}`");
            let error = Diagnostic::error("E0707", length.span, message);
            return Err(self
                .fault(part, error.help("a number of copies, ports or statistics is 0 or more")));
        }
        self.check_instances(value as u64, length.span, || {
            format!("{} of `{name}`", grouped(value))
        })?;
        Ok(Value::Int(value))
    }

    fn check_instances(&self, count: u64, span: Span, what: impl Fn() -> String) -> EvalResult<()> {
        // Parts are numbered with 32 bits.
        let limit = self.family.limits.instances.min(u64::from(u32::MAX / 2));
        if count <= limit {
            return Ok(());
        }
        let limit = grouped(limit);
        let message = format!("with {}, the model is over the limit of {limit} parts", what());
        Err(too_large(
            span,
            message,
            "if it is meant to be so large, raise the limit with --max-instances",
        ))
    }

    /// The declaration that a group's decision picks, and the number of its copies.
    pub fn chosen_site(
        &mut self,
        part: PartRef,
        slot: SlotId,
    ) -> EvalResult<Option<(&'a Arc<Site>, u64)>> {
        Ok(match self.plan(part).children(slot) {
            Children::Single(site) => Some((site, 1)),
            Children::Copies { count, site } => Some((site, self.position(part, *count)? as u64)),
            Children::Spec { choice, sites } => Some((&sites[self.position(part, *choice)?], 1)),
            Children::Dynamic(_) => None,
        })
    }

    fn make_batch(&mut self, parent: PartRef, slot: SlotId) -> EvalResult<Value> {
        let Some((site, count)) = self.chosen_site(parent, slot)? else { return Ok(Value::Unit) };
        let Family { program, plans, limits, .. } = self.family;
        let outer = self.batch(parent);
        let (plan, model) = match &site.model {
            Some(used) => (
                plans.of(program, used.model.id),
                used.model.substitute(&outer.model.type_arguments),
            ),
            None => (&plans.empty, outer.model.clone()),
        };
        let depth = outer.depth + 1;
        if plan.is_entity && count > 0 && depth > limits.depth {
            let message =
                format!("entities lie more than {} deep inside each other", grouped(limits.depth));
            let advice = "look for an entity that contains itself without end, or raise the limit with --max-depth";
            return Err(too_large(site.span, message, advice));
        }
        let parts = self.used.parts.saturating_add(count);
        let newcomers = || format!("{} more of `{}`", grouped(count), site.name);
        self.check_instances(parts, site.span, newcomers)?;
        let (first, cells) = (self.used.parts as u32, self.cells.len());
        let parent = Some((parent, slot));
        let batch = Batch { plan, site, model, parent, depth, first, cells };
        let added = count as usize * batch.stride();
        self.spend(count + added as u64)?;
        self.used.parts = parts;
        self.cells.resize(cells + added, Cell::Pending);
        self.batches.push(batch);
        Ok(Value::Int(self.batches.len() as i64 - 1))
    }

    /// The parts of a group that is present.
    pub fn members(&mut self, part: PartRef, slot: SlotId) -> EvalResult<Members> {
        // Read every time, since the model counter wants to know whether a count is looked at.
        let Some((_, count)) = self.chosen_site(part, slot)? else { return Ok(Members::default()) };
        Ok(Members { batch: self.position(part, slot)? as u32, count: count as u32 })
    }

    /// A slot that holds a count, a position, or the condition of an `if` as its branch.
    pub fn position(&mut self, part: PartRef, slot: SlotId) -> EvalResult<usize> {
        Ok(match self.force(part, slot)? {
            Value::Bool(holds) => usize::from(!holds),
            other => other.as_int().unwrap_or(0) as usize,
        })
    }

    pub fn is_present(&mut self, part: PartRef, slot: SlotId) -> EvalResult<bool> {
        let Some((gate, branch)) = self.plan(part).slot(slot).home.gate else { return Ok(true) };
        Ok(self.is_present(part, gate)? && self.position(part, gate)? == branch)
    }

    /// The one of `slots` that is present.
    pub fn present(
        &mut self,
        part: PartRef,
        slots: impl Iterator<Item = SlotId>,
    ) -> EvalResult<Option<SlotId>> {
        for slot in slots {
            if self.is_present(part, slot)? {
                return Ok(Some(slot));
            }
        }
        Ok(None)
    }

    pub fn note(&mut self, change: TrailEntry) {
        if let Some(trail) = &mut self.trail {
            trail.push(change);
        }
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            trail: self.trail.get_or_insert_default().len(),
            batches: self.batches.len(),
            cells: self.cells.len(),
            asked: self.asked.len(),
            used: self.used,
        }
    }

    pub fn undo(&mut self, checkpoint: Checkpoint) {
        for change in self.trail.get_or_insert_default().drain(checkpoint.trail..) {
            match change {
                TrailEntry::Cell(cell) => self.cells[cell] = Cell::Pending,
                TrailEntry::Answer(asked) => self.asked[asked as usize].answer = Answer::Open,
                TrailEntry::Total(part, name) => drop(self.totals.remove(&(part, name))),
            }
        }
        self.batches.truncate(checkpoint.batches);
        self.cells.truncate(checkpoint.cells);
        self.asked.truncate(checkpoint.asked);
        self.used = checkpoint.used;
    }
}

/// The parts of one group.
#[derive(Clone, Copy, Default)]
pub struct Members {
    pub batch: u32,
    pub count: u32,
}

impl Members {
    pub fn iter(self) -> impl Iterator<Item = PartRef> {
        (0..self.count).map(move |copy| PartRef { batch: self.batch, copy })
    }
}
