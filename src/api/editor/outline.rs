//! The declarations of a file as a tree. It needs only the parser, so it works on any text.

use crate::check::SymbolKind as Kind;
use crate::source::{FileId, Span};
use crate::syntax::ast::*;
use crate::syntax::parse;

pub struct Heading {
    pub title: String,
    pub kind: Kind,
    /// The whole declaration, and its name.
    pub span: Span,
    pub name: Span,
    pub children: Vec<Heading>,
}

pub fn outline(text: &str, file: FileId) -> Vec<Heading> {
    parse(text, file).file.items.iter().filter_map(|item| item_heading(item, text)).collect()
}

fn heading(name: Name, kind: Kind, span: Span, children: Vec<Heading>) -> Heading {
    Heading { title: name.text.to_string(), kind, span, name: name.span, children }
}

fn leaf(name: Name, kind: Kind, span: Span) -> Heading {
    heading(name, kind, span, Vec::new())
}

fn item_heading(item: &Item, text: &str) -> Option<Heading> {
    let (kind, children) = match &item.kind {
        ItemKind::Model(model) => (Kind::Model, members(&model.members, text)),
        ItemKind::Record { fields, .. } => (
            Kind::Type,
            fields.iter().map(|field| leaf(field.name, Kind::Field, field.span)).collect(),
        ),
        ItemKind::Enum { variants, .. } => (
            Kind::Enum,
            variants
                .iter()
                .map(|variant| leaf(variant.name, Kind::Variant, variant.name.span))
                .collect(),
        ),
        ItemKind::Experiment { settings, .. } => {
            (Kind::Function, settings.iter().filter_map(measure).collect())
        }
        ItemKind::Test { title, .. } => {
            return Some(quoting(text, item.span.before().to(title.span), item.span));
        }
        ItemKind::Alias { .. } => (Kind::Type, Vec::new()),
        ItemKind::Fn(_) => (Kind::Function, Vec::new()),
        _ => (Kind::Constant, Vec::new()),
    };
    Some(heading(item.name()?, kind, item.span, children))
}

/// A heading for something that has no name, made of its first words.
fn quoting(text: &str, name: Span, span: Span) -> Heading {
    Heading {
        title: text[name.range()].to_owned(),
        kind: Kind::Function,
        span,
        name,
        children: Vec::new(),
    }
}

fn measure(setting: &Setting) -> Option<Heading> {
    let SettingKind::Measure { name, .. } = setting.kind else { return None };
    Some(leaf(name, Kind::Measure, setting.span))
}

fn members(list: &[Member], text: &str) -> Vec<Heading> {
    list.iter().flat_map(|member| member_headings(member, text)).collect()
}

fn member_headings(member: &Member, text: &str) -> Vec<Heading> {
    let alternative =
        |it: &Alternative| heading(it.name, Kind::Alternative, it.span, members(&it.members, text));
    let (kind, children) = match &member.kind {
        MemberKind::If { then, otherwise, .. } => {
            return [then, otherwise].into_iter().flat_map(|list| members(list, text)).collect();
        }
        MemberKind::For { members: list, .. } => return members(list, text),
        MemberKind::Block { word, .. } => return vec![quoting(text, *word, member.span)],
        MemberKind::On { port, .. } => {
            return vec![quoting(text, member.span.before().to(port.span), member.span)];
        }
        MemberKind::Spec { alternatives, .. } => {
            (Kind::Decision, alternatives.iter().map(alternative).collect())
        }
        MemberKind::Aspect { members: list, .. } => (Kind::Alternative, members(list, text)),
        MemberKind::Child(child) => (Kind::Child, members(&child.members, text)),
        MemberKind::Dynamic { .. } => (Kind::Child, Vec::new()),
        MemberKind::Param(_) => (Kind::Decision, Vec::new()),
        MemberKind::Port(_) | MemberKind::Transition(_) => (Kind::Port, Vec::new()),
        MemberKind::Stat { .. } => (Kind::Statistic, Vec::new()),
        MemberKind::Fn(_) | MemberKind::Process(_) => (Kind::Function, Vec::new()),
        _ => (Kind::Variable, Vec::new()),
    };
    member.name().map(|name| heading(name, kind, member.span, children)).into_iter().collect()
}
