//! From the tools' tree to source.
//!
//! SES variables are global there, so here the root declares them and hands each down to the
//! entities that read it. Models are written from the leaves up, which tells what each one reads.

mod attributes;
mod body;
mod choices;
mod couplings;
mod members;
mod names;
mod variables;
mod wiring;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::body::Body;
use self::names::{EntityForm, Names, Namespace, entity_form, model_name};
use self::variables::{RootDeclarations, Variables};
use self::wiring::{Ports, ResolvedCouplings};
use super::code::{Reason, Translator, Typed};
use super::python::{COPY, Expansions, Functions, expand_couplings};
use super::tree::{Attribute, Code, Function, NodeId, Ses, Tree};
use crate::diagnostic::Diagnostic;
use crate::interchange::Imported;

const ROOT: NodeId = 0;

struct Lowering<'a> {
    ses: &'a Ses,
    tree: &'a Tree,
    variables: Variables,
    wiring: &'a ResolvedCouplings<'a>,
    names: Names<'a>,
    /// For each entity, with those that it inherits and without those that it hands down.
    attributes: Vec<Vec<&'a Attribute>>,
    /// For each entity, the name of its model and the SES variables that this takes.
    models: FxHashMap<NodeId, (String, BTreeSet<usize>)>,
    /// The aspects whose parts stand under an `if`.
    conditional: FxHashSet<NodeId>,
    relay: String,
    functions: Functions,
    expansions: Expansions,
}

/// The node that some code belongs to.
#[derive(Clone, Copy)]
struct Site {
    node: NodeId,
    /// Whether the code stands on the line that declares the copies of that node.
    is_on_copy: bool,
}

impl From<NodeId> for Site {
    fn from(node: NodeId) -> Self {
        Self { node, is_on_copy: false }
    }
}

pub fn lower(mut ses: Ses) -> Imported {
    let (mut variables, declarations) = variables::declare(&ses);
    let functions = Functions::of(&ses);
    if !functions.is_empty() {
        variables.add_copy_numbers(&ses.tree);
    }
    let expansions = expand_couplings(&mut ses, &functions, &variables.known, &variables.greatest);
    let (ses, tree) = (&ses, &ses.tree);
    let wiring = ResolvedCouplings::new(tree);
    let leaves = || tree.ids().filter(|&id| entity_form(tree, id) == Some(EntityForm::Extern));
    let mut externs: IndexMap<String, Ports> = IndexMap::new();
    for leaf in leaves() {
        externs.entry(model_name(ses, leaf)).or_default().extend(&wiring.ports[leaf]);
    }
    let mut file = Body { warnings: ses.globals.warnings.clone(), ..Body::default() };
    let mut items = Namespace::default();
    let root_name = items.invent(&tree[ROOT].name);
    let extern_names: Vec<_> = externs.keys().map(|name| items.invent(name)).collect();
    let model_of = |leaf| {
        let name = &extern_names[externs.get_index_of(&model_name(ses, leaf))?];
        Some((leaf, (name.clone(), BTreeSet::new())))
    };
    let mut lowering = Lowering {
        ses,
        tree,
        names: Names::new(ses, &wiring, &externs, &variables.scope, &mut file.warnings),
        variables,
        wiring: &wiring,
        attributes: attributes::distribute(tree),
        models: leaves().filter_map(model_of).collect(),
        conditional: FxHashSet::default(),
        relay: items.invent("Relay"),
        functions,
        expansions,
    };
    let entities = lowering.entities(&mut items);
    lowering.root(&root_name, declarations, &mut file);
    file.append(entities);
    for (name, ports) in extern_names.iter().zip(externs.values()) {
        file.gap();
        file.declare(tree[ROOT].span, format!("extern {name}"), lowering.ports(ports));
    }
    lowering.relay_model(&mut file);
    ses.globals.functions.iter().for_each(|function| lowering.keep_function(function, &mut file));
    finish(file)
}

