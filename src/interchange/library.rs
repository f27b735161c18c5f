//! The models that the leaves of an imported tree may name: those of `--modelbase`, and of `std`.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check;
use crate::diagnostic::Diagnostic;
use crate::ir::print::outline::{Argument, Declaration, End, Member, Model, ModelKind, ModelUse};
use crate::ir::print::{Options, Printer, Symbol, Text};
use crate::ir::{self, Direction, ModelId, Origin, Program, Type};
use crate::source::{Files, Sources};
use crate::syntax::quote_name;

const STD_MODULES: [&str; 4] = ["flow", "routing", "resources", "stock"];

/// Where to look.
pub struct Search<'a> {
    pub modelbase: Option<&'a Path>,
    pub sources: &'a mut Sources,
    pub files: &'a dyn Files,
}

#[derive(Default)]
pub struct Library {
    classes: FxHashMap<String, Class>,
    /// The classes and what they need.
    pub declarations: Vec<Declaration>,
}

/// A model with its default type arguments.
pub struct Class {
    name: String,
    is_std: bool,
    /// Each with whether it takes a text, and whether it must be given.
    arguments: Vec<(String, bool, bool)>,
    ports: FxHashMap<String, ClassPort>,
}

struct ClassPort {
    direction: Direction,
    is_array: bool,
    carried: Carried,
}

/// The type of a port's messages, and of those that go back.
type Carried = (Option<Text>, Option<Text>);

impl Search<'_> {
    fn program(&mut self) -> Result<Program, Vec<Diagnostic>> {
        let mut text: String =
            STD_MODULES.map(|module| format!("use std::{module}::*;\n")).concat();
        let mut path = PathBuf::from("modelbase");
        if let Some(modelbase) = self.modelbase {
            let refusal = |cause: String| {
                let message =
                    format!("cannot read the model base `{}`: {cause}", modelbase.display());
                vec![Diagnostic::error("E0120", None, message)]
            };
            self.files.read(modelbase).map_err(|error| refusal(error.to_string()))?;
            let stem = modelbase.file_name().and_then(|name| name.to_str()?.strip_suffix(".ses"));
            let stem = stem.ok_or_else(|| refusal("its name must end in `.ses`".into()))?;
            text += &format!("use {}::*;\n", quote_name(stem));
            path = modelbase.with_extension("");
        }
        let file = self.sources.add(path, text);
        let checked = check::check(self.sources, file, self.files);
        checked
            .program
            .ok_or_else(|| checked.diagnostics.into_iter().filter(Diagnostic::is_error).collect())
    }

    /// Looks for the classes `wanted`. What they bring along gets none of the names in `taken`.
    pub fn find(
        &mut self,
        wanted: &FxHashSet<&str>,
        taken: &[&str],
    ) -> Result<Library, Vec<Diagnostic>> {
        if wanted.is_empty() && self.modelbase.is_none() {
            return Ok(Library::default());
        }
        let program = self.program()?;
        let stem = self.modelbase.and_then(|path| path.file_stem()?.to_str());
        let mut found: Vec<_> = (0..).map(ModelId).zip(&program.models).collect();
        found.retain(|(_, model)| wanted.contains(model.header.name.as_str()));
        found.sort_by_key(|(_, model)| match model.origin {
            Origin::File(file) => u8::from(Some(file.as_str()) != stem),
            _ => 2,
        });
        let mut seen = FxHashSet::default();
        found.retain(|(_, model)| seen.insert(model.header.name));
        let (classes, outline) =
            Printer::run(&program, Options::for_people(self.sources), |printer| {
                taken.iter().for_each(|name| _ = printer.word(name));
                let class = |(id, model): &(ModelId, &ir::Model)| {
                    Some((model.header.name.to_string(), Class::new(printer, *id, model)?))
                };
                found.iter().filter_map(class).collect()
            });
        Ok(Library { classes, declarations: outline.declarations })
    }
}

