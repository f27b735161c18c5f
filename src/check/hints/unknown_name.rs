//! Help for a name that cannot be found or used: what it was probably meant for.

use std::sync::OnceLock;

use super::suggest::NameKind;
use crate::check::Checker;
use crate::check::context::Stage;
use crate::check::load::{STD, StdFile};
use crate::check::resolve::declarations::{DeclId, DeclKind};
use crate::check::resolve::items::{Item, ItemEntry, Items, Provenance, wrong_kind};
use crate::diagnostic::Diagnostic;
use crate::ir::{EnumId, ModelId, Name, Origin, Type};
use crate::source::{FileId, Span};
use crate::syntax::{self, ast, quote_name};

/// The module of the standard library that declares `name`.
pub fn standard_home(name: Name) -> Option<&'static str> {
    static ITEMS: OnceLock<Vec<(Name, &str)>> = OnceLock::new();
    let items = ITEMS.get_or_init(|| {
        let of_module = |&StdFile { module, text, .. }| {
            let items = syntax::parse(text, FileId::default()).file.items;
            items.into_iter().filter_map(move |item| Some((item.name()?.text, module)))
        };
        STD.iter().flat_map(of_module).collect()
    });
    items.iter().find(|(each, _)| *each == name).map(|&(_, module)| module)
}

/// What to write for something that other languages have.
fn foreign_idiom(name: &str, wanted: NameKind) -> Option<&'static str> {
    Some(match (name, wanted) {
        ("index", NameKind::Value(_)) => {
            "`index` counts the copies of a multi-aspect, in their arguments and `attr`s"
        }
        ("return", NameKind::Value(_)) => {
            "to return a function without parameters, write `return (|| ...);`"
        }
        ("lambda", _) => "a function is written in place as `|job| job.due`",
        ("self" | "this", _) => "a model's own members are written without a prefix",
        ("len", NameKind::Function) => "write `xs.len()`",
        ("int", NameKind::Function) => "`floor`, `ceil` and `round` give an `int`",
        ("real" | "float", NameKind::Function) => {
            "an `int` becomes a `real` wherever one is needed"
        }
        ("random" | "rand", NameKind::Function) => "write `uniform(0, 1).sample()` or `chance(p)`",
        ("print" | "println" | "disp", NameKind::Function) => {
            "a model prints nothing; `sesc run --trace` shows what happens in it"
        }
        _ => return None,
    })
}

/// The path of a module that declares `name`.
pub fn home_of(items: &Items, name: Name) -> Option<String> {
    let declares = |file| {
        items[file].names.get(&name).is_some_and(|entry| entry.via == Provenance::Declaration)
    };
    let own = items.modules().iter().find_map(|module| match module.origin {
        Origin::File(path) if declares(module.file) => Some(path.to_string()),
        _ => None,
    });
    own.or_else(|| standard_home(name).map(|module| format!("std::{module}")))
}

