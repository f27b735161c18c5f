//! What can be known inside one node of the tree before any decision is made.

use rustc_hash::FxHashMap;

use crate::interpret::{self, Host, unavailable};
use crate::ir::{
    AspectId, Child, Copies, Definition, Domain, Expr, Limits, Local, Member, ModelId, Name,
    Outcome, Param, Program, Query, Type, Value, with_stack,
};

#[derive(Clone)]
pub struct StaticValue {
    pub value: Value,
    /// Whether it rests on the default of a `param`.
    pub assumed: bool,
}

/// `None` for the default; `Some(None)` for a value that depends on a decision.
pub type Given = Option<Option<StaticValue>>;

/// The conditions of the `if`s round a member, each with the value that it must have.
type Guards<'a> = Vec<(&'a Expr, bool)>;

pub struct NodeScope<'a> {
    program: &'a Program,
    limits: &'a Limits,
    pub id: ModelId,
    pub aspect: Option<AspectId>,
    arguments: Vec<Option<StaticValue>>,
    declared: FxHashMap<Name, Vec<(Guards<'a>, &'a Member)>>,
    values: FxHashMap<Name, Option<StaticValue>>,
    pub copy: Option<i64>,
    pub locals: Vec<(Local, Value)>,
    assumed: bool,
}

impl<'a> NodeScope<'a> {
    pub fn new(
        program: &'a Program,
        limits: &'a Limits,
        id: ModelId,
        aspect: Option<AspectId>,
        given: &[Given],
    ) -> Self {
        let (arguments, declared, values, locals) = Default::default();
        let mut scope = Self {
            program,
            limits,
            id,
            aspect,
            arguments,
            declared,
            values,
            copy: None,
            locals,
            assumed: false,
        };
        let model = &program[id];
        scope.declare(&model.members, &mut Vec::new());
        aspect.iter().for_each(|aspect| scope.declare(&model[*aspect].members, &mut Vec::new()));
        for (position, argument) in model.arguments.iter().enumerate() {
            let given = given.get(position).cloned().flatten();
            let known = given.unwrap_or_else(|| scope.evaluate(argument.default.as_ref()?));
            scope.arguments.push(known);
        }
        scope
    }

    fn declare(&mut self, members: &'a [Member], route: &mut Guards<'a>) {
        for member in members {
            match member {
                Member::Param(Param { header, .. })
                | Member::Attr(Definition { header, .. })
                | Member::Let(Definition { header, .. })
                | Member::Child(Child { header, .. }) => {
                    self.declared.entry(header.name).or_default().push((route.clone(), member));
                }
                Member::If { condition, then, otherwise } => {
                    for (branch, holds) in [(then, true), (otherwise, false)] {
                        route.push((condition, holds));
                        self.declare(branch, route);
                        route.pop();
                    }
                }
                _ => {}
            }
        }
    }

    /// `None` where the value depends on a decision, or has a fault.
    pub fn evaluate(&mut self, expr: &Expr) -> Option<StaticValue> {
        let (outer, locals) = (std::mem::take(&mut self.assumed), self.locals.clone());
        let value =
            with_stack(|| interpret::evaluate(self.program, self.limits, self, &locals, expr));
        let assumed = std::mem::replace(&mut self.assumed, outer);
        Some(StaticValue { value: value.ok()?, assumed })
    }

    pub fn int(&mut self, expr: &Expr) -> Option<i64> {
        self.evaluate(expr)?.value.as_int()
    }

    pub fn argument_at(&self, position: usize) -> Option<StaticValue> {
        self.arguments.get(position)?.clone()
    }

    /// The value of a `param`, an `attr` or a `let`, or the number of copies of a child.
    pub fn member(&mut self, name: Name) -> Option<StaticValue> {
        if let Some(known) = self.values.get(&name) {
            return known.clone();
        }
        self.values.insert(name, None);
        let candidates = self.declared.get(&name)?.clone();
        let mut holds = |(condition, holds): &(&Expr, bool)| {
            self.evaluate(condition).is_some_and(|known| known.value == Value::Bool(*holds))
        };
        let known = match candidates.iter().find(|(route, _)| route.iter().all(&mut holds))?.1 {
            Member::Param(param) => {
                self.usual(param).map(|value| StaticValue { value, assumed: true })
            }
            Member::Attr(it) | Member::Let(it) => self.evaluate(&it.value),
            Member::Child(Child { copies: Copies::Fixed(count), .. }) => self.evaluate(count),
            _ => None,
        };
        self.values.insert(name, known.clone());
        known
    }

    /// Its default, or else its first value.
    fn usual(&mut self, param: &Param) -> Option<Value> {
        match (&param.default, &param.domain) {
            (Some(default), _) => Some(self.evaluate(default)?.value),
            (None, Domain::Range { start, .. }) => Some(self.evaluate(start)?.value),
            (None, Domain::List(list)) => self.list(list)?.into_iter().next(),
            (None, Domain::Whole) if param.ty == Type::Bool => Some(Value::Bool(false)),
            (None, Domain::Whole) => Some(Value::Enum(0)),
        }
    }

    pub fn list(&mut self, list: &Expr) -> Option<Vec<Value>> {
        let Value::List(items) = self.evaluate(list)?.value else { return None };
        Some(items.iter().cloned().collect())
    }

    fn read(&mut self, known: Option<StaticValue>) -> Outcome<Value> {
        let known = known.ok_or_else(unavailable)?;
        self.assumed |= known.assumed;
        Ok(known.value)
    }
}

impl Host for NodeScope<'_> {
    fn model(&self) -> Option<ModelId> {
        Some(self.id)
    }

    fn argument(&mut self, position: u32) -> Outcome<Value> {
        self.read(self.argument_at(position as usize))
    }

    /// No query gives a handle but `This`, so each one here is about this node.
    fn query(&mut self, query: Query, _operands: &[Value]) -> Outcome<Value> {
        let model = &self.program[self.id];
        let certain = |value| StaticValue { value, assumed: false };
        let known = match query {
            Query::This => Some(certain(Value::Part(0))),
            Query::CopyIndex => self.copy.map(Value::Int).map(certain),
            Query::Member(name) | Query::Count(name) => self.member(name),
            Query::Is { spec: None, alternative } => self
                .aspect
                .map(|aspect| certain(Value::Bool(model[aspect].header.name == alternative))),
            Query::StatCount(name) => model
                .stat(name, self.aspect)
                .and_then(|stat| self.evaluate(model[stat].length.as_ref()?)),
            Query::PortCount(name) => model
                .port(name, self.aspect)
                .and_then(|port| self.evaluate(model[port].length.as_ref()?)),
            _ => None,
        };
        self.read(known)
    }
}
