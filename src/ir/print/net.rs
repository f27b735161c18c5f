//! The places and transitions of a net.

use super::Printer;
use super::expr::unconverted;
use super::outline::Member as Line;
use crate::ir::{ExprKind, Net, NetArc, Timing, Transition, Value};
use crate::syntax::quote_name;

impl Printer<'_> {
    pub(super) fn net(&mut self, net: &Net) -> Vec<Line> {
        let mut lines = Vec::new();
        for place in &net.places {
            let tokens = self.optional(&place.tokens).map(|tokens| format!(" = {tokens}"));
            let text =
                format!("place {}{};", quote_name(&place.header.name), tokens.unwrap_or_default());
            lines.push(self.source(&place.header, &text));
        }
        for transition in &net.transitions {
            let text = self.transition(net, transition);
            lines.push(self.source(&transition.header, &text));
        }
        lines
    }

    fn transition(&mut self, net: &Net, transition: &Transition) -> String {
        let (inputs, outputs) =
            (self.arcs(net, &transition.inputs), self.arcs(net, &transition.outputs));
        let mut text =
            format!("transition {}: {inputs} -> {outputs}", quote_name(&transition.header.name));
        for (position, arc) in transition.inhibitors.iter().enumerate() {
            let weight = self.optional(&arc.weight).map_or("1".into(), |weight| weight.text);
            let word = if position == 0 { " unless" } else { "," };
            text += &format!("{word} {} >= {weight}", place_name(net, arc));
        }
        match &transition.timing {
            Timing::Immediate { weight, priority } => {
                let given = [("weight", weight), ("priority", priority)].into_iter();
                let given =
                    given.filter_map(|(name, it)| Some(format!("{name} = {}", self.optional(it)?)));
                match given.collect::<Vec<_>>().join(", ").as_str() {
                    "" => text + " immediate;",
                    given => format!("{text} immediate({given});"),
                }
            }
            Timing::Timed { delay, servers } => {
                let servers = self.optional(servers).map(|servers| format!(" servers {servers}"));
                format!("{text} after {}{};", self.expr(delay), servers.unwrap_or_default())
            }
        }
    }

    fn arcs(&mut self, net: &Net, arcs: &[NetArc]) -> String {
        let arc = |arc: &NetArc| {
            let Some(weight) = &arc.weight else { return place_name(net, arc) };
            let is_bare = matches!(
                unconverted(weight).kind,
                ExprKind::Literal(Value::Int(0..)) | ExprKind::Argument(_) | ExprKind::Const(_)
            );
            let (open, close) = if is_bare { ("", "") } else { ("(", ")") };
            format!("{open}{}{close} * {}", self.expr(weight), place_name(net, arc))
        };
        if arcs.is_empty() {
            "none".into()
        } else {
            arcs.iter().map(arc).collect::<Vec<_>>().join(" + ")
        }
    }
}

fn place_name(net: &Net, arc: &NetArc) -> String {
    quote_name(&net.places[arc.place as usize].header.name)
}
