//! The ports that paths name, and what expressions can read of them.

use super::declarations::{DeclId, DeclKind, Namespace};
use super::parts::{MemberRef, PartRef, handle_type};
use super::paths::{GroupRef, Resolved};
use crate::check::Checker;
use crate::check::behaviour::effects::Effect;
use crate::check::build::{broken, list_of, listed, query};
use crate::check::context::Stage;
use crate::check::editor::index::built_in_symbols;
use crate::check::hints::suggest::NameKind;
use crate::diagnostic::Diagnostic;
use crate::ir::{Direction, Expr, ModelKind, Name, PortId, Query, Selector, Type};
use crate::source::Span;
use crate::syntax::ast;

/// One declaration of a port, with its type arguments filled in.
#[derive(Clone)]
pub struct PortInfo {
    pub decl: DeclId,
    pub id: PortId,
    pub span: Span,
    pub direction: Direction,
    pub ty: Type,
    pub is_array: bool,
    /// The type of its back port.
    pub back: Option<Type>,
    /// Whether it couples with any type, as a place and an untyped port of an extern do.
    pub takes_any: bool,
}

/// A port of a part, in each design that has the part.
pub struct PortRef {
    pub owner: PartRef,
    /// As the IR has it: `x` or `x.back`.
    pub name: Name,
    pub written: ast::Name,
    pub infos: Vec<PortInfo>,
    pub index: Option<Expr>,
}

/// `child[i].port[k].back`, resolved but for the indices.
pub struct PortPath<'p> {
    pub port: PortRef,
    pub child: Option<&'p ast::Segment>,
    /// Set if the child is one of several.
    pub group: Option<GroupRef>,
    pub index: Option<&'p ast::Index>,
    pub span: Span,
}

impl PortRef {
    pub fn is_array(&self) -> bool {
        self.infos.first().is_some_and(|info| info.is_array)
    }

    /// A declaration whose direction is not `wanted`.
    pub fn against(&self, wanted: Direction) -> Option<&PortInfo> {
        self.infos.iter().find(|info| info.direction != wanted)
    }
}

pub fn index_span(index: &ast::Index) -> Span {
    match index {
        ast::Index::All(span) | ast::Index::At(ast::Expr { span, .. }) => *span,
    }
}

