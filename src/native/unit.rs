//! The compilation of one class: its module, and the functions that its behaviour calls.

use std::fmt::Display;
use std::sync::Arc;

use cranelift_codegen::Context;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{AbiParam, Signature, Type as MachineType, Value as Ssa, types};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use rustc_hash::FxHashMap;

use super::Code;
use super::calls::{InlineCost, Routine};
use super::emitter::{Emit, Emitter};
use super::unwind::UnwindTable;
use crate::ir::{ConstId, Fault, Limits, Model, Outcome, Program, Type};
use crate::runtime::{Heap, Layout, Shapes, Word};

pub struct CompilationUnit<'a> {
    pub program: &'a Program,
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub limits: Limits,
    pub shapes: &'a mut Shapes,
    pub code: Code,
    target: OwnedTargetIsa,
    /// How to unwind each function that has been defined.
    unwind_infos: Vec<(FuncId, UnwindInfo)>,
    /// The routines that are called rather than inlined, and those of them not yet defined.
    pub routines: FxHashMap<Routine, FuncId>,
    pub undefined: Vec<(Routine, FuncId)>,
    pub costs: FxHashMap<Routine, InlineCost>,
    /// The [words](Routine::word) of the functions that are being costed, outermost first.
    pub costing: Vec<Word>,
    /// What a function value of each type may be.
    pub function_values: FxHashMap<Type, Vec<Routine>>,
    pub constants: FxHashMap<ConstId, Vec<Word>>,
    /// The entries that a `confluent` block may call: `act` and `external`.
    pub transitions: Option<(FuncId, FuncId)>,
}

/// For what cannot happen with a checked program, short of running out of memory.
pub fn failure(cause: impl Display) -> Box<Fault> {
    Fault::new(format!("cannot compile this model to machine code: {cause}"))
        .help("`--engine interpreter` runs it without")
}

impl<'a> CompilationUnit<'a> {
    pub fn new(
        program: &'a Program,
        limits: Limits,
        shapes: &'a mut Shapes,
        layout: &'a Layout,
        target: OwnedTargetIsa,
    ) -> Self {
        let module =
            JITModule::new(JITBuilder::with_isa(Arc::clone(&target), default_libcall_names()));
        let code = Code {
            module: Some(module),
            unwind_tables: Vec::new(),
            constants: Heap::permanent(limits),
            sites: Vec::new(),
        };
        let (routines, undefined, costs, constants) = Default::default();
        let model = &program[layout.model.id];
        Self {
            program,
            model,
            layout,
            limits,
            shapes,
            code,
            target,
            unwind_infos: Vec::new(),
            routines,
            undefined,
            costs,
            costing: Vec::new(),
            function_values: FxHashMap::default(),
            constants,
            transitions: None,
        }
    }

    pub fn module(&mut self) -> Outcome<&mut JITModule> {
        self.code.module.as_mut().ok_or_else(|| failure("its module is gone"))
    }

    /// Keeps `site` as long as the code, and gives its address.
    pub fn keep<T: Send + Sync + 'static>(&mut self, site: T) -> usize {
        // Moving a `Box` would claim its contents anew, and void the address.
        let site = Arc::new(site);
        let address = Arc::as_ptr(&site) as usize;
        self.code.sites.push(site);
        address
    }

    pub fn signature(&self, parameters: &[MachineType], result: Option<MachineType>) -> Signature {
        let mut signature = Signature::new(self.target.default_call_conv());
        signature.params.extend(parameters.iter().copied().map(AbiParam::new));
        signature.returns.extend(result.map(AbiParam::new));
        signature
    }

    /// Declares a function that takes the context, the instance and `more`, and returns a status.
    pub fn declare(&mut self, more: &[MachineType]) -> Outcome<FuncId> {
        let signature = self.signature(&[&[types::I64; 2], more].concat(), Some(types::I32));
        self.module()?.declare_anonymous_function(&signature).map_err(failure)
    }

    /// Defines a declared function; `body` gets its parameters after the first two.
    pub fn define(
        &mut self,
        id: FuncId,
        body: impl FnOnce(&mut Emitter<'_, 'a>, &[Ssa]) -> Emit<()>,
    ) -> Outcome<()> {
        let module = self.module()?;
        let mut context = module.make_context();
        context.func.signature = module.declarations().get_function_decl(id).signature.clone();
        let (config, mut scratch) = (module.target_config(), FunctionBuilderContext::new());
        let (mut emitter, parameters) =
            Emitter::new(FunctionBuilder::new(&mut context.func, &mut scratch), self);
        let ended = body(&mut emitter, &parameters);
        emitter.finish(ended)?.finalize(config);
        self.module()?
            .define_function(id, &mut context)
            .map_err(|error| failure(format!("{error:?}")))?;
        debug_assert!(reaches_everywhere(&context), "a call assumes that its callee is near");
        if let Some(compiled) = context.compiled_code() {
            let info = compiled.create_unwind_info(&*self.target).map_err(failure)?;
            self.unwind_infos.extend(info.map(|info| (id, info)));
        }
        Ok(())
    }

    /// Links the functions that have been defined, and makes them ready to run.
    pub fn finalize(&mut self) -> Outcome<()> {
        self.module()?.finalize_definitions().map_err(failure)?;
        for (id, info) in std::mem::take(&mut self.unwind_infos) {
            let address = self.module()?.get_finalized_function(id);
            // SAFETY: the info was made for this function, and `Code` drops its tables first.
            let table = unsafe { UnwindTable::register(&*self.target, &info, address)? };
            self.code.unwind_tables.extend(table);
        }
        Ok(())
    }
}

/// Whether compiled code names everything outside itself by a full address.
fn reaches_everywhere(context: &Context) -> bool {
    let mut relocations = context.compiled_code().into_iter().flat_map(|it| it.buffer.relocs());
    relocations.all(|relocation| relocation.kind == Reloc::Abs8)
}
