//! Which members may stand where.

use super::declarations::MemberSite;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::ModelKind::{Atomic, Entity, Extern, Net};
use crate::syntax::ast::{self, MemberKind, ModelKind};

/// How far into an entity's `if`s and `for`s a member may go.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Nesting {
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

fn rule(member: &MemberKind) -> (&'static str, &'static [ModelKind], Nesting) {
    const ACTIVE: &[ModelKind] = &[Atomic, Entity];
    const ANY: &[ModelKind] = &[Atomic, Entity, Extern, Net];
    match member {
        MemberKind::Port(_) => ("a port", &[Atomic, Entity, Extern], Nesting::Body),
        MemberKind::Var(_) => ("a `var`", ACTIVE, Nesting::Body),
        MemberKind::Stat { .. } => ("a `stat`", ACTIVE, Nesting::Body),
        MemberKind::Fn(_) => ("a `fn`", ACTIVE, Nesting::Body),
        MemberKind::Process(_) => ("a `process`", ACTIVE, Nesting::Body),
        MemberKind::Resource { .. } => ("a `resource`", ACTIVE, Nesting::Body),
        MemberKind::On { .. } => ("an `on` handler", ACTIVE, Nesting::Body),
        MemberKind::Block { .. } | MemberKind::ConfluentOrder(_) => {
            ("a block of behaviour", ACTIVE, Nesting::Body)
        }
        MemberKind::Mark { .. } => ("a `mark`", ACTIVE, Nesting::Body),
        MemberKind::Expect { .. } => ("an `expect`", ACTIVE, Nesting::Body),
        MemberKind::Let(_) => ("a `let`", ACTIVE, Nesting::For),
        MemberKind::Attr(_) => ("an `attr`", ANY, Nesting::If),
        MemberKind::Require(_) | MemberKind::Broken(_) => ("a `require`", ANY, Nesting::For),
        MemberKind::Param(_) => ("a `param`", &[Entity], Nesting::If),
        MemberKind::Child(_) => ("a child", &[Entity], Nesting::If),
        MemberKind::Dynamic { .. } => ("a `dynamic` list", &[Entity], Nesting::If),
        MemberKind::Spec { .. } => ("a `spec`", &[Entity], Nesting::If),
        MemberKind::Select(_) => ("a `select`", &[Entity], Nesting::If),
        MemberKind::Aspect { .. } => ("an `aspect`", &[Entity], Nesting::Body),
        MemberKind::Coupling(_) => ("a coupling", &[Entity], Nesting::For),
        MemberKind::If { .. } => ("an `if` around members", &[Entity], Nesting::For),
        MemberKind::For { .. } => ("a `for` around members", &[Entity], Nesting::For),
        MemberKind::Place { .. } => ("a `place`", &[Net], Nesting::Body),
        MemberKind::Transition(_) => ("a `transition`", &[Net], Nesting::Body),
    }
}

/// The error for a member that may not stand at `site` in a model of this kind.
pub fn misplacement(
    member: &ast::Member,
    kind: ModelKind,
    site: &MemberSite,
) -> Option<Diagnostic> {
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
        _ if site.in_for && depth < Nesting::For => {
            ("a `for`", "a `for` holds couplings, `require`s and `let`s".to_owned())
        }
        _ if site.in_if && depth < Nesting::If => {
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
