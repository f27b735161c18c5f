//! Reading a member of a part.

use smallvec::SmallVec;

use super::Checker;
use super::arguments::Given;
use super::build::{query, typed};
use super::context::Stage;
use super::effects::Effect;
use super::members::{DeclId, DeclKind};
use super::parts::{Found, Part, Table, handle_type};
use super::paths::{Group, Meaning};
use super::statistics::Statistic;
use super::types::{is_number, is_unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Query, StatKind, Type};
use crate::source::Span;
use crate::syntax::ast;

/// The kinds of member that may stand in for each other in different designs.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Value,
    Single,
    Group,
    Statistic(StatKind),
    Method,
}

impl Class {
    fn describe(self) -> &'static str {
        match self {
            Class::Value => "a value",
            Class::Single => "a single part",
            Class::Group => "several parts",
            Class::Statistic(StatKind::Tally) => "a tally",
            Class::Statistic(StatKind::Level) => "a level",
            Class::Statistic(StatKind::Counter) => "a counter",
            Class::Method => "a function",
        }
    }
}

impl Checker<'_> {
    /// `part.name`, written at `span`.
    pub fn member(&mut self, part: Part, name: ast::Name, span: Span) -> Meaning {
        self.try_member(part, name, span).unwrap_or_else(|| Meaning::broken(span))
    }

    fn try_member(&mut self, part: Part, name: ast::Name, span: Span) -> Option<Meaning> {
        let found = self.find(&part, name, Table::Members)?;
        let first = found.first()?.decl;
        let class = self.class(first);
        if let Some(other) = found.iter().find(|each| self.class(each.decl) != class) {
            return self.disagreement(
                name,
                (first, class.describe()),
                (other.decl, self.class(other.decl).describe()),
            );
        }
        self.require_reach(first, name)?;
        Some(match class {
            Class::Value => Meaning::Value(self.member_value(part, name, &found, span)?),
            Class::Single => Meaning::Part(self.child(part, name, &found, span)?),
            Class::Group => {
                let shape = self.shape_of(&found, None, span)?;
                let is_dynamic =
                    found.iter().any(|each| matches!(self[each.decl].kind, DeclKind::Dynamic(_)));
                Meaning::Group(Group { owner: part, name, found, shape, is_dynamic })
            }
            Class::Statistic(kind) => {
                let own = if self.is_inside(&part) { Some(self.sole(name, &found)?) } else { None };
                let own = own.and_then(|decl| {
                    if let DeclKind::Stat(id) = self[decl].kind { Some(id) } else { None }
                });
                let in_net =
                    found.iter().all(|each| matches!(self[each.decl].kind, DeclKind::Node(_)));
                Meaning::Statistic(Statistic { part: part.expr, name, kind, own, in_net })
            }
            Class::Method => {
                let message = format!("`{}` is a function of its model, not a value", name.text);
                let help =
                    "only its own model can call it, and only a top-level `fn` can be passed on";
                return self.refuse(Diagnostic::error("E0205", name.span, message).help(help));
            }
        })
    }

    fn class(&self, decl: DeclId) -> Class {
        let stats = &self.program[self[decl].site.model].stats;
        match self[decl].kind {
            DeclKind::Child(ast::Child { copies: None, .. }) | DeclKind::Spec(_) => Class::Single,
            DeclKind::Child(_) | DeclKind::Dynamic(_) => Class::Group,
            DeclKind::Stat(id) => Class::Statistic(stats[id.0 as usize].kind),
            DeclKind::Node(position) => Class::Statistic(stats[position as usize].kind),
            DeclKind::Method(..) => Class::Method,
            _ => Class::Value,
        }
    }

    /// Defaults of arguments and the expressions of a net see arguments only.
    fn require_reach(&mut self, decl: DeclId, name: ast::Name) -> Option<()> {
        let rule = match (self.cx.stage, self[decl].kind) {
            (Stage::Default(current), DeclKind::Argument(position)) if position < current => {
                return Some(());
            }
            (Stage::Default(_), _) => {
                "a default can read only constants and the arguments before it"
            }
            (Stage::Net, DeclKind::Argument(_)) => return Some(()),
            (Stage::Net, _) => {
                "places and transitions can read only constants and the net's arguments"
            }
            _ => return Some(()),
        };
        let message = format!("`{}` cannot be read here", name.text);
        self.refuse(Diagnostic::error("E0403", name.span, message).help(rule))
    }

    fn child(&mut self, owner: Part, name: ast::Name, found: &[Found], span: Span) -> Option<Part> {
        let spelling = owner.spelling_of(&name.text);
        let shape = self.shape_of(found, spelling.as_deref(), span)?;
        if owner.is_this() {
            found.iter().for_each(|each| self.depend(self[each.decl].name.span, span));
        }
        let decls = found.iter().map(|each| each.decl);
        let specs = decls.filter(|&decl| matches!(self[decl].kind, DeclKind::Spec(_))).collect();
        let expr = query(Query::Child(name.text), vec![owner.expr], handle_type(&shape), span);
        Some(Part { expr, shape, spelling, specs })
    }

    fn member_value(
        &mut self,
        part: Part,
        name: ast::Name,
        found: &[Found],
        span: Span,
    ) -> Option<Expr> {
        let ty = self.member_type(name, found)?;
        let is_var = |each: &Found| matches!(self[each.decl].kind, DeclKind::Var { .. });
        let reads_state = found.iter().any(is_var);
        if reads_state {
            self.demand(Effect::ReadsState, span);
        }
        if self.is_inside(&part) {
            let decl = if reads_state { self.sole(name, found)? } else { found[0].decl };
            match self[decl].kind {
                DeclKind::Argument(position) => {
                    return Some(typed(ExprKind::Argument(position), ty, span));
                }
                DeclKind::Var { id, .. } => {
                    self.note_var(id, span);
                    return Some(typed(ExprKind::Var(id), ty, span));
                }
                _ => {}
            }
        }
        for each in found {
            if !part.is_this() && matches!(self[each.decl].kind, DeclKind::Let(_)) {
                let message = format!(
                    "`{}` is private to `{}`",
                    name.text, self.program[each.owner.id].header.name
                );
                let error = Diagnostic::error("E0207", name.span, message);
                let error = error.label(self[each.decl].name.span, "declared with `let`");
                return self.refuse(error.help("declare it with `attr` to let others read it"));
            }
            self.depend_on_member(&part, each.decl, span);
        }
        Some(query(Query::Member(name.text), vec![part.expr], ty, span))
    }

    /// Only what the entity itself writes down can be told to form a cycle; pruning finds the rest.
    fn depend_on_member(&mut self, part: &Part, decl: DeclId, at: Span) {
        if part.is_this() || part.is_own_child() && self[decl].site.holder.is_some() {
            return self.depend(self[decl].name.span, at);
        }
        let (DeclKind::Argument(position), [only]) = (self[decl].kind, &part.shape[..]) else {
            return;
        };
        let holder = only.holder.as_ref().filter(|_| part.is_own_child());
        let Some(source) = holder.and_then(|holder| self[holder.decl].kind.model_ref()) else {
            return;
        };
        let gives_it = |(at, arg): &(u32, &ast::Arg)| {
            arg.name.map_or(*at == position, |name| name.text == self[decl].name.text)
        };
        if let Some((_, given)) = (0..).zip(&source.args).find(gives_it) {
            self.depend(Given::from(given).span(), at);
        }
    }

    fn member_type(&mut self, name: ast::Name, found: &[Found]) -> Option<Type> {
        let types = found.iter().map(|each| {
            (each.decl, self.decl_type(each.decl).substitute(&each.owner.type_arguments))
        });
        let types: SmallVec<[_; 2]> = types.collect();
        self.common_type(name, &types)
    }

    /// The type of a member that is declared several times; an `int` and a `real` make a `real`.
    pub fn common_type(&mut self, name: ast::Name, types: &[(DeclId, Type)]) -> Option<Type> {
        let (first, mut common) = types.first()?.clone();
        for (decl, ty) in types {
            if is_unknown(ty) {
                return Some(Type::Unknown);
            } else if *ty != common && is_number(ty) && is_number(&common) {
                common = Type::Real;
            } else if *ty != common {
                let (a, b) =
                    (format!("`{}`", self.show(&types[0].1)), format!("`{}`", self.show(ty)));
                return self.disagreement(name, (first, &a), (*decl, &b));
            }
        }
        Some(common)
    }
}