impl Lowering<'_> {
    /// The models of all entities but the root. Those that come out the same are one model.
    fn entities(&mut self, items: &mut Namespace) -> Body {
        let mut written: FxHashMap<Vec<String>, String> = FxHashMap::default();
        let (mut models, mut all) = (Vec::new(), Body::default());
        for entity in children_first(self.tree) {
            if entity == ROOT || entity_form(self.tree, entity) != Some(EntityForm::Entity) {
                continue;
            }
            let mut body = self.entity(entity, Body::default());
            all.warnings.append(&mut body.warnings);
            let (wanted, used) = (model_name(self.ses, entity), body.used.clone());
            let lines = body.lines.iter().map(|(_, line)| line.clone());
            let name =
                written.entry(lines.chain([wanted.clone()]).collect()).or_insert_with(|| {
                    let name = items.invent(&wanted);
                    let arguments = self.list(&used, |it| format!("{}: {}", it.text, it.sort));
                    models.push((entity, format!("entity {name}{arguments}"), body));
                    name
                });
            self.models.insert(entity, (name.clone(), used));
        }
        models.sort_by_key(|(entity, ..)| *entity);
        for (entity, head, body) in models {
            all.line(self.tree[entity].span, "");
            all.block(self.tree[entity].span, head, body);
        }
        all
    }

    fn root(&mut self, name: &str, declarations: RootDeclarations, file: &mut Body) {
        let RootDeclarations { arguments, parameters, conditions } = declarations;
        let span = self.tree[ROOT].span;
        let mut body = self.entity(ROOT, parameters);
        body.gap();
        body.append(conditions);
        self.constraints(&mut body);
        body.unknown(&self.tree[ROOT].unknown);
        body.unknown(&self.ses.globals.unknown);
        file.doc(span, &self.ses.globals.comment);
        file.doc(span, &self.tree[ROOT].comment);
        if arguments.lines.is_empty() {
            file.block(span, format!("entity {name}"), body);
        } else {
            file.line(span, format!("entity {name}("));
            file.append(arguments);
            file.block(span, ")".to_owned(), body);
        }
    }

    /// Some of the SES variables in parentheses; nothing for none.
    fn list(&self, used: &BTreeSet<usize>, show: impl Fn(&Typed) -> String) -> String {
        let shown: Vec<_> = used.iter().map(|&used| show(&self.variables.known[used])).collect();
        if shown.is_empty() { String::new() } else { format!("({})", shown.join(", ")) }
    }

    /// Translates code that is to stand in `body`.
    fn translate(
        &self,
        site: Site,
        text: &str,
        convert: fn(Typed) -> Result<Typed, Reason>,
        body: &mut Body,
    ) -> Result<Typed, Reason> {
        let mut translator = Translator::new(self.ses.dialect, &self.variables.known);
        let inlined =
            self.functions.inline(text, self.ses.dialect, self.tree, site.node, site.is_on_copy)?;
        let translated = convert(translator.term(&inlined.term)?)?;
        let index = self.variables.known.get_index_of(COPY);
        body.used.extend(translator.used.into_iter().filter(|used| Some(*used) != index));
        self.functions.note_translated(inlined.called);
        Ok(translated)
    }

    fn keep_function(&self, Function { name, body, span }: &Function, file: &mut Body) {
        file.gap();
        match self.functions.why_left_out(name) {
            Some(reason) => {
                let code = Code { text: name.clone(), span: *span };
                let consequence = "if the model needs it, write it again as a `fn` or as couplings";
                file.untranslated("a function", &code, reason, consequence);
            }
            None => file.comment(*span, "Written out where it is called:"),
        }
        file.comment(*span, body);
    }
}

fn children_first(tree: &Tree) -> Vec<NodeId> {
    let (mut order, mut open) = (Vec::new(), Vec::new());
    for id in tree.ids() {
        while let Some(done) = open.pop_if(|last| Some(*last) != tree[id].parent) {
            order.push(done);
        }
        open.push(id);
    }
    order.extend(open.into_iter().rev());
    order
}

fn finish(file: Body) -> Imported {
    let mut imported = Imported::default();
    for (span, line) in &file.lines {
        imported.line(*span, line);
    }
    // What is inherited or referred to is translated more than once.
    let mut seen = FxHashSet::default();
    let is_new = |warning: &Diagnostic| seen.insert((warning.span, warning.message.clone()));
    imported.diagnostics = file.warnings.into_iter().filter(is_new).collect();
    imported
}
