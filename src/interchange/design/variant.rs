//! Specialisation: gives each place in the tree a copy of its model that has the choices made there
//! built in.
//!
//! The result is only fit for printing: it keeps every item of the family, and what belongs to an
//! aspect that was not chosen is only hidden. Printing leaves all that out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::peers::Peers;
use super::{Sharing, Style};
use crate::ir::{
    Action, Child, Copies, Definition, Experiment, Expr, ExprKind, Field, Header, Limits, Member,
    Model, ModelId, ModelKind, ModelType, ModelUse, Name, Origin, Program, Type, Value, print,
    with_stack,
};
use crate::source::Span;
use crate::space::{Group, GroupKind, NodeId, Pruned, Space, all_members, behaviour};

/// Works through the tree from the root.
pub(super) struct Specialiser<'a> {
    space: &'a Space,
    pub pruned: &'a Pruned,
    pub family: &'a Program,
    pub style: Style,
    pub sharing: Sharing,
    pub peers: Peers,
    /// For each model of the family, whether there is a decision in it or below it.
    decides: Vec<bool>,
    /// The names of all attached variables of the family.
    pub attr_names: FxHashSet<Name>,
    /// Whether the parts of the design are all that a run will ever have.
    pub is_static: bool,
    groups: FxHashMap<(NodeId, Name), &'a Group>,
    /// The family's models, then the new ones.
    models: Vec<Model>,
    known: FxHashMap<(ModelId, Vec<Value>), ModelId>,
    /// Whether each model that all its parts share needs their positions; `None` while that is
    /// open.
    shared: FxHashMap<ModelId, Option<bool>>,
    replaced: FxHashSet<ModelId>,
    nothing: Option<ModelId>,
}

/// A new model, which stands for several parts. Where they have chosen differently, it gets one
/// more argument: a part's position among them.
pub(super) struct Variant<'s, 'a> {
    pub all: &'s mut Specialiser<'a>,
    pub original: &'a Model,
    pub parts: &'s [NodeId],
    /// All that has been built in. Variants of one model that agree in this are one variant.
    pub built_in: Vec<Value>,
    /// The parts that each local may stand for.
    pub locals: FxHashMap<u32, Vec<NodeId>>,
    needs_position: bool,
}

pub(super) fn expr(kind: ExprKind, ty: Type) -> Expr {
    Expr { kind, ty, span: Span::default() }
}

pub(super) fn literal(value: Value, ty: &Type) -> Expr {
    expr(ExprKind::Literal(value), ty.clone())
}

fn find_decisions(program: &Program) -> Vec<bool> {
    let mut users = vec![Vec::new(); program.models.len()];
    let mut pending = Vec::new();
    for (id, model) in program.models.iter().enumerate() {
        pending.extend((model.aspects.len() > 1).then_some(id));
        for member in all_members(model) {
            match member {
                Member::Param(_) | Member::Spec(_) => pending.push(id),
                Member::Child(Child { copies: Copies::Decided(_), .. }) => pending.push(id),
                Member::Child(child) => users[child.model.model.id.0 as usize].push(id),
                _ => {}
            }
        }
    }
    let mut decides = vec![false; program.models.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut decides[id], true) {
            pending.append(&mut users[id]);
        }
    }
    decides
}

fn attr_names(program: &Program) -> FxHashSet<Name> {
    let mut attrs: Vec<&Definition> = Vec::new();
    for member in program.models.iter().flat_map(all_members) {
        match member {
            Member::Attr(attr) => attrs.push(attr),
            Member::Child(child) => attrs.extend(&child.attrs),
            Member::Spec(spec) => attrs.extend(spec.alternatives.iter().flat_map(|it| &it.attrs)),
            _ => {}
        }
    }
    attrs.iter().map(|attr| attr.header.name).collect()
}

fn changes_structure(model: &Model) -> bool {
    let mut adds = |code: &Expr| {
        let ExprKind::Action(action, _) = &code.kind else { return false };
        matches!(**action, Action::Add { .. } | Action::AddFrom { .. } | Action::Replace { .. })
    };
    matches!(model.kind, ModelKind::Entity)
        && behaviour(model, |_| true).any(|code| code.any(&mut adds))
}

