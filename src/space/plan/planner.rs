//! Makes the plans of a program's models, each on first use.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::slots::{
    Children, DecisionDecl, DomainDecl, Extent, Item, ItemKind, ModelPlan, Placement, Site, Slot,
    SlotId, SlotKind,
};
use crate::ir::{
    Child, Copies, Definition, Expr, ExprKind, Header, Member, Model, ModelId, ModelKind, ModelUse,
    Name, Pairing, PortId, Program, Query, Spec, Type, with_stack,
};
use crate::space::decision::DecisionKind;
use crate::space::members::{for_each_member, holders_of};

/// The plans of one program.
pub struct Plans {
    plans: Vec<OnceLock<Arc<ModelPlan>>>,
    /// The plan of `none`.
    pub empty: Arc<ModelPlan>,
    pub root: Arc<Site>,
    /// For each model, the smallest extent in which something in it or below it matters.
    extents: OnceLock<Vec<Extent>>,
    holders: Mutex<FxHashMap<Name, Arc<[bool]>>>,
}

impl Plans {
    pub fn new(program: &Program) -> Self {
        Self {
            plans: program.models.iter().map(|_| OnceLock::new()).collect(),
            empty: Arc::default(),
            root: Arc::default(),
            extents: OnceLock::new(),
            holders: Mutex::default(),
        }
    }

    pub fn of(&self, program: &Program, id: ModelId) -> &Arc<ModelPlan> {
        self.plans[id.0 as usize].get_or_init(|| {
            let model = &program[id];
            Arc::new(Planner { plans: self, program, model, plan: ModelPlan::default() }.finish())
        })
    }

    pub fn extent(&self, program: &Program, id: ModelId) -> Extent {
        let extents = self.extents.get_or_init(|| {
            let deciding = holders_of(program, &decides);
            let requiring = holders_of(program, &|member| matches!(member, Member::Require(_)));
            let extent = |held| match held {
                (true, _) => Extent::Decisions,
                (_, true) => Extent::Conditions,
                _ => Extent::Everything,
            };
            deciding.into_iter().zip(requiring).map(extent).collect()
        });
        extents[id.0 as usize]
    }

    /// For each model, whether an attached variable with this name can be in it or below it.
    pub fn holders(&self, program: &Program, name: Name) -> Arc<[bool]> {
        let named = |attrs: &[Definition]| attrs.iter().any(|attr| attr.header.name == name);
        let attaches = |member: &Member| match member {
            Member::Attr(attr) => attr.header.name == name,
            Member::Child(child) => named(&child.attrs),
            Member::Spec(spec) => spec.alternatives.iter().any(|one| named(&one.attrs)),
            _ => false,
        };
        let mut known = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(name).or_insert_with(|| holders_of(program, &attaches).into()).clone()
    }
}

fn decides(member: &Member) -> bool {
    match member {
        Member::Aspects | Member::Param(_) | Member::Spec(_) => true,
        Member::Child(child) => matches!(child.copies, Copies::Decided(_)),
        _ => false,
    }
}

struct Planner<'a> {
    plans: &'a Plans,
    program: &'a Program,
    model: &'a Model,
    plan: ModelPlan,
}

