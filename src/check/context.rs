//! The environment of the code being checked: its stage, its model and its locals.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::behaviour::statistics::StatRef;
use super::build::query;
use super::resolve::declarations::{DeclId, Declarations};
use super::resolve::parts::{PartRef, Possibilities};
use super::types::narrowing::Facts;
use super::{Checker, SymbolKind};
use crate::ir::{ChildPath, Local, MethodId, ModelType, Name, Query, Type, VarId, with_stack};
use crate::source::Span;
use crate::syntax::ast;

/// When code runs, which decides what it may read and do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Constant,
    Function,
    /// The default of the model's argument at this position.
    Default(u32),
    Pruning,
    Net,
    Initialiser(VarId),
    Init,
    Handler,
    External,
    Output,
    Internal,
    Confluent,
    Status,
    /// A `mark` or an `expect` of a model.
    Wiring,
    Method(MethodId),
    Process(MethodId),
    /// The condition of a `wait while`.
    Condition,
    Measure,
    /// The `expect` of a test.
    Expectation,
    /// An objective, or a condition on results.
    Objective,
    Estimate,
}

impl Stage {
    /// Whether the code belongs to an experiment or a test, and so sees the root from outside.
    pub fn is_experiment(self) -> bool {
        matches!(self, Self::Measure | Self::Expectation | Self::Objective | Self::Estimate)
    }
}

/// What declares a local.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binder {
    Let,
    Var,
    Parameter,
    /// A loop over an array of statistics of this kind.
    Element(&'static str),
    /// A loop, a pattern or a handler.
    Other,
}

#[derive(Clone)]
pub struct Variable {
    pub local: Local,
    pub span: Span,
    pub ty: Type,
    pub binder: Binder,
    /// For a handle, what is known beyond its type.
    pub possibilities: Option<Possibilities>,
    /// In a loop over an array of statistics, that array. The local holds the index.
    pub element_of: Option<Rc<(StatRef, Span)>>,
    shadows: Option<usize>,
}

/// The locals in scope, innermost last.
#[derive(Default)]
pub struct Locals {
    stack: Vec<Variable>,
    by_name: FxHashMap<Name, usize>,
    next_id: u32,
}

impl Locals {
    pub fn get(&self, name: Name) -> Option<&Variable> {
        self.by_name.get(&name).map(|&position| &self.stack[position])
    }

    pub fn visible(&self) -> impl Iterator<Item = &Variable> {
        self.by_name.values().map(|&position| &self.stack[position])
    }

    pub fn next_id(&self) -> u32 {
        self.next_id
    }

    pub fn innermost_mut(&mut self) -> Option<&mut Variable> {
        self.stack.last_mut()
    }

    fn truncate(&mut self, length: usize) {
        for variable in self.stack.drain(length..).rev() {
            match variable.shadows {
                Some(outer) => self.by_name.insert(variable.local.name, outer),
                None => self.by_name.remove(&variable.local.name),
            };
        }
    }
}

#[derive(Clone, Copy)]
pub struct InPlace {
    /// Locals with smaller ids belong to the surroundings.
    pub first_local: u32,
    /// Whether it may be called later, unlike the key of `min_by` and its like.
    pub is_kept: bool,
}

#[derive(Clone)]
pub struct MeasureRef {
    pub position: u32,
    pub span: Span,
    /// As others read it: `real` or `list<real>`.
    pub ty: Type,
}

/// Everything that is particular to one piece of code.
#[derive(Default)]
pub struct Context<'a> {
    pub stage: Stage,
    pub generics: &'a [ast::TypeParam],
    /// What `generics` stand for; empty while they are opaque.
    pub type_arguments: Arc<[Type]>,
    /// The model whose members are in scope.
    pub this: Option<ModelType>,
    pub locals: Locals,
    pub facts: Facts,
    /// The declaration whose value is being checked, for finding cycles.
    pub dependent: Option<Span>,

    pub in_loop: bool,
    /// Set in the body of a function that is written in place.
    pub in_place: Option<InPlace>,
    /// The parameters of such functions whose types are only the defaults of what takes them.
    pub assumed: Vec<(Span, Name)>,
    /// Whether `index` has a meaning.
    pub in_copy: bool,
    /// What `return` takes, and where that is stated.
    pub result: Option<(Type, Option<Span>)>,
    /// The measures of the experiment.
    pub measures: Option<Rc<FxHashMap<Name, MeasureRef>>>,
    pub reads_run: bool,
    /// The copy that each variable of a loop over copies stands for.
    pub copies: FxHashMap<Span, ChildPath>,
}

