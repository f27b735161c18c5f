//! Makes the nodes of a tree from the declarations of a program.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{NodeShape, Selection, Stem, TreeNode};
use crate::ir::{
    AspectId, Child, Copies, Definition, Domain, Expr, Header, Member, Model, ModelId, ModelKind,
    Name, Origin, Param, Spec, print,
};
use crate::report::Subject;
use crate::report::label::{Label, Style};
use crate::space::{Choice, Design, for_each_member};

/// The most children that one node shows.
const MOST_CHILDREN: usize = 48;

/// Building stops here, since such a tree is thrown away for a shallower one.
const FAR_TOO_MANY: usize = 5000;

pub struct Builder<'a> {
    subject: Subject<'a>,
    /// The choices of a design, by their names without indices: one for each copy.
    choices: Option<FxHashMap<String, Vec<Choice>>>,
    depth: u32,
    /// The entities that lie around the current node.
    open: Vec<ModelId>,
    drawn: FxHashSet<ModelId>,
    pub nets: IndexSet<ModelId>,
    pub nodes: usize,
    /// Whether the depth has left something out.
    pub is_cut: bool,
}

/// Where a declaration stands.
#[derive(Clone)]
struct Position<'a> {
    model: &'a Model,
    /// What the names of decisions start with.
    prefix: String,
    mark: Selection,
    /// The `if`s and `for`s around it.
    conditions: Vec<String>,
}

impl Position<'_> {
    fn inside(&self, step: Name) -> Self {
        Self { prefix: format!("{}{step}.", self.prefix), conditions: Vec::new(), ..self.clone() }
    }

    fn under(&self, condition: String) -> Self {
        Self { conditions: [&self.conditions[..], &[condition]].concat(), ..self.clone() }
    }

    fn qualified(&self, text: &str) -> String {
        self.conditions.iter().map(String::as_str).chain([text]).collect::<Vec<_>>().join(": ")
    }
}

fn without_indices(name: &str) -> String {
    let bare = |step: &str| match step.strip_suffix(']').and_then(|step| step.rsplit_once('[')) {
        Some((name, index)) if index.parse::<u32>().is_ok() => name.to_owned(),
        _ => step.to_owned(),
    };
    name.split('.').map(bare).collect::<Vec<_>>().join(".")
}

impl<'a> Builder<'a> {
    pub fn new(subject: Subject<'a>, design: Option<&Design>, depth: u32) -> Self {
        let choices = design.map(|design| {
            let mut choices = FxHashMap::<_, Vec<_>>::default();
            for (name, choice) in design.iter() {
                choices.entry(without_indices(&name)).or_default().push(choice);
            }
            choices
        });
        let (open, drawn, nets) = Default::default();
        Self { subject, choices, depth, open, drawn, nets, nodes: 0, is_cut: false }
    }

    pub fn root(&mut self, id: ModelId) -> TreeNode {
        let model = &self.subject.program[id];
        let place = Position {
            model,
            prefix: String::new(),
            mark: Selection::Plain,
            conditions: Vec::new(),
        };
        let mut node = self.node(&model.header, NodeShape::Entity, &place);
        node.label.is_wide = true;
        self.expand(&mut node, id, &place);
        node
    }

    fn node(&mut self, header: &Header, shape: NodeShape, place: &Position) -> TreeNode {
        self.nodes += 1;
        let mut label = Label::new(Style::Name, &header.name);
        place.conditions.iter().for_each(|condition| label.add(Style::Rule, condition));
        let (doc, mark, caption) = (header.doc.clone(), place.mark, Label::default());
        TreeNode { label, doc, shape, mark, stem: Stem::Aspect, caption, children: Vec::new() }
    }

    fn picked(&self, place: &Position, name: &str) -> &[Choice] {
        let name = without_indices(&format!("{}{name}", place.prefix));
        self.choices.as_ref().and_then(|all| all.get(&name)).map_or(&[], Vec::as_slice)
    }

    fn add_pick(&self, label: &mut Label, place: &Position, name: &str) {
        let picked = self.picked(place, name);
        let shown = if picked.iter().all(|one| *one == picked[0]) {
            &picked[..picked.len().min(1)]
        } else {
            picked
        };
        if !shown.is_empty() {
            let values: Vec<_> = shown.iter().map(Choice::to_string).collect();
            label.add(Style::Pick, &format!("✓ {}", values.join(", ")));
        }
    }

