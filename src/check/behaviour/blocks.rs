//! A model's state and behaviour: ports, `var`s, methods and blocks.

use rustc_hash::FxHashMap;

use super::process_rules::process_errors;
use crate::check::Checker;
use crate::check::build::typed;
use crate::check::context::{Context, Stage};
use crate::check::hints::suggest::one_of;
use crate::check::resolve::declarations::{DeclId, DeclKind, MemberSite};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, BlockKind, Expr, ExprKind, ModelId, Type};
use crate::source::Span;
use crate::syntax::ast::{self, MemberKind};

/// The blocks in one model or aspect, by what they are for.
pub type SeenBlocks = FxHashMap<String, Span>;

impl Checker<'_> {
    pub fn check_model(&mut self, id: ModelId) {
        let source = self.decls.scope(id).source;
        self.within(self.model_context(id, Stage::Pruning), |this| {
            if source.kind != ast::ModelKind::Extern {
                source.params.iter().for_each(|argument| this.watch(argument.name, "argument"));
            }
            this.model_mut(id).members = this.members(&source.members, &MemberSite::top(id));
            this.check_net(id);
            this.sink.extend(process_errors(&this.program[id]));
            this.effects.check_method_calls(&this.program[id], this.sources, &mut this.sink);
        });
    }

    /// Checks a port, a `stat`, a `var` or a method, in its own context.
    pub fn state_member(&mut self, decl: DeclId) {
        let (name, model) = (self.decls[decl].name, self.decls[decl].site.model);
        match self.decls[decl].kind {
            DeclKind::Port(id, ast::Port { length: Some(length), .. }) => {
                let length = self.expect(length, &Type::Int);
                let model = self.model_mut(model);
                for port in [id].into_iter().chain(model.back_port(id)) {
                    model.ports[port.0 as usize].length = Some(length.clone());
                }
            }
            DeclKind::Stat(id, Some(length)) => {
                let length = self.expect(length, &Type::Int);
                self.model_mut(model).stats[id.0 as usize].length = Some(length);
            }
            DeclKind::Resource(id, length, capacity) => self.resource(decl, id, length, capacity),
            DeclKind::Var { id, binding, .. } => {
                self.cx.dependent = None;
                self.watch(name, "variable");
                let initial = self.member_binding(decl, binding);
                let var = &mut self.model_mut(model).vars[id.0 as usize];
                (var.ty, var.initial) = (initial.ty.clone(), initial);
            }
            DeclKind::Method(id, source) if source.type_params.is_empty() => {
                self.cx.dependent = None;
                if self.is_process(decl) {
                    self.watch(name, "process");
                }
                let mut function = self.program[model][id].function.clone();
                function.parameters = self.with_defaults(function.parameters);
                function.body = self.function_body(&function, source);
                self.model_mut(model).methods[id.0 as usize].function = function;
            }
            _ => {}
        }
    }

    pub fn member_binding(&mut self, decl: DeclId, binding: &ast::Binding) -> Expr {
        let told = self.decl_type(decl);
        let value = self.bound_value(binding);
        self.inferences.confirm(binding.name, &told, &value.ty);
        value
    }

    pub fn behaviour(&mut self, member: &ast::Member, site: &MemberSite, seen: &mut SeenBlocks) {
        let (stage, key, span) = match &member.kind {
            MemberKind::Block { kind, word, .. } => {
                (block_kind(*kind).1, self.sources.slice(*word).to_owned(), *word)
            }
            MemberKind::ConfluentOrder(order) => {
                (Stage::Confluent, "confluent".to_owned(), order.span)
            }
            MemberKind::On { port, .. } => {
                let names: Vec<_> =
                    port.segments.iter().map(|segment| segment.name.text.as_str()).collect();
                (Stage::Handler, format!("on {}", names.join(".")), port.span)
            }
            MemberKind::Mark { port, word, .. } => {
                let span = port.span.to(word.span);
                (Stage::Wiring, format!("mark {}", self.sources.slice(span)), span)
            }
            MemberKind::Expect { .. } => (Stage::Wiring, String::new(), member.span),
            _ => return,
        };
        if let Some(first) = seen.insert(key.clone(), span).filter(|_| !key.is_empty()) {
            let error = Diagnostic::error("E0406", span, format!("there are two `{key}` blocks"));
            self.sink.report(
                error.label(first, "the first is here").help("put their statements in one block"),
            );
        }
        let context = Context {
            facts: self.cx.facts.clone(),
            result: (stage != Stage::Wiring).then_some((Type::Unit, None)),
            ..self.model_context(site.model, stage)
        };
        if let Some((kind, body)) = self.within(context, |this| this.block_of(member)) {
            self.model_mut(site.model).blocks.push(Block { aspect: site.aspect, kind, body });
        }
    }

    fn block_of(&mut self, member: &ast::Member) -> Option<(BlockKind, Expr)> {
        match &member.kind {
            MemberKind::Block { kind, body, .. } => Some((block_kind(*kind).0, self.body(body))),
            MemberKind::On { port, binding, body } => {
                let (handler, body) = (self.handler(port, *binding), self.body(body));
                Some((BlockKind::On(handler?), body))
            }
            MemberKind::Mark { port, word, value } => self.mark(port, word, value),
            MemberKind::Expect { holds, reason } => self.expectation(holds, reason),
            MemberKind::ConfluentOrder(order) => {
                let orders = [("external_first", true), ("internal_first", false)];
                let is_turned = one_of(&mut self.sink, &mut self.index, *order, &orders, "order")?;
                is_turned.then(|| {
                    (
                        BlockKind::ExternalFirst,
                        typed(ExprKind::Block(Vec::new()), Type::Unit, order.span),
                    )
                })
            }
            _ => None,
        }
    }
}

fn block_kind(kind: ast::BlockKind) -> (BlockKind, Stage) {
    match kind {
        ast::BlockKind::Init => (BlockKind::Init, Stage::Init),
        ast::BlockKind::Output => (BlockKind::Output, Stage::Output),
        ast::BlockKind::Internal => (BlockKind::Internal, Stage::Internal),
        ast::BlockKind::External => (BlockKind::External, Stage::External),
        ast::BlockKind::Confluent => (BlockKind::Confluent, Stage::Confluent),
        ast::BlockKind::Status => (BlockKind::Status, Stage::Status),
    }
}
