//! Evaluates expressions that read a pruned design and nothing of a run.

use crate::interpret::{Host, evaluate, evaluate_result, unavailable};
use crate::ir::{Expr, Limits, ModelId, Name, Outcome, Program, Query, Value, measure_items};
use crate::space::messages::{bad_index, lacking};
use crate::space::pruned::{Group, GroupKind, NONE_HANDLE, NodeId, Pruned};

/// Gives a bound on a place or transition of a net: the upper one for `true`.
pub type NetBounds<'a> = &'a dyn Fn(NodeId, Name, bool) -> Outcome<f64>;

/// Evaluates an objective, an estimate or a measure that needs no run.
pub fn evaluate_on(
    program: &Program,
    limits: &Limits,
    pruned: &Pruned,
    measures: &[f64],
    bound: Option<NetBounds>,
    expr: &Expr,
) -> Outcome<Value> {
    let mut host = PrunedHost { program, pruned, this: NodeId(0), measures, bound };
    evaluate_result(program, limits, &mut host, expr)
}

/// Evaluates an expression that stands among the members of the part `this`.
pub fn evaluate_at(
    program: &Program,
    limits: &Limits,
    pruned: &Pruned,
    this: NodeId,
    expr: &Expr,
) -> Outcome<Value> {
    evaluate(
        program,
        limits,
        &mut PrunedHost { program, pruned, this, measures: &[], bound: None },
        &[],
        expr,
    )
}

struct PrunedHost<'a> {
    program: &'a Program,
    pruned: &'a Pruned,
    this: NodeId,
    measures: &'a [f64],
    bound: Option<NetBounds<'a>>,
}

fn handle(node: &NodeId) -> Value {
    Value::Part(node.0.into())
}

impl PrunedHost<'_> {
    fn group(&self, node: NodeId, name: Name) -> Outcome<&Group> {
        let mut groups = self.pruned.composition(node).into_iter().flat_map(|all| &all.groups);
        groups.find(|group| group.name == name).ok_or_else(|| lacking(name))
    }

    fn of_part(&self, node: NodeId, query: Query, operands: &[Value]) -> Outcome<Value> {
        let (pruned, model) = (self.pruned, &self.program[self.pruned.model(node).id]);
        Ok(match query {
            Query::Member(name) => pruned.member(node, name).ok_or_else(|| lacking(name))?,
            Query::Child(name) => match pruned.none(node, name) {
                Some(none) => Value::Part(NONE_HANDLE | u64::from(none)),
                None => {
                    handle(self.group(node, name)?.members.first().ok_or_else(|| lacking(name))?)
                }
            },
            Query::Copy(name) => {
                let members = &self.group(node, name)?.members;
                let index = operands.first().and_then(Value::as_int).unwrap_or(0);
                let member = usize::try_from(index).ok().and_then(|index| members.get(index));
                handle(
                    member.ok_or_else(|| bad_index(name, index, members.len() as u64, "copies"))?,
                )
            }
            Query::Copies(name) => Value::list(self.group(node, name)?.members.iter().map(handle)),
            Query::Count(name) => Value::Int(self.group(node, name)?.members.len() as i64),
            Query::Is { spec: Some(spec), alternative: wanted } => {
                let kind = self.group(node, spec).map(|group| &group.kind);
                Value::Bool(
                    matches!(kind, Ok(GroupKind::Spec { alternative }) if *alternative == wanted),
                )
            }
            Query::Is { spec: None, alternative } => Value::Bool(
                pruned.aspect(node).is_some_and(|id| model[id].header.name == alternative),
            ),
            Query::Total(name) => pruned.total(node, name)?,
            Query::PortCount(name) => {
                let port = model.port(name, pruned.aspect(node)).ok_or_else(|| lacking(name))?;
                Value::Int(pruned.array_length(node, port).into())
            }
            Query::StatCount(name) => {
                let stat = model.stat(name, pruned.aspect(node));
                let length = stat.and_then(|stat| pruned.stat_length(node, stat));
                Value::Int(length.ok_or_else(|| lacking(name))?.into())
            }
            Query::Bound { name, upper } => {
                Value::Real(self.bound.ok_or_else(unavailable)?(node, name, upper)?)
            }
            _ => return Err(unavailable()),
        })
    }

    fn of_none(&self, none: u32, query: Query) -> Outcome<Value> {
        let row = self.pruned.row_at(none, 0);
        match query {
            Query::Member(name) => row.member(name).ok_or_else(|| lacking(name)),
            Query::Total(name) => Ok(row.attribute(name).unwrap_or(Value::Int(0))),
            Query::Is { .. } => Ok(Value::Bool(false)),
            _ => Err(unavailable()),
        }
    }
}

impl Host for PrunedHost<'_> {
    fn model(&self) -> Option<ModelId> {
        Some(self.pruned.model(self.this).id)
    }

    fn argument(&mut self, position: u32) -> Outcome<Value> {
        self.pruned.arguments(self.this).get(position as usize).cloned().ok_or_else(unavailable)
    }

    fn query(&mut self, query: Query, operands: &[Value]) -> Outcome<Value> {
        match (query, operands) {
            (Query::This, _) => Ok(handle(&self.this)),
            (Query::MeasureItems(position), _) => Ok(measure_items(self.measures, position)),
            (Query::Measure(position), _) => self
                .measures
                .get(position as usize)
                .map(|&mean| Value::Real(mean))
                .ok_or_else(unavailable),
            (_, [Value::Part(part), ..]) if part & NONE_HANDLE != 0 => {
                self.of_none(*part as u32, query)
            }
            (_, [Value::Part(part), rest @ ..]) => self.of_part(NodeId(*part as u32), query, rest),
            _ => Err(unavailable()),
        }
    }
}