    /// Adds what the model `id` holds to the node of one of its uses.
    fn expand(&mut self, node: &mut TreeNode, id: ModelId, outer: &Position<'a>) {
        let model = &self.subject.program[id];
        node.doc = node.doc.take().or_else(|| model.header.doc.clone());
        if matches!(model.kind, ModelKind::Net(_)) {
            self.nets.insert(id);
        }
        let has_parts = has_parts(model);
        let has_picks =
            || self.choices.iter().flatten().any(|(name, _)| name.starts_with(&outer.prefix));
        let is_library = matches!(model.origin, Origin::Std(_)) && !self.open.is_empty();
        let omission = match has_parts {
            _ if is_library => return,
            _ if self.open.contains(&id) => "↻ contains itself",
            true if self.open.len() >= self.depth as usize || self.nodes > FAR_TOO_MANY => {
                self.is_cut = true;
                "… more inside"
            }
            true if !self.drawn.insert(id) && !has_picks() => "… as drawn before",
            _ => {
                self.open.push(id);
                self.members(
                    node,
                    &model.members,
                    &Position { model, conditions: Vec::new(), ..outer.clone() },
                );
                let is_common = |home: Option<_>| home.is_none() || model.aspects.len() == 1;
                self.subject.add_processes(&mut node.label, model, is_common);
                self.aspects(node, &Position { model, conditions: Vec::new(), ..outer.clone() });
                self.open.pop();
                return;
            }
        };
        node.label.add(Style::Kind, omission);
    }

    fn members(&mut self, node: &mut TreeNode, members: &'a [Member], place: &Position<'a>) {
        for member in members {
            match member {
                Member::Param(param) => self.param(&mut node.label, param, place),
                Member::Attr(attr) => {
                    node.label.add(Style::Note, &place.qualified(&self.attr(attr)))
                }
                Member::Require(condition) => {
                    let text = format!("require {}", self.subject.text(condition.holds.span));
                    node.label.add(Style::Rule, &place.qualified(&text));
                }
                Member::Child(child) => self.adopt(node, place, |this| this.child(child, place)),
                Member::Spec(spec) => self.adopt(node, place, |this| this.spec(spec, place)),
                Member::Dynamic { header, model } => self.adopt(node, place, |this| {
                    let list = this.node(header, NodeShape::Entity, place);
                    this.copies(
                        list,
                        "any number, at run time",
                        model.id,
                        &[],
                        &place.inside(header.name),
                    )
                }),
                Member::If { condition, then, otherwise } => {
                    let text = self.subject.text(condition.span);
                    self.members(node, then, &place.under(format!("if {text}")));
                    self.members(node, otherwise, &place.under(format!("unless {text}")));
                }
                Member::For { each, body } => {
                    self.members(node, body, &place.under(format!("for each {}", each.local.name)));
                }
                _ => {}
            }
        }
    }

    fn adopt(
        &mut self,
        node: &mut TreeNode,
        place: &Position,
        child: impl FnOnce(&mut Self) -> TreeNode,
    ) {
        if node.children.len() < MOST_CHILDREN {
            node.children.push(child(self));
        } else if node.children.len() == MOST_CHILDREN {
            let header = Header { name: "… and more".into(), ..Header::default() };
            node.children.push(self.node(&header, NodeShape::Absent, &place.inside(header.name)));
        }
    }

    fn param(&self, label: &mut Label, param: &Param, place: &Position) {
        let name = param.header.name;
        let text = match &param.domain {
            Domain::Whole => {
                format!("{name}: {}", print::ty(self.subject.program, Some(place.model), &param.ty))
            }
            domain => format!("{name} in {}", self.domain(domain)),
        };
        label.add(Style::Note, &place.qualified(&text));
        self.add_pick(label, place, &name);
    }

    fn domain(&self, domain: &Domain) -> String {
        let text = |expr: &Expr| self.subject.text(expr.span);
        match domain {
            Domain::Whole => String::new(),
            Domain::List(list) => text(list),
            Domain::Range { start, end, inclusive, step } => {
                let step =
                    step.as_ref().map(|step| format!(" step {}", text(step))).unwrap_or_default();
                format!("{}..{}{}{step}", text(start), if *inclusive { "=" } else { "" }, text(end))
            }
        }
    }

    fn attr(&self, attr: &Definition) -> String {
        format!("{} = {}", attr.header.name, self.subject.text(attr.value.span))
    }

    /// Fills in the node of one use of a model.
    fn part(
        &mut self,
        mut node: TreeNode,
        model: ModelId,
        attrs: &[Definition],
        inside: &Position<'a>,
    ) -> TreeNode {
        attrs.iter().for_each(|attr| node.label.add(Style::Note, &self.attr(attr)));
        self.expand(&mut node, model, inside);
        node
    }

    fn add_kind(&self, node: &mut TreeNode, model: ModelId) {
        let name_lines =
            node.label.lines.iter().take_while(|(style, _)| *style == Style::Name).count();
        let kind = Label::new(Style::Kind, &self.subject.program[model].header.name);
        node.label.lines.splice(name_lines..name_lines, kind.lines);
    }

