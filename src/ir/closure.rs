//! Functions that are written in place. Each is lambda-lifted: whatever its body reads of its
//! surroundings is an operand of [`Builtin::Closure`](super::Builtin::Closure), and a further
//! parameter here.

use std::sync::Arc;

use super::{Field, Function, Local, Type, infer_arguments};

#[derive(Clone, Debug)]
pub struct Closure {
    /// Its parameters are followed by the captures. The body asks nothing but `now`, and the type
    /// parameters are those of the surroundings.
    pub function: Function,
    /// The local of each of those.
    pub locals: Vec<Local>,
    /// For each parameter that is no capture, whether the source states its type.
    pub annotated: Vec<bool>,
    pub ty: Type,
    /// One more than the last type parameter that it mentions.
    pub generics: u32,
    /// Whether the type of a value tells how its captures are laid out. Native code keeps those of
    /// the others in boxes, and has the interpreter call them.
    pub is_laid_out: bool,
}

impl Closure {
    pub fn captures(&self) -> &[Field] {
        &self.function.parameters[self.annotated.len()..]
    }

    /// The type arguments with which it has the type `wanted`, if there are any. Those that
    /// `wanted` does not tell stay parameters.
    pub fn type_arguments_for(&self, wanted: &Type) -> Option<Arc<[Type]>> {
        let mut arguments: Vec<_> = (0..self.generics).map(Type::Parameter).collect();
        infer_arguments(&self.ty, wanted, &mut arguments);
        (self.ty.substitute(&arguments) == *wanted).then(|| arguments.into())
    }
}

/// The bit that tells a closure's id from a function's, where both are words.
pub const CLOSURE_BIT: u64 = 1 << 32;
