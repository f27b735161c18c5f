//! The entry points of a class: the functions through which the kernel runs it.

use std::collections::BTreeMap;
use std::mem::{offset_of, transmute};
use std::sync::Arc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value as Ssa};
use cranelift_frontend::Switch;
use cranelift_module::FuncId;

use super::Code;
use super::emitter::{Emit, Emitter, Words};
use super::unit::CompilationUnit;
use crate::ir::{
    Action, Block, BlockKind, Direction, Expr, ExprKind, HandledPort, Handler, MAX_CALL_DEPTH,
    Outcome, Query, Resumable, Type, is_present,
};
use crate::runtime::{
    Act, Confluence, Context, EntryPoints, Message, Phase, Receive, Resume, Start,
};

pub fn compile(mut unit: CompilationUnit) -> Outcome<(EntryPoints, Vec<Option<Resume>>, Code)> {
    let (start, act, external) =
        (unit.declare(&[])?, unit.declare(&[I32])?, unit.declare(&[I64, I64])?);
    unit.transitions = Some((act, external));
    unit.define(start, |emitter, _| emitter.start())?;
    unit.define(act, |emitter, phase| emitter.act(phase[0]))?;
    unit.define(external, |emitter, inbox| emitter.external(inbox[0], inbox[1]))?;
    let mut confluent = None;
    if unit.blocks(|kind| matches!(kind, BlockKind::Confluent)).next().is_some() {
        let id = *confluent.insert(unit.declare(&[I64, I64])?);
        unit.define(id, |emitter, inbox| emitter.confluent(inbox[0], inbox[1]))?;
    }
    let mut status = None;
    let is_status = |kind: &BlockKind| matches!(kind, BlockKind::Status);
    if unit.blocks(is_status).next().is_some() {
        let id = *status.insert(unit.declare(&[])?);
        unit.define(id, |emitter, _| emitter.run_blocks(is_status))?;
    }
    let resumables = define_resumables(&mut unit)?;
    unit.define_routines()?;

    let ordered = Confluence::in_order(unit.model, unit.layout.aspect);
    unit.finalize()?;
    let module = unit.module()?;
    let address = |id| module.get_finalized_function(id);
    // SAFETY: each function was declared with this signature and the platform's C convention.
    let entries = unsafe {
        EntryPoints {
            start: transmute::<*const u8, Start>(address(start)),
            act: transmute::<*const u8, Act>(address(act)),
            external: transmute::<*const u8, Receive>(address(external)),
            confluence: confluent.map_or(ordered, |id| {
                Confluence::Custom(transmute::<*const u8, Receive>(address(id)))
            }),
            status: status.map(|id| transmute::<*const u8, Start>(address(id))),
        }
    };
    // SAFETY: as above.
    let resume = |id| unsafe { transmute::<*const u8, Resume>(address(id)) };
    let resumables = resumables.into_iter().map(|id| id.map(resume)).collect();
    Ok((entries, resumables, unit.code))
}

/// The state machines of the processes that this aspect has, and the capacities.
fn define_resumables(unit: &mut CompilationUnit) -> Outcome<Vec<Option<FuncId>>> {
    let (model, aspect) = (unit.model, unit.layout.aspect);
    let Some(machines) = &model.machines else { return Ok(Vec::new()) };
    let homes = machines.kinds.iter().map(|kind| model[kind.method].aspect).chain([None]);
    let define = |(code, home): (&Resumable, _)| {
        if !is_present(home, aspect) {
            return Ok(None);
        }
        let id = unit.declare(&[I64; 3])?;
        unit.define(id, |emitter, parameters| {
            let result = emitter.evaluation(&code.body, &Type::Int, |emitter| {
                emitter.bind(code.point.id, &parameters[..1]);
                emitter.bind(code.frame.id, &parameters[1..2]);
                Ok(())
            })?;
            emitter.store_words(&result, parameters[2], 0);
            Ok(())
        })?;
        Ok(Some(id))
    };
    machines.code().zip(homes).map(define).collect()
}

