//! Values as a user would write them.

use std::fmt::{self, Display, Formatter};

use crate::ir::{Dist, DistKind, Program, Type, Value};

/// `value`, of type `ty`, in the notation of the language.
pub fn show(program: &Program, value: &Value, ty: &Type) -> String {
    Shown { program, value, ty }.to_string()
}

struct Shown<'a> {
    program: &'a Program,
    value: &'a Value,
    ty: &'a Type,
}

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let program = self.program;
        let inner = |value, ty: &Type| show(program, value, ty);
        match (self.value, self.ty) {
            (Value::Unit, _) => Ok(()),
            (Value::Bool(value), _) => write!(f, "{value}"),
            (Value::Int(value), _) => write!(f, "{value}"),
            (Value::Real(value), _) => write!(f, "{value:?}"),
            (Value::Text(text), _) => write!(f, "{:?}", text.as_str()),
            (Value::Enum(variant), Type::Enum(id)) => {
                let declared = &program[*id];
                write!(f, "{}::{}", declared.header.name, declared.variants[*variant as usize].name)
            }
            (Value::Record(values), Type::Record(id, _)) => {
                let declared = &program[*id];
                let fields = declared.fields.iter().zip(self.ty.fields(program)).zip(values.iter());
                let fields = fields.map(|((field, ty), value)| {
                    format!("{}: {}", field.header.name, inner(value, &ty))
                });
                write!(f, "{} {{ {} }}", declared.header.name, commas(fields))
            }
            (Value::List(items), Type::List(ty)) => {
                write!(f, "[{}]", commas(items.iter().map(|item| inner(item, ty))))
            }
            (Value::Map(map), _) if map.is_empty() => f.write_str("[:]"),
            (Value::Map(map), Type::Map(keys, values)) => {
                let entry =
                    |(key, value)| format!("{}: {}", inner(key, keys), inner(value, values));
                write!(f, "[{}]", commas(map.iter().map(entry)))
            }
            (Value::Option(None), _) => f.write_str("none"),
            (Value::Option(Some(value)), Type::Option(ty)) => {
                write!(f, "some({})", inner(value, ty))
            }
            (Value::Function(id), _) => write!(f, "{}", program[*id].header.name),
            (Value::Dist(dist), _) => write_dist(f, dist),
            (Value::Part(_), _) => f.write_str("<part>"),
            (Value::Saved(_), Type::Saved(model)) => {
                write!(f, "<saved {}>", program[model.id].header.name)
            }
            _ => f.write_str("<value>"),
        }
    }
}

fn write_dist(f: &mut Formatter, dist: &Dist) -> fmt::Result {
    match dist {
        Dist::Constant(value) => write!(f, "{value:?}"),
        Dist::Standard(kind, parameters) => {
            let (name, names) = kind.signature();
            let parameter = |position: usize| match (kind, position) {
                (DistKind::UniformInt, _) | (DistKind::Erlang, 0) => {
                    parameters[position].to_string()
                }
                _ => format!("{:?}", parameters[position]),
            };
            write!(f, "{name}({})", commas((0..names.len()).map(parameter)))
        }
        Dist::Table { values, weights: None } => write!(f, "empirical({values:?})"),
        Dist::Table { values, weights: Some(weights) } => {
            write!(f, "discrete({values:?}, {weights:?})")
        }
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
