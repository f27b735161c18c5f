//! IR to machine code with Cranelift.
//!
//! Each class is compiled once, with its arguments as instance data. Numbers, control flow, lists,
//! sending, scheduling and statistics become inline code. What is rare or long anyway goes through
//! [`intrinsics`] to the interpreter's own functions, so the two engines cannot differ in it.
//!
//! Generated code never traps: it checks, stores the fault in the context and returns. A panic in
//! an intrinsic unwinds through it: see [`unwind`].

mod abi;
mod behaviour;
mod builtins;
mod calls;
mod collections;
mod control;
mod decimal;
mod emitter;
mod entry_points;
mod expressions;
mod intrinsics;
mod list_methods;
mod loops;
mod lvalues;
mod numbers;
mod reference_counts;
mod unit;
mod unwind;

use std::any::Any;
use std::sync::{Arc, LazyLock};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::JITModule;

use crate::ir::{Limits, Outcome, Program};
use crate::runtime::{EntryPoints, Heap, Layout, Resume, Shapes};

/// Machine code with the data whose addresses it holds. Dropping it frees both.
pub struct Code {
    module: Option<JITModule>,
    unwind_tables: Vec<unwind::UnwindTable>,
    constants: Heap,
    sites: Vec<Arc<dyn Any + Send + Sync>>,
}

// SAFETY: once compiled, nothing here changes until it is dropped, and the objects among the
// constants are never counted.
unsafe impl Send for Code {}

impl Drop for Code {
    fn drop(&mut self) {
        self.unwind_tables.clear();
        if let Some(module) = self.module.take() {
            // SAFETY: the simulator drops its code only after the last simulation that can run it.
            unsafe { module.free_memory() };
        }
    }
}

/// `None` where Cranelift has no back end for this processor.
static TARGET: LazyLock<Option<OwnedTargetIsa>> = LazyLock::new(|| {
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verify),
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
        ("unwind_info", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    let target = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    (target.pointer_bits() == 64).then_some(target)
});

pub fn is_available() -> bool {
    TARGET.is_some()
}

/// Compiles the behaviour of the class that `layout` describes. The entries are valid as long as
/// the code lives.
pub fn compile(
    program: &Program,
    limits: Limits,
    shapes: &mut Shapes,
    layout: &Layout,
) -> Outcome<(EntryPoints, Vec<Option<Resume>>, Code)> {
    let target = TARGET.clone().ok_or_else(|| unit::failure("this processor is not supported"))?;
    entry_points::compile(unit::CompilationUnit::new(program, limits, shapes, layout, target))
}
