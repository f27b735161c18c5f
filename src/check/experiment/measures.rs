//! The measures of an experiment.

use std::rc::Rc;

use crate::check::build::{header, list_of};
use crate::check::context::{Context, MeasureRef, Stage};
use crate::check::graph::Graph;
use crate::check::types::is_unknown;
use crate::check::{Checker, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprKind, Measure, ModelUse, Query, Type};
use crate::syntax::ast::{self, SettingKind};

fn declared(setting: &ast::Setting) -> Option<(ast::Name, Option<&ast::Expr>)> {
    match &setting.kind {
        SettingKind::Measure { name, value } => Some((*name, value.as_ref())),
        SettingKind::Broken(name) => Some(((*name)?, None)),
        _ => None,
    }
}

fn is_measurable(ty: &Type) -> bool {
    matches!(ty, Type::Int | Type::Real | Type::Bool) || is_unknown(ty)
}

impl Checker<'_> {
    /// Brings the measures into scope. They may read each other in any order, so the lists among
    /// them are found by iteration.
    pub(super) fn declare_measures(&mut self, root: &ModelUse, settings: &[&ast::Setting]) {
        let all: Vec<_> = settings.iter().copied().filter_map(declared).collect();
        self.sink.require_distinct(all.iter().map(|(name, _)| *name));
        let numbers = (0..).zip(&all).map(|(position, (name, _))| {
            (name.text, MeasureRef { position, span: name.span, ty: Type::Real })
        });
        self.cx.measures = Some(Rc::new(numbers.collect()));
        let mut open: Vec<_> =
            all.iter().filter_map(|(name, value)| Some((*name, (*value)?))).collect();
        let mut before = usize::MAX;
        while open.len() < std::mem::replace(&mut before, open.len()) {
            open.retain(|(name, value)| !self.declare_if_list(root, *name, value));
        }
        for (name, _) in &all {
            let list = name.text.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
            let list = list.and_then(|(list, _)| self.cx.measures.as_ref()?.get(&list.into()));
            if let Some(list) = list.filter(|list| list.ty != Type::Real) {
                let message = format!("`{}` is also the name of an item of a list", name.text);
                let error =
                    Diagnostic::error("E0202", name.span, message).label(list.span, "this list");
                self.sink.report(error.help("give the measure another name"));
            }
        }
    }

    fn declare_if_list(&mut self, root: &ModelUse, name: ast::Name, value: &ast::Expr) -> bool {
        let context = Context {
            stage: Stage::Measure,
            this: Some(root.model.clone()),
            facts: self.cx.facts.clone(),
            measures: self.cx.measures.clone(),
            dependent: Some(name.span),
            ..Context::default()
        };
        let is_list =
            matches!(self.silently(context, |this| this.expr(value, None).ty), Type::List(_));
        if is_list
            && let Some(measure) =
                self.cx.measures.as_mut().and_then(|all| Rc::make_mut(all).get_mut(&name.text))
        {
            measure.ty = list_of(Type::Real);
        }
        is_list
    }

    pub(super) fn measured(
        &mut self,
        name: ast::Name,
        source: Option<&ast::Expr>,
        doc: &ast::Doc,
    ) -> Measure {
        self.cx.dependent = Some(name.span);
        let declared = self.cx.measures.as_ref().and_then(|all| all.get(&name.text));
        let ty = declared.map_or(Type::Real, |measure| measure.ty.clone());
        self.define_typed(name, SymbolKind::Measure, &ty);
        let value = source.map(|source| {
            let value = self.expr(source, None);
            match &value.ty {
                Type::List(item) if is_measurable(item) => value,
                other if is_measurable(other) => value,
                _ => self.coerce(value, &ty, None),
            }
        });
        Measure {
            header: header(name, doc),
            needs_run: self.cx.reads_run || value.is_none(),
            value,
        }
    }
}

/// A measure needs a run if one that it reads does.
pub(super) fn propagate_need_for_run(measures: &mut [Measure]) {
    let mut readers = Graph::default();
    for (reader, value) in
        (0..).zip(&*measures).filter_map(|(at, measure)| Some((at, measure.value.as_ref()?)))
    {
        value.any(&mut |expr| {
            if let ExprKind::Query(Query::Measure(read) | Query::MeasureItems(read), _) = expr.kind
            {
                readers.add(read, reader, ());
            }
            false
        });
    }
    let needy = readers.propagate(
        (0..).zip(&*measures).filter(|(_, measure)| measure.needs_run).map(|(at, _)| (at, ())),
    );
    (0..).zip(measures).for_each(|(at, measure)| measure.needs_run = needy.contains_key(&at));
}
