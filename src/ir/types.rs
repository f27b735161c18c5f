//! Types.

use std::sync::Arc;

use super::{EnumId, ModelId, Program, RecordId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The type of a statement and of a bare signal.
    Unit,
    Bool,
    Int,
    Real,
    Text,
    Dist,
    /// Names a process. Its value is a [`super::Value::Int`] that only the scheduler understands.
    Task,
    Enum(EnumId),
    Record(RecordId, Arc<[Type]>),
    List(Arc<Type>),
    Map(Arc<Type>, Arc<Type>),
    Option(Arc<Type>),
    Function(Arc<[Type]>, Arc<Type>),
    /// A type parameter of the enclosing model, function or record, by position.
    Parameter(u32),
    /// A handle of a part; with the model where one is certain (`handle<Worker>`).
    Part(Option<ModelType>),
    /// `model<Worker>`.
    Saved(ModelType),
    /// Has no value: the type of `return`, and the item type of a `[]` that nothing pins down.
    Never,
    /// The placeholder after a mistake. A finished program holds none.
    Unknown,
}

/// A model with its type arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModelType {
    pub id: ModelId,
    pub type_arguments: Arc<[Type]>,
}

impl ModelType {
    pub fn substitute(&self, arguments: &[Type]) -> Self {
        Self { id: self.id, type_arguments: substitute_all(&self.type_arguments, arguments) }
    }
}

/// [`Type::substitute`] for each of `types`.
pub fn substitute_all(types: &[Type], arguments: &[Type]) -> Arc<[Type]> {
    types.iter().map(|ty| ty.substitute(arguments)).collect()
}

impl Type {
    /// This type with each parameter replaced by its argument, where `arguments` has one.
    pub fn substitute(&self, arguments: &[Type]) -> Type {
        if arguments.is_empty() {
            return self.clone();
        }
        let one = |ty: &Arc<Type>| Arc::new(ty.substitute(arguments));
        match self {
            Type::Parameter(index) => arguments.get(*index as usize).unwrap_or(self).clone(),
            Type::Record(id, types) => Type::Record(*id, substitute_all(types, arguments)),
            Type::List(item) => Type::List(one(item)),
            Type::Map(key, value) => Type::Map(one(key), one(value)),
            Type::Option(inner) => Type::Option(one(inner)),
            Type::Function(parameters, result) => {
                Type::Function(substitute_all(parameters, arguments), one(result))
            }
            Type::Part(Some(model)) => Type::Part(Some(model.substitute(arguments))),
            Type::Saved(model) => Type::Saved(model.substitute(arguments)),
            _ => self.clone(),
        }
    }

    /// The types of a record's fields, with its type arguments filled in; none for other types.
    pub fn fields<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = Type> + 'a {
        let (fields, arguments) = match self {
            Type::Record(id, arguments) => (&program[*id].fields[..], &arguments[..]),
            _ => (&[][..], &[][..]),
        };
        fields.iter().map(move |field| field.ty.substitute(arguments))
    }
}

/// Sets each parameter in `pattern` to what stands at its place in `actual`.
pub fn infer_arguments(pattern: &Type, actual: &Type, arguments: &mut [Type]) {
    let mut all = |patterns: &[Type], actuals: &[Type]| {
        patterns
            .iter()
            .zip(actuals)
            .for_each(|(pattern, actual)| infer_arguments(pattern, actual, arguments));
    };
    let one = std::slice::from_ref::<Type>;
    match (pattern, actual) {
        (Type::Parameter(position), _) => arguments[*position as usize] = actual.clone(),
        (Type::List(a), Type::List(b)) | (Type::Option(a), Type::Option(b)) => all(one(a), one(b)),
        (Type::Record(_, a), Type::Record(_, b)) => all(a, b),
        (Type::Map(a, c), Type::Map(b, d)) => {
            [(a, b), (c, d)].into_iter().for_each(|(a, b)| all(one(a), one(b)))
        }
        (Type::Function(a, c), Type::Function(b, d)) => {
            all(a, b);
            all(one(c), one(d));
        }
        (Type::Part(Some(a)), Type::Part(Some(b))) | (Type::Saved(a), Type::Saved(b)) => {
            all(&a.type_arguments, &b.type_arguments);
        }
        _ => {}
    }
}
