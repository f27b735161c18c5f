//! Resources: their declarations, their members, and the requests for them.

use super::effects::Effect;
use super::processes::process_action;
use super::statistics::StatRef;
use crate::check::Checker;
use crate::check::body::statements::foreign_state;
use crate::check::build::{broken, builtin, literal};
use crate::check::editor::index::built_in_symbols;
use crate::check::resolve::declarations::DeclId;
use crate::check::resolve::paths::Resolved;
use crate::check::resolve::ports::index_span;
use crate::check::types::arguments::{Signature, Substitution, given};
use crate::check::types::is_unknown;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Arithmetic, Builtin, Claim, Expr, Name, ProcessAction, RESOURCE_STATS, Reading, ResourceStat,
    StatId, StatKind, StatOrigin, Type, Value,
};
use crate::source::Span;
use crate::syntax::ast;

const MEMBERS: [(&str, &str); 6] = [
    ("used", "level: the units that are held"),
    ("length", "level: the requests that wait"),
    ("capacity", "level: the units that there are"),
    ("waiting", "tally: the time from a request to its first grant"),
    ("utilization", "real"),
    ("set_capacity", "set_capacity(n: int, preempt: bool = false)"),
];

impl StatRef {
    /// The statistic of a resource at this position in [`RESOURCE_STATS`].
    pub fn of_resource(&self, position: usize) -> Self {
        let (word, kind) = RESOURCE_STATS[position];
        let name =
            ast::Name { text: Name::from(&format!("{}.{word}", self.name.text)), ..self.name };
        let own = self.own.map(|first| StatId(first.0 + position as u32));
        Self { name, kind, own, is_resource: false, ..self.clone() }
    }
}