impl Planner<'_> {
    fn finish(mut self) -> ModelPlan {
        let model = self.model;
        let mut items = Vec::new();
        for argument in &model.arguments {
            let kind = SlotKind::Argument(argument.default.clone());
            items.push(self.value(&argument.header, Placement::default(), kind));
        }
        self.plan.lengths.resize(model.ports.len(), None);
        self.ports(None, Placement::default(), &mut items);
        self.plan.stat_lengths.resize(model.stats.len(), None);
        self.stats(None, Placement::default(), &mut items);
        items.extend(self.items(&model.members, Placement::default()));
        let is_entity = matches!(model.kind, ModelKind::Entity);
        ModelPlan { is_entity, arguments: model.arguments.len(), items, ..self.plan }
    }

    fn slot(&mut self, header: &Header, home: Placement, kind: SlotKind) -> SlotId {
        self.plan.slots.push(Slot { name: header.name, span: header.span, home, kind });
        self.plan.slots.len() as SlotId - 1
    }

    /// A slot that expressions can read by its name.
    fn value(&mut self, header: &Header, home: Placement, kind: SlotKind) -> Item {
        let is_decision = matches!(kind, SlotKind::Decision(_));
        let slot = self.slot(header, home, kind);
        self.plan.values.0.entry(header.name).or_default().push(slot);
        if is_decision { decide(slot) } else { always(ItemKind::Value(slot)) }
    }

    fn ports(&mut self, aspect: Option<usize>, home: Placement, items: &mut Vec<Item>) {
        for (position, port) in self.model.ports.iter().enumerate() {
            if port.aspect.map(|id| id.0 as usize) != aspect {
                continue;
            }
            self.plan.ports.entry(port.header.name).or_default().push(PortId(position as u32));
            if port.pairing == Pairing::Back {
                self.plan.lengths[position] = self.plan.lengths[position - 1];
            } else if let Some(length) = &port.length {
                let slot = self.slot(&port.header, home, SlotKind::Length(length.clone()));
                self.plan.lengths[position] = Some(slot);
                items.push(always(ItemKind::Value(slot)));
            }
        }
    }

    fn stats(&mut self, aspect: Option<usize>, home: Placement, items: &mut Vec<Item>) {
        for (position, stat) in self.model.stats.iter().enumerate() {
            if let Some(length) = &stat.length
                && stat.aspect.map(|id| id.0 as usize) == aspect
            {
                let slot = self.slot(&stat.header, home, SlotKind::Length(length.clone()));
                self.plan.stat_lengths[position] = Some(slot);
                items.push(always(ItemKind::Value(slot)));
            }
        }
    }

    fn items(&mut self, members: &[Member], home: Placement) -> Vec<Item> {
        let mut items = Vec::new();
        for (position, member) in members.iter().enumerate() {
            if let Member::Bind { local, value } = member {
                let rest = with_stack(|| self.items(&members[position + 1..], home));
                let extent = smallest(&rest);
                items.push(Item { extent, kind: ItemKind::Bind(*local, value.clone(), rest) });
                break;
            }
            self.member(member, home, &mut items);
        }
        items
    }

    fn member(&mut self, member: &Member, home: Placement, items: &mut Vec<Item>) {
        let item = match member {
            Member::Aspects => self.aspects(home, items),
            Member::Param(param) => {
                let declaration = DecisionDecl {
                    kind: DecisionKind::Param,
                    ty: param.ty.clone(),
                    domain: DomainDecl::Values(param.domain.clone()),
                    default: param.default.clone(),
                };
                self.value(&param.header, home, SlotKind::Decision(declaration.into()))
            }
            Member::Attr(attr) => {
                self.value(&attr.header, home, SlotKind::Attr(attr.value.clone()))
            }
            Member::Let(one) => self.value(&one.header, home, SlotKind::Let(one.value.clone())),
            Member::Child(child) => self.child(child, home, items),
            Member::Spec(spec) => self.spec(spec, home, items),
            Member::Dynamic { header, model } => {
                self.group(header, home, Children::Dynamic(model.clone()))
            }
            Member::Coupling(coupling) => always(ItemKind::Couple(coupling.clone().into())),
            Member::Require(condition) => {
                Item { extent: Extent::Conditions, kind: ItemKind::Require(condition.clone()) }
            }
            Member::Select(order) => always(ItemKind::Select(order.clone())),
            Member::If { condition, then, otherwise } => {
                self.branches(condition, [then, otherwise], home)
            }
            Member::For { each, body } => {
                let body = self.items(body, home);
                Item { extent: smallest(&body), kind: ItemKind::For(each.clone(), body) }
            }
            Member::Bind { .. } => return,
        };
        items.push(item);
    }

    fn branches(&mut self, condition: &Expr, branches: [&[Member]; 2], home: Placement) -> Item {
        let mut declares = false;
        for branch in branches {
            for_each_member(branch, &mut |member| declares |= is_declaration(member));
        }
        // Only an `if` outside a `for` can declare something, and only there has it one value.
        if !declares {
            let branches = branches.map(|members| self.items(members, home));
            let extent = smallest(branches.iter().flatten());
            return Item { extent, kind: ItemKind::If(condition.clone(), branches) };
        }
        let header = Header { name: "if".into(), doc: None, span: condition.span };
        let slot = self.slot(&header, home, SlotKind::Let(condition.clone()));
        let within = |branch| Placement { gate: Some((slot, branch)), ..home };
        gate(slot, [0, 1].map(|branch| self.items(branches[branch], within(branch))).into())
    }

    fn aspects(&mut self, home: Placement, items: &mut Vec<Item>) -> Item {
        let aspects = &self.model.aspects;
        let offered = aspects.iter().map(|one| (one.header.clone(), one.guard.clone())).collect();
        let span = aspects.first().map_or(self.model.header.span, |first| first.header.span);
        let header = Header { name: "aspect".into(), doc: None, span };
        let slot = self.slot(&header, home, alternatives(DecisionKind::Aspect, offered));
        self.plan.aspect = Some(slot);
        items.push(decide(slot));
        let branches = aspects.iter().enumerate().map(|(position, aspect)| {
            let alternative = (aspects.len() > 1).then_some(aspect.header.name);
            let home = Placement { gate: Some((slot, position)), alternative };
            let mut items = self.items(&aspect.members, home);
            self.ports(Some(position), home, &mut items);
            self.stats(Some(position), home, &mut items);
            items
        });
        gate(slot, branches.collect())
    }

    fn child(&mut self, child: &Child, home: Placement, items: &mut Vec<Item>) -> Item {
        let mut site = site(&child.header, home, Some(&child.model), &child.attrs);
        let count = match &child.copies {
            Copies::Single => {
                return self.group(&child.header, home, Children::Single(site.into()));
            }
            Copies::Fixed(count) => self.slot(&child.header, home, SlotKind::Length(count.clone())),
            Copies::Decided(domain) => {
                let domain = DomainDecl::Values(domain.clone());
                let declaration = DecisionDecl {
                    kind: DecisionKind::Count,
                    ty: Type::Int,
                    domain,
                    default: None,
                };
                let name = format!("{}.count", child.header.name).as_str().into();
                let header = Header { name, doc: None, span: child.header.span };
                let slot = self.slot(&header, home, SlotKind::Decision(declaration.into()));
                items.push(decide(slot));
                slot
            }
        };
        site.copied = true;
        site.alike = self.alike(&child.model);
        self.group(&child.header, home, Children::Copies { count, site: site.into() })
    }

    fn alike(&self, used: &ModelUse) -> Vec<bool> {
        let reads_index = |expr: &Expr| matches!(expr.kind, ExprKind::Query(Query::CopyIndex, _));
        let reads_copy =
            |expr: &Expr| matches!(expr.kind, ExprKind::Query(..) | ExprKind::Argument(_));
        let arguments = self.program[used.model.id].arguments.iter().zip(&used.arguments);
        let differs = arguments.map(|(argument, given)| match given {
            Some(given) => given.any(&mut { reads_index }),
            None => {
                argument.default.as_ref().is_some_and(|default| default.any(&mut { reads_copy }))
            }
        });
        differs.map(|differs| !differs).collect()
    }

    fn spec(&mut self, spec: &Spec, home: Placement, items: &mut Vec<Item>) -> Item {
        let offered = spec.alternatives.iter().map(|one| (one.header.clone(), one.guard.clone()));
        let choice =
            self.slot(&spec.header, home, alternatives(DecisionKind::Spec, offered.collect()));
        items.push(decide(choice));
        let sites = spec.alternatives.iter().map(|one| {
            let plain = site(&spec.header, home, one.model.as_ref(), &one.attrs);
            Arc::new(Site { alternative: Some(one.header.name), span: one.header.span, ..plain })
        });
        self.group(&spec.header, home, Children::Spec { choice, sites: sites.collect() })
    }

    fn group(&mut self, header: &Header, home: Placement, children: Children) -> Item {
        let used = children.sites().iter().filter_map(|site| site.model.as_ref());
        let extent = used.map(|used| self.plans.extent(self.program, used.model.id)).min();
        let slot = self.slot(header, home, SlotKind::Group(children));
        self.plan.groups.0.entry(header.name).or_default().push(slot);
        self.plan.group_order.push(slot);
        Item { extent: extent.unwrap_or(Extent::Everything), kind: ItemKind::Children(slot) }
    }
}

