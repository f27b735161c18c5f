//! Replaces each decision of an entity with what was chosen.
//!
//! `present` is always the positions of those parts that have the member in question.

use super::fold::{as_bool, choice_is, choice_name};
use super::variant::{Variant, expr};
use super::{Sharing, Style};
use crate::ir::{
    Alternative, Arithmetic, Aspect, AspectId, Block, BlockKind, Builtin, Child, Copies, Coupling,
    Definition, Domain, Endpoint, Expr, ExprKind, HandledPort, Handler, Header, Member, Model,
    ModelUse, Name, Param, Query, Selector, Spec, Stat, StatOrigin, Type, Value,
};
use crate::space::{behaviour, evaluate_at};

/// The home of what belonged to an aspect that is gone.
const GONE: Option<AspectId> = Some(AspectId(u32::MAX));

impl Variant<'_, '_> {
    pub fn model(&mut self) -> Model {
        let everyone: Vec<_> = (0..self.parts.len()).collect();
        let mut model = self.original.clone();
        let choosers: Vec<_> =
            model.aspects.iter().map(|it| self.choosers(&everyone, None, it.header.name)).collect();
        let present =
            |home: Option<AspectId>| home.map_or(&everyone, |it| &choosers[it.0 as usize]);

        model.members = self.members(model.members, &everyone);
        for (aspect, present) in model.aspects.iter_mut().zip(&choosers) {
            aspect.members = self.members(std::mem::take(&mut aspect.members), present);
        }
        let lengths =
            model.ports.iter_mut().filter_map(|it| Some((it.length.as_mut()?, it.aspect)));
        let stats = model.stats.iter_mut().flat_map(|Stat { length, origin, aspect, .. }| {
            let capacity = if let StatOrigin::Resource(it) = origin { Some(it) } else { None };
            length.iter_mut().chain(capacity).map(|code| (code, *aspect))
        });
        let initials = model.vars.iter_mut().map(|it| (&mut it.initial, it.aspect));
        let methods = model.methods.iter_mut().map(|it| (&mut it.function.body, it.aspect));
        let blocks = model.blocks.iter_mut().map(|it| (&mut it.body, it.aspect));
        for (code, home) in lengths.chain(stats).chain(initials).chain(methods).chain(blocks) {
            // Each body numbers its locals afresh.
            self.locals.clear();
            self.fold(code, present(home));
        }
        model.blocks.retain(|block| match block.kind {
            BlockKind::On(Handler { port: HandledPort::Child { child, .. }, .. }) => {
                !self.all_lack(present(block.aspect), child)
            }
            _ => true,
        });
        if !model.aspects.is_empty() {
            self.settle_aspects(&mut model, &everyone, &choosers);
        }
        model
    }

    fn choosers(&self, present: &[usize], spec: Option<Name>, alternative: Name) -> Vec<usize> {
        let chose =
            |position: &&usize| self.all.chosen(self.parts[**position], spec) == Some(alternative);
        present.iter().filter(chose).copied().collect()
    }

    /// The attached variable that tells which alternative each part has chosen.
    fn choice(&mut self, present: &[usize], spec: Option<Name>) -> Definition {
        let chosen =
            |at: &usize| Value::Text(self.all.chosen(self.parts[*at], spec).unwrap_or_default());
        let value = self.for_each_part(present, present.iter().map(chosen).collect(), &Type::Text);
        Definition { header: Header { name: choice_name(spec), ..Header::default() }, value }
    }

    fn settle_aspects(&mut self, model: &mut Model, everyone: &[usize], choosers: &[Vec<usize>]) {
        let choice = Member::Attr(self.choice(everyone, None));
        let only = choosers.iter().position(|choosers| choosers.len() == everyone.len());
        let marker = model.members.iter().position(|it| matches!(it, Member::Aspects)).unwrap_or(0);
        let replacement = match (only, self.all.style) {
            (Some(only), Style::Plain | Style::GuardedCopies) => keep_aspect(model, only),
            (None, Style::Plain) if homes(model).all(|home| home.is_none()) => {
                let chosen = model.aspects.drain(..).zip(choosers).filter(|(_, by)| !by.is_empty());
                let branches = chosen.map(|(aspect, _)| (aspect.header.name, aspect.members));
                [vec![choice], chain(None, branches.collect())].concat()
            }
            _ => {
                let guard =
                    |aspect: &mut Aspect| aspect.guard = Some(this_is(None, aspect.header.name));
                model.aspects.iter_mut().for_each(guard);
                vec![choice, Member::Aspects]
            }
        };
        model.members.splice(marker..=marker, replacement);
    }

