//! Run-time errors.

use crate::source::Span;

/// The result of running code. The fault is boxed to keep results small on the paths that succeed.
pub type Outcome<T> = Result<T, Box<Fault>>;

/// A bad index, an overflow, a failed `assert` and their like.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub message: String,
    pub help: Option<String>,
    /// Filled in by the innermost expression that the fault passes.
    pub span: Option<Span>,
    /// The process that it happened in, with its arguments, and where that was spawned.
    pub process: Option<(String, Span)>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Box<Self> {
        Box::new(Self { message: message.into(), help: None, span: None, process: None })
    }

    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    /// Places the fault at `span` unless it has a place already.
    pub fn at(mut self: Box<Self>, span: Span) -> Box<Self> {
        self.span.get_or_insert(span);
        self
    }
}