/// `job[2]` as the name of an array and a position in it.
pub fn split_index(port: &str) -> Option<(&str, &str)> {
    port.strip_suffix(']')?.rsplit_once('[').filter(|(_, index)| index.parse::<u32>().is_ok())
}

impl Class {
    fn new(printer: &mut Printer, id: ModelId, model: &ir::Model) -> Option<Self> {
        let mut types = Vec::new();
        for parameter in &model.type_parameters {
            types.push(parameter.default.as_ref()?.substitute(&types));
        }
        let name = printer.claim(Symbol::Model(id)).to_string();
        let mut carried =
            |ty: &Type| (*ty != Type::Unit).then(|| Text::from(printer.ty(&ty.substitute(&types))));
        let mut ports = FxHashMap::default();
        for (id, port) in (0..).map(ir::PortId).zip(&model.ports) {
            let back = model.back_port(id).map(|back| carried(&model[back].ty).unwrap_or_default());
            let (direction, is_array) = (port.direction, port.length.is_some());
            ports.insert(
                port.header.name.to_string(),
                ClassPort { direction, is_array, carried: (carried(&port.ty), back) },
            );
        }
        let argument = |field: &ir::Field| {
            if let Type::Enum(id) = field.ty {
                printer.claim(Symbol::Enum(id));
            }
            (field.header.name.to_string(), field.ty == Type::Text, field.default.is_none())
        };
        let arguments = model.arguments.iter().map(argument).collect();
        Some(Self { name, is_std: matches!(model.origin, Origin::Std(_)), arguments, ports })
    }

    fn port(&self, name: &str) -> Option<&ClassPort> {
        self.ports
            .get(name)
            .or_else(|| self.ports.get(split_index(name)?.0).filter(|port| port.is_array))
    }

    /// Why a leaf with these ports and variables cannot be of this class.
    fn mismatch(&self, ports: &[Member], given: &[Argument]) -> Option<String> {
        for member in ports {
            let (direction, word) = match member {
                Member::In(_) => (Direction::In, "input"),
                _ => (Direction::Out, "output"),
            };
            let name = &member.port()?.name;
            if self.port(name).is_none_or(|port| port.direction != direction) {
                return Some(format!("has no {word} `{name}`"));
            }
        }
        let is_given =
            |name: &str| given.iter().any(|it| it.name.as_deref().is_none_or(|it| it == name));
        let (name, ..) =
            self.arguments.iter().find(|(name, _, needed)| *needed && !is_given(name))?;
        Some(format!("needs the argument `{name}`, and the node has no variable of that name"))
    }

    pub fn takes_text(&self, argument: &str) -> Option<bool> {
        self.arguments
            .iter()
            .find(|(name, ..)| name == argument)
            .map(|(_, takes_text, _)| *takes_text)
    }

    /// The class for a leaf, or the reason why it does not fit. With a class of `std`, whose name
    /// the file may have by chance, that is a warning and the leaf is to be an `extern`.
    pub fn fit(&self, mut model: ModelUse, ports: &[Member]) -> Result<ModelUse, Diagnostic> {
        let Some(cause) = self.mismatch(ports, &model.arguments) else {
            model.name.text.clone_from(&self.name);
            return Ok(model);
        };
        let name = &model.name;
        Err(if self.is_std {
            let message =
                format!("`{name}` of the standard library {cause}, so this leaf gets no behaviour");
            Diagnostic::warning("W0903", name.origin, message)
        } else {
            Diagnostic::error("E0908", name.origin, format!("`{name}` of the model base {cause}"))
        })
    }
}

/// A port, by the names of its model and of itself.
type PortKey = (String, String);

impl Library {
    pub fn class(&self, name: &str) -> Option<&Class> {
        self.classes.get(name)
    }