    fn members(&mut self, members: Vec<Member>, present: &[usize]) -> Vec<Member> {
        if present.is_empty() {
            return members;
        }
        members.into_iter().flat_map(|member| self.member(member, present)).collect()
    }

    fn member(&mut self, mut member: Member, present: &[usize]) -> Vec<Member> {
        match member {
            Member::Param(param) => return vec![self.param(param, present)],
            Member::Spec(spec) => return self.spec(spec, present),
            Member::If { condition, then, otherwise } => {
                return self.branches(condition, then, otherwise, present);
            }
            Member::Child(ref mut child) => self.child(child, present),
            Member::Attr(ref mut it) | Member::Let(ref mut it) => self.fold(&mut it.value, present),
            _ => return self.wiring(vec![member], present),
        }
        vec![member]
    }

    /// The members that declare nothing, which are all that a `for` holds.
    fn wiring(&mut self, members: Vec<Member>, present: &[usize]) -> Vec<Member> {
        let mut kept = Vec::new();
        for mut member in members {
            match &mut member {
                // The design is valid, and what a condition reads of it may be gone.
                Member::Require(it)
                    if it.holds.any(&mut |it| matches!(it.kind, ExprKind::Query(..))) =>
                {
                    continue;
                }
                Member::Coupling(coupling) => {
                    kept.extend(self.coupling(coupling.clone(), present));
                    continue;
                }
                Member::Select(all) => {
                    all.iter_mut().for_each(|it| self.fold_selector(&mut it.copy, present));
                    all.retain(|it| !self.all_lack(present, it.name));
                    if all.is_empty() {
                        continue;
                    }
                }
                Member::Bind { local, value } => self.fold_binding(*local, value, present),
                Member::For { each, body } => {
                    self.fold_each(each, present);
                    *body = self.wiring(std::mem::take(body), present);
                    if body.iter().all(|it| matches!(it, Member::Bind { .. })) {
                        continue;
                    }
                }
                Member::If { condition, then, otherwise } => {
                    self.fold(condition, present);
                    *then = self.wiring(std::mem::take(then), present);
                    *otherwise = self.wiring(std::mem::take(otherwise), present);
                    if let Some(holds) = as_bool(condition) {
                        kept.append(if holds { then } else { otherwise });
                        continue;
                    }
                }
                _ => {}
            }
            kept.push(member);
        }
        kept
    }

    fn fold_selector(&mut self, selector: &mut Selector<Expr>, present: &[usize]) {
        if let Selector::At(index) = selector {
            self.fold(index, present);
        }
    }

    /// A `let` is private, so it is used only where an `attr` could change some `total`.
    fn param(&mut self, param: Param, present: &[usize]) -> Member {
        let (all, name) = (&self.all, param.header.name);
        let this = vec![expr(ExprKind::Query(Query::This, Vec::new()), Type::Part(None))];
        let read = expr(ExprKind::Query(Query::Member(name), this), param.ty.clone());
        let values = present.iter().map(|at| self.evaluate(*at, &read)).collect();
        let is_totalled = all.attr_names.contains(&name);
        let value = self.for_each_part(present, values, &param.ty);
        match self.all.style {
            Style::Guarded => {
                let list =
                    expr(ExprKind::List(vec![value.clone()]), Type::List(param.ty.clone().into()));
                Member::Param(Param {
                    domain: Domain::List(Box::new(list)),
                    default: Some(value),
                    ..param
                })
            }
            _ if is_totalled => Member::Let(Definition { header: param.header, value }),
            _ => Member::Attr(Definition { header: param.header, value }),
        }
    }

    /// Pruning has evaluated the same before, so this does not fail.
    fn evaluate(&self, position: usize, code: &Expr) -> Value {
        let all = &self.all;
        evaluate_at(all.family, all.limits(), all.pruned, self.parts[position], code)
            .unwrap_or_default()
    }

