//! Models and their members.

use rustc_hash::FxHashSet;

use super::expr::Precedence;
use super::items::{code, name_of};
use super::outline::{self as out, Member as Line};
use super::query::{port_path, split_back};
use super::values::is_writable;
use super::{ItemId, Printer, Text};
use crate::ir::{
    Alternative, AspectId, BlockKind, Child, ChildPath, Condition, Copies, Definition, Direction,
    Domain, Endpoint, Expr, Field, HandledPort, Handler, Header, Member, Method, Model, ModelKind,
    ModelType, ModelUse, Name, Pairing, Param, Port, PortId, Selector, Spec, Stat, StatKind,
    StatOrigin, Type, TypeParameter, Var,
};
use crate::syntax::{quote_name, quote_text};

/// Every name that the code of `model` can see besides its locals.
pub fn member_names(model: &Model) -> FxHashSet<Name> {
    let mut names: FxHashSet<_> = (model.arguments.iter().map(|it| it.header.name))
        .chain(model.ports.iter().map(|it| it.header.name))
        .chain(model.vars.iter().map(|it| it.header.name))
        .chain(model.stats.iter().map(|it| it.header.name))
        .chain(model.resources().map(|(id, _)| model.resource_name(id)))
        .chain(model.methods.iter().map(|it| it.function.header.name))
        .collect();
    let mut pending: Vec<_> =
        model.aspects.iter().flat_map(|it| &it.members).chain(&model.members).collect();
    while let Some(member) = pending.pop() {
        match member {
            Member::Param(Param { header, .. })
            | Member::Attr(Definition { header, .. })
            | Member::Let(Definition { header, .. })
            | Member::Child(Child { header, .. })
            | Member::Spec(Spec { header, .. })
            | Member::Dynamic { header, .. } => _ = names.insert(header.name),
            Member::If { then, otherwise, .. } => pending.extend(then.iter().chain(otherwise)),
            _ => {}
        }
    }
    names
}

/// The ports, state and behaviour of a model, sorted by where they are printed.
#[derive(Default)]
struct Sections {
    /// Before the structure.
    first: Vec<Line>,
    /// For each aspect: inside it, and straight after it.
    aspects: Vec<(Vec<Line>, Vec<Line>)>,
}

impl Sections {
    /// What the entity declares after something of an aspect's stays after that aspect, since the
    /// order of ports and of `var`s has a meaning.
    fn place(&mut self, table: impl Iterator<Item = (Option<AspectId>, Line)>) {
        let mut last = None;
        for (home, line) in table {
            last = home.or(last);
            match last.map(|aspect| &mut self.aspects[aspect.0 as usize]) {
                Some((inside, _)) if home.is_some() => inside.push(line),
                Some((_, after)) => after.push(line),
                None => self.first.push(line),
            }
        }
    }
}

impl<'a> Printer<'a> {
    pub(super) fn model(&mut self, model: &'a Model, name: Name) -> out::Model {
        self.enter(model.origin, Some(model));
        let (kind, members) = match &model.kind {
            ModelKind::Atomic => (out::ModelKind::Atomic, self.body(model)),
            ModelKind::Extern => (out::ModelKind::Extern, self.body(model)),
            ModelKind::Entity => (out::ModelKind::Entity, self.body(model)),
            ModelKind::Net(net) => {
                (out::ModelKind::Net, [self.net(net), self.members(&model.members)].concat())
            }
        };
        out::Model {
            kind,
            name: Text::at(name.as_str(), model.header.span),
            doc: self.doc(&model.header),
            type_parameters: self.type_parameter_list(&model.type_parameters).map(Text::from),
            arguments: self.parameters(&model.arguments),
            members,
        }
    }

