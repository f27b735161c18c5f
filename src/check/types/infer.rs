//! Type inference for declarations that do not state a type, on demand and memoised.
//!
//! Such a type is found by checking the value silently. An entity that contains itself may read
//! its own attached variable in its child, so inference is a fixed-point iteration: it starts from
//! a guess, and repeats until the guess is confirmed.

use rustc_hash::FxHashMap;

use super::{is_open, is_unknown};
use crate::check::Checker;
use crate::check::context::{Context, Stage};
use crate::check::resolve::declarations::{DeclId, DeclKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{ConstId, Expr, ExprKind, ModelId, ModelType, Type};
use crate::source::Span;
use crate::syntax::ast;

const MAX_ROUNDS: usize = 4;

/// The most types that are inferred again, which bounds the work that tangled cycles can cause.
const MAX_REPEATS: usize = 100_000;

enum InferenceState {
    /// Being inferred, and whether the guess has been handed out.
    Open(Type, bool),
    Done(Type),
    /// Inferred from a guess that proved wrong.
    Stale(Type),
}

/// The types that have been worked out on demand.
#[derive(Default)]
pub struct Inferences {
    /// Aliases and defaults of type parameters, by the span of the type; `None` while open.
    aliases: FxHashMap<Span, Option<Type>>,
    states: FxHashMap<Span, InferenceState>,
    finished: Vec<Span>,
    repeats: usize,
    /// Declarations that were left without a type, although their value showed no mistake.
    uninferred: Vec<ast::Name>,
}

impl Inferences {
    /// The type that was found for the declaration at `key`.
    pub fn found(&self, key: Span) -> Option<&Type> {
        if let InferenceState::Done(ty) = self.states.get(&key)? { Some(ty) } else { None }
    }

    /// Records `name` as uninferred unless `actual`, its type, is what its uses were `told`.
    pub fn confirm(&mut self, name: ast::Name, told: &Type, actual: &Type) {
        if told != actual || is_unknown(actual) {
            self.uninferred.push(name);
        }
    }

    /// The error for a declaration that got no type. With no other error, it can only be one that
    /// is defined by itself.
    pub fn uninferred_error(&self) -> Option<Diagnostic> {
        let name = self.uninferred.first()?;
        let message =
            format!("cannot tell the type of `{}`, because it depends on itself", name.text);
        let error = Diagnostic::error("E0305", name.span, message);
        Some(error.help("state its type, or the type arguments of its model"))
    }
}

impl<'a> Checker<'a> {
    fn infer(&mut self, key: Span, guess: Type, compute: impl Fn(&mut Self) -> Type) -> Type {
        let mut guess = match self.inferences.states.get_mut(&key) {
            Some(InferenceState::Done(ty)) => return ty.clone(),
            Some(InferenceState::Open(guess, read)) => {
                *read = true;
                return guess.clone();
            }
            Some(InferenceState::Stale(ty)) if !is_unknown(ty) => ty.clone(),
            _ => guess,
        };
        for round in 0..MAX_ROUNDS {
            let mark = self.inferences.finished.len();
            self.inferences.states.insert(key, InferenceState::Open(guess.clone(), false));
            let ty = compute(self);
            let Inferences { states, finished, repeats, .. } = &mut self.inferences;
            let misled = matches!(&states[&key], InferenceState::Open(_, true)) && ty != guess;
            guess = ty;
            *repeats += if misled { 1 + finished.len() - mark } else { 0 };
            if !misled || *repeats > MAX_REPEATS {
                break;
            }
            if round == 0 && guess == Type::Unknown {
                // It is no number: let the branches that do not recur decide.
                guess = Type::Never;
            }
            for other in finished.drain(mark..) {
                if let Some(InferenceState::Done(ty)) = states.remove(&other) {
                    states.insert(other, InferenceState::Stale(ty));
                }
            }
        }
        self.inferences.states.insert(key, InferenceState::Done(guess.clone()));
        self.inferences.finished.push(key);
        guess
    }

    /// Resolves the type of an alias or the default of a type parameter, needed for `user`.
    pub fn resolve_once(
        &mut self,
        source: &ast::Type,
        generics: &'a [ast::TypeParam],
        user: ast::Name,
    ) -> Type {
        match self.inferences.aliases.get(&source.span) {
            Some(Some(ty)) => ty.clone(),
            Some(None) => {
                let message = format!("the type `{}` is defined by way of itself", user.text);
                let error = Diagnostic::error("E0307", user.span, message);
                self.sink
                    .fail(error.help("only a record may mention itself, in a list or a map"))
                    .ty
            }
            None => {
                self.inferences.aliases.insert(source.span, None);
                let ty = self.within(Context::generic(generics), |this| this.ty(source));
                self.inferences.aliases.insert(source.span, Some(ty.clone()));
                ty
            }
        }
    }

    fn binding_type(
        &mut self,
        binding: &ast::Binding,
        context: impl Fn(&Self) -> Context<'a>,
    ) -> Type {
        self.infer(binding.name.span, Type::Int, |this| {
            this.silently(context(this), |this| match &binding.ty {
                Some(ty) => this.ty(ty),
                None => match this.expr(&binding.value, None).ty {
                    ty if is_open(&ty) || ty == Type::Unit => Type::Unknown,
                    ty => ty,
                },
            })
        })
    }

    pub fn const_type(&mut self, id: ConstId) -> Type {
        match self.items.source_at(self.program[id].header.span).map(|item| &item.kind) {
            Some(ast::ItemKind::Const(binding)) => {
                self.binding_type(binding, |_| Context::default())
            }
            _ => self.program[id].ty.clone(),
        }
    }

    /// The type of a member's value, or of a child's handle, within its model.
    pub fn decl_type(&mut self, id: DeclId) -> Type {
        let (key, model) = (self.decls[id].name.span, self.decls[id].site.model);

        match self.decls[id].kind {
            DeclKind::Argument(position) => {
                self.program[model].arguments[position as usize].ty.clone()
            }
            DeclKind::Var { binding, .. } | DeclKind::Attr(binding) | DeclKind::Let(binding) => {
                self.binding_type(binding, |this| this.context_of(id))
            }
            DeclKind::Param(param) => self.infer(key, Type::Int, |this| {
                this.silently(this.context_of(id), |this| this.ty(&param.ty))
            }),
            kind => {
                let Some(source) = kind.model_ref() else { return Type::Unknown };
                let Some(guess) = self.guess_model(source) else { return Type::Unknown };
                if guess.type_arguments.is_empty() {
                    return Type::Part(Some(guess));
                }
                self.infer(key, Type::Part(Some(guess)), |this| {
                    let model = this.silently(this.context_of(id), |this| match kind {
                        DeclKind::Dynamic(_) => {
                            this.written_model(source.name, &source.type_args, source.span)
                        }
                        _ => this.model_use(source).map(|used| used.model),
                    });
                    model.map_or(Type::Unknown, |model| Type::Part(Some(model)))
                })
            }
        }
    }

    fn guess_model(&self, source: &ast::ModelRef) -> Option<ModelType> {
        let id = self.items.model_of(source)?;
        Some(ModelType { id, type_arguments: self.default_type_arguments(id).into() })
    }

    /// The model's default type arguments, with `Unknown` where it has none.
    pub fn default_type_arguments(&self, model: ModelId) -> Vec<Type> {
        let mut arguments = Vec::new();
        for parameter in &self.program[model].type_parameters {
            arguments.push(
                parameter.default.as_ref().map_or(Type::Unknown, |ty| ty.substitute(&arguments)),
            );
        }
        arguments
    }

    /// The context of a model's own code.
    pub fn model_context(&self, id: ModelId, stage: Stage) -> Context<'a> {
        let ast::Model { type_params: generics, name, .. } = self.decls.scope(id).source;
        self.budget.spend(generics.len(), name.span);
        let type_arguments = (0..generics.len() as u32).map(Type::Parameter).collect();
        Context {
            stage,
            this: Some(ModelType { id, type_arguments }),
            ..Context::generic(generics)
        }
    }

    /// The context of the expressions in a member's declaration.
    pub fn context_of(&self, id: DeclId) -> Context<'a> {
        let decl = &self.decls[id];
        let stage = match decl.kind {
            DeclKind::Var { id, .. } => Stage::Initialiser(id),
            DeclKind::Method(method, _) if self.is_process(id) => Stage::Process(method),
            DeclKind::Method(id, _) => Stage::Method(id),
            _ => Stage::Pruning,
        };
        let child = self.decls[decl.site.holder.unwrap_or(id)].kind;
        Context {
            facts: decl.site.facts.clone(),
            in_copy: matches!(child, DeclKind::Child(child) if child.copies.is_some()),
            ..self.model_context(decl.site.model, stage)
        }
    }

    /// The value of a binding, with the type that it states or else its own.
    pub fn bound_value(&mut self, binding: &ast::Binding) -> Expr {
        if let Some(stated) = &binding.ty {
            let ty = self.stated_type(binding.name, stated, binding.value.span);
            let value = self.expect_because(&binding.value, &ty, Some(stated.span));
            return if value.ty == Type::Never {
                as_block(value, ty)
            } else {
                Expr { ty, ..value }
            };
        }
        let value = self.expr(&binding.value, None);
        let what = format_args!("`{}`", binding.name.text);
        Expr { ty: self.require_definite(value.ty, value.span, what), ..value }
    }
}

/// An expression that never gives a value, as one of type `ty`.
fn as_block(never: Expr, ty: Type) -> Expr {
    Expr { span: never.span, kind: ExprKind::Block(vec![never]), ty }
}
