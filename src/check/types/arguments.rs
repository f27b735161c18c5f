//! Matches arguments to parameters, and infers type arguments locally, from one call at a time.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::coerce::join;
use super::{inner_types, is_open, is_unknown, mentions};
use crate::check::budget::{NAMES_PER_STEP, STEPS_PER_EXPR};
use crate::check::build::{broken, counted, listed};
use crate::check::resolve::items::Item;
use crate::check::{Checker, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Field, Name, Type, TypeParameter};
use crate::source::Span;
use crate::syntax::ast;

/// A parameter of a function or a model, or a field of a record.
#[derive(Clone)]
pub struct ArgumentSlot {
    pub name: Name,
    /// `None` for one that is built in.
    pub span: Option<Span>,
    pub ty: Type,
    pub optional: bool,
}

/// Something that takes arguments.
pub struct Signature {
    /// As it is written at the use.
    pub name: ast::Name,
    pub declared: Option<Span>,
    /// `argument` or `field`.
    pub noun: &'static str,
    pub type_parameters: Vec<TypeParameter>,
    pub slots: Vec<ArgumentSlot>,
    /// Whether each argument is a value of its own when looking for cycles, as a child's are.
    pub separate: bool,
}

#[derive(Clone, Copy)]
pub struct GivenArgument<'e> {
    pub name: Option<ast::Name>,
    pub value: &'e ast::Expr,
}

pub struct Applied {
    pub type_arguments: Arc<[Type]>,
    /// By position, in the order written.
    pub values: Vec<(usize, Expr)>,
}

impl<'e> From<&'e ast::Arg> for GivenArgument<'e> {
    fn from(arg: &'e ast::Arg) -> Self {
        Self { name: arg.name, value: &arg.value }
    }
}

impl GivenArgument<'_> {
    pub fn span(self) -> Span {
        self.name.map_or(self.value.span, |name| name.span.to(self.value.span))
    }
}

pub fn given(args: &[ast::Arg]) -> Vec<GivenArgument<'_>> {
    args.iter().map(GivenArgument::from).collect()
}

impl Signature {
    pub fn new(
        name: ast::Name,
        declared: Span,
        type_parameters: &[TypeParameter],
        fields: &[Field],
    ) -> Self {
        let slot = |field: &Field| ArgumentSlot {
            name: field.header.name,
            span: Some(field.header.span),
            ty: field.ty.clone(),
            optional: field.default.is_some(),
        };
        let (type_parameters, slots) =
            (type_parameters.to_vec(), fields.iter().map(slot).collect());
        Self { declared: Some(declared), type_parameters, slots, ..Self::built_in(name, &[]) }
    }

    pub fn built_in(name: ast::Name, parameters: &[(&str, Type)]) -> Self {
        let slot = |(name, ty): &(&str, Type)| ArgumentSlot {
            name: (*name).into(),
            span: None,
            ty: ty.clone(),
            optional: false,
        };
        let slots = parameters.iter().map(slot).collect();
        Self {
            name,
            declared: None,
            noun: "argument",
            type_parameters: Vec::new(),
            slots,
            separate: false,
        }
    }
}

impl Applied {
    /// One entry for each of `count` parameters.
    pub fn by_position(self, count: usize) -> Vec<Option<Expr>> {
        let mut all = vec![None; count];
        self.values.into_iter().for_each(|(position, value)| all[position] = Some(value));
        all
    }
}

/// A partial substitution: what is known of each type argument, and whether it may still widen.
pub struct Substitution(Vec<Option<(Type, bool)>>);

impl Substitution {
    pub fn new(count: usize) -> Self {
        Self(vec![None; count])
    }

    /// A substitution that starts with `types`, which are fixed.
    pub fn starting_with(types: &[Type], count: usize) -> Self {
        Self((0..count).map(|position| Some((types.get(position)?.clone(), true))).collect())
    }

