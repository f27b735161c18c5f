//! Atomics, externs, entities and nets: their behaviour and their structure.

use std::sync::Arc;

use super::{
    AspectId, Each, Expr, Field, Function, Header, Local, ModelId, ModelType, Name, Net, Origin,
    PortId, Reading, Selector, StatId, StatOrigin, StateMachines, Type, TypeParameter,
};
use crate::source::Span;

/// An atomic, an extern, an entity or a net.
///
/// Ports, `var`s, `stat`s, methods and blocks stand in the order of declaration. One that is
/// declared inside an aspect says so, and exists only where that aspect is chosen.
#[derive(Clone, Debug)]
pub struct Model {
    pub header: Header,
    pub origin: Origin,
    pub kind: ModelKind,
    pub type_parameters: Vec<TypeParameter>,
    /// A default may read earlier arguments.
    pub arguments: Vec<Field>,
    pub ports: Vec<Port>,
    pub vars: Vec<Var>,
    pub stats: Vec<Stat>,
    pub methods: Vec<Method>,
    /// Where an entity and its aspect have a block of one kind, the entity's comes first.
    pub blocks: Vec<Block>,
    /// Outside an entity, only attached variables and conditions.
    pub members: Vec<Member>,
    pub aspects: Vec<Aspect>,
    /// Only in the program that the simulator makes for itself.
    pub machines: Option<Arc<StateMachines>>,
}

#[derive(Clone, Debug)]
pub enum ModelKind {
    Atomic,
    Extern,
    Entity,
    Net(Net),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Clone, Debug)]
pub struct Port {
    pub header: Header,
    pub aspect: Option<AspectId>,
    pub direction: Direction,
    /// The unit type for a signal.
    pub ty: Type,
    /// The length of an array, known at pruning.
    pub length: Option<Expr>,
    /// Whether some `resize` names this array or the one that it is paired with.
    pub resized: bool,
    pub pairing: Pairing,
}

/// The role of a port in a two-way port.
///
/// A two-way port `x` is two ports: `x` itself and, straight after it, one named `x.back` with
/// the other direction and the same length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    OneWay,
    Forward,
    Back,
}

