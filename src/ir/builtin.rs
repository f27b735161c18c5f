//! The operations of the language. Brackets list an operation's operands.

use super::{ClosureId, Declaration, ModelType, Name, PortId, ProcessAction, StatId};

/// An arithmetic operator. Operands have one type: the checker widens first, and for `/` always to
/// `real`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `%`: takes the sign of the divisor. An `int` divisor of 0 is a fault.
    Remainder,
}

/// A comparison operator. Equality is defined for every type; order for `int`, `real` and `text`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Distributions with up to three numbers as parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DistKind {
    Exponential,
    Uniform,
    UniformInt,
    Normal,
    Lognormal,
    Triangular,
    Erlang,
    Gamma,
    Weibull,
    Poisson,
    Bernoulli,
    Beta,
    Pert,
    Binomial,
    Geometric,
}

impl DistKind {
    pub const ALL: [DistKind; 15] = [
        Self::Exponential,
        Self::Uniform,
        Self::UniformInt,
        Self::Normal,
        Self::Lognormal,
        Self::Triangular,
        Self::Erlang,
        Self::Gamma,
        Self::Weibull,
        Self::Poisson,
        Self::Bernoulli,
        Self::Beta,
        Self::Pert,
        Self::Binomial,
        Self::Geometric,
    ];

    /// Whether the parameter at `position` is an `int`; the others are `real`s.
    pub fn takes_int(self, position: usize) -> bool {
        matches!((self, position), (Self::UniformInt, _) | (Self::Erlang | Self::Binomial, 0))
    }

    /// The name in the language, and the names of the parameters.
    pub fn signature(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Exponential => ("exponential", &["mean"]),
            Self::Uniform => ("uniform", &["min", "max"]),
            Self::UniformInt => ("uniform_int", &["min", "max"]),
            Self::Normal => ("normal", &["mean", "sd"]),
            Self::Lognormal => ("lognormal", &["mean", "sd"]),
            Self::Triangular => ("triangular", &["min", "mode", "max"]),
            Self::Erlang => ("erlang", &["k", "mean"]),
            Self::Gamma => ("gamma", &["shape", "scale"]),
            Self::Weibull => ("weibull", &["shape", "scale"]),
            Self::Poisson => ("poisson", &["mean"]),
            Self::Bernoulli => ("bernoulli", &["p"]),
            Self::Beta => ("beta", &["a", "b"]),
            Self::Pert => ("pert", &["min", "mode", "max"]),
            Self::Binomial => ("binomial", &["n", "p"]),
            Self::Geometric => ("geometric", &["p"]),
        }
    }
}

/// An operation whose result depends on its operands alone, or on them and the random stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Negate,
    Not,
    /// `div(a, b)`: two `int`s give an `int`, two `real`s a whole `real`.
    FloorDivide,
    /// (real) to `int`; a fault where it does not fit.
    Floor,
    Ceil,
    /// Halves go away from zero.
    Round,
    Abs,
    /// (a, b) of one type: `if b < a { b } else { a }`, and NaN if either is.
    Min,
    /// (a, b) of one type: `if b > a { b } else { a }`, and NaN if either is.
    Max,
    Sqrt,
    Exp,
    Ln,
    /// (real, real)
    Pow,
    /// (list or map)
    Len,
    /// (list or map)
    IsEmpty,
    /// `x in xs`: (item, list) or (key, map).
    In,
    /// `x in a..b`: (x, a, b) of one type.
    InRange {
        inclusive: bool,
    },
    /// `xs + ys`: (list, list) of one type.
    Concat,
    /// `xs.index_of(x)`: (list, item) to an option.
    IndexOf,
    /// (its captures): a function that is written in place.
    Closure(ClosureId),
    /// `m.get(key)`: (map, key) to an option.
    Get,
    /// (map) to a list.
    Keys,
    /// (map) to a list.
    Values,
    Some,
    IsSome,
    IsNone,
    /// (option); a fault for `none`.
    Unwrap,
    /// (option, fallback)
    UnwrapOr,
    Dist(DistKind),
    /// (list of reals, list of reals)
    Discrete,
    /// (list of reals)
    Empirical,
    /// (edges, weights), two lists of reals.
    Histogram,
    /// (dist, real) or, but for `/`, (real, dist): a shifted or scaled distribution.
    Transform(Arithmetic),
    /// (dist, min, max); a limit that is not given is infinite.
    Truncate,
    /// `d.mean`: (dist)
    DistMean,
    /// (dist); draws.
    Sample,
    /// (list, list of reals); draws.
    Pick,
    /// (real); draws.
    Chance,
}