impl<'a> CompilationUnit<'a> {
    fn blocks(&self, wanted: fn(&BlockKind) -> bool) -> impl Iterator<Item = &'a Block> + use<'a> {
        self.model.blocks_in(self.layout.aspect).filter(move |block| wanted(&block.kind))
    }

    /// Whether all messages come with the same selector.
    pub fn has_one_selector(&self) -> bool {
        let ports =
            self.model.ports.iter().filter(|port| is_present(port.aspect, self.layout.aspect));
        ports.filter(|port| port.direction == Direction::In).count() + self.layout.observed.len()
            == 1
    }
}

impl Emitter<'_, '_> {
    /// Emits one block or initialiser, with a budget of its own. The result's counts are the
    /// caller's.
    fn evaluation(
        &mut self,
        body: &Expr,
        result: &Type,
        bind: impl FnOnce(&mut Self) -> Emit<()>,
    ) -> Emit {
        let types = Arc::clone(&self.unit.layout.model.type_arguments);
        self.metered = self.unit.estimate_cost(body, &types).metered;
        if self.metered {
            let fuel = i64::try_from(self.unit.limits.work).unwrap_or(i64::MAX);
            for (budget, offset) in [
                (fuel, offset_of!(Context, fuel)),
                (MAX_CALL_DEPTH.into(), offset_of!(Context, calls_left)),
            ] {
                let budget = self.int(budget);
                self.store(budget, self.context, offset);
            }
        }
        Ok(self.in_frame(types, result, body, bind)?.0)
    }

    fn run_blocks(&mut self, wanted: fn(&BlockKind) -> bool) -> Emit<()> {
        self.unit
            .blocks(wanted)
            .try_for_each(|block| self.evaluation(&block.body, &Type::Unit, |_| Ok(())).map(drop))
    }

    fn note_transition(&mut self) {
        if let Some(last) = self.unit.layout.last {
            let now = self.now();
            self.store(now, self.instance, last);
        }
    }

    fn start(&mut self) -> Emit<()> {
        let slots = self.unit.model.vars.iter().zip(&self.unit.layout.vars);
        let vars: Vec<_> = slots.filter_map(|(var, slot)| Some((var, (*slot)?))).collect();
        // An initialiser may call a method that changes a later `var`.
        for (_, slot) in vars.iter().filter(|(_, slot)| !slot.shape.objects.is_empty()) {
            let blank = self.blank(&slot.shape);
            self.store_words(&blank, self.instance, slot.offset);
        }
        self.note_transition();
        for (var, slot) in vars {
            let words = self.evaluation(&var.initial, &var.ty, |_| Ok(()))?;
            self.store_words(&words, self.instance, slot.offset);
        }
        self.run_blocks(|kind| matches!(kind, BlockKind::Init))
    }

    fn act(&mut self, phase: Ssa) -> Emit<()> {
        let [internal, done] = self.blocks();
        let sends = self.builder.ins().icmp_imm_s(IntCC::NotEqual, phase, Phase::Internal as i64);
        self.proceed_if(sends, internal);
        self.run_blocks(|kind| matches!(kind, BlockKind::Output))?;
        let goes_on = self.builder.ins().icmp_imm_s(IntCC::NotEqual, phase, Phase::Output as i64);
        self.proceed_if(goes_on, done);
        self.passivate();
        self.jump(internal);
        self.fill(internal, done, |emitter| {
            emitter.run_blocks(|kind| matches!(kind, BlockKind::Internal))?;
            emitter.note_transition();
            Ok(())
        })?;
        self.builder.switch_to_block(done);
        Ok(())
    }

