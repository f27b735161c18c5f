//! The rules about whole processes: no recursion, no loop that never waits, and mistakes that would
//! give a wrong result in silence.

use rustc_hash::FxHashMap;

use crate::check::graph::Graph;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Action, BlockKind, Builtin, Callee, Closure, Expr, ExprKind, MethodId, Model, ProcessAction,
    Program, Query, StatId, Type, Value, WaitArm,
};
use crate::source::Span;

fn methods(model: &Model) -> impl Iterator<Item = (MethodId, &Expr)> {
    (0..).map(MethodId).zip(model.methods.iter().map(|method| &method.function.body))
}

fn processes(model: &Model) -> impl Iterator<Item = (MethodId, &Expr)> {
    methods(model).filter(|(id, _)| model[*id].is_process)
}

/// All that `pick` gives for `code` and the expressions inside it, in the order of the text.
fn find_all<'e, T>(code: &'e Expr, pick: impl Fn(&'e Expr) -> Option<T>) -> Vec<T> {
    let (mut pending, mut found) = (vec![code], Vec::new());
    while let Some(expr) = pending.pop() {
        found.extend(pick(expr));
        let start = pending.len();
        expr.for_each_child(&mut |child| pending.push(child));
        pending[start..].reverse();
    }
    found
}

/// Every arm of every wait in the model's processes, with its operands.
fn wait_arms(model: &Model) -> impl Iterator<Item = (&WaitArm, &[Expr])> {
    let all = processes(model).flat_map(|(_, body)| find_all(body, Some));
    let arms = all.filter_map(move |expr| {
        let ProcessAction::Wait(wait) = expr.process_action()? else { return None };
        let ExprKind::Action(_, operands) = &expr.kind else { return None };
        Some(wait.arms_with(operands, model))
    });
    arms.flatten()
}

fn called(expr: &Expr) -> Option<MethodId> {
    if let ExprKind::Call(Callee::Method(id), _) = expr.kind { Some(id) } else { None }
}

/// The methods that have an expression which passes `test`, or that call one that has.
fn reaching(model: &Model, test: impl Fn(&Expr) -> bool) -> FxHashMap<MethodId, ()> {
    let mut callers = Graph::<MethodId>::default();
    for (id, body) in methods(model) {
        find_all(body, called).into_iter().for_each(|callee| callers.add(callee, id, ()));
    }
    let direct = methods(model).filter(|(_, body)| body.any(&mut |expr| test(expr)));
    callers.propagate(direct.map(|(id, _)| (id, ())))
}

pub fn process_errors(model: &Model) -> Vec<Diagnostic> {
    if !model.has_processes() {
        return Vec::new();
    }
    let mut errors = recursion(model);
    // What could not be checked may have been a wait.
    let waits = |expr: &Expr| {
        matches!(expr.process_action(), Some(ProcessAction::Wait(_) | ProcessAction::Settle))
            || expr.ty == Type::Unknown
    };
    let waiting = reaching(model, waits);
    let waits =
        |expr: &Expr| waits(expr) || called(expr).is_some_and(|id| waiting.contains_key(&id));
    let has_own_events = model.blocks.iter().any(|block| {
        matches!(block.kind, BlockKind::Output | BlockKind::Internal | BlockKind::Confluent)
    });
    for (_, body) in processes(model) {
        let holds = if has_own_events { Vec::new() } else { find_all(body, idle_hold) };
        if holds.is_empty() {
            errors.extend(find_all(body, |expr| endless_loop(model, expr, &waits)));
        }
        errors.extend(holds);
        errors.extend(find_all(body, |expr| trapped_wait(model, expr)));
    }
    errors
}

fn recursion(model: &Model) -> Vec<Diagnostic> {
    let mut calls = Graph::<MethodId, Span>::default();
    for (id, body) in processes(model) {
        let all = find_all(body, |expr| Some((expr.called_process(model)?, expr.span)));
        all.into_iter().for_each(|(callee, at)| calls.add(id, callee, at));
    }
    let error = |cycle: Vec<(MethodId, Span)>| {
        let (name, at) = (model[cycle[0].0].function.header.name, cycle[0].1);
        let error = Diagnostic::error("E0452", at, format!("the process `{name}` runs itself"))
            .help("repeat the steps with a loop, or start another with `spawn`");
        cycle[1..].iter().fold(error, |error, (_, at)| error.label(*at, "by way of this call"))
    };
    calls.cycles(|_, _| true).into_iter().map(error).collect()
}

