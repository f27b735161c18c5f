//! Which members may stand where.

use super::facts::Facts;
use super::members::Site;
use crate::diagnostic::Diagnostic;
use crate::ir::ModelId;
use crate::syntax::ast::ModelKind::{Atomic, Entity, Extern, Net};
use crate::syntax::ast::{self, MemberKind, ModelKind};

impl Site {
    /// Directly in the model's body.
    pub fn top(model: ModelId) -> Self {
        Self {
            model,
            aspect: None,
            facts: Facts::default(),
            decided_by: None,
            holder: None,
            in_if: false,
            in_for: false,
        }
    }
}

/// How far into an entity's `if`s and `for`s a member may go.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Depth {
    Body,
    If,
    For,
}

pub fn describe_kind(kind: ModelKind) -> &'static str {
    match kind {
        Atomic => "an `atomic`",
        Extern => "an `extern`",
        Entity => "an `entity`",
        Net => "a `net`",
    }
}

fn rule(member: &MemberKind) -> (&'static str, &'static [ModelKind], Depth) {
    const ACTIVE: &[ModelKind] = &[Atomic, Entity];
    const ANY: &[ModelKind] = &[Atomic, Entity, Extern, Net];
    match member {
        MemberKind::Port(_) => ("a port", &[Atomic, Entity, Extern], Depth::Body),
        MemberKind::Var(_) => ("a `var`", ACTIVE, Depth::Body),
        MemberKind::Stat { .. } => ("a `stat`", ACTIVE, Depth::Body),
        MemberKind::Fn(_) => ("a `fn`", ACTIVE, Depth::Body),
        MemberKind::On { .. } => ("an `on` handler", ACTIVE, Depth::Body),
        MemberKind::Block { .. } | MemberKind::ConfluentOrder(_) => {
            ("a block of behaviour", ACTIVE, Depth::Body)
        }
        MemberKind::Let(_) => ("a `let`", ACTIVE, Depth::For),
        MemberKind::Attr(_) => ("an `attr`", ANY, Depth::If),
        MemberKind::Require(_) | MemberKind::Broken(_) => ("a `require`", ANY, Depth::For),
        MemberKind::Param(_) => ("a `param`", &[Entity], Depth::If),
        MemberKind::Child(_) => ("a child", &[Entity], Depth::If),
        MemberKind::Dynamic { .. } => ("a `dynamic` list", &[Entity], Depth::If),
        MemberKind::Spec { .. } => ("a `spec`", &[Entity], Depth::If),
        MemberKind::Select(_) => ("a `select`", &[Entity], Depth::If),
        MemberKind::Aspect { .. } => ("an `aspect`", &[Entity], Depth::Body),
        MemberKind::Coupling(_) => ("a coupling", &[Entity], Depth::For),
        MemberKind::If { .. } => ("an `if` around members", &[Entity], Depth::For),
        MemberKind::For { .. } => ("a `for` around members", &[Entity], Depth::For),
        MemberKind::Place { .. } => ("a `place`", &[Net], Depth::Body),
        MemberKind::Transition(_) => ("a `transition`", &[Net], Depth::Body),
    }
}

/// The error for a member that may not stand at `site` in a model of this kind.
pub fn misplacement(member: &ast::Member, kind: ModelKind, site: &Site) -> Option<Diagnostic> {
    let (what, kinds, depth) = rule(&member.kind);
    let (place, help) = match &member.kind {
        MemberKind::Broken(_) => return None,
        MemberKind::Attr(_) if site.holder.is_some() => return None,
        _ if site.holder.is_some() => {
            ("the block after a child", "that block holds only `attr`s".to_owned())
        }
        _ if !kinds.contains(&kind) => (describe_kind(kind), better_home(&member.kind, kinds)),
        MemberKind::Child(_) if site.in_for => {
            ("a `for`", "declare copies instead, as in `machine[n]: Machine;`".to_owned())
        }
        _ if site.in_for && depth < Depth::For => {
            ("a `for`", "a `for` holds couplings, `require`s and `let`s".to_owned())
        }
        _ if site.in_if && depth < Depth::If => {
            ("an `if`", "move it out of the `if`, or use aspects with `when`".to_owned())
        }
        MemberKind::Aspect { .. } if site.aspect.is_some() => {
            ("another aspect", "give the inner choice an entity of its own".to_owned())
        }
        _ => return None,
    };
    let span = member.name().map_or(member.span, |name| member.span.before().to(name.span));
    Some(Diagnostic::error("E0501", span, format!("{what} cannot stand in {place}")).help(help))
}

fn better_home(member: &MemberKind, kinds: &[ModelKind]) -> String {
    let homes = kinds.iter().map(|&kind| describe_kind(kind)).collect::<Vec<_>>().join(" or ");
    let advice = match member {
        MemberKind::Param(_) => "; decide there, and pass the value down as an argument",
        MemberKind::Child(_) => "; state is declared as `var name: type = value;`",
        MemberKind::If { .. } | MemberKind::For { .. } => {
            "; statements stand in a block such as `init { }`"
        }
        _ => "",
    };
    format!("it belongs in {homes}{advice}")
}
