//! Items, types, and the settings of experiments and tests.

use super::{Element, Lowering, PLACEHOLDER, Rule, SyntaxNode};
use crate::source::Span;
use crate::syntax::ast::*;

impl Lowering<'_> {
    pub(super) fn item(&mut self, item: SyntaxNode) -> Item {
        self.is_too_deep = false;
        let node = item.first();
        let kind = match node.rule() {
            Rule::model => ItemKind::Model(self.model(node)),
            Rule::function => ItemKind::Fn(self.function(node)),
            Rule::use_item => ItemKind::Use(self.use_item(node)),
            Rule::const_item => ItemKind::Const(self.binding(node)),
            Rule::type_item => self.type_item(node),
            Rule::enum_item => ItemKind::Enum {
                name: self.declared(node),
                variants: self.each(node.get(Rule::variants), Rule::WORD, |this, word| Variant {
                    doc: this.doc(word),
                    name: this.name(word),
                }),
            },
            Rule::data_item => ItemKind::Data {
                name: self.declared(node),
                ty: self.ty(node.get(Rule::ty)),
                path: self.text(node.get(Rule::TEXT)),
                settings: self.args(node.find(Rule::reading)),
            },
            Rule::experiment => ItemKind::Experiment {
                name: self.declared(node),
                root: self.model_ref(node.get(Rule::model_ref)),
                settings: self.elements(node.get(Rule::settings), Self::setting),
            },
            _ => ItemKind::Test {
                title: self.text(node.get(Rule::TEXT)),
                subject: self.model_ref(node.get(Rule::model_ref)),
                settings: self.elements(node.get(Rule::settings), Self::setting),
            },
        };
        Item { doc: self.doc(node), kind, span: self.span(node) }
    }

    fn use_item(&mut self, node: SyntaxNode) -> Use {
        let module = self.each(node, Rule::NAME, Self::name);
        let imports = match node.find(Rule::STAR) {
            Some(star) => Imports::All(self.span(star)),
            None => {
                let list = node.find(Rule::import_list).unwrap_or(node);
                Imports::Names(self.each(list, Rule::import, |this, import| Import {
                    name: this.declared(import),
                    alias: import.after(Rule::AS).map(|alias| this.name(alias)),
                }))
            }
        };
        Use { module, imports }
    }

    fn type_item(&mut self, node: SyntaxNode) -> ItemKind {
        let (name, type_params) = (self.declared(node), self.type_params(node));
        match node.find(Rule::fields) {
            Some(fields) => {
                let fields = self.each(fields, Rule::field, Self::field);
                ItemKind::Record { name, type_params, fields }
            }
            None => ItemKind::Alias { name, type_params, ty: self.ty(node.get(Rule::ty)) },
        }
    }

    fn model(&mut self, node: SyntaxNode) -> Model {
        Model {
            kind: match node.first().rule() {
                Rule::ATOMIC => ModelKind::Atomic,
                Rule::ENTITY => ModelKind::Entity,
                Rule::NET => ModelKind::Net,
                _ => ModelKind::Extern,
            },
            name: self.declared(node),
            type_params: self.type_params(node),
            params: self.each_in(node, Rule::params, Rule::parameter, Self::field),
            members: self.members(node),
        }
    }

    pub(super) fn function(&mut self, node: SyntaxNode) -> Function {
        Function {
            name: self.declared(node),
            type_params: self.type_params(node),
            params: self.each_in(node, Rule::params, Rule::parameter, Self::field),
            result: self.type_after(node, Rule::ARROW),
            body: self.block(node.get(Rule::block)),
        }
    }

    fn type_params(&mut self, node: SyntaxNode) -> Vec<TypeParam> {
        self.each_in(node, Rule::type_params, Rule::type_param, |this, param| TypeParam {
            name: this.declared(param),
            default: this.type_after(param, Rule::EQUALS),
        })
    }

    fn field(&mut self, node: SyntaxNode) -> Field {
        Field {
            doc: self.doc(node),
            name: self.declared(node),
            ty: self.ty(node.get(Rule::ty)),
            default: self.expr_after(node, Rule::EQUALS),
            span: self.span(node),
        }
    }

    pub(super) fn binding(&mut self, node: SyntaxNode) -> Binding {
        Binding {
            name: self.declared(node),
            ty: self.type_after(node, Rule::COLON),
            value: self.expr(node.get(Rule::expr)),
        }
    }

    pub(super) fn ty(&mut self, node: SyntaxNode) -> Type {
        let kind = self.nested(node, |this| match node.find(Rule::param_types) {
            Some(params) => TypeKind::Fn {
                params: this.each(params, Rule::ty, Self::ty),
                result: this.type_after(node, Rule::ARROW).map(Box::new),
            },
            None if node.text() == PLACEHOLDER => TypeKind::Error,
            None => TypeKind::Named { name: this.declared(node), args: this.type_args(node) },
        });
        Type { kind: kind.unwrap_or(TypeKind::Error), span: self.span(node) }
    }

    pub(super) fn type_after(&mut self, node: SyntaxNode, token: Rule) -> Option<Type> {
        node.after(token).filter(|ty| ty.rule() == Rule::ty).map(|ty| self.ty(ty))
    }

    fn type_args(&mut self, node: SyntaxNode) -> Vec<Type> {
        self.each_in(node, Rule::type_args, Rule::ty, Self::ty)
    }

    pub(super) fn model_ref(&mut self, node: SyntaxNode) -> ModelRef {
        ModelRef {
            name: self.declared(node),
            type_args: self.type_args(node),
            args: self.args(node.find(Rule::args)),
            span: self.span(node),
        }
    }

    fn setting(&mut self, node: SyntaxNode) -> Setting {
        let value = |this: &mut Self| this.expr(node.get(Rule::expr));
        let path = |this: &mut Self| this.path(node.get(Rule::path));
        let kind = match node.first().rule() {
            Rule::UNTIL => SettingKind::Until(value(self)),
            Rule::WARMUP => SettingKind::Warmup(value(self)),
            Rule::REPLICATIONS => SettingKind::Replications(value(self)),
            Rule::SEED => SettingKind::Seed(value(self)),
            Rule::BUDGET => SettingKind::Budget(value(self)),
            Rule::MINIMIZE => SettingKind::Minimize(value(self)),
            Rule::MAXIMIZE => SettingKind::Maximize(value(self)),
            Rule::ESTIMATE => SettingKind::Estimate(value(self)),
            Rule::SET => SettingKind::Set { path: path(self), value: value(self) },
            Rule::START => SettingKind::Start { path: path(self), value: value(self) },
            Rule::REQUIRE => SettingKind::Require(self.claim(node)),
            Rule::EXPECT => SettingKind::Expect(self.claim(node)),
            Rule::MEASURE => SettingKind::Measure {
                name: self.declared(node),
                value: self.expr_after(node, Rule::EQUALS),
            },
            Rule::ALLOW => {
                SettingKind::Allow(self.each(node, Rule::NAME, |this, kind| this.name(kind)))
            }
            Rule::SEARCH => SettingKind::Search {
                method: self.declared(node),
                args: self.args(node.find(Rule::args)),
            },
            _ if node.find(Rule::SEND).is_some() => {
                SettingKind::SendAt { time: value(self), message: self.message(node) }
            }
            _ => SettingKind::ExpectAt { time: value(self), message: self.message(node) },
        };
        Setting { doc: self.doc(node), kind, span: self.span(node) }
    }
}

impl Element for Item {
    fn broken(name: Option<Name>, span: Span) -> Self {
        Self { doc: None, kind: ItemKind::Broken(name.filter(|name| !name.text.is_empty())), span }
    }

    fn spoilt(self) -> Option<Self> {
        let is_test = matches!(self.kind, ItemKind::Test { .. });
        (!is_test).then(|| Self::broken(self.name(), self.span))
    }
}

impl Element for Setting {
    fn broken(name: Option<Name>, span: Span) -> Self {
        let kind = SettingKind::Broken(name.filter(|name| !name.text.is_empty()));
        Self { doc: None, kind, span }
    }

    fn spoilt(self) -> Option<Self> {
        Some(match self.kind {
            SettingKind::Measure { name, .. } => Self::broken(Some(name), self.span),
            _ => Self::broken(None, self.span),
        })
    }
}
