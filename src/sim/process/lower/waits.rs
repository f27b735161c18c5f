//! The statements at which a process may stop, as calls of the scheduler.

use rustc_hash::FxHashSet;

use super::build::Build;
use super::control_flow::{Lowering, Scope};
use super::graph::{BlockId, Exit};
use crate::ir::{
    Action, Builtin, Callee, Claim, Direction, Expr, ExprKind, Handover, Model, PortId, Primitive,
    ProcessAction, Query, Type, Value, Wait, WaitArm, WaitCondition,
};

/// An arm with its operands, and where the process goes on if it is taken.
struct PlacedArm {
    arm: WaitArm,
    operands: Vec<Expr>,
    body: Option<Expr>,
    block: BlockId,
    point: u32,
}

impl Lowering<'_> {
    /// Lowers a wait, `settle` or `cancel`, and gives its value.
    pub fn suspension(&mut self, expr: Expr) -> Expr {
        let at = Build(expr.span);
        let ExprKind::Action(action, mut operands) = expr.kind else { return at.unit() };
        let Action::Process(action) = *action else { return at.unit() };
        match action {
            ProcessAction::Wait(wait) => return self.wait(wait, operands, at),
            ProcessAction::Settle => {
                self.operands(operands.iter_mut().collect());
                let (block, point) = self.entry(at, 0);
                let (has_stage, stage) = (at.bool(!operands.is_empty()), operands.pop());
                let stage = stage.unwrap_or_else(|| at.int(0));
                self.ask(Primitive::Settle, vec![at.int(point), has_stage, stage], at);
                self.go_on(Exit::Give(at.int(0)), block);
            }
            _ => {
                self.operands(operands.iter_mut().collect());
                operands.push(at.bool(true));
                let is_own = at.primitive(Primitive::Cancel, operands, Type::Bool);
                let [own, other] = [(); 2].map(|()| self.new_block());
                self.go_on(Exit::Branch(is_own, own, other), own);
                self.end_process(at);
                self.switch_to(other);
            }
        }
        at.unit()
    }

    fn ask(&mut self, primitive: Primitive, operands: Vec<Expr>, at: Build) {
        self.push(at.primitive(primitive, operands, Type::Unit));
    }

    fn wait(&mut self, wait: Wait, operands: Vec<Expr>, at: Build) -> Expr {
        let (mut rest, has_bodies) = (operands.into_iter(), wait.has_bodies());
        let place = |arm: WaitArm| {
            let operands = rest.by_ref().take(arm.operand_count(self.model)).collect();
            let (block, point) = self.entry(at, wait.line);
            PlacedArm {
                arm,
                operands,
                body: has_bodies.then(|| rest.next()).flatten(),
                block,
                point,
            }
        };
        let mut arms: Vec<_> = wait.arms.into_iter().map(place).collect();
        let once = arms.iter_mut().filter(|it| it.arm != WaitArm::While);
        self.operands(once.flat_map(|it| &mut it.operands).collect());
        if let ([only], false) = (&mut arms[..], wait.is_race)
            && only.arm == WaitArm::Time
        {
            self.ask(
                Primitive::Sleep,
                [vec![at.int(only.point)], std::mem::take(&mut only.operands)].concat(),
                at,
            );
            self.go_on(Exit::Give(at.int(0)), only.block);
            return at.unit();
        }
        // An operand may call a `fn` that uses the scheduler, so all come before the first arm.
        arms.iter_mut().for_each(|arm| self.evaluate_operands(arm));
        arms.iter().for_each(|arm| self.add_arm(arm, wait.is_race, at));
        let site = at.int(self.new_point(at, wait.line));
        let next = at.primitive(Primitive::Suspend, vec![site, at.bool(wait.is_race)], Type::Int);
        let (after, mut value) = (self.new_block(), at.unit());
        self.go_on(Exit::Dispatch(next), after);
        for arm in arms {
            self.switch_to(arm.block);
            value = self.take_arm(arm, wait.is_race, at);
            self.go_on(Exit::Goto(after), after);
        }
        value
    }

    fn evaluate_operands(&mut self, arm: &mut PlacedArm) {
        let outlives = matches!(arm.arm, WaitArm::Take { .. } | WaitArm::Give(_));
        for operand in &mut arm.operands {
            let at = Build(operand.span);
            let value = std::mem::replace(operand, at.unit());
            *operand = if arm.arm == WaitArm::While {
                self.placed(value)
            } else if matches!(value.kind, ExprKind::Literal(_)) {
                value
            } else if outlives {
                let field = self.keep(value);
                self.frame.field(field, at)
            } else {
                let (local, ty) = (self.new_local(), value.ty.clone());
                self.push(at.bind(local, value));
                at.local(local, &ty)
            };
        }
    }

    fn add_arm(&mut self, arm: &PlacedArm, is_race: bool, at: Build) {
        let (point, first) = (at.int(arm.point), arm.operands.first().cloned());
        let (primitive, operands) = match &arm.arm {
            WaitArm::Time => (Primitive::After, arm.operands.clone()),
            WaitArm::Until => (Primitive::Until, arm.operands.clone()),
            WaitArm::Else => (Primitive::Else, Vec::new()),
            WaitArm::While => {
                let mut holds = first.unwrap_or(at.bool(false));
                let condition = self.condition(holds.clone(), at);
                if !is_race {
                    let waits = self.new_block();
                    self.go_on(Exit::Branch(holds, waits, arm.block), waits);
                    holds = at.bool(true);
                }
                (Primitive::While, vec![at.int(condition), holds])
            }
            WaitArm::Claims { claims, is_scoped } => (
                Primitive::Request,
                vec![at.bool(*is_scoped), self.claims(claims, &arm.operands, at)],
            ),
            WaitArm::Take { port, .. } | WaitArm::Give(port) => {
                self.note_handover(*port);
                (Primitive::Port, vec![at.int(port.0), self.port_index(*port, &arm.operands, at)])
            }
        };
        self.ask(primitive, [vec![point], operands].concat(), at);
    }

    /// Gives the priority of the request: the best of those that are stated.
    fn claims(&mut self, claims: &[Claim], operands: &[Expr], at: Build) -> Expr {
        let (mut operands, mut priorities) = (operands.iter().cloned(), Vec::new());
        for claim in claims {
            let [index, units, priority, preempt] = claim.operands(&mut operands);
            let (index, units) = (index.unwrap_or(at.int(0)), units.unwrap_or(at.int(1)));
            let all =
                vec![at.int(claim.resource.0), index, units, preempt.unwrap_or(at.bool(false))];
            self.ask(Primitive::Claim, all, at);
            priorities.extend(priority);
        }
        let best =
            priorities.into_iter().reduce(|a, b| at.builtin(Builtin::Min, vec![a, b], Type::Real));
        best.unwrap_or(at.literal(Value::Real(0.0), Type::Real))
    }

    /// Gives the condition a state of its own, and a number.
    fn condition(&mut self, holds: Expr, at: Build) -> u32 {
        let frame = self.frame.local;
        let is_shared =
            !holds.any(&mut |it| matches!(it.kind, ExprKind::Local(local) if local == frame));
        let reads_children = reads_children(self.model, &holds);
        let (block, point) = self.entry(at, 0);
        let before = self.switch_to(block);
        self.go_on(Exit::Give(at.either(holds, at.int(1), at.int(0))), before);
        self.machines.conditions.push(WaitCondition {
            kind: self.kind,
            point,
            is_shared,
            reads_children,
        });
        self.machines.conditions.len() as u32 - 1
    }

    fn note_handover(&mut self, port: PortId) {
        if self.machines.handovers.iter().all(|known| known.port != port) {
            self.machines.handovers.push(Handover {
                port,
                name: self.model[port].header.name,
                is_input: self.model[port].direction == Direction::In,
                is_two_way: self.model.back_port(port).is_some(),
            });
        }
    }

    fn port_index(&self, port: PortId, operands: &[Expr], at: Build) -> Expr {
        let index = operands.first().filter(|_| self.model[port].length.is_some());
        index.cloned().unwrap_or(at.int(0))
    }

    /// Lowers what follows when an arm is taken, and gives the value of a plain `take`.
    fn take_arm(&mut self, arm: PlacedArm, is_race: bool, at: Build) -> Expr {
        let PlacedArm { arm, operands, body, point, .. } = arm;
        let (mut bound, mut scope) = (None, None);
        match arm {
            WaitArm::Take { port, binding } => {
                let (index, ty) =
                    (self.port_index(port, &operands, at), self.model[port].ty.clone());
                let item = at.action(ProcessAction::Take(port), vec![index], ty);
                match binding {
                    _ if !is_race => return item,
                    Some(local) => bound = Some((local, self.keep(item))),
                    None => self.push(item),
                }
            }
            WaitArm::Give(port) => {
                let index = self.port_index(port, &operands, at);
                let operands = [index].into_iter().chain(operands.into_iter().last()).collect();
                self.push(at.action(ProcessAction::Give(port), operands, Type::Unit));
            }
            WaitArm::Claims { is_scoped: true, .. } => scope = Some(Scope::With(point)),
            _ => {}
        }
        self.scopes.extend(scope);
        self.with_local(bound, |this| {
            body.into_iter().for_each(|body| this.lower_into(body, None))
        });
        if scope.is_some() {
            self.scopes.pop();
            self.leave_with(point, at);
        }
        at.unit()
    }
}

/// Whether `code`, or a method that it calls, asks about another part.
fn reads_children(model: &Model, code: &Expr) -> bool {
    let (mut pending, mut seen) = (vec![code], FxHashSet::default());
    while let Some(code) = pending.pop() {
        let reads = code.any(&mut |expr| {
            if let ExprKind::Call(Callee::Method(id), _) = expr.kind
                && seen.insert(id)
            {
                pending.push(&model[id].function.body);
            }
            matches!(expr.kind, ExprKind::Query(Query::TotalOfVars(_), _))
                || matches!(expr.ty, Type::Part(_))
                    && !matches!(expr.kind, ExprKind::Query(Query::This, _))
        });
        if reads {
            return true;
        }
    }
    false
}
