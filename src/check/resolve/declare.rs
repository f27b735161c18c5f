//! The declaring pass: enters every item and member in the symbol tables, with a placeholder for
//! it in the IR. It resolves no name and checks no expression.

use std::sync::OnceLock;

use super::declarations::{Decl, DeclId, DeclKind, Declarations, MemberSite};
use super::items::{FileScope, Item, ItemEntry, Items, Provenance};
use super::placement::misplacement;
use crate::check::budget::{NAMES_PER_STEP, WorkBudget};
use crate::check::build::{broken, header};
use crate::check::context::Context;
use crate::check::editor::index::Indexer;
use crate::check::hints::suggest::one_of;
use crate::check::load::Module;
use crate::check::sink::DiagnosticSink;
use crate::check::structure::axioms::Dependencies;
use crate::check::types::narrowing::{Conditions, Facts, OWN_ASPECT};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    self, AspectId, Const, ConstId, Direction, Enum, EnumId, Function, FunctionId, Header,
    MethodId, ModelId, Name, Origin, Pairing, Port, PortId, Program, Record, RecordId, Stat,
    StatId, StatKind, StatOrigin, Type, TypeParameter, VarId,
};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind, MemberKind, ModelKind};

/// What the declaring pass works with.
pub struct Declarer<'c, 'a> {
    pub program: &'c mut Program,
    pub items: &'c mut Items<'a>,
    pub decls: &'c mut Declarations<'a>,
    pub dependencies: &'c mut Dependencies,
    pub sink: &'c mut DiagnosticSink,
    pub index: &'c mut Indexer,
    pub budget: &'c WorkBudget,
}