    /// What belongs to an aspect that the model does not list is left out.
    fn body(&mut self, model: &'a Model) -> Vec<Line> {
        let listed =
            |home: Option<AspectId>| home.is_none_or(|it| (it.0 as usize) < model.aspects.len());
        let mut sections =
            Sections { aspects: vec![Default::default(); model.aspects.len()], first: Vec::new() };
        let ports =
            model.ports.iter().enumerate().filter(|(_, port)| port.pairing != Pairing::Back);
        let ports = ports.filter(|(_, port)| listed(port.aspect));
        sections.place(ports.map(|(id, port)| (port.aspect, self.port(model, PortId(id as u32)))));
        let vars = model.vars.iter().filter(|var| listed(var.aspect));
        sections.place(vars.map(|var| (var.aspect, self.var(var))));
        let stats = model.stats.iter().filter(|stat| listed(stat.aspect));
        sections.place(stats.filter_map(|stat| Some((stat.aspect, self.stat(stat)?))));

        let mut lines = sections.first;
        let marker = model.members.iter().position(|member| matches!(member, Member::Aspects));
        let (before, after) = model.members.split_at(marker.unwrap_or(model.members.len()));
        lines.extend(self.members(before));
        for (id, (aspect, (mut inside, after))) in
            model.aspects.iter().zip(sections.aspects).enumerate()
        {
            inside.extend(self.members(&aspect.members));
            inside.extend(self.behaviour(model, Some(AspectId(id as u32))));
            lines.push(Line::Aspect(Box::new(out::Aspect {
                name: name_of(&aspect.header),
                doc: self.doc(&aspect.header),
                when: self.guard(&aspect.guard),
                members: inside,
            })));
            lines.extend(after);
        }
        lines.extend(self.members(after));
        lines.extend(self.behaviour(model, None));
        lines
    }

    fn port(&mut self, model: &Model, id: PortId) -> Line {
        let port = &model[id];
        let mut carried =
            |port: &Port| is_writable(&port.ty).then(|| Text::from(self.ty(&port.ty)));
        let (ty, back) = (carried(port), model.back_port(id).map(|back| carried(&model[back])));
        let line = Box::new(out::Port {
            name: name_of(&port.header),
            doc: self.doc(&port.header),
            length: self.optional(&port.length),
            ty,
            back: back.map(Option::unwrap_or_default),
        });
        if port.direction == Direction::In { Line::In(line) } else { Line::Out(line) }
    }

    fn var(&mut self, var: &Var) -> Line {
        let word = if var.changeable { "var" } else { "let" };
        let ty =
            if is_writable(&var.ty) { format!(": {}", self.ty(&var.ty)) } else { String::new() };
        let text =
            format!("{word} {}{ty} = {};", quote_name(&var.header.name), self.expr(&var.initial));
        self.source(&var.header, &text)
    }

    /// A resource stands in place of its first statistic.
    fn stat(&mut self, stat: &Stat) -> Option<Line> {
        let kind = match stat.kind {
            _ if let StatOrigin::Resource(capacity) = &stat.origin => {
                let text = self.resource_text(
                    stat.header.name.rsplit_once('.')?.0,
                    stat.length.as_ref(),
                    capacity,
                );
                return Some(self.source(&stat.header, &text));
            }
            _ if matches!(stat.origin, StatOrigin::OfResource) => return None,
            StatKind::Tally => "tally",
            StatKind::Level => "level",
            StatKind::Counter => "counter",
        };
        let length = stat.length.as_ref().map(|length| format!("[{}]", self.expr(length)));
        let name = quote_name(&stat.header.name) + &length.unwrap_or_default();
        Some(self.source(&stat.header, &format!("stat {name}: {kind};")))
    }

    pub(super) fn source(&self, header: &Header, text: &str) -> Line {
        Line::Source(code(&self.documented(header, text)))
    }

    fn behaviour(&mut self, model: &'a Model, home: Option<AspectId>) -> Option<Line> {
        let mut parts = Vec::new();
        for block in model.blocks.iter().filter(|block| block.aspect == home) {
            let head = match &block.kind {
                BlockKind::Init => "init".into(),
                BlockKind::On(handler) => self.handler(model, handler),
                BlockKind::External => "external".into(),
                BlockKind::Output => "output".into(),
                BlockKind::Internal => "internal".into(),
                BlockKind::Confluent => "confluent".into(),
                BlockKind::Status => "status".into(),
                BlockKind::Mark(port, word) => {
                    let (port, word) = (self.own_port(*port, None), quote_text(word));
                    parts.push(format!("mark {port} {word} = {};", self.expr(&block.body)));
                    continue;
                }
                BlockKind::Expect(reason) => {
                    let holds = self.expr(&block.body);
                    parts.push(format!("expect {holds}, {};", quote_text(reason)));
                    continue;
                }
                BlockKind::ExternalFirst => {
                    parts.insert(0, "confluent external_first;".to_owned());
                    continue;
                }
            };
            parts.push(format!("{head} {}", self.block(&block.body)));
        }
        for Method { function, is_process, .. } in
            model.methods.iter().filter(|method| method.aspect == home)
        {
            let word = if *is_process { "process" } else { "fn" };
            let text = self.function(word, function, &quote_name(&function.header.name));
            let gap = if parts.is_empty() { "" } else { "\n" };
            parts.push(format!("{gap}{}", self.documented(&function.header, &text)));
        }
        (!parts.is_empty()).then(|| Line::Source(code(&parts.join("\n"))))
    }

