//! The couplings and conditions of an entity, with its loops unrolled.

use indexmap::{IndexMap, IndexSet};

use super::family::{PartId, UnfoldedFamily};
use super::python::{Python, quoted};
use crate::interchange::foreign::code::Reason;
use crate::ir::{Coupling, Endpoint, Expr, Iterable, Local, Member, Name, Query, Selector, Value};

/// The most rounds of one loop, and the most copies or ports that one `[*]` is written out for.
const MAX_ROUNDS: i64 = 100_000;

/// The most couplings and rounds of loops in the whole tree.
const MAX_WIRING: usize = 1_000_000;

/// SESToPy's type for a port that carries signals.
pub const PORT_TYPE: &str = "SPR";

/// A port of the entity (`node` is `None`) or of a child. Copies count from 1, as in SESToPy.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct WireEnd {
    pub node: Option<Name>,
    pub copy: Option<Copy>,
    pub port: String,
    /// For every port of an array whose length differs between designs, that length in Python.
    pub elements: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Copy {
    One(i64),
    /// All of a number that this Python expression gives.
    Every(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Wire {
    pub ends: [WireEnd; 2],
    /// In Python.
    pub condition: Option<String>,
    /// Whether the first of one end goes to the first of the other, and so on.
    pub is_paired: bool,
}

pub type Wires = IndexSet<Wire>;

impl<'p> UnfoldedFamily<'p> {
    /// Counts couplings or rounds before they are written out. Once it fails, it always does.
    pub fn spend(&mut self, count: usize) -> Result<(), Reason> {
        self.wiring = self.wiring.saturating_add(count);
        if self.wiring > MAX_WIRING {
            return Err(format!("it has more than {MAX_WIRING} couplings and rounds of loops"));
        }
        Ok(())
    }

    /// Goes through members that are there on `condition`, in a part that is there on `present`.
    pub fn unroll(
        &mut self,
        part: PartId,
        members: &'p [Member],
        (present, condition): (Option<&Python>, &Python),
        locals: &[(Local, Value)],
        wires: &mut Wires,
    ) {
        let mut locals = locals.to_vec();
        for member in members {
            let (span, what, done) = match member {
                Member::Coupling(coupling) => {
                    let done = self.coupling(part, coupling, condition, &locals, wires);
                    (coupling.from.span, "this coupling", done)
                }
                Member::Require(require) => {
                    let done = self.value(part, &locals, &require.holds).and_then(|holds| {
                        let present = present.ok_or("it depends on what each copy chooses")?;
                        let absent = present.clone().and(condition.clone()).negated();
                        self.settings.require(absent.or(holds));
                        Ok(())
                    });
                    (require.holds.span, "this condition", done)
                }
                Member::If { condition: test, then, otherwise } => {
                    let done = self.value(part, &locals, test).map(|holds| {
                        for (members, holds) in
                            [(then, holds.clone()), (otherwise, holds.negated())]
                        {
                            let inner = condition.clone().and(holds);
                            if inner.as_truth() != Some(false) {
                                self.unroll(part, members, (present, &inner), &locals, wires);
                            }
                        }
                    });
                    (test.span, "what stands under this `if`", done)
                }
                Member::For { each, body } => {
                    let (Iterable::List(over) | Iterable::Range { end: over, .. }) = &each.over;
                    let done = self.rounds(part, &locals, &each.over).and_then(|rounds| {
                        for value in rounds {
                            self.spend(1)?;
                            let locals = [&locals[..], &[(each.local, value)]].concat();
                            self.unroll(part, body, (present, condition), &locals, wires);
                        }
                        Ok(())
                    });
                    (over.span, "this loop", done)
                }
                Member::Bind { local, value } => match self.fixed(part, &locals, value) {
                    Ok(fixed) => {
                        locals.push((*local, fixed));
                        continue;
                    }
                    Err(reason) => {
                        return self.leave_out(value.span, "the rest of this loop", &reason);
                    }
                },
                Member::Dynamic { header, .. } => {
                    (header.span, "this list", Err("it has no dynamic structure".to_owned()))
                }
                Member::Select(order) if !order.is_empty() => {
                    (order[0].span, "this `select`", Err("it does not order events".to_owned()))
                }
                _ => continue,
            };
            done.unwrap_or_else(|reason| self.leave_out(span, what, &reason));
        }
    }

    fn fixed(
        &mut self,
        part: PartId,
        locals: &[(Local, Value)],
        expr: &'p Expr,
    ) -> Result<Value, Reason> {
        self.value(part, locals, expr)?.value.ok_or_else(differs)
    }

    fn fixed_int(
        &mut self,
        part: PartId,
        locals: &[(Local, Value)],
        expr: &'p Expr,
    ) -> Result<i64, Reason> {
        self.fixed(part, locals, expr)?.as_int().ok_or_else(differs)
    }

    fn rounds(
        &mut self,
        part: PartId,
        locals: &[(Local, Value)],
        over: &'p Iterable,
    ) -> Result<Vec<Value>, Reason> {
        match over {
            Iterable::List(list) => match self.fixed(part, locals, list)? {
                Value::List(items) => Ok(items.iter().cloned().collect()),
                _ => Err(differs()),
            },
            Iterable::Range { start, end, inclusive } => {
                let (start, end) =
                    (self.fixed_int(part, locals, start)?, self.fixed_int(part, locals, end)?);
                let rounds = end.saturating_sub(start).saturating_add(i64::from(*inclusive));
                Ok(numbers(rounds)?.map(|round| Value::Int(start + round - 1)).collect())
            }
        }
    }

    fn coupling(
        &mut self,
        part: PartId,
        coupling: &'p Coupling,
        condition: &Python,
        locals: &[(Local, Value)],
        wires: &mut Wires,
    ) -> Result<(), Reason> {
        let condition = condition.value.is_none().then(|| condition.text.clone());
        let sources = self.ends(part, locals, &coupling.from)?;
        for to in &coupling.to {
            let sinks = self.ends(part, locals, to)?;
            let is_paired = has_star(&coupling.from) && has_star(to);
            if is_paired && sources.iter().chain(&sinks).any(|end| end.count().is_some()) {
                let ([from], [to]) = (&sources[..], &sinks[..]) else { return Err(differs()) };
                wires.insert(Wire {
                    ends: [from.clone(), to.clone()],
                    condition: condition.clone(),
                    is_paired,
                });
                continue;
            }
            self.spend(if is_paired {
                sinks.len()
            } else {
                sources.len().saturating_mul(sinks.len())
            })?;
            for (position, from) in sources.iter().enumerate() {
                let sinks =
                    if is_paired { sinks.get(position..=position) } else { Some(&sinks[..]) };
                let wire = |to: &WireEnd| Wire {
                    ends: [from.clone(), to.clone()],
                    condition: condition.clone(),
                    is_paired: false,
                };
                wires.extend(sinks.into_iter().flatten().map(wire));
            }
        }
        Ok(())
    }

    fn ends(
        &mut self,
        part: PartId,
        locals: &[(Local, Value)],
        endpoint: &'p Endpoint,
    ) -> Result<Vec<WireEnd>, Reason> {
        let node = endpoint.child.as_ref().map(|child| child.name);
        if node.is_some_and(|name| !self.declarations(part).contains_key(&name)) {
            return Err("it has no dynamic structure".to_owned());
        }
        let copies = match endpoint.child.as_ref().map(|child| (child.name, &child.copy)) {
            None | Some((_, Selector::Single)) => vec![None],
            Some((_, Selector::At(index))) => {
                vec![Some(Copy::One(self.fixed_int(part, locals, index)?.saturating_add(1)))]
            }
            Some((name, Selector::All)) => match self.query(part, Query::Count(name))? {
                Python { value: Some(Value::Int(count)), .. } => {
                    numbers(count)?.map(|copy| Some(Copy::One(copy))).collect()
                }
                count => vec![Some(Copy::Every(count.text))],
            },
        };
        let (name, mut elements) = (endpoint.port, None);
        let ports = match &endpoint.index {
            Selector::Single => vec![name.to_string()],
            Selector::At(index) => {
                vec![format!("{name}_{}", self.fixed_int(part, locals, index)?.saturating_add(1))]
            }
            Selector::All => match self.port_count(part, node, name)? {
                Python { value: Some(Value::Int(count)), .. } => {
                    numbers(count)?.map(|it| format!("{name}_{it}")).collect()
                }
                _ if copies.iter().any(|copy| matches!(copy, Some(Copy::Every(_)))) => {
                    return Err(differs());
                }
                count => {
                    elements = Some(count.text);
                    vec![name.to_string()]
                }
            },
        };
        numbers((copies.len() as i64).saturating_mul(ports.len() as i64))?;
        let end = |copy: &Option<Copy>, port: &String| WireEnd {
            node,
            copy: copy.clone(),
            port: port.clone(),
            elements: elements.clone(),
        };
        Ok(copies.iter().flat_map(|copy| ports.iter().map(|port| end(copy, port))).collect())
    }

    fn port_count(
        &mut self,
        part: PartId,
        child: Option<Name>,
        port: Name,
    ) -> Result<Python, Reason> {
        let owners = match child {
            Some(name) => self.children_named(part, name)?.into_iter().map(|(_, it)| it).collect(),
            None => vec![part],
        };
        let mut lengths = IndexMap::new();
        for owner in owners {
            let ports = self.model(owner).ports.iter().filter(|it| it.header.name == port);
            for length in ports.filter_map(|port| port.length.as_ref()) {
                let length = self.value(owner, &[], length)?;
                lengths.insert(length.text.clone(), length);
            }
        }
        lengths.pop().map(|(_, length)| length).filter(|_| lengths.is_empty()).ok_or_else(differs)
    }
}

fn differs() -> Reason {
    "it is not the same in every design".to_owned()
}

fn has_star(endpoint: &Endpoint) -> bool {
    let copy = endpoint.child.as_ref().map(|child| &child.copy);
    matches!(endpoint.index, Selector::All) || matches!(copy, Some(Selector::All))
}

fn numbers(count: i64) -> Result<std::ops::RangeInclusive<i64>, Reason> {
    if count <= MAX_ROUNDS { Ok(1..=count) } else { Err("it is too long to write out".to_owned()) }
}

/// SESToPy keeps the copies of a multi-aspect in an entity of their own, one of `holders`, so
/// wires to them are cut in two. Gives the wires outside, and those inside each holder.
pub fn cut_at_copies(
    wires: Wires,
    holders: &IndexMap<Name, Name>,
) -> (Wires, IndexMap<Name, Wires>) {
    let (mut outside, mut inside) = (Wires::new(), IndexMap::<Name, Wires>::new());
    for mut wire in wires {
        if let (Some(group), true) = (wire.ends[0].node, wire.ends[0].node == wire.ends[1].node) {
            inside.entry(group).or_default().insert(wire);
            continue;
        }
        for side in 0..2 {
            let WireEnd { node: Some(group), copy: Some(copy), port, elements } =
                wire.ends[side].clone()
            else {
                continue;
            };
            let (port, elements) = match copy {
                Copy::One(number) => (format!("{port}_of_{number}"), elements),
                Copy::Every(count) if wire.is_paired => (format!("{port}_of"), Some(count)),
                Copy::Every(_) => (port, elements),
            };
            let mut inner = Wire { is_paired: elements.is_some(), ..wire.clone() };
            inner.ends[1 - side] = WireEnd { node: None, copy: None, port, elements };
            wire.ends[side] =
                WireEnd { node: holders.get(&group).copied(), ..inner.ends[1 - side].clone() };
            inside.entry(group).or_default().insert(inner);
        }
        outside.insert(wire);
    }
    (outside, inside)
}

impl Wire {
    /// Whether it holds in every design, so that a table can list it.
    pub fn is_fixed(&self) -> bool {
        self.condition.is_none() && self.ends.iter().all(|end| end.count().is_none())
    }

    pub fn renamed(mut self, old: Name, new: Name) -> Self {
        self.ends
            .iter_mut()
            .filter(|end| end.node == Some(old))
            .for_each(|end| end.node = Some(new));
        self
    }

    /// The lines of a coupling function that append it to `couplings`.
    pub fn in_python(&self, owner: &str) -> String {
        let mut heads: Vec<_> = self.condition.iter().map(|it| format!("if {it}:")).collect();
        let mut cells = Vec::new();
        let counters = if self.is_paired { ["_each"; 2] } else { ["_source", "_sink"] };
        let mut open = None;
        for (end, counter) in self.ends.iter().zip(counters) {
            if let Some(count) = end.count().filter(|_| open != Some(counter)) {
                heads.push(format!("for {counter} in range({count}):"));
                open = Some(counter);
            }
            let numbered =
                |stem: &str| format!("{} + str({counter} + 1)", quoted(&format!("{stem}_")));
            cells.push(match &end.copy {
                Some(Copy::Every(_)) => numbered(&end.name(owner)),
                _ => quoted(&end.name(owner)),
            });
            cells.push(match end.elements {
                Some(_) => {
                    format!("{} + {}", numbered(&end.port), quoted(&format!(" / {PORT_TYPE}")))
                }
                None => quoted(&format!("{} / {PORT_TYPE}", end.port)),
            });
        }
        heads.push(format!("_couplings.append([{}, \"\"])", cells.join(", ")));
        let indented = |(depth, line)| format!("{}{line}\n", "\t".repeat(depth + 1));
        heads.into_iter().enumerate().map(indented).collect()
    }
}

impl WireEnd {
    /// How many copies or ports it stands for, in Python, if that differs between designs.
    fn count(&self) -> Option<&str> {
        match &self.copy {
            Some(Copy::Every(count)) => Some(count),
            _ => self.elements.as_deref(),
        }
    }

    pub fn name(&self, owner: &str) -> String {
        match (self.node, &self.copy) {
            (None, _) => owner.to_owned(),
            (Some(node), Some(Copy::One(number))) => format!("{node}_{number}"),
            (Some(node), _) => node.to_string(),
        }
    }
}
