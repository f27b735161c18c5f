//! Calls from generated code into Rust. Their signatures are derived from the Rust types.
//!
//! A call with the wrong number of arguments, the wrong calling convention or a type that does not
//! travel in one register does not compile. An argument of the wrong machine type is caught when the
//! call is generated.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Type as MachineType, Value as Ssa};

use super::emitter::Emitter;
use super::intrinsics::Spilled;
use crate::runtime::{InstanceRef, Object, ShapeRef};

/// A type that the C calling convention passes as one machine value. Pointers are 64 bits wide on
/// every target that code is generated for.
pub trait Scalar {
    const TYPE: MachineType = I64;
}

impl Scalar for f64 {
    const TYPE: MachineType = F64;
}
impl Scalar for i64 {}
impl Scalar for u64 {}
impl Scalar for usize {}
impl<T> Scalar for &T {}
impl<T> Scalar for &mut T {}
impl<T> Scalar for *mut T {}
impl Scalar for InstanceRef {}
impl Scalar for Object {}
impl Scalar for Option<Object> {}
impl Scalar for ShapeRef {}
impl Scalar for Spilled {}

/// What a function may return: a [`Scalar`], or nothing.
pub trait Returned {
    const RESULT: Option<MachineType>;
    type Value;

    fn value(results: &[Ssa]) -> Self::Value;
}

impl Returned for () {
    const RESULT: Option<MachineType> = None;
    type Value = ();

    fn value(_: &[Ssa]) {}
}

impl<T: Scalar> Returned for T {
    const RESULT: Option<MachineType> = Some(T::TYPE);
    type Value = Ssa;

    fn value(results: &[Ssa]) -> Ssa {
        results[0]
    }
}

/// The arguments for a function that has the tuple `P` as its parameters and returns `R`.
pub trait Arguments<P, R>: AsRef<[Ssa]> {
    type Function;
    const PARAMETERS: &[MachineType];

    fn address(function: Self::Function) -> usize;
}

macro_rules! arguments {
    ($count:literal: $($parameter:ident)+) => {
        impl<$($parameter: Scalar,)+ R> Arguments<($($parameter,)+), R> for [Ssa; $count] {
            type Function = unsafe extern "C-unwind" fn($($parameter),+) -> R;
            const PARAMETERS: &[MachineType] = &[$($parameter::TYPE),+];

            fn address(function: Self::Function) -> usize {
                function as usize
            }
        }
    };
}

arguments!(1: A);
arguments!(2: A B);
arguments!(3: A B C);
arguments!(4: A B C D);
arguments!(5: A B C D E);
arguments!(6: A B C D E F);
arguments!(7: A B C D E F G);

impl Emitter<'_, '_> {
    /// Calls a Rust function. The arguments come first, since their number selects its type.
    pub fn call<P, R: Returned, A: Arguments<P, R>>(
        &mut self,
        arguments: A,
        function: A::Function,
    ) -> R::Value {
        let arguments = arguments.as_ref();
        let given: Vec<_> =
            arguments.iter().map(|it| self.builder.func.dfg.value_type(*it)).collect();
        assert_eq!(given, A::PARAMETERS, "the arguments of a call differ from its parameters");
        let signature =
            self.builder.import_signature(self.unit.signature(A::PARAMETERS, R::RESULT));
        let callee = self.address(A::address(function));
        let call = self.builder.ins().call_indirect(signature, callee, arguments);
        R::value(self.builder.inst_results(call))
    }
}