impl Checker<'_> {
    /// Adds to `error` what is known about the unknown `name`.
    pub fn explain_unknown(
        &mut self,
        error: Diagnostic,
        name: ast::Name,
        wanted: NameKind,
    ) -> Diagnostic {
        if let NameKind::Value(hint) = wanted {
            let enums = (0..self.program.enums.len() as u32).map(|id| Type::Enum(EnumId(id)));
            if let Some(full) =
                hint.cloned().into_iter().chain(enums).find_map(|ty| self.as_variant(name, &ty))
            {
                let help = format!("a variant is written with its enum: `{full}`");
                return error.help(help).fix(format!("Change to `{full}`"), name.span, full);
            }
            if hint == Some(&Type::Text) {
                return error.help("a text stands in double quotes");
            }
        }
        let is_fixed = self.cx.stage == Stage::Constant
            && self.cx.this.is_none()
            && self.cx.dependent.is_none();
        match (foreign_idiom(&name.text, wanted), wanted) {
            (Some(help), _) => error.help(help),
            (_, NameKind::Value(_) | NameKind::Child)
                if let Some(help) = self.in_structure(name.text, wanted) =>
            {
                error.help(help)
            }
            (_, NameKind::Child) => error,
            (_, NameKind::Value(_)) if is_fixed => error.help("only constants can be used here"),
            _ => self.suggest_use(error, name),
        }
    }

    /// The way to `name`, if it is an alternative of this model or a member of one of its children.
    fn in_structure(&self, name: Name, wanted: NameKind) -> Option<String> {
        let this = self.cx.this.as_ref()?.id;
        let as_alternative = |decl: DeclId| match self.decls[decl].kind {
            DeclKind::Aspect if self.decls[decl].name.text == name => {
                Some(format!("`{name}` is an aspect: test it with `aspect is {name}`"))
            }
            DeclKind::Spec(all) if all.iter().any(|alternative| alternative.name.text == name) => {
                Some(format!(
                    "`{name}` is an alternative: the part goes by the name `{0}`, and the choice is tested with `{0} is {name}`",
                    self.decls[decl].name.text
                ))
            }
            _ => None,
        };
        let in_child =
            || self.in_child(this, name).filter(|_| matches!(wanted, NameKind::Value(_)));
        self.decls.of_model(this).find_map(as_alternative).or_else(in_child)
    }

    fn in_child(&self, this: ModelId, name: Name) -> Option<String> {
        let total = format!("`total({name})` adds up every `{name}` in the parts");
        if self.decls.scope(this).attached.contains_key(&name) {
            return Some(total);
        }
        self.decls.of_model(this).find_map(|decl| {
            let DeclKind::Child(child) = self.decls[decl].kind else { return None };
            let model = self.items.model_of(&child.model)?;
            let member = *self.decls.scope(model).names.get(&name)?.first()?;
            let index = if child.copies.is_some() { "[0]" } else { "" };
            let path = format!("`{}{index}.{name}`", self.decls[decl].name.text);
            match self.decls[member].kind {
                DeclKind::Attr(_) => Some(format!("{path} is that of one part, and {total}")),
                DeclKind::Let(_) | DeclKind::Method(..) => None,
                _ => Some(format!("a member of a part is read by its path, as in {path}")),
            }
        })
    }

    fn suggest_use(&mut self, error: Diagnostic, name: ast::Name) -> Diagnostic {
        let Some(home) = home_of(&self.items, name.text) else { return error };
        self.sink.note_missing_import(name);
        let line = format!("use {home}::{};", quote_name(&name.text));
        let place = self.place_for_use(name.span.file);
        error.help(format!("add `{line}`")).fix(format!("Add `{line}`"), place, line + "\n")
    }

    /// Before the first `use`, or else at the very top.
    fn place_for_use(&self, file: FileId) -> Span {
        let module = self.items.modules().iter().find(|module| module.file == file);
        let mut items = module.into_iter().flat_map(|module| &module.items);
        let first = items.find(|item| matches!(item.kind, ast::ItemKind::Use(_)));
        first.map_or(Span::new(file, 0..0), |item| item.span.before())
    }

    /// The error for `base.member`, if `base` is the name of an enum or of a model.
    pub fn dotted_item(&self, base: &ast::Expr, member: ast::Name) -> Option<Diagnostic> {
        let ast::ExprKind::Name(name) = base.kind else { return None };
        let entry @ ItemEntry { item: Item::Enum(_) | Item::Model(_), .. } =
            self.items.peek(name)?
        else {
            return None;
        };
        let this = self.cx.this.as_ref().map(|this| this.id);
        let is_hidden = self.cx.locals.get(name.text).is_some()
            || !self.own_decls(name.text).is_empty()
            || this.is_some_and(|this| self.decls.scope(this).ports.contains_key(&name.text))
            || self.cx.measures.as_ref().is_some_and(|all| all.contains_key(&name.text));
        if is_hidden {
            return None;
        }
        let (error, dot) =
            (wrong_kind(name, entry, "a value"), name.span.after().to(member.span.before()));
        Some(match entry.item {
            Item::Model(id) if this == Some(id) => error
                .help(format!("its own members are written without a prefix: `{}`", member.text))
                .fix("Remove the prefix", name.span.to(dot), ""),
            Item::Model(_) => error.help(format!(
                "read `{}` from a child that is a `{}`, by that child's name",
                member.text, name.text
            )),
            _ => error.help(format!("a variant is written `{}::{}`", name.text, member.text)).fix(
                "Write `::`",
                dot,
                "::",
            ),
        })
    }
}
