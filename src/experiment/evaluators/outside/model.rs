//! A pruned model as plain JSON, for a script that generates a model of its own from it.
//!
//! Parts and couplings stand in two flat lists and name each other by path, so a script needs no
//! recursion, however deep the tree.

use serde_json::{Map, Value as Json, json};

use crate::interpret;
use crate::ir::{Dist, ModelKind, Program, Type, Value};
use crate::space::{End, NodeId, Pruned};

/// Readers of JSON refuse much deeper values, and the writer has no stack for them.
const MOST_LEVELS: u32 = 64;

pub(super) fn describe(program: &Program, pruned: &Pruned) -> Json {
    let parts: Vec<_> = pruned.nodes().map(|node| part(program, pruned, node)).collect();
    let links = pruned.nodes().filter_map(|node| pruned.composition(node)).flat_map(|c| &c.links);
    let end = |end| port(program, pruned, end);
    let couplings: Vec<_> =
        links.map(|l| json!({ "from": end(l.from), "to": end(l.to) })).collect();
    json!({ "parts": parts, "couplings": couplings })
}

fn part(program: &Program, pruned: &Pruned, node: NodeId) -> Json {
    let instance = pruned.model(node);
    let model = &program[instance.id];
    let arguments = model.arguments.iter().zip(pruned.arguments(node)).map(|(field, value)| {
        let ty = field.ty.substitute(&instance.type_arguments);
        (field.header.name.to_string(), plain(program, value, &ty, 0))
    });
    // What the parent attaches hides the part's own, so it goes in last.
    let attributes = pruned.attributes(node).into_iter().rev().filter_map(|(name, value)| {
        Some((name.to_string(), plain(program, &value, pruned.attribute_type(node, name)?, 0)))
    });
    json!({
        "path": pruned.path(node),
        "parent": pruned.parent(node).map(|parent| pruned.path(parent)),
        "model": model.header.name,
        "kind": match model.kind {
            ModelKind::Atomic => "atomic",
            ModelKind::Extern => "extern",
            ModelKind::Entity => "entity",
            ModelKind::Net(_) => "net",
        },
        "aspect": pruned.aspect(node).map(|aspect| model[aspect].header.name),
        "arguments": arguments.collect::<Map<_, _>>(),
        "attributes": attributes.collect::<Map<_, _>>(),
    })
}

fn port(program: &Program, pruned: &Pruned, end: End) -> Json {
    let port = &program[pruned.model(end.node).id][end.port];
    let index = port.length.as_ref().map(|_| end.index);
    json!({ "part": pruned.path(end.node), "port": port.header.name, "index": index })
}

/// What JSON has no form for is a text, as a user would write it.
fn plain(program: &Program, value: &Value, ty: &Type, level: u32) -> Json {
    let inner = |value: &Value, ty: &Type| plain(program, value, ty, level + 1);
    match (value, ty) {
        _ if level > MOST_LEVELS => json!(interpret::show(program, value, ty)),
        (Value::Bool(value), _) => json!(value),
        (Value::Int(value), _) => json!(value),
        (Value::Real(value), _) => real(*value),
        (Value::Text(text), _) => json!(text),
        (Value::Dist(dist), _) => distribution(dist),
        (Value::Option(None) | Value::Unit, _) => Json::Null,
        (Value::Option(Some(value)), Type::Option(ty)) => inner(value, ty),
        (Value::Enum(variant), Type::Enum(id)) => {
            json!(program[*id].variants[*variant as usize].name)
        }
        (Value::List(items), Type::List(ty)) => items.iter().map(|item| inner(item, ty)).collect(),
        (Value::Map(entries), Type::Map(key, value)) => {
            entries.iter().map(|(k, v)| json!([inner(k, key), inner(v, value)])).collect()
        }
        (Value::Record(values), Type::Record(id, _)) => {
            let names = program[*id].fields.iter().map(|field| field.header.name.to_string());
            let values = values.iter().zip(ty.fields(program)).map(|(v, ty)| inner(v, &ty));
            Json::Object(names.zip(values).collect())
        }
        _ => json!(interpret::show(program, value, ty)),
    }
}

fn real(value: f64) -> Json {
    if value.is_finite() { json!(value) } else { json!(value.to_string()) }
}

fn distribution(dist: &Dist) -> Json {
    match dist {
        Dist::Constant(value) => real(*value),
        Dist::Standard(kind, values) => {
            let (name, parameters) = kind.signature();
            let parameters =
                parameters.iter().zip(values).map(|(name, value)| (*name, real(*value)));
            std::iter::once(("distribution", json!(name))).chain(parameters).collect()
        }
        Dist::Histogram { edges, weights } => {
            json!({ "distribution": "histogram", "edges": edges, "weights": weights })
        }
        Dist::Derived(dist) => {
            let [min, max] = dist.limits.map(|limit| limit.is_finite().then_some(limit));
            json!({
                "distribution": "derived",
                "of": distribution(&Dist::Standard(dist.kind, dist.parameters)),
                "min": min,
                "max": max,
                "scale": dist.scale,
                "shift": dist.shift,
            })
        }
        Dist::Table { values, weights: None } => {
            json!({ "distribution": "empirical", "values": values })
        }
        Dist::Table { values, weights } => {
            json!({ "distribution": "discrete", "values": values, "weights": weights })
        }
    }
}
