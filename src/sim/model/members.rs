//! Reading the members of a part by name, through a handle.

use std::sync::Arc;

use super::handles::map_handles;
use super::part_tree::{PartId, PartTree, Referent};
use crate::interpret::{self, unavailable};
use crate::ir::{
    Arithmetic, Builtin, Fault, Name, Outcome, Program, Query, Reading, StatElement, StatId, Type,
    Value, is_present,
};
use crate::runtime::{THIS, faults};
use crate::space::{Group, GroupKind, NodeId};

impl PartTree {
    /// The answer to a query about the children, arguments, `var`s or ports of `part`.
    #[inline]
    pub fn answer_about(
        &self,
        part: PartId,
        query: Query,
        operand: Option<&Value>,
    ) -> Outcome<Value> {
        let (tree, node) = self.origin(part);
        let handle = |part: &PartId| Value::Part(self.handle(*part));
        let members =
            |name| Ok::<_, Box<Fault>>(self.members(part, self.group_named(part, name)?.0));
        Ok(match query {
            Query::Member(name) => {
                self.member(part, name).ok_or_else(|| self.missing_member(part, name))?
            }
            Query::Child(name) => self.child(part, name)?,
            Query::Copy(name) => {
                let (members, index) =
                    (members(name)?, operand.and_then(Value::as_int).ok_or_else(unavailable)?);
                let member = usize::try_from(index).ok().and_then(|index| members.get(index));
                handle(member.ok_or_else(|| {
                    Fault::new(format!(
                        "there is no `{name}[{index}]`: `{name}.count` is {}",
                        members.len()
                    ))
                    .help("indices count from 0")
                })?)
            }
            Query::Copies(name) => Value::list(members(name)?.iter().map(handle)),
            Query::Count(name) => Value::Int(members(name)?.len() as i64),
            Query::Is { spec: None, alternative } => Value::Bool(
                tree.aspect(node)
                    .is_some_and(|aspect| self.model(part)[aspect].header.name == alternative),
            ),
            Query::Is { spec: Some(spec), alternative } => Value::Bool(
                matches!(self.group_named(part, spec)?.1.kind, GroupKind::Spec { alternative: chosen } if chosen == alternative),
            ),
            Query::Total(name) => tree.total(node, name)?,
            Query::TotalOfVars(name) => self.total_of_vars(part, name)?,
            Query::PortCount(name) => {
                Value::Int(self.port_length(part, self.port_named(part, name)?).into())
            }
            Query::StatCount(name) => {
                let stat = self.model(part).stat(name, self.aspect(part));
                let stat = stat.ok_or_else(|| self.missing_member(part, name))?;
                Value::Int(tree.stat_length(node, stat).ok_or_else(|| retyped(name))?.into())
            }
            _ => return Err(unavailable()),
        })
    }

    /// Fails if an answer lacks the type that the checker expects. That knows a child by its
    /// declared model, but after `replace` it may have a member of the same name and another type.
    pub fn check_answer(&self, query: Query, answer: &Value, expected: &Type) -> Outcome<()> {
        match query {
            Query::Member(name) | Query::TotalOfVars(name)
                if self.has_replaced() && !has_type(self.program(), answer, expected, 0) =>
            {
                Err(retyped(name))
            }
            _ => Ok(()),
        }
    }

    pub fn referent(&self, asker: PartId, handle: &Value) -> Outcome<Referent> {
        match handle {
            Value::Part(THIS) => Ok(Referent::Part(asker)),
            Value::Part(handle) => self.resolve(*handle),
            _ => Err(unavailable()),
        }
    }

    /// The part that a handle names, which must not be `none`.
    pub fn present(&self, asker: PartId, handle: &Value) -> Outcome<PartId> {
        if let Referent::Part(part) = self.referent(asker, handle)? {
            Ok(part)
        } else {
            Err(absent())
        }
    }

    /// The part that a handle names, which must be a child of `entity`.
    pub fn own_child(&self, entity: PartId, handle: &Value) -> Outcome<PartId> {
        let part = self.present(entity, handle)?;
        if self.parent(part) == Some(entity) {
            return Ok(part);
        }
        let (child, entity) = (self.shown_path(part), self.shown_path(entity));
        Err(Fault::new(format!("`{child}` is not a child of `{entity}`")).help(
            "an entity manages only its own children; to move one, send it as `save` gives it",
        ))
    }

    fn group_named(&self, entity: PartId, name: Name) -> Outcome<(u32, &Group)> {
        self.group(entity, name).ok_or_else(|| self.missing_member(entity, name))
    }

    /// The statistic of this name, which must have this reading.
    pub fn stat_named(&self, part: PartId, name: Name, reading: Reading) -> Outcome<StatId> {
        let model = self.model(part);
        let stat =
            model.stat(name, self.aspect(part)).ok_or_else(|| self.missing_member(part, name))?;
        if model[stat].kind.readings().contains(&reading) { Ok(stat) } else { Err(retyped(name)) }
    }

    /// The checked element of a statistic, which has an `index` if it is an array.
    #[inline]
    pub fn stat_element(
        &self,
        part: PartId,
        stat: StatId,
        index: Option<&Value>,
    ) -> Outcome<StatElement> {
        let name = || self.model(part)[stat].header.name;
        let length = self.instance(part).ok_or_else(unavailable)?.stat_length(stat);
        let index = match (index.and_then(Value::as_int), length) {
            (None, None) => 0,
            (Some(index), Some(length)) => u32::try_from(index)
                .ok()
                .filter(|index| *index < length)
                .ok_or_else(|| faults::bad_stat_index(name(), index, length.into()))?,
            _ => return Err(retyped(name())),
        };
        Ok(StatElement { stat, index })
    }

