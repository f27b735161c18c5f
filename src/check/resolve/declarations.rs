//! The symbol table of members: the named things inside each model.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::check::types::narrowing::Facts;
use crate::ir::{AspectId, MethodId, ModelId, Name, PortId, StatId, VarId};
use crate::source::Span;
use crate::syntax::ast;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclId(pub u32);

/// A named thing inside a model.
pub struct Decl<'a> {
    pub name: ast::Name,
    pub kind: DeclKind<'a>,
    pub doc: &'a ast::Doc,
    pub span: Span,
    pub site: MemberSite,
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
    /// With the length of an array.
    Stat(StatId, Option<&'a ast::Expr>),
    /// By its first statistic, with the length of an array and the capacity.
    Resource(StatId, Option<&'a ast::Expr>, &'a ast::Expr),
    /// A `fn` or a `process`.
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

/// Where a member stands.
#[derive(Clone)]
pub struct MemberSite {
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

impl MemberSite {
    /// Directly in the model's body.
    pub fn top(model: ModelId) -> Self {
        Self {
            model,
            aspect: None,
            facts: Facts::default(),
            decided_by: None,
            holder: None,
            in_if: false,
            in_for: false,
        }
    }
}

pub type Decls = SmallVec<[DeclId; 2]>;

/// The names in one model. Ports have names of their own, so that `out length` may report
/// `stat length`.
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

/// Stands among the models that an entity uses for one whose name is mistaken.
pub const UNKNOWN_MODEL: ModelId = ModelId(u32::MAX);

/// Every member of every model. Only the declaring pass adds to it.
#[derive(Default)]
pub struct Declarations<'a> {
    models: Vec<ModelScope<'a>>,
    all: Vec<Decl<'a>>,
    by_name_span: FxHashMap<Span, DeclId>,
}

/// Which names of a model are searched.
#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    Members,
    Ports,
    /// The ports of the part, if it is there at all.
    CoupledPorts,
}

impl<'a> Index<DeclId> for Declarations<'a> {
    type Output = Decl<'a>;

    fn index(&self, id: DeclId) -> &Decl<'a> {
        &self.all[id.0 as usize]
    }
}

impl<'a> Declarations<'a> {
    pub fn all(&self) -> &[Decl<'a>] {
        &self.all
    }

    pub fn scope(&self, model: ModelId) -> &ModelScope<'a> {
        &self.models[model.0 as usize]
    }

    pub fn scopes(&self) -> &[ModelScope<'a>] {
        &self.models
    }

    pub fn of_model(&self, model: ModelId) -> impl Iterator<Item = DeclId> + use<> {
        self.scope(model).decls.clone().map(DeclId)
    }

    /// The member whose name stands at `name`, if one does.
    pub fn find(&self, name: Span) -> Option<DeclId> {
        self.by_name_span.get(&name).copied()
    }

    /// [`Self::find`], for a name that is known to be declared.
    pub fn at(&self, name: Span) -> DeclId {
        self.by_name_span[&name]
    }

    /// The declarations of `name` in `model`.
    pub fn named(&self, model: ModelId, name: Name, namespace: Namespace) -> &[DeclId] {
        let scope = self.scope(model);
        let names = if namespace == Namespace::Members { &scope.names } else { &scope.ports };
        names.get(&name).map_or(&[], |decls| decls)
    }

    pub fn set_uses(&mut self, model: ModelId, uses: Vec<ModelId>) {
        self.scope_mut(model).uses = uses;
    }

    pub fn add_late_use(&mut self, model: ModelId, used: ModelId) {
        self.scope_mut(model).late_uses.push(used);
    }

    pub(super) fn scope_mut(&mut self, model: ModelId) -> &mut ModelScope<'a> {
        &mut self.models[model.0 as usize]
    }

    /// Opens the scope of a model. The members that are added from now on are its own.
    pub(super) fn add_model(&mut self, source: &'a ast::Model) -> ModelId {
        let first = self.all.len() as u32;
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
        ModelId(self.models.len() as u32 - 1)
    }

    pub(super) fn add(&mut self, decl: Decl<'a>) -> DeclId {
        let id = DeclId(self.all.len() as u32);
        self.scope_mut(decl.site.model).decls.end = id.0 + 1;
        self.by_name_span.insert(decl.name.span, id);
        self.all.push(decl);
        id
    }

    pub(super) fn number_net_node(&mut self, id: DeclId, position: u32) {
        self.all[id.0 as usize].kind = DeclKind::Node(position);
    }
}
