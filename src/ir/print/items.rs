//! Constants, types and functions.

use super::outline::{Code, Declaration, Parameter};
use super::{ItemId, Printer, Rendered, Text};
use crate::ir::{Enum, Expr, Field, Function, Header, Name, Origin, Type, TypeParameter};
use crate::syntax::quote_name;

pub(super) fn code(text: &str) -> Code {
    text.lines().map(|line| Text::from(line.to_owned())).collect()
}

pub(super) fn indent(text: &str) -> String {
    text.lines().flat_map(|line| ["    ", line, "\n"]).collect()
}

pub(super) fn name_of(header: &Header) -> Text {
    Text::at(header.name.as_str(), header.span)
}

impl<'a> Printer<'a> {
    pub(super) fn item(&mut self, symbol: ItemId, origin: Origin, name: Name) -> Declaration {
        let program = self.program;
        self.enter(origin, None);
        let quoted = quote_name(&name);
        let (header, text) = match symbol {
            ItemId::Model(id) => return Declaration::Model(self.model(&program[id], name)),
            ItemId::Enum(id) => (&program[id].header, self.enumeration(&program[id], &quoted)),
            ItemId::Const(id) => {
                let value = &program[id].value;
                let ty = self.annotation(value).map(|ty| format!(": {ty}")).unwrap_or_default();
                (&program[id].header, format!("const {quoted}{ty} = {};", self.expr(value)))
            }
            ItemId::Record(id) => {
                self.type_parameters = &program[id].type_parameters;
                let generics = self.generics(&program[id].type_parameters);
                let fields = self.parameters(&program[id].fields);
                let fields = Rendered::piece(|out| _ = out.fields(&fields));
                let pad = if fields.starts_with('\n') { "" } else { " " };
                (&program[id].header, format!("type {quoted}{generics} = {{{pad}{fields}{pad}}};"))
            }
            ItemId::Function(id) => {
                self.type_parameters = &program[id].type_parameters;
                let generics = self.generics(&program[id].type_parameters);
                (&program[id].header, self.function("fn", &program[id], &(quoted + &generics)))
            }
        };
        Declaration::Source(code(&self.documented(header, &text)))
    }

    pub(super) fn doc(&self, header: &Header) -> Option<String> {
        header.doc.as_deref().filter(|_| self.options.docs).map(str::to_owned)
    }

    /// `text` after the `///` lines of `header`.
    pub(super) fn documented(&self, header: &Header, text: &str) -> String {
        let doc = self.doc(header);
        let lines = doc.iter().flat_map(|doc| doc.split('\n'));
        lines.map(|line| format!("/// {line}").trim_end().to_owned() + "\n").collect::<String>()
            + text
    }

    pub(super) fn text(&mut self, expr: &Expr) -> Text {
        Text::at(self.expr(expr), expr.span)
    }

    pub(super) fn optional(&mut self, expr: &Option<Expr>) -> Option<Text> {
        expr.as_ref().map(|expr| self.text(expr))
    }

    fn enumeration(&mut self, declared: &Enum, name: &str) -> String {
        let variants =
            declared.variants.iter().map(|it| self.documented(it, &quote_name(&it.name)));
        let variants: Vec<_> = variants.collect();
        if variants.iter().any(|variant| variant.contains('\n')) {
            format!("enum {name} {{\n{}}}", indent(&(variants.join(",\n") + ",")))
        } else {
            format!("enum {name} {{ {} }}", variants.join(", "))
        }
    }

    pub(super) fn function(&mut self, word: &str, function: &Function, name: &str) -> String {
        function.parameters.iter().for_each(|parameter| _ = self.declare(parameter.header.name));
        let parameters = self.parameters(&function.parameters);
        let parameters = Rendered::piece(|out| _ = out.fields(&parameters));
        let result = match &function.result {
            Type::Unit => String::new(),
            result => format!(" -> {}", self.ty(result)),
        };
        format!("{word} {name}({parameters}){result} {}", self.block(&function.body))
    }

    pub(super) fn parameters(&mut self, fields: &[Field]) -> Vec<Parameter> {
        let parameter = |field: &Field| Parameter {
            name: name_of(&field.header),
            doc: self.doc(&field.header),
            ty: self.ty(&field.ty).into(),
            default: self.optional(&field.default),
        };
        fields.iter().map(parameter).collect()
    }

    fn generics(&mut self, parameters: &[TypeParameter]) -> String {
        self.type_parameter_list(parameters).map(|list| format!("<{list}>")).unwrap_or_default()
    }

    pub(super) fn type_parameter_list(&mut self, parameters: &[TypeParameter]) -> Option<String> {
        let one = |parameter: &TypeParameter| match &parameter.default {
            Some(default) => format!("{} = {}", quote_name(&parameter.name), self.ty(default)),
            None => quote_name(&parameter.name),
        };
        (!parameters.is_empty()).then(|| parameters.iter().map(one).collect::<Vec<_>>().join(", "))
    }
}
