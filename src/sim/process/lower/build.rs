//! Shorthands for making IR.

use crate::ir::{
    Action, Arithmetic, Arm, Builtin, Comparison, Expr, ExprKind, Local, Pattern, Primitive,
    ProcessAction, Type, Value,
};
use crate::source::Span;

/// Makes expressions that stand at one place in the source.
#[derive(Clone, Copy)]
pub struct Build(pub Span);

impl Build {
    pub fn typed(self, kind: ExprKind, ty: Type) -> Expr {
        Expr { kind, ty, span: self.0 }
    }

    pub fn literal(self, value: Value, ty: Type) -> Expr {
        self.typed(ExprKind::Literal(value), ty)
    }

    pub fn unit(self) -> Expr {
        self.literal(Value::Unit, Type::Unit)
    }

    pub fn int(self, value: u32) -> Expr {
        self.literal(Value::Int(value.into()), Type::Int)
    }

    pub fn bool(self, value: bool) -> Expr {
        self.literal(Value::Bool(value), Type::Bool)
    }

    pub fn local(self, local: Local, ty: &Type) -> Expr {
        self.typed(ExprKind::Local(local), ty.clone())
    }

    pub fn builtin(self, builtin: Builtin, operands: Vec<Expr>, ty: Type) -> Expr {
        self.typed(ExprKind::Builtin(builtin, operands), ty)
    }

    pub fn compare(self, comparison: Comparison, a: Expr, b: Expr) -> Expr {
        self.builtin(Builtin::Compare(comparison), vec![a, b], Type::Bool)
    }

    pub fn action(self, action: ProcessAction, operands: Vec<Expr>, ty: Type) -> Expr {
        self.typed(ExprKind::Action(Box::new(Action::Process(action)), operands), ty)
    }

    pub fn primitive(self, primitive: Primitive, operands: Vec<Expr>, ty: Type) -> Expr {
        self.action(ProcessAction::Primitive(primitive), operands, ty)
    }

    pub fn bind(self, local: Local, value: Expr) -> Expr {
        self.typed(ExprKind::Let { local, changeable: true, value: Box::new(value) }, Type::Unit)
    }

    pub fn assign(self, place: Expr, value: Expr) -> Expr {
        let (place, value) = (Box::new(place), Box::new(value));
        self.typed(ExprKind::Assign { place, operator: None, value }, Type::Unit)
    }

    pub fn increment(self, place: Expr) -> Expr {
        let (place, value) = (Box::new(place), Box::new(self.int(1)));
        self.typed(ExprKind::Assign { place, operator: Some(Arithmetic::Add), value }, Type::Unit)
    }

    pub fn block(self, steps: Vec<Expr>) -> Expr {
        self.typed(ExprKind::Block(steps), Type::Unit)
    }

    pub fn when(self, condition: Expr, then: Expr) -> Expr {
        let (condition, then) = (Box::new(condition), Box::new(then));
        self.typed(ExprKind::If { condition, then, otherwise: None }, Type::Unit)
    }

    pub fn either(self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty.clone();
        let (condition, then) = (Box::new(condition), Box::new(then));
        self.typed(ExprKind::If { condition, then, otherwise: Some(Box::new(otherwise)) }, ty)
    }

    /// A `match` on an `int`.
    pub fn switch(
        self,
        subject: Expr,
        arms: impl Iterator<Item = (u32, Expr)>,
        otherwise: Expr,
    ) -> Expr {
        let ty = otherwise.ty.clone();
        let arms = arms.map(|(value, body)| (Pattern::Equal(Value::Int(value.into())), body));
        let arms = arms.chain([(Pattern::Any, otherwise)]);
        let arms = arms.map(|(pattern, body)| Arm { pattern, guard: None, body });
        self.typed(ExprKind::Match(Box::new(subject), arms.collect()), ty)
    }

    pub fn give(self, value: Expr) -> Expr {
        self.block(vec![self.typed(ExprKind::Return(Some(Box::new(value))), Type::Never)])
    }
}