/// A method that changes the list or map that it is called on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutation {
    /// (item)
    Push,
    PopFront,
    PopBack,
    /// (index, item) for a list, (key, value) for a map, where a known key keeps its position.
    Insert,
    /// (index) or (key); gives what it removed. A missing one is a fault.
    Remove,
    Clear,
}

/// What a comprehension makes of its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reducer {
    List,
    /// Adds from zero, in order.
    Sum,
    /// Items are `real`s; NaN for none.
    Mean,
    /// Folds with [`Builtin::Min`]; a fault for none.
    Min,
    Max,
    /// Counts the items that are `true` where they are `bool`s, and otherwise all of them.
    Count,
    /// `Any`, `All` and `First` stop as soon as the answer is known.
    Any,
    All,
    First,
    /// The clause is one `for` over a list, and the comprehension's item is the key of each of the
    /// list's items: an `int`, a `text`, or a `real`, for which NaN is a fault.
    ByKey(KeyOrder),
}

/// What is made of the items of a list by their keys. Of equal keys, the first comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyOrder {
    Least,
    Greatest,
    Sorted,
}

impl KeyOrder {
    pub fn method(self) -> &'static str {
        match self {
            Self::Least => "min_by",
            Self::Greatest => "max_by",
            Self::Sorted => "sorted_by",
        }
    }
}

/// A question to whoever runs the code: the pruner or the simulator. An `int` answer to a
/// question of type `real` is widened, since alternatives may differ in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Now,
    Elapsed,
    Remaining,
    EndTime,
    /// The work that the parts hold at the end of the run.
    Unfinished,
    /// `index`, in the arguments and attached variables of copies, and the capacities of an array.
    CopyIndex,
    /// A measure by its position in the experiment, as a `real`.
    Measure(u32),
    /// The same for a measure that is a list, as a `list<real>`.
    MeasureItems(u32),
    /// The part whose code this is; in an experiment or a test, the root. A bare member name
    /// outside a model's own arguments, `var`s and `stat`s is a query on it.
    This,
    /// (part): an attached variable, `param`, `let`, argument or `var`. An `attr` that the parent
    /// attaches comes before the part's own.
    Member(Name),
    /// (part): a single child, or the chosen alternative of a `spec`.
    Child(Name),
    /// (part, index): one of a multi-aspect's copies or of a dynamic list.
    Copy(Name),
    /// (part): all of them, as a list.
    Copies(Name),
    /// (part): their number.
    Count(Name),
    /// (part): `spec is alternative`, or with no `spec`, `aspect is alternative`.
    Is {
        spec: Option<Name>,
        alternative: Name,
    },
    /// (part): the sum of the attached variables with this name in it and below it.
    Total(Name),
    /// (part): the same for `var`s.
    TotalOfVars(Name),
    /// (part), then the operands of [`Self::OwnStat`]: a part's statistic. NaN where it has no value.
    Stat(Name, Reading),
    /// (index for an array, the reading's argument if it has one): one of the model's own statistics.
    OwnStat(StatId, Reading),
    /// (part): a bound on a net's place or transition, in an `estimate`.
    Bound {
        name: Name,
        upper: bool,
    },
    /// (part): the length of a port array.
    PortCount(Name),
    /// (part): the length of an array of statistics.
    StatCount(Name),
    /// (), or (index) for an array: the messages on one of the model's own inputs.
    Inbox(PortId),
    /// (), or (index) for an array: how many parts one of the model's own outputs reaches.
    Receivers(PortId),
    /// (), or (index) for one of an array: how many parts reach one of the model's own inputs.
    Senders(PortId),
    /// (index if it is given, word, otherwise): the sum of a mark over the far ends of a port.
    Marked(PortId),
    /// Whether results may show this statistic of the model's, in a rule of wiring.
    IsMeasured(Name),
}

