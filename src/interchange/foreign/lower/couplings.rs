//! Couplings in source.

use super::attributes::CopyCount;
use super::body::Body;
use super::wiring::{ResolvedEnd, carriers};
use super::{Lowering, ROOT};
use crate::diagnostic::Diagnostic;
use crate::interchange::foreign::tree::{Coupling, NodeId};
use crate::ir::Selector;
use crate::syntax::quote_text;

impl Lowering<'_> {
    pub(super) fn couplings(&self, aspect: NodeId, copies: Option<&CopyCount>, body: &mut Body) {
        let node = &self.tree[aspect];
        for (code, outcome) in
            node.coupling_functions.iter().zip(self.expansions.get(&aspect).into_iter().flatten())
        {
            match outcome {
                Ok(expansion) => {
                    let why = quote_text(&format!(
                        "the couplings of `{}` are written out only so far",
                        code.text
                    ));
                    expansion
                        .assumptions
                        .iter()
                        .for_each(|it| body.line(code.span, format!("require {it}, {why};")));
                    body.used.extend(&expansion.reads);
                }
                Err(reason) => {
                    let what = format!("the coupling function of `{}`", node.name);
                    body.untranslated(&what, code, reason, "its couplings are missing");
                }
            }
        }
        let (mut lines, mut open) = (Body::default(), Vec::new());
        for (position, wire) in self.wiring.wires[aspect].iter().enumerate() {
            let coupling = &node.couplings[position];
            let ends = match wire {
                Ok(ends) => ends,
                Err(reason) => {
                    body.set_aside(coupling.span, "a coupling", &as_written(coupling), reason);
                    continue;
                }
            };
            let enough = copies.and_then(|copies| self.enough_copies(coupling, ends, copies));
            // A function's own conditions see to it that the copies are there.
            let enough = enough
                .filter(|_| coupling.scope.is_empty())
                .map(|condition| format!("if {condition}"));
            let scope: Vec<_> = coupling.scope.iter().cloned().chain(enough).collect();
            let shared = open.iter().zip(&scope).take_while(|(a, b)| a == b).count();
            (shared..open.len()).for_each(|_| lines.line(node.span, "}"));
            scope[shared..].iter().for_each(|head| lines.line(coupling.span, format!("{head} {{")));
            open = scope;
            let relay = self.names.relays.get(&(aspect, position));
            relay.inspect(|relay| body.line(coupling.span, format!("{relay}: {};", self.relay)));
            self.coupling(coupling, ends, relay, &mut lines);
        }
        open.iter().for_each(|_| lines.line(node.span, "}"));
        body.append(lines);
    }

    /// What the number of copies has to be for a coupling to hold, unless it is so anyway.
    fn enough_copies(
        &self,
        coupling: &Coupling,
        ends: &[ResolvedEnd; 2],
        copies: &CopyCount,
    ) -> Option<String> {
        let number = |end: &ResolvedEnd| match end.copy {
            Selector::At(copy) => i64::from(copy) + 1,
            _ => 0,
        };
        let needed = number(&ends[0]).max(number(&ends[1]));
        let count = match ends[0].child.or(ends[1].child) {
            Some(child) => format!("{}.count", self.names.members[child]),
            None => return None,
        };
        match coupling.case.map(i64::from) {
            Some(case) if case < needed => {
                Some(format!("{count} == {case} && {count} >= {needed}"))
            }
            Some(case) => (copies.fixed != Some(case)).then(|| format!("{count} == {case}")),
            None => (copies.fixed.unwrap_or(0) < needed).then(|| format!("{count} >= {needed}")),
        }
    }

    fn coupling(
        &self,
        coupling: &Coupling,
        ends: &[ResolvedEnd; 2],
        relay: Option<&String>,
        body: &mut Body,
    ) {
        let [from, to] = ends.map(|end| self.end(end));
        let span = coupling.span;
        body.comment(span, &coupling.comment);
        let Some(relay) = relay else { return body.line(span, format!("{from} -> {to};")) };
        body.line(span, format!("{from} -> {relay}.arrive;"));
        body.line(span, format!("{relay}.leave -> {to};"));
        let message = format!("the coupling `{}` goes through a relay", as_written(coupling));
        body.warnings.push(Diagnostic::warning("W0954", span, message).help(
            "in DEVS a part is not coupled to itself, nor an input straight to an output; the relay \
             passes each signal on without delay",
        ));
    }

    fn end(&self, end: ResolvedEnd) -> String {
        let port = self.names.port(end.port);
        let Some(child) = end.child.map(|child| &self.names.members[child]) else { return port };
        match end.copy {
            _ if let Some(index) = end.computed => format!("{child}[{index}].{port}"),
            Selector::Single => format!("{child}.{port}"),
            Selector::At(copy) => format!("{child}[{copy}].{port}"),
            Selector::All => format!("{child}[*].{port}"),
        }
    }

    /// In the tools the chosen alternative becomes the entity; here it is a part of it.
    pub(super) fn forward_ports(&self, entity: NodeId, body: &mut Body) {
        for specialisation in carriers(self.tree, entity) {
            let (span, name) =
                (self.tree[specialisation].span, &self.names.members[specialisation]);
            body.gap();
            for &port in self.wiring.ports[entity].keys() {
                let own = self.names.port(port);
                let inner = format!("{name}.{own}");
                let (from, to) = if port.is_input { (own, inner) } else { (inner, own) };
                body.line(span, format!("{from} -> {to};"));
            }
        }
    }

    pub(super) fn relay_model(&self, file: &mut Body) {
        const MEMBERS: [&str; 8] = [
            "in arrive;",
            "out leave;",
            "var waiting: int = 0;",
            "",
            "external { waiting += arrive.len(); hold 0; }",
            "output { for signal in 0..waiting { send leave; } }",
            "internal { waiting = 0; }",
            "}",
        ];
        if !self.names.relays.is_empty() {
            let span = self.tree[ROOT].span;
            file.gap();
            file.doc(span, "Passes each signal on without delay.");
            file.line(span, format!("atomic {} {{", self.relay));
            MEMBERS.into_iter().for_each(|line| file.line(span, line));
        }
    }
}

fn as_written(Coupling { source, sink, .. }: &Coupling) -> String {
    format!("{}.{} -> {}.{}", source.node, source.port, sink.node, sink.port)
}