    fn branches(
        &mut self,
        mut condition: Expr,
        then: Vec<Member>,
        otherwise: Vec<Member>,
        present: &[usize],
    ) -> Vec<Member> {
        let holds = |at: &&usize| self.evaluate(**at, &condition) == Value::Bool(true);
        let (yes, no): (Vec<usize>, Vec<usize>) = present.iter().partition(holds);
        self.built_in.extend([yes.is_empty(), no.is_empty()].map(Value::Bool));
        let (then, otherwise) = (self.members(then, &yes), self.members(otherwise, &no));
        if self.all.style != Style::Guarded && (yes.is_empty() || no.is_empty()) {
            return if yes.is_empty() { otherwise } else { then };
        }
        self.fold(&mut condition, present);
        vec![Member::If { condition, then, otherwise }]
    }

    fn child(&mut self, child: &mut Child, present: &[usize]) {
        let name = child.header.name;
        match &mut child.copies {
            Copies::Single => {}
            Copies::Fixed(count) => self.fold(count, present),
            Copies::Decided(_) => {
                let count =
                    |at: &usize| Value::Int(self.all.children(self.parts[*at], name).len() as i64);
                let counts = present.iter().map(count).collect();
                child.copies = Copies::Fixed(self.for_each_part(present, counts, &Type::Int));
            }
        }
        child.attrs.iter_mut().for_each(|attr| self.fold(&mut attr.value, present));
        self.model_use(&mut child.model, name, !matches!(child.copies, Copies::Single), present);
    }

    fn model_use(&mut self, model: &mut ModelUse, name: Name, copied: bool, present: &[usize]) {
        model.arguments.iter_mut().flatten().for_each(|argument| self.fold(argument, present));
        let (mut children, mut starts) = (Vec::new(), Vec::new());
        for position in present {
            let own = self.all.children(self.parts[*position], name);
            let start = match (self.all.sharing, own.first()) {
                (Sharing::ByModel, Some(first)) => self.all.peers.position(*first),
                _ => children.len(),
            };
            starts.push(Value::Int(start as i64));
            children.extend(own);
        }
        let (id, needs_position) = self.all.specialise(model.model.id, &children);
        self.built_in.push(Value::Int(id.0.into()));
        model.model.id = id;
        if needs_position {
            let start = self.for_each_part(present, starts, &Type::Int);
            let index = expr(ExprKind::Query(Query::CopyIndex, Vec::new()), Type::Int);
            let add = Builtin::Arithmetic(Arithmetic::Add);
            model.arguments.push(Some(if !copied {
                start
            } else if matches!(start.kind, ExprKind::Literal(Value::Int(0))) {
                index
            } else {
                expr(ExprKind::Builtin(add, vec![start, index]), Type::Int)
            }));
        }
    }

    fn spec(&mut self, mut spec: Spec, present: &[usize]) -> Vec<Member> {
        let name = spec.header.name;
        let choice = Member::Attr(self.choice(present, Some(name)));
        let mut chosen = Vec::new();
        for alternative in &mut spec.alternatives {
            alternative.guard = Some(this_is(Some(name), alternative.header.name));
            let choosers = self.choosers(present, Some(name), alternative.header.name);
            if !choosers.is_empty() {
                alternative.attrs.iter_mut().for_each(|attr| self.fold(&mut attr.value, &choosers));
                alternative
                    .model
                    .iter_mut()
                    .for_each(|it| self.model_use(it, name, false, &choosers));
                chosen.push(alternative.clone());
            }
        }
        match (&chosen[..], self.all.style) {
            ([only], Style::Plain | Style::GuardedCopies) => self.alternative(&spec.header, only),
            // Behaviour may name a child that is `none`, but not one that is not declared.
            (all, Style::Plain)
                if !behaviour_names(self.original, name)
                    || all.iter().all(|it| it.model.is_some()) =>
            {
                let branch =
                    |it: &Alternative| (it.header.name, self.alternative(&spec.header, it));
                [vec![choice], chain(Some(name), chosen.iter().map(branch).collect())].concat()
            }
            _ => vec![choice, Member::Spec(spec)],
        }
    }