    fn handler(&mut self, model: &Model, handler: &Handler) -> String {
        let index = handler.port_index.map(|local| self.declare(local.name));
        let port = match handler.port {
            HandledPort::Own(port) => port_path(&model[port].header.name, index),
            HandledPort::Child { child, copy, port } => {
                let copy = copy.map(|local| format!("[{}]", self.declare(local.name)));
                format!(
                    "{}{}.{}",
                    quote_name(&child),
                    copy.unwrap_or_default(),
                    port_path(&port, index)
                )
            }
        };
        let message = handler.message.map(|local| format!("({})", self.declare(local.name)));
        format!("on {port}{}", message.unwrap_or_default())
    }

    fn members(&mut self, members: &[Member]) -> Vec<Line> {
        members.iter().filter_map(|member| self.member(member)).collect()
    }

    fn member(&mut self, member: &Member) -> Option<Line> {
        Some(match member {
            Member::Aspects => return None,
            Member::Param(param) => Line::Param(Box::new(out::Param {
                name: name_of(&param.header),
                doc: self.doc(&param.header),
                ty: self.ty(&param.ty).into(),
                domain: self.domain(&param.domain),
                default: self.optional(&param.default),
            })),
            Member::Attr(it) => Line::Attr(Box::new(self.definition(&it.header, &it.value))),
            Member::Let(it) => Line::Let(Box::new(self.definition(&it.header, &it.value))),
            Member::Bind { local, value } => {
                let header = Header { name: local.name, doc: None, span: value.span };
                let line = Line::Let(Box::new(self.definition(&header, value)));
                self.declare(local.name);
                line
            }
            Member::Child(child) => {
                let copies = match &child.copies {
                    Copies::Single => None,
                    Copies::Fixed(count) => Some(out::Domain::Exactly(self.text(count))),
                    Copies::Decided(domain) => self.domain(domain),
                };
                let single = self.child(&child.header, Some(&child.model), &child.attrs);
                Line::Child(Box::new(out::Child { copies, ..single }))
            }
            Member::Spec(spec) => Line::Spec(Box::new(self.spec(spec))),
            Member::Dynamic { header, model } => {
                let text =
                    format!("dynamic {}: {};", quote_name(&header.name), self.model_type(model));
                self.source(header, &text)
            }
            Member::Coupling(coupling) => Line::Coupling(Box::new(out::Coupling {
                from: self.endpoint(&coupling.from),
                to: coupling.to.iter().map(|end| self.endpoint(end)).collect(),
            })),
            Member::Require(condition) => Line::Require(Box::new(self.condition(condition))),
            Member::Select(children) => {
                let paths: Vec<_> = children.iter().map(|child| self.child_path(child)).collect();
                Line::Source(code(&format!("select {};", paths.join(", "))))
            }
            Member::If { condition, then, otherwise } => Line::If(Box::new(out::Branches {
                condition: Text::at(self.head(condition, Precedence::Or), condition.span),
                then: self.members(then),
                otherwise: self.members(otherwise),
            })),
            Member::For { each, body } => {
                let over = self.over(each).into();
                self.declare(each.local.name);
                let name = each.local.name.to_string().into();
                Line::For(Box::new(out::Loop { name, over, members: self.members(body) }))
            }
        })
    }

    fn spec(&mut self, spec: &Spec) -> out::Spec {
        let alternative = |it: &Alternative| out::Child {
            when: self.guard(&it.guard),
            ..self.child(&it.header, it.model.as_ref(), &it.attrs)
        };
        let alternatives = spec.alternatives.iter().map(alternative).collect();
        out::Spec { name: name_of(&spec.header), doc: self.doc(&spec.header), alternatives }
    }

