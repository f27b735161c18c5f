//! Classes: the layout and the entry points of each model, compiled on first use.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{interpreter, net};
use crate::interpret::{NoHost, evaluate};
use crate::ir::{
    AspectId, Expr, ExprKind, Fault, Limits, ModelKind, ModelType, Name, Outcome, Program, Query,
    Reading, Type,
};
use crate::native::{self, Code};
use crate::runtime::{Class, Layout, ProcessClass, ShapeRef, Shapes};
use crate::sim::Engine;
use crate::sim::model::ModelSummary;
use crate::sim::process::{lower_program, wrap_entries};
use crate::space::{Instantiator, NodeId, Pruned};

type ClassKey = (ModelType, Option<AspectId>);

/// The classes of one program, shared between threads.
pub struct Classes {
    program: Arc<Program>,
    limits: Limits,
    /// The tallies whose distributions the program reads, by name; only they pay for one. Each has
    /// the constant limits of its `share_below`s.
    distributions: FxHashMap<Name, Vec<f64>>,
    /// For each model of the program.
    summaries: Vec<ModelSummary>,
    instantiator: Instantiator,
    engine: Engine,
    compiled: Mutex<Compiled>,
}

struct Compiled {
    classes: FxHashMap<ClassKey, Arc<Class>>,
    /// Dropped before the shapes, which its constants point to.
    code: Vec<Code>,
    shapes: Shapes,
}

impl Classes {
    pub fn new(program: Arc<Program>, engine: Engine, limits: Limits) -> Self {
        let engine = if native::is_available() { engine } else { Engine::Interpreter };
        let summaries = program.models.iter().map(ModelSummary::of).collect();
        let program = lower_program(program);
        let shapes = Shapes::new(Arc::clone(&program), engine == Engine::Interpreter);
        let compiled =
            Mutex::new(Compiled { classes: FxHashMap::default(), code: Vec::new(), shapes });
        let instantiator = Instantiator::new(&program);
        Self {
            distributions: distributions_read(&program, &limits),
            summaries,
            instantiator,
            program,
            limits,
            engine,
            compiled,
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn summaries(&self) -> &[ModelSummary] {
        &self.summaries
    }

    pub fn instantiator(&self) -> &Instantiator {
        &self.instantiator
    }

    /// If the program reads the distribution of any tally with this name, the limits to count below.
    pub fn distribution_read(&self, tally: Name) -> Option<&[f64]> {
        self.distributions.get(&tally).map(Vec::as_slice)
    }

    fn compiled(&self) -> MutexGuard<'_, Compiled> {
        self.compiled.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn shape(&self, ty: &Type) -> Outcome<ShapeRef> {
        self.compiled().shapes.of(ty)
    }

    /// `None` for an entity without state or blocks, which only groups and couples its children.
    fn class(&self, key: &ClassKey) -> Outcome<Option<Arc<Class>>> {
        let (model, aspect) = (&self.program[key.0.id], key.1);
        let is_entity = matches!(model.kind, ModelKind::Entity);
        if is_entity && model.vars.is_empty() && model.stats.is_empty() && model.blocks.is_empty() {
            return Ok(None);
        }
        let compiled = &mut *self.compiled();
        if let Some(class) = compiled.classes.get(key) {
            return Ok(Some(Arc::clone(class)));
        }
        let layout = Layout::new(&self.program, &mut compiled.shapes, &key.0, aspect)?;
        let mut machine_code = Vec::new();
        let own = match (&model.kind, self.engine) {
            (ModelKind::Net(_), _) => net::entries(),
            (_, Engine::Interpreter) => interpreter::entries(model, aspect),
            (_, Engine::Native) => {
                let (entries, resumables, code) =
                    native::compile(&self.program, self.limits, &mut compiled.shapes, &layout)?;
                compiled.code.push(code);
                machine_code = resumables;
                entries
            }
        };
        let processes = model.machines.clone().map(|machines| ProcessClass {
            reads_children: machines.conditions.iter().any(|it| it.reads_children),
            own,
            compiled: machine_code,
            machines,
        });
        let entries = if processes.is_some() { wrap_entries() } else { own };
        // Processes are mostly written in an entity without children, which can step as an atomic.
        let is_entity =
            is_entity && (processes.is_none() || !model.child_models(aspect).is_empty());
        let class = Arc::new(Class { entries, is_entity, layout, processes });
        compiled.classes.insert(key.clone(), Arc::clone(&class));
        Ok(Some(class))
    }
}

/// The classes that one simulation has used, which it finds again without a lock.
pub struct ClassCache {
    known: FxHashMap<ClassKey, Option<Arc<Class>>>,
    shared: Arc<Classes>,
}

impl ClassCache {
    pub fn new(shared: Arc<Classes>) -> Self {
        Self { known: FxHashMap::default(), shared }
    }

    pub fn shared(&self) -> &Classes {
        &self.shared
    }

    /// The class of a node; `None` if it has no behaviour.
    pub fn of_node(&mut self, tree: &Pruned, node: NodeId) -> Outcome<Option<&Class>> {
        let key = (tree.model(node).clone(), tree.aspect(node));
        let model = &self.shared.program[key.0.id];
        if matches!(model.kind, ModelKind::Extern) {
            let fault = Fault::new(format!(
                "`{}` is an `extern`: it has no behaviour to simulate",
                model.header.name
            ));
            return Err(fault
                .help("write it as an `atomic`, or run the design with --simulator")
                .at(model.header.span));
        }
        let class = match self.known.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let class =
                    self.shared.class(new.key()).map_err(|fault| fault.at(model.header.span))?;
                new.insert(class)
            }
        };
        Ok(class.as_deref())
    }
}

fn distributions_read(program: &Program, limits: &Limits) -> FxHashMap<Name, Vec<f64>> {
    let mut names = FxHashMap::<_, Vec<_>>::default();
    let mut note = |expr: &Expr, own: &[crate::ir::Stat]| {
        let ExprKind::Query(query, operands) = &expr.kind else { return false };
        let (name, reading) = match *query {
            Query::Stat(name, reading) if reading.needs_distribution() => (name, reading),
            Query::OwnStat(id, reading) if reading.needs_distribution() => {
                (own[id.0 as usize].header.name, reading)
            }
            _ => return false,
        };
        let known = names.entry(name).or_default();
        let limit = operands.last().filter(|_| reading == Reading::ShareBelow);
        let limit = limit.and_then(|limit| constant(program, limits, limit));
        known.extend(limit.filter(|limit| !known.contains(limit)));
        false
    };
    for model in &program.models {
        model.any_behaviour(|expr| note(expr, &model.stats));
    }
    let measures = program.experiments.iter().flat_map(|experiment| &experiment.measures);
    let expectations =
        program.tests.iter().flat_map(|test| &test.conditions).map(|condition| &condition.holds);
    for expr in measures.filter_map(|measure| measure.value.as_ref()).chain(expectations) {
        expr.any(&mut |expr| note(expr, &[]));
    }
    names
}

/// The value of a number that depends on nothing but constants.
fn constant(program: &Program, limits: &Limits, expr: &Expr) -> Option<f64> {
    if expr.any(&mut |inner| matches!(inner.kind, ExprKind::Local(_))) {
        return None;
    }
    evaluate(program, limits, &mut NoHost, &[], expr).ok()?.as_real()
}