impl<'a> Specialiser<'a> {
    pub fn new(space: &'a Space, pruned: &'a Pruned, style: Style, sharing: Sharing) -> Self {
        let family = &**space.program();
        let groups = |node| {
            let groups = pruned.composition(node).into_iter().flat_map(|it| &it.groups);
            groups.map(move |group| ((node, group.name), group))
        };
        Self {
            space,
            pruned,
            family,
            style,
            sharing,
            peers: Peers::new(pruned),
            decides: find_decisions(family),
            attr_names: attr_names(family),
            is_static: !pruned
                .nodes()
                .any(|node| changes_structure(&family[pruned.model(node).id])),
            groups: pruned.nodes().flat_map(groups).collect(),
            models: family.models.clone(),
            known: FxHashMap::default(),
            shared: FxHashMap::default(),
            replaced: FxHashSet::default(),
            nothing: None,
        }
    }

    pub fn limits(&self) -> &Limits {
        self.space.limits()
    }

    /// The program, and its root.
    pub fn program(mut self, experiment: Option<&Experiment>) -> (Program, ModelId) {
        let original = self.space.root().id;
        let root = self.specialise(original, &[NodeId(0)]).0;
        let root = self.with_arguments(root);
        let experiments = experiment.map(|it| self.experiment(it, root)).into_iter().collect();
        let mut kept: FxHashSet<_> =
            self.pruned.nodes().map(|it| self.pruned.model(it).id).collect();
        kept.retain(|id| !self.decides[id.0 as usize] && (*id != original || root == original));
        let tests = self.family.tests.iter().filter(|test| kept.contains(&test.root.model.id));
        let Program { records, enums, consts, functions, .. } = self.family;
        let program = Program {
            records: records.clone(),
            enums: enums.clone(),
            consts: consts.clone(),
            functions: functions.clone(),
            closures: self.family.closures.clone(),
            tests: tests.cloned().collect(),
            experiments,
            models: self.models,
        };
        (program, root)
    }

    /// The root with what the experiment and the flags gave it as its defaults.
    fn with_arguments(&mut self, root: ModelId) -> ModelId {
        let (given, types) = (self.space.arguments(), &self.space.root().type_arguments);
        let mut model = self.models[root.0 as usize].clone();
        if given.iter().all(Option::is_none)
            && types.is_empty()
            && !matches!(model.origin, Origin::Std(_))
        {
            return root;
        }
        for (parameter, ty) in model.type_parameters.iter_mut().zip(types.iter()) {
            parameter.default = Some(ty.clone());
        }
        for (argument, value) in model.arguments.iter_mut().zip(given) {
            if let Some(value) = value {
                argument.default = Some(literal(value.clone(), &argument.ty.substitute(types)));
            }
        }
        self.add(model)
    }

    /// What runs the design and scores it, without what searches the family.
    fn experiment(&mut self, original: &Experiment, root: ModelId) -> Experiment {
        let mut experiment = Experiment {
            pins: Vec::new(),
            start: Vec::new(),
            search: None,
            budget: None,
            estimate: None,
            ..original.clone()
        };
        experiment.root.model.id = root;
        experiment.root.arguments.fill(None);
        let mut variant = Variant::new(self, original.root.model.id, &[NodeId(0)]);
        let measures = experiment.measures.iter_mut().filter_map(|it| it.value.as_mut());
        let objectives = experiment.objectives.iter_mut().map(|it| &mut it.value);
        let conditions = experiment.conditions.iter_mut().map(|it| &mut it.holds);
        measures.chain(objectives).chain(conditions).for_each(|it| variant.fold(it, &[0]));
        experiment
    }

    /// The model for `parts`, and whether it needs their positions.
    pub fn specialise(&mut self, original: ModelId, parts: &[NodeId]) -> (ModelId, bool) {
        if parts.is_empty() || !self.decides[original.0 as usize] {
            return (original, false);
        }
        if self.sharing == Sharing::ByModel {
            return (original, self.share(original));
        }
        let mut variant = Variant::new(self, original, parts);
        let model = with_stack(|| variant.model());
        let Variant { built_in, needs_position, .. } = variant;
        let model = if needs_position { with_position(model) } else { model };
        let key = (original, built_in);
        let id = self.known.get(&key).copied().unwrap_or_else(|| self.add_variant(original, model));
        self.known.insert(key, id);
        (id, needs_position)
    }

    /// Replaces `original` with one model for all its parts; gives whether it needs their
    /// positions.
    fn share(&mut self, original: ModelId) -> bool {
        if let Some(needs_position) = self.shared.get_mut(&original) {
            // A use inside the model itself cannot wait for the answer.
            return *needs_position.get_or_insert(true);
        }
        self.shared.insert(original, None);
        let parts = self.peers.of(original).to_vec();
        let mut variant = Variant::new(self, original, &parts);
        let model = with_stack(|| variant.model());
        let needs_position = variant.needs_position || self.shared[&original].is_some();
        self.shared.insert(original, Some(needs_position));
        self.add_variant(original, if needs_position { with_position(model) } else { model });
        needs_position
    }