    /// The name of a statistic in results, without its part: `wait[2]`.
    pub fn stat_label(&self, part: PartId, element: StatElement) -> Name {
        self.model(part)[element.stat].label(element.index)
    }

    fn missing_member(&self, part: PartId, name: Name) -> Box<Fault> {
        let (path, model) = (self.shown_path(part), self.model(part).header.name);
        Fault::new(format!("`{path}`, which is a `{model}`, has no `{name}`"))
    }

    fn child(&self, entity: PartId, name: Name) -> Outcome<Value> {
        let (group, declared) = self.group_named(entity, name)?;
        match self.members(entity, group).front() {
            Some(child) => Ok(Value::Part(self.handle(*child))),
            None if declared.members.is_empty() => {
                Ok(Value::Part(Self::absent_handle(entity, group)))
            }
            None => Err(Fault::new(format!("`{name}` has been removed"))),
        }
    }

    pub fn attribute_of_none(&self, entity: PartId, group: u32, name: Name) -> Option<Value> {
        let (tree, node) = self.origin(entity);
        let spec = tree.composition(node)?.groups.get(group as usize)?.name;
        tree.attributes_of_none(node, spec)
            .into_iter()
            .find(|(attribute, _)| *attribute == name)
            .map(|found| found.1)
    }

    fn var(&self, part: PartId, name: Name) -> Option<Value> {
        let instance = self.instance(part)?;
        let layout = instance.layout();
        let mut vars = self.program()[layout.model.id].vars.iter().zip(&layout.vars);
        let (_, slot) =
            vars.find(|(var, _)| var.header.name == name && is_present(var.aspect, layout.aspect))?;
        Some(instance.get((*slot)?))
    }

    fn member(&self, part: PartId, name: Name) -> Option<Value> {
        let (tree, node) = self.origin(part);
        let Some(value) = tree.member(node, name) else {
            return self.var(part, name);
        };
        // Pruning names parts by their nodes, which only the design's own parts have as handles.
        if Arc::ptr_eq(tree, self.design()) && self.generation(part) == 0
            || tree.composition(node).is_none()
        {
            return Some(value);
        }
        Some(map_handles(&value, &|handle| {
            self.descendant(part, handle).map_or(handle, |found| self.handle(found))
        }))
    }

    /// The part below `entity` that was made from the node with this number.
    fn descendant(&self, entity: PartId, node: u64) -> Option<PartId> {
        let tree = self.origin(entity).0;
        let node = NodeId(u32::try_from(node).ok()?);
        self.subtree(entity).find(|part| {
            let origin = self.origin(*part);
            Arc::ptr_eq(origin.0, tree) && origin.1 == node
        })
    }

    fn total_of_vars(&self, top: PartId, name: Name) -> Outcome<Value> {
        let mut values = self
            .subtree(top)
            .filter_map(|part| self.var(part, name))
            .filter(|value| value.as_real().is_some());
        values.try_fold(Value::Int(0), |sum, value| {
            let ty =
                if sum.as_int().and(value.as_int()).is_some() { Type::Int } else { Type::Real };
            interpret::apply(
                Builtin::Arithmetic(Arithmetic::Add),
                &[sum, value].map(|term| interpret::widen(term, &ty)),
            )
        })
    }
}

/// Judges a list or a map by its first entry, and looks only so deep.
fn has_type(program: &Program, value: &Value, ty: &Type, depth: u32) -> bool {
    const DEEPEST: u32 = 8;
    let inner =
        |value: &Value, ty: &Type| depth == DEEPEST || has_type(program, value, ty, depth + 1);
    match (value, ty) {
        (Value::Int(_), Type::Real) => depth == 0,
        (Value::Enum(variant), Type::Enum(id)) => (*variant as usize) < program[*id].variants.len(),
        (Value::Record(fields), Type::Record(id, _)) => {
            fields.len() == program[*id].fields.len()
                && fields.iter().zip(ty.fields(program)).all(|(field, ty)| inner(field, &ty))
        }
        (Value::List(items), Type::List(ty)) => items.front().is_none_or(|item| inner(item, ty)),
        (Value::Map(map), Type::Map(keys, values)) => {
            map.front().is_none_or(|(key, value)| inner(key, keys) && inner(value, values))
        }
        (Value::Option(some), Type::Option(ty)) => some.as_ref().is_none_or(|some| inner(some, ty)),
        pair => matches!(
            pair,
            (_, Type::Parameter(_))
                | (Value::Unit, Type::Unit)
                | (Value::Bool(_), Type::Bool)
                | (Value::Int(_), Type::Int | Type::Task)
                | (Value::Real(_), Type::Real)
                | (Value::Text(_), Type::Text)
                | (Value::Dist(_), Type::Dist)
                | (Value::Function(_) | Value::Closure(..), Type::Function(..))
                | (Value::Part(_), Type::Part(_))
                | (Value::Saved(_), Type::Saved(_))
        ),
    }
}

fn retyped(name: Name) -> Box<Fault> {
    Fault::new(format!("`{name}` has another type in the model that `replace` put here"))
        .help("give it one type in both models, or two names")
}

pub fn absent() -> Box<Fault> {
    Fault::new("this `spec` has chosen `none`, so there is no part here")
}