impl<'a> Context<'a> {
    pub fn generic(generics: &'a [ast::TypeParam]) -> Self {
        Self { generics, ..Self::default() }
    }

    /// The declarations of `name`, other than ports, in [`Self::this`].
    pub fn own_decls<'d>(&self, decls: &'d Declarations, name: Name) -> &'d [DeclId] {
        let scope = self.this.as_ref().map(|this| decls.scope(this.id));
        scope.and_then(|scope| scope.names.get(&name)).map_or(&[], |decls| decls)
    }

    /// Whether `part` is seen from inside, by its own code.
    pub fn is_inside(&self, part: &PartRef) -> bool {
        part.is_this() && !self.stage.is_experiment()
    }

    /// The part whose members are in scope.
    pub fn this_part(&self, span: Span) -> Option<PartRef> {
        let model = self.this.clone()?;
        let expr = query(Query::This, Vec::new(), Type::Part(Some(model.clone())), span);
        Some(PartRef::of_model(expr, model, Some(String::new())))
    }

    /// Whether the built-in `name` exists here. Only experiments and tests have `unfinished`, since
    /// a model's code may mean a port by it.
    pub fn has_built_in(&self, name: &str) -> bool {
        name != "unfinished" || self.stage.is_experiment()
    }
}

impl<'a> Checker<'a> {
    /// Runs `check` in another context.
    pub fn within<T>(&mut self, context: Context<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        self.switch(context, false, check)
    }

    /// [`Self::within`], with diagnostics muted and no uses or effects recorded.
    pub fn silently<T>(&mut self, context: Context<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        let closures = self.program.closures.len();
        let result = self.switch(context, true, check);
        self.program.closures.truncate(closures);
        result
    }

    /// Grows the stack if need be: declarations are checked on demand, so a chain of them nests as
    /// deep as it is long.
    fn switch<T>(
        &mut self,
        context: Context<'a>,
        is_muted: bool,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = (std::mem::replace(&mut self.cx, context), self.sink.enter(is_muted));
        let result = with_stack(|| check(self));
        self.cx = outer.0;
        self.sink.leave(outer.1);
        result
    }

    /// [`Self::silently`], for code that is inlined here: the ids of its locals follow those here.
    pub fn inlined<T>(
        &mut self,
        mut context: Context<'a>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        context.locals.next_id = self.cx.locals.next_id;
        let (result, next_id) =
            self.switch(context, true, |this| (check(this), this.cx.locals.next_id));
        self.cx.locals.next_id = next_id;
        result
    }

    /// The declarations of `name`, other than ports, in the model whose members are in scope.
    pub fn own_decls(&self, name: Name) -> &[DeclId] {
        self.cx.own_decls(&self.decls, name)
    }

    /// Runs `check`, and then forgets the locals and facts that it introduced.
    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (length, facts) = (self.cx.locals.stack.len(), self.cx.facts.clone());
        let result = check(self);
        self.cx.locals.truncate(length);
        self.cx.facts = facts;
        result
    }

    /// A local that no name leads to.
    pub fn fresh_local(&mut self, name: Name) -> Local {
        self.cx.locals.next_id += 1;
        Local { id: self.cx.locals.next_id - 1, name }
    }

    pub fn bind(
        &mut self,
        name: ast::Name,
        ty: Type,
        binder: Binder,
        possibilities: Option<Possibilities>,
    ) -> Local {
        let local = self.fresh_local(name.text);
        let kind =
            if binder == Binder::Parameter { SymbolKind::Argument } else { SymbolKind::Local };
        match binder {
            Binder::Element(of) => self.define_element(name, of),
            _ => self.define_typed(name, kind, &ty),
        }
        let locals = &mut self.cx.locals;
        let shadows = locals.by_name.insert(name.text, locals.stack.len());
        locals.stack.push(Variable {
            local,
            span: name.span,
            ty,
            binder,
            possibilities,
            element_of: None,
            shadows,
        });
        local
    }
}