impl<'a> Declarer<'_, 'a> {
    pub fn declare_items(&mut self) {
        self.items.modules().iter().for_each(|module| self.declare_module(module));
    }

    fn declare_module(&mut self, module: &'a Module) {
        let mut scope = FileScope::default();
        for source in &module.items {
            scope.incomplete |= matches!(source.kind, ItemKind::Broken(None));
            let Some(name) = source.name() else { continue };
            let Some(item) = self.declare_item(source, name, module.origin) else { continue };
            self.items.add(item, name.span, source);
            let entry = ItemEntry { item, span: name.span, via: Provenance::Declaration };
            let first = scope.names.entry(name.text).or_insert(entry);
            if first.span != name.span && ![first.item, item].contains(&Item::Broken) {
                self.sink.duplicate(name, first.span);
                first.item = Item::Broken;
            }
        }
        self.items.set_scope(module.file, scope);
    }

    fn declare_item(
        &mut self,
        item: &'a ast::Item,
        name: ast::Name,
        origin: Origin,
    ) -> Option<Item> {
        let head = header(name, &item.doc);
        let program = &mut *self.program;
        Some(match &item.kind {
            ItemKind::Const(_) | ItemKind::Data { .. } => {
                let constant = Const {
                    header: head,
                    origin,
                    ty: Type::Unknown,
                    value: broken(item.span),
                    table: None,
                    evaluated: OnceLock::new(),
                };
                Item::Const(ConstId(push(&mut program.consts, constant)))
            }
            ItemKind::Record { type_params, .. } => {
                let type_parameters = bare_parameters(type_params);
                let record = Record { header: head, origin, type_parameters, fields: Vec::new() };
                Item::Record(RecordId(push(&mut program.records, record)))
            }
            ItemKind::Enum { variants, .. } => {
                let headers = variants.iter().map(|variant| header(variant.name, &variant.doc));
                let id = push(
                    &mut program.enums,
                    Enum { header: head, origin, variants: headers.collect() },
                );
                self.sink.require_distinct(variants.iter().map(|variant| variant.name));
                Item::Enum(EnumId(id))
            }
            ItemKind::Fn(function) => {
                let function = bare_function(function, &item.doc, origin);
                Item::Function(FunctionId(push(&mut program.functions, function)))
            }
            ItemKind::Model(model) => Item::Model(self.declare_model(model, head, origin)),
            ItemKind::Alias { .. } => Item::Alias,
            ItemKind::Broken(_) => Item::Broken,
            ItemKind::Use(_) | ItemKind::Experiment { .. } | ItemKind::Test { .. } => return None,
        })
    }

    fn model_mut(&mut self, model: ModelId) -> &mut ir::Model {
        &mut self.program.models[model.0 as usize]
    }

    fn declare_model(&mut self, source: &'a ast::Model, header: Header, origin: Origin) -> ModelId {
        let model = self.decls.add_model(source);
        self.program.models.push(bare_model(source, header, origin));
        let site = MemberSite::top(model);
        for (position, argument) in source.params.iter().enumerate() {
            let kind = DeclKind::Argument(position as u32);
            let id = self.add_decl(argument.name, kind, &argument.doc, argument.span, &site);
            self.enter_name(id, false);
        }
        self.declare_members(&source.members, &site);

        self.number_net_nodes(model);
        model
    }

    fn add_decl(
        &mut self,
        name: ast::Name,
        kind: DeclKind<'a>,
        doc: &'a ast::Doc,
        span: Span,
        site: &MemberSite,
    ) -> DeclId {
        let id = self.decls.add(Decl { name, kind, doc, span, site: site.clone() });
        if let Some(decider) = site.decided_by {
            self.dependencies.add_read(name.span, decider, name.span);
        }
        id
    }

    /// Siblings have distinct names, unless no design has both.
    fn enter_name(&mut self, id: DeclId, is_port: bool) {
        let Decl { name, kind, site, .. } = &self.decls[id];
        let (name, model) = (*name, site.model);
        let scope = self.decls.scope(model);
        let rivals = if is_port { &scope.ports } else { &scope.names }.get(&name.text);
        let rivals = rivals.map_or(&[][..], |rivals| rivals);
        if !self.budget.spend(rivals.len() / NAMES_PER_STEP, name.span) {
            return;
        }
        let clash = rivals.iter().copied().find(|&rival| {
            let Decl { kind: rival_kind, site: rival, .. } = &self.decls[rival];
            let publishes =
                matches!((rival_kind, kind), (DeclKind::Argument(_), DeclKind::Attr(_)));
            let are_apart = rival.aspect.zip(site.aspect).is_some_and(|(a, b)| a != b);
            !publishes
                && !are_apart
                && rival.facts.are_compatible(&site.facts, self.budget, name.span)
        });
        if let Some(first) = clash {
            if ![first, id].iter().any(|&decl| matches!(self.decls[decl].kind, DeclKind::Broken)) {
                self.sink.duplicate(name, self.decls[first].name.span);
            }
            return self.decls.scope_mut(model).incomplete = true;
        }
        let scope = &mut self.decls.scope_mut(model);
        let table = if is_port { &mut scope.ports } else { &mut scope.names };
        table.entry(name.text).or_default().push(id);
    }

    fn declare_members(&mut self, members: &'a [ast::Member], site: &MemberSite) {
        for member in members {
            if !self.budget.spend(site.facts.cost(), member.span) {
                return;
            }
            let misplaced = misplacement(member, self.decls.scope(site.model).source.kind, site);
            let is_broken = misplaced.is_some() || matches!(member.kind, MemberKind::Broken(_));
            self.sink.extend(misplaced);
            if is_broken {
                self.declare_broken(member, site);
            } else {
                ir::with_stack(|| self.declare_member(member, site));
            }
        }
    }

    fn declare_broken(&mut self, member: &'a ast::Member, site: &MemberSite) {
        match (member.name(), &member.kind) {
            // A child in an atomic is more likely a declaration that has lost a word.
            (Some(name), kind)
                if !matches!(kind, MemberKind::Aspect { .. } | MemberKind::Child(_)) =>
            {
                self.decls.scope_mut(site.model).has_broken = true;
                let id = self.add_decl(name, DeclKind::Broken, &member.doc, member.span, site);
                self.enter_name(id, false);
                self.enter_name(id, true);
            }
            _ => self.decls.scope_mut(site.model).incomplete = true,
        }
    }

    fn declare_member(&mut self, member: &'a ast::Member, site: &MemberSite) {
        match &member.kind {
            MemberKind::If { condition, then, otherwise } => {
                if let Some(outer) = site.decided_by {
                    self.dependencies.add_read(condition.span, outer, condition.span);
                }
                let formula = Conditions::new(&Context::default(), self.decls).formula(condition);
                for (members, holds) in [(then, true), (otherwise, false)] {
                    let facts = site.facts.and(formula.clone(), holds);
                    let decided_by = Some(condition.span);
                    self.declare_members(
                        members,
                        &MemberSite { facts, decided_by, in_if: true, ..site.clone() },
                    );
                }
            }
            MemberKind::For { members, .. } => {
                self.declare_members(members, &MemberSite { in_for: true, ..site.clone() });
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

    fn declare_aspect(
        &mut self,
        header: Header,
        guard: Option<&ast::Expr>,
        site: &MemberSite,
    ) -> MemberSite {
        let name = ast::Name { text: header.name, span: header.span };
        let aspects = &mut self.model_mut(site.model).aspects;
        let id = AspectId(aspects.len() as u32);
        aspects.push(ir::Aspect { header, guard: None, members: Vec::new() });
        let decided_by = Some(aspects[0].header.span);
        let first = *self.decls.scope_mut(site.model).aspects.entry(name.text).or_insert(id);
        let mut spelling = name.text.to_string();
        if first != id {
            self.sink.duplicate(name, self.program[site.model][first].header.span);
            self.decls.scope_mut(site.model).incomplete = true;
            spelling += &id.0.to_string();
        }
        let facts = self.chosen(site, OWN_ASPECT, &spelling, guard);
        MemberSite { aspect: Some(id), facts, decided_by, ..site.clone() }
    }

    /// What holds where `decision`, which stands at `site`, has chosen `choice`.
    fn chosen(
        &self,
        site: &MemberSite,
        decision: &str,
        choice: &str,
        guard: Option<&ast::Expr>,
    ) -> Facts {
        Conditions::new(&Context::default(), self.decls).chosen(
            &site.facts,
            decision,
            choice,
            guard,
        )
    }

    fn declare_named(&mut self, member: &'a ast::Member, site: &MemberSite) {
        let Some(name) = member.name() else { return };
        let kind = self.decl_kind(member, header(name, &member.doc), site);
        if matches!(kind, DeclKind::Port(..) | DeclKind::Node(_)) && name.text.ends_with(".back") {
            let message = "the name of a port cannot end in `.back`";
            let help = "that ending names the way back of a two-way port; choose another name";
            self.sink.report(Diagnostic::error("E0407", name.span, message).help(help));
        }
        let id = self.add_decl(name, kind, &member.doc, member.span, site);
        match site.holder {
            Some(holder) => self.attach(holder, id),
            None => self.enter_name(id, matches!(kind, DeclKind::Port(..))),
        }
        match kind {
            DeclKind::Child(child) => {
                self.declare_members(
                    &child.members,
                    &MemberSite { holder: Some(id), ..site.clone() },
                );
            }
            DeclKind::Spec(alternatives) => self.declare_alternatives(name, alternatives, site),
            _ => {}
        }
    }

    fn attach(&mut self, holder: DeclId, attr: DeclId) {
        let (name, model) = (self.decls[attr].name, self.decls[attr].site.model);
        let holders = self.decls.scope_mut(model).attached.entry(name.text).or_default();
        let first = *holders.entry(holder).or_insert(attr);
        if first != attr {
            self.sink.duplicate(name, self.decls[first].name.span);
        }
    }

    fn declare_alternatives(
        &mut self,
        spec: ast::Name,
        all: &'a [ast::Alternative],
        site: &MemberSite,
    ) {
        self.sink.require_distinct(all.iter().map(|alternative| alternative.name));
        for alternative in all {
            if !self.budget.spend(site.facts.cost(), alternative.span) {
                break;
            }
            let ast::Alternative { name, doc, span, guard, .. } = alternative;
            let facts = self.chosen(site, &spec.text, &name.text, guard.as_ref());
            let site = MemberSite { facts, decided_by: Some(spec.span), ..site.clone() };
            let id = self.add_decl(*name, DeclKind::Alternative(alternative), doc, *span, &site);
            self.declare_members(&alternative.members, &MemberSite { holder: Some(id), ..site });
        }
    }

    /// Makes room in the model for what `member` declares.
    fn decl_kind(
        &mut self,
        member: &'a ast::Member,
        header: Header,
        site: &MemberSite,
    ) -> DeclKind<'a> {
        let in_atomic = self.decls.scope(site.model).source.kind == ModelKind::Atomic;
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
            MemberKind::Stat { kind, length: source, .. } => {
                let Some(kind) = self.stat_kind(*kind) else { return DeclKind::Broken };
                let stats = &mut self.model_mut(site.model).stats;
                let length = source.as_ref().map(|length| broken(length.span));
                stats.push(ir::Stat { header, aspect, kind, length, origin: StatOrigin::Declared });
                DeclKind::Stat(StatId(stats.len() as u32 - 1), source.as_ref())
            }
            MemberKind::Resource { length, capacity, .. } => {
                let first = StatId(model.stats.len() as u32);
                for (word, kind) in ir::RESOURCE_STATS {
                    let name = Name::from(&format!("{}.{word}", header.name));
                    let header = Header { name, ..header.clone() };
                    let length = length.as_ref().map(|length| broken(length.span));
                    let origin = StatOrigin::OfResource;
                    model.stats.push(Stat { header, aspect, kind, length, origin });
                }
                model.stats[first.0 as usize].origin = StatOrigin::Resource(broken(capacity.span));
                DeclKind::Resource(first, length.as_ref(), capacity)
            }
            MemberKind::Fn(source) | MemberKind::Process(source) => {
                let function = bare_function(source, &member.doc, model.origin);
                let is_process = matches!(member.kind, MemberKind::Process(_));
                model.methods.push(ir::Method { aspect, function, is_process });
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
        one_of(self.sink, self.index, word, &kinds, "statistic of the kind")
    }

    /// Gives each place, and then each transition, its port and its statistic. Until then, the
    /// number of a place is 0 and that of a transition 1.
    fn number_net_nodes(&mut self, id: ModelId) {
        let nodes = self.decls.of_model(id).filter_map(|decl| {
            if let DeclKind::Node(rank) = self.decls[decl].kind { Some((rank, decl)) } else { None }
        });
        let mut nodes: Vec<_> = nodes.collect();
        nodes.sort_by_key(|(rank, _)| *rank);
        for (position, (rank, decl)) in (0..).zip(nodes) {
            self.decls.number_net_node(decl, position);
            let header = header(self.decls[decl].name, self.decls[decl].doc);
            self.decls.scope_mut(id).ports.entry(header.name).or_insert_with(|| [decl][..].into());
            let (direction, kind) = if rank == 0 {
                (Direction::In, StatKind::Level)
            } else {
                (Direction::Out, StatKind::Counter)
            };
            let model = self.model_mut(id);
            model.stats.push(Stat {
                header: header.clone(),
                aspect: None,
                kind,
                length: None,
                origin: StatOrigin::Declared,
            });
            let pairing = Pairing::OneWay;
            model.ports.push(Port {
                header,
                aspect: None,
                direction,
                ty: Type::Unit,
                length: None,
                resized: false,
                pairing,
            });
        }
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

/// Type parameters whose defaults are yet to be resolved.
fn bare_parameters(generics: &[ast::TypeParam]) -> Vec<TypeParameter> {
    generics
        .iter()
        .map(|generic| TypeParameter { name: generic.name.text, default: None })
        .collect()
}

/// A function whose signature and body are yet to be filled in.
fn bare_function(function: &ast::Function, doc: &ast::Doc, origin: Origin) -> Function {
    Function {
        header: header(function.name, doc),
        origin,
        type_parameters: bare_parameters(&function.type_params),
        parameters: Vec::new(),
        result: Type::Unit,
        body: broken(function.body.span),
    }
}

fn push<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}