/// A `hold` in a model that has no event of its own can only have been meant as a wait.
fn idle_hold(expr: &Expr) -> Option<Diagnostic> {
    let ExprKind::Action(action, _) = &expr.kind else { return None };
    let word = Span { end: expr.span.start + 4, ..expr.span };
    let error = |word: &str| {
        Diagnostic::error("E0454", expr.span, format!("`{word}` does not make a process wait"))
    };
    if matches!(**action, Action::Hold | Action::HoldUntil) {
        let help = "it schedules the model's `output` and `internal`, and this model has neither; write `wait`";
        return Some(error("hold").help(help).fix("Wait", word, "wait"));
    }
    (**action == Action::Passivate).then(|| {
        error("passivate").help("to rest until there is work, write `wait while condition;`")
    })
}

fn endless_loop(model: &Model, expr: &Expr, waits: &dyn Fn(&Expr) -> bool) -> Option<Diagnostic> {
    let ExprKind::While { condition, body } = &expr.kind else { return None };
    let may_change = |expr: &Expr| {
        let is_fixed = |query: &Query| matches!(query, Query::Now | Query::This | Query::Member(_));
        matches!(
            expr.kind,
            ExprKind::Local(_) | ExprKind::Var(_) | ExprKind::Call(..) | ExprKind::Action(..)
        ) || matches!(
            expr.kind,
            ExprKind::Builtin(Builtin::Sample | Builtin::Pick | Builtin::Chance, _)
        ) || matches!(&expr.kind, ExprKind::Query(query, _) if !is_fixed(query))
            || expr.ty == Type::Unknown
    };
    let leaves = |expr: &Expr| {
        matches!(expr.kind, ExprKind::Break | ExprKind::Return(_))
            || expr.process_action() == Some(&ProcessAction::Cancel)
    };
    if condition.any(&mut { may_change }) || body.any(&mut |expr| waits(expr) || leaves(expr)) {
        return None;
    }
    let spawns =
        body.any(&mut |expr| matches!(expr.process_action(), Some(ProcessAction::Spawn(_))));
    let calls = body.any(&mut |expr| expr.called_process(model).is_some());
    let help = match (spawns, calls) {
        (true, _) => "`spawn` does not wait for what it starts; put a `wait` in the loop",
        (_, true) => "the process that it calls does not wait either; put a `wait` in the loop",
        _ => "time passes only in a `wait`; put one in the loop",
    };
    let head = expr.span.before().to(condition.span);
    Some(Diagnostic::error("E0453", head, "this loop never waits, so it never ends").help(help))
}

/// A wait or a jump where a process cannot be suspended.
fn trapped_wait(model: &Model, expr: &Expr) -> Option<Diagnostic> {
    let (span, place) = if let ExprKind::Match(_, arms) = &expr.kind {
        let mut guards = arms.iter().filter_map(|arm| arm.guard.as_ref());
        (guards.find(|guard| guard.interrupts(model))?.span, "the guard of an arm")
    } else if matches!(expr.kind, ExprKind::Comprehension { .. }) && expr.interrupts(model) {
        (expr.span, "a comprehension")
    } else {
        return None;
    };
    let message = format!("a process cannot wait, run another or jump inside {place}");
    Some(Diagnostic::error("E0451", span, message).help("write it with a `for` loop or an `if`"))
}

fn claimed(expr: &Expr) -> Option<Vec<StatId>> {
    let Some(ProcessAction::Wait(wait)) = expr.process_action() else { return None };
    let claims = wait.arms.iter().filter_map(|arm| match arm {
        WaitArm::Claims { claims, .. } => Some(claims),
        _ => None,
    });
    Some(claims.flatten().map(|claim| claim.resource).collect())
}

