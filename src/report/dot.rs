//! Text in Graphviz's DOT.

use super::label::Label;
use super::svg::legible;

pub const FONTS: &str = r#"  graph [fontname="monospace", fontsize=11];
  node [fontname="monospace", fontsize=11];
  edge [fontname="monospace", fontsize=10];
"#;

/// Text for the inside of a quoted label. Graphviz reads entities and backslashes there.
pub fn quoted(text: &str) -> String {
    legible(text).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// The same for a field of a record, where brackets and bars have a meaning too.
pub fn field(text: &str) -> String {
    let protect = |letter: char| ["{}|<>".contains(letter).then_some('\\'), Some(letter)];
    quoted(text).chars().flat_map(protect).flatten().collect()
}

pub fn lines(label: &Label, escape: fn(&str) -> String) -> String {
    let lines: Vec<_> = label.lines.iter().map(|(_, line)| escape(line.trim_start())).collect();
    lines.join(r"\n")
}