    /// Puts the messages where code that reads a port as a list, or calls `external()`, finds them.
    fn publish_inbox(&mut self, messages: Ssa, count: Ssa) {
        let reads_inbox = |expr: &Expr| {
            matches!(&expr.kind, ExprKind::Action(action, _) if **action == Action::RunExternal)
                || matches!(expr.kind, ExprKind::Query(Query::Inbox(_), _))
        };
        if self.unit.model.any_behaviour(reads_inbox) {
            self.store(messages, self.context, offset_of!(Context, inbox));
            self.store(count, self.context, offset_of!(Context, inbox_length));
        }
    }

    fn confluent(&mut self, messages: Ssa, count: Ssa) -> Emit<()> {
        self.publish_inbox(messages, count);
        self.run_blocks(|kind| matches!(kind, BlockKind::Confluent))?;
        self.note_transition();
        Ok(())
    }

    fn external(&mut self, messages: Ssa, count: Ssa) -> Emit<()> {
        self.publish_inbox(messages, count);
        let mut handlers: BTreeMap<u32, Vec<(&Handler, &Expr)>> = BTreeMap::new();
        for block in self.unit.blocks(|_| true) {
            if let BlockKind::On(handler) = &block.kind
                && let Some(selector) = self.unit.layout.selector(handler.port)
            {
                handlers.entry(selector).or_default().push((handler, &block.body));
            }
        }
        if !handlers.is_empty() {
            self.handle_each(messages, count, &handlers)?;
        }
        self.run_blocks(|kind| matches!(kind, BlockKind::External))?;
        self.note_transition();
        Ok(())
    }

    /// A transition with messages has at least one.
    fn handle_each(
        &mut self,
        messages: Ssa,
        count: Ssa,
        handlers: &BTreeMap<u32, Vec<(&Handler, &Expr)>>,
    ) -> Emit<()> {
        let (cursor, left, [round, next, done]) =
            (self.variable(messages), self.variable(count), self.blocks());
        self.jump(round);
        self.builder.switch_to_block(round);
        let message = self.builder.use_var(cursor);
        let blocks: Vec<_> = handlers.keys().map(|_| self.builder.create_block()).collect();
        if self.unit.has_one_selector() {
            self.jump(blocks[0]);
        } else {
            let (mut switch, selector) =
                (Switch::new(), self.load(I32, message, offset_of!(Message, selector)));
            handlers
                .keys()
                .zip(&blocks)
                .for_each(|(selector, block)| switch.set_entry((*selector).into(), *block));
            switch.emit(&mut self.builder, selector, next);
        }
        for (alike, block) in handlers.values().zip(blocks) {
            self.fill(block, next, |emitter| {
                alike.iter().try_for_each(|(handler, body)| {
                    emitter
                        .evaluation(body, &Type::Unit, |emitter| {
                            emitter.bind_message(handler, message)
                        })
                        .map(drop)
                })
            })?;
        }
        self.builder.switch_to_block(next);
        let following = self.builder.ins().iadd_imm_s(message, size_of::<Message>() as i64);
        let before = self.builder.use_var(left);
        let remaining = self.builder.ins().iadd_imm_s(before, -1);
        self.set(&[cursor, left], &[following, remaining]);
        self.branch(remaining, round, done);
        self.builder.switch_to_block(done);
        Ok(())
    }

    fn bind_message(&mut self, handler: &Handler, message: Ssa) -> Emit<()> {
        let copy = if let HandledPort::Child { copy, .. } = handler.port { copy } else { None };
        for (local, field) in
            [(handler.port_index, offset_of!(Message, index)), (copy, offset_of!(Message, copy))]
        {
            if let Some(local) = local {
                let position =
                    self.builder.ins().uload32(MemFlagsData::trusted(), message, field as i32);
                self.bind(local.id, &[position]);
            }
        }
        if let Some(local) = handler.message {
            let (shape, payload) = (
                self.shape(&handler.message_type)?,
                self.load(I64, message, offset_of!(Message, payload)),
            );
            let words: Words = self.load_words(&shape, payload, 0);
            self.bind(local.id, &words);
        }
        Ok(())
    }
}
