//! The statements of a `status` block.

use super::statistics::StatRef;
use crate::check::Checker;
use crate::check::build::action;
use crate::check::resolve::declarations::Namespace;
use crate::check::resolve::paths::Resolved;
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Action, Awaited, Declaration, Direction, Expr, OwnPort, Selector, StatId, StatKind, Type,
};
use crate::source::Span;
use crate::syntax::ast;

impl Checker<'_> {
    pub fn status_statement(&mut self, source: &ast::Declaration, span: Span) -> Option<Expr> {
        let mut operands = Vec::new();
        let declaration = match source {
            ast::Declaration::Holds(work) => {
                operands.push(self.expect(work, &Type::Int));
                Declaration::Holds
            }
            ast::Declaration::Misses(share) => {
                operands.push(self.expect(share, &Type::Real));
                Declaration::Misses
            }
            ast::Declaration::Queues(name, index) => {
                Declaration::Queues(self.own_level(*name, index.as_ref(), &mut operands)?)
            }
            ast::Declaration::Waits { ports, senders, lent } => {
                let ports = self.awaited_ports(ports, &mut operands);
                operands.extend(senders.iter().chain(lent).map(|n| self.expect(n, &Type::Int)));
                let awaited = match (senders, lent) {
                    (Some(_), _) => Awaited::Senders,
                    (_, Some(_)) => Awaited::Loan,
                    _ => Awaited::Message,
                };
                Declaration::Waits(ports?, awaited)
            }
            ast::Declaration::Sends { port, after } => {
                let port = self.declared_port(port, Direction::Out, &mut operands);
                let after = self.awaited_ports(after, &mut operands);
                Declaration::Sends(port?, after?)
            }
            ast::Declaration::SendsNo(port) => {
                Declaration::SendsNo(self.declared_port(port, Direction::Out, &mut operands)?)
            }
        };
        Some(action(Action::Declare(declaration), operands, Type::Unit, span))
    }

    fn own_level(
        &mut self,
        name: ast::Name,
        index: Option<&ast::Expr>,
        indices: &mut Vec<Expr>,
    ) -> Option<StatId> {
        let resolved = match (self.name(name, None), index) {
            (Resolved::Statistic(array), Some(index)) => self.stat_element(array, index, name.span),
            (other, _) => other,
        };
        match resolved {
            Resolved::Statistic(
                level @ StatRef { kind: StatKind::Level, own: Some(id), is_resource: false, .. },
            ) => {
                indices.extend(level.into_index());
                Some(id)
            }
            Resolved::Value(value) if is_unknown(&value.ty) => None,
            _ => {
                let message = format!("`queues` needs a level, and `{}` is none", name.text);
                self.sink.refuse(Diagnostic::error("E0205", name.span, message).help(
                    "keep the queue's length in a `stat length: level;`, and write `queues length;`",
                ))
            }
        }
    }

    fn awaited_ports(
        &mut self,
        paths: &[ast::Path],
        indices: &mut Vec<Expr>,
    ) -> Option<Box<[OwnPort]>> {
        let ports = paths.iter().map(|path| self.declared_port(path, Direction::In, indices));
        ports.collect::<Vec<_>>().into_iter().collect()
    }

    fn declared_port(
        &mut self,
        source: &ast::Path,
        direction: Direction,
        indices: &mut Vec<Expr>,
    ) -> Option<OwnPort> {
        let path = self.port_path(source, Namespace::Ports)?;
        if path.child.is_some() {
            let error =
                Diagnostic::error("E0407", path.span, "`status` names only the model's own ports");
            return self
                .sink
                .refuse(error.help("each child speaks for itself, in its own `status`"));
        }
        let rule = match direction {
            Direction::In => "a part waits for a message on an input, such as `output.back`",
            Direction::Out => "`sends` names one of the model's outputs",
        };
        self.require_direction(&path, direction, rule)?;
        let port = self.own_port(&path.port)?.id;
        let index = match self.port_selector(&path)? {
            Selector::Single => Selector::Single,
            Selector::All => Selector::All,
            Selector::At(index) => {
                indices.push(index);
                Selector::At(())
            }
        };
        Some(OwnPort { port, index })
    }
}
