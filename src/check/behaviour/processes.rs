//! Starting, calling and cancelling processes.

use super::effects::{Effect, describe};
use crate::check::Checker;
use crate::check::build::action;
use crate::check::context::Stage;
use crate::check::hints::suggest::NameKind;
use crate::check::resolve::declarations::{DeclId, DeclKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Action, Expr, ProcessAction, Type};
use crate::source::Span;
use crate::syntax::ast;

pub fn process_action(what: ProcessAction, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    action(Action::Process(what), operands, ty, span)
}

impl Checker<'_> {
    pub fn is_process(&self, decl: DeclId) -> bool {
        let model = &self.program[self.decls[decl].site.model];
        matches!(self.decls[decl].kind, DeclKind::Method(id, _) if model[id].is_process)
    }

    /// Requires that the statement at `span`, which waits, stands in a process.
    pub fn require_process(&mut self, span: Span) -> Option<()> {
        if matches!(self.cx.stage, Stage::Process(_)) {
            return Some(());
        }
        self.sink.refuse(self.cannot_wait(span))
    }

    fn cannot_wait(&self, span: Span) -> Diagnostic {
        let stage = self.cx.stage;
        let error = Diagnostic::error("E0450", span, format!("{} cannot wait", describe(stage)));
        match (stage, &self.cx.this) {
            (Stage::Method(id), Some(this)) => {
                let name = self.program[this.id][id].function.header.span;
                let before = self.sources.slice(Span { start: 0, ..name.before() }).trim_end();
                let word = Span::new(name.file, before.len().saturating_sub(2)..before.len());
                let error =
                    error.help("only a `process` waits; another process can call it like a `fn`");
                if before.ends_with("fn") {
                    error.fix("Make it a process", word, "process")
                } else {
                    error
                }
            }
            (Stage::Function, _) => error.help("write it as a `process` inside the model"),
            (Stage::Condition, _) => {
                error.help("wait for that first, and keep the result in a `let`")
            }
            _ => error.help("put the steps in a `process`, and start that here with `spawn`"),
        }
    }

    /// The error for an unknown name that would be a statement in a process.
    pub fn misplaced_word(&mut self, name: ast::Name) -> Option<Expr> {
        let rest = self.sources.text(name.span.file)[name.span.end as usize..].trim_start();
        let is_statement = match name.text.as_str() {
            "wait" => rest.starts_with('('),
            "settle" => rest.starts_with(';'),
            _ => false,
        };
        (is_statement && !matches!(self.cx.stage, Stage::Process(_)))
            .then(|| self.sink.fail(self.cannot_wait(name.span)))
    }

    pub fn require_caller_is_process(&mut self, name: ast::Name, call: Span) {
        if matches!(self.cx.stage, Stage::Process(_)) {
            return;
        }
        let stage = describe(self.cx.stage);
        let message = format!("`{}` is a process, so {stage} cannot call it", name.text);
        let help = "only a process can wait for another to end; `spawn` starts it and goes on";
        let error = Diagnostic::error("E0450", name.span, message).help(help);
        self.sink.report(error.fix("Spawn it", call.before(), "spawn "));
    }

    pub fn spawn(&mut self, name: ast::Name, args: &[ast::Arg], span: Span) -> Option<Expr> {
        let own = self.own_decls(name.text).first().copied();
        if !own.is_some_and(|decl| self.is_process(decl)) {
            self.check_and_discard(args.iter().map(|arg| &arg.value));
            if own.is_some_and(|decl| matches!(self.decls[decl].kind, DeclKind::Broken)) {
                return None;
            }
            if own.is_none() && self.item(name).is_none() {
                self.unknown_name(name, NameKind::Function);
                return None;
            }
            let error =
                Diagnostic::error("E0205", name.span, format!("`{}` is not a process", name.text));
            return self.sink.refuse(error.help("`spawn` starts a `process` of the same model"));
        }
        let (decl, id) = self.own_method(name)?;
        self.require_effect(Effect::Spawns, span);
        let arguments = self.method_arguments(self.decls[decl].site.model, id, name, args, span);
        Some(process_action(ProcessAction::Spawn(id), arguments, Type::Task, span))
    }

    pub fn cancel(&mut self, task: &ast::Expr, span: Span) -> Expr {
        self.require_effect(Effect::ChangesState, span);
        let task = self.expect(task, &Type::Task);
        self.require_own_processes(span);
        process_action(ProcessAction::Cancel, vec![task], Type::Unit, span)
    }

    pub fn task_is_running(&mut self, task: Expr, span: Span) -> Expr {
        self.require_effect(Effect::ReadsState, span);
        self.require_own_processes(span);
        process_action(ProcessAction::Running, vec![task], Type::Bool, span)
    }

    fn require_own_processes(&mut self, span: Span) {
        let Some(this) = &self.cx.this else { return };
        if self.cx.stage.is_experiment() || !self.program[this.id].has_processes() {
            let message = "only the part that spawned a process can ask about it or cancel it";
            let help = "let that part keep the answer in a `var`, or send it a message";
            self.sink.report(Diagnostic::error("E0403", span, message).help(help));
        }
    }

    pub fn settle_statement(&mut self, stage: Option<&ast::Expr>, span: Span) -> Expr {
        self.require_process(span);
        let stage = stage.map(|stage| self.expect(stage, &Type::Int));
        process_action(ProcessAction::Settle, stage.into_iter().collect(), Type::Unit, span)
    }
}
