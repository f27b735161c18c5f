//! A family as SESToPy XML: one tree, pruned by global variables.

mod couplings;
mod decisions;
mod expressions;
mod family;
mod nodes;
mod python;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use self::family::{ROOT, UnfoldedFamily};
use self::nodes::Nodes;
use self::python::{Python, identifier};
use crate::diagnostic::Diagnostic;
use crate::interchange::xml::Writer;
use crate::ir::{Header, Limits, Model, ModelUse, Program};

/// The file's text, and a warning for each thing that it cannot hold.
pub fn write_sestopy_xml(
    program: &Program,
    root: &ModelUse,
    limits: &Limits,
) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let with_variables = write(UnfoldedFamily::new(program, limits, root, true));
    let Some(first) = program[root.model.id].arguments.first() else { return with_variables };
    // Loops and recursion can be unrolled only for the values that the arguments have now.
    let mut family = UnfoldedFamily::new(program, limits, root, false);
    let reason = "the structure is written out for their present values";
    family.leave_out(first.header.span, "the root's arguments as SES variables", reason);
    match (with_variables, write(family)) {
        (Ok(kept), Ok(fixed)) if kept.1.len() < fixed.1.len() => Ok(kept),
        (_, fixed) => fixed,
    }
}

fn write(family: UnfoldedFamily) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let root = family.model(ROOT);
    let mut nodes = Nodes { family, xml: Writer::fragment(2) };
    for (position, argument) in root.arguments.iter().enumerate() {
        if let Err(reason) = nodes.family.argument(ROOT, position) {
            nodes.family.leave_out(argument.header.span, "this argument", &reason);
        }
    }
    nodes.entity(ROOT, &root.header.name).map_err(|reason| {
        let message = format!("`{}` cannot be written as SESToPy XML: {reason}", root.header.name);
        Diagnostic::error("E0961", root.header.span, message)
            .help("write one design of it: `sesc prune --to ses`, then convert that")
    })?;
    let Nodes { mut family, xml: tree } = nodes;
    note_what_else_is_lost(&mut family);
    let mut xml = Writer::document();
    xml.open("SESwithSettings").attribute("name", "SES").open("globals");
    xml.open("sespes").attribute("value", "ses").attribute("comment", &doc(&root.header)).close();
    family.settings.write(&mut xml);
    xml.close().open("tree").append(tree);
    let mut seen = FxHashSet::default();
    family.warnings.retain(|warning| seen.insert((warning.span, warning.message.clone())));
    Ok((xml.finish()?.split_inclusive('\n').map(with_bare_line_breaks).collect(), family.warnings))
}

/// SESToPy finds functions in the raw text, by a pattern that expects the attributes in the order
/// written here and knows no character references.
fn with_bare_line_breaks(line: &str) -> String {
    if line.trim_start().starts_with("<sesfcn ") {
        line.replace("&#10;", "\n").replace("&#9;", "\t")
    } else {
        line.to_owned()
    }
}

fn note_what_else_is_lost(family: &mut UnfoldedFamily) {
    let program = family.program;
    let behaves = |model: &&Model| !model.blocks.is_empty() || !model.stats.is_empty();
    if let Some(model) = (0..family.parts.len()).map(|part| family.model(part)).find(behaves) {
        let reason = "a leaf only names its model, in the attribute `mb`";
        family.leave_out(model.header.span, "the behaviour of this or any other model", reason);
    }
    let experiments = program.experiments.iter().map(|experiment| &experiment.header);
    if let Some(first) = experiments.chain(program.tests.iter().map(|test| &test.header)).next() {
        family.leave_out(first.span, "experiments and tests", "it describes structure only");
    }
}

fn doc(header: &Header) -> String {
    header.doc.as_deref().unwrap_or_default().trim().to_owned()
}

/// What SESToPy keeps beside the tree.
#[derive(Default)]
struct SestopySettings {
    /// The value and the comment of each.
    variables: IndexMap<String, (String, String)>,
    conditions: IndexSet<String>,
    functions: IndexMap<String, String>,
}

impl SestopySettings {
    fn unused(&self, wanted: &str) -> String {
        let (stem, taken) = (identifier(wanted), self.variables.len() + self.functions.len());
        let numbered = (taken..).map(|number| format!("{stem}_{number}"));
        let is_free = |name: &String| {
            !self.variables.contains_key(name) && !self.functions.contains_key(name)
        };
        std::iter::once(stem.clone()).chain(numbered).find(is_free).unwrap_or_default()
    }

    fn declare(&mut self, wanted: &str, value: &Python, header: &Header) -> Python {
        let name = self.unused(wanted);
        self.variables.insert(name.clone(), (value.text.clone(), doc(header)));
        Python::atom(name)
    }

    fn require(&mut self, condition: Python) {
        if condition.as_truth() != Some(true) {
            self.conditions.insert(condition.text);
        }
    }

    /// Adds a function with these lines, and gives the call of it.
    fn function(&mut self, wanted: &str, lines: &str) -> String {
        let name = self.unused(wanted);
        let words = lines.split(|c| !unicode_ident::is_xid_continue(c));
        let read: IndexSet<_> = words.filter(|word| self.variables.contains_key(*word)).collect();
        let call = format!("{name}({})", Vec::from_iter(read).join(", "));
        self.functions.insert(name, format!("def {call}:\n{lines}"));
        call
    }

    fn coupling_function(&mut self, aspect: &str, lines: &str) -> String {
        let lines = format!("\t_couplings = []\n{lines}\treturn _couplings\n");
        self.function(&format!("couple_{aspect}"), &lines)
    }

    /// A selection rule, in a function if SESToPy could not evaluate it as it is.
    fn rule(&mut self, condition: &Python) -> String {
        if condition.is_plain_rule() {
            return condition.text.clone();
        }
        self.function("rule", &format!("\treturn {}\n", condition.text))
    }

    fn write(&self, xml: &mut Writer) {
        xml.open("sesvars");
        for (name, (value, comment)) in &self.variables {
            xml.open("sesvar").attribute("name", name).attribute("value", value);
            xml.attribute("comment", comment).close();
        }
        xml.close().open("semcons");
        for condition in &self.conditions {
            xml.open("semcon").attribute("value", condition).attribute("result", "").close();
        }
        xml.close().open("selcons").close().open("sesfcns");
        for (name, text) in &self.functions {
            xml.open("sesfcn").attribute("fcn", text).attribute("fcnname", name);
            xml.attribute("language", "Python").close();
        }
        xml.close();
    }
}