    /// One-way unification: binds the parameters in `pattern` so that an `actual` fits it.
    pub fn infer_from(&mut self, pattern: &Type, actual: &Type, exact: bool) {
        if let Type::Parameter(position) = pattern {
            let Some(binding) = self.0.get_mut(*position as usize) else { return };
            match binding {
                Some((_, true)) => {}
                Some((known, _)) if !exact => {
                    *known = join(known, actual).unwrap_or_else(|| known.clone())
                }
                _ => *binding = Some((actual.clone(), exact)),
            }
        } else if *actual == Type::Unknown {
            inner_types(pattern).for_each(|inner| self.infer_from(inner, actual, exact));
        } else if std::mem::discriminant(pattern) == std::mem::discriminant(actual) {
            let exact =
                exact || !matches!(pattern, Type::List(_) | Type::Option(_) | Type::Map(..));
            inner_types(pattern)
                .zip(inner_types(actual))
                .for_each(|(a, b)| self.infer_from(a, b, exact));
        }
    }

    /// Fills the gaps from `fallback`.
    fn or(&mut self, position: usize, fallback: Option<Type>) {
        let known = self.0[position].take().map(|(ty, _)| ty);
        let ty = match (known, fallback) {
            (Some(known), Some(fallback)) if is_open(&known) => {
                join(&known, &fallback).or(Some(known))
            }
            (known, fallback) => known.or(fallback),
        };
        self.0[position] = ty.map(|ty| (ty, true));
    }

    /// Settles the type arguments that `pattern` mentions, and tells whether one took its default.
    fn settle_within(&mut self, pattern: &Type, signature: &Signature, expected: &Self) -> bool {
        let mut took_default = false;
        for (position, parameter) in signature.type_parameters.iter().enumerate() {
            if mentions(pattern, &mut |ty| *ty == Type::Parameter(position as u32)) {
                let wanted = expected.0[position].clone().map(|(ty, _)| ty);
                took_default |=
                    self.0[position].is_none() && wanted.is_none() && parameter.default.is_some();
                let default = parameter.default.as_ref().map(|ty| ty.substitute(&self.types()));
                self.or(position, wanted.or(default));
            }
        }
        took_default
    }

    /// `pattern`, left open where nothing is known yet.
    fn open_hint(&self, pattern: &Type) -> Type {
        let known = |binding: &Option<(Type, bool)>| {
            binding.as_ref().map_or(Type::Never, |(ty, _)| ty.clone())
        };
        pattern.substitute(&self.0.iter().map(known).collect::<Vec<_>>())
    }

    fn types(&self) -> Vec<Type> {
        self.0
            .iter()
            .map(|binding| binding.as_ref().map_or(Type::Unknown, |(ty, _)| ty.clone()))
            .collect()
    }

    pub fn complete(&self) -> Option<Vec<Type>> {
        self.0.iter().all(Option::is_some).then(|| self.types())
    }

    /// The type that `pattern` is already known to stand for.
    fn hint(&self, pattern: &Type) -> Option<Type> {
        let is_unbound = |at: u32| self.0.get(at as usize).is_some_and(Option::is_none);
        let mut is_missing = |ty: &Type| matches!(ty, Type::Parameter(at) if is_unbound(*at));
        (!mentions(pattern, &mut is_missing)).then(|| pattern.substitute(&self.types()))
    }
}