    fn alternative(&mut self, spec: &Header, chosen: &Alternative) -> Vec<Member> {
        let model = match &chosen.model {
            Some(model) => model.clone(),
            None if chosen.attrs.is_empty() => return Vec::new(),
            None => self.all.nothing(),
        };
        let header = Header { doc: chosen.header.doc.clone().or(spec.doc.clone()), ..spec.clone() };
        vec![Member::Child(Child {
            header,
            copies: Copies::Single,
            model,
            attrs: chosen.attrs.clone(),
        })]
    }

    /// A child that was `none` is no longer declared, so its couplings must not name it: they go,
    /// or stand under an `if` where only some parts lack it.
    fn coupling(&mut self, mut coupling: Coupling, present: &[usize]) -> Vec<Member> {
        for end in coupling.to.iter_mut().chain([&mut coupling.from]) {
            end.child.iter_mut().for_each(|it| self.fold_selector(&mut it.copy, present));
            self.fold_selector(&mut end.index, present);
        }
        let (from, mut sometimes) = (coupling.from.clone(), Vec::new());
        coupling.to.retain(|to| {
            let lacks =
                |at: &usize, end: &Endpoint| end.child.iter().any(|it| self.lacks(*at, it.name));
            let exists =
                present.iter().map(|at| Value::Bool(!lacks(at, &from) && !lacks(at, to))).collect();
            let condition = self.for_each_part(present, exists, &Type::Bool);
            as_bool(&condition).unwrap_or_else(|| {
                let then =
                    vec![Member::Coupling(Coupling { from: from.clone(), to: vec![to.clone()] })];
                sometimes.push(Member::If { condition, then, otherwise: Vec::new() });
                false
            })
        });
        (!coupling.to.is_empty())
            .then_some(Member::Coupling(coupling))
            .into_iter()
            .chain(sometimes)
            .collect()
    }
}

fn behaviour_names(model: &Model, name: Name) -> bool {
    let handles = |block: &Block| match block.kind {
        BlockKind::On(Handler { port: HandledPort::Child { child, .. }, .. }) => child == name,
        _ => false,
    };
    let mut names =
        |code: &Expr| matches!(code.kind, ExprKind::Query(Query::Child(it), _) if it == name);
    model.blocks.iter().any(handles) || behaviour(model, |_| true).any(|code| code.any(&mut names))
}

fn this_is(spec: Option<Name>, alternative: Name) -> Expr {
    choice_is(expr(ExprKind::Query(Query::This, Vec::new()), Type::Part(None)), spec, alternative)
}

/// `if` the first was chosen, its members, `else if` the second was, and so on.
fn chain(spec: Option<Name>, mut branches: Vec<(Name, Vec<Member>)>) -> Vec<Member> {
    let last = branches.pop().unwrap_or_default().1;
    branches.into_iter().rev().fold(last, |otherwise, (alternative, then)| {
        vec![Member::If { condition: this_is(spec, alternative), then, otherwise }]
    })
}

fn homes(model: &mut Model) -> impl Iterator<Item = &mut Option<AspectId>> {
    (model.ports.iter_mut().map(|it| &mut it.aspect))
        .chain(model.vars.iter_mut().map(|it| &mut it.aspect))
        .chain(model.stats.iter_mut().map(|it| &mut it.aspect))
        .chain(model.methods.iter_mut().map(|it| &mut it.aspect))
        .chain(model.blocks.iter_mut().map(|it| &mut it.aspect))
}

/// Gives what takes the place of the aspects. The chosen one stays an aspect only if both it and
/// the entity have blocks, since two of one kind cannot stand side by side.
fn keep_aspect(model: &mut Model, chosen: usize) -> Vec<Member> {
    let id = Some(AspectId(chosen as u32));
    let has_blocks = |home| model.blocks.iter().any(|block| block.aspect == home);
    let stays = has_blocks(None) && has_blocks(id);
    for home in homes(model).filter(|home| home.is_some()) {
        *home = if *home == id { stays.then_some(AspectId(0)) } else { GONE };
    }
    let aspect = std::mem::take(&mut model.aspects).swap_remove(chosen);
    if !stays {
        return aspect.members;
    }
    model.aspects.push(Aspect { guard: None, ..aspect });
    vec![Member::Aspects]
}
