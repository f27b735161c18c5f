//! The IR as source text.
//!
//! A program first becomes an [`Outline`]: its declarations as data, with its code as text. Source,
//! JSON and XML are all written from that, and the readers of JSON and XML build one.

mod closure;
mod code;
mod dist;
mod experiment;
mod expr;
mod items;
mod members;
mod net;
pub mod outline;
mod printer;
mod process;
mod query;
mod render;
mod text;
mod values;

pub use members::member_names;
pub use printer::{ItemId, Printer};
pub use render::{Rendered, render};
pub use text::{Text, read_json};

use outline::Outline;

use super::{Expr, Model, Origin, Program, Type};
use crate::source::Sources;

/// By default documentation is left out, so that the text changes only when the meaning may.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    pub docs: bool,
    /// Where given, numbers keep their spelling, such as `8h` or `100_000`.
    pub sources: Option<&'a Sources>,
}

impl<'a> Options<'a> {
    /// For text that people will go on working in.
    pub fn for_people(sources: &'a Sources) -> Self {
        Self { docs: true, sources: Some(sources) }
    }
}

/// Source that needs no other file, and checks again with the same meaning.
pub fn program(program: &Program, options: Options) -> String {
    render(&outline(program, options)).text
}

/// All that the root file declares, and what that needs of other files and of tables.
pub fn outline(program: &Program, options: Options) -> Outline {
    let own = ItemId::all(program).filter(|symbol| symbol.declared(program).1 == Origin::Root);
    outline_from(program, options, &own.collect::<Vec<_>>())
}

/// The experiments, the tests and `wanted`, with what they need.
pub fn outline_from(program: &Program, options: Options, wanted: &[ItemId]) -> Outline {
    let (studies, mut outline) = Printer::run(program, options, |printer| {
        wanted.iter().for_each(|symbol| _ = printer.claim(*symbol));
        printer.studies()
    });
    outline.declarations.extend(studies);
    outline
}

/// An expression that stands in `model`, or outside any.
pub fn expr(program: &Program, model: Option<&Model>, expr: &Expr) -> String {
    let mut printer = Printer::for_pieces(program, model);
    let around = program.experiments.iter().rfind(|it| it.header.span.start <= expr.span.start);
    printer.measures = around.map_or(&[], |experiment| &experiment.measures);
    printer.expr(expr)
}

/// A type that stands in `model`, or outside any.
pub fn ty(program: &Program, model: Option<&Model>, ty: &Type) -> String {
    Printer::for_pieces(program, model).ty(ty)
}