impl Checker<'_> {
    pub fn resource(
        &mut self,
        decl: DeclId,
        id: StatId,
        length: Option<&ast::Expr>,
        capacity: &ast::Expr,
    ) {
        self.watch(self.decls[decl].name, "resource");
        let length = length.map(|length| self.expect(length, &Type::Int));
        (self.cx.in_copy, self.cx.dependent) = (length.is_some(), None);
        let capacity = self.expect(capacity, &Type::Int);
        let model = self.decls[decl].site.model;
        let stats = &mut self.model_mut(model).stats[id.0 as usize..][..RESOURCE_STATS.len()];
        stats.iter_mut().for_each(|stat| stat.length.clone_from(&length));
        stats[0].origin = StatOrigin::Resource(capacity);
    }

    pub fn is_kept_by_resource(&self, statistic: &StatRef) -> bool {
        let own = statistic.own.zip(self.cx.this.as_ref());
        own.is_some_and(|(id, this)| {
            !matches!(self.program[this.id][id].origin, StatOrigin::Declared)
        })
    }

    /// In a model's code, `bed.length` is the present number. A measure has to name its reading.
    pub fn present_count(&mut self, statistic: &StatRef, span: Span) -> Option<Expr> {
        (self.is_kept_by_resource(statistic) && statistic.kind == StatKind::Level).then(|| {
            let last = self.read(statistic.clone(), Reading::Last, Vec::new(), span);
            builtin(Builtin::Floor, vec![last], Type::Int, span)
        })
    }

    pub fn bare_resource(&mut self, resource: &StatRef, span: Span) -> Expr {
        if resource.is_whole_array() {
            return self.resource_array(resource, span);
        }
        let path = self.sources.slice(span);
        let error =
            Diagnostic::error("E0205", span, format!("`{path}` is a resource, not a value"));
        self.sink.fail(error.help(format!(
            "read `{path}.used`, `.length`, `.capacity`, `.waiting` or `.utilization`; to choose among resources, declare an array and pass an index"
        )))
    }

    fn resource_array(&mut self, array: &StatRef, span: Span) -> Expr {
        let name = array.name.text;
        let message = format!("`{name}` is an array of resources, so it needs an index");
        let help = format!(
            "write `{name}[0]` for the first, `for r in {name}` for each, or `{name}.len()` for their number"
        );
        self.sink.report(Diagnostic::error("E0408", array.name.span, message).help(help));
        broken(span)
    }

    pub fn resource_member(&mut self, resource: StatRef, name: ast::Name, span: Span) -> Resolved {
        if resource.is_whole_array() {
            return Resolved::Value(self.resource_array(&resource, span));
        }
        if let Some(position) = RESOURCE_STATS.iter().position(|(word, _)| name.text == *word) {
            return Resolved::Statistic(resource.of_resource(position));
        }
        Resolved::Value(match name.text.as_str() {
            "utilization" => {
                let means = [ResourceStat::Used, ResourceStat::Capacity].map(|level| {
                    self.read(resource.of_resource(level as usize), Reading::Mean, Vec::new(), span)
                });
                builtin(Builtin::Arithmetic(Arithmetic::Divide), means.into(), Type::Real, span)
            }
            "set_capacity" => self.wrong_parentheses(name, None),
            _ => self.no_such_resource_member(&resource, name, span),
        })
    }

    fn no_such_resource_member(&mut self, resource: &StatRef, name: ast::Name, span: Span) -> Expr {
        let of = resource.name.text;
        let message = format!("`{of}` is a resource, which has no `{}`", name.text);
        let error = Diagnostic::error("E0204", name.span, message);
        if matches!(name.text.as_str(), "request" | "acquire" | "seize" | "release") {
            let help =
                format!("write `with {of} {{ ... }}`, or `acquire {of};` and `release {of};`");
            return self.sink.fail(error.help(help));
        }
        self.unknown_member(error, name, |_| built_in_symbols(&MEMBERS));
        broken(span)
    }

    pub fn resource_method(
        &mut self,
        resource: StatRef,
        name: ast::Name,
        args: &[ast::Arg],
        span: Span,
    ) -> Expr {
        if resource.is_whole_array() && name.text == "len" {
            return self.stat_array_method(&resource, name, args, span);
        }
        if resource.is_whole_array() || name.text != "set_capacity" {
            self.check_and_discard(args.iter().map(|arg| &arg.value));
            return match MEMBERS.iter().any(|(word, _)| name.text == *word) {
                _ if resource.is_whole_array() => self.resource_array(&resource, span),
                true => self.wrong_parentheses(name, Some(span)),
                false => self.no_such_resource_member(&resource, name, span),
            };
        }
        let [capacity, preempt] =
            self.optional_arguments(name, [("n", Type::Int), ("preempt", Type::Bool)], 1, args);
        let Some(id) = resource.own else { return self.sink.fail(foreign_state(span)) };
        self.require_effect(Effect::ChangesState, span);
        let preempt = preempt.unwrap_or_else(|| literal(Value::Bool(false), Type::Bool, span));
        let operands = resource
            .into_index()
            .into_iter()
            .chain([capacity.unwrap_or_else(|| broken(span)), preempt]);
        process_action(ProcessAction::SetCapacity(id), operands.collect(), Type::Unit, span)
    }

    /// Arguments of which all but the first `needed` may be left out.
    pub fn optional_arguments<const N: usize>(
        &mut self,
        name: ast::Name,
        parameters: [(&str, Type); N],
        needed: usize,
        args: &[ast::Arg],
    ) -> [Option<Expr>; N] {
        let mut signature = Signature::built_in(name, &parameters);
        signature.slots[needed..].iter_mut().for_each(|slot| slot.optional = true);
        let mut values =
            self.apply(&signature, &given(args), Substitution::new(0), None).by_position(N);
        std::array::from_fn(|position| values[position].take())
    }

    /// The model's own resource that a request names, with its index.
    fn requested(&mut self, request: &ast::Request) -> Option<(StatId, Option<Expr>)> {
        let (path, segment) = (&request.resource, &request.resource.segments[0]);
        let resolved = match (self.name(segment.name, None), &segment.index) {
            (Resolved::Value(value), _) if is_unknown(&value.ty) => return None,
            (Resolved::Statistic(array), Some(ast::Index::At(index))) if array.is_resource => {
                self.stat_element(array, index, path.span)
            }
            (Resolved::Statistic(array), Some(all)) if array.is_resource => {
                let error =
                    Diagnostic::error("E0408", index_span(all), "a request names one resource");
                return self.sink.refuse(error.help(
                    "for any one of several alike, declare one resource with that capacity",
                ));
            }
            (other, _) => other,
        };
        let error = |what| {
            Diagnostic::error(
                "E0205",
                path.span,
                format!("`{}` is {what}", self.sources.slice(path.span)),
            )
        };
        let error = match resolved {
            Resolved::Value(value) if is_unknown(&value.ty) => return None,
            Resolved::Statistic(it) if it.is_resource && path.segments.len() == 1 && it.own.is_some() => {
                if it.is_whole_array() {
                    self.resource_array(&it, path.span);
                    return None;
                }
                return Some((it.own?, it.into_index()));
            }
            Resolved::Part(_) | Resolved::Group(_) if path.segments.len() > 1 => error("no resource of this model")
                .help("a process asks only for the resources of its own model; move the process or the resource"),
            _ => error("not a resource").help("declare one like `resource nurse = 2;`"),
        };
        self.sink.refuse(error)
    }

    /// One resource of an `acquire` or a `with`. Its operands join `operands`.
    pub fn claim(&mut self, request: &ast::Request, operands: &mut Vec<Expr>) -> Option<Claim> {
        let Some((resource, index)) = self.requested(request) else {
            self.check_and_discard(request.args.iter().map(|arg| &arg.value));
            return None;
        };
        let parameters = [("units", Type::Int), ("priority", Type::Real), ("preempt", Type::Bool)];
        let name = request.resource.segments[0].name;
        let [units, priority, preempt] =
            self.optional_arguments(name, parameters, 0, &request.args);
        let all = [index, units, priority, preempt];
        let given = all.each_ref().map(Option::is_some);
        operands.extend(all.into_iter().flatten());
        Some(Claim { resource, given })
    }

    pub fn release(&mut self, request: &ast::Request, span: Span) -> Option<Expr> {
        self.require_effect(Effect::Releases, span);
        let (resource, index) = self.requested(request)?;
        let name = request.resource.segments[0].name;
        let [units] = self.optional_arguments(name, [("units", Type::Int)], 0, &request.args);
        let what = ProcessAction::Release { resource, has_units: units.is_some() };
        Some(process_action(what, index.into_iter().chain(units).collect(), Type::Unit, span))
    }
}
