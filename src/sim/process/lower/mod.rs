//! From IR to IR: processes become state machines.
//!
//! The locals that live across a wait become the fields of a *frame*, and the frames of one kind of
//! process lie in a list that is a hidden `var` of the model. So they need no stack, and are saved
//! and cloned with the rest of the state. Nothing that exists is renumbered.

mod actions;
mod build;
mod control_flow;
mod graph;
mod waits;

use std::sync::Arc;

use crate::ir::{
    Block, BlockKind, Builtin, Comparison, Expr, ExprKind, Field, Function, HandledPort, Handler,
    Header, Local, Method, MethodId, Model, Mutation, Origin, Primitive, ProcessKind, Program,
    Query, Record, RecordId, Resumable, StateMachines, Type, TypeParameter, Value, Var, VarId,
};
use crate::source::Span;
use actions::Actions;
use build::Build;
use control_flow::{Frame, Lowering};

/// The program that the simulator runs.
pub fn lower_program(program: Arc<Program>) -> Arc<Program> {
    if !program.models.iter().any(Model::has_processes) {
        return program;
    }
    let mut lowered = Program::clone(&program);
    for model in lowered.models.iter_mut().filter(|model| model.has_processes()) {
        lower_model(model, &mut lowered.records);
    }
    Arc::new(lowered)
}

fn lower_model(model: &mut Model, records: &mut Vec<Record>) {
    let stats = model.stats.iter().map(|it| (it.header.name, it.length.is_some())).collect();
    let mut machines = StateMachines { stats, ..StateMachines::default() };
    let roots = Actions::lower(model, &mut machines);
    let mut starters = Vec::new();
    for (kind, method) in (0..).zip(roots) {
        let parameters = (0..model.type_parameters.len() as u32).map(Type::Parameter).collect();
        let record = Type::Record(RecordId(records.len() as u32), parameters);
        let mut frame = Frame::new(VarId(model.vars.len() as u32), record, unused_local(model));
        let (start, code) = Lowering::run(model, &mut machines, kind, method, &mut frame);
        let frames = (!frame.fields.is_empty()).then(|| declare_frames(model, records, &frame));
        starters.push(starter(model, kind, method, &frame));
        machines.kinds.push(ProcessKind { method, frames, start, code });
    }
    model.methods.extend(starters);
    machines.capacities = Some(capacities(model));
    listen_to_handovers(model, &machines);
    model.machines = Some(Arc::new(machines));
}

/// An id above those of all the model's locals, and of the parameters of a [`starter`].
fn unused_local(model: &Model) -> u32 {
    let parameters = model.methods.iter().map(|method| method.function.parameters.len() as u32 + 1);
    let mut unused = parameters.max().unwrap_or(0);
    model.any_behaviour(|expr| {
        for local in expr.declared_locals() {
            unused = unused.max(local.id + 1);
        }
        false
    });
    unused
}

fn hidden(span: Span) -> Header {
    Header { span, ..Header::default() }
}

fn declare_frames(model: &mut Model, records: &mut Vec<Record>, frame: &Frame) -> VarId {
    let (header, at) = (hidden(model.header.span), Build(model.header.span));
    let field = |ty: &Type| Field { header: header.clone(), ty: ty.clone(), default: None };
    let parameter = |it: &TypeParameter| TypeParameter { name: it.name, default: None };
    records.push(Record {
        header: header.clone(),
        origin: Origin::Root,
        type_parameters: model.type_parameters.iter().map(parameter).collect(),
        fields: frame.fields.iter().map(field).collect(),
    });
    let ty = frame.list(at).ty;
    let initial = at.typed(ExprKind::List(Vec::new()), ty.clone());
    model.vars.push(Var { header, aspect: None, ty, changeable: true, initial });
    VarId(model.vars.len() as u32 - 1)
}

/// The method that `spawn` becomes. It takes the arguments and then the spawn site.
fn starter(model: &Model, kind: u32, process: MethodId, frame: &Frame) -> Method {
    let source = &model[process].function;
    let at = Build(source.header.span);
    let mut parameters = source.parameters.clone();
    parameters.push(Field { header: hidden(at.0), ty: Type::Int, default: None });
    let local =
        |(id, field): (u32, &Field)| at.local(Local { id, name: field.header.name }, &field.ty);
    let mut arguments: Vec<_> = (0..).zip(&parameters).map(local).collect();
    let site = arguments.split_off(source.parameters.len());
    let mut steps = Vec::new();
    if !frame.fields.is_empty() {
        let next = at.primitive(Primitive::NextFrame, vec![at.int(kind)], Type::Int);
        let length = at.builtin(Builtin::Len, vec![frame.list(at)], Type::Int);
        let is_new = at.compare(Comparison::Equal, frame.position(at), length);
        // Each field is written before it is read, so a blank of any type will do.
        let blanks = (0..)
            .zip(&frame.fields)
            .map(|(field, ty)| (field, at.literal(Value::Unit, ty.clone())));
        let blank = at.typed(ExprKind::Record(blanks.collect()), frame.record.clone());
        let place = Box::new(frame.list(at));
        let push = ExprKind::Mutate { place, mutation: Mutation::Push, operands: vec![blank] };
        steps.extend([at.bind(frame.local, next), at.when(is_new, at.typed(push, Type::Unit))]);
        steps.extend(
            (0..).zip(arguments).map(|(field, value)| at.assign(frame.field(field, at), value)),
        );
    }
    steps.push(at.primitive(Primitive::Spawn, site, Type::Task));
    let body = at.typed(ExprKind::Block(steps), Type::Task);
    let (origin, type_parameters) = (source.origin, Vec::new());
    let function = Function {
        header: hidden(at.0),
        origin,
        type_parameters,
        parameters,
        result: Type::Task,
        body,
    };
    Method { aspect: None, function, is_process: false }
}

fn capacities(model: &Model) -> Resumable {
    let (at, id) = (Build(model.header.span), unused_local(model));
    let [point, index] = [id, id + 1].map(|id| Local { id, name: Default::default() });
    let arms = model.resources().map(|(resource, capacity)| {
        let mut capacity = capacity.clone();
        capacity.replace_each(&mut |expr| {
            matches!(expr.kind, ExprKind::Query(Query::CopyIndex, _))
                .then(|| Build(expr.span).local(index, &Type::Int))
        });
        (resource.0, capacity)
    });
    Resumable { point, frame: index, body: at.switch(at.local(point, &Type::Int), arms, at.int(0)) }
}

/// An entity makes a transition only for the inputs that have a handler.
fn listen_to_handovers(model: &mut Model, machines: &StateMachines) {
    for port in machines.handovers.iter().filter_map(|handover| handover.input()) {
        let (aspect, message_type) = (model[port].aspect, model[port].ty.clone());
        let handler =
            Handler { port: HandledPort::Own(port), port_index: None, message: None, message_type };
        let body: Expr = Build(model.header.span).block(Vec::new());
        model.blocks.push(Block { aspect, kind: BlockKind::On(handler), body });
    }
}