#[derive(Clone, Debug)]
pub struct Var {
    pub header: Header,
    pub aspect: Option<AspectId>,
    pub ty: Type,
    /// False for a `let` in an atomic.
    pub changeable: bool,
    /// Initialisers run in order. None reads a later `var`, through a method either.
    pub initial: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatKind {
    Tally,
    Level,
    Counter,
}

impl StatKind {
    /// What can be read of a statistic of this kind.
    pub fn readings(self) -> &'static [Reading] {
        use Reading::{Count, Last, Max, Mean, Min, Quantile, Rate, Sd, ShareBelow, Sum};
        match self {
            Self::Tally => &[Count, Sum, Mean, Min, Max, Sd, Quantile, ShareBelow],
            Self::Level => &[Mean, Min, Max, Last],
            Self::Counter => &[Count, Rate],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Stat {
    pub header: Header,
    pub aspect: Option<AspectId>,
    pub kind: StatKind,
    /// The length of an array, known at pruning.
    pub length: Option<Expr>,
    pub origin: StatOrigin,
}

impl Stat {
    /// The name of one element in results: `wait[2]`, or `bed[2].used` for `bed.used`.
    pub fn label(&self, index: u32) -> Name {
        let name = self.header.name;
        if self.length.is_none() {
            return name;
        }
        let (array, rest) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        Name::from(&format!("{array}[{index}]{rest}"))
    }
}

/// A statistic, or one element of an array of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StatElement {
    pub stat: StatId,
    /// 0 where the statistic is no array.
    pub index: u32,
}

/// A `fn` or a `process` inside a model. Its type parameters are the model's.
#[derive(Clone, Debug)]
pub struct Method {
    pub aspect: Option<AspectId>,
    pub function: Function,
    pub is_process: bool,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub aspect: Option<AspectId>,
    pub kind: BlockKind,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum BlockKind {
    Init,
    On(Handler),
    External,
    Output,
    Internal,
    Confluent,
    /// `confluent external_first;`, with an empty body.
    ExternalFirst,
    /// Declares what the model holds and waits for. It runs when a run is inspected.
    Status,
    /// What the far ends of a port read under this word. The body is a `bool` or a number.
    Mark(PortId, Name),
    /// A rule of wiring with its reason. The body is a `bool`.
    Expect(Name),
}

#[derive(Clone, Debug)]
pub struct Handler {
    pub port: HandledPort,
    /// Bound to the position in a port array.
    pub port_index: Option<Local>,
    pub message: Option<Local>,
    pub message_type: Type,
}

#[derive(Clone, Copy, Debug)]
pub enum HandledPort {
    Own(PortId),
    /// `copy` is bound to the child's position in a multi-aspect or a dynamic list.
    Child {
        child: Name,
        copy: Option<Local>,
        port: Name,
    },
}

#[derive(Clone, Debug)]
pub struct Aspect {
    pub header: Header,
    pub guard: Option<Expr>,
    pub members: Vec<Member>,
}

/// What pruning works on. A name may be declared once in each aspect and in each branch of an
/// `if`, so that at most one declaration of it is present in a design.
#[derive(Clone, Debug)]
pub enum Member {
    /// Where the first `aspect` stands among the members; there is one such marker if any.
    Aspects,
    Param(Param),
    Attr(Definition),
    Let(Definition),
    Child(Child),
    Spec(Spec),
    /// `dynamic worker: Worker;`. The model holds no decision, nor do those that `replace` names.
    Dynamic {
        header: Header,
        model: ModelType,
    },
    Coupling(Coupling),
    Require(Condition),
    /// Children, each a single one, one copy or all copies.
    Select(Vec<ChildPath>),
    If {
        condition: Expr,
        then: Vec<Member>,
        otherwise: Vec<Member>,
    },
    /// The body holds couplings, conditions, `if`, `for` and [`Member::Bind`] only.
    For {
        each: Box<Each>,
        body: Vec<Member>,
    },
    /// A `let` inside a `for`, in scope for the members after it.
    Bind {
        local: Local,
        value: Expr,
    },
}

#[derive(Clone, Debug)]
pub struct Param {
    pub header: Header,
    pub ty: Type,
    pub domain: Domain,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Domain {
    /// Every value of a `bool` or an enum.
    Whole,
    /// Of the decision's type; continuous where that is `real` and there is no step.
    Range { start: Box<Expr>, end: Box<Expr>, inclusive: bool, step: Option<Box<Expr>> },
    /// An expression that gives a list.
    List(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub header: Header,
    pub value: Expr,
}

/// A model with its arguments; `None` stands for the default.
#[derive(Clone, Debug)]
pub struct ModelUse {
    pub model: ModelType,
    pub arguments: Vec<Option<Expr>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Child {
    pub header: Header,
    pub copies: Copies,
    pub model: ModelUse,
    /// Like the arguments, evaluated in the scope of the entity that declares the child.
    pub attrs: Vec<Definition>,
}

#[derive(Clone, Debug)]
pub enum Copies {
    Single,
    Fixed(Expr),
    Decided(Domain),
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub header: Header,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub header: Header,
    pub guard: Option<Expr>,
    /// `None` for `none`, which may still carry attached variables.
    pub model: Option<ModelUse>,
    pub attrs: Vec<Definition>,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub holds: Expr,
    pub message: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct ChildPath {
    pub name: Name,
    pub copy: Selector<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Endpoint {
    /// `None` for one of the entity's own ports.
    pub child: Option<ChildPath>,
    pub port: Name,
    pub index: Selector<Expr>,
    pub span: Span,
}

/// `from -> to`. The reverse coupling of two-way ports is implied, not listed.
#[derive(Clone, Debug)]
pub struct Coupling {
    pub from: Endpoint,
    pub to: Vec<Endpoint>,
}

/// Whether something declared in `home` exists in an instance whose aspect is `chosen`.
pub fn is_present(home: Option<AspectId>, chosen: Option<AspectId>) -> bool {
    home.is_none() || home == chosen
}

impl Model {
    /// A model that declares nothing yet.
    pub fn empty(header: Header, origin: Origin, kind: ModelKind) -> Self {
        Self {
            header,
            origin,
            kind,
            type_parameters: Vec::new(),
            arguments: Vec::new(),
            ports: Vec::new(),
            vars: Vec::new(),
            stats: Vec::new(),
            methods: Vec::new(),
            blocks: Vec::new(),
            members: Vec::new(),
            aspects: Vec::new(),
            machines: None,
        }
    }

    /// The port with this name in an instance whose aspect is `chosen`.
    pub fn port(&self, name: Name, chosen: Option<AspectId>) -> Option<PortId> {
        let found = |port: &Port| port.header.name == name && is_present(port.aspect, chosen);
        self.ports.iter().position(found).map(|position| PortId(position as u32))
    }

    /// The statistic with this name in an instance whose aspect is `chosen`.
    pub fn stat(&self, name: Name, chosen: Option<AspectId>) -> Option<StatId> {
        let found = |stat: &Stat| stat.header.name == name && is_present(stat.aspect, chosen);
        self.stats.iter().position(found).map(|position| StatId(position as u32))
    }

    /// The blocks of an instance whose aspect is `chosen`.
    pub fn blocks_in(&self, chosen: Option<AspectId>) -> impl Iterator<Item = &Block> + Clone {
        self.blocks.iter().filter(move |block| is_present(block.aspect, chosen))
    }

    /// Whether `test` holds for an expression in a block, a method, an initialiser or a capacity.
    pub fn any_behaviour(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        let blocks = self.blocks.iter().map(|block| &block.body);
        let methods = self.methods.iter().map(|method| &method.function.body);
        let initialisers = self.vars.iter().map(|var| &var.initial);
        let capacities = self.resources().map(|(_, capacity)| capacity);
        blocks.chain(methods).chain(initialisers).chain(capacities).any(|body| body.any(&mut test))
    }

    /// The children that an instance with this aspect may have, in the order of declaration, each
    /// once for every model that it may be.
    pub fn child_models(&self, chosen: Option<AspectId>) -> Vec<(Name, ModelId)> {
        let mut children = Vec::new();
        let mut pending: Vec<&Member> = self.members.iter().rev().collect();
        while let Some(member) = pending.pop() {
            match member {
                Member::Aspects => {
                    pending.extend(
                        chosen.iter().flat_map(|aspect| self[*aspect].members.iter().rev()),
                    );
                }
                Member::If { then, otherwise, .. } => {
                    pending.extend(then.iter().chain(otherwise).rev())
                }
                Member::Child(child) => children.push((child.header.name, child.model.model.id)),
                Member::Dynamic { header, model } => children.push((header.name, model.id)),
                Member::Spec(spec) => {
                    let uses = spec.alternatives.iter().filter_map(|one| one.model.as_ref());
                    children.extend(uses.map(|used| (spec.header.name, used.model.id)));
                }
                _ => {}
            }
        }
        children
    }

    /// The back port of a two-way port.
    pub fn back_port(&self, port: PortId) -> Option<PortId> {
        (self[port].pairing == Pairing::Forward).then_some(PortId(port.0 + 1))
    }
}

/// Appends one step of a part's path: `login` or `splicer[2]`.
pub fn push_step(path: &mut String, name: Name, copy: Option<u32>) {
    path.push_str(&name);
    path.extend(copy.map(|copy| format!("[{copy}]")));
}