impl Checker<'_> {
    /// The arguments of something built in, all of which are needed.
    pub fn fixed_arguments(
        &mut self,
        name: ast::Name,
        parameters: &[(&str, Type)],
        args: &[ast::Arg],
    ) -> Vec<Expr> {
        self.all_arguments(&Signature::built_in(name, parameters), args)
    }

    pub fn all_arguments(&mut self, signature: &Signature, args: &[ast::Arg]) -> Vec<Expr> {
        let applied = self.apply(signature, &given(args), Substitution::new(0), None);
        let all = applied.by_position(signature.slots.len()).into_iter();
        all.map(|value| value.unwrap_or_else(|| broken(signature.name.span))).collect()
    }

    /// Checks arguments. `outcome` is the type of the result and the expected type.
    pub fn apply(
        &mut self,
        signature: &Signature,
        args: &[GivenArgument],
        mut substitution: Substitution,
        outcome: Option<(&Type, &Type)>,
    ) -> Applied {
        let errors = self.sink.error_count();
        let mut placed = self.place_arguments(signature, args);
        if signature.type_parameters.is_empty() {
            let values = placed.into_iter().map(|(position, arg)| {
                let value =
                    self.argument(arg, Some(&signature.slots[position].ty), signature.separate);
                (position, self.fit(value, signature, position, &[]))
            });
            return Applied { values: values.collect(), type_arguments: Arc::default() };
        }
        let mut expected = Substitution::new(signature.type_parameters.len());
        outcome.inspect(|(result, hint)| expected.infer_from(result, hint, false));
        for (binding, expectation) in substitution.0.iter_mut().zip(&expected.0) {
            *binding = binding.take().or(expectation.clone().filter(|(_, exact)| *exact));
        }
        // A function that is generic or written in place needs the others to have settled its type.
        let order: Vec<_> = placed.iter().map(|(position, _)| *position).collect();
        placed.sort_by_key(|(_, arg)| match &arg.value.kind {
            ast::ExprKind::Closure { params, .. } => {
                1 + u8::from(params.iter().any(|(_, ty)| ty.is_none()))
            }
            _ => 3 * u8::from(self.is_generic_function(arg.value)),
        });
        let mut values = FxHashMap::default();
        for (position, arg) in placed {
            let pattern = &signature.slots[position].ty;
            if self.is_generic_function(arg.value) {
                self.settle(signature, &mut substitution, &expected);
            }
            let hint = match (&arg.value.kind, pattern) {
                (ast::ExprKind::Closure { params, .. }, Type::Function(types, _)) => {
                    for ((name, _), ty) in
                        params.iter().zip(types.iter()).filter(|it| it.0.1.is_none())
                    {
                        if substitution.settle_within(ty, signature, &expected) {
                            self.cx.assumed.push((name.span, signature.name.text));
                        }
                    }
                    Some(substitution.open_hint(pattern))
                }
                _ => substitution.hint(pattern),
            };
            let value = self.argument(arg, hint.as_ref(), signature.separate);
            substitution.infer_from(pattern, &value.ty, false);
            values.insert(position, value);
        }
        self.settle(signature, &mut substitution, &expected);
        let type_arguments =
            self.inferred_arguments(signature, &substitution, self.sink.error_count() > errors);
        let fit = |position| {
            Some((
                position,
                self.fit(values.remove(&position)?, signature, position, &type_arguments),
            ))
        };
        Applied { values: order.into_iter().filter_map(fit).collect(), type_arguments }
    }

    fn fit(&mut self, value: Expr, signature: &Signature, position: usize, types: &[Type]) -> Expr {
        let slot = &signature.slots[position];
        self.coerce(value, &slot.ty.substitute(types), slot.span.or(signature.declared))
    }

    fn is_generic_function(&self, source: &ast::Expr) -> bool {
        let ast::ExprKind::Name(name) = source.kind else { return false };
        let item = self.items.peek(name).map(|entry| entry.item);
        matches!(item, Some(Item::Function(id)) if !self.program[id].type_parameters.is_empty())
    }

    fn argument(&mut self, arg: GivenArgument, hint: Option<&Type>, separate: bool) -> Expr {
        let outer = self.cx.dependent;
        self.cx.dependent = outer.map(|outer| if separate { arg.span() } else { outer });
        let value = self.expr(arg.value, hint.filter(|hint| **hint != Type::Unit));
        self.cx.dependent = outer;
        value
    }

    /// Fills the type arguments that are still open from the expected type, or from their defaults.
    fn settle(
        &self,
        signature: &Signature,
        substitution: &mut Substitution,
        expected: &Substitution,
    ) {
        for (position, parameter) in signature.type_parameters.iter().enumerate() {
            let default = parameter.default.as_ref().map(|ty| ty.substitute(&substitution.types()));
            substitution.or(position, expected.0[position].clone().map(|(ty, _)| ty).or(default));
        }
    }

    fn inferred_arguments(
        &mut self,
        signature: &Signature,
        substitution: &Substitution,
        mut excused: bool,
    ) -> Arc<[Type]> {
        let mut types = substitution.types();
        for ((ty, binding), parameter) in
            types.iter_mut().zip(&substitution.0).zip(&signature.type_parameters)
        {
            if binding.is_some() && (is_unknown(ty) || !is_open(ty) && *ty != Type::Unit) {
                continue;
            }
            *ty = Type::Unknown;
            if !std::mem::replace(&mut excused, true) {
                let ast::Name { text, span } = signature.name;
                let message =
                    format!("cannot tell which type `{}` of `{text}` stands for", parameter.name);
                let help = if signature.separate {
                    format!("give it, as in `{text}<int>`")
                } else {
                    "state the type of the variable that takes the result".to_owned()
                };
                self.sink.report(Diagnostic::error("E0304", span, message).help(help));
            }
        }
        signature.declared.inspect(|&item| self.instantiate(item, &types, signature.name.span));
        types.into()
    }

    /// The position of each argument that has one.
    pub fn place_arguments<'e>(
        &mut self,
        signature: &Signature,
        args: &[GivenArgument<'e>],
    ) -> Vec<(usize, GivenArgument<'e>)> {
        let errors = self.sink.error_count();
        let (slots, generics) = (signature.slots.len(), signature.type_parameters.len());
        let search = args.len().saturating_mul(generics + slots / NAMES_PER_STEP);
        if !self.budget.spend((STEPS_PER_EXPR * slots).saturating_add(search), signature.name.span)
        {
            return Vec::new();
        }
        let mut taken: SmallVec<[Option<Span>; 8]> = smallvec![None; slots];
        let mut placed = Vec::new();
        let first_named = args.iter().position(|arg| arg.name.is_some()).unwrap_or(args.len());
        for (at, &arg) in args.iter().enumerate() {
            let position = match arg.name {
                None if at > first_named && self.sink.error_count() == errors => {
                    self.shorthand_slot(signature, arg)
                }
                Some(name) => self.named_slot(signature, name, &taken),
                None if self.sink.error_count() > errors => None,
                None => self.positional_slot(signature, args, at),
            };
            match position.map(|position| (position, taken[position].replace(arg.span()))) {
                Some((position, None)) => placed.push((position, arg)),
                Some((position, Some(first))) => {
                    let message = format!("`{}` is given twice", signature.slots[position].name);
                    self.sink.report(
                        Diagnostic::error("E0303", arg.span(), message)
                            .label(first, "first given here"),
                    );
                }
                None if arg.name.is_some_and(|name| name.span == arg.value.span) => {}
                None => self.check_and_discard([arg.value]),
            }
        }
        if self.sink.error_count() == errors
            && !args.iter().any(|arg| arg.value.kind == ast::ExprKind::Error)
        {
            self.require_arguments(signature, &taken);
        }
        placed
    }

    fn named_slot(
        &mut self,
        signature: &Signature,
        name: ast::Name,
        taken: &[Option<Span>],
    ) -> Option<usize> {
        if let Some(position) = signature.slots.iter().position(|slot| slot.name == name.text) {
            signature.slots[position].span.inspect(|&declared| self.mention(name.span, declared));
            return Some(position);
        }
        let message =
            format!("`{}` has no {} `{}`", signature.name.text, signature.noun, name.text);
        let kind = if signature.noun == "field" { SymbolKind::Field } else { SymbolKind::Argument };
        self.unknown_member(Diagnostic::error("E0303", name.span, message), name, |symbols| {
            let open = signature.slots.iter().zip(taken).filter(|(_, taken)| taken.is_none());
            open.map(|(slot, _)| symbols.typed_symbol(slot.name, slot.span, kind, &slot.ty))
                .collect()
        });
        None
    }

    /// After a named argument, `rate` is short for `rate = rate`.
    fn shorthand_slot(&mut self, signature: &Signature, arg: GivenArgument) -> Option<usize> {
        if let ast::ExprKind::Name(name) = arg.value.kind {
            self.offer_arguments(name, signature);
            if let Some(position) = signature.slots.iter().position(|slot| slot.name == name.text) {
                return Some(position);
            }
        }
        let message = "an argument without a name follows one with a name";
        self.sink.refuse(
            Diagnostic::error("E0303", arg.span(), message)
                .help("name this one too, or put it first"),
        )
    }

    fn positional_slot(
        &mut self,
        signature: &Signature,
        args: &[GivenArgument],
        at: usize,
    ) -> Option<usize> {
        let span = args[at].span();
        if let ast::ExprKind::Name(name) = args[at].value.kind {
            self.offer_arguments(name, signature);
        }
        if at < signature.slots.len() {
            return Some(at);
        }
        let takes = counted(signature.slots.len(), "argument");
        let message = format!("`{}` takes {takes}, but has {}", signature.name.text, args.len());
        let mut error = Diagnostic::error("E0303", span, message).label(span, "one too many");
        if let Some(declared) = signature.declared {
            error = error.label(declared, "declared here");
        }
        self.sink.refuse(match decimal_comma(args) {
            Some(comma) => error.help("decimals are written with a point, as in `1.5`").fix(
                "Use a point",
                comma,
                ".",
            ),
            None if signature.slots.is_empty() => error,
            None => error
                .help(format!("it takes {}", listed(signature.slots.iter().map(|slot| slot.name)))),
        })
    }

    /// A half-typed name in a call may be the name of an argument.
    fn offer_arguments(&mut self, name: ast::Name, signature: &Signature) {
        self.offer(name, |symbols| {
            let slots = signature.slots.iter();
            slots
                .map(|slot| {
                    symbols.typed_symbol(slot.name, slot.span, SymbolKind::Argument, &slot.ty)
                })
                .collect()
        });
    }

    fn require_arguments(&mut self, signature: &Signature, taken: &[Option<Span>]) {
        let slots = signature.slots.iter().zip(taken);
        let missing: Vec<_> = slots
            .filter(|(slot, taken)| !slot.optional && taken.is_none())
            .map(|(slot, _)| slot)
            .collect();
        let Some(first) = missing.first() else { return };
        let (noun, plural) = (signature.noun, if missing.len() > 1 { "s" } else { "" });
        let names = listed(missing.iter().map(|slot| slot.name));
        let message = format!("`{}` needs the {noun}{plural} {names}", signature.name.text);
        let sign = if noun == "field" { ":" } else { " =" };
        let error = Diagnostic::error("E0303", signature.name.span, message)
            .help(format!("add `{}{sign} ...`", first.name));
        self.sink.report(
            first
                .span
                .into_iter()
                .fold(error, |error, span| error.label(span, "declared here, with no default")),
        );
    }
}

/// The comma in `1,5`, if two of the arguments look like that.
fn decimal_comma(args: &[GivenArgument]) -> Option<Span> {
    args.windows(2).find_map(|pair| {
        let (a, b) = (pair[0].value, pair[1].value);
        let are_digits = matches!(
            (&a.kind, &b.kind),
            (ast::ExprKind::Int(_), ast::ExprKind::Int(_) | ast::ExprKind::Real(_))
        );
        (are_digits && a.span.end + 1 == b.span.start).then(|| a.span.after().to(b.span.before()))
    })
}