    /// The formats give ports no types. So each port of an entity gets the type of the classes'
    /// ports that couplings join it with, and a class's port `job[2]` becomes part of an array.
    pub fn complete(&self, models: &mut [Model]) {
        if self.classes.is_empty() {
            return;
        }
        let by_name: FxHashMap<_, _> =
            self.classes.values().map(|class| (&*class.name, class)).collect();
        let mut wiring = Wiring { classes: by_name, ..Wiring::default() };
        for model in models.iter_mut().filter(|model| model.kind == ModelKind::Entity) {
            wiring.entities.insert(model.name.text.clone());
            wiring.scope(&model.name, &mut model.members);
        }
        let types = wiring.spread();
        for model in models.iter_mut().filter(|model| model.kind == ModelKind::Entity) {
            for member in &mut model.members {
                if let Member::In(port) | Member::Out(port) = member
                    && let Some(carried) =
                        types.get(&(model.name.text.clone(), port.name.text.clone()))
                    && port.ty.is_none()
                {
                    (port.ty, port.back) = (*carried).clone();
                }
            }
        }
    }
}

#[derive(Default)]
struct Wiring<'a> {
    classes: FxHashMap<&'a str, &'a Class>,
    entities: FxHashSet<String>,
    neighbours: FxHashMap<PortKey, Vec<PortKey>>,
    /// The ports of classes that are coupled; outputs count for more than inputs.
    typed: Vec<(Direction, PortKey, &'a Carried)>,
}

impl<'a> Wiring<'a> {
    fn scope(&mut self, entity: &str, members: &mut [Member]) {
        let mut children = FxHashMap::<String, Vec<String>>::default();
        for member in members.iter_mut() {
            let (name, alternatives) = match member {
                Member::Child(child) => (&child.name, std::slice::from_ref(&**child)),
                Member::Spec(spec) => (&spec.name, &spec.alternatives[..]),
                Member::Aspect(aspect) => {
                    self.scope(entity, &mut aspect.members);
                    continue;
                }
                _ => continue,
            };
            let models =
                alternatives.iter().filter_map(|it| Some(it.model.as_ref()?.name.text.clone()));
            children.insert(name.text.clone(), models.collect());
        }
        let own = [entity.to_owned()];
        let models = |end: &End| {
            end.child.as_ref().map_or(&own[..], |it| children.get(&**it).map_or(&[], |it| it))
        };
        for member in members {
            let Member::Coupling(coupling) = member else { continue };
            let from = self.ports(models(&coupling.from), &mut coupling.from);
            for to in
                coupling.to.iter_mut().flat_map(|to| self.ports(models(to), to)).collect::<Vec<_>>()
            {
                from.iter().for_each(|from| {
                    self.neighbours.entry(from.clone()).or_default().push(to.clone())
                });
                self.neighbours.entry(to).or_default().extend(from.iter().cloned());
            }
        }
    }

    fn ports(&mut self, models: &[String], end: &mut End) -> Vec<PortKey> {
        let keys: Vec<_> =
            models.iter().map(|model| (model.clone(), end.port.text.clone())).collect();
        for key in &keys {
            let Some(port) = self.classes.get(&*key.0).and_then(|class| class.port(&key.1)) else {
                continue;
            };
            self.typed.push((port.direction, key.clone(), &port.carried));
            if port.is_array && end.index.is_none() {
                let (name, index) = split_index(&key.1).unwrap_or((&key.1, "*"));
                (end.index, end.port) = (Some(end.port.with(index)), end.port.with(name));
            }
        }
        keys
    }

    fn spread(mut self) -> FxHashMap<PortKey, &'a Carried> {
        self.typed.sort_by_key(|(direction, ..)| *direction == Direction::In);
        let mut types = FxHashMap::default();
        for (_, start, carried) in self.typed {
            let mut pending = vec![start];
            while let Some(port) = pending.pop() {
                for next in self.neighbours.remove(&port).unwrap_or_default() {
                    if self.entities.contains(&next.0) && !types.contains_key(&next) {
                        types.insert(next.clone(), carried);
                        pending.push(next);
                    }
                }
            }
        }
        types
    }
}
