//! Processes and resources: their statements, and the state machines that they are lowered to.

use super::{Action, Callee, Expr, ExprKind, Local, MethodId, Model, Name, PortId, StatId};
use super::{StatElement, StatKind, Value, VarId};
use crate::source::Span;

/// The statistics of a resource. They stand together in this order, named like `bed.used`, and the
/// id of the first names the resource.
pub const RESOURCE_STATS: [(&str, StatKind); 4] = [
    ("used", StatKind::Level),
    ("length", StatKind::Level),
    ("capacity", StatKind::Level),
    ("waiting", StatKind::Tally),
];

/// Positions in [`RESOURCE_STATS`].
#[derive(Clone, Copy)]
pub enum ResourceStat {
    Used,
    Length,
    Capacity,
    Waiting,
}

impl ResourceStat {
    pub fn of(self, resource: StatId) -> StatId {
        StatId(resource.0 + self as u32)
    }
}

/// What declares a statistic.
#[derive(Clone, Debug)]
pub enum StatOrigin {
    Declared,
    /// The first of a resource, with the capacity. That may read [`super::Query::CopyIndex`].
    Resource(Expr),
    /// One of the others of a resource.
    OfResource,
}

/// A statement or a question about processes. Brackets list the operands; an `index` is there only
/// for an array.
#[derive(Clone, Debug, PartialEq)]
pub enum ProcessAction {
    /// (arguments); gives a task.
    Spawn(MethodId),
    /// (task)
    Cancel,
    /// (task); gives a `bool`.
    Running,
    Wait(Wait),
    /// (its stage, if it has one)
    Settle,
    /// (index, units if they are given)
    Release {
        resource: StatId,
        has_units: bool,
    },
    /// (index, int, bool)
    SetCapacity(StatId),
    /// The rest stand only in state machines.
    Primitive(Primitive),
    /// A `Send` or a `SendToChild` that a process leaves to the next step.
    Post(Box<Action>),
    /// (index); gives the oldest item that has come.
    Take(PortId),
    /// (index, item)
    Give(PortId),
}

/// `wait`, `acquire`, `with`, `take`, `give`, or a `race` of these. The operands are those of each
/// arm in turn, each followed by its body if it [has one](Self::has_bodies).
#[derive(Clone, Debug, PartialEq)]
pub struct Wait {
    pub arms: Box<[WaitArm]>,
    pub is_race: bool,
    /// For warnings, which are made where the source is not at hand.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WaitArm {
    /// (real)
    Time,
    /// (real)
    Until,
    /// (bool), which is evaluated again and again.
    While,
    /// The operands of each claim. A scoped one is given back after the body.
    Claims {
        claims: Box<[Claim]>,
        is_scoped: bool,
    },
    /// (index). Outside a race, the item is the value of the statement.
    Take {
        port: PortId,
        binding: Option<Local>,
    },
    /// (index, item)
    Give(PortId),
    Else,
}

/// (index, units, priority, preempt), as far as they are given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    pub resource: StatId,
    pub given: [bool; 4],
}

impl Claim {
    /// Takes its operands from the front of `operands`.
    pub fn operands<T>(&self, operands: &mut impl Iterator<Item = T>) -> [Option<T>; 4] {
        self.given.map(|given| given.then(|| operands.next()).flatten())
    }
}

impl Wait {
    /// Each arm with its operands, without its body.
    pub fn arms_with<'a>(
        &'a self,
        mut operands: &'a [Expr],
        model: &'a Model,
    ) -> impl Iterator<Item = (&'a WaitArm, &'a [Expr])> {
        self.arms.iter().map_while(move |arm| {
            let (own, rest) = operands.split_at_checked(arm.operand_count(model))?;
            operands = rest.get(usize::from(self.has_bodies())..)?;
            Some((arm, own))
        })
    }

    pub fn has_bodies(&self) -> bool {
        self.is_race || matches!(self.arms[..], [WaitArm::Claims { is_scoped: true, .. }])
    }
}

impl WaitArm {
    /// The number of its operands, without a body.
    pub fn operand_count(&self, model: &Model) -> usize {
        let index = |port: &PortId| usize::from(model[*port].length.is_some());
        match self {
            Self::Time | Self::Until | Self::While => 1,
            Self::Claims { claims, .. } => {
                claims.iter().flat_map(|claim| claim.given).filter(|given| *given).count()
            }
            Self::Take { port, .. } => index(port),
            Self::Give(port) => index(port) + 1,
            Self::Else => 0,
        }
    }
}

impl Expr {
    pub fn process_action(&self) -> Option<&ProcessAction> {
        let ExprKind::Action(action, _) = &self.kind else { return None };
        if let Action::Process(action) = &**action { Some(action) } else { None }
    }

    /// The process that this expression runs in place.
    pub fn called_process(&self, model: &Model) -> Option<MethodId> {
        let ExprKind::Call(Callee::Method(id), _) = self.kind else { return None };
        model.methods.get(id.0 as usize)?.is_process.then_some(id)
    }

    /// Whether a process may stop at this very expression, for a while or for good.
    pub fn is_suspension(&self, model: &Model) -> bool {
        use ProcessAction::{Cancel, Settle, Wait};
        matches!(self.process_action(), Some(Wait(_) | Settle | Cancel))
            || self.called_process(model).is_some()
    }

