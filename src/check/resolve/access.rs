//! Reading a member of a part.

use smallvec::SmallVec;

use super::declarations::{DeclId, DeclKind, Namespace};
use super::parts::{MemberRef, PartRef, handle_type};
use super::paths::{GroupRef, Resolved};
use crate::check::Checker;
use crate::check::behaviour::effects::Effect;
use crate::check::behaviour::statistics::StatRef;
use crate::check::build::{query, typed};
use crate::check::context::Stage;
use crate::check::types::arguments::GivenArgument;
use crate::check::types::{is_number, is_unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Query, Selector, StatKind, Type};
use crate::source::Span;
use crate::syntax::ast;

/// The kinds of member that may stand in for each other in different designs.
#[derive(Clone, Copy, PartialEq)]
enum MemberClass {
    Value,
    Single,
    Group,
    Statistic(StatKind),
    StatArray(StatKind),
    Resource { is_array: bool },
    Method,
}

impl MemberClass {
    fn describe(self) -> &'static str {
        match self {
            MemberClass::Value => "a value",
            MemberClass::Single => "a single part",
            MemberClass::Group => "several parts",
            MemberClass::Statistic(StatKind::Tally) => "a tally",
            MemberClass::Statistic(StatKind::Level) => "a level",
            MemberClass::Statistic(StatKind::Counter) => "a counter",
            MemberClass::StatArray(StatKind::Tally) => "an array of tallies",
            MemberClass::StatArray(StatKind::Level) => "an array of levels",
            MemberClass::StatArray(StatKind::Counter) => "an array of counters",
            MemberClass::Resource { is_array: false } => "a resource",
            MemberClass::Resource { is_array: true } => "an array of resources",
            MemberClass::Method => "a function",
        }
    }
}

