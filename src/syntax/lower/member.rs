//! The members of models.

use super::{Children, Element, Lowering, Rule, SyntaxNode};
use crate::source::Span;
use crate::syntax::ast::*;

impl Lowering<'_> {
    /// The members in the body of `node`, if it has one.
    pub(super) fn members(&mut self, node: SyntaxNode) -> Vec<Member> {
        node.find(Rule::body).map(|body| self.elements(body, Self::member)).unwrap_or_default()
    }

    fn member(&mut self, member: SyntaxNode) -> Member {
        let node = member.first();
        Member { doc: self.doc(node), kind: self.member_kind(node), span: self.span(node) }
    }

    fn member_kind(&mut self, node: SyntaxNode) -> MemberKind {
        match node.rule() {
            Rule::child => MemberKind::Child(self.child(node)),
            Rule::wire => MemberKind::Coupling(self.coupling(node.first())),
            Rule::port => MemberKind::Port(self.port(node)),
            Rule::variable => match node.first().rule() {
                Rule::VAR => MemberKind::Var(self.binding(node)),
                Rule::LET => MemberKind::Let(self.binding(node)),
                _ => MemberKind::Attr(self.binding(node)),
            },
            Rule::handler => MemberKind::On {
                port: self.path(node.get(Rule::path)),
                binding: node.find(Rule::NAME).map(|name| self.name(name)),
                body: self.block(node.get(Rule::block)),
            },
            Rule::behaviour => self.behaviour(node),
            Rule::stat => {
                let names = self.each(node, Rule::NAME, Self::name);
                let length = self.expr_in(node, Rule::subscript);
                MemberKind::Stat { name: names[0], length, kind: names[1] }
            }
            Rule::require => MemberKind::Require(self.claim(node)),
            Rule::param => MemberKind::Param(self.param(node)),
            Rule::spec => MemberKind::Spec {
                name: self.declared(node),
                alternatives: self.each(
                    node.get(Rule::alternatives),
                    Rule::alternative,
                    Self::alternative,
                ),
            },
            Rule::aspect => MemberKind::Aspect {
                name: self.declared(node),
                guard: self.expr_after(node, Rule::WHEN),
                members: self.members(node),
            },
            Rule::member_if => self.member_if(&mut node.children()),
            Rule::member_for => MemberKind::For {
                name: self.declared(node),
                over: self.expr(node.get(Rule::head)),
                members: self.members(node),
            },
            Rule::function => MemberKind::Fn(self.function(node)),
            Rule::process => MemberKind::Process(self.function(node)),
            Rule::resource => MemberKind::Resource {
                name: self.declared(node),
                length: self.expr_in(node, Rule::subscript),
                capacity: self.expr(node.get(Rule::expr)),
            },
            Rule::mark => MemberKind::Mark {
                port: self.path(node.get(Rule::path)),
                word: self.text(node.get(Rule::TEXT)),
                value: self.expr(node.get(Rule::expr)),
            },
            Rule::expectation => MemberKind::Expect {
                holds: self.expr(node.get(Rule::expr)),
                reason: self.text(node.get(Rule::TEXT)),
            },
            Rule::dynamic => MemberKind::Dynamic {
                name: self.declared(node),
                model: self.model_ref(node.get(Rule::model_ref)),
            },
            Rule::select => MemberKind::Select(self.each(node, Rule::path, Self::path)),
            Rule::confluent_order => MemberKind::ConfluentOrder(self.declared(node)),
            Rule::place => MemberKind::Place {
                name: self.declared(node),
                tokens: self.expr_after(node, Rule::EQUALS),
            },
            _ => MemberKind::Transition(self.transition(node)),
        }
    }

    fn child(&mut self, node: SyntaxNode) -> Child {
        Child {
            name: self.declared(node),
            copies: self.expr_in(node, Rule::subscript),
            model: self.model_ref(node.get(Rule::model_ref)),
            members: self.members(node),
        }
    }

    fn alternative(&mut self, node: SyntaxNode) -> Alternative {
        Alternative {
            doc: self.doc(node),
            name: self.declared(node),
            model: node.find(Rule::model_ref).map(|model| self.model_ref(model)),
            guard: self.expr_after(node, Rule::WHEN),
            members: self.members(node),
            span: self.span(node),
        }
    }

    fn port(&mut self, node: SyntaxNode) -> Port {
        Port {
            direction: if node.first().rule() == Rule::IN { Direction::In } else { Direction::Out },
            name: self.declared(node),
            length: self.expr_in(node, Rule::subscript),
            ty: self.type_after(node, Rule::COLON),
            back: node
                .find(Rule::BACK)
                .map(|word| Back { word: self.span(word), ty: self.type_after(node, Rule::BACK) }),
        }
    }

    fn param(&mut self, node: SyntaxNode) -> Param {
        Param {
            name: self.declared(node),
            ty: self.ty(node.get(Rule::ty)),
            domain: self.expr_after(node, Rule::IN),
            step: self.expr_after(node, Rule::STEP),
            default: self.expr_after(node, Rule::EQUALS),
        }
    }

    fn behaviour(&mut self, node: SyntaxNode) -> MemberKind {
        let kind = match node.first().rule() {
            Rule::INIT => BlockKind::Init,
            Rule::OUTPUT => BlockKind::Output,
            Rule::INTERNAL => BlockKind::Internal,
            Rule::EXTERNAL => BlockKind::External,
            Rule::STATUS => BlockKind::Status,
            _ => BlockKind::Confluent,
        };
        MemberKind::Block {
            kind,
            word: self.span(node.first()),
            body: self.block(node.get(Rule::block)),
        }
    }

    /// `parts` start at an `if`.
    fn member_if(&mut self, parts: &mut Children) -> MemberKind {
        parts.advance();
        let condition = self.expr(parts.advance());
        let then = self.elements(parts.advance(), Self::member);
        let otherwise = match parts.accept(Rule::ELSE).and(parts.peek()) {
            Some(word) if word.rule() == Rule::IF => {
                let span = self.span(word).to(self.span(parts.clone().last().unwrap_or(word)));
                let kind = self.nested(word, |this| this.member_if(parts));
                kind.map(|kind| Member { doc: None, kind, span }).into_iter().collect()
            }
            Some(body) => self.elements(body, Self::member),
            None => Vec::new(),
        };
        MemberKind::If { condition, then, otherwise }
    }

    pub(super) fn coupling(&mut self, node: SyntaxNode) -> Coupling {
        let mut to = self.each(node, Rule::path, Self::path);
        Coupling { from: to.remove(0), to }
    }

    pub(super) fn path(&mut self, node: SyntaxNode) -> Path {
        let mut segments = Vec::with_capacity(2);
        let mut parts = node.children();
        while let Some(name) = parts.next() {
            let name = self.name(name);
            let index =
                parts.accept(Rule::selector).map(|selector| match selector.find(Rule::expr) {
                    Some(index) => Index::At(self.expr(index)),
                    None => Index::All(self.span(selector)),
                });
            segments.push(Segment { name, index });
            parts.accept(Rule::DOT);
        }
        Path { segments, span: self.span(node) }
    }

    fn transition(&mut self, node: SyntaxNode) -> Transition {
        let name = self.declared(node);
        let mut sides = node.all(Rule::arcs).map(|arcs| self.each(arcs, Rule::arc, Self::arc));
        let (inputs, outputs) =
            (sides.next().unwrap_or_default(), sides.next().unwrap_or_default());
        let inhibitors = node
            .all(Rule::inhibitors)
            .flat_map(|list| list.all(Rule::inhibitor))
            .map(|arc| Arc {
                place: self.declared(arc),
                weight: self.expr_after(arc, Rule::AT_LEAST),
            })
            .collect();
        let timing = match self.expr_after(node, Rule::AFTER) {
            Some(delay) => Timing::After(delay),
            None => {
                let (word, args) = (node.get(Rule::IMMEDIATE), node.find(Rule::args));
                let span = self.span(word).to(self.span(args.unwrap_or(word)));
                Timing::Immediate { args: self.args(args), span }
            }
        };
        let servers = self.expr_after(node, Rule::SERVERS);
        Transition { name, inputs, outputs, inhibitors, timing, servers }
    }

    fn arc(&mut self, node: SyntaxNode) -> Arc {
        match node.after(Rule::STAR) {
            Some(place) => Arc { weight: Some(self.atom(node.first())), place: self.name(place) },
            None => Arc { weight: None, place: self.declared(node) },
        }
    }
}

impl Element for Member {
    fn broken(name: Option<Name>, span: Span) -> Self {
        Self {
            doc: None,
            kind: MemberKind::Broken(name.filter(|name| !name.text.is_empty())),
            span,
        }
    }

    fn spoilt(self) -> Option<Self> {
        match self.kind {
            // These declare nothing, so unknown names elsewhere can still be reported.
            MemberKind::Coupling(_)
            | MemberKind::Require(_)
            | MemberKind::Block { .. }
            | MemberKind::Mark { .. }
            | MemberKind::Expect { .. }
            | MemberKind::On { .. } => None,
            MemberKind::Aspect { .. } => Some(Self::broken(None, self.span)),
            _ => Some(Self::broken(self.name(), self.span)),
        }
    }
}