fn is_declaration(member: &Member) -> bool {
    use Member as M;
    matches!(
        member,
        M::Aspects
            | M::Param(_)
            | M::Attr(_)
            | M::Let(_)
            | M::Child(_)
            | M::Spec(_)
            | M::Dynamic { .. }
    )
}

fn site(header: &Header, home: Placement, model: Option<&ModelUse>, attrs: &[Definition]) -> Site {
    Site {
        name: header.name,
        span: header.span,
        aspect: home.alternative,
        model: model.cloned(),
        attrs: attrs.to_vec(),
        ..Site::default()
    }
}

fn alternatives(kind: DecisionKind, offered: Vec<(Header, Option<Expr>)>) -> SlotKind {
    let domain = DomainDecl::Alternatives(offered);
    SlotKind::Decision(Box::new(DecisionDecl { kind, ty: Type::Text, domain, default: None }))
}

fn always(kind: ItemKind) -> Item {
    Item { extent: Extent::Everything, kind }
}

fn decide(slot: SlotId) -> Item {
    Item { extent: Extent::Decisions, kind: ItemKind::Decide(slot) }
}

fn gate(slot: SlotId, branches: Vec<Vec<Item>>) -> Item {
    Item { extent: smallest(branches.iter().flatten()), kind: ItemKind::Gate(slot, branches) }
}

fn smallest<'a>(items: impl IntoIterator<Item = &'a Item>) -> Extent {
    items.into_iter().map(|item| item.extent).min().unwrap_or(Extent::Everything)
}