/// What is read of a statistic. `Count` is an `int`; the others are `real`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Count,
    Sum,
    Mean,
    Min,
    Max,
    Sd,
    Quantile,
    ShareBelow,
    Last,
    Rate,
}

impl Reading {
    /// Whether it reads a tally's distribution. These readings, and no others, take an argument.
    pub fn needs_distribution(self) -> bool {
        matches!(self, Self::Quantile | Self::ShareBelow)
    }

    /// Splits the operands that follow the part into the index and the argument.
    pub fn split<T>(self, operands: &[T]) -> (Option<&T>, Option<&T>) {
        match operands.split_last() {
            Some((argument, index)) if self.needs_distribution() => (index.first(), Some(argument)),
            _ => (operands.first(), None),
        }
    }
}

/// Something that a model's behaviour asks the simulator to do.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// (real)
    Hold,
    /// (real)
    HoldUntil,
    Passivate,
    Stop,
    /// (message), or (index, message) for an array; a signal's message is the unit literal. The
    /// port is one of the model's own outputs.
    Send(PortId),
    /// (part, message) or (part, index, message): an entity sends to a child's input.
    SendToChild(Name),
    /// (real), or (index, real) for an array; so also for the next three.
    Record(StatId),
    /// (real)
    SetLevel(StatId),
    /// (real)
    AddToLevel(StatId),
    /// (int)
    AddToCounter(StatId),
    /// `internal()` in a `confluent` block.
    RunInternal,
    /// `external()` in a `confluent` block.
    RunExternal,
    /// (the arguments that are `given`, in the model's order); gives a handle.
    Add {
        list: Name,
        model: ModelType,
        given: Box<[bool]>,
    },
    /// (saved model); gives a handle.
    AddFrom {
        list: Name,
    },
    /// (part)
    Remove,
    /// (part)
    Save,
    /// (part, the arguments that are `given`)
    Replace {
        model: ModelType,
        given: Box<[bool]>,
    },
    /// (the operands of `from`, then those of `to`)
    Connect {
        from: PortPattern,
        to: PortPattern,
    },
    Disconnect {
        from: PortPattern,
        to: PortPattern,
    },
    /// (int)
    Resize(PortId),
    Declare(Declaration),
    Process(ProcessAction),
}

impl Action {
    /// Whether it is one of the statements of dynamic structure.
    pub fn manages_structure(&self) -> bool {
        match self {
            Self::Add { .. }
            | Self::AddFrom { .. }
            | Self::Remove
            | Self::Save
            | Self::Replace { .. }
            | Self::Connect { .. }
            | Self::Disconnect { .. }
            | Self::Resize(_) => true,
            Self::Hold
            | Self::HoldUntil
            | Self::Passivate
            | Self::Stop
            | Self::Send(_)
            | Self::SendToChild(_)
            | Self::Record(_)
            | Self::SetLevel(_)
            | Self::AddToLevel(_)
            | Self::AddToCounter(_)
            | Self::RunInternal
            | Self::RunExternal
            | Self::Declare(_)
            | Self::Process(_) => false,
        }
    }
}

/// One side of a `connect`. Its operands are a part, or for `[*]` a list of parts, and then the
/// port's index if it is [`Selector::At`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PortPattern {
    pub port: Name,
    pub index: Selector<()>,
}

/// What follows a name that may be an array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selector<T> {
    /// Nothing: it is no array.
    Single,
    At(T),
    /// `[*]`
    All,
}
