//! What stands at the top level of a file.

use super::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub doc: Doc,
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Use(Use),
    Const(Binding),
    /// `data rows: list<Row> = "orders.csv";`
    Data {
        name: Name,
        ty: Type,
        path: Text,
        /// What follows `with`.
        settings: Vec<Arg>,
    },
    /// `type Job = { id: int };`
    Record {
        name: Name,
        type_params: Vec<TypeParam>,
        fields: Vec<Field>,
    },
    /// `type Id = int;`
    Alias {
        name: Name,
        type_params: Vec<TypeParam>,
        ty: Type,
    },
    Enum {
        name: Name,
        variants: Vec<Variant>,
    },
    Fn(Function),
    Model(Model),
    /// `experiment name for Root(..) { .. }`
    Experiment {
        name: Name,
        root: ModelRef,
        settings: Vec<Setting>,
    },
    /// `test "title" for Model(..) { .. }`
    Test {
        title: Text,
        subject: ModelRef,
        settings: Vec<Setting>,
    },
    /// Without a name it may have declared anything, as a broken `use` does.
    Broken(Option<Name>),
}

/// `use std::flow::{Source, Sink as Exit};`
#[derive(Clone, Debug, PartialEq)]
pub struct Use {
    /// `std`, `flow`: at least one name.
    pub module: Vec<Name>,
    pub imports: Imports,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Imports {
    /// `*`.
    All(Span),
    Names(Vec<Import>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    pub name: Name,
    pub alias: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub doc: Doc,
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Field>,
    pub result: Option<Type>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelKind {
    Atomic,
    Extern,
    Entity,
    Net,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub kind: ModelKind,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Field>,
    pub members: Vec<Member>,
}

/// A line of an experiment or a test. The checker says which belong where.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub doc: Doc,
    pub kind: SettingKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SettingKind {
    Until(Expr),
    Warmup(Expr),
    Replications(Expr),
    Seed(Expr),
    Budget(Expr),
    Set {
        path: Path,
        value: Expr,
    },
    Start {
        path: Path,
        value: Expr,
    },
    Measure {
        name: Name,
        value: Option<Expr>,
    },
    Minimize(Expr),
    Maximize(Expr),
    Require(Claim),
    Estimate(Expr),
    /// `allow backlog, warmup;` The kinds may be any names.
    Allow(Vec<Name>),
    /// `search genetic(population = 15);`
    Search {
        method: Name,
        args: Vec<Arg>,
    },
    /// `at 0 send job(7);`
    SendAt {
        time: Expr,
        message: Message,
    },
    /// `at 2 expect done(7);`
    ExpectAt {
        time: Expr,
        message: Message,
    },
    /// `expect length.max == 2;`
    Expect(Claim),
    /// Keeps the name of a measure.
    Broken(Option<Name>),
}

impl Item {
    /// The name that the item declares; a `use` and a test have none.
    pub fn name(&self) -> Option<Name> {
        match &self.kind {
            ItemKind::Const(Binding { name, .. })
            | ItemKind::Data { name, .. }
            | ItemKind::Record { name, .. }
            | ItemKind::Alias { name, .. }
            | ItemKind::Enum { name, .. }
            | ItemKind::Fn(Function { name, .. })
            | ItemKind::Model(Model { name, .. })
            | ItemKind::Experiment { name, .. } => Some(*name),
            ItemKind::Broken(name) => *name,
            ItemKind::Use(_) | ItemKind::Test { .. } => None,
        }
    }
}
