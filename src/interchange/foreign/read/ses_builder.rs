//! What SES Builder and MS4 Me add to the elements of SESEditor.

use super::unknown;
use crate::interchange::foreign::tree::{Coupling, SesNode, Terminal, UnknownElement};
use crate::interchange::xml::Element;

/// The `coupling` of an aspect: `{source=A, outport=x, destination=B, inport=y}`, any number of times.
pub fn couplings(aspect: Element, node: &mut SesNode) {
    let Some((text, span)) = aspect.located("coupling") else { return };
    let groups = text
        .split('}')
        .map(|group| group.trim_matches(|c: char| c.is_whitespace() || "[]{,".contains(c)));
    for group in groups.filter(|group| !group.is_empty()) {
        let pairs: Vec<_> = group.split(',').map(|pair| pair.split_once('=')).collect();
        let value =
            |key| Some(pairs.iter().flatten().find(|it| it.0.trim() == key)?.1.trim().to_owned());
        let terminal = |node, port| {
            Some(Terminal { node: value(node)?, port: value(port)?, ..Terminal::default() })
        };
        match terminal("source", "outport").zip(terminal("destination", "inport")) {
            Some((source, sink)) if pairs.len() == 4 => {
                node.couplings.extend(Coupling::given(source, sink, String::new(), span));
            }
            _ => {
                let what = format!("a coupling of `{}`", node.name);
                node.unknown.push(UnknownElement { what, text: group.to_owned(), span });
            }
        }
    }
}

/// The `<numberComponentsVar>` of a multi-aspect.
pub fn number_of_copies(element: Element, node: &mut SesNode) {
    let [least, most] =
        ["min", "max"].map(|bound| element.attribute(bound)?.trim().parse::<u32>().ok());
    match least.zip(most).filter(|(least, most)| least <= most) {
        None => node.unknown.push(unknown(element)),
        interval => node.interval = interval,
    }
}
