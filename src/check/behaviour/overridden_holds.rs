//! The warning for a `hold` or `passivate` that a later one always overrides.
//!
//! This is dead-store analysis with the schedule as the only variable: a backward liveness
//! analysis on the expression tree.

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::ir::{Action, Callee, Expr, ExprKind, MethodId, Model, Query, with_stack};
use crate::source::Span;

/// What becomes of the schedule from some point to the end of the block or method.
#[derive(Clone, Copy)]
enum Liveness {
    /// On some path it is read.
    Read,
    /// It is never read, and on some path it lasts to the end.
    Kept,
    /// On every path it is set again before it is read; on one of them here.
    Overridden(Span),
}

impl Liveness {
    /// The liveness where either of two paths may be taken.
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Read, _) | (_, Self::Read) => Self::Read,
            (Self::Kept, _) | (_, Self::Kept) => Self::Kept,
            _ => self,
        }
    }
}

pub fn overridden_holds(model: &Model) -> Vec<Diagnostic> {
    let mut walk = DeadStores {
        model,
        methods: FxHashMap::default(),
        jumps: None,
        is_quiet: false,
        found: Vec::new(),
    };
    // A process may wait between one `hold` and the next.
    for id in (0..).map(MethodId).take(model.methods.len()).filter(|id| !model[*id].is_process) {
        walk.method(id);
    }
    for block in &model.blocks {
        walk.before(&block.body, Liveness::Kept);
    }
    walk.found
}

struct DeadStores<'a> {
    model: &'a Model,
    /// The liveness of the schedule that each method is called with.
    methods: FxHashMap<MethodId, Liveness>,
    /// The liveness after `break` and after `continue` in the innermost loop.
    jumps: Option<(Liveness, Liveness)>,
    is_quiet: bool,
    found: Vec<Diagnostic>,
}