impl Checker<'_> {
    /// `part.name`, written at `span`.
    pub fn member(&mut self, part: PartRef, name: ast::Name, span: Span) -> Resolved {
        self.try_member(part, name, span).unwrap_or_else(|| Resolved::broken(span))
    }

    fn try_member(&mut self, part: PartRef, name: ast::Name, span: Span) -> Option<Resolved> {
        let found = self.find(&part, name, Namespace::Members)?;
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
            MemberClass::Value => Resolved::Value(self.member_value(part, name, &found, span)?),
            MemberClass::Single => Resolved::Part(self.child(part, name, &found, span)?),
            MemberClass::Group => {
                let possibilities = self.possibilities_of(&found, None, span)?;
                let is_dynamic = found
                    .iter()
                    .any(|each| matches!(self.decls[each.decl].kind, DeclKind::Dynamic(_)));
                Resolved::Group(GroupRef { owner: part, name, found, possibilities, is_dynamic })
            }
            MemberClass::Statistic(_)
            | MemberClass::StatArray(_)
            | MemberClass::Resource { .. } => {
                let (kind, is_array) = match class {
                    MemberClass::Statistic(kind) => (kind, false),
                    MemberClass::StatArray(kind) => (kind, true),
                    _ => (StatKind::Level, class == MemberClass::Resource { is_array: true }),
                };
                let own = if self.cx.is_inside(&part) {
                    Some(self.sole_declaration(name, &found)?)
                } else {
                    None
                };
                let own = own.and_then(|decl| match self.decls[decl].kind {
                    DeclKind::Stat(id, _) | DeclKind::Resource(id, ..) => Some(id),
                    _ => None,
                });
                let in_net = found
                    .iter()
                    .all(|each| matches!(self.decls[each.decl].kind, DeclKind::Node(_)));
                if is_array && part.is_this() && self.cx.stage == Stage::Pruning {
                    found
                        .iter()
                        .for_each(|each| self.depend(self.decls[each.decl].name.span, span));
                }
                let index = if is_array { Selector::All } else { Selector::Single };
                let is_resource = matches!(class, MemberClass::Resource { .. });
                Resolved::Statistic(StatRef {
                    part: part.expr,
                    name,
                    kind,
                    own,
                    in_net,
                    index,
                    is_resource,
                })
            }
            MemberClass::Method if self.is_process(first) => {
                let message = format!("`{}` is a process, not a value", name.text);
                let help = format!("its own model starts it with `spawn {}(...)`", name.text);
                return self.sink.refuse(Diagnostic::error("E0205", name.span, message).help(help));
            }
            MemberClass::Method => {
                let message = format!("`{}` is a function of its model, not a value", name.text);
                let help =
                    "only its own model can call it, and only a top-level `fn` can be passed on";
                return self.sink.refuse(Diagnostic::error("E0205", name.span, message).help(help));
            }
        })
    }

    fn class(&self, decl: DeclId) -> MemberClass {
        let stats = &self.program[self.decls[decl].site.model].stats;
        match self.decls[decl].kind {
            DeclKind::Child(ast::Child { copies: None, .. }) | DeclKind::Spec(_) => {
                MemberClass::Single
            }
            DeclKind::Child(_) | DeclKind::Dynamic(_) => MemberClass::Group,
            DeclKind::Stat(id, Some(_)) => MemberClass::StatArray(stats[id.0 as usize].kind),
            DeclKind::Stat(id, None) => MemberClass::Statistic(stats[id.0 as usize].kind),
            DeclKind::Node(position) => MemberClass::Statistic(stats[position as usize].kind),
            DeclKind::Resource(_, length, _) => {
                MemberClass::Resource { is_array: length.is_some() }
            }
            DeclKind::Method(..) => MemberClass::Method,
            _ => MemberClass::Value,
        }
    }

    /// Requires that `decl` is readable here: defaults and nets see arguments only.
    fn require_reach(&mut self, decl: DeclId, name: ast::Name) -> Option<()> {
        let rule = match (self.cx.stage, self.decls[decl].kind) {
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
        self.sink.refuse(Diagnostic::error("E0403", name.span, message).help(rule))
    }

    fn child(
        &mut self,
        owner: PartRef,
        name: ast::Name,
        found: &[MemberRef],
        span: Span,
    ) -> Option<PartRef> {
        let spelling = owner.spelling_of(&name.text);
        let possibilities = self.possibilities_of(found, spelling.as_deref(), span)?;
        if owner.is_this() {
            found.iter().for_each(|each| self.depend(self.decls[each.decl].name.span, span));
        }
        let decls = found.iter().map(|each| each.decl);
        let specs =
            decls.filter(|&decl| matches!(self.decls[decl].kind, DeclKind::Spec(_))).collect();
        let expr =
            query(Query::Child(name.text), vec![owner.expr], handle_type(&possibilities), span);
        Some(PartRef { expr, possibilities, spelling, specs })
    }

    fn member_value(
        &mut self,
        part: PartRef,
        name: ast::Name,
        found: &[MemberRef],
        span: Span,
    ) -> Option<Expr> {
        let ty = self.member_type(name, found)?;
        let is_var = |each: &MemberRef| matches!(self.decls[each.decl].kind, DeclKind::Var { .. });
        let reads_state = found.iter().any(is_var);
        if reads_state {
            self.require_effect(Effect::ReadsState, span);
        }
        if self.cx.is_inside(&part) {
            let decl =
                if reads_state { self.sole_declaration(name, found)? } else { found[0].decl };
            match self.decls[decl].kind {
                DeclKind::Argument(position) => {
                    return Some(typed(ExprKind::Argument(position), ty, span));
                }
                DeclKind::Var { id, .. } => {
                    let model = &self.program[self.decls[decl].site.model];
                    self.effects.note_var(model, id, self.cx.stage, span, &mut self.sink);
                    return Some(typed(ExprKind::Var(id), ty, span));
                }
                _ => {}
            }
        }
        for each in found {
            if !part.is_this() && matches!(self.decls[each.decl].kind, DeclKind::Let(_)) {
                let message = format!(
                    "`{}` is private to `{}`",
                    name.text, self.program[each.owner.id].header.name
                );
                let error = Diagnostic::error("E0207", name.span, message);
                let error = error.label(self.decls[each.decl].name.span, "declared with `let`");
                return self
                    .sink
                    .refuse(error.help("declare it with `attr` to let others read it"));
            }
            self.depend_on_member(&part, each.decl, span);
        }
        Some(query(Query::Member(name.text), vec![part.expr], ty, span))
    }

    /// Records a read for the cycle check. That sees only what the entity itself writes down;
    /// pruning finds the other cycles.
    fn depend_on_member(&mut self, part: &PartRef, decl: DeclId, at: Span) {
        if part.is_this() || part.is_own_child() && self.decls[decl].site.holder.is_some() {
            return self.depend(self.decls[decl].name.span, at);
        }
        let (DeclKind::Argument(position), [only]) =
            (self.decls[decl].kind, &part.possibilities[..])
        else {
            return;
        };
        let holder = only.holder.as_ref().filter(|_| part.is_own_child());
        let Some(source) = holder.and_then(|holder| self.decls[holder.decl].kind.model_ref())
        else {
            return;
        };
        let gives_it = |(at, arg): &(u32, &ast::Arg)| {
            arg.name.map_or(*at == position, |name| name.text == self.decls[decl].name.text)
        };
        if let Some((_, given)) = (0..).zip(&source.args).find(gives_it) {
            self.depend(GivenArgument::from(given).span(), at);
        }
    }

    fn member_type(&mut self, name: ast::Name, found: &[MemberRef]) -> Option<Type> {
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