impl Checker<'_> {
    fn port_ref(
        &mut self,
        owner: PartRef,
        name: ast::Name,
        found: &[MemberRef],
    ) -> Option<PortRef> {
        let info = |MemberRef { decl, owner }: &MemberRef| {
            let (id, is_node) = match self.decls[*decl].kind {
                DeclKind::Port(id, _) => (id, false),
                DeclKind::Node(position) => (PortId(position), true),
                _ => return None,
            };
            let model = &self.program[owner.id];
            let port = &model[id];
            let is_untyped = matches!(model.kind, ModelKind::Extern) && port.ty == Type::Unit;
            Some(PortInfo {
                decl: *decl,
                id,
                span: port.header.span,
                direction: port.direction,
                ty: port.ty.substitute(&owner.type_arguments),
                is_array: port.length.is_some(),
                back: model
                    .back_port(id)
                    .map(|back| model[back].ty.substitute(&owner.type_arguments)),
                takes_any: is_untyped || is_node && port.direction == Direction::In,
            })
        };
        let infos: Vec<_> = found.iter().map(info).collect::<Option<_>>()?;
        if let (Some(array), Some(single)) =
            (infos.iter().find(|info| info.is_array), infos.iter().find(|info| !info.is_array))
        {
            return self.disagreement(
                name,
                (array.decl, "an array of ports"),
                (single.decl, "a single port"),
            );
        }
        Some(PortRef { owner, name: name.text, written: name, infos, index: None })
    }

    pub fn resolve_port(
        &mut self,
        owner: PartRef,
        name: ast::Name,
        found: &[MemberRef],
    ) -> Resolved {
        self.port_ref(owner, name, found)
            .map_or_else(|| Resolved::broken(name.span), Resolved::Port)
    }

    /// The back port of `port`, which is asked for at `word`.
    fn reversed(&mut self, mut port: PortRef, word: Span) -> Option<PortRef> {
        for info in &mut port.infos {
            let Some(ty) = info.back.take() else {
                let error = Diagnostic::error(
                    "E0204",
                    word,
                    format!("`{}` is not a two-way port", port.name),
                );
                let error = error.label(info.span, "declared without `back`");
                return self
                    .sink
                    .refuse(error.help("a two-way port is declared like `out output: Job back;`"));
            };
            let direction =
                if info.direction == Direction::In { Direction::Out } else { Direction::In };
            *info = PortInfo {
                id: PortId(info.id.0 + 1),
                direction,
                takes_any: info.takes_any && ty == Type::Unit,
                ty,
                ..info.clone()
            };
        }
        Some(PortRef { name: Name::from(&format!("{}.back", port.name)), ..port })
    }

    /// Resolves the names in a path to a port. `namespace` says if the child may be absent.
    pub fn port_path<'p>(
        &mut self,
        path: &'p ast::Path,
        namespace: Namespace,
    ) -> Option<PortPath<'p>> {
        let this = self.cx.this_part(path.span)?;
        let first = self.own_decls(path.segments.first()?.name.text).first();
        if first.is_some_and(|&decl| matches!(self.decls[decl].kind, DeclKind::Broken)) {
            return None;
        }
        let is_back =
            |segment: &ast::Segment| segment.name.text == "back" && segment.index.is_none();
        let is_own_port = |name: ast::Name| {
            self.may_have(&this, name.text, Namespace::Ports) && !self.names_child(name)
        };
        let (child, port, back) = match &path.segments[..] {
            [port] => (None, port, None),
            [port, back]
                if is_back(back) && (is_own_port(port.name) || !self.names_child(port.name)) =>
            {
                (None, port, Some(back))
            }
            [port, other] if is_own_port(port.name) => {
                let message =
                    format!("`{}` is a port, so only `.back` can follow it", port.name.text);
                self.unknown(
                    Diagnostic::error("E0204", other.name.span, message),
                    other.name,
                    |_| built_in_symbols(&[("back", "port")]),
                );
                return None;
            }
            [child, port] => (Some(child), port, None),
            [child, port, back] if is_back(back) => (Some(child), port, Some(back)),
            _ => {
                let error = Diagnostic::error(
                    "E0504",
                    path.span,
                    "only the ports of the entity and of its own children can be named",
                );
                return self
                    .sink
                    .refuse(error.help("give the child a port, and couple that inside the child"));
            }
        };
        let (owner, group) = match child {
            Some(child) => self.port_owner(child)?,
            None if self.names_child(port.name)
                && !self.may_have(&this, port.name.text, Namespace::Ports) =>
            {
                return self.part_for_port(port);
            }
            None => (this, None),
        };
        let found = self.find(&owner, port.name, namespace)?;
        let mut resolved = self.port_ref(owner, port.name, &found)?;
        if let Some(back) = back {
            resolved = self.reversed(resolved, back.name.span)?;
        }
        Some(PortPath { port: resolved, child, group, index: port.index.as_ref(), span: path.span })
    }

    fn part_for_port<T>(&mut self, segment: &ast::Segment) -> Option<T> {
        let ast::Name { text, span } = segment.name;
        let (part, _) = self.port_owner(segment)?;
        let ports = self
            .candidates(segment.name, |symbols| symbols.member_symbols(&part, Namespace::Ports));
        let help = match ports.len() {
            0 => "a coupling joins ports, which are declared with `in` and `out`".to_owned(),
            _ => format!(
                "write one of its ports after it: it has {}",
                listed(ports.iter().map(|port| format!(".{}", port.name)))
            ),
        };
        self.sink.refuse(
            Diagnostic::error("E0205", span, format!("`{text}` is a part, not a port")).help(help),
        )
    }

    fn names_child(&self, name: ast::Name) -> bool {
        let is_child = |&decl: &DeclId| {
            matches!(
                self.decls[decl].kind,
                DeclKind::Child(_) | DeclKind::Spec(_) | DeclKind::Dynamic(_)
            )
        };
        let is_handle = |ty: &Type| matches!(ty, Type::Part(_));
        self.own_decls(name.text).iter().any(is_child)
            || self.cx.locals.get(name.text).is_some_and(|local| is_handle(&local.ty))
    }

    /// The child that `segment` names. For one of several, the part stands for any of them.
    pub fn port_owner(&mut self, segment: &ast::Segment) -> Option<(PartRef, Option<GroupRef>)> {
        let name = segment.name;
        let is_known =
            self.cx.locals.get(name.text).is_some() || !self.own_decls(name.text).is_empty();
        if !is_known {
            self.unknown_name(name, NameKind::Child);
            return None;
        }
        match (self.name(name, None), &segment.index) {
            (Resolved::Value(Expr { ty: Type::Unknown, .. }), _) => None,
            (Resolved::Group(group), index) => {
                let index = if let Some(ast::Index::At(index)) = index {
                    self.conditions().spelling(index)
                } else {
                    None
                };
                let spelling = index.map(|index| format!("{}[{index}]", name.text));
                let any = Expr { ty: handle_type(&group.possibilities), ..broken(name.span) };
                Some((PartRef::new(any, group.possibilities.clone(), spelling), Some(group)))
            }
            (Resolved::Part(part), None) => Some((part, None)),
            (Resolved::Part(_), Some(index)) => {
                let message = format!("`{}` is a single part, so it takes no index", name.text);
                self.sink.refuse(Diagnostic::error("E0408", index_span(index), message))
            }
            (_, Some(ast::Index::At(index))) => {
                let base = Box::new(ast::Expr { kind: ast::ExprKind::Name(name), span: name.span });
                let kind = ast::ExprKind::Index { base, index: Box::new(index.clone()) };
                let handle = self.expr(&ast::Expr { kind, span: name.span.to(index.span) }, None);
                Some((self.as_part(handle)?, None))
            }
            (_, Some(ast::Index::All(span))) => self.sink.refuse(Diagnostic::error(
                "E0408",
                *span,
                "`[*]` follows a multi-aspect, a dynamic list or a port array",
            )),
            (other, None) => {
                let handle = self.value(other, name.span);
                Some((self.as_part(handle)?, None))
            }
        }
    }

    /// What follows `name`, which is an array of `what` if `is_array`.
    pub fn selector<'p>(
        &mut self,
        name: ast::Name,
        is_array: bool,
        index: Option<&'p ast::Index>,
        what: &str,
    ) -> Option<Selector<&'p ast::Expr>> {
        let error = match (is_array, index) {
            (false, None) => return Some(Selector::Single),
            (true, Some(ast::Index::All(_))) => return Some(Selector::All),
            (true, Some(ast::Index::At(index))) => return Some(Selector::At(index)),
            (false, Some(index)) => Diagnostic::error(
                "E0408",
                index_span(index),
                format!("`{}` is a single {what}, so it takes no index", name.text),
            ),
            (true, None) => {
                let error = Diagnostic::error(
                    "E0408",
                    name.span,
                    format!("`{}` stands for several {what}s, so it needs an index", name.text),
                );
                match self.cx.stage {
                    Stage::Pruning => error
                        .help(format!(
                            "write `{0}[*]` for all of them, or `{0}[0]` for the first",
                            name.text
                        ))
                        .fix("Take all of them", name.span.after(), "[*]"),
                    _ => error.help(format!("write `{}[0]` for the first", name.text)),
                }
            }
        };
        self.sink.refuse(error)
    }

    /// The index of the port that `path` names.
    pub fn port_selector(&mut self, path: &PortPath) -> Option<Selector<Expr>> {
        let is_array =
            if path.port.infos.is_empty() { path.index.is_some() } else { path.port.is_array() };
        Some(match self.selector(path.port.written, is_array, path.index, "port")? {
            Selector::Single => Selector::Single,
            Selector::All => Selector::All,
            Selector::At(index) => Selector::At(self.expect(index, &Type::Int)),
        })
    }

    /// The one declaration of a port of the model's own.
    pub fn own_port(&mut self, port: &PortRef) -> Option<PortInfo> {
        let owner = self.cx.this.clone()?;
        let found: Vec<_> = port
            .infos
            .iter()
            .map(|info| MemberRef { decl: info.decl, owner: owner.clone() })
            .collect();
        self.sole_declaration(port.written, &found)?;
        port.infos.first().cloned()
    }

    pub fn port_element(&mut self, port: PortRef, index: &ast::Expr, span: Span) -> Resolved {
        if port.is_array() && port.index.is_none() {
            return Resolved::Port(PortRef { index: Some(self.expect(index, &Type::Int)), ..port });
        }
        let messages = Resolved::Value(self.inbox(port, span.before().to(index.span.before())));
        self.indexed(messages, span, index, span)
    }

    pub fn port_dot(&mut self, port: PortRef, base: Span, name: ast::Name) -> Resolved {
        let span = base.to(name.span);
        let is_whole_array = port.is_array() && port.index.is_none();
        let value = match name.text.as_str() {
            "back" => {
                return self
                    .reversed(port, name.span)
                    .map_or_else(|| Resolved::broken(span), Resolved::Port);
            }
            "count" if is_whole_array => {
                if port.owner.is_this() {
                    port.infos.iter().for_each(|info| self.depend(info.span, span));
                }
                Some(query(Query::PortCount(port.name), vec![port.owner.expr], Type::Int, span))
            }
            "receivers" => self.ask_port(port, Direction::Out, span),
            "senders" => self.ask_far_ends(port, Some(Direction::In), Vec::new(), span),
            word => {
                let error = Diagnostic::error(
                    "E0204",
                    name.span,
                    format!("the port `{}` has no `{word}`", port.name),
                );
                let error = error.help(if self.cx.is_inside(&port.owner) {
                    "a port carries messages: name them in a handler, as in `on job(j) { ... }`"
                } else {
                    "a port keeps no figures; read a `stat` of the part that sends or receives"
                });
                let members =
                    [("back", "port"), ("receivers", "int"), ("senders", "int"), ("count", "int")];
                self.unknown(error, name, |_| {
                    built_in_symbols(&members[..3 + usize::from(is_whole_array)])
                });
                None
            }
        };
        Resolved::Value(value.unwrap_or_else(|| broken(span)))
    }

    /// An input port as the list of its messages.
    pub fn inbox(&mut self, port: PortRef, span: Span) -> Expr {
        self.ask_port(port, Direction::In, span).unwrap_or_else(|| broken(span))
    }

    /// The messages on an input, or the number of receivers of an output.
    fn ask_port(&mut self, port: PortRef, direction: Direction, span: Span) -> Option<Expr> {
        if !self.cx.is_inside(&port.owner) || port.against(direction).is_some() {
            let (message, help) = match direction {
                Direction::In => (
                    "is a port, not a value",
                    "a model reads its own inputs; to count messages, use a `stat`",
                ),
                Direction::Out => {
                    ("has no `receivers` here", "a model asks that of its own outputs")
                }
            };
            return self.sink.refuse(
                Diagnostic::error("E0407", span, format!("`{}` {message}", port.name)).help(help),
            );
        }
        let info = self.own_port(&port)?;
        if port.index.is_none() {
            self.selector(port.written, info.is_array, None, "port")?;
        }
        let errors = self.sink.error_count();
        let (question, effect, ty) = match direction {
            Direction::In => (Query::Inbox(info.id), Effect::Inbox, list_of(info.ty)),
            Direction::Out => (Query::Receivers(info.id), Effect::Clock, Type::Int),
        };
        self.require_effect(effect, span);
        (self.sink.error_count() == errors)
            .then(|| query(question, port.index.into_iter().collect(), ty, span))
    }
}