impl DeadStores<'_> {
    fn method(&mut self, id: MethodId) -> Liveness {
        if let Some(liveness) = self.methods.get(&id) {
            return *liveness;
        }
        // A method that is reached again while it is walked may do anything.
        self.methods.insert(id, Liveness::Read);
        let (model, was_quiet) = (self.model, std::mem::replace(&mut self.is_quiet, false));
        let liveness = self.before(&model[id].function.body, Liveness::Kept);
        self.is_quiet = was_quiet;
        self.methods.insert(id, liveness);
        liveness
    }

    /// The liveness before `expr`, given that after it.
    fn before(&mut self, expr: &Expr, after: Liveness) -> Liveness {
        use ExprKind as K;
        with_stack(|| match &expr.kind {
            K::If { condition, then, otherwise } => {
                let otherwise = otherwise.as_ref().map_or(after, |it| self.before(it, after));
                let either = self.before(then, after).or(otherwise);
                self.before(condition, either)
            }
            K::And(a, b) | K::Or(a, b) => {
                let either = self.before(b, after).or(after);
                self.before(a, either)
            }
            K::Match(subject, arms) => {
                let mut rest = None;
                for arm in arms.iter().rev() {
                    let body = self.before(&arm.body, after);
                    let either = rest.map_or(body, |rest| body.or(rest));
                    let guarded = arm.guard.as_ref().map(|guard| self.before(guard, either));
                    rest = Some(guarded.map_or(either, |guarded| guarded.or(either)));
                }
                self.before(subject, rest.unwrap_or(after))
            }
            K::While { condition, body } => self.repeat(after, |walk, next| {
                let either = walk.loop_body(body, after, next).or(after);
                walk.before(condition, either)
            }),
            K::For { body, .. } => {
                let first =
                    self.repeat(after, |walk, next| walk.loop_body(body, after, next).or(after));
                children(expr)
                    .into_iter()
                    .rev()
                    .skip(1)
                    .fold(first, |it, over| self.before(over, it))
            }
            K::Comprehension { .. } => self.repeat(after, |walk, next| {
                let parts = children(expr).into_iter();
                parts.fold(next, |liveness, part| liveness.or(walk.before(part, next)))
            }),
            K::Literal(_)
            | K::Const(_)
            | K::Local(_)
            | K::Argument(_)
            | K::Var(_)
            | K::Field(..)
            | K::Index(..)
            | K::Record(_)
            | K::List(_)
            | K::Map(_)
            | K::Widen(_)
            | K::Builtin(..)
            | K::Query(..)
            | K::Action(..)
            | K::Call(..)
            | K::Block(_)
            | K::Let { .. }
            | K::Assign { .. }
            | K::Mutate { .. }
            | K::Break
            | K::Continue
            | K::Return(_)
            | K::Assert { .. } => {
                let own = self.before_own_step(expr, after);
                children(expr)
                    .into_iter()
                    .rev()
                    .fold(own, |liveness, child| self.before(child, liveness))
            }
        })
    }

    /// The liveness once the operands of `expr` are evaluated.
    fn before_own_step(&mut self, expr: &Expr, after: Liveness) -> Liveness {
        match &expr.kind {
            ExprKind::Action(action, _) => match **action {
                Action::Hold | Action::HoldUntil | Action::Passivate => {
                    if let (Liveness::Overridden(later), false) = (after, self.is_quiet) {
                        self.found.push(warning(action, expr.span, later));
                    }
                    Liveness::Overridden(expr.span)
                }
                Action::Save | Action::RunInternal | Action::RunExternal => Liveness::Read,
                Action::Stop
                | Action::Send(_)
                | Action::SendToChild(_)
                | Action::Record(_)
                | Action::SetLevel(_)
                | Action::AddToLevel(_)
                | Action::AddToCounter(_)
                | Action::Add { .. }
                | Action::AddFrom { .. }
                | Action::Remove
                | Action::Replace { .. }
                | Action::Connect { .. }
                | Action::Disconnect { .. }
                | Action::Resize(_)
                | Action::Declare(_)
                | Action::Process(_) => after,
            },
            ExprKind::Query(Query::Remaining, _) => Liveness::Read,
            ExprKind::Call(Callee::Method(id), _) => match self.method(*id) {
                Liveness::Read => Liveness::Read,
                Liveness::Kept => after,
                Liveness::Overridden(_) => Liveness::Overridden(expr.span),
            },
            ExprKind::Return(_) => Liveness::Kept,
            ExprKind::Break => self.jumps.map_or(Liveness::Read, |jumps| jumps.0),
            ExprKind::Continue => self.jumps.map_or(Liveness::Read, |jumps| jumps.1),
            ExprKind::Literal(_)
            | ExprKind::Const(_)
            | ExprKind::Local(_)
            | ExprKind::Argument(_)
            | ExprKind::Var(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::Record(_)
            | ExprKind::List(_)
            | ExprKind::Map(_)
            | ExprKind::Widen(_)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::Builtin(..)
            | ExprKind::Query(..)
            | ExprKind::Call(..)
            | ExprKind::Block(_)
            | ExprKind::Let { .. }
            | ExprKind::Assign { .. }
            | ExprKind::Mutate { .. }
            | ExprKind::If { .. }
            | ExprKind::Match(..)
            | ExprKind::While { .. }
            | ExprKind::For { .. }
            | ExprKind::Comprehension { .. }
            | ExprKind::Assert { .. } => after,
        }
    }

    /// The liveness at the head of a loop; `round` gives it from that of the next round.
    /// One quiet pass reaches the fixed point, since a round passes it on or replaces it.
    fn repeat(
        &mut self,
        after: Liveness,
        round: impl Fn(&mut Self, Liveness) -> Liveness,
    ) -> Liveness {
        let was_quiet = std::mem::replace(&mut self.is_quiet, true);
        let head = round(self, after);
        self.is_quiet = was_quiet;
        if was_quiet { head } else { round(self, after.or(head)) }
    }

    fn loop_body(&mut self, body: &Expr, after: Liveness, next: Liveness) -> Liveness {
        let outer = self.jumps.replace((after, next));
        let liveness = self.before(body, next);
        self.jumps = outer;
        liveness
    }
}

fn children(expr: &Expr) -> Vec<&Expr> {
    let mut all = Vec::new();
    expr.for_each_child(&mut |child| all.push(child));
    all
}

fn warning(action: &Action, span: Span, later: Span) -> Diagnostic {
    let (word, help) = if *action == Action::Passivate {
        ("passivate", "`passivate` does not leave the block; `return;` does")
    } else {
        (
            "hold",
            "`hold` does not wait: it sets the time of the next `internal`, and the block goes on; \
             put what comes after the delay in `internal`",
        )
    };
    Diagnostic::warning("W0402", span, format!("this `{word}` has no effect"))
        .label(later, "the schedule is set again here")
        .help(help)
}
