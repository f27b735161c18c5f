//! Values as a user would write them.

use std::fmt::{self, Write};

use crate::ir::print::Printer;
use crate::ir::{Program, Type, Value, with_stack};

/// What lies deeper than this, or comes after this many values, is shown as `...`.
const DEEPEST: u32 = 500;
const MOST_VALUES: u32 = 5_000_000;

/// `value`, of type `ty`, in the notation of the language.
pub fn show(program: &Program, value: &Value, ty: &Type) -> String {
    let mut writer = Writer { program, text: String::new(), depth: 0, values: 0 };
    // Writing to a string cannot fail.
    _ = writer.value(value, ty);
    writer.text
}

struct Writer<'a> {
    program: &'a Program,
    text: String,
    depth: u32,
    values: u32,
}

impl Writer<'_> {
    fn value(&mut self, value: &Value, ty: &Type) -> fmt::Result {
        let (program, text) = (self.program, &mut self.text);
        self.values += 1;
        match (value, ty) {
            (Value::Unit, _) => Ok(()),
            (Value::Bool(value), _) => write!(text, "{value}"),
            (Value::Int(_), Type::Task) => text.write_str("<task>"),
            (Value::Int(value), _) => write!(text, "{value}"),
            (Value::Real(value), _) => write!(text, "{value:?}"),
            (Value::Text(value), _) => write!(text, "{:?}", value.as_str()),
            (Value::Enum(variant), Type::Enum(id)) => {
                let declared = &program[*id];
                let variant = declared.variants[*variant as usize].name;
                write!(text, "{}::{variant}", declared.header.name)
            }
            (Value::Record(values), Type::Record(id, _)) => {
                let declared = &program[*id];
                write!(text, "{}", declared.header.name)?;
                let fields = declared.fields.iter().zip(ty.fields(program)).zip(values.iter());
                self.between([" { ", " }"], fields, |writer, ((field, ty), value)| {
                    write!(writer.text, "{}: ", field.header.name)?;
                    writer.value(value, &ty)
                })
            }
            (Value::List(items), Type::List(ty)) => {
                self.between(["[", "]"], items.iter(), |writer, item| writer.value(item, ty))
            }
            (Value::Map(map), _) if map.is_empty() => text.write_str("[:]"),
            (Value::Map(map), Type::Map(keys, values)) => {
                self.between(["[", "]"], map.iter(), |writer, (key, value)| {
                    writer.value(key, keys)?;
                    writer.text.push_str(": ");
                    writer.value(value, values)
                })
            }
            (Value::Option(None), _) => text.write_str("none"),
            (Value::Option(Some(value)), Type::Option(ty)) => {
                self.between(["some(", ")"], [value], |writer, value| writer.value(value, ty))
            }
            (Value::Function(id), _) => write!(text, "{}", program[*id].header.name),
            (Value::Closure(id, captured), _) => {
                let function = Printer::for_pieces(program, None).closure_alone(*id, ty);
                let function = function.lines().map(str::trim).collect::<Vec<_>>().join(" ");
                if captured.is_empty() {
                    return text.write_str(&function);
                }
                let types = program[*id].type_arguments_for(ty).unwrap_or_default();
                let captures = program[*id].captures().iter().zip(captured.iter());
                self.between(
                    [&format!("({function} where "), ")"],
                    captures,
                    |writer, (field, value)| {
                        write!(writer.text, "{} = ", field.header.name)?;
                        writer.value(value, &field.ty.substitute(&types))
                    },
                )
            }
            (Value::Dist(dist), _) => text.write_str(&dist.written(&mut String::from).0),
            (Value::Part(_), _) => text.write_str("<part>"),
            (Value::Saved(_), Type::Saved(model)) => {
                write!(text, "<saved {}>", program[model.id].header.name)
            }
            _ => text.write_str("<value>"),
        }
    }

    /// Writes `items` with commas between them, inside brackets.
    fn between<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> fmt::Result,
    ) -> fmt::Result {
        self.text.push_str(open);
        self.depth += 1;
        for (position, item) in items.into_iter().enumerate() {
            self.text.push_str(if position > 0 { ", " } else { "" });
            if self.depth > DEEPEST || self.values >= MOST_VALUES {
                self.text.push_str("...");
                break;
            }
            with_stack(|| write(self, item))?;
        }
        self.depth -= 1;
        self.text.write_str(close)
    }
}