    /// Whether control may leave this expression other than at its end, in a process.
    pub fn interrupts(&self, model: &Model) -> bool {
        let mut pending = vec![(self, false)];
        while let Some((expr, in_loop)) = pending.pop() {
            let jumps = matches!(expr.kind, ExprKind::Break | ExprKind::Continue) && !in_loop;
            if jumps || matches!(expr.kind, ExprKind::Return(_)) || expr.is_suspension(model) {
                return true;
            }
            let is_body = |child: &Expr| {
                matches!(&expr.kind, ExprKind::While { body, .. } | ExprKind::For { body, .. }
                    if std::ptr::eq(&**body, child))
            };
            expr.for_each_child(&mut |child| pending.push((child, in_loop || is_body(child))));
        }
        false
    }
}

impl Model {
    pub fn has_processes(&self) -> bool {
        self.methods.iter().any(|method| method.is_process) || self.resources().next().is_some()
    }

    /// Each resource with its capacity.
    pub fn resources(&self) -> impl Iterator<Item = (StatId, &Expr)> {
        (0..).map(StatId).zip(&self.stats).filter_map(|(id, stat)| match &stat.origin {
            StatOrigin::Resource(capacity) => Some((id, capacity)),
            _ => None,
        })
    }

    pub fn resource_name(&self, resource: StatId) -> Name {
        let name = self[resource].header.name;
        name.rsplit_once('.').map_or(name, |(resource, _)| resource.into())
    }
}

/// A call of the scheduler, for the process that is running. Operands are `int`s, `bool`s and
/// tasks, and at most one `real` that comes last. A `point` is where the process goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    /// (kind): the frame that the next process of this kind gets.
    NextFrame,
    /// (site); gives a task.
    Spawn,
    /// (task, whether it may be the caller's own); tells whether it is.
    Cancel,
    /// (task)
    Running,
    /// (point, duration): a `wait` outside a race.
    Sleep,
    /// (point, whether it has a stage, the stage)
    Settle,
    /// (resource, index, units, preempt): adds to the next request.
    Claim,
    /// (point, is scoped, priority). This and the next five add an arm to the next `Suspend`.
    Request,
    /// (point, duration)
    After,
    /// (point, time)
    Until,
    /// (point, condition, whether it holds)
    While,
    /// (point, port, index)
    Port,
    /// (point)
    Else,
    /// (site, is a race): gives the point at which the process goes on at once, or -1.
    Suspend,
    /// (point of the request): the end of a `with` block.
    Leave,
    /// (resource, index, units, all)
    Release,
    /// (resource, index, capacity, preempt)
    SetCapacity,
}

impl Primitive {
    /// The value that the result of its function stands for.
    pub fn result(self, word: i64) -> Value {
        match self {
            Self::NextFrame | Self::Spawn | Self::Suspend => Value::Int(word),
            Self::Cancel | Self::Running => Value::Bool(word != 0),
            _ => Value::Unit,
        }
    }
}

/// The processes of one model as state machines.
#[derive(Debug, Default)]
pub struct StateMachines {
    /// One for each process that is spawned somewhere.
    pub kinds: Vec<ProcessKind>,
    /// Takes a resource's id as the point and an index as the frame, and gives the capacity.
    pub capacities: Option<Resumable>,
    /// For each point, the statement that it belongs to.
    pub points: Vec<Point>,
    pub conditions: Vec<WaitCondition>,
    pub spawn_sites: Vec<SpawnSite>,
    pub handovers: Vec<Handover>,
    /// The name of each statistic, and whether it is an array.
    pub stats: Vec<(Name, bool)>,
    /// The resources that some `set_capacity` names.
    pub adjustable: Vec<StatId>,
    pub cancels: bool,
}

#[derive(Debug)]
pub struct ProcessKind {
    pub method: MethodId,
    /// A list of records, which start with the arguments. `None` if they would have no fields.
    pub frames: Option<VarId>,
    pub start: u32,
    /// Gives 1 if the process has ended, and 0 if it waits.
    pub code: Resumable,
}

/// Code that is entered at a point, with the position of a frame, and gives an `int`.
#[derive(Debug)]
pub struct Resumable {
    pub point: Local,
    pub frame: Local,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub span: Span,
    /// 0 unless it is a wait.
    pub line: u32,
}

/// The condition of a `wait while`. Entering its kind's code at `point` gives 1 if it holds.
#[derive(Clone, Copy, Debug)]
pub struct WaitCondition {
    pub kind: u32,
    pub point: u32,
    /// Whether it reads no local, and so is the same for all who wait on it.
    pub is_shared: bool,
    /// Whether it reads other parts, which change without notice.
    pub reads_children: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct SpawnSite {
    pub kind: u32,
    pub span: Span,
    /// Whether the task is used, so that the process may be cancelled.
    pub is_kept: bool,
}

/// A port that some `take` or `give` names.
#[derive(Clone, Copy, Debug)]
pub struct Handover {
    pub port: PortId,
    pub name: Name,
    pub is_input: bool,
    pub is_two_way: bool,
}

impl Handover {
    /// The input on which its items or its news come.
    pub fn input(&self) -> Option<PortId> {
        if self.is_input {
            Some(self.port)
        } else {
            self.is_two_way.then_some(PortId(self.port.0 + 1))
        }
    }
}

impl StateMachines {
    /// `bed` or `machine[2]`.
    pub fn resource_label(&self, element: StatElement) -> String {
        let (name, is_array) = self.stats[element.stat.0 as usize];
        let name = name.rsplit_once('.').map_or(name.as_str(), |(resource, _)| resource);
        if is_array { format!("{name}[{}]", element.index) } else { name.to_owned() }
    }

    /// The code of each kind, and then that of the capacities.
    pub fn code(&self) -> impl Iterator<Item = &Resumable> {
        self.kinds.iter().map(|kind| &kind.code).chain(&self.capacities)
    }
}
