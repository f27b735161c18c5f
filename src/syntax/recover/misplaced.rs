//! Elements that are left out whole: those in the wrong list, and those that no edit mends.

use super::edit::{Edit, Reason};
use super::mended::Rendered;
use super::place::{List, Place, continues};
use super::{Failure, Recovery};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Name;
use crate::syntax::tree::{Rule, Tree};

/// The words that are followed by the name that they declare.
#[rustfmt::skip]
const DECLARING: [&str; 22] = [
    "entity", "atomic", "net", "extern", "fn", "const", "type", "enum", "data", "experiment", "in",
    "out", "var", "let", "attr", "param", "stat", "spec", "dynamic", "place", "transition", "measure",
];

impl Recovery<'_> {
    /// Where the element that fails at `failed` ends, going by braces and by the layout.
    pub(super) fn element_end(&self, place: &Place, failed: usize) -> usize {
        let Some(first) = self.pieces.get(place.start) else { return place.start };
        let lacks_closer = self.surplus(self.item_by_layout(place), "{", "}") > 0;
        let mut depth = 0;
        for (at, piece) in self.pieces.iter().enumerate().skip(place.start) {
            let is_past = at >= failed;
            let starts_next = piece.starts_line && piece.indent <= first.indent && at > place.start;
            match &*piece.text {
                "{" => depth += 1,
                "}" if depth == 0 => return at + usize::from(place.opener.is_none()),
                "}" if depth == 1 && is_past && !continues(self.pieces.get(at + 1)) => {
                    return at + 1;
                }
                "}" => depth -= 1,
                ";" if depth == 0 && is_past => return at + 1,
                ")" | "]" | "else" => {}
                _ if is_past && starts_next && (depth == 0 || lacks_closer) => return at,
                _ => {}
            }
        }
        self.pieces.len()
    }

    pub(super) fn leave_out(&self, place: &Place, failure: &Failure) -> Edit {
        let end = self.element_end(place, failure.at);
        if end == place.start {
            return Edit::insert(end, "}");
        }
        let error = if end == failure.at && self.follows_break(end) {
            self.unfinished(end, failure)
        } else {
            self.unexpected(failure)
        };
        self.removal(place, end, error)
    }

    /// The edit for an element that is sound, but belongs in another kind of list.
    pub(super) fn misplaced(&self, place: &Place, end: usize) -> Option<Edit> {
        let texts = || (place.start..end).map(|at| self.text(at));
        let first = self.text(place.start);
        let rendered = Rendered::new(texts());
        let is = |list: List, rule| {
            let is_whole = |tree: Tree| tree.root().range().end + 1 == rendered.text.len();
            place.list != list && Tree::parse(rule, &rendered.text, 0).is_ok_and(is_whole)
        };
        // `x = 1;` and `x;` are more likely declarations that lack their word.
        let acts = List::Statements.words().contains(&first)
            || texts().any(|text| matches!(text, "+=" | "-="))
            || self.text(place.start + 1) == "." && !texts().any(|text| text == "==");
        let (message, help) = if is(List::Items, Rule::item) {
            (
                format!("`{first}` belongs at the top level of the file"),
                "move it out of the braces around it",
            )
        } else if is(List::Members, Rule::member) {
            let help = match place.list {
                List::Statements if texts().any(|text| text == "->") => {
                    "to add a coupling during a run, write `connect` before it"
                }
                List::Alternatives => {
                    "a `spec` holds only alternatives, such as `fast: FastMachine;`"
                }
                _ => "it declares part of a model: move it directly between that model's braces",
            };
            ("this belongs in the body of an `entity`, `atomic` or `net`".to_owned(), help)
        } else if is(List::Settings, Rule::setting) {
            (
                format!("`{first}` belongs in an experiment or a test"),
                "write `experiment name for Model { .. }` around it",
            )
        } else if acts && place.list != List::Settings && is(List::Statements, Rule::statement) {
            let help = match first {
                "send" => "`send` stands in an `output { .. }` block",
                _ => {
                    "move it into a block such as `init { .. }`, `internal { .. }` or `on port { .. }`"
                }
            };
            ("a statement cannot stand outside a block".to_owned(), help)
        } else {
            return None;
        };
        Some(self.removal(
            place,
            end,
            Diagnostic::error("E0112", self.span_at(place.start), message).help(help),
        ))
    }

    fn removal(&self, place: &Place, end: usize, error: Diagnostic) -> Edit {
        let (start, first) = (place.start, self.text(place.start));
        let named = match self.text(start + 1) {
            ":" => Some(start),
            _ => DECLARING.contains(&first).then_some(start + 1),
        };
        let name = named.and_then(|at| self.pieces[..end].get(at)).filter(|piece| piece.is_name());
        let name =
            name.map(|piece| Name { text: piece.text.trim_matches('`').into(), span: piece.span });
        let declares_nothing = name.is_none()
            && match place.list {
                List::Members => matches!(
                    first,
                    "on" | "init"
                        | "output"
                        | "internal"
                        | "external"
                        | "require"
                        | "send"
                        | "hold"
                ),
                List::Items => first == "test",
                _ => false,
            };
        let gap = (!declares_nothing).then_some(name);
        Edit { gap, ..Edit::new(start..end, "", Reason::Told(Box::new(error))).doubtful() }
    }
}
