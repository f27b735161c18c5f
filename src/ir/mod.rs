//! The intermediate representation: a checked program with every name resolved.
//!
//! Declarations stay generic and correspond one to one to those of the source, so the IR can be
//! printed as source again. Members of parts are named, not numbered, because what a path leads
//! to depends on the design.

mod builtin;
mod closure;
mod equality;
mod experiment;
mod expr;
mod fault;
mod ids;
mod limits;
mod model;
mod net;
pub mod print;
mod process;
mod status;
mod types;
mod value;

use std::sync::OnceLock;

pub use builtin::*;
pub use closure::*;
pub use equality::*;
pub use experiment::*;
pub use expr::*;
pub use fault::*;
pub use ids::*;
pub use limits::*;
pub use model::*;
pub use net::*;
pub use process::*;
pub use status::*;
pub use types::*;
pub use value::*;

use crate::source::{Interned, Span};

pub type Name = Interned;

/// The items of a file and of the files that it uses.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub records: Vec<Record>,
    pub enums: Vec<Enum>,
    pub consts: Vec<Const>,
    pub functions: Vec<Function>,
    pub closures: Vec<Closure>,
    pub models: Vec<Model>,
    /// Those of the root file only.
    pub experiments: Vec<Experiment>,
    /// Those of the root file only.
    pub tests: Vec<Test>,
}

/// The name and documentation of a declaration.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub name: Name,
    /// The `///` lines without their slashes.
    pub doc: Option<Box<str>>,
    /// The span of the name.
    pub span: Span,
}

/// The file that declares an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    #[default]
    Root,
    /// A file of the user's, by its path in `use`: `parts`.
    File(Name),
    /// A module of the standard library: `flow`.
    Std(Name),
}

#[derive(Clone, Debug)]
pub struct TypeParameter {
    pub name: Name,
    pub default: Option<Type>,
}

/// A field of a record, a parameter of a function or an argument of a model.
#[derive(Clone, Debug)]
pub struct Field {
    pub header: Header,
    pub ty: Type,
    pub default: Option<Expr>,
}

/// A record type. It holds itself only through a list or a map, so its size is finite.
#[derive(Clone, Debug)]
pub struct Record {
    pub header: Header,
    pub origin: Origin,
    pub type_parameters: Vec<TypeParameter>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub header: Header,
    pub origin: Origin,
    pub variants: Vec<Header>,
}

/// A `const` or a `data` table. No constant depends on itself, through functions either.
#[derive(Clone, Debug)]
pub struct Const {
    pub header: Header,
    pub origin: Origin,
    pub ty: Type,
    /// For a table, a literal that holds its rows.
    pub value: Expr,
    /// For a table, its path as written.
    pub table: Option<String>,
    /// Filled by the interpreter on first use.
    pub evaluated: OnceLock<Value>,
}

/// A function. Parameter `i` is the local with id `i`.
#[derive(Clone, Debug)]
pub struct Function {
    pub header: Header,
    pub origin: Origin,
    pub type_parameters: Vec<TypeParameter>,
    pub parameters: Vec<Field>,
    pub result: Type,
    pub body: Expr,
}
