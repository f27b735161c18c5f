//! What stands in the body of an atomic, an extern, an entity, an aspect or a net.

use super::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub doc: Doc,
    pub kind: MemberKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MemberKind {
    Port(Port),
    Var(Binding),
    Let(Binding),
    Attr(Binding),
    /// `stat length: level;` The kind may be any name.
    Stat {
        name: Name,
        length: Option<Expr>,
        kind: Name,
    },
    Param(Param),
    Child(Child),
    /// `dynamic worker: Worker;`
    Dynamic {
        name: Name,
        model: ModelRef,
    },
    Spec {
        name: Name,
        alternatives: Vec<Alternative>,
    },
    /// `aspect manual when mode == 1 { .. }`
    Aspect {
        name: Name,
        guard: Option<Expr>,
        members: Vec<Member>,
    },
    Coupling(Coupling),
    Require(Claim),
    /// `else if` is an `otherwise` that holds one `If`.
    If {
        condition: Expr,
        then: Vec<Member>,
        otherwise: Vec<Member>,
    },
    For {
        name: Name,
        over: Expr,
        members: Vec<Member>,
    },
    Select(Vec<Path>),
    /// `init { }`, `output { }` and their like; `word` is the span of that word.
    Block {
        kind: BlockKind,
        word: Span,
        body: Block,
    },
    /// `confluent external_first;` The order may be any name.
    ConfluentOrder(Name),
    /// `on done[i](job) { }`
    On {
        port: Path,
        binding: Option<Name>,
        body: Block,
    },
    /// `mark input "limited" = places < 10;`
    Mark {
        port: Path,
        word: Text,
        value: Expr,
    },
    /// `expect output.receivers == 1, "why";`
    Expect {
        holds: Expr,
        reason: Text,
    },
    Fn(Function),
    Process(Function),
    /// `resource station[5] = machines[index];`
    Resource {
        name: Name,
        length: Option<Expr>,
        capacity: Expr,
    },
    /// `place waiting = 3;`
    Place {
        name: Name,
        tokens: Option<Expr>,
    },
    Transition(Transition),
    /// Without a name it may have declared anything.
    Broken(Option<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    Init,
    Output,
    Internal,
    External,
    Confluent,
    Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
}

/// `out job[n]: T back Room;`
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub direction: Direction,
    pub name: Name,
    pub length: Option<Expr>,
    pub ty: Option<Type>,
    pub back: Option<Back>,
}

/// The reverse half of a two-way port; `word` is the span of `back`.
#[derive(Clone, Debug, PartialEq)]
pub struct Back {
    pub word: Span,
    pub ty: Option<Type>,
}

/// `param share: real in 0.0..=1.0 step 0.2 = 0.4;`
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    pub name: Name,
    pub ty: Type,
    pub domain: Option<Expr>,
    pub step: Option<Expr>,
    pub default: Option<Expr>,
}

/// `splicer[1..=8]: Splicer(number = index) { attr cost = 2; }`
#[derive(Clone, Debug, PartialEq)]
pub struct Child {
    pub name: Name,
    pub copies: Option<Expr>,
    pub model: ModelRef,
    pub members: Vec<Member>,
}

/// `fast: Fast(rate = 2) when mode == 2 { attr cost = 2; }`
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub doc: Doc,
    pub name: Name,
    /// `None` for `none`.
    pub model: Option<ModelRef>,
    pub guard: Option<Expr>,
    pub members: Vec<Member>,
    pub span: Span,
}

/// `transition t: 2 * a + b -> c unless d >= 1 after exponential(2.0) servers inf;`
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub name: Name,
    pub inputs: Vec<Arc>,
    pub outputs: Vec<Arc>,
    /// `unless d >= 3` has the weight 3; a bare `unless d` has none.
    pub inhibitors: Vec<Arc>,
    pub timing: Timing,
    pub servers: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arc {
    pub place: Name,
    /// `None` stands for 1.
    pub weight: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Timing {
    Immediate { args: Vec<Arg>, span: Span },
    After(Expr),
}

impl Member {
    /// The name that the member declares, if it declares one.
    pub fn name(&self) -> Option<Name> {
        match &self.kind {
            MemberKind::Port(Port { name, .. })
            | MemberKind::Var(Binding { name, .. })
            | MemberKind::Let(Binding { name, .. })
            | MemberKind::Attr(Binding { name, .. })
            | MemberKind::Stat { name, .. }
            | MemberKind::Param(Param { name, .. })
            | MemberKind::Child(Child { name, .. })
            | MemberKind::Dynamic { name, .. }
            | MemberKind::Spec { name, .. }
            | MemberKind::Aspect { name, .. }
            | MemberKind::Fn(Function { name, .. })
            | MemberKind::Process(Function { name, .. })
            | MemberKind::Resource { name, .. }
            | MemberKind::Place { name, .. }
            | MemberKind::Transition(Transition { name, .. }) => Some(*name),
            MemberKind::Broken(name) => *name,
            _ => None,
        }
    }
}