    /// The first takes the place of the original, so that types such as `handle<Cell>` mean it.
    fn add_variant(&mut self, original: ModelId, model: Model) -> ModelId {
        let id = self.add(model);
        if !self.replaced.insert(original) {
            return id;
        }
        self.models.swap_remove(original.0 as usize);
        original
    }

    fn add(&mut self, mut model: Model) -> ModelId {
        if let Origin::Std(module) = model.origin {
            model.origin = Origin::File(module);
        }
        self.models.push(model);
        ModelId(self.models.len() as u32 - 1)
    }

    /// A part that does nothing, to carry the attached variables of an alternative `none`.
    pub fn nothing(&mut self) -> ModelUse {
        let id = self.nothing.unwrap_or_else(|| {
            let doc = Some("Stands for `none`, to carry its attached variables.".into());
            let header = Header { name: "Nothing".into(), doc, span: Span::default() };
            self.add(Model::empty(header, Origin::Root, ModelKind::Atomic))
        });
        self.nothing = Some(id);
        let model = ModelType { id, type_arguments: [].into() };
        ModelUse { model, arguments: Vec::new(), span: Span::default() }
    }

    /// The children of `part` that its member `name` declares.
    pub fn children(&self, part: NodeId, name: Name) -> &'a [NodeId] {
        self.group(part, name).map_or(&[], |group| &group.members)
    }

    fn group(&self, part: NodeId, name: Name) -> Option<&'a Group> {
        self.groups.get(&(part, name)).copied()
    }

    /// The alternative that `part` has chosen for `spec`, or without one its aspect.
    pub fn chosen(&self, part: NodeId, spec: Option<Name>) -> Option<Name> {
        match spec {
            None => {
                Some(self.family[self.pruned.model(part).id][self.pruned.aspect(part)?].header.name)
            }
            Some(spec) => match self.group(part, spec)?.kind {
                GroupKind::Spec { alternative } => Some(alternative),
                _ => None,
            },
        }
    }
}

fn with_position(mut model: Model) -> Model {
    let (taken, mut name) = (print::member_names(&model), Name::from("copy"));
    while taken.contains(&name) {
        name = Name::from(&format!("{name}_"));
    }
    let default = Some(literal(Value::Int(0), &Type::Int));
    let header = Header { name, ..Header::default() };
    model.arguments.push(Field { header, ty: Type::Int, default });
    model
}

impl<'s, 'a> Variant<'s, 'a> {
    fn new(all: &'s mut Specialiser<'a>, original: ModelId, parts: &'s [NodeId]) -> Self {
        let (built_in, locals) = Default::default();
        let original = &all.family[original];
        Self { all, original, parts, built_in, locals, needs_position: false }
    }

    /// Whether the part at `position` has chosen `none` for `child`, which is then not declared.
    pub fn lacks(&self, position: usize, child: Name) -> bool {
        let part = self.parts[position];
        self.all.style != Style::Guarded
            && self.all.chosen(part, Some(child)).is_some()
            && self.all.children(part, child).is_empty()
    }

    pub fn all_lack(&self, present: &[usize], child: Name) -> bool {
        !present.is_empty() && present.iter().all(|position| self.lacks(*position, child))
    }

    /// An expression that is `values[i]` in the part at position `present[i]`.
    pub fn for_each_part(&mut self, present: &[usize], values: Vec<Value>, ty: &Type) -> Expr {
        if values.iter().all(|value| value.is_identical_to(&values[0])) {
            self.built_in.push(values[0].clone());
            return literal(values[0].clone(), ty);
        }
        let mut table = vec![values[0].clone(); self.parts.len()];
        present.iter().zip(values).for_each(|(position, value)| table[*position] = value);
        let is_identity = table.iter().zip(0..).all(|(value, at)| *value == Value::Int(at));
        let table = Value::list(table);
        self.built_in.push(table.clone());
        self.needs_position = true;
        let position = expr(ExprKind::Argument(self.original.arguments.len() as u32), Type::Int);
        if is_identity {
            return position;
        }
        let table = literal(table, &Type::List(ty.clone().into()));
        expr(ExprKind::Index(Box::new(table), Box::new(position)), ty.clone())
    }
}
