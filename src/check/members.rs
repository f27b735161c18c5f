//! Declares the members of a model, and sees that each stands where it may.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Checker;
use super::build::{broken, header};
use super::facts::{Facts, Formula, OWN_ASPECT};
use super::items::{bare_function, bare_parameters};
use super::placement::misplacement;

use super::work::NAMES_PER_STEP;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    self, AspectId, Header, MethodId, ModelId, Name, Origin, PortId, StatId, Type, VarId,
};
use crate::source::Span;
use crate::syntax::ast::{self, MemberKind, ModelKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclId(pub u32);

/// A named thing inside a model.
pub struct Decl<'a> {
    pub name: ast::Name,
    pub kind: DeclKind<'a>,
    pub doc: &'a ast::Doc,
    pub span: Span,
    pub site: Site,
}

#[derive(Clone, Copy)]
pub enum DeclKind<'a> {
    Argument(u32),
    Port(PortId, &'a ast::Port),
    Var {
        id: VarId,
        binding: &'a ast::Binding,
        changeable: bool,
    },
    Stat(StatId),
    Method(MethodId, &'a ast::Function),
    Param(&'a ast::Param),
    Attr(&'a ast::Binding),
    Let(&'a ast::Binding),
    Child(&'a ast::Child),
    Dynamic(&'a ast::ModelRef),
    Spec(&'a [ast::Alternative]),
    Alternative(&'a ast::Alternative),
    Aspect,
    /// A place or a transition, by the number of its port and statistic.
    Node(u32),
    Broken,
}

/// Where a member stands.
#[derive(Clone)]
pub struct Site {
    pub model: ModelId,
    pub aspect: Option<AspectId>,
    /// What holds in every design that has the member.
    pub facts: Facts,
    /// The innermost condition or choice that decides whether it is there.
    pub decided_by: Option<Span>,
    /// The child or alternative to which it is attached.
    pub holder: Option<DeclId>,
    pub in_if: bool,
    pub in_for: bool,
}

pub type Decls = SmallVec<[DeclId; 2]>;

/// Ports have names of their own, so that `out length` may report `stat length`.
pub struct ModelScope<'a> {
    pub source: &'a ast::Model,
    pub names: FxHashMap<Name, Decls>,
    pub ports: FxHashMap<Name, Decls>,
    pub aspects: FxHashMap<Name, AspectId>,
    /// The attached variables of children and alternatives.
    pub attached: FxHashMap<Name, FxHashMap<DeclId, DeclId>>,
    pub decls: std::ops::Range<u32>,
    /// The models of its children.
    pub uses: Vec<ModelId>,
    /// The models that it may bring in during a run.
    pub late_uses: Vec<ModelId>,
    /// Whether a mistake may have hidden some declaration.
    pub incomplete: bool,
    /// Whether some member is known only by its name.
    pub has_broken: bool,
}

impl<'a> Index<DeclId> for Checker<'a> {
    type Output = Decl<'a>;

    fn index(&self, id: DeclId) -> &Decl<'a> {
        &self.decls[id.0 as usize]
    }
}

impl<'a> DeclKind<'a> {
    pub fn model_ref(self) -> Option<&'a ast::ModelRef> {
        match self {
            DeclKind::Child(child) => Some(&child.model),
            DeclKind::Dynamic(model) => Some(model),
            DeclKind::Alternative(alternative) => alternative.model.as_ref(),
            _ => None,
        }
    }
}

impl<'a> Checker<'a> {
    pub fn scope(&self, model: ModelId) -> &ModelScope<'a> {
        &self.models[model.0 as usize]
    }

    pub fn model_mut(&mut self, model: ModelId) -> &mut ir::Model {
        &mut self.program.models[model.0 as usize]
    }

    pub fn decls_of(&self, model: ModelId) -> impl Iterator<Item = DeclId> + use<> {
        self.scope(model).decls.clone().map(DeclId)
    }

    /// The declarations of `name`, other than ports, in the model whose members are in scope.
    pub fn own_decls(&self, name: Name) -> &[DeclId] {
        let scope = self.cx.this.as_ref().map(|this| self.scope(this.id));
        scope.and_then(|scope| scope.names.get(&name)).map_or(&[], |decls| decls)
    }

    pub fn declare_model(
        &mut self,
        source: &'a ast::Model,
        header: Header,
        origin: Origin,
    ) -> ModelId {
        let model = ModelId(self.models.len() as u32);
        self.program.models.push(bare_model(source, header, origin));
        let first = self.decls.len() as u32;
        self.models.push(ModelScope {
            source,
            names: FxHashMap::default(),
            ports: FxHashMap::default(),
            aspects: FxHashMap::default(),
            attached: FxHashMap::default(),
            decls: first..first,
            uses: Vec::new(),
            late_uses: Vec::new(),
            incomplete: false,
            has_broken: false,
        });
        let site = Site::top(model);
        for (position, argument) in source.params.iter().enumerate() {
            let kind = DeclKind::Argument(position as u32);
            let id = self.add_decl(argument.name, kind, &argument.doc, argument.span, &site);
            self.enter_name(id, false);
        }
        self.declare_members(&source.members, &site);
        self.models[model.0 as usize].decls.end = self.decls.len() as u32;
        self.number_net_nodes(model);
        model
    }

    fn add_decl(
        &mut self,
        name: ast::Name,
        kind: DeclKind<'a>,
        doc: &'a ast::Doc,
        span: Span,
        site: &Site,
    ) -> DeclId {
        let id = DeclId(self.decls.len() as u32);
        self.decls.push(Decl { name, kind, doc, span, site: site.clone() });
        self.decl_at.insert(name.span, id);
        if let Some(decider) = site.decided_by {
            self.dependencies.add(name.span, decider, name.span);
        }
        id
    }

    /// Siblings have distinct names, unless no design has both.
    pub fn enter_name(&mut self, id: DeclId, is_port: bool) {
        let Decl { name, kind, site, .. } = &self[id];
        let (name, model) = (*name, site.model);
        let scope = self.scope(model);
        let rivals = if is_port { &scope.ports } else { &scope.names }.get(&name.text);
        let rivals = rivals.map_or(&[][..], |rivals| rivals);
        if !self.work.spend(rivals.len() / NAMES_PER_STEP, name.span) {
            return;
        }
        let clash = rivals.iter().copied().find(|&rival| {
            let Decl { kind: rival_kind, site: rival, .. } = &self[rival];
            let publishes =
                matches!((rival_kind, kind), (DeclKind::Argument(_), DeclKind::Attr(_)));
            let are_apart = rival.aspect.zip(site.aspect).is_some_and(|(a, b)| a != b);
            !publishes && !are_apart && self.agree(&rival.facts, &site.facts, name.span)
        });
        if let Some(first) = clash {
            if ![first, id].iter().any(|&decl| matches!(self[decl].kind, DeclKind::Broken)) {
                self.duplicate(name, self[first].name.span);
            }
            return self.models[model.0 as usize].incomplete = true;
        }
        let scope = &mut self.models[model.0 as usize];
        let table = if is_port { &mut scope.ports } else { &mut scope.names };
        table.entry(name.text).or_default().push(id);
    }

    fn declare_members(&mut self, members: &'a [ast::Member], site: &Site) {
        for member in members {
            if !self.work.spend(site.facts.cost(), member.span) {
                return;
            }
            let misplaced = misplacement(member, self.scope(site.model).source.kind, site);
            let is_broken = misplaced.is_some() || matches!(member.kind, MemberKind::Broken(_));
            self.diagnostics.extend(misplaced);
            if is_broken {
                self.declare_broken(member, site);
            } else {
                ir::with_stack(|| self.declare_member(member, site));
            }
        }
    }

    fn declare_broken(&mut self, member: &'a ast::Member, site: &Site) {
        match (member.name(), &member.kind) {
            // A child in an atomic is more likely a declaration that has lost a word.
            (Some(name), kind)
                if !matches!(kind, MemberKind::Aspect { .. } | MemberKind::Child(_)) =>
            {
                self.models[site.model.0 as usize].has_broken = true;
                let id = self.add_decl(name, DeclKind::Broken, &member.doc, member.span, site);
                self.enter_name(id, false);
                self.enter_name(id, true);
            }
            _ => self.models[site.model.0 as usize].incomplete = true,
        }
    }

    fn declare_member(&mut self, member: &'a ast::Member, site: &Site) {
        match &member.kind {
            MemberKind::If { condition, then, otherwise } => {
                if let Some(outer) = site.decided_by {
                    self.dependencies.add(condition.span, outer, condition.span);
                }
                let formula = self.formula(condition);
                for (members, holds) in [(then, true), (otherwise, false)] {
                    let facts = site.facts.and(formula.clone(), holds);
                    let decided_by = Some(condition.span);
                    self.declare_members(
                        members,
                        &Site { facts, decided_by, in_if: true, ..site.clone() },
                    );
                }
            }
            MemberKind::For { members, .. } => {
                self.declare_members(members, &Site { in_for: true, ..site.clone() });
            }
            MemberKind::Aspect { name, guard, members } => {
                self.add_decl(*name, DeclKind::Aspect, &member.doc, member.span, site);
                let inner = self.declare_aspect(header(*name, &member.doc), guard.as_ref(), site);
                self.declare_members(members, &inner);
            }
            _ if site.in_for => {}
            _ => self.declare_named(member, site),
        }
    }

    fn declare_aspect(&mut self, header: Header, guard: Option<&ast::Expr>, site: &Site) -> Site {
        let name = ast::Name { text: header.name, span: header.span };
        let aspects = &mut self.model_mut(site.model).aspects;
        let id = AspectId(aspects.len() as u32);
        aspects.push(ir::Aspect { header, guard: None, members: Vec::new() });
        let decided_by = Some(aspects[0].header.span);
        let first = *self.models[site.model.0 as usize].aspects.entry(name.text).or_insert(id);
        let mut spelling = name.text.to_string();
        if first != id {
            self.duplicate(name, self.program[site.model][first].header.span);
            self.models[site.model.0 as usize].incomplete = true;
            spelling += &id.0.to_string();
        }
        let facts = self.chosen(&site.facts, OWN_ASPECT, &spelling, guard);
        Site { aspect: Some(id), facts, decided_by, ..site.clone() }
    }

    /// What holds where `decision` has chosen `alternative`.
    pub fn chosen(
        &self,
        facts: &Facts,
        decision: &str,
        alternative: &str,
        guard: Option<&ast::Expr>,
    ) -> Facts {
        let facts = facts.and(Formula::is(decision, alternative), true);
        guard.into_iter().fold(facts, |facts, guard| facts.and(self.formula(guard), true))
    }

    fn declare_named(&mut self, member: &'a ast::Member, site: &Site) {
        let Some(name) = member.name() else { return };
        let kind = self.decl_kind(member, header(name, &member.doc), site);
        if matches!(kind, DeclKind::Port(..) | DeclKind::Node(_)) && name.text.ends_with(".back") {
            let message = "the name of a port cannot end in `.back`";
            let help = "that ending names the way back of a two-way port; choose another name";
            self.report(Diagnostic::error("E0407", name.span, message).help(help));
        }
        let id = self.add_decl(name, kind, &member.doc, member.span, site);
        match site.holder {
            Some(holder) => self.attach(holder, id),
            None => self.enter_name(id, matches!(kind, DeclKind::Port(..))),
        }
        match kind {
            DeclKind::Child(child) => {
                self.declare_members(&child.members, &Site { holder: Some(id), ..site.clone() });
            }
            DeclKind::Spec(alternatives) => self.declare_alternatives(name, alternatives, site),
            _ => {}
        }
    }

    fn attach(&mut self, holder: DeclId, attr: DeclId) {
        let (name, model) = (self[attr].name, self[attr].site.model);
        let holders = self.models[model.0 as usize].attached.entry(name.text).or_default();
        let first = *holders.entry(holder).or_insert(attr);
        if first != attr {
            self.duplicate(name, self[first].name.span);
        }
    }

    fn declare_alternatives(&mut self, spec: ast::Name, all: &'a [ast::Alternative], site: &Site) {
        self.require_distinct(all.iter().map(|alternative| alternative.name));
        for alternative in all {
            if !self.work.spend(site.facts.cost(), alternative.span) {
                break;
            }
            let ast::Alternative { name, doc, span, guard, .. } = alternative;
            let facts = self.chosen(&site.facts, &spec.text, &name.text, guard.as_ref());
            let site = Site { facts, decided_by: Some(spec.span), ..site.clone() };
            let id = self.add_decl(*name, DeclKind::Alternative(alternative), doc, *span, &site);
            self.declare_members(&alternative.members, &Site { holder: Some(id), ..site });
        }
    }

    /// Makes room in the model for what `member` declares.
    fn decl_kind(&mut self, member: &'a ast::Member, header: Header, site: &Site) -> DeclKind<'a> {
        let in_atomic = self.scope(site.model).source.kind == ModelKind::Atomic;
        let aspect = site.aspect;
        let model = self.model_mut(site.model);
        match &member.kind {
            MemberKind::Port(port) => DeclKind::Port(add_port(model, port, header, aspect), port),
            MemberKind::Let(binding) if !in_atomic => DeclKind::Let(binding),
            MemberKind::Var(binding) | MemberKind::Let(binding) => {
                let changeable = matches!(member.kind, MemberKind::Var(_));
                let (ty, initial) = (Type::Unknown, broken(member.span));
                model.vars.push(ir::Var { header, aspect, ty, changeable, initial });
                DeclKind::Var { id: VarId(model.vars.len() as u32 - 1), binding, changeable }
            }
            MemberKind::Stat { kind, .. } => {
                let Some(kind) = self.stat_kind(*kind) else { return DeclKind::Broken };
                let stats = &mut self.model_mut(site.model).stats;
                stats.push(ir::Stat { header, aspect, kind });
                DeclKind::Stat(StatId(stats.len() as u32 - 1))
            }
            MemberKind::Fn(source) => {
                let function = bare_function(source, &member.doc, model.origin);
                model.methods.push(ir::Method { aspect, function });
                DeclKind::Method(MethodId(model.methods.len() as u32 - 1), source)
            }
            MemberKind::Attr(binding) => DeclKind::Attr(binding),
            MemberKind::Param(param) => DeclKind::Param(param),
            MemberKind::Child(child) => DeclKind::Child(child),
            MemberKind::Dynamic { model, .. } => DeclKind::Dynamic(model),
            MemberKind::Spec { alternatives, .. } => DeclKind::Spec(alternatives),
            MemberKind::Place { .. } => DeclKind::Node(0),
            MemberKind::Transition(_) => DeclKind::Node(1),
            _ => DeclKind::Broken,
        }
    }

    fn stat_kind(&mut self, word: ast::Name) -> Option<ir::StatKind> {
        use ir::StatKind::{Counter, Level, Tally};
        let kinds = [("tally", Tally), ("level", Level), ("counter", Counter)];
        self.one_of(word, &kinds, "statistic of the kind")
    }
}

fn bare_model(source: &ast::Model, header: Header, origin: Origin) -> ir::Model {
    let kind = match source.kind {
        ModelKind::Atomic => ir::ModelKind::Atomic,
        ModelKind::Extern => ir::ModelKind::Extern,
        ModelKind::Entity => ir::ModelKind::Entity,
        ModelKind::Net => {
            ir::ModelKind::Net(ir::Net { places: Vec::new(), transitions: Vec::new() })
        }
    };
    let type_parameters = bare_parameters(&source.type_params);
    ir::Model { type_parameters, ..ir::Model::empty(header, origin, kind) }
}

/// Adds a port whose type is yet to be resolved, and its back port if it has one.
fn add_port(
    model: &mut ir::Model,
    source: &ast::Port,
    header: Header,
    aspect: Option<AspectId>,
) -> PortId {
    use ir::Direction::{In, Out};
    let id = PortId(model.ports.len() as u32);
    let (direction, reverse) =
        if source.direction == ast::Direction::In { (In, Out) } else { (Out, In) };
    let pairing = if source.back.is_some() { ir::Pairing::Forward } else { ir::Pairing::OneWay };
    let length = source.length.as_ref().map(|length| broken(length.span));
    let port =
        ir::Port { header, aspect, direction, ty: Type::Unit, length, resized: false, pairing };
    let back = source.back.as_ref().map(|back| {
        let name = Name::from(&format!("{}.back", source.name.text));
        let header = Header { name, doc: None, span: back.word };
        ir::Port { header, direction: reverse, pairing: ir::Pairing::Back, ..port.clone() }
    });
    model.ports.extend([port].into_iter().chain(back));
    id
}
