//! Where the arguments, state and ports of a model lie in its instances.

use super::statistic::bytes_of;
use super::{Instance, PortArray, Route, ShapeRef, Shapes, StatArray, WORD};
use crate::interpret::Stream;
use crate::ir::{
    AspectId, BlockKind, Builtin, Direction, Expr, ExprKind, Fault, HandledPort, Model, ModelId,
    ModelKind, ModelType, Name, Outcome, Program, Query, StatKind, Type, is_present,
};

/// Offsets count bytes from the start of the instance.
#[derive(Clone, Copy)]
pub struct ValueSlot {
    pub offset: usize,
    pub shape: ShapeRef,
}

#[derive(Clone, Copy)]
pub struct StatSlot {
    pub offset: usize,
    pub kind: StatKind,
}

#[derive(Clone, Copy)]
pub struct StatArraySlot {
    pub offset: usize,
    pub kind: StatKind,
}

#[derive(Clone, Copy)]
pub struct PortSlot {
    pub message: ShapeRef,
    pub place: PortStorage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PortStorage {
    /// An input, or a port of another aspect.
    Nowhere,
    /// A [`Route`].
    Output(usize),
    /// A [`PortArray`].
    Array { offset: usize, is_output: bool },
}

/// The layout for one model with its type arguments and aspect. What belongs to another aspect is
/// `None`, and what the behaviour never needs takes no room.
pub struct Layout {
    pub model: ModelType,
    pub aspect: Option<AspectId>,
    pub words: usize,
    pub stream: Option<usize>,
    /// The time of the last transition.
    pub last: Option<usize>,
    /// A pointer to what the kernel keeps of its processes.
    pub attachment: Option<usize>,
    pub arguments: Vec<ValueSlot>,
    pub vars: Vec<Option<ValueSlot>>,
    /// `None` also for an array.
    pub stats: Vec<Option<StatSlot>>,
    /// For each statistic that is an array, its [`StatArray`].
    pub stat_arrays: Vec<Option<StatArraySlot>>,
    pub ports: Vec<PortSlot>,
    /// The children's ports that have handlers, as (child, port), in the order of declaration.
    pub observed: Vec<(Name, Name)>,
}

impl Layout {
    pub fn new(
        program: &Program,
        shapes: &mut Shapes,
        ty: &ModelType,
        aspect: Option<AspectId>,
    ) -> Outcome<Self> {
        let model = &program[ty.id];
        let mut shape = |of: &Type| shapes.of(&of.substitute(&ty.type_arguments));
        let mut end = size_of::<Instance>().next_multiple_of(WORD);
        let mut take = |bytes: usize| {
            let offset = end;
            end += bytes.next_multiple_of(WORD);
            offset
        };
        let mut slot = |shape: ShapeRef| ValueSlot { offset: take(shape.width() * WORD), shape };
        let arguments = model.arguments.iter().map(|argument| Ok(slot(shape(&argument.ty)?)));
        let arguments = arguments.collect::<Outcome<_>>()?;
        let vars = model.vars.iter().map(|var| {
            is_present(var.aspect, aspect).then(|| Ok(slot(shape(&var.ty)?))).transpose()
        });
        let vars = vars.collect::<Outcome<_>>()?;
        let ports = model.ports.iter().map(|port| {
            let is_output = port.direction == Direction::Out;
            let place = match port.length {
                _ if !is_present(port.aspect, aspect) => PortStorage::Nowhere,
                Some(_) => PortStorage::Array { offset: take(size_of::<PortArray>()), is_output },
                None if is_output => PortStorage::Output(take(size_of::<Route>())),
                None => PortStorage::Nowhere,
            };
            Ok(PortSlot { message: shape(&port.ty)?, place })
        });
        let ports = ports.collect::<Outcome<_>>()?;
        let stream = draws(model).then(|| take(size_of::<Stream>()));
        let last = model.any_behaviour(reads_elapsed).then(|| take(size_of::<f64>()));
        let attachment = model.machines.is_some().then(|| take(WORD));
        let stats = model.stats.iter().map(|stat| {
            let slot = || StatSlot { offset: take(bytes_of(stat.kind)), kind: stat.kind };
            (is_present(stat.aspect, aspect) && stat.length.is_none()).then(slot)
        });
        let stats = stats.collect();
        let stat_arrays = model.stats.iter().map(|stat| {
            let slot = || StatArraySlot { offset: take(size_of::<StatArray>()), kind: stat.kind };
            (is_present(stat.aspect, aspect) && stat.length.is_some()).then(slot)
        });
        let stat_arrays = stat_arrays.collect();
        let observed = observed_ports(program, model, aspect);
        if u16::try_from(model.ports.len() + observed.len()).is_err() {
            let fault =
                Fault::new(format!("`{}` has more than {} ports", model.header.name, u16::MAX));
            return Err(fault.help("a port array counts as one"));
        }
        let (model, words) = (ty.clone(), end / WORD);
        Ok(Self {
            model,
            aspect,
            words,
            stream,
            last,
            attachment,
            arguments,
            vars,
            stats,
            stat_arrays,
            ports,
            observed,
        })
    }

    /// What tells messages for this port from others. Own ports come first, each as its id.
    pub fn selector(&self, port: HandledPort) -> Option<u32> {
        match port {
            HandledPort::Own(port) => Some(port.0),
            HandledPort::Child { child, port, .. } => {
                let position = self.observed.iter().position(|pair| *pair == (child, port))?;
                Some((self.ports.len() + position) as u32)
            }
        }
    }
}

fn draws(model: &Model) -> bool {
    use Builtin::{Chance, Pick, Sample};
    matches!(model.kind, ModelKind::Net(_))
        || model
            .any_behaviour(|expr| matches!(expr.kind, ExprKind::Builtin(Sample | Pick | Chance, _)))
}

fn reads_elapsed(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Query(Query::Elapsed, _))
}

fn observed_ports(program: &Program, model: &Model, aspect: Option<AspectId>) -> Vec<(Name, Name)> {
    let mut observed = Vec::new();
    for block in model.blocks_in(aspect) {
        if let BlockKind::On(handler) = &block.kind
            && let HandledPort::Child { child, port, .. } = handler.port
            && !observed.contains(&(child, port))
        {
            observed.push((child, port));
        }
    }
    if observed.len() > 1 {
        let children = model.child_models(aspect);
        observed.sort_by_cached_key(|(child, port)| {
            let named = children.iter().enumerate().filter(|(_, (name, _))| name == child);
            let position =
                |id: ModelId| program[id].ports.iter().position(|other| other.header.name == *port);
            named.filter_map(|(at, (_, id))| Some((at, position(*id)?))).next()
        });
    }
    observed
}