    fn child(&mut self, child: &Child, place: &Position<'a>) -> TreeNode {
        let (model, inside) = (child.model.model.id, place.inside(child.header.name));
        let mut node = self.node(&child.header, NodeShape::Entity, place);
        let number = match &child.copies {
            Copies::Single => {
                self.add_kind(&mut node, model);
                return self.part(node, model, &child.attrs, &inside);
            }
            Copies::Fixed(count) => format!("× {}", self.subject.text(count.span)),
            Copies::Decided(domain) => format!("× {}", self.domain(domain)),
        };
        let mut node = self.copies(node, &number, model, &child.attrs, &inside);
        self.add_pick(&mut node.caption, &inside, "count");
        node
    }

    fn copies(
        &mut self,
        mut list: TreeNode,
        number: &str,
        model: ModelId,
        attrs: &[Definition],
        inside: &Position<'a>,
    ) -> TreeNode {
        let one = self.node(&self.subject.program[model].header, NodeShape::Entity, inside);
        list.children.push(self.part(one, model, attrs, inside));
        TreeNode { stem: Stem::MultiAspect, caption: Label::new(Style::Note, number), ..list }
    }

    /// The node of an aspect or of an alternative, and the place inside it.
    fn option(
        &mut self,
        header: &Header,
        guard: Option<&Expr>,
        shape: NodeShape,
        picked: &[Choice],
        outer: &Position<'a>,
    ) -> (TreeNode, Position<'a>) {
        let times = picked.iter().filter(|&&choice| choice == Choice::Word(header.name)).count();
        let mut inside = outer.inside(header.name);
        if self.choices.is_some() && times == 0 {
            inside.mark = Selection::Dropped;
        }
        let mut node = self.node(header, shape, &inside);
        if times > 0 {
            node.mark = Selection::Chosen;
            node.label.lines[0].1.insert_str(0, "✓ ");
        }
        if times > 0 && picked.len() > 1 {
            node.label.add(Style::Pick, &format!("in {times} of {} copies", picked.len()));
        }
        if let Some(guard) = guard {
            node.label.add(Style::Rule, &format!("when {}", self.subject.text(guard.span)));
        }
        (node, inside)
    }

    fn spec(&mut self, spec: &Spec, place: &Position<'a>) -> TreeNode {
        let mut node = self.node(&spec.header, NodeShape::Entity, place);
        let picked = self.picked(place, &spec.header.name).to_vec();
        let outer = place.inside(spec.header.name);
        for one in &spec.alternatives {
            self.adopt(&mut node, place, |this| {
                let shape = if one.model.is_some() { NodeShape::Entity } else { NodeShape::Absent };
                let (mut node, inside) =
                    this.option(&one.header, one.guard.as_ref(), shape, &picked, &outer);
                let Some(used) = &one.model else {
                    node.label.add(Style::Kind, "none");
                    one.attrs.iter().for_each(|attr| node.label.add(Style::Note, &this.attr(attr)));
                    return node;
                };
                this.add_kind(&mut node, used.model.id);
                this.part(node, used.model.id, &one.attrs, &inside)
            });
        }
        TreeNode { stem: Stem::Specialisation, caption: Label::new(Style::Kind, "one of"), ..node }
    }

    fn aspects(&mut self, node: &mut TreeNode, place: &Position<'a>) {
        let aspects = &place.model.aspects;
        if let [only] = &aspects[..] {
            node.caption = Label::new(Style::Kind, &only.header.name);
            return self.members(node, &only.members, place);
        }
        if aspects.is_empty() {
            return;
        }
        node.caption = Label::new(Style::Kind, "one aspect");
        if !node.children.is_empty() {
            let header = Header { name: "in every aspect".into(), ..Header::default() };
            let children = std::mem::take(&mut node.children);
            let label = Label::new(Style::Kind, &header.name);
            node.children.push(TreeNode {
                children,
                label,
                ..self.node(&header, NodeShape::Aspect, place)
            });
        }
        let picked = self.picked(place, "aspect").to_vec();
        for (id, aspect) in (0..).map(AspectId).zip(aspects) {
            self.adopt(node, place, |this| {
                let guard = aspect.guard.as_ref();
                let (mut node, inside) =
                    this.option(&aspect.header, guard, NodeShape::Aspect, &picked, place);
                this.members(&mut node, &aspect.members, &inside);
                this.subject.add_processes(&mut node.label, place.model, |home| home == Some(id));
                node
            });
        }
    }
}

fn has_parts(model: &Model) -> bool {
    let mut found = !model.aspects.is_empty();
    for_each_member(&model.members, &mut |member| {
        found |= matches!(member, Member::Child(_) | Member::Spec(_) | Member::Dynamic { .. });
    });
    found
}
