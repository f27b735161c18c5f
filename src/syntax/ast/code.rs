//! Statements, expressions and patterns.

use super::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    /// A last expression with no `;` after it, which may be an `if` or a `match` that has no value.
    /// It is an `Error` if the last statement is broken.
    pub value: Option<Box<Expr>>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    Let(Binding),
    Var(Binding),
    /// `target = value;`, or with an operator `target += value;`
    Assign {
        target: Expr,
        op: Option<BinaryOp>,
        value: Expr,
    },
    Expr(Expr),
    For {
        name: Name,
        over: Expr,
        body: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Assert(Claim),
    Send(Message),
    Hold(Expr),
    HoldUntil(Expr),
    Passivate,
    Stop,
    Remove(Expr),
    Connect(Coupling),
    Disconnect(Coupling),
    /// `replace w with Slow(rate = 2);`
    Replace {
        child: Expr,
        model: ModelRef,
    },
    /// `resize job, n;`
    Resize {
        port: Path,
        length: Expr,
    },
    Declare(Declaration),
    /// `wait`, `acquire` or `give`, or with a body `with`.
    Wait(WaitArm),
    Race(Vec<WaitArm>),
    Release(Request),
    Cancel(Expr),
    Settle(Option<Expr>),
    /// Keeps the name of a `let` or a `var`.
    Broken(Option<Name>),
}

/// Something that a process waits for, with what it does then.
#[derive(Clone, Debug, PartialEq)]
pub struct WaitArm {
    pub head: WaitHead,
    /// That of the head.
    pub span: Span,
    /// In a `race` and for `with`.
    pub body: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WaitHead {
    Time(Expr),
    Until(Expr),
    While(Expr),
    Acquire(Vec<Request>),
    With(Vec<Request>),
    /// `let item = take input`
    Take(Option<Name>, Path),
    Give(Message),
    Else,
}

/// `machine[m](priority = 1)`
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub resource: Path,
    pub args: Vec<Arg>,
}

/// A statement of a `status` block.
#[derive(Clone, Debug, PartialEq)]
pub enum Declaration {
    Holds(Expr),
    Misses(Expr),
    Queues(Name, Option<Expr>),
    /// `waits for a, b;`, perhaps with `from senders` or `to return lent`.
    Waits {
        ports: Vec<Path>,
        senders: Option<Expr>,
        lent: Option<Expr>,
    },
    /// `sends port;` or `sends port after a, b;`
    Sends {
        port: Path,
        after: Vec<Path>,
    },
    SendsNo(Path),
}

/// Parentheses leave no node: they only widen the span.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// Never negative, except for the smallest `int`: `-1` is a `Unary`.
    Int(i64),
    /// Also a time with a unit, in seconds.
    Real(f64),
    Bool(bool),
    Text(String),
    /// Also `none`, `inf`, `now` and the other built-in names, which a user's name shadows.
    Name(Name),
    /// `Phase::idle`
    Variant {
        ty: Name,
        variant: Name,
    },
    List(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// `[value for x in xs if p]`, or the same without brackets as a call's only argument.
    Comprehension {
        value: Box<Expr>,
        clauses: Vec<Clause>,
    },
    /// `Job { id: 1, born, ..rest }`. The shorthand gives a `Name` with the span of the field.
    Record {
        name: Name,
        fields: Vec<(Name, Expr)>,
        rest: Option<Box<Expr>>,
    },
    /// `|job, limit: real| body`
    Closure {
        params: Vec<(Name, Option<Type>)>,
        body: Box<Expr>,
    },
    Field {
        base: Box<Expr>,
        name: Name,
    },
    Index {
        base: Box<Expr>,
        index: Box<Expr>,
    },
    /// Also `some(x)`, `save(w)`, `total(cost)`, `internal()` and `external()`.
    Call {
        name: Name,
        args: Vec<Arg>,
    },
    Method {
        base: Box<Expr>,
        name: Name,
        args: Vec<Arg>,
    },
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Range {
        start: Box<Expr>,
        end: Box<Expr>,
        inclusive: bool,
    },
    /// `control is sort_first`
    Is {
        base: Box<Expr>,
        alternative: Name,
    },
    /// `otherwise` is a `Block`, an `If` or an `IfLet`.
    If {
        condition: Box<Expr>,
        then: Block,
        otherwise: Option<Box<Expr>>,
    },
    IfLet {
        pattern: Box<Pattern>,
        value: Box<Expr>,
        then: Block,
        otherwise: Option<Box<Expr>>,
    },
    Match {
        value: Box<Expr>,
        arms: Vec<Arm>,
    },
    Block(Block),
    /// `add worker(service = 2.0)`
    Add {
        list: Name,
        args: Vec<Arg>,
    },
    /// `add worker from saved`
    AddFrom {
        list: Name,
        saved: Box<Expr>,
    },
    /// `spawn patient(true)`
    Spawn {
        process: Name,
        args: Vec<Arg>,
    },
    /// `take input`
    Take(Path),
    Error,
}

/// The first clause of a comprehension is always a `For`.
#[derive(Clone, Debug, PartialEq)]
pub enum Clause {
    For { name: Name, over: Expr },
    If(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Neg,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    In,
    And,
    Or,
}

/// `pattern if guard => body`. A statement as the body is wrapped in a `Block`.
#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    /// `_`
    Wildcard,
    Binding(Name),
    /// An `Int` or a `Real`, either of which may be negative here, a `Bool` or a `Text`.
    Literal(Expr),
    Variant {
        ty: Name,
        variant: Name,
    },
    Some(Box<Pattern>),
    None,
    Or(Vec<Pattern>),
}

impl BinaryOp {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::In => "in",
            Self::And => "&&",
            Self::Or => "||",
        }
    }
}
