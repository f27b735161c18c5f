//! An outline as SES/MB XML.

mod properties;
mod tree;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{self, Keys};
use crate::diagnostic::Diagnostic;
use crate::interchange::comments::{self, Comment};
use crate::interchange::extension;
use crate::interchange::xml::Writer;
use crate::ir::print::Rendered;
use crate::ir::print::outline::*;

/// Writes the three sections side by side, during one walk over the tree.
struct SesMbWriter<'a> {
    models: FxHashMap<&'a str, &'a Model>,
    /// The outline holds only what the thesis has elements for, and nothing else is written.
    strict: bool,
    tree: Writer,
    modelbase: Writer,
    properties: Writer,
    keys: Keys,
    conditions: Keys,
    written: FxHashSet<&'a str>,
    /// The entities that the walk is inside.
    open: FxHashSet<&'a str>,
    /// How many members have been written again for further uses of their entities.
    repeated: usize,
}

/// The whole of `outline`, with the model named `root` at the top of the tree.
pub fn write(
    outline: &Outline,
    root: Option<&str>,
    comments: &[Comment],
) -> Result<String, Diagnostic> {
    let mut exporter = SesMbWriter::new(outline, false);
    let mut xml = Writer::document();
    extension::declare(xml.open("ses_mb"));
    xml.open("ses").append(exporter.trees(root.into_iter(), true)).close();

    // Those that come last tend to use the others.
    let mut others: Vec<_> = outline.models().collect();
    others.reverse();
    others.sort_by_key(|model| model.kind != ModelKind::Entity);
    let others = exporter.trees(others.iter().map(|model| &*model.name), false);
    if !others.is_empty() {
        xml.open("sesc:others").append(others).close();
    }

    let source = || outline.declarations.iter().filter(|it| !matches!(it, Declaration::Model(_)));
    xml.open("modelbase").append(exporter.modelbase);
    extension::write_declarations(&mut xml, source().filter(|it| !is_study(it)));
    let mut leaves: Vec<_> =
        outline.models().filter(|model| model.kind != ModelKind::Entity).collect();
    leaves.sort_by_key(|model| &*model.name);
    leaves.into_iter().for_each(|model| write_class(&mut xml, model));
    xml.close().open("properties").append(exporter.properties).close();
    extension::write_declarations(&mut xml, source().filter(|it| is_study(it)));
    comments::write_xml(&mut xml, comments);
    xml.finish()
}

pub(super) fn write_plain(outline: &Outline, root: &str) -> Result<String, Diagnostic> {
    let mut exporter = SesMbWriter::new(outline, true);
    let mut xml = Writer::document();
    xml.open("ses_mb").open("ses").append(exporter.trees([root].into_iter(), true)).close();
    xml.open("modelbase").append(exporter.modelbase).close();
    xml.open("properties").append(exporter.properties);
    xml.finish()
}

fn is_study(declaration: &Declaration) -> bool {
    match declaration {
        Declaration::Source(code) => code.iter().any(|line| line.starts_with("test ")),
        other => matches!(other, Declaration::Experiment(_)),
    }
}

/// All of a leaf's model but its ports, attached variables and conditions.
fn write_class(xml: &mut Writer, model: &Model) {
    xml.open("sesc:class").attribute("name", &model.name).attribute("kind", model.kind.word());
    xml.optional("type-parameters", model.type_parameters.as_ref())
        .optional("doc", model.doc.as_ref());
    extension::write_parameters(xml, &model.arguments);
    let code =
        model.members.iter().filter(|member| member.port().is_none() && !is_property(member));
    let code: Vec<_> = code.cloned().collect();
    extension::write_source(xml, &Rendered::piece(|out| out.members(&code)));
    xml.close();
}

fn is_property(member: &Member) -> bool {
    matches!(member, Member::Attr(_) | Member::Coupling(_) | Member::Require(_))
}

impl<'a> SesMbWriter<'a> {
    fn new(outline: &'a Outline, strict: bool) -> Self {
        Self {
            models: outline.models().map(|model| (&*model.name, model)).collect(),
            strict,
            tree: Writer::fragment(2),
            modelbase: Writer::fragment(2),
            properties: Writer::fragment(2),
            keys: Keys::default(),
            conditions: Keys::default(),
            written: FxHashSet::default(),
            open: FxHashSet::default(),
            repeated: 0,
        }
    }

    /// A tree for each of these models that no tree shows yet.
    fn trees<'n>(&mut self, names: impl Iterator<Item = &'n str>, is_root: bool) -> Writer {
        for name in names {
            if let Some(model) = self.models.get(name).filter(|_| !self.written.contains(name)) {
                self.top(model, is_root);
            }
        }
        std::mem::replace(&mut self.tree, Writer::fragment(2))
    }

    /// A plain outline tells the forms of one model apart as keys do.
    fn class_name<'n>(&self, model: &'n str) -> &'n str {
        if self.strict { names::name_of(model) } else { model }
    }

    /// `value`, unless only the thesis's attributes are written.
    fn extra<T>(&self, value: Option<T>) -> Option<T> {
        value.filter(|_| !self.strict)
    }

    /// `true` as the value of an attribute of the extension.
    fn flag(&self, is_set: bool) -> Option<&'static str> {
        self.extra(is_set.then_some("true"))
    }

    /// Writes the ports among `members` into the open entry of the model base. Inputs and outputs
    /// keep their order among each other, which matters to two-way ports.
    fn ports(&mut self, members: &[Member]) {
        let (mut open, mut aspect) = (None, None);
        for member in members {
            let (list, item, port) = match member {
                Member::In(port) => ("inports", "inport", port),
                Member::Out(port) => ("outports", "outport", port),
                Member::Aspect(it) => {
                    aspect = Some(&it.name);
                    continue;
                }
                _ => continue,
            };
            if open != Some(list) {
                if open.replace(list).is_some() {
                    self.modelbase.close();
                }
                self.modelbase.open(list);
            }
            self.modelbase.open(item).attribute("name", &port.name).optional("sesc:after", aspect);
            extension::write_port(&mut self.modelbase, port);
            self.modelbase.close();
        }
        if open.is_some() {
            self.modelbase.close();
        }
    }
}