    fn child(
        &mut self,
        header: &Header,
        model: Option<&ModelUse>,
        attrs: &[Definition],
    ) -> out::Child {
        out::Child {
            name: name_of(header),
            doc: self.doc(header),
            model: model.map(|model| self.model_use(model)),
            attrs: attrs.iter().map(|it| self.definition(&it.header, &it.value)).collect(),
            ..out::Child::default()
        }
    }

    fn guard(&mut self, guard: &Option<Expr>) -> Option<Text> {
        guard.as_ref().map(|guard| Text::at(self.head(guard, Precedence::Or), guard.span))
    }

    fn definition(&mut self, header: &Header, value: &Expr) -> out::Definition {
        out::Definition {
            name: name_of(header),
            doc: self.doc(header),
            ty: self.annotation(value).map(Text::from),
            value: self.text(value),
        }
    }

    pub(super) fn condition(&mut self, condition: &Condition) -> out::Condition {
        let message = condition.message.map(|message| message.to_string());
        out::Condition { condition: self.text(&condition.holds), message }
    }

    fn domain(&mut self, domain: &Domain) -> Option<out::Domain> {
        let mut bound = |expr: &Expr| Text::at(self.operand(expr, Precedence::Sum), expr.span);
        match domain {
            Domain::Whole => None,
            Domain::List(list) => Some(out::Domain::List(bound(list))),
            Domain::Range { start, end, inclusive, step } => {
                Some(out::Domain::Range(Box::new(out::Range {
                    min: bound(start),
                    max: bound(end),
                    exclusive: !inclusive,
                    step: step.as_deref().map(bound),
                })))
            }
        }
    }

    pub fn model_use(&mut self, model: &ModelUse) -> out::ModelUse {
        self.model_with(
            &model.model,
            &model.arguments.iter().map(Option::as_ref).collect::<Vec<_>>(),
        )
    }

    /// Arguments go by name, except that a leading `rate = rate` is shortened to `rate`.
    pub(super) fn model_with(
        &mut self,
        model: &ModelType,
        values: &[Option<&Expr>],
    ) -> out::ModelUse {
        let declared = &self.program[model.id];
        let mut arguments = Vec::<out::Argument>::new();
        for (position, (field, value)) in declared.arguments.iter().zip(values).enumerate() {
            let Some(value) = value.map(|value| self.text(value)) else { continue };
            let in_place =
                arguments.len() == position && arguments.iter().all(|it| it.name.is_none());
            let is_short = in_place && *value == quote_name(&field.header.name);
            let name = (!is_short).then(|| field.header.name.to_string().into());
            arguments.push(out::Argument { name, value });
        }
        let types = &model.type_arguments;
        let is_stated = !self.is_inferred(declared, types, values) && types.iter().all(is_writable);
        out::ModelUse {
            name: self.claim(ItemId::Model(model.id)).to_string().into(),
            type_arguments: is_stated.then(|| self.types(types).into()),
            arguments,
        }
    }

    fn selector(&mut self, selector: &Selector<Expr>) -> Option<Text> {
        match selector {
            Selector::Single => None,
            Selector::At(index) => Some(self.text(index)),
            Selector::All => Some("*".to_owned().into()),
        }
    }

    fn child_path(&mut self, child: &ChildPath) -> String {
        let copy = self.selector(&child.copy).map(|copy| format!("[{copy}]"));
        quote_name(&child.name) + &copy.unwrap_or_default()
    }

    fn endpoint(&mut self, end: &Endpoint) -> out::End {
        let (port, back) = split_back(&end.port);
        out::End {
            child: end.child.as_ref().map(|child| Text::at(child.name.as_str(), child.span)),
            copy: end.child.as_ref().and_then(|child| self.selector(&child.copy)),
            port: Text::at(port, end.span),
            index: self.selector(&end.index),
            back,
        }
    }

    /// Whether the type arguments are the defaults, and no argument could suggest others.
    fn is_inferred(&self, model: &Model, types: &[Type], values: &[Option<&Expr>]) -> bool {
        let is_default = |(parameter, ty): (&TypeParameter, &Type)| {
            parameter.default.as_ref().is_some_and(|default| default.substitute(types) == *ty)
        };
        let agrees = |(field, value): (&Field, &Option<&Expr>)| {
            field.ty.substitute(types) == field.ty || value.is_none_or(|it| self.shows_its_type(it))
        };
        model.type_parameters.iter().zip(types).all(is_default)
            && model.arguments.iter().zip(values).all(agrees)
    }
}
