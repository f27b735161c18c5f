//! What the declarations of a program say, whatever the design.

use crate::ir::{AspectId, Expr, Member, Model, ModelId, ModelUse, Program};

/// Visits `members` and those inside their `if`s and `for`s.
pub fn for_each_member<'a>(members: &'a [Member], visit: &mut dyn FnMut(&'a Member)) {
    for member in members {
        visit(member);
        match member {
            Member::If { then, otherwise, .. } => {
                for_each_member(then, visit);
                for_each_member(otherwise, visit);
            }
            Member::For { body, .. } => for_each_member(body, visit),
            _ => {}
        }
    }
}

/// Every member of a model, those of its aspects too.
pub fn all_members(model: &Model) -> Vec<&Member> {
    let mut all = Vec::new();
    let in_aspects = model.aspects.iter().map(|aspect| &aspect.members);
    for members in std::iter::once(&model.members).chain(in_aspects) {
        for_each_member(members, &mut |member| all.push(member));
    }
    all
}

/// A model's blocks, methods and capacities, of those whose aspect passes `counts`.
pub fn behaviour(
    model: &Model,
    counts: impl Fn(Option<AspectId>) -> bool,
) -> impl Iterator<Item = &Expr> {
    let blocks = model.blocks.iter().map(|block| (block.aspect, &block.body));
    let methods = model.methods.iter().map(|method| (method.aspect, &method.function.body));
    let capacities = model.resources().map(|(id, capacity)| (model[id].aspect, capacity));
    blocks
        .chain(methods)
        .chain(capacities)
        .filter(move |(aspect, _)| counts(*aspect))
        .map(|(_, body)| body)
}

/// Visits `code` and every expression inside it.
pub fn for_each_expr(code: &Expr, visit: &mut dyn FnMut(&Expr)) {
    code.any(&mut |expr| {
        visit(expr);
        false
    });
}

/// The models that a member may put into a design.
pub(super) fn uses(member: &Member) -> Vec<&ModelUse> {
    match member {
        Member::Child(child) => vec![&child.model],
        Member::Spec(spec) => {
            spec.alternatives.iter().filter_map(|one| one.model.as_ref()).collect()
        }
        _ => Vec::new(),
    }
}

/// For each model, whether it or one that can lie below it has a member that passes `test`.
pub(super) fn holders_of(program: &Program, test: &dyn Fn(&Member) -> bool) -> Vec<bool> {
    let mut users = vec![Vec::new(); program.models.len()];
    let mut pending = Vec::new();
    for (position, model) in program.models.iter().enumerate() {
        for member in all_members(model) {
            if test(member) {
                pending.push(position);
            }
            for used in uses(member) {
                let ModelId(used) = used.model.id;
                users[used as usize].push(position);
            }
        }
    }
    let mut holds = vec![false; program.models.len()];
    while let Some(model) = pending.pop() {
        if !std::mem::replace(&mut holds[model], true) {
            pending.append(&mut users[model]);
        }
    }
    holds
}