/// The warning for `patient();` in place of `spawn patient();`, after which nobody ever queues.
pub fn uncontended_claims(model: &Model) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (resource, _) in model.resources() {
        let claimers =
            reaching(model, |expr| claimed(expr).is_some_and(|all| all.contains(&resource)));
        let spawned = |expr: &Expr| match expr.process_action() {
            Some(ProcessAction::Spawn(id)) if claimers.contains_key(id) => Some(*id),
            _ => None,
        };
        let (mut spawns, mut is_adjusted) = (0, false);
        model.any_behaviour(|expr| {
            spawns += usize::from(spawned(expr).is_some());
            is_adjusted |= expr.process_action() == Some(&ProcessAction::SetCapacity(resource));
            false
        });
        let inits = model.blocks.iter().filter(|block| matches!(block.kind, BlockKind::Init));
        let mut statements = inits.flat_map(|block| {
            if let ExprKind::Block(statements) = &block.body.kind { &statements[..] } else { &[] }
        });
        let Some(only) = statements.find_map(spawned).filter(|_| spawns == 1 && !is_adjusted)
        else {
            continue;
        };
        let loops = find_all(&model[only].function.body, |expr| {
            matches!(expr.kind, ExprKind::While { .. } | ExprKind::For { .. }).then_some(expr)
        });
        let is_claimer = |expr: &Expr| {
            expr.called_process(model)
                .filter(|id| claimers.contains_key(id))
                .map(|id| (id, expr.span))
        };
        if let Some((callee, call)) =
            loops.into_iter().flat_map(|it| find_all(it, is_claimer)).next()
            && !warnings.iter().any(|(at, _)| *at == call)
        {
            let (callee, name) =
                (model[callee].function.header.name, model.resource_name(resource));
            let message =
                format!("only one `{callee}` runs at a time, so nobody ever queues for `{name}`");
            let help = "a call waits until the process has ended; `spawn` starts it and goes on";
            let warning = Diagnostic::warning("W0450", call, message).help(help);
            warnings.push((call, warning.fix("Spawn it", call.before(), "spawn ")));
        }
    }
    warnings.into_iter().map(|(_, warning)| warning).collect()
}

/// The warning for a `wait while` that may read `now` through a function value.
pub fn clocked_conditions(program: &Program, model: &Model) -> Vec<Diagnostic> {
    let reads_now = |expr: &Expr| matches!(expr.kind, ExprKind::Query(Query::Now, _));
    if !model.has_processes() {
        return Vec::new();
    }
    let clocked: Vec<_> =
        program.closures.iter().filter(|it| it.function.body.any(&mut { reads_now })).collect();
    let clocked_value = |expr: &Expr| {
        let is_made_here = matches!(expr.kind, ExprKind::Builtin(Builtin::Closure(_), _));
        let fits = |it: &&&Closure| it.type_arguments_for(&expr.ty).is_some();
        clocked.iter().find(fits).filter(|_| !is_made_here).map(|it| it.function.header.span)
    };
    let callers = reaching(model, |expr| clocked_value(expr).is_some());
    let warning = |condition: &Expr| {
        let direct = find_all(condition, clocked_value).into_iter().next();
        let call = condition.any(&mut |it| called(it).is_some_and(|id| callers.contains_key(&id)));
        let message = "this condition may call a function that reads `now`";
        let warning = Diagnostic::warning("W0451", condition.span, message).help(
            "it is looked at when the state changes, not as time passes; wait for a time with `wait until`",
        );
        direct.map(|at| warning.clone().label(at, "such as this one")).or(call.then_some(warning))
    };
    let conditions = wait_arms(model).filter(|(arm, _)| **arm == WaitArm::While);
    conditions.flat_map(|(_, operands)| operands).filter_map(warning).collect()
}

/// The warning for a `preempt` on a resource whose requests all have the default priority.
pub fn idle_preemptions(model: &Model) -> Vec<Diagnostic> {
    let (mut ranked, mut preempting) = (Vec::new(), Vec::new());
    for (arm, operands) in wait_arms(model) {
        let WaitArm::Claims { claims, .. } = arm else { continue };
        let mut operands = operands.iter();
        let given: Vec<_> =
            claims.iter().map(|it| (it.resource, it.operands(&mut operands))).collect();
        let is_zero = |expr: &Expr| {
            let expr = if let ExprKind::Widen(inner) = &expr.kind { inner } else { expr };
            matches!(&expr.kind, ExprKind::Literal(Value::Int(0) | Value::Real(0.0)))
        };
        if given.iter().any(|(_, [_, _, priority, _])| priority.is_some_and(|it| !is_zero(it))) {
            ranked.extend(given.iter().map(|(resource, _)| *resource));
        }
        let is_on = |expr: &&Expr| !matches!(expr.kind, ExprKind::Literal(Value::Bool(false)));
        preempting
            .extend(given.iter().filter_map(|(id, [.., on])| Some((*id, on.filter(is_on)?.span))));
    }
    let warning = |(resource, span): (StatId, Span)| {
        let name = model.resource_name(resource);
        let message =
            format!("this never pre-empts, since every request for `{name}` has the priority 0");
        Diagnostic::warning("W0452", span, message)
            .help("only a holder with a worse priority loses its units; add `priority = -1` here")
    };
    preempting.into_iter().filter(|(resource, _)| !ranked.contains(resource)).map(warning).collect()
}
